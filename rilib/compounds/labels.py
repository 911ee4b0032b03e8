"""From rows to labels, and from the store to the labels that they could be joined with."""

import hashlib
import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rilib.chemistry.identity.compounds import search_keys
from rilib.chemistry.identity.labels import Evidence, Label, TypedIdentity
from rilib.chemistry.names.placeholders import is_identity, is_numbered
from rilib.chemistry.names.reading import read_name, well_known
from rilib.chemistry.names.stereo import without_configuration
from rilib.chemistry.structures.cas import parse_cas
from rilib.chemistry.structures.dictionary import look_up
from rilib.model.decisions import Merge
from rilib.store import decisions
from rilib.store.db import Db

_COLUMNS = (
    f"l.id, l.source_id, l.ri, l.withdrawn, l.evidence, {', '.join(f'l.{name}' for name in TypedIdentity._fields)}"
)


@dataclass(frozen=True)
class Distinct:
    """The different identities among some rows."""

    typed: list[TypedIdentity]
    digests: list[str]
    codes: NDArray[np.intp]  # for each row, its place in those lists


def distinct(rows: pd.DataFrame) -> Distinct:
    present = [name for name in TypedIdentity._fields if name == "name" or (name in rows and rows[name].notna().any())]
    codes: NDArray[np.intp]
    if len(present) == 1:
        codes = pd.factorize(rows["name"], use_na_sentinel=False)[0]
    else:
        codes = rows.groupby(present, sort=False, dropna=False).ngroup().to_numpy().astype(np.intp)
    first = rows[present].iloc[pd.Series(codes).drop_duplicates().index]
    columns = [_texts(first[name]) if name in present else [None] * len(first) for name in TypedIdentity._fields]
    columns[0] = [name or "" for name in columns[0]]
    typed = list(map(TypedIdentity._make, zip(*columns, strict=True)))
    return Distinct(typed, [digest_of(each) for each in typed], codes)


def digest_of(typed: TypedIdentity, *more: object) -> str:
    text = json.dumps([*typed, *more]) if more or any(typed[1:]) else f" {typed.name}"
    return hashlib.blake2b(text.encode("utf-8"), digest_size=12).hexdigest()


def stored_ids(db: Db, digests: Sequence[str]) -> dict[str, int]:
    return dict(db.execute("SELECT digest, id FROM label WHERE digest IN :digests", digests=digests).fetchall())


def new_labels(typed: Sequence[TypedIdentity]) -> list[Label]:
    """Labels with their names read and their identifiers weighed. They are not numbered yet: every id is 0."""
    labels = [Label(0, each, read_name(each.name)) for each in typed]
    spellings = [_spellings(label) for label in labels]
    identified = [_has_identifiers(label) for label in labels]
    numbers = [each for label, given in zip(labels, identified, strict=True) if given for each in _numbers(label)]
    records = look_up([*numbers, *(text for texts in spellings for text in texts)])
    for label, texts, given in zip(labels, spellings, identified, strict=True):
        if given or not records.keys().isdisjoint(texts) or label.name.key in well_known():
            from rilib.chemistry.identity.evidence import weigh  # RDKit is loaded only if there is a structure to read

            label.evidence = weigh(label, texts, records)
    return labels


def is_local(label: Label) -> bool:
    """Whether the label names nothing that another source could mean too."""
    identified = (label.evidence.cas or label.evidence.keys) and "isomer" not in label.name.key
    return not identified and not is_identity(label.name.text)


def local_label(label: Label, source_id: int, file: Any, line: Any, ri: float) -> tuple[str, Label]:
    """The digest and label of a non-identity on one row."""
    if is_numbered(label.name.text) and math.isfinite(ri):
        near = float(round(ri))
        return digest_of(label.typed, source_id, near), Label(
            0, label.typed, label.name, label.evidence, source_id, near
        )
    return digest_of(label.typed, source_id, file, line, ri), Label(
        0, label.typed, label.name, label.evidence, source_id
    )


def stored_labels(db: Db, where: str = "TRUE", **parameters: Any) -> list[Label]:
    cursor = db.execute(
        f"SELECT {_COLUMNS} FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE {where}", **parameters
    )
    return [
        Label(
            number,
            TypedIdentity(*typed),
            read_name(typed[0]),
            Evidence.from_json(evidence),
            source_id,
            ri,
            bool(withdrawn),
        )
        for number, source_id, ri, withdrawn, evidence, *typed in cursor
    ]


def merges(db: Db) -> list[tuple[int, int]]:
    return [(merge.label, merge.into) for merge in decisions.changes_in_force(db, Merge)]


def relatives(db: Db, labels: Sequence[Label], ids: Iterable[int] = ()) -> list[Label]:
    """The stored labels with these ids, those that merges name, and all that they or `labels` could be joined with."""
    if not db.value("SELECT 1 FROM label LIMIT 1"):
        return []
    seeds = {*ids, *(each for pair in merges(db) for each in pair)}
    compounds = set(
        db.column(
            "SELECT a.compound_id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id IN :ids", ids=seeds
        )
    )
    found: list[Label] = []
    asked: set[str] = set()
    loaded: set[int] = set()
    while labels or compounds:
        keys = {key for label in labels for key in search_keys(label)} - asked
        asked |= keys
        sql = "SELECT compound_id FROM synonym WHERE key IN :keys AND kind <> 'synonym'"
        compounds = {*compounds, *db.column(sql, keys=keys)} - loaded
        loaded |= compounds
        labels, compounds = stored_labels(db, "a.compound_id IN :compounds", compounds=compounds), set()
        found += labels
    return found


def _texts(column: pd.Series) -> list[Any]:
    return column.astype("str").astype(object).where(column.notna(), None).tolist()


def _spellings(label: Label) -> list[str]:
    """What to ask the dictionary for."""
    name = label.name
    texts = [name.text, label.typed.name] if name.text != label.typed.name else [name.text]
    if name.configuration:
        texts.append(without_configuration(name.text))
    if known := well_known().get(name.key):
        texts += [known.name, *known.cas[:1]]
    return texts


def _has_identifiers(label: Label) -> bool:
    typed = label.typed
    return any(typed[2:]) or bool(typed.name[-2:-1] == "-" and (label.cas or label.inchikey))


def _numbers(label: Label) -> list[str]:
    """Its CAS numbers and InChIKeys."""
    keys = [label.inchikey]
    if label.name.key in well_known() and label.drawings:
        from rilib.chemistry.structures.molecules import inchikey_of

        keys += map(inchikey_of, label.drawings.values())
    return [*parse_cas(label.cas)[0], *filter(None, keys)]
