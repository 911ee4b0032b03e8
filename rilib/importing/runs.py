"""`import run`: peak tables of standard runs, indexed with their ladders."""

import datetime as dt
from dataclasses import replace

import pandas as pd

from rilib.files import paths
from rilib.formats.reading import Reading
from rilib.formats.registry import read as read_file
from rilib.importing import setup, writing
from rilib.importing.earlier_imports import LadderStock
from rilib.importing.screening import Intake, refuse_bad, report_of
from rilib.indexing.index_runs import IndexedRun, index_runs
from rilib.indexing.ladders.reading import read_ladder_files
from rilib.model.errors import InputError
from rilib.model.options import IndexOptions, Regime, stated
from rilib.model.records import Method
from rilib.model.report import Report
from rilib.model.requests import ImportRunRequest
from rilib.store import named
from rilib.store.db import Db


def import_run(db: Db, request: ImportRunRequest) -> Report:
    """`date` and `operator` stand in where a file does not give its own."""
    files = paths(request.peaks)
    index = request.index
    ladders = paths(request.ladder)
    source_id = setup.source_ids(db, {request.source: {}})[request.source]
    conditions = _method(db, request.source, request.phase, request.method, index)
    index = _as_the_method_says(index, conditions)
    day = _iso(request.date)
    peaks = [_dated(read_file(path, request.read), day) for path in files]
    ladder_files = read_ladder_files(ladders, request.read, index)
    stock = LadderStock(db, source_id, conditions.id, day, ladder_files)
    indexed = index_runs(peaks, ladder_files, index, earlier=list(stock.corrected))

    given = {
        "source": request.source,
        "phase": request.phase,
        "method": request.method,
        "ladders": [each.file for each in ladder_files],
        "skip_bad": request.skip_bad,
    }
    options = {key: value for key, value in given.items() if value} | stated(request.read, index)
    common = {
        "source_id": source_id,
        "method_id": conditions.id,
        "phase_id": conditions.phase_id,
        "regime": conditions.regime,
    }
    intakes = []
    for path, reading in zip(files, peaks, strict=True):
        parts = [
            run.rows.assign(place=place, scale=run.calibration.ladder.scale)
            for place, run in enumerate(indexed.runs)
            if run.reading is reading
        ]
        intake = Intake(path, reading, pd.concat(parts).sort_index().assign(**common), options)
        intake.pass_over(intake.rows["is_marker"], "markers")
        intake.screen()
        intakes.append(intake)
    refuse_bad(intakes, request.skip_bad)

    runs = 0
    for intake in intakes:
        intake.pass_over_stored(db, "rt_min")
        if len(intake.rows):
            intake.import_id = writing.begin_import(db, intake.path, intake.reading, "run", options)
            ids = {
                place: _store_run(db, stock, indexed.runs[place], intake.import_id, request.operator)
                for place in intake.rows["place"].unique()
            }
            intake.rows = intake.rows.assign(run_id=intake.rows["place"].map(ids))
            runs += len(ids)
            stock.finish()
            writing.store(db, intake, "calculated")
    report = report_of(intakes)
    return Report(
        report.summary | {"runs": runs, "method": conditions.name},
        report.rows,
        [*indexed.findings, *report.findings],
    )


def _method(db: Db, source: str, phase: str | None, method: str | None, index: IndexOptions) -> Method:
    if method and (not phase or named.name_key(method) in named.by_name(db, Method)):
        return setup.describe_method(db, method, phase) if phase else named.find(db, Method, method)
    if not phase:
        raise InputError("Say what the runs were on: give --phase (the column's name) or --method.", code="no_phase")
    regime: Regime = "isothermal" if index.formula == "kovats" else "programmed"
    return setup.describe_method(db, method, phase, regime) if method else setup.usual_method(db, source, phase, regime)


def _as_the_method_says(index: IndexOptions, method: Method) -> IndexOptions:
    """An isothermal method takes the Kovats formula and lends its dead time; a programmed one cannot take it."""
    if method.regime == "isothermal":
        dead_time = method.dead_time_min if index.dead_time is None else index.dead_time
        return replace(index, formula=index.formula or "kovats", dead_time=dead_time)
    if index.formula == "kovats":
        raise InputError(
            f'The Kovats formula is for an isothermal oven, and the method "{method.name}" is programmed. '
            "Leave out --formula, or name an isothermal method.",
            code="method_differs",
        )
    return index


def _iso(day: str | dt.date | None) -> str | None:
    if day is None or isinstance(day, dt.date):
        return day.isoformat() if day else None
    try:
        moment = dt.datetime.fromisoformat(day)
    except ValueError:
        raise InputError(f'"{day}" is not a date. Write it as 2026-03-31, or 2026-03-31T14:05.') from None
    return moment.isoformat() if len(day) > len("2026-03-31") else moment.date().isoformat()


def _dated(reading: Reading, day: str | None) -> Reading:
    if not day:
        return reading
    return replace(reading, rows=reading.rows.assign(acquired_at=reading.column("acquired_at").fillna(day)))


def _store_run(db: Db, stock: LadderStock, run: IndexedRun, import_id: int, operator: str | None) -> int:
    how = run.calibration
    ladder_id = stock.id_of(how.ladder, run.ladder_files, import_id)
    batches = run.rows["batch"].dropna().tolist() if "batch" in run.rows else []
    return db.insert(
        "run",
        import_id=import_id,
        source_id=stock.source_id,
        method_id=stock.method_id,
        sample=run.name,
        batch=next(iter(batches), run.acquired_at[:10] if run.acquired_at else f"ladder {ladder_id}"),
        acquired_at=run.acquired_at,
        position=run.position,
        operator=run.operator or operator,
        ladder_id=ladder_id,
        ladder_after_id=how.after and stock.id_of(how.after, run.after_files[::-1], import_id),
        ladder_weight=how.weight if how.after else None,
        formula=how.formula,
        dead_time_min=how.dead_time,
        dead_time_estimated=how.dead_time_estimated,
        extrapolate=how.extrapolate,
    )
