"""From values that may be pooled (one phase family, scale and regime) to a consensus and a tolerance. Alkane units."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from rilib.stats.consensus import FEWEST_SHARED, KINDS, Effects, Opinions, Weighing, learn, weigh
from rilib.stats.copies import copying_pairs, originals
from rilib.stats.groups import Floats, medians, sums
from rilib.stats.replicates import Collapsed, Repeatability, collapse, own_tolerances, repeatabilities
from rilib.stats.robust import MAD_TO_SD
from rilib.stats.tolerance import GROSS, LEAST_STRAY, Window, calibrate, default_window, outlier_limit

BETWEEN_LABS = 5.0  # the SD between sources that is assumed until the library shows its own
FOLDS = 5

_MOST_LEARNT, _MOST_LEFT_OUT = 300_000, 30_000  # opinions; a larger library is modelled on a sample of its analytes


@dataclass(frozen=True)
class Model:
    """All that is learnt from the library as a whole; with it, any analyte can be fitted alone."""

    effects: Effects
    copying: list[tuple[int, int]]  # sources: the original and the copy
    window: Window
    repeatability: dict[int, Repeatability]
    outlier_limit: float  # in units of a source's own scatter
    shift_limit: float  # how far from the consensus a whole source may lie

    def pairs_among(self, sources: list[int]) -> list[tuple[int, int]]:
        """The copying pairs as places in this list, the lower first."""
        place = {source: number for number, source in enumerate(sources)}
        pairs = [(place[first], place[second]) for first, second in self.copying if first in place and second in place]
        return [(min(pair), max(pair)) for pair in pairs]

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
    row, analytes = pd.factorize(levels.opinions["analyte"])
    source = pd.Index(list(kinds)).get_indexer(pd.Index(levels.opinions["source"]))
    every = Opinions(row, source, levels.opinions["ri"].to_numpy())
    pairs = model.pairs_among(list(kinds)) if model else copying_pairs(every)
    original = originals(every, pairs)
    counts = original == np.arange(len(original))
    opinions = every.only(counts)

    effects = model.effects.of(kinds) if model else learn(_sample(opinions.shared(), _MOST_LEARNT), kinds)
    weighing, repeatability = weigh(opinions, effects), repeatabilities(levels)
    noise = _noise(opinions, weighing)
    if model:
        model = replace(model, effects=effects, repeatability=repeatability | model.repeatability)
    else:
        copying = [(int(effects.sources[first]), int(effects.sources[second])) for first, second in pairs]
        model = Model(
            effects, copying, _calibrated(opinions, kinds), repeatability, *_limits(opinions, weighing, noise)
        )

    own = own_tolerances(levels, model.repeatability)
    n_sources = np.bincount(opinions.analyte)
    # Nobody is expected to agree with an only source better than it agrees with itself.
    least = np.where(n_sources == 1, sums(opinions.analyte, own[counts]), 0)
    fitted = {
        "analyte": analytes,
        "ri": weighing.ri,
        "tolerance": np.maximum(model.window.tolerance(_evidence(opinions, weighing)), least),
        "uncertainty": _uncertainty(opinions, weighing),
        "n_sources": n_sources,
    }
    judged = _judged(opinions, weighing, noise, model).iloc[(np.cumsum(counts) - 1)[original]].reset_index(drop=True)
    judged = judged.assign(weight=judged["weight"] * counts, analyte_row=row, original=original, tolerance=own)
    return Fit(model, levels, levels.opinions.join(judged), pd.DataFrame(fitted))


def _by_seniority(source: pd.Series, kinds: Mapping[int, str]) -> dict[int, str]:
    """The sources that have values; of two that agree to the digit, the earlier is taken for the original."""
    size = source.value_counts().to_dict()
    present = [each for each in kinds if each in size]
    return {each: kinds[each] for each in sorted(present, key=lambda each: (KINDS[kinds[each]], -size[each]))}


def _sample(opinions: Opinions, most: int) -> Opinions:
    """Whole analytes, enough to give each source its share of `most`. They are drawn by their values, not their ids."""
    if len(opinions.ri) <= most:
        return opinions
    size = np.bincount(opinions.source)
    lot = pd.util.hash_array(sums(opinions.analyte, np.rint(opinions.ri * 1000))) / 2.0**64
    wanted = lot[opinions.analyte] * size[opinions.source] < most / np.count_nonzero(size)
    return opinions.only(sums(opinions.analyte, wanted)[opinions.analyte] > 0) if wanted.any() else opinions


def _evidence(opinions: Opinions, weighing: Weighing) -> pd.DataFrame:
    distance = abs(opinions.ri - weighing.ri[opinions.analyte])
    near = distance <= GROSS
    n, scatter = sums(opinions.analyte, near), sums(opinions.analyte, near * distance)
    return pd.DataFrame({"ri": weighing.ri, "n": n, "scatter": scatter, "doubt": weighing.uncertainty})


def _calibrated(opinions: Opinions, kinds: Mapping[int, str]) -> Window:
    """Leave out a fifth of the sources at a time, refit, and see how far off their values are."""
    default = default_window(BETWEEN_LABS)
    opinions = _sample(opinions.shared(), _MOST_LEFT_OUT)
    if not opinions.ri.size:
        return default
    place = np.unique(opinions.source, return_inverse=True)[1]
    cases = []
    for fold in np.unique(place % FOLDS):
        kept = place % FOLDS != fold
        if not kept.any():
            continue
        rest = opinions.only(kept)
        evidence = _evidence(rest, weigh(rest, learn(rest, kinds))).set_axis(np.unique(opinions.analyte[kept]))
        left_out = evidence.reindex(opinions.analyte[~kept])
        cases.append(left_out.assign(error=opinions.ri[~kept] - left_out["ri"]))
    return calibrate(pd.concat(cases), int(place.max()) + 1, default)


def _limits(opinions: Opinions, weighing: Weighing, noise: Floats) -> tuple[float, float]:
    """The model's `outlier_limit` and `shift_limit`.

    A shift is four SD of a typical source's values around the consensus, and at least three of the usual SD.
    """
    n_sources, delta = np.bincount(opinions.analyte)[opinions.analyte], opinions.ri - weighing.ri[opinions.analyte]
    shared = n_sources > 1
    telling = n_sources >= np.clip(n_sources.max(), 2, 3)  # of two values, nothing says which is off
    scaled = (delta - weighing.offset) / noise * np.sqrt(n_sources / (n_sources - 1).clip(1))  # each pulls it closer
    typical = (
        np.nanquantile(medians(opinions.source[shared], abs(delta[shared])), 0.5, method="lower") if shared.any() else 0
    )
    return (
        outlier_limit(scaled[telling], default=4, least=3),
        float(np.clip(4 * MAD_TO_SD * typical, 3 * BETWEEN_LABS, GROSS)),
    )


def _judged(opinions: Opinions, weighing: Weighing, noise: Floats, model: Model) -> pd.DataFrame:
    known = (model.effects.compared >= FEWEST_SHARED)[opinions.source]
    analyte, precision = opinions.analyte, 1 / weighing.variance
    n = np.bincount(analyte)[analyte]
    # Two values share the gap between them. Among more, a stray is measured from the rest, who have an error too.
    spread = np.sqrt(np.where(n == 2, 1 - precision / sums(analyte, precision)[analyte], n / (n - 1).clip(1)))
    limit = np.clip(model.outlier_limit * noise * spread, LEAST_STRAY, GROSS)
    return pd.DataFrame(
        {
            "offset": weighing.offset,
            "weight": weighing.share,
            "residual": opinions.ri - weighing.ri[opinions.analyte] - weighing.offset,
            "limit": np.where(known, limit, model.shift_limit),
        }
    )


def _noise(opinions: Opinions, weighing: Weighing) -> Floats:
    """The scale of each opinion's residual: its source's scatter, and more where all sources scatter."""
    noise = np.sqrt(weighing.variance)
    n = np.bincount(opinions.analyte)
    size = abs(opinions.ri - weighing.offset - weighing.ri[opinions.analyte]) / noise
    typical = np.where(n >= 5, medians(opinions.analyte, size.clip(max=3)), 0)  # 0.7 for most, up to 1 by chance
    excess = (typical - 1).clip(0) * n / (n + 5)
    return np.asarray(noise * (1 + excess[opinions.analyte]))


def _uncertainty(opinions: Opinions, weighing: Weighing) -> Floats:
    """The standard uncertainty: from the sources' precision, or from their disagreement where that is larger."""
    analyte, share = opinions.analyte, weighing.share
    delta = np.minimum(abs(opinions.ri - weighing.ri[analyte]), GROSS)
    n = 1 / sums(analyte, share**2)
    return np.asarray(np.maximum(weighing.uncertainty, np.sqrt(sums(analyte, share * delta**2) / (n - 1).clip(1))))
