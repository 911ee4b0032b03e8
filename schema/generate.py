"""Write schema/schema.sql, datasette-metadata.json and docs/data-dictionary.md from the models' descriptions.

Run `python schema/generate.py` after changing a table or the list of phases.
"""

import inspect
import json
import sqlite3
from collections import defaultdict
from contextlib import closing
from pathlib import Path
from typing import Any

from sqlalchemy import Column
from sqlalchemy.dialects import sqlite
from sqlalchemy.schema import CreateIndex, CreateTable

from rilib.chemistry.phases.catalogue import phase_key
from rilib.chemistry.shipped import shipped_rows
from rilib.store.exports import VIEWS
from rilib.store.tables import metadata
from rilib.store.tables.base import Table

MODELS = {str(model.__tablename__): model for model in Table.__subclasses__()}
UNITS = {"_ml_min": "mL/min", "_min": "min", "_s": "s", "_m": "m", "_mm": "mm", "_um": "um", "exact_mass": "Da"}
FACETS = {
    "candidate": ["phase_family", "scale", "regime", "grade"],
    "consensus": ["phase_family", "grade"],
    "retention_indices": ["phase_family", "grade"],
    "measurement": ["status"],
    "source": ["kind"],
    "phase": ["family"],
    "flag": ["rule", "status"],
    "decision": ["action"],
}
LABELS = {"import": "file_name", "run": "sample", "decision": "description", "flag": "rule"}  # otherwise: name
# For each view: what it is, the tables whose columns it shows, and the columns that it has renamed.
ABOUT_VIEWS = {
    "retention_indices": (
        "The library: a consensus and its statistics for each analyte, phase family, scale and regime.",
        ["candidate", "consensus", "analyte", "compound", "phase"],
        {},
    ),
    "measured_values": (
        "Every value behind the library, with its origin spelled out.",
        ["measurement", "candidate", "analyte", "run"],
        {
            "measurement_id": "measurement.id",
            "source": "source.name",
            "phase": "phase.name",
            "name_as_typed": "label.name",
            "method": "method.name",
            "run": "run.sample",
            "ladder": "ladder.name",
            "ri_formula": "run.formula",
            "file": "import.file_name",
        },
    ),
}
SEARCH = """\
WITH shipped (family, spellings) AS (VALUES
{shipped}
), asked AS (
  SELECT CAST(replace(:ri, ',', '.') AS REAL) AS ri, CAST(replace(NULLIF(:window, ''), ',', '.') AS REAL) AS width,
         {typed} AS phase,
         COALESCE(NULLIF(:scale, ''), 'alkane') AS scale, COALESCE(NULLIF(lower(:regime), ''), 'programmed') AS regime
), shelf AS (
  SELECT asked.*, COALESCE(
    (SELECT family FROM phase WHERE asked.phase IN ({name}, {family})),
    (SELECT family FROM shipped WHERE instr(spellings, '|' || asked.phase || '|'))
  ) AS family FROM asked
), reach AS (
  SELECT s.*, (SELECT MAX(tolerance) FROM candidate
               WHERE phase_family = s.family AND scale = s.scale AND regime = s.regime) AS widest
  FROM shelf s
)
SELECT * FROM (
  SELECT c.name || iif({disputed}, ' (disputed: see the table disputed_value)', '') AS name,
         iif({disputed}, NULL, c.ri) AS ri, iif({disputed}, NULL, c.tolerance) AS tolerance,
         iif({disputed}, NULL, round(s.ri - c.ri, 2)) AS delta, c.n, c.n_sources, c.grade, c.phase_family,
         c.scale, c.regime, {temperature} AS temperature_c,
         c.cas, c.formula, c.analyte_id
  FROM reach s CROSS JOIN candidate c
  WHERE c.phase_family = s.family AND c.scale = s.scale AND c.regime = s.regime
    AND c.ri BETWEEN s.ri - COALESCE(s.width, s.widest) - 1 AND s.ri + COALESCE(s.width, s.widest) + 1
    AND abs(s.ri - c.ri) <= COALESCE(s.width, c.tolerance) + 1e-9
  UNION ALL
  SELECT DISTINCT 'No values on the phase, scale and regime asked for. The library has:', NULL, NULL, NULL, NULL,
         NULL, NULL, c.phase_family, c.scale, c.regime, {temperature},
         NULL, NULL, NULL
  FROM reach s CROSS JOIN candidate c WHERE s.widest IS NULL AND s.phase <> ''
) ORDER BY delta IS NULL, abs(delta), name"""
# A preview may show a library of format 0001, whose candidates have no temperature. SQLite then takes the outer NULL.
TEMPERATURE = "(SELECT (SELECT temperature_c FROM candidate WHERE rowid = c.rowid) FROM (SELECT NULL AS temperature_c))"
DISPUTED = TEMPERATURE.replace("temperature_c", "disputed")  # likewise, before format 0003


def generated() -> dict[str, str]:
    """The text of each file, by its path in the project."""
    return {
        "schema/schema.sql": schema_sql(),
        # In ASCII, because Datasette reads it in the system's code page.
        "datasette-metadata.json": json.dumps(datasette(), indent=2) + "\n",
        "docs/data-dictionary.md": data_dictionary(),
    }


def schema_sql() -> str:
    made: list[CreateTable | CreateIndex] = []
    for table in metadata.sorted_tables:
        made += [CreateTable(table), *map(CreateIndex, sorted(table.indexes, key=lambda index: str(index.name)))]
    compiled = (str(each.compile(dialect=sqlite.dialect())).strip() for each in made)
    statements = ["\n".join(line.rstrip() for line in text.splitlines()) for text in compiled]
    heading = "-- The library's tables, as SQLite has them. Generated by schema/generate.py; do not edit.\n"
    return heading + "".join(f"\n{statement.expandtabs(4)};\n" for statement in statements)


def datasette() -> dict[str, Any]:
    search = {
        "title": "Search by retention index",
        "description": (
            "Give an RI and a phase: a trade name such as DB-5ms, or a family such as wax. Without a window, each "
            "candidate's own tolerance counts. Without a scale and regime, they are alkane and programmed. "
            "The nearest come first; delta is your RI minus the library's."
        ),
        "sql": search_sql(),
        "params": ["ri", "phase", "window", "scale", "regime"],
        "hide_sql": True,
    }
    tables = {name: _table_metadata(name, about, columns) for name, (about, columns) in descriptions().items()}
    return {
        "title": "Retention index library",
        "description": "Gas-chromatography retention indices, with their origin, consensus values and tolerances.",
        "databases": {
            "rilib": {"queries": {"search": search}, "tables": tables | {"alembic_version": {"hidden": True}}}
        },
    }


def search_sql() -> str:
    """Stock Datasette cannot call rilib, so the query carries the shipped trade names with it."""
    spellings = defaultdict(set)
    for row in (*shipped_rows("phases/families.csv"), *shipped_rows("phases/phases.csv")):
        for text in filter(None, [row.get("name", row["family"]), *row["spellings"].split("|")]):
            spellings[row["family"]].add(phase_key(text).replace(".", "").replace(" ", ""))
    shipped = ",\n".join(f"  ('{family}', '|{'|'.join(sorted(keys))}|')" for family, keys in spellings.items())
    return SEARCH.format(
        shipped=shipped,
        temperature=TEMPERATURE,
        disputed=DISPUTED,
        typed=_key(":phase"),
        name=_key("name"),
        family=_key("family"),
    )


def data_dictionary() -> str:
    lines = [
        "# Data dictionary",
        "",
        "Every table and column of a library. A missing value is NULL, never 0 or -1. The two views are in releases;",
        "they are also the columns that `rilib export` writes to a table. Generated by `python schema/generate.py`.",
    ]
    for name, (about, columns) in descriptions().items():
        lines += ["", f"## {name}{' (view)' * (name in VIEWS)}", "", about, ""]
        if name in VIEWS:
            lines += ["| column | meaning |", "|---|---|", *(f"| `{key}` | {text} |" for key, text in columns.items())]
        else:
            lines += ["| column | type | meaning |", "|---|---|---|"]
            lines += [f"| `{c.name}` | {_type(c)} | {columns[c.name]} |" for c in metadata.tables[name].columns]
    return "\n".join(lines) + "\n"


def descriptions() -> dict[str, tuple[str, dict[str, str]]]:
    """For each view and table: what it holds, and what each column means."""
    tables = {
        name: (
            " ".join(inspect.cleandoc(model.__doc__ or "").split()),
            {key: field.description or "" for key, field in model.model_fields.items()},
        )
        for name, model in sorted(MODELS.items())
    }
    views = {}
    with closing(sqlite3.connect(":memory:")) as empty:
        empty.executescript(schema_sql())
        for name, (about, shown, renamed) in ABOUT_VIEWS.items():
            meanings = {key: text for table in reversed(shown) for key, text in tables[table][1].items()}
            for key, origin in renamed.items():
                table, column = origin.split(".")
                meanings[key] = tables[table][1][column]
            views[name] = (about, {key: meanings[key] for key, *_ in empty.execute(VIEWS[name]).description})
    return views | tables


def _table_metadata(name: str, about: str, columns: dict[str, str]) -> dict[str, Any]:
    units = {key: next((unit for end, unit in UNITS.items() if key.endswith(end)), None) for key in columns}
    said = {
        "title": name.replace("_", " ").capitalize(),
        "description": about,
        "label_column": LABELS.get(name),
        "facets": FACETS.get(name),
        "units": {key: unit for key, unit in units.items() if unit},
        "columns": columns,
    }
    return {key: value for key, value in said.items() if value}


def _key(text: str) -> str:
    """SQL for a phase's name without case, spaces, dashes or trade marks."""
    sql = f"lower({text})"
    for mark in ("(r)", "(tm)", *" -‐‑–_./®™"):
        sql = f"replace({sql}, '{mark}', '')"
    return sql


def _type(column: Column[Any]) -> str:
    words = [{"VARCHAR": "text", "FLOAT": "number"}.get(str(column.type), str(column.type).lower())]
    words += ["key"] * column.primary_key + ["optional"] * bool(column.nullable)
    return ", ".join(words + [f"a `{key.column.table.name}`" for key in column.foreign_keys])


if __name__ == "__main__":
    for path, content in generated().items():
        (Path(__file__).parents[1] / path).write_text(content, encoding="utf-8", newline="\n")
