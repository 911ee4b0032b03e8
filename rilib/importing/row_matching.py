"""Pairing the rows of a table with those of an earlier version of it, whatever their order. Values in, values out."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

_SAME_INDEX = 1e-6  # RI units


class Injection(NamedTuple):
    """What tells one injection's rows from another's. None is not stated, and tells nothing."""

    run: str | None
    batch: str | None
    acquired_at: str | None
    temperature_c: float | None
    methods: frozenset[str]  # keys of their names; a stored row has that as imported and as corrected

    def may_be(self, other: "Injection") -> bool:
        """A day may be any time of that day."""
        days = sorted(filter(None, (self.acquired_at, other.acquired_at)), key=len)
        same_day = len(days) < 2 or days[1].startswith(days[0])
        same_method = not (self.methods and other.methods and self.methods.isdisjoint(other.methods))
        others = ((self.run, other.run), (self.batch, other.batch), (self.temperature_c, other.temperature_c))
        return same_day and same_method and all(_may_be_equal(*pair) for pair in others)


class TableRow(NamedTuple):
    """A row of the new table, or a stored one. A stored row has two phases and RIs: as imported, and as corrected."""

    id: int  # its place in the new table, or its measurement's id
    line: int
    source_id: int
    name: str  # as typed
    identity: str  # that name, its derivative and its peak label, in one spelling
    analyte_id: int | None
    phases: tuple[int, ...]
    scale: str
    regime: str
    observed: float | None  # its RI or, in a run, its time
    ris: tuple[float, ...]
    area: float | None
    injection: Injection
    of_same_file: bool = False  # a stored row that came from the very bytes that are being imported


class Pair(NamedTuple):
    new: TableRow
    old: TableRow

    @property
    def same_conditions(self) -> bool:
        new, old = self
        return new.phases[0] in old.phases and (new.scale, new.regime) == (old.scale, old.regime)

    @property
    def same_index(self) -> bool:
        return any(abs(self.new.ris[0] - ri) <= _SAME_INDEX for ri in self.old.ris)


class Pairing(NamedTuple):
    """Each row is in one pair at most. `new` and `old` are the rows that are in none."""

    pairs: list[Pair]
    new: list[TableRow]
    old: list[TableRow]


def recognisable(new: Sequence[TableRow], old: Sequence[TableRow]) -> Pairing:
    """The rows that show two tables to be one. Two injections may give the same times, but hardly the same areas."""

    def fits(pair: Pair) -> bool:
        same_peak = pair.same_index and _may_be_equal(pair.new.area, pair.old.area)
        return pair.same_conditions and (same_peak or pair.old.of_same_file)

    return _paired(new, old, [(lambda row: (row.identity, row.observed), fits)])


def same_observations(new: Sequence[TableRow], old: Sequence[TableRow]) -> Pairing:
    """The same value of the same analyte, under either of its names."""
    return _paired(
        new,
        old,
        [
            (lambda row: (row.identity, row.observed), lambda pair: pair.same_conditions),
            (
                lambda row: (row.analyte_id, row.observed),
                lambda pair: bool(pair.new.analyte_id) and pair.same_conditions,
            ),
        ],
    )


def changed_in_one_way(new: Sequence[TableRow], old: Sequence[TableRow]) -> Pairing:
    """Another value, other conditions or another name, and the rest the same."""
    return _paired(
        new,
        old,
        [
            (lambda row: row.identity, lambda pair: pair.same_conditions),
            (lambda row: (row.identity, row.observed), lambda pair: True),
            (lambda row: row.observed, lambda pair: pair.same_conditions),
        ],
    )


_Rule = tuple[Callable[[TableRow], Hashable], Callable[[Pair], bool]]  # what must be equal, and what else must hold


def _paired(new: Sequence[TableRow], old: Sequence[TableRow], rules: Iterable[_Rule]) -> Pairing:
    """Rule by rule, on the rows that are left. A pair is always of one source, and may be of one injection."""
    pairs: list[Pair] = []
    new, old = list(new), list(old)
    for key, fits in rules:
        waiting: dict[Hashable, list[TableRow]] = defaultdict(list)
        for row in old:
            waiting[row.source_id, key(row)].append(row)
        unpaired = []
        for row in new:
            rivals = waiting.get((row.source_id, key(row)), [])
            if partner := _first_that_fits(row, rivals, fits):
                rivals.remove(partner)
                pairs.append(Pair(row, partner))
            else:
                unpaired.append(row)
        taken = {pair.old.id for pair in pairs}
        new, old = unpaired, [row for row in old if row.id not in taken]
    return Pairing(pairs, new, old)


def _first_that_fits(row: TableRow, rivals: list[TableRow], fits: Callable[[Pair], bool]) -> TableRow | None:
    possible = (each for each in rivals if each.of_same_file or row.injection.may_be(each.injection))
    return next((each for each in possible if fits(Pair(row, each))), None)


def _may_be_equal(one: object, other: object) -> bool:
    return one is None or other is None or one == other
