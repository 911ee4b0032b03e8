"""The calculator: a pasted ladder and times give RIs and candidates. Nothing is stored."""

from dataclasses import replace
from itertools import groupby
from typing import get_args

from datasette import Response

from rilib.formats.reading import Reading
from rilib.formats.registry import read_pasted
from rilib.identify.annotate.aligning import AS_MEASURED
from rilib.identify.annotate.annotate import annotate_readings
from rilib.indexing.index_runs import index_runs
from rilib.indexing.peak_table import RI_DECIMALS, bad_rows
from rilib.model.doubts import Choice, DoubtError, settle
from rilib.model.errors import InputError, RilibError
from rilib.model.message import command, parameter
from rilib.model.options import DateOrder, Decimal, Formula, IndexOptions, ReadOptions, Regime, Scale, Unit
from rilib.model.report import Report, rows_of
from rilib.model.requests import AnnotateRequest
from rilib.store import site
from rilib.web import rendering
from rilib.web.pages import home
from rilib.web.visit import Visit
from rilib.web.wording import label

PASTED_CHARACTERS = 100_000
PASTED_ROWS = 1000
_CANDIDATES_A_PEAK = 5
# The options by which a doubt can be answered here. An answer that no field shows stays as a ticked box.
_WITH_FIELD = ("date_order", "drop_marker", "formula", "ladder_unit", "phase", "scale", "unit")
_WITHOUT_FIELD = ("confirm", "known_marker", "ladder_run", "no_align", "regime")


def calculator(visit: Visit) -> Response:
    answers = [Choice.decoded(each) for each in (visit.text("chosen", PASTED_CHARACTERS) or "").splitlines()]
    visit = _answered(visit, answers)
    form = {
        "answers": [each for each in answers if each.parameters and each.parameters[0].name in _WITHOUT_FIELD],
        "choices": visit.remembered(home.choices),
        "usual": visit.remembered(site.best_attested),
        "most": PASTED_ROWS,
        "no_align": AS_MEASURED,
    }
    if not visit.given:
        return visit.html("calculator.html", 200, **form)
    try:
        wants_file = visit.choice("format", ["csv"])
        report = _calculate(visit, answers)
    except DoubtError as refusal:
        doubts = [each.offering(filter(_can_be_followed, each.choices)) for each in refusal.doubts]
        return visit.html("calculator.html", 400, doubts=doubts, **form)
    except RilibError as refusal:
        return visit.html("calculator.html", 400, findings=refusal.findings, **form)
    if wants_file:
        return rendering.as_csv("retention-indices", report)
    peaks = [list(rows) for _, rows in groupby(report.rows, lambda row: (row.get("run"), row["line"], row["rt_min"]))]
    analytes = {row["analyte_id"] for row in report.rows if row.get("analyte_id")}
    return visit.html(
        "calculator.html",
        200,
        summary=report.summary,
        peaks=peaks,
        compounds=site.compound_of_each_analyte(visit.db, analytes),
        findings=report.findings,
        **form,
    )


def _answered(visit: Visit, answers: list[Choice]) -> Visit:
    """The visit, with the answers to doubts written into the form's own fields."""
    given = dict(visit.given)
    for each in (each for choice in answers for each in choice.parameters if each.name in _WITH_FIELD):
        others = given.get(each.name, "") if each.name == "drop_marker" else ""
        given[each.name] = f"{others} {each.value}".strip()
    return replace(visit, given=given)


def _can_be_followed(choice: Choice) -> bool:
    return all(each.name in (*_WITH_FIELD, *_WITHOUT_FIELD) for each in choice.parameters)


def _values(answers: list[Choice], name: str) -> list[str]:
    return [each.value for choice in answers for each in choice.parameters if each.name == name]


def _calculate(visit: Visit, answers: list[Choice]) -> Report:
    """With a phase, what `annotate` gives; without one, only the RIs. The summary has the `calibration`."""
    confirm = _values(answers, "confirm")
    index = replace(
        _index_options(visit),
        known_markers=_values(answers, "known_marker"),
        ladder_runs=_values(answers, "ladder_run"),
    )
    ladder, times = _pasted(visit, "ladder", "ladder_unit"), _pasted(visit, "times", "unit")
    indexed = index_runs([times], [ladder], index)
    if phase := visit.text("phase"):
        regime = next((each for each in get_args(Regime) if each in _values(answers, "regime")), None)
        align = False if _values(answers, "no_align") else None
        request = AnnotateRequest(
            (), phase, regime=regime, top=_CANDIDATES_A_PEAK, align=align, index=index, confirm=confirm
        )
        report = annotate_readings(visit.db, [times], [ladder], request)
    else:
        tables = (run.rows.assign(hit=times.column("name")).round({"ri": RI_DECIMALS}) for run in indexed.runs)
        rows = [row for table in tables for row in rows_of(table[["line", "hit", "rt_min", "ri", "flags"]])]
        report = Report(
            {}, sorted(rows, key=lambda row: row["line"]), settle([*bad_rows(times), *indexed.findings], confirm)
        )
    report.summary["calibration"] = indexed.runs[0].calibration
    return report


def _index_options(visit: Visit) -> IndexOptions:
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
        message = "A dead time belongs to " + parameter("formula", "kovats") + ", for an isothermal oven."
        raise InputError(message + " Choose that, or clear it.")
    return index


def _pasted(visit: Visit, field: str, unit: str) -> Reading:
    name = label(field)
    if not (text := visit.text(field, PASTED_CHARACTERS)):
        raise InputError(f"{name} is empty. Paste both a ladder and the times of your peaks.")
    options = ReadOptions(
        unit=visit.choice(unit, get_args(Unit)),
        decimal=visit.choice("decimal", get_args(Decimal)),
        date_order=visit.choice("date_order", get_args(DateOrder)),
    )
    reading = read_pasted(text, name, options)
    if len(reading.rows) > PASTED_ROWS:
        message = f"It has more than {PASTED_ROWS:,} rows. Paste fewer, or use " + command("annotate") + "."
        raise InputError(message, file=name)
    return reading
