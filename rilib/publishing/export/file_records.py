"""Finds what the records of a user's spectral library are: which analyte, and on which column, scale and oven."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar

from rilib import progress
from rilib.chemistry.names.derivatives import tagged_ri
from rilib.chemistry.phases.catalogue import Phase, find_phase
from rilib.compounds.matching import match_rows
from rilib.formats.reading import Reading
from rilib.formats.writers.library_copy import EDITABLE
from rilib.model.conditions import Conditions
from rilib.model.report import Row, rows_of
from rilib.store import identities, measurements
from rilib.store.db import Db
from rilib.store.measurements import ImportedValue
from rilib.store.methods import own_phases, phase_of_family

_COLUMNS = ["line", "name", "derivative", "ri", "phase", "scale", "regime", "temperature_c", "spectrum", "problem"]

Aspect = TypeVar("Aspect")


@dataclass
class FileRecord:
    """One record of the file, with its RI under the exported conditions and what is to become of it."""

    line: int
    name: str | None
    ri: float | None
    analyte_id: int | None = None
    imported: list[ImportedValue] = field(default_factory=list)  # the library's values that came from this record
    has_others: bool = False  # whether it has RIs on other phases too
    unknown_phase: str | None = None
    new_ri: float | None = None
    action: str | None = None  # why it is left as it is

    def leave(self, action: str) -> None:
        self.action, self.new_ri = action, None


class FileRecords:
    """The records of a spectral library, each matched to what the library knows of it.

    A record that was imported is recognised by its name and its RI or spectrum, in any copy of its file and in any
    order, and has all the corrections made since. Any other is matched as an import would match it. It is under the
    conditions that it states, or else under those of most of the file.
    """

    def __init__(self, db: Db, reading: Reading) -> None:
        progress.step(f"Finding the compounds of {reading.file}")
        self._db, self._reading = db, reading
        self._rows = rows_of(reading.rows.reindex(columns=_COLUMNS))  # a record has one for each of its phases
        stored = defaultdict(list)
        for value in measurements.imported_values(db, EDITABLE):
            stored[value.name, value.derivative].append(value)
        self._namesakes = [stored.get((row["name"], row["derivative"]), []) for row in self._rows]
        self._same_ri = [
            [value for value in namesakes if value.imported_ri == row["ri"]]
            for row, namesakes in zip(self._rows, self._namesakes, strict=True)
        ]
        unsure = (self._same_ri[at] or self._namesakes[at] for at, same in enumerate(self._same_ri) if len(same) != 1)
        self._spectra = measurements.spectra_of_measurements(db, {value.id for values in unsure for value in values})
        own = own_phases(db)
        self._phases = {text: find_phase(text, own) for text in {row["phase"] for row in self._rows} if text}
        self._imported_phases = {row["phase"] for row, same in zip(self._rows, self._same_ri, strict=True) if same}

    @property
    def usual_conditions(self) -> Conditions | None:
        """The conditions under which most of the file's RIs were imported, if any."""
        most = self._of_most(lambda value: value.conditions)
        return most.pop() if len(most) == 1 else None

    @property
    def imports(self) -> set[int]:
        """The imports that brought most of the file's RIs."""
        return self._of_most(lambda value: value.import_id)

    def under(self, conditions: Conditions) -> list[FileRecord]:
        """List the records in the file's order. One that cannot take an RI under these conditions has its `action`."""
        phase, usual = phase_of_family(self._db, conditions.phase_family), self.usual_conditions
        places = defaultdict(list)
        for at, row in enumerate(self._rows):
            places[row["line"]].append(at)
        records = {each[0]: self._record(each, conditions, phase, usual) for each in places.values()}
        self._match({at: each for at, each in records.items() if not each.action and not each.imported}, phase)
        return list(records.values())

    def _of_most(self, aspect: Callable[[ImportedValue], Aspect]) -> set[Aspect]:
        counts = Counter(each for values in self._same_ri for each in set(map(aspect, values)))
        half = sum(row["ri"] is not None for row in self._rows) / 2
        return {each for each, count in counts.items() if count > half}

    def _record(self, places: list[int], wanted: Conditions, phase: Phase, usual: Conditions | None) -> FileRecord:
        """Make one record from its rows, of which it has one for each phase that it gives an RI on."""
        rows = [self._rows[at] for at in places]
        record = FileRecord(rows[0]["line"], rows[0]["name"], rows[0]["ri"], has_others=len(rows) > 1)
        fitting = [at for at in places if self._fits(at, wanted, phase, usual)]
        if any(row["problem"] for row in rows):
            record.leave("unreadable")
        elif fitting:
            at = max(fitting, key=lambda at: bool(self._rows[at]["phase"]))
            row = self._rows[at]
            record.ri, record.imported = row["ri"], self._imported_as(at, wanted)
            record.analyte_id = record.imported[0].analyte_id if record.imported else None
            if not self._phases.get(row["phase"]) and row["phase"] not in self._imported_phases:
                record.unknown_phase = row["phase"]
        elif wanted.scale == "alkane" and all(map(self._names_a_class, rows)):  # its list of classes can take one more
            record.ri, record.has_others = None, True
        else:
            record.leave("other_conditions")
        return record

    def _imported_as(self, at: int, wanted: Conditions) -> list[ImportedValue]:
        """Find the values that this very record gave: those with its name and RI, or else its name and spectrum."""
        spectrum = self._rows[at]["spectrum"]
        values = [each for each in self._same_ri[at] or self._namesakes[at] if _are_alike(each.conditions, wanted)]
        same_spectrum = [each for each in values if spectrum and self._spectra.get(each.id) == spectrum]
        if self._same_ri[at]:
            return same_spectrum or values
        return same_spectrum if len({each.imported_ri for each in same_spectrum}) == 1 else []

    def _match(self, new: dict[int, FileRecord], phase: Phase) -> None:
        """Give records their analytes. Where the library has several peaks of one name, only an RI can choose."""
        if not new:
            return
        found = match_rows(self._db, self._reading.rows.iloc[list(new)], chiral=phase.chiral)["analyte_id"]
        further = identities.further_peaks(self._db, found.dropna().unique())
        ambiguous = {each.peak_of for each in further if tagged_ri(each.name)}
        for record, match in zip(new.values(), rows_of(found.to_frame()), strict=True):
            record.analyte_id = match["analyte_id"]
            if record.analyte_id in ambiguous and not record.ri:
                record.leave("other_peak")

    def _fits(self, at: int, wanted: Conditions, phase: Phase, usual: Conditions | None) -> bool:
        """Tell whether this row's RI, or its lack of one, is under the wanted conditions."""
        row, stated = self._rows[at], self._phases.get(self._rows[at]["phase"])
        if self._same_ri[at] and not self._names_a_class(row):
            return any(_are_alike(value.conditions, wanted) for value in self._same_ri[at])
        usual = usual or wanted._replace(scale="alkane" if row["ri"] and wanted.scale == "fiehn" else wanted.scale)
        family = stated.family if stated else usual.phase_family
        own = Conditions(
            wanted.phase_family if family == phase.phase_class else family,
            row["scale"] or usual.scale,
            row["regime"] or usual.regime,
            row["temperature_c"] or usual.temperature_c,
        )
        return _are_alike(own, wanted)

    def _names_a_class(self, row: Row) -> bool:
        phase = self._phases.get(row["phase"])
        return bool(row["ri"] and phase and phase.family == phase.phase_class)


def _are_alike(one: Conditions, other: Conditions) -> bool:
    """Tell whether two sets of conditions agree. A temperature that is not known agrees with any."""
    temperatures = {one.temperature_c, other.temperature_c} - {None}
    return one[:3] == other[:3] and (one.regime == "programmed" or len(temperatures) < 2)
