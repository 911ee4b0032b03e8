"""`filter`: keep the spectral hits whose compound elutes where the peak does. It reads and writes GNPS's tables."""

import math
import re
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd

from rilib.files import paths, whole
from rilib.formats import registry
from rilib.formats.output import delimited
from rilib.formats.reading import Reading
from rilib.identify.filter.without_ladder import HitFit, fit_runs
from rilib.identify.hits import expected_on, match_hits, why_unknown
from rilib.identify.peaks import Peaks, peaks_of, require_top, states_ris
from rilib.indexing.ladders.reading import read_ladder_files
from rilib.indexing.peak_table import RI_DECIMALS
from rilib.model.errors import Finding, InputError
from rilib.model.options import IndexOptions, PathLike, Regime
from rilib.model.report import Report, rows_of
from rilib.model.requests import FilterRequest
from rilib.store.db import Db

VERDICTS = KEPT, REJECTED, NOT_IN_LIBRARY, OUTSIDE = "kept", "rejected", "not_in_library", "outside_calibration"
KEPT_FILE, ALL_FILE = "output.tsv", "nonfiltered.tsv"

_COLUMNS = """
line run scan name cas match rt_min ri library_ri delta error window verdict reason flags
library_name analyte_id n_sources matched_by
"""
_DECIMALS = {"match": 3, "rt_min": 6, "ri": RI_DECIMALS, "library_ri": 2, "delta": 2, "error": 6, "window": 2}
_EDGE = 1e-9
_TOLERANCE = re.compile(r"\s*(\d+(?:[.,]\d*)?|[.,]\d+)\s*(%?)\s*")


def filter_hits(db: Db, request: FilterRequest) -> Report:
    """A row per hit, in the file's order. `error` is GNPS's: |ri - library_ri| / library_ri."""
    units, share = _limits(request.tolerance)
    require_top(request.top)
    if request.out_dir is not None and Path(request.out_dir).is_file():
        raise InputError("This is a file. Give --out-dir the name of a folder.", file=str(request.out_dir))
    targets = [Path(request.out_dir, name) for name in (KEPT_FILE, ALL_FILE)] if request.out_dir is not None else []
    if any(
        each.resolve() in {Path(request.hits).resolve(), *map(Path.resolve, paths(request.ladder))} for each in targets
    ):
        raise InputError("The result would overwrite an input file. Give another --out-dir.", file=str(request.out_dir))
    reading, ladders = (
        registry.read(request.hits, request.read),
        read_ladder_files(paths(request.ladder), request.read, request.index),
    )
    peaks = _peaks(db, reading, ladders, request.phase, request.source, request.regime, request.index)
    known, found = match_hits(db, peaks.shelf, peaks.rows, expected_on(db, peaks.shelf))
    expected = known.rename(columns={"name": "library_name"}).reindex(found["place"]).set_axis(found.index)
    hits = peaks.rows.drop(columns="library_ri").join(
        [found, expected[["library_ri", "tolerance", "library_name", "analyte_id", "n_sources"]]]
    )
    findings, fits = peaks.findings, list[HitFit]()
    if not peaks.calibrations and not states_ris(reading):
        hits, fits = fit_runs(hits, peaks.shelf, request.degree, request.min_match, request.index.extrapolate, findings)
    elif request.degree or request.min_match is not None:
        message = "--degree and --min-match were not used: they belong to the fit that stands in for a ladder."
        findings.append(Finding("warning", "unused_option", message))

    own = np.hypot(hits["tolerance"], hits["half_width"]) if fits else hits["tolerance"]
    hits["window"] = own if request.tolerance is None else units + share * hits["library_ri"]
    hits["name"] = hits["name"].fillna(hits["library_name"].astype("str"))
    hits["delta"] = hits["ri"] - hits["library_ri"]
    hits["error"] = hits["delta"].abs() / hits["library_ri"]
    hits["fits"] = hits["delta"].abs() <= hits["window"] + (-_EDGE if share else _EDGE)  # GNPS keeps what is under it
    hits = hits.join(_verdicts(hits, why_unknown(hits["matched_by"], peaks.shelf), request.top))
    counts = {verdict: int((hits["verdict"] == verdict).sum()) for verdict in VERDICTS}
    if counts[NOT_IN_LIBRARY]:
        message = f"{counts[NOT_IN_LIBRARY]:,} of {len(hits):,} hits have no library RI to be judged by."
        if counts[KEPT] or counts[REJECTED]:
            findings.append(Finding("info", NOT_IN_LIBRARY, message, reading.file))
        else:
            message += " So none was judged: check --phase and --db, or import values for these compounds."
            findings.append(Finding("warning", NOT_IN_LIBRARY, message, reading.file))
    if request.plot is not None:
        _draw(hits, peaks, fits, request.plot)
    if targets:
        _write(hits, *targets)
    summary = {
        "hits": len(hits),
        **counts,
        "phase_family": peaks.shelf.phase.family,
        "ri_from": "a fit to the hits" if fits else "a ladder" if peaks.calibrations else "the file",
        "tolerance": "each compound's own" if request.tolerance is None else request.tolerance,
        "fits": [fit.row for fit in fits],
        "files": [str(each) for each in targets],
    }
    table = hits[_COLUMNS.split()].round(_DECIMALS).astype({"n_sources": "Int64"})
    table["delta"] += 0.0  # no -0.0
    return Report(summary, rows_of(table if hits["run_number"].any() else table.assign(run=None)), findings)


def _limits(tolerance: float | str | None) -> tuple[float, float]:
    """The half-width as index units, and as a share of the library's RI. One of them is 0."""
    if tolerance is None:
        return 0.0, 0.0
    found = _TOLERANCE.fullmatch(str(tolerance))
    number = float(found[1].replace(",", ".")) if found else 0.0
    if not found or not 0 < number < math.inf:
        raise InputError(f"--tolerance is in index units, such as 15, or in per cent, such as 10%; not {tolerance!r}.")
    if found[2]:
        return 0.0, number / 100
    if number < 1:
        raise InputError(f"--tolerance {number:g} is less than one index unit. For a share, write {100 * number:g}%.")
    return number, 0.0


def _peaks(
    db: Db,
    reading: Reading,
    ladders: list[Reading],
    phase: str,
    source: str | None,
    regime: Regime | None,
    index: IndexOptions,
) -> Peaks:
    """A hit that names an alkane is to be judged, so only rows without a match factor can be the table's markers."""
    names, scored = reading.column("name"), reading.column("match").notna()
    if reading.rows.reindex(columns=["name", "cas", "inchi", "inchikey", "smiles"]).isna().all(axis=None):
        message = (
            "It names no compounds. Name their column with --column name=HEADER; for bare peaks, use `rilib annotate`."
        )
        raise InputError(message, code="no_hits", file=reading.file)
    if reading.column("carbon").notna().any() or (scored.any() and names[~scored].notna().any()):
        try:
            return peaks_of(db, [reading], ladders, phase, source, regime, index, markers="unscored")
        except InputError as refusal:
            if refusal.code != "no_ladder":
                raise
    return peaks_of(db, [reading], ladders, phase, source, regime, index, markers="none")


def _verdicts(hits: pd.DataFrame, why_unknown: pd.Series, top: int | None) -> pd.DataFrame:
    best_first = hits[hits["fits"]].sort_values(["match", "error"], ascending=[False, True])
    surplus = hits.index.isin(best_first.index[best_first.groupby("peak_number").cumcount() >= (top or len(hits))])
    side = pd.Series(np.where(hits["delta"] > 0, "later", "earlier"), index=hits.index, dtype="str")
    cases = [
        (hits["ri"].isna(), OUTSIDE, hits["flags"]),
        (hits["library_ri"].isna(), NOT_IN_LIBRARY, "the compound " + why_unknown),
        (~hits["fits"], REJECTED, "the peak elutes " + side + " than the compound's window"),
        (surplus, REJECTED, f"it fits, but is not among the peak's best {top}"),
    ]
    conditions, verdicts, reasons = zip(*cases, strict=True)
    columns = {"verdict": np.select(conditions, verdicts, KEPT), "reason": np.select(conditions, reasons, "RI fits")}
    return pd.DataFrame(columns, index=hits.index)


def _write(hits: pd.DataFrame, kept_file: Path, all_file: Path) -> None:
    """GNPS's two tables, in its units: the cosine from 0 to 1, and seconds."""
    columns = {
        "#Scan#": hits["scan"],
        "CAS": hits["cas"],
        "Name": hits["name"],
        "Cosine": (hits["match"] / 1000).round(6),
        "INCHI": hits["inchi"],
        "ki_estimate": hits["ri"].round(2),
        "ki_average": hits["library_ri"].round(2),
        "TIC": hits["area"],
        "RT": (hits["rt_min"] * 60).round(4),
        "Error": hits["error"].round(6),
    }
    table = pd.DataFrame(columns)
    with ExitStack() as both:
        for path, part in ((kept_file, table[hits["verdict"] == KEPT]), (all_file, table)):
            text = delimited(list(columns), rows_of(part), "\t")
            both.enter_context(whole(path)).write_text(text, encoding="utf-8", newline="")


def _draw(hits: pd.DataFrame, peaks: Peaks, fits: list[HitFit], plot: PathLike) -> None:
    from rilib.charts import figure
    from rilib.charts import filter as chart

    figure.save(chart.draw(hits, [each.fit for each in fits], peaks.calibrations), plot)
