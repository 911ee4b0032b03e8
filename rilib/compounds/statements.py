"""From what a curator types about a compound to statements. What is no name, number or structure is refused."""

import re
from collections.abc import Mapping

from rilib.chemistry.identity.labels import Label, TypedIdentity
from rilib.chemistry.names.parsing import read_name
from rilib.chemistry.names.spelling import is_identity
from rilib.chemistry.structures.registry_numbers import find_inchikey, parse_cas
from rilib.model.decisions import StatedStructure, Statement
from rilib.model.errors import InputError

_LONGEST_NAME, _LONGEST_KEY, _LONGEST_VALUE = 500, 60, 2000  # characters
_IDENTIFIERS = ("name", "cas", "structure", "smiles", "inchi", "inchikey", "formula", "synonym", "synonyms")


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
    """At least one of `smiles` and `inchi` is given. All that are given must be of one compound."""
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
        key, text = property_key(name), _one_line(str(value))
        if not re.search(r"\w", key) or len(key) > _LONGEST_KEY:
            raise InputError(f'"{name[:80]}" cannot name a property. Give a word or a few, such as odour.')
        if key in _IDENTIFIERS:
            raise InputError(f'"{name}" is not a free property. Set it as what it is, or give it another name.')
        if not text or len(text) > _LONGEST_VALUE:
            raise InputError(f'The property "{key}" needs a value, of at most {_LONGEST_VALUE:,} characters.')
        statements.append(Statement("property", key, text))
    return statements


def property_key(name: str) -> str:
    """Case, spacing and underscores do not make another property."""
    return _one_line(name.replace("_", " ")).lower()


def _name(text: str) -> str:
    name = _one_line(text)
    if not any(map(str.isalpha, name)) or len(name) > _LONGEST_NAME or find_inchikey(name) == name:
        raise InputError(f'"{name[:80]}" is not a name. Give one with letters, of at most {_LONGEST_NAME} characters.')
    if derivative := read_name(name).derivative:
        raise InputError(f'"{name}" names a derivative ({derivative}). Give the name of the compound alone.')
    return name


def _one_line(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text).strip()
