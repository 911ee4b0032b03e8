"""Finds what the records of a user's spectral library are: which analyte, and on which column, scale and oven."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from rilib import progress
from rilib.chemistry.phases.catalogue import Phase, find_phase
from rilib.compounds.matching import match_rows
from rilib.formats.reading import Reading
from rilib.formats.writers.library_copy import EDITABLE
from rilib.model.conditions import Conditions
from rilib.model.report import Row, rows_of
from rilib.store import library_records
from rilib.store.db import Db
from rilib.store.library_records import ImportedValue
from rilib.store.phases import own_phases, phase_of_family

_COLUMNS = ["line", "name", "derivative", "ri", "phase", "scale", "regime", "temperature_c", "problem"]


@dataclass
class FileRecord:
    """One record, with its RI under the exported conditions, and what is to become of it."""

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
    """A record that was imported is known by its name and RI, wherever it now stands in whichever copy of its file.

    It is then what the library has made of it, with every correction. Any other is matched as an import would match
    it, and is under the conditions that it states, or else under those of most of the file.
    """

    def __init__(self, db: Db, reading: Reading) -> None:
        progress.step(f"Finding the compounds of {reading.file}")
        self._db, self._reading = db, reading
        stored = defaultdict(list)
        for value in library_records.imported_values(db, EDITABLE):
            stored[value.name, value.derivative, value.imported_ri].append(value)
        self._rows = rows_of(reading.rows.reindex(columns=_COLUMNS))  # a record has one for each of its phases
        self._imported = [stored.get((row["name"], row["derivative"], row["ri"]), []) for row in self._rows]
        own = own_phases(db)
        self._phases = {text: find_phase(text, own) for text in {row["phase"] for row in self._rows} if text}

    @property
    def usual_conditions(self) -> Conditions | None:
        """Those under which most of the file's RIs were imported, if there are such."""
        counts = Counter(each for values in self._imported for each in {value.conditions for value in values})
        half = sum(row["ri"] is not None for row in self._rows) / 2
        most = [conditions for conditions, count in counts.items() if count > half]
        return most[0] if len(most) == 1 else None

    def under(self, conditions: Conditions) -> list[FileRecord]:
        """The records in the file's order. Those that cannot take an RI under these conditions have their action."""
        phase, usual = phase_of_family(self._db, conditions.phase_family), self.usual_conditions
        places = defaultdict(list)
        for at, row in enumerate(self._rows):
            places[row["line"]].append(at)
        records = {each[0]: self._record(each, conditions, phase, usual) for each in places.values()}
        if new := [at for at, record in records.items() if not record.action and not record.imported]:
            matches = match_rows(self._db, self._reading.rows.iloc[new], chiral=phase.chiral)
            for at, match in zip(new, rows_of(matches), strict=True):
                records[at].analyte_id = match["analyte_id"]
        return list(records.values())

    def _record(self, places: list[int], wanted: Conditions, phase: Phase, usual: Conditions | None) -> FileRecord:
        rows = [self._rows[at] for at in places]
        record = FileRecord(rows[0]["line"], rows[0]["name"], rows[0]["ri"], has_others=len(rows) > 1)
        fitting = [at for at in places if self._fits(at, wanted, phase, usual)]
        if any(row["problem"] for row in rows):
            record.leave("unreadable")
        elif fitting:
            at = max(fitting, key=lambda at: bool(self._rows[at]["phase"]))
            row = self._rows[at]
            record.ri = row["ri"]
            record.imported = [value for value in self._imported[at] if _are_alike(value.conditions, wanted)]
            record.analyte_id = record.imported[0].analyte_id if record.imported else None
            if not (record.imported or usual or self._phases.get(row["phase"])):
                record.unknown_phase = row["phase"]
        elif wanted.scale == "alkane" and all(map(self._names_a_class, rows)):  # its list of classes can take one more
            record.ri, record.has_others = None, True
        else:
            record.leave("other_conditions")
        return record

    def _fits(self, at: int, wanted: Conditions, phase: Phase, usual: Conditions | None) -> bool:
        """Whether this RI, or the lack of one, is under the wanted conditions."""
        row, stated = self._rows[at], self._phases.get(self._rows[at]["phase"])
        if self._imported[at] and not self._names_a_class(row):
            return any(_are_alike(value.conditions, wanted) for value in self._imported[at])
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
    """A temperature that is not known contradicts none."""
    temperatures = {one.temperature_c, other.temperature_c} - {None}
    return one[:3] == other[:3] and (one.regime == "programmed" or len(temperatures) < 2)
