"""TargetSearch's rimLimits look like a ladder, but hold search windows and no measured time."""

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.options import ReadOptions


def recognises(document: Document) -> bool:
    return bool(document.line_with(r"^\W*LowerLimit\W+UpperLimit\W+RIstandard"))


def read(document: Document, options: ReadOptions) -> Reading:
    message = (
        "These are TargetSearch's search windows, not measured retention times, so they are not a ladder. "
        "Give a table of each marker's time and index, with the header: rt, ri."
    )
    raise document.refusal("not_a_ladder", message)
