"""Why each row of an annotation is there, in words."""

from typing import Any

import numpy as np
import pandas as pd

from rilib.identify.hits import why_unknown
from rilib.store.candidates import Shelf

_FITS, _NEAR = "RI within its tolerance", "RI just outside its tolerance, within the window"
_MOST_ISOMERS = 5


def reasons(table: pd.DataFrame, known: pd.DataFrame, shelf: Shelf) -> pd.Series:
    """For the rows of `ranking.ranked`."""
    distance, is_hit = table["delta"].abs(), table["hit"].notna()
    widened = (distance > table["tolerance"] + 1e-9) & table["within"].eq(True)
    text = pd.Series(np.where(widened, _NEAR, _FITS), index=table.index, dtype=object)
    clues = [name for name in ("cosine", "ppm", "rt2_delta_s") if name in table]
    told = distance.notna() & (is_hit | table["isomer"].eq(True) | table[clues].notna().any(axis="columns"))
    text[told] = [_in_full(row, ri) for row, ri in zip(table[told].to_dict("records"), text[told], strict=True)]

    unknown = is_hit & (table["place"] < 0)
    text[unknown] = "the hit " + why_unknown(table["matched_by"][unknown], shelf)
    empty = ~is_hit & (table["place"] < 0) & table["ri"].notna()
    text[empty] = _nearest((table["ri"] - table["correction"])[empty].to_numpy(float), known[known["n_sources"] > 0])
    flags = table["flags"].astype(object)
    flagged, no_ri = flags != "", table["ri"].isna()
    text[flagged] = text[flagged] + "; " + flags[flagged]
    text[no_ri] = "no RI: " + flags[no_ri]
    return text


def _in_full(row: dict[Any, Any], ri: str) -> str:
    parts = []
    if pd.notna(row["hit"]):
        parts.append("the peak's hit" + (f", match {row['match']:.0f}" if pd.notna(row["match"]) else ""))
    elif row["isomer"]:
        parts.append("an isomer of the hit")
    if row["within"]:
        parts.append(ri)
    elif row["admitted"]:
        parts.append("RI outside its window, but near enough for the confidence table")
    else:
        parts.append(f"the RI contradicts it, by {row['delta']:+.0f}")
    if isinstance(isomers := row["isomers"], list):
        more = f" and {len(isomers) - _MOST_ISOMERS} more" if len(isomers) > _MOST_ISOMERS else ""
        parts.append(f"isomers that fit: {', '.join(isomers[:_MOST_ISOMERS])}{more}")
    if pd.notna(row.get("cosine")):
        parts.append(f"spectrum {row['cosine']:.0f}")
    if pd.notna(row.get("ppm")):
        parts.append("the mass does not fit" if row["ppm_off"] else f"{row['ion']} at {row['ppm']:+.1f} ppm")
    if pd.notna(row.get("rt2_delta_s")):
        parts.append(f"second time {'does not fit' if row['rt2_delta_s_off'] else 'fits'}")
    return "; ".join(parts)


def _nearest(ri: np.ndarray, known: pd.DataFrame) -> list[str]:
    if known.empty or not len(ri):
        return ["no candidate: the library has no values to compare with"] * len(ri)
    known = known.sort_values("library_ri")
    centres = known["library_ri"].to_numpy()
    nearest = known.take(np.searchsorted((centres[1:] + centres[:-1]) / 2, ri))
    return [
        f"no candidate: the nearest is {name}, at {centre:.1f} ± {window:.1f}"
        for name, centre, window in nearest[["name", "library_ri", "window"]].itertuples(index=False)
    ]
