"""Keeping a merge in force in a release when the labels that it names are hidden."""

from collections.abc import Collection, Mapping
from dataclasses import replace

from rilib.chemistry.identity.compounds import derive
from rilib.compounds.relatives import decided
from rilib.model.decisions import Change, Decision, Merge
from rilib.store import decisions
from rilib.store.db import Db
from rilib.store.labels import stored_labels
from rilib.store.release import hidden


def keep_merges(db: Db) -> None:
    """Once hidden values are gone, and before their labels go: let each merge name labels that will stay.

    A merge is dropped if one of its two compounds has no such label.
    """
    if not decisions.changes_in_force(db, Merge):
        return
    compounds = _Compounds(_unmerged_compounds(db), hidden.carried_labels(db))
    kept: list[Decision[Change]] = []
    for decision in decisions.every(db):
        if decision.undone or not isinstance(decision.change, Merge):
            kept.append(decision)
        elif merge := compounds.merge(decision.change):
            kept.append(replace(decision, change=merge))
    decisions.replace_all(db, kept)


def _unmerged_compounds(db: Db) -> dict[int, int]:
    """Each label's compound, had nothing been merged. A withdrawn label goes with one in use of the same name."""
    labels = stored_labels(db)
    analyte_of = derive(labels, replace(decided(db), merges=())).analyte_of
    in_use = {(each.name.key, each.name.configuration): each.id for each in labels if not each.withdrawn}
    compound_of = {}
    for each in labels:
        namesake = in_use.get((each.name.key, each.name.configuration), each.id) if each.withdrawn else each.id
        compound_of[each.id] = analyte_of[namesake].compound_id
    return compound_of


class _Compounds:
    """The compounds as one merge after another joins them, each with a public label to stand for it, if it has one."""

    def __init__(self, compound_of: Mapping[int, int], public_labels: Collection[int]) -> None:
        self._compound_of = compound_of
        self._public_labels = public_labels
        self._merged_into: dict[int, int] = {}
        self._stand_in: dict[int, int] = {}
        for label in sorted(public_labels):
            self._stand_in.setdefault(compound_of[label], label)

    def merge(self, merge: Merge) -> Merge | None:
        """Make the merge, and return it as one between public labels; None if it cannot be put so."""
        label, into = self._public_label(merge.label), self._public_label(merge.into)
        merged, survivor = self._compound(merge.label), self._compound(merge.into)
        if merged != survivor:
            self._merged_into[merged] = survivor
            if stand_in := into or label:
                self._stand_in[survivor] = stand_in
        return Merge(label, into) if label and into and label != into else None

    def _public_label(self, label: int) -> int | None:
        return label if label in self._public_labels else self._stand_in.get(self._compound(label))

    def _compound(self, label: int) -> int:
        compound = self._compound_of[label]
        while compound in self._merged_into:
            compound = self._merged_into[compound]
        return compound
