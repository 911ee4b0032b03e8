"""The rows of an annotation, kept packed: a study of 200 runs has a million, which as dicts would take gigabytes."""

import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rilib.indexing.peak_table import RI_DECIMALS
from rilib.model.report import Row

_COLUMNS = """
file run peak line rt_min ri correction rank name identified_by rivals library_ri delta window confidence score hit
match cosine ppm ion rt2_s rt2_delta_s reason flags candidates tolerance n_sources grade formula cas analyte_id area
library_version temperature_c basis ri_from assumed flagged disputed
"""
_ONLY_IF_FILLED = ("hit", "match", "rt2_s", "area", "temperature_c")
_DECIMALS = dict.fromkeys(["correction", "library_ri", "delta", "window", "tolerance", "ppm"], 2)
_DECIMALS |= {"ri": RI_DECIMALS, "rt_min": 6, "score": 3, "match": 0, "cosine": 0, "rt2_delta_s": 3}
_INTEGERS = dict.fromkeys(["rank", "n_sources", "analyte_id"], "Int64")


class _Packed(NamedTuple):
    """A column as its distinct values and, compressed, each row's place among them: -1 where it has none."""

    distinct: pd.Index
    places: bytes

    @classmethod
    def of(cls, column: pd.Series) -> "_Packed":
        places, distinct = pd.factorize(column + 0.0 if column.dtype == float else column)  # + 0.0: no -0.0
        return cls(distinct, zlib.compress(places.astype(_smallest_type(distinct)).tobytes(), level=1))

    def cells(self) -> list[Any]:
        places = np.frombuffer(zlib.decompress(self.places), _smallest_type(self.distinct))
        return list(np.array([*self.distinct.tolist(), None], object)[places].tolist())


def _smallest_type(distinct: pd.Index) -> np.dtype[Any]:
    return np.min_scalar_type(-1 - len(distinct))


class Answer:
    """Takes tables of `named`, with their reasons, and gives their rows in turn, as often as they are wanted."""

    def __init__(self, needless: set[str]) -> None:
        self._needless, self._count = needless, 0
        self._tables: list[dict[str, _Packed]] = []

    def add(self, table: pd.DataFrame) -> None:
        table = table[[name for name in _COLUMNS.split() if name in table and name not in self._needless]]
        table = table.round(_DECIMALS).astype(_INTEGERS)
        self._tables.append({str(name): _Packed.of(column) for name, column in table.items()})
        self._count += len(table)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Row]:
        """Yield the rows, without the columns that would say nothing."""
        empty = {name for name in _ONLY_IF_FILLED if all(table[name].distinct.empty for table in self._tables)}
        for table in self._tables:
            columns = {name: column.cells() for name, column in table.items() if name not in empty}
            yield from (dict(zip(columns, cells, strict=True)) for cells in zip(*columns.values(), strict=True))
