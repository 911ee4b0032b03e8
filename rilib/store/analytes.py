"""Which analyte a value belongs to, and the name that it is shown under."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from rilib.chemistry.identity.deriving import Analyte, Compound
from rilib.store.db import Db

if TYPE_CHECKING:
    import pandas as pd

# The rule, by whether the phase is chiral. There a value belongs to the very analyte that its label names; on any
# other phase, to the one that this shares with its mirror image.
_OWNER_COLUMN = {True: "id", False: "pool_id"}


def belongs_to(chiral: str) -> str:
    """The rule, as SQL on the analyte `a` that a value's label names, given SQL for whether its phase is chiral."""
    return f"CASE WHEN {chiral} THEN a.{_OWNER_COLUMN[True]} ELSE a.{_OWNER_COLUMN[False]} END"


def owner_id(named: Analyte | Compound, *, chiral: bool) -> int:
    """The rule, for an analyte or compound that need not be stored."""
    return int(getattr(named, _OWNER_COLUMN[chiral]))


def shown_name(chiral: str) -> str:
    """The name of the analyte `a`, as SQL, given SQL for whether the phase is chiral.

    Only a chiral phase tells enantiomers apart, so on any other the name leaves the configuration out.
    """
    return f"CASE WHEN {chiral} THEN a.name ELSE a.pool_name END"


def pool_names(db: Db, analytes: Iterable[int] | None) -> dict[int, str]:
    """The names, without any configuration, of these analytes or of all."""
    only = "" if analytes is None else "WHERE id IN :analytes"
    return dict(db.execute(f"SELECT id, pool_name FROM analyte {only}", analytes=analytes).fetchall())


def analytes_of(db: Db, label_ids: "pd.Series[int]", phase_ids: "pd.Series[int]") -> "pd.Series[int]":
    """For each pair of a label and a phase."""
    sql = f"""SELECT l.id, {belongs_to("TRUE")} AS on_chiral, {belongs_to("FALSE")} AS on_achiral
              FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id IN :ids"""
    analytes = db.frame(sql, ids=label_ids.unique().tolist()).set_index("id")
    chiral = phase_ids.isin(db.column("SELECT id FROM phase WHERE chiral"))
    return label_ids.map(analytes["on_chiral"]).where(chiral, label_ids.map(analytes["on_achiral"]))


def reassign_measurements(db: Db, analytes: Iterable[int] | None) -> None:
    """Move the values of these analytes, or all values, to where they belong."""
    sql = f"""UPDATE measurement SET analyte_id = {belongs_to("p.chiral")} FROM label l, analyte a, phase p
              WHERE l.id = measurement.label_id AND a.id = l.analyte_id AND p.id = measurement.phase_id
                AND measurement.analyte_id <> {belongs_to("p.chiral")}"""
    only = "" if analytes is None else "AND measurement.analyte_id IN :analytes"
    db.execute(f"{sql} {only}", analytes=analytes)


def of_imports(db: Db, imports: Iterable[int]) -> list[int]:
    return db.column("SELECT DISTINCT analyte_id FROM measurement WHERE import_id IN :ids", ids=imports)


def of_compound(db: Db, compound_id: int) -> list[int]:
    """Its own, and those that it shares with its mirror image on achiral phases."""
    sql = "SELECT id FROM analyte WHERE compound_id = :id UNION SELECT pool_id FROM analyte WHERE compound_id = :id"
    return db.column(sql, id=compound_id)
