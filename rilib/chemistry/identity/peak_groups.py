"""Tell peaks apart by their retention indices, where their names do not.

A table is one source's values in one file or run, under the same conditions. Its rows of one name are replicates if
they lie close together, and otherwise different peaks. Those are then lined up from table to table:

    run 1   C23:ene 2272.1   C23:ene 2279.0
    run 2   C23:ene 2271.8                     gives two peaks, at 2272 and 2279
    run 3   C23:ene 2272.3   C23:ene 2279.4

Tables are taken in an order that follows from their values, so the order of imports plays no part.
"""

import re
from bisect import bisect, insort
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median, median_high
from typing import NamedTuple, TypeVar

from rilib.chemistry.identity.labels import Label
from rilib.chemistry.names.derivatives import tagged_ri
from rilib.model.conditions import Conditions

# All in alkane units.
_IN_ONE_RUN, _IN_ONE_FILE = 2, 3  # the widest gap between rows that are one unknown
_REPLICATES = 5  # the widest gap between replicates
_SCATTERED = 15  # the same, where there is other reason to take the rows for one peak
_OTHER_SOURCE = 60  # how far apart two sources may put one peak of a pair

_SAME_SPECTRUM = 700  # the least match factor of one unknown's spectra
FEW = 3  # one in so many is a small minority

Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)


class Table(NamedTuple):
    """One source's values in one file or run, from one column and method."""

    import_id: int  # the first, of a file that was imported again
    source: str
    run_id: int | None
    method_id: int | None
    phase_id: int
    conditions: Conditions


class Value(NamedTuple):
    """What rilib needs of a measurement to tell which peak it is."""

    id: int
    label_id: int
    analyte_id: int
    table: Table
    ri: float
    unit: float  # of its scale, in one alkane unit
    spectrum: str | None
    listed: bool  # it is measured and in force, under the name that its table gave it
    withdrawn: bool

    @property
    def position(self) -> float:
        """Its RI in alkane units."""
        return self.ri / self.unit


ValuesOf = Callable[[Collection[int]], Sequence[Value]]  # the values of some labels, by their ids


@dataclass(eq=False)
class Record:
    """One peak of one table: a row, or several that are replicates."""

    values: list[Value]
    name: str = ""  # where the table tells its records apart by name

    @cached_property
    def position(self) -> float:
        return median(value.position for value in self.values)

    @property
    def spectrum(self) -> str | None:
        return next((value.spectrum for value in self.values if value.spectrum), None)

    @property
    def source(self) -> str:
        return self.values[0].table.source


@dataclass(eq=False)
class Peak:
    """One peak across tables: the record that each table has of it."""

    records: list[Record] = field(default_factory=list)  # by position
    values: list[Value] = field(default_factory=list)
    spectrum: str | None = None  # the first that it got

    def add(self, record: Record) -> None:
        insort(self.records, record, key=lambda each: each.position)
        self.values += record.values
        self.spectrum = self.spectrum or record.spectrum

    @property
    def position(self) -> float:
        count = len(self.records)
        return (self.records[count // 2].position + self.records[(count - 1) // 2].position) / 2

    @property
    def ri(self) -> float:
        return self.position * self.values[0].unit

    def is_called(self, name: str) -> bool:
        return bool(name) and any(record.name == name for record in self.records)

    def has_source(self, source: str) -> bool:
        return any(record.source == source for record in self.records)


def unknown_peaks(values: Sequence[Value]) -> list[Peak]:
    """Find the recurring peaks among one source's values of one name, such as "C23:ene", under the same conditions."""
    tables = [
        [Record(rows) for rows in _replicates(own, _IN_ONE_RUN if table.run_id else _IN_ONE_FILE, by_spectrum=True)]
        for table, own in grouped(values, lambda value: value.table).items()
    ]
    return _lined_up(tables, _is_same_unknown, _REPLICATES)


def unknown_peak_of(value: Value, peaks: Iterable[Peak]) -> Peak | None:
    """Find the nearest of these unknown peaks that a value would join."""
    record = Record([value])
    fitting = [peak for peak in peaks if _is_same_unknown(record, peak)]
    return min(fitting, key=lambda peak: abs(peak.position - record.position), default=None)


def listed_peaks(
    values: Sequence[Value],
    labels: Mapping[int, Label],
    *,
    name: str,
    merged_from: Mapping[int, int],
    replicates_in: Callable[[Table], int],
) -> list[Peak]:
    """Divide one analyte's values into peaks, the main one first, if some table lists it as several.

    Only such a table makes a peak: a lone value that lies far off joins the nearest peak, and is flagged there.
    `name` is the analyte's. Rows that only a curator's merge has brought together stay together.
    """
    rows = [value for value in values if value.listed]
    tables = grouped(rows, lambda value: (value.table, merged_from.get(value.label_id))).values()

    def listings(gap: float) -> list[list[Record]]:
        found = (_records(own, labels, gap, replicates_in) for own in tables if len(own) > 1)
        return [records for records in found if len(records) > 1]

    def is_same(record: Record, peak: Peak) -> bool:
        reach = _OTHER_SOURCE if several_are_usual and not peak.has_source(record.source) else _SCATTERED
        return abs(record.position - peak.position) <= reach

    listed = listings(_REPLICATES)
    sources = {value.table.source for value in values}
    several_are_usual = FEW * len({records[0].source for records in listed}) >= len(sources)
    peaks = _lined_up(listed if several_are_usual else listings(_SCATTERED), is_same, _OTHER_SOURCE)
    if not peaks:
        return []
    placed = {value.id for peak in peaks for value in peak.values}
    lone = [value for value in values if value.id not in placed]
    if several_are_usual and not any(value.table.run_id and not value.spectrum for value in peaks[0].values):
        main = min(peaks, key=lambda peak: all(labels[each.label_id].text != name for each in peak.values))
    else:  # a paper's or a run's second row is likelier a slip, so the peak that most values support is the main one
        support = Counter(min(peaks, key=lambda peak: abs(peak.position - value.position)) for value in lone)
        main = max(peaks, key=lambda peak: support[peak] + len(peak.values))
    peaks.sort(key=lambda peak: peak is not main)
    for value in lone:
        own = [peak for peak in peaks if several_are_usual or peak is main or peak.has_source(value.table.source)]
        peak_meant(labels[value.label_id], value.ri, own, labels).values.append(value)
    return peaks


def peak_meant(label: Label, ri: float | None, peaks: Sequence[Peak], labels: Mapping[int, Label]) -> Peak:
    """Choose which of one analyte's peaks a row means: by its name if that tells, else by its RI, else the first."""
    spellings: list[Callable[[Label], str]] = [lambda each: each.typed.name, lambda each: each.name.text]
    for spelling in spellings:
        name = letters(spelling(label))
        named = (
            peak
            for peak in peaks
            if any(letters(spelling(labels[record.values[0].label_id])) == name for record in peak.records)
        )
        peaks = list(named) or peaks
    near = tagged_ri(label.typed.name) or ri
    return min(peaks, key=lambda peak: abs(peak.ri - near)) if near else peaks[0]


def lie_at(values: Iterable[Value], records: Sequence[Value], *, roughly: bool) -> bool:
    """Whether each source's values lie near one of these records of a spectral library. False without values."""
    reach = _OTHER_SOURCE if roughly else _SCATTERED

    def is_near(own: list[Value]) -> bool:
        comparable = (each for each in records if each.spectrum and each.table.conditions == own[0].table.conditions)
        return any(abs(each.position - Record(own).position) <= reach for each in comparable)

    by_source = grouped(values, lambda value: (value.table.source, value.table.conditions))
    return bool(by_source) and all(map(is_near, by_source.values()))


def usual_replicates(values: Iterable[Value]) -> int:
    """Count the rows that a table usually has for one peak: one in a library, three in a table of triplicates."""
    by_label = grouped(values, lambda value: value.label_id).values()
    return median_high([max(map(len, _replicates(own, _REPLICATES))) for own in by_label] or [1])


def ri_tags(ris: Sequence[float]) -> list[str]:
    """Make the tags that tell peaks of one name apart: "RI 1906", then "RI 1906 b" for another at the same RI."""
    seen: Counter[int] = Counter()
    tags = []
    for ri in map(round, ris):
        rounds, letter = divmod(seen[ri], 26)
        tags.append(f"RI {ri} {chr(ord('a') + letter) * (rounds + 1)}" if seen[ri] else f"RI {ri}")
        seen[ri] += 1
    return tags


def letters(name: str) -> str:
    """A name without its case, spaces and punctuation."""
    return re.sub(r"[^\w+]", "", name.casefold())


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return dict(groups)


def _records(
    rows: list[Value], labels: Mapping[int, Label], gap: float, replicates_in: Callable[[Table], int]
) -> list[Record]:
    """Divide one table's rows of an analyte into peaks. A row far from its replicates is an outlier, not a peak.

    In a spectral library each name is a record of its own, however close it lies to another.
    """
    is_library = all(row.spectrum for row in rows)
    by_name = grouped(rows, lambda row: _record_name(labels[row.label_id]) if is_library else "")
    gap = _REPLICATES if is_library else gap
    if len(by_name) == len(_replicates(rows, gap)) == 1:
        return [Record(rows)]
    usual = replicates_in(rows[0].table)
    records = []
    for name, own in by_name.items():
        groups = _replicates(own, _SCATTERED if usual > 1 else gap)
        most = max(map(len, groups))
        peaks = [each for each in groups if len(each) >= usual and FEW * len(each) > most]
        records += [Record(each, name) for each in peaks or [max(groups, key=len)]]
    return records


def _record_name(label: Label) -> str:
    """A library record's name with its peak label, whether that stands in the name or in a field of its own."""
    return letters(label.typed.name + ("" if label.name.peak_label else label.peak_label or ""))


def _replicates(values: Iterable[Value], gap: float, *, by_spectrum: bool = False) -> list[list[Value]]:
    """Divide values wherever the next lies more than `gap` further on or, if asked, has another spectrum."""
    groups: list[list[Value]] = []
    for value in sorted(values, key=lambda value: (value.ri, value.spectrum or "")):
        last = groups[-1][-1] if groups else None
        is_near = last and value.position - last.position <= gap
        if last and is_near and not (by_spectrum and _differ(last.spectrum, value.spectrum)):
            groups[-1].append(value)
        else:
            groups.append([value])
    return groups


def _lined_up(tables: Iterable[list[Record]], is_same: Callable[[Record, Peak], bool], reach: float) -> list[Peak]:
    """Line up the tables' records into peaks, sorted by RI. The fullest table goes first, and the others add to it."""

    def order(records: list[Record]) -> tuple[int, str, list[float]]:
        return -len(records), records[0].source, sorted(record.position for record in records)

    peaks: list[Peak] = []
    for records in sorted(tables, key=order):
        records.sort(key=lambda record: (record.position, record.name))
        matched = _matched(records, peaks, is_same, reach)
        for record in records:
            if record not in matched:
                peaks.append(Peak())
            matched.get(record, peaks[-1]).add(record)
        peaks.sort(key=lambda peak: peak.position)
    return peaks


def _matched(
    records: list[Record], peaks: list[Peak], is_same: Callable[[Record, Peak], bool], reach: float
) -> dict[Record, Peak]:
    """Pair one table's records with peaks: those of one name first, then the closest, keeping the elution order."""
    positions = [peak.position for peak in peaks]
    pairs = [
        (record, peak)
        for record in records
        for peak in peaks[bisect(positions, record.position - reach) : bisect(positions, record.position + reach)]
        if is_same(record, peak)
    ]
    pairs.sort(key=lambda pair: (not pair[1].is_called(pair[0].name), abs(pair[0].position - pair[1].position)))
    matched: dict[Record, Peak] = {}
    taken: set[Peak] = set()
    for record, peak in pairs:
        if record not in matched and peak not in taken:
            matched[record] = peak
            taken.add(peak)
    unnamed = [record for record in records if record in matched and not matched[record].is_called(record.name)]
    their_peaks = sorted((matched[record] for record in unnamed), key=lambda peak: peak.position)
    in_order = dict(zip(unnamed, their_peaks, strict=True))
    return matched | in_order if all(is_same(*pair) for pair in in_order.items()) else matched


def _is_same_unknown(record: Record, peak: Peak) -> bool:
    return abs(record.position - peak.position) <= _REPLICATES and not _differ(record.spectrum, peak.spectrum)


def _differ(spectrum: str | None, other: str | None) -> bool:
    """Whether there are two spectra, and of different compounds. Only then is NumPy loaded, which a search avoids."""
    if not (spectrum and other):
        return False
    from rilib.chemistry.spectra import cosine, weighted

    return cosine(weighted(spectrum), weighted(other)) < _SAME_SPECTRUM
