"""Storing labels, keeping the compounds and analytes that follow from them current, and reporting their faults.

Where a table lists one analyte at several RIs, each but the main one is a *further peak*, and becomes an analyte too.
"""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from functools import cache, partial
from statistics import median

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.identity.deriving import Analyte, Identities, analyte_name, derive
from rilib.chemistry.identity.labels import NO_EVIDENCE, Label, Numbers
from rilib.chemistry.identity.peak_groups import Peak, Table, grouped, letters, listed_peaks, ri_tags, usual_replicates
from rilib.chemistry.names.spelling import is_serial
from rilib.compounds.labelling import add_evidence, distinct, is_local, local_labels, retired_digest, unseen_labels
from rilib.compounds.matching import decided, relatives
from rilib.formats.arrays import Arrays
from rilib.memory import garbage_collection_paused
from rilib.model.decisions import NameCorrection
from rilib.model.doubts import doubt
from rilib.model.errors import Finding
from rilib.model.message import command
from rilib.model.wording import counted, first_few
from rilib.store import decisions, identities, labels, measurements, settings
from rilib.store.db import Db

_FIRST_NUMBER = 1_000_000_000  # a further peak's number is this plus that of the oldest value that lists it

_COMPARED = 30  # so many names such as "Compound 12" are enough to show what they are
_OTHER_PEAK = 20  # alkane units: a value further from its namesakes is taken for another peak


@garbage_collection_paused()
def store_labels(db: Db, rows: Arrays) -> tuple["pd.Series[int]", list[Finding]]:
    """The id of each row's label, storing those that are new, and what is wrong with the rows' identifiers.

    `rows` has a Reading's columns, with a `name` on every row, and `source_id`, `file`, `line` and `ri`.
    """
    found = distinct(rows)
    ids = labels.ids_by_digest(db, found.digests)
    unseen = unseen_labels(found, ids)
    local = {code: label for code, label in unseen.items() if is_local(label)}
    new = {found.digests[code]: label for code, label in unseen.items() if code not in local}

    local_by_row = local_labels(rows, found.codes, local)
    ids |= labels.ids_by_digest(db, [each.digest for each in local_by_row.values()])
    for digest, label in local_by_row.values():
        if digest not in ids:
            new.setdefault(digest, label)

    progress.step("Storing the compounds")
    ids |= _add_labels(db, new, labels.reinstate(db, ids.values()))
    row_ids = np.array([ids.get(digest, 0) for digest in found.digests], dtype=np.int64)[found.codes]
    row_ids[list(local_by_row)] = [ids[each.digest] for each in local_by_row.values()]  # these were the zeros
    label_ids = pd.Series(row_ids, index=rows.index)
    return label_ids, _identifier_warnings(db, rows, label_ids)


@garbage_collection_paused()
def refresh_identities(db: Db, of: Iterable[int] | None = None, *, for_release: bool = False) -> list[Finding]:
    """Derive again the compounds that these labels bear on, or all. Warns of each conflict that is new."""
    progress.step("Resolving names")
    before = labels.conflicts(db)
    stored = labels.stored_labels(db) if of is None else relatives(db, [], of)
    _refresh(db, stored, {}, every_measurement=of is None, for_release=for_release)
    return [_conflict_warning(text) for label_id, text in labels.conflicts(db).items() if label_id not in before]


@garbage_collection_paused()
def tell_peaks_apart(db: Db, brought: identities.Brought, first_new_label: int) -> list[Finding]:
    """Once imports' values are stored, derive again what they bear on: their RIs show which rows are one peak.

    The labels that they brought give up their numbers first, so that a new row never renumbers the peak that it joins.
    """
    imports = brought.imports
    if not (ids := identities.labels_in_question(db, brought)):
        return _serial_names_doubt(db, imports)
    before, stored = labels.conflicts(db), relatives(db, [], ids)
    for label in stored:
        if label.id >= first_new_label:
            label.numbers = label.current = Numbers()
    _refresh(db, stored, {}, every_measurement=False)
    conflicts = {label_id: text for label_id, text in labels.conflicts(db).items() if label_id not in before}
    places = identities.first_places(db, imports, conflicts)
    warnings = [_conflict_warning(text, *places.get(label_id, ())) for label_id, text in conflicts.items()]
    return [*warnings, *_further_peaks_note(db, imports), *_serial_names_doubt(db, imports)]


@garbage_collection_paused()
def upgrade_identities(db: Db) -> None:
    """Bring an older library's labels to today's rules. A replay of the decisions must follow."""
    stored = labels.stored_labels(db)
    before = [label.evidence.to_json() for label in stored]
    for label in stored:
        label.evidence = NO_EVIDENCE
    add_evidence(stored)
    labels.save_evidence(db, [each for each, was in zip(stored, before, strict=True) if each.evidence.to_json() != was])
    nameless = [label for label in stored if not label.source_id and is_local(label)]
    labels.set_digests(db, {label.id: retired_digest(label) for label in nameless})
    refresh_identities(db)
    spoken_for = labels.compounds_named_by(db, decided(db).labels)
    nameless = labels.with_ids(db, [label.id for label in nameless])
    _make_unknowns(db, [label for label in nameless if label.current.compound not in spoken_for])


def _make_unknowns(db: Db, nameless: Sequence[Label]) -> None:
    """Give the values of names such as "C23:ene", which once counted as compounds, labels of their own.

    The label that a value was imported with never changes, so this is recorded as a correction.
    """
    by_id = {label.id: label for label in nameless}
    analytes = [label.current.analyte for label in nameless if label.current.analyte]
    values = [each for each in measurements.of_analytes(db, analytes) if each.status != "withdrawn"]
    if not (values := sorted(each for each in values if each.label_id in by_id)):
        return
    places = pd.DataFrame(values)[["source_id", "file", "line", "ri"]].astype({"ri": float})
    new, _ = store_labels(db, Arrays.of(places.join(pd.DataFrame([by_id[each.label_id].typed for each in values]))))
    labels.set_numbers(db, {own: by_id[each.label_id].numbers for own, each in zip(new, values, strict=True)})
    correction = NameCorrection([each.measurement_id for each in values], new.tolist())
    description = f"Took {counted(len(values), 'value')} of names such as {values[0].name_as_typed} for unknowns"
    decisions.record(db, correction, description, "These names do not say which compound is meant")


def _add_labels(db: Db, new: dict[str, Label], reinstated: list[int]) -> dict[str, int]:
    """Number and store the new labels, and return their ids. Both are by digest."""
    for label_id, label in enumerate(new.values(), labels.next_id(db)):
        label.id = label_id
    if new or reinstated:
        named = [label for label in new.values() if not label.source_id]  # unknowns wait for their values
        _refresh(db, relatives(db, named, reinstated), new, every_measurement=False)
    return {digest: label.id for digest, label in new.items()}


def _refresh(
    db: Db, stored: list[Label], new: dict[str, Label], *, every_measurement: bool, for_release: bool = False
) -> None:
    """Derive compounds and analytes, and store them. `stored` holds every label of each compound that may change."""
    at_hand, taken = [*stored, *new.values()], identities.taken_by_others(db, stored, new.values())
    derived = derive(at_hand, decided(db), partial(identities.values_of_labels, db), taken, for_release=for_release)
    changed = identities.save_identities(db, derived, stored, new, every_measurement=every_measurement)
    if stored:
        changed |= identities.save_further_peaks(db, _further_peaks(db, derived, at_hand))
    settings.add_unfitted(db, changed)


def _further_peaks(db: Db, derived: Identities, labels: Sequence[Label]) -> dict[Analyte, list[int]]:
    """The analyte of each further peak, with the ids of its values. All values must be with their main analytes."""
    analytes = {analyte.id: analyte for analyte in derived.analytes}
    compounds = {compound.id: compound for compound in derived.compounds}
    by_id = {label.id: label for label in labels}
    named = [each.id for each in derived.analytes if not compounds[each.compound_id].source_id]
    in_question = identities.values_of_analytes(db, identities.listed_twice(db, named))
    replicates_in = _replicates_by_table(db)
    found = {}
    for number, values in grouped(in_question, lambda value: value.analyte_id).items():
        main = analytes[number]
        name = compounds[main.compound_id].name
        further = [
            peak
            for _, own in sorted(grouped(values, lambda value: str(value.table.conditions)).items())
            for peak in listed_peaks(
                own, by_id, name=name, merged_from=derived.merged_from, replicates_in=replicates_in
            )[1:]
        ]
        for analyte, peak in zip(_analytes_for(main, further, by_id), further, strict=True):
            found[analyte] = [value.id for value in peak.values]
    return found


def _analytes_for(main: Analyte, further: Sequence[Peak], labels: Mapping[int, Label]) -> list[Analyte]:
    """Make an analyte of each further peak, under the name that it was listed with.

    Its RI is added to the name, unless it is a spectral library's only record of that name.
    """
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
    """A function that says how many replicates a table usually lists. It reads a file's values when first asked."""

    @cache
    def of_file(import_id: int) -> dict[Table, int]:
        tables = grouped(identities.values_with_repeats(db, import_id), lambda value: value.table)
        return {table: usual_replicates(values) for table, values in tables.items()}

    return lambda table: of_file(table.import_id).get(table, 1)


def _identifier_warnings(db: Db, rows: Arrays, label_ids: "pd.Series[int]") -> list[Finding]:
    """A warning for each fault of each label, at the first row that carries it. `rows` may have `file` and `line`."""
    if not (faulty := labels.faulty(db, label_ids.unique().tolist())):
        return []
    first_uses = label_ids.reset_index(drop=True).drop_duplicates()
    first_position = pd.Series(first_uses.index, index=first_uses.to_numpy())
    faulty_ids = [label.id for label in faulty]
    conflicts = labels.conflicts(db, faulty_ids)
    places = rows.where(first_position.loc[faulty_ids].to_numpy())
    findings = []
    for label, *place in zip(faulty, places.with_none("file"), places.with_none("line"), strict=True):
        for code, message in label.evidence.faults:
            findings.append(Finding("warning", code, f"{label.typed.name}: {message}".removeprefix(": "), *place))
        if label.id in conflicts:
            findings.append(_conflict_warning(conflicts[label.id], *place))
    return sorted(findings, key=lambda each: (each.file or "", each.line or 0))


def _conflict_warning(conflict: str, file: str | None = None, line: int | None = None) -> Finding:
    remedy = "Correct the file, or settle it with " + command("correct") + " or " + command("merge") + "."
    return Finding("warning", "identity_conflict", f"{conflict}. It is kept apart. " + remedy, file, line)


def _further_peaks_note(db: Db, imports: Collection[int]) -> list[Finding]:
    """One note for all the further peaks that these imports have values of."""
    if not (names := identities.further_peak_names(db, imports)):
        return []
    message = "A table lists some compounds as more than one peak. Each further peak has a consensus of its own: "
    return [Finding("info", "further_peaks", f"{message}{first_few(names)}.")]


def _serial_names_doubt(db: Db, imports: Collection[int]) -> list[Finding]:
    """A doubt if names such as "Compound 12" stand for other peaks in these imports than elsewhere.

    They may be codes that labs share, and then pool. But programs number each run's peaks afresh in just that way.
    """
    serial = {number: name for number, name in labels.numbered_names(db, imports) if is_serial(name)}
    if not serial:
        return []
    values = [value for value in identities.values_of_labels(db, list(serial)[:_COMPARED]) if value.listed]
    namesakes = grouped(values, lambda value: (value.label_id, value.table.conditions))
    for table, own in grouped(values, lambda value: value.table).items():
        gaps = {}
        for value in own if table.import_id in imports else ():
            if others := [each.position for each in namesakes[value.label_id, table.conditions] if each.table != table]:
                gaps[value] = value.position - median(others)
        shift = median(gaps.values() or [0])
        far = [value for value, gap in gaps.items() if abs(gap - shift) > _OTHER_PEAK]
        if len(far) >= max(2, len(gaps) / 2):
            worst = max(far, key=lambda value: abs(gaps[value]))
            elsewhere = worst.ri - gaps[worst] * worst.unit
            evidence = (
                f'"{serial[worst.label_id]}" lies at {worst.ri:.0f} here and at {elsewhere:.0f} elsewhere, and other '
                "such names differ too. They look like a program's numbering of peaks, but would be averaged by name. "
                'Call them "Unknown 1" and so on, and they pool by their RIs.'
            )
            return [doubt("serial_names", evidence, as_read="They are shared codes; pool them by name")]
    return []
