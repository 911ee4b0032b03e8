"""The one compound that a user means."""

import re

from rilib.model.errors import NotFoundError
from rilib.model.report import Row
from rilib.store.compounds import find_compounds, suggest_names
from rilib.store.db import Db


def one_compound(db: Db, text: str) -> Row:
    """By name, CAS, InChIKey or `#` and its number. A near miss is refused with suggestions, never taken."""
    number = re.fullmatch(r"#(\d{1,9})", text.strip())
    ids = [int(number[1])] if number else find_compounds(db, text)
    found = db.rows("SELECT * FROM compound WHERE id IN :ids AND NOT withdrawn ORDER BY id", ids=ids)
    exact = [compound for compound in found if compound["name"].casefold() == text.strip().casefold()]
    if len(exact or found) == 1:
        return (exact or found)[0]
    if found:
        listed = ", ".join(f'"#{compound["id"]}" ({compound["name"]})' for compound in found[:10])
        raise NotFoundError(f'"{text}" fits {len(found)} compounds. Give one of: {listed}.', code="ambiguous_compound")
    near = suggest_names(db, text)
    hint = f"Did you mean {'; '.join(near)}?" if near else "Try another name, its CAS number or its InChIKey."
    raise NotFoundError(f'The library has no compound "{text}". {hint}', code="unknown_compound")
