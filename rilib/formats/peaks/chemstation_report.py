"""ChemStation's printed reports: Report.TXT from a GC, and rteres.txt or a quantitation report from an MSD."""

import re
from bisect import bisect
from collections.abc import Callable
from itertools import pairwise

import pandas as pd

from rilib.formats.cells import words
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, grid, table
from rilib.model.doubts import Doubt
from rilib.model.options import ReadOptions

_RULER = r"^-+(\|-+){2,}\|?\s*$"
_MSD_HEADER = r"^\s*peak\s+R\.T\.\s"
_MSD_ROW = re.compile(r"\s*(\d+)\s+(\S+)\s.*?\s(\d+)\s+(\d+)\s+[\d.,]+%\s*[\d.,]+%\s*|\s*(\d+)\s+(\S+)\s.*")
_TARGET_HEADER = r"^\s*\w[\w ]*\sR\.T\.\s+QIon\s+Response"
_TARGET_ROW = re.compile(r"\s*\d+\) (.*?) +(\d+[.,]\d+) +(?:[\d.,]+|TIC) +(\d+)(.*)")
_NAME_WIDTH = 26  # characters of a target's name that are printed
_END = re.compile(r"\s*(Totals|Sum of|={5}|\*\*\*)")
_VALUE = r" *: *(\S+(?: {1,2}\S+)*)?"
_ABOUT = {
    "folder": re.compile(r"^\s*Data Path *: *(.*)"),
    "run": re.compile(r"^\s*Data File *:? *(.*?)(?: +Vial:.*)?$"),
    "signal": re.compile(r"^\s*Signal *\d* *: *([^,]*)"),
    "title": re.compile(r"^\s+(\w[\w %]* Report)\s*$"),
    "acquired_at": re.compile(rf"(?:Injection Date|Acq On){_VALUE}"),
    "operator": re.compile(r"Operator *: {0,2}(\S+(?: \S+)*)"),
    "position": re.compile(r"Seq\. Line *: *(\d+)"),
}

Row = dict[str, str]


def recognises(document: Document) -> bool:
    has_ruler = document.line_with(r"^\s*Data File") and re.search(_RULER, document.text, re.MULTILINE)
    from_msd = document.line_with(f"{_MSD_HEADER}|{_TARGET_HEADER}")
    return bool(has_ruler or from_msd or (document.line_with(_RULER) and document.line_with("RetTime")))


def read(document: Document, options: ReadOptions) -> Reading:
    rows, about = _peaks(document.text.split("\n"))
    if not rows:
        raise document.refusal("empty", "This ChemStation report has no peaks. Integrate the run, and print it again.")
    cells = pd.DataFrame(list(rows.values()), index=list(rows), dtype="str").fillna("")
    runs = pd.DataFrame(about, index=cells.index, dtype="str")
    runs["signal"] = cells.get("Sig", runs["signal"])
    runs["run"] = (runs["folder"].str.rstrip("\\") + "\\" + runs["run"]).str.strip("\\")
    names = words.file_names(runs["run"]).replace("", document.file)
    for part in ("signal", "title"):  # one run may be printed twice: as areas, and as amounts
        several = runs.groupby(["run", *(["signal"] if part == "title" else [])])[part].transform("nunique") > 1
        names = names.mask(several, names + " " + runs[part])
    given = {field: list(runs[field]) for field in ("acquired_at", "operator", "position")} | {"run": list(names)}
    peaks = grid.Table(cells, findings=_names_cut_short(document, cells))
    return table.read_cells(document, peaks, options, format="ChemStation report", unit="min", given=given)


def _names_cut_short(document: Document, cells: pd.DataFrame) -> tuple[Doubt, ...]:
    """The doubt about targets whose names fill their column, or end in dots."""
    if "Compound" not in cells:
        return ()
    found = cells["Compound"][cells["R.T."] != ""]
    cut = found[(found.str.len() == _NAME_WIDTH) | found.str.endswith("...")]
    if cut.empty:
        return ()
    message = f"The report may have cut these names short: {columns.listed(cut.unique())}. Complete them in the file."
    return (document.doubt("names_cut", message, line=int(cut.index[0])),)


def _peaks(lines: list[str]) -> tuple[dict[int, Row], list[Row]]:
    """Read each peak's cells by line, and the facts printed about its run. A table may go on over page breaks."""
    rows: dict[int, Row] = {}
    about: list[Row] = []
    said = dict.fromkeys(_ABOUT, "")
    cells_of: Callable[[str], Row | None] | None = None
    for at, line in enumerate(lines):
        if re.match(_RULER, line):
            cells_of = _ruled(line, lines[max(0, at - 2) : at])
        elif re.match(_MSD_HEADER, line, re.IGNORECASE):
            cells_of = _msd_row
        elif re.match(_TARGET_HEADER, line, re.IGNORECASE):
            cells_of = _target_row
        elif _END.match(line):
            cells_of = None
        elif cells_of and (row := cells_of(line)):
            rows[at + 1] = row
            about.append(said)
        else:
            said = said | {
                name: (found[1] or "").strip() for name, label in _ABOUT.items() if (found := label.search(line))
            }
    return rows, about


def _msd_row(line: str) -> Row | None:
    found = _MSD_ROW.fullmatch(line)
    if not found:
        return None
    return {
        "Peak": found[1] or found[5],
        "R.T.": found[2] or found[6],
        "Height": found[3] or "",
        "Area": found[4] or "",
    }


def _target_row(line: str) -> Row | None:
    """Read a row of a quantitation report. A target that was not detected has no time, whatever is printed."""
    if not (found := _TARGET_ROW.fullmatch(line)):
        return None
    name, time, response, rest = found.groups()
    is_found = int(response) > 0 and "N.D." not in rest
    return {"Compound": name.strip(), "R.T.": time if is_found else "", "Area": response}


def _ruled(ruler: str, above: list[str]) -> Callable[[str], Row | None] | None:
    """A reader of the rows under a ruler, whose bars give the columns' widths."""
    bars = [found.start() for found in re.finditer(r"\|(?=-)", ruler)]
    spans = list(pairwise([0, *bars, None]))
    headings: list[list[str]] = [[] for _ in spans]
    for word in (word for line in above for word in re.finditer(r"\[.*?\]|\S+", line)):
        headings[bisect(bars, (word.start() + word.end() - 1) // 2)].append(word[0])  # a word may overhang its column
    names = grid.unique([" ".join(heading) for heading in headings])
    names = [re.sub(r"^(Area|Height|Amount) \[.*", r"\1", name) for name in names]
    time = next((name for name in names if name.startswith("RetTime")), None)

    def cells_of(line: str) -> Row | None:
        row = {name: line[start:end].strip() for name, (start, end) in zip(names, spans, strict=True)}
        if not re.fullmatch(r"\d[\d.,]*", row[names[0]]):
            return None
        missing = re.fullmatch(r"-|0([.,]0*)?", row.get("Area", row.get("Height", "")))
        return row | {str(time): ""} if missing else row  # a calibrated compound that was not found has its usual time

    return cells_of if time else None
