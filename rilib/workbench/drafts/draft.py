"""A draft: uploaded files, and the choices made about them so far.

Both are kept in the workbench's folder, so a draft outlasts the browser's tab and the workbench itself, and the file of
an import can be looked at again.
"""

import hashlib
import json
import re
import secrets
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from rilib.files import whole
from rilib.formats.tables import headless
from rilib.formats.tables.columns import NONE
from rilib.model.errors import NotFoundError
from rilib.model.options import DETECT, ReadOptions
from rilib.web.fields import Fields
from rilib.workbench.drafts import grid
from rilib.workbench.forms import SentFile

_SUFFIXES = ("csv", "tsv", "txt", "xlsx", "xls", "ods", "msp", "msl", "mgf", "sdf", "cal", "elu", "jdx")
_RAW_SUFFIXES = ("cdf", "mzml", "ms")
_LONGEST_STEM = 40

# Groups of a form's fields, by their names or the beginnings of those.
_NOT_CHOICES = ("token", "form", "action", "asked_by", "previewed", "pasted_ladder", "header:", "meaning:", "shown:")
_OF_THE_LADDER = ("carbons:", "chosen", "confirm", "drop_marker", "known_marker", "ladder_run")
_LAYOUT = ("sheet", "header_line", "read_as")  # with another of these, the table has other columns
# These carry over to the next file with the same headers. Its date, say, or leave to skip bad rows, does not.
_REMEMBERED = (
    *("kind", "source", "phase", "method", "scale", "regime", "temperature", "formula", "dead_time"),
    *("unit", "ladder_unit", "decimal", "date_order", "encoding", "header_line", "read_as"),
)


# Uploads


class Upload(NamedTuple):
    name: str  # as the browser gave it: only ever shown
    path: str  # under the workbench's folder


def receive_uploads(folder: Path, field: str, typed: Fields, files: Sequence[SentFile]) -> list[Upload]:
    """Keep the files sent in a field, and the cells that were pasted beside it."""
    found = [keep_upload(folder, each.name, each.content) for each in files if each.field == field]
    for text in typed.all(f"pasted_{field}"):
        content = text.replace("\r\n", "\n").encode()
        found.append(Upload("Pasted cells", _stored(folder, f"pasted-{_digest(content, 6)}.txt", content)))
    return list(dict.fromkeys(found))


def keep_upload(folder: Path, name: str, content: bytes) -> Upload:
    """Store a file under a safe name: a few letters and digits of the given name, and a digest of the whole name.

    So a table that is uploaded again gets the name that it had before, and no other table gets it.
    """
    stem, _, suffix = name.rpartition(".") if "." in name else (name, "", "")
    letters = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    words = "-".join(re.findall("[A-Za-z0-9]+", letters))[:_LONGEST_STEM] or "upload"
    ending = suffix.lower() if suffix.lower() in (*_SUFFIXES, *_RAW_SUFFIXES) else "dat"
    own_name = f"{words}-{_digest(name.encode(), 6)}.{ending}"
    return Upload(name[:200], _stored(folder, own_name, content))


def kept_upload(folder: Path, path: str | None) -> Path | None:
    """Find the workbench's copy of an import's file, even if the folder has moved. No other file is ever returned."""
    found = re.search(r"[/\\]uploads[/\\]([0-9a-f]{16})[/\\]([\w-]+\.[a-z]+)\Z", path or "", re.ASCII)
    return file if found and (file := folder / "uploads" / found[1] / found[2]).is_file() else None


def _stored(folder: Path, name: str, content: bytes) -> str:
    path = f"uploads/{_digest(content, 16)}/{name}"
    if not (folder / path).exists():
        with whole(folder / path) as scratch:
            scratch.write_bytes(content)
    return path


def _digest(content: bytes, length: int) -> str:
    return hashlib.sha256(content).hexdigest()[:length]


# Drafts


@dataclass(frozen=True)
class Draft:
    """The files of one import or identification, and its form as it was last sent."""

    folder: Path  # the workbench's
    purpose: str  # import or identify
    key: str
    tables: list[Upload]
    ladders: list[Upload]
    typed: dict[str, list[str]] = field(default_factory=dict)  # the form's fields
    columns: dict[str, str] = field(default_factory=dict)  # as ReadOptions takes them
    is_remembered: bool = False  # its choices are still those of an earlier file

    @property
    def address(self) -> str:
        return f"work/{self.purpose}/{self.key}"

    @property
    def fields(self) -> Fields:
        return Fields(self.typed)

    @property
    def is_run(self) -> bool:
        """Whether its RIs are to be computed from retention times."""
        return self.fields.text("kind") == "run"

    @property
    def read(self) -> ReadOptions:
        typed = self.fields
        answered = dict(each.partition("=")[::2] for each in typed.all("column"))
        return ReadOptions(
            self.columns | answered,
            unit=typed.choice("unit", ("min", "s")),
            sheet=typed.text("sheet"),
            encoding=typed.text("encoding"),
            decimal=typed.choice("decimal", (".", ",")),
            date_order=typed.choice("date_order", ("dmy", "mdy")),
            header_line=typed.count("header_line"),
            read_as=typed.text("read_as"),
        )

    @property
    def fingerprint(self) -> str:
        """A digest that is equal for drafts that would import the same, however their options were entered."""
        options = {name: sorted(values) for name, values in self.typed.items() if name != "chosen"}
        return _digest(json.dumps([self.tables, self.ladders, options, self.columns], sort_keys=True).encode(), 16)

    def paths(self, files: list[Upload]) -> list[Path]:
        return [self.folder / each.path for each in files]

    def as_json(self) -> str:
        return json.dumps({name: value for name, value in vars(self).items() if name != "folder"}, indent=1)

    def save(self) -> None:
        with whole(_draft_file(self.folder, self.purpose, self.key)) as scratch:
            scratch.write_text(self.as_json(), encoding="utf-8")

    def discard(self) -> None:
        _draft_file(self.folder, self.purpose, self.key).unlink(missing_ok=True)


def load_draft(folder: Path, purpose: str, key: str) -> Draft:
    with suppress(OSError, ValueError):
        if re.fullmatch("[0-9a-f]{16}", key):
            said = json.loads(_draft_file(folder, purpose, key).read_text(encoding="utf-8"))
            files = {name: [Upload(*each) for each in said[name]] for name in ("tables", "ladders")}
            return Draft(folder, **said | files)
    raise NotFoundError("These files have been imported or put away. The history lists all imports.")


def unfinished_drafts(folder: Path, purpose: str) -> list[Draft]:
    """The drafts that were neither imported nor discarded, the newest first."""
    drafts = []
    for file in sorted((folder / "drafts").glob(f"{purpose}-*.json"), key=lambda each: -each.stat().st_mtime):
        with suppress(NotFoundError):
            drafts.append(load_draft(folder, purpose, file.stem.partition("-")[2]))
    return drafts


def _draft_file(folder: Path, purpose: str, key: str) -> Path:
    return folder / "drafts" / f"{purpose}-{key}.json"


# Choices


def with_form_choices(draft: Draft, form: Fields, files: Sequence[SentFile]) -> Draft:
    """Update a draft from its form. A new ladder or layout clears the choices that were about the old one."""
    typed = {name: list(values) for name, values in form.values.items() if not name.startswith(_NOT_CHOICES)}
    is_same_table = all(form.text(name) == draft.fields.text(name) for name in _LAYOUT)
    if ladders := receive_uploads(draft.folder, "ladder", form, files):
        typed = {name: values for name, values in typed.items() if not name.startswith(_OF_THE_LADDER)}
    columns = _columns(draft, form) if is_same_table else {}
    return replace(draft, ladders=ladders or draft.ladders, typed=typed, columns=columns, is_remembered=False)


def _columns(draft: Draft, form: Fields) -> dict[str, str]:
    """Turn the lists above the columns into options. A meaning that the user left alone is left to the reader.

    If "KI" was shown as the RI and the user picks "LRI" instead, that gives {"ri": "LRI"}. If "KI" is merely set to
    "not used", it gives {"ri": NONE}, unless another column is still an RI.
    """
    places = [name.removeprefix("header:") for name in form.values if name.startswith("header:")]
    meanings = [(form.all(f"header:{at}")[0], form.text(f"shown:{at}"), form.text(f"meaning:{at}")) for at in places]
    given_up = {shown: NONE for _, shown, chosen in meanings if shown and shown != chosen}
    left = {chosen: header for header, _, chosen in meanings if chosen and chosen in given_up}
    named = {chosen: header for header, shown, chosen in meanings if chosen and chosen != shown}
    columns = draft.columns | given_up | left | named
    for meaning in named:  # an option names one column, so only the reader can take several again
        wanted = {header for header, _, chosen in meanings if chosen == meaning}
        if len(wanted) > 1 and wanted == _taken_unasked(draft, meaning):
            del columns[meaning]
    return columns


def _taken_unasked(draft: Draft, field: str) -> set[str]:
    """The headers that the reader takes for a field when no column is named."""
    table = grid.of(draft.paths(draft.tables)[0], replace(draft.read, columns={}), "rt_min" if draft.is_run else "ri")
    return {header for header, meaning in table.meanings.items() if meaning == field}


def remember_choices(draft: Draft) -> None:
    """Save a draft's choices for the next file with the same headers."""
    if file := _choices_file(draft, grid.of(draft.paths(draft.tables)[0], DETECT)):
        typed = {name: values for name, values in draft.typed.items() if name in _REMEMBERED}
        with whole(file) as scratch:
            scratch.write_text(json.dumps({"typed": typed, "columns": draft.columns}, indent=1), encoding="utf-8")


def _choices_file(draft: Draft, table: grid.Grid) -> Path | None:
    """Where the choices for a table with these headers are saved. None if it has no headers."""
    if not table.headers or table.format == headless.FORMAT:
        return None
    digest = _digest(json.dumps(table.headers).encode(), 16)
    return draft.folder / "choices" / f"{draft.purpose}-{digest}.json"


def new_draft(folder: Path, purpose: str, tables: list[Upload], ladders: list[Upload]) -> Draft:
    """Begin a draft, with the choices last made for these headers. It is a run if it has a ladder, or only times."""
    table = grid.of(folder / tables[0].path, DETECT)
    meanings = set(table.meanings.values())
    is_run = ladders or ("rt_min" in meanings and "ri" not in meanings)
    draft = Draft(folder, purpose, secrets.token_hex(8), tables, ladders, {"kind": ["run" if is_run else "values"]})
    with suppress(OSError, ValueError):
        if file := _choices_file(draft, table):
            said = json.loads(file.read_text(encoding="utf-8"))
            typed = said["typed"] | (draft.typed if draft.ladders else {})
            return replace(draft, typed=typed, columns=said["columns"], is_remembered=True)
    return draft
