"""A draft: uploaded files, and the choices made about them so far.

It is kept in the workbench's folder, so it outlasts the browser's tab and the workbench itself. Once it has been
imported it stays, as a record of what that did.
"""

import json
import re
import shutil
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from rilib.files import whole
from rilib.formats.document import Need
from rilib.model.errors import NotFoundError
from rilib.model.options import ReadOptions
from rilib.web.fields import Fields
from rilib.workbench.drafts.uploads import Upload, digest

_FINISHED = "imported"  # in a draft's file name, in place of its purpose


class Suggestion(NamedTuple):
    """A choice that the workbench filled in for the user, and where it has that from."""

    field: str  # of the form or, if `is_column`, of the table
    value: str
    origin: str
    is_column: bool = False


class Result(NamedTuple):
    """What importing a draft did."""

    told: str
    command: str
    sheet: str | None
    imports: list[int]  # by their numbers
    decision: int | None  # what Undo takes back, if there is no import


@dataclass(frozen=True)
class Draft:
    """The files of one import or identification, and its form as it was last sent."""

    folder: Path  # the workbench's
    purpose: str  # import or identify
    key: str
    tables: list[Upload]
    ladders: list[Upload]
    raws: list[Upload] = field(default_factory=list)  # raw runs, for the peaks' spectra
    typed: dict[str, list[str]] = field(default_factory=dict)  # the form's fields
    columns: dict[str, str] = field(default_factory=dict)  # as ReadOptions takes them
    usual: dict[str, str] = field(default_factory=dict)  # the lab's own source and phase
    suggestions: list[Suggestion] = field(default_factory=list)
    is_untouched: bool = False  # the user has not yet had the chance to fill in its form
    result: Result | None = None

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
    def is_compounds(self) -> bool:
        """Whether it describes compounds, and has no RIs."""
        return self.fields.text("kind") == "compounds"

    @property
    def needs(self) -> Need:
        return "rt_min" if self.is_run else "ri"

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
    def suggested(self) -> list[Suggestion]:
        """The suggestions that the user has left as they were."""
        return [
            each
            for each in self.suggestions
            if each.value == (self.columns.get(each.field) if each.is_column else self.fields.text(each.field))
        ]

    @property
    def fingerprint(self) -> str:
        """A digest that is equal for drafts that would import the same, however their options were entered."""
        options = {name: sorted(set(values)) for name, values in self.typed.items() if name != "chosen"}
        return digest(json.dumps([self.files, options, self.columns], sort_keys=True).encode())

    @property
    def files(self) -> list[Upload]:
        return [*self.tables, *self.ladders, *self.raws]

    @property
    def saved_at(self) -> str:
        return datetime.fromtimestamp(self._file.stat().st_mtime, UTC).isoformat(timespec="seconds")

    @property
    def study_folder(self) -> Path:
        """Where a draft of many runs has its sample sheet and edits."""
        return self.folder / "studies" / self.key

    @property
    def _file(self) -> Path:
        return _draft_file(self.folder, _FINISHED if self.result else self.purpose, self.key)

    def paths(self, files: list[Upload]) -> list[Path]:
        return [self.folder / each.path for each in files]

    def as_json(self) -> str:
        return json.dumps({name: value for name, value in vars(self).items() if name != "folder"}, indent=1)

    def save(self) -> None:
        with whole(self._file) as scratch:
            scratch.write_text(self.as_json(), encoding="utf-8")

    def finish(self, result: Result) -> None:
        replace(self, result=result).save()
        self.discard()

    def discard(self) -> None:
        self._file.unlink(missing_ok=True)


def load_draft(folder: Path, purpose: str, key: str) -> Draft:
    for state in (_FINISHED, purpose) if re.fullmatch("[0-9a-f]{16}", key) else ():
        with suppress(OSError, ValueError):
            return _from_file(folder, _draft_file(folder, state, key))
    raise NotFoundError("These files have been cleared away. The history lists all imports.")


def unfinished_drafts(folder: Path, purpose: str) -> list[Draft]:
    """The drafts that were neither imported nor discarded, the newest first."""
    drafts = []
    for file in sorted((folder / "drafts").glob(f"{purpose}-*.json"), key=lambda each: -each.stat().st_mtime):
        with suppress(OSError, ValueError):
            drafts.append(_from_file(folder, file))
    return drafts


def finished_drafts(folder: Path) -> list[Draft]:
    return unfinished_drafts(folder, _FINISHED)


def clear_drafts(folder: Path, drafts: Sequence[Draft], imported: Collection[Path]) -> None:
    """Discard drafts, and delete their uploads unless another draft has them too, or they are among the `imported`."""
    for draft in drafts:
        draft.discard()
        shutil.rmtree(draft.study_folder, ignore_errors=True)
    others = "".join(each.read_text(encoding="utf-8", errors="replace") for each in folder.glob("drafts/*.json"))
    for file in {path for draft in drafts for path in draft.paths(draft.files)}:
        if file.parent.name not in others and file not in imported:
            with suppress(OSError):  # it may be open in another program, and its folder may hold a copy by another name
                file.unlink()
                file.parent.rmdir()


def _draft_file(folder: Path, state: str, key: str) -> Path:
    return folder / "drafts" / f"{state}-{key}.json"


def _from_file(folder: Path, file: Path) -> Draft:
    saved = json.loads(file.read_text(encoding="utf-8"))
    said = {name: value for name, value in saved.items() if name in Draft.__dataclass_fields__}
    said |= {name: [Upload(*each) for each in said.get(name, [])] for name in ("tables", "ladders", "raws")}
    said["suggestions"] = [Suggestion(*each) for each in said.get("suggestions", [])]
    said["result"] = Result(*said["result"]) if said.get("result") else None
    return Draft(folder, **said)
