"""`import study`: store what a study has established, so that the next one finds it.

A row of the study's table gives one value, its median RI, which is a sample's. A study is known by its runs: when it
comes again, perhaps with more of them, its new values take the place of its earlier ones.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import fields, replace
from itertools import count
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from rilib.formats.reading import Reading
from rilib.identify.paper_table import is_identified
from rilib.identify.tabulate.edits import read_edits
from rilib.identify.tabulate.tabulate import tabulate
from rilib.identify.tabulate.workbook import write_study
from rilib.importing.carried_decisions import carry_decisions
from rilib.importing.file_rows import IncomingFile, begin_table, store_values
from rilib.importing.import_report import Imported, reported
from rilib.importing.methods import describe_method, usual_method
from rilib.importing.sources import sources_named
from rilib.importing.table_rows import Comparison, table_rows
from rilib.model.decisions import Replacement
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.record_types import Import, Measurement, Source
from rilib.model.report import Report, Row
from rilib.model.requests import ImportStudyRequest, TabulateRequest
from rilib.model.wording import counted, first_few
from rilib.retention.scales import units_per_alkane_unit
from rilib.store import decisions, imports, measurements, records, settings
from rilib.store.db import Db
from rilib.store.imports import TableRow
from rilib.store.methods import resolve_phase, store_phase

FORMAT = "study"
_SAME_PEAK = 4.0  # alkane units. Further from an unknown's RI than 5, a value would found a second one of its name


class EarlierStudy(NamedTuple):
    """A study in the library: its first import, the runs of its latest, and its values in force."""

    first: Import
    runs: list[Row]
    values: list[TableRow]

    def __str__(self) -> str:
        return f"import {self.first.id} ({self.first.file_name}, {self.first.imported_at[:10]})"


def import_study(db: Db, request: ImportStudyRequest) -> Report:
    """Report as any import does. The summary also has the table's rows that are `stored`, and why."""
    if request.replace and request.replicate:
        raise InputError("Give either " + parameter("replace") + " or " + parameter("replicate") + ", not both.")
    if not (name := request.source or settings.get(db, "lab")):
        raise InputError("Say whose study it is: give " + parameter("source") + ".", code="no_source")
    source = sources_named(db, {name: {}})[name]
    options = {each.name: getattr(request, each.name) for each in fields(TabulateRequest)}
    study = tabulate(db, replace(TabulateRequest(**options), source=source.name, output=None))
    report = reported(db, lambda: _store(db, study, source, request), request.confirm)
    if request.output is not None:
        write_study(request.output, study)
        report.summary["output"] = str(request.output)
    return report


def _store(db: Db, study: Report, source: Source, request: ImportStudyRequest) -> Imported:
    runs, table = _runs(study), study.summary["table"]
    earlier, findings = _earlier_versions(db, runs, source, request)
    old = [value for each in earlier for value in each.values]
    reach = _SAME_PEAK * units_per_alkane_unit(study.summary["scale"])
    worthy = list(_worth_storing(db, table, old, reach))
    incoming = _as_incoming(db, study, worthy, runs, source, request)
    incoming.findings += [each for each in study.findings if each.severity == "warning"] + findings

    compared = Comparison(table_rows(incoming), old, by_time=False)
    incoming.pass_over(incoming.rows.index.isin([new.id for new, _ in compared.unchanged]), "already_imported")
    vanished = _superseded(db, compared.missing, table, worthy)
    lost = [old for old in vanished if all(abs(row["ri"] - old.ri) > reach for row in worthy)]
    if lost and not request.replace:  # nothing at all is stored in their place
        incoming.findings.append(_doubt_about(lost))
        vanished = [old for old in vanished if old not in lost]
    if len(incoming.rows):
        store_values(db, incoming, begin_table(db, incoming, earlier[0].first.id if earlier else None), "given")
    _withdraw(db, incoming, compared, vanished, earlier)

    is_new = set(incoming.rows["line"])
    listed = [{key: row[key] for key in ("row", "name", "ri", "n_samples", "why")} for row in worthy]
    done = Imported(summary={"stored": [row for row in listed if row["row"] in is_new]})
    incoming.findings += _notes(db, incoming, table, worthy)
    done.add_file(incoming)
    done.readings.clear()  # no file's columns were read for this table
    done.findings = [each for each in done.findings if each.code != "nothing_imported"]
    return done


# What is stored


def _worth_storing(db: Db, table: Sequence[Row], old: Sequence[TableRow], reach: float) -> Iterator[Row]:
    """The rows to store, each with the `name` that it is to have and `why` it is stored."""
    taken = {records.name_key(name) for name in imports.compound_names(db).values()}
    shown = {row["name"] for row in table}
    unclaimed = [each for each in old if not is_identified(each._asdict()) and each.name not in shown]
    for row in table:
        evidence = set((row["identified_by"] or "").replace(" (standard)", "").split(", "))
        if is_identified(row):
            if row["confirmed"]:
                yield row | {"why": "confirmed by the analyst"}
            elif {"RI", "MS"} <= evidence and not row["doubts"]:
                yield row | {"why": "its RI and spectrum agree"}
        elif not (row["recurring_unknown"] or row["confirmed"]):
            continue
        elif row["analyte_id"]:
            if row["library_ri"] is None or abs(row["ri"] - row["library_ri"]) <= reach:
                yield row | {"why": "an unknown that the library has"}
        elif same := next((each for each in unclaimed if abs(each.ri - row["ri"]) <= reach), None):
            unclaimed.remove(same)  # it did not name this row, as when a curator has excluded it
            yield row | {"name": same.name, "why": "an unknown that the library has"}
        else:
            name = _new_name(row["name"] or f"Unknown {row['ri']:.0f}", taken)
            taken.add(records.name_key(name))
            yield row | {"name": name, "why": "a new unknown"}


def _new_name(wanted: str, taken: Collection[str]) -> str:
    """Such as "Unknown 1520" or, if there is one of that name, "Unknown 1520-2"."""
    names = (wanted + f"-{number}" * (number > 1) for number in count(1))
    return next(name for name in names if records.name_key(name) not in taken)


def _as_incoming(
    db: Db, study: Report, worthy: Sequence[Row], runs: list[Row], source: Source, request: ImportStudyRequest
) -> IncomingFile:
    """The rows as a table to import. A value's line is its row's number, and the import's record has the rest."""
    about, types = study.summary, {"ri": "float", "match": "float", "name": "str", "spectrum": "str", "origin": "str"}
    rows = pd.DataFrame(worthy, columns=["row", *types]).astype(types).rename(columns={"row": "line"})
    phase, regime, temperature = about["phase"], about["regime"], about["temperature_c"]
    method = None
    if request.method:
        method = describe_method(db, request.method, phase)
    elif temperature is not None:
        method = usual_method(db, source.name, phase, regime, temperature)
    rows = rows.assign(
        source_id=source.id,
        phase_id=store_phase(db, resolve_phase(db, phase), phase),
        method_id=method and method.id,
        method=method and method.name,
        obtained_from="sample",
        **{name: about[name] for name in ("scale", "regime", "temperature_c")},
    )
    edits = [edit._asdict() for edit in read_edits(request.edits)] if request.edits else []
    options = {"source": source.name, "phase": phase, "caption": about["caption"], "runs": runs, "edits": edits}
    name = "Study of " + first_few([run["sample"] for run in runs], 2)
    reading = Reading(name, _digest([run["peaks"] for run in runs]), FORMAT, "values", rows)
    return IncomingFile(reading, reading.arrays, options, "values")


def _notes(db: Db, incoming: IncomingFile, table: Sequence[Row], worthy: Sequence[Row]) -> Iterator[Finding]:
    """Say which named rows were not stored, and which stored values will count for nothing."""
    kept = {row["row"] for row in worthy}
    if unsure := [row["name"] for row in table if is_identified(row) and row["row"] not in kept]:
        how = advice(" Confirm them in the file for ", parameter("edits"), ".")
        yield Finding("info", "unconfirmed", f"Not stored, since nobody has confirmed them: {first_few(unsure)}." + how)
    if not incoming.import_id:
        why = "the library has all that it gives" if worthy else "it has no confirmed row and no recurring unknown"
        yield Finding("warning", "nothing_new", f"No value was added: {why}.")
        return
    stored = measurements.in_force(db, import_id=incoming.import_id)
    outweighed = set(measurements.giving_way(db, {each.analyte_id for each in stored}))
    if names := [each.name for each in stored if each.measurement_id in outweighed]:
        message = f"These have a standard's value, which a sample's does not move: {first_few(names)}."
        yield Finding("info", "samples_give_way", message)


# A study that comes again


def _runs(study: Report) -> list[Row]:
    """Each sample with its file and ladder, and a digest of its `peaks`, which no name or ladder changes."""
    peaks = defaultdict(list)
    for peak in study.rows:
        peaks[peak["sample"]].append((peak["rt_min"] or peak["ri"] or 0, peak["area"] or 0))
    return [
        {name: each[name] for name in ("sample", "group", "file", "ladder")} | {"peaks": _digest(peaks[each["sample"]])}
        for each in study.summary["samples"]
        if not each["blank"]
    ]


def _digest(items: Sequence[object]) -> str:
    return hashlib.sha256(json.dumps(sorted(items, key=str)).encode()).hexdigest()


def _stored_studies(db: Db) -> Iterator[tuple[Import, Row]]:
    """Each study's first import, with the options of its latest that is in force."""
    every = {each.id: each for each in records.every(db, Import) if each.format == FORMAT}
    for table, latest in {each.table: each for each in every.values() if not each.withdrawn}.items():
        yield every[table], json.loads(latest.options)


def _earlier_versions(
    db: Db, runs: list[Row], source: Source, request: ImportStudyRequest
) -> tuple[list[EarlierStudy], list[Finding]]:
    """The stored studies whose runs are all in this one. One that has only some of them is a doubt."""
    peaks, names = {run["peaks"] for run in runs}, {(run["sample"], Path(run["file"]).name) for run in runs}
    versions, doubts = [], list[Finding]()
    for first, options in _stored_studies(db):
        theirs, is_ours = options["runs"], options["source"] == source.name
        same = [run for run in theirs if run["peaks"] in peaks]
        namesakes = [run for run in theirs if is_ours and (run["sample"], Path(run["file"]).name) in names]
        if not same and len(namesakes) * 2 <= len(theirs):
            continue
        rows = imports.rows_of(db, [each.id for each in imports.imports_of_table(db, first.id)])
        study = EarlierStudy(first, theirs, [row for row in rows if row.status != "withdrawn"])
        if study.values and (request.replace or (is_ours and len(same) == len(theirs))):
            versions.append(study)
        elif study.values and not request.replicate:
            like = f"{len(same):,} of the {counted(len(theirs), 'run')}" if same else "other peaks under the names"
            whose = "" if is_ours else f", which is stored as that of {options['source']}"
            choices = Choice.of("Replace that study", replace=True), Choice.of("It is another study", replicate=True)
            doubts.append(doubt("same_runs", f"This study has {like} of {study}{whose}.", *choices, as_read=None))
    return versions, doubts


def _superseded(db: Db, values: Sequence[TableRow], table: Sequence[Row], worthy: Sequence[Row]) -> list[TableRow]:
    """Of the earlier values that have no successor, those that cannot stay.

    One stays if a curator has excluded it, or if its row still names its compound and gives no value this time.
    """
    stored_rows = {row["row"] for row in worthy}

    def stays(value: Measurement) -> bool:
        nearest = min(table, key=lambda row: abs(row["ri"] - (value.ri or 0)), default={})
        is_still_named = nearest.get("analyte_id") == value.analyte_id and nearest["row"] not in stored_rows
        return is_still_named or value.status == "excluded"

    staying = {each.measurement_id for each in measurements.with_ids(db, [old.id for old in values]) if stays(each)}
    return [old for old in values if old.id not in staying]


def _doubt_about(lost: Sequence[TableRow]) -> Finding:
    evidence = f"When this study was stored before, it also gave {first_few(each.name for each in lost)}."
    return doubt("missing_rows", evidence, Choice.of("Withdraw those", replace=True), as_read="Keep them")


def _withdraw(
    db: Db, incoming: IncomingFile, compared: Comparison, vanished: list[TableRow], earlier: Sequence[EarlierStudy]
) -> None:
    """Withdraw the earlier values, as a decision. What a curator decided of them holds for their successors."""
    successors = [(new._replace(id=int(incoming.rows["measurement_id"][new.id])), old) for new, old in compared.changed]
    if replaced := sorted([old.id for _, old in successors] + [old.id for old in vanished]):
        change = Replacement(replaced, sorted(new.id for new, _ in successors), incoming.import_id)
        description = f"Replaced {counted(len(replaced), 'value')} of {' and '.join(map(str, earlier))}"
        decisions.record(db, change, description, "The study was stored again")
        incoming.counts.update(changed=len(successors), vanished=len(vanished), replaced=len(replaced))
        incoming.note("info", "replaced", description + ", which had these runs too.")
        incoming.findings += carry_decisions(db, successors, [], f"for import {incoming.import_id}")
