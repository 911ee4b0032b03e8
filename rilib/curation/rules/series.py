"""What chemistry says an index must be: a marker's by definition, and a homologue's from its series."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from rilib.curation.rules.scene import MANY, Flag, Scene, counted
from rilib.retention.scales import SERIES, index_of
from rilib.retention.series import alkane_name, read_name

_MARKER_LIMIT = 10.0
_SERIES_LIMIT = 30.0
_PER_CARBON = (92.0, 110.0)  # what a CH2 adds, on any phase
# Below six carbons, a series is not yet straight.
_STEMS = {alkane_name(carbons).lower().removesuffix("ane"): carbons for carbons in range(6, 41)}
_STEM = re.compile(rf"(?<![a-z])({'|'.join(sorted(_STEMS, key=len, reverse=True))})(?=an|en|yl)")
_MAYBE_MARKER = re.compile(r"an[eo]?\b|ene\b|methyl|fame|c-?\d", re.IGNORECASE)


def markers(scene: Scene) -> Iterator[Flag]:
    """An n-alkane on the alkane scale, or a FAME on a FAME scale, away from the index that defines it."""
    scale, defined = scene.pool.scale, {}
    for analyte, name in scene.names.items():
        naming = read_name(name) if _MAYBE_MARKER.search(name) else None
        if naming and naming.number and naming.series == SERIES.get(scale, "pah" if scale == "lee" else "none"):
            defined[analyte] = index_of(scale, naming.number)
    values = scene.unexplained(scene.values[scene.values["analyte"].isin(defined)])
    values = values.assign(delta=values["ri"] - values["analyte"].map(defined).astype(float) / scene.pool.unit)
    off = values[values["delta"].abs() > _MARKER_LIMIT].sort_values("delta", key=abs, ascending=False)
    for source, rows in off.groupby("source"):
        worst, count = rows.iloc[0], rows["analyte"].nunique()
        expected = worst["ri"] - worst["delta"]
        more = (
            f" {counted(count - 1, 'more marker')} of this source {'is' if count == 2 else 'are'} off too."
            if count > 1
            else ""
        )
        yield Flag(
            "marker_index",
            str(source),
            min(abs(worst["delta"]), 100) * np.sqrt(count),
            f"{scene.names[int(worst['analyte'])]} from {scene.sources[int(worst['source'])]}: {scene.text(worst['ri'])}, "
            f"but on the {scale} scale it is {scene.text(expected)} by definition.{more} "
            "Check the identification and the ladder.",
            {"expected": scene.index(expected), "delta": scene.index(worst["delta"]), "markers": count},
            rows.index.to_numpy(),
        )


def homologues(scene: Scene) -> Iterator[Flag]:
    """A consensus that is out of step with the compounds whose names differ from its own only in the chain's length."""
    if scene.pool.scale not in ("alkane", "fame") or not any(
        _STEM.search(name.lower()) for name in scene.names.values()
    ):
        return
    series: dict[str, list[tuple[int, str, int, float]]] = {}
    for analyte, name, ri in scene.db.execute(
        f"SELECT analyte_id, name, ri FROM candidate WHERE {scene.pool.SQL}", **scene.pool.key
    ):
        plain = name.lower().removeprefix("n-")
        for stem in _STEM.finditer(plain):
            pattern = f"{plain[: stem.start()]}#{plain[stem.end() :]}"
            series.setdefault(pattern, []).append((analyte, name, _STEMS[stem[1]], ri))
    for pattern, members in sorted(series.items()):
        if pattern == "#ane" or len({carbons for _, _, carbons, _ in members}) < MANY:
            continue
        for member in _out_of_line(pd.DataFrame(members, columns=["analyte", "name", "carbons", "ri"])).to_dict(
            "records"
        ):
            rows = scene.unexplained(scene.values[scene.values["analyte"] == member["analyte"]])
            rows = rows[(rows["ri"] - member["expected"]).abs() > _SERIES_LIMIT].sort_values("ri")
            delta = member["ri"] - member["expected"]
            if len(rows):
                yield Flag(
                    "homologous_series",
                    str(member["analyte"]),
                    min(abs(delta), 100) * 2,
                    f"{member['name']}: its consensus, {scene.text(member['ri'])}, is {scene.amount(delta)} the "
                    f"{scene.text(round(member['expected']))} that its {len(members) - 1} homologues in the library point "
                    f"to. Check the identification.",
                    {
                        "expected": scene.index(member["expected"]),
                        "delta": scene.index(delta),
                        "homologues": len(members) - 1,
                    },
                    rows.index.to_numpy(),
                )


def _out_of_line(members: pd.DataFrame) -> pd.DataFrame:
    """By a median line. Nothing, unless most of the series lies on it."""
    carbons, ri = members["carbons"].to_numpy(), members["ri"].to_numpy()
    first, second = np.nonzero(carbons[:, None] < carbons)
    steps = (ri[second] - ri[first]) / (carbons[second] - carbons[first])
    plausible = steps[(steps >= _PER_CARBON[0]) & (steps <= _PER_CARBON[1])]
    slope = np.median(plausible) if plausible.size else 100.0
    members = members.assign(expected=slope * carbons + np.median(ri - slope * carbons))
    distance = (members["ri"] - members["expected"]).abs()
    return members[(distance > _SERIES_LIMIT) & ((distance <= _SERIES_LIMIT / 2).mean() > 0.5)]
