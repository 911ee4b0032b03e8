"""What `annotate`, `filter` and `check` say of a run that lies to one side of the library."""

from rilib.model.report import Row
from rilib.stats.alignment import Alignment

_NEAR_A_CARBON = 20.0  # alkane units


def lies(run: str, shift: float) -> str:
    """Such as 'The run "oil" lies about 12 above the library'."""
    return f'The run "{run}" lies about {abs(shift):.0f} {"above" if shift > 0 else "below"} the library'


def likely_cause(shift: float, unit: float) -> str:
    """Of a gross shift."""
    if abs(abs(shift / unit) - 100) <= _NEAR_A_CARBON:
        return "That is about one carbon: the ladder may be misnumbered."
    return "No sound run lies so far off: check the ladder, the phase and the scale."


def line_as_row(line: Alignment) -> Row:
    return {"at_ri": round(line.centre), "offset": round(line.offset, 2), "slope": round(line.slope, 4)}
