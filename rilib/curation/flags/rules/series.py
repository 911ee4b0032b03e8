"""What chemistry says an index must be: a marker's by definition, and a homologue's from its series."""

import re
from collections.abc import Iterator

import numpy as np

from rilib.curation.flags.rules.fitted_values import MANY, Flag, Scene, counted, score
from rilib.retention.scales import SERIES, index_of
from rilib.retention.series import alkane_name, read_name
from rilib.stats.clusters import CLUSTER_RADIUS

_Member = tuple[int, int, float]  # analyte, carbons, consensus

_NEAR = 4  # carbons: how far a line is trusted from the homologues that lie on it
_MARKER_LIMIT = 10.0
_SERIES_LIMIT = 30.0
_PER_CARBON = (92.0, 110.0)  # what a CH2 adds, on any phase
# Below six carbons, a series is not yet straight.
_STEMS = {alkane_name(carbons).lower().removesuffix("ane"): carbons for carbons in range(6, 41)}
_STEM = re.compile(rf"(?<![a-z])({'|'.join(sorted(_STEMS, key=len, reverse=True))})(?=an|en|yl)")
# Reading a name is slow, so only those are read that could be a marker's. None has a locant, as in 3-methyldecane.
_MAYBE_MARKER = {
    "alkane": re.compile(r"an[eo]?\b|c-?\d{1,3}(?!\d)", re.IGNORECASE),
    "fame": re.compile(r"meth?[iy]l|fame|\d:0", re.IGNORECASE),
    "pah": re.compile(r"ene?\b", re.IGNORECASE),
}
_LOCANT = re.compile(r"(?:^|yl-|[ae]n-)\d[\d,]*-[a-z]{2}", re.IGNORECASE)


def markers(scene: Scene) -> Iterator[Flag]:
    """An n-alkane on the alkane scale, or a FAME on a FAME scale, away from the index that defines it."""
    scale = scene.pool.scale
    if scale not in SERIES:
        return
    maybe = _MAYBE_MARKER[SERIES[scale]].search
    namings = {each: read_name(name) for each, name in scene.names.items() if not _LOCANT.search(name) and maybe(name)}
    defined = {
        analyte: index_of(scale, naming.number)
        for analyte, naming in namings.items()
        if naming.number and naming.series == SERIES[scale]
    }
    values = scene.unexplained(scene.values[scene.values["analyte"].isin(defined)])
    values = values.assign(delta=values["ri"] - values["analyte"].map(defined).astype(float) / scene.pool.unit)
    off = values[values["delta"].abs() > _MARKER_LIMIT].sort_values(["delta", "ri"], key=abs, ascending=False)
    for source, rows in off.groupby("source"):
        worst, count = rows.iloc[0], rows["analyte"].nunique()
        expected = worst["ri"] - worst["delta"]
        more = f" This source has {counted(count, 'such value')}." if count > 1 else ""
        yield Flag(
            "marker_index",
            f"{source}, analyte {worst['analyte']:.0f}",
            score(worst["delta"], count),
            f"{scene.about(worst)}: {scene.text(worst['ri'])}, but on the {scale} scale it is {scene.text(expected)} "
            f"by definition.{more} Check the identification and the ladder.",
            scene.indices(expected=expected, delta=worst["delta"]) | {"markers": count},
            rows.index.to_numpy(),
        )


def homologues(scene: Scene) -> Iterator[Flag]:
    """A consensus that is out of step with the compounds whose names differ from its own only in a chain's length."""
    if scene.pool.scale not in ("alkane", "fame") or not _STEM.search("\n".join(scene.names.values()).lower()):
        return
    for members in _series(scene):
        for analyte, ri, expected in _out_of_line(members):
            rows = scene.unexplained(scene.values[scene.values["analyte"].to_numpy() == analyte])
            rows = rows[((rows["ri"] - expected).abs() > _SERIES_LIMIT) & ((rows["ri"] - ri).abs() <= CLUSTER_RADIUS)]
            if len(rows):
                yield Flag(
                    "homologous_series",
                    str(analyte),
                    score(ri - expected, doubts_consensus=True),
                    f"{scene.names[analyte]}: its consensus, {scene.text(ri)}, is "
                    f"{scene.amount(round(ri - expected))} the {scene.text(round(expected))} that its "
                    f"{len(members) - 1} homologues in the library point to. Check the identification.",
                    scene.indices(expected=expected, delta=ri - expected) | {"homologues": len(members) - 1},
                    rows.sort_values("ri").index.to_numpy(),
                )


def _series(scene: Scene) -> Iterator[list[_Member]]:
    """Those of the whole pool, but for the n-alkanes, which `markers` judges."""
    series: dict[str, list[_Member]] = {}
    sql = f"SELECT analyte_id, name, ri FROM candidate WHERE {scene.pool.SQL}"
    for analyte, name, ri in scene.db.execute(sql, **scene.pool.key):
        plain = name.lower().removeprefix("n-")
        for stem in _STEM.finditer(plain):
            pattern = f"{plain[: stem.start()]}#{plain[stem.end() :]}"
            series.setdefault(pattern, []).append((analyte, _STEMS[stem[1]], ri))
    yield from (members for pattern, members in sorted(series.items()) if len(members) >= MANY and pattern != "#ane")


def _out_of_line(members: list[_Member]) -> Iterator[tuple[int, float, float]]:
    """By a median line, where most of the series lies on it: each stray's analyte, RI and expected RI."""
    analyte, carbons, ri = map(np.array, zip(*members, strict=True))
    first, second = np.nonzero(carbons[:, None] < carbons)
    steps = (ri[second] - ri[first]) / (carbons[second] - carbons[first])
    plausible = steps[(steps >= _PER_CARBON[0]) & (steps <= _PER_CARBON[1])]
    if plausible.size:
        expected = np.median(plausible) * carbons + np.median(ri - np.median(plausible) * carbons)
        on_line = abs(ri - expected) <= _SERIES_LIMIT / 2
        near = (abs(carbons[:, None] - carbons[on_line]) <= _NEAR).sum(axis=1) >= 2
        for stray in np.flatnonzero((abs(ri - expected) > _SERIES_LIMIT) & near & (on_line.mean() > 0.5)):
            yield int(analyte[stray]), float(ri[stray]), float(expected[stray])
