"""What becomes of a table's rows when the table has been imported before, and of the decisions about them."""

from collections.abc import Iterable, Mapping

import pandas as pd

from rilib.importing.earlier_imports import EarlierVersion, Reimport, same_file_read_differently
from rilib.importing.row_matching import Pair, TableRow
from rilib.importing.screening import IncomingFile
from rilib.model.decisions import (
    Change,
    Exclusion,
    ImportUndo,
    MethodCorrection,
    NameCorrection,
    PhaseCorrection,
    Replacement,
)
from rilib.model.errors import Finding, Severity
from rilib.model.message import advice, command, parameter
from rilib.model.records import Import
from rilib.store import decisions, measurements
from rilib.store.db import Db


def pass_over_stored(db: Db, incoming: IncomingFile, earlier: EarlierVersion, said: Reimport) -> None:
    """Leave the rows that are to be stored, and say what becomes of the others."""
    _pass_over(incoming, earlier.unchanged, "already_imported")
    _note_undone(db, incoming, earlier, said)
    for new, old in earlier.like_excluded:
        message = f"{new.name} {new.ris[0]:.6g} is imported, though value {old.id} is just the same and was excluded."
        incoming.findings.append(Finding("warning", "like_excluded", message, incoming.reading.file, new.line))
    if not said.replace:
        _pass_over(incoming, earlier.changed, "changed")
    if earlier.tables:
        _note_saved_again(incoming, earlier, said)
        _note_differences(db, incoming, earlier, said)
        _note_moved_phase(incoming, earlier)
    elif not said.replicate and (before := same_file_read_differently(db, incoming)):
        message = f"This file was imported before ({_named(before)}), with another source, phase or reading. "
        incoming.note(
            "warning", "imported_differently", message + "Both count now; if that one was a mistake, " + _undo(before)
        )
    elif said.replace and not said.from_manifest:
        message = "No earlier import has its name or most of its rows, so nothing was replaced."
        incoming.note("warning", "nothing_replaced", message)


def follow_up(db: Db, incoming: IncomingFile, earlier: EarlierVersion, said: Reimport) -> None:
    """Once the rows are stored: record what they replace, and apply to them what was decided of their forerunners."""
    ids = incoming.rows.get("measurement_id", pd.Series())
    stored = dict(zip(ids.index.tolist(), ids.tolist(), strict=True))
    if said.replace and (earlier.changed or earlier.vanished):
        replaced = sorted(row.id for row in [*(pair.old for pair in earlier.changed), *earlier.vanished])
        successors = sorted(stored[pair.new.id] for pair in earlier.changed if pair.new.id in stored)
        what = f"Replaced {_differences(earlier)} values"
        replacement = Replacement(replaced, successors, incoming.import_id)
        number = decisions.record(db, replacement, f"{what} by {incoming.reading.file}", "The table was saved again")
        incoming.counts["replaced"] = len(replaced)
        back = advice(" ", command(f"undo {number} --reason ..."), " brings them back.")
        incoming.note("info", "replaced", f"{what}: decision {number}." + back)
    forerunners = {pair.new.id: pair for pair in [*earlier.changed, *earlier.returning] if pair.new.id in stored}
    _carry_decisions(db, incoming, {pair.old.id: (stored[place], pair) for place, pair in forerunners.items()})


def _pass_over(incoming: IncomingFile, pairs: Iterable[Pair], outcome: str) -> None:
    places = incoming.rows.index.to_series()
    incoming.pass_over(places.isin([pair.new.id for pair in pairs]), outcome)


def _note_undone(db: Db, incoming: IncomingFile, earlier: EarlierVersion, said: Reimport) -> None:
    """A manifest lists every file for good, so it must not bring back what a curator has undone."""
    import_of = {
        each.measurement_id: each.import_id
        for each in measurements.with_ids(db, [old.id for _, old in earlier.returning])
    }
    for undo in decisions.of_kind(db, ImportUndo):
        import_id = undo.change.import_id
        pairs = [pair for pair in earlier.returning if import_of[pair.old.id] == import_id and pair.same_index]
        if not pairs:
            continue
        undone = f"{len(pairs):,} of its rows are those of import {import_id}, "
        undone += f'undone by decision {undo.id}: "{undo.reason}".'
        if said.from_manifest:
            _pass_over(incoming, pairs, "undone")
            back = advice(" To have them back, import this file by itself.")
            incoming.note("warning", "undone_before", f"{undone} They were skipped." + back)
        else:
            incoming.note("info", "undone_before", f"{undone} They are imported again.")


def _note_saved_again(incoming: IncomingFile, earlier: EarlierVersion, said: Reimport) -> None:
    before = "; ".join(map(_named, earlier.tables))
    same_file = all(old.of_same_file for _, old in earlier.unchanged)
    replicate = advice(
        " If it is a replicate that happens to give the same numbers, say so with ", parameter("replicate"), "."
    )
    if incoming.rows.empty and not earlier.changed:
        what = "file" if same_file else "table"
        message = f"This {what} was imported before ({before}), so nothing was added."
        other_name = all(each.file_name != incoming.reading.file for each in earlier.tables)
        differently = advice(" To import it differently, first ", _undo(earlier.tables[0]))
        incoming.note(
            "warning", "already_imported", message + (differently if same_file and not other_name else replicate)
        )
    elif not (same_file and earlier.unchanged):
        message = (
            f"This is a table that was imported before ({before}), saved again. "
            f"{len(earlier.unchanged):,} of its rows are there already, and keep their decisions."
        )
        incoming.note("warning", "saved_again", message + ("" if said.replace else replicate))


def _note_differences(db: Db, incoming: IncomingFile, earlier: EarlierVersion, said: Reimport) -> None:
    incoming.counts["vanished"] = len(earlier.vanished)
    stored = measurements.with_ids(db, [row.id for row in [*(old for _, old in earlier.changed), *earlier.vanished]])
    values = {each.measurement_id: each for each in stored}

    def in_words(old: TableRow) -> str:
        value = values[old.id]
        excluded = f", excluded by decision {value.decision_id}" if value.status == "excluded" else ""
        return f"{old.name} {value.ri or old.ris[0]:.6g} on {value.phase} (value {old.id}{excluded})"

    severity: Severity = "info" if said.replace else "warning"
    for new, old in sorted(earlier.changed, key=lambda pair: pair.new.line):
        message = f"Changed: {new.name} {new.ris[0]:.6g} was {in_words(old)}."
        incoming.findings.append(Finding(severity, "changed_row", message, incoming.reading.file, new.line))
    for old in earlier.vanished:
        incoming.note(severity, "vanished_row", f"No longer in the table: {in_words(old)}.")
    if stored and not said.replace:
        message = f"The library keeps its own values for {_differences(earlier)} rows."
        how = advice(" To let this table replace them, import it again with ", parameter("replace"), ".")
        incoming.note("warning", "not_replaced", message + how)


def _note_moved_phase(incoming: IncomingFile, earlier: EarlierVersion) -> None:
    """New rows are stored as the table says, which the curator has found wrong of all the others."""
    all_moved = earlier.unchanged and all(new.phases[0] != old.phases[-1] for new, old in earlier.unchanged)
    if all_moved and len(incoming.rows):
        message = (
            "Its earlier rows were all moved to another phase, but its new rows are stored on the phase that it states."
        )
        move = advice(" If that is wrong too, move them with ", command("correct phase"), ".")
        incoming.note("warning", "phase_corrected", message + move)


def _carry_decisions(db: Db, incoming: IncomingFile, successors: Mapping[int, tuple[int, Pair]]) -> None:
    """`successors` has, by the id of each stored forerunner, that of its new measurement, and the two rows."""
    if not successors:
        return
    for decision in decisions.in_force(db):
        if change := _for_successors(decision.change, successors):
            description = f"{decision.description}; again, for import {incoming.import_id}"
            number = decisions.record(db, change, description, decision.reason, carried_from=decision.id)
            before = f'Decision {decision.id} ({decision.description}: "{decision.reason}")'
            message = f"{before} applies to this import too, as decision {number}."
            incoming.note("warning", "decision_carried", message)


def _for_successors(change: Change, successors: Mapping[int, tuple[int, Pair]]) -> Change | None:
    """A decision holds for a new row as far as the row still says what the decision was about."""
    if not isinstance(change, Exclusion | NameCorrection | PhaseCorrection | MethodCorrection):
        return None

    def still_holds(new: TableRow, old: TableRow) -> bool:
        if isinstance(change, MethodCorrection):
            return new.injection.may_be(old.injection)
        if isinstance(change, PhaseCorrection):
            return new.phases[0] == old.phases[0]
        if isinstance(change, NameCorrection):
            return new.identity == old.identity
        return new.observed == old.observed and (new.identity == old.identity or new.analyte_id == old.analyte_id)

    ids = {
        old: successors[old][0] for old in change.measurements if old in successors and still_holds(*successors[old][1])
    }
    return change.of_only(ids) if ids else None


def _differences(earlier: EarlierVersion) -> str:
    return f"{len(earlier.changed):,} changed and {len(earlier.vanished):,} vanished"


def _named(imported: Import) -> str:
    return f"import {imported.id}, {imported.file_name}, {imported.imported_at[:10]}"


def _undo(imported: Import) -> str:
    return command(f"undo --import {imported.id} --reason ...") + "."
