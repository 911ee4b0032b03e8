"""Comparing a file's rows with those of an earlier import, whatever their order, by the values as typed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from operator import attrgetter

from rilib.importing.file_rows import IncomingFile
from rilib.store.imports import TableRow
from rilib.store.records import name_key

Pair = tuple[TableRow, TableRow]  # a new row, and the stored row that it corresponds to

EXACT = 1e-6  # index units: two RIs as near as this are the same

_IDENTIFIERS = ("synonyms", "cas", "inchi", "inchikey", "smiles", "formula", "derivative", "peak_label", "origin")
_DETAILS = ("rt_min", "rt2_s", "area", "compiled_n", "compiled_sd", "spectrum", "record_fields", "obtained_from")
_INJECTION = ("run", "batch", "acquired_at")
_CONDITIONS = ("source_id", "phase_id", "scale", "regime", "method", "temperature_c")

injection_of = attrgetter(*_INJECTION)
circumstances_of = attrgetter(*_CONDITIONS, *_INJECTION, "position")  # the rows of one injection agree on these


def table_rows(incoming: IncomingFile) -> list[TableRow]:
    """The file's rows in the form of stored ones. The `id` of each is its place in the file."""
    rows, records = incoming.arrays, incoming.reading.record_fields
    rows = rows if records is None else rows.assign(record_fields=records)
    columns = {name: rows.with_none(name) for name in TableRow._fields if name not in TableRow._field_defaults}
    columns["id"] = rows.index.tolist()
    columns["origin"] = [None if each == "extrapolated" else each for each in columns["origin"]]
    return list(map(TableRow, *columns.values()))


def same_conditions(new: TableRow, old: TableRow) -> bool:
    """Whether the new row has the old one's source, phase, scale and oven, and names no other method."""
    return (
        (new.source_id, new.scale, new.regime) == (old.source_id, old.scale, old.regime)
        and new.phase_id in (old.phase_id, old.phase_id_now)
        and new.temperature_c in (None, old.temperature_c)
        and (not new.method or name_key(new.method) in (name_key(old.method or ""), name_key(old.method_now or "")))
    )


def may_be_one_injection(new: TableRow, old: TableRow) -> bool:
    """Whether the rows state no different run, batch or date. A date without a time matches any time of that day."""
    day, moment = sorted((new.acquired_at or "", old.acquired_at or ""), key=len)
    return moment.startswith(day) and not _contradict(new.run, old.run) and not _contradict(new.batch, old.batch)


def comparable(new: TableRow, old: TableRow) -> bool:
    """Whether the rows may come from one injection under the same conditions."""
    return may_be_one_injection(new, old) and same_conditions(new, old)


def _contradict(one: object, other: object) -> bool:
    return one is not None and other is not None and one != other


class Comparison:
    """Pairs new rows with old ones. Every row ends up in an `unchanged` or a `changed` pair, or is `new` or `missing`.

    A row's value is its RI or, with `by_time`, its retention time. RIs that agree within `tolerance` are unchanged.
    `read_alike` are the imports that had the same bytes and options. If a name or a detail differs from one of
    those, rilib has come to read the file differently, and the row has not changed.
    """

    def __init__(
        self,
        new: Sequence[TableRow],
        old: Sequence[TableRow],
        by_time: bool,
        tolerance: float = EXACT,
        read_alike: Collection[int] = (),
    ) -> None:
        self.new, self.missing = list(new), list(old)
        self._by_time, self._tolerance, self._read_alike = by_time, tolerance, read_alike
        self._day_by_day = all(row.acquired_at for row in (*new, *old))  # which keeps a long table quick to pair

        # Each step pairs some of the rows that the steps before it have left, so the surest come first.
        self.unchanged = self._pair(self.name_and_value, self._is_unchanged)
        self.unchanged += self._pair(self._corrected_name_and_value, self._is_unchanged)
        self.unchanged += self._pair(lambda row: (row.line, self._value(row)), self._is_unchanged)
        with_other_details = self._pair(self.name_and_value, comparable)
        self.under_other_conditions = self._pair(self.name_and_value, may_be_one_injection)
        with_other_value = self._pair(lambda row: name_key(row.name), comparable)
        with_other_name = self._pair(self._value, comparable)
        self.changed = with_other_details + self.under_other_conditions + with_other_value + with_other_name

        # The rows that both tables have. Two injections may give the same times, but hardly the same areas.
        same_areas = [(new, old) for new, old in with_other_details if not _contradict(new.area, old.area)]
        self.shared = self.unchanged + same_areas

    def differences(self, new: TableRow, old: TableRow) -> list[str]:
        """The fields in which the new row says something else than the old one, or something more."""
        found = ["ri"] if min(abs(new.ri - ri) for ri in (old.ri, old.ri_now or old.ri)) > self._tolerance else []
        if old.import_id in self._read_alike and new.line == old.line:
            return found + (["acquired_at"] if new.acquired_at and not old.acquired_at else [])
        found += ["name"] if name_key(new.name) not in (name_key(old.name), name_key(old.name_now)) else []
        found += [name for name in _IDENTIFIERS if getattr(new, name) != getattr(old, name)]
        found += [name for name in _DETAILS if _contradict(getattr(new, name), getattr(old, name))]
        return found + [name for name in (*_INJECTION, "spectrum") if getattr(new, name) and not getattr(old, name)]

    def pair_across_injections(self) -> None:
        """Count a row as changed also if it differs from a missing one only in its run, batch or date."""
        self._day_by_day = False
        self.changed += self._pair(self.name_and_value, same_conditions)

    def name_and_value(self, row: TableRow) -> tuple[str, float]:
        return name_key(row.name), self._value(row)

    def _corrected_name_and_value(self, row: TableRow) -> tuple[str, float]:
        return name_key(row.name_now or row.name), self._value(row)

    def _value(self, row: TableRow) -> float:
        return round((row.rt_min or 0) if self._by_time else row.ri, 6)

    def _is_unchanged(self, new: TableRow, old: TableRow) -> bool:
        return comparable(new, old) and not self.differences(new, old)

    def _pair(self, key: Callable[[TableRow], Hashable], fits: Callable[[TableRow, TableRow], bool]) -> list[Pair]:
        """Pair each missing row with the new row that has the same key, fits it, and is nearest in RI."""

        def group(row: TableRow) -> Hashable:
            return key(row), str(row.acquired_at)[:10] if self._day_by_day else None

        if not self.missing:
            return []
        unpaired = defaultdict(list)
        for row in self.new:
            unpaired[group(row)].append(row)
        pairs, missing = [], []
        for old in self.missing:
            nearest_first = sorted(unpaired[group(old)], key=lambda row: abs(row.ri - old.ri))
            if new := next((row for row in nearest_first if fits(row, old)), None):
                unpaired[group(old)].remove(new)
                pairs.append((new, old))
            else:
                missing.append(old)
        paired = {new.id for new, _ in pairs}
        self.new, self.missing = [row for row in self.new if row.id not in paired], missing
        return pairs
