"""`annotate`: ranked candidates for every peak of a run."""

import math

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.spectra import CONFIDENT, FAR
from rilib.files import paths
from rilib.formats import registry
from rilib.formats.reading import Reading
from rilib.identify.annotate import other_evidence, ranking
from rilib.identify.annotate.aligning import align_runs, shifted_runs
from rilib.identify.annotate.reasons import reasons
from rilib.identify.hits import expected_on, match_hits
from rilib.identify.peaks import peaks_of, require_top
from rilib.identify.search import require_window, why_empty
from rilib.indexing.ladders.reading import read_ladder_files
from rilib.indexing.peak_table import RI_DECIMALS
from rilib.model.errors import Finding, InputError
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import AnnotateRequest
from rilib.retention.scales import units_per_alkane_unit
from rilib.store import settings
from rilib.store.db import Db

_WELL_ATTESTED, _WIDER = 5, 1.5  # sources, and what they multiply the tolerance by
_COLUMNS = """
file run peak line rt_min ri correction rank name library_ri delta window confidence score hit match cosine ppm ion
rt2_s rt2_delta_s reason flags candidates tolerance n_sources grade formula cas analyte_id area library_version
"""
_DECIMALS = dict.fromkeys(["correction", "library_ri", "delta", "window", "tolerance", "ppm"], 2)
_DECIMALS |= {"ri": RI_DECIMALS, "rt_min": 6, "score": 3, "match": 0, "cosine": 0, "rt2_delta_s": 3}
_COUNTS = dict.fromkeys(["rank", "n_sources", "analyte_id"], "Int64")


def annotate(db: Db, request: AnnotateRequest) -> Report:
    """A row per peak and candidate: peaks in the input's order, and each peak's best first.

    A row without a `rank` is a hit that the RI contradicts or cannot test, or a peak with nothing else to show.
    Columns for what the input lacks, such as `cosine` and `ppm`, are left out.
    """
    if not 0 < request.ppm < math.inf:
        raise InputError(f"--ppm must be a number above 0, such as 5; not {request.ppm:g}.")
    require_window(request.window)
    require_top(request.top)
    readings = [registry.read(path, request.read) for path in paths(request.peaks)]
    if not readings:
        raise InputError("Give at least one peak table.")
    ladders = read_ladder_files(paths(request.ladder), request.read, request.index)
    return annotate_readings(db, readings, ladders, request)


def annotate_readings(db: Db, readings: list[Reading], ladders: list[Reading], request: AnnotateRequest) -> Report:
    """For peaks and ladders that are read already; they stand in for the request's files."""
    given = peaks_of(db, readings, ladders, request.phase, request.source, request.regime, request.index)
    rows, shelf, findings = given.rows, given.shelf, given.findings
    unit = units_per_alkane_unit(shelf.scale)
    known = expected_on(db, shelf)
    findings += [Finding("warning", "nothing_to_compare", why_empty(db, shelf))] if known.empty else []
    known, found = match_hits(db, shelf, rows, known)
    in_two_dimensions = request.source is None and bool(rows["rt2_s"].notna().any())
    known["window"] = (
        _windows(known, FAR * unit if in_two_dimensions else 0.0) if request.window is None else request.window
    )

    peaks = rows.drop_duplicates("peak_number").reset_index(drop=True).assign(correction=0.0)
    hits = other_evidence.hits_of(rows.join(found))
    others = other_evidence.clues_of(db, shelf, peaks, request.method, request.ppm, findings)
    alignments: list[Row] = []
    if request.align:
        peaks["correction"], alignments = align_runs(peaks, known, hits, others, unit, findings)
    progress.step(f"Ranking the candidates for {len(peaks):,} peaks")
    table = ranking.ranked(peaks, known, hits, others, unit, top=request.top, fixed=request.window is not None)
    findings += other_evidence.doubts(table, others) + ([] if request.align else shifted_runs(peaks, known, hits))
    findings += _unlike_search(table, request.top) if request.window is None else []
    table["reason"] = reasons(table, known, shelf)
    table["library_version"] = version = library_version(db)
    best = table[table["rank"] == 1]
    if request.plot is not None:
        from rilib.charts import annotate as chart
        from rilib.charts.figure import save

        save(chart.draw(table, f"Candidates on {shelf.phase.family}"), request.plot)
    runs = int(rows["run_number"].nunique())
    summary = {
        "peaks": len(peaks),
        "runs": runs if runs > 1 else None,
        "with_candidates": len(best),
        "confident": int(best["confidence"].isin(CONFIDENT).sum()),
        "without_ri": int(peaks["ri"].isna().sum()),
        "phase_family": shelf.phase.family,
        "scale": shelf.scale,
        "regime": shelf.regime,
        "source": request.source,
        "window": request.window,
        "library_version": version,
        "alignments": alignments,
    }
    absent = {"file": len(readings) == 1, "run": runs == 1, "correction": not request.align}
    absent |= {name: not table[name].count() for name in ("hit", "match", "rt2_s", "area")}
    shown = [name for name in _COLUMNS.split() if name in table and not absent.get(name)]
    table = table[shown].round(_DECIMALS).astype(_COUNTS)
    table["delta"] += 0.0  # no -0.0
    return Report(summary, rows_of(table), findings)


def library_version(db: Db) -> str:
    """What to cite: a release's version, or else when a working library last changed."""
    name = settings.get(db, "about", {}).get("name")
    if release := settings.get(db, "release"):
        return f"{name or 'release'} {release['version']}"
    times = [db.value("SELECT MAX(imported_at) FROM import"), db.value("SELECT MAX(decided_at) FROM decision")]
    last = max(filter(None, times), default=None)
    state = f"unpublished, as of {last[:16].replace('T', ' ')} UTC" if last else "unpublished, empty"
    stale = "with a stale consensus" if settings.consensus_state(db) == "stale" else None
    return ", ".join(filter(None, [name, state, stale]))


def _windows(known: pd.DataFrame, least: float) -> pd.Series:
    """Compounds that many sources report are the ones most often met, so they cause most misses: they get more room."""
    return (known["tolerance"] * np.where(known["n_sources"] >= _WELL_ATTESTED, _WIDER, 1)).clip(lower=least)


def _unlike_search(table: pd.DataFrame, top: int | None) -> list[Finding]:
    """Where these lists are not the ones that `search` gives for the same RIs."""
    inside, findings = table[table["within"].eq(True)], []
    attested = inside[inside["n_sources"] >= _WELL_ATTESTED]
    if wider := int((attested["delta"].abs() > attested["tolerance"] + 1e-9).sum()):
        message = (
            f"Listed although the RI is outside their tolerance: {wider:,} of the candidates. Unlike a search, "
            f"this gives a compound with {_WELL_ATTESTED} sources or more a window of {_WIDER:g} times its tolerance."
        )
        findings.append(Finding("info", "wider_windows", message))
    by_peak = inside.groupby("peak_number")["candidates"]
    left_out = by_peak.max() - by_peak.size()
    if top is None and left_out.any():
        message = (
            f"The least likely candidates are not listed: {left_out.sum():,} in all, on {(left_out > 0).sum():,} of "
            f"the peaks. --top {by_peak.max().max()} lists all that fit."
        )
        findings.append(Finding("info", "lists_shortened", message))
    return findings
