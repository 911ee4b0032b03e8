"""Importing a file again. It is judged against one earlier table at a time, with one of three outcomes:

- Another table: it has another date, run or batch, or few rows in common. All its rows are stored.
- The same table: the earlier rows are all there unchanged, however sorted, grown or renamed. Only new rows are stored.
- A doubt: anything else. `replace` says that it is a new version of that table, and `replicate` that it is another.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from rilib.importing.carried_decisions import StoredInjections, carry_decisions
from rilib.importing.earlier_imports import (
    EarlierTable,
    TablesByTime,
    own_tables,
    similar_tables,
    table_of_another_date,
)
from rilib.importing.file_rows import IncomingFile
from rilib.importing.ladders import KnownLadders
from rilib.importing.table_rows import Comparison, Pair, table_rows
from rilib.model.decisions import ImportUndo, Replacement
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import InputError
from rilib.model.message import advice, command, parameter
from rilib.model.record_types import Import
from rilib.model.requests import ImportRunRequest, ImportValuesRequest
from rilib.model.wording import counted
from rilib.store import decisions, imports, records
from rilib.store.db import Db
from rilib.store.imports import TableRow

# The evidence for each doubt, by its code.
_EVIDENCE = {
    "changed_table": "It is like {table}, but {rows}.",
    "missing_rows": "It is like {table}, but {rows}.",
    "same_numbers": "It has the rows of {table}, as a replicate could too.",
    "imported_differently": (
        "It has the rows of {table}, which are stored under another source, phase, scale or method."
    ),
    "grown_table": "It has all the rows of {table} and more, but another date in its name.",
}
# What the user says by confirming a doubt. The others cannot be confirmed.
_CONFIRMING = {
    "missing_rows": "Keep the missing rows, and store only new ones",
    "same_numbers": "It is that table; store only new rows",
    "imported_differently": "Both are right; store it too",
}
_FIELD_NAMES = {
    "rt_min": "time",
    "rt2_s": "second time",
    "acquired_at": "date",
    "cas": "CAS number",
    "obtained_from": "origin",
}


@dataclass(frozen=True)
class Campaign:
    """The files that are imported together, by their paths."""

    files: Collection[str]
    is_manifest: bool = False
    ladders: dict[tuple[int, int], KnownLadders] = field(default_factory=dict)  # by source and method


class ImportAgain:
    """Takes the rows that are stored already out of an incoming file. Call `finish` once the others are stored."""

    def __init__(
        self,
        db: Db,
        incoming: IncomingFile,
        request: ImportRunRequest | ImportValuesRequest,
        campaign: Campaign,
        by_time: TablesByTime | None = None,
    ) -> None:
        if request.replicate and (request.replace or request.replace_import) and not campaign.is_manifest:
            raise InputError("Give either " + parameter("replace") + " or " + parameter("replicate") + ", not both.")
        if request.replace_import and len(campaign.files) > 1:
            raise InputError(parameter("replace_import") + " names one table, so give one file with it.")
        self._db, self._incoming, self._request, self._campaign = db, incoming, request, campaign
        self._by_time = by_time  # for a run
        self._rows = table_rows(incoming) if request.replace_import or imports.any_values(db) else []
        self._new_rows = self._rows  # those that no earlier table accounts for so far
        self._same_tables: list[EarlierTable] = []  # several, if sheets were put together; a replaced one is first
        self._unchanged: list[Pair] = []
        self._successors: list[Pair] = []  # edited or returning rows, with the values whose place they take
        self._replacement: Comparison | None = None  # with the table that the file replaces
        if self._rows:
            self._judge()
            unchanged = {new.id for new, _ in self._unchanged}
            incoming.pass_over(np.array([row.id in unchanged for row in self._rows]), "already_imported")
            self._skip_undone_rows()
            self._note_outcome()
        self.injections = StoredInjections(self._unchanged + self._successors, self._rows)
        self.continued = self._same_tables[0].number if self._same_tables else None

    def finish(self) -> None:
        """Withdraw the values that were replaced, and repeat for the new values what was decided of the old."""
        if not self._rows:  # there was nothing to compare them with
            return
        db, incoming, rows = self._db, self._incoming, self._incoming.arrays
        ids = dict(zip(rows.index, rows["measurement_id"].tolist(), strict=True)) if incoming.import_id else {}

        def stored(pairs: list[Pair]) -> list[Pair]:
            return [(new._replace(id=ids[new.id]), old) for new, old in pairs if new.id in ids]

        if self._replacement:
            self._withdraw(self._replacement, sorted(new.id for new, _ in stored(self._replacement.changed)))
        successors, joining = stored(self._successors), stored(self.injections.joining)
        incoming.findings += carry_decisions(db, successors, joining, f"for import {incoming.import_id}")
        incoming.findings += self.injections.phase_doubts(db, ids, incoming.reading.file)

    def _judge(self) -> None:
        """Judge the file against each earlier table in turn, until all its rows are accounted for."""
        for table in self._earlier_tables():
            compared = table.compare(self._new_rows, table.rows)
            if not self._request.replace_import and table.is_another_table(self._rows, compared):
                continue
            code = self._doubt_code(table, compared)
            if not table.in_force or (code == "imported_differently" and self._same_tables):
                # There is nothing to keep or replace: the table was undone, or is a copy under other conditions.
                if code and self._campaign.is_manifest and not table.is_own:
                    continue  # a manifest skips an undone table's rows, but not those of one that is only like it
            elif code is None:
                self._take_as_same(table, compared)
            elif not self._settle(table, compared, code):
                return
            self._successors += table.returning(self._rows)
            if not self._new_rows:
                return
        # A date in its name makes another table, but a growing sheet is often saved under each day's date.
        is_settled = self._same_tables or self._request.replicate
        if not is_settled and (dated := table_of_another_date(self._db, self._incoming)):
            compared = dated.compare(self._rows, dated.in_force)
            if compared.unchanged and compared.new and not (compared.changed or compared.missing):
                self._settle(dated, compared, "grown_table")

    def _earlier_tables(self) -> Iterator[EarlierTable]:
        """The table that the user names; or else those from the file's own path, and then the similar ones."""
        db, incoming, request, campaign = self._db, self._incoming, self._request, self._campaign
        if request.replace_import is not None:
            table = EarlierTable(db, records.numbered(db, Import, request.replace_import).table, incoming, is_own=True)
            if not table.in_force:
                raise InputError(f"Import {request.replace_import} has no value in force that could be replaced.")
            yield table
            return
        own = own_tables(db, incoming, self._rows)
        if request.replicate and not campaign.is_manifest:  # repeating the command must not store a file twice
            own = [each for each in own if each.is_untouched and (each.was_replicate or len(campaign.files) > 1)]
        yield from own
        if not request.replicate:
            similar = similar_tables(db, incoming, self._rows, campaign.files, self._by_time)
            yield from (each for each in similar if all(each.number != table.number for table in own))

    def _doubt_code(self, table: EarlierTable, compared: Comparison) -> str | None:
        """The code of the doubt about a file that resembles this table, or None if it is the same table."""
        if compared.missing and compared.unchanged and not compared.changed:
            return "missing_rows"
        if compared.under_other_conditions and not compared.shared:
            return "imported_differently"
        if compared.changed or compared.missing:
            return "changed_table"
        is_said_to_be_same = self._request.replace or (table.is_own and self._campaign.is_manifest)
        return "same_numbers" if table.may_be_replicated() and not is_said_to_be_same else None

    def _take_as_same(self, table: EarlierTable, compared: Comparison) -> None:
        self._same_tables.insert(0 if compared is self._replacement else len(self._same_tables), table)
        self._unchanged += compared.unchanged
        self._new_rows = compared.new

    def _settle(self, table: EarlierTable, compared: Comparison, code: str) -> bool:
        """Settle a doubt as the options say, or else raise it. Return whether the file goes on as this table."""
        request, is_replaceable = self._request, self._is_replaceable(table, compared)
        if request.replace_import or (request.replace and is_replaceable):
            compared.pair_across_injections()
            self._replacement = compared if compared.changed or compared.missing else None
            self._successors += compared.changed
            self._list_differences(compared)
        elif request.replicate and not self._campaign.is_manifest:
            return False
        else:
            self._raise_doubt(table, compared, code, is_replaceable)
            if code not in ("missing_rows", "same_numbers"):  # to confirm one of these says that it is the same table
                return False
        self._take_as_same(table, compared)
        return True

    def _is_replaceable(self, table: EarlierTable, compared: Comparison) -> bool:
        """Whether a bare `replace` can only mean this table. Any other must be named with `replace_import`."""
        campaign, path = self._campaign, table.latest.path
        is_other_entry = path != self._incoming.path or (campaign.is_manifest and compared.shared)
        is_given_too = path in campaign.files and is_other_entry
        is_extract = len(compared.missing) * 2 > len(table.in_force)
        return not self._replacement and (table.is_own or not (table.has_replicates or is_given_too or is_extract))

    def _raise_doubt(self, table: EarlierTable, compared: Comparison, code: str, is_replaceable: bool) -> None:
        campaign, choices = self._campaign, []
        evidence = _EVIDENCE[code].format(table=table, rows=_changes_in_words(compared))
        can_be_named = compared.changed and len(campaign.files) == 1 and not campaign.is_manifest
        if code != "same_numbers" and (is_replaceable or can_be_named):
            option = {"replace": True} if is_replaceable else {"replace_import": table.number}
            choices.append(Choice.of("Replace that table", **option))
            count = len(compared.changed) + len(compared.missing)
            evidence += f" Replacing that table withdraws {count:,} of its {len(table.in_force):,} values."
        if code != "imported_differently":
            self._list_differences(compared)
            if not (campaign.is_manifest and table.is_own):
                choices.append(Choice.of("These are new measurements; store them all", replicate=True))
        file = self._incoming.reading.file
        self._incoming.findings.append(doubt(code, evidence, *choices, as_read=_CONFIRMING.get(code), file=file))

    def _list_differences(self, compared: Comparison) -> None:
        for new, old in sorted(compared.changed, key=lambda pair: pair[0].line):
            fields = [name for name in compared.differences(new, old) if name != "ri"]
            others = " and ".join(_FIELD_NAMES.get(name, name.replace("_", " ")) for name in fields)
            also = f", with another {others}" if others else ""
            message = f"Changed: {new.name} {new.ri:.6g} was {_value_in_words(old)}{also}."
            self._incoming.note("info", "changed_row", message, new.line)
        for old in compared.missing:
            self._incoming.note("info", "vanished_row", f"No longer in the table: {_value_in_words(old)}.")

    def _skip_undone_rows(self) -> None:
        """Say which rows a curator has undone before. A manifest lists its files for good, so it skips those rows."""
        incoming, new_rows = self._incoming, {row.id for row in self._new_rows}
        unedited = [(new, old) for new, old in self._successors if new.id in new_rows and new.ri == old.ri]
        for undo in decisions.of_kind(self._db, ImportUndo) if unedited else ():
            if undone := {new.id for new, old in unedited if old.import_id == undo.change.import_id}:
                message = f"{len(undone):,} of its rows are those of import {undo.change.import_id}, "
                message += f'undone by decision {undo.id}: "{undo.reason}".'
                if self._campaign.is_manifest:
                    incoming.pass_over(incoming.rows.index.isin(undone), "undone")
                    message += " They were skipped." + advice(" To have them back, import this file by itself.")
                incoming.note("info", "undone_before", message)

    def _note_outcome(self) -> None:
        incoming, same = self._incoming, " and ".join(map(str, self._same_tables))
        if same and not len(incoming.arrays) and not self._replacement:
            replicate = advice(" If these are new measurements, give ", parameter("replicate"), ".")
            incoming.note("warning", "already_imported", f"This is {same} again, so nothing was added." + replicate)
        elif same:
            message = f"This is {same}, saved again. {len(self._unchanged):,} of its rows are there already."
            incoming.note("info", "saved_again", message)
        elif self._request.replace and not self._campaign.is_manifest:
            name = advice(" To replace one, undo this import and name it with ", parameter("replace_import", "N"), ".")
            incoming.note("warning", "nothing_replaced", "It is no version of an earlier table." + name)

    def _withdraw(self, compared: Comparison, successors: list[int]) -> None:
        """Withdraw the replaced table's changed and missing values, as a decision that can be undone."""
        incoming, table = self._incoming, self._same_tables[0]
        replaced = sorted([old.id for _, old in compared.changed] + [old.id for old in compared.missing])
        change = Replacement(replaced, successors, incoming.import_id)
        description = f"Replaced {table} by {incoming.reading.file}, in which {_changes_in_words(compared)}"
        number = decisions.record(self._db, change, description, "The table was saved again")
        incoming.counts.update(changed=len(compared.changed), vanished=len(compared.missing), replaced=len(replaced))
        back = advice(" ", command(f"undo {number} --reason ..."), " brings them back.")
        incoming.note("info", "replaced", f"Withdrawn: {len(replaced):,} of the values of {table}." + back)


def _changes_in_words(compared: Comparison) -> str:
    """Such as "2 rows are changed and 1 row is missing"."""
    counts = {"changed": len(compared.changed), "missing": len(compared.missing)}
    return " and ".join(f"{counted(count, 'row is', 'rows are')} {what}" for what, count in counts.items() if count)


def _value_in_words(old: TableRow) -> str:
    return f"{old.name} {old.ri_now or old.ri:.6g} (value {old.id}{', excluded' if old.status == 'excluded' else ''})"
