"""Step 1: replicates give a batch's value, a method's batches its value, and one of those is the source value."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib.stats.clusters import cluster_medians
from rilib.stats.groups import Bools, Floats, Ints, medians, number_pairs, renumbered, starts


@dataclass(frozen=True)
class Levels:
    """Four levels, each pointing to rows of those above it.

    values: `ri`, `batch_row`, `method_value_row`, `source_value_row`; in the order given.
    batches: `batch`, `ri`, `n`, `method_value_row`, `source_value_row`; a row per analyte, source, method and batch.
    method_values: `analyte`, `source`, `method`, `ri`, `n`, `n_batches`, `source_value_row`; a row per first three.
    source_values: `analyte`, `source`, `ri`, `n`, `n_batches`; a row per analyte and source, in that order. Each is
        one of its methods' values: that of its `method_value_row`.
    """

    values: pd.DataFrame
    batches: pd.DataFrame
    method_values: pd.DataFrame
    source_values: pd.DataFrame


@dataclass(frozen=True)
class SourceValues:
    """At most one value per source and analyte, as arrays. Analytes and sources are numbered from 0."""

    analyte: Ints
    source: Ints
    ri: Floats
    is_marker: Bools  # whether its analyte is one of those that define the scale

    def only(self, keep: Bools) -> "SourceValues":
        """Some of them, with their analytes numbered afresh."""
        return SourceValues(renumbered(self.analyte[keep]), self.source[keep], self.ri[keep], self.is_marker[keep])

    def n_sources(self) -> Ints:
        """For each value, how many sources have its analyte."""
        return np.bincount(self.analyte)[self.analyte]

    def shared(self) -> "SourceValues":
        """Those of analytes that more than one source has."""
        return self.only(self.n_sources() > 1)


def collapse(values: pd.DataFrame) -> Levels:
    """(1.2), from `analyte`, `source`, `batch` and any `method` (integers; 0 for none), and `ri`.

    Of two equal clusters, it takes the one nearer to what the source's other batches, or else all sources, say.
    """
    analyte, source, batch, ri = (values[name].to_numpy() for name in ("analyte", "source", "batch", "ri"))
    method = values["method"].to_numpy() if "method" in values else np.zeros_like(source)
    source_value_row, one_per_source = number_pairs(analyte, source)
    method_value_row, one_per_method = number_pairs(source_value_row, method)
    batch_row, one_per_batch = number_pairs(method_value_row, batch)
    source_of_batch, method_of_batch = source_value_row[one_per_batch], method_value_row[one_per_batch]
    source_of_method = source_value_row[one_per_method]

    analyte_row = renumbered(analyte[one_per_source])
    all_sources_say = medians(analyte_row, medians(source_value_row, ri))[analyte_row]
    source_says = cluster_medians(source_value_row, ri, hint=all_sources_say[source_value_row])

    batch_ri = cluster_medians(batch_row, ri, hint=source_says[source_value_row])
    method_ri = cluster_medians(method_of_batch, batch_ri, hint=all_sources_say[source_of_batch])
    batches_say = cluster_medians(source_of_batch, batch_ri, hint=all_sources_say[source_of_batch])
    leading = _nearest(source_of_method, method_ri, batches_say)
    return Levels(
        pd.DataFrame(
            {
                "ri": ri,
                "batch_row": batch_row,
                "method_value_row": method_value_row,
                "source_value_row": source_value_row,
            }
        ),
        pd.DataFrame(
            {
                "batch": batch[one_per_batch],
                "ri": batch_ri,
                "n": np.bincount(batch_row),
                "method_value_row": method_of_batch,
                "source_value_row": source_of_batch,
            }
        ),
        pd.DataFrame(
            {
                "analyte": analyte[one_per_method],
                "source": source[one_per_method],
                "method": method[one_per_method],
                "ri": method_ri,
                "n": np.bincount(method_value_row),
                "n_batches": np.bincount(method_of_batch),
                "source_value_row": source_of_method,
            }
        ),
        pd.DataFrame(
            {
                "analyte": analyte[one_per_source],
                "source": source[one_per_source],
                "ri": method_ri[leading],
                "n": np.bincount(source_value_row),
                "n_batches": np.bincount(source_of_batch),
                "method_value_row": leading,
            }
        ),
    )


def _nearest(group: Ints, values: Floats, centres: Floats) -> Ints:
    """The row of each group that is nearest to its centre; of two, the lower."""
    if len(group) == len(centres):
        return np.arange(len(group))
    order = np.lexsort((values, abs(values - centres[group]).round(6), group))
    return order[starts(np.bincount(group))]
