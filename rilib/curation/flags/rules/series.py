"""What chemistry says an index must be: a marker's by definition, and a homologue's from its series."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import MANY, FittedValues, Suspicion, counted, score
from rilib.retention.series import alkane_name, defined_indices
from rilib.stats.constants import GAP

_NEAR = 4  # carbons: how far a line is trusted from the homologues that lie on it
_MARKER_LIMIT = 10.0  # alkane units, from the index that defines a marker
_SERIES_LIMIT = 30.0  # alkane units, from the line of a series; half as far is on it
_PER_CARBON = (92.0, 110.0)  # what a CH2 adds, on any phase
# Below six carbons, a series is not yet straight.
_STEMS = {alkane_name(carbons).lower().removesuffix("ane"): carbons for carbons in range(6, 41)}
_STEM = re.compile(rf"(?<![a-z])({'|'.join(sorted(_STEMS, key=len, reverse=True))})(?=an|en|yl)")


class _Homologue(NamedTuple):
    analyte: int
    carbons: int
    ri: float


def markers(fitted: FittedValues) -> Iterator[Suspicion]:
    """An n-alkane on the alkane scale, or a FAME on a FAME scale, away from the index that defines it."""
    scale = fitted.conditions.scale
    defined = defined_indices(fitted.names, scale)
    values = fitted.unexplained(fitted.values[fitted.values["analyte"].isin(defined)])
    values = values.assign(delta=values["ri"] - values["analyte"].map(defined).astype(float) / fitted.unit)
    off = values[values["delta"].abs() > _MARKER_LIMIT].sort_values(["delta", "ri"], key=abs, ascending=False)
    for source, rows in off.groupby("source"):
        worst, count = rows.iloc[0], rows["analyte"].nunique()
        expected = worst["ri"] - worst["delta"]
        more = f" This source has {counted(count, 'such value')}." if count > 1 else ""
        yield Suspicion(
            "marker_index",
            f"{source}, analyte {worst['analyte']:.0f}",
            score(worst["delta"], count),
            f"{fitted.about(worst)}: {fitted.text(worst['ri'])}, but on the {scale} scale it is "
            f"{fitted.text(expected)} by definition.{more} Check the identification and the ladder.",
            fitted.indices(expected=expected, delta=worst["delta"]) | {"markers": count},
            rows.index.to_numpy(),
        )


def may_have_homologues(scale: str, names: Iterable[str]) -> bool:
    """Whether a CH2 adds about 100 on this scale, and any of the names has a chain."""
    return scale in ("alkane", "fame") and bool(_STEM.search("\n".join(names).lower()))


def homologues(fitted: FittedValues) -> Iterator[Suspicion]:
    """A consensus that is out of step with the compounds whose names differ from its own only in a chain's length."""
    for members in _series(fitted.possible_homologues):
        for analyte, ri, expected in _out_of_line(members):
            rows = fitted.unexplained(fitted.values[fitted.values["analyte"].to_numpy() == analyte])
            rows = rows[((rows["ri"] - expected).abs() > _SERIES_LIMIT) & ((rows["ri"] - ri).abs() <= GAP)]
            if len(rows):
                yield Suspicion(
                    "homologous_series",
                    str(analyte),
                    score(ri - expected, doubts_consensus=True),
                    f"{fitted.names[analyte]}: its consensus, {fitted.text(ri)}, is "
                    f"{fitted.amount(round(ri - expected))} the {fitted.text(round(expected))} that its "
                    f"{len(members) - 1} homologues in the library point to. Check the identification.",
                    fitted.indices(expected=expected, delta=ri - expected) | {"homologues": len(members) - 1},
                    rows.sort_values("ri").index.to_numpy(),
                )


def _series(consensus: pd.DataFrame) -> list[list[_Homologue]]:
    """All but that of the n-alkanes, which `markers` judges. A series' pattern is its names with # for the chain."""
    series: dict[str, list[_Homologue]] = {}
    for analyte, name, ri in zip(*(consensus[column].tolist() for column in ("analyte", "name", "ri")), strict=True):
        plain = name.lower().removeprefix("n-")
        for stem in _STEM.finditer(plain):
            pattern = f"{plain[: stem.start()]}#{plain[stem.end() :]}"
            series.setdefault(pattern, []).append(_Homologue(analyte, _STEMS[stem[1]], ri))
    return [members for pattern, members in sorted(series.items()) if len(members) >= MANY and pattern != "#ane"]


def _out_of_line(members: list[_Homologue]) -> Iterator[tuple[int, float, float]]:
    """By a median line, where most of the series lies on it: each outlier's analyte, RI and expected RI."""
    analyte, carbons, ri = map(np.array, zip(*members, strict=True))
    first, second = np.nonzero(carbons[:, None] < carbons)
    steps = (ri[second] - ri[first]) / (carbons[second] - carbons[first])
    plausible = steps[(steps >= _PER_CARBON[0]) & (steps <= _PER_CARBON[1])]
    if not plausible.size:
        return
    slope = np.median(plausible)
    expected = slope * carbons + np.median(ri - slope * carbons)
    on_line = abs(ri - expected) <= _SERIES_LIMIT / 2
    if on_line.mean() > 0.5:
        neighbours_on_line = (abs(carbons[:, None] - carbons[on_line]) <= _NEAR).sum(axis=1)
        for outlier in np.flatnonzero((abs(ri - expected) > _SERIES_LIMIT) & (neighbours_on_line >= 2)):
            yield int(analyte[outlier]), float(ri[outlier]), float(expected[outlier])
