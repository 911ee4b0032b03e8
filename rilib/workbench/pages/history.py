"""History: every import and decision, the newest first."""

import json

from datasette import Response

from rilib.model.report import Row
from rilib.workbench.drafts import uploads
from rilib.workbench.visit import Visit

_A_PAGE = 40
_FINAL = ("undo", "set")  # these are made again, not undone


def show(visit: Visit) -> Response:
    return visit.html("history.html", page=visit.paged(entries(visit), _A_PAGE))


def entries(visit: Visit) -> list[Row]:
    """The log's rows, each with its `kind` and `number`. An import's says whether its file `is_kept`."""
    library = visit.bench.library
    decisions = [
        row | {"kind": "decision", "number": row["decision_id"], "is_final": row["action"] in _FINAL}
        for row in library.log().rows
        if row["decision_id"]
    ]
    imports = [
        {
            "kind": "import",
            "number": row["import_id"],
            "when": row["imported_at"],
            "who": row["imported_by"],
            "action": "ladder" if row["kind"] == "ladder" else "import",
            "what": row["file"],
            "n": row["n"],
            "source": json.loads(row["options"]).get("source"),
            "undone": row["undone"],
            "in_force": not row["undone"],
            "is_final": row["kind"] == "ladder",
            "is_kept": bool(uploads.kept(visit.bench.folder, row["path"])),
        }
        for row in library.records("imports").rows
    ]
    shown = [row for row in imports if row["action"] == "import" or row["is_kept"]]  # a ladder only for its file
    return sorted(shown + decisions, key=lambda row: row["when"])[::-1]
