"""`duplicates`: proposing merges of compounds whose names or identifiers resemble each other, if their RIs agree."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, product
from typing import NamedTuple

from rilib import progress
from rilib.chemistry.identity.compound_forms import Sides
from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.identity.naming import Synonym
from rilib.chemistry.names.isomers import less_specific, name_isomers
from rilib.chemistry.names.likeness import alike
from rilib.chemistry.names.parsing import well_known
from rilib.chemistry.structures.registry_numbers import connectivity
from rilib.compounds.matching import split_sides
from rilib.model.conditions import Conditions
from rilib.model.message import command, parameter
from rilib.model.report import Report, Row
from rilib.store import labels, records, settings
from rilib.store.compounds import ConsensusValue, PeakTable, consensus_values, peak_tables, synonyms_of_named_compounds
from rilib.store.db import Db

Pair = tuple[int, int]  # of compound ids

# Points taken off a score of at most 100.
_PENALTY_AT_TOLERANCE = 20  # for RIs that only just agree; less in proportion for closer ones
_PENALTY_WITHOUT_RI = 25  # more than that, since nothing bears the pair out


@dataclass(frozen=True)
class Resemblance:
    text: str
    score: int  # of 100, for a pair whose RIs agree exactly
    strong: bool = False  # worth a look even with no RI to compare; a weak one needs RIs that agree closely


OPEN_ISOMER = Resemblance("one name leaves the isomer open", 60)

_BY_SHARED_KIND = {
    "name": Resemblance("same name, other identifiers", 95),
    "cas": Resemblance("same CAS number", 90),
    "synonym": Resemblance("one is given as the other's synonym", 90, strong=True),
    "words": Resemblance("same words", 90),
    "inchikey": Resemblance("same connectivity", 75),
}
_BY_DIFFERING_LETTERS = {
    0: Resemblance("same letters", 100, strong=True),
    1: Resemblance("one letter differs", 95, strong=True),
    2: Resemblance("two letters differ", 85),
}


@dataclass
class _Profile:
    """What a compound, with its other enantiomer, is compared by. `consensus` is by derivative, peak, conditions."""

    id: int
    name: str
    inchikey: str | None
    tables: set[PeakTable]
    name_keys: set[str] = field(default_factory=set)
    consensus: dict[tuple[str | None, str | None, Conditions], ConsensusValue] = field(default_factory=dict)

    @property
    def is_well_known(self) -> bool:
        return not self.name_keys.isdisjoint(well_known())

    @property
    def precedence(self) -> tuple[bool, int, bool, int, int]:
        """Of two compounds, the one with the higher precedence gives the merged compound its name."""
        sources = {table.source_id for table in self.tables}
        return self.is_well_known, len(sources), bool(self.inchikey), len(self.tables), -self.id


class _Difference(NamedTuple):
    """How far two compounds' RIs lie apart under the same conditions."""

    delta: float
    tolerance: float
    phase_family: str


@dataclass(frozen=True)
class _Proposal:
    going: _Profile
    staying: _Profile
    resemblances: set[Resemblance]
    score: int
    difference: _Difference | None

    def as_row(self) -> Row:
        delta, agreement = None, "no RI to compare"
        if self.difference:
            delta = round(self.difference.delta, 2)
            agreement = f"RIs {abs(self.difference.delta):.1f} apart on {self.difference.phase_family}"
        merge = command(f'merge "#{self.going.id}" "#{self.staying.id}" ', quoted=False)
        return {
            "compound_id": self.going.id,
            "name": self.going.name,
            "into_id": self.staying.id,
            "into": self.staying.name,
            "score": self.score,
            "delta": delta,
            "evidence": "; ".join([*sorted(each.text for each in self.resemblances), agreement]),
            "command": str(merge + parameter("reason", '"same compound"')),
        }


@progress.stages("Looking for duplicates", 1, 4, 1)
def duplicates(db: Db) -> Report:
    """Pairs of compounds that may be one, the likeliest first. Two peaks of one run or table are never a pair."""
    progress.stage("Reading the names")
    names = list(synonyms_of_named_compounds(db))
    progress.stage("Comparing the names")
    pairs = _resemblances(names)
    progress.stage("Weighing the pairs")
    profiles = _profiles(db, {each for pair in pairs for each in pair}, names)
    considered = [_proposal(profiles[one], profiles[other], found) for (one, other), found in pairs.items()]
    proposals = _unambiguous([each for each in considered if each])
    if splits := split_sides(db):
        proposals = [each for each in proposals if not _kept_apart(db, each, splits)]
    proposals.sort(key=lambda each: (-each.score, each.going.name))
    return Report({"proposals": len(proposals)}, [each.as_row() for each in proposals], settings.staleness(db))


def _resemblances(synonyms: Iterable[Synonym]) -> dict[Pair, set[Resemblance]]:
    """The pairs of compounds that resemble each other, the smaller id first, and in what ways they do."""
    found = defaultdict(set)
    for pairs, resemblance in _resembling(_compounds_by_key(synonyms)):
        for one, other in pairs:
            if one != other:
                found[min(one, other), max(one, other)].add(resemblance)
    return found


def _compounds_by_key(synonyms: Iterable[Synonym]) -> dict[tuple[str, str], set[int]]:
    """The compounds with each kind and key of name. The kind "words" is a name's plain words, in any order."""
    compounds = defaultdict(set)
    for compound_id, text, kind, key in synonyms:
        compounds[kind, key].add(compound_id)
        if kind == "name" and " " in text and text.replace(" ", "").isalpha():
            compounds["words", " ".join(sorted(text.lower().split()))].add(compound_id)
    return compounds


def _resembling(compounds: dict[tuple[str, str], set[int]]) -> Iterator[tuple[Iterable[Pair], Resemblance]]:
    for (kind, key), ids in compounds.items():
        if kind == "synonym":
            yield product(ids, compounds.get(("name", key), ())), _BY_SHARED_KIND[kind]
        elif len(ids) > 1:
            yield combinations(ids, 2), _BY_SHARED_KIND[kind]
    for one, other, differing_letters in alike(key for kind, key in compounds if kind == "name"):
        pairs = list(product(compounds["name", one], compounds["name", other]))
        if not less_specific(one, other):
            yield pairs, _BY_DIFFERING_LETTERS[differing_letters]
        elif differing_letters <= 1:
            yield pairs, OPEN_ISOMER
            if differing_letters:
                yield pairs, _BY_DIFFERING_LETTERS[differing_letters]


def _profiles(db: Db, ids: set[int], names: Iterable[Synonym]) -> dict[int, _Profile]:
    tables = peak_tables(db, ids)
    profiles = {
        each.id: _Profile(each.id, each.name, each.inchikey, tables[each.id])
        for each in records.by_id(db, Compound, ids).values()
    }
    for name in names:
        if name.kind == "name" and name.compound_id in profiles:
            profiles[name.compound_id].name_keys.add(name.key)
    for value in consensus_values(db, ids):
        profiles[value.compound_id].consensus[value.derivative, value.peak_label, value.conditions] = value
    return profiles


def _proposal(one: _Profile, other: _Profile, found: set[Resemblance]) -> _Proposal | None:
    if not one.tables.isdisjoint(other.tables) or _known_to_differ(one, other):
        return None
    going, staying = sorted((one, other), key=lambda each: each.precedence)
    deciding = OPEN_ISOMER if OPEN_ISOMER in found else max(found, key=lambda each: (each.score, each.strong))
    difference = _worst_difference(going, staying, lenient=deciding.strong)
    if difference is None and deciding.strong:
        return _Proposal(going, staying, found, deciding.score - _PENALTY_WITHOUT_RI, None)
    if difference is None or abs(difference.delta) > difference.tolerance:
        return None
    penalty = _PENALTY_AT_TOLERANCE * abs(difference.delta) / difference.tolerance
    return _Proposal(going, staying, found, round(deciding.score - penalty), difference)


def _kept_apart(db: Db, proposal: _Proposal, splits: Iterable[Sides]) -> bool:
    """Whether a curator has split these two compounds."""
    ones, others = (labels.of_compounds(db, [each.id]) for each in (proposal.going, proposal.staying))
    return any(sides.part(ones, others) for sides in splits)


def _known_to_differ(one: _Profile, other: _Profile) -> bool:
    if one.is_well_known and other.is_well_known and one.name_keys.isdisjoint(other.name_keys):
        return True
    if one.inchikey and other.inchikey and connectivity(one.inchikey) != connectivity(other.inchikey):
        return True
    return all(name_isomers(*pair) for pair in product(one.name_keys, other.name_keys))


def _worst_difference(going: _Profile, staying: _Profile, *, lenient: bool) -> _Difference | None:
    """The difference that is largest for its tolerance: the wider of the two if `lenient`, else the narrower."""
    choose = max if lenient else min
    differences = [
        _Difference(value.ri - other.ri, choose(value.tolerance, other.tolerance), value.conditions.phase_family)
        for key, value in going.consensus.items()
        if (other := staying.consensus.get(key))
    ]
    return max(differences, key=lambda each: abs(each.delta) / each.tolerance, default=None)


def _unambiguous(proposals: list[_Proposal]) -> list[_Proposal]:
    """Drop the proposals in which a name that leaves the isomer open fits several isomers."""
    vague = [each for each in proposals if OPEN_ISOMER in each.resemblances]
    fits = Counter(compound.id for each in vague for compound in (each.going, each.staying))
    return [
        each
        for each in proposals
        if OPEN_ISOMER not in each.resemblances or fits[each.going.id] == fits[each.staying.id] == 1
    ]
