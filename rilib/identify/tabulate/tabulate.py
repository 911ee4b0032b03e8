"""`tabulate`: group a study's peaks, apply the analyst's edits, name each cluster, and total the areas."""

from pathlib import Path

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.names.spelling import is_identity
from rilib.chemistry.spectra import GOOD
from rilib.formats.output import table_suffix
from rilib.identify.annotate.aligning import align_runs
from rilib.identify.annotate.annotate import (
    about_comparison,
    evidence_for,
    in_the_running,
    library_findings,
    require_options,
)
from rilib.identify.annotate.naming import named
from rilib.identify.annotate.other_evidence import masses_disagree, masses_off
from rilib.identify.annotate.ranking import hits_of
from rilib.identify.hits import expected_for, match_hits
from rilib.identify.paper_table import is_identified, marks
from rilib.identify.tabulate import clusters as gathering
from rilib.identify.tabulate.edits import Edited, apply_edits, read_edits, reference
from rilib.identify.tabulate.samples import Study, read_study
from rilib.identify.tabulate.totals import leave_out, totals_in_words
from rilib.identify.tabulate.workbook import write_study
from rilib.indexing.peak_table import RI_DECIMALS
from rilib.indexing.raw_spectra import work_with
from rilib.model.doubts import settle
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.report import Report, Row, rows_of
from rilib.model.requests import TabulateRequest
from rilib.model.wording import counted
from rilib.retention.scales import units_per_alkane_unit
from rilib.store import compounds
from rilib.store.db import Db

_CLASS_PROPERTIES = ("class", "compound class", "chemical class")
_NEIGHBOURING = 5.0  # alkane units: rows this close, of which no sample has both, may be one compound

_OF_PEAK = "run_number rt_min rt2_s ri area name match spectrum mz is_marker flags line"
_OF_NAME = """
name library_ri tolerance delta identified_by rivals match analyte_id compound_id cas formula basis flagged disputed
"""
_PEAK_COLUMNS = "sample rt_min rt2_s ri area percent row name identified_by cluster left_out doubtful hit match line"
_ROW_COLUMNS = """
row cluster name ri ri_sd rt_min library_ri tolerance delta identified_by rivals match n_samples mean_percent class
analyte_id cas formula basis flagged disputed spectrum origin peak doubts confirmed recurring_unknown left_out
"""
_DECIMALS = {"ri": RI_DECIMALS, "rt_min": 6, "percent": 6, "mean_percent": 4, "match": 0}
_DECIMALS |= dict.fromkeys(["ri_sd", "library_ri", "tolerance", "delta", "drift"], 2)


def tabulate(db: Db, request: TabulateRequest) -> Report:
    """A row per peak, by sample and RI. The summary has the `table`, the clusters `left_out`, and the `samples`."""
    _require_options(request)
    writing = 0 if request.output is None else 14 if table_suffix(request.output) == ".xlsx" else 1
    with progress.stages("Tabulating", 6, 6, 2, writing):
        report = _tabulated(db, request)
        if request.output is not None:
            progress.stage("Writing the table")
            write_study(request.output, report)
            report.summary["output"] = str(request.output)
    return report


def _tabulated(db: Db, request: TabulateRequest) -> Report:
    progress.stage("Reading the runs", work_with(request.raw))
    edits = read_edits(request.edits) if request.edits else []
    study = read_study(db, request)
    given, comparison = study.peaks, study.peaks.comparison
    unit = units_per_alkane_unit(comparison.conditions.scale)
    expected, matched = match_hits(db, comparison, given.rows, expected_for(db, comparison))
    hits = hits_of(given.rows.join(matched))

    progress.stage("Grouping the peaks")
    peaks = gathering.clustered(_one_row_a_peak(study), hits, unit)
    findings = given.findings + gathering.drift_findings(peaks, unit)
    edited = apply_edits(peaks, edits, Path(request.edits or "").name)
    peaks, table = _clusters(peaks, edited)
    peaks, table, notes = leave_out(peaks, table, unit, request)
    findings += edited.findings + notes

    progress.stage(f"Naming {counted(len(table), 'row')}")
    table, aligned, notes = _with_names(db, study, peaks, table, hits, expected, request)
    table["doubts"] = _doubts(peaks, table, unit, request.trace)
    table["recurring_unknown"] = _recurring(peaks, table, study.samples)
    findings = settle(list(dict.fromkeys(findings + notes)), request.confirm)

    about = about_comparison(db, given, request, aligned)
    report = _report(study, peaks, table, about, request, findings)
    if request.plot is not None:
        _draw(peaks, table, f"{counted(len(study.samples), 'run')} on {about['phase']}", request)
    return report


def _require_options(request: TabulateRequest) -> None:
    require_options(request)
    for name, share in (("min_percent", request.min_percent), ("trace", request.trace)):
        if not 0 <= share <= 100:
            raise InputError(parameter(name) + f" is a percentage, from 0 to 100; not {share:g}.")
    if request.output is not None:
        table_suffix(request.output)


def _one_row_a_peak(study: Study) -> pd.DataFrame:
    """Each peak with its best `hit`, and the first area and spectrum that any of its hits has."""
    rows = study.peaks.rows
    peaks = rows.drop_duplicates("peak_number").set_index("peak_number")[_OF_PEAK.split()].rename_axis(None)
    peaks[["area", "spectrum"]] = rows.groupby("peak_number")[["area", "spectrum"]].first()
    if peaks["ri"].isna().all():
        message = "No peak has an RI. Check that the ladder is the right one, and that the times are in minutes."
        raise InputError(message, code="no_ri", findings=study.peaks.findings)
    return peaks.rename(columns={"name": "hit"}).join(study.samples[["sample", "blank"]], on="run_number")


def _clusters(peaks: pd.DataFrame, edited: Edited) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Number the clusters from 0, after the edits, and describe each.

    A peak `has_say` in that, unless it was dropped or is of a blank, and its cluster has other peaks.
    """
    keys, number = np.unique(edited.key, return_inverse=True)
    keys = keys[~np.isnan(keys)]
    peaks = peaks.assign(
        cluster=np.where(np.isnan(edited.key), np.nan, number),
        dropped=edited.is_dropped,
        doubtful=peaks["doubtful"].eq(True) & ~edited.is_placed,
    )
    standing = 2 * peaks["dropped"] + peaks["blank"]
    peaks["has_say"] = standing == standing.groupby(peaks["cluster"]).transform("min")
    own = peaks[peaks["has_say"]].astype({"cluster": int})
    alike = own.assign(position=own["ri"] - own["drift"]).groupby("cluster")
    table = alike[["ri", "position", "rt_min", "rt2_s", "mz"]].median()
    typical = own.loc[alike["unlikeness"].idxmin()]
    return peaks, table.assign(
        ri_sd=alike["ri"].std(),
        n_runs=alike.size(),
        is_marker=alike["is_marker"].mean() > 0.5,
        is_bleed=alike["is_bleed"].sum() > 0,
        spectrum=typical["spectrum"].array,
        origin=typical["flags"].astype("str").str.extract("(extrapolated|estimated|converted|transferred)")[0].array,
        peak=[reference(each) for each in rows_of(typical[["sample", "rt_min", "rt2_s", "ri"]])],
        stated=pd.array([edited.names.get(key) for key in keys], dtype="str"),
        confirmed=[key in edited.confirmed for key in keys],
        dropped=[key in edited.dropped_rows for key in keys],
    )


def _with_names(
    db: Db,
    study: Study,
    peaks: pd.DataFrame,
    table: pd.DataFrame,
    hits: pd.DataFrame,
    expected: pd.DataFrame,
    request: TabulateRequest,
) -> tuple[pd.DataFrame, list[Row], list[Finding]]:
    """Name the clusters as `annotate` names the peaks of one run. Bleed and blanks take no name by their RI."""
    comparison = study.peaks.comparison
    stated = table["stated"]
    _require_each_name_once(table)
    by_ri = (stated != "") & ~table["left_out"].isin(["bleed", "blank"])
    run = table[["rt_min", "rt2_s", "mz", "spectrum", "is_marker", "n_runs"]].reset_index(drop=True)
    run = run.assign(
        ri=table["ri" if request.align is False else "position"].where(by_ri),
        area=table["mean_percent"],
        run="the study",
        run_number=0,
        flags="",
        line=0,
        **{name: pd.Series(dtype="str") for name in ("file", "source", "scan")},
    )
    pooled = gathering.pooled_hits(hits, peaks["cluster"][peaks["has_say"]])
    typed = study.peaks.rows[:0].reindex(run.index).assign(name=stated.where(stated != ""), ri=run["ri"], line=0)
    expected, matched = match_hits(db, comparison, typed, expected)
    matched["candidate"] = (
        _as_listed(stated, run["ri"], expected).reindex(run.index).fillna(matched["candidate"]).astype(int)
    )
    pooled = _with_stated(pooled[~pooled["peak"].map(stated).eq("")], typed.join(matched).dropna(subset="name"))

    evidence, notes = evidence_for(db, comparison, run, pooled, expected, request)
    correction, aligned, more = align_runs(evidence, request.align)
    ranking = named(evidence, correction, top=1, fixed_window=request.window is not None)
    findings = notes + more + masses_disagree(masses_off(ranking), request.ppm)
    findings += library_findings(db, comparison, in_the_running(ranking))
    best = ranking[ranking["rank"] == 1].set_index("peak_number")
    passed_over = ranking[ranking["hit"].notna() & ranking["rank"].isna() & ~(ranking["match"] < GOOD)]
    passed_over = passed_over[~(passed_over["match"] <= passed_over["peak_number"].map(best["match"]))]
    table = table.join(best[[*_OF_NAME.split(), "contested_by"]])
    classes = compounds.property_of_each(db, _CLASS_PROPERTIES)
    table["class"] = table["compound_id"].map(classes)
    table["other_hit"] = passed_over.groupby("peak_number")["hit"].first()
    return table, aligned, findings


def _require_each_name_once(table: pd.DataFrame) -> None:
    """Refuse edits that give one compound's name to two rows."""
    stated = table["stated"]
    names = stated[table["left_out"].isna() & stated.notna() & (stated != "")]
    for name, rows in table["peak"].groupby(names.str.casefold()):
        if len(rows) > 1 and is_identity(str(name)):
            message = f"Your edits name more than one row {name!r}: those of {' and '.join(rows)}."
            raise InputError(message + " Fuse them, or give them different names.", code="bad_edit")


def _as_listed(stated: pd.Series, ri: pd.Series, expected: pd.DataFrame) -> pd.Series:
    """The candidate for each name that is the library's own, such as "Unknown 1300", which no look-up would find."""
    asked = pd.DataFrame({"name": stated, "ri": ri}).dropna().reset_index(names="cluster")
    pairs = asked.merge(expected[["name", "library_ri"]].astype({"name": "str"}).reset_index(names="candidate"))
    nearest_first = pairs.take(np.argsort((pairs["ri"] - pairs["library_ri"]).abs().to_numpy(), kind="stable"))
    return nearest_first.drop_duplicates("cluster").set_index("cluster")["candidate"]


def _with_stated(hits: pd.DataFrame, typed: pd.DataFrame) -> pd.DataFrame:
    """Add the analyst's names to the hits. A hit of the same compound gives the name its match factor."""
    stated = typed[["candidate", "matched_by", "line"]].assign(peak=typed.index, hit=typed["name"], stated=True)
    both = pd.concat([stated, hits.assign(stated=False)], ignore_index=True)
    same = [both["peak"], gathering.identities(both)]
    both["match"] = both["match"].groupby(same).transform("max")
    return both[both.groupby(same).cumcount() == 0].drop(columns="identity")


def _doubts(peaks: pd.DataFrame, table: pd.DataFrame, unit: float, trace: float) -> list[str | None]:
    """Why the analyst should look at each row, in words. A confirmed row needs no second look, nor does a trace."""
    counted_peaks = peaks[peaks["row"].notna()]
    matters = ~(counted_peaks["percent"] < trace)
    misplaced = (counted_peaks["doubtful"] & matters).groupby(counted_peaks["cluster"]).sum()
    is_above_trace = matters.groupby(counted_peaks["cluster"]).any()
    runs = counted_peaks.groupby("cluster")["run_number"].agg(set)
    doubled = counted_peaks.groupby("cluster").size() - runs.map(len)
    doubts = []
    for cluster, row in zip(table.index, rows_of(table), strict=True):
        words = []
        if row["row"] and not row["confirmed"]:
            words += [f"it may be {row['rivals']}"] if row["rivals"] else []
            words += [f"its peaks' hits say {row['other_hit']}"] if row["other_hit"] else []
            words += [f"the row at {row['contested_by']:.0f} fits this name too"] if row["contested_by"] else []
            words += marks(row)
            if misplaced[cluster] and row["n_samples"] > 1:
                words.append(f"{counted(misplaced[cluster], 'peak')} may belong elsewhere")
            for other in (cluster - 1, cluster + 1):
                if other not in runs.index or runs[other] & runs[cluster] or not is_above_trace[[cluster, other]].all():
                    continue
                if abs(table["position"][other] - row["position"]) < _NEIGHBOURING * unit:
                    words.append(f"it may be one with row {table['row'][other]}: no sample has both")
        if row["row"] and doubled[cluster]:
            words.append(f"{counted(doubled[cluster], 'peak is', 'peaks are')} added to another of the same sample")
        doubts.append("; ".join(words) or None)
    return doubts


def _recurring(peaks: pd.DataFrame, table: pd.DataFrame, samples: pd.DataFrame) -> pd.Series:
    """Which rows are unknowns that two samples or more have, and half of the samples of some group."""
    group = samples["group"][~samples["blank"]].fillna("")
    held = peaks.loc[peaks["row"].notna(), ["cluster", "run_number"]].drop_duplicates()
    counts = held.groupby(["cluster", held["run_number"].map(group).rename("group")]).size()
    share = counts.div(group.value_counts(), level="group").groupby("cluster").max().reindex(table.index)
    is_unknown = np.array([not is_identified(row) for row in rows_of(table[["name"]])])
    return (share >= 0.5) & (table["n_samples"] > 1) & is_unknown


def _report(
    study: Study,
    peaks: pd.DataFrame,
    table: pd.DataFrame,
    about: Row,
    request: TabulateRequest,
    findings: list[Finding],
) -> Report:
    names = table[["name", "identified_by"]].reindex(peaks["cluster"]).set_axis(peaks.index)
    peaks = peaks.join(names.mask(peaks["dropped"], axis="index"))
    listed = [name for name in _PEAK_COLUMNS.split() if name not in ("rt2_s", "hit", "match") or peaks[name].count()]
    rows = peaks[listed].assign(cluster=peaks["cluster"] + 1).round(_DECIMALS).astype({"cluster": "Int64"})
    described = table.assign(cluster=table.index + 1).astype({"analyte_id": "Int64"})[_ROW_COLUMNS.split()]
    every = rows_of(described.round(_DECIMALS))
    in_table = [row for row in every if row["row"]]

    by_run = peaks.groupby("run_number")
    samples = study.samples.assign(
        peaks=by_run.size(), total_area=by_run["total_area"].first(), drift=by_run["drift"].median()
    )
    samples = samples.sort_values("line", kind="stable").drop(columns="line").round(_DECIMALS)
    if doubtful := sum(bool(row["doubts"]) for row in in_table):
        message = f"{counted(doubtful, 'row is', 'rows are')} worth a look; each says why."
        findings = [
            *findings,
            Finding("info", "doubtful_rows", message + advice(" ", parameter("edits"), " keeps your word on them.")),
        ]
    summary = {
        "runs": len(samples),
        "peaks": len(peaks),
        "rows": len(in_table),
        "named": sum(map(is_identified, in_table)),
        **about,
        "caption": f"{about['caption']} {totals_in_words(peaks, request)}",
        "trace": request.trace,
        "table": in_table,
        "left_out": [row for row in every if not row["row"]],
        "samples": rows_of(samples),
    }
    return Report(summary, rows_of(rows), findings)


def _draw(peaks: pd.DataFrame, table: pd.DataFrame, title: str, request: TabulateRequest) -> None:
    from rilib.charts import figure, study

    figure.save(study.draw_study(peaks, table, title), request.plot or "")
