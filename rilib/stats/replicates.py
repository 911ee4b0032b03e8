"""Within one source: replicates make a batch's value, batches make the source's, and batches left out give its window."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib.stats.groups import REACH, Floats, Ints, cluster_centres, medians, medians_of_others, sums
from rilib.stats.tolerance import GROSS, Window, calibrate, default_window, outlier_limit

_LEAST_LIMIT = 3.0


@dataclass(frozen=True)
class Repeatability:
    """How well one source repeats itself, in alkane units."""

    window: Window  # for its next run
    replicate_limit: float  # how far a value may lie from its batch's
    batch_limit: float  # how far a batch's value may lie from the source's


USUAL = Repeatability(default_window(1.8), 5.0, 8.0)


@dataclass(frozen=True)
class Collapsed:
    """Three levels, each pointing to a row of the next.

    values: `ri`, `batch_row`; in the order given.
    batches: `batch`, `ri`, `n`, `opinion_row`; a row per analyte, source and batch.
    opinions: `analyte`, `source`, `ri`, `n`, `n_batches`; a row per analyte and source, in that order.
    """

    values: pd.DataFrame
    batches: pd.DataFrame
    opinions: pd.DataFrame

    def opinion_rows(self) -> Ints:
        """Each value's row of `opinions`."""
        return np.asarray(self.batches["opinion_row"].to_numpy()[self.values["batch_row"].to_numpy()])


def collapse(values: pd.DataFrame) -> Collapsed:
    """From `analyte`, `source`, `batch` (integers) and `ri`. Each value is the median of the largest cluster below it."""
    analyte, source, batch, ri = (values[name].to_numpy() for name in ("analyte", "source", "batch", "ri"))
    opinion, first_value = _pairs(analyte, source)
    cell, first_of_cell = _pairs(opinion, batch)
    parent = opinion[first_of_cell]
    if len(first_value) == len(ri):
        batch_ri, own_ri = ri[first_of_cell], ri[first_value]
    else:
        compound = pd.factorize(analyte[first_value])[0]
        hint = medians(compound, medians(opinion, ri))[compound]
        batch_hint = cluster_centres(opinion, ri, np.ones(len(ri)), hint[opinion])
        batch_ri = cluster_centres(cell, ri, np.ones(len(ri)), batch_hint[opinion])
        own_ri = cluster_centres(parent, batch_ri, np.ones(len(parent)), hint[parent])
    opinions = {"analyte": analyte[first_value], "source": source[first_value], "ri": own_ri}
    return Collapsed(
        pd.DataFrame({"ri": ri, "batch_row": cell}),
        pd.DataFrame({"batch": batch[first_of_cell], "ri": batch_ri, "n": np.bincount(cell), "opinion_row": parent}),
        pd.DataFrame(opinions | {"n": np.bincount(opinion), "n_batches": np.bincount(parent)}),
    )


def repeatabilities(levels: Collapsed) -> dict[int, Repeatability]:
    """For each source that has replicates."""
    opinions, batches = levels.opinions, levels.batches
    if len(opinions) == len(levels.values):
        return {}
    source, parent, cell = opinions["source"].to_numpy(), batches["opinion_row"].to_numpy(), levels.values["batch_row"]
    within = _deviations(levels.values["ri"].to_numpy(), cell.to_numpy(), batches, source[parent])
    between = _deviations(batches["ri"].to_numpy(), parent, opinions.assign(n=opinions["n_batches"]), source)
    found = {}
    for each, cases in left_out_batches(levels).groupby("source"):
        found[int(str(each))] = Repeatability(
            calibrate(cases, cases["batch"].nunique(), USUAL.window),
            outlier_limit(within.get(each, np.empty(0)), USUAL.replicate_limit, _LEAST_LIMIT),
            outlier_limit(between.get(each, np.empty(0)), USUAL.batch_limit, _LEAST_LIMIT),
        )
    return found


def own_tolerances(levels: Collapsed, repeatability: dict[int, Repeatability]) -> Floats:
    """For each opinion, the half-width that holds 95% of its source's next values."""
    group, batches = _batch_evidence(levels)
    parent, size = batches["opinion_row"].to_numpy(), len(levels.opinions)
    n, scatter, doubt = (sums(parent, batches[name].to_numpy(), size) for name in ("n", "scatter", "doubt"))
    evidence = pd.DataFrame({"ri": levels.opinions["ri"], "n": n, "scatter": scatter, "doubt": doubt / n.clip(1)})
    tolerance = USUAL.window.tolerance(evidence)
    for source, rows in levels.opinions.groupby("source").indices.items():
        if known := repeatability.get(int(str(source))):
            own = known.window.tolerance(evidence.iloc[rows])
            proven = (levels.opinions["n_batches"].to_numpy()[rows] > 1).any()
            tolerance[rows] = own if proven else np.maximum(own, tolerance[rows])
    return tolerance


def left_out_batches(levels: Collapsed) -> pd.DataFrame:
    """A case per value that its source also has in another batch: `source`, `batch`, `error`, and the rest's evidence."""
    group, batches = _batch_evidence(levels)
    parent = batches["opinion_row"].to_numpy()
    rest = {name: sums(parent, batches[name].to_numpy())[parent] - batches[name] for name in ("n", "scatter", "doubt")}
    cases = pd.DataFrame(rest).assign(
        doubt=rest["doubt"] / rest["n"].clip(1),
        ri=medians_of_others(parent, batches["ri"].to_numpy()),
        batch=batches["batch"],
        source=levels.opinions["source"].to_numpy()[parent],
    )
    cases = cases.iloc[group].reset_index(drop=True)
    return cases.assign(error=levels.values["ri"] - cases["ri"]).dropna(subset="ri")


def _batch_evidence(levels: Collapsed) -> tuple[Ints, pd.DataFrame]:
    """Each value's row in a frame of batches, with what each adds to its opinion's `n`, `scatter` and `doubt`.

    In a source that has no analyte in two batches, each value stands for a batch: nothing better is known.
    """
    opinions, ri, cell = levels.opinions, levels.values["ri"].to_numpy(), levels.values["batch_row"].to_numpy()
    opinion = levels.opinion_rows()
    batched = opinions["source"].isin(opinions["source"][opinions["n_batches"] > 1]).to_numpy()[opinion]
    group, first = _pairs(cell, np.where(batched, 0, np.arange(len(ri))))
    centre = np.where(batched, levels.batches["ri"].to_numpy()[cell], ri)
    distance = abs(centre - opinions["ri"].to_numpy()[opinion])[first]
    inside = abs(ri - centre)
    return group, pd.DataFrame(
        {
            "opinion_row": opinion[first],
            "batch": np.where(batched, levels.batches["batch"].to_numpy()[cell], np.arange(len(ri)))[first],
            "ri": centre[first],
            "n": (distance <= GROSS).astype(float),
            "scatter": np.where(distance <= GROSS, distance, 0),
            "doubt": sums(group, np.where(inside <= GROSS, inside, 0)) / np.bincount(group),
        }
    )


def _deviations(ri: Floats, group: Ints, centres: pd.DataFrame, source: Ints) -> dict[object, Floats]:
    """By source, the deviations from their group's median, within its cluster and without the zeros that a median makes."""
    deviation = (ri - centres["ri"].to_numpy()[group]) * np.where(centres["n"].to_numpy()[group] == 2, 2**0.5, 1)
    telling = (abs(deviation) > 1e-9) & (abs(deviation) <= REACH)
    return {each: part.to_numpy() for each, part in pd.Series(deviation[telling]).groupby(source[group][telling])}


def _pairs(first: Ints, second: Ints) -> tuple[Ints, Ints]:
    """Number the distinct pairs in order: each row's number, and a row of each."""
    number = np.unique((first << 32) + second, return_inverse=True)[1]
    row = np.empty(number.max() + 1, np.int64)
    row[number] = np.arange(len(number))
    return number, row
