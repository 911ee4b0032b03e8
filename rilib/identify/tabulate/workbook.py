"""The report of `tabulate` for people: as a workbook, as a plain matrix, and on the screen. It loads no pandas."""

import math
from collections.abc import Iterator

from rilib import progress
from rilib.formats.output import table_suffix, write_table
from rilib.formats.own_tables import Worksheet, write_worksheets
from rilib.identify.paper_table import HEADERS, Amount, Column, composition
from rilib.model.message import parameter
from rilib.model.options import PathLike
from rilib.model.report import Report, Row

WHY = {
    "blank run": "a peak of a blank",
    "blank": "the blanks have it too",
    "bleed": "siloxane bleed",
    "ladder marker": "a marker of the ladder",
    "no RI": "it has no RI, as outside the ladder",
    "dropped": "dropped by the analyst",
    "rare": "in too few samples; it still counts in the total",
    "trace": "never more than a trace; it still counts in the total",
}
_OF_ROW = {"row": "Row"} | dict(zip(["name", "ri", "library_ri", "identified_by"], HEADERS, strict=True))
_ROWS = _OF_ROW | {
    "doubts": "Worth a look because",
    "n_samples": "Samples",
    "ri_sd": "SD of the RI",
    "match": "Match",
    "class": "Class",
    "formula": "Formula",
    "cas": "CAS",
    "peak": "In an edit, call it",
}
_PEAKS = {
    "sample": "Sample",
    "rt_min": "Time, min",
    "rt2_s": "Second time, s",
    "ri": "RI",
    "area": "Area",
    "percent": "% of area",
    "row": "Row",
    "name": "Compound",
    "identified_by": "Identified by",
    "doubtful": "May belong elsewhere",
    "hit": "Its own hit",
    "match": "Match",
    "line": "Line in its file",
}
_SAMPLES = {
    "sample": "Sample",
    "group": "Group",
    "blank": "Blank",
    "peaks": "Peaks",
    "total_area": "Total area that counts",
    "drift": "RI against the other runs",
    "file": "File",
    "ladder": "Ladder",
}
_DECIMALS = {"ri": 1, "library_ri": 1, "ri_sd": 1, "drift": 1, "rt_min": 4, "percent": 3, "total_area": 4}
_ON_SCREEN = ["row", "name", "ri", "library_ri", "identified_by", "n_samples", "mean_percent", "doubts"]


def write_study(path: PathLike, report: Report) -> None:
    """Write the workbook, or under any other ending the matrix of percentages, with 0 for no peak."""
    if table_suffix(path) == ".xlsx":
        write_worksheets(path, _sheets(report))
        return
    columns = ["row", "name", "ri", "identified_by"]
    titles = [f"{name} (sample)" if name in columns else name for name in _sample_names(report)]
    rows = [
        {name: row[name] for name in columns} | dict(zip(titles, (round(each or 0.0, 6) for each in own), strict=True))
        for row, own in zip(report.summary["table"], _matrix(report, "percent"), strict=False)
    ]
    write_table(path, rows, columns=columns + titles)


def first_sheet(report: Report) -> Worksheet:
    """The paper's table: a column for each group, and one for each sample that is in none."""
    members: dict[tuple[str, bool], list[int]] = {}
    for place, sample in enumerate(_samples(report)):
        members.setdefault((sample["group"] or sample["sample"], not sample["group"]), []).append(place)
    *amounts, others = _matrix(report, "percent")
    columns = [Column(title, places) for (title, _), places in members.items()]
    return composition(report.summary["table"], amounts, columns, report.summary, others)


def on_screen(report: Report) -> Report:
    """The table's rows, with their mean share in place of the samples."""
    summary = {
        key: value for key, value in report.summary.items() if key not in ("table", "samples", "caption", "trace")
    }
    reasons = [row["left_out"] for row in report.rows if row["left_out"]]
    summary["left_out"] = "; ".join(f"{each}: {reasons.count(each):,}" for each in WHY if each in reasons) or None
    if "output" not in summary:
        summary["by_sample"] = "add " + parameter("o", "table.xlsx")
    rows = [
        {key: _rounded(row[key], 2 if key == "mean_percent" else 1) for key in _ON_SCREEN}
        for row in report.summary["table"]
    ]
    return Report(summary, rows, report.findings)


def _sheets(report: Report) -> Iterator[Worksheet]:
    table, names = report.summary["table"], _sample_names(report)
    yield first_sheet(report)
    yield _listing("Rows", table, _ROWS)
    for title, field, decimals in (("Percent", "percent", 3), ("Areas", "area", None)):
        rows = [
            [*_cells(row, _OF_ROW), *(_rounded(each, decimals) for each in own)]
            for row, own in zip(table, _matrix(report, field), strict=False)
        ]
        yield Worksheet(title, [*_OF_ROW.values(), *names], rows)
    yield _listing("Peaks", report.rows, _PEAKS)
    left_out = [row | {"why": WHY[row["left_out"]]} for row in report.rows if row["left_out"]]
    shown = {key: _PEAKS[key] for key in ("sample", "rt_min", "ri", "area", "name", "identified_by")}
    yield _listing("Left out", left_out, shown | {"why": "Why"})
    yield _listing("Samples", report.summary["samples"], _SAMPLES)


def _listing(title: str, rows: list[Row], headers: dict[str, str]) -> Worksheet:
    headers = {key: header for key, header in headers.items() if not rows or key in rows[0]}
    counted = progress.each(rows, f'Writing the sheet "{title}"')
    return Worksheet(title, list(headers.values()), (_cells(row, headers) for row in counted))


def _cells(row: Row, headers: dict[str, str]) -> list[object]:
    return [_rounded(row[key], _DECIMALS.get(key)) for key in headers]


def _rounded(value: object, decimals: int | None) -> object:
    if isinstance(value, bool):
        return "yes" if value else None
    return round(value, decimals) if isinstance(value, float) and decimals is not None else value


def _samples(report: Report) -> list[Row]:
    return [sample for sample in report.summary["samples"] if not sample["blank"]]


def _sample_names(report: Report) -> list[str]:
    return [sample["sample"] for sample in _samples(report)]


def _matrix(report: Report, field: str) -> list[list[Amount]]:
    """Each row's `percent` or `area` by sample. One more row has those of the peaks that count and have no row."""
    place = {name: number for number, name in enumerate(_sample_names(report))}
    matrix: list[list[Amount]] = [[None] * len(place) for _ in range(len(report.summary["table"]) + 1)]
    for peak in report.rows:
        if peak["row"] or peak["percent"] is not None:
            own, sample = matrix[(peak["row"] or 0) - 1], place[peak["sample"]]
            own[sample] = (own[sample] or 0.0) + (math.nan if peak[field] is None else peak[field])
    return matrix
