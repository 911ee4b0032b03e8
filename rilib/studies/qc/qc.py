"""`qc` follows each method's health over time, from its ladders and its control compounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import pandas as pd

from rilib import progress
from rilib.curation.lab_settings import Limits, limits_of
from rilib.model.errors import Finding, InputError, NotFoundError, Severity
from rilib.model.message import advice, command, joined, on_command_line, parameter
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import QcRequest
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.control import FEWEST_POINTS
from rilib.store import labels, settings
from rilib.store.compounds import one_compound
from rilib.store.db import Db
from rilib.store.records import name_key
from rilib.studies.qc.control_charts import Chart, Charts, Check, Panel, charts_of, control_checks, marker_checks
from rilib.studies.qc.diagnosis import diagnose
from rilib.studies.qc.method_history import History, histories

_LEAST_TIME = 0.005  # minutes: about one scan
_NOT_YET = "too few"


@dataclass(frozen=True)
class Health:
    """The charts, checks and changes that were found in one method's history."""

    history: History
    markers: Charts
    controls: Charts
    checks: list[Check]
    diagnosed: list[Panel]

    @property
    def changes(self) -> list[Finding]:
        return [finding for each in self.diagnosed for finding in each.findings]

    @cached_property
    def faults(self) -> list[Panel]:
        """The chart that shows each change, and the worst case of each limit that has failed. Each is given once."""
        of_charts: dict[int, Panel] = {}
        for each in self.diagnosed:
            before = of_charts.get(id(each.chart), Panel(each.chart))
            of_charts[id(each.chart)] = before._replace(findings=before.findings + each.findings)
        failed = (checks for checks in self.by_limit if checks[0].failed)
        return [*of_charts.values(), *(Panel(each[0].chart, each[0], (_past_limit(each),)) for each in failed)]

    @property
    def panels(self) -> list[Panel]:
        """The faults, and then the markers and the controls as a whole."""
        shown = [each.chart for each in self.faults if not each.check]
        whole = [chart for charts in (self.markers, self.controls) for chart in charts.all[:1]]
        return self.faults + [Panel(chart) for chart in whole if not any(chart is each for each in shown)]

    @property
    def notes(self) -> list[Finding]:
        """What limits the search for patterns."""
        if self.overview["pattern"] == _NOT_YET:
            message = f"It takes {FEWEST_POINTS} ladders or runs to find a trend or a step, and ten for a cycle."
            return [Finding("info", "too_few_runs", message)]
        message = "Not every run has a date, so they stand in order of import, then of position in their sequence."
        return [] if self.history.dated else [Finding("info", "undated", message)]

    @property
    def title(self) -> str:
        method, source = self.history.method, self.history.source
        return method if source.casefold() in method.casefold() else f"{method}, {source}"

    @cached_property
    def by_limit(self) -> list[list[Check]]:
        """The checks of each limit, the worst first."""
        names = dict.fromkeys(check.name for check in self.checks)
        worst_first = sorted(self.checks, key=lambda check: (-check.excess, -abs(check.value)))
        return [[check for check in worst_first if check.name == name] for name in names]

    @cached_property
    def rows(self) -> list[Row]:
        kinds = (("marker", self.markers), ("control", self.controls))
        return [_row(self, kind, chart) for kind, charts in kinds for chart in charts.each]

    @cached_property
    def overview(self) -> Row:
        history, shown = self.history, dict.fromkeys(each.code.replace("_", " ") for each in self.changes)
        days = pd.concat([history.markers["acquired_at"], history.peaks["acquired_at"]]).str[:10]
        judged = any(len(chart.points) >= FEWEST_POINTS for chart in self.markers.all + self.controls.all)
        return {
            "method": history.method,
            "source": history.source,
            "ladders": history.markers["injection"].nunique(),
            "runs": history.peaks["injection"].nunique(),
            "first": days.min() if history.dated else None,
            "last": days.max() if history.dated else None,
            "pattern": ", ".join(shown) or ("stable" if judged else _NOT_YET),
            "failed": sum(checks[0].failed for checks in self.by_limit),
        }


def health_of_methods(db: Db, request: QcRequest) -> list[Health]:
    """Chart and check each method that the request asks for."""
    progress.step("Reading the runs")
    found = histories(db, request)
    if not found:
        raise InputError(_why_none(request), code="no_runs")
    limits, chosen = limits_of(db), _analytes_named(db, request.controls, found)
    return [_health(history, chosen, limits) for history in progress.each(found, "Checking the methods")]


def qc(db: Db, request: QcRequest) -> Report:
    """Report a row for each marker and control. With `strict`, a failed limit is an error rather than a warning."""
    with progress.stages("Checking quality", 1, bool(request.plot or request.report)):
        progress.stage("Looking for trends, steps and cycles")
        methods = health_of_methods(db, request)
        if request.plot or request.report:
            from rilib.charts import control

            progress.stage("Drawing")
            if request.plot:
                control.plot([(each.title, each.panels) for each in methods], request.plot)
            if request.report:
                control.report(methods, request.report)
    overviews = [each.overview for each in methods]
    findings = [finding for each in methods for finding in _findings(each, "error" if request.strict else "warning")]
    summary = {"methods": overviews, "failed": sum(each["failed"] for each in overviews)}
    rows = rows_of(pd.DataFrame([row for each in methods for row in each.rows]))
    return Report(summary, rows, settings.staleness(db) + findings)


def _why_none(request: QcRequest) -> str:
    choices = {"method": request.method, "source": request.source, "since": request.since, "until": request.until}
    if given := [parameter(name, value) for name, value in choices.items() if value]:
        see = advice(" ", command("list runs"), " shows their methods, sources and dates.")
        return "No ladder or run fits " + joined(" ", given) + "." + see
    return "There are no ladders or runs to follow." + advice(
        " " + command("import run") + " adds them; ",
        "so does " + command("import values") + ", from a table with a column for the run or the date.",
    )


def _analytes_named(db: Db, names: Sequence[str], found: list[History]) -> set[int]:
    """Find the controls by name. A compound's name, as opposed to an analyte's, stands for all its derivatives."""
    measured = pd.concat([history.peaks[["subject", "name"]] for history in found]).drop_duplicates()
    chosen: set[int] = set()
    for name in names:
        own = measured["name"].map(name_key) == name_key(name)
        if not own.any():
            own = measured["subject"].isin(labels.analytes_of_compound(db, one_compound(db, name).id))
        if not own.any():
            raise NotFoundError(f'None of these runs has "{name}", so it cannot be a control.', code="no_control")
        chosen |= set(measured["subject"][own])
    return chosen


def _health(history: History, chosen: set[int], limits: Limits) -> Health:
    peaks, unit = history.peaks, units_per_alkane_unit(history.scale)
    peaks = peaks[peaks["subject"].isin(chosen or _usual_controls(peaks))]
    least_ri = limits.within_day * unit
    markers = charts_of(history.markers, "all markers", "min", history.dated, _LEAST_TIME)
    controls = charts_of(peaks, "all controls", "RI", history.dated, least_ri)
    checks = [check for chart in markers.each for check in marker_checks(chart, limits)]
    checks += [check for chart in controls.each for check in control_checks(chart, limits, unit)]
    return Health(history, markers, controls, checks, diagnose(markers, controls, least_ri, 100 * unit))


def _usual_controls(peaks: pd.DataFrame) -> set[int]:
    """Choose the analytes that are found, within the ladder, in at least half as many runs as the commonest."""
    runs = peaks[~peaks["extrapolated"]].groupby("subject")["injection"].nunique()
    return set(runs.index[runs >= runs.max() / 2])


def _row(health: Health, kind: str, chart: Chart) -> Row:
    own = [check for check in health.checks if check.chart is chart]
    values, failed = {check.name: check.value for check in own}, [check.name for check in own if check.failed]
    return {
        "method": health.history.method,
        "source": health.history.source,
        "kind": kind,
        "name": chart.name,
        "n": len(chart.rows),
        "mean": chart.rows["value"].mean(),
        "sd": chart.rows["value"].std(),
        "unit": chart.unit,
        "drift": chart.drift,
        "drift_unit": chart.drift_unit,
        "pattern": _pattern(chart),
        "outliers": len(chart.fit.outliers),
        "verdict": _verdict(own),
        "failed": ", ".join(failed) or None,
        "rsd": values.get("marker_rsd"),
        "within_day": values.get("within_day"),
        "across_days": values.get("across_days"),
        "library_ri": chart.rows["library_ri"].max() if kind == "control" else None,
        "worst_delta": values.get("control"),
        "scale": health.history.scale,
    }


def _verdict(checks: list[Check]) -> str | None:
    if not checks:
        return None
    return "fail" if any(check.failed for check in checks) else "pass"


def _pattern(chart: Chart) -> str:
    if len(chart.points) < FEWEST_POINTS:
        return _NOT_YET
    return ", ".join(chart.kinds) or ("out of control" if chart.fit.outliers else "stable")


def _findings(health: Health, of_failure: Severity) -> list[Finding]:
    failed = [finding for each in health.faults if each.check for finding in each.findings]
    findings = [*health.changes, *(replace(each, severity=of_failure) for each in failed), *health.notes]
    return [replace(finding, message=f"{health.title}. {finding.message}") for finding in findings]


def _past_limit(checks: list[Check]) -> Finding:
    """Say how many of one limit's checks fail. The worst comes first among them."""
    worst, failed = checks[0], sum(check.failed for check in checks)
    value = f"{worst.value:.{'3g' if abs(worst.value) < 100 else '0f'}} {worst.unit}".strip()
    message = (
        f"{worst.title}: {failed} of {len(checks)} past the limit of {worst.limit:g}"
        + on_command_line(f" ({worst.name})")
        + f". The worst is {worst.chart.name}, {value}{f' in {worst.where}' if worst.where else ''}."
    )
    return Finding("warning", "limit_failed", message)
