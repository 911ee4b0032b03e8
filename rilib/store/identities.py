"""Storing the compounds, analytes and synonyms that are derived from labels, and reading the values that bear on them.

Only rows that have changed are written. Where a table lists one analyte at several RIs, each but the main one is a
*further peak*, and has an analyte of its own.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from rilib.chemistry.identity.deriving import Analyte, Compound, Identities
from rilib.chemistry.identity.describing import RulingRow
from rilib.chemistry.identity.labels import Label, Taken, TypedIdentity
from rilib.chemistry.identity.naming import Synonym
from rilib.chemistry.identity.peak_groups import FEW, Table, Value
from rilib.model.conditions import Conditions
from rilib.model.decisions import NameCorrection, Replacement
from rilib.retention.scales import units_per_alkane_unit
from rilib.store import decisions
from rilib.store.db import Db
from rilib.store.labels import reassign_measurements

_Row = tuple[Any, ...]

_FROM = "FROM measurement m JOIN import i ON i.id = m.import_id"
_TABLE_OF_VALUE = "COALESCE(i.continues, i.id), m.run_id, m.method_id, m.phase_id"
_OF_SAME_FILES = """m.import_id IN (SELECT id FROM import WHERE COALESCE(continues, id) IN
                    (SELECT COALESCE(continues, id) FROM import WHERE id IN :imports))"""
_FULLER = "COALESCE(derivative, peak_label, conflict) IS NOT NULL"


@dataclass
class Brought:
    """What some imports have just stored, noted on the way so that a million values need not be read back."""

    imports: set[int] = field(default_factory=set)
    labels: set[int] = field(default_factory=set)
    recurring: set[int] = field(default_factory=set)  # the analytes that a file has twice for one source and run

    def update(self, other: "Brought") -> None:
        self.imports |= other.imports
        self.labels |= other.labels
        self.recurring |= other.recurring


class _StoredTable(NamedTuple):
    name: str
    columns: tuple[str, ...]  # the first holds the id that a row is found by


_COMPOUNDS = _StoredTable("compound", Compound._fields)
_ANALYTES = _StoredTable("analyte", Analyte._fields)
_SYNONYMS = _StoredTable("synonym", Synonym._fields)
_STATEMENTS = _StoredTable("statement", RulingRow._fields)
_LABEL_LINKS = _StoredTable("label", ("id", "analyte_id", "conflict", "compound_number", "analyte_number"))
_LABELS = _StoredTable(
    "label", (*_LABEL_LINKS.columns, "digest", "source_id", "evidence", "withdrawn", *TypedIdentity._fields)
)


def taken_by_others(db: Db, stored: Sequence[Label], new: Collection[Label]) -> Taken:
    """Of the numbers that these labels could claim, those that other labels' compounds and analytes hold."""
    compounds, analytes = _belonged_to(db, stored)
    ids = {label.id for label in (*stored, *new)}
    claimed = [label.numbers for label in stored]
    return Taken(
        _existing(db, _COMPOUNDS, {*ids, *(each.compound for each in claimed if each.compound)} - compounds),
        _existing(db, _ANALYTES, {*ids, *(each.analyte for each in claimed if each.analyte)} - analytes),
    )


def save_identities(
    db: Db, derived: Identities, stored: Sequence[Label], new: Mapping[str, Label], *, every_measurement: bool
) -> set[int]:
    """Store what was derived from the `stored` labels and from the `new` ones, which are by digest.

    The values of their analytes, or all values, then move to the analytes that their labels name, so that no further
    peak is left. Returns the analytes whose consensus this may have changed: in its values, name or identifiers.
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
    further = further_peaks(db, None if every_measurement else analytes)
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
    moved = [(value, analyte.id) for analyte, values in values_of.items() for value in values]
    db.update_rows("measurement", ["id", "analyte_id"], moved)
    return {number for each in values_of for number in (each.id, each.peak_of) if number}


def _belonged_to(db: Db, stored: Sequence[Label]) -> tuple[set[int], set[int]]:
    """The ids of the compounds and of the analytes that these labels belong to in the library."""
    sql = "SELECT a.compound_id, a.id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id IN :ids"
    pairs = db.execute(sql, ids=[label.id for label in stored]).fetchall()
    return {compound for compound, _ in pairs}, {analyte for _, analyte in pairs}


def _existing(db: Db, table: _StoredTable, ids: Collection[int]) -> set[int]:
    return set(db.column(f"SELECT id FROM {table.name} WHERE id IN :ids", ids=ids))


def _link(label: Label, derived: Identities) -> _Row:
    return label.id, derived.analyte_of[label.id].id, derived.conflicts.get(label.id), *label.numbers


def _label_row(digest: str, label: Label, derived: Identities) -> _Row:
    evidence = label.evidence.to_json()
    return *_link(label, derived), digest, label.source_id, evidence, label.withdrawn, *label.typed


def _ids(rows: set[_Row] | Sequence[_Row]) -> set[int]:
    return {row[0] for row in rows}


def _read(db: Db, table: _StoredTable, ids: Collection[int]) -> set[_Row]:
    sql = f"SELECT {', '.join(table.columns)} FROM {table.name} WHERE {table.columns[0]} IN :ids"
    return set(db.execute(sql, ids=ids))


def _delete(db: Db, table: _StoredTable, ids: set[int]) -> None:
    db.execute(f"DELETE FROM {table.name} WHERE {table.columns[0]} IN :ids", ids=ids)


def _write(db: Db, table: _StoredTable, old: set[_Row], wanted: Sequence[_Row]) -> None:
    """Insert the rows that are new, and update those that have changed."""
    old_ids = _ids(old)
    _insert(db, table, [row for row in wanted if row[0] not in old_ids])
    db.update_rows(table.name, table.columns, [row for row in wanted if row[0] in old_ids and row not in old])


def _write_synonyms(db: Db, old: set[_Row], wanted: Sequence[Synonym]) -> None:
    """Store the wanted synonyms. One has no id, so a compound that loses one has all of its own written again."""
    if not old:
        _insert(db, _SYNONYMS, wanted)
        return
    rewritten = _ids(old.difference(wanted))
    _delete(db, _SYNONYMS, rewritten)
    _insert(db, _SYNONYMS, [each for each in wanted if each.compound_id in rewritten or each not in old])


def _insert(db: Db, table: _StoredTable, rows: Sequence[_Row]) -> None:
    """Insert rows, leaving out the columns that are all NULL. For names alone, that halves the time."""
    if not rows:
        return
    columns = zip(table.columns, zip(*rows, strict=True), strict=True)
    filled = {name: values for name, values in columns if values.count(None) < len(rows)}
    db.insert_rows(table.name, list(filled), zip(*filled.values(), strict=True))


def values_of_labels(db: Db, label_ids: Collection[int]) -> list[Value]:
    """The values that carry these labels, withdrawn or not. For speed they are found by analyte, which is indexed."""
    sql = "SELECT a.id, a.pool_id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id IN :ids"
    analytes = {number for row in db.execute(sql, ids=label_ids) for number in row}
    analytes |= {each.id for each in further_peaks(db, analytes)}
    return _values_where(db, "m.analyte_id IN :analytes AND m.label_id IN :ids", analytes=analytes, ids=label_ids)


def values_of_analytes(db: Db, analytes: Collection[int]) -> list[Value]:
    """The values in force of these analytes."""
    return [value for value in _values_where(db, "m.analyte_id IN :ids", ids=analytes) if not value.withdrawn]


def values_with_repeats(db: Db, import_id: int) -> list[Value]:
    """A file's values, from those sources that may have replicates in it, since half of their names recur."""
    sql = f"""SELECT DISTINCT m.source_id FROM measurement m WHERE {_OF_SAME_FILES} AND m.status <> 'withdrawn'
              GROUP BY m.source_id, m.run_id HAVING 2 * COUNT(*) >= 3 * COUNT(DISTINCT m.label_id)"""
    with db.sorting():
        sources = db.column(sql, imports=[import_id])
    if not sources:
        return []
    values = _values_where(db, f"{_OF_SAME_FILES} AND m.source_id IN :sources", imports=[import_id], sources=sources)
    return [value for value in values if value.listed]


def listed_twice(db: Db, analytes: Collection[int]) -> list[int]:
    """Those of these analytes that some table may list as several peaks."""
    sql = f"""SELECT DISTINCT m.analyte_id {_FROM} WHERE m.status IN ('used', 'excluded') AND m.analyte_id IN :ids
              GROUP BY m.analyte_id, m.source_id, {_TABLE_OF_VALUE}, m.scale
              HAVING MAX(m.ri) - MIN(m.ri) > CASE WHEN m.scale = 'lee' THEN 0 ELSE 5 END
                  OR MIN(m.label_id) <> MAX(m.label_id)"""
    return db.column(sql, ids=analytes)


def labels_in_question(db: Db, brought: Brought) -> set[int]:
    """The labels of the imported tables whose values may change what belongs together.

    Those are unknowns, analytes that a table lists twice, names that share an identifier with another name, and names
    that come both with and without a derivative.
    """
    sql = """SELECT DISTINCT label_id, analyte_id FROM measurement WHERE import_id IN (SELECT id FROM import
             WHERE COALESCE(continues, id) IN (SELECT continues FROM import WHERE id IN :imports))"""
    of_longer_tables = db.execute(sql, imports=brought.imports).fetchall()  # those that earlier imports began
    theirs = brought.labels | {label_id for label_id, _ in of_longer_tables}
    analytes = listed_twice(db, brought.recurring | {analyte_id for _, analyte_id in of_longer_tables})
    analytes += db.column("SELECT peak_of FROM analyte WHERE peak_of > 0")
    sql = """SELECT l.id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id IN :theirs
             AND (l.source_id IS NOT NULL OR a.id IN :analytes OR a.pool_id IN :analytes OR lower(l.name) IN :names)"""
    found = set(db.column(sql, theirs=theirs, analytes=analytes, names=_names_of_records_and_others(db)))
    sql = """SELECT s.key, l.id FROM label l JOIN analyte a ON a.id = l.analyte_id
             JOIN synonym s ON s.compound_id = a.compound_id WHERE l.id IN :theirs AND s.kind IN ('cas', 'inchikey')"""
    return found.union(*(own for own in db.groups(sql, theirs=theirs).values() if len(set(own)) > 1))


def _names_of_records_and_others(db: Db) -> list[str]:
    """The names, in lower case, that some labels have with a derivative, peak or conflict, and others without."""
    if not (fuller := db.column(f"SELECT DISTINCT lower(name) FROM label WHERE {_FULLER}")):
        return []
    return db.column(f"SELECT lower(name) FROM label WHERE NOT {_FULLER} AND lower(name) IN :names", names=fuller)


def further_peaks(db: Db, analytes: Iterable[int] | None) -> list[Analyte]:
    """The analytes that are further peaks of these analytes, or of any."""
    which = "peak_of > 0" if analytes is None else "peak_of IN :ids"
    return db.records(Analyte, f"SELECT {', '.join(Analyte._fields)} FROM analyte WHERE {which}", ids=analytes)


def unsupported_peaks(db: Db) -> dict[int, str]:
    """The further peaks of compounds that most sources report as one peak: a sentence saying so, by analyte."""
    count = "SELECT COUNT(DISTINCT source_id) FROM measurement WHERE status = 'used' AND analyte_id ="
    sql = f"""SELECT a.id, a.name, main.pool_name, ({count} a.id), ({count} main.id)
              FROM analyte a JOIN analyte main ON main.id = a.peak_of WHERE a.peak_of > 0"""
    return {
        number: f"{name} is a second peak that a table lists for {main}, which most of its {sources} sources give once"
        for number, name, main, own_sources, sources in db.execute(sql)
        if sources > FEW * own_sources
    }


def first_places(db: Db, imports: Collection[int], label_ids: Collection[int]) -> dict[int, tuple[str, int]]:
    """By label, the file and line where these imports first have it."""
    if not label_ids:
        return {}
    sql = f"""SELECT m.label_id, COALESCE(m.file_in_folder, i.file_name), m.line {_FROM}
              WHERE m.import_id IN :imports AND m.label_id IN :ids ORDER BY m.id DESC"""
    return {label_id: (file, line) for label_id, file, line in db.execute(sql, imports=imports, ids=label_ids)}


def further_peak_names(db: Db, imports: Collection[int]) -> list[str]:
    """The names of the further peaks that these imports have values of."""
    # Adding 0 keeps the database to the index of analytes: a peak has few values, and an import may have a million.
    sql = """SELECT name FROM analyte a WHERE peak_of > 0
             AND EXISTS (SELECT 1 FROM measurement WHERE analyte_id = a.id AND import_id + 0 IN :imports) ORDER BY id"""
    return db.column(sql, imports=imports)


def _values_where(db: Db, where: str, **parameters: Any) -> list[Value]:
    """The values that pass a test. One that an import is about to replace counts as withdrawn already."""
    sql = f"""SELECT m.id, m.label_id, m.analyte_id, COALESCE(m.ri, m.imported_ri), sp.peaks, m.status,
                     s.name, {_TABLE_OF_VALUE}, p.family, m.scale, m.regime,
                     CASE WHEN m.regime = 'isothermal' THEN me.isothermal_c END
              {_FROM} JOIN source s ON s.id = m.source_id JOIN phase p ON p.id = m.phase_id
              LEFT JOIN method me ON me.id = m.method_id
              LEFT JOIN spectrum sp ON sp.measurement_id = m.id WHERE {where}"""
    replaced = {value for each in decisions.changes_in_force(db, Replacement) for value in each.replaced}
    renamed = {value for each in decisions.changes_in_force(db, NameCorrection) for value in each.measurements}

    @cache
    def table_of(source: str, import_id: int, run_id: int, method_id: int, phase_id: int, *conditions: Any) -> Table:
        return Table(import_id, source, run_id, method_id, phase_id, Conditions(*conditions))

    values = []
    for number, label_id, analyte_id, ri, spectrum, status, *place in db.execute(sql, **parameters):
        table, withdrawn = table_of(*place), status == "withdrawn" or number in replaced
        listed = status in ("used", "excluded") and not withdrawn and number not in renamed
        unit = units_per_alkane_unit(table.conditions.scale)
        values.append(Value(number, label_id, analyte_id, table, ri, unit, spectrum, listed, withdrawn))
    return values
