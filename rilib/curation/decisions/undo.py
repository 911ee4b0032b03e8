"""`log` lists every import and decision. `undo` takes one back, which is itself a decision."""

from collections.abc import Sequence

from rilib.compounds.refresh import refresh_identities
from rilib.curation.decisions.decide import decided
from rilib.curation.decisions.selection import in_words
from rilib.importing.carried_decisions import StoredInjections, carry_decisions
from rilib.importing.table_rows import Comparison
from rilib.model.decisions import (
    Acceptance,
    Change,
    Decision,
    DecisionUndo,
    Description,
    Exclusion,
    ImportUndo,
    MarkerCorrection,
    Merge,
    PhaseCorrection,
    Replacement,
    Split,
)
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command, parameter
from rilib.model.record_types import Import
from rilib.model.report import Report, Row
from rilib.model.requests import UndoRequest
from rilib.model.wording import counted, first_few
from rilib.store import decision_effects, decisions, flags, measurements, records
from rilib.store.db import Db
from rilib.store.decision_effects import log_rows
from rilib.store.imports import imports_of_table, rows_of, rows_with_ids
from rilib.store.methods import phase_names


def log(db: Db) -> Report:
    """List the imports and the decisions, oldest first."""
    imports = [_import_as_row(each) for each in records.every(db, Import) if each.kind != "ladder"]
    made = log_rows(db, decisions.every(db))
    rows = sorted(imports + made, key=lambda row: row["when"])
    return Report({"imports": len(imports), "decisions": len(made)}, rows)


def _import_as_row(imported: Import) -> Row:
    return {
        "decision_id": None,
        "when": imported.imported_at,
        "who": imported.imported_by,
        "action": "import",
        "what": f"Import {imported.id}: {imported.file_name} ({imported.kind})",
        "reason": None,
        "undone": imported.withdrawn,
        "in_force": not imported.withdrawn,
    }


def undo(db: Db, request: UndoRequest) -> Report:
    """Take back either a decision or a whole import."""
    if request.decision is not None and request.import_id is None:
        return _undo_decision(db, request.decision, request.values, request.reason)
    if request.import_id is not None and request.decision is None and not request.values:
        return _undo_import(db, request.import_id, request.reason)
    see = advice(" (see ", command("log"), ")")
    raise InputError("Give either a decision's number" + see + " or " + parameter("import") + " with an import's.")


def _undo_decision(db: Db, decision_id: int, values: Sequence[int], reason: str) -> Report:
    """Take a decision back, with the effects that a replay does not reverse: on flags, compounds and methods."""
    records.require(db, "decision", decision_id)
    (decision,) = decisions.with_ids(db, [decision_id])
    if decision.undone:
        raise InputError(f"Decision {decision_id} is undone already.")
    if decision.change.action == "undo":
        raise InputError("An undo cannot be undone. Make the decision, or import the file, again.")
    if decision.change.action == "set":
        raise InputError("A setting is not undone but set again, with the command that set it.")
    if values:
        return _restore(db, decision, set(values), reason)
    report = _take_back(db, decision, reason)
    if isinstance(decision.change, Acceptance):
        flags.mark_accepted(db)
    if isinstance(decision.change, Description):
        decision_effects.withdraw_unused_labels(
            db, [label for each in decision.change.entries for label in each.new_labels]
        )
    if isinstance(decision.change, Merge | Split | Description):
        report.findings += refresh_identities(db, decision.change.labels)
    if isinstance(decision.change, PhaseCorrection):
        report.findings += _moved_back_with_method(db, decision.change, reason)
    return report


def _restore(db: Db, decision: Decision[Change], values: set[int], reason: str) -> Report:
    """Undo an exclusion for some of its values. The others are excluded again, for the reason that was first given."""
    if not isinstance(decision.change, Exclusion):
        raise InputError(f"Decision {decision.id} is no exclusion, and so can only be undone as a whole.")
    if strangers := sorted(values.difference(decision.change.measurements)):
        raise InputError(f"Decision {decision.id} did not exclude value {first_few(strangers)}.")
    restored = f"Restored {in_words(measurements.with_ids(db, values), '')}"
    report = decided(db, DecisionUndo(decision.id), restored, reason)
    if others := [each for each in decision.change.measurements if each not in values]:
        again = f"Kept {in_words(measurements.with_ids(db, others), '')} excluded"
        number = decisions.record(db, Exclusion(others), again, decision.reason, carried_from=decision.carried_from)
        report.summary["decided"] += f". {counted(len(others), 'other stays', 'others stay')} excluded"
        report.findings.append(Finding("info", "still_excluded", f"{again}, as decision {number}."))
    return report


def _take_back(db: Db, decision: Decision[Change], reason: str) -> Report:
    """Undo a decision, and the copies of it that were carried over to later imports."""
    later = [each for each in decisions.after(db, decision.id) if not each.undone]
    if resting := [each for each in later if _rests_on(each.change, decision.change)]:
        message = (
            f"Decision {resting[-1].id} ({resting[-1].description}) rests on decision {decision.id}. Undo that first."
        )
        raise InputError(message, code="later_decision")
    report = decided(db, DecisionUndo(decision.id), f"Undid decision {decision.id}: {decision.description}", reason)
    for copy in later:
        if copy.carried_from == decision.id:
            report.findings += _also_taken_back(db, copy, reason)
    if isinstance(decision.change, Replacement):
        report.findings += _decisions_for_returning(db, decision.change)
    return report


def _also_taken_back(db: Db, decision: Decision[Change], reason: str) -> list[Finding]:
    note = Finding("info", "also_undone", f"Decision {decision.id} ({decision.description}) is undone with it.")
    return [note, *_take_back(db, decision, reason).findings]


def _rests_on(later: Change, earlier: Change) -> bool:
    """Tell whether a later decision makes sense only while an earlier one stands.

    A marker's new number or time was chosen for its ladder as it then stood. A replacement withdrew values that an
    earlier replacement may have brought.
    """
    if isinstance(later, MarkerCorrection) and isinstance(earlier, MarkerCorrection):
        only_drops = all(each.dropped for each in later.markers)
        return not only_drops and not set(later.ladders).isdisjoint(earlier.ladders)
    if isinstance(later, Replacement) and isinstance(earlier, Replacement):
        return not set(later.replaced).isdisjoint(earlier.successors)
    return False


def _moved_back_with_method(db: Db, correction: PhaseCorrection, reason: str) -> list[Finding]:
    """Move back, as a new decision, the values that were imported later under a method whose phase was corrected."""
    still_moved = [value for each in decisions.changes_in_force(db, PhaseCorrection) for value in each.measurements]
    findings = []
    for phase_id, values in decision_effects.on_corrected_method(db, correction, still_moved).items():
        what = f"Moved the values that were imported under the corrected method back to {phase_names(db)[phase_id]}"
        number = decisions.record(db, PhaseCorrection(values, phase_id), what, reason)
        findings.append(Finding("info", "moved_back", f"{what}: {len(values):,} in all, as decision {number}."))
    return findings


def _decisions_for_returning(db: Db, replacement: Replacement) -> list[Finding]:
    """Carry what was decided about the replacing values, or their injections, over to the values that come back."""
    returning, successors = (rows_with_ids(db, each) for each in (replacement.replaced, replacement.successors))
    found = Comparison(returning, successors, by_time=False)
    table = rows_of(db, {row.import_id for row in returning})
    heirs = found.unchanged + found.changed
    injections = StoredInjections([(row, row) for row in table if row.status != "withdrawn"] + heirs, returning)
    return carry_decisions(db, heirs, injections.joining, "for the values that came back")


def _undo_import(db: Db, import_id: int, reason: str) -> Report:
    """Withdraw an import's values. The values that it replaced come back."""
    imported = records.numbered(db, Import, import_id)
    if imported.kind == "ladder":
        instead = advice(" Use ", command("correct marker"), ", or undo the imports of its runs.")
        raise InputError(f"Import {import_id} is a ladder." + instead)
    if imported.withdrawn:
        raise InputError(f"Import {import_id} is undone already.")
    going = measurements.in_force(db, import_id=import_id)
    withdrew = f", which withdrew {in_words(going, '')}" if going else ""
    report = decided(db, ImportUndo(import_id), f"Undid import {import_id}: {imported.file_name}{withdrew}", reason)
    for replacement in decisions.of_kind(db, Replacement):
        if replacement.change.import_id == import_id:
            report.findings += _also_taken_back(db, replacement, reason)
    versions = [each for each in imports_of_table(db, imported.table) if not each.withdrawn]
    if others := [str(each.id) for each in versions if each.id != import_id]:
        message = f"Other rows of the same table came with import {', '.join(others)}, and stay."
        report.findings.append(Finding("info", "table_continued", message))
    return report
