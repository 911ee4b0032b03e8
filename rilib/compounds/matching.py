"""Finding what rows would mean in the library without storing anything, and the stored labels that bear on them.

Only those labels, the *relatives*, are read, so that an import need not derive every compound again.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import partial

import pandas as pd

from rilib.chemistry.identity.compound_forms import Sides, sides_of
from rilib.chemistry.identity.deriving import Decided, derive
from rilib.chemistry.identity.describing import stated_keys
from rilib.chemistry.identity.labels import Label
from rilib.chemistry.identity.naming import search_keys
from rilib.chemistry.identity.peak_groups import Peak, Record, peak_meant
from rilib.chemistry.names.parsing import read_name
from rilib.compounds.labelling import Distinct, distinct, is_local, unseen_labels
from rilib.formats.arrays import Arrays
from rilib.model.decisions import Description, Merge, Split, Statement
from rilib.store import compounds, decisions, identities, labels
from rilib.store.db import Db
from rilib.store.labels import Match, owner_id


def match_rows(db: Db, rows: pd.DataFrame, *, chiral: bool = False) -> pd.DataFrame:
    """For each row, the `compound_id` and `analyte_id` that importing it would give; NA where that would be a new one.

    On an achiral phase an enantiomer matches its mirror image. A new derivative has a compound but no analyte.
    Where a table has listed an analyte as several peaks, the row's name tells which is meant, or else its `ri`.
    """
    found = distinct(Arrays.of(rows))
    ids = labels.ids_by_digest(db, found.digests)
    stored = labels.matches(db, ids.values(), chiral=chiral)
    matches = {digest: stored[label_id] for digest, label_id in ids.items() if label_id in stored}
    unseen = unseen_labels(found, matches)
    if new := {found.digests[code]: label for code, label in unseen.items() if not is_local(label)}:
        matches.update(zip(new, _match_new(db, list(new.values()), chiral=chiral), strict=True))
    table = [matches.get(digest, Match()) for digest in found.digests]
    frame = pd.DataFrame(table, columns=list(Match._fields), dtype=object).astype("Int64")
    frame = frame.iloc[found.codes].set_axis(rows.index)
    return frame.assign(analyte_id=_peaks_meant(db, frame["analyte_id"], found, rows.reindex(columns=["ri"])["ri"]))


def _peaks_meant(db: Db, analytes: pd.Series, found: Distinct, ris: pd.Series) -> pd.Series:
    """Each row's analyte, or the further peak of it that the row means."""
    if not (main_of := {each.id: each.peak_of for each in identities.further_peaks(db, analytes.dropna().unique())}):
        return analytes
    ids = [*main_of, *filter(None, main_of.values())]
    known = {label.id: label for label in labels.of_analytes(db, ids)}
    choices: dict[int | None, dict[object, Peak]] = defaultdict(lambda: defaultdict(Peak))
    values = identities.values_of_analytes(db, ids)
    for value in sorted(values, key=lambda value: value.analyte_id):  # the main peak comes first
        main = main_of.get(value.analyte_id, value.analyte_id)
        choices[main][value.analyte_id, value.table.conditions].add(Record([value]))
    meant = analytes.tolist()
    for place in analytes.isin(choices).to_numpy().nonzero()[0]:
        typed, ri = found.typed[found.codes[place]], ris.iloc[place]
        label, own = Label(0, typed, read_name(typed.name)), list(choices[meant[place]].values())
        meant[place] = peak_meant(label, None if pd.isna(ri) else float(ri), own, known).values[0].analyte_id
    return pd.Series(meant, index=analytes.index, dtype="Int64")


def _match_new(db: Db, new: list[Label], *, chiral: bool) -> list[Match]:
    """Derive identities as an import would, and give each new label the match of a stored one that it joins."""
    for label_id, label in enumerate(new, labels.next_id(db)):
        label.id = label_id
    stored = relatives(db, new)
    before_import = labels.matches(db, [label.id for label in stored], chiral=chiral)
    derived = derive([*stored, *new], decided(db), partial(identities.values_of_labels, db))
    compounds = {compound.id: compound for compound in derived.compounds}

    def after_import(label: Label) -> Match:
        analyte = derived.analyte_of[label.id]
        return Match(owner_id(compounds[analyte.compound_id], chiral=chiral), owner_id(analyte, chiral=chiral))

    def closest(label: Label, joined: list[Label]) -> Match:
        """A new label may join what are still two stored compounds: its own enantiomer comes first, then its name."""

        def rank(other: Label) -> tuple[bool, bool, int]:
            other_form = derived.analyte_of[other.id].compound_id != derived.analyte_of[label.id].compound_id
            return other_form, other.name.key != label.name.key, other.id

        return before_import[min(joined, key=rank).id] if joined else Match()

    of_compound, of_analyte = defaultdict(list), defaultdict(list)
    for label in stored:
        if label.id in before_import:
            compound_id, analyte_id = after_import(label)
            of_compound[compound_id].append(label)
            of_analyte[analyte_id].append(label)

    matches = []
    for label in new:
        compound_id, analyte_id = after_import(label)
        by_compound, by_analyte = closest(label, of_compound[compound_id]), closest(label, of_analyte[analyte_id])
        matches.append(Match(by_compound.compound_id, by_analyte.analyte_id))
    return matches


def decided(db: Db) -> Decided:
    """The merges, splits and descriptions in force."""
    in_force = decisions.in_force(db, Merge, Split, Description)
    return Decided(
        [each.change for each in in_force if isinstance(each.change, Merge)],
        [each.change for each in in_force if isinstance(each.change, Split)],
        {each.id: each.change for each in in_force if isinstance(each.change, Description)},
    )


def split_sides(db: Db) -> list[Sides]:
    """The two sides of each split in force."""
    splits = decisions.changes_in_force(db, Split)
    return sides_of(splits, labels.with_ids(db, [label for each in splits for label in each.labels]))


def relatives(db: Db, new: Sequence[Label], stored_ids: Iterable[int] = ()) -> list[Label]:
    """The stored labels with these ids, those that decisions need, and all that they or `new` could be joined with."""
    if not labels.any_stored(db):
        return []
    every = decisions.every(db, Merge, Split, Description)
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
    """The undone compounds that had one of these labels' names. They get their numbers back, but have no synonyms."""
    keys = {label.name.key for label in new}
    return {compound_id for compound_id, name in labels.withdrawn_compounds(db) if read_name(name).key in keys}
