"""Within a source: replicates make a batch's value, batches make the source's, and batches left out give its window."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib.stats.groups import (
    REACH,
    Floats,
    Ints,
    cluster_centres,
    in_order,
    medians,
    medians_of_others,
    number_pairs,
    renumbered,
    sums,
)
from rilib.stats.tolerance import GROSS, LEAST_STRAY, Window, calibrate, default_window, outlier_limit

_EVIDENCE = ("n", "scatter", "doubt")


@dataclass(frozen=True)
class Repeatability:
    """How well one source repeats itself, in alkane units."""

    window: Window  # for its next run
    replicate_limit: float  # how far a value may lie from its batch's
    batch_limit: float  # how far a batch's value may lie from the source's


USUAL = Repeatability(default_window(1.8), 5.0, 8.0)


@dataclass(frozen=True)
class Collapsed:
    """Three levels, each pointing to rows of those above it.

    values: `ri`, `batch_row`, `opinion_row`; in the order given.
    batches: `batch`, `ri`, `n`, `opinion_row`; a row per analyte, source and batch.
    opinions: `analyte`, `source`, `ri`, `n`, `n_batches`; a row per analyte and source, in that order.
    """

    values: pd.DataFrame
    batches: pd.DataFrame
    opinions: pd.DataFrame


def collapse(values: pd.DataFrame) -> Collapsed:
    """From `analyte`, `source`, `batch` (integers) and `ri`. Each level is the median of the largest cluster below it.

    Of two equal clusters, it is the one nearer to what the source's other batches, or else all sources, say.
    """
    analyte, source, batch, ri = (values[name].to_numpy() for name in ("analyte", "source", "batch", "ri"))
    opinion, first = number_pairs(analyte, source)
    cell, first_of_cell = number_pairs(opinion, batch)
    parent, compound = opinion[first_of_cell], renumbered(analyte[first])
    everyone = medians(compound, medians(opinion, ri))[compound]
    roughly = cluster_centres(opinion, ri, np.ones(len(ri)), everyone[opinion])
    batch_ri = cluster_centres(cell, ri, np.ones(len(ri)), roughly[opinion])
    own_ri = cluster_centres(parent, batch_ri, np.ones(len(parent)), everyone[parent])
    opinions = {"analyte": analyte[first], "source": source[first], "ri": own_ri}
    return Collapsed(
        pd.DataFrame({"ri": ri, "batch_row": cell, "opinion_row": opinion}),
        pd.DataFrame({"batch": batch[first_of_cell], "ri": batch_ri, "n": np.bincount(cell), "opinion_row": parent}),
        pd.DataFrame(opinions | {"n": np.bincount(opinion), "n_batches": np.bincount(parent)}),
    )


def repeatabilities(levels: Collapsed) -> dict[int, Repeatability]:
    """For each source that has replicates."""
    values = _repeated(levels)
    if values.empty:
        return {}
    batches = values.drop_duplicates("batch_row")
    within = _limits(values, "batch_row", values["ri"] - values["batch_ri"], USUAL.replicate_limit)
    between = _limits(batches, "opinion_row", batches["batch_ri"] - batches["own_ri"], USUAL.batch_limit)
    windows = {
        int(str(source)): calibrate(own, own["batch"].nunique(), USUAL.window)
        for source, own in _left_out(values).groupby("source")
    }
    return {source: Repeatability(window, within[source], between[source]) for source, window in windows.items()}


def own_tolerances(levels: Collapsed, repeatability: dict[int, Repeatability]) -> Floats:
    """For each opinion, the half-width that holds 95% of its source's next values."""
    opinions = levels.opinions
    evidence = opinions[["ri"]].assign(n=1.0, scatter=0.0, doubt=0.0)
    if len(values := _repeated(levels)):
        totals = _batch_evidence(values)[1].groupby("opinion_row")[list(_EVIDENCE)].sum()
        evidence.loc[totals.index, list(_EVIDENCE)] = totals.assign(doubt=totals["doubt"] / totals["n"].clip(1))
    tolerance, n_batches = USUAL.window.tolerance(evidence), opinions["n_batches"].to_numpy()
    for source, rows in opinions.groupby("source").indices.items():
        if known := repeatability.get(int(str(source))):
            own = known.window.tolerance(evidence.iloc[rows])
            # Replicates of one day can show that the usual window is too narrow, but not that it is too wide.
            tolerance[rows] = own if n_batches[rows].max() > 1 else np.maximum(own, tolerance[rows])
    return tolerance


def _repeated(levels: Collapsed) -> pd.DataFrame:
    """The values that are not alone in their opinion, with the columns of their batch and of that."""
    opinions = levels.opinions[["source", "ri", "n_batches"]].rename(columns={"ri": "own_ri"})
    batches = levels.batches[["batch", "ri", "n"]].rename(columns={"ri": "batch_ri"})
    values = levels.values[levels.opinions["n"].to_numpy()[levels.values["opinion_row"]] > 1]
    return values.join(batches, on="batch_row").join(opinions, on="opinion_row").reset_index(drop=True)


def _left_out(values: pd.DataFrame) -> pd.DataFrame:
    """A case per value of an analyte in several batches: `source`, `batch`, `error`, and the rest's evidence."""
    row, batches = _batch_evidence(values)
    parent = renumbered(batches["opinion_row"].to_numpy())
    rest = {name: sums(parent, batches[name].to_numpy())[parent] - batches[name] for name in _EVIDENCE}
    rest |= {"doubt": rest["doubt"] / rest["n"].clip(1), "ri": medians_of_others(parent, batches["ri"].to_numpy())}
    cases = batches.assign(**rest).iloc[row].reset_index(drop=True)
    return cases.assign(error=values["ri"] - cases["ri"]).dropna(subset="ri")


def _batch_evidence(values: pd.DataFrame) -> tuple[Ints, pd.DataFrame]:
    """Each value's row in a frame of batches, with what each adds to its opinion's `n`, `scatter` and `doubt`.

    In a source that has no analyte in two batches, each value stands for a batch: nothing better is known.
    """
    batched = values.groupby("source")["n_batches"].transform("max") > 1
    batch, centre = values["batch"].where(batched, values.index), values["batch_ri"].where(batched, values["ri"])
    row, first = number_pairs(values["opinion_row"].to_numpy(), batch.to_numpy())
    distance, inside = (centre - values["own_ri"]).abs(), (values["ri"] - centre).abs()
    batches = values[["source", "opinion_row"]].assign(
        batch=batch, ri=centre, n=(distance <= GROSS).astype(float), scatter=distance.where(distance <= GROSS, 0)
    )
    return row, batches.iloc[first].assign(
        doubt=sums(row, inside.where(inside <= GROSS, 0).to_numpy()) / np.bincount(row)
    )


def _limits(rows: pd.DataFrame, parent: str, deviation: pd.Series, default: float) -> dict[int, float]:
    """By source, how far a row may lie from its parent's median. A source with few is drawn to the whole library's."""
    group, size = renumbered(rows[parent].to_numpy()), deviation.abs().to_numpy()
    count = np.bincount(group)
    telling = size <= REACH
    telling[in_order(group, size)[np.cumsum(count) - count]] = False  # the median itself, or its mirror image
    size = (size * np.where(count[group] == 2, 2**0.5, 1))[telling]
    usual, source = outlier_limit(size, default, LEAST_STRAY), rows["source"].to_numpy()
    own = {
        each: outlier_limit(part.to_numpy(), usual, LEAST_STRAY)
        for each, part in pd.Series(size).groupby(source[telling])
    }
    return {each: own.get(each, usual) for each in np.unique(source).tolist()}
