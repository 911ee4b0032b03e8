"""Identify, for many runs: their grid, their table, one of its rows, and adding it to the library."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlencode

from starlette.responses import Response

from rilib.identify.tabulate import workbook
from rilib.identify.tabulate.edits import Edit, add_edit, reference, write_edits
from rilib.model.errors import InputError, NotFoundError, RilibError
from rilib.model.report import Report, Row
from rilib.model.wording import counted, first_few
from rilib.store.records import source_key
from rilib.web.fields import Fields
from rilib.web.rendering import file_name
from rilib.workbench.calls import Call
from rilib.workbench.charts import with_chart
from rilib.workbench.drafts.choices import remember_choices, with_form_choices
from rilib.workbench.drafts.study import GRID_FIELDS, StudyFiles, sort_files
from rilib.workbench.drafts.trial import Inputs, Trial, inputs_of, try_draft
from rilib.workbench.drafts.uploads import Upload, digest, receive_uploads
from rilib.workbench.pages.identifying import as_download, draft_of, naming_options
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page

_ROWS_A_PAGE = 200
_MOST_COLUMNS = 4  # of amounts; a table with more shows only their mean
_NEIGHBOURS = 4  # on each side: the rows with which one can be fused
_OWN_ROW = "own"
_ANY_LAB = "Our lab"


class Tabulated(NamedTuple):
    report: Report
    command: str


def _study(visit: BenchVisit) -> StudyFiles:
    if not (study := StudyFiles(draft_of(visit))).sheet.exists():
        raise NotFoundError("These files are no study. Start again from Identify.")
    return study


def _call(method: str, study: StudyFiles, inputs: Inputs) -> Call:
    """A call of `tabulate` or `import_study`. With several ladders, no run gets one that was not chosen for it."""
    typed, has_several = study.draft.fields, len(inputs.ladders) > 1
    if has_several and (lacking := [line.sample for line in study.lines() if not line.ladder]):
        raise InputError(f"Choose a ladder for {first_few(lacking)}.", code="no_ladder")
    return Call(
        method,
        samples=study.sheet,
        ladder=None if has_several else inputs.ladders,
        edits=study.edits_file if study.edits() else None,
        min_samples=typed.count("min_samples"),
        **{name: typed.number(name) for name in ("min_percent", "trace")},
        without_markers=typed.has("without_markers"),
        **naming_options(study.draft, inputs),
    )


def _tried(visit: BenchVisit, study: StudyFiles) -> Trial[Tabulated]:
    """Make the table, once the user has seen the grid. What the files are read as is found in any case."""

    def tabulate(inputs: Inputs) -> Tabulated:
        if study.draft.is_untouched:
            return Tabulated(Report(), "")
        call = _call("tabulate", study, inputs)
        report = call.run(visit.bench.library)
        return Tabulated(report, call.command(visit.bench.location, _name(report) + ".xlsx"))

    return visit.run_in_background(("study", study.state), lambda: try_draft(study.draft, tabulate))


def _name(report: Report) -> str:
    samples = [each["sample"] for each in report.summary["samples"] if not each["blank"]]
    return file_name(first_few(samples, 1), "on", report.summary["phase"])


def _with_table(show: Callable[[BenchVisit, StudyFiles, Tabulated], Response]) -> Callable[[BenchVisit], Response]:
    """Make a page that needs the table. While there is none it leads to the grid, which says what is lacking."""

    def page(visit: BenchVisit) -> Response:
        study = _study(visit)
        result = None if study.draft.is_untouched else _tried(visit, study).result
        return show(visit, study, result) if result else visit.redirect(f"{study.draft.address}/runs")

    return page


# The grid


def show_runs(visit: BenchVisit) -> Response:
    """Show each run's name, ladder and group, the options for all of them, and whatever stops the table."""
    study = _study(visit)
    lines, draft = study.lines(), study.draft
    grid = {
        f"{name}:{at}": ["yes" if value is True else value]
        for at, line in enumerate(lines)
        for name, value in line._asdict().items()
        if value
    }
    return visit.html(
        "study_runs.html",
        draft=draft,
        study=study,
        lines=lines,
        typed=Fields({**draft.typed, **grid}),
        names={each.path: each.name for each in draft.tables},
        runs_of=Counter(line.file for line in lines),
        tried=_tried(visit, study),
        known=visit.bench.known_names(),
    )


def _choose(visit: BenchVisit) -> Outcome:
    """Save the grid and the options. More files get lines of their own, and more ladders join the others."""
    study, folder = _study(visit).as_sent(visit.fields), visit.bench.folder
    lines = study.lines()
    options = Fields({name: each for name, each in visit.fields.values.items() if not name.startswith(GRID_FIELDS)})
    draft = with_form_choices(study.draft, options, visit.files)
    more = sort_files(folder, receive_uploads(folder, "file", visit.fields, visit.files))
    ladders = list(dict.fromkeys([*study.draft.ladders, *draft.ladders, *more.ladders]))
    draft = replace(draft, tables=list(dict.fromkeys(draft.tables + more.tables)), ladders=ladders)
    if ladders and not study.draft.ladders:
        draft = replace(draft, typed=draft.typed | {"kind": ["run"]})
    if len(study.draft.ladders) == 1 < len(ladders):  # the runs keep the ladder that they had, as it was corrected
        [had] = inputs_of(study.draft).ladders or draft.paths(ladders[:1])
        first = Upload(had.name, had.relative_to(folder).as_posix())
        draft = replace(draft, ladders=[first, *ladders[1:]])
        lines = [line._replace(ladder=first.path) for line in lines]
    draft.save()
    remember_choices(draft)
    StudyFiles(draft).save(lines)
    StudyFiles(draft).take_in(more)
    has_grown = any(more) or ladders != study.draft.ladders
    return Outcome(then=None if has_grown or visit.fields.text("action") == "choose" else f"{draft.address}/table")


# The table


@_with_table
def show_table(visit: BenchVisit, study: StudyFiles, result: Tabulated) -> Response:
    """Show the rows, the doubtful ones first, with the amounts as the workbook has them."""
    summary, sheet = result.report.summary, workbook.first_sheet(result.report)
    columns = [at for at, header in enumerate(sheet.headers) if "%" in header and not header.endswith(", SD")]
    columns = columns if len(columns) <= _MOST_COLUMNS else []
    amounts = ([line[at] for at in columns] for line in sheet.rows)
    rows = [row | {"amounts": own} for row, own in zip(summary["table"], amounts, strict=True)]
    return visit.html(
        "study_table.html",
        draft=study.draft,
        result=result,
        titles=[sheet.headers[at] for at in columns],
        page=visit.paged(sorted(rows, key=_doubtful_first), _ROWS_A_PAGE),
        decimals=sheet.decimals,
        caption=summary["caption"],
        edits=study.edits(),
        why=workbook.WHY,
    )


def _doubtful_first(row: Row) -> tuple[bool, float]:
    """A sort key: the doubtful rows, the largest first; then the others as they elute."""
    return (False, -(row["mean_percent"] or 0)) if row["doubts"] else (True, 0)


@_with_table
def show_chart(visit: BenchVisit, study: StudyFiles, result: Tabulated) -> Response:
    def draw() -> str | None:
        call = _call("tabulate", study, inputs_of(study.draft))
        return with_chart(lambda file: call.also(plot=file).run(visit.bench.library))[1]

    chart = visit.run_in_background(("chart", study.state), draw)
    return visit.html("study_chart.html", draft=study.draft, chart=chart)


@_with_table
def download_table(visit: BenchVisit, study: StudyFiles, result: Tabulated) -> Response:
    name = _name(result.report) + Path(visit.path).suffix
    return as_download(name, lambda file: workbook.write_study(file, result.report))


def download_edits(visit: BenchVisit) -> Response:
    return as_download("edits.csv", lambda file: write_edits(file, _study(visit).edits()))


def _take_back(visit: BenchVisit) -> Outcome:
    """Remove an edit. The form says what it was, lest another tab have moved the lines."""
    study, typed = _study(visit), visit.fields
    meant = (typed.count("line"), typed.text("edit"), typed.text("peak"))
    kept = [edit for edit in study.edits() if (edit.line, edit.action, edit.peak) != meant]
    if len(kept) == len(study.edits()):
        raise InputError("The edits were changed in another tab, so nothing was taken back.", code="stale_form")
    write_edits(study.edits_file, kept)
    return Outcome(then=f"{study.draft.address}/table")


# One row


@_with_table
def show_row(visit: BenchVisit, study: StudyFiles, result: Tabulated) -> Response:
    """Show the row that has a peak, with all its peaks and its neighbours. A row's number would not last."""
    summary, wanted = result.report.summary, visit.query.required("peak")
    peaks = [each | {"peak": reference(each)} for each in result.report.rows if each["cluster"]]
    if not (cluster := next((each["cluster"] for each in peaks if each["peak"] == wanted), None)):
        raise NotFoundError("The study no longer has this peak. Open the row from the table again.")
    every: list[Row] = sorted(summary["table"] + summary["left_out"], key=lambda row: row["cluster"])
    place = [row["cluster"] for row in every].index(cluster)
    own = [each for each in peaks if each["cluster"] == cluster]
    having = {each["sample"] for each in own}
    near = every[max(0, place - _NEIGHBOURS) : place + _NEIGHBOURS + 1]
    return visit.html(
        "study_row.html",
        draft=study.draft,
        row=every[place],
        peaks=own,
        lacking=[each["sample"] for each in summary["samples"] if not each["blank"] and each["sample"] not in having],
        others={row["peak"]: _called(row) for row in near if row["cluster"] != cluster},
        own_row={_OWN_ROW: "a row of its own"},
        why=workbook.WHY,
    )


def _called(row: Row) -> str:
    extent = counted(row["n_samples"], "sample") if row["row"] else "left out"
    return f"{row['name'] or 'no name'}, RI {row['ri']:.1f} ({extent})"


def _add(visit: BenchVisit, *edits: Edit, stay: bool = False) -> Outcome:
    """Add edits to the study's file, and go on to its table unless the row is to be shown again."""
    study = _study(visit)
    for edit in edits:
        add_edit(study.edits_file, edit._replace(note=visit.fields.text("note") or ""))
    return Outcome(then=None if stay else f"{study.draft.address}/table")


def _confirm(visit: BenchVisit) -> Outcome:
    """Confirm the name in the form, or give the row another. One that a second row has been given is refused."""
    study, typed = _study(visit), visit.fields
    name, before = typed.text("name") or "", study.edits()
    action = "confirm" if name == typed.text("named") else "name"
    outcome = _add(visit, Edit(action, typed.required("row"), name=name))
    if name and any(edit.name.casefold() == name.casefold() for edit in before):
        try:
            _call("tabulate", study, inputs_of(study.draft)).run(visit.bench.library)
        except RilibError:
            write_edits(study.edits_file, before)
            raise
    return outcome


def _confirm_ticked(visit: BenchVisit) -> Outcome:
    """Confirm the names that the table showed for its ticked rows."""
    rows = _ticked(visit, "row")
    return _add(visit, *(Edit("confirm", row, name=visit.fields.required(f"name:{row}")) for row in rows))


def _fuse(visit: BenchVisit) -> Outcome:
    return _add(visit, Edit("fuse", visit.fields.required("row"), visit.fields.required("with")), stay=True)


def _drop_row(visit: BenchVisit) -> Outcome:
    return _add(visit, Edit("drop row", visit.fields.required("row")))


def _ticked(visit: BenchVisit, what: str = "peak") -> list[str]:
    if not visit.fields.has(what):
        raise InputError(f"Tick the {what}s first.")
    return list(visit.fields.all(what))


def _move(visit: BenchVisit) -> Outcome:
    """Move the ticked peaks to another row, or together into a new one."""
    (first, *others), to = _ticked(visit), visit.fields.required("to")
    leading = Edit("move", first) if to == _OWN_ROW else Edit("move", first, to)
    return _add(visit, leading, *(Edit("move", peak, leading.to or first) for peak in others), stay=True)


def _drop(visit: BenchVisit) -> Outcome:
    return _add(visit, *(Edit("drop", peak) for peak in _ticked(visit)), stay=True)


# Into the library


def _storing(study: StudyFiles, source: str, answers: Fields) -> Call:
    call = _call("import_study", study, inputs_of(study.draft))
    confirmed = [*call.options["confirm"], *answers.all("confirm")]
    return call.also(source=source, confirm=confirmed, **{name: answers.has(name) for name in ("replace", "replicate")})


@_with_table
def show_storing(visit: BenchVisit, study: StudyFiles, result: Tabulated) -> Response:
    """Show what adding the study would store. The import is really made, and rolled back."""
    usual = result.report.summary["source"] or visit.bench.usual().get("source") or _ANY_LAB
    typed = visit.query if visit.query.has("source") else Fields({"source": [usual]})
    call = _storing(study, typed.required("source"), typed)
    key = (study.state, call.command(visit.bench.location))
    preview = visit.dry_run_in_background(key, lambda: call.also(dry_run=True).run(visit.bench.library))
    return visit.html(
        "study_store.html",
        draft=study.draft,
        typed=typed,
        preview=preview,
        previewed=_seen(study, typed),
        known=visit.bench.known_names(),
    )


def _seen(study: StudyFiles, answers: Fields) -> str:
    """A digest of all that a preview rested on."""
    said = [sorted(answers.all(name)) for name in ("confirm", "replace", "replicate")]
    return digest(repr((study.state, source_key(answers.required("source")), said)).encode())


def _preview(visit: BenchVisit) -> Outcome:
    """Show the page again, for the lab and the answers that its form has now."""
    asked = {name: visit.fields.all(name) for name in ("source", "chosen", "confirm", "replace", "replicate")}
    return Outcome(then=f"{visit.path}?{urlencode(asked, doseq=True)}")


def _store(visit: BenchVisit) -> Outcome:
    """Add the study, but only as the preview showed it. Its table is then that lab's, whose unknowns it shows."""
    study = _study(visit)
    if _seen(study, visit.fields) != visit.fields.text("previewed"):
        return Outcome(then=f"{_preview(visit).then}&changed=yes")
    source = visit.fields.required("source")
    outcome = visit.call(_storing(study, source, visit.fields), then=f"{study.draft.address}/table")
    stored_as = next(name for name in visit.bench.known_names()["source"] if source_key(name) == source_key(source))
    replace(study.draft, typed=study.draft.typed | {"source": [stored_as]}).save()
    return outcome


_AT = "work/identify/{key:key}/"
_OVERRULING = {"confirm": _confirm, "fuse": _fuse, "drop_row": _drop_row, "move": _move, "drop": _drop}
PAGES = [
    Page(_AT + "runs", show_runs, {"choose": _choose, "tabulate": _choose, "take_back": _take_back}),
    Page(_AT + "table", show_table, {"confirm": _confirm_ticked, "take_back": _take_back}),
    Page(_AT + "chart", show_chart),
    Page(_AT + "row", show_row, _OVERRULING),
    Page(_AT + "store", show_storing, {"choose": _preview, "store": _store}),
    *(Page(_AT + name, download_table) for name in ("table.xlsx", "table.csv")),
    Page(_AT + "edits.csv", download_edits),
]
