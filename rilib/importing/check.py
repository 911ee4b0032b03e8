"""`check`: an import that stores nothing, and compares each value with the library instead."""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib import progress
from rilib.compounds.matching import match_rows
from rilib.identify.cautions import MARKS, assumed_windows, cautions, disputes
from rilib.identify.hits import lies, likely_cause, line_as_row, nearest_values
from rilib.importing.file_rows import IncomingFile, name_by_identifiers
from rilib.importing.preparation import assign_conditions, read_values, require_options, ri_doubts
from rilib.model.conditions import CONDITION_COLUMNS
from rilib.model.doubts import described
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import given
from rilib.model.record_types import Method, Source
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import CheckRequest
from rilib.model.wording import first_few
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats import alignment
from rilib.store import candidates, methods, records, settings
from rilib.store.comparison import Comparison, any_under, comparison_for
from rilib.store.db import Db

_AS_STATED = ["source", "method", "phase", "scale", "regime", "temperature_c"]  # what a row says of how it was measured
_SAME_RUN = ["source", "method", "phase", "scale", "regime", "batch", "run"]
_FROM_LIBRARY = ["analyte_id", "library_name", "consensus_ri", "tolerance", "n_sources", "grade", *CONDITION_COLUMNS]
_FROM_LIBRARY += [name for name in MARKS if name not in _FROM_LIBRARY]
_COLUMNS = ["line", "source", "run", "phase", "name", "ri", *_FROM_LIBRARY, "correction", "delta", "verdict"]
_MOST_RUNS_NAMED = 10


class _Group(NamedTuple):
    """Rows that state the same conditions, by their labels in the table."""

    rows: pd.Index
    comparison: Comparison


@progress.stages("Checking", 1, 2, 2)
def check(db: Db, request: CheckRequest) -> Report:
    """Give each row of a table a verdict. Doubts are described, and never refuse.

    The verdict is ok, outside or not_in_library; or it says why the row could not be compared: no_name, no_ri, no_phase
    or bad_row.
    """
    progress.stage("Reading")
    incoming = _prepared(db, request)
    rows, row_findings = _every_row(db, incoming)
    findings = [*incoming.findings, *settings.staleness(db), *row_findings, *ri_doubts(db, incoming, request)]
    source = request.source
    if source and records.name_key(source) != methods.NO_LAB and not records.known_by_name(db, Source, source):
        message = f'The library has no source "{source}" yet, so the windows are those for a new source.'
        findings.append(Finding("warning", "new_source", message))
        source = methods.NO_LAB

    progress.stage(f"Matching the compounds of {incoming.reading.file}")
    groups, group_findings = _groups(db, rows.loc[incoming.rows.index], source, request.method)
    rows = rows.drop(columns=CONDITION_COLUMNS, errors="ignore").join(_from_library(db, rows, groups))
    rows["delta"] = (rows["ri"] - rows["consensus_ri"]).mask(rows["is_bad"])
    rows["correction"] = np.nan
    if request.align:
        rows, alignments, run_findings = _aligned(rows)
    else:
        alignments, run_findings = [], _shifted_runs(rows)
    findings += group_findings + run_findings
    for comparison, alike in _by_comparison(rows, groups).items():
        compared = rows_of(alike[["analyte_id", *MARKS]].assign(name=alike["library_name"]).drop_duplicates())
        findings += cautions(comparison, compared) + disputes(db, comparison, compared)

    progress.stage("Listing the verdicts")
    rows = rows.round(dict.fromkeys(["consensus_ri", "tolerance", "correction", "delta"], 2))
    rows["verdict"] = _verdicts(rows)
    summary: Row = {"rows": len(rows), "ok": 0, "outside": 0, **Counter(rows["verdict"])}
    distance = rows["delta"].abs().median()
    summary["median_abs_delta"] = None if pd.isna(distance) else round(float(distance), 2)
    summary["windows"] = assumed_windows(rows_of(rows[MARKS].drop_duplicates()))
    whose = [group.comparison.whose() for group in groups]
    summary |= {
        key: "; ".join(dict.fromkeys(each[key] for each in whose if each[key])) or None for key in ("source", "method")
    }
    if request.align:
        summary["alignments"] = alignments
    table = rows[_COLUMNS].astype({"analyte_id": "Int64", "n_sources": "Int64"})
    return Report(summary, rows_of(table), described(dict.fromkeys(findings)))


def _prepared(db: Db, request: CheckRequest) -> IncomingFile:
    """Prepare the file as `import values` does, except that it needs no source, and no row is passed over."""
    require_options(db, request)
    if request.method:  # an import would make a new method, but only a known one has windows
        records.find_by_name(db, Method, request.method)
    incoming = read_values(db, request.file, request, {})
    name_by_identifiers(incoming)
    assign_conditions(db, incoming, request)
    incoming.assign(ri=incoming.column("ri"))
    if {each.code for each in incoming.bad.values()} == {"no_phase"} and incoming.rows.empty:
        raise InputError(next(iter(incoming.bad.values())).message, code="no_phase", file=incoming.reading.file)
    return incoming


def _every_row(db: Db, incoming: IncomingFile) -> tuple[pd.DataFrame, list[Finding]]:
    """All the file's rows, and warnings about the bad ones. A row that was rejected stands as it was read."""
    reading, prepared = incoming.reading, incoming.rows
    rows = pd.concat([prepared, reading.rows.drop(prepared.index)]).reindex(reading.rows.index)
    rows = rows.assign(**{name: reading.column(name) for name in ("ri", "problem", "source", "batch", "run")})
    ovens = {key: method.isothermal_c for key, method in records.by_name(db, Method).items()}
    of_method = rows["method"].dropna().map(records.name_key).map(ovens).astype(float)
    rows["temperature_c"] = rows["temperature_c"].fillna(of_method)
    problems = rows[["line", "problem"]].dropna().itertuples(index=False)
    findings = [Finding("warning", "bad_row", problem, reading.file, line) for line, problem in problems]
    by_cause: dict[str, Finding] = {}  # an unknown phase, say, is reported at its first row only
    for rejection in incoming.bad.values():
        by_cause.setdefault(rejection.message, replace(rejection, severity="warning"))
    on_wrong_scale = [place for place, rejection in incoming.bad.items() if rejection.code == "other_scale"]
    rows["is_bad"] = rows["problem"].notna() | rows.index.isin(on_wrong_scale)
    return rows, [*findings, *by_cause.values()]


def _groups(db: Db, rows: pd.DataFrame, source: str | None, method: str | None) -> tuple[list[_Group], list[Finding]]:
    """Group the rows by the library's values that they are to be compared with."""
    groups, findings = [], []
    rows = rows.assign(source=source or _other_labs(db, rows["source"], method), method=method)
    for _, alike in rows.groupby(_AS_STATED, dropna=False):
        comparison, notes = _comparison(db, alike.iloc[0])
        groups.append(_Group(alike.index, comparison))
        findings += notes
    return groups, findings


def _other_labs(db: Db, sources: pd.Series, method: str | None) -> "pd.Series[str] | None":
    """Mark the rows that name another source than the library's own lab, whose narrow windows are not for them."""
    lab = methods.own_lab(db)
    if method or not lab:
        return None
    others = [name for name in sources.dropna().unique() if records.source_key(name) != records.source_key(lab.name)]
    return pd.Series(methods.NO_LAB, index=sources.index).where(sources.isin(others))


def _by_comparison(rows: pd.DataFrame, groups: list[_Group]) -> dict[Comparison, pd.DataFrame]:
    """Join the groups that share a comparison, as several trade names of one phase do."""
    labels: dict[Comparison, list[int]] = defaultdict(list)
    for group in groups:
        labels[group.comparison] += group.rows.tolist()
    return {comparison: rows.loc[own] for comparison, own in labels.items()}


def _comparison(db: Db, row: pd.Series) -> tuple[Comparison, list[Finding]]:
    """What a row is compared with. If it states no scale and the library has only one on its phase, that is taken."""
    source, method, phase, scale, regime, temperature = (
        None if pd.isna(row[each]) else row[each] for each in _AS_STATED
    )
    comparison, findings = comparison_for(db, phase, scale, regime, source, method, temperature)
    conditions, family = comparison.conditions, comparison.phase_family
    if any_under(db, conditions, comparison.phase_class):
        return comparison, findings
    scales = candidates.scales_on(db, *comparison.families)
    if not scale and len(scales) == 1 and scales[0] != conditions.scale:
        comparison, findings = comparison_for(db, phase, scales[0], regime, source, method, temperature)
        message = f"The library's values on {family} are all on the {scales[0]} scale, so these are taken to be too."
        return comparison, [*findings, Finding("warning", "scale_assumed", message)]
    message = f"The library has no {conditions.regime} values on {family}, {conditions.scale} scale, to compare with."
    return comparison, [Finding("warning", "nothing_to_compare", message)]


def _from_library(db: Db, rows: pd.DataFrame, groups: list[_Group]) -> pd.DataFrame:
    """The library's value for each row that is in a group. Of several values, it is the nearest in RI."""
    named_rows = rows[rows["name"].notna()]
    analytes_if_chiral = {
        chiral: match_rows(db, named_rows, chiral=chiral)["analyte_id"]
        for chiral in {group.comparison.chiral for group in groups}
    }
    tables = []
    for index, comparison in groups:
        analytes = analytes_if_chiral[comparison.chiral].reindex(index)
        expected = candidates.frame(db, comparison, analytes.dropna().unique())
        nearest = nearest_values(analytes, rows["ri"], expected["analyte_id"], expected["ri"])
        table = expected.loc[nearest].set_axis(nearest.index).reindex(index).assign(analyte_id=analytes)
        table = table.rename(columns={"name": "library_name", "ri": "consensus_ri"})
        table = table.assign(**given(**comparison.conditions.as_row()))
        tables.append(table[_FROM_LIBRARY])
    found = pd.concat(tables) if tables else pd.DataFrame(columns=_FROM_LIBRARY)
    return found.astype({"consensus_ri": float, "tolerance": float})


class _Run(NamedTuple):
    """The rows of one run that could be compared."""

    rows: pd.DataFrame

    @property
    def names(self) -> Row:
        return {name: self.rows[name].iloc[0] for name in ("source", "run", "phase") if self.rows[name].notna().all()}

    @property
    def title(self) -> str:
        return ", ".join(self.names.values())

    @property
    def unit(self) -> float:
        return units_per_alkane_unit(self.rows["scale"].iloc[0])

    @property
    def shift(self) -> float | None:
        ri, delta, tolerance = (self.rows[name] for name in ("consensus_ri", "delta", "tolerance"))
        return alignment.shown_shift(ri, delta, tolerance, self.unit) or alignment.scattered_shift(ri, delta, self.unit)


def _runs(rows: pd.DataFrame) -> list[_Run]:
    return [_Run(run) for _, run in rows.dropna(subset="delta").groupby(_SAME_RUN, dropna=False, sort=False)]


def _shifted_runs(rows: pd.DataFrame) -> list[Finding]:
    """One warning for all the runs that lie to one side of the library, the farthest first."""
    shifts = [(shift, run.title) for run in _runs(rows) if (shift := run.shift)]
    if not shifts:
        return []
    (shift, title), *others = sorted(shifts, key=lambda each: -abs(each[0]))
    named_runs = first_few((f"{title} ({shift:+.0f})" for shift, title in others), _MOST_RUNS_NAMED)
    also = f" Also shifted: {named_runs}."
    remedy = advice(
        " Check the ladder, phase and scale; ", parameter("align"), " shows what remains without the shift."
    )
    return [Finding("warning", "shifted_run", f"{lies(title, shift)}.{also if others else ''}" + remedy)]


def _aligned(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[Row], list[Finding]]:
    """Take each run's own offset and slope out of its `delta`. Also return the summary's row for each run."""
    aligned, lines, findings = rows.copy(), [], []
    for run in _runs(rows):
        delta = run.rows["delta"]
        line = alignment.align(run.rows["consensus_ri"], delta, run.rows["tolerance"], run.unit)
        if line is None:
            why = f"the library has fewer than {alignment.FEWEST} of its compounds"
            findings.append(Finding("warning", "not_aligned", f"{run.title}: not aligned, because {why}."))
            continue
        corrected = np.column_stack([line.correction, delta - line.correction, line.tolerance])
        aligned.loc[delta.index, ["correction", "delta", "tolerance"]] = corrected
        if alignment.is_gross(line.offset, run.unit):
            cause = likely_cause(line.offset, run.unit)
            findings.append(Finding("warning", "shifted_run", f"{lies(run.title, line.offset)}. {cause}"))
        lines.append({**run.names, "values": len(delta), **line_as_row(line)})
    return aligned, lines, findings


def _verdicts(rows: pd.DataFrame) -> pd.Series:
    """For each row, the first verdict that applies."""
    applies = {
        "bad_row": rows["is_bad"],
        "no_name": rows["name"].isna(),
        "no_ri": rows["ri"].isna(),
        "no_phase": rows["phase_family"].isna(),
        "not_in_library": rows["delta"].isna(),
        "outside": rows["delta"].abs() > rows["tolerance"],
    }
    return pd.Series(np.select(list(applies.values()), list(applies), "ok"), index=rows.index)
