"""Making a copy of a library fit to publish: as if private sources and undone imports had never been in it."""

import json
from collections.abc import Callable

from rilib import progress
from rilib.compounds.refresh import refresh_identities
from rilib.curation.curate import curate
from rilib.model.report import Row
from rilib.publishing.release import log
from rilib.publishing.release.redaction import WITHHELD, redactor
from rilib.store import imports
from rilib.store.db import Db

_PRIVATE = "source_id IN (SELECT id FROM source WHERE private)"
_HIDDEN = f"{_PRIVATE} OR import_id IN (SELECT id FROM import WHERE withdrawn)"
# In this order, each table loses the rows that nothing left refers to.
_USED_BY = {
    "run": ["measurement.run_id"],
    "ladder": ["run.ladder_id", "run.ladder_after_id"],
    "import": ["measurement.import_id", "run.import_id", "ladder.import_id"],
    "label": ["measurement.label_id", "measurement.imported_label_id"],
    "source": ["measurement.source_id", "ladder.source_id"],
    "method": ["measurement.method_id", "run.method_id", "ladder.method_id"],
    "phase": ["measurement.phase_id", "measurement.imported_phase_id", "method.phase_id"],
}
_NAMES = {"source": "name", "label": "name", "import": "file_name", "method": "name", "run": "sample", "phase": "name"}
_FREE_TEXT = {
    "import": ["file_name"],
    "measurement": ["file_in_folder"],
    "run": ["sample", "batch"],
    "ladder": ["name"],
    "method": ["name", "column_lot", "programme", "instrument"],
}
# Lists of what is kept, so that an option or a setting that is added later stays out until it is added here.
_OPTIONS = frozenset(
    {"unit", "encoding", "decimal", "date_order", "scale", "regime", "formula", "dead_time", "extrapolate"}
    | {"ladder_unit", "first_carbon", "known_markers", "drop_markers", "skip_bad"}
)
_SETTINGS = ("about", "policy", "limits", "last_flag")


def make_public(db: Db) -> Row:
    """Clean and refit a scratch copy whose foreign keys are not enforced. Returns counts of what was left out.

    Deleted rows stay in the file's free pages: only a vacuumed copy of the result may be published.
    """
    progress.step("Leaving out what is private")
    left_out = {
        "private_sources": db.value("SELECT COUNT(*) FROM source WHERE private"),
        "private_values": db.value(f"SELECT COUNT(*) FROM measurement WHERE {_PRIVATE} AND status <> 'withdrawn'"),
    }
    private, shared, names = db.column("SELECT name FROM source WHERE private"), _shared_files(db), _names(db)
    people = db.column(
        "SELECT operator FROM run UNION SELECT imported_by FROM import UNION SELECT decided_by FROM decision"
    )
    secrets = set(private)
    reduced = bool(db.execute(f"DELETE FROM measurement WHERE {_HIDDEN}").rowcount)
    if relabel := reduced or db.value("SELECT 1 FROM label WHERE withdrawn"):
        log.keep_merges(db)
    _drop_unused(db)
    if relabel:
        _derive_identities(db)
        secrets |= {name for name in names - _names(db) if len(name) > 3}
    redact = redactor({*filter(None, people), *private}, db.column("SELECT name FROM source"))
    _withhold_files(db, shared)
    _anonymise(db, redact)
    db.execute("DELETE FROM setting WHERE key NOT IN :kept", kept=_SETTINGS)
    curate(db)
    log.rewrite(db, redact, secrets, reword=reduced)
    progress.step("Sealing the imports")
    for import_id in db.column("SELECT id FROM import"):
        imports.seal(db, import_id)
    return left_out


def _shared_files(db: Db) -> list[str]:
    """The checksums of the files that a private source has anything in."""
    imports = " UNION ".join(f"SELECT import_id FROM {table} WHERE {_PRIVATE}" for table in ("measurement", "ladder"))
    return db.column(f"SELECT sha256 FROM import WHERE id IN ({imports})")


def _names(db: Db) -> set[str]:
    return {name.casefold() for table, column in _NAMES.items() for name in db.column(f"SELECT {column} FROM {table}")}


def _drop_unused(db: Db) -> None:
    for table, users in _USED_BY.items():
        used = " UNION ".join("SELECT {1} FROM {0} WHERE {1} IS NOT NULL".format(*each.split(".")) for each in users)
        db.execute(f"DELETE FROM {table} WHERE id NOT IN ({used})")
    db.execute("DELETE FROM marker WHERE ladder_id NOT IN (SELECT id FROM ladder)")
    db.execute("DELETE FROM spectrum WHERE measurement_id NOT IN (SELECT id FROM measurement)")
    db.execute("DELETE FROM phase_spelling WHERE spelling NOT IN (SELECT name FROM phase)")


def _derive_identities(db: Db) -> None:
    """Names, synonyms and structures come from the public labels alone. A compound's id is that of a label."""
    db.execute("UPDATE label SET withdrawn = id NOT IN (SELECT label_id FROM measurement)")
    refresh_identities(db)
    for table, column in (("analyte", "id"), ("compound", "id"), ("synonym", "compound_id")):
        db.execute(f"DELETE FROM {table} WHERE {column} NOT IN (SELECT id FROM label)")


def _withhold_files(db: Db, checksums: list[str]) -> None:
    """Runs and ladders are often named after their file."""
    for file in db.rows("SELECT id, file_name AS name FROM import WHERE sha256 IN :sums", sums=checksums):
        for table, column in (("run", "sample"), ("ladder", "name")):
            sql = f"UPDATE {table} SET {column} = replace({column}, :name, :text) WHERE import_id = :id"
            db.execute(sql, **file, text=WITHHELD)
        db.execute("UPDATE import SET file_name = :text, sha256 = '' WHERE id = :id", id=file["id"], text=WITHHELD)


def _anonymise(db: Db, redact: Callable[[str], str]) -> None:
    db.connection.create_function("redact", 1, redact)
    db.connection.create_function("public_options", 1, _public_options)
    db.execute("UPDATE import SET path = NULL, imported_by = NULL, options = public_options(options)")
    db.execute("UPDATE run SET operator = NULL")
    for table, columns in _FREE_TEXT.items():
        for name in columns:
            db.execute(f"UPDATE {table} SET {name} = redact({name}) WHERE {name} <> ''")


def _public_options(options: str) -> str:
    return json.dumps({key: value for key, value in json.loads(options).items() if key in _OPTIONS})
