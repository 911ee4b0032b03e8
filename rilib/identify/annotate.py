"""`annotate`: ranked candidates for every peak of a run."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.spectra import CONFIDENT, FAR
from rilib.errors import Finding, InputError
from rilib.files import PathLike
from rilib.formats.reading import Reading
from rilib.identify import clues, ranking
from rilib.identify.aligning import align_runs, shifted_runs
from rilib.identify.hits import expected_on, match_hits
from rilib.identify.peaks import peaks_of
from rilib.identify.reasons import reasons
from rilib.importing.peak_table import RI_DECIMALS
from rilib.options import USUAL, IndexOptions, Regime
from rilib.report import Report, Row, rows_of
from rilib.retention.scales import units_per_alkane_unit
from rilib.store import settings
from rilib.store.candidates import Shelf
from rilib.store.db import Db

_WELL_ATTESTED, _WIDER = 5, 1.5  # sources, and what they multiply the tolerance by
_COLUMNS = """
file run peak line rt_min ri correction rank name library_ri delta window confidence score hit match cosine ppm ion
rt2_s rt2_delta_s reason flags candidates tolerance n_sources grade formula cas analyte_id area library_version
"""
_DECIMALS = dict.fromkeys(["correction", "library_ri", "delta", "window", "tolerance", "ppm"], 2)
_DECIMALS |= {"ri": RI_DECIMALS, "rt_min": 6, "score": 3, "match": 0, "cosine": 0, "rt2_delta_s": 3}
_COUNTS = dict.fromkeys(["rank", "n_sources", "analyte_id"], "Int64")


def annotate(
    db: Db,
    readings: Sequence[Reading],
    phase: str,
    *,
    ladders: Sequence[Reading] = (),
    source: str | None = None,
    method: str | None = None,
    regime: Regime | None = None,
    window: float | None = None,
    top: int | None = None,
    align: bool = False,
    ppm: float = 5.0,
    plot: PathLike | None = None,
    index: IndexOptions = USUAL,
) -> Report:
    """A row per peak and candidate: peaks in the input's order, and each peak's best first.

    A row without a `rank` is a hit that the RI contradicts or cannot test, or a peak with nothing else to show.
    Columns for what the input lacks, such as `cosine` and `ppm`, are left out.
    """
    if not readings:
        raise InputError("Give at least one peak table.")
    if not (0 <= (window or 0) < math.inf and 0 < ppm < math.inf) or (top is not None and top < 1):
        raise InputError("--window must be 0 or more, --ppm above 0, and --top 1 or more.")
    given = peaks_of(db, readings, ladders, phase, source, regime, index)
    rows, shelf, findings = given.rows, given.shelf, given.findings
    unit = units_per_alkane_unit(shelf.scale)
    known = expected_on(db, shelf)
    findings += _nothing_to_compare(db, shelf) if known.empty else []
    known, found = match_hits(db, shelf, rows, known)
    in_two_dimensions = source is None and bool(rows["rt2_s"].notna().any())
    known["window"] = _windows(known, FAR * unit if in_two_dimensions else 0.0) if window is None else window

    peaks = rows.drop_duplicates("peak_number").reset_index(drop=True).assign(correction=0.0)
    hits = clues.hits_of(rows.join(found))
    others = clues.clues_of(db, shelf, peaks, method, ppm, findings)
    alignments: list[Row] = []
    if align:
        peaks["correction"], alignments = align_runs(peaks, known, hits, others, unit, findings)
    progress.step(f"Ranking the candidates for {len(peaks):,} peaks")
    table = ranking.ranked(peaks, known, hits, others, unit, top=top, fixed=window is not None)
    findings += clues.doubts(table, others) + ([] if align else shifted_runs(peaks, known, hits))
    table["reason"] = reasons(table, known, shelf)
    table["library_version"] = version = library_version(db)
    best = table[table["rank"] == 1]
    if plot is not None:
        from rilib.charts import annotate as chart
        from rilib.charts.figure import save

        save(chart.draw(table, f"Candidates on {shelf.phase.family}"), plot)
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
        "source": source,
        "window": window,
        "library_version": version,
        "alignments": alignments,
    }
    absent = {"file": len(readings) == 1, "run": runs == 1, "correction": not align}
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
    return f"{name}, {state}" if name else state


def _windows(known: pd.DataFrame, least: float) -> pd.Series:
    """Compounds that many sources report are the ones most often met, so they cause most misses: they get more room."""
    return (known["tolerance"] * np.where(known["n_sources"] >= _WELL_ATTESTED, _WIDER, 1)).clip(lower=least)


def _nothing_to_compare(db: Db, shelf: Shelf) -> list[Finding]:
    held = db.rows("SELECT DISTINCT phase_family, scale, regime FROM source_effect ORDER BY 1, 2, 3")
    listed = "; ".join("{phase_family} ({scale}, {regime})".format(**row) for row in held)
    message = f"The library has no {shelf.regime} values on {shelf.phase.family}, {shelf.scale} scale. " + (
        f"Check --phase, --scale and --regime: it has {listed}." if held else "Import some first."
    )
    return [Finding("warning", "nothing_to_compare", message)]
