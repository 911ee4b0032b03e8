"""The earlier tables that a file is judged against: the one from its own path, and those that share its rows."""

import json
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from rilib.formats.cells.dates import date_in_name
from rilib.importing.file_rows import IncomingFile
from rilib.importing.table_rows import Comparison, Pair, comparable, injection_of, setting_of
from rilib.model.records import Import
from rilib.store import imports
from rilib.store.db import Db
from rilib.store.imports import TableRow

_UPLOADED = re.compile(r"[/\\]uploads[/\\][0-9a-f]{16}[/\\]")  # the workbench keeps each version in a folder of its own
_READING = ("columns", "header_line", "read_as", "encoding", "decimal", "unit", "raw_sha256")  # of an import's options
_FEWEST_COPIED = 3  # rows: two sources may well agree on fewer


class Table:
    """An earlier import, with those that continued it when its table was saved again, as an incoming file sees it.

    It `is_own` if it came from the file's path, or the user names it. It `repeats` if the library shows that
    replicates of it come out much the same.
    """

    def __init__(self, db: Db, number: int, incoming: IncomingFile, *, is_own: bool, repeats: bool = False) -> None:
        self.number, self._incoming, self.is_own, self.repeats = number, incoming, is_own, repeats
        self.imports = imports.imports_of_table(db, number)
        self.latest = self.imports[-1]
        self.same_bytes = [each for each in self.imports if each.sha256 == incoming.reading.sha256]
        rows = imports.rows_of(db, [each.id for each in self.imports])
        self.in_force = [row for row in rows if row.status != "withdrawn"]
        self.withdrawn = [row for row in reversed(rows) if row.status == "withdrawn"]  # the newest first
        self.was_replicate = bool(_option(self.imports[0], "replicate"))
        unsaved = any(_option(each, "modified") in (None, incoming.modified) for each in self.same_bytes)
        self.is_untouched = is_own and unsaved and not _UPLOADED.search(incoming.path)  # this very file, as it was

    def __str__(self) -> str:
        return f"import {self.number} ({self.imports[0].file_name}, {self.imports[0].imported_at[:10]})"

    def compare(self, new: Sequence[TableRow], old: Sequence[TableRow]) -> Comparison:
        """A run is compared by its times. Its RIs may differ a little if they are rounded, or if no ladder is given."""
        options, kinds = self._incoming.options, {self.imports[0].kind, self._incoming.kind}
        alike = [each.id for each in self.same_bytes if all(_option(each, key) == options.get(key) for key in _READING)]
        is_loose = len(kinds) > 1 or (kinds == {"run"} and self.same_bytes and not options.get("ladders"))
        return Comparison(new, old, "run" in kinds, 2 if is_loose else 1e-6, alike)

    def returning(self, rows: Sequence[TableRow]) -> list[Pair]:
        """The rows that were withdrawn from it and come back. After an undo, they may have been edited."""
        found, undone = self.compare(rows, self.withdrawn), {each.id for each in self.imports if each.withdrawn}
        return found.shared + [(new, old) for new, old in found.changed if old.import_id in undone]

    def may_be_replicated(self) -> bool:
        """Whether a file that has all its rows could still be a new measurement."""
        if self.is_own:
            return self.repeats and not self.is_untouched
        incoming, names = self._incoming, {self.latest.file_name, self._incoming.reading.file}
        is_numbered = len({re.sub(r"\d+", "0", name) for name in names}) < len(names)  # such as day1 and day2
        is_reused = self.latest.path == incoming.path and not _name_injections(self.in_force)
        is_dated = incoming.day not in (None, date_in_name(self.latest.file_name))
        return self.repeats or bool(is_numbered and self.same_bytes) or is_reused or is_dated

    def is_related(self, rows: Sequence[TableRow], found: Comparison) -> bool:
        """Whether the file may be this table. `rows` are all of the file's; `found` compares those that are left."""
        old = self.in_force or self.withdrawn
        if any(_option(each, "sheet") != self._incoming.reading.sheet for each in self.same_bytes):
            return False
        settings = [{setting_of(row): row for row in each}.values() for each in (rows, old)]
        if self.is_own and any(comparable(one, other) for one in settings[0] for other in settings[1]):
            return True
        copied = len(found.shared) + len(found.elsewhere)  # under any source or phase
        is_copy = self.same_bytes or self.latest.path == self._incoming.path or copied == len(old) >= _FEWEST_COPIED
        if is_copy and copied * 2 > max(len(old), len(rows)):
            return True
        shared = extracted = len(found.shared) + len(self.compare(rows, self.withdrawn).shared if self.in_force else ())
        if _name_injections(rows):  # an extract says no more than its table
            extracted = shared if _name_injections(old) else 0
        elif len({row.name for row in old}) < len(old):  # among many days, some day has each value by chance
            typed = set(map(found.name_and_value, rows))
            days = Counter(injection_of(row) for row in old if found.name_and_value(row) in typed)
            extracted = min(shared, max(days.values(), default=0))
        return shared * 2 >= len(old) or extracted * 2 >= len(rows)


def own_tables(db: Db, incoming: IncomingFile, rows: Sequence[TableRow]) -> list[Table]:
    """The latest table in force from the file's path, sheet, source and phase; and before it, a later undone one.

    A file whose folder has moved is known by its name and bytes. Other columns of it are another table, unless rilib
    had chosen them.
    """
    reading, options, is_upload = incoming.reading, incoming.options, _UPLOADED.search(incoming.path)
    paths = {incoming.path, str(reading.path and reading.path.absolute())}  # older formats kept any ".."
    found = [
        each
        for each in imports.imports_of_file(db, paths, reading.file, None if is_upload else reading.sha256, rows)
        if (is_upload or each.path in (None, *paths) or not Path(str(each.path)).exists())
        and (_option(each, "sheet"), _option(each, "header_line")) == (reading.sheet, options.get("header_line"))
    ]
    guessed = [] if options.get("replicate") else [each for each in found[:1] if not _option(each, "columns")]
    found = [each for each in found if _option(each, "columns") == options.get("columns")] or guessed
    live = list(dict.fromkeys(each.table for each in found if not each.withdrawn))
    numbers = dict.fromkeys([each.table for each in found[:1]] + live[:1])
    tables = [Table(db, number, incoming, is_own=True) for number in numbers]
    for table in tables:
        table.repeats = table.was_replicate and len(live) > 1
    return tables


def alike_tables(
    db: Db, incoming: IncomingFile, rows: Sequence[TableRow], together: Collection[str]
) -> Iterator[Table]:
    """The most alike first. Runs that are given `together` are separate injections, unless one is a perfect copy."""
    overlaps = imports.overlaps(db, rows, incoming.day, is_run=incoming.kind == "run")
    repeats = sum(each.in_force * 2 > len(rows) for each in overlaps) > 1
    for each in overlaps:
        is_apart = incoming.kind == "run" and each.path in together and not each.size == len(rows) <= each.shared
        # Older formats did not store the date in a file's name.
        if not is_apart and not (incoming.day and date_in_name(each.file_name) not in (None, incoming.day)):
            yield Table(db, each.table, incoming, is_own=False, repeats=repeats)


def namesakes(db: Db, incoming: IncomingFile) -> list[Table]:
    """The latest table of values, if there is one, whose file's name differs from this one's only in its date."""
    pattern = re.sub(r"\d{4}-?\d\d-?\d\d", "%", incoming.reading.file)
    found = imports.latest_named_like(db, pattern) if incoming.day and incoming.kind == "values" else []
    return [Table(db, each.table, incoming, is_own=False) for each in found]


def _name_injections(rows: Sequence[TableRow]) -> bool:
    return any(any(injection_of(row)) for row in rows)


def _option(earlier: Import, name: str) -> Any:
    return json.loads(earlier.options).get(name)
