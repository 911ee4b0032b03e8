"""An annotation as one line a peak, for people. The command line imports this, so it loads no pandas."""

import math
from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from rilib import progress
from rilib.formats.output import SHEET_ROWS
from rilib.formats.own_tables import Worksheet, write_worksheets
from rilib.identify.paper_table import BLEED, Column, composition, marks
from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.model.options import PathLike
from rilib.model.report import Report, Row, rows_in_turn

_OF_PEAK = ["file", "run", "peak", "rt_min", "ri", "correction"]
_ON_SCREEN = [*_OF_PEAK[1:], "name", "temperature_c", "delta", "basis", "identified_by", "rivals", "note"]


def on_screen(report: Report) -> Report:
    """What the terminal shows of `annotate`'s report."""
    rows = () if "output" in report.summary else rows_in_turn(report)
    lines = [{name: line[name] for name in _ON_SCREEN if name in line} for line in peak_lines(rows)]
    summary = {key: value for key, value in report.summary.items() if key not in ("caption", "phase")}
    if len(rows) > len(lines):
        summary["all_candidates"] = f"{len(rows):,} rows: add " + parameter("o", "FILE") + ", or " + parameter("json")
    return Report(summary, lines, report.findings)


def write_annotation(path: PathLike, report: Report) -> None:
    """Write a workbook: the table for a paper, every candidate, and the summary."""
    rows = rows_in_turn(report)
    if len(rows) > SHEET_ROWS:
        remedy = "Write a .csv file instead, or list fewer with " + parameter("top") + "."
        raise InputError(f"These are {len(rows):,} rows, and a worksheet holds only {SHEET_ROWS:,}. " + remedy)
    counted = progress.each_of(len(rows), rows, "Writing the candidates")
    candidates = Worksheet("rilib", list(next(iter(rows))), (list(row.values()) for row in counted))
    write_worksheets(path, [first_sheet(report), candidates, Worksheet("about", ["About", ""], report.summary.items())])


def first_sheet(report: Report) -> Worksheet:
    """The table for a paper, with a line for each peak. Several runs stand one below another, without totals."""
    runs: dict[str, list[Row]] = {}
    rows = rows_in_turn(report)
    for line in peak_lines(progress.each_of(len(rows), rows, "Summing up the candidates")):
        runs.setdefault(", ".join(line[name] for name in ("file", "run") if name in line), []).append(line)
    lines, amounts, titles, remark = list[Row](), list[list[float]](), list[str](), ""
    for title, own in runs.items():
        counted = [line for line in own if line["ri"] is not None and not BLEED.search(line["hit_or_name"])]
        total = math.fsum(line.get("area") or 0 for line in counted)
        for line in sorted(counted, key=itemgetter("ri")):
            lines.append(line)
            amounts.append([100 * line["area"] / total if total and line["area"] is not None else math.nan])
            titles.append(title)
        if len(counted) < len(own):
            remark = " Siloxane bleed and peaks without an RI are left out."
    summary = report.summary | {"caption": report.summary["caption"] + remark}
    sheet = composition(lines, amounts, [Column("Area", [0])] if "area" in next(iter(rows)) else [], summary)
    if len(runs) == 1:
        return sheet
    with_run = [[*row, title] for row, title in zip(sheet.rows, titles, strict=True)]
    return sheet._replace(headers=[*sheet.headers, "Run"], rows=with_run, totals=())


def peak_lines(rows: Iterable[Row]) -> Iterator[Row]:
    """A line for each peak of an annotation: the row that names it, with a `note`."""
    return (_line(list(of_peak)) for _, of_peak in groupby(rows, lambda row: [*map(row.get, _OF_PEAK)]))


def _line(rows: list[Row]) -> Row:
    """Sum up one peak's rows, which come best first: its name, the rivals, and a note."""
    best, hit = rows[0], _own_hit(rows)
    seen = {"hit_or_name": (best["name"] if best["rank"] else hit and hit["hit"]) or ""}
    if best["rank"] is None:
        line = {name: value if name in (*_OF_PEAK, "area", "flags") else None for name, value in best.items()}
        return line | seen | {"note": _note(hit or best)}
    is_special = best["library_ri"] is None or "fits it too" in best["reason"]
    notes = [
        _note(hit) if hit and hit is not best else None,
        best["reason"] if is_special else best["flags"],
        *marks(best),
    ]
    return best | seen | {"note": "; ".join(filter(None, notes)) or None}


def _own_hit(rows: list[Row]) -> Row | None:
    """The row of what the file itself takes the peak for."""
    return max((row for row in rows if row.get("hit")), key=lambda row: row.get("match") or 0, default=None)


def _note(row: Row) -> str:
    name = row.get("hit") or row["name"]
    return f"{name}: {row['reason']}" if name else str(row["reason"])
