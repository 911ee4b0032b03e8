"""The lab's own page: its name and usual column, its methods, and backups."""

import datetime as dt
from pathlib import Path
from typing import Any

from starlette.responses import FileResponse, Response

from rilib.importing.methods import successors
from rilib.model.errors import InputError, NotFoundError
from rilib.model.message import parameter
from rilib.model.options import Selection, iso_day
from rilib.model.record_types import Method
from rilib.model.report import Report, Row
from rilib.store import measurements, records, upkeep
from rilib.store.methods import NO_LAB
from rilib.workbench.calls import Call
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page

_NUMBERS = ("length_m", "diameter_mm", "film_um", "flow_ml_min", "temperature", "dead_time")
_TEXTS = ("column_lot", "carrier_gas", "programme", "instrument")


def show_lab(visit: BenchVisit) -> Response:
    bench = visit.bench
    backups = [(file, dt.datetime.fromtimestamp(file.stat().st_mtime, dt.UTC).isoformat()) for file in _backups(visit)]
    return visit.html(
        "lab.html", usual=bench.usual(), known=bench.known_names(), methods=_methods(visit), backups=backups
    )


def _saying(outcome: Outcome, words: str) -> Outcome:
    return Outcome(Report({"decided": words}, findings=outcome.report.findings), outcome.command, outcome.then)


def _set_usual(visit: BenchVisit) -> Outcome:
    """Send only what was changed, so that another curator's change of the other field stands."""
    typed = visit.fields
    changed = [name for name in ("lab", "phase") if typed.text(name) != typed.text(f"shown:{name}")]
    if not changed:
        raise InputError("No field was changed.")
    return visit.call(Call("init", **{name: typed.text(name) or NO_LAB for name in changed}))


# Methods


def _methods(visit: BenchVisit) -> list[Row]:
    """The methods, with each detail under the name of its field, and `successor` where the column was changed."""
    with visit.bench.reading() as db:
        followed = successors(db)
    return [
        row
        | {"temperature": row["isothermal_c"], "dead_time": row["dead_time_min"]}
        | {"successor": followed.get(row["method_id"])}
        for row in visit.bench.library.records("methods").rows
    ]


def _method(visit: BenchVisit) -> Row:
    for row in _methods(visit):
        if row["method_id"] == visit.number:
            return row
    raise NotFoundError(f"This library has no method number {visit.number}.")


def show_new_method(visit: BenchVisit) -> Response:
    return visit.html("describe_method.html", method=None, usual=visit.bench.usual(), known=visit.bench.known_names())


def show_method(visit: BenchVisit) -> Response:
    return visit.html("describe_method.html", method=_method(visit))


def show_column_change(visit: BenchVisit) -> Response:
    return visit.html("column_changed.html", method=_method(visit), today=dt.date.today().isoformat())


def _details(visit: BenchVisit) -> dict[str, Any]:
    typed = visit.fields
    return {name: typed.number(name) for name in _NUMBERS} | {name: typed.text(name) for name in _TEXTS}


def _new_name(visit: BenchVisit) -> str:
    name = visit.fields.required("name")
    with visit.bench.reading() as db:
        if records.name_key(name) in records.by_name(db, Method):
            raise InputError("The library has a method of that name. Give another " + parameter("name") + ".")
    return name


def _add_method(visit: BenchVisit) -> Outcome:
    name, phase = _new_name(visit), visit.fields.required("phase")
    regime = visit.fields.choice("regime", ("programmed", "isothermal"))
    call = Call("method", name, phase=phase, regime=regime, **_details(visit))
    return _saying(visit.call(call, "work/lab"), f"Added the method {name}. Choose it when you import its runs.")


def _describe_method(visit: BenchVisit) -> Outcome:
    name, details = _method(visit)["name"], _details(visit)
    if all(value is None for value in details.values()):
        raise InputError("No field was filled in.")
    return _saying(visit.call(Call("method", name, **details), "work/lab"), f"Described the method {name}.")


def _change_column(visit: BenchVisit) -> Outcome:
    """Start the method that follows this one, and move to it the runs that were made since the change."""
    old, name, since = _method(visit), _new_name(visit), iso_day("since", visit.fields.required("since"))
    oven = {"phase": old["phase"], "regime": old["regime"], "temperature": old["temperature"]}
    made = visit.call(Call("method", name, **_details(visit) | oven, replaces=old["name"], since=since), "work/lab")
    words = f"The method {name} follows {old['name']} from {since}."
    with visit.bench.reading() as db:
        if not measurements.in_force(db, method_id=visit.number, since=since):
            return _saying(made, words)
    move = Call("correct_method", Selection(method=old["name"], since=since), name, reason="The column was changed")
    moved = move.run(visit.bench.library)
    moved.summary["decided"] = f"{words} {moved.summary['decided']}"
    return Outcome(moved, f"{made.command}\n{move.command(visit.bench.location)}", made.then)


# Backups


def _backups(visit: BenchVisit) -> list[Path]:
    return upkeep.backups(visit.bench.location)


def _back_up(visit: BenchVisit) -> Outcome:
    outcome = visit.call(Call("backup"))
    return _saying(outcome, f"Backed up the library as {Path(outcome.report.summary['backup']).name}.")


def download_backup(visit: BenchVisit) -> Response:
    for file in _backups(visit):
        if file.name == visit.query.text("file"):
            return FileResponse(file, filename=file.name, media_type="application/octet-stream")
    raise NotFoundError("There is no such backup beside the library.")


PAGES = [
    Page("work/lab", show_lab, {"usual": _set_usual, "backup": _back_up}),
    Page("work/lab/backup", download_backup),
    Page("work/lab/method", show_new_method, {"save": _add_method}),
    Page("work/lab/method/{id:number}", show_method, {"save": _describe_method}),
    Page("work/lab/method/{id:number}/column", show_column_change, {"save": _change_column}),
]
