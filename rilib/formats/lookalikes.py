"""Files that are easily taken for a table. Each is refused, with what to give instead."""

from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.model.options import ReadOptions

_REFUSALS = {
    r"^\W*LowerLimit\W+UpperLimit\W+RIstandard": (
        "not_a_ladder",
        "These are TargetSearch's search windows, not measured retention times, so they are not a ladder. "
        "Give a table of each marker's time and index, with the header: rt, ri.",
    ),
    r'^"Number of (Signals|Columns)",': (
        "unknown_format",
        "This part of a ChemStation report describes the run, and has no peaks. Give the REPORT01.CSV beside it.",
    ),
    r"^\s*Pk# +RT +Area% +Library/ID": (
        "unknown_format",
        "This is ChemStation's printed library search report, which cuts names short. "
        "Export the library search results to CSV or xls, and give that file.",
    ),
    r'^"Path","File","Date Acquired"|^Time ?\(min\)\tStep ?\(s': (
        "not_a_peak_table",
        "This is a chromatogram's trace and not a peak table. Integrate the run, and export its peaks.",
    ),
    r'^\s*(\[\s*)?\{\s*("|$)': (
        "unknown_format",
        "JSON is not read. Download the library as MSP, which MoNA and GNPS offer too, or save the table as CSV.",
    ),
    r"^\s*<(\?xml|!DOCTYPE html|html)\b": (
        "unknown_format",
        "XML and web pages are not read. Export the table as CSV, or open it in a spreadsheet and save it as xlsx.",
    ),
}


def recognises(document: Document) -> bool:
    return bool(document.line_with("|".join(_REFUSALS)))


def read(document: Document, options: ReadOptions) -> Reading:
    raise document.refusal(*next(refusal for sign, refusal in _REFUSALS.items() if document.line_with(sign)))
