"""Labels, and the permanent numbers that their compounds and analytes get.

A label is one identity as a file typed it, with the evidence that its name and identifiers give.

Compounds are derived afresh whenever their labels change, yet keep their numbers: each label remembers the number that
its compound got, and brings it to whatever group it is next put in. A group whose labels bring none is new, and takes
its oldest label's id. Numbers are given as if nothing had been merged. After eucalyptol (1) is merged into limonene
(2), its labels still remember 1: that number now leads to limonene, and is eucalyptol's again after an undo.
"""

import json
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from rilib.chemistry.names.derivatives import derivative_of, peak_label_beside, peak_label_of
from rilib.chemistry.names.parsing import Name
from rilib.chemistry.structures.registry_numbers import find_inchikey

# What files put in an InChI, InChIKey or SMILES column that has nothing to say.
FILLER = re.compile(r"(?:inchi(?:key)?=)?(?:n/?a|none|null|nan|[-0?]*)", re.IGNORECASE)
_CAS = re.compile(r"\d{2,7}-\d\d-\d")
_INCHI_PREFIX = re.compile(r"^(?:inchi=)*(?=1S?/)", re.IGNORECASE)  # which may be missing or doubled
_STORED_KEYS = {"configuration": "hand"}  # where the JSON in libraries has another key than Evidence's field
_FIELDS = {key: name for name, key in _STORED_KEYS.items()}

_SPARE = 100_000_000  # added to a label's id that is another compound's number already


class TypedIdentity(NamedTuple):
    """An identity as a file gives it."""

    name: str
    synonyms: str | None = None
    cas: str | None = None
    inchi: str | None = None
    inchikey: str | None = None
    smiles: str | None = None
    formula: str | None = None
    derivative: str | None = None
    peak_label: str | None = None


@dataclass(eq=False)
class Evidence:
    """What a label's identifiers and the dictionary establish. It rests on that label alone, and is kept with it.

    Libraries store it as JSON, with the fields' names as keys and in this order.
    """

    cas: list[str] = field(default_factory=list)  # valid numbers, as given
    keys: list[str] = field(default_factory=list)  # InChIKeys of its given structure, if that is specific
    hints: list[str] = field(default_factory=list)  # CAS numbers and InChIKeys that were looked up
    aliases: list[str] = field(default_factory=list)  # InChIKeys that it should be found by
    skeletons: list[str] = field(default_factory=list)  # this and the next three: see Structure
    shape: str | None = None
    simple: bool = False
    configuration: str = ""
    nameless: bool = False  # its name is no identity, so only its identifiers say what it is
    known: str | None = None  # the key of the well-known compound that its CAS number belongs to
    facts: dict[str, Any] = field(default_factory=dict)  # for its compound: inchi, inchikey, smiles, formula, ...
    looked_up: bool = False  # the facts are the dictionary's, not the source's
    conflict: str | None = None  # how its name and identifiers contradict each other
    faults: list[tuple[str, str]] = field(default_factory=list)  # code and message for each unusable identifier
    called: str | None = None  # the name that was looked up for a label that has only identifiers
    confirmed: bool = False  # the dictionary has its name for the compound that its identifiers mean

    @property
    def has_identifiers(self) -> bool:
        """Whether the source itself gives a valid CAS number or a specific structure."""
        return bool(self.cas or self.keys)

    def to_json(self) -> str | None:
        if self is NO_EVIDENCE:
            return None
        stated = {_STORED_KEYS.get(name, name): value for name, value in vars(self).items() if value}
        return json.dumps(stated) if stated else None

    @staticmethod
    def from_json(text: str | None) -> "Evidence":
        if not text:
            return NO_EVIDENCE
        return Evidence(**{_FIELDS.get(key, key): value for key, value in json.loads(text).items()})


NO_EVIDENCE = Evidence()  # for speed, all labels with none share this one, and are told by `is`; never change it


class Numbers(NamedTuple):
    compound: int | None = None
    analyte: int | None = None


_UNNUMBERED = Numbers()


@dataclass(slots=True, eq=False)
class Label:
    id: int
    typed: TypedIdentity
    name: Name
    evidence: Evidence = NO_EVIDENCE
    source_id: int | None = None  # set if it is no identity, and so means something within that source only
    withdrawn: bool = False
    numbers: Numbers = _UNNUMBERED  # those that it got, and keeps; see give_numbers
    current: Numbers = _UNNUMBERED  # of the compound in use and the analyte that it belongs to, as stored

    @property
    def is_unnamed(self) -> bool:
        """Whether its name is missing, or an identifier stands in its place."""
        name = self.typed.name
        return not name or bool(_CAS.fullmatch(name)) or find_inchikey(name) == name

    @property
    def text(self) -> str:
        """The name to show: one that was looked up for it, or else the typed one, or else an identifier."""
        typed = self.typed
        return (
            self.evidence.called or self.name.text or typed.cas or typed.inchikey or typed.smiles or typed.inchi or ""
        )

    @property
    def cas(self) -> str:
        """The CAS number as typed, in its own column or in place of the name."""
        return self.typed.cas or (self.typed.name if _CAS.fullmatch(self.typed.name) else "")

    @property
    def inchikey(self) -> str | None:
        """The InChIKey as typed, in its own column or in place of the InChI or the name."""
        return find_inchikey(f"{self.typed.inchikey} {self.typed.inchi} {self.typed.name}".upper())

    @property
    def structures(self) -> dict[str, str]:
        """Its "InChI" and "SMILES", without the quotes and fillers that files put in those columns."""
        texts = {"InChI": self.typed.inchi, "SMILES": self.typed.smiles}
        bare = {kind: _INCHI_PREFIX.sub("InChI=", text.strip(" \"'")) for kind, text in texts.items() if text}
        return {kind: text for kind, text in bare.items() if not FILLER.fullmatch(text) and not find_inchikey(text)}

    @property
    def derivative(self) -> str | None:
        """The derivative from its own column, or from the name if only that says how many groups there are."""
        column = derivative_of(self.typed.derivative) if self.typed.derivative else None
        if column and not re.search(r"\bn ", column):
            return column
        return self.name.derivative or column

    @property
    def peak_label(self) -> str | None:
        """The peak label from its own column, or else from the name or the derivative's column."""
        column = peak_label_of(self.typed.peak_label) if self.typed.peak_label else None
        beside = peak_label_beside(self.typed.derivative) if self.typed.derivative else None
        return column or self.name.peak_label or beside


class Taken(NamedTuple):
    """The numbers of stored compounds and analytes that none of the labels at hand belongs to."""

    compounds: Collection[int] = ()
    analytes: Collection[int] = ()


class Group(NamedTuple):
    """The labels of one compound, or of one analyte, before merges."""

    labels: Sequence[Label]
    merged: bool  # into another, which has first choice of a number


def give_numbers(groups: Sequence[Group], kind: str, taken: Collection[int], *, for_release: bool) -> list[int]:
    """Give each group a number, and store it in the group's labels. `kind` is "compound" or "analyte".

    A number that is in use comes before one that is only remembered, and then the oldest label's comes first.
    In a release a compound has the number that it has in the library, even if only a hidden label brought that.
    """
    claims, given, remembered = [], set(taken), set()
    for place, (labels, merged) in enumerate(groups):
        for label in labels:
            own, in_use = getattr(label.numbers, kind), getattr(label.current, kind)
            remembered.add(own)
            if number := (for_release and not merged and in_use) or own:
                claims.append((merged, number != in_use, label.withdrawn, label.id, place, number))
    numbers = [0] * len(groups)
    for *_, place, number in sorted(claims):
        if not numbers[place] and number not in given:
            numbers[place] = number
            given.add(number)
    for place, (labels, _) in enumerate(groups):
        if not numbers[place]:
            number = min(label.id for label in labels)
            while number in given or number in remembered:
                number += _SPARE
            numbers[place] = number
            given.add(number)
        for label in labels:  # it keeps a number that no other group has, so that this still leads to it
            own = getattr(label.numbers, kind)
            if not own or own in given:
                label.numbers = label.numbers._replace(**{kind: numbers[place]})
    return numbers
