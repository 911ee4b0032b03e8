"""From values that may be pooled (one phase family, scale and regime) to a consensus and a tolerance. Alkane units."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rilib.stats import outliers
from rilib.stats.agreement import spread
from rilib.stats.consensus import GROSS, Consensus, Effects, consensus_of, standard_uncertainty
from rilib.stats.copies import copying_pairs, originals
from rilib.stats.groups import KEYS_PER_UNIT, Floats, sums
from rilib.stats.methods import Scatter, scatters, with_windows
from rilib.stats.repeatability import Repeatability, repeatabilities
from rilib.stats.replicates import Levels, SourceValues, collapse
from rilib.stats.source_effects import FEWEST_SHARED, KIND_FACTORS, known_effects, learn_effects
from rilib.stats.tolerance import Window, calibrate_by_source, default_window

_BETWEEN_LABS = 5.0  # the SD between sources that is assumed until the library shows its own
_FOLDS = 5
_MOST_LEARNT, _MOST_LEFT_OUT = 300_000, 30_000  # source values; for speed, a larger library is modelled on a sample


@dataclass(frozen=True)
class Model:
    """All that is learnt from the library as a whole; with it, any analyte can be fitted alone."""

    effects: Effects
    copying: list[tuple[int, int]]  # sources: the original and the copy
    window: Window  # for a new source
    repeatability: dict[int, Repeatability]  # by source
    scatters: dict[tuple[int, int], Scatter]  # by source and method
    outlier_limit: float  # K of (8.3)
    shift_limit: float  # (8.5)

    def pairs_among(self, sources: list[int]) -> list[tuple[int, int]]:
        """The copying pairs as places in this list, the lower first."""
        place = {source: number for number, source in enumerate(sources)}
        pairs = [(place[first], place[second]) for first, second in self.copying if first in place and second in place]
        return [(min(pair), max(pair)) for pair in pairs]

    def to_json(self) -> dict[str, Any]:
        """Libraries store this: the keys, and so the fields of `Effects`, change only with the library's format."""
        return {
            "effects": {name: array.tolist() for name, array in vars(self.effects).items()},
            "copying": self.copying,
            "window": self.window.to_json(),
            "repeatability": {source: own._asdict() for source, own in self.repeatability.items()},
            "scatters": [[*key, *own] for key, own in self.scatters.items()],
            "outlier_limit": self.outlier_limit,
            "shift_limit": self.shift_limit,
        }

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Model":
        return cls(
            Effects(**{name: np.array(array) for name, array in stored["effects"].items()}),
            [(original, copy) for original, copy in stored["copying"]],
            Window.from_json(stored["window"]),
            {int(source): Repeatability(**own) for source, own in stored["repeatability"].items()},
            {(source, method): Scatter(*own) for source, method, *own in stored["scatters"]},
            stored["outlier_limit"],
            stored["shift_limit"],
        )


@dataclass(frozen=True)
class Fit:
    """analytes: `analyte`, `ri`, `tolerance`, `uncertainty`, `n_sources`; a row per analyte, in order.

    source_values: those of `levels`, with `analyte_row`; `original`, the row that it copies or its own; `offset`, its
    source's there; `weight`, its share in the consensus; `residual`, what the offset does not explain; `limit`, the
    largest residual that is no outlier; and `tolerance` and `assumed`, as its method has them.

    method_values: those of `levels`, with the `tolerance` for the method's next run, and whether that is `assumed`.
    """

    model: Model
    levels: Levels
    source_values: pd.DataFrame
    analytes: pd.DataFrame
    method_values: pd.DataFrame


def fit(values: pd.DataFrame, kinds: Mapping[int, str], model: Model | None = None) -> Fit:
    """Fit `analyte`, `source`, `batch`, `ri`, and any `method` and `is_marker`, learning the model unless it is given.

    `kinds` has every source's kind, in an order that does not depend on when each arrived, such as by name.
    """
    # Step 1: one value per source and analyte.
    levels = collapse(values)
    kinds = _in_order_of_precedence(levels.source_values["source"], kinds)
    sources = list(kinds)
    analyte_row, analyte_ids = pd.factorize(levels.source_values["analyte"])
    source_row = pd.Index(sources).get_indexer(pd.Index(levels.source_values["source"]))
    markers = values.loc[values["is_marker"], "analyte"] if "is_marker" in values else []
    is_marker = levels.source_values["analyte"].isin(markers).to_numpy()
    with_copies = SourceValues(analyte_row, source_row, levels.source_values["ri"].to_numpy(), is_marker)

    # Step 2: copies count once.
    pairs = model.pairs_among(sources) if model else copying_pairs(with_copies)
    original = originals(with_copies, pairs)
    is_original = original == np.arange(len(original))
    independent = with_copies.only(is_original)

    # Steps 3 to 5: the sources' effects, and the consensus.
    if model:
        effects = known_effects(model.effects, kinds)
    else:
        effects = learn_effects(_sample(independent.shared(), _MOST_LEARNT), kinds)
    consensus = consensus_of(independent, effects)

    # Steps 6 to 8: windows and limits.
    scales = outliers.residual_scales(independent, consensus)
    if model:
        model = replace(model, effects=effects, repeatability=repeatabilities(levels) | model.repeatability)
        model = replace(model, scatters=scatters(levels) | model.scatters)
    else:
        model = Model(
            effects=effects,
            copying=[(sources[first], sources[second]) for first, second in pairs],
            window=_window_for_new_sources(independent, kinds),
            repeatability=repeatabilities(levels),
            scatters=scatters(levels),
            outlier_limit=outliers.outlier_factor(independent, consensus, scales),
            shift_limit=outliers.shift_limit(independent, consensus),
        )
    method_values = with_windows(levels, model.scatters)
    leading = method_values.iloc[levels.source_values["method_value_row"]]
    own_tolerance = leading["tolerance"].to_numpy()

    variance = _source_value_variances(independent, consensus, effects, spread(levels)[is_original])
    analytes = _per_analyte(independent, consensus, model.window, own_tolerance[is_original], variance)
    analytes.insert(0, "analyte", analyte_ids)
    of_originals = _per_source_value(independent, consensus, scales, model).set_axis(np.flatnonzero(is_original))
    of_all = of_originals.loc[original].reset_index(drop=True)  # a copy fares as its original, but has no weight
    of_all = of_all.assign(
        weight=of_all["weight"].where(is_original, 0),
        analyte_row=analyte_row,
        original=original,
        tolerance=own_tolerance,
        assumed=leading["assumed"].to_numpy(),
    )
    return Fit(model, levels, levels.source_values.join(of_all), analytes, method_values)


def _in_order_of_precedence(source: pd.Series, kinds: Mapping[int, str]) -> dict[int, str]:
    """The sources that have values, by kind and then by size. Of two copies, the earlier is taken for the original."""
    size = source.value_counts().to_dict()
    present = [each for each in kinds if each in size]
    return {each: kinds[each] for each in sorted(present, key=lambda each: (KIND_FACTORS[kinds[each]], -size[each]))}


def _window_for_new_sources(values: SourceValues, kinds: Mapping[int, str]) -> Window:
    """Leave out a fifth of the sources at a time, refit, and calibrate on how far off their values are."""
    default = default_window(_BETWEEN_LABS)
    values = _sample(values.shared(), _MOST_LEFT_OUT)
    if not values.ri.size:
        return default
    sources, rank = np.unique(values.source, return_inverse=True)
    cases = []
    for fold in range(min(_FOLDS, len(sources))):
        kept = rank % _FOLDS != fold
        rest = values.only(kept)
        evidence = _evidence(rest, consensus_of(rest, learn_effects(rest, kinds)))
        left_out = evidence.set_axis(np.unique(values.analyte[kept])).reindex(values.analyte[~kept])
        cases.append(left_out.assign(error=values.ri[~kept] - left_out["ri"], source=values.source[~kept]))
    return calibrate_by_source(pd.concat(cases), len(sources), default)


def _evidence(values: SourceValues, consensus: Consensus) -> pd.DataFrame:
    """What a `Window` takes. Gross errors are no evidence."""
    distance = abs(values.ri - consensus.ri[values.analyte])
    counts = distance <= GROSS
    return pd.DataFrame(
        {
            "ri": consensus.ri,
            "n": sums(values.analyte, counts),
            "distance": sums(values.analyte, np.where(counts, distance, 0)),
            "uncertainty": consensus.internal_uncertainty,
        }
    )


def _source_value_variances(
    values: SourceValues, consensus: Consensus, effects: Effects, replicates: pd.DataFrame
) -> Floats:
    """(4.5): until a source can be compared with others, its sigma is assumed, and counts as one of its values."""
    m, n_batches, squares = (replicates[name].to_numpy() for name in ("agreeing", "n_batches", "squares"))
    weight = 1 / (m.clip(1) * n_batches)
    is_measured = effects.compared[values.source] >= FEWEST_SHARED
    return np.asarray(consensus.corrected_variance * np.where(is_measured, 1, weight) + squares * weight)


def _per_analyte(
    values: SourceValues, consensus: Consensus, window: Window, own_tolerance: Floats, variance: Floats
) -> pd.DataFrame:
    n_sources = np.bincount(values.analyte)
    # Nobody is expected to agree with an only source better than it agrees with itself.
    least = np.where(n_sources == 1, sums(values.analyte, own_tolerance), 0)
    return pd.DataFrame(
        {
            "ri": consensus.ri,
            "tolerance": np.maximum(window.tolerance(_evidence(values, consensus)), least),
            "uncertainty": standard_uncertainty(values, consensus, variance),
            "n_sources": n_sources,
        }
    )


def _per_source_value(values: SourceValues, consensus: Consensus, scales: Floats, model: Model) -> pd.DataFrame:
    offset_is_known = model.effects.compared[values.source] >= FEWEST_SHARED
    limit = outliers.residual_limits(values, consensus, scales, model.outlier_limit)
    return pd.DataFrame(
        {
            "offset": consensus.offset,
            "weight": consensus.share,
            "residual": outliers.residuals(values, consensus),
            "limit": np.where(offset_is_known, limit, model.shift_limit),
        }
    )


def _sample(values: SourceValues, most: int) -> SourceValues:
    """For speed: whole analytes, enough to give each source its share of `most` values."""
    if len(values.ri) <= most:
        return values
    size = np.bincount(values.source)
    wanted = _lots(values)[values.analyte] * size[values.source] < most / np.count_nonzero(size)
    return values.only(sums(values.analyte, wanted)[values.analyte] > 0) if wanted.any() else values


def _lots(values: SourceValues) -> Floats:
    """For each analyte, a number from 0 to 1 as if drawn at random: a hash of its values, as ids depend on imports."""
    hashes = pd.util.hash_array(sums(values.analyte, np.rint(values.ri * KEYS_PER_UNIT)))
    return np.asarray(hashes / float(np.iinfo(np.uint64).max))
