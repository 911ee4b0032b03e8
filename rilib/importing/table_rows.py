"""Comparing a table's rows with those of an earlier import, whatever their order, on the values as typed."""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Sequence
from itertools import repeat
from operator import attrgetter

from rilib.importing.file_rows import IncomingFile
from rilib.store.imports import TableRow
from rilib.store.records import name_key

Pair = tuple[TableRow, TableRow]  # a new row and an old one

_IDENTIFIERS = ("synonyms", "cas", "inchi", "inchikey", "smiles", "formula", "derivative", "peak_label", "origin")
_DETAILS = ("rt_min", "rt2_s", "area", "compiled_n", "compiled_sd", "spectrum", "record_fields")
_INJECTION = ("run", "batch", "acquired_at")

injection_of = attrgetter(*_INJECTION)
setting_of = attrgetter("source_id", "phase_id", "scale", "regime", "method", "temperature_c", "position", *_INJECTION)


def table_rows(incoming: IncomingFile) -> list[TableRow]:
    """The rows of a file that are still to be stored."""
    rows = incoming.rows.assign(id=incoming.rows.index, record_fields=incoming.reading.record_fields)
    rows["origin"] = incoming.column("origin").replace("extrapolated", None)
    typed = [name for name in TableRow._fields if name not in TableRow._field_defaults]
    columns = (
        rows[name].astype(object).where(rows[name].notna(), None) if name in rows else repeat(None) for name in typed
    )
    return [TableRow(*values) for values in zip(*columns, strict=False)]


def same_conditions(new: TableRow, old: TableRow) -> bool:
    """Whether the new row has the old one's source, phase, scale and oven, and names no other method."""
    return (
        (new.source_id, new.scale, new.regime) == (old.source_id, old.scale, old.regime)
        and new.phase_id in (old.phase_id, old.phase_id_now)
        and new.temperature_c in (None, old.temperature_c)
        and (not new.method or name_key(new.method) in (name_key(old.method or ""), name_key(old.method_now or "")))
    )


def may_be_one_injection(new: TableRow, old: TableRow) -> bool:
    """Whether the rows state no different run, batch or date. A day may be any time of that day."""
    day, moment = sorted((new.acquired_at or "", old.acquired_at or ""), key=len)
    return moment.startswith(day) and not _differ(new.run, old.run) and not _differ(new.batch, old.batch)


def comparable(new: TableRow, old: TableRow) -> bool:
    return may_be_one_injection(new, old) and same_conditions(new, old)


def _differ(one: object, other: object) -> bool:
    return one is not None and other is not None and one != other


class Comparison:
    """How new rows stand to old ones. Each is in a pair that is `unchanged` or `changed`, or is `new` or `missing`.

    A row's value is its RI or, `by_time`, its time; its RI may then differ by `tolerance`. The imports that were
    `read_alike` had the same bytes and options, so a name or detail that differs there is rilib's doing, and no change.
    """

    def __init__(
        self,
        new: Sequence[TableRow],
        old: Sequence[TableRow],
        by_time: bool,
        tolerance: float = 1e-6,
        read_alike: Collection[int] = (),
    ) -> None:
        self.new, self.missing = list(new), list(old)
        self._by_time, self._tolerance, self._read_alike = by_time, tolerance, read_alike
        self._dated = all(row.acquired_at for row in (*new, *old))  # then a long table is paired day by day
        self.unchanged = self._pair(self.name_and_value, self._is_unchanged)
        self.unchanged += self._pair(
            lambda row: (name_key(row.name_now or row.name), self._value(row)), self._is_unchanged
        )
        self.unchanged += self._pair(lambda row: (row.line, self._value(row)), self._is_unchanged)
        same_value = self._pair(self.name_and_value, comparable)
        # Two injections may give the same times, but hardly the same areas.
        self.shared = self.unchanged + [(new, old) for new, old in same_value if not _differ(new.area, old.area)]
        self.elsewhere = self._pair(self.name_and_value, may_be_one_injection)  # under other conditions
        self.changed = same_value + self.elsewhere
        self.changed += self._pair(lambda row: name_key(row.name), comparable) + self._pair(self._value, comparable)

    def differences(self, new: TableRow, old: TableRow) -> list[str]:
        """The fields in which the new row says something else than the old one, or something more."""
        found = ["ri"] if min(abs(new.ri - ri) for ri in (old.ri, old.ri_now or old.ri)) > self._tolerance else []
        if old.import_id in self._read_alike and new.line == old.line:
            return found + (["acquired_at"] if new.acquired_at and not old.acquired_at else [])
        found += ["name"] if name_key(new.name) not in (name_key(old.name), name_key(old.name_now)) else []
        found += [name for name in _IDENTIFIERS if getattr(new, name) != getattr(old, name)]
        found += [name for name in _DETAILS if _differ(getattr(new, name), getattr(old, name))]
        return found + [name for name in (*_INJECTION, "spectrum") if getattr(new, name) and not getattr(old, name)]

    def pair_across_injections(self) -> None:
        """Take rows that differ only in their run, batch or date for changed ones too."""
        self._dated = False
        self.changed += self._pair(self.name_and_value, same_conditions)

    def _pair(self, key: Callable[[TableRow], Hashable], fits: Callable[[TableRow, TableRow], bool]) -> list[Pair]:
        """Give each old row that is left the new one that has its key, fits it, and is nearest in RI."""
        waiting = defaultdict(list)
        for row in self.new if self.missing else ():
            waiting[key(row), self._dated and str(row.acquired_at)[:10]].append(row)
        pairs, missing = [], []
        for old in self.missing:
            rivals = waiting.get((key(old), self._dated and str(old.acquired_at)[:10]), [])
            if new := next(
                (row for row in sorted(rivals, key=lambda row: abs(row.ri - old.ri)) if fits(row, old)), None
            ):
                rivals.remove(new)
                pairs.append((new, old))
            else:
                missing.append(old)
        taken = {new.id for new, _ in pairs}
        self.new, self.missing = [row for row in self.new if row.id not in taken], missing
        return pairs

    def name_and_value(self, row: TableRow) -> tuple[str, float]:
        return name_key(row.name), self._value(row)

    def _value(self, row: TableRow) -> float:
        return round((row.rt_min or 0) if self._by_time else row.ri, 6)

    def _is_unchanged(self, new: TableRow, old: TableRow) -> bool:
        return comparable(new, old) and not self.differences(new, old)
