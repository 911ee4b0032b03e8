"""`exclude`, `accept`, `merge`, `undo` and `log`. Each only records its decision; replay.py carries it out."""

from collections.abc import Sequence

from rilib.compounds.refresh import refresh_identities
from rilib.curation.decisions.replay import undone_imports
from rilib.curation.decisions.selection import in_words, require, selected
from rilib.model.errors import Finding, InputError
from rilib.model.options import Selection
from rilib.model.report import Report, Row
from rilib.store import decisions, settings
from rilib.store.db import Db
from rilib.store.lookup import one_compound


def decided(db: Db, action: str, target: tuple[str, int | None], details: Row, description: str, reason: str) -> Report:
    decision_id = decisions.record(db, action, *target, details, description, reason)
    return Report({"decision_id": decision_id, "decided": description})


def exclude(db: Db, which: Selection, reason: str) -> Report:
    rows, conditions = selected(db, which)
    if not (rows := [row for row in rows if row["status"] != "excluded"]):
        raise InputError("These values are excluded already. `rilib log` shows by which decision.")
    ids = [row["measurement_id"] for row in rows]
    target = ("measurement", ids[0] if len(ids) == 1 else None)
    return decided(db, "exclude", target, {"measurements": ids}, f"Excluded {in_words(rows, conditions)}", reason)


def accept(db: Db, flag_ids: Sequence[int], reason: str) -> Report:
    """The flags close and their values stay."""
    made = []
    for flag_id in dict.fromkeys(flag_ids):
        flag = require(db, "flag", flag_id)
        if flag["status"] == "accepted":
            raise InputError(f"Flag {flag_id} is accepted already. `rilib log` shows by which decision.")
        members = db.column("SELECT measurement_id FROM flag_member WHERE flag_id = :id ORDER BY 1", id=flag_id)
        details, said = {"flag": flag["key"], "measurements": members}, f"Accepted flag {flag_id}: {flag['message']}"
        made.append(decided(db, "accept", ("flag", flag_id), details, said, reason).summary | {"flag_id": flag_id})
        db.execute("UPDATE flag SET status = 'accepted' WHERE id = :id", id=flag_id)
    return Report({"open_flags": db.value("SELECT COUNT(*) FROM flag WHERE status = 'open'")}, made)


def merge(db: Db, compound: str, into: str, reason: str) -> Report:
    """Two compounds become one, under the second's name. A compound's id is that of one of its labels."""
    going, staying = one_compound(db, compound), one_compound(db, into)
    if going["id"] == staying["id"]:
        raise InputError(f'"{compound}" and "{into}" are one compound already: {staying["name"]}.')
    said = f"Merged {going['name']} into {staying['name']}"
    report = decided(db, "merge", ("compound", going["id"]), {"into": staying["id"]}, said, reason)
    keys = [each["inchikey"] for each in (going, staying)]
    if all(keys) and keys[0] != keys[1]:
        message = f"They have different structures ({keys[0]} and {keys[1]}). If that is news, undo this decision."
        report.findings.append(Finding("warning", "different_structures", message))
    return _with_identities(db, report)


def undo(db: Db, decision_id: int | None, import_id: int | None, reason: str) -> Report:
    if decision_id is not None and import_id is None:
        return _undo_decision(db, decision_id, reason)
    if import_id is not None and decision_id is None:
        return _undo_import(db, import_id, reason)
    raise InputError("Give either a decision's number (see `rilib log`) or --import with an import's.")


def log(db: Db) -> Report:
    """Decisions and imports, oldest first."""
    imports = [
        {
            "decision_id": None,
            "when": row["imported_at"],
            "who": row["imported_by"],
            "action": "import",
            "what": f"Import {row['id']}: {row['file_name']} ({row['kind']})",
            "reason": None,
            "undone": bool(row["withdrawn"]),
        }
        for row in db.rows("SELECT * FROM import WHERE kind <> 'ladder' ORDER BY id")
    ]
    made = [decision.as_row() for decision in decisions.every(db)]
    return Report(
        {"imports": len(imports), "decisions": len(made)}, sorted(imports + made, key=lambda row: row["when"])
    )


def _undo_decision(db: Db, decision_id: int, reason: str) -> Report:
    require(db, "decision", decision_id)
    decision = next(each for each in decisions.every(db) if each.id == decision_id)
    if decision.undone:
        raise InputError(f"Decision {decision_id} is undone already.")
    if decision.action == "undo":
        raise InputError("An undo cannot be undone. Make the decision, or import the file, again.")
    if decision.action == "set":
        raise InputError("A setting is not undone but set again, with the command that set it.")
    said = f"Undid decision {decision_id}: {decision.description}"
    report = decided(db, "undo", ("decision", decision_id), {}, said, reason)
    if decision.action == "accept":
        db.execute("UPDATE flag SET status = 'open' WHERE key = :key", key=decision.details["flag"])
    return _with_identities(db, report) if decision.action == "merge" else report


def _undo_import(db: Db, import_id: int, reason: str) -> Report:
    imported = require(db, "import", import_id)
    if imported["kind"] == "ladder":
        raise InputError(
            f"Import {import_id} is a ladder. Use `rilib correct marker`, or undo the imports of its runs."
        )
    if import_id in undone_imports(decisions.in_force(db)):
        raise InputError(f"Import {import_id} is undone already.")
    return decided(db, "undo", ("import", import_id), {}, f"Undid import {import_id}: {imported['file_name']}", reason)


def _with_identities(db: Db, report: Report) -> Report:
    report.findings += refresh_identities(db)
    settings.mark_stale(db)
    return report
