"""Values that one source copied from another, which must count once."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from rilib.stats.consensus import Opinions
from rilib.stats.groups import Ints, sums

_SHARE = 2 / 3  # of the analytes that two sources share, at least this many have identical values
_CHANCE_WHOLE, _CHANCE_DECIMAL = 0.4, 0.1  # that two good, independent values are identical
_BY_CHANCE = 1e-3


def copying_pairs(opinions: Opinions) -> list[tuple[int, int]]:
    """Pairs of sources, the lower number first, with more identical values than independent measurement gives."""
    value = _identical(opinions)
    tied = np.bincount(value)[value] > 1
    if not tied.any():
        return []
    from scipy.sparse import csr_array, triu

    def in_common(source: Ints, what: Ints) -> csr_array:
        has = csr_array((np.ones(len(what)), (source, what)))
        return csr_array(has @ has.T)

    identical = triu(in_common(opinions.source[tied], value[tied]), 1, format="coo")
    first, second, same = identical.row, identical.col, identical.data
    shared = np.asarray(in_common(opinions.source, opinions.analyte)[first, second])
    whole = sums(opinions.source, opinions.ri % 1 == 0) > np.bincount(opinions.source) / 2
    chance = np.where(whole[first] & whole[second], _CHANCE_WHOLE, _CHANCE_DECIMAL)
    different = shared - same
    # Chernoff's bound on the chance of so many identical values
    surprise = same * np.log(same / shared / chance) + different * np.log(different.clip(1) / shared / (1 - chance))
    copying = (same >= _SHARE * shared) & (surprise >= -np.log(_BY_CHANCE) - 1e-9)
    return sorted(zip(first[copying].tolist(), second[copying].tolist(), strict=True))


def originals(opinions: Opinions, pairs: Collection[tuple[int, int]]) -> Ints:
    """For each opinion, the position of the one in a lower-numbered source that it copies, or else its own."""
    original = np.arange(len(opinions.ri))
    if not pairs:
        return original
    size = max(opinions.source.max(), np.max(list(pairs))) + 1
    links = np.array([first * size + second for first, second in pairs])
    rows = np.flatnonzero(np.isin(opinions.source, list(pairs)))
    value = _identical(opinions)[rows]
    order = np.lexsort((opinions.source[rows], value))
    rows, value = rows[order], value[order]
    later, gap = np.arange(len(rows)), 0
    while later.size:
        gap += 1
        later = later[later >= gap]
        later = later[value[later - gap] == value[later]]
        copied = later[np.isin(opinions.source[rows[later - gap]] * size + opinions.source[rows[later]], links)]
        original[rows[copied]] = rows[copied - gap]
    while (original[original] != original).any():  # a copy of a copy
        original = original[original]
    return original


def _identical(opinions: Opinions) -> Ints:
    """A number for each distinct value of each analyte."""
    return np.asarray(pd.factorize((opinions.analyte << 36) + np.rint(opinions.ri * 1000).astype(np.int64))[0])
