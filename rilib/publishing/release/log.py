"""The decisions as a release shows them.

- A decision keeps only the records that the release has, and goes if it has none. An undo goes with its decision.
- Nobody is named as having decided. Names and folders are taken out of descriptions and reasons.
- A reason is withheld whole if it was also about hidden records or first given for them, or mentions a secret.
"""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from rilib.curation.decisions import describe
from rilib.curation.decisions.decide import accepted_in_words
from rilib.curation.decisions.selection import in_words
from rilib.model.decisions import (
    AboutValues,
    Acceptance,
    AcceptedFlag,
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
    Replacement,
    SourceChange,
    Split,
)
from rilib.model.records import Flag
from rilib.publishing.release.redaction import WITHHELD, mentions
from rilib.store import decisions, flags, measurements, records
from rilib.store.db import Db
from rilib.store.release import subjects


def rewrite(db: Db, redact: Callable[[str], str], secrets: Collection[str], *, reword: bool) -> None:
    """After the refit.

    With `reword`, descriptions are made anew: they quote names and numbers that hidden values had a part in.
    """
    every = decisions.every(db)
    reasons = "\n".join(each.reason for each in every).casefold()
    # There may be thousands of secrets, and a pattern of them all would be slow.
    secret = mentions(name for name in secrets if name.casefold().split()[0] in reasons)
    public: dict[int, Decision[Change]] = {}
    for decision in every:
        if isinstance(decision.change, DecisionUndo):
            shown = _public_undo(decision, public.get(decision.change.decision_id))
        else:
            shown = _public_decision(db, decision, reword=reword)
        if shown:
            of_hidden = decision.carried_from and decision.carried_from not in public
            reason = WITHHELD if of_hidden or secret.search(decision.reason) else shown.reason
            public[shown.id] = replace(
                shown,
                decided_by=None,
                description=redact(shown.description),
                reason=reason if reason == WITHHELD else redact(reason),
            )
    decisions.replace_all(db, public.values())
    flags.mark_accepted(db)


def _public_undo(undo: Decision[Change], undone: Decision[Change] | None) -> Decision[Change] | None:
    """`undone` is its decision as the release shows it."""
    if undone is None:
        return None
    reason = WITHHELD if undone.reason == WITHHELD else undo.reason
    return replace(undo, description=f"Undid decision {undone.id}: {undone.description}", reason=reason)


def _public_decision(db: Db, decision: Decision[Change], *, reword: bool) -> Decision[Change] | None:
    change = _narrowed(db, decision.change)
    if change is None:
        return None
    description = (
        _described(db, change, decision.description)
        if reword or isinstance(change, Description)
        else decision.description
    )
    reason = decision.reason if _listed_records(change) == _listed_records(decision.change) else WITHHELD
    return replace(decision, change=change, description=description, reason=reason)


def _listed_records(change: Change) -> Sequence[int]:
    if isinstance(change, MarkerCorrection):
        return change.ladders
    return sorted(change.measurements) if isinstance(change, AboutValues) else ()


def _narrowed(db: Db, change: Change) -> Change | None:
    """The change to only those of its records that are left; None if none is."""
    match change:
        case Merge(label, into):
            return change if subjects.remaining(db, "label", [label, into]) == [label, into] else None
        case SourceChange(source_id):
            return change if subjects.remaining(db, "source", [source_id]) else None
        case ImportUndo(import_id):
            return change if subjects.remaining(db, "import", [import_id]) else None
        case Replacement():  # the values that it put out of force are hidden
            return None
        case Acceptance():
            return _narrowed_to_flags(db, change)
        case MarkerCorrection():
            ladders = subjects.remaining(db, "ladder", change.ladders)
            markers = subjects.remaining(db, "marker", [each.id for each in change.markers])
            return (
                MarkerCorrection(ladders, [each for each in change.markers if each.id in markers]) if ladders else None
            )
        case Exclusion() | NameCorrection() | PhaseCorrection() | MethodCorrection():
            return _narrowed_to_values(db, change)
    return change


def _narrowed_to_values(
    db: Db, change: Exclusion | NameCorrection | PhaseCorrection | MethodCorrection
) -> Change | None:
    ids = subjects.remaining(db, "measurement", change.measurements)
    return change.of_only({each: each for each in ids}) if ids else None


def _narrowed_to_flags(db: Db, change: Acceptance) -> Acceptance | None:
    """The refit may raise its flags under other keys, or not at all."""
    closed = records.by_id(db, Flag, flags.covered_by(db, change.flags))
    ris = flags.flagged_ris(db, closed)
    return Acceptance([AcceptedFlag.of(flag, ris[flag.id]) for flag in closed.values()]) if closed else None


def _described(db: Db, change: Change, before: str) -> str:
    match change:
        case Acceptance(accepted):
            return accepted_in_words([records.numbered(db, Flag, each.id) for each in accepted])
        case Merge(label, into):
            return f"Merged {_label(db, label)} into {_label(db, into)}"
        case Split(staying, leaving):
            return f"Kept {_label(db, leaving[0])} apart from {_label(db, staying[0])}"
        case Description(entries):
            return describe.in_words([(_label(db, entry.label), entry.statements) for entry in entries])
        case MarkerCorrection(ladders):
            correction, noun = before.rpartition(" in ")[0], "ladders" if len(ladders) > 1 else "ladder"
            return f"{correction} in {noun} {', '.join(map(str, ladders))}"
        case NameCorrection(ids, labels):
            return f"Renamed {_values(db, ids)} to {_label(db, labels[0])}"
        case PhaseCorrection(ids, phase_id):
            return f"Moved {_values(db, ids)} to {subjects.name_of(db, 'phase', phase_id) or WITHHELD}"
        case MethodCorrection(ids, method_id):
            return f"Moved {_values(db, ids)} to the method {subjects.name_of(db, 'method', method_id) or WITHHELD}"
        case Exclusion(ids):
            return f"Excluded {_values(db, ids)}"
    return before


def _values(db: Db, ids: Sequence[int]) -> str:
    values = measurements.with_ids(db, ids)
    sources = {each.source for each in values}
    return in_words(values, f"from {min(sources)}" if len(sources) == 1 else "")


def _label(db: Db, label_id: int) -> str:
    return subjects.name_of(db, "label", label_id) or WITHHELD
