"""`filter`: keeping the spectral hits whose compound elutes where the peak does. It reads and writes GNPS's tables."""

import math
import re
from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.spectra import GOOD
from rilib.files import paths, whole
from rilib.formats import registry
from rilib.formats.output import delimited
from rilib.formats.reading import Reading
from rilib.identify.cautions import MARKS, assumed_windows, cautions, disputes
from rilib.identify.hits import IDENTIFYING_COLUMNS, expected_for, lies, likely_cause, match_hits, why_no_candidate
from rilib.identify.peaks import Peaks, peaks_of, require_top, states_ris
from rilib.identify.ris_from_hits import RunFit, fit_runs
from rilib.indexing.ladders.ladder_files import read_ladder_files
from rilib.indexing.peak_table import RI_DECIMALS
from rilib.model.conditions import Conditions
from rilib.model.doubts import Choice, doubt, settle
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command, parameter
from rilib.model.options import PathLike
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import FilterRequest
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats import alignment
from rilib.stats.plausibility import EDGE
from rilib.store.comparison import Comparison
from rilib.store.db import Db

VERDICTS = KEPT, REJECTED, NOT_IN_LIBRARY, OUTSIDE = "kept", "rejected", "not_in_library", "outside_calibration"

_COLUMNS = """
line run scan name cas match rt_min ri library_ri delta error window verdict reason flags
library_name analyte_id n_sources matched_by temperature_c basis ri_from assumed flagged disputed
"""
_DECIMALS = {"match": 3, "rt_min": 6, "ri": RI_DECIMALS, "library_ri": 2, "delta": 2, "error": 6, "window": 2}
_TOLERANCE = re.compile(r"\s*(?P<number>\d+(?:[.,]\d*)?|[.,]\d+)\s*(?P<per_cent>%?)\s*")

_KEPT_FILE, _ALL_FILE = "output.tsv", "nonfiltered.tsv"


class _Tolerance(NamedTuple):
    """A half-width that the user gives: in index units, or as a share of the library's RI."""

    units: float = 0.0
    share: float = 0.0


@progress.stages("Filtering", 1, 3, 1, 1)
def filter_hits(db: Db, request: FilterRequest) -> Report:
    """Give each hit a verdict, in the file's order. `error` is GNPS's: |ri - library_ri| / library_ri."""
    tolerance = None if request.tolerance is None else _read_tolerance(request.tolerance)
    require_top(request.top)
    files = _gnps_files(request)
    progress.stage("Reading the hits")
    reading = registry.read(request.hits, request.read, request.index.scale)
    peaks = _peaks(db, reading, request)
    progress.stage("Looking up the hits")
    hits, fits, findings = _with_library_values(db, peaks), list[RunFit](), list(peaks.findings)
    progress.stage("Comparing the indices")
    if peaks.calibrations or states_ris(reading):
        ri_from = "a ladder" if peaks.calibrations else "the file"
        findings += _unused_options(request)
    else:
        ri_from = "a fit to the hits"
        hits, fits, notes = fit_runs(hits, peaks, request)
        findings += notes
        # Only now can a hit be given the nearest of its compound's values.
        estimated = peaks.rows.assign(**dict(hits[["ri", "half_width", "flags"]]))
        hits = _with_library_values(db, replace(peaks, rows=estimated))

    hits = _compared(hits, tolerance)
    findings += _shifted_runs(hits, peaks.comparison.conditions) + _several_temperatures(hits, peaks.comparison)
    hits = hits.join(_verdicts(hits, peaks.comparison.conditions, request.top))
    counts = Counter(hits["verdict"].tolist())
    findings += _not_judged(counts, reading.file, writes_files=bool(files))
    compared = rows_of(hits[["analyte_id", *MARKS]].assign(name=hits["library_name"]).drop_duplicates())
    findings += cautions(peaks.comparison, compared) + disputes(db, peaks.comparison, compared)
    findings = settle(findings, request.confirm)
    progress.stage("Listing the verdicts")
    if request.plot is not None:
        _draw(hits, peaks, fits, request.plot)
    if files:
        _write_gnps_tables(hits, hits["verdict"] == KEPT, *files)
    summary = {
        "hits": len(hits),
        **{verdict: counts[verdict] for verdict in VERDICTS},
        "phase_family": peaks.comparison.phase_family,
        **peaks.comparison.whose(),
        "ri_from": ri_from,
        "tolerance": "each compound's own" if request.tolerance is None else request.tolerance,
        "windows": assumed_windows(compared) if tolerance is None else None,
        "fits": [fit.as_row() for fit in fits],
        "files": [str(file) for file in files],
    }
    return Report(summary, _rows(hits), findings)


def _read_tolerance(given: float | str) -> _Tolerance:
    found = _TOLERANCE.fullmatch(str(given))
    number = float(found["number"].replace(",", ".")) if found else 0.0
    if not found or not 0 < number < math.inf:
        wrong = f" is in index units, such as 15, or in per cent, such as 10%; not {given!r}."
        raise InputError(parameter("tolerance") + wrong)
    if found["per_cent"]:
        return _Tolerance(share=number / 100)
    if number < 1:
        wrong = f" is less than one index unit. For a share, write {100 * number:g}%."
        raise InputError(parameter("tolerance", f"{number:g}") + wrong)
    return _Tolerance(units=number)


def _peaks(db: Db, reading: Reading, request: FilterRequest) -> Peaks:
    """The hits with their RIs.

    Only rows without a match factor can be markers, since a hit on an alkane is to be judged.
    """
    ladders = read_ladder_files(paths(request.ladder), request.read, request.index)
    if reading.rows.reindex(columns=IDENTIFYING_COLUMNS).isna().all(axis=None):
        remedy = " Name their column with " + parameter("column", "name=HEADER")
        remedy += "; for bare peaks, use " + command("annotate") + "."
        raise InputError("It names no compounds." + advice(remedy), code="no_hits", file=reading.file)
    scored = reading.column("match").notna()
    some_named_without_score = scored.any() and reading.column("name")[~scored].notna().any()
    if reading.column("carbon").notna().any() or some_named_without_score:
        try:
            return peaks_of(db, [reading], ladders, request, markers="unscored")
        except InputError as refusal:
            if refusal.code != "no_ladder":
                raise
    return peaks_of(db, [reading], ladders, request, markers="none")


def _with_library_values(db: Db, peaks: Peaks) -> pd.DataFrame:
    """The rows of the peaks, with `matched_by library_ri tolerance library_name analyte_id n_sources` and the MARKS."""
    expected, matched = match_hits(db, peaks.comparison, peaks.rows, expected_for(db, peaks.comparison))
    values = expected[["library_ri", "tolerance", "name", "analyte_id", "n_sources", *MARKS]]
    values = values.rename(columns={"name": "library_name"}).reindex(matched["candidate"]).set_axis(matched.index)
    hits = peaks.rows.drop(columns="library_ri").join([matched, values])
    return hits.assign(name=hits["name"].fillna(hits["library_name"].astype("str")))


def _unused_options(request: FilterRequest) -> list[Finding]:
    if not request.degree and request.min_match is None:
        return []
    options = parameter("degree") + " and " + parameter("min_match")
    message = options + " were not used: they belong to the fit that stands in for a ladder."
    return [Finding("warning", "unused_option", message)]


def _compared(hits: pd.DataFrame, tolerance: _Tolerance | None) -> pd.DataFrame:
    """Add `window`, `delta`, `error` and `fits`. The `half_width` of an RI from a fit widens the compound's window."""
    window = hits["tolerance"].to_numpy(float)
    if tolerance is not None:
        window = tolerance.units + tolerance.share * hits["library_ri"].to_numpy(float)
    elif "half_width" in hits:
        window = np.hypot(window, hits["half_width"].to_numpy(float))
    edge = -EDGE if tolerance is not None and tolerance.share else EDGE  # GNPS keeps only what is under its per cent
    delta = hits["ri"] - hits["library_ri"]
    return hits.assign(
        window=window, delta=delta, error=delta.abs() / hits["library_ri"], fits=delta.abs() <= window + edge
    )


def _verdicts(hits: pd.DataFrame, conditions: Conditions, top: int | None) -> pd.DataFrame:
    """Each hit's `verdict` and `reason`, from the first case that applies."""
    best_first = hits[hits["fits"]].sort_values(["match", "error"], ascending=[False, True])
    better_hits = best_first.groupby("peak_number").cumcount()
    surplus = hits.index.isin(best_first.index[better_hits >= (top or len(hits))])
    side = pd.Series(np.where(hits["delta"] > 0, "later", "earlier"), index=hits.index, dtype="str")
    cases = [
        (hits["ri"].isna(), OUTSIDE, hits["flags"]),
        (hits["library_ri"].isna(), NOT_IN_LIBRARY, "the compound " + why_no_candidate(hits["matched_by"], conditions)),
        (~hits["fits"], REJECTED, "the peak elutes " + side + " than the compound's window"),
        (surplus, REJECTED, f"it fits, but is not among the peak's best {top}"),
    ]
    applies, verdicts, reasons = zip(*cases, strict=True)
    columns = {"verdict": np.select(applies, verdicts, KEPT), "reason": np.select(applies, reasons, "RI fits")}
    return pd.DataFrame(columns, index=hits.index)


def _shifted_runs(hits: pd.DataFrame, conditions: Conditions) -> list[Finding]:
    """A doubt for each run whose best hits agree on a shift that would get them rejected."""
    good = hits[~(hits["match"] < GOOD) & hits["disputed"].ne(True).fillna(True)].dropna(subset="delta")
    good = good[good["matched_by"] != "definition"]  # the spectra of n-alkanes are much alike
    best = good.sort_values("match", ascending=False, kind="stable").drop_duplicates("peak_number")
    unit, findings = units_per_alkane_unit(conditions.scale), list[Finding]()
    for _, run in best.groupby("run_number"):
        shift = alignment.shown_shift(run["library_ri"], run["delta"], run["window"], unit)
        shift = shift or alignment.scattered_shift(run["library_ri"], run["delta"], unit)
        if shift is None or abs(shift) <= run["window"].median():
            continue
        evidence = lies(run["run"].iloc[0], shift) + " by its best hits, so right ones would be rejected."
        if alignment.is_gross(shift, unit):
            findings.append(doubt("shifted_run", f"{evidence} {likely_cause(shift, unit)}"))
        else:
            wider = math.ceil(abs(shift) + run["window"].median())
            findings.append(doubt("shifted_run", evidence, Choice.of(f"Keep hits within ± {wider}", tolerance=wider)))
    return findings


def _several_temperatures(hits: pd.DataFrame, comparison: Comparison) -> list[Finding]:
    """A doubt if no temperature was given and the library has several, since a hit that fits at any is kept."""
    temperatures = sorted(hits["temperature_c"].dropna().unique())
    if not comparison.at_every_temperature or len(temperatures) < 2:
        return []
    evidence = "The library has these compounds at several temperatures, and an isothermal RI holds at its own only."
    choices = (Choice.of(f"The oven was at {each:g} °C", temperature=f"{each:g}") for each in temperatures)
    return [doubt("which_temperature", evidence, *choices, as_read="Keep a hit that fits at any temperature")]


def _not_judged(counts: Counter[str], file: str, *, writes_files: bool) -> list[Finding]:
    """Say how many hits have no library RI. If that is all of them, GNPS's tables would mislead, which is a doubt."""
    if not counts[NOT_IN_LIBRARY]:
        return []
    message = f"{counts[NOT_IN_LIBRARY]:,} of {counts.total():,} hits have no library RI to be judged by."
    if counts[KEPT] or counts[REJECTED]:
        return [Finding("info", NOT_IN_LIBRARY, message, file)]
    if writes_files:  # GNPS's tables have no verdicts, so these hits would pass for rejected
        evidence = message + " So none was judged, and the table of kept hits would be empty. The phase may be wrong."
        return [doubt(NOT_IN_LIBRARY, evidence, as_read="Write it all the same", file=file)]
    options = parameter("phase") + " and " + parameter("db")
    message += " So none was judged: check " + options + ", or import values for these compounds."
    return [Finding("warning", NOT_IN_LIBRARY, message, file)]


def _rows(hits: pd.DataFrame) -> list[Row]:
    table = hits[_COLUMNS.split()].round(_DECIMALS).astype({"n_sources": "Int64"})
    table["delta"] += 0.0  # no -0.0
    several_runs = hits["run_number"].any()
    return rows_of(table if several_runs else table.assign(run=None))


def _draw(hits: pd.DataFrame, peaks: Peaks, fits: list[RunFit], plot: PathLike) -> None:
    from rilib.charts import figure
    from rilib.charts import identification as chart

    figure.save(chart.draw_verdicts(hits, [each.fit for each in fits], peaks.calibrations), plot)


def _gnps_files(request: FilterRequest) -> list[Path]:
    """The paths for the table of kept hits and for that of all hits; none if the request names no folder."""
    if request.out_dir is None:
        return []
    folder, option = Path(request.out_dir), parameter("out_dir")
    if folder.is_file():
        message = "This is a file." + advice(" Give ", option, " the name of a folder.")
        raise InputError(message, file=str(request.out_dir))
    files = [folder / _KEPT_FILE, folder / _ALL_FILE]
    inputs = {path.resolve() for path in (Path(request.hits), *paths(request.ladder))}
    if any(file.resolve() in inputs for file in files):
        message = "The result would overwrite an input file." + advice(" Give another ", option, ".")
        raise InputError(message, file=str(request.out_dir))
    return files


def _write_gnps_tables(hits: pd.DataFrame, kept: pd.Series, kept_file: Path, all_file: Path) -> None:
    """Write the two tables of GNPS's own RI filter, in its units: the cosine from 0 to 1, and seconds."""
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
    with ExitStack() as both:  # neither file appears before both are written
        for path, rows in ((kept_file, table[kept]), (all_file, table)):
            text = delimited(list(columns), rows_of(rows), "\t")
            both.enter_context(whole(path)).write_text(text, encoding="utf-8", newline="")
