"""The decisions as a release shows them: what kind was made, when, and about which records.

One that names a hidden record is left out. What it did to public values stands.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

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
    MethodCorrection,
    NameCorrection,
    PhaseCorrection,
    SettingChange,
    SourceChange,
    Split,
)
from rilib.publishing.without_private import restated
from rilib.store import decisions
from rilib.store.db import Db
from rilib.store.release import hidden
from rilib.store.release.hidden import Subject
from rilib.store.release.outgoing import NOT_PUBLISHED

_IN_WORDS = {
    Exclusion: "Excluded values",
    Acceptance: "Accepted flags",
    Merge: "Merged two compounds",
    Split: "Kept two compounds apart",
    Description: "Described compounds",
    NameCorrection: "Corrected the name of values",
    PhaseCorrection: "Corrected the phase of values",
    MethodCorrection: "Corrected the method of values",
    MarkerCorrection: "Corrected a marker",
    DecisionUndo: "Undid a decision",
    ImportUndo: "Undid an import",
    SourceChange: "Described a source",
    SettingChange: "Changed a setting",
}


def keep_public_decisions(db: Db, last: int) -> None:
    """After the refit, which needs them all. `last` is the number of the library's latest decision."""
    kept: dict[int, Decision[Change]] = {}
    for decision in restated(db, decisions.every(db), hidden.carried_labels(db)):
        change = _public(db, decision.change)
        if change is None or decision.id > last:
            continue
        if isinstance(change, DecisionUndo) and change.decision_id not in kept:
            continue
        decision = replace(decision, change=change, description=_IN_WORDS[type(change)])
        if decision.carried_from and decision.carried_from not in kept:  # its reason was first given for hidden values
            decision = replace(decision, reason=NOT_PUBLISHED, carried_from=None)
        kept[decision.id] = decision
    decisions.replace_all(db, kept.values())
    hidden.unlink_missing_decisions(db)


def _public(db: Db, change: Change) -> Change | None:
    """The change without any text, but for statements. None if it names a hidden record, or is not listed here."""
    match change:
        case Exclusion(values):
            return _if_all_remain(db, Exclusion(values), {"measurement": values})
        case Acceptance(flags):
            by_rule = [replace(each, key=each.rule) for each in flags]  # a key may name a file or a batch
            return _if_all_remain(db, Acceptance(by_rule), {"measurement": change.measurements})
        case NameCorrection(values, labels):
            return _if_all_remain(db, NameCorrection(values, labels), {"measurement": values, "label": labels})
        case PhaseCorrection(values, phase):
            return _if_all_remain(db, PhaseCorrection(values, phase), {"measurement": values, "phase": [phase]})
        case MethodCorrection(values, method):
            return _if_all_remain(db, MethodCorrection(values, method), {"measurement": values, "method": [method]})
        case MarkerCorrection(ladders, markers):
            return _if_all_remain(db, MarkerCorrection(ladders, markers), {"ladder": ladders})
        case Merge() | Split() | Description():
            return _if_all_remain(db, change, {"label": change.labels})
        case SourceChange(source):
            return _if_all_remain(db, SourceChange(source, {}), {"source": [source]})
        case ImportUndo(imported):
            return _if_all_remain(db, ImportUndo(imported), {"import": [imported]})
        case DecisionUndo() | SettingChange("policy" | "limits"):
            return change
    return None


def _if_all_remain(db: Db, change: Change, named: Mapping[Subject, Sequence[int]]) -> Change | None:
    return change if all(hidden.all_remain(db, kind, ids) for kind, ids in named.items()) else None
