"""The part of the library that some labels bear on, so that an import need not derive every compound again."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from rilib.chemistry.identity.deriving import Decided
from rilib.chemistry.identity.describing import stated_keys
from rilib.chemistry.identity.forms import Sides, sides_of
from rilib.chemistry.identity.labels import Label
from rilib.chemistry.identity.naming import search_keys
from rilib.chemistry.names.parsing import read_name
from rilib.model.decisions import Description, Merge, Split, Statement
from rilib.store import compounds, decisions, labels
from rilib.store.db import Db


def decided(db: Db) -> Decided:
    in_force = decisions.in_force(db)
    return Decided(
        [each.change for each in in_force if isinstance(each.change, Merge)],
        [each.change for each in in_force if isinstance(each.change, Split)],
        {each.id: each.change for each in in_force if isinstance(each.change, Description)},
    )


def split_sides(db: Db) -> list[Sides]:
    """Of each split in force."""
    splits = decisions.changes_in_force(db, Split)
    return sides_of(splits, labels.with_ids(db, [label for each in splits for label in each.labels]))


def relatives(db: Db, new: Sequence[Label], stored_ids: Iterable[int] = ()) -> list[Label]:
    """The stored labels with these ids, those that decisions need, and all that they or `new` could be joined with."""
    if not labels.any_stored(db):
        return []
    every = decisions.every(db)
    joining = [each.change for each in every if isinstance(each.change, Merge | Split) and not each.undone]
    stated: dict[int, list[Statement]] = defaultdict(list)  # by label; an undone one may have had a key withheld
    for entry in (entry for each in every if isinstance(each.change, Description) for entry in each.change.entries):
        stated[entry.label] += entry.statements
    needed = [*(label for each in joining for label in each.labels), *labels.withdrawn_among(db, stated)]
    wanted = labels.compounds_named_by(db, {*stored_ids, *needed})
    wanted |= _withdrawn_namesakes(db, new)
    searched: set[str] = set()
    loaded: set[int] = set()
    found: list[Label] = []
    latest = new
    while latest or wanted - loaded:  # each round's labels may lead to further compounds
        keys = {key for label in latest for key in search_keys(label)}
        keys |= {key for label in latest for each in stated.get(label.id, ()) for key in stated_keys(each)}
        keys -= searched
        searched |= keys
        wanted |= compounds.with_search_keys(db, keys)
        wanted |= {label.numbers.compound for label in latest if label.numbers.compound}  # it may get that number back
        latest = labels.of_compounds(db, wanted - loaded)
        loaded |= wanted
        found += latest
    return found


def _withdrawn_namesakes(db: Db, new: Sequence[Label]) -> set[int]:
    """A compound that was undone has no synonyms to be found by, but gets its number back."""
    keys = {label.name.key for label in new}
    return {compound_id for compound_id, name in labels.withdrawn_compounds(db) if read_name(name).key in keys}
