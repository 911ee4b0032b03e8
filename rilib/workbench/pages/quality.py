"""Quality: each method's health, with the chart that shows each of its faults, and the printable report."""

import base64
from datetime import date
from typing import NamedTuple

from starlette.responses import Response

from rilib.model.errors import RilibError
from rilib.model.report import Report
from rilib.model.requests import QcRequest
from rilib.studies.qc.control_charts import Panel
from rilib.studies.qc.qc import Health, health_of_methods
from rilib.web.rendering import file_name
from rilib.workbench.bench import Bench
from rilib.workbench.calls import Call
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page

_MOST_PANELS = 12  # on the page; the others are reached by choosing a compound


class Drawn(NamedTuple):
    panel: Panel
    image: str  # its address. No script can run in an image, whatever names the chart holds


def show_quality(visit: BenchVisit) -> Response:
    """List the methods, and chart one: its faults or, if the address names a marker or compound, all about that."""
    bench = visit.bench
    methods = visit.run_in_background("qc", lambda: _methods(bench, QcRequest()))
    if not methods:
        return visit.html("qc.html", methods=[])
    asked = {name: visit.query.text(name) for name in ("method", "source", "scale") if visit.query.has(name)}
    chosen = next((each for each in methods if asked.items() <= _query_for(each).items()), methods[0])
    markers = [each.name for each in chosen.markers.each]
    compounds = list(chosen.history.peaks.groupby("name")["value"].median().sort_values().index)
    name = visit.query.text("chart") if visit.query.text("chart") in (*markers, *compounds) else None
    controls = [name] if name and name not in markers else []
    panels = visit.run_in_background(("qc", *_query_for(chosen).values(), name), lambda: _drawn(bench, chosen, name))
    call = Call("qc", method=chosen.history.method, source=chosen.history.source, controls=controls, plot="qc.png")
    return visit.html(
        "qc.html",
        methods=methods,
        chosen=chosen,
        query_for=_query_for,
        subjects={"Markers": markers, "Compounds": compounds},
        name=name,
        panels=panels,
        command=call.command(bench.location),
    )


def _query_for(health: Health) -> dict[str, str]:
    return {"method": health.history.method, "source": health.history.source, "scale": health.history.scale}


def _methods(bench: Bench, request: QcRequest) -> list[Health]:
    try:
        with bench.reading() as db:
            return health_of_methods(db, request)
    except RilibError as refusal:
        if refusal.code != "no_runs":
            raise
        return []


def _drawn(bench: Bench, health: Health, name: str | None) -> list[Drawn]:
    from rilib.charts import control, figure  # Matplotlib is slow to load

    panels = _panels_of(bench, health, name) if name else health.panels[:_MOST_PANELS]
    images = (base64.b64encode(figure.svg(control.alone(each)).encode()).decode() for each in panels)
    return [Drawn(each, f"data:image/svg+xml;base64,{image}") for each, image in zip(panels, images, strict=True)]


def _panels_of(bench: Bench, health: Health, name: str) -> list[Panel]:
    """One marker's or compound's control chart, and each of its limits. A rare compound is first made a control."""
    if not any(each.name == name for each in health.markers.each + health.controls.each):
        request = QcRequest(method=health.history.method, source=health.history.source, controls=[name])
        health = next(each for each in _methods(bench, request) if _query_for(each) == _query_for(health))
    chart = next(each for each in health.markers.each + health.controls.each if each.name == name)
    checks = [each for each in health.checks if each.chart is chart and each.applies]
    checks.sort(key=lambda each: not each.failed)
    return [Panel(chart), *(Panel(chart, each) for each in checks)]


def _write_report(visit: BenchVisit) -> Outcome:
    file = visit.bench.folder / "exports" / f"{file_name(visit.bench.site.name, 'quality', date.today())}.html"
    return Outcome(Report({"output": str(file)}), visit.call(Call("qc", report=file)).command)


PAGES = [Page("work/qc", show_quality, {"report": _write_report})]
