"""The values that tell peaks apart, and the analytes of the further peaks that tables list."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from typing import Any

from rilib.chemistry.identity.deriving import Analyte
from rilib.chemistry.identity.peak_groups import FEW, Table, Value
from rilib.model.conditions import Conditions
from rilib.model.decisions import NameCorrection, Replacement
from rilib.retention.scales import units_per_alkane_unit
from rilib.store import decisions
from rilib.store.db import Db

_FROM = "FROM measurement m JOIN import i ON i.id = m.import_id"
_TABLE = "COALESCE(i.continues, i.id), m.run_id, m.method_id, m.phase_id"
_OF_SAME_FILES = """m.import_id IN (SELECT id FROM import WHERE COALESCE(continues, id) IN
                    (SELECT COALESCE(continues, id) FROM import WHERE id IN :imports))"""
# The analytes that some table gives several values which may be different peaks.
_LISTED_TWICE = f"""SELECT DISTINCT m.analyte_id {_FROM} WHERE m.status IN ('used', 'excluded') AND {{which}}
                    GROUP BY m.analyte_id, m.source_id, {_TABLE}, m.scale
                    HAVING MAX(m.ri) - MIN(m.ri) > CASE WHEN m.scale = 'lee' THEN 0 ELSE 5 END
                        OR MIN(m.label_id) <> MAX(m.label_id)"""
_FULLER = "COALESCE(derivative, peak_label, conflict) IS NOT NULL"
_NAMESAKES_OF_RECORDS = f"""SELECT id FROM label WHERE lower(name) IN (SELECT lower(name) FROM label WHERE {_FULLER})
                            AND lower(name) IN (SELECT lower(name) FROM label WHERE NOT {_FULLER})
                            AND id IN ({{labels}})"""


def values_of_labels(db: Db, label_ids: Collection[int]) -> list[Value]:
    """Withdrawn ones too. For speed they are found by analyte, which has an index."""
    sql = "SELECT a.id, a.pool_id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id IN :ids"
    analytes = {number for row in db.execute(sql, ids=label_ids) for number in row}
    analytes |= {each.id for each in further_peaks(db, analytes)}
    return _values(db, "m.analyte_id IN :analytes AND m.label_id IN :ids", analytes=analytes, ids=label_ids)


def values_of_analytes(db: Db, analytes: Collection[int]) -> list[Value]:
    """Those in force."""
    return [value for value in _values(db, "m.analyte_id IN :ids", ids=analytes) if not value.withdrawn]


def values_with_repeats(db: Db, import_id: int) -> list[Value]:
    """The values that a file lists, of the sources that may have replicates in it: half of their names recur."""
    sql = f"""SELECT DISTINCT m.source_id FROM measurement m WHERE {_OF_SAME_FILES} AND m.status <> 'withdrawn'
              GROUP BY m.source_id, m.run_id HAVING 2 * COUNT(*) >= 3 * COUNT(DISTINCT m.label_id)"""
    if not (sources := db.column(sql, imports=[import_id])):
        return []
    values = _values(db, f"{_OF_SAME_FILES} AND m.source_id IN :sources", imports=[import_id], sources=sources)
    return [value for value in values if value.listed]


def listed_twice(db: Db, analytes: Collection[int]) -> list[int]:
    """Those of these analytes that some table may list as several peaks."""
    return db.column(_LISTED_TWICE.format(which="m.analyte_id IN :ids"), ids=analytes)


def labels_in_question(db: Db, imports: Collection[int]) -> set[int]:
    """The labels of these imports whose values may change what belongs together.

    Those are unknowns, analytes that a table lists twice, names that share an identifier with another name, and names
    that come both with and without a derivative.
    """
    theirs = f"SELECT m.label_id FROM measurement m WHERE {_OF_SAME_FILES}"
    sql = f"""SELECT l.id, l.source_id, a.id, a.pool_id, s.key FROM label l JOIN analyte a ON a.id = l.analyte_id
              LEFT JOIN synonym s ON s.compound_id = a.compound_id AND s.kind IN ('cas', 'inchikey')
              WHERE l.id IN ({theirs})"""
    analytes = set(db.column(_LISTED_TWICE.format(which=_OF_SAME_FILES), imports=imports))
    analytes |= set(db.column("SELECT peak_of FROM analyte WHERE peak_of > 0"))
    found, sharing = set(db.column(_NAMESAKES_OF_RECORDS.format(labels=theirs), imports=imports)), defaultdict(set)
    for label_id, source_id, analyte_id, pool_id, key in db.execute(sql, imports=imports):
        if source_id or analyte_id in analytes or pool_id in analytes:
            found.add(label_id)
        if key:
            sharing[key].add(label_id)
    return found.union(*(own for own in sharing.values() if len(own) > 1))


def further_peaks(db: Db, analytes: Iterable[int] | None) -> list[Analyte]:
    """The analytes of these analytes' further peaks, or of all."""
    which = "peak_of > 0" if analytes is None else "peak_of IN :ids"
    return db.records(Analyte, f"SELECT {', '.join(Analyte._fields)} FROM analyte WHERE {which}", ids=analytes)


def unsupported_peaks(db: Db) -> dict[int, str]:
    """By analyte, what speaks against each further peak of a compound that most sources report as one peak."""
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
    sql = f"""SELECT m.label_id, COALESCE(m.file_in_folder, i.file_name), m.line {_FROM}
              WHERE m.import_id IN :imports AND m.label_id IN :ids ORDER BY m.id DESC"""
    return {label_id: (file, line) for label_id, file, line in db.execute(sql, imports=imports, ids=label_ids)}


def further_peak_names(db: Db, imports: Collection[int]) -> list[str]:
    """Those of the further peaks that these imports have values of."""
    sql = """SELECT name FROM analyte WHERE peak_of > 0
             AND id IN (SELECT analyte_id FROM measurement WHERE import_id IN :imports) ORDER BY id"""
    return db.column(sql, imports=imports)


def _values(db: Db, where: str, **parameters: Any) -> list[Value]:
    """A value that an import is about to replace counts as withdrawn already."""
    sql = f"""SELECT m.id, m.label_id, m.analyte_id, COALESCE(m.ri, m.imported_ri), sp.peaks, m.status,
                     s.name, {_TABLE}, p.family, m.scale, m.regime,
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
