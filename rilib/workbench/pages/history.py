"""History: every import and decision, and undoing one of them."""

from collections.abc import Sequence

from starlette.responses import Response

from rilib.curation.flags.rule_names import CAUSES
from rilib.model.errors import NotFoundError
from rilib.model.record_types import Import, Measurement
from rilib.model.report import Row
from rilib.model.wording import counted, first_few
from rilib.store import measurements, records
from rilib.store.decision_effects import Contents, contents_of_imports, names_under
from rilib.store.decisions import with_ids
from rilib.workbench.calls import Call
from rilib.workbench.drafts.uploads import kept_upload
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page, download

_A_PAGE = 40
_FINAL = ("undo", "set")  # decisions that cannot be undone, but only made anew


def show_history(visit: BenchVisit) -> Response:
    page = visit.paged(_entries(visit), _A_PAGE)
    return visit.html("history.html", page=page, entries=_in_words(visit, page.rows))


def _entries(visit: BenchVisit) -> list[Row]:
    """The imports and decisions, newest first, each with its `kind` and `number`."""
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
            "file": row["file"],
            "n": row["n"],
            "undone": row["undone"],
            "is_final": row["kind"] == "ladder",
            "is_kept": bool(kept_upload(visit.bench.folder, row["path"])),
        }
        for row in library.records("imports").rows
    ]
    shown = [row for row in imports if row["action"] == "import" or row["is_kept"]]  # a ladder only for its file
    return sorted(shown + decisions, key=lambda row: row["when"])[::-1]


def _in_words(visit: BenchVisit, entries: Sequence[Row]) -> list[Row]:
    """Give each entry a sentence, `what`, that names its compounds, and say of an import whether it is `in_force`."""
    with visit.bench.reading() as db:
        brought = contents_of_imports(db, [row["number"] for row in entries if row["kind"] == "import"])
        decided = with_ids(db, [row["number"] for row in entries if row["kind"] == "decision"])
        changes = {each.id: each.change for each in decided}
        return [
            row | _import_in_words(row, brought.get(row["number"]))
            if row["kind"] == "import"
            else row | {"what": _decision_in_words(row["what"], names_under(db, changes[row["number"]]))}
            for row in entries
        ]


def _import_in_words(row: Row, brought: Contents | None) -> Row:
    if not brought:
        what = "Imported a ladder" if row["action"] == "ladder" else "Imported a file that brought no value"
        return {"what": what, "in_force": not row["undone"]}
    what = f"Imported {counted(brought.n, 'value')} of {first_few(brought.names)} from {first_few(brought.sources)}"
    return {"what": what, "in_force": row["n"] > 0, "replaced": brought.n - row["n"]}


def _decision_in_words(description: str, names: Sequence[str]) -> str:
    """Add the compounds to a description that names none. One from an earlier rilib may also hold a rule's code."""
    for rule, cause in CAUSES.items():
        description = description.replace(rule, cause.title.lower()) if "_" in rule else description
    is_named = not names or any(name.casefold() in description.casefold() for name in names)
    return description if is_named else f"{description}. This bears on {first_few(names)}"


def download_upload(visit: BenchVisit) -> Response:
    """Send the workbench's copy of the file that an import read."""
    with visit.bench.reading() as db:
        imported = records.numbered(db, Import, visit.number)
    if not (file := kept_upload(visit.bench.folder, imported.path)):
        raise NotFoundError("The workbench has no copy of that import's file.")
    return download(file.name, file.read_bytes())


def show_undo(visit: BenchVisit) -> Response:
    """Show a decision or an import, and what undoing it would change; or restoring one value that it excluded."""
    entry, trial = _entry(visit), _undo_call(visit).also(reason="Preview", dry_run=True)
    key = visit.path, *visit.query.counts("value")
    effect = visit.dry_run_in_background(key, lambda: trial.run(visit.bench.library))
    return visit.html("undo.html", entry=entry, effect=effect, value=_value_to_restore(visit))


def _entry(visit: BenchVisit) -> Row:
    for row in _entries(visit):
        if (row["kind"], row["number"]) == (visit.route["kind"], visit.number):
            return _in_words(visit, [row])[0]
    raise NotFoundError(f"This library has no {visit.route['kind']} number {visit.number}.")


def _undo_call(visit: BenchVisit) -> Call:
    if visit.route["kind"] == "import":
        return Call("undo", import_id=visit.number)
    return Call("undo", visit.number, values=visit.query.counts("value"))


def _undo(visit: BenchVisit) -> Outcome:
    value = _value_to_restore(visit)
    then = f"work/compound/{value.compound_id}" if value else "work/history"
    return visit.call(_undo_call(visit).also(reason=visit.reason), then)


def _value_to_restore(visit: BenchVisit) -> Measurement | None:
    """The value that the address names, if the user came from its compound's page."""
    with visit.bench.reading() as db:
        return next(iter(measurements.with_ids(db, visit.query.counts("value"))), None)


PAGES = [
    Page("work/history", show_history),
    Page("work/history/{kind:entry}/{id:number}", show_undo, {"undo": _undo}),
    Page("work/history/import/{id:number}/file", download_upload),
]
