"""`exclude`, `accept` and `merge`. Each only records its decision; replay.py carries it out."""

from collections import Counter
from collections.abc import Sequence

from rilib.compounds.refresh import refresh_identities
from rilib.curation.curate import curate
from rilib.curation.decisions.selection import in_words, selected
from rilib.curation.flags.rules.names import require_rule
from rilib.model.decisions import Acceptance, AcceptedFlag, Change, Exclusion, Merge
from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.options import Selection
from rilib.model.records import Flag, Source
from rilib.model.report import Report
from rilib.store import decisions, flags, labels, named, records
from rilib.store.compounds import whole_compound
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


def accept(db: Db, flag_ids: Sequence[int], rule: str | None, source: str | None, reason: str) -> Report:
    """The flags close and their values stay. Those that were held back now count. It is one decision."""
    chosen = _open_flags(db, flag_ids, rule, source)
    ris = flags.flagged_ris(db, [flag.id for flag in chosen])
    accepted = [AcceptedFlag.of(flag, ris[flag.id]) for flag in chosen]
    made = decided(db, Acceptance(accepted), accepted_in_words(chosen), reason).summary
    if set(flags.held_back(db).values()).isdisjoint(flag.id for flag in chosen):
        flags.mark_accepted(db)
    else:
        curate(db)
    rows = [made | {"decided": accepted_in_words([flag]), "flag_id": flag.id} for flag in chosen]
    return Report({"open_flags": flags.count_open(db), "decision_id": made["decision_id"]}, rows)


def accepted_in_words(accepted: Sequence[Flag]) -> str:
    if len(accepted) == 1:
        return f"Accepted flag {accepted[0].id}: {accepted[0].message}"
    rules = Counter(flag.rule for flag in accepted)
    return f"Accepted {len(accepted):,} flags ({', '.join(f'{count:,} {rule}' for rule, count in rules.items())})"


def _open_flags(db: Db, flag_ids: Sequence[int], rule: str | None, source: str | None) -> list[Flag]:
    """Those that meet every condition given."""
    if not (flag_ids or rule or source):
        others = advice(", or ", parameter("rule"), " or ", parameter("source"))
        raise InputError("Say which flags: give their numbers" + others + ".")
    require_rule(rule)
    source_id = named.find(db, Source, source).id if source else None
    listed = [records.numbered(db, Flag, flag_id) for flag_id in dict.fromkeys(flag_ids)]
    if closed := [flag for flag in listed if flag.status == "accepted"]:
        raise InputError(f"Flag {closed[0].id} is accepted already." + _SEE_LOG)
    meeting = flags.worst_first(db, status="open", rule=rule, source_id=source_id, phase_family=None)
    ids = {each.flag_id for each in meeting}
    chosen = [flag for flag in listed or records.every(db, Flag) if flag.id in ids]
    if not chosen:
        raise NotFoundError("No open flag meets these conditions." + advice(" ", command("flags"), " lists them."))
    return chosen


def merge(db: Db, compound: str, into: str, reason: str) -> Report:
    """Two compounds become one, under the second's name and number."""
    going, staying = whole_compound(db, compound), whole_compound(db, into)
    if going.id == staying.id:
        raise InputError(f'"{compound}" and "{into}" are one compound already: {staying.name}.')
    change = Merge(labels.standing_for(db, going.id), labels.standing_for(db, staying.id))
    report = decided(db, change, f"Merged {going.name} into {staying.name}", reason)
    if going.smiles and staying.smiles and going.smiles != staying.smiles:
        both = " and ".join(str(each.inchikey or each.smiles) for each in (going, staying))
        message = f"They have different structures ({both}). If that is news, undo this decision."
        report.findings.append(Finding("warning", "different_structures", message))
    report.findings += refresh_identities(db, change.labels)
    return report
