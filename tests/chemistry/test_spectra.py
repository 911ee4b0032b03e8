import math

import numpy as np
import pandas as pd
import pytest

from rilib.chemistry.spectra import confidence, cosine, weighted
from rilib.chemistry.structures.ions import added_mass, mass_errors


@pytest.mark.parametrize(
    ("match", "delta", "expected"),
    [
        (900, -10, "very high"),
        (900, 10.1, "high"),
        (1000, 20, "high"),
        (900, -20.1, "low: suspect an isomer"),
        (899, 10, "moderate"),
        (800, 20, "low"),
        (899, 21, "reject"),
        (799, 0, "reject"),
        (math.nan, 0, "RI only"),
    ],
)
def test_the_confidence_table_at_its_edges(match, delta, expected):
    assert confidence([match], [delta])[0] == expected


def test_the_cosine_weighs_mass_and_the_root_of_intensity():
    # The weights are (50 x 10, 100 x 5) and (50 x 10, 0): 45 degrees apart.
    assert cosine(weighted("50:100 100:25"), weighted("50:100")) == pytest.approx(1000 / math.sqrt(2))
    assert cosine(weighted("50:100"), weighted("51:100")) == 0


def test_accurate_masses_in_any_order_and_scale_match_nominal_ones():
    assert cosine(weighted("422.49:10 57.07:60 56.9:40"), weighted("57:999 422:99.9")) == pytest.approx(1000)


def test_a_scan_that_began_later_is_not_held_against_a_spectrum():
    ions = [f"{mass}:{1 + mass % 7}" for mass in range(35, 120)]
    assert cosine(weighted(" ".join(ions)), weighted(" ".join(ions[35:]))) == pytest.approx(1000)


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
