"""What became of the names that an import brought."""

from collections.abc import Iterable
from typing import NamedTuple

from rilib.store.analytes import shown_name
from rilib.store.db import Db


class NameInUse(NamedTuple):
    """A value's name as typed, the name that it is shown under, and the one that the library had first."""

    file: str
    line: int
    typed: str
    shown: str
    earlier: str | None  # only for a new label of an analyte that had one


def compounds_in_force(db: Db) -> set[int]:
    return set(db.column("SELECT id FROM compound WHERE NOT withdrawn"))


def compounds_of(db: Db, measurement_ids: Iterable[int]) -> set[int]:
    sql = "SELECT a.compound_id FROM measurement m JOIN analyte a ON a.id = m.analyte_id WHERE m.id IN :ids"
    return set(db.column(sql, ids=measurement_ids))


def under_other_names(db: Db, measurement_ids: Iterable[int], first_new_label: int) -> list[NameInUse]:
    """Those of these values, oldest first, whose names differ by more than case. A conflict keeps a name apart."""
    sql = f"""
        SELECT file, line, typed, shown, earlier FROM (
            SELECT m.id, COALESCE(m.file_in_folder, i.file_name) AS file, m.line, l.name AS typed,
                   {shown_name("p.chiral")} AS shown,
                   (SELECT o.name FROM label o
                    WHERE l.id >= :first AND o.analyte_id = l.analyte_id AND o.id < :first AND NOT o.withdrawn
                    ORDER BY o.id LIMIT 1) AS earlier
            FROM measurement m JOIN label l ON l.id = m.label_id JOIN analyte a ON a.id = m.analyte_id
            JOIN phase p ON p.id = m.phase_id JOIN import i ON i.id = m.import_id
            WHERE m.id IN :ids AND l.conflict IS NULL
        ) names WHERE LOWER(typed) <> LOWER(shown) OR LOWER(typed) <> LOWER(earlier) ORDER BY id"""
    return db.records(NameInUse, sql, ids=measurement_ids, first=first_new_label)
