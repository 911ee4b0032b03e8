"""`undo`: taking back a decision or a whole import, which is one more decision."""

from rilib.compounds.refresh import refresh_identities
from rilib.curation.decisions.decide import decided
from rilib.model.decisions import (
    Acceptance,
    Change,
    Decision,
    DecisionUndo,
    Description,
    ImportUndo,
    MarkerCorrection,
    Merge,
    PhaseCorrection,
    Replacement,
    Split,
)
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command, parameter
from rilib.model.records import Import
from rilib.model.report import Report
from rilib.store import corrected, decisions, flags, records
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
    report = _take_back(db, decision, reason)
    if isinstance(decision.change, Acceptance):
        flags.mark_accepted(db)
    if isinstance(decision.change, Description):
        corrected.withdraw_unused_labels(db, [label for each in decision.change.entries for label in each.new_labels])
    if isinstance(decision.change, Merge | Split | Description):
        report.findings += refresh_identities(db, decision.change.labels)
    if isinstance(decision.change, PhaseCorrection):
        report.findings += _left_on_the_phase(db, decision.change)
    return report


def _take_back(db: Db, decision: Decision[Change], reason: str) -> Report:
    """With the copies of it that later imports were given."""
    later = [each for each in decisions.in_force(db) if each.id > decision.id]
    if resting := [each for each in later if _rests_on(each.change, decision.change)]:
        message = (
            f"Decision {resting[-1].id} ({resting[-1].description}) rests on decision {decision.id}. Undo that first."
        )
        raise InputError(message, code="later_decision")
    report = decided(db, DecisionUndo(decision.id), f"Undid decision {decision.id}: {decision.description}", reason)
    for copy in later:
        if copy.carried_from == decision.id:
            report.findings += _also_taken_back(db, copy, reason)
    return report


def _also_taken_back(db: Db, decision: Decision[Change], reason: str) -> list[Finding]:
    note = Finding("info", "also_undone", f"Decision {decision.id} ({decision.description}) is undone with it.")
    return [note, *_take_back(db, decision, reason).findings]


def _rests_on(later: Change, earlier: Change) -> bool:
    """A marker's new number or time was chosen for its ladder as it then stood; a replaced value was then in force."""
    if isinstance(later, MarkerCorrection) and isinstance(earlier, MarkerCorrection):
        only_drops = all(each.dropped for each in later.markers)
        return not only_drops and not set(later.ladders).isdisjoint(earlier.ladders)
    if isinstance(later, Replacement) and isinstance(earlier, Replacement):
        return not set(later.replaced).isdisjoint(earlier.successors)
    return False


def _left_on_the_phase(db: Db, correction: PhaseCorrection) -> list[Finding]:
    """Values that were imported under a corrected method took its phase, and keep it."""
    imports = corrected.imports_on_corrected_method(db, correction.measurements, correction.phase_id)
    numbers = ", ".join(map(str, imports))
    message = f"Values that were imported under the corrected method stay on that phase (import {numbers})."
    move = advice(" Move them with ", command("correct phase"), " if they belong elsewhere too.")
    return [Finding("warning", "left_on_phase", message + move)] if imports else []


def _undo_import(db: Db, import_id: int, reason: str) -> Report:
    """What it replaced comes back."""
    imported = records.numbered(db, Import, import_id)
    if imported.kind == "ladder":
        instead = advice(" Use ", command("correct marker"), ", or undo the imports of its runs.")
        raise InputError(f"Import {import_id} is a ladder." + instead)
    if imported.withdrawn:
        raise InputError(f"Import {import_id} is undone already.")
    report = decided(db, ImportUndo(import_id), f"Undid import {import_id}: {imported.file_name}", reason)
    for replacement in decisions.of_kind(db, Replacement):
        if replacement.change.import_id == import_id:
            report.findings += _also_taken_back(db, replacement, reason)
    versions = [each for each in records.every(db, Import) if each.table == imported.table and not each.withdrawn]
    if others := [str(each.id) for each in versions if each.id != import_id]:
        message = f"Other rows of the same table came with import {', '.join(others)}, and stay."
        report.findings.append(Finding("info", "table_continued", message))
    return report
