"""The accurate masses at which an analyte's molecular ion may be reported."""

import numpy as np
import pandas as pd

from rilib.chemistry.names.derivatives import ADDED_ATOMS, group_counts

# Monoisotopic masses, in Da.
_H, _C = 1.00782503207, 12.0
_MASSES = {"H": _H, "C": _C, "N": 14.0030740048, "O": 15.99491461956, "F": 18.99840322, "Si": 27.9769265325}
_ELECTRON = 0.00054858
_ADDED = {group: sum(n * _MASSES[element] for element, n in atoms.items()) for group, atoms in ADDED_ATOMS.items()}
_IONS = {  # the change in mass, and the group without which the ion is not expected
    "M+": (-_ELECTRON, ""),
    "M": (0.0, ""),
    "[M+H]+": (_H - _ELECTRON, ""),
    "[M-CH3]+": (-_C - 3 * _H - _ELECTRON, "TMS"),
    "[M-C4H9]+": (-4 * _C - 9 * _H - _ELECTRON, "TBDMS"),
}


def added_mass(derivative: str) -> float:
    """What a derivative such as "1 MEOX 5 TMS" adds to its compound; NaN if a group or its count is not known."""
    counts = group_counts(derivative)
    return np.nan if counts is None else sum(count * _ADDED[group] for group, count in counts.items())


def mass_errors(mz: pd.Series, exact_mass: pd.Series, derivative: pd.Series, limit: float) -> pd.DataFrame:
    """Compare each measured m/z with its analyte's ions: `ion` is the first within the limit, or else M+.

    `ppm` is the observed mass minus that ion's.

    `exact_mass` is that of the compound without its derivative. Both columns are missing where a mass is.
    """
    codes, derivatives = pd.factorize(derivative.fillna(""))  # for speed, each derivative is read once
    mass = exact_mass.to_numpy(float) + np.array([added_mass(each) for each in derivatives])[codes]
    shifts = np.reshape([_ion_shifts(each) for each in derivatives], (-1, len(_IONS)))[codes]
    calculated = mass[:, None] + shifts  # a row for each peak, a column for each ion
    errors = 1e6 * (mz.to_numpy(float)[:, None] / calculated - 1)
    first = (abs(errors) <= limit).argmax(axis=1)
    ppm = errors[np.arange(len(mass)), first]
    ion = pd.Series(np.array(list(_IONS), object)[first], index=mz.index).where(~np.isnan(ppm))
    return pd.DataFrame({"ppm": ppm, "ion": ion})


def _ion_shifts(derivative: str) -> list[float]:
    """How far each ion lies from the molecule's mass; NaN for one that this derivative does not give."""
    return [shift if group in derivative else np.nan for shift, group in _IONS.values()]
