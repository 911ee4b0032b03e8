"""`annotate`: ranked candidates for every peak of a run, each with its reason in words."""

import math
from typing import Any

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.spectra import CONFIDENT, FAR, REJECT
from rilib.files import paths
from rilib.formats import registry
from rilib.formats.reading import Reading
from rilib.identify.annotate.aligning import align_runs
from rilib.identify.annotate.answer import Answer
from rilib.identify.annotate.naming import named
from rilib.identify.annotate.other_evidence import masses_disagree, masses_off, other_evidence
from rilib.identify.annotate.ranking import Evidence, hits_of, in_batches
from rilib.identify.cautions import MARKS, assumed_windows, cautions, disputes
from rilib.identify.hits import NO_CANDIDATE, expected_for, match_hits, why_no_candidate
from rilib.identify.paper_table import caption
from rilib.identify.peaks import Peaks, peaks_of, require_top
from rilib.identify.search import require_window, why_empty
from rilib.indexing.ladders.ladder_files import read_ladder_files
from rilib.indexing.raw_spectra import with_spectra, work_with
from rilib.model.conditions import Conditions
from rilib.model.doubts import settle
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import PathLike
from rilib.model.report import LongReport, Report, Row, rows_of
from rilib.model.requests import AnnotateRequest, NamingRequest
from rilib.model.wording import first_few
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.groups import Floats
from rilib.stats.plausibility import EDGE
from rilib.store import settings
from rilib.store.comparison import Comparison, phase_or_that_of
from rilib.store.db import Db
from rilib.store.upkeep import last_changed

# Compounds that many sources report are the ones most often met, so they cause most misses: they get more room.
_WELL_ATTESTED = 5  # sources
_WIDER = 1.5  # times the tolerance; docs/validation.md has what it gains
_WORTH_A_CAUTION = 0.05  # score: the findings name no less likely candidate, though its row has the marks

_OF_FIRST_ROW = ["ri", "area", "candidates", "rank", "name", "delta", "tolerance", "confidence"]

_IN_TOLERANCE = "RI within its tolerance"
_IN_WINDOW = "RI just outside its tolerance, within the window"
_MOST_ISOMERS = 5  # named in one reason


def annotate(db: Db, request: AnnotateRequest) -> Report:
    """A row per peak and candidate: peaks in the input's order, and each peak's best first.

    A row without a `rank` is a rejected candidate, a hit that does not name the peak and that the RI contradicts or
    cannot test, or belongs to a peak that gets no name.
    Columns for what the input lacks, such as `cosine` and `ppm`, are left out.
    """
    given_paths = progress.each(paths(request.peaks), "Reading the peak tables")
    readings = [registry.read(path, request.read, request.index.scale) for path in given_paths]
    ladders = read_ladder_files(paths(request.ladder), request.read, request.index)
    return annotate_readings(db, readings, ladders, request)


@progress.stages("Annotating", 1, 1, 4)
def annotate_readings(db: Db, readings: list[Reading], ladders: list[Reading], request: AnnotateRequest) -> Report:
    """Annotate peaks and ladders that have been read already. They stand in for the request's files."""
    require_options(request)
    if not readings:
        raise InputError("Give at least one peak table.")
    progress.stage("Computing retention indices", work_with(request.raw))
    raw = with_spectra(readings, ladders, paths(request.raw))
    given = peaks_of(db, raw.readings, ladders, request)
    comparison, conditions = given.comparison, given.comparison.conditions
    findings = given.findings + raw.findings
    expected = expected_for(db, comparison)
    if expected.empty:
        findings.append(Finding("warning", "nothing_to_compare", why_empty(db, comparison)))
    expected, matched = match_hits(db, comparison, given.rows, expected)
    peaks = given.rows.drop_duplicates("peak_number").reset_index(drop=True)
    evidence, notes = evidence_for(db, comparison, peaks, hits_of(given.rows.join(matched)), expected, request)
    findings += notes

    progress.stage("Aligning")
    correction, aligned, notes = align_runs(evidence, request.align)
    findings += notes
    progress.stage("Ranking the candidates")
    about, runs = about_comparison(db, given, request, aligned), int(given.rows["run_number"].nunique())
    needless = {"file": len(readings) == 1, "run": runs == 1, "correction": not (aligned or request.align)}
    answer, of_peaks, of_likely = Answer({name for name in needless if needless[name]}), [], []
    for table in in_batches(named, evidence, correction, top=request.top, fixed_window=request.window is not None):
        why = reasons(table, evidence.expected, conditions)
        answer.add(table.assign(reason=why, library_version=about["library_version"]))
        of_peaks.append(_by_peak(table))
        of_likely.append(in_the_running(table))
    by_peak, likely = pd.concat(of_peaks), pd.concat(of_likely).drop_duplicates()

    findings += masses_disagree(by_peak["masses_off"], request.ppm)
    if request.window is None:
        findings += _unlike_search(by_peak, request.top)
    findings = settle(findings + library_findings(db, comparison, likely), request.confirm)
    if request.plot is not None:
        _draw(by_peak.reset_index(), f"Candidates on {conditions.phase_family}", request.plot)
    best = by_peak[by_peak["rank"] == 1]
    summary = {
        "peaks": len(evidence.peaks),
        "runs": runs if runs > 1 else None,
        "with_candidates": len(best),
        "confident": int(best["confidence"].isin(CONFIDENT).sum()),
        "without_ri": int(evidence.peaks["ri"].isna().sum()),
        **about,
        "windows": assumed_windows(rows_of(likely[MARKS].drop_duplicates())) if request.window is None else None,
    }
    return LongReport(summary, answer, findings)


def _by_peak(table: pd.DataFrame) -> pd.DataFrame:
    """Each peak's first row, with `masses_off` and two counts of its rows: `in_window`, and `only_in_wider` ones."""
    inside, peak = table["within"].eq(True), table["peak_number"]
    wider = inside & (table["n_sources"] >= _WELL_ATTESTED) & (table["delta"].abs() > table["tolerance"] + EDGE)
    first = table.drop_duplicates("peak_number").set_index("peak_number")[_OF_FIRST_ROW]
    return first.assign(
        masses_off=masses_off(table), in_window=inside.groupby(peak).sum(), only_in_wider=wider.groupby(peak).sum()
    )


def about_comparison(db: Db, given: Peaks, request: NamingRequest, aligned: list[Row]) -> Row:
    """What a summary says of how the RIs came about and what they were compared with, and the same as a `caption`."""
    about = {
        "phase": phase_or_that_of(db, request.phase, request.method),
        **given.comparison.conditions.as_row(),
        **given.comparison.whose(),
        "window": request.window,
        "library_version": library_version(db),
        "alignments": aligned,
    }
    return about | {"caption": caption(about, given.calibrations)}


def library_findings(db: Db, comparison: Comparison, likely: pd.DataFrame) -> list[Finding]:
    """What must be said of the library's values for the candidates that are `in_the_running`."""
    listed = rows_of(likely)
    return cautions(comparison, listed) + disputes(db, comparison, listed)


def in_the_running(table: pd.DataFrame) -> pd.DataFrame:
    """The likely candidates in a table of `named`, each once, with their marks."""
    likely = (table["rank"] == 1) | (table["score"] >= _WORTH_A_CAUTION) | table["hit"].notna()
    return table.loc[likely, ["name", "analyte_id", *MARKS]].drop_duplicates()


def library_version(db: Db) -> str:
    """What to cite: a release's version, or else when a working library last changed."""
    name = settings.get(db, "about", {}).get("name")
    if release := settings.get(db, "release"):
        return f"{name or 'release'} {release['version']}"
    last = last_changed(db)
    state = f"unpublished, as of {last[:16].replace('T', ' ')} UTC" if last else "unpublished, empty"
    stale = "with a stale consensus" if settings.consensus_state(db) == "stale" else None
    return ", ".join(filter(None, [name, state, stale]))


def require_options(request: NamingRequest) -> None:
    if not 0 < request.ppm < math.inf:
        raise InputError(parameter("ppm") + f" must be a number above 0, such as 5; not {request.ppm:g}.")
    require_window(request.window)
    require_top(request.top if isinstance(request, AnnotateRequest) else None)


def evidence_for(
    db: Db,
    comparison: Comparison,
    peaks: pd.DataFrame,
    hits: pd.DataFrame,
    expected: pd.DataFrame,
    request: NamingRequest,
) -> tuple[Evidence, list[Finding]]:
    """Give each analyte its window, and add what the peaks have besides RIs and hits."""
    unit = units_per_alkane_unit(comparison.conditions.scale)
    expected = expected.assign(window=_windows(expected, peaks, request, unit))
    other, unused = other_evidence(db, comparison, peaks, request)
    return Evidence(peaks, hits, other, expected, unit), unused


def _windows(expected: pd.DataFrame, peaks: pd.DataFrame, request: NamingRequest, unit: float) -> pd.Series | float:
    """Each candidate's half-width. Peaks of two-dimensional GC get a minimum width, unless their source is named."""
    if request.window is not None:
        return float(request.window)
    windows = expected["tolerance"] * np.where(expected["n_sources"] >= _WELL_ATTESTED, _WIDER, 1)
    if request.source is None and peaks["rt2_s"].notna().any():
        return windows.clip(lower=FAR * unit)
    return windows


def _unlike_search(by_peak: pd.DataFrame, top: int | None) -> list[Finding]:
    """Say where the lists differ from those that `search` gives for the same RIs."""
    inside, findings = by_peak[by_peak["in_window"] > 0], []
    if wider := int(inside["only_in_wider"].sum()):
        message = (
            f"Listed although the RI is outside their tolerance: {wider:,} of the candidates. Unlike a search, "
            f"this gives a compound with {_WELL_ATTESTED} sources or more a window of {_WIDER:g} times its tolerance."
        )
        findings.append(Finding("info", "wider_windows", message))
    fitting = inside["candidates"]
    left_out = fitting - inside["in_window"]
    if top is None and left_out.any():
        counts = f"{left_out.sum():,} in all, on {(left_out > 0).sum():,} of the peaks"
        remedy = advice(" ", parameter("top", fitting.max()), " lists all that fit.")
        message = f"The least likely candidates are not listed: {counts}." + remedy
        findings.append(Finding("info", "lists_shortened", message))
    return findings


def _draw(table: pd.DataFrame, title: str, plot: PathLike) -> None:
    from rilib.charts import figure
    from rilib.charts import identification as chart

    figure.save(chart.draw_candidates(table, title), plot)


def reasons(table: pd.DataFrame, expected: pd.DataFrame, conditions: Conditions) -> pd.Series:
    """Say why each row of `named` is listed. Each step overwrites the rows that it has more to say about."""
    distance, is_hit = table["delta"].abs(), table["hit"].notna()
    only_in_window = (distance > table["tolerance"] + EDGE) & table["within"].eq(True)
    text = pd.Series(np.where(only_in_window, _IN_WINDOW, _IN_TOLERANCE), index=table.index, dtype=object)

    compared = table.filter(["cosine", "ppm", "rt2_delta_s"]).notna().any(axis="columns")
    has_more = distance.notna() & (is_hit | table["isomer"].eq(True) | compared)
    rows = table[has_more].to_dict("records")
    text[has_more] = [_in_full(row, on_ri) for row, on_ri in zip(rows, text[has_more], strict=True)]

    no_candidate = table["candidate"] == NO_CANDIDATE
    unknown_hit = no_candidate & is_hit
    text[unknown_hit] = "the hit " + why_no_candidate(table["matched_by"][unknown_hit], conditions)
    bare = no_candidate & ~is_hit & table["ri"].notna()
    corrected = (table["ri"] - table["correction"])[bare].to_numpy(float)
    text[bare] = _nearest(corrected, expected[expected["n_sources"] > 0])

    for column, words in (
        ("named_instead", "it names the peak at {:.1f}"),
        ("contested_by", "the peak at {:.1f} fits it too"),
    ):
        other = table[column].dropna()
        text[other.index] += "; " + other.map(words.format).astype(object)

    flags = table["flags"].astype(object)
    flagged, no_ri = flags != "", table["ri"].isna()
    text[flagged] = text[flagged] + "; " + flags[flagged]
    text[no_ri] = "no RI: " + flags[no_ri]
    return text


def _in_full(row: dict[Any, Any], on_ri: str) -> str:
    """The reason for a row that has a hit or other evidence. `on_ri` is what to say if its RI fits."""
    clauses = []
    if pd.notna(row["hit"]):
        clauses.append("the peak's hit" + (f", match {row['match']:.0f}" if pd.notna(row["match"]) else ""))
    elif row["isomer"]:
        clauses.append("an isomer of the hit")
    if row["within"]:
        clauses.append(on_ri)
    elif row["admitted"]:
        clauses.append("RI outside its window, but near enough for the confidence table")
    else:
        clauses.append(f"the RI contradicts it, by {row['delta']:+.0f}")
    if isinstance(isomers := row["isomers"], list):
        clauses.append(f"isomers that fit: {first_few(isomers, _MOST_ISOMERS)}")
    if pd.notna(row.get("cosine")):
        clauses.append(f"spectrum {row['cosine']:.0f}")
    if pd.notna(row.get("ppm")):
        clauses.append("the mass does not fit" if row["ppm_off"] else f"{row['ion']} at {row['ppm']:+.1f} ppm")
    if pd.notna(row.get("rt2_delta_s")):
        clauses.append(f"second time {'does not fit' if row['rt2_delta_s_off'] else 'fits'}")
    if row["admitted"] and row["confidence"] == REJECT:
        clauses.append("rejected")
    return "; ".join(clauses)


def _nearest(ri: Floats, expected: pd.DataFrame) -> list[str]:
    """The reason for each peak that no window holds, which names the nearest compound."""
    if not len(ri):
        return []
    if expected.empty:
        return ["no candidate: the library has no values to compare with"] * len(ri)
    expected = expected.sort_values("library_ri")
    centres = expected["library_ri"].to_numpy()
    midpoints = (centres[1:] + centres[:-1]) / 2
    nearest = expected.take(np.searchsorted(midpoints, ri))
    return [
        f"no candidate: the nearest is {name}, at {centre:.1f} ± {tolerance:.1f}"
        for name, centre, tolerance in nearest[["name", "library_ri", "tolerance"]].itertuples(index=False)
    ]
