"""A draft's choices: taken from its form, and remembered for the next file with the same headers."""

import hashlib
import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from rilib.files import whole
from rilib.formats.tables import headless
from rilib.formats.tables.columns import NONE
from rilib.model.options import DETECT
from rilib.workbench.drafts import grid, uploads
from rilib.workbench.drafts.draft import Draft
from rilib.workbench.fields import Fields, SentFile

_NOT_CHOICES = ("token", "form", "action", "asked_by", "previewed", "pasted_ladder", "header:", "meaning:", "shown:")
_OF_THE_LADDER = ("carbons:", "chosen", "confirm", "drop_marker", "known_marker", "ladder_run")
_LAYOUT = ("sheet", "header_line", "read_as")  # with another of these, the table has other columns
# Not what belongs to one file alone, such as its date, its wrong marker, or leave to skip its bad rows.
_REMEMBERED = (
    *("kind", "source", "phase", "method", "scale", "regime", "temperature", "formula", "dead_time"),
    *("unit", "ladder_unit", "decimal", "date_order", "encoding", "header_line", "read_as"),
)


def changed(draft: Draft, form: Fields, files: Sequence[SentFile]) -> Draft:
    typed = {name: list(values) for name, values in form.values.items() if not name.startswith(_NOT_CHOICES)}
    is_same_table = all(form.text(name) == draft.fields.text(name) for name in _LAYOUT)
    if ladders := uploads.received(draft.folder, "ladder", form, files):
        typed = {name: values for name, values in typed.items() if not name.startswith(_OF_THE_LADDER)}
    columns = _columns(draft, form) if is_same_table else {}
    return replace(draft, ladders=ladders or draft.ladders, typed=typed, columns=columns, is_remembered=False)


def _columns(draft: Draft, form: Fields) -> dict[str, str]:
    """Only a meaning that was changed becomes an option. The others are still left to the reader."""
    places = [name.removeprefix("header:") for name in form.values if name.startswith("header:")]
    meanings = [(form.all(f"header:{at}")[0], form.text(f"shown:{at}"), form.text(f"meaning:{at}")) for at in places]
    given_up = {shown: NONE for _, shown, chosen in meanings if shown and shown != chosen}
    left = {chosen: header for header, _, chosen in meanings if chosen and chosen in given_up}  # of several for RIs
    named = {chosen: header for header, shown, chosen in meanings if chosen and chosen != shown}
    columns = draft.columns | given_up | left | named
    for field in named:  # an option names one column, so only the reader can take several again
        wanted = {header for header, _, chosen in meanings if chosen == field}
        if len(wanted) > 1 and wanted == _taken_unasked(draft, field):
            del columns[field]
    return columns


def _taken_unasked(draft: Draft, field: str) -> set[str]:
    """The headers that the reader takes for a field when no column is named."""
    table = grid.of(draft.paths(draft.tables)[0], replace(draft.read, columns={}), "rt_min" if draft.is_run else "ri")
    return {header for header, meaning in table.meanings.items() if meaning == field}


def remember(draft: Draft) -> None:
    if file := _memory(draft, grid.of(draft.paths(draft.tables)[0], DETECT)):
        typed = {name: values for name, values in draft.typed.items() if name in _REMEMBERED}
        with whole(file) as scratch:
            scratch.write_text(json.dumps({"typed": typed, "columns": draft.columns}, indent=1), encoding="utf-8")


def with_remembered(draft: Draft) -> Draft:
    """A new draft's first choices. It is a run if it has a ladder, or times and no RIs."""
    table = grid.of(draft.paths(draft.tables)[0], DETECT)
    meanings = set(table.meanings.values())
    is_run = draft.ladders or ("rt_min" in meanings and "ri" not in meanings)
    draft = replace(draft, typed={"kind": ["run" if is_run else "values"]})
    with suppress(OSError, ValueError):
        if file := _memory(draft, table):
            said = json.loads(file.read_text(encoding="utf-8"))
            typed = said["typed"] | (draft.typed if draft.ladders else {})
            return replace(draft, typed=typed, columns=said["columns"], is_remembered=True)
    return draft


def _memory(draft: Draft, table: grid.Grid) -> Path | None:
    if not table.headers or table.format == headless.FORMAT:
        return None
    digest = hashlib.sha256(json.dumps(table.headers).encode()).hexdigest()[:16]
    return draft.folder / "choices" / f"{draft.purpose}-{digest}.json"
