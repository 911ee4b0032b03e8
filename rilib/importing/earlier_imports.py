"""Has this been seen, undone or decided on before? One place answers that for files, rows and ladders."""

import json
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from rilib.formats.reading import Reading
from rilib.importing import row_matching
from rilib.importing.row_matching import Pair, TableRow
from rilib.importing.screening import IncomingFile
from rilib.importing.table_rows import Observed, TableRows
from rilib.model.decisions import Decision, MarkerCorrection
from rilib.model.records import Import
from rilib.retention.ladder import Ladder
from rilib.store import decisions, imports, ladders, records
from rilib.store.db import Db


class Reimport(NamedTuple):
    """What the user has said of a table that may have been imported before."""

    replace: bool
    replicate: bool
    from_manifest: bool


@dataclass
class EarlierVersion:
    """How a table's rows stand to those of its earlier versions. Rows that are in none of these lists are new."""

    tables: list[Import] = field(default_factory=list)  # the first import of each that still has values in force
    unchanged: list[Pair] = field(default_factory=list)
    changed: list[Pair] = field(default_factory=list)
    vanished: list[TableRow] = field(default_factory=list)
    returning: list[Pair] = field(default_factory=list)  # their stored row was undone or replaced
    like_excluded: list[Pair] = field(default_factory=list)  # new, but equal to an excluded value of another table

    @property
    def continued(self) -> int | None:
        """The import that a new one continues."""
        return self.tables[0].id if self.tables else None


def earlier_version(
    db: Db, incoming: IncomingFile, observed: Observed, said: Reimport, injected_apart: Collection[int] = ()
) -> EarlierVersion:
    """`injected_apart` are the imports of other runs of the same sequence, which only a perfect copy repeats."""
    if incoming.rows.empty or not imports.any_stored(db):
        return EarlierVersion()
    rows = TableRows(db, incoming, observed)
    found, in_force, withdrawn = EarlierVersion(), [], []
    every = [each for each in records.every(db, Import) if each.kind != "ladder"]
    for table in _same_tables(every, incoming, rows, said, injected_apart):
        found.tables += [table.first] if table.in_force else []
        in_force += table.in_force
        withdrawn += table.withdrawn
    own = {row.id for row in in_force}
    excluded = [row for row in rows.excluded(every) if row.id not in own]
    if not (in_force or withdrawn or excluded):
        return found
    same = row_matching.same_observations(rows.new_with_analytes() if in_force or withdrawn else rows.new, in_force)
    found.unchanged = [pair for pair in same.pairs if pair.same_index]
    changed = row_matching.changed_in_one_way(same.new, same.old)
    found.changed = [pair for pair in same.pairs if not pair.same_index] + changed.pairs
    found.vanished = changed.old
    found.returning = row_matching.same_observations(same.new, withdrawn).pairs
    found.like_excluded = row_matching.recognisable(changed.new, excluded).pairs
    return found


class _Table(NamedTuple):
    """All that the imports of one table have stored."""

    first: Import
    in_force: list[TableRow]
    withdrawn: list[TableRow]  # the newest first


def _same_tables(
    every: Sequence[Import], incoming: IncomingFile, rows: TableRows, said: Reimport, injected_apart: Collection[int]
) -> list[_Table]:
    """A table is an earlier version if it has most of the new rows, or the new table has most of its rows.

    Several may be, where sheets were put together. Each is judged on the rows that no better one accounts for.
    """
    named = {each.table for each in every if _is_by_its_name(each, incoming, said)}
    ids = named if said.replicate else named | rows.tables_worth_comparing({each.id: each.table for each in every})
    ids -= {each.table for each in every if _is_another_sheet(each, incoming.reading)}
    tables = [
        _Table(first, *rows.stored([each for each in every if each.table == first.id]))
        for first in every
        if first.id in ids
    ]

    def shared(table: _Table, new: Sequence[TableRow]) -> row_matching.Pairing:
        return row_matching.recognisable(new, [*table.in_force, *table.withdrawn])

    def likeness(table: _Table) -> tuple[bool, bool, int, int]:
        pairs = shared(table, rows.new).pairs
        own = table.first.id in named or any(old.of_same_file for _, old in pairs)
        return bool(table.in_force), own, len(pairs), table.first.id

    found: list[_Table] = []
    left = rows.new
    for table in sorted(tables, key=likeness, reverse=True):
        pairing = shared(table, left)
        count, size = len(pairing.pairs), len(table.in_force or table.withdrawn)
        if table.first.id in injected_apart:
            is_same = count == size == len(rows.new)
        else:
            is_same = count > len(rows.new) / 2 or (
                count > size / 2 and (count > 1 or table.first.file_name == incoming.reading.file)
            )
        if is_same or (table.first.id in named and not found):
            found.append(table)
            left = pairing.new
    return found


def _is_another_sheet(earlier: Import, reading: Reading) -> bool:
    """Two sheets that stand side by side in one workbook are two tables."""
    return earlier.sha256 == reading.sha256 and json.loads(earlier.options).get("sheet") != reading.sheet


def _is_by_its_name(earlier: Import, incoming: IncomingFile, said: Reimport) -> bool:
    """Whether the file is that import's, whatever its rows say."""
    reading, options = incoming.reading, json.loads(earlier.options)
    if options.get("sheet") != reading.sheet or options.get("columns") != incoming.options.get("columns"):
        return False
    same_name, same_bytes = earlier.file_name == reading.file, earlier.sha256 == reading.sha256
    same_path = earlier.path == imports.stored_path(reading.path)
    if said.replicate:  # to say so twice of one file adds it once, even if its folder has moved since
        repeated = bool(options.get("replicate")) and same_bytes
        moved = same_name and not Path(earlier.path or "").is_file()
        return (said.from_manifest and same_path) or (repeated and (same_path or moved))
    if said.from_manifest:
        return same_path and (said.replace or not same_bytes)
    return said.replace and (same_name or same_bytes) and not earlier.withdrawn


def same_file_read_differently(db: Db, incoming: IncomingFile) -> Import | None:
    """An import in force that took other values from the lines that are about to be stored."""
    for earlier in imports.of_same_file(db, incoming.reading.sha256, incoming.reading.sheet):
        if incoming.rows["line"].isin(imports.lines_in_force(db, earlier.id)).any():
            return earlier
    return None


class CorrectedLadder(NamedTuple):
    id: int
    corrections: list[Decision[MarkerCorrection]]  # oldest first
    is_identical: bool  # else it only has most of its markers' times


class KnownLadders:
    """The ladders that a source's runs on one method rest on."""

    def __init__(self, db: Db, source_id: int, method_id: int) -> None:
        self.source_id, self.method_id = source_id, method_id
        ids = ladders.ladders_in_use(db, source_id, method_id)
        self.corrected = {ladder: ladder_id for ladder_id, ladder in ladders.load_ladders(db, ids).items()}
        imported = ladders.load_ladders(db, ids, as_imported=True)
        self._as_imported = {_in_use(ladder): ladder_id for ladder_id, ladder in imported.items()}

    def id_of(self, ladder: Ladder) -> int | None:
        """Of a ladder as its file gives it."""
        return self._as_imported.get(_in_use(ladder))

    def add(self, ladder: Ladder, ladder_id: int) -> None:
        self._as_imported[_in_use(ladder)] = ladder_id


def corrected_before(db: Db, ladder: Ladder) -> CorrectedLadder | None:
    """The stored ladder that this one is, if a curator has corrected it: under any source or method, undone or not.

    A ladder that has the corrections in it already is none.
    """
    corrections: dict[int, list[Decision[MarkerCorrection]]] = defaultdict(list)
    for decision in decisions.of_kind(db, MarkerCorrection):
        for ladder_id in decision.change.ladders:
            corrections[ladder_id].append(decision)
    imported, corrected = (ladders.load_ladders(db, corrections, as_imported=each) for each in (True, False))
    times = {marker.rt_min for marker in ladder.markers}
    alike = [
        CorrectedLadder(ladder_id, corrections[ladder_id], _in_use(earlier) == _in_use(ladder))
        for ladder_id, earlier in imported.items()
        if len(times & {marker.rt_min for marker in earlier.markers}) > len(times) / 2
        and (_in_use(earlier).markers - _in_use(corrected[ladder_id]).markers) & _in_use(ladder).markers
    ]
    return max(alike, key=lambda each: (each.is_identical, each.corrections[-1].id), default=None)


class _InUse(NamedTuple):
    scale: str
    markers: frozenset[tuple[float, float]]


def _in_use(ladder: Ladder) -> _InUse:
    """What a ladder is, however its file is named, sorted or spelled."""
    return _InUse(ladder.scale, frozenset((marker.index, marker.rt_min) for marker in ladder.markers))
