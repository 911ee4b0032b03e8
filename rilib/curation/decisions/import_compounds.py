"""`import compounds` reads a table of names, identifiers and properties, and applies it as one decision."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from rilib import progress
from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.identity.labels import TypedIdentity
from rilib.chemistry.names.parsing import read_name
from rilib.chemistry.names.spelling import is_identity
from rilib.compounds import statements
from rilib.compounds.matching import match_rows
from rilib.compounds.refresh import store_labels
from rilib.curation.decisions import describe
from rilib.curation.decisions.describe import CompoundEdit
from rilib.formats import compound_table
from rilib.formats.arrays import Arrays
from rilib.formats.compound_table import CompoundRow, CompoundTable
from rilib.model.decisions import Statement, Topic
from rilib.model.doubts import settle
from rilib.model.errors import Finding, InputError, RilibError
from rilib.model.report import Report, Row
from rilib.model.requests import ImportCompoundsRequest
from rilib.store import records
from rilib.store.compounds import find_compounds, labels_in_force, one_compound
from rilib.store.db import Db


@dataclass
class _Line:
    """A row of the table, with what it states and the label of the compound that it is about."""

    row: CompoundRow
    statements: list[Statement] = field(default_factory=list)
    label: int = 0  # any label of its compound; 0 until it is found
    is_new: bool = False  # whether this table brought the label into the library


def import_compounds(db: Db, request: ImportCompoundsRequest) -> Report:
    """Apply the table, and report a row for each compound that it changes. An empty cell changes nothing."""
    table = compound_table.read(Path(request.file), request.read)
    lines = [_Line(row) for row in table.rows if not row.says_nothing]
    known = _KnownCompounds(db, [line.row for line in lines])
    faults = []
    for line in progress.each(lines, "Reading the rows"):
        try:
            line.statements = _stated(line.row)
            known.place(line)
        except RilibError as refusal:
            faults.append(Finding("error", refusal.code, refusal.findings[-1].message, table.file, line.row.line))
    describe.refuse_faults(faults)
    _add_compounds(db, [line for line in lines if not line.label])
    asked = _edits(db, table.file, lines)
    edits = describe.only_changes(db, asked)
    rows = [_as_row(edit, is_new=edit.compound.id not in known.compounds) for edit in edits]
    summary: Row = {
        "file": table.file,
        "sheet": table.sheet,
        "columns": [{"column": header, "read_as": meaning} for header, meaning in table.read_as.items()],
        "rows": len(table.rows),
        "passed_over": len(table.rows) - len(lines),
        "unchanged": len(asked) - len(edits),
        "changed": len(edits),
        "new_compounds": sum(row["new"] for row in rows),
        "decision_id": None,
    }
    findings = settle([*table.findings, *_without_structure(table)], request.confirm)
    if edits:
        description = describe.in_words([(edit.compound.name, edit.statements) for edit in edits])
        summary["decision_id"], doubts = describe.describe(db, edits, f"{description} ({table.file})", request.reason)
        findings += doubts
    return Report(summary, rows, findings)


def _stated(row: CompoundRow) -> list[Statement]:
    if row.problem:
        raise InputError(row.problem, code="bad_row")
    stated = [statements.name_statement(row.preferred_name)] if row.preferred_name else []
    if row.cas:
        stated.append(statements.cas_statement(row.cas))
    if row.smiles or row.inchi:
        stated.append(statements.structure_statement(row.smiles, row.inchi, row.inchikey, row.formula))
    stated += map(statements.synonym_statement, (row.synonyms or "").splitlines())
    return stated + statements.property_statements(row.properties)


class _KnownCompounds:
    """The library's compounds as they were before the table, for finding the one that each row means."""

    def __init__(self, db: Db, rows: Sequence[CompoundRow]) -> None:
        self._db = db
        self.compounds = {each.id: each for each in records.every(db, Compound) if not each.withdrawn}
        self._label_of = {each.compound_id: each.label_id for each in labels_in_force(db)}
        self._having: dict[str, list[int]] = defaultdict(list)
        for each in self.compounds.values():
            for text in filter(None, (each.name.casefold(), each.cas, each.inchikey)):
                self._having[text].append(each.id)
        names = sorted({row.compound for row in rows if row.compound})
        self._matches: dict[str, int] = {}
        if names:
            matches = match_rows(db, pd.DataFrame({"name": names}), chiral=True)["compound_id"]
            self._matches = {name: int(match) for name, match in zip(names, matches, strict=True) if pd.notna(match)}

    def place(self, line: _Line) -> None:
        """Give the line a label of its compound, found by name or else by identifier. A new compound gets none."""
        name = line.row.compound
        if name and (number := self._named(name)):
            line.label = self._label_of[number]
        elif number := self._identified(line):
            line.label = self._label_of[number]
            line.statements += [statements.synonym_statement(name)] if name else []
        elif not name or not is_identity(read_name(name).text):
            raise InputError("The library does not have this compound, and a new one needs a name of its own.")
        else:
            statements.name_statement(name)  # only to refuse a name that is not allowed

    def _named(self, name: str) -> int | None:
        called = self._having.get(name.casefold(), [])
        if len(called) == 1:
            return called[0]
        if name in self._matches and not called:
            return self._matches[name]
        is_enantiomer = bool(read_name(name).configuration)  # which is not the compound that states none
        if re.fullmatch(r"#\d+", name) or called or (not is_enantiomer and find_compounds(self._db, name)):
            return one_compound(self._db, name).id
        return None

    def _identified(self, line: _Line) -> int | None:
        row = line.row
        keys = [each.structure.inchikey for each in line.statements if each.structure]
        numbers = [each.text for each in line.statements if each.kind == "cas"]
        found = [number for text in (*keys, row.inchikey, *numbers) for number in self._having.get(text or "", [])]
        if found and row.compound:
            owner = self.compounds[found[0]]
            (doubt,) = describe.contradictions([TypedIdentity(row.compound, cas=owner.cas, smiles=owner.smiles)])
            if doubt:
                message = f"{row.compound} has an identifier of {owner.name}, but {doubt}. Correct the row."
                raise InputError(message, code="identity_conflict")
        return found[0] if found else None


def _add_compounds(db: Db, lines: Sequence[_Line]) -> None:
    """Store a label with only the name of each new compound, so that its identifiers can be corrected later."""
    if lines:
        label_ids, _ = store_labels(db, Arrays.of(pd.DataFrame({"name": [line.row.compound for line in lines]})))
        for line, label in zip(lines, label_ids.tolist(), strict=True):
            line.label, line.is_new = label, True


def _edits(db: Db, file: str, lines: Sequence[_Line]) -> list[CompoundEdit]:
    """Gather the lines into one edit for each compound. Lines that contradict each other are refused."""
    compound_of = {each.label_id: each.compound_id for each in labels_in_force(db)}
    by_compound = defaultdict(list)
    for line in lines:
        by_compound[compound_of[line.label]].append(line)
    compounds = records.by_id(db, Compound, by_compound)
    edits, faults = [], []
    for number, own in by_compound.items():
        stated: dict[Topic, tuple[Statement, int]] = {}
        for statement, at in ((statement, line.row.line) for line in own for statement in line.statements):
            first, first_at = stated.setdefault(statement.topic, (statement, at))
            if first.text != statement.text and statement.kind != "synonym":
                message = f"Line {first_at} gives {compounds[number].name} another {first.key or first.kind}. Keep one."
                faults.append(Finding("error", "contradicting_rows", message, file, at))
        new_labels = sorted({line.label for line in own if line.is_new})
        edits.append(
            CompoundEdit(compounds[number], [each for each, _ in stated.values()], new_labels, file, own[0].row.line)
        )
    describe.refuse_faults(faults)
    return edits


def _as_row(edit: CompoundEdit, *, is_new: bool) -> Row:
    return {
        "line": edit.line,
        "compound_id": edit.compound.id,
        "compound": edit.compound.name,
        "new": is_new,
        "changes": describe.changes_in_words(edit.statements),
    }


def _without_structure(table: CompoundTable) -> list[Finding]:
    message = "An InChIKey or a formula is stored only with its structure. Add the SMILES or the InChI."
    return [
        Finding("warning", "no_structure", message, table.file, row.line)
        for row in table.rows
        if (row.inchikey or row.formula) and not (row.smiles or row.inchi)
    ]
