import math

import numpy as np
import pandas as pd
import pytest

from rilib.chemistry.structures.ions import added_mass, mass_errors


@pytest.mark.parametrize(
    ("derivative", "mass"),
    [
        ("2 TMS", 144.0791),
        ("1 MEOX 5 TMS", 389.2242),
        ("1 TBDMS", 114.0865),
        ("1 TFA", 95.9823),
        ("1 PFP", 145.9791),
        ("1 HFB", 195.9759),
        ("1 PFBO", 195.0107),
    ],
)
def test_what_a_derivative_adds(derivative, mass):
    assert added_mass(derivative) == pytest.approx(mass, abs=1e-4)


def test_an_uncounted_or_unknown_derivative_has_no_mass():
    assert np.isnan([added_mass("n TMS"), added_mass("acetate")]).all()


def test_the_ion_that_fits_is_named():
    valine, limonene = 117.078979, 136.125201
    found = mass_errors(
        pd.Series([136.12465, 246.1340, 121.1012, 136.1]),
        pd.Series([limonene, valine, limonene, math.nan]),
        pd.Series([None, "2 TMS", None, None]),
        limit=5,
    )
    assert found["ion"].tolist()[:3] == ["M+", "[M-CH3]+", "M+"]
    assert found["ppm"].abs().lt(0.5).tolist() == [True, True, False, False]
    assert found.iloc[3].isna().all()
