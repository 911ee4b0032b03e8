"""`compound` shows a compound, and sets its name, identifiers, synonyms and properties.

Each thing that a curator says of a compound is a `Statement`. It outranks what any source says.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.identity.describing import RulingRow
from rilib.chemistry.identity.labels import Label, TypedIdentity
from rilib.chemistry.names.parsing import read_name
from rilib.compounds import statements
from rilib.compounds.labelling import add_evidence
from rilib.compounds.refresh import refresh_identities
from rilib.compounds.statements import origins
from rilib.curation.lab_settings import property_spellings
from rilib.model.decisions import Description, DescriptionEntry, Statement, Topic
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command, parameter
from rilib.model.options import as_list
from rilib.model.report import Report
from rilib.model.requests import CompoundRequest
from rilib.model.wording import first_few
from rilib.store import decisions, labels, records
from rilib.store.compounds import (
    all_statements,
    identifiers_in_use,
    labels_in_force,
    mere_synonyms_of,
    names_of,
    one_compound,
    statements_about,
    whole_compound,
    with_search_keys,
)
from rilib.store.db import Db

_WORDS = {"name": "name", "cas": "CAS number", "structure": "structure", "synonym": "synonym"}
_IF_ONE = advice(" If they are one compound, use ", command("merge"), ".")


class CompoundEdit(NamedTuple):
    """The statements to be made about one compound and, if they come from a table, their place in it."""

    compound: Compound
    statements: Sequence[Statement]
    new_labels: Sequence[int] = ()  # that the table has brought into the library
    file: str | None = None
    line: int | None = None


def compound(db: Db, request: CompoundRequest) -> Report:
    """Make the changes asked for, if any. Then list each name, identifier and property with its origin."""
    if not request.changes_anything:
        return origins(db, one_compound(db, request.compound))
    found = whole_compound(db, request.compound)
    label = labels.standing_for(db, found.id)
    edits = only_changes(db, [CompoundEdit(found, _stated(db, found, request))])
    if not edits:
        return replace(origins(db, found), findings=[Finding("info", "unchanged", "It is so already.")])
    description = in_words([(found.name, edits[0].statements)])
    decision_id, findings = describe(db, edits, description, request.reason)
    report = origins(db, records.numbered(db, Compound, *labels.compounds_named_by(db, [label])))
    return Report(report.summary | {"decision_id": decision_id, "decided": description}, report.rows, findings)


def in_words(described: Sequence[tuple[str, Sequence[Statement]]]) -> str:
    """Word a decision for the log, from each compound's name and the statements about it."""
    if len(described) != 1:
        return f"Described {len(described):,} compounds: {first_few(name for name, _ in described)}".removesuffix(": ")
    ((name, stated),) = described
    return f"Described {name}: {changes_in_words(stated)}".removesuffix(": ")


def changes_in_words(stated: Sequence[Statement]) -> str:
    def words(each: Statement) -> str:
        what = _WORDS.get(each.kind, each.key)
        if each.text:
            return f"{what} {each.text}"
        return f"synonym {each.key} removed" if each.kind == "synonym" else f"{what} removed"

    return "; ".join(map(words, stated))


def only_changes(db: Db, edits: Sequence[CompoundEdit]) -> list[CompoundEdit]:
    """Drop the statements that are in force already.

    When a curator's name is replaced by another, it stays as a synonym if values came under it. A property that the
    library knows keeps the spelling that it has.
    """
    in_force = {(each.compound_id, each.kind, each.key): each.text for each in all_statements(db)}
    spellings, changes = property_spellings(db), []
    for edit in edits:
        number = edit.compound.id
        stated = [
            replace(each, key=spellings.setdefault(each.key.lower(), each.key)) if each.kind == "property" else each
            for each in edit.statements
        ]
        new = {each.topic: each for each in stated if in_force.get((number, *each.topic), "") != each.text}
        if ("name", "") in new and (was := in_force.get((number, "name", ""))):
            in_use = {label.name.key for label in labels.of_compounds(db, [number]) if not label.withdrawn}
            if read_name(was).key in in_use and len(in_use) > 1:
                new.setdefault(Statement.synonym(was).topic, Statement.synonym(was))
        if new or edit.new_labels:
            changes.append(edit._replace(statements=list(new.values())))
    return changes


def describe(db: Db, edits: Sequence[CompoundEdit], description: str, reason: str) -> tuple[int, list[Finding]]:
    """Record all the edits as one decision. Returns its id, and what the curator should look at."""
    refuse_faults([*_taken_identifiers(db, edits), *_taken_names(db, edits)])
    before = labels_in_force(db)
    standing = {each.compound_id: each.label_id for each in reversed(before)}
    entries = [DescriptionEntry(standing[each.compound.id], each.statements, each.new_labels) for each in edits]
    compounds = {each.id: each for each in records.every(db, Compound)}
    decision_id = decisions.record(db, Description(entries), description, reason)
    findings = refresh_identities(db, [entry.label for entry in entries])
    now = {each.label_id: each for each in labels_in_force(db)}
    pools = defaultdict(set)
    for each in before:
        pools[now[each.label_id].pool_id].add(each.pool_id)
    for edit, entry in zip(edits, entries, strict=True):
        for other in pools[now[entry.label].pool_id] - {edit.compound.pool_id}:
            message = f"A source gives that name or identifier to {compounds[other].name}." + _IF_ONE
            raise InputError(message, code="taken", file=edit.file, line=edit.line)
    described = records.by_id(db, Compound, [now[entry.label].compound_id for entry in entries])
    results = [described[now[entry.label].compound_id] for entry in entries]
    return decision_id, [*findings, *_dropped_cas_numbers(edits, results), *_dictionary_warnings(edits, results)]


def refuse_faults(faults: Sequence[Finding]) -> None:
    """Raise one error that lists all the faults, if there are any."""
    if len(faults) == 1:
        raise InputError(faults[0].message, code=faults[0].code, file=faults[0].file, line=faults[0].line)
    if faults:
        message = f"Nothing was changed, because of these {len(faults):,} faults. Correct them."
        raise InputError(message, code="bad_rows", file=faults[0].file, findings=faults)


def contradictions(identities: Sequence[TypedIdentity]) -> list[str | None]:
    """Say for each identity how its name and identifiers contradict each other, as an import would; or None."""
    weighed = [Label(0, each, read_name(each.name)) for each in identities]
    add_evidence(weighed)
    return [label.evidence.conflict for label in weighed]


def _stated(db: Db, found: Compound, request: CompoundRequest) -> list[Statement]:
    stated = [*map(statements.synonym_statement, as_list(request.synonyms))]
    stated += statements.property_statements(request.properties or {})
    if request.smiles is not None or request.inchi is not None:
        stated.insert(0, statements.structure_statement(request.smiles, request.inchi))
    if request.cas is not None:
        stated.insert(0, statements.cas_statement(request.cas))
    if request.name is not None:
        stated.insert(0, statements.name_statement(request.name))
    in_force = statements_about(db, found.id)
    for text in as_list(request.remove):
        kind, key = topic = _to_remove(db, found, in_force, text)
        if any(each.text and (each.kind, each.key.lower()) == (kind, key.lower()) for each in stated):
            raise InputError(f'"{text}" is both set and removed. Do one or the other.')
        stated.append(Statement(*topic, None))
    return stated


def _to_remove(db: Db, found: Compound, in_force: Sequence[RulingRow], text: str) -> Topic:
    """Find out what `--remove` means by this text: an identifier, the curator's name, a property or a synonym."""
    key, folded = statements.property_key(text), text.strip().casefold()
    stated = {(each.kind, each.key) for each in in_force if each.text}
    if key in ("structure", "smiles", "inchi", "inchikey"):
        return "structure", ""
    if key == "cas":
        return "cas", ""
    if key == "name" and ("name", "") in stated:
        return "name", ""
    if spelled := [each for kind, each in stated if kind == "property" and each.lower() == key]:
        return "property", spelled[0]
    if ("synonym", folded) in stated or folded in map(str.casefold, mere_synonyms_of(db, found.id)):
        return "synonym", folded
    if folded in map(str.casefold, names_of(db, found.id)):
        message = f'"{text}" is a name that {found.name} goes by, not a synonym that was added.'
        raise InputError(message + advice(" If it is another compound, use ", command("split"), "."))
    own = "".join(
        f", {each.key or each.kind}" for each in in_force if each.text and each.kind not in ("cas", "structure")
    )
    raise InputError(f'{found.name} has no "{text}" to remove. Give one of: cas, structure{own}.')


def _taken_identifiers(db: Db, edits: Sequence[CompoundEdit]) -> Iterator[Finding]:
    """Find the identifiers that another compound has. One that is given up in the same decision is free."""
    owners = identifiers_in_use(db)
    claims = [(edit, each) for edit in edits for each in edit.statements if each.kind in ("cas", "structure")]
    for edit, statement in claims:
        owners.pop((edit.compound.cas if statement.kind == "cas" else edit.compound.inchikey) or "", None)
    for edit, statement in claims:
        if identifier := statement.structure.inchikey if statement.structure else statement.text:
            if identifier in owners:
                message = f"{identifier} belongs to {owners[identifier]}, and two compounds cannot share it."
                remedy = _IF_ONE + " Otherwise correct or remove it there first."
                yield Finding("error", "taken", message + remedy, edit.file, edit.line)
            owners.setdefault(identifier, edit.compound.name)


def _taken_names(db: Db, edits: Sequence[CompoundEdit]) -> Iterator[Finding]:
    """Find the names that another compound has. A name that two enantiomers share is free to both."""
    claimed: dict[tuple[str, str], Compound] = {}
    for edit in edits:
        own = edit.compound
        for text in (each.text for each in edit.statements if each.kind in ("name", "synonym") and each.text):
            name = read_name(text)
            having = records.by_id(db, Compound, with_search_keys(db, [name.key]))
            rivals = [
                each
                for each in having.values()
                if each.id != own.id and (own.id not in having or each.name.casefold() == text.casefold())
            ]
            first = claimed.setdefault((name.key, name.configuration), own)
            if rivals := rivals or [each for each in [first] if each.id != own.id]:
                message = f'"{text}" names another compound already: {rivals[0].name} (#{rivals[0].id}).'
                yield Finding("error", "taken", message + _IF_ONE, edit.file, edit.line)


def _dropped_cas_numbers(edits: Sequence[CompoundEdit], results: Sequence[Compound]) -> Iterator[Finding]:
    """Warn where a new structure has removed a CAS number that was only looked up for the old one."""
    for edit, result in zip(edits, results, strict=True):
        if (cas := edit.compound.cas) and not result.cas and all(each.kind != "cas" for each in edit.statements):
            message = f"{result.name} has lost the CAS number {cas}, which was looked up for its old structure."
            remedy = advice(" If it is still right, give it with ", parameter("cas", cas), ".")
            yield Finding("warning", "cas_dropped", message + remedy, edit.file, edit.line)


def _dictionary_warnings(edits: Sequence[CompoundEdit], results: Sequence[Compound]) -> Iterator[Finding]:
    """Warn where the dictionary disagrees with the result. The curator's word stands all the same."""
    changed = [
        (edit, result)
        for edit, result in zip(edits, results, strict=True)
        if any(each.text and each.kind in ("name", "cas", "structure") for each in edit.statements)
    ]
    found = contradictions([TypedIdentity(each.name, cas=each.cas, smiles=each.smiles) for _, each in changed])
    for (edit, result), doubt in zip(changed, found, strict=True):
        if doubt:
            message = f"{result.name}: {doubt}. Your word stands, but check its name, CAS number and structure."
            yield Finding("warning", "dictionary_differs", message, edit.file, edit.line)
