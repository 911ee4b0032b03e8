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
from rilib.model.message import parameter
from rilib.model.options import DateOrder, Decimal, Formula, IndexOptions, ReadOptions, Regime, Scale, Unit
from rilib.model.report import Report, rows_of
from rilib.model.requests import AnnotateRequest
from rilib.store import site
from rilib.store.db import Db
from rilib.web import rendering
from rilib.web.fields import SiteFields, label
from rilib.web.pages import home
from rilib.web.visit import SiteVisit

PASTED_CHARACTERS = 100_000
PASTED_ROWS = 1000
_CANDIDATES_A_PEAK = 5
# The options by which a doubt can be answered here. Those without a field are taken only from an answer, which stays
# on the page as a ticked box, so that none is in force unseen.
_WITH_FIELD = ("date_order", "drop_marker", "formula", "ladder_unit", "phase", "scale", "unit")
_WITHOUT_FIELD = ("confirm", "known_marker", "ladder_run", "no_align", "regime")


def calculator(visit: SiteVisit) -> Response:
    typed = {name: values for name, values in visit.query.values.items() if name not in _WITHOUT_FIELD}
    visit = replace(visit, query=SiteFields(typed).answered())
    form = {
        "answers": [each for each in visit.query.answers if _has_no_field(each)],
        "without_field": _WITHOUT_FIELD,
        "choices": visit.remembered(home.choices),
        "usual": visit.remembered(site.best_attested),
        "most": PASTED_ROWS,
        "no_align": AS_MEASURED,
    }
    if not visit.query.values:
        return visit.html("calculator.html", 200, **form)
    try:
        wants_file = visit.query.choice("format", ["csv"])
        report = _calculate(visit.db, visit.query)
    except DoubtError as refusal:
        doubts = [each.offering(filter(_can_be_followed, each.choices)) for each in refusal.doubts]
        return visit.html("calculator.html", 400, doubts=doubts, **form)
    except RilibError as refusal:
        return visit.html("calculator.html", 400, findings=refusal.findings, **form)
    if wants_file:
        return rendering.as_csv(["retention indices", visit.query.text("phase")], report)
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


def _has_no_field(choice: Choice) -> bool:
    return bool(choice.parameters) and choice.parameters[0].name in _WITHOUT_FIELD


def _can_be_followed(choice: Choice) -> bool:
    return all(each.name in (*_WITH_FIELD, *_WITHOUT_FIELD) for each in choice.parameters)


def _calculate(db: Db, typed: SiteFields) -> Report:
    """Compute the RIs and, given a phase, what `annotate` gives. The summary also has the `calibration`."""
    confirm, index = typed.all("confirm"), _index_options(typed)
    ladder, times = _pasted(typed, "ladder", "ladder_unit"), _pasted(typed, "times", "unit")
    indexed = index_runs([times], [ladder], index)
    if phase := typed.text("phase"):
        regime = typed.choice("regime", get_args(Regime))
        align = False if typed.has("no_align") else None
        request = AnnotateRequest(
            (), phase, regime=regime, top=_CANDIDATES_A_PEAK, align=align, index=index, confirm=confirm
        )
        report = annotate_readings(db, [times], [ladder], request)
    else:
        tables = (run.rows.assign(hit=times.column("name")).round({"ri": RI_DECIMALS}) for run in indexed.runs)
        rows = [row for table in tables for row in rows_of(table[["line", "hit", "rt_min", "ri", "flags"]])]
        report = Report(
            {}, sorted(rows, key=lambda row: row["line"]), settle([*bad_rows(times), *indexed.findings], confirm)
        )
    report.summary["calibration"] = indexed.runs[0].calibration
    return report


def _index_options(typed: SiteFields) -> IndexOptions:
    first_carbon = typed.count("first_carbon")
    index = IndexOptions(
        scale=typed.choice("scale", get_args(Scale)),
        formula=typed.choice("formula", get_args(Formula)),
        dead_time=typed.number("dead_time"),
        extrapolate=bool(typed.choice("extrapolate", ["on"])),
        first_carbon=[first_carbon] if first_carbon else [],
        drop_markers=(typed.text("drop_marker") or "").replace(",", " ").split(),
        known_markers=typed.all("known_marker"),
        ladder_runs=typed.all("ladder_run"),
    )
    if index.dead_time is not None and index.formula != "kovats":
        message = "A dead time belongs to " + parameter("formula", "kovats") + ", for an isothermal oven."
        raise InputError(message + " Choose that, or clear it.")
    return index


def _pasted(typed: SiteFields, field: str, unit: str) -> Reading:
    """Read the cells pasted into `field`. `unit` names the field that gives their unit of time."""
    name = label(field)
    if not (text := typed.text(field, PASTED_CHARACTERS)):
        raise InputError(f"{name} is empty. Paste both a ladder and the times of your peaks.")
    options = ReadOptions(
        unit=typed.choice(unit, get_args(Unit)),
        decimal=typed.choice("decimal", get_args(Decimal)),
        date_order=typed.choice("date_order", get_args(DateOrder)),
    )
    reading = read_pasted(text, name, options)
    if len(reading.rows) > PASTED_ROWS:
        message = f"It has more than {PASTED_ROWS:,} rows. Paste fewer at a time."
        raise InputError(message, file=name)
    return reading
