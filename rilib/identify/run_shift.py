"""What `check` and `annotate` both say of a run that lies to one side of the library."""

import numpy as np
from numpy.typing import ArrayLike

from rilib.model.errors import Finding
from rilib.model.report import Row
from rilib.stats.alignment import FEWEST, Alignment

USUAL_SHIFT = 10.0  # alkane units: a sound run may lie this far from the library
_ON_ONE_SIDE = 0.75  # of its compounds: a shift within the tolerance needs this share to bear it out


def least_shift(tolerance: ArrayLike, unit: float) -> float:
    """The smallest that is worth a word: the usual shift, kept between half and twice the median tolerance."""
    typical = float(np.median(np.asarray(tolerance, float)))
    return float(np.clip(USUAL_SHIFT * unit, typical / 2, 2 * typical))


def is_shifted(delta: ArrayLike, tolerance: ArrayLike, unit: float) -> bool:
    """Whether a run's compounds, which lie `delta` from the library, are shifted as a whole."""
    delta, tolerance = np.asarray(delta, float), np.asarray(tolerance, float)
    if len(delta) < FEWEST:
        return False
    shift = np.median(delta)
    borne_out = abs(shift) > np.median(tolerance) or np.mean(delta * shift > 0) >= _ON_ONE_SIDE
    return bool(abs(shift) > least_shift(tolerance, unit) and borne_out)


def is_large(shift: float, tolerance: float, unit: float) -> bool:
    """`tolerance` is the median of the run's compounds, and `unit` an alkane unit on their scale."""
    return bool(abs(shift) > max(tolerance, USUAL_SHIFT * unit))


def shifted(what: str, shift: float, remedy: str) -> Finding:
    side = "above" if shift > 0 else "below"
    return Finding(
        "warning", "shifted_run", f"{what} lie about {abs(shift):.0f} {side} the library as a whole." + remedy
    )


def large_offset(run: str, line: Alignment, suspects: str) -> Finding:
    message = f"{run}: an offset of {line.offset:+.0f} was taken out. That is large: check {suspects}."
    return Finding("warning", "shifted_run", message)


def line_as_row(line: Alignment) -> Row:
    return {"at_ri": round(line.centre), "offset": round(line.offset, 2), "slope": round(line.slope, 4)}
