"""A draft's choices: those that it starts from, how its form changes them, and remembering them for the next file.

A choice that the user made stays for as long as it can apply. One that the workbench makes is a `Suggestion`, which the
page names with its origin.
"""

import json
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from rilib.chemistry.phases.catalogue import find_phase, phase_in_title, phases_mentioned
from rilib.files import whole
from rilib.formats.raw.runs import is_raw
from rilib.formats.tables import headless
from rilib.formats.tables.columns import NONE, field_named
from rilib.model.doubts import Choice
from rilib.model.errors import RilibError
from rilib.model.options import ReadOptions
from rilib.web.fields import Fields
from rilib.workbench.drafts import grid
from rilib.workbench.drafts.draft import Draft, Suggestion
from rilib.workbench.drafts.grid import Grid
from rilib.workbench.drafts.uploads import Upload, digest, receive_uploads
from rilib.workbench.forms import SentFile

# Groups of a form's fields, by their names or the beginnings of those.
_NOT_CHOICES = (
    *("token", "form", "action", "asked_by", "previewed", "pasted_ladder", "without_raw"),
    *("header:", "meaning:", "shown:"),
)
_OF_THE_MARKERS = ("carbons:", "minutes:", "drop_marker", "and_later")
_OF_THE_LADDER = (*_OF_THE_MARKERS, "first_carbon", "known_marker", "ladder_run")
_OF_THE_SHEET = (
    *("kind", "header_line", "read_as", "column", "chosen", "confirm"),
    *("skip_bad", "skip_line", "replace", "replicate"),
)
_OF_THE_COLUMN = ("phase", "method", "temperature", "regime", "formula", "dead_time")  # the one in the oven
# These carry over to the next such table. Its date, say, or leave to skip bad rows, does not.
_REMEMBERED = (
    *("kind", "source", "obtained_from", "scale", *_OF_THE_COLUMN),
    *("unit", "ladder_unit", "decimal", "date_order", "encoding", "header_line", "read_as"),
)


# Where a draft starts from


def new_draft(
    folder: Path, purpose: str, tables: list[Upload], ladders: list[Upload], usual: Mapping[str, str] | None = None
) -> Draft:
    """Begin a draft, on the sheet that was chosen when a workbook of this name came last.

    Raw runs among the tables are taken for the peaks' spectra. `usual` has the lab's own source and phase.
    """
    others = [each for each in tables if not _is_raw(folder / each.path)] or tables
    raws = [each for each in tables if each not in others]
    draft = Draft(folder, purpose, secrets.token_hex(8), others, ladders, raws, usual=dict(usual or {}))
    sheet = _recalled(draft, [others[0].name]).get("sheet")
    draft = on_sheet(draft, sheet if sheet and sheet in _as_found(draft, None).sheets else None)
    return replace(draft, is_untouched=True)


def for_next_sheet(draft: Draft, sheet: str) -> Draft:
    """Begin a draft of another sheet of the same workbook, with the same ladder and its corrections."""
    blank = Draft(draft.folder, draft.purpose, secrets.token_hex(8), draft.tables, draft.ladders, usual=draft.usual)
    return replace(on_sheet(replace(blank, typed=_fields(draft, _OF_THE_LADDER)), sheet), is_untouched=True)


def on_sheet(draft: Draft, sheet: str | None) -> Draft:
    """Turn a draft to a sheet. What the user has typed stays, and the rest is suggested afresh."""
    table = _as_found(draft, sheet)
    left = {each.field for each in draft.suggested if not each.is_column}
    own = {name: values for name, values in draft.typed.items() if not (name in left or name.startswith(_OF_THE_SHEET))}
    own_columns = {field: header for field, header in draft.columns.items() if header in table.headers}
    suggestions = [] if table.needs_sheet else _suggestions(draft, table)
    typed = {"kind": [_kind(draft, table)]} | {each.field: [each.value] for each in suggestions if not each.is_column}
    typed |= own | ({"sheet": [sheet]} if sheet else {}) | ({"kind": ["run"]} if draft.ladders or draft.raws else {})
    columns = own_columns | {each.field: each.value for each in suggestions if each.is_column}
    return replace(draft, typed=typed, columns=columns, suggestions=suggestions)


def _fields(draft: Draft, group: tuple[str, ...]) -> dict[str, list[str]]:
    return {name: values for name, values in draft.typed.items() if name.startswith(group)}


def _is_raw(file: Path) -> bool:
    with suppress(RilibError):  # the job will say why it cannot be read
        return is_raw(file)
    return False


def _as_found(draft: Draft, sheet: str | None) -> Grid:
    """The first table as the reader finds it, with none of the user's choices but the sheet."""
    return grid.of(draft.paths(draft.tables)[0], ReadOptions(sheet=sheet), "rt_min" if draft.ladders else "ri")


def _kind(draft: Draft, table: Grid) -> str:
    """It is a run if it has times and no RIs, and a table of compounds if it has names and no column of numbers."""
    meanings = set(table.meanings.values())
    if "rt_min" in meanings and "ri" not in meanings:
        return "run"
    is_described = "name" in meanings and "ri" not in meanings and not table.has_numbers
    return "compounds" if is_described and draft.purpose == "import" else "values"


def _suggestions(draft: Draft, table: Grid) -> list[Suggestion]:
    """The choices that were made for the table that is most like this one, or else the lab's usual ones."""
    (own, _), *others = _likenesses(draft, table)
    if said := _recalled(draft, own):
        return _as_suggestions(said, table, "As when this table came last")
    for likeness, origin in others:
        said = _recalled(draft, likeness)
        if said and (said["typed"].get("kind") == ["compounds"]) == (_kind(draft, table) == "compounds"):
            return _suiting_its_phase(draft, table, _as_suggestions(said, table, origin))
    stated = {*table.gives, *table.meanings.values()}
    usual = [Suggestion(name, value, "As usual for your lab") for name, value in draft.usual.items()]
    return _suiting_its_phase(draft, table, [each for each in usual if table.headers and each.field not in stated])


def _as_suggestions(said: Mapping[str, Any], table: Grid, origin: str) -> list[Suggestion]:
    """A chosen column of RIs or times is asked for even if it is gone, lest the reader take another unseen."""
    fields = [Suggestion(name, values[0].strip(), origin) for name, values in said["typed"].items()]
    return fields + [
        Suggestion(field, header, origin, is_column=True)
        for field, header in said["columns"].items()
        if header in (*table.headers, NONE) or field in ("ri", "rt_min") or "header_line" in said["typed"]
    ]


def _suiting_its_phase(draft: Draft, table: Grid, suggestions: list[Suggestion]) -> list[Suggestion]:
    """Leave out another table's phase and method where this one's name or title speaks of another phase.

    A sheet that is named after a phase gets that one.
    """
    of_sheet = phase_in_title(table.sheet or "", {})
    of_file = phase_in_title(Path(draft.tables[0].name).stem, {})
    families = {each.family for each in (of_sheet, of_file, *phases_mentioned(table.title)) if each}
    suggested = next((find_phase(each.value) for each in suggestions if each.field == "phase"), None)
    if families <= ({suggested.family} if suggested else set()):
        return suggestions
    kept = [each for each in suggestions if each.is_column or each.field not in _OF_THE_COLUMN]
    is_lacking = of_sheet and "phase" not in table.gives
    return [*kept, Suggestion("phase", of_sheet.name, "As the sheet is named")] if of_sheet and is_lacking else kept


# What its form changes


def with_form_choices(draft: Draft, form: Fields, files: Sequence[SentFile]) -> Draft:
    """Update a draft from its form. A new ladder or sheet clears the answers that were about the old one."""
    typed = {name: list(values) for name, values in form.values.items() if not name.startswith(_NOT_CHOICES)}
    if not form.has("shown:markers"):  # a page that could not list them does not take their corrections back
        answered = {each.name for answer in draft.fields.answers for each in answer.parameters}
        typed = {name: each for name, each in _fields(draft, _OF_THE_MARKERS).items() if name not in answered} | typed
    if ladders := receive_uploads(draft.folder, "ladder", form, files):
        stale = (*_OF_THE_LADDER, "chosen", "confirm")
        typed = {name: values for name, values in typed.items() if not name.startswith(stale)}
    raws = [each for each in draft.raws if each.path not in form.all("without_raw")]
    raws = list(dict.fromkeys(raws + receive_uploads(draft.folder, "raw", form, files)))
    lists = _lists(form)
    columns = _columns_of_compounds(draft, lists) if draft.is_compounds else _columns(draft, lists)
    changed = {each for _, shown, chosen in lists if shown != chosen for each in (shown, chosen)}
    is_new_sheet = form.text("sheet") != draft.fields.text("sheet")
    updated = replace(
        draft,
        ladders=ladders or draft.ladders,
        raws=raws,
        typed=_without_answers_on(changed, typed),
        columns=columns,
        is_untouched=draft.is_untouched and is_new_sheet,
    )
    if is_new_sheet:
        return on_sheet(updated, form.text("sheet"))
    if updated.is_compounds != draft.is_compounds:  # its columns have other meanings
        return replace(updated, columns={})
    is_same_table = all(form.text(name) == draft.fields.text(name) for name in ("header_line", "read_as"))
    return updated if is_same_table else _with_columns_that_remain(updated)


def _lists(form: Fields) -> list[tuple[str, str | None, str | None]]:
    """For the list above each column: the header, the meaning that it showed, and the one that it has now."""
    places = [name.removeprefix("header:") for name in form.values if name.startswith("header:")]
    return [(form.all(f"header:{at}")[0], form.text(f"shown:{at}"), form.text(f"meaning:{at}")) for at in places]


def _columns(draft: Draft, lists: Sequence[tuple[str, str | None, str | None]]) -> dict[str, str]:
    """Turn the lists above the columns into options. A meaning that the user left alone is left to the reader.

    If "KI" was shown as the RI and the user picks "LRI" instead, that gives {"ri": "LRI"}. If "KI" is merely set to
    "not used", it gives {"ri": NONE}, unless another column is still an RI.
    """
    given_up = {shown: NONE for _, shown, chosen in lists if shown and shown != chosen}
    left = {chosen: header for header, _, chosen in lists if chosen and chosen in given_up}
    named = {chosen: header for header, shown, chosen in lists if chosen and chosen != shown}
    columns = draft.columns | given_up | left | named
    for meaning in named:  # an option names one column, so only the reader can take several again
        wanted = {header for header, _, chosen in lists if chosen == meaning}
        if len(wanted) > 1 and wanted == _taken_unasked(draft, meaning):
            del columns[meaning]
    return columns


def _taken_unasked(draft: Draft, field: str) -> set[str]:
    """The headers that the reader takes for a field when no column is named."""
    table = grid.of(draft.paths(draft.tables)[0], replace(draft.read, columns={}), draft.needs)
    return {header for header, meaning in table.meanings.items() if meaning == field}


def _columns_of_compounds(draft: Draft, lists: Sequence[tuple[str, str | None, str | None]]) -> dict[str, str]:
    """In a table of compounds, a column is left out by its own header, and one that is not named is a property."""
    changed = {header: chosen for header, shown, chosen in lists if chosen != shown}
    kept = {key: value for key, value in draft.columns.items() if key not in changed and value not in changed}
    named = {chosen: header for header, chosen in changed.items() if chosen and chosen != "property"}
    return kept | named | {header: NONE for header, chosen in changed.items() if not chosen}


def _without_answers_on(fields: set[str | None], typed: dict[str, list[str]]) -> dict[str, list[str]]:
    """Forget the answers to doubts that named a column for one of these fields, for which the user has now chosen."""

    def is_overruled(option: str) -> bool:
        return field_named(option.partition("=")[0]) in fields

    def columns_of(answer: str) -> list[str]:
        return [each.value for each in Choice.decoded(answer).parameters if each.name == "column"]

    kept = {
        "column": [each for each in typed.get("column", []) if not is_overruled(each)],
        "chosen": [each for each in typed.get("chosen", []) if not any(map(is_overruled, columns_of(each)))],
    }
    return {name: values for name, values in (typed | kept).items() if values}


def _with_columns_that_remain(draft: Draft) -> Draft:
    """After a change of layout, keep the choices of columns that the table still has; all, if it cannot be read."""
    with suppress(RilibError):
        if headers := grid.of(draft.paths(draft.tables)[0], replace(draft.read, columns={}), draft.needs).headers:
            return replace(
                draft, columns={key: each for key, each in draft.columns.items() if each in (*headers, NONE)}
            )
    return draft


# Remembering


def remember_choices(draft: Draft) -> None:
    """Save a draft's choices for the next table that is like it."""
    sheet = draft.fields.text("sheet")
    answered = {field_named(name): each for name, each in draft.read.columns.items() if name not in draft.columns}
    typed = {name: values for name, values in draft.typed.items() if name in _REMEMBERED}
    *alike, (workbook, _) = _likenesses(draft, _as_found(draft, sheet))
    for likeness, _ in alike:
        _save(draft, likeness, {"typed": typed, "columns": draft.columns | answered})
    of_any_sheet = {name: values for name, values in typed.items() if name in ("source", "phase", "method")}
    _save(draft, workbook, {"typed": of_any_sheet, "columns": {}, "sheet": sheet})


def _likenesses(draft: Draft, table: Grid) -> list[tuple[list[Any], str]]:
    """What another table may have in common with this one, the most telling first, and how a page words that."""
    name = draft.tables[0].name
    has_headers = table.headers and table.format != headless.FORMAT
    return [
        ([name, table.sheet, table.headers], ""),
        ([name, table.sheet], "As for the last file of this name"),
        *([(table.headers, "As for the last file with the same headers")] if has_headers else []),
        ([name], "As for the last sheet of this workbook"),
    ]


def _memory(draft: Draft, likeness: list[Any]) -> Path:
    return draft.folder / "choices" / f"{draft.purpose}-{digest(json.dumps(likeness).encode())}.json"


def _save(draft: Draft, likeness: list[Any], said: Mapping[str, Any]) -> None:
    with whole(_memory(draft, likeness)) as scratch:
        scratch.write_text(json.dumps(said, indent=1), encoding="utf-8")


def _recalled(draft: Draft, likeness: list[Any]) -> dict[str, Any]:
    with suppress(OSError, ValueError):
        return dict(json.loads(_memory(draft, likeness).read_text(encoding="utf-8")))
    return {}
