"""Flag rules that judge an index by chemistry: by definition, homologous series, class of phase, or structure."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib.chemistry.phases.catalogue import class_allowance
from rilib.curation.flags.fitted_values import MANY, FittedValues, Suspicion, grouped, score
from rilib.model.wording import counted, first_few
from rilib.retention.series import alkane_name, defined_indices
from rilib.stats.constants import FEWEST, GAP, GROSS

_NEAR = 4  # carbons: how far a line is trusted from the homologues that lie on it
_MARKER_LIMIT = 10.0  # alkane units, from the index that defines a marker
_SERIES_LIMIT = 30.0  # alkane units, from the line of a series; half as far is on it
_PER_CARBON = (92.0, 110.0)  # what a CH2 adds, on any phase
# Below six carbons, a series is not yet straight.
_STEMS = {alkane_name(carbons).lower().removesuffix("ane"): carbons for carbons in range(6, 41)}
_STEM = re.compile(rf"(?<![a-z])({'|'.join(sorted(_STEMS, key=len, reverse=True))})(?=an|en|yl)")

_WINDOWS = 2  # a value strays beyond so many windows; beyond one, if that is a gross error already


class _Homologue(NamedTuple):
    analyte: int
    carbons: int
    ri: float


def markers(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag an n-alkane on the alkane scale, or a FAME on a FAME scale, that is away from its defined index."""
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
    """Tell whether a CH2 adds about 100 on this scale, and any of the names has a carbon chain."""
    return scale in ("alkane", "fame") and bool(_STEM.search("\n".join(names).lower()))


def homologues(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag a consensus that is out of step with the compounds whose names differ only in a chain's length."""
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
    """Group the compounds into series by name: hexanal and octanal are both "#anal".

    The n-alkanes are left to `markers`.
    """
    series: dict[str, list[_Homologue]] = {}
    for analyte, name, ri in zip(*(consensus[column].tolist() for column in ("analyte", "name", "ri")), strict=True):
        plain = name.lower().removeprefix("n-")
        for stem in _STEM.finditer(plain):
            pattern = f"{plain[: stem.start()]}#{plain[stem.end() :]}"
            series.setdefault(pattern, []).append(_Homologue(analyte, _STEMS[stem[1]], ri))
    return [members for pattern, members in sorted(series.items()) if len(members) >= MANY and pattern != "#ane"]


def _out_of_line(members: list[_Homologue]) -> Iterator[tuple[int, float, float]]:
    """Yield the analyte, RI and expected RI of each member that is off a line on which most of the series lies."""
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


def unlike_class(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag values on a phase family that lie far from those under its NIST class, such as "standard polar".

    The class's values are flagged instead if three sources or more agree on the family's. Many values of one source
    that stray to one side get one flag.
    """
    pairs = fitted.beside_class
    is_class = pairs["phase_class"] == fitted.conditions.phase_family
    pairs = pairs[is_class == (pairs["n_sources"] >= FEWEST)]
    if pairs.empty:
        return
    other = "family" if is_class.any() else "class"
    window = np.hypot(pairs["class_tolerance"] / fitted.unit, pairs["phase_family"].map(class_allowance))
    others = pd.DataFrame(
        {
            "other": pairs["phase_family" if other == "family" else "phase_class"],
            "expected": pairs[f"{other}_ri"] / fitted.unit,
            "limit": np.maximum(window, np.minimum(_WINDOWS * window, GROSS)),
        }
    ).set_axis(pairs["analyte"])
    values = fitted.unexplained(fitted.values.join(others[~others.index.duplicated()], on="analyte", how="inner"))
    values = values.assign(delta=values["ri"] - values["expected"])
    astray = values[values["delta"].abs() > values["limit"]].sort_values("delta", key=abs, ascending=False)
    for (source, is_above), rows in astray.groupby(["source", astray["delta"] > 0]):
        if rows["analyte"].nunique() >= MANY:
            yield _class_flag(fitted, rows, f"source {source} {'above' if is_above else 'below'}")
        else:
            for analyte, own in rows.groupby("analyte"):
                yield _class_flag(fitted, own, f"{analyte} from {source} {'above' if is_above else 'below'}")


def _class_flag(fitted: FittedValues, rows: pd.DataFrame, subject: str) -> Suspicion:
    worst = rows.iloc[0]
    more = [fitted.names[each] for each in rows["analyte"].unique()[1:]]
    also = f" So do {counted(len(more), 'more compound')}: {first_few(sorted(set(more)))}." if more else ""
    return Suspicion(
        "unlike_class",
        subject,
        score(worst["delta"], len(more) + 1),
        f"{fitted.about(worst)}: {fitted.text(worst['ri'])} lies {fitted.amount(worst['delta'])} the library's "
        f"{fitted.text(worst['expected'])} on {worst['other']} columns.{also} Check the identification and the phase.",
        fitted.indices(expected=worst["expected"], high=worst["expected"] + worst["limit"], delta=worst["delta"]),
        rows.index.to_numpy(),
    )


def implausible_structures(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag a consensus outside the range that its structure predicts, with the values that lie out on that side.

    A consensus that is well supported is likelier to be right than the prediction, and is left alone.
    """
    ranges = fitted.structure_ranges
    outside = ranges[~ranges["stored_ri"].between(ranges["low"], ranges["high"])]
    if outside.empty:
        return
    outside = outside[~outside.index.isin(_well_supported(fitted, outside["stored_ri"] / fitted.unit))]
    values = fitted.unexplained(fitted.values.join(outside, on="analyte", how="inner"))
    ri = values["ri"] * fitted.unit
    same_side = np.where(values["stored_ri"] > values["high"], ri > values["high"], ri < values["low"])
    for rows in grouped(values[same_side].sort_values("ri"), ["analyte"]):
        first = rows[0]
        consensus, low, high = (each / fitted.unit for each in (first.stored_ri, first.low, first.high))
        expected = (low + high) / 2
        basis = f"its structure and its value on {first.helped_by} point" if first.helped_by else "its structure points"
        yield Suspicion(
            "implausible_structure",
            str(first.analyte),
            score(consensus - expected, doubts_consensus=True),
            f"{fitted.names[first.analyte]}: its consensus is {fitted.text(consensus)}, but {basis} to between "
            f"{fitted.text(low)} and {fitted.text(high)}. Most alike: {first.alike}. "
            "Check the identification, the structure and the phase.",
            fitted.indices(consensus=consensus, expected=expected, low=low, high=high, delta=consensus - expected)
            | {"alike": first.alike},
            np.array([row.Index for row in rows]),
        )


def _well_supported(fitted: FittedValues, consensus: pd.Series) -> set[int]:
    """Find the analytes on whose `consensus` three measurements agree, or a compilation of several, or its class.

    A value that one source has copied from another is no further measurement.
    """
    values = fitted.values[fitted.values["analyte"].isin(consensus.index)]
    is_original = (
        fitted.fit.source_values["original"].to_numpy()[values["source_value_row"]] == values["source_value_row"]
    )
    agreeing = values[is_original & ((values["ri"] - values["analyte"].map(consensus)).abs() <= GAP)]
    is_compiled = (agreeing["compiled_n"] > 1) | (agreeing["compiled_sd"] > 0)
    is_repeated = agreeing.groupby("analyte")["ri"].transform("size") >= MANY
    pairs = fitted.beside_class[fitted.beside_class["phase_family"] == fitted.conditions.phase_family]
    like_class = pairs[(pairs["family_ri"] - pairs["class_ri"]).abs() <= GAP * fitted.unit]
    return {*agreeing["analyte"][is_compiled | is_repeated], *like_class["analyte"]}
