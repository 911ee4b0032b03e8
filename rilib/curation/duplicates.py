"""Proposing merges, from names that look alike or a shared structure, where the retention indices agree."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import combinations, product

from rilib.chemistry.likeness import alike, less_specific, name_isomers
from rilib.chemistry.names import well_known
from rilib.progress import step
from rilib.report import Report, Row
from rilib.store import settings
from rilib.store.db import Db

_SURE_OF_SPELLING = 90  # likeness, of 100, that is worth a look even with no RI to compare
_NAMES = """
SELECT c.pool_id, s.kind, s.key, s.text FROM synonym s JOIN compound c ON c.id = s.compound_id
WHERE c.id NOT IN (SELECT a.compound_id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.source_id IS NOT NULL)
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
    def n_sources(self) -> int:
        return len({run[0] for run in self.runs})


@dataclass(frozen=True)
class _Clue:
    weight: int  # of 100
    text: str
    needs_ri: bool = True


def duplicates(db: Db) -> Report:
    """Pairs of compounds that may be one, the likeliest first. Two peaks of one run or table are never a pair."""
    step("Comparing names")
    holders: dict[tuple[str, str], set[int]] = defaultdict(set)
    keys: dict[int, set[str]] = defaultdict(set)
    for pool, kind, key, text in db.execute(_NAMES):
        holders[kind, key].add(pool)
        if kind == "name":
            keys[pool].add(key)
            holders[
                "words", " ".join(sorted(re.findall(r"\w+", text.lower()))) if text.replace(" ", "").isalpha() else key
            ].add(pool)
    clues: dict[Pair, list[_Clue]] = defaultdict(list)
    for pairs, clue in _clues(holders):
        for pair in {(min(each), max(each)) for each in pairs if each[0] != each[1]}:
            clues[pair].append(clue)
    compounds = _compounds(db, {each for pair in clues for each in pair}, keys)
    proposals = [_proposal(compounds[one], compounds[other], found) for (one, other), found in clues.items()]
    rows = sorted(filter(None, proposals), key=lambda row: (-row["score"], abs(row["delta"] or 0), row["name"]))
    return Report({"proposals": len(rows)}, rows, settings.staleness(db))


def _clues(holders: dict[tuple[str, str], set[int]]) -> Iterator[tuple[Iterable[Pair], _Clue]]:
    shared = {
        "name": _Clue(95, "same name, other identifiers"),
        "cas": _Clue(90, "same CAS number"),
        "inchikey": _Clue(80, "same connectivity"),
        "words": _Clue(85, "same words"),
    }
    for (kind, key), pools in holders.items():
        if kind == "synonym":
            yield product(pools, holders.get(("name", key), ())), _Clue(90, "listed as a synonym")
        elif len(pools) > 1:
            yield combinations(pools, 2), shared[kind]
    for one, other, score in alike(key for kind, key in holders if kind == "name"):
        pairs = product(holders["name", one], holders["name", other])
        if less_specific(one, other):
            yield pairs, _Clue(score - 30, "one name is less specific")
        else:
            yield pairs, _Clue(score, f"names {score}% alike", needs_ri=score < _SURE_OF_SPELLING)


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


def _proposal(one: _Compound, other: _Compound, clues: list[_Clue]) -> Row | None:
    going, staying = sorted(
        (one, other), key=lambda each: (each.is_well_known, each.n_sources, len(each.runs), -each.id)
    )
    if not one.runs.isdisjoint(other.runs) or _known_to_differ(one, other):
        return None
    compared = [
        (ri - staying.consensus[where][0], max(tolerance, staying.consensus[where][1]), where[2])
        for where, (ri, tolerance) in going.consensus.items()
        if where in staying.consensus
    ]
    if any(abs(delta) > limit for delta, limit, _ in compared) or (not compared and all(c.needs_ri for c in clues)):
        return None
    delta, limit, family = max(compared, key=lambda each: abs(each[0]) / each[1], default=(None, 1.0, None))
    agreement = "no RI to compare" if delta is None else f"RIs {abs(delta):.1f} apart on {family}"
    return {
        "compound_id": going.id,
        "name": going.name,
        "into_id": staying.id,
        "into": staying.name,
        "score": round(max(clue.weight for clue in clues) - (25 if delta is None else 20 * abs(delta) / limit)),
        "delta": None if delta is None else round(delta, 2),
        "evidence": "; ".join([*sorted({clue.text for clue in clues}), agreement]),
        "command": f'rilib merge "#{going.id}" "#{staying.id}" --reason "one compound"',
    }


def _known_to_differ(one: _Compound, other: _Compound) -> bool:
    if one.is_well_known and other.is_well_known and one.keys.isdisjoint(other.keys):
        return True
    if one.inchikey and other.inchikey and one.inchikey[:14] != other.inchikey[:14]:
        return True
    return all(name_isomers(*pair) for pair in product(one.keys, other.keys))
