"""`lookup`: a table of the structures that PubChem proposes for the compounds that lack one.

It has two steps, so that the library is not held open while PubChem is asked: `questions_for`, and then `lookup`.
"""

import csv
import io
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from rilib import progress
from rilib.chemistry.names.isomers import enantiomer_descriptors, geometry_of
from rilib.chemistry.names.keys import lacks_locant
from rilib.chemistry.names.parsing import read_name
from rilib.chemistry.names.spelling import is_serial
from rilib.chemistry.structures.molecules import (
    Structure,
    mass_of,
    read_structure,
    with_geometry,
    without_centres,
    without_stereo,
)
from rilib.chemistry.structures.registry_numbers import parse_cas
from rilib.compounds.pubchem import BadRequest, Entry, PubChem
from rilib.formats.output import write_table
from rilib.formats.writers.entry import in_ascii
from rilib.model.errors import Finding, InputError, RilibError
from rilib.model.report import Report, Row
from rilib.model.wording import first_few
from rilib.store.compounds import Mention, identifiers_in_use, mentions_without_structure
from rilib.store.db import Db

_STRUCTURE_COLUMNS = ("inchi", "inchikey", "smiles", "formula")
_COLUMNS = ("compound", "cas", *_STRUCTURE_COLUMNS, "pubchem_cid", "note")
_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_MOST_TRIES = 3  # CAS numbers and names, for one compound
_MOST_LISTED = 5  # matches or CAS numbers, in a note
_STATES_CENTRES = re.compile(r"\d[a-c]?'*[RS][,)]")  # as (1R,2S)- does
_REMOVABLE = re.compile(r"(?:\w+ (?:TMS|TBDMS|MEOX) ?)+")  # the derivatives whose structure shows the parent's


class Question(NamedTuple):
    """A compound to ask about. Only `texts` leave the lab: what public sources call it, in the order of trying."""

    compound: str
    cas: str | None
    formula: str | None
    texts: list[str]
    of_derivatives: frozenset[str]  # the CAS numbers that stood beside a derivative, and may be its own


@dataclass(frozen=True)
class Questions:
    to_ask: list[Question]
    private: int  # compounds that only private sources have
    vague: int  # compounds whose public names fit no one structure
    owners: Mapping[str, str]  # the compound that has each InChIKey or CAS number already


def questions_for(db: Db) -> Questions:
    """The questions about the compounds in use that lack a structure."""
    mentions = defaultdict(list)
    for mention in mentions_without_structure(db):
        mentions[mention.compound_id].append(mention)
    public = [found for own in mentions.values() if (found := [each for each in own if each.public])]
    to_ask = [question for question in map(_question, public) if question.texts]
    return Questions(to_ask, len(mentions) - len(public), len(public) - len(to_ask), identifiers_in_use(db))


def _question(mentions: list[Mention]) -> Question:
    """Ask first for CAS numbers, which are less ambiguous, and then for names without their derivatives.

    A number is left out if it may be that of a derivative from whose structure the parent's cannot be told.
    """
    usable = [each for each in mentions if not each.derivative or _REMOVABLE.fullmatch(each.derivative)]
    numbers = [(number, each.derivative) for each in usable for number in parse_cas(each.cas or "").numbers]
    names = [read_name(each.name) for each in mentions]
    definite = [name.text for name in names if not is_serial(name.text) and not lacks_locant(name.key, name.text)]
    texts = list(dict.fromkeys([*(number for number, _ in numbers), *map(_spelt, definite)]))[:_MOST_TRIES]
    first, of_derivatives = mentions[0], frozenset(number for number, derivative in numbers if derivative)
    return Question(first.compound, first.compound_cas, first.compound_formula, texts, of_derivatives)


def _spelt(name: str) -> str:
    """Write a name in ASCII, as PubChem has its names. One in another script stays as it is."""
    spelt = in_ascii(name.replace("±", "+-"))
    return name if "U+" in spelt else spelt


def lookup(
    questions: Questions, output: Path, pubchem: PubChem, tell: Callable[[str], None], *, dry_run: bool = False
) -> Report:
    """Add a row to `output` for each compound that has none there yet. `tell` is called before anything is sent."""
    rows = _earlier_rows(output)
    done = {row["compound"] for row in rows}
    # A name that a spreadsheet would take for a formula was written with an apostrophe.
    left = [each for each in questions.to_ask if done.isdisjoint([each.compound, f"'{each.compound}"])]
    summary = {
        "to_ask" if dry_run else "asked": len(left),
        "answered_before": len(questions.to_ask) - len(left),
        "private": questions.private,
        "too_vague": questions.vague,
    }
    if dry_run:
        nothing = Finding("info", "dry_run", "This was a dry run: nothing was sent. The table has what would be.")
        return Report(summary, [{"compound": each.compound, "sends": each.texts} for each in left], [nothing])
    write_table(output, rows, columns=_COLUMNS)  # if it cannot be written, nothing need be sent
    if left:
        progress.pause()
        tell(
            f"The names and CAS numbers of {len(left):,} of your compounds will leave the lab, for {pubchem.host}. "
            "None that only a private source has is sent, and no retention index."
        )
    refused = {}
    for question in progress.each(left, "Asking PubChem"):
        progress.step(f"Asking about {question.compound}")
        proposed = {row[key]: row["compound"] for row in rows for key in ("inchikey", "cas") if row[key]}
        try:
            rows.append(dict.fromkeys(_COLUMNS) | _answer(question, pubchem, {**proposed, **questions.owners}))
        except BadRequest as cause:
            refused[question.compound] = cause
        write_table(output, rows, columns=_COLUMNS)
    if refused:
        message = (
            f"{pubchem.host} could not read the request about {first_few(refused)} ({next(iter(refused.values()))}). "
            f"All other answers are in {output.name}. Repeat the command to ask again, or give the structure yourself."
        )
        raise RilibError(message, code="lookup_interrupted")
    return Report(summary | _outcomes(rows) | {"output": str(output)}, rows)


def _earlier_rows(output: Path) -> list[Row]:
    """The rows that an interrupted look-up has left. Any other file is refused, so that it is not overwritten."""
    if output.suffix.lower() not in _DELIMITERS:
        raise InputError("Proposals are written as .csv or .tsv. End the name with one of these.", file=str(output))
    if not output.exists():
        return []
    try:
        text = output.read_bytes().decode("utf-8-sig")
        header, *lines = csv.reader(io.StringIO(text, newline=""), delimiter=_DELIMITERS[output.suffix.lower()])
        if tuple(header) == _COLUMNS:
            return [dict(zip(_COLUMNS, (cell or None for cell in line), strict=True)) for line in lines if line]
    except (OSError, ValueError, csv.Error):
        pass
    message = "This is not a table of proposals as rilib writes them, so it cannot be continued. Give another name."
    raise InputError(message, code="not_proposals", file=str(output))


def _answer(question: Question, pubchem: PubChem, owners: Mapping[str, str]) -> Row:
    """One compound's row. A doubtful match stands only in the note, so that importing the table passes over it."""
    answers = ((text, entries) for text in question.texts if (entries := pubchem.entries(text)))
    text, entries = next(answers, ("", []))
    if not entries:
        return {"compound": question.compound, "note": f"not found: {'; '.join(question.texts)}"}
    entry = entries[0]
    structure, change = _structure_meant(question, text, entry)
    doubt = f"has {len(entries)} matches" if len(entries) > 1 else _doubt(question, structure, owners)
    if doubt or not structure:
        matches = (f"CID {each.cid}, {each.title}, {each.formula}, {each.inchikey}" for each in entries)
        return {"compound": question.compound, "note": f'check: "{text}" {doubt}: {first_few(matches, _MOST_LISTED)}'}
    row = {"compound": question.compound, **{name: getattr(structure, name) for name in _STRUCTURE_COLUMNS}}
    note = f'"{text}" is PubChem\'s {entry.title or entry.cid}'
    if change:  # the record's CID and CAS numbers are not those of this structure
        return row | {"note": f"{note}, CID {entry.cid}, {change}"}
    numbers = [] if question.cas else pubchem.cas_numbers(entry.cid)
    cas = numbers[0] if len(numbers) == 1 and numbers[0] not in owners else None
    undecided = f"; CAS numbers to choose from: {first_few(numbers, _MOST_LISTED)}" if numbers and not cas else ""
    return row | {"cas": cas, "pubchem_cid": str(entry.cid), "note": note + undecided}


def _structure_meant(question: Question, text: str, entry: Entry) -> tuple[Structure | None, str | None]:
    """The compound's structure by the record that `text` led to, and in what it differs from the record's."""
    has_parts = "." in f"{entry.inchi} {entry.formula} {entry.smiles}"
    if has_parts or not entry.inchi or not (drawn := read_structure(entry.inchi)):
        return None, None
    if text in question.of_derivatives:
        meant, change = read_structure(entry.inchi, derivatised=True), "here without its derivative's groups"
    else:
        meant = drawn if parse_cas(text).numbers == [text] else _as_named(drawn, text, entry.title or "")
        change = "here with no other stereochemistry than the name states"
    return meant, change if meant and meant.inchikey != drawn.inchikey else None


def _as_named(structure: Structure, text: str, title: str) -> Structure:
    """Take off the stereochemistry that a name leaves open, since PubChem files a general name under one isomer.

    A trivial name such as oleic acid implies its isomer, if it is the record's own title. One with locants does not.
    """
    name = read_name(text)
    geometry = geometry_of(name.key)
    is_only_a_synonym = name.key != read_name(title).key and not _STATES_CENTRES.search(text)
    has_open_bond = "/b" in structure.inchi and re.search(r"\d", name.key)
    if geometry:
        structure = with_geometry(structure, geometry.upper()) or structure
    elif not structure.simple and (is_only_a_synonym or has_open_bond):
        return without_stereo(structure)
    is_open = structure.configuration in ("R", "S") and not enantiomer_descriptors(name.configuration)
    return without_centres(structure) if is_open else structure


def _doubt(question: Question, structure: Structure | None, owners: Mapping[str, str]) -> str | None:
    if not structure:
        return "is a mixture, a salt or without a structure"
    if question.formula and mass_of(question.formula) != mass_of(structure.formula):
        return f"does not have the library's formula, {question.formula}"
    if (owner := owners.get(structure.inchikey, question.compound)) != question.compound:
        return f"has the structure of {owner}, which may be the same compound or a stereoisomer"
    return None


def _outcomes(rows: list[Row]) -> dict[str, int]:
    """How many rows of the whole table are proposed, to be checked, and not found."""
    notes = Counter((row["note"] or "").partition(":")[0] for row in rows if not row["inchi"])
    return {"proposed": len(rows) - notes.total(), "to_check": notes["check"], "not_found": notes["not found"]}
