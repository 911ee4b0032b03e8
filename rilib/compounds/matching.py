"""Finding rows' compounds in the library without storing anything."""

from collections import defaultdict
from functools import partial

import pandas as pd

from rilib.chemistry.identity.deriving import derive
from rilib.chemistry.identity.labels import Label
from rilib.chemistry.identity.peak_groups import Peak, Record, peak_meant
from rilib.chemistry.names.parsing import read_name
from rilib.compounds.labels import Distinct, distinct, is_local, unseen_labels
from rilib.compounds.relatives import decided, relatives
from rilib.store import labels, peaks
from rilib.store.analytes import owner_id
from rilib.store.db import Db
from rilib.store.labels import Match


def match_rows(db: Db, rows: pd.DataFrame, *, chiral: bool = False) -> pd.DataFrame:
    """For each row, the `compound_id` and `analyte_id` that importing it would give; NA where that would be a new one.

    On an achiral phase an enantiomer matches its mirror image. A new derivative has a compound but no analyte.
    Where a table has listed an analyte as several peaks, the row's name tells which is meant, or else its `ri`.
    """
    found = distinct(rows if "name" in rows else rows.assign(name=None))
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
    if not (main_of := {each.id: each.peak_of for each in peaks.further_peaks(db, analytes.dropna().unique())}):
        return analytes
    ids = [*main_of, *filter(None, main_of.values())]
    known = {label.id: label for label in labels.of_analytes(db, ids)}
    choices: dict[int | None, dict[object, Peak]] = defaultdict(lambda: defaultdict(Peak))
    for value in sorted(peaks.values_of_analytes(db, ids), key=lambda value: value.analyte_id):  # the main one first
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
    derived = derive([*stored, *new], decided(db), partial(peaks.values_of_labels, db))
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
