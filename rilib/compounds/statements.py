"""What a curator states about a compound, and where each of its names, identifiers and properties came from.

Text that is no name, CAS number or structure is refused before it becomes a statement.
"""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from rilib.chemistry.identity.deriving import Compound
from rilib.chemistry.identity.describing import STRUCTURE_FACTS, RulingRow
from rilib.chemistry.identity.labels import Label, TypedIdentity
from rilib.chemistry.names.parsing import read_name
from rilib.chemistry.names.spelling import is_identity
from rilib.chemistry.structures.registry_numbers import find_inchikey, parse_cas
from rilib.model.decisions import StatedStructure, Statement, Topic
from rilib.model.errors import InputError
from rilib.model.report import Report, Row
from rilib.store import compounds, labels
from rilib.store.db import Db

_LONGEST_NAME, _LONGEST_KEY, _LONGEST_VALUE = 500, 60, 2000  # characters
_IDENTIFIERS = ("name", "cas", "structure", "smiles", "inchi", "inchikey", "formula", "synonym", "synonyms")

_DICTIONARY = "the offline dictionary"
_CURATOR = "a curator"


def name_statement(text: str) -> Statement:
    return Statement("name", "", _name(text))


def synonym_statement(text: str) -> Statement:
    name = _name(text)
    if not is_identity(read_name(name).text):
        raise InputError(f'"{name}" could mean any compound, so it cannot be a synonym. Give a more exact name.')
    return Statement.synonym(name)


def cas_statement(text: str) -> Statement:
    numbers, faults = parse_cas(text)
    if faults or len(numbers) != 1:
        raise InputError(" ".join(faults) or f'"{text}" is not one CAS number. Give one, like 78-70-6.', code="bad_cas")
    return Statement("cas", "", numbers[0])


def structure_statement(
    smiles: str | None, inchi: str | None, inchikey: str | None = None, formula: str | None = None
) -> Statement:
    """State a structure from `smiles`, `inchi` or both. All that is given must be of one compound."""
    from rilib.chemistry.structures.molecules import inchikey_of, mass_of, read_structure

    texts = Label(0, TypedIdentity("", inchi=inchi, smiles=smiles), read_name("")).structures
    if not texts:
        message = f'"{smiles or inchi or ""}" does not show a structure. Give a SMILES or an InChI.'
        raise InputError(message, code="bad_structure")
    read = []
    for kind, text in texts.items():
        if len(text) > _LONGEST_VALUE or len(text.split()) != 1 or not (structure := read_structure(text)):
            raise InputError(f"The {kind} {text[:60]} cannot be read. Correct it.", code="bad_structure")
        read.append(structure)
    first, *others = read
    if any(other.inchikey != first.inchikey for other in others):
        message = f"The InChI and the SMILES differ ({first.inchikey} against {others[0].inchikey}). Give only one."
        raise InputError(message, code="bad_structure")
    if inchikey and find_inchikey(inchikey.upper()) not in {
        first.inchikey,
        *filter(None, map(inchikey_of, texts.values())),
    }:
        message = f"{inchikey} is not the key of this structure ({first.inchikey}). Correct one of them."
        raise InputError(message, code="bad_structure")
    if formula and mass_of(formula.replace(" ", "")) != mass_of(first.formula):
        message = f"The structure is {first.formula}, but the formula is given as {formula}. Correct one of them."
        raise InputError(message, code="bad_structure")
    stated = StatedStructure(
        first.inchi, first.inchikey, first.smiles, first.formula, first.exact_mass, [*first.skeletons], [*first.keys]
    )
    return Statement("structure", "", first.smiles, stated)


def property_statements(properties: Mapping[str, str]) -> list[Statement]:
    statements = []
    for name, value in properties.items():
        key, text = _property_name(name), _one_line(str(value))
        if not re.search(r"\w", key) or len(key) > _LONGEST_KEY:
            raise InputError(f'"{name[:80]}" cannot name a property. Give a word or a few, such as odour.')
        if property_key(name) in _IDENTIFIERS:
            raise InputError(f'"{name}" is not a free property. Set it as what it is, or give it another name.')
        if not text or len(text) > _LONGEST_VALUE:
            raise InputError(f'The property "{key}" needs a value, of at most {_LONGEST_VALUE:,} characters.')
        statements.append(Statement("property", key, text))
    return statements


def property_key(name: str) -> str:
    """A property's name as it is compared: without regard to case, spacing and underscores."""
    return _one_line(name.replace("_", " ")).lower()


def _property_name(name: str) -> str:
    """A property's name as it is stored. Case is kept where it can mean something, as in pH or °C, but not in Odour."""
    typed = _one_line(name.replace("_", " "))
    return typed.lower() if typed == typed.capitalize() else typed


def _name(text: str) -> str:
    name = _one_line(text)
    if not any(map(str.isalpha, name)) or len(name) > _LONGEST_NAME or find_inchikey(name) == name:
        raise InputError(f'"{name[:80]}" is not a name. Give one with letters, of at most {_LONGEST_NAME} characters.')
    if derivative := read_name(name).derivative:
        raise InputError(f'"{name}" names a derivative ({derivative}). Give the name of the compound alone.')
    return name


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).strip()


def properties(stated: Sequence[RulingRow]) -> dict[str, str]:
    return {each.key: each.text for each in stated if each.kind == "property" and each.text}


def structure_from(compound: Compound, stated: Sequence[RulingRow]) -> str | None:
    if not (compound.inchikey or compound.smiles):
        return None
    if any(each.kind == "structure" for each in stated):
        return _CURATOR
    return _DICTIONARY if compound.looked_up else "a source"


def origins(db: Db, compound: Compound) -> Report:
    """Where each of a compound's names, identifiers and properties came from. A removed one has no value."""
    stated = compounds.statements_about(db, compound.id)
    summary = {
        "compound_id": compound.id,
        **{name: getattr(compound, name) for name in ("name", "cas", *STRUCTURE_FACTS)},
        "synonyms": sorted(set(compounds.names_of(db, compound.id)) - {compound.name}),
        "properties": properties(stated),
    }
    return Report(summary, list(_origin_rows(db, compound, summary["synonyms"], stated)))


def _origin_rows(db: Db, compound: Compound, synonyms: Sequence[str], stated: Sequence[RulingRow]) -> Iterator[Row]:
    own = [label for label in labels.of_compounds(db, [compound.id]) if not label.withdrawn]
    sources = compounds.sources_of_labels(db, [label.id for label in own])
    decided = {(each.kind, each.key): each.decision_id for each in stated if each.text or each.kind != "name"}

    def row(field: str, value: object, topic: Topic, gives: Callable[[Label], bool], otherwise: str) -> Row:
        givers = {source for label in own if gives(label) for source in sources.get(label.id, [_CURATOR])}
        origin = _CURATOR if topic in decided else "; ".join(sorted(givers)) or otherwise
        return {"field": field, "value": value, "from": origin, "decision_id": decided.get(topic)}

    def has_name(text: str) -> Callable[[Label], bool]:
        return lambda label: text in (label.name.text, *map(str.strip, (label.typed.synonyms or "").splitlines()))

    def has_structure(label: Label) -> bool:
        facts = label.evidence.facts
        same = facts.get("smiles") == compound.smiles and facts.get("formula") == compound.formula
        return same and not compound.looked_up and bool(label.structures or label.inchikey or label.typed.formula)

    yield row("name", compound.name, ("name", ""), has_name(compound.name), "rilib's rules for names")
    if compound.cas or ("cas", "") in decided:
        yield row("cas", compound.cas, ("cas", ""), lambda label: compound.cas in label.evidence.cas, _DICTIONARY)
    for field in ("formula", "smiles", "inchi", "inchikey"):
        if (value := getattr(compound, field)) or (field == "smiles" and ("structure", "") in decided):
            yield row(field, value, ("structure", ""), has_structure, _DICTIONARY)
    for text in synonyms:
        yield row("synonym", text, ("synonym", text.casefold()), has_name(text), _DICTIONARY)
    for key, text in properties(stated).items():
        yield row(key, text, ("property", key), lambda _: False, _CURATOR)
