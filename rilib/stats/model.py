"""From values that may be pooled (one phase family, scale and regime) to a consensus and a tolerance. Alkane units."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rilib.stats.consensus import KINDS, Effects, Opinions, Weighing, learn, weigh
from rilib.stats.copies import copying_pairs, originals
from rilib.stats.groups import Bools, Floats, Ints, medians, sums
from rilib.stats.replicates import Collapsed, Repeatability, collapse, own_tolerances, repeatabilities
from rilib.stats.robust import MAD_TO_SD
from rilib.stats.tolerance import GROSS, Window, calibrate, default_window, outlier_limit

BETWEEN_LABS = 5.0  # the SD between sources that is assumed until the library shows its own
FOLDS = 5

_MOST_LEFT_OUT = 50_000  # opinions; a larger library is calibrated on a sample of its analytes
_FEW_SHARED = 5  # with fewer analytes in common with others, a source's offset cannot excuse a value
_LEAST_LIMIT = 3.0


@dataclass(frozen=True)
class Model:
    """All that is learnt from the library as a whole; with it, any analyte can be fitted alone."""

    effects: Effects
    copying: list[tuple[int, int]]  # sources: the original and the copy
    window: Window
    repeatability: dict[int, Repeatability]
    outlier_limit: float  # in units of a source's own scatter
    shift_limit: float  # how far from the consensus a whole source may lie

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"effects": {name: array.tolist() for name, array in vars(self.effects).items()}}

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> "Model":
        return cls(
            Effects(**{name: np.array(array) for name, array in stored["effects"].items()}),
            [(original, copy) for original, copy in stored["copying"]],
            Window(**stored["window"]),
            {
                int(source): Repeatability(**own | {"window": Window(**own["window"])})
                for source, own in stored["repeatability"].items()
            },
            stored["outlier_limit"],
            stored["shift_limit"],
        )


@dataclass(frozen=True)
class Fit:
    """analytes: `analyte`, `ri`, `tolerance`, `uncertainty`, `n_sources`; a row per analyte, in order.

    opinions: those of `levels`, with `analyte_row`; `original`, the row that it copies or its own; `offset`, its
    source's there; `weight`, its share in the consensus; `residual`, what the offset does not explain; `limit`, the
    largest residual that is no outlier; and `tolerance`, for its source's next run.
    """

    model: Model
    levels: Collapsed
    opinions: pd.DataFrame
    analytes: pd.DataFrame


def fit(values: pd.DataFrame, kinds: Mapping[int, str], model: Model | None = None) -> Fit:
    """Fit `analyte`, `source`, `batch` and `ri`, learning the model unless it is given.

    `kinds` has every source's kind, in an order that does not depend on when each arrived, such as by name.
    """
    levels = collapse(values)
    kinds = _by_seniority(levels.opinions["source"], kinds)
    number = {source: place for place, source in enumerate(kinds)}
    analytes, row = np.unique(levels.opinions["analyte"], return_inverse=True)
    every = Opinions(row, levels.opinions["source"].map(number).to_numpy(), levels.opinions["ri"].to_numpy())
    if model:
        known = [(number[a], number[b]) for a, b in model.copying if a in number and b in number]
        pairs = [(min(pair), max(pair)) for pair in known]
    else:
        pairs = copying_pairs(every)
    original = originals(every, pairs)
    counts = original == np.arange(len(original))
    independent = _only(every, counts)
    effects = model.effects.of(kinds) if model else learn(independent, kinds)
    weighing = weigh(independent, effects)

    like = (np.cumsum(counts) - 1)[original]  # each opinion's original among the independent ones
    n_sources = np.bincount(independent.analyte)
    delta = every.ri - weighing.ri[row]
    residual = delta - weighing.offset[like]
    noise = _noise(independent, weighing)[like]
    compared = counts & (n_sources[row] > 1)
    repeatability = repeatabilities(levels) | (model.repeatability if model else {})
    if model:
        model = replace(model, effects=effects, repeatability=repeatability)
    else:
        ids = list(kinds)
        telling = compared & ((n_sources[row] > 2) | (n_sources.max() == 2))
        model = Model(
            effects,
            [(ids[a], ids[b]) for a, b in pairs],
            _calibrated(independent, kinds),
            repeatability,
            outlier_limit((residual / noise)[telling], default=4, least=3),
            _shift_limit(every.source[compared], delta[compared]),
        )

    own = own_tolerances(levels, repeatability)
    tolerance = model.window.tolerance(_evidence(independent, weighing))
    alone = n_sources[row] == 1
    tolerance[row[alone & counts]] = np.maximum(tolerance[row], own)[alone & counts]
    few = (effects.compared < _FEW_SHARED)[every.source[original]]
    limit = np.clip(model.outlier_limit * noise, _LEAST_LIMIT, GROSS)
    opinions = levels.opinions.assign(
        analyte_row=row,
        original=original,
        offset=weighing.offset[like],
        weight=np.where(counts, weighing.weight[like], 0) / sums(independent.analyte, weighing.weight)[row],
        residual=np.where(few, delta, residual),
        limit=np.where(few, np.maximum(limit, model.shift_limit), limit),
        tolerance=own,
    )
    summary = {"analyte": analytes, "ri": weighing.ri, "tolerance": tolerance, "n_sources": n_sources}
    return Fit(model, levels, opinions, pd.DataFrame(summary | {"uncertainty": _uncertainty(independent, weighing)}))


def _by_seniority(source: pd.Series, kinds: Mapping[int, str]) -> dict[int, str]:
    """The sources that have values; of two that agree to the digit, the earlier is taken for the original."""
    size = source.value_counts().to_dict()
    present = [each for each in kinds if each in size]
    return {each: kinds[each] for each in sorted(present, key=lambda each: (KINDS[kinds[each]], -size[each]))}


def _only(opinions: Opinions, keep: Bools) -> Opinions:
    """Some of the opinions, with their analytes numbered afresh."""
    analyte = opinions.analyte[keep]
    return Opinions((np.cumsum(np.bincount(analyte) > 0) - 1)[analyte], opinions.source[keep], opinions.ri[keep])


def _evidence(opinions: Opinions, weighing: Weighing) -> pd.DataFrame:
    distance = abs(opinions.ri - weighing.ri[opinions.analyte])
    near = distance <= GROSS
    n, scatter = sums(opinions.analyte, near), sums(opinions.analyte, near * distance)
    return pd.DataFrame({"ri": weighing.ri, "n": n, "scatter": scatter, "doubt": weighing.uncertainty})


def _calibrated(opinions: Opinions, kinds: Mapping[int, str]) -> Window:
    """Leave out a fifth of the sources at a time, refit, and see how far off their values are."""
    default = default_window(BETWEEN_LABS)
    shared = np.bincount(opinions.analyte)[opinions.analyte] > 1
    if not shared.any():
        return default
    opinions = _only(opinions, shared)
    if len(opinions.ri) > _MOST_LEFT_OUT:
        centre = np.rint(sums(opinions.analyte, np.rint(opinions.ri * 1000))).astype(np.int64)
        drawn = pd.util.hash_array(centre) % (len(opinions.ri) // _MOST_LEFT_OUT + 1) == 0
        opinions = _only(opinions, drawn[opinions.analyte] | ~drawn.any())
    place = np.unique(opinions.source, return_inverse=True)[1]
    cases = []
    for fold in np.unique(place % FOLDS):
        kept = place % FOLDS != fold
        if not kept.any():
            continue
        rest = _only(opinions, kept)
        evidence = _evidence(rest, weigh(rest, learn(rest, kinds))).set_axis(np.unique(opinions.analyte[kept]))
        left_out = evidence.reindex(opinions.analyte[~kept])
        cases.append(left_out.assign(error=opinions.ri[~kept] - left_out["ri"]))
    return calibrate(pd.concat(cases), int(place.max()) + 1, default)


def _shift_limit(source: Ints, delta: Floats) -> float:
    """Four SD of a typical source's values around the consensus, and at least three of the usual SD between labs."""
    typical = np.nanquantile(medians(source, abs(delta)), 0.5, method="lower") if len(delta) else 0.0
    return float(np.clip(4 * MAD_TO_SD * typical, 3 * BETWEEN_LABS, GROSS))


def _noise(opinions: Opinions, weighing: Weighing) -> Floats:
    """The scale of each opinion's residual: its source's scatter, and more for an analyte on which all sources scatter."""
    noise = np.sqrt(weighing.variance)
    n = np.bincount(opinions.analyte)
    size = abs(opinions.ri - weighing.offset - weighing.ri[opinions.analyte]) / noise
    excess = np.where(n >= 5, medians(opinions.analyte, size) / 0.7 - 1, 0).clip(0) * n / (n + 10)
    return np.asarray(noise * (1 + excess[opinions.analyte]))


def _uncertainty(opinions: Opinions, weighing: Weighing) -> Floats:
    """The standard uncertainty: from the sources' precision, or from their disagreement where that is larger."""
    analyte = opinions.analyte
    share = weighing.weight / sums(analyte, weighing.weight)[analyte]
    delta = np.minimum(abs(opinions.ri - weighing.ri[analyte]), GROSS)
    n = 1 / sums(analyte, share**2)
    return np.asarray(np.maximum(weighing.uncertainty, np.sqrt(sums(analyte, share * delta**2) / (n - 1).clip(1))))
