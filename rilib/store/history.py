"""The decisions that bear on some measurements."""

from collections.abc import Sequence

from rilib.model.report import Row
from rilib.store.db import Db
from rilib.store.decisions import Decision, every


def history(db: Db, evidence: Sequence[Row]) -> list[Decision]:
    """For rows of EVIDENCE: what was decided about them, their ladders, imports or compound, undone or not."""
    measurements, labels, imports, runs = (
        {row[key] for row in evidence} - {None} for key in ("measurement_id", "label_id", "import_id", "run_id")
    )
    ladders = {
        each
        for run in db.rows("SELECT ladder_id, ladder_after_id FROM run WHERE id IN :ids", ids=runs)
        for each in run.values()
    }
    found: dict[int | None, Decision] = {}
    for decision in every(db):
        targets = {"compound": labels, "import": imports, "decision": found.keys()}.get(decision.target_kind, set())
        if (
            decision.target_id in targets
            or decision.details.get("into") in labels
            or not measurements.isdisjoint(decision.details.get("measurements", ()))
            or not ladders.isdisjoint(decision.details.get("ladders", ()))
        ):
            found[decision.id] = decision
    return list(found.values())
