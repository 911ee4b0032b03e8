"""Storing labels, and keeping the compounds, analytes and synonyms that are derived from them current."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd

from rilib.chemistry.identity.compounds import Analyte, Compound, Identities, Synonym, derive
from rilib.chemistry.identity.labels import Label, TypedIdentity
from rilib.chemistry.names.placeholders import is_serial
from rilib.compounds.labels import (
    distinct,
    is_local,
    local_label,
    merges,
    new_labels,
    relatives,
    stored_ids,
    stored_labels,
)
from rilib.model.errors import Finding
from rilib.progress import step
from rilib.store import settings
from rilib.store.analytes import reassign_measurements
from rilib.store.db import Db


@contextmanager
def _uncollected() -> Iterator[None]:
    """Python's cycle collector would walk every label again and again while they are made, and find nothing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_uncollected()
def store_labels(db: Db, rows: pd.DataFrame) -> tuple["pd.Series[int]", list[Finding]]:
    """The id of each row's label, storing those that are new, and what is wrong with the rows' identifiers.

    `rows` has a Reading's columns, with a `name` on every row, and `source_id`, `file`, `line` and `ri`.
    """
    step("Resolving names")
    found = distinct(rows)
    digests, codes = list(found.digests), found.codes.copy()
    ids = stored_ids(db, digests)
    unseen = [place for place, digest in enumerate(digests) if digest not in ids]
    labels = dict(zip(unseen, new_labels([found.typed[place] for place in unseen]), strict=True))
    local = {place for place, label in labels.items() if is_local(label)}
    new = {digests[place]: label for place, label in labels.items() if place not in local}
    if local:
        at = np.flatnonzero(np.isin(codes, list(local)))
        places = rows.iloc[at].reindex(columns=["source_id", "file", "line", "ri"])
        for row, (source_id, file, line, ri) in zip(at, places.itertuples(index=False), strict=True):
            digest, label = local_label(labels[codes[row]], int(source_id), str(file), str(line), float(ri))
            new.setdefault(digest, label)
            codes[row] = len(digests)
            digests.append(digest)
        ids |= stored_ids(db, digests[len(found.digests) :])
        new = {digest: label for digest, label in new.items() if digest not in ids}
    revived = db.column("SELECT id FROM label WHERE id IN :ids AND withdrawn", ids=ids.values())
    for number, (digest, label) in enumerate(new.items(), db.next_id("label")):
        ids[digest] = label.id = number
    if new or revived:
        db.execute("UPDATE label SET withdrawn = FALSE WHERE id IN :ids", ids=revived)
        _refresh(db, relatives(db, list(new.values()), revived), new)
    label_ids = pd.Series(np.array([ids.get(each, 0) for each in digests], dtype=np.int64)[codes], index=rows.index)
    return label_ids, [*_findings(db, rows, label_ids), *_serial_names(new.values())]


@_uncollected()
def refresh_identities(db: Db) -> list[Finding]:
    """Derive everything again, after a merge, correction or undo. The findings are conflicts that this brings about."""
    step("Resolving names")
    before = set(db.column("SELECT id FROM label WHERE conflict IS NOT NULL"))
    _refresh(db, stored_labels(db), {}, every_measurement=True)
    conflicts = db.execute("SELECT id, conflict FROM label WHERE conflict IS NOT NULL ORDER BY id")
    return [
        Finding("warning", "identity_conflict", _conflict(text)) for number, text in conflicts if number not in before
    ]


def _refresh(db: Db, stored: list[Label], new: dict[str, Label], *, every_measurement: bool = False) -> None:
    """`stored` must hold every label of each compound that could change. `new` is by digest."""
    found = derive([*stored, *new.values()], merges(db))
    ids = [label.id for label in stored]  # and so the ids of all their compounds and analytes
    old_compounds = _read(db, "compound", Compound._fields, "id", ids)
    old_analytes = _read(db, "analyte", Analyte._fields, "id", ids)
    lost_compounds = _write(db, "compound", Compound._fields, old_compounds, found.compounds)
    lost_analytes = _write(db, "analyte", Analyte._fields, old_analytes, found.analytes)
    _write_synonyms(db, _read(db, "synonym", Synonym._fields, "compound_id", ids), found.synonyms)
    derived = ("id", "analyte_id", "conflict")
    links = [(number, found.analyte_of[number].id, found.conflicts.get(number)) for number in ids]
    _write(db, "label", derived, _read(db, "label", derived, "id", ids), links)
    _insert_labels(db, new, found)
    if reassign_measurements(db, None if every_measurement else [row[0] for row in old_analytes]):
        settings.mark_stale(db)
    db.execute("DELETE FROM analyte WHERE id IN :ids", ids=lost_analytes)
    db.execute("DELETE FROM compound WHERE id IN :ids", ids=lost_compounds)


def _read(db: Db, table: str, columns: Sequence[str], key: str, ids: list[int]) -> set[tuple[Any, ...]]:
    return set(db.execute(f"SELECT {', '.join(columns)} FROM {table} WHERE {key} IN :ids", ids=ids))


def _write(
    db: Db, table: str, columns: Sequence[str], old: set[tuple[Any, ...]], new: Sequence[tuple[Any, ...]]
) -> set[int]:
    """Insert and update what differs, and return the ids that are no longer wanted."""
    old_ids = {row[0] for row in old}
    _insert(db, table, columns, [row for row in new if row[0] not in old_ids])
    if changed := [row for row in new if row[0] in old_ids and row not in old]:
        db.update_frame(table, pd.DataFrame(changed, columns=list(columns), dtype=object))
    return old_ids.difference([row[0] for row in new])


def _insert(db: Db, table: str, columns: Sequence[str], rows: Sequence[tuple[Any, ...]]) -> None:
    """Columns that are all NULL are left out, which halves the time."""
    filled = {
        name: values
        for name, values in zip(columns, zip(*rows, strict=True), strict=False)
        if values.count(None) < len(rows)
    }
    if filled:
        db.insert_rows(table, list(filled), zip(*filled.values(), strict=True))


def _write_synonyms(db: Db, old: set[tuple[Any, ...]], new: list[Synonym]) -> None:
    poorer = {row[0] for row in old.difference(new)} if old else set()
    db.execute("DELETE FROM synonym WHERE compound_id IN :ids", ids=poorer)
    _insert(db, "synonym", Synonym._fields, [row for row in new if row[0] in poorer or row not in old] if old else new)


def _insert_labels(db: Db, new: dict[str, Label], found: Identities) -> None:
    columns = (
        "id",
        "digest",
        "source_id",
        "ri",
        "evidence",
        "withdrawn",
        "conflict",
        "analyte_id",
        *TypedIdentity._fields,
    )
    rows = [
        (
            *(label.id, digest, label.source_id, label.ri, label.evidence.to_json(), False),
            *(found.conflicts.get(label.id), found.analyte_of[label.id].id, *label.typed),
        )
        for digest, label in new.items()
    ]
    _insert(db, "label", columns, rows)


def _findings(db: Db, rows: pd.DataFrame, label_ids: "pd.Series[int]") -> list[Finding]:
    """One finding for each fault of each label, at the first row that carries it."""
    first = label_ids.reset_index(drop=True).drop_duplicates().sort_values()
    ids = first.to_numpy()
    where = "l.id IN :ids AND (l.conflict IS NOT NULL OR l.evidence LIKE '%\"faults\"%')"
    faulty = stored_labels(db, where, ids=ids.tolist())
    conflicts = dict(
        db.execute("SELECT id, conflict FROM label WHERE id IN :ids", ids=[each.id for each in faulty]).fetchall()
    )
    places = rows.iloc[first.index[np.searchsorted(ids, [label.id for label in faulty])]].reindex(
        columns=["file", "line"]
    )
    findings = []
    for label, (file, line) in zip(faulty, places.itertuples(index=False), strict=True):
        place = (None if pd.isna(file) else str(file), None if pd.isna(line) else int(line))
        name = label.typed.name
        findings += [Finding("warning", code, f"{name}: {message}", *place) for code, message in label.evidence.faults]
        if conflicts[label.id]:
            findings.append(Finding("warning", "identity_conflict", _conflict(conflicts[label.id]), *place))
    return sorted(findings, key=lambda each: (each.file or "", each.line or 0))


def _serial_names(labels: Iterable[Label]) -> list[Finding]:
    name = next((label.typed.name for label in labels if is_serial(label.name.text)), None)
    message = (
        f'Names such as "{name}" are taken to mean the same compound in every source. '
        'If they are only one program\'s numbering, call them "Unknown 1" and so on.'
    )
    return [Finding("info", "serial_names", message)] if name else []


def _conflict(conflict: str) -> str:
    return f"{conflict}. It is kept apart. Correct the file, or settle it with `rilib correct` or `rilib merge`."
