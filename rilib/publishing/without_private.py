"""Makes a scratch copy of a library without its hidden values: those that are private, undone or replaced.

Compounds keep their numbers and their public values. Names, synonyms and structures come from the public labels and
from curators alone.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from rilib import progress
from rilib.chemistry.identity.compound_forms import sides_of
from rilib.compounds.refresh import refresh_identities
from rilib.curation.curate import curate
from rilib.curation.upgrade import upgrade_scratch_copy
from rilib.model.decisions import Change, Decision, Description, DescriptionEntry, Merge, Split, Statement
from rilib.model.record_types import Source
from rilib.store import compounds, decisions, labels, methods, records, settings, upkeep
from rilib.store.db import Db
from rilib.store.location import Location
from rilib.store.release import hidden, scratch
from rilib.store.release.outgoing import NOT_PUBLISHED


@contextmanager
def without_private_sources(library: Location) -> Iterator[Db]:
    """Open a refitted copy, as if the private sources had never been imported. The lab's own text is kept."""
    with opened_copy(library) as db:
        remove_hidden(db)
        curate(db)
        yield db


@contextmanager
def opened_copy(library: Location) -> Iterator[Db]:
    """Open a whole copy in today's format. It holds what is private, so it lies in the system's temporary folder."""
    with upkeep.scratch_copy(library) as copy:
        upgrade_scratch_copy(copy)
        with scratch.opened(copy) as db:
            yield db


def private_sources(db: Db) -> list[Source]:
    return [source for source in records.every(db, Source) if source.private]


def remove_hidden(db: Db) -> set[int]:
    """Remove the hidden values from an opened copy, and all that only they refer to. A refit must follow.

    Returns the labels that the other values carry.
    """
    progress.step("Leaving out what is private")
    public = hidden.public_labels(db)
    touched = hidden.labels_near_hidden(db, public)
    hidden.remove_values(db)
    if touched:
        decisions.replace_all(db, _decisions_on_public_labels(db, public))
    hidden.remove_unused_records(db, public)
    if touched:
        hidden.remove_unlabelled_identities(db)
        refresh_identities(db, touched, for_release=True)
    if not methods.own_lab(db):
        settings.remove(db, "lab")
    return public


def restated(db: Db, log: Sequence[Decision[Change]], public: Collection[int]) -> list[Decision[Change]]:
    """Rewrite the log's descriptions of compounds so that they hold only what is in force, on `public` labels.

    A statement that was undone, replaced or removed is thus gone, and so is a description of which nothing is left.
    """
    structures = {
        statement.text: statement.structure
        for each in log
        if isinstance(each.change, Description)
        for entry in each.change.entries
        for statement in entry.statements
        if statement.structure
    }
    in_force = compounds.all_statements(db)
    labels_of = _by_compound(db, public) if in_force else {}
    stated: dict[int, dict[int, list[Statement]]] = defaultdict(lambda: defaultdict(list))  # by decision and label
    for each in in_force:
        if own := labels_of.get(each.compound_id):
            structure = structures.get(each.text) if each.kind == "structure" else None
            stated[each.decision_id][own[0]].append(Statement(each.kind, each.key, each.text, structure))
    kept = []
    for decision in log:
        if not isinstance(decision.change, Description):
            kept.append(decision)
        elif by_label := stated[decision.id]:
            description = Description([DescriptionEntry(*entry) for entry in by_label.items()])
            all_public = all(label in public for label in decision.change.labels)
            kept.append(replace(decision, change=description, reason=decision.reason if all_public else NOT_PUBLISHED))
    return kept


def _decisions_on_public_labels(db: Db, public: set[int]) -> list[Decision[Change]]:
    """Rewrite the log so that no merge or split names a hidden label.

    New merges and splits of public labels, at the end of the log, have the same effect as those that are left out.
    """
    log = decisions.every(db)
    kept = [
        each
        for each in restated(db, log, public)
        if not isinstance(each.change, Merge | Split) or public.issuperset(each.change.labels)
    ]
    regrouped = hidden.merged_or_partly_hidden_compounds(db, public)
    stand_ins: list[Change] = [
        Merge(label, first)
        for compound_id, (first, *others) in _by_compound(db, public).items()
        if compound_id in regrouped
        for label in others
    ]
    if splits := [each for each in decisions.changes_in_force(db, Split) if not public.issuperset(each.labels)]:
        stored = labels.stored_labels(db)
        for sides in sides_of(splits, stored):
            leaves = {label.id: sides.leaves(label) for label in stored if label.id in public}
            staying, leaving = ([label for label in leaves if leaves[label] is side] for side in (False, True))
            stand_ins += [Split(staying, leaving)] if staying and leaving else []
    return kept + [
        Decision(number, decisions.now(), None, change, "", NOT_PUBLISHED, undone=False)
        for number, change in enumerate(stand_ins, len(log) + 1)
    ]


def _by_compound(db: Db, public: Collection[int]) -> dict[int, list[int]]:
    """List the public labels of each compound that has any. A decision names a compound by the first."""
    found = defaultdict(list)
    for each in compounds.labels_in_force(db):
        if each.label_id in public:
            found[each.compound_id].append(each.label_id)
    return found
