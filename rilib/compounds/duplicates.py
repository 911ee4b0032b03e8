"""Proposing merges, from names that look alike or a shared structure, where the retention indices agree."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, product

from rilib.chemistry.names.likeness import alike, less_specific, name_isomers
from rilib.chemistry.names.reading import well_known
from rilib.model.report import Report, Row
from rilib.progress import step
from rilib.store import settings
from rilib.store.db import Db

_NAMES = """
SELECT c.pool_id, s.kind, s.key, s.text FROM synonym s JOIN compound c ON c.id = s.compound_id
WHERE c.id NOT IN (SELECT a.compound_id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.source_id > 0)
"""
_OF_POOLS = "JOIN analyte a ON a.id = x.analyte_id JOIN compound c ON c.id = a.compound_id WHERE c.pool_id IN :ids"

Pair = tuple[int, int]


@dataclass
class _Compound:
    """A compound, together with its mirror image."""

    id: int
    name: str
    inchikey: str | None
    keys: set[str]
    consensus: dict[tuple[str | None, ...], tuple[float, float]] = field(default_factory=dict)  # RI and tolerance
    runs: set[tuple[int | None, ...]] = field(default_factory=set)

    @property
    def is_well_known(self) -> bool:
        return not self.keys.isdisjoint(well_known())

    @property
    def standing(self) -> tuple[bool, int, bool, int, int]:
        """The one with the higher standing gives the merged compound its name."""
        return self.is_well_known, len({run[0] for run in self.runs}), bool(self.inchikey), len(self.runs), -self.id


@dataclass(frozen=True)
class _Clue:
    text: str
    weight: int  # of 100
    strong: bool = False  # worth a look even with no RI to compare; a weak clue needs RIs that agree closely


_SHARED = {
    "name": _Clue("same name, other identifiers", 95),
    "cas": _Clue("same CAS number", 90),
    "synonym": _Clue("one is given as the other's synonym", 90, strong=True),
    "words": _Clue("same words", 90),
    "inchikey": _Clue("same connectivity", 75),
}
_SLIPS = [
    _Clue("same letters", 100, strong=True),
    _Clue("one letter differs", 95, strong=True),
    _Clue("two letters differ", 85),
]
_LESS_SPECIFIC = _Clue("one name leaves the isomer open", 60)


def duplicates(db: Db) -> Report:
    """Pairs of compounds that may be one, the likeliest first. Two peaks of one run or table are never a pair."""
    step("Comparing names")
    holders: dict[tuple[str, str], set[int]] = defaultdict(set)
    keys: dict[int, set[str]] = defaultdict(set)
    for pool, kind, key, text in db.execute(_NAMES):
        holders[kind, key].add(pool)
        if kind == "name":
            keys[pool].add(key)
            if " " in text and text.replace(" ", "").isalpha():
                holders["words", " ".join(sorted(text.lower().split()))].add(pool)
    clues: dict[Pair, set[_Clue]] = defaultdict(set)
    for pairs, clue in _clues(holders):
        for one, other in pairs:
            if one != other:
                clues[min(one, other), max(one, other)].add(clue)
    compounds = _compounds(db, {each for pair in clues for each in pair}, keys)
    rated = {pair: _proposal(compounds[pair[0]], compounds[pair[1]], found) for pair, found in clues.items()}
    proposals = {pair: row for pair, row in rated.items() if row}
    # A name that leaves the isomer open, and fits two of them, is not for rilib to assign.
    vague = [pair for pair in proposals if _LESS_SPECIFIC in clues[pair]]
    fits = Counter(each for pair in vague for each in pair)
    unsure = {pair for pair in vague if max(fits[each] for each in pair) > 1}
    rows = sorted(
        (row for pair, row in proposals.items() if pair not in unsure), key=lambda row: (-row["score"], row["name"])
    )
    return Report({"proposals": len(rows)}, rows, settings.staleness(db))


def _clues(holders: dict[tuple[str, str], set[int]]) -> Iterator[tuple[Iterable[Pair], _Clue]]:
    for (kind, key), pools in holders.items():
        if kind == "synonym":
            yield product(pools, holders.get(("name", key), ())), _SHARED[kind]
        elif len(pools) > 1:
            yield combinations(pools, 2), _SHARED[kind]
    for one, other, slips in alike(key for kind, key in holders if kind == "name"):
        pairs = product(holders["name", one], holders["name", other])
        if not less_specific(one, other):
            yield pairs, _SLIPS[slips]
        elif not slips:
            yield pairs, _LESS_SPECIFIC


def _compounds(db: Db, ids: set[int], keys: dict[int, set[str]]) -> dict[int, _Compound]:
    rows = db.execute("SELECT id, name, inchikey FROM compound WHERE id IN :ids", ids=ids)
    compounds = {number: _Compound(number, name, inchikey, keys[number]) for number, name, inchikey in rows}
    columns = "c.pool_id, x.ri, x.tolerance, a.derivative, a.peak_label, x.phase_family, x.scale, x.regime"
    for pool, ri, tolerance, *where in db.execute(f"SELECT {columns} FROM consensus x {_OF_POOLS}", ids=ids):
        compounds[pool].consensus[tuple(where)] = (ri, tolerance)
    sql = f"""SELECT DISTINCT c.pool_id, x.source_id, x.import_id, x.run_id FROM measurement x {_OF_POOLS}
              AND x.status <> 'withdrawn'"""
    for pool, *run in db.execute(sql, ids=ids):
        compounds[pool].runs.add(tuple(run))
    return compounds


def _proposal(one: _Compound, other: _Compound, clues: set[_Clue]) -> Row | None:
    if not one.runs.isdisjoint(other.runs) or _known_to_differ(one, other):
        return None
    going, staying = sorted((one, other), key=lambda each: each.standing)
    clue = _LESS_SPECIFIC if _LESS_SPECIFIC in clues else max(clues, key=lambda each: (each.weight, each.strong))
    window = max if clue.strong else min
    compared = [
        (ri - staying.consensus[where][0], window(tolerance, staying.consensus[where][1]), where[2])
        for where, (ri, tolerance) in going.consensus.items()
        if where in staying.consensus
    ]
    if compared:
        delta, limit, family = max(compared, key=lambda each: abs(each[0]) / each[1])
        if abs(delta) > limit:
            return None
        doubt, agreement = 20 * abs(delta) / limit, f"RIs {abs(delta):.1f} apart on {family}"
    elif clue.strong:
        doubt, agreement = 25, "no RI to compare"
    else:
        return None
    return {
        "compound_id": going.id,
        "name": going.name,
        "into_id": staying.id,
        "into": staying.name,
        "score": round(clue.weight - doubt),
        "delta": round(delta, 2) if compared else None,
        "evidence": "; ".join([*sorted(each.text for each in clues), agreement]),
        "command": f'rilib merge "#{going.id}" "#{staying.id}" --reason "same compound"',
    }


def _known_to_differ(one: _Compound, other: _Compound) -> bool:
    if one.is_well_known and other.is_well_known and one.keys.isdisjoint(other.keys):
        return True
    if one.inchikey and other.inchikey and one.inchikey[:14] != other.inchikey[:14]:
        return True
    return all(name_isomers(*pair) for pair in product(one.keys, other.keys))
