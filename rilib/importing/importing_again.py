"""Judging a file against one earlier table at a time: it is another table, the same one, or a doubt.

Of the same table only the new rows are stored. A doubt is settled by `replace` or `replicate`.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

from rilib.importing.carried_decisions import Injections, carry_decisions
from rilib.importing.earlier_imports import Table, alike_tables, namesakes, own_tables
from rilib.importing.file_rows import IncomingFile
from rilib.importing.ladders import KnownLadders
from rilib.importing.table_rows import Comparison, Pair, table_rows
from rilib.model.decisions import ImportUndo, Replacement
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import InputError
from rilib.model.message import advice, command, parameter
from rilib.model.records import Import
from rilib.model.requests import ImportRunRequest, ImportValuesRequest
from rilib.store import decisions, imports, records
from rilib.store.db import Db
from rilib.store.imports import TableRow

# By code: what speaks against a table's being the same, and what `confirm` says, if it can settle that.
_DOUBTS = {
    "changed_table": ("It is like {table}, but {rows}.", None),
    "missing_rows": ("It is like {table}, but {rows}.", "Keep the missing rows, and store only new ones"),
    "same_numbers": ("It has the rows of {table}, as a replicate could too.", "It is that table; store only new rows"),
    "imported_differently": (
        "It has the rows of {table}, which are stored under another source, phase, scale or method.",
        "Both are right; store it too",
    ),
    "grown_table": ("It has all the rows of {table} and more, but another date in its name.", None),
}
_WORDS = {"rt_min": "time", "rt2_s": "second time", "acquired_at": "date", "cas": "CAS number"}


@dataclass(frozen=True)
class Campaign:
    """The files that are imported together, by their paths."""

    files: Collection[str]
    is_manifest: bool = False
    ladders: dict[tuple[int, int], KnownLadders] = field(default_factory=dict)  # by source and method


class ImportAgain:
    """Takes out of a file the rows that are stored already. Call `finish` once the others are stored."""

    def __init__(
        self, db: Db, incoming: IncomingFile, request: ImportRunRequest | ImportValuesRequest, campaign: Campaign
    ) -> None:
        if request.replicate and (request.replace or request.replace_import) and not campaign.is_manifest:
            raise InputError("Give either " + parameter("replace") + " or " + parameter("replicate") + ", not both.")
        if request.replace_import and len(campaign.files) > 1:
            raise InputError(parameter("replace_import") + " names one table, so give one file with it.")
        self._db, self._incoming, self._request, self._campaign = db, incoming, request, campaign
        may_be_known = request.replace_import or imports.any_values(db)
        self._rows = self._left = table_rows(incoming) if may_be_known else []
        self._same: list[Table] = []  # the one that is replaced comes first
        self._unchanged: list[Pair] = []
        self._heirs: list[Pair] = []  # new rows, with the values whose place they take
        self._replacing: Comparison | None = None
        if self._rows:
            self._judge()
            self._pass_over_stored()
        self.injections = Injections(self._unchanged + self._heirs, self._rows)
        self.continued = self._same[0].number if self._same else None

    def _candidates(self) -> Iterator[Table]:
        db, incoming, request, campaign = self._db, self._incoming, self._request, self._campaign
        if request.replace_import is not None:
            table = Table(db, records.numbered(db, Import, request.replace_import).table, incoming, is_own=True)
            if not table.in_force:
                raise InputError(f"Import {request.replace_import} has no value in force that could be replaced.")
            yield table
            return
        own = own_tables(db, incoming, self._rows)
        if request.replicate and not campaign.is_manifest:  # said again of a file that is as it was, it adds nothing
            own = [each for each in own if each.is_untouched and (each.was_replicate or len(campaign.files) > 1)]
        yield from own
        if not request.replicate:
            alike = alike_tables(db, incoming, self._rows, campaign.files)
            yield from (each for each in alike if all(each.number != table.number for table in own))

    def _judge(self) -> None:
        """Each table is judged on the rows that no better one accounts for, since sheets may have been put together."""
        for table in self._candidates():
            found = table.compare(self._left, table.in_force or table.withdrawn)
            if not (self._request.replace_import or table.is_related(self._rows, found)):
                continue
            code = self._objection(table, found)
            if table.in_force and not (code == "imported_differently" and self._same):
                if not self._settle(table, found, code):
                    return
            elif code and self._campaign.is_manifest and not table.is_own:
                continue  # it is not the undone table, whose rows a manifest would skip
            self._heirs += table.returning(self._rows)
            if not self._left:
                return
        # A date in its name makes another table, but a growing sheet is often saved under each day's date.
        for table in namesakes(self._db, self._incoming) if not (self._same or self._request.replicate) else ():
            found = table.compare(self._rows, table.in_force)
            if found.unchanged and found.new and not (found.changed or found.missing):
                self._settle(table, found, "grown_table")

    def _objection(self, table: Table, found: Comparison) -> str | None:
        """The code of the doubt, or None if the file is this table."""
        if found.changed or found.missing:
            only_missing = found.unchanged and not found.changed
            is_elsewhere = found.elsewhere and not found.shared
            return "missing_rows" if only_missing else "imported_differently" if is_elsewhere else "changed_table"
        is_said = self._request.replace or (table.is_own and self._campaign.is_manifest)
        return "same_numbers" if table.may_be_replicated() and not is_said else None

    def _settle(self, table: Table, found: Comparison, code: str | None) -> bool:
        """Whether the file goes on as this table. If not, it goes on as a table of its own."""
        request, campaign, path = self._request, self._campaign, table.latest.path
        is_listed_too = path in campaign.files and (
            path != self._incoming.path or (campaign.is_manifest and found.shared)
        )
        is_extract = len(found.missing) * 2 > len(table.in_force)
        is_clear = not self._replacing and (table.is_own or not (table.repeats or is_listed_too or is_extract))
        if code and (request.replace_import or (request.replace and is_clear)):
            found.pair_across_injections()
            self._replacing = found if found.changed or found.missing else None
            self._heirs += found.changed
            self._list_differences(found)
        elif code and request.replicate and not campaign.is_manifest:
            return False
        elif code:
            self._doubt(table, found, code, is_clear)
            if code not in ("missing_rows", "same_numbers"):
                return False
        self._same.insert(0 if self._replacing is found else len(self._same), table)
        self._unchanged += found.unchanged
        self._left = found.new
        return True

    def _doubt(self, table: Table, found: Comparison, code: str, is_clear: bool) -> None:
        """A table that `is_clear` is the one that a bare `replace` means. Any other must be named."""
        (evidence, as_read), campaign, choices = _DOUBTS[code], self._campaign, []
        evidence = evidence.format(table=table, rows=_counted(found))
        can_be_named = found.changed and len(campaign.files) == 1 and not campaign.is_manifest
        if code != "same_numbers" and (is_clear or can_be_named):
            how = {"replace": True} if is_clear else {"replace_import": table.number}
            choices.append(Choice.of("Replace that table", **how))
            count = len(found.changed) + len(found.missing)
            evidence += f" Replacing that table withdraws {count:,} of its {len(table.in_force):,} values."
        if code != "imported_differently":
            self._list_differences(found)
            if not (campaign.is_manifest and table.is_own):
                choices.append(Choice.of("These are new measurements; store them all", replicate=True))
        file = self._incoming.reading.file
        self._incoming.findings.append(doubt(code, evidence, *choices, as_read=as_read, file=file))

    def _list_differences(self, found: Comparison) -> None:
        for new, old in sorted(found.changed, key=lambda pair: pair[0].line):
            others = [_WORDS.get(name, name.replace("_", " ")) for name in found.differences(new, old) if name != "ri"]
            also = f", with another {' and '.join(others)}" if others else ""
            message = f"Changed: {new.name} {new.ri:.6g} was {_in_words(old)}{also}."
            self._incoming.note("info", "changed_row", message, new.line)
        for old in found.missing:
            self._incoming.note("info", "vanished_row", f"No longer in the table: {_in_words(old)}.")

    def _pass_over_stored(self) -> None:
        """A manifest lists every file for good, so it does not bring back what a curator has undone."""
        incoming, left = self._incoming, {row.id for row in self._left}
        incoming.pass_over(incoming.rows.index.isin([new.id for new, _ in self._unchanged]), "already_imported")
        for undo in decisions.of_kind(self._db, ImportUndo) if self._heirs else ():
            again = {new.id for new, old in self._heirs if (old.import_id, old.ri) == (undo.change.import_id, new.ri)}
            if again & left:
                message = f"{len(again & left):,} of its rows are those of import {undo.change.import_id}, "
                message += f'undone by decision {undo.id}: "{undo.reason}".'
                if self._campaign.is_manifest:
                    incoming.pass_over(incoming.rows.index.isin(again & left), "undone")
                    message += " They were skipped." + advice(" To have them back, import this file by itself.")
                incoming.note("info", "undone_before", message)
        before = " and ".join(map(str, self._same))
        if self._same and incoming.rows.empty and not self._replacing:
            replicate = advice(" If these are new measurements, give ", parameter("replicate"), ".")
            incoming.note("warning", "already_imported", f"This is {before} again, so nothing was added." + replicate)
        elif self._same:
            message = f"This is {before}, saved again. {len(self._unchanged):,} of its rows are there already."
            incoming.note("info", "saved_again", message)
        elif self._request.replace and not self._campaign.is_manifest:
            name = advice(" To replace one, undo this import and name it with ", parameter("replace_import", "N"), ".")
            incoming.note("warning", "nothing_replaced", "It is no version of an earlier table." + name)

    def finish(self) -> None:
        """Record what the stored rows replace, and apply to them what was decided of their forerunners."""
        db, incoming = self._db, self._incoming
        ids = incoming.rows["measurement_id"].to_dict() if incoming.import_id else {}

        def stored(pairs: list[Pair]) -> list[Pair]:
            return [(new._replace(id=ids[new.id]), old) for new, old in pairs if new.id in ids]

        if found := self._replacing:
            replaced = sorted(row.id for row in [*(old for _, old in found.changed), *found.missing])
            change = Replacement(replaced, sorted(new.id for new, _ in stored(found.changed)), incoming.import_id)
            what = f"Replaced {self._same[0]} by {incoming.reading.file}, in which {_counted(found)}"
            number = decisions.record(db, change, what, "The table was saved again")
            incoming.counts.update(changed=len(found.changed), vanished=len(found.missing), replaced=len(replaced))
            back = advice(" ", command(f"undo {number} --reason ..."), " brings them back.")
            incoming.note("info", "replaced", f"Withdrawn: {len(replaced):,} of the values of {self._same[0]}." + back)
        heirs, mates = stored(self._heirs), stored(self.injections.mates)
        incoming.findings += carry_decisions(db, heirs, mates, f"for import {incoming.import_id}")
        incoming.findings += self.injections.phase_doubts(db, ids, incoming.reading.file)


def _counted(found: Comparison) -> str:
    counts = {"changed": len(found.changed), "missing": len(found.missing)}
    return " and ".join(f"{n:,} {'row is' if n == 1 else 'rows are'} {what}" for what, n in counts.items() if n)


def _in_words(old: TableRow) -> str:
    return f"{old.name} {old.ri_now or old.ri:.6g} (value {old.id}{', excluded' if old.status == 'excluded' else ''})"
