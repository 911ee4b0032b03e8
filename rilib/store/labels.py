"""Labels, which are identities as files gave them, and the analytes that their values belong to.

On a chiral phase a value belongs to the very analyte that its label names. On any other phase it belongs to the
analyte's *pool*, which it shares with the other enantiomer. A label that only undone imports carry is *withdrawn*.
"""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from rilib.chemistry.identity.deriving import Analyte, Compound
from rilib.chemistry.identity.labels import Evidence, Label, Numbers, TypedIdentity
from rilib.chemistry.names.parsing import read_name, well_known_cas
from rilib.store.conditions import only
from rilib.store.db import Db

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

_WITH_ANALYTES = "label l JOIN analyte a ON a.id = l.analyte_id"


class Match(NamedTuple):
    """The compound that a label names, and the analyte that its values belong to; None for one that is not stored."""

    compound_id: int | None = None
    analyte_id: int | None = None


def belongs_to(chiral: str) -> str:
    """SQL for the analyte of a value whose label names the analyte `a`, given SQL for whether its phase is chiral."""
    return f"CASE WHEN {chiral} THEN a.id ELSE a.pool_id END"


def owner_id(named: Analyte | Compound, *, chiral: bool) -> int:
    """As `belongs_to`, for an analyte or compound that need not be stored."""
    return named.id if chiral else named.pool_id


def shown_name(chiral: str) -> str:
    """SQL for the name of the analyte `a`. It has the configuration only where the SQL `chiral` is true."""
    return f"CASE WHEN {chiral} THEN a.name ELSE a.pool_name END"


def stored_labels(db: Db) -> list[Label]:
    """Every label, withdrawn or not."""
    return _labels(db, "TRUE")


def of_compounds(db: Db, compound_ids: Iterable[int]) -> list[Label]:
    return _labels(db, "a.compound_id IN :ids", ids=compound_ids)


def with_ids(db: Db, ids: Iterable[int]) -> list[Label]:
    """The labels that have these ids, oldest first."""
    return _labels(db, "l.id IN :ids ORDER BY l.id", ids=ids)


def withdrawn_among(db: Db, ids: Iterable[int]) -> list[int]:
    return db.column("SELECT id FROM label WHERE id IN :ids AND withdrawn", ids=ids)


def faulty(db: Db, ids: Iterable[int]) -> list[Label]:
    """Those of these labels that have an unusable identifier, or identifiers that contradict each other."""
    return _labels(db, """l.id IN :ids AND (l.conflict IS NOT NULL OR l.evidence LIKE '%"faults"%')""", ids=ids)


def any_stored(db: Db) -> bool:
    return db.exists("SELECT 1 FROM label")


def numbered_names(db: Db, imports: Iterable[int]) -> list[tuple[int, str]]:
    """The id and name of these imports' labels that may be like "Compound 12", and have no identifier."""
    # Adding 0 has the database look at the names first: few labels pass, and an import may have a million values.
    sql = """SELECT id, name FROM label WHERE (lower(name) LIKE 'comp%' OR lower(name) LIKE 'analyte%')
             AND evidence IS NULL AND id + 0 IN (SELECT label_id FROM measurement WHERE import_id IN :ids)
             ORDER BY id"""
    return list(db.execute(sql, ids=imports))


def withdrawn_compounds(db: Db) -> list[tuple[int, str]]:
    """Pairs of id and name for the compounds that only undone imports name, once for each of their labels."""
    sql = f"""SELECT a.compound_id, l.name FROM {_WITH_ANALYTES}
              WHERE a.compound_id IN (SELECT id FROM compound WHERE withdrawn)"""
    return list(db.execute(sql))


def of_analytes(db: Db, analyte_ids: Iterable[int]) -> list[Label]:
    """The labels that the values of these analytes carry."""
    return _labels(db, "l.id IN (SELECT label_id FROM measurement WHERE analyte_id IN :ids)", ids=analyte_ids)


def standing_for(db: Db, compound_id: int) -> int:
    """The label by which a decision names a compound: the oldest in force, preferably one with its number."""
    sql = f"""SELECT l.id FROM {_WITH_ANALYTES} WHERE a.compound_id = :id AND NOT l.withdrawn
              ORDER BY COALESCE(l.compound_number, 0) <> :id, l.id LIMIT 1"""
    return int(db.value(sql, id=compound_id))


def next_id(db: Db) -> int:
    return db.next_id("label")


def ids_by_digest(db: Db, digests: Iterable[str]) -> dict[str, int]:
    """The ids of the stored labels that have these digests."""
    return db.mapping("SELECT digest, id FROM label WHERE digest IN :digests", digests=digests)


def compounds_named_by(db: Db, ids: Iterable[int]) -> set[int]:
    return set(db.column(f"SELECT a.compound_id FROM {_WITH_ANALYTES} WHERE l.id IN :ids", ids=ids))


def matches(db: Db, ids: Iterable[int], *, chiral: bool) -> dict[int, Match]:
    """What each of these labels names on a chiral or an achiral phase. Withdrawn labels are left out."""
    sql = f"""SELECT l.id, a.compound_id, {belongs_to(":chiral")} FROM {_WITH_ANALYTES}
              WHERE l.id IN :ids AND NOT l.withdrawn"""
    return {label_id: Match(*match) for label_id, *match in db.execute(sql, ids=ids, chiral=chiral)}


def conflicts(db: Db, ids: Iterable[int] | None = None) -> dict[int, str]:
    """How the identifiers of these labels, or of all, contradict each other. By label id, oldest first."""
    which = "" if ids is None else "AND id IN :ids"
    sql = f"SELECT id, conflict FROM label WHERE conflict IS NOT NULL {which} ORDER BY id"
    return db.mapping(sql, ids=ids)


def reinstate(db: Db, ids: Iterable[int]) -> list[int]:
    """Put these labels in force, and return those that had been withdrawn."""
    if withdrawn := withdrawn_among(db, ids):
        db.execute("UPDATE label SET withdrawn = FALSE WHERE id IN :ids", ids=withdrawn)
    return withdrawn


def save_evidence(db: Db, labels: Iterable[Label]) -> None:
    db.update_rows("label", ["id", "evidence"], [(label.id, label.evidence.to_json()) for label in labels])


def set_digests(db: Db, digests: Mapping[int, str]) -> None:
    """Give labels, by id, these digests."""
    db.update_rows("label", ["id", "digest"], digests.items())


def set_numbers(db: Db, numbers: Mapping[int, Numbers]) -> None:
    """Let labels, by id, remember these compound and analyte numbers."""
    sql = "UPDATE label SET compound_number = :compound, analyte_number = :analyte WHERE id = :id"
    for label_id, each in numbers.items():
        db.execute(sql, id=label_id, **each._asdict())


def pool_names(db: Db, analytes: Iterable[int] | None) -> dict[int, str]:
    """The names, without any configuration, of these analytes or of all."""
    return db.mapping(f"SELECT id, pool_name FROM analyte WHERE {only(analytes, 'id')}", analytes=analytes)


def analytes_of(db: Db, label_ids: "ArrayLike", phase_ids: "ArrayLike") -> "NDArray[Any]":
    """The analyte that a value belongs to, for each pair of a label and a phase. NaN where the label has none."""
    import numpy as np
    import pandas as pd

    sql = f"""SELECT l.id, {belongs_to("TRUE")}, {belongs_to("FALSE")}
              FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id IN :ids"""
    places, ids = pd.factorize(np.asarray(label_ids))
    found, lacking = {row[0]: row for row in db.execute(sql, ids=ids.tolist())}, [np.nan] * 3
    _, on_chiral, on_achiral = np.array([found.get(each, lacking) for each in ids.tolist()]).reshape(-1, 3).T
    chiral = np.isin(phase_ids, db.column("SELECT id FROM phase WHERE chiral"))
    return np.asarray(np.where(chiral, on_chiral[places], on_achiral[places]))


def reassign_measurements(db: Db, analytes: Iterable[int] | None) -> None:
    """Move the values of these analytes, or all values, to the analytes that their labels now name."""
    sql = f"""UPDATE measurement SET analyte_id = {belongs_to("p.chiral")} FROM label l, analyte a, phase p
              WHERE l.id = measurement.label_id AND a.id = l.analyte_id AND p.id = measurement.phase_id
                AND measurement.analyte_id <> {belongs_to("p.chiral")}"""
    db.execute(f"{sql} AND {only(analytes, 'measurement.analyte_id')}", analytes=analytes)


def analytes_of_imports(db: Db, imports: Iterable[int]) -> list[int]:
    return db.column("SELECT DISTINCT analyte_id FROM measurement WHERE import_id IN :ids", ids=imports)


def analytes_of_compound(db: Db, compound_id: int) -> list[int]:
    """A compound's own analytes, and the pools that it shares with its other enantiomer."""
    sql = "SELECT id FROM analyte WHERE compound_id = :id UNION SELECT pool_id FROM analyte WHERE compound_id = :id"
    return db.column(sql, id=compound_id)


def _labels(db: Db, where: str, **parameters: Any) -> list[Label]:
    as_typed = ", ".join(f"l.{name}" for name in TypedIdentity._fields)
    sql = f"""SELECT l.id, l.source_id, l.withdrawn, l.evidence, c.withdrawn,
                     l.compound_number, l.analyte_number, a.compound_id, a.id, {as_typed}
              FROM {_WITH_ANALYTES} JOIN compound c ON c.id = a.compound_id WHERE {where}"""
    labels = []
    for label_id, source_id, withdrawn, evidence, compound_withdrawn, *row in db.execute(sql, **parameters):
        numbers, typed = Numbers(*row[:2]), TypedIdentity(*row[4:])
        current = Numbers() if compound_withdrawn else Numbers(*row[2:4])
        name, known = read_name(typed.name), Evidence.from_json(evidence)
        if known.known:  # an older format may have stored another key for it
            known.known = next(filter(None, map(well_known_cas().get, known.cas)), None)
        labels.append(Label(label_id, typed, name, known, source_id, bool(withdrawn), numbers, current))
    return labels
