"""What `check` and `annotate` both say of a run that lies to one side of the library."""

from rilib.model.errors import Finding
from rilib.model.report import Row
from rilib.stats.alignment import Alignment

USUAL_SHIFT = 10.0  # alkane units: a sound run may lie this far from the library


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
