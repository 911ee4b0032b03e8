"""`check`: a table's values against the library, before any of it is imported."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.phases.catalogue import find_phase
from rilib.compounds.matching import match_rows
from rilib.formats.reading import Reading
from rilib.formats.registry import read as read_file
from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.options import Regime, require_choice
from rilib.model.records import Source
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import CheckRequest
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats import alignment
from rilib.store import candidates, named, settings
from rilib.store.candidates import Shelf
from rilib.store.db import Db
from rilib.store.phases import covered_by, own_phases, resolve_phase

_USUAL_SHIFT = 10.0  # a run may lie this far from the library without a word, in alkane units
_SHELF = ["phase", "scale", "regime"]
_RUN = ["source", "phase", "scale", "regime", "batch", "run"]
_FOUND = ["analyte_id", "library_name", "consensus_ri", "tolerance", "n_sources", "grade", "phase_family", *_SHELF[1:]]
_COLUMNS = ["line", "source", "run", "phase", "name", "ri", *_FOUND, "correction", "delta", "verdict"]


def check(db: Db, request: CheckRequest) -> Report:
    """A row per input row. `phase`, `scale` and `regime` stand in where a row does not say for itself.

    Verdicts: ok, outside, not_in_library, or why the row could not be scored: no_name, no_ri, no_phase, bad_row.
    """
    source = request.source
    require_choice("regime", request.regime, Regime)
    reading = read_file(request.file, request.read)
    findings = [*reading.findings, *settings.staleness(db)]
    rows = _rows(reading, request.scale, request.regime)
    rows["phase"] = _phases(db, reading.file, rows["phase"], request.phase, findings)
    for line, problem in rows[["line", "problem"]].dropna().itertuples(index=False):
        findings.append(Finding("warning", "bad_row", problem, reading.file, line))
    if source and named.name_key(source) not in named.by_name(db, Source):
        message = f'The library has no source "{source}" yet, so the windows are those for a new source.'
        findings.append(Finding("warning", "new_source", message))
        source = None

    progress.step(f"Matching the compounds of {reading.file}")
    rows = _looked_up(db, rows, _shelves(db, reading.file, rows, source, findings))
    rows["delta"] = (rows["ri"] - rows["consensus_ri"]).where(rows["problem"].isna())
    rows["correction"] = np.nan

    runs = [
        _take_run(rows, run, request.align, findings)
        for _, run in rows.dropna(subset="delta").groupby(_RUN, dropna=False, sort=False)
    ]
    rows = rows.round(dict.fromkeys(["consensus_ri", "tolerance", "correction", "delta"], 2))
    rows["verdict"] = _verdicts(rows)
    summary: Row = {"rows": len(rows), "ok": 0, "outside": 0, **Counter(rows["verdict"])}
    distance = rows["delta"].abs().median()
    summary["median_abs_delta"] = None if pd.isna(distance) else round(float(distance), 2)
    if request.align:
        summary["alignments"] = [run for run in runs if run]
    table = rows[_COLUMNS].astype({"analyte_id": "Int64", "n_sources": "Int64"})
    return Report(summary, rows_of(table), list(dict.fromkeys(findings)))


def _rows(reading: Reading, scale: str | None, regime: Regime | None) -> pd.DataFrame:
    if "ri" not in reading.rows and reading.kind != "values":
        message = (
            "It has no RI column. For retention times, first run `rilib calc` with a ladder and -o; "
            "if a column does hold RIs, name it with --column ri=HEADER."
        )
        raise InputError(message, code="no_ri_column", file=reading.file)
    rows = reading.rows.assign(**{name: reading.column(name) for name in ("name", "ri", "problem", *_RUN)})
    return rows.fillna({name: given for name, given in (("scale", scale), ("regime", regime)) if given})


def _phases(db: Db, file: str, typed: pd.Series, phase: str | None, findings: list[Finding]) -> pd.Series:
    """Each row's phase, as `import values` would take it."""
    if not phase:
        if typed.isna().all():
            raise InputError("It names no column. Add a phase column, or give --phase.", code="no_phase", file=file)
        return typed
    meant, own, spellings = resolve_phase(db, phase), own_phases(db), typed.dropna().unique().tolist()
    covered = covered_by(meant, spellings, own)
    if unknown := [text for text in covered if not find_phase(text, own)]:
        message = f'Its phase "{unknown[0]}" is not known, and was taken as {meant.name}, as --phase says.'
        findings.append(Finding("warning", "phase_overridden", message, file))
    if kept := [text for text in spellings if text not in covered]:
        message = f"Rows that name their own phase (such as {kept[0]}) keep it; --phase applies only to the others."
        findings.append(Finding("warning", "own_phase", message, file))
    return typed.mask(typed.isin(covered)).fillna(phase)


def _shelves(
    db: Db, file: str, rows: pd.DataFrame, source: str | None, findings: list[Finding]
) -> list[tuple[Shelf, pd.Index]]:
    """What the rows are to be compared with. Those on an unknown phase get no shelf, and a finding."""
    shelves = []
    for _, part in rows[rows["phase"].notna()].groupby(_SHELF, dropna=False):
        try:
            shelves.append((_shelf(db, part.iloc[0], source), part.index))
            findings += shelves[-1][0].findings
        except NotFoundError as unknown:
            findings.append(Finding("warning", unknown.code, str(unknown), file, int(part["line"].iloc[0])))
    return shelves


def _shelf(db: Db, row: pd.Series, source: str | None) -> Shelf:
    """Where no scale is stated and the library has only one on this phase, that one."""
    phase, scale, regime = (None if pd.isna(row[name]) else row[name] for name in _SHELF)
    shelf = candidates.shelf(db, str(phase), scale, regime, source)
    if candidates.widest(db, shelf):
        return shelf
    family = shelf.phase.family
    scales = db.column("SELECT DISTINCT scale FROM source_effect WHERE phase_family = :family", family=family)
    if not scale and len(scales) == 1 and scales != [shelf.scale]:
        message = f"The library's values on {family} are all on the {scales[0]} scale, so these are taken to be too."
        shelf = candidates.shelf(db, str(phase), scales[0], regime, source)
        return replace(shelf, findings=(*shelf.findings, Finding("warning", "scale_assumed", message)))
    message = f"The library has no {shelf.regime} values on {family}, {shelf.scale} scale, to compare with."
    return replace(shelf, findings=(Finding("warning", "nothing_to_compare", message),))


def _looked_up(db: Db, rows: pd.DataFrame, shelves: list[tuple[Shelf, pd.Index]]) -> pd.DataFrame:
    """The rows with their shelf's `phase_family`, `scale` and `regime`, and what it says of their analytes."""
    named_rows = rows[rows["name"].notna()]
    analytes = {
        chiral: match_rows(db, named_rows, chiral=chiral)["analyte_id"]
        for chiral in {shelf.phase.chiral for shelf, _ in shelves}
    }
    found = []
    for shelf, index in shelves:
        analyte = analytes[shelf.phase.chiral].reindex(index)
        known = db.frame(f"{shelf.sql} AND analyte_id IN :ids", ids=analyte.dropna().unique(), **shelf.parameters)
        known = known.rename(columns={"name": "library_name", "ri": "consensus_ri"}).astype({"analyte_id": "Int64"})
        part = analyte.to_frame().join(known.set_index("analyte_id"), on="analyte_id")
        found.append(part.assign(phase_family=shelf.phase.family, scale=shelf.scale, regime=shelf.regime)[_FOUND])
    looked_up = pd.concat(found) if found else pd.DataFrame(columns=_FOUND)
    return rows.drop(columns=["scale", "regime"]).join(looked_up.astype({"consensus_ri": float, "tolerance": float}))


def _take_run(rows: pd.DataFrame, run: pd.DataFrame, align: bool, findings: list[Finding]) -> Row | None:
    """Align one run in `rows`, and describe its line; or, unasked, say if it is shifted as a whole."""
    about = {name: run[name].iloc[0] for name in ("source", "run", "phase") if run[name].notna().all()}
    title = ", ".join(about.values())
    unit = units_per_alkane_unit(run["scale"].iloc[0])
    large = max(run["tolerance"].median(), _USUAL_SHIFT * unit)
    if not align:
        shift = run["delta"].median()
        if len(run) >= alignment.FEWEST and abs(shift) > large:
            message = (
                f"{title}: the values lie about {abs(shift):.0f} {'above' if shift > 0 else 'below'} the library as a "
                "whole. Check the ladder, phase and scale; --align shows what remains without the shift."
            )
            findings.append(Finding("warning", "shifted_run", message))
        return None
    line = alignment.align(run["consensus_ri"], run["delta"], run["tolerance"], unit)
    if line is None:
        message = f"{title}: not aligned, because the library has fewer than {alignment.FEWEST} of its compounds."
        findings.append(Finding("warning", "not_aligned", message))
        return None
    rows.loc[run.index, ["correction", "delta", "tolerance"]] = np.c_[
        line.correction, run["delta"] - line.correction, line.tolerance
    ]
    if abs(line.offset) > large:
        message = (
            f"{title}: an offset of {line.offset:+.0f} was taken out. That is large: check the ladder, phase and scale."
        )
        findings.append(Finding("warning", "shifted_run", message))
    numbers = {
        "values": len(run),
        "at_ri": round(line.centre),
        "offset": round(line.offset, 2),
        "slope": round(line.slope, 4),
    }
    return about | numbers


def _verdicts(rows: pd.DataFrame) -> pd.Series:
    reasons = {
        "bad_row": rows["problem"].notna(),
        "no_name": rows["name"].isna(),
        "no_ri": rows["ri"].isna(),
        "no_phase": rows["phase_family"].isna(),
        "not_in_library": rows["delta"].isna(),
        "outside": rows["delta"].abs() > rows["tolerance"],
    }
    return pd.Series(np.select(list(reasons.values()), list(reasons), "ok"), index=rows.index)
