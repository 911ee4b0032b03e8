"""Keeping descriptions and splits in force in a release, without anything about compounds that it does not have."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from rilib.chemistry.identity.labels import Label
from rilib.chemistry.identity.splitting import sides_of
from rilib.model.decisions import Change, Decision, Description, DescriptionEntry, Split, Statement
from rilib.publishing.release.redaction import WITHHELD
from rilib.store import decisions, labels, statements
from rilib.store.db import Db
from rilib.store.release import hidden


def any_described(db: Db) -> bool:
    """Whether a compound was ever described or split."""
    return any(isinstance(each.change, Description | Split) for each in decisions.every(db))


def keep_descriptions(db: Db, redact: Callable[[str], str]) -> None:
    """Once hidden values are gone, and before their labels go: let each decision name labels that will stay.

    A description keeps only its statements that rule, so what was undone, replaced or removed is not published.
    """
    if not any_described(db):
        return
    every = decisions.every(db)
    stored, carried = labels.stored_labels(db), hidden.carried_labels(db)
    public = {label.id: label for label in stored if label.id in carried}
    entries = _public_entries(db, every, public, redact)
    kept: list[Decision[Change]] = []
    for decision in every:
        match decision.change:
            case Description(before):
                if own := entries.get(decision.id):
                    reason = decision.reason if _count(own) == _count(before) else WITHHELD
                    kept.append(replace(decision, change=Description(own), reason=reason))
            case Split() as split:
                (sides,) = sides_of([split], stored)
                staying, leaving = ([n for n in public if sides.leaves(public[n]) is side] for side in (False, True))
                if staying and leaving:
                    kept.append(
                        replace(decision, change=Split(_first(staying, split.staying), _first(leaving, split.leaving)))
                    )
            case _:
                kept.append(decision)
    decisions.replace_all(db, kept)


def _first(ids: Sequence[int], named: Sequence[int]) -> list[int]:
    """The ids, beginning with the one that the decision was worded with."""
    return sorted(ids, key=lambda each: (each != named[0], each))


def _count(entries: Sequence[DescriptionEntry]) -> tuple[int, int]:
    return len(entries), sum(len(entry.statements) for entry in entries)


def _public_entries(
    db: Db, every: Sequence[Decision[Change]], public: dict[int, Label], redact: Callable[[str], str]
) -> dict[int, list[DescriptionEntry]]:
    """By decision."""
    structures = {
        statement.text: statement.structure
        for each in every
        if isinstance(each.change, Description)
        for entry in each.change.entries
        for statement in entry.statements
        if statement.structure
    }
    labels_of = defaultdict(list)
    for each in statements.named(db):
        if each.label_id in public:
            labels_of[each.compound_id].append(public[each.label_id])
    stated: dict[tuple[int, int], list[Statement]] = defaultdict(list)
    for compound_id, kind, key, text, decision_id in statements.every(db):
        own = labels_of[compound_id]
        if own and (text or kind in ("cas", "structure") or (kind == "synonym" and _has_synonym(own, key))):
            shown = redact(text) if text and kind == "property" else text
            structure = structures.get(text) if kind == "structure" else None
            stated[decision_id, own[0].id].append(Statement(kind, key, shown, structure))
    entries = defaultdict(list)
    for (decision_id, label), own_statements in stated.items():
        entries[decision_id].append(DescriptionEntry(label, own_statements))
    return entries


def _has_synonym(own: Sequence[Label], key: str) -> bool:
    return any(key == text.strip().casefold() for each in own for text in (each.typed.synonyms or "").splitlines())
