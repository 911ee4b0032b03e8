"""An open transaction, and the same few ways to use it on SQLite and PostgreSQL.

This goes straight to the driver: importing SQLAlchemy alone would double the time of a search.
Parameters are written `:name`; `IN :name` and `NOT IN :name` take a list.
"""

import json
import re
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, TypeVar

from rilib import progress
from rilib.model.report import Row

if TYPE_CHECKING:
    import pandas as pd

Record = TypeVar("Record")
Columns = Mapping[str, Any]  # an array of NumPy's or of pandas' for each

HIGHEST_INTEGER = 2**31 - 1  # in PostgreSQL
CACHE_KB, _SORTING_CACHE_KB = 262_144, 4096
_CHUNK = 50_000
_ROWS_A_STATEMENT = 100
_LIST = re.compile(r"(NOT )?IN :(\w+)")
_PARAMETER = re.compile(r"'[^']*'|:(\w+)")


class Db:
    def __init__(self, connection: Any, user: str | None = None) -> None:
        self.connection = connection
        self.user = user  # who is recorded as importing and deciding
        self.is_sqlite = isinstance(connection, sqlite3.Connection)
        self.preamble = ""  # for a library of an older format: see `_STAND_INS` in session.py
        self.is_format_0001 = False  # that format keeps neither methods nor temperatures apart

    def execute(self, sql: str, /, **parameters: Any) -> Any:
        """Run one statement and return its cursor."""
        if self.preamble and sql.lstrip().startswith("SELECT"):
            sql = self.preamble + sql
        sql, listed = _for_driver(sql, self.is_sqlite)
        lists = {name: [_plain(item) for item in parameters[name]] for name in listed}
        plain = {name: _plain(value) for name, value in parameters.items() if name not in lists}
        plain |= {name: json.dumps(items) if self.is_sqlite else items for name, items in lists.items()}
        return self.connection.execute(sql, plain)

    def rows(self, sql: str, /, **parameters: Any) -> list[Row]:
        cursor = self.execute(sql, **parameters)
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor]

    def records(self, kind: Callable[..., Record], sql: str, /, **parameters: Any) -> list[Record]:
        """Each row as a `kind`, whose fields are the columns in their order."""
        return [kind(*row) for row in self.execute(sql, **parameters)]

    def mapping(self, sql: str, /, **parameters: Any) -> dict[Any, Any]:
        """The second column by the first. Where a key recurs, its last row counts."""
        return dict(self.execute(sql, **parameters).fetchall())

    def groups(self, sql: str, /, **parameters: Any) -> defaultdict[Any, list[Any]]:
        """For each value of the first column, the values that the second has beside it."""
        found = defaultdict(list)
        for key, value in self.execute(sql, **parameters):
            found[key].append(value)
        return found

    def column(self, sql: str, /, **parameters: Any) -> list[Any]:
        return [row[0] for row in self.execute(sql, **parameters)]

    def value(self, sql: str, /, **parameters: Any) -> Any:
        return next(iter(self.column(sql, **parameters)), None)

    def exists(self, sql: str, /, **parameters: Any) -> bool:
        """Whether the query gives any row."""
        return bool(self.column(f"{sql} LIMIT 1", **parameters))

    def frames(self, sql: str, /, **parameters: Any) -> Iterator["pd.DataFrame"]:
        """The result as one or more frames. A column that is all NULL, or empty, has dtype object."""
        import pandas as pd

        cursor = self.execute(sql, **parameters)
        names = [column[0] for column in cursor.description]
        yield pd.DataFrame.from_records(cursor.fetchmany(_CHUNK), columns=names)
        while chunk := cursor.fetchmany(_CHUNK):
            yield pd.DataFrame.from_records(chunk, columns=names)

    def frame(self, sql: str, /, **parameters: Any) -> "pd.DataFrame":
        import pandas as pd

        return pd.concat(self.frames(sql, **parameters), ignore_index=True).infer_objects()

    def next_id(self, table: str) -> int:
        return int(self.value(f"SELECT COALESCE(MAX(id), 0) + 1 FROM {table}"))

    def insert(self, table: str, /, **values: Any) -> int:
        """Add one row, under the next free id, and return that."""
        values = {"id": self.next_id(table), **values}
        self.insert_rows(table, list(values), [[_plain(value) for value in values.values()]])
        return int(values["id"])

    def insert_rows(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        if self.is_sqlite:
            self._insert_in_hundreds(f"{table} ({', '.join(columns)})", "*", len(columns), rows)
            return
        with self.connection.cursor().copy(f"COPY {table} ({', '.join(columns)}) FROM STDIN") as copy:
            for row in rows:
                copy.write_row(row)

    def insert_frame(self, table: str, frame: "pd.DataFrame") -> None:
        """Add a frame's rows; NaN becomes NULL. Give integer columns an integer dtype (Int64 if some are missing)."""
        self.insert_columns(table, arrays_of(frame))

    def insert_columns(self, table: str, columns: Columns) -> None:
        """Add rows that are given as an array for each column. NaN becomes NULL."""
        import pandas as pd

        known = {name: each for name, each in columns.items() if not pd.isna(each).all()}
        count = min(map(len, known.values()), default=0)
        if self.is_sqlite and count > _CHUNK:
            self._insert_many(table, known, count)
        elif count:
            self.insert_rows(table, list(known), _tuples(list(known.values())))

    def _insert_many(self, table: str, columns: Columns, count: int) -> None:
        """Insert many rows quickly.

        A value that all rows share is written into the statement, and an array that serves two columns is handed over
        once. If the table will at least double, its indexes are dropped and made again afterwards.
        """
        import numpy as np

        selected, varying = [], {}
        for column in columns.values():
            if isinstance(_plain(column[0]), int | str) and (np.asarray(column) == column[0]).all():
                selected.append(self.value("SELECT quote(:first)", first=column[0]))
            else:
                varying[id(column)] = column
                selected.append(f"column{list(varying).index(id(column)) + 1}")
        sql = "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = :table AND sql IS NOT NULL"
        doubles = not self.value(f"SELECT 1 FROM {table} LIMIT 1 OFFSET :rows", rows=count)
        indexes = self.rows(sql, table=table) if doubles else []
        for index in indexes:
            self.connection.execute(f"DROP INDEX {index['name']}")
        into = f"{table} ({', '.join(columns)})"
        self._insert_in_hundreds(into, ", ".join(selected), len(varying), _tuples(list(varying.values())))
        with self.sorting():
            for index in progress.each(indexes, "Sorting the rows, index by index"):
                self.connection.execute(index["sql"])

    def _insert_in_hundreds(self, into: str, selected: str, width: int, rows: Iterable[Sequence[Any]]) -> None:
        """Insert a hundred rows a statement. `selected` is SQL on the rows' `column1`, `column2` and so on."""
        marks, values = f"({', '.join('?' * width)})", chain.from_iterable(rows)
        while some := list(islice(values, _ROWS_A_STATEMENT * width)):
            given = ", ".join([marks] * (len(some) // width))
            # OR FAIL spares SQLite a journal for each statement; an error ends the whole transaction anyway.
            self.connection.execute(f"INSERT OR FAIL INTO {into} SELECT {selected} FROM (VALUES {given})", some)

    @contextmanager
    def sorting(self) -> Iterator[None]:
        """Let SQLite sort very many rows twice as fast, within this block.

        It sorts in pieces as large as its cache. Small ones fit the processor's own, and other threads can take them.
        """
        if self.is_sqlite:
            self.connection.execute(f"PRAGMA cache_size = -{_SORTING_CACHE_KB}")
        try:
            yield
        finally:
            if self.is_sqlite:
                self.connection.execute(f"PRAGMA cache_size = -{CACHE_KB}")

    def update_rows(self, table: str, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Set these columns to each row's values. The first column is `id`, and says which stored row is meant."""
        mark = "?" if self.is_sqlite else "%s"
        sql = f"UPDATE {table} SET {', '.join(f'{name} = {mark}' for name in columns[1:])} WHERE id = {mark}"
        self.connection.cursor().executemany(sql, ((*values, number) for number, *values in rows))

    def update_frame(self, table: str, frame: "pd.DataFrame") -> None:
        """Set the frame's columns on the rows that its column `id` names."""
        columns = ["id", *(name for name in frame.columns if name != "id")]
        self.update_rows(table, columns, _tuples([frame[name].values for name in columns]))


def arrays_of(frame: "pd.DataFrame") -> Columns:
    return {str(name): column.values for name, column in frame.items()}


@lru_cache(maxsize=512)
def _for_driver(sql: str, is_sqlite: bool) -> tuple[str, frozenset[str]]:
    """A statement as the driver takes it, and the names of its parameters that are lists."""
    listed = frozenset(name for _, name in _LIST.findall(sql))
    if is_sqlite:
        return _LIST.sub(r"\1IN (SELECT value FROM json_each(:\2))", sql), listed
    sql = _LIST.sub(lambda found: f"{'<> ALL' if found[1] else '= ANY'}(:{found[2]})", sql.replace("%", "%%"))
    return _PARAMETER.sub(lambda found: f"%({found[1]})s" if found[1] else found[0], sql), listed


def _plain(value: Any) -> Any:
    """Turn a NumPy scalar into Python's own (SQLite would store its bytes), and NaN into None."""
    value = value.item() if hasattr(value, "item") else value
    return None if isinstance(value, float) and value != value else value


def _tuples(columns: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    """The rows of some arrays as Python's own values, with None for those that are missing."""
    import numpy as np
    import pandas as pd

    def plain(values: Any) -> Any:
        missing = pd.isna(values)
        return np.where(missing, np.array(None), values.astype(object)).tolist() if missing.any() else values.tolist()

    with progress.counting("Storing the rows", len(columns[0])) as stored:
        for start in range(0, len(columns[0]), _CHUNK):
            stored.reach(start)
            yield from zip(*(plain(each[start : start + _CHUNK]) for each in columns), strict=True)
