"""Shimadzu GCMSsolution and LabSolutions text exports: `[Section]` blocks, and a `[Header]` for each run."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rilib.formats.cells import headers, words
from rilib.formats.document import Document
from rilib.formats.reading import Reading
from rilib.formats.tables import columns, grid, table, time_columns
from rilib.model.errors import Finding
from rilib.model.message import advice, parameter
from rilib.model.options import ReadOptions

_TITLE = re.compile(r'"?\[([^\[\]]+)\]"?[\t;, ]*')
_PEAKS = re.compile(r"Peak Table")
_TARGETS = re.compile(r"Quantitative Results|Compound Results")
_HEADER_ROW = re.compile(r'"?(Peak|ID|Spectrum)#')
_SPECTRA = "Spectrum Process Table"
_HITS = "MS Similarity Search Results for Spectrum Process Table"
_FIXED = {"rt_min": "Ret.Time", "ri": "Ret. Index", "scan": "Peak#", "mz": "", "library_ri": "Library RI"}

Lines = dict[int, str]


@dataclass
class _Run:
    sections: dict[str, Lines] = field(default_factory=dict)

    def stated(self, *labels: str) -> str:
        """The value beside a label in the blocks that describe the run."""
        pattern = re.compile(rf'"?(?:{"|".join(labels)})"?[\t;,](.*)')
        lines = [*self.sections.get("Header", {}).values(), *self.sections.get("Sample Information", {}).values()]
        return next((found[1].strip('"\t;, ') for line in lines if (found := pattern.fullmatch(line))), "")


def recognises(document: Document) -> bool:
    return bool(
        document.line_with(r'^"?\[(Header|MC Peak Table|Peak Table ?\(.*\)|MS Quantitative Results)\]|^Spectrum#')
    )


def read(document: Document, options: ReadOptions) -> Reading:
    runs = _runs(document)
    findings: list[Finding] = []
    problems: dict[int, str] = {}
    found = [each for run in runs for each in _peak_tables(document, run, options, findings, problems)]
    if not found:
        message = "This Shimadzu export has no peaks. Export it again with the peak table or the quantitative results."
        raise document.refusal("empty", message)
    cells = pd.concat([peaks for _, _, peaks in found]).fillna("").astype("str")
    labels = grid.unique([label for _, label, _ in found])
    per_table = {
        "run": labels,
        "acquired_at": [run.stated("Acquired", "Analyzed") for run, _, _ in found],
        "operator": [run.stated("Operator Name", "Analyzed by", "Acquired by") for run, _, _ in found],
    }
    sizes = [len(peaks) for _, _, peaks in found]
    given = {name: np.repeat(values, sizes).tolist() for name, values in per_table.items()}
    peaks = grid.Table(cells, problems, tuple(dict.fromkeys(findings)))
    fixed = _FIXED | {
        "scan": "ID#" if "ID#" in cells and "Proc.From" not in cells and "I.Time" not in cells else "Peak#"
    }
    return table.read_cells(document, peaks, options, format="Shimadzu", unit="min", fixed=fixed, given=given)


def _runs(document: Document) -> list[_Run]:
    runs = [_Run()]
    lines: Lines = {}
    for at, line in enumerate(document.text.split("\n"), 1):
        if title := _TITLE.fullmatch(line):
            if title[1] in runs[-1].sections and (title[1] == "Header" or _PEAKS.search(title[1])):
                runs.append(_Run())
            lines = runs[-1].sections.setdefault(title[1], {})
        elif line.strip("\t;, "):
            lines[at] = line
    return runs


def _peak_tables(
    document: Document, run: _Run, options: ReadOptions, findings: list[Finding], problems: dict[int, str]
) -> list[tuple[_Run, str, pd.DataFrame]]:
    """Read each detector's peak table, or else the list of targets. The option `sheet` names another section."""
    tables = {
        title: cells
        for title, lines in run.sections.items()
        if (_PEAKS.search(title) or _TARGETS.search(title))
        and len(cells := _cells(document, lines, findings, problems))
    }
    wanted = None if document.sheet else options.sheet
    if wanted:
        titles = [title for title in tables if headers.key(title) == headers.key(wanted)]
        if tables and not titles:
            remedy = advice(" Give ", parameter("sheet"), f" one of: {columns.listed(tables)}.")
            raise document.refusal("no_sheet", f"It has no {wanted!r}." + remedy)
    else:
        titles = list(filter(_PEAKS.search, tables)) or list(tables)
        for title in tables.keys() - titles:
            message = f"The peak table was read, and [{title}] was not."
            message += advice(" To read that instead: ", parameter("sheet", f'"{title}"'), ".")
            findings.append(document.finding("info", "section_left", message))
    if "MC Peak Table" in titles and _HITS in run.sections:
        hits = _cells(document, run.sections[_HITS], findings, {})
        peaks, spectra = tables["MC Peak Table"], _cells(document, run.sections.get(_SPECTRA, {}), [], {})
        tables["MC Peak Table"] = _with_hits(peaks, hits, spectra, _count(run.sections[_HITS]))
    name = words.file_name(run.stated("Data File Name")) or run.stated("Sample Name") or document.file
    return [(run, f"{name} {title}" if len(titles) > 1 else name, tables[title]) for title in titles]


def _count(lines: Lines) -> int | None:
    stated = re.match(r'"?# of \w+"?[\t;,](\d{1,9})', next(iter(lines.values()), ""))
    return int(stated[1]) if stated else None


def _cells(document: Document, lines: Lines, findings: list[Finding], problems: dict[int, str]) -> pd.DataFrame:
    start = next((at for at, line in lines.items() if _HEADER_ROW.match(line)), None)
    if start is None:
        return pd.DataFrame()
    separator = grid.separator_of(lines[start])
    names = [{"R.Time": "Ret.Time"}.get(name, name) for name in grid.split(lines[start], separator)]
    rows = {
        at: grid.split(line, separator) for at, line in lines.items() if at > start and not line.startswith("Total")
    }
    if separator == "," and "Name" in names:
        rows = _with_whole_names(names, {at: lines[at] for at in rows})
    cells = grid.table_of(names, rows).cells
    if "Ret.Time" not in cells:
        return cells
    width = max(at for at, name in enumerate(names, 1) if name)
    message = "This row has more cells than the header, as when a spreadsheet splits names. Give the original export."
    problems |= {at: message for at, row in rows.items() if any(row[width:])}
    if separator == "," and not cells["Ret.Time"].str.contains("[.,]").any():
        message = "Commas are both separators and decimal marks here. Export the table again, separated by tabs."
        problems |= dict.fromkeys(cells.index[cells["Ret.Time"].str.isdigit()], message)
    if names[0] == "ID#":  # a target that was not found has the time 0, or a sentence that says why
        cells["Ret.Time"] = cells["Ret.Time"].where(cells["Ret.Time"].str.contains("[1-9]"), "")
    if (count := _count(lines)) not in (None, len(cells)):
        message = f"This table should have {count} rows, and has {len(cells)}. Check that the file is whole."
        findings.append(document.doubt("row_count", message, line=start))
    return cells


def _with_whole_names(names: list[str], lines: Lines) -> dict[int, list[str]]:
    """Split lines whose names have unquoted commas, by counting the other cells from both ends."""
    rows = {at: grid.split(line, ",") if '"' in line else line.split(",") for at, line in lines.items()}
    closing_comma = all(len(row) > len(names) and not row[-1] for row in rows.values()) and names[0] == "ID#"
    first = names.index("Name")
    for row in rows.values():
        last = first + max(0, len(row) - closing_comma - len(names))
        row[first : last + 1] = [",".join(row[first : last + 1])]
    return {at: [cell.strip() for cell in row] for at, row in rows.items()}


def _with_hits(peaks: pd.DataFrame, hits: pd.DataFrame, spectra: pd.DataFrame, count: int | None) -> pd.DataFrame:
    """Add each peak's library hit. Where the peaks have names, the hit's must agree.

    Spectra are not always numbered as the peaks are, so they are matched by time if the export has their `spectra`
    table. Otherwise the numbers give names only if the `count` of spectra is that of the peaks.
    """
    if not {"Spectrum#", "Name"} <= set(hits) or not {"Peak#", "Ret.Time"} <= set(peaks):
        return peaks
    hits = hits.rename(columns={"Retention Index": "Library RI"}).assign(Name=hits["Name"].map(words.name).fillna(""))
    names = peaks.get("Name", pd.Series("", index=peaks.index)).map(words.name).fillna("")
    pairs = time_columns.nearest_rows(peaks["Ret.Time"], spectra["Top"]) if "Top" in spectra else {}
    timed = pd.Series({peak: spectra.at[line, "Spectrum#"] for peak, line in pairs.items()}, peaks.index, dtype="str")
    own = timed.fillna(peaks["Peak#"])
    if names.eq("").all() and (pairs or count == len(peaks)):
        names = (timed if pairs else own).map(hits.groupby("Spectrum#")["Name"].first()).fillna("")
    keyed = hits.drop_duplicates(["Spectrum#", "Name"]).set_index(["Spectrum#", "Name"])
    matched = keyed.reindex(pd.MultiIndex.from_arrays([own, names])).set_axis(peaks.index)
    more = [name for name in ("SI", "CAS #", "Mol.Form", "Library RI") if name in matched and name not in peaks]
    return peaks.assign(Name=names).join(matched[more])
