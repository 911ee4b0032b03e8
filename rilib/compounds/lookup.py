"""`lookup`: a table of the structures that PubChem proposes for the compounds that lack one.

It has two steps, so that the library is not held open while PubChem is asked: `questions_for`, and then `lookup`.
"""

import csv
import io
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from rilib import progress
from rilib.chemistry.names.keys import lacks_locant
from rilib.chemistry.names.parsing import read_name
from rilib.chemistry.names.spelling import GREEK, is_serial
from rilib.chemistry.structures.registry_numbers import parse_cas
from rilib.compounds.pubchem import Entry, PubChem
from rilib.formats.output import write_table
from rilib.model.errors import Finding, InputError
from rilib.model.report import Report, Row
from rilib.model.wording import first_few
from rilib.store.compounds import Mention, identifiers_in_use, mentions_without_structure
from rilib.store.db import Db

_COLUMNS = ("compound", "cas", "inchi", "inchikey", "smiles", "formula", "pubchem_cid", "note")
_DELIMITERS = {".csv": ",", ".tsv": "\t"}
_MOST_TRIES = 3  # CAS numbers and names, for one compound
_MOST_LISTED = 5  # matches or CAS numbers, in a note
_IN_ASCII = str.maketrans({letter: word for word, letter in GREEK.items()} | {"±": "+-"})  # as PubChem has its names


class Question(NamedTuple):
    """A compound to ask about. Only `texts` leave the lab: what public sources call it, in the order of trying."""

    compound: str
    cas: str | None
    formula: str | None
    texts: list[str]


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
    questions = [Question(own[0].compound, own[0].compound_cas, own[0].compound_formula, _texts(own)) for own in public]
    to_ask = [question for question in questions if question.texts]
    return Questions(to_ask, len(mentions) - len(public), len(public) - len(to_ask), identifiers_in_use(db))


def _texts(mentions: list[Mention]) -> list[str]:
    """What to ask for: first CAS numbers, which are less ambiguous, and then names without their derivatives."""
    numbers = [number for each in mentions for number in parse_cas(each.cas or "").numbers]
    names = [read_name(each.name) for each in mentions]
    definite = [name.text for name in names if not is_serial(name.text) and not lacks_locant(name.key, name.text)]
    return list(dict.fromkeys([*numbers, *(text.translate(_IN_ASCII) for text in definite)]))[:_MOST_TRIES]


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
        tell(
            f"The names and CAS numbers of {len(left):,} of your compounds will leave the lab, for {pubchem.host}. "
            "None that only a private source has is sent, and no retention index."
        )
    for number, question in enumerate(left, 1):
        progress.step(f"Asking PubChem about {question.compound} ({number:,} of {len(left):,})")
        proposed = {row[key]: row["compound"] for row in rows for key in ("inchikey", "cas") if row[key]}
        rows.append(dict.fromkeys(_COLUMNS) | _answer(question, pubchem, {**proposed, **questions.owners}))
        write_table(output, rows, columns=_COLUMNS)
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
    if doubt := _doubt(question, entries, owners):
        matches = (f"CID {each.cid}, {each.title}, {each.formula}, {each.inchikey}" for each in entries)
        return {"compound": question.compound, "note": f'check: "{text}" {doubt}: {first_few(matches, _MOST_LISTED)}'}
    entry = entries[0]
    numbers = [] if question.cas else pubchem.cas_numbers(entry.cid)
    cas = numbers[0] if len(numbers) == 1 and numbers[0] not in owners else None
    undecided = f"; CAS numbers to choose from: {first_few(numbers, _MOST_LISTED)}" if numbers and not cas else ""
    return {
        "compound": question.compound,
        "cas": cas,
        **{name: getattr(entry, name) for name in ("inchi", "inchikey", "smiles", "formula")},
        "pubchem_cid": str(entry.cid),
        "note": f'"{text}" is PubChem\'s {entry.title or entry.cid}{undecided}',
    }


def _doubt(question: Question, entries: list[Entry], owners: Mapping[str, str]) -> str | None:
    from rilib.chemistry.structures.molecules import mass_of

    entry = entries[0]
    if len(entries) > 1:
        return f"has {len(entries)} matches"
    if not entry.inchi or "." in (entry.formula or "") + (entry.smiles or ""):
        return "is a mixture, a salt or without a structure"
    if question.formula and mass_of(question.formula) != mass_of(entry.formula or ""):
        return f"does not have the library's formula, {question.formula}"
    if (owner := owners.get(entry.inchikey or "", question.compound)) != question.compound:
        return f"has the structure of {owner}, which may be the same compound or a stereoisomer"
    return None


def _outcomes(rows: list[Row]) -> dict[str, int]:
    """How many rows of the whole table are proposed, to be checked, and not found."""
    notes = Counter((row["note"] or "").partition(":")[0] for row in rows if not row["inchi"])
    return {"proposed": len(rows) - notes.total(), "to_check": notes["check"], "not_found": notes["not found"]}
