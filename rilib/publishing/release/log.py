"""The decisions as a release shows them: only what concerns its own records, and with nobody's name."""

import json
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from rilib.chemistry.identity.compounds import derive
from rilib.curation.decisions.selection import in_words
from rilib.model.decisions import (
    AboutValues,
    Acceptance,
    Change,
    Decision,
    DecisionUndo,
    Exclusion,
    ImportUndo,
    MarkerCorrection,
    Merge,
    NameCorrection,
    PhaseCorrection,
    SourceChange,
)
from rilib.publishing.release.redaction import WITHHELD, mentions
from rilib.store import decisions, measurements
from rilib.store.db import Db
from rilib.store.labels import stored_labels


def keep_merges(db: Db) -> None:
    """Once hidden values are gone, and before their labels go: let each merge name labels that will stay."""
    if not (merges := {each.id: each.change for each in decisions.in_force(db) if isinstance(each.change, Merge)}):
        return
    labels, staying = stored_labels(db), set(db.column("SELECT DISTINCT label_id FROM measurement"))
    unmerged = derive(labels).analyte_of
    in_use = {(each.name.key, each.name.configuration): each.id for each in labels if not each.withdrawn}
    group = {
        each.id: unmerged[in_use.get((each.name.key, each.name.configuration), each.id) if each.withdrawn else each.id][
            1
        ]
        for each in labels
    }
    stand_in = {group[label]: label for label in sorted(staying, reverse=True)}
    joined: dict[int, int] = {}

    def root(label: int) -> int:
        found = group[label]
        while found in joined:
            found = joined[found]
        return found

    for number, merge in merges.items():
        ends = [merge.label, merge.into]
        goes, stays = (label if label in staying else stand_in.get(root(label)) for label in ends)
        if goes and stays and goes != stays:
            sql = "UPDATE decision SET target_id = :goes, details = :details WHERE id = :id"
            db.execute(sql, id=number, goes=goes, details=json.dumps({"into": stays}))
        else:
            db.execute("DELETE FROM decision WHERE id = :id", id=number)
        old, new = map(root, ends)
        if old != new:
            joined[old] = new
            if heir := stays or goes:
                stand_in[new] = heir


def rewrite(db: Db, redact: Callable[[str], str], secrets: Collection[str], *, reword: bool) -> None:
    """After the refit. A reason is withheld whole if it was also about hidden records, or names one of `secrets`.

    With `reword`, descriptions are made anew: they quote names and numbers that hidden values had a part in.
    """
    every = decisions.every(db)
    reasons = "\n".join(each.reason for each in every).casefold()
    secret = mentions(name for name in secrets if name.casefold().split()[0] in reasons)
    kept: dict[int, Decision[Change]] = {}
    for was in every:
        if isinstance(was.change, DecisionUndo):
            if not (undone := kept.get(was.change.decision_id)):
                continue
            now = replace(was, description=f"Undid decision {undone.id}: {undone.description}")
            partial = undone.reason == WITHHELD
        elif change := _narrowed(db, was.change):
            description = _described(db, change, was.description) if reword else was.description
            now = replace(was, change=change, description=description)
            partial = _subjects(change) != _subjects(was.change)
        else:
            continue
        reason = WITHHELD if partial or secret.search(was.reason) else redact(was.reason)
        kept[now.id] = replace(now, decided_by=None, description=redact(now.description), reason=reason)
    decisions.replace_all(db, kept.values())
    for accepted in decisions.changes_in_force(db, Acceptance):
        db.execute("UPDATE flag SET status = 'accepted' WHERE id = :id", id=accepted.flag_id)


def _subjects(change: Change) -> Sequence[int]:
    if isinstance(change, MarkerCorrection):
        return change.ladders
    return change.measurements if isinstance(change, AboutValues) else ()


def _narrowed(db: Db, change: Change) -> Change | None:
    """The change to only those of its records that are left; None if none is."""
    match change:
        case Merge(label, into):
            return change if _exists(db, "label", label) and _exists(db, "label", into) else None
        case SourceChange(source_id):
            return change if _exists(db, "source", source_id) else None
        case ImportUndo(import_id):
            return change if _exists(db, "import", import_id) else None
        case MarkerCorrection():
            ladders = [each for each in change.ladders if _exists(db, "ladder", each)]
            markers = [each for each in change.markers if _exists(db, "marker", each.id)]
            return MarkerCorrection(ladders, markers) if ladders else None
    if not isinstance(change, AboutValues):
        return change
    left = set(db.column("SELECT id FROM measurement WHERE id IN :ids", ids=change.measurements))
    if not (ids := [each for each in change.measurements if each in left]):
        return None
    if isinstance(change, NameCorrection):
        label_of = dict(zip(change.measurements, change.labels, strict=True))
        return NameCorrection(ids, [label_of[each] for each in ids])
    change = replace(change, measurements=ids)
    return _of_present_flag(db, change) if isinstance(change, Acceptance) else change


def _of_present_flag(db: Db, accept: Acceptance) -> Acceptance | None:
    """The refit may raise the accepted flag under another key, or not at all."""
    flag = db.row(
        """SELECT id, key FROM flag f WHERE key = :key OR (rule = :rule AND measurement_id IN :ids AND NOT EXISTS
           (SELECT 1 FROM flag_member WHERE flag_id = f.id AND measurement_id NOT IN :ids)) ORDER BY key <> :key""",
        key=accept.flag_key,
        rule=accept.flag_key.split()[0],
        ids=accept.measurements,
    )
    return replace(accept, flag_id=flag["id"], flag_key=flag["key"]) if flag else None


def _described(db: Db, change: Change, before: str) -> str:
    match change:
        case Acceptance(flag_id):
            return f"Accepted flag {flag_id}: {_field(db, 'flag', 'message', flag_id)}"
        case Merge(label, into):
            return f"Merged {_field(db, 'label', 'name', label)} into {_field(db, 'label', 'name', into)}"
        case MarkerCorrection(ladders):
            return f"{before.rpartition(' in ')[0]} in ladder{'s' * (len(ladders) > 1)} {', '.join(map(str, ladders))}"
        case NameCorrection(ids, labels):
            return f"Renamed {_in_words(db, ids)} to {_field(db, 'label', 'name', labels[0])}"
        case PhaseCorrection(ids, phase_id):
            return f"Moved {_in_words(db, ids)} to {_field(db, 'phase', 'name', phase_id)}"
        case Exclusion(ids):
            return f"Excluded {_in_words(db, ids)}"
    return before


def _in_words(db: Db, ids: Sequence[int]) -> str:
    values = measurements.with_ids(db, ids)
    sources = {each.source for each in values}
    return in_words(values, f"from {min(sources)}" if len(sources) == 1 else "")


def _exists(db: Db, table: str, record_id: int | None) -> bool:
    return bool(db.value(f"SELECT 1 FROM {table} WHERE id = :id", id=record_id))


def _field(db: Db, table: str, column: str, record_id: int | None) -> str:
    return str(db.value(f"SELECT {column} FROM {table} WHERE id = :id", id=record_id) or WITHHELD)
