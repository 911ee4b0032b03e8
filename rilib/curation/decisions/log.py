"""`log`: every import and decision, oldest first."""

from rilib.model.records import Import
from rilib.model.report import Report, Row
from rilib.store import decisions, records
from rilib.store.db import Db
from rilib.store.effects import log_rows


def log(db: Db) -> Report:
    imports = [_as_row(each) for each in records.every(db, Import) if each.kind != "ladder"]
    made = log_rows(db, decisions.every(db))
    rows = sorted(imports + made, key=lambda row: row["when"])
    return Report({"imports": len(imports), "decisions": len(made)}, rows)


def _as_row(imported: Import) -> Row:
    return {
        "decision_id": None,
        "when": imported.imported_at,
        "who": imported.imported_by,
        "action": "import",
        "what": f"Import {imported.id}: {imported.file_name} ({imported.kind})",
        "reason": None,
        "undone": imported.withdrawn,
        "in_force": not imported.withdrawn,
    }
