"""The anchors of a run: peaks whose time and index are both known."""

from collections.abc import Callable

import pandas as pd

from rilib.formats.reading import Reading
from rilib.model.errors import Finding
from rilib.model.message import advice, parameter
from rilib.retention.series import alkane_carbons

Lookup = Callable[[pd.DataFrame], pd.Series]  # anchors' rows, as read -> their RIs, NaN where unknown


def usable_anchors(
    given: Reading, peaks: Reading, scale: str, lookup: Lookup | None
) -> tuple[pd.DataFrame, list[Finding]]:
    """`name, rt_min, ri, line` of the usable anchors, in order of time, and a warning for each of the others."""
    anchors = pd.DataFrame(
        {
            "name": given.column("name").fillna(""),
            "rt_min": _times(given, peaks),
            "ri": _indices(given, scale, lookup),
            "line": given.rows["line"],
        }
    )
    usable = anchors["rt_min"].notna() & anchors["ri"].notna()
    problems = given.column("problem")
    findings = []
    for row in anchors.index[~usable]:
        if pd.notna(problems[row]):
            why = problems[row]
        elif pd.notna(anchors["ri"][row]):
            why = f"give its time, since not exactly one peak in {peaks.file} has its name."
        elif lookup:
            why = "the library has no RI for it on this phase."
        else:
            why = "give its RI" + advice(", or ", parameter("phase"), " to look it up") + "."
        message = f"{anchors['name'][row] or 'This row'} was not used as an anchor: " + why
        findings.append(Finding("warning", "anchor_unused", message, given.file, int(anchors["line"][row])))
    return anchors[usable].sort_values("rt_min", kind="stable"), findings


def _indices(given: Reading, scale: str, lookup: Lookup | None) -> pd.Series:
    """As stated; else by definition, for an n-alkane; else looked up."""
    ri = given.column("ri").fillna(given.column("library_ri"))
    if scale == "alkane":
        ri = ri.fillna(100 * given.column("name").fillna("").map(alkane_carbons).astype(float))
    if lookup and ri.isna().any():
        ri = ri.fillna(lookup(given.rows[ri.isna()]))
    return ri


def _times(given: Reading, peaks: Reading) -> pd.Series:
    """As stated; else that of the only peak with the anchor's name."""
    peak_names = peaks.column("name").str.casefold()
    sole = peak_names.notna() & ~peak_names.duplicated(keep=False)
    time_of = dict(zip(peak_names[sole], peaks.rows["rt_min"][sole], strict=True))
    return given.column("rt_min").fillna(given.column("name").str.casefold().map(time_of).astype(float))
