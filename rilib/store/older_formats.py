"""Reading a library of an older format as it is.

Each table that has changed since has a stand-in: a query that gives the old table today's columns. Every question put
to such a library starts with them, so nothing is written, and no other query needs to know of older formats.
"""

_NO_NUMBER = "CAST(NULL AS INTEGER)"
_NO_TEMPERATURE = "CAST(NULL AS FLOAT) AS temperature_c"
_UNKNOWN = "CAST(NULL AS BOOLEAN)"
_NEVER_MOVED = "SELECT *, method_id AS imported_method_id FROM {table}"
_SOURCE_OF_UNKNOWN = """SELECT CASE WHEN COUNT(l.source_id) = COUNT(*) THEN MIN(l.source_id) END
FROM analyte a JOIN label l ON l.analyte_id = a.id WHERE a.compound_id = compound.id"""

# By format: how each table is given the columns of the next format. `{table}` is the table as that format has it.
_STAND_INS: dict[str, dict[str, str]] = {
    "0001": {
        "import": f"SELECT *, {_NO_NUMBER} AS continues FROM {{table}}",
        "label": f"SELECT *, {_NO_NUMBER} AS compound_number, {_NO_NUMBER} AS analyte_number FROM {{table}}",
        "method": "SELECT *, phase_id AS imported_phase_id FROM {table}",
        **dict.fromkeys(["measurement", "run", "ladder"], _NEVER_MOVED),
        "consensus": f"SELECT *, {_NO_TEMPERATURE}, {_UNKNOWN} AS assumed FROM {{table}}",
        "candidate": f"SELECT *, {_NO_TEMPERATURE}, {_UNKNOWN} AS assumed, {_UNKNOWN} AS flagged FROM {{table}}",
        "source_value": f"SELECT *, {_NO_TEMPERATURE}, {_UNKNOWN} AS assumed FROM {{table}}",
        "source_effect": f"SELECT *, {_NO_TEMPERATURE} FROM {{table}}",
        "statement": "SELECT compound_id, kind, key, text, 0 AS decision_id FROM synonym WHERE FALSE",
        "method_value": "SELECT *, 0 AS method_id, 0 AS n_batches FROM source_value WHERE FALSE",
        "method_effect": "SELECT *, 0 AS method_id, bias AS shift, sd AS tolerance FROM source_effect WHERE FALSE",
    },
    "0002": {
        "library_record": "SELECT measurement_id, peaks AS fields FROM spectrum WHERE FALSE",
        "analyte": f"SELECT *, {_NO_NUMBER} AS peak_of FROM {{table}}",
        "compound": f"SELECT *, ({_SOURCE_OF_UNKNOWN}) AS source_id FROM {{table}}",
        **dict.fromkeys(["consensus", "candidate"], "SELECT *, FALSE AS disputed FROM {table}"),
        "run": "SELECT *, FALSE AS sample_stated, FALSE AS batch_stated FROM {table}",
        "ladder": "SELECT *, FALSE AS suspect FROM {table}",
        "flag_member": f"SELECT *, {_NO_NUMBER} AS side, FALSE AS held_back FROM {{table}}",
        "disputed_value": "SELECT *, 0 AS side FROM source_value WHERE FALSE",
        "measurement": f"SELECT *, {_NO_NUMBER} AS compiled_n, CAST(NULL AS FLOAT) AS compiled_sd FROM {{table}}",
    },
}


def preamble(revision: str, *, sqlite: bool) -> str:
    """The WITH clause for a format's queries; empty for the current format."""
    schema = "main." if sqlite else ""  # else SQLite takes the name for the stand-in itself
    queries: dict[str, str] = {}
    for stand_ins in (each for since, each in _STAND_INS.items() if since >= revision):
        for table, query in stand_ins.items():
            so_far = f"({queries[table]}) AS {table}" if table in queries else schema + table
            queries[table] = query.format(table=so_far)
    clauses = [f"{table} AS NOT MATERIALIZED ({query})" for table, query in queries.items()]
    return f"WITH {', '.join(clauses)} " if clauses else ""
