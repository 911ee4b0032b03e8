"""What became of the names that an import brought."""

from collections.abc import Iterable
from typing import NamedTuple

from rilib.store.analytes import shown_name
from rilib.store.db import Db


class NameInUse(NamedTuple):
    """A value's name as typed, the name that it is shown under, and its compound."""

    file: str
    line: int
    typed: str
    shown: str
    compound_id: int
    compound_name: str
    conflict: str | None


def compound_names(db: Db) -> dict[int, str]:
    """Of those in force, by number."""
    return dict(db.execute("SELECT id, name FROM compound WHERE NOT withdrawn").fetchall())


def names_of(db: Db, measurement_ids: Iterable[int]) -> list[NameInUse]:
    """Oldest first."""
    sql = f"""SELECT COALESCE(m.file_in_folder, i.file_name), m.line, l.name, {shown_name("p.chiral")},
                     c.id, c.name, l.conflict
              FROM measurement m JOIN label l ON l.id = m.label_id JOIN analyte a ON a.id = m.analyte_id
              JOIN compound c ON c.id = a.compound_id JOIN phase p ON p.id = m.phase_id
              JOIN import i ON i.id = m.import_id
              WHERE m.id IN :ids ORDER BY m.id"""
    return db.records(NameInUse, sql, ids=measurement_ids)
