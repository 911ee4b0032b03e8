"""Step 2: values that one source copied from another, which must count once.

The functions take source values as a frame: `analyte_row` and `source_row`, both numbered from 0, and `ri`.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from rilib.stats.constants import COPY_POINTS, DIFFERING
from rilib.stats.groups import Ints, sort_keys


def copying_pairs(values: pd.DataFrame) -> list[tuple[int, int]]:
    """(1): pairs of sources, the lower number first, with more identical values than measurement gives."""
    distinct = _number_distinct(values)
    if len(distinct) == distinct.max(initial=-1) + 1:
        return []
    from scipy.sparse import csr_array, triu

    source, analyte = values["source_row"].to_numpy(), values["analyte_row"].to_numpy()

    def in_common(thing: Ints) -> csr_array:
        """For every two sources, how many things both have."""
        has = csr_array((np.ones(len(thing)), (source, thing)))
        return csr_array(has @ has.T)

    identical, shared = in_common(distinct), in_common(analyte)
    points = triu(identical + DIFFERING * (shared - identical), 1, "coo")
    copying = points.data >= COPY_POINTS
    return sorted(zip(points.row[copying].tolist(), points.col[copying].tolist(), strict=True))


def originals(values: pd.DataFrame, pairs: Collection[tuple[int, int]]) -> Ints:
    """For each value, the position of the one in a lower-numbered source that it copies, or else its own."""
    original = np.arange(len(values))
    if not pairs:
        return original
    own = pd.DataFrame({"row": original, "source": values["source_row"].to_numpy(), "value": _number_distinct(values)})
    own = own[own["source"].isin(np.ravel(list(pairs))) & own.duplicated("value", keep=False)]
    possible = own.merge(pd.DataFrame(list(pairs), columns=["earlier", "source"]))
    copies = possible.merge(own.set_axis(["original", "earlier", "value"], axis="columns"))
    copies = copies.sort_values("earlier").drop_duplicates("row")
    original[copies["row"]] = copies["original"]
    while (original[original] != original).any():  # a copy of a copy
        original = original[original]
    return original


def _number_distinct(values: pd.DataFrame) -> Ints:
    """A number for each distinct value of each analyte."""
    return np.asarray(pd.factorize(sort_keys(values["analyte_row"].to_numpy(), values["ri"].to_numpy()))[0])
