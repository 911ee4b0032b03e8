"""`check`: a table's values against the library, before any of it is imported."""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib import progress
from rilib.compounds.matching import match_rows
from rilib.formats import registry
from rilib.formats.reading import Reading
from rilib.identify import hits
from rilib.identify.cautions import MARKS, assumed_windows, cautions, disputes
from rilib.identify.hits import nearest_values
from rilib.importing.ri_column import column_doubts
from rilib.importing.stated_options import apply_phase_option
from rilib.model.conditions import CONDITION_COLUMNS
from rilib.model.doubts import described
from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.options import Regime, given, require_choice
from rilib.model.records import Method, Source
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import CheckRequest
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats import alignment
from rilib.store import candidates, methods, records, settings
from rilib.store.comparison import Comparison, any_under, comparison_for, phase_or_that_of
from rilib.store.db import Db

_AS_STATED = ["source", "method", "phase", "scale", "regime", "temperature_c"]  # what a row says of how it was measured
_RUN = [*_AS_STATED, "batch", "run"]
_SAME_RUN = [
    name for name in _RUN if name != "temperature_c"
]  # by then, that is the temperature of the library's value
_FROM_LIBRARY = ["analyte_id", "library_name", "consensus_ri", "tolerance", "n_sources", "grade", *CONDITION_COLUMNS]
_FROM_LIBRARY += [name for name in MARKS if name not in _FROM_LIBRARY]
_COLUMNS = ["line", "source", "run", "phase", "name", "ri", *_FROM_LIBRARY, "correction", "delta", "verdict"]
_MOST_RUNS_NAMED = 10


class _Group(NamedTuple):
    """Rows that state the same conditions, by their labels in the table."""

    rows: pd.Index
    comparison: Comparison


def check(db: Db, request: CheckRequest) -> Report:
    """A row per input row. `phase`, `scale` and `regime` stand in where a row does not say for itself.

    Verdicts: ok, outside, not_in_library, or why the row could not be scored: no_name, no_ri, no_phase, bad_row.
    """
    require_choice("regime", request.regime, Regime)
    reading = registry.read(request.file, request.read)
    rows, row_findings = _rows(db, reading, request)
    findings = [*reading.findings, *settings.staleness(db), *row_findings]
    findings += column_doubts(db, reading, rows, request.read)
    source = request.source
    if source and records.name_key(source) != methods.NO_LAB and not records.known_by_name(db, Source, source):
        message = f'The library has no source "{source}" yet, so the windows are those for a new source.'
        findings.append(Finding("warning", "new_source", message))
        source = methods.NO_LAB

    progress.step(f"Matching the compounds of {reading.file}")
    groups, group_findings = _groups(db, reading.file, rows, source, request.method)
    rows = rows.drop(columns=CONDITION_COLUMNS, errors="ignore").join(_from_library(db, rows, groups))
    rows["delta"] = (rows["ri"] - rows["consensus_ri"]).where(rows["problem"].isna())
    rows["correction"] = np.nan
    if request.align:
        rows, alignments, run_findings = _aligned(rows)
    else:
        alignments, run_findings = [], _shifted_runs(rows)
    findings += group_findings + run_findings
    for comparison, alike in _by_comparison(rows, groups).items():
        compared = rows_of(alike[["analyte_id", *MARKS]].assign(name=alike["library_name"]).drop_duplicates())
        findings += cautions(comparison, compared) + disputes(db, comparison, compared)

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


def _rows(db: Db, reading: Reading, request: CheckRequest) -> tuple[pd.DataFrame, list[Finding]]:
    """The file's rows, each with the phase, scale and regime that `import values` would give it."""
    if "ri" not in reading.rows and reading.kind != "values":
        for_times = " For retention times, first run " + command("calc") + " with a ladder and " + parameter("o")
        for_ris = "; if a column does hold RIs, name it with " + parameter("column", "ri=HEADER") + "."
        raise InputError("It has no RI column." + advice(for_times, for_ris), code="no_ri_column", file=reading.file)
    rows = reading.rows.assign(**{name: reading.column(name) for name in ("name", "ri", "problem", *_RUN)})
    rows["temperature_c"] = rows["temperature_c"].astype(float).mask(rows["regime"] == "programmed")
    rows = rows.fillna(given(scale=request.scale or None, regime=request.regime, temperature_c=request.temperature))
    findings: list[Finding] = []
    if request.phase:
        rows["phase"], findings = apply_phase_option(db, rows["phase"], request.phase, reading.file)
    elif request.method:
        rows["phase"] = rows["phase"].fillna(phase_or_that_of(db, None, request.method))
    elif rows["phase"].isna().all():
        message = "It names no column. Add a phase column" + advice(", or give ", parameter("phase")) + "."
        raise InputError(message, code="no_phase", file=reading.file)
    for line, problem in rows[["line", "problem"]].dropna().itertuples(index=False):
        findings.append(Finding("warning", "bad_row", problem, reading.file, line))
    return rows, findings


def _groups(
    db: Db, file: str, rows: pd.DataFrame, source: str | None, method: str | None
) -> tuple[list[_Group], list[Finding]]:
    """Rows on an unknown phase are in no group, and get a finding."""
    groups, findings = [], []
    if method:
        records.find_by_name(db, Method, method)  # an unknown one is refused, unlike a row's unknown phase
    rows = rows.assign(source=source or _lab_or_not(db, rows["source"], method), method=method)
    for _, alike in rows[rows["phase"].notna()].groupby(_AS_STATED, dropna=False):
        try:
            comparison, notes = _comparison(db, alike.iloc[0])
        except NotFoundError as unknown:
            line = int(alike["line"].iloc[0])
            findings.append(Finding("warning", unknown.code, unknown.findings[-1].message, file, line))
        else:
            groups.append(_Group(alike.index, comparison))
            findings += notes
    return groups, findings


def _lab_or_not(db: Db, sources: pd.Series, method: str | None) -> "pd.Series[str] | None":
    """The windows of the library's own lab are not for rows that name another."""
    lab = methods.own_lab(db)
    if method or not lab:
        return None
    others = [name for name in sources.dropna().unique() if records.source_key(name) != records.source_key(lab.name)]
    return pd.Series(methods.NO_LAB, index=sources.index).where(sources.isin(others))


def _by_comparison(rows: pd.DataFrame, groups: list[_Group]) -> dict[Comparison, pd.DataFrame]:
    """Several trade names may share one."""
    labels: dict[Comparison, list[int]] = defaultdict(list)
    for group in groups:
        labels[group.comparison] += group.rows.tolist()
    return {comparison: rows.loc[own] for comparison, own in labels.items()}


def _comparison(db: Db, row: pd.Series) -> tuple[Comparison, list[Finding]]:
    """Where no scale is stated and the library has only one on this phase, that one."""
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
    """The columns `_FROM_LIBRARY`, for the rows that are in a group. Of several values, the nearest in RI."""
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
    """One finding, which leads with the run that lies farthest."""
    shifts = [(shift, run.title) for run in _runs(rows) if (shift := run.shift)]
    if not shifts:
        return []
    (shift, title), *others = sorted(shifts, key=lambda each: -abs(each[0]))
    named_runs = "; ".join(f"{title} ({shift:+.0f})" for shift, title in others[:_MOST_RUNS_NAMED])
    also = f" Also shifted: {named_runs}{'...' if others[_MOST_RUNS_NAMED:] else '.'}"
    remedy = advice(
        " Check the ladder, phase and scale; ", parameter("align"), " shows what remains without the shift."
    )
    return [Finding("warning", "shifted_run", f"{hits.lies(title, shift)}.{also if others else ''}" + remedy)]


def _aligned(rows: pd.DataFrame) -> tuple[pd.DataFrame, list[Row], list[Finding]]:
    """The rows with each run's own line taken out of `delta`, and the summary's row for each such line."""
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
            cause = hits.likely_cause(line.offset, run.unit)
            findings.append(Finding("warning", "shifted_run", f"{hits.lies(run.title, line.offset)}. {cause}"))
        lines.append({**run.names, "values": len(delta), **hits.line_as_row(line)})
    return aligned, lines, findings


def _verdicts(rows: pd.DataFrame) -> pd.Series:
    """The first that applies."""
    applies = {
        "bad_row": rows["problem"].notna(),
        "no_name": rows["name"].isna(),
        "no_ri": rows["ri"].isna(),
        "no_phase": rows["phase_family"].isna(),
        "not_in_library": rows["delta"].isna(),
        "outside": rows["delta"].abs() > rows["tolerance"],
    }
    return pd.Series(np.select(list(applies.values()), list(applies), "ok"), index=rows.index)
