"""Why each row of an annotation is there, in words."""

from typing import Any

import numpy as np
import pandas as pd

from rilib.chemistry.spectra import REJECT
from rilib.identify.hits import NO_CANDIDATE, why_no_candidate
from rilib.model.conditions import Conditions
from rilib.stats.groups import Floats
from rilib.stats.plausibility import EDGE

_IN_TOLERANCE = "RI within its tolerance"
_IN_WINDOW = "RI just outside its tolerance, within the window"
_MOST_ISOMERS = 5  # named in one reason


def reasons(table: pd.DataFrame, expected: pd.DataFrame, conditions: Conditions) -> pd.Series:
    """For the rows of `ranking.ranked`. Each step overwrites the rows that it has more to say about."""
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

    flags = table["flags"].astype(object)
    flagged, no_ri = flags != "", table["ri"].isna()
    text[flagged] = text[flagged] + "; " + flags[flagged]
    text[no_ri] = "no RI: " + flags[no_ri]
    return text


def _in_full(row: dict[Any, Any], on_ri: str) -> str:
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
        more = f" and {len(isomers) - _MOST_ISOMERS} more" if len(isomers) > _MOST_ISOMERS else ""
        clauses.append(f"isomers that fit: {', '.join(isomers[:_MOST_ISOMERS])}{more}")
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
    """The reason for each of these peaks, which no window holds."""
    if not len(ri):
        return []
    if expected.empty:
        return ["no candidate: the library has no values to compare with"] * len(ri)
    expected = expected.sort_values("library_ri")
    centres = expected["library_ri"].to_numpy()
    midpoints = (centres[1:] + centres[:-1]) / 2
    nearest = expected.take(np.searchsorted(midpoints, ri))
    return [
        f"no candidate: the nearest is {name}, at {centre:.1f} ± {window:.1f}"
        for name, centre, window in nearest[["name", "library_ri", "window"]].itertuples(index=False)
    ]
