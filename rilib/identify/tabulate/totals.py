"""Which peaks count towards a sample's total area, and which clusters become rows of the table.

Every peak is in a row or says why it is `left_out`. Only rare and trace peaks have no row and still count.
"""

import numpy as np
import pandas as pd

from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding
from rilib.model.requests import TabulateRequest
from rilib.model.wording import first_few, lines_in_words

# A blank may hold a little of the last sample. So a cluster is a contaminant only if no sample has ten times the
# blanks' largest area of it; in any other, only the peaks of up to three times that area are.
_ABOVE_BLANK, _AT_BLANK = 10, 3
_SAME_PLACE = 6.0  # alkane units: a blank has too few peaks to show a larger drift
_MUCH = 20.0  # per cent of a sample's area: if so much is left out, the user is told
_IN_CAPTION = {
    "blank": "peaks that the blanks have too",
    "bleed": "siloxane bleed",
    "ladder marker": "the ladder's markers",
    "dropped": "peaks that the analyst dropped",
    "no RI": "peaks without an RI",
}


def leave_out(
    peaks: pd.DataFrame, table: pd.DataFrame, unit: float, request: TabulateRequest
) -> tuple[pd.DataFrame, pd.DataFrame, list[Finding]]:
    """Add `row` and `left_out` to both; `percent` and `total_area` to the peaks; and `n_samples` and `mean_percent`."""
    cluster, area = peaks["cluster"], peaks["area"].where(peaks["area"] >= 0)
    of_sample = ~peaks["blank"] & ~peaks["dropped"]
    of_blank = (
        peaks["blank"] & ~peaks["dropped"] & ((peaks["ri"] - cluster.map(table["ri"])).abs() <= _SAME_PLACE * unit)
    )
    in_blank = area.fillna(np.inf).where(of_blank).groupby(cluster).max().reindex(table.index)
    largest = area.fillna(0).where(of_sample).groupby(cluster).max().reindex(table.index)
    unasked = ~table["confirmed"]
    reason = _first(
        {
            "dropped": table["dropped"] | (largest.isna() & in_blank.isna()),
            "bleed": table["is_bleed"] & unasked,
            "blank": largest.isna() | ((largest <= _ABOVE_BLANK * in_blank) & unasked),
            "ladder marker": table["is_marker"] & unasked & request.without_markers,
        }
    )
    left_out = _first(
        {
            "blank run": peaks["blank"],
            "no RI": cluster.isna(),
            "dropped": peaks["dropped"],
            "blank": (area <= _AT_BLANK * cluster.map(in_blank[unasked])) & cluster.map(reason).isna(),
        }
    ).fillna(cluster.map(reason))

    counts = left_out.isna()
    total = area.where(counts).groupby(peaks["run_number"]).transform("sum")
    percent = (100 * area / total.where(total > 0)).where(counts)
    n_samples = peaks["run_number"].where(counts).groupby(cluster).nunique().reindex(table.index)
    highest = percent.groupby(cluster).max().reindex(table.index)
    reason = reason.fillna(
        _first(
            {
                "blank": n_samples == 0,
                "rare": (n_samples < request.min_samples) & unasked,
                "trace": (highest < request.min_percent) & unasked,
            }
        )
    )
    left_out = left_out.fillna(cluster.map(reason))
    row = reason.isna().cumsum().where(reason.isna()).astype("Int64")
    samples = peaks["run_number"][~peaks["blank"]].nunique()
    mean = percent.groupby(cluster).sum(min_count=1).reindex(table.index) / samples
    peaks = peaks.assign(
        left_out=left_out,
        row=cluster.map(row).astype("Int64").where(left_out.isna()),
        percent=percent,
        total_area=total,
    )
    table = table.assign(left_out=reason, row=row, n_samples=n_samples, mean_percent=mean)
    return peaks, table, _findings(peaks[~peaks["blank"]], table) + _blanks_in_per_cent(peaks)


def _first(reasons: dict[str, pd.Series]) -> pd.Series:
    """For each row, the first of the reasons that holds, or else a missing value."""
    holding = pd.DataFrame(reasons)
    return holding.idxmax(axis="columns").astype(object).where(holding.any(axis="columns"))


def _findings(peaks: pd.DataFrame, table: pd.DataFrame) -> list[Finding]:
    findings: list[Finding] = []
    if (peaks["is_marker"] & (peaks["percent"] > 0) & ~peaks["cluster"].map(table["confirmed"]).eq(True)).any():
        evidence = "The ladder's markers are among the peaks. If they were added to the samples, they must not count."
        added = Choice.of("They were added; leave them out", without_markers=True)
        findings.append(doubt("markers_in_total", evidence, added, as_read="They are part of the samples"))
    whole = peaks.groupby("sample", sort=False)["area"].sum()
    for reason in ("blank", "bleed", "no RI"):
        share = (
            100 * peaks["area"].where(peaks["left_out"] == reason).groupby(peaks["sample"], sort=False).sum() / whole
        )
        if much := [f"{sample} ({each:.0f}%)" for sample, each in share[share > _MUCH].items()]:
            message = f"Much of the area is left out of the totals, as {_IN_CAPTION[reason]}: {first_few(much)}."
            findings.append(Finding("warning", "much_left_out", message))
    for sample, own in peaks[peaks["row"].notna() & peaks["percent"].isna()].groupby("sample", sort=False):
        if own["total_area"].max() > 0:
            evidence = f'In "{sample}", no area can be read on {lines_in_words(own["line"])}, so its total is too low.'
            findings.append(doubt("no_area", evidence, as_read="Total the other peaks"))
        elif peaks["percent"].count():
            findings.append(Finding("warning", "no_area", f'"{sample}" has no areas, and so no percentages.'))
    return findings


def _blanks_in_per_cent(peaks: pd.DataFrame) -> list[Finding]:
    """A trace that is a blank's only peak is 100% of it, and would take a sample's main compound out of the table."""
    totals = peaks.groupby("sample", sort=False)["area"].sum()
    if not (peaks["left_out"] == "blank").any() or not totals.between(99, 101).all():
        return []
    evidence = "The areas are per cent of each run, so a blank's cannot be compared with a sample's. Export the areas."
    return [doubt("blank_in_percent", evidence, as_read="Compare them all the same")]


def totals_in_words(peaks: pd.DataFrame, request: TabulateRequest) -> str:
    """What a caption must say of the RIs and the totals."""
    reasons = set(peaks["left_out"].dropna())
    sentences = ["A measured RI is the median of its samples."]
    if left_out := [words for reason, words in _IN_CAPTION.items() if reason in reasons]:
        sentences.append(f"Left out of the totals: {'; '.join(left_out)}.")
    if "rare" in reasons:
        sentences.append(f"Peaks found in fewer than {request.min_samples} samples are not listed.")
    if "trace" in reasons:
        sentences.append(f"Peaks that never reach {request.min_percent:g}% are not listed.")
    return " ".join(sentences)
