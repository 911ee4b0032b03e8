"""From a file's rows to labels: the distinct identities, with their names read and their identifiers weighed."""

import hashlib
import json
import re
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from rilib import progress
from rilib.chemistry.identity.labels import Label, TypedIdentity
from rilib.chemistry.names.isomers import without_configuration, without_geometry
from rilib.chemistry.names.parsing import general_names, read_name, well_known
from rilib.chemistry.names.spelling import is_identity
from rilib.chemistry.structures.dictionary import look_up
from rilib.chemistry.structures.registry_numbers import parse_cas
from rilib.formats.arrays import Arrays
from rilib.parallel import on_all_cores

_GEOMETRY_PREFIX = re.compile(r"(?i)(?:\((?:\d*[EZ],?)+\)|\b(?:[EZ]|cis|trans))-")


@dataclass(frozen=True)
class Distinct:
    """The different identities among some rows. An identity's code is its place in the two lists."""

    typed: list[TypedIdentity]
    digests: list[str]
    codes: NDArray[np.intp]  # of each row


class LocalLabel(NamedTuple):
    """A label that means something within one source only."""

    digest: str
    label: Label


def distinct(rows: Arrays) -> Distinct:
    """The different identities in rows that have a `name`, and perhaps the other fields of a `TypedIdentity`."""
    given = ["name", *(name for name in TypedIdentity._fields[1:] if name in rows and rows.filled(name).any())]
    codes = rows.codes(*given)
    first_rows = np.flatnonzero(~pd.Index(codes).duplicated())
    columns = {name: [None] * len(first_rows) for name in TypedIdentity._fields}
    texts = {name: _texts(rows[name][first_rows]) for name in given}
    texts["name"] = [name or "" for name in texts["name"]]
    typed = list(map(TypedIdentity._make, zip(*(columns | texts).values(), strict=True)))
    return Distinct(typed, [_digest(each) for each in typed], codes)


def unseen_labels(identities: Distinct, seen: Container[str]) -> dict[int, Label]:
    """A new label for each identity whose digest is not `seen`, by its code. They are not numbered: every id is 0."""
    labels = {
        code: Label(0, typed, read_name(typed.name))
        for code, typed in enumerate(progress.each(identities.typed, "Reading the names"))
        if identities.digests[code] not in seen
    }
    if labels:
        add_evidence(list(labels.values()))
    return labels


def is_local(label: Label) -> bool:
    """Whether the label, like "unknown 3", names nothing that another source could mean too."""
    identified = label.evidence.has_identifiers and "isomer" not in label.name.key
    return not identified and not is_identity(label.name.text)


def local_labels(rows: Arrays, codes: NDArray[np.intp], local: Mapping[int, Label]) -> dict[int, LocalLabel]:
    """Give each row whose code is in `local` a label of its own, by position: its name may stand for many peaks."""
    if not local:
        return {}
    positions = np.flatnonzero(np.isin(codes, list(local)))
    origins = zip(*(rows[name][positions].tolist() for name in ("source_id", "file", "line", "ri")), strict=True)
    found = {}
    for position, (source_id, file, line, ri) in zip(positions.tolist(), origins, strict=True):
        label = replace(local[codes[position]], source_id=int(source_id))
        found[position] = LocalLabel(_digest(label.typed, label.source_id, str(file), str(line), float(ri)), label)
    return found


def retired_digest(label: Label) -> str:
    """A digest that no row can have, so that no further value gets this label."""
    return _digest(label.typed, "retired")


def _digest(typed: TypedIdentity, *origin: object) -> str:
    """The checksum by which a stored label is found, so it must never change. A name alone skips JSON, for speed."""
    text = json.dumps([*typed, *origin]) if origin or any(typed[1:]) else f" {typed.name}"
    return hashlib.blake2b(text.encode("utf-8"), digest_size=12).hexdigest()


def _texts(cells: NDArray[np.object_]) -> list[Any]:
    return [None if is_missing else str(cell) for cell, is_missing in zip(cells, pd.isna(cells), strict=True)]


def add_evidence(labels: Sequence[Label]) -> None:
    """Weigh each label's identifiers against the offline dictionary, which is scanned once for them all.

    RDKit is slow to load, so it is imported only when a label needs it.
    """
    spellings = {label: _spellings(label) for label in labels}
    identifiers = {label: _identifiers(label) for label in labels if _gives_more_than_names(label)}
    records = look_up(text for texts in (*identifiers.values(), *spellings.values()) for text in texts)
    shipped = {*well_known(), *general_names()}
    asked = []
    for label, texts in spellings.items():
        key = label.name.key
        is_shipped = key in shipped or (":" in key and without_geometry(key) in shipped)
        if is_shipped or label in identifiers or not records.keys().isdisjoint(texts):
            own = {text: records[text] for text in (*texts, *identifiers.get(label, ())) if text in records}
            asked.append((label, texts, own))
    if asked:
        from rilib.chemistry.identity.identifiers import evidence_of

        found = progress.each_of(len(asked), on_all_cores(evidence_of, asked), "Checking the structures")
        for (label, *_), evidence in zip(asked, found, strict=True):
            label.evidence = evidence


def _spellings(label: Label) -> list[str]:
    """The spellings of a label's name to look up in the dictionary."""
    name = label.name
    texts = [name.text]
    if label.typed.name != name.text:
        texts.append(label.typed.name)
    if name.configuration:
        texts.append(without_configuration(name.text))
    if known := well_known().get(name.key):
        texts.append(known.name)
    elif ":" in name.key:  # without its geometry; a key has lost any final e
        texts += [_GEOMETRY_PREFIX.sub("", name.text), without_geometry(name.key), without_geometry(name.key) + "e"]
    return texts


def _gives_more_than_names(label: Label) -> bool:
    """Whether a label has more than names. A CAS number or InChIKey, ending like "-6", may stand as its name."""
    name, _synonyms, *others = label.typed
    return any(others) or (name[-2:-1] == "-" and bool(label.cas or label.inchikey))


def _identifiers(label: Label) -> list[str]:
    """A label's CAS numbers and InChIKey; if it has no name, its structures' keys too, to find a name by."""
    inchikeys = [label.inchikey]
    if label.is_unnamed and label.structures:
        from rilib.chemistry.structures.molecules import inchikey_of

        inchikeys += map(inchikey_of, label.structures.values())
    return [*parse_cas(label.cas).numbers, *filter(None, inchikeys)]
