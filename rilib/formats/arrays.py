"""A table's columns as bare arrays.

On a small table, any step in pandas costs many times what it does on an array, and a job may go through thousands of
small tables. So what is done to every file works on arrays, and a frame is made only where one is needed.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

TEXT = pd.StringDtype(na_value=np.nan)  # the dtype "str", which is slow to look up by that name


@dataclass(frozen=True, eq=False)
class Arrays:
    """The index and the columns of a frame. Each column is a NumPy array, or one of pandas' own for its dtype."""

    index: pd.Index
    columns: Mapping[str, Any]

    @staticmethod
    def of(frame: pd.DataFrame) -> "Arrays":
        return Arrays(frame.index, {str(name): column.values for name, column in frame.items()})

    @cached_property
    def frame(self) -> pd.DataFrame:
        columns = {name: pd.Series(each, self.index, each.dtype, copy=False) for name, each in self.columns.items()}
        return pd.DataFrame(columns, copy=False)

    def __len__(self) -> int:
        return len(self.index)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A column, only to be read. One that the table lacks is all NaN."""
        return np.asarray(self.columns[name]) if name in self else np.full(len(self), np.nan)

    def filled(self, name: str) -> NDArray[np.bool_]:
        """Which rows have anything in this column."""
        return ~pd.isna(self[name]) if name in self else np.zeros(len(self), bool)

    def distinct(self, name: str) -> list[Any]:
        """The different values in a column, in the order in which they first appear."""
        return [each for each in pd.unique(self[name]).tolist() if not pd.isna(each)] if name in self else []

    def codes(self, *names: str) -> NDArray[np.intp]:
        """Number the rows from 0 as they first appear, so that those that are equal in these columns share a number."""
        codes, *others = (pd.factorize(self[name], use_na_sentinel=False)[0] for name in names if name in self)
        for own in others:
            codes = pd.factorize(codes * len(self) + own)[0]
        return codes

    def with_none(self, name: str) -> list[Any]:
        """A column as Python's own values, with None where one is missing. Only NaN differs from itself."""
        return [None if each != each else each for each in self[name].tolist()] if name in self else [None] * len(self)

    def where(self, which: NDArray[Any] | slice) -> "Arrays":
        """The rows that a mask, or their positions, pick out."""
        return Arrays(self.index[which], {name: column[which] for name, column in self.columns.items()})

    def assign(self, **columns: "pd.Series | NDArray[Any] | str | float | None") -> "Arrays":
        """The table with these columns, as `DataFrame.assign` gives it."""
        return Arrays(self.index, {**self.columns, **{name: self._column(each) for name, each in columns.items()}})

    def _column(self, given: "pd.Series | NDArray[Any] | str | float | None") -> Any:
        if isinstance(given, pd.Series):
            return (given if given.index.equals(self.index) else given.reindex(self.index)).values
        if isinstance(given, str):
            return pd.array([given], TEXT).repeat(len(self))
        return given if hasattr(given, "__len__") else np.full(len(self), given)
