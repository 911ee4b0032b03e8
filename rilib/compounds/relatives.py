"""The part of the library that some labels bear on, so that an import need not derive every compound again."""

from collections.abc import Iterable, Sequence

from rilib.chemistry.identity.labels import Label
from rilib.chemistry.identity.synonyms import search_keys
from rilib.chemistry.names.reading import read_name
from rilib.model.decisions import Merge
from rilib.store import compounds, decisions, labels
from rilib.store.db import Db


def merges(db: Db) -> list[Merge]:
    """Those in force, oldest first."""
    return decisions.changes_in_force(db, Merge)


def relatives(db: Db, new: Sequence[Label], stored_ids: Iterable[int] = ()) -> list[Label]:
    """The stored labels with these ids, those that merges name, and all that they or `new` could be joined with."""
    if not labels.any_stored(db):
        return []
    merged = [label_id for merge in merges(db) for label_id in (merge.label, merge.into)]
    wanted = labels.compounds_named_by(db, {*stored_ids, *merged})
    wanted |= _withdrawn_namesakes(db, new)
    searched: set[str] = set()
    loaded: set[int] = set()
    found: list[Label] = []
    latest = new
    while latest or wanted - loaded:  # each round's labels may lead to further compounds
        keys = {key for label in latest for key in search_keys(label)} - searched
        searched |= keys
        wanted |= compounds.with_search_keys(db, keys)
        latest = labels.of_compounds(db, wanted - loaded)
        loaded |= wanted
        found += latest
    return found


def _withdrawn_namesakes(db: Db, new: Sequence[Label]) -> set[int]:
    """A compound that was undone has no synonyms to be found by, but gets its number back."""
    keys = {label.name.key for label in new}
    return {compound_id for compound_id, name in labels.withdrawn_compounds(db) if read_name(name).key in keys}
