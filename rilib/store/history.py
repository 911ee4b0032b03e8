"""The decisions that bear on some measurements."""

from collections.abc import Sequence

from rilib.chemistry.identity.deriving import Compound
from rilib.model.decisions import (
    AboutValues,
    Change,
    Decision,
    DecisionUndo,
    Description,
    ImportUndo,
    MarkerCorrection,
    Merge,
    Split,
)
from rilib.model.records import Measurement, Run
from rilib.store import decisions, records, statements
from rilib.store.db import Db


def history(db: Db, values: Sequence[Measurement], compound: Compound) -> list[Decision[Change]]:
    """What was decided about them, their ladders, their imports or their compound, undone or not."""
    ids = {each.measurement_id for each in values}
    labels = {each.label_id for each in values} | set(statements.labels_of_pool(db, compound.pool_id))
    stating = {each.decision_id for each in statements.of_compound(db, compound.id)}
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

    for decision in decisions.every(db):
        if decision.id in stating or bears_on_them(decision.change):
            found[decision.id] = decision
    return list(found.values())
