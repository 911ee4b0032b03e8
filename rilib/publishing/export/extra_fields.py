"""The further fields of an export: curators' synonyms and properties, and the other fields of imported records."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import islice
from operator import itemgetter

from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats.cells import headers
from rilib.formats.writers.entry import Entry, OwnFields, entries_of, number, own_fields_of
from rilib.formats.writers.indices import Index, in_text
from rilib.model.record_types import PROPERTY_PREFIX
from rilib.store import compounds, measurements, methods
from rilib.store.db import Db
from rilib.store.exports import Choice, Table, compounds_of_analytes
from rilib.store.measurements import StoredRecord
from rilib.store.methods import own_phases

_AT_ONCE = 2_000  # compounds whose records are held in memory
_ON_ANY_PHASE = ("KEGG", "PubChem")  # the other fields that are about the compound, not about the measurement
_COLUMNS = ("record_rt_min", "quantifier", "kegg", "comment", "other_fields")


def properties_by_analyte(db: Db) -> dict[int, dict[str, str]]:
    """Collect the curators' synonyms and properties, by analyte and key.

    A property's key has a prefix, so that no reader takes it for a field of its own, such as the phase.
    """
    texts: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for each in compounds.all_statements(db):
        if each.text and each.kind in ("synonym", "property"):
            key = (
                "synonyms"
                if each.kind == "synonym"
                else PROPERTY_PREFIX + re.sub(r"\W+", "_", each.key.lower()).strip("_")
            )
            texts[each.compound_id][key].append(each.text)
    return {
        analyte: {key: " ; ".join(values) for key, values in texts[compound].items()}
        for analyte, compound in compounds_of_analytes(db, texts).items()
    }


def with_properties(table: Table, stated: dict[int, dict[str, str]]) -> Table:
    """Add a column for each key of `properties_by_analyte`, if there are any."""
    if not stated:
        return table
    keys, at = sorted({key for own in stated.values() for key in own}), table.columns.index("analyte_id")
    rows = ((*row, *map(stated.get(row[at], {}).get, keys)) for row in table.rows)
    return Table([*table.columns, *keys], rows)


class OwnRecords:
    """Gives each exported compound the other fields of the spectral library's record that it was imported from.

    A record under the exported conditions gives all its fields; any other only those that hold on every column.
    Retention times of two labs must not stand in one library, so only one source's are written as times: the lab's own,
    or else those of the source that has most. For a method, only the times measured under it are.
    """

    def __init__(self, db: Db, choice: Choice) -> None:
        self._db, self._method = db, choice.comparison.method if choice.comparison else None
        self._any = measurements.any_library_records(db)
        timed = measurements.sources_with_times(db, choice.conditions) if self._any else []
        lab = methods.own_lab(db)
        self._timed_source = lab.id if lab and lab.id in timed else next(iter(timed), None)
        self._phases = own_phases(db)

    def added_to(self, entries: Iterable[Entry]) -> Iterable[Entry]:
        if not self._any:
            return entries
        return (Entry._make((*entry[:-1], own)) for entry, own in self._beside_their_fields(entries))

    def added_to_table(self, table: Table) -> Table:
        """Add the records' fields as columns, if the library has any records."""
        if not self._any:
            return table
        rows = list(table.rows)
        entries = entries_of({name: map(itemgetter(place), rows) for place, name in enumerate(table.columns)})
        cells = (_cells(own) for _, own in self._beside_their_fields(entries))
        return Table([*table.columns, *_COLUMNS], (row + more for row, more in zip(rows, cells, strict=True)))

    def _beside_their_fields(self, entries: Iterable[Entry]) -> Iterator[tuple[Entry, OwnFields]]:
        entries = iter(entries)
        while some := list(islice(entries, _AT_ONCE)):
            stored = measurements.library_records_of(self._db, [entry.analyte_id for entry in some])
            for entry in some:
                records = stored.get(entry.analyte_id)
                yield entry, self._fields(entry, records) if records else entry.own

    def _fields(self, entry: Entry, records: list[StoredRecord]) -> OwnFields:
        conditions = (entry.phase_family, entry.scale, entry.regime, entry.temperature_c)
        record = next((each for each in records if each.conditions == conditions), records[0])
        _, quantifier, comment, _, _, others = own_fields_of(json.loads(record.fields), entry.own_keys)
        names = dict.fromkeys([record.name, *(record.synonyms or "").splitlines()])
        synonyms = [name for name in names if name and name != entry.name]
        if record.conditions != conditions:
            others = [pair for pair in others if pair[0] in _ON_ANY_PHASE]
            return OwnFields(None, quantifier, None, synonyms, record.formula, others)
        others = [pair for pair in others if not self._names_other_phase(*pair, entry.phase_family)]
        has_time = record.source_id == self._timed_source and (not self._method or record.method_id == self._method.id)
        if record.rt_min and not has_time:
            others.append(("Minutes_as_recorded", number(record.rt_min)))
        comment = comment and in_text(comment, Index(entry.ri, entry.alkane_class, before=record.imported_ri))
        return OwnFields(record.rt_min if has_time else None, quantifier, comment, synonyms, record.formula, others)

    def _names_other_phase(self, key: str, value: str, family: str) -> bool:
        """Tell whether a field names a phase of another family, as it does once a curator has corrected the phase."""
        phase = any(each.field == "phase" for each in headers.meanings(key)) and find_phase(value, self._phases)
        return bool(phase and phase.family != family)


def _cells(own: OwnFields) -> tuple[object, ...]:
    kegg = " ; ".join(value for key, value in own.others if key == "KEGG")
    others = " ; ".join(f"{key}: {value}" for key, value in own.others if key != "KEGG")
    return own.rt_min, own.quantifier, kegg or None, own.comment, others or None
