"""Removing hidden values, which are private, undone or replaced, and the records and flags that go with them."""

from collections.abc import Collection, Iterable
from typing import Literal, NamedTuple

from rilib.store.db import Db

Subject = Literal["measurement", "label", "source", "import", "ladder", "phase", "method"]

_PRIVATE = "source_id IN (SELECT id FROM source WHERE private)"
_HIDDEN = f"{_PRIVATE} OR status = 'withdrawn'"
# In this order, each table loses the rows that nothing left refers to.
_USED_BY = {
    "run": [("measurement", "run_id")],
    "ladder": [("run", "ladder_id"), ("run", "ladder_after_id")],
    "import": [("measurement", "import_id"), ("run", "import_id"), ("ladder", "import_id")],
    "label": [("measurement", "label_id"), ("measurement", "imported_label_id")],
    "source": [("measurement", "source_id"), ("ladder", "source_id")],
    "method": [
        (table, column) for table in ("measurement", "run", "ladder") for column in ("method_id", "imported_method_id")
    ],
    "phase": [(table, column) for table in ("measurement", "method") for column in ("phase_id", "imported_phase_id")],
}
# These lose the rows that belong to a record that is gone.
_BELONGS_TO = {
    "marker": "ladder",
    "spectrum": "measurement",
    "library_record": "measurement",
    "phase_spelling": "phase",
}


class LibraryFlags(NamedTuple):
    """The library's own flags, noted so that they can be recognised after a refit of the public values."""

    numbers: dict[tuple[str, str, int], int]  # by rule, status and each of its values
    of_hidden: set[int]  # the numbers of those that cover a hidden value
    holding: dict[int, int]  # by each public value that is held back, the number of its flag


def count_private_values(db: Db) -> int:
    """How many values in force the private sources have."""
    return int(db.value(f"SELECT COUNT(*) FROM measurement WHERE {_PRIVATE} AND status <> 'withdrawn'"))


def public_labels(db: Db) -> set[int]:
    """The ids of the labels that some value which is not hidden carries, after corrections."""
    return set(db.column(f"SELECT id FROM label WHERE id IN (SELECT label_id FROM measurement WHERE NOT ({_HIDDEN}))"))


def labels_near_hidden(db: Db, public: Collection[int]) -> list[int]:
    """The labels whose compounds may owe something to a hidden value or an unused label; none if there is neither.

    All conflicts and unknowns count too, since a conflict's wording and an unknown's name depend on other labels.
    """
    labels = "FROM label l JOIN analyte a ON a.id = l.analyte_id JOIN compound c ON c.id = a.compound_id"
    pools = db.column(
        f"""SELECT c.pool_id {labels}
            WHERE l.id IN (SELECT label_id FROM measurement WHERE {_HIDDEN}) OR l.id NOT IN :public""",
        public=public,
    )
    sql = f"SELECT l.id {labels} WHERE c.pool_id IN :pools OR l.conflict IS NOT NULL OR l.source_id IS NOT NULL"
    return db.column(sql, pools=pools) if pools else []


def remove_values(db: Db) -> None:
    db.execute(f"DELETE FROM measurement WHERE {_HIDDEN}")


def merged_or_partly_hidden_compounds(db: Db, public: Collection[int]) -> set[int]:
    """The compounds whose labels may be held together only by a hidden label."""
    sql = """SELECT a.compound_id FROM label l JOIN analyte a ON a.id = l.analyte_id
              WHERE l.id NOT IN :public OR l.compound_number IS NOT a.compound_id"""
    return set(db.column(sql, public=public))


def remove_unused_records(db: Db, public: Collection[int]) -> None:
    """Remove what no value refers to. A label that only a value's earlier name refers to is withdrawn."""
    for table, users in _USED_BY.items():
        unused = " AND ".join(
            f"id NOT IN (SELECT {column} FROM {user} WHERE {column} IS NOT NULL)" for user, column in users
        )
        db.execute(f"DELETE FROM {table} WHERE {unused}")
    for table, owner in _BELONGS_TO.items():
        db.execute(f"DELETE FROM {table} WHERE {owner}_id NOT IN (SELECT id FROM {owner})")
    db.execute("UPDATE label SET withdrawn = TRUE WHERE id NOT IN :public", public=public)


def remove_unlabelled_identities(db: Db) -> None:
    """Remove the compounds and analytes that no label names. A value that was pooled in one goes to its label's."""
    gone = db.column("SELECT id FROM analyte WHERE COALESCE(peak_of, id) NOT IN (SELECT analyte_id FROM label)")
    own = "SELECT analyte_id FROM label WHERE id = measurement.label_id"
    db.execute(f"UPDATE measurement SET analyte_id = ({own}) WHERE analyte_id IN :gone", gone=gone)
    db.execute("DELETE FROM analyte WHERE id IN :gone", gone=gone)
    db.execute("DELETE FROM compound WHERE id NOT IN (SELECT compound_id FROM analyte)")
    for table in ("synonym", "statement"):
        db.execute(f"DELETE FROM {table} WHERE compound_id NOT IN (SELECT id FROM compound)")


def all_remain(db: Db, kind: Subject, ids: Iterable[int]) -> bool:
    wanted = set(ids)
    return bool(db.value(f"SELECT COUNT(*) FROM {kind} WHERE id IN :ids", ids=wanted) == len(wanted))


def unlink_missing_decisions(db: Db) -> None:
    """Stop values from naming a decision that was left out. They stay as that decision left them."""
    missing = "decision_id IS NOT NULL AND decision_id NOT IN (SELECT id FROM decision)"
    db.execute(f"UPDATE measurement SET decision_id = NULL WHERE {missing}")


def library_flags(db: Db) -> LibraryFlags:
    """Note the library's flags. Call this once the hidden values are gone, and before the refit."""
    members = "FROM flag f JOIN flag_member m ON m.flag_id = f.id"
    rows = db.execute(f"SELECT f.rule, f.status, m.measurement_id, f.id {members}")
    of_hidden = db.column(f"SELECT f.id {members} WHERE m.measurement_id NOT IN (SELECT id FROM measurement)")
    holding = db.mapping(
        f"SELECT m.measurement_id, f.id {members} WHERE held_back AND m.measurement_id IN (SELECT id FROM measurement)"
    )
    numbers = {(rule, status, value): number for rule, status, value, number in rows}
    return LibraryFlags(numbers, set(of_hidden), holding)


def no_longer_holding(db: Db, library: LibraryFlags) -> list[int]:
    """After the refit: the library's flags that hold back a value on which the refit has raised no flag at all."""
    flagged = db.column("SELECT measurement_id FROM flag_member WHERE measurement_id IN :ids", ids=library.holding)
    return sorted({library.holding[value] for value in library.holding.keys() - flagged})


def keep_library_flags(db: Db, library: LibraryFlags) -> int:
    """After the refit: keep the flags that the library has too, under its numbers. Returns how many others were open.

    The refit numbered its flags above all of the library's.
    """
    kept, unknown = set(), 0
    for raised, rule, status, value in db.execute("SELECT id, rule, status, measurement_id FROM flag").fetchall():
        number = library.numbers.get((rule, status, value))
        unknown += number is None and status == "open"
        if number and number not in kept:
            kept.add(number)
            db.execute("UPDATE flag SET id = :number WHERE id = :raised", number=number, raised=raised)
            db.execute("UPDATE flag_member SET flag_id = :number WHERE flag_id = :raised", number=number, raised=raised)
    db.execute("DELETE FROM flag WHERE id NOT IN :kept", kept=kept - library.of_hidden)
    db.execute("DELETE FROM flag_member WHERE flag_id NOT IN (SELECT id FROM flag)")
    return unknown
