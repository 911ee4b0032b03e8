"""Further peaks: where a table lists one analyte at several RIs, each but the main one becomes an analyte too."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache

from rilib.chemistry.identity.deriving import Analyte, Identities, analyte_name
from rilib.chemistry.identity.labels import Label
from rilib.chemistry.identity.peak_groups import Peak, Table, grouped, letters, listed_peaks, ri_tags, usual_replicates
from rilib.store import peaks
from rilib.store.db import Db

_FIRST_NUMBER = 1_000_000_000  # a further peak's number is this plus that of the oldest value that lists it


def further_peaks(db: Db, derived: Identities, labels: Sequence[Label]) -> dict[Analyte, list[int]]:
    """The analyte of each further peak, with the ids of its values. All values must be with their main analytes."""
    analytes = {analyte.id: analyte for analyte in derived.analytes}
    compounds = {compound.id: compound for compound in derived.compounds}
    by_id = {label.id: label for label in labels}
    named = [each.id for each in derived.analytes if not compounds[each.compound_id].source_id]
    in_question = peaks.listed_twice(db, named)
    replicates_in = _replicates_by_table(db)
    found = {}
    for number, values in grouped(peaks.values_of_analytes(db, in_question), lambda value: value.analyte_id).items():
        main = analytes[number]
        name = compounds[main.compound_id].name
        further = [
            peak
            for _, own in sorted(grouped(values, lambda value: str(value.table.conditions)).items())
            for peak in listed_peaks(
                own, by_id, name=name, merged_from=derived.merged_from, replicates_in=replicates_in
            )[1:]
        ]
        for analyte, peak in zip(_analytes(main, further, by_id), further, strict=True):
            found[analyte] = [value.id for value in peak.values]
    return found


def _analytes(main: Analyte, further: Sequence[Peak], labels: Mapping[int, Label]) -> list[Analyte]:
    """Call each by the name that it was listed under, and by its RI unless it is a library's only record so named."""
    listed = [[value for record in peak.records for value in record.values] for peak in further]
    own = [min((labels[value.label_id] for value in values), key=lambda label: label.text) for values in listed]
    names = [analyte_name(label.text, label.derivative, label.peak_label) for label in own]
    in_use = [*map(letters, names), letters(main.name), letters(main.pool_name)]
    analytes = []
    for values, name, tag in zip(listed, names, ri_tags([peak.ri for peak in further]), strict=True):
        number = _FIRST_NUMBER + min(value.id for value in values)
        is_own_name = values[0].spectrum and in_use.count(letters(name)) == 1
        shown = name if is_own_name else analyte_name(name, None, tag)
        peak_label = f"{main.peak_label} {tag}" if main.peak_label else tag
        analytes.append(Analyte(number, main.compound_id, shown, main.derivative, peak_label, number, shown, main.id))
    return analytes


def _replicates_by_table(db: Db) -> Callable[[Table], int]:
    """For speed, a file's values are read only if it lists something twice, and then once."""

    @cache
    def of_file(import_id: int) -> dict[Table, int]:
        tables = grouped(peaks.values_with_repeats(db, import_id), lambda value: value.table)
        return {table: usual_replicates(values) for table, values in tables.items()}

    return lambda table: of_file(table.import_id).get(table, 1)
