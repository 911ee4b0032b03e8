"""Reading a library of an older format as it is.

Each table that has changed since has a stand-in: a query that gives the old table today's columns. Every question put
to such a library starts with them, so nothing is written, and no other query needs to know of older formats.
"""

_NO_NUMBER = "CAST(NULL AS INTEGER)"

# `{table}` is the table as it is stored.
_STAND_INS = {
    "0001": {
        "import": f"SELECT *, {_NO_NUMBER} AS continues FROM {{table}}",
        "label": f"SELECT *, {_NO_NUMBER} AS compound_number, {_NO_NUMBER} AS analyte_number FROM {{table}}",
        "method": "SELECT *, phase_id AS imported_phase_id FROM {table}",
    },
}


def preamble(revision: str, *, sqlite: bool) -> str:
    """The WITH clause for a format's queries; empty for the current format."""
    schema = "main." if sqlite else ""  # else SQLite takes the name for the stand-in itself
    clauses = [
        f"{table} AS NOT MATERIALIZED ({query.format(table=schema + table)})"
        for table, query in _STAND_INS.get(revision, {}).items()
    ]
    return f"WITH {', '.join(clauses)} " if clauses else ""
