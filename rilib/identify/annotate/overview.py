"""An annotation as one line a peak, for people. The command line imports this, so it loads no pandas."""

from collections.abc import Sequence
from itertools import groupby

from rilib.model.message import parameter
from rilib.model.report import Report, Row

_RIVAL_SHARE = 0.1  # of the best candidate's score: one that has this much cannot be told from it
_NAMED_ON_SCREEN = 2  # rivals
_MARKS = {"disputed": "its library RI is disputed", "flagged": "its library RI rests on flagged values"}
_OF_PEAK = ["file", "run", "peak", "rt_min", "ri", "correction"]
_ON_SCREEN = [*_OF_PEAK[1:], "name", "temperature_c", "delta", "basis", "confidence", "score", "rivals", "note"]
_IN_WORKBOOK = [*_OF_PEAK, "area", "name", "library_ri", "basis", "delta", "window", "confidence", "score"]
_IN_WORKBOOK += ["rivals", "note", "candidates", "match", "cosine", "ppm", "n_sources", "grade", "formula", "cas"]
_IN_WORKBOOK += ["temperature_c", "ri_from", "assumed", "flagged", "disputed", "library_version"]
_KEPT_WITHOUT_CANDIDATE = {*_OF_PEAK, "area", "candidates", "library_version"}


def on_screen(report: Report) -> Report:
    """What the terminal shows of `annotate`'s report."""
    lines = _lines(report.rows, _ON_SCREEN, _NAMED_ON_SCREEN)
    summary = dict(report.summary)
    if len(report.rows) > len(lines) and "output" not in summary:
        summary["all_candidates"] = (
            f"{len(report.rows):,} rows: add " + parameter("o", "FILE") + ", or " + parameter("json")
        )
    return Report(summary, lines, report.findings)


def first_sheet(rows: Sequence[Row]) -> list[Row]:
    """What a workbook of `annotate`'s rows opens with."""
    return _lines(rows, _IN_WORKBOOK, most_named=None)


def _lines(rows: Sequence[Row], columns: Sequence[str], most_named: int | None) -> list[Row]:
    peaks = groupby(rows, lambda row: [row.get(name) for name in _OF_PEAK])
    lines = [_line(list(of_peak), most_named) for _, of_peak in peaks]
    return [{name: line[name] for name in columns if name in line} for line in lines]


def _line(rows: list[Row], most_named: int | None) -> Row:
    """Sum up one peak's rows, which come best first: its best candidate, the rivals, and a note."""
    best, *others = rows
    if best["rank"] is None:
        line = {name: value if name in _KEPT_WITHOUT_CANDIDATE else None for name, value in best.items()}
        return line | {"rivals": None, "note": _note(_own_hit(rows) or best)}
    rivals = [row["name"] for row in others if row["rank"] and row["score"] >= _RIVAL_SHARE * best["score"]]
    rivals = [name for name in dict.fromkeys(rivals) if name != best["name"]]  # a compound may fit with two values
    named = rivals[:most_named]
    more = f" and {len(rivals) - len(named)} more" if len(rivals) > len(named) else ""
    hit = _own_hit(rows)
    mark = next((words for column, words in _MARKS.items() if best.get(column)), None)
    notes = [_note(hit) if hit and hit is not best else None, best["flags"], mark]
    return best | {"rivals": "; ".join(named) + more or None, "note": "; ".join(filter(None, notes)) or None}


def _own_hit(rows: list[Row]) -> Row | None:
    """The row of what the file itself takes the peak for."""
    return max((row for row in rows if row.get("hit")), key=lambda row: row.get("match") or 0, default=None)


def _note(row: Row) -> str:
    name = row.get("hit") or row["name"]
    return f"{name}: {row['reason']}" if name else str(row["reason"])
