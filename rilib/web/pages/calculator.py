"""The calculator: a pasted ladder and times give RIs and candidates. Nothing is stored."""

from dataclasses import dataclass
from typing import get_args

from datasette import Response

from rilib.errors import Finding, InputError, RilibError
from rilib.formats.reading import Reading
from rilib.formats.registry import read_pasted
from rilib.identify.search import search
from rilib.importing.indexing import index_runs
from rilib.importing.peak_table import bad_rows
from rilib.options import Decimal, Formula, IndexOptions, ReadOptions, Scale, Unit
from rilib.report import Row, rows_of
from rilib.retention.calibration import Calibration
from rilib.web import rendering
from rilib.web.pages.home import choices
from rilib.web.visit import Visit

PASTED_CHARACTERS = 100_000
PASTED_ROWS = 500
_BEST = 5
_COLUMNS = ("peak", "rt_min", "ri", "flags", "rank", "name", "library_ri", "tolerance", "delta", "n_sources")


@dataclass(frozen=True)
class Answer:
    """Each of the `peaks` has its best `candidates`, and the number that `fit`."""

    calibration: Calibration
    shelf: Row
    peaks: list[Row]
    findings: list[Finding]


def calculator(visit: Visit) -> Response:
    form = {"choices": visit.remembered(choices), "most_rows": PASTED_ROWS}
    if not visit.given:
        return visit.html("calculator.html", **form)
    try:
        wanted = visit.choice("format", ["csv"])
        answer = _calculate(visit)
    except RilibError as refusal:
        return visit.html("calculator.html", 400, findings=refusal.findings, **form)
    if wanted:
        return rendering.as_csv("retention-indices", _COLUMNS, _flat(answer.peaks))
    return visit.html("calculator.html", answer=answer, findings=answer.findings, **form)


def _calculate(visit: Visit) -> Answer:
    first_carbon = visit.count("first_carbon")
    index = IndexOptions(
        scale=visit.choice("scale", get_args(Scale)),
        formula=visit.choice("formula", get_args(Formula)),
        dead_time=visit.number("dead_time"),
        extrapolate=bool(visit.choice("extrapolate", ["on"])),
        first_carbon=[first_carbon] if first_carbon else [],
        drop_markers=(visit.text("drop_marker") or "").replace(",", " ").split(),
    )
    if index.dead_time is not None and index.formula != "kovats":
        raise InputError("A dead time belongs to --formula kovats, for an isothermal oven. Choose that, or clear it.")
    ladder, times = _pasted(visit, "ladder", "ladder_unit"), _pasted(visit, "times", "unit")
    indexed = index_runs([times], [ladder], index)
    calibration, findings = indexed.runs[0].calibration, [*bad_rows(times), *indexed.findings]
    peaks = sorted((row for run in indexed.runs for row in rows_of(run.rows)), key=lambda row: row["line"])
    if phase := visit.text("phase"):
        regime = "isothermal" if calibration.formula == "kovats" else "programmed"
        for peak in filter(lambda peak: peak["ri"] and peak["ri"] > 0, peaks):
            found = search(visit.db, [peak["ri"]], [phase], scale=calibration.ladder.scale, regime=regime)
            peak |= {"candidates": found.rows[:_BEST], "fit": len(found.rows)}
    return Answer(calibration, {"scale": calibration.ladder.scale, "regime": "programmed"}, peaks, findings)


def _pasted(visit: Visit, field: str, unit: str) -> Reading:
    name = rendering.label(field)
    if not (text := visit.text(field, PASTED_CHARACTERS)):
        raise InputError(f"{name} is empty. Paste both a ladder and the times of your peaks.")
    options = ReadOptions(unit=visit.choice(unit, get_args(Unit)), decimal=visit.choice("decimal", get_args(Decimal)))
    reading = read_pasted(text, name, options)
    if len(reading.rows) > PASTED_ROWS:
        raise InputError(f"It has more than {PASTED_ROWS} rows. Paste fewer, or use `rilib annotate`.", file=name)
    return reading


def _flat(peaks: list[Row]) -> list[Row]:
    return []
