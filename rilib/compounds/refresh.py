"""Storing labels, and keeping the compounds, analytes and synonyms that are derived from them current."""

import gc
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

import numpy as np
import pandas as pd

from rilib.chemistry.identity.deriving import derive
from rilib.chemistry.identity.labels import NO_EVIDENCE, Label, Numbers
from rilib.compounds.findings import conflict_warning, further_peaks_note, identifier_warnings, serial_names_doubt
from rilib.compounds.labels import add_evidence, distinct, is_local, local_labels, retired_digest, unseen_labels
from rilib.compounds.peaks import further_peaks
from rilib.compounds.relatives import decided, relatives
from rilib.model.decisions import NameCorrection
from rilib.model.errors import Finding
from rilib.progress import step
from rilib.store import decisions, identities, labels, measurements, peaks, settings
from rilib.store.db import Db


@contextmanager
def garbage_collection_paused() -> Iterator[None]:
    """For speed: Python's cycle collector would walk the many new objects again and again, and find nothing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@garbage_collection_paused()
def store_labels(db: Db, rows: pd.DataFrame) -> tuple["pd.Series[int]", list[Finding]]:
    """The id of each row's label, storing those that are new, and what is wrong with the rows' identifiers.

    `rows` has a Reading's columns, with a `name` on every row, and `source_id`, `file`, `line` and `ri`.
    """
    step("Resolving names")
    found = distinct(rows)
    ids = labels.ids_by_digest(db, found.digests)
    unseen = unseen_labels(found, ids)
    local = {code: label for code, label in unseen.items() if is_local(label)}
    new = {found.digests[code]: label for code, label in unseen.items() if code not in local}

    local_by_row = local_labels(rows, found.codes, local)
    ids |= labels.ids_by_digest(db, [each.digest for each in local_by_row.values()])
    for digest, label in local_by_row.values():
        if digest not in ids:
            new.setdefault(digest, label)

    ids |= _add(db, new, labels.reinstate(db, ids.values()))
    row_ids = np.array([ids.get(digest, 0) for digest in found.digests], dtype=np.int64)[found.codes]
    row_ids[list(local_by_row)] = [ids[each.digest] for each in local_by_row.values()]  # these were the zeros
    label_ids = pd.Series(row_ids, index=rows.index)
    return label_ids, identifier_warnings(db, rows, label_ids)


@garbage_collection_paused()
def refresh_identities(db: Db, of: Iterable[int] | None = None, *, for_release: bool = False) -> list[Finding]:
    """Derive again all that these labels bear on, or everything. The findings are conflicts that this brings about."""
    step("Resolving names")
    before = labels.conflicts(db)
    stored = labels.stored_labels(db) if of is None else relatives(db, [], of)
    _refresh(db, stored, {}, every_measurement=of is None, for_release=for_release)
    return [conflict_warning(text) for label_id, text in labels.conflicts(db).items() if label_id not in before]


@garbage_collection_paused()
def tell_peaks_apart(db: Db, imports: Collection[int], first_new_label: int) -> list[Finding]:
    """Once imports' values are stored, derive again what they bear on: their RIs show which rows are one peak.

    The labels that they brought give up their numbers first, so that a new row never renumbers the peak that it joins.
    """
    if not (ids := peaks.labels_in_question(db, imports)):
        return serial_names_doubt(db, imports)
    before, stored = labels.conflicts(db), relatives(db, [], ids)
    for label in stored:
        if label.id >= first_new_label:
            label.numbers = label.current = Numbers()
    _refresh(db, stored, {}, every_measurement=False)
    conflicts = {label_id: text for label_id, text in labels.conflicts(db).items() if label_id not in before}
    places = peaks.first_places(db, imports, conflicts)
    warnings = [conflict_warning(text, *places.get(label_id, ())) for label_id, text in conflicts.items()]
    return [*warnings, *further_peaks_note(db, imports), *serial_names_doubt(db, imports)]


@garbage_collection_paused()
def upgrade_identities(db: Db) -> None:
    """Bring an older library's labels to today's rules. A replay of the decisions must follow."""
    stored = labels.stored_labels(db)
    before = [label.evidence.to_json() for label in stored]
    for label in stored:
        label.evidence = NO_EVIDENCE
    add_evidence(stored)
    labels.save_evidence(db, [each for each, was in zip(stored, before, strict=True) if each.evidence.to_json() != was])
    nameless = [label for label in stored if not label.source_id and is_local(label)]
    labels.set_digests(db, {label.id: retired_digest(label) for label in nameless})
    refresh_identities(db)
    spoken_for = labels.compounds_named_by(db, decided(db).labels)
    nameless = labels.with_ids(db, [label.id for label in nameless])
    _make_unknowns(db, [label for label in nameless if label.current.compound not in spoken_for])


def _make_unknowns(db: Db, nameless: Sequence[Label]) -> None:
    """Give the values of names such as "C23:ene", which once counted as compounds, labels of their own.

    The label that a value was imported with never changes, so this is recorded as a correction.
    """
    by_id = {label.id: label for label in nameless}
    analytes = [label.current.analyte for label in nameless if label.current.analyte]
    values = [each for each in measurements.of_analytes(db, analytes) if each.status != "withdrawn"]
    if not (values := sorted(each for each in values if each.label_id in by_id)):
        return
    places = pd.DataFrame(values)[["source_id", "file", "line", "ri"]].astype({"ri": float})
    new, _ = store_labels(db, places.join(pd.DataFrame([by_id[each.label_id].typed for each in values])))
    labels.set_numbers(db, {own: by_id[each.label_id].numbers for own, each in zip(new, values, strict=True)})
    correction = NameCorrection([each.measurement_id for each in values], new.tolist())
    description = f"Took {len(values):,} values of names such as {values[0].name_as_typed} for unknowns"
    decisions.record(db, correction, description, "These names do not say which compound is meant")


def _add(db: Db, new: dict[str, Label], reinstated: list[int]) -> dict[str, int]:
    """Number and store the new labels, and return their ids. Both are by digest."""
    for label_id, label in enumerate(new.values(), labels.next_id(db)):
        label.id = label_id
    if new or reinstated:
        named = [label for label in new.values() if not label.source_id]  # unknowns wait for their values
        _refresh(db, relatives(db, named, reinstated), new, every_measurement=False)
    return {digest: label.id for digest, label in new.items()}


def _refresh(
    db: Db, stored: list[Label], new: dict[str, Label], *, every_measurement: bool, for_release: bool = False
) -> None:
    """`stored` must hold every label of each compound that could change."""
    at_hand, taken = [*stored, *new.values()], identities.taken_by_others(db, stored, new.values())
    derived = derive(at_hand, decided(db), partial(peaks.values_of_labels, db), taken, for_release=for_release)
    changed = identities.save(db, derived, stored, new, every_measurement=every_measurement)
    if stored:
        changed |= identities.save_further_peaks(db, further_peaks(db, derived, at_hand))
    settings.add_unfitted(db, changed)
