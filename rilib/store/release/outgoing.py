"""The list of what may go out in a release, and applying it to a scratch copy of a library.

Nothing goes out unless it is listed here: a table that is not is emptied, and a column that is not is blanked.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from rilib.store import session, settings
from rilib.store.db import Db


class Columns(NamedTuple):
    """A table's columns, by what becomes of them. The mappings give the SQL for what stands in a column's place."""

    plain: str  # numbers, dates and rilib's own words: they go out
    typed: str = ""  # what a user typed, and goes out
    own_text: Mapping[str, str] = {}  # the lab's own text: it goes out only if the publisher asks for that
    stays_in: Mapping[str, str] = {}


NOT_PUBLISHED = "not published"  # in the place of a reason
NEUTRAL_COLUMN = "Column "  # and the number of the phase, or of a family's first
_USUAL_NAME = "SELECT s.name || ' on ' || p.name FROM source s, phase p WHERE p.id = method.phase_id"
_WITH_REMOVED_SYNONYM = """SELECT a.id FROM analyte a JOIN statement s ON s.compound_id = a.compound_id
                           WHERE s.kind = 'synonym' AND s.text IS NULL"""

LISTED = {
    "alembic_version": Columns("version_num"),
    "setting": Columns("key value"),  # only those of `_SETTINGS`
    "source": Columns("id kind private", typed="name citation doi licence"),
    "phase": Columns(
        "id phase_class usp_code mcreynolds chiral",
        own_text={
            "name": f"CASE WHEN name IN :shipped THEN name ELSE '{NEUTRAL_COLUMN}' || id END",
            "family": "CASE WHEN family IN :shipped THEN family "
            f"ELSE '{NEUTRAL_COLUMN}' || MIN(id) OVER (PARTITION BY family) END",
        },
    ),
    "phase_spelling": Columns("spelling phase_id"),  # only the phases' own names
    "method": Columns(
        "id phase_id imported_phase_id regime length_m diameter_mm film_um flow_ml_min isothermal_c dead_time_min",
        typed="carrier_gas programme",
        own_text={
            "name": f"CASE WHEN name IN ({_USUAL_NAME}) THEN name ELSE 'Method ' || id END",
            "column_lot": "NULL",
            "instrument": "NULL",
        },
    ),
    "import": Columns(
        "id format kind imported_at rilib_version digest withdrawn continues",
        own_text={"file_name": "'import ' || id"},
        stays_in={"path": "NULL", "imported_by": "NULL", "sha256": "''", "options": "'{}'"},
    ),
    "ladder": Columns(
        "id import_id source_id method_id imported_method_id acquired_at position suspect",
        typed="scale",
        own_text={"name": "'Ladder ' || id"},
    ),
    "marker": Columns(
        "id ladder_id line ri rt_min dropped imported_ri imported_rt_min imported_dropped",
        own_text={"name": "printf('RI %g', imported_ri)"},
    ),
    "run": Columns(
        "id import_id source_id method_id imported_method_id acquired_at position ladder_id ladder_after_id "
        "ladder_weight formula dead_time_min dead_time_estimated extrapolate sample_stated batch_stated",
        own_text={
            "sample": "'#' || id",
            "batch": "CASE WHEN batch <> '' THEN '#' || MIN(id) OVER (PARTITION BY batch) END",
        },
        stays_in={"operator": "NULL"},
    ),
    "measurement": Columns(
        "id analyte_id source_id phase_id regime ri status origin extrapolated label_id decision_id import_id line "
        "method_id run_id imported_ri imported_label_id imported_phase_id imported_method_id rt_min rt2_s area "
        "match_factor asymmetry tailing resolution purity compiled_n compiled_sd obtained_from",
        typed="scale",
        own_text={"file_in_folder": "NULL"},
    ),
    "spectrum": Columns("measurement_id peaks"),
    "library_record": Columns("measurement_id", own_text={"fields": "NULL"}),  # without its text, a row goes
    "label": Columns(
        "id source_id ri evidence withdrawn conflict analyte_id compound_number analyte_number",
        typed="name synonyms cas inchi inchikey smiles formula derivative peak_label",
        stays_in={"digest": "CASE WHEN source_id IS NULL THEN digest ELSE '#' || id END"},  # it covers a file's name
    ),
    "statement": Columns("compound_id kind decision_id", typed="key text"),  # properties only if they are public
    # These three follow from the labels and statements.
    "compound": Columns("id name pool_id cas inchi inchikey smiles formula exact_mass looked_up withdrawn source_id"),
    "analyte": Columns("id compound_id name derivative peak_label pool_id pool_name peak_of"),
    "synonym": Columns("compound_id text kind key"),
    "decision": Columns(
        "id decided_at action target_kind target_id details digest",  # public_copy.py lists the details
        own_text={"reason": f"'{NOT_PUBLISHED}'"},
        stays_in={"decided_by": "NULL", "description": "''"},
    ),
}
# These are emptied too, and then filled by a refit, which sees only what goes out.
REFITTED = (
    *("consensus", "candidate", "disputed_value", "source_value", "source_effect", "method_value", "method_effect"),
    *("flag", "flag_member", "structure_range"),
)
# A refit uses these, and they are emptied after it.
FOR_THE_REFIT = ("flag_number", "structure_descriptors")
_SETTINGS = ("about", "policy", "limits", "lab")  # the lab only if it is a public source


class Text(NamedTuple):
    """Something that a user typed, with the number of records that have it."""

    table: str
    column: str
    text: str
    n: int


def forget_corrected_names(db: Db) -> None:
    """Let a value that was renamed go out under its new name alone."""
    db.execute("UPDATE measurement SET imported_label_id = label_id WHERE imported_label_id <> label_id")


def keep_properties(db: Db, kinds: Collection[str]) -> None:
    db.execute("DELETE FROM statement WHERE kind = 'property' AND key NOT IN :kinds", kinds=kinds)


def neutralise_own_text(db: Db, shipped_phases: Collection[str]) -> None:
    """Replace the lab's own text by neutral stand-ins. Phases and families that rilib ships keep their names."""
    db.execute("DELETE FROM library_record")
    for table, listed in LISTED.items():
        for column, stand_in in listed.own_text.items():
            _set(db, table, column, stand_in, shipped=shipped_phases)


def clean_own_text(db: Db, clean: Callable[[str], str], clean_fields: Callable[[str], str]) -> None:
    """Pass the lab's own text through `clean`, and the JSON of library records' fields through `clean_fields`."""
    db.connection.create_function("clean", 1, lambda text: text and clean(text))
    db.connection.create_function("clean_fields", 1, clean_fields)
    for table, listed in LISTED.items():
        for column in listed.own_text:
            # Two methods may be named after files that differ only in their folders.
            number = " || ' (' || id || ')'" if (table, column) == ("method", "name") else ""
            cleaned = "clean_fields(fields)" if table == "library_record" else f"clean({column})"
            _set(db, table, column, f"CASE WHEN {cleaned} = {column} THEN {column} ELSE {cleaned}{number} END")
    db.execute("UPDATE statement SET text = clean(text) WHERE kind = 'property'")


def keep_only_listed(db: Db) -> None:
    """Remove all that never goes out. A refit must follow, and then `finish`."""
    db.execute(f"UPDATE label SET synonyms = NULL WHERE analyte_id IN ({_WITH_REMOVED_SYNONYM})")
    db.execute("DELETE FROM statement WHERE text IS NULL AND key <> ''")
    db.execute("DELETE FROM phase_spelling")
    db.execute("INSERT INTO phase_spelling (spelling, phase_id) SELECT name, id FROM phase")
    db.execute("DELETE FROM setting WHERE key NOT IN :listed", listed=[*_SETTINGS, "last_flag"])
    for table in session.tables(db):
        if table in LISTED:
            for column, stand_in in (_unlisted(db, table) | dict(LISTED[table].stays_in)).items():
                _set(db, table, column, stand_in)
        elif table not in FOR_THE_REFIT:
            db.execute(f"DELETE FROM {table}")


def finish(db: Db) -> None:
    """Remove the settings and tables that only the refit needed."""
    db.execute("DELETE FROM setting WHERE key NOT IN :listed", listed=_SETTINGS)
    for table in FOR_THE_REFIT:
        db.execute(f"DELETE FROM {table}")


def unlisted(db: Db) -> list[str]:
    """The tables and columns of which the list says nothing, and which therefore stay in."""
    tables = [table for table in session.tables(db) if table not in (*LISTED, *REFITTED, *FOR_THE_REFIT)]
    return tables + [f"{table}.{column}" for table in LISTED for column in _unlisted(db, table)]


def typed_texts(db: Db, *, with_own: bool) -> Iterator[Text]:
    """Each distinct text that someone typed, by table and column. It reads a release of any format."""
    yield from (Text("setting", name, text, 1) for name, text in settings.get(db, "about", {}).items())
    for table, listed in LISTED.items():
        present = db.column("SELECT name FROM pragma_table_info(:table)", table=table)
        for column in (*listed.typed.split(), *(listed.own_text if with_own else ())):
            if column in present:
                typed = "kind = 'property'" if column == "key" else f"{column} NOT IN ('', '{NOT_PUBLISHED}')"
                sql = f"SELECT {column}, COUNT(*) FROM {table} WHERE {typed} GROUP BY 1 ORDER BY 1"
                yield from (Text(table, column, text, count) for text, count in db.execute(sql))


def people(db: Db) -> set[str]:
    """Everyone who ran, imported or decided anything."""
    sql = "SELECT operator FROM run UNION SELECT imported_by FROM import UNION SELECT decided_by FROM decision"
    return {name for name in db.column(sql) if name}


def _unlisted(db: Db, table: str) -> dict[str, str]:
    """A table's columns that are not listed, each with the SQL for a blank."""
    listed = LISTED[table]
    known = {*listed.plain.split(), *listed.typed.split(), *listed.own_text, *listed.stays_in}
    columns = db.execute('SELECT name, "notnull" FROM pragma_table_info(:table)', table=table)
    return {name: "0" if required else "NULL" for name, required in columns if name not in known}


def _set(db: Db, table: str, column: str, sql: str, **parameters: Collection[str]) -> None:
    """Set a column to this SQL, in the rows where that changes it.

    A new name may be one that another row still has, so it is stored as a blob first, which equals no text.
    """
    if sql == "NULL":
        db.execute(f"UPDATE {table} SET {column} = NULL WHERE {column} IS NOT NULL")
        return
    new = f"SELECT rowid AS number, {sql} AS stand_in FROM {table}"
    db.execute(
        f"""UPDATE {table} SET {column} = CAST(stand_in AS BLOB) FROM ({new})
            WHERE number = {table}.rowid AND {column} IS NOT stand_in""",
        **parameters,
    )
    db.execute(f"UPDATE {table} SET {column} = CAST({column} AS TEXT) WHERE typeof({column}) = 'blob'")
