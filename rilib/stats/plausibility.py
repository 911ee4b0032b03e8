"""How plausible a candidate is for a peak, from the RI alone. A search uses this, so it imports no NumPy."""

from typing import Any

EDGE = 1e-9  # a value on the very edge of a window is inside it, however floating point rounds the difference

_NU = 2  # degrees of freedom of Student's t: wrong RIs are far commoner than a normal distribution allows
_T_95 = 4.303  # 95% of that distribution lies within so many scale units


def plausibility(delta: Any, tolerance: Any, n_sources: Any) -> Any:
    """How often the candidate is reported, times how likely its delta is; of numbers or arrays, and up to a constant.

    The likelihood is Student's t, scaled so that 95% of it lies within the tolerance:

        n_sources / tolerance * (1 + t² / nu) ** (-(nu + 1) / 2),    t = t_95 * delta / tolerance
    """
    t = _T_95 * delta / tolerance
    return n_sources / tolerance * (1 + t**2 / _NU) ** (-(_NU + 1) / 2)
