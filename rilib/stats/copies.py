"""Step 2: values that one source copied from another, which must count once."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from rilib.stats.groups import Bools, Ints, sort_keys, sums
from rilib.stats.replicates import SourceValues

_LEAST_SHARE = 2 / 3  # of the analytes that two sources share, at least this many have identical values
_CHANCE_WHOLE = 0.4  # that two good, independent values are identical, if both sources give whole numbers
_CHANCE_DECIMAL = 0.1  # and if not
_FALSE_ALARMS = 1e-3  # the most often that two independent sources are taken for copies


def copying_pairs(values: SourceValues) -> list[tuple[int, int]]:
    """(2.1): pairs of sources, the lower number first, with more identical values than measurement gives."""
    distinct = _number_distinct(values)
    repeated = np.bincount(distinct)[distinct] > 1
    if not repeated.any():
        return []
    from scipy.sparse import csr_array, triu

    def in_common(source: Ints, thing: Ints) -> csr_array:
        """For every two sources, how many things both have."""
        has = csr_array((np.ones(len(thing)), (source, thing)))
        return csr_array(has @ has.T)

    identical = triu(in_common(values.source[repeated], distinct[repeated]), 1, format="coo")
    first, second, m = identical.row, identical.col, identical.data
    M = np.asarray(in_common(values.source, values.analyte)[first, second])
    whole_numbers = in_whole_numbers(values)
    c = np.where(whole_numbers[first] & whole_numbers[second], _CHANCE_WHOLE, _CHANCE_DECIMAL)
    log_chance = -m * np.log(m / M / c) - (M - m) * np.log((M - m).clip(1) / M / (1 - c))  # Chernoff's bound
    copying = (m >= _LEAST_SHARE * M) & (log_chance <= np.log(_FALSE_ALARMS) + 1e-9)  # equal, but for rounding, counts
    return sorted(zip(first[copying].tolist(), second[copying].tolist(), strict=True))


def originals(values: SourceValues, pairs: Collection[tuple[int, int]]) -> Ints:
    """For each value, the position of the one in a lower-numbered source that it copies, or else its own."""
    original = np.arange(len(values.ri))
    if not pairs:
        return original
    n_sources = max(values.source.max(), np.max(list(pairs))) + 1

    def pair_numbers(first: Ints, second: Ints) -> Ints:
        return np.asarray(np.ravel_multi_index((first, second), (n_sources, n_sources)))

    copying = pair_numbers(*np.transpose(list(pairs)))

    # Sort identical values side by side. Each is then compared with the one before it, the one before that, and so on.
    rows = np.flatnonzero(np.isin(values.source, list(pairs)))
    distinct = _number_distinct(values)[rows]
    order = np.lexsort((values.source[rows], distinct))
    rows, distinct = rows[order], distinct[order]
    source = values.source[rows]
    later, gap = np.arange(len(rows)), 0
    while later.size:
        gap += 1
        later = later[later >= gap]
        later = later[distinct[later - gap] == distinct[later]]
        copied = later[np.isin(pair_numbers(source[later - gap], source[later]), copying)]
        original[rows[copied]] = rows[copied - gap]
    while (original[original] != original).any():  # a copy of a copy
        original = original[original]
    return original


def in_whole_numbers(values: SourceValues) -> Bools:
    """For each source, whether most of its values are whole numbers."""
    return sums(values.source, values.ri % 1 == 0) > np.bincount(values.source) / 2


def _number_distinct(values: SourceValues) -> Ints:
    """A number for each distinct value of each analyte."""
    return np.asarray(pd.factorize(sort_keys(values.analyte, values.ri))[0])
