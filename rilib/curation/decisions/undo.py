"""`undo`: taking back a decision or a whole import, which is one more decision."""

from rilib.curation.decisions.decide import after_merge, decided
from rilib.model.decisions import Acceptance, DecisionUndo, ImportUndo, Merge
from rilib.model.errors import InputError
from rilib.model.message import advice, command, parameter
from rilib.model.records import Import
from rilib.model.report import Report
from rilib.store import decisions, flags, records
from rilib.store.db import Db


def undo(db: Db, decision_id: int | None, import_id: int | None, reason: str) -> Report:
    if decision_id is not None and import_id is None:
        return _undo_decision(db, decision_id, reason)
    if import_id is not None and decision_id is None:
        return _undo_import(db, import_id, reason)
    see = advice(" (see ", command("log"), ")")
    raise InputError("Give either a decision's number" + see + " or " + parameter("import") + " with an import's.")


def _undo_decision(db: Db, decision_id: int, reason: str) -> Report:
    records.require(db, "decision", decision_id)
    decision = next(each for each in decisions.every(db) if each.id == decision_id)
    if decision.undone:
        raise InputError(f"Decision {decision_id} is undone already.")
    if decision.change.action == "undo":
        raise InputError("An undo cannot be undone. Make the decision, or import the file, again.")
    if decision.change.action == "set":
        raise InputError("A setting is not undone but set again, with the command that set it.")
    report = decided(db, DecisionUndo(decision_id), f"Undid decision {decision_id}: {decision.description}", reason)
    if isinstance(decision.change, Acceptance):
        flags.mark_accepted(db)
    if isinstance(decision.change, Merge):
        report.findings += after_merge(db)
    return report


def _undo_import(db: Db, import_id: int, reason: str) -> Report:
    imported = records.numbered(db, Import, import_id)
    if imported.kind == "ladder":
        instead = advice(" Use ", command("correct marker"), ", or undo the imports of its runs.")
        raise InputError(f"Import {import_id} is a ladder." + instead)
    if imported.withdrawn:
        raise InputError(f"Import {import_id} is undone already.")
    return decided(db, ImportUndo(import_id), f"Undid import {import_id}: {imported.file_name}", reason)
