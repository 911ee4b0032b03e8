"""Import: a draft's page, with every row as it would be stored; and, at the same address, what importing it did."""

from starlette.responses import Response

from rilib.model.decisions import Replacement
from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.model.options import ReadOptions
from rilib.model.record_types import Import
from rilib.model.report import Report, Row
from rilib.model.wording import counted
from rilib.store import decisions, records
from rilib.workbench.calls import Call
from rilib.workbench.drafts import grid
from rilib.workbench.drafts.choices import for_next_sheet, remember_choices, with_form_choices
from rilib.workbench.drafts.draft import Draft, Result, finished_drafts, load_draft
from rilib.workbench.drafts.trial import Inputs, inputs_of, preview_import, try_draft
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page

_ROWS_A_PAGE = 50


def show_import(visit: BenchVisit) -> Response:
    """Show a draft's columns, choices and ladder, and every row as it would be stored."""
    draft = _draft(visit)
    if draft.result:
        return _show_result(visit, draft, draft.result)
    tried = visit.run_in_background(
        draft.as_json(),
        lambda: try_draft(draft, lambda inputs: preview_import(visit.bench, _import_call(draft, inputs))),
    )
    preview = tried.result
    rows = [] if not preview else preview.report.rows if draft.is_compounds else preview.values
    return visit.html(
        "import.html",
        draft=draft,
        tried=tried,
        page=visit.paged(rows, _ROWS_A_PAGE),
        known=visit.bench.known_names(),
        button=preview and _on_the_button(preview.report.summary, draft),
        other_sheets=_sheets_left(draft, tried.table),
    )


def _draft(visit: BenchVisit) -> Draft:
    return load_draft(visit.bench.folder, "import", visit.route["key"])


def _import_call(draft: Draft, inputs: Inputs) -> Call:
    typed = draft.fields
    reading = {"confirm": list(typed.all("confirm")), "read": inputs.read}
    if draft.is_compounds:
        if len(inputs.tables) > 1:
            raise InputError("Tables of compounds are imported one at a time. Begin again with one of these files.")
        return Call("import_compounds", inputs.tables[0], **reading)
    shared = reading | {
        **{name: typed.text(name) for name in ("source", "phase", "method", "obtained_from")},
        "temperature": typed.number("temperature"),
        **{name: typed.has(name) for name in ("skip_bad", "replace", "replicate")},
        "skip_lines": list(dict.fromkeys(typed.all("skip_line"))),
        "replace_import": typed.count("replace_import"),
    }
    if not draft.is_run:
        return Call("import_values", inputs.tables, scale=typed.text("scale"), regime=typed.text("regime"), **shared)
    if not typed.has("source"):
        raise InputError(parameter("source") + " is empty. Give the lab that ran it.", code="no_source")
    said = {name: typed.text(name) for name in ("date", "operator")}
    files = {"ladder": inputs.ladders, "raw": inputs.raws}
    return Call("import_run", inputs.tables, **files, **said, **shared, index=inputs.index)


def _on_the_button(summary: Row, draft: Draft) -> str | None:
    """What the import would do; None if nothing."""
    if draft.is_compounds:
        return f"Import {counted(summary['changed'], 'compound')}" if summary["changed"] else None
    added, withdrawn = summary["imported"], summary["replaced"]
    if added:
        return f"Import {counted(added, 'value')}" + (f" and withdraw {withdrawn:,}" if withdrawn else "")
    return f"Withdraw {counted(withdrawn, 'value')}" if withdrawn else None


def _in_words(summary: Row, draft: Draft) -> str:
    """What the import did."""
    new = summary["new_compounds"]
    if draft.is_compounds:
        return f"Imported {counted(summary['changed'], 'compound')}" + (f", {new:,} of them new." if new else ".")
    spectra = summary.get("spectra")
    brought = list(
        filter(None, [new and counted(new, "new compound"), spectra and counted(spectra, "spectrum", "spectra")])
    )
    added = f"Imported {counted(summary['imported'], 'value')}" + (
        f", with {' and '.join(brought)}." if brought else "."
    )
    withdrawn = f"Withdrew {counted(summary['replaced'], 'earlier value')}."
    return " ".join(words for words, count in ((added, "imported"), (withdrawn, "replaced")) if summary[count])


def _choose(visit: BenchVisit) -> Outcome:
    if not (draft := _draft(visit)).result:
        with_form_choices(draft, visit.fields, visit.files).save()
    return Outcome()


def _import(visit: BenchVisit) -> Outcome:
    """Import a draft, but only if its choices are still those that the preview showed."""
    if (draft := _draft(visit)).result:
        raise InputError("These files have been imported already, so nothing more was done.", code="stale_form")
    draft = with_form_choices(draft, visit.fields, visit.files)
    if draft.fingerprint != visit.fields.text("previewed"):
        draft.save()
        message = "Nothing was imported yet, since the choices had changed. This is their preview; look, and import."
        raise InputError(message, code="stale_form")
    outcome = visit.call(_import_call(draft, inputs_of(draft)))
    draft.finish(_result(visit, draft, outcome.report, outcome.command or ""))
    remember_choices(draft)
    return Outcome(then=draft.address)


def _result(visit: BenchVisit, draft: Draft, report: Report, command: str) -> Result:
    summary, imports = report.summary, [row["import_id"] for row in report.rows if row.get("import_id")]
    decision = summary.get("decision_id")
    if summary.get("replaced") and not imports:
        with visit.bench.reading() as db:
            decision = max(each.id for each in decisions.of_kind(db, Replacement))
    sheet = summary["sheet"] if draft.is_compounds else summary["readings"][0]["sheet"]
    return Result(_in_words(summary, draft), command, sheet, imports, decision)


def _define_phase(visit: BenchVisit) -> Outcome:
    return visit.call(Call("define_phase", visit.fields.required("name"), like=visit.fields.required("phase")))


def _show_result(visit: BenchVisit, draft: Draft, result: Result) -> Response:
    """Tell what the import did, with a way to undo it, and offer the workbook's other sheets."""
    with visit.bench.reading() as db:
        imports = list(records.by_id(db, Import, result.imports).values())
        is_undone = any(each.id == result.decision and each.undone for each in decisions.every(db))
    table = grid.of(draft.paths(draft.tables)[0], ReadOptions(sheet=result.sheet)) if result.sheet else grid.Grid()
    return visit.html(
        "imported.html",
        draft=draft,
        imports=imports,
        is_undone=is_undone or (imports and all(each.withdrawn for each in imports)),
        other_sheets=_sheets_left(draft, table),
        open_flags=visit.bench.library.status().summary["open_flags"],
    )


def _sheets_left(draft: Draft, table: grid.Grid) -> list[str]:
    """The other sheets of its workbook, of which nothing has been imported since it was last saved."""
    if len(table.with_cells) < 2:
        return []
    done = {each.result.sheet for each in finished_drafts(draft.folder) if each.result and each.tables == draft.tables}
    return [sheet for sheet in table.with_cells if sheet not in {*done, table.sheet}]


def _next_sheet(visit: BenchVisit) -> Outcome:
    draft = for_next_sheet(_draft(visit), visit.fields.required("sheet"))
    draft.save()
    return Outcome(then=draft.address)


_BUTTONS = {"choose": _choose, "import": _import, "define": _define_phase, "next": _next_sheet}
PAGES = [Page("work/import/{key:key}", show_import, _BUTTONS)]
