"""What decisions do to the library: the columns that they change, and which decisions bear on which values.

Each such column stands beside an `imported_` one, from which `curation/decisions/replay.py` works it out.
"""

from collections.abc import Collection, Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple

from rilib.chemistry.identity.deriving import Compound
from rilib.model.decisions import (
    AboutValues,
    Acceptance,
    Change,
    Decision,
    DecisionUndo,
    Description,
    Exclusion,
    ImportUndo,
    MarkerCorrection,
    Merge,
    MethodCorrection,
    NameCorrection,
    PhaseCorrection,
    Replacement,
    SettingChange,
    SourceChange,
    Split,
)
from rilib.model.record_types import Measurement, Run
from rilib.model.report import Row
from rilib.store import compounds, decisions, flags, records
from rilib.store.db import Db

if TYPE_CHECKING:
    import pandas as pd

_Subject = tuple[str, Hashable]  # what a decision sets, and of which record

MARKER_STATE = ["ri", "rt_min", "dropped"]
_THEIR_METHODS = "SELECT method_id FROM measurement WHERE id IN :ids"
_THE_ONLY_METHOD = """COALESCE((SELECT CASE WHEN MIN(p.method_id) = MAX(p.method_id) THEN MIN(p.method_id) END
FROM {}), imported_method_id)"""
_METHOD_OF_RUN = _THE_ONLY_METHOD.format("measurement p WHERE p.run_id = run.id AND p.status <> 'withdrawn'")
_METHOD_OF_LADDER = _THE_ONLY_METHOD.format("run p WHERE ladder.id IN (p.ladder_id, p.ladder_after_id)")
_MEASUREMENTS = """
SELECT id, analyte_id, import_id, run_id, rt_min, origin, imported_label_id, imported_phase_id, imported_ri,
       imported_method_id, label_id, phase_id, method_id, ri, extrapolated, status, decision_id FROM measurement"""


def marker_rows(db: Db, ladders: Iterable[int] | None = None) -> "pd.DataFrame":
    """The rows of the table `marker` for these ladders, or for all."""
    if ladders is None:
        return db.frame("SELECT * FROM marker")
    return db.frame("SELECT * FROM marker WHERE ladder_id IN :ids", ids=ladders)


def all_measurements(db: Db) -> Iterator["pd.DataFrame"]:
    """Every value, in frames with the columns of `_MEASUREMENTS`. A further peak's come under its main analyte."""
    mains = db.mapping("SELECT id, peak_of FROM analyte WHERE peak_of > 0")
    for piece in db.frames(f"{_MEASUREMENTS} ORDER BY id"):
        if len(piece):
            yield piece.assign(analyte_id=[mains.get(each, each) for each in piece["analyte_id"]])


def touched_measurements(db: Db, ids: Iterable[int], runs: Iterable[int], imports: Iterable[int]) -> "pd.DataFrame":
    """The values of these ids, runs and imports, with the columns of `_MEASUREMENTS`."""
    tests = ("id IN :ids", "run_id IN :runs", "import_id IN :imports")
    sql = " UNION ".join(f"{_MEASUREMENTS} WHERE {test}" for test in tests)  # each can use an index; OR could not
    return db.frame(sql, ids=ids, runs=runs, imports=imports)


def ladders_of_imports(db: Db, imports: Iterable[int]) -> set[int]:
    """The ladders that index these imports' values."""
    sql = """SELECT ladder_id, ladder_after_id FROM run
             WHERE id IN (SELECT run_id FROM measurement WHERE import_id IN :ids)"""
    return {ladder for pair in db.execute(sql, ids=imports) for ladder in pair if ladder}


def count_changed_by(db: Db, decision_id: int) -> int:
    return int(db.value("SELECT COUNT(*) FROM measurement WHERE decision_id = :id", id=decision_id))


def update_markers(db: Db, changed: "pd.DataFrame") -> None:
    """Set the frame's columns on the markers that its `id` names."""
    db.update_frame("marker", changed)


def update_measurements(db: Db, changed: "pd.DataFrame") -> None:
    """Set the frame's columns on the values that its `id` names."""
    db.update_frame("measurement", changed)


def withdraw_imports(db: Db, ids: Iterable[int]) -> None:
    db.execute("UPDATE import SET withdrawn = TRUE WHERE id IN :ids", ids=ids)


def withdraw_unused_labels(db: Db, ids: Collection[int]) -> None:
    """Withdraw those of these labels that no value or description in force carries, and reinstate the others.

    An unused label must not lend its identifiers to other labels.
    """
    descriptions = decisions.changes_in_force(db, Description)
    added = [label for each in descriptions for entry in each.entries for label in entry.new_labels]
    carried = "SELECT label_id FROM measurement WHERE label_id IN :ids AND status <> 'withdrawn'"
    sql = f"UPDATE label SET withdrawn = (id NOT IN ({carried}) AND id NOT IN :added) WHERE id IN :ids"
    db.execute(sql, ids=ids, added=added)


def update_methods(db: Db, measurements: Sequence[int]) -> None:
    """Move these values' methods to the values' phase, once a method has none in force left on its own phase."""
    for method_id, described_with in db.execute(
        f"SELECT id, imported_phase_id FROM method WHERE id IN ({_THEIR_METHODS})", ids=measurements
    ).fetchall():
        sql = """SELECT phase_id, status <> 'withdrawn' FROM measurement WHERE method_id = :id
                 GROUP BY 1, 2 ORDER BY COUNT(*) DESC, 1"""
        found = db.execute(sql, id=method_id).fetchall()
        phases = [phase for phase, in_force in found if in_force] or [phase for phase, _ in found]
        phase_id = described_with if described_with in phases else phases[0]
        db.execute("UPDATE method SET phase_id = :phase WHERE id = :id", phase=phase_id, id=method_id)


def update_methods_of_runs(db: Db, measurements: Sequence[int]) -> None:
    """Move a run to the method that all its values now have, and a ladder to the one that all its runs have."""
    runs = db.column("SELECT DISTINCT run_id FROM measurement WHERE id IN :ids AND run_id > 0", ids=measurements)
    db.execute(f"UPDATE run SET method_id = {_METHOD_OF_RUN} WHERE id IN :runs", runs=runs)
    theirs = "SELECT 1 FROM run r WHERE ladder.id IN (r.ladder_id, r.ladder_after_id) AND r.id IN :runs"
    db.execute(f"UPDATE ladder SET method_id = {_METHOD_OF_LADDER} WHERE EXISTS ({theirs})", runs=runs)


def on_unexplained_method(db: Db) -> list[tuple[str, int]]:
    """The runs and ladders, as table and id, that are on another method although none of their values or runs is."""
    parts = {
        "run": "measurement p WHERE p.run_id = t.id",
        "ladder": "run p WHERE t.id IN (p.ladder_id, p.ladder_after_id)",
    }
    sql = """SELECT id FROM {} t WHERE method_id <> imported_method_id
             AND NOT EXISTS (SELECT 1 FROM {} AND p.method_id = t.method_id)"""
    return [(table, each) for table, own in parts.items() for each in db.column(sql.format(table, own))]


def on_corrected_method(db: Db, undone: PhaseCorrection, still_moved: Sequence[int]) -> dict[int, list[int]]:
    """The values in force that took their phase from a method which only the undone correction had moved there.

    They are grouped by the phase that their method was first described with.
    """
    others = "SELECT method_id FROM measurement WHERE id IN :still AND status <> 'withdrawn' AND method_id > 0"
    sql = f"""SELECT m.imported_phase_id, v.id FROM measurement v JOIN method m ON m.id = v.method_id
              WHERE m.id IN ({_THEIR_METHODS}) AND m.id NOT IN ({others}) AND v.status <> 'withdrawn'
                AND m.phase_id = :phase AND v.imported_phase_id = :phase AND m.imported_phase_id <> :phase ORDER BY 2"""
    return db.groups(sql, ids=undone.measurements, still=still_moved, phase=undone.phase_id)


def log_rows(db: Db, shown: Sequence[Decision[Change]]) -> list[Row]:
    """The decisions as rows of a report, each saying whether it is `in_force`.

    One that was not undone may still do nothing, because its values are gone or a later decision overrules it.
    """
    overrulable = {type(each.change) for each in shown if _subjects(each.change)}
    rivals = decisions.in_force(db, *overrulable) if overrulable else []
    latest = {subject: each.id for each in rivals for subject in _subjects(each.change)}

    def in_force(decision: Decision[Change]) -> bool:
        subjects = list(_subjects(decision.change))
        ruling = [subject for subject in subjects if latest.get(subject) == decision.id]
        return not decision.undone and (bool(ruling) or not subjects) and _has_effect(db, decision, ruling)

    return [decision.as_row(in_force=in_force(decision)) for decision in shown]


class Contents(NamedTuple):
    """The values that an import brought, withdrawn or not: their number, analytes and sources, in the file's order."""

    n: int
    names: list[str]
    sources: list[str]


def contents_of_imports(db: Db, imports: Collection[int]) -> dict[int, Contents]:
    """What each of these imports brought, for the log. One that brought no value is left out."""
    counts = db.mapping("SELECT import_id, COUNT(*) FROM measurement WHERE import_id IN :ids GROUP BY 1", ids=imports)
    sql = """SELECT m.import_id, t.name FROM measurement m JOIN {0} t ON t.id = m.{0}_id
             WHERE m.import_id IN :ids GROUP BY 1, 2 ORDER BY MIN(m.id)"""
    names, sources = (db.groups(sql.format(table), ids=imports) for table in ("analyte", "source"))
    return {number: Contents(n, names[number], sources[number]) for number, n in counts.items()}


def names_under(db: Db, change: Change) -> list[str]:
    """The analytes whose values a change is about, for the log. A change of another kind has none."""
    sql = """SELECT a.name FROM measurement m JOIN analyte a ON a.id = m.analyte_id
             WHERE {} GROUP BY 1 ORDER BY MIN(m.id)"""
    if isinstance(change, MarkerCorrection):
        runs = "SELECT id FROM run WHERE ladder_id IN :ids OR ladder_after_id IN :ids"
        return db.column(sql.format(f"m.run_id IN ({runs})"), ids=change.ladders)
    return db.column(sql.format("m.id IN :ids"), ids=change.measurements) if isinstance(change, AboutValues) else []


def _subjects(change: Change) -> Iterable[_Subject]:
    """What a change sets that a later decision may set anew."""
    match change:
        case NameCorrection():
            return [("name", each) for each in change.measurements]
        case PhaseCorrection():
            return [("phase", each) for each in change.measurements]
        case MethodCorrection():
            return [("method", each) for each in change.measurements]
        case MarkerCorrection():
            return [(column, each.id) for each in change.markers for column in each.values]
        case SourceChange():
            return [(f"source {column}", change.source_id) for column in change.values]
        case SettingChange():
            return [(change.setting, name) for name in change.values]
    return []


def _has_effect(db: Db, decision: Decision[Change], ruling: Sequence[_Subject]) -> bool:
    """Whether a decision still changes anything. `ruling` are its subjects that no later decision has set anew."""
    values = "SELECT 1 FROM measurement m WHERE m.status <> 'withdrawn' AND"
    match change := decision.change:
        case Exclusion():
            return db.exists(f"{values} id IN :ids", ids=change.measurements)
        case NameCorrection() | PhaseCorrection() | MethodCorrection():
            return db.exists(f"{values} id IN :ids", ids=[measurement for _, measurement in ruling])
        case MarkerCorrection():
            runs = "SELECT id FROM run WHERE ladder_id IN :ids OR ladder_after_id IN :ids"
            return db.exists(f"{values} run_id IN ({runs})", ids=change.ladders)
        case Acceptance():
            return bool(flags.covered_by(db, change.flags))
        case Replacement():
            sql = "SELECT 1 FROM measurement m JOIN import i ON i.id = import_id WHERE NOT i.withdrawn AND m.id IN :ids"
            return db.exists(sql, ids=change.replaced)
        case Merge():
            return bool(compounds.pools_of(db, change.labels))
        case Description(entries):
            added = [label for entry in entries for label in entry.new_labels]
            return bool(added) or db.exists("SELECT 1 FROM statement WHERE decision_id IN :ids", ids=[decision.id])
        case Split(staying, leaving):
            stayed, left = compounds.pools_of(db, staying), compounds.pools_of(db, leaving)
            return bool(stayed and left) and stayed.isdisjoint(left)
    return True


def decisions_about(db: Db, values: Sequence[Measurement], compound: Compound) -> list[Decision[Change]]:
    """The decisions, undone or not, about these values, their ladders, their imports or their compound."""
    ids = {each.measurement_id for each in values}
    labels = {each.label_id for each in values} | set(compounds.labels_of_pool(db, compound.pool_id))
    stating = {each.decision_id for each in compounds.statements_about(db, compound.id)}
    imports = {each.import_id for each in values}
    runs = records.by_id(db, Run, {each.run_id for each in values if each.run_id})
    ladders = {ladder for run in runs.values() for ladder in (run.ladder_id, run.ladder_after_id)}
    found: dict[int, Decision[Change]] = {}

    def bears_on_them(change: Change) -> bool:
        match change:
            case Merge() | Split() | Description():
                return not labels.isdisjoint(change.labels)
            case MarkerCorrection():
                return not ladders.isdisjoint(change.ladders)
            case ImportUndo(import_id):
                return import_id in imports
            case DecisionUndo(decision_id):
                return decision_id in found
        return isinstance(change, AboutValues) and not ids.isdisjoint(change.measurements)

    possible = decisions.mentioning(db, ids | labels | set(filter(None, ladders)))
    possible += decisions.with_ids(db, stating - {each.id for each in possible})
    for decision in sorted(possible, key=lambda each: each.id):
        if decision.id in stating or bears_on_them(decision.change):
            found[decision.id] = decision
    return list(found.values())
