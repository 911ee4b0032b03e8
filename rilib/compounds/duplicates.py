"""Proposing merges, from names that look alike or a shared structure, where the retention indices agree."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.identity.forms import Sides
from rilib.chemistry.identity.naming import Synonym
from rilib.chemistry.names.isomers import name_isomers
from rilib.chemistry.names.parsing import well_known
from rilib.chemistry.structures.registry_numbers import connectivity
from rilib.compounds.relatives import split_sides
from rilib.compounds.resemblance import OPEN_ISOMER, Resemblance, resemblances
from rilib.model.conditions import Conditions
from rilib.model.message import command, parameter
from rilib.model.report import Report, Row
from rilib.progress import step
from rilib.store import labels, records, settings
from rilib.store.db import Db
from rilib.store.duplicates import ConsensusValue, PeakTable, consensus_values, peak_tables, synonyms

# Points taken off a score of at most 100.
_PENALTY_AT_TOLERANCE = 20  # for RIs that only just agree; less in proportion for closer ones
_PENALTY_WITHOUT_RI = 25  # more than that, since nothing bears the pair out


@dataclass
class _Candidate:
    """A compound, together with its mirror image. `consensus` is by derivative, peak label and conditions."""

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
        """The one with the higher precedence gives the merged compound its name."""
        sources = {table.source_id for table in self.tables}
        return self.is_well_known, len(sources), bool(self.inchikey), len(self.tables), -self.id


class _Difference(NamedTuple):
    """Between two compounds' RIs under the same conditions."""

    delta: float
    tolerance: float
    phase_family: str


@dataclass(frozen=True)
class _Proposal:
    going: _Candidate
    staying: _Candidate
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


def duplicates(db: Db) -> Report:
    """Pairs of compounds that may be one, the likeliest first. Two peaks of one run or table are never a pair."""
    step("Comparing names")
    names = list(synonyms(db))
    pairs = resemblances(names)
    candidates = _candidates(db, {each for pair in pairs for each in pair}, names)
    considered = [_proposal(candidates[one], candidates[other], found) for (one, other), found in pairs.items()]
    proposals = _unambiguous([each for each in considered if each])
    if splits := split_sides(db):
        proposals = [each for each in proposals if not _kept_apart(db, each, splits)]
    proposals.sort(key=lambda each: (-each.score, each.going.name))
    return Report({"proposals": len(proposals)}, [each.as_row() for each in proposals], settings.staleness(db))


def _candidates(db: Db, ids: set[int], names: Iterable[Synonym]) -> dict[int, _Candidate]:
    tables = peak_tables(db, ids)
    candidates = {
        each.id: _Candidate(each.id, each.name, each.inchikey, tables[each.id])
        for each in records.by_id(db, Compound, ids).values()
    }
    for name in names:
        if name.kind == "name" and name.compound_id in candidates:
            candidates[name.compound_id].name_keys.add(name.key)
    for value in consensus_values(db, ids):
        candidates[value.compound_id].consensus[value.derivative, value.peak_label, value.conditions] = value
    return candidates


def _proposal(one: _Candidate, other: _Candidate, found: set[Resemblance]) -> _Proposal | None:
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
    ones, others = (labels.of_compounds(db, [each.id]) for each in (proposal.going, proposal.staying))
    return any(sides.part(ones, others) for sides in splits)


def _known_to_differ(one: _Candidate, other: _Candidate) -> bool:
    if one.is_well_known and other.is_well_known and one.name_keys.isdisjoint(other.name_keys):
        return True
    if one.inchikey and other.inchikey and connectivity(one.inchikey) != connectivity(other.inchikey):
        return True
    return all(name_isomers(*pair) for pair in product(one.name_keys, other.name_keys))


def _worst_difference(going: _Candidate, staying: _Candidate, *, lenient: bool) -> _Difference | None:
    """The largest for its tolerance, which is the wider of the two compounds' if `lenient`, and else the narrower."""
    choose = max if lenient else min
    differences = [
        _Difference(value.ri - other.ri, choose(value.tolerance, other.tolerance), value.conditions.phase_family)
        for key, value in going.consensus.items()
        if (other := staying.consensus.get(key))
    ]
    return max(differences, key=lambda each: abs(each.delta) / each.tolerance, default=None)


def _unambiguous(proposals: list[_Proposal]) -> list[_Proposal]:
    """A name that leaves the isomer open, and fits two of them, is not for rilib to assign."""
    vague = [each for each in proposals if OPEN_ISOMER in each.resemblances]
    fits = Counter(compound.id for each in vague for compound in (each.going, each.staying))
    return [
        each
        for each in proposals
        if OPEN_ISOMER not in each.resemblances or fits[each.going.id] == fits[each.staying.id] == 1
    ]
