"""Writing derived compounds, analytes and synonyms, and the labels that they come from: only what has changed."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from rilib.chemistry.identity.deriving import Analyte, Compound, Identities
from rilib.chemistry.identity.describing import RulingRow
from rilib.chemistry.identity.labels import Label, Taken, TypedIdentity
from rilib.chemistry.identity.naming import Synonym
from rilib.store import peaks
from rilib.store.analytes import reassign_measurements
from rilib.store.db import Db

_Row = tuple[Any, ...]


class _Table(NamedTuple):
    name: str
    columns: tuple[str, ...]  # the first holds the id that a row is found by


_COMPOUNDS = _Table("compound", Compound._fields)
_ANALYTES = _Table("analyte", Analyte._fields)
_SYNONYMS = _Table("synonym", Synonym._fields)
_STATEMENTS = _Table("statement", RulingRow._fields)
_LABEL_LINKS = _Table("label", ("id", "analyte_id", "conflict", "compound_number", "analyte_number"))
_LABELS = _Table(
    "label", (*_LABEL_LINKS.columns, "digest", "source_id", "evidence", "withdrawn", *TypedIdentity._fields)
)


def taken_by_others(db: Db, stored: Sequence[Label], new: Collection[Label]) -> Taken:
    """Of the numbers that these labels could claim, those of compounds and analytes that none of them belongs to."""
    compounds, analytes = _belonged_to(db, stored)
    ids = {label.id for label in (*stored, *new)}
    claimed = [label.numbers for label in stored]
    return Taken(
        _existing(db, _COMPOUNDS, {*ids, *(each.compound for each in claimed if each.compound)} - compounds),
        _existing(db, _ANALYTES, {*ids, *(each.analyte for each in claimed if each.analyte)} - analytes),
    )


def save(
    db: Db, derived: Identities, stored: Sequence[Label], new: Mapping[str, Label], *, every_measurement: bool
) -> set[int]:
    """Store what was derived from the `stored` labels and from the `new` ones, which are by digest.

    The values of their analytes, or all values, then move to those that their labels name: no further peak is left.
    Returns the analytes whose consensus this may have changed: in its values, its name or its identifiers.
    """
    compounds, analytes = _belonged_to(db, stored)
    old_compounds, old_analytes = _read(db, _COMPOUNDS, compounds), _read(db, _ANALYTES, analytes)
    _write(db, _COMPOUNDS, old_compounds, derived.compounds)
    _write(db, _ANALYTES, old_analytes, derived.analytes)
    _write_synonyms(db, _read(db, _SYNONYMS, compounds), derived.synonyms)
    _delete(db, _STATEMENTS, compounds)
    _insert(db, _STATEMENTS, derived.statements)
    old_links = _read(db, _LABEL_LINKS, [label.id for label in stored])
    links = [_link(label, derived) for label in stored]
    _write(db, _LABEL_LINKS, old_links, links)
    _insert(db, _LABELS, [_label_row(digest, label, derived) for digest, label in new.items()])
    further = peaks.further_peaks(db, None if every_measurement else analytes)
    reassign_measurements(db, None if every_measurement else analytes | _ids(further))
    _delete(db, _ANALYTES, (analytes | _ids(further)) - _ids(derived.analytes))
    _delete(db, _COMPOUNDS, compounds - _ids(derived.compounds))
    if not stored:
        return set()
    changed_compounds = {each.id for each in derived.compounds if each not in old_compounds}
    relinked = {link[1] for link in old_links.symmetric_difference(links)}
    before_and_after = {*map(Analyte._make, old_analytes), *derived.analytes}
    unchanged = old_analytes.intersection(derived.analytes)
    changed = [
        each
        for each in before_and_after
        if each not in unchanged or each.id in relinked or each.compound_id in changed_compounds
    ]
    return {number for each in (*changed, *further) for number in (each.id, each.peak_of or each.pool_id)}


def save_further_peaks(db: Db, values_of: Mapping[Analyte, Sequence[int]]) -> set[int]:
    """Store these analytes, and move the values with these ids to them. Returns the analytes that this changes."""
    _insert(db, _ANALYTES, list(values_of))
    if moved := [(value, analyte.id) for analyte, values in values_of.items() for value in values]:
        db.update_frame("measurement", pd.DataFrame(moved, columns=["id", "analyte_id"]))
    return {number for each in values_of for number in (each.id, each.peak_of) if number}


def _belonged_to(db: Db, stored: Sequence[Label]) -> tuple[set[int], set[int]]:
    """The ids of their compounds and of their analytes, as stored."""
    sql = "SELECT a.compound_id, a.id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id IN :ids"
    pairs = db.execute(sql, ids=[label.id for label in stored]).fetchall()
    return {compound for compound, _ in pairs}, {analyte for _, analyte in pairs}


def _existing(db: Db, table: _Table, ids: Collection[int]) -> set[int]:
    return set(db.column(f"SELECT id FROM {table.name} WHERE id IN :ids", ids=ids))


def _link(label: Label, derived: Identities) -> _Row:
    return label.id, derived.analyte_of[label.id].id, derived.conflicts.get(label.id), *label.numbers


def _label_row(digest: str, label: Label, derived: Identities) -> _Row:
    evidence = label.evidence.to_json()
    return *_link(label, derived), digest, label.source_id, evidence, label.withdrawn, *label.typed


def _ids(rows: set[_Row] | Sequence[_Row]) -> set[int]:
    return {row[0] for row in rows}


def _read(db: Db, table: _Table, ids: Collection[int]) -> set[_Row]:
    sql = f"SELECT {', '.join(table.columns)} FROM {table.name} WHERE {table.columns[0]} IN :ids"
    return set(db.execute(sql, ids=ids))


def _delete(db: Db, table: _Table, ids: set[int]) -> None:
    db.execute(f"DELETE FROM {table.name} WHERE {table.columns[0]} IN :ids", ids=ids)


def _write(db: Db, table: _Table, old: set[_Row], wanted: Sequence[_Row]) -> None:
    """Insert the rows that are new, and update those that have changed."""
    old_ids = _ids(old)
    _insert(db, table, [row for row in wanted if row[0] not in old_ids])
    if changed := [row for row in wanted if row[0] in old_ids and row not in old]:
        db.update_frame(table.name, pd.DataFrame(changed, columns=list(table.columns), dtype=object))


def _write_synonyms(db: Db, old: set[_Row], wanted: Sequence[Synonym]) -> None:
    """A synonym has no id of its own, so a compound that loses one has all of them written again."""
    if not old:
        _insert(db, _SYNONYMS, wanted)
        return
    rewritten = _ids(old.difference(wanted))
    _delete(db, _SYNONYMS, rewritten)
    _insert(db, _SYNONYMS, [each for each in wanted if each.compound_id in rewritten or each not in old])


def _insert(db: Db, table: _Table, rows: Sequence[_Row]) -> None:
    """For speed, columns that are all NULL are left out: with names alone, that halves the time."""
    if not rows:
        return
    columns = zip(table.columns, zip(*rows, strict=True), strict=True)
    filled = {name: values for name, values in columns if values.count(None) < len(rows)}
    db.insert_rows(table.name, list(filled), zip(*filled.values(), strict=True))
