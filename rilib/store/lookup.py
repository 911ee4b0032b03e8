"""The compounds that lack a structure, and what may be said of them outside the lab."""

from typing import NamedTuple

from rilib.store.db import Db


class Mention(NamedTuple):
    """A label that a value in use carries, after its compound."""

    compound_id: int
    compound: str
    compound_cas: str | None
    compound_formula: str | None
    name: str
    cas: str | None
    public: bool  # a source that is not private has such a value


def mentions_without_structure(db: Db) -> list[Mention]:
    """The most used labels first. A name that is no identity, such as "unknown 3", is left out."""
    sql = """SELECT c.id, c.name, c.cas, c.formula, l.name, l.cas, MIN(CASE WHEN s.private THEN 1 ELSE 0 END) = 0
             FROM measurement m JOIN source s ON s.id = m.source_id JOIN label l ON l.id = m.label_id
             JOIN analyte a ON a.id = l.analyte_id JOIN compound c ON c.id = a.compound_id
             WHERE m.status = 'used' AND c.smiles IS NULL AND l.source_id IS NULL
             GROUP BY c.id, c.name, c.cas, c.formula, l.name, l.cas
             ORDER BY COUNT(*) DESC, l.name, COALESCE(l.cas, '')"""
    return db.records(Mention, sql)


def identifiers_in_use(db: Db) -> dict[str, str]:
    """The name of the compound that has each InChIKey or CAS number."""
    sql = """SELECT inchikey, name FROM compound WHERE inchikey IS NOT NULL AND NOT withdrawn
             UNION SELECT cas, name FROM compound WHERE cas IS NOT NULL AND NOT withdrawn ORDER BY 1, 2"""
    return dict(db.execute(sql).fetchall())
