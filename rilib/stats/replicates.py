"""Step 1: replicates give a batch's value, and a source's batches give its source value."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib.stats.clusters import cluster_medians
from rilib.stats.groups import Bools, Floats, Ints, medians, number_pairs, renumbered


@dataclass(frozen=True)
class Levels:
    """Three levels, each pointing to rows of those above it.

    values: `ri`, `batch_row`, `source_value_row`; in the order given.
    batches: `batch`, `ri`, `n`, `source_value_row`; a row per analyte, source and batch.
    source_values: `analyte`, `source`, `ri`, `n`, `n_batches`; a row per analyte and source, in that order.
    """

    values: pd.DataFrame
    batches: pd.DataFrame
    source_values: pd.DataFrame


@dataclass(frozen=True)
class SourceValues:
    """At most one value per source and analyte, as arrays. Analytes and sources are numbered from 0."""

    analyte: Ints
    source: Ints
    ri: Floats

    def only(self, keep: Bools) -> "SourceValues":
        """Some of them, with their analytes numbered afresh."""
        return SourceValues(renumbered(self.analyte[keep]), self.source[keep], self.ri[keep])

    def n_sources(self) -> Ints:
        """For each value, how many sources have its analyte."""
        return np.bincount(self.analyte)[self.analyte]

    def shared(self) -> "SourceValues":
        """Those of analytes that more than one source has."""
        return self.only(self.n_sources() > 1)


def collapse(values: pd.DataFrame) -> Levels:
    """(1.2), from `analyte`, `source`, `batch` (integers) and `ri`.

    Of two equal clusters, it takes the one nearer to what the source's other batches, or else all sources, say.
    """
    analyte, source, batch, ri = (values[name].to_numpy() for name in ("analyte", "source", "batch", "ri"))
    source_value_row, one_per_source = number_pairs(analyte, source)
    batch_row, one_per_batch = number_pairs(source_value_row, batch)
    parent = source_value_row[one_per_batch]  # each batch's source value

    analyte_row = renumbered(analyte[one_per_source])
    all_sources_say = medians(analyte_row, medians(source_value_row, ri))[analyte_row]
    source_says = cluster_medians(source_value_row, ri, hint=all_sources_say[source_value_row])

    batch_ri = cluster_medians(batch_row, ri, hint=source_says[source_value_row])
    source_ri = cluster_medians(parent, batch_ri, hint=all_sources_say[parent])
    return Levels(
        pd.DataFrame({"ri": ri, "batch_row": batch_row, "source_value_row": source_value_row}),
        pd.DataFrame(
            {"batch": batch[one_per_batch], "ri": batch_ri, "n": np.bincount(batch_row), "source_value_row": parent}
        ),
        pd.DataFrame(
            {
                "analyte": analyte[one_per_source],
                "source": source[one_per_source],
                "ri": source_ri,
                "n": np.bincount(source_value_row),
                "n_batches": np.bincount(parent),
            }
        ),
    )
