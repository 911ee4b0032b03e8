"""The earlier tables that a file may be a version of: those from its own path, and those that share its rows."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from rilib.formats.cells.dates import date_in_name
from rilib.importing.file_rows import IncomingFile
from rilib.importing.table_rows import EXACT, Comparison, Pair, circumstances_of, comparable, injection_of
from rilib.model.record_types import Import
from rilib.store import imports
from rilib.store.db import Db
from rilib.store.imports import TableRow

_UPLOADED = re.compile(r"[/\\]uploads[/\\][0-9a-f]{16}[/\\]")  # the workbench keeps each version in a folder of its own
_READ_OPTIONS = ("obtained_from", "columns", "header_line", "read_as", "encoding", "decimal", "unit", "raw_sha256")
_ROUGHLY = 2  # index units
_FEWEST_COPIED = 3  # rows: two sources may well agree on fewer


class EarlierTable:
    """An earlier import, with those that continued it when its table was saved again, as one incoming file sees it.

    It `is_own` if it came from the file's own path, or if the user names it as the one to replace.
    It `has_replicates` if the library holds other tables much like it, so that likeness proves little.
    """

    def __init__(self, db: Db, number: int, incoming: IncomingFile, is_own: bool, has_replicates: bool = False) -> None:
        self.number, self._incoming, self.is_own, self.has_replicates = number, incoming, is_own, has_replicates
        self._imports = imports.imports_of_table(db, number)
        self._first, self.latest = self._imports[0], self._imports[-1]
        self._same_bytes = [each for each in self._imports if each.sha256 == incoming.reading.sha256]
        rows = imports.rows_of(db, [each.id for each in self._imports])
        self.in_force = [row for row in rows if row.status != "withdrawn"]
        self._withdrawn = [row for row in reversed(rows) if row.status == "withdrawn"]  # the newest first
        self.rows = self.in_force or self._withdrawn  # a table that was undone has only withdrawn ones
        self.was_replicate = bool(_option(self._first, "replicate"))

    def __str__(self) -> str:
        return f"import {self.number} ({self._first.file_name}, {self._first.imported_at[:10]})"

    @property
    def is_untouched(self) -> bool:
        """Whether the file is the very one that was imported, and has not even been saved since."""
        not_saved = any(_option(each, "modified") in (None, self._incoming.modified) for each in self._same_bytes)
        return self.is_own and not_saved and not _UPLOADED.search(self._incoming.path)

    def compare(self, new: Sequence[TableRow], old: Sequence[TableRow]) -> Comparison:
        """Compare rows of the file with rows of this table. Where either is a run, they are compared by their times.

        A run's RIs need agree only roughly with a table of ready-made ones, which may be rounded, and with its own
        earlier ones if no ladder is given now.
        """
        options, kinds = self._incoming.options, {self._first.kind, self._incoming.kind}
        read_alike = [
            each.id for each in self._same_bytes if all(_option(each, key) == options.get(key) for key in _READ_OPTIONS)
        ]
        is_rough = len(kinds) > 1 or (kinds == {"run"} and self._same_bytes and not options.get("ladders"))
        return Comparison(new, old, "run" in kinds, _ROUGHLY if is_rough else EXACT, read_alike)

    def returning(self, rows: Sequence[TableRow]) -> list[Pair]:
        """Pair the file's rows with the withdrawn values that they bring back. After an undo, edited rows count too."""
        compared, undone = self.compare(rows, self._withdrawn), {each.id for each in self._imports if each.withdrawn}
        return compared.shared + [(new, old) for new, old in compared.changed if old.import_id in undone]

    def is_another_table(self, rows: Sequence[TableRow], compared: Comparison) -> bool:
        """Whether the file is surely no version of this table.

        `rows` are all of the file's, and `compared` has those of them that no other table accounts for.
        """
        if any(_option(each, "sheet") != self._incoming.reading.sheet for each in self._same_bytes):
            return True  # another sheet of the same workbook
        if self.is_own and _may_share_an_injection(rows, self.rows):
            return False
        return not (self._is_copied(rows, compared) or self._shares_half(rows, compared))

    def _is_copied(self, rows: Sequence[TableRow], compared: Comparison) -> bool:
        """Whether the file is a copy of this table, even under another source, phase, scale or method."""
        copied = len(compared.shared) + len(compared.under_other_conditions)
        is_same_file = bool(self._same_bytes) or self.latest.path == self._incoming.path
        is_whole = copied == len(self.rows) >= _FEWEST_COPIED
        return (is_same_file or is_whole) and copied * 2 > max(len(self.rows), len(rows))

    def _shares_half(self, rows: Sequence[TableRow], compared: Comparison) -> bool:
        """Whether half of this table's rows are in the file, or half of the file's may be an extract from the table."""
        shared = len(compared.shared) + (len(self.compare(rows, self._withdrawn).shared) if self.in_force else 0)
        extracted = shared
        if _state_injections(rows):  # an extract cannot state a run, batch or date that its table lacks
            extracted = shared if _state_injections(self.rows) else 0
        elif len({row.name for row in self.rows}) < len(self.rows):
            # In a table of many days, some day has each value by chance. Only the values of a single day count.
            typed = set(map(compared.name_and_value, rows))
            by_day = Counter(injection_of(row) for row in self.rows if compared.name_and_value(row) in typed)
            extracted = min(shared, max(by_day.values(), default=0))
        return shared * 2 >= len(self.rows) or extracted * 2 >= len(rows)

    def may_be_replicated(self) -> bool:
        """Whether a file that has all this table's rows could still be a new measurement with the same numbers."""
        if self.is_own:
            return self.has_replicates and not self.is_untouched
        incoming, names = self._incoming, {self.latest.file_name, self._incoming.reading.file}
        is_numbered = len({re.sub(r"\d+", "0", name) for name in names}) < len(names)  # such as day1 and day2
        is_path_reused = self.latest.path == incoming.path and not _state_injections(self.in_force)
        has_new_date = incoming.day not in (None, date_in_name(self.latest.file_name))
        return self.has_replicates or bool(is_numbered and self._same_bytes) or is_path_reused or has_new_date


def own_tables(db: Db, incoming: IncomingFile, rows: Sequence[TableRow]) -> list[EarlierTable]:
    """The latest table from the file's path, sheet, source and phase. If that was undone, the latest in force follows.

    A file whose folder has moved is known by its name and bytes. Other columns of the file make another table, unless
    it was rilib that chose the columns before.
    """
    reading, options, is_upload = incoming.reading, incoming.options, _UPLOADED.search(incoming.path)
    paths = {incoming.path, str(reading.path and reading.path.absolute())}  # older formats kept any ".."
    of_file = [
        each
        for each in imports.imports_of_file(db, paths, reading.file, None if is_upload else reading.sha256, rows)
        if (is_upload or each.path in (None, *paths) or not Path(str(each.path)).exists())
        and (_option(each, "sheet"), _option(each, "header_line")) == (reading.sheet, options.get("header_line"))
    ]
    newest_first = [each for each in of_file if _option(each, "columns") == options.get("columns")]
    if not newest_first and not options.get("replicate"):
        newest_first = [each for each in of_file[:1] if not _option(each, "columns")]
    in_force = list(dict.fromkeys(each.table for each in newest_first if not each.withdrawn))
    numbers = dict.fromkeys([each.table for each in newest_first[:1]] + in_force[:1])
    tables = [EarlierTable(db, number, incoming, is_own=True) for number in numbers]
    for table in tables:
        table.has_replicates = table.was_replicate and len(in_force) > 1
    return tables


class TablesByTime:
    """Finds the few tables that have enough of a run's times to be worth comparing with it.

    A lab's runs have the same times again and again. So the values with the times of any of an import's `files` are
    read once, and filed under their time and under the field that tells most of the files apart.
    """

    def __init__(self, db: Db, files: Sequence[IncomingFile]) -> None:
        self._db, self._files = db, files
        self._field = max(("area", "acquired_at", "run"), key=lambda name: _kinds_of(name, files))
        self._tables: dict[float | None, dict[Any, list[int]]] = defaultdict(lambda: defaultdict(list))
        self._least_size: dict[int, int] = {}  # of each table's imports
        self._last_read: int | None = None

    def near(self, rows: Sequence[TableRow], day: str | None) -> list[int]:
        """The tables that may have half of these rows, or half of whose rows may be among them."""
        self._read_new_values()
        own, shared = imports.telling_fields(rows, day).get(self._field), Counter[int]()
        fitting = own and {*own, None}
        for by_field in (self._tables[time] for time in {row.rt_min for row in rows}):
            for each in by_field.keys() & fitting if fitting else by_field:
                shared.update(by_field[each])
        return [table for table, count in shared.items() if 2 * count >= min(len(rows), self._least_size[table])]

    def _read_new_values(self) -> None:
        """Catch up with the library, to which the import's earlier files have been added. Values never change."""
        if self._last_read is None:
            times = {time for each in self._files for time in each.arrays.distinct("rt_min")}
            values = imports.timed_values(self._db, self._field, times=times)
        else:
            values = imports.timed_values(self._db, self._field, after=self._last_read)
        self._last_read = imports.last_value(self._db)
        for table, size, time, telling in values:
            self._tables[time][telling].append(table)
            self._least_size[table] = min(size, self._least_size.get(table, size))


def _kinds_of(field: str, files: Sequence[IncomingFile]) -> int:
    """How many different values the files' first rows have in a field."""
    first = {value for each in files for value in each.arrays.with_none(field)[:1]}
    return len(first.union(each.day for each in files if field == "acquired_at") - {None})


def similar_tables(
    db: Db,
    incoming: IncomingFile,
    rows: Sequence[TableRow],
    given_together: Collection[str],
    by_time: TablesByTime | None,
) -> Iterator[EarlierTable]:
    """The tables that share many of the file's rows, the most similar first.

    A run's are found `by_time`. Runs given together are separate injections, unless one is a perfect copy of another.
    """
    among = by_time.near(rows, incoming.day) if by_time else None
    overlaps = [] if among == [] else imports.overlaps(db, rows, incoming.day, among)
    has_replicates = sum(each.in_force * 2 > len(rows) for each in overlaps) > 1
    for each in overlaps:
        is_perfect_copy = each.size == len(rows) <= each.shared
        is_other_injection = incoming.kind == "run" and each.path in given_together and not is_perfect_copy
        # The name is read again, since older formats did not store the date in it.
        is_other_day = incoming.day and date_in_name(each.file_name) not in (None, incoming.day)
        if not is_other_injection and not is_other_day:
            yield EarlierTable(db, each.table, incoming, is_own=False, has_replicates=has_replicates)


def table_of_another_date(db: Db, incoming: IncomingFile) -> EarlierTable | None:
    """The latest table of values whose file's name differs from this file's only in its date."""
    pattern = re.sub(r"\d{4}-?\d\d-?\d\d", "%", incoming.reading.file)
    found = imports.latest_named_like(db, pattern) if incoming.day and incoming.kind == "values" else []
    return EarlierTable(db, found[0].table, incoming, is_own=False) if found else None


def _may_share_an_injection(new: Sequence[TableRow], old: Sequence[TableRow]) -> bool:
    ones, others = ({circumstances_of(row): row for row in rows}.values() for rows in (new, old))
    return any(comparable(one, other) for one in ones for other in others)


def _state_injections(rows: Sequence[TableRow]) -> bool:
    """Whether any of the rows states a run, a batch or a date."""
    return any(any(injection_of(row)) for row in rows)


def _option(earlier: Import, name: str) -> Any:
    return json.loads(earlier.options).get(name)
