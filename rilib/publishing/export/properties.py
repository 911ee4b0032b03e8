"""The synonyms and free properties that curators have given, as further columns or keys of an export."""

import re
from collections import defaultdict

from rilib.formats.compound_table import PROPERTY_PREFIX
from rilib.store import statements
from rilib.store.db import Db
from rilib.store.exports import Table, compounds_of_analytes


def by_analyte(db: Db) -> dict[int, dict[str, str]]:
    """A property's key has a prefix, so that no reader takes it for a field of its own, such as the phase."""
    texts: dict[int, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for each in statements.every(db):
        if each.text and each.kind in ("synonym", "property"):
            key = "synonyms" if each.kind == "synonym" else PROPERTY_PREFIX + re.sub(r"\W+", "_", each.key).strip("_")
            texts[each.compound_id][key].append(each.text)
    return {
        analyte: {key: " ; ".join(values) for key, values in texts[compound].items()}
        for analyte, compound in compounds_of_analytes(db, texts).items()
    }


def with_properties(table: Table, stated: dict[int, dict[str, str]]) -> Table:
    """`stated` is by analyte. A library that has none exports no further column."""
    if not stated:
        return table
    keys, at = sorted({key for own in stated.values() for key in own}), table.columns.index("analyte_id")
    rows = ((*row, *map(stated.get(row[at], {}).get, keys)) for row in table.rows)
    return Table([*table.columns, *keys], rows)
