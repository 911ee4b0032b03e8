"""Finding a compound by name, CAS number or InChIKey."""

import re

from rilib.chemistry.identity.compounds import Compound
from rilib.chemistry.names.reading import INCHIKEY, read_name, well_known_cas
from rilib.chemistry.structures.cas import parse_cas
from rilib.model.errors import NotFoundError
from rilib.model.report import Row
from rilib.store import records
from rilib.store.db import Db

_LIKENESS = 70  # of 100
_MATCHES = """
SELECT c.id, c.name, c.pool_id, s.text, s.kind,
       EXISTS (SELECT 1 FROM analyte a JOIN label l ON l.analyte_id = a.id
               WHERE a.compound_id = c.id AND l.conflict IS NULL) AS sound
FROM synonym s JOIN compound c ON c.id = s.compound_id WHERE s.key = :key
"""


def one_compound(db: Db, text: str) -> Compound:
    """By name, CAS, InChIKey or `#` and its number. A near miss is refused with suggestions, never taken."""
    number = re.fullmatch(r"#(\d{1,9})", text.strip())
    ids = [int(number[1])] if number else find_compounds(db, text)
    found = [compound for compound in records.by_id(db, Compound, ids).values() if not compound.withdrawn]
    exact = [compound for compound in found if compound.name.casefold() == text.strip().casefold()]
    if len(exact or found) == 1:
        return (exact or found)[0]
    if found:
        listed = ", ".join(f'"#{compound.id}" ({compound.name})' for compound in found[:10])
        raise NotFoundError(f'"{text}" fits {len(found)} compounds. Give one of: {listed}.', code="ambiguous_compound")
    near = suggest_names(db, text)
    hint = f"Did you mean {'; '.join(near)}?" if near else "Try another name, its CAS number or its InChIKey."
    raise NotFoundError(f'The library has no compound "{text}". {hint}', code="unknown_compound")


def find_compounds(db: Db, text: str) -> list[int]:
    """The compounds that the text names, best first. Of two enantiomers, only the one that fits best is given."""
    name = read_name(text)
    matches = _by_identifier(db, text) or db.rows(_MATCHES, key=name.key)
    matches = [row for row in matches if row["kind"] != "synonym"] or matches

    def rank(row: Row) -> tuple[bool, bool, bool, int]:
        same_configuration = set(read_name(row["name"]).configuration) & set(name.configuration)
        return not row["sound"], not same_configuration, row["id"] != row["pool_id"], row["id"]

    best: dict[int, int] = {}
    for row in sorted(matches, key=rank):
        best.setdefault(row["pool_id"], row["id"])
    return list(best.values())


def suggest_names(db: Db, text: str) -> list[str]:
    """Up to five compounds with a name that is like the text or holds it, the closest first."""
    from rapidfuzz import fuzz, process

    key = read_name(text).key
    keys = db.column("SELECT DISTINCT key FROM synonym WHERE kind = 'name' OR kind = 'synonym'")
    near = [each for each, _, _ in process.extract(key, keys, scorer=fuzz.ratio, limit=10, score_cutoff=_LIKENESS)]
    if len(key) > 3:
        near += sorted((each for each in keys if key in each), key=lambda each: (len(each), each))[:10]
    sql = """SELECT s.key, s.kind, p.name FROM synonym s JOIN compound c ON c.id = s.compound_id
             JOIN compound p ON p.id = c.pool_id WHERE s.key IN :keys"""
    ranked = sorted(db.execute(sql, keys=near), key=lambda row: (near.index(row[0]), row[1], len(row[2]), row[2]))
    return list(dict.fromkeys(name for *_, name in ranked))[:5]


def _by_identifier(db: Db, text: str) -> list[Row]:
    """Failing the very InChIKey, one without stereo finds every stereoisomer, and a full one finds the flat form."""
    upper = text.strip().upper()
    if found := INCHIKEY.search(f"{upper}-UHFFFAOYSA-N" if len(upper) == 14 else upper):
        rows, flat = db.rows(_MATCHES, key=found[0][:14]), f"{found[0][:14]}-UHFFFAOYSA-N"
        exact = [row for row in rows if row["text"] == found[0]]
        return exact or [row for row in rows if flat in (row["text"], found[0])]
    numbers, faults = parse_cas(text)
    if len(numbers) != 1 or faults:
        return []
    return db.rows(_MATCHES, key=numbers[0]) or db.rows(_MATCHES, key=well_known_cas().get(numbers[0]))
