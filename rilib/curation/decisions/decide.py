"""`exclude`, `accept` and `merge`. Each only records its decision; replay.py carries it out."""

from collections.abc import Sequence

from rilib.compounds.refresh import refresh_identities
from rilib.curation.decisions.selection import in_words, selected
from rilib.model.decisions import Acceptance, Change, Exclusion, Merge
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command
from rilib.model.options import Selection
from rilib.model.records import Flag
from rilib.model.report import Report
from rilib.store import decisions, flags, records, settings
from rilib.store.compounds import one_compound
from rilib.store.db import Db

_SEE_LOG = advice(" ", command("log"), " shows by which decision.")


def decided(db: Db, change: Change, description: str, reason: str) -> Report:
    return Report({"decision_id": decisions.record(db, change, description, reason), "decided": description})


def exclude(db: Db, which: Selection, reason: str) -> Report:
    values, conditions = selected(db, which)
    if not (values := [each for each in values if each.status != "excluded"]):
        raise InputError("These values are excluded already." + _SEE_LOG)
    exclusion = Exclusion([each.measurement_id for each in values])
    return decided(db, exclusion, f"Excluded {in_words(values, conditions)}", reason)


def accept(db: Db, flag_ids: Sequence[int], reason: str) -> Report:
    """The flags close and their values stay."""
    made = []
    for flag_id in dict.fromkeys(flag_ids):
        flag = records.numbered(db, Flag, flag_id)
        if flag.status == "accepted":
            raise InputError(f"Flag {flag_id} is accepted already." + _SEE_LOG)
        acceptance = Acceptance(flag_id, flag.key, flags.members(db, [flag_id])[flag_id])
        report = decided(db, acceptance, f"Accepted flag {flag_id}: {flag.message}", reason)
        made.append(report.summary | {"flag_id": flag_id})
    flags.mark_accepted(db)
    return Report({"open_flags": flags.count_open(db)}, made)


def merge(db: Db, compound: str, into: str, reason: str) -> Report:
    """Two compounds become one, under the second's name. A compound's id is that of one of its labels."""
    going, staying = one_compound(db, compound), one_compound(db, into)
    if going.id == staying.id:
        raise InputError(f'"{compound}" and "{into}" are one compound already: {staying.name}.')
    report = decided(db, Merge(going.id, staying.id), f"Merged {going.name} into {staying.name}", reason)
    if going.inchikey and staying.inchikey and going.inchikey != staying.inchikey:
        message = (
            f"They have different structures ({going.inchikey} and {staying.inchikey}). "
            "If that is news, undo this decision."
        )
        report.findings.append(Finding("warning", "different_structures", message))
    report.findings += after_merge(db)
    return report


def after_merge(db: Db) -> list[Finding]:
    """When a merge is made or undone, values change their analyte, and so the whole consensus is refitted."""
    conflicts = refresh_identities(db)
    settings.mark_stale(db)
    return conflicts
