"""A draft is a small file, so it outlasts the browser's tab and the workbench itself."""

import hashlib
import json
import re
import secrets
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from rilib.files import whole
from rilib.model.errors import NotFoundError
from rilib.model.options import ReadOptions
from rilib.workbench.drafts.uploads import Upload
from rilib.workbench.fields import Fields


@dataclass(frozen=True)
class Draft:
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
        """The same for two drafts that would import the same, whether an option was typed or chosen by a button."""
        options = {name: sorted(values) for name, values in self.typed.items() if name != "chosen"}
        said = json.dumps([self.tables, self.ladders, options, self.columns], sort_keys=True)
        return hashlib.sha256(said.encode()).hexdigest()[:16]

    def paths(self, files: list[Upload]) -> list[Path]:
        return [self.folder / each.path for each in files]

    def as_json(self) -> str:
        return json.dumps({name: value for name, value in vars(self).items() if name != "folder"}, indent=1)

    def save(self) -> None:
        with whole(_file(self.folder, self.purpose, self.key)) as scratch:
            scratch.write_text(self.as_json(), encoding="utf-8")

    def discard(self) -> None:
        _file(self.folder, self.purpose, self.key).unlink(missing_ok=True)


def new(folder: Path, purpose: str, tables: list[Upload], ladders: list[Upload]) -> Draft:
    return Draft(folder, purpose, secrets.token_hex(8), tables, ladders)


def load(folder: Path, purpose: str, key: str) -> Draft:
    with suppress(OSError, ValueError):
        if re.fullmatch("[0-9a-f]{16}", key):
            said = json.loads(_file(folder, purpose, key).read_text(encoding="utf-8"))
            files = {name: [Upload(*each) for each in said[name]] for name in ("tables", "ladders")}
            return Draft(folder, **said | files)
    raise NotFoundError("These files have been imported or put away. The history lists all imports.")


def unfinished(folder: Path, purpose: str) -> list[Draft]:
    """The newest first."""
    drafts = []
    for file in sorted((folder / "drafts").glob(f"{purpose}-*.json"), key=lambda each: -each.stat().st_mtime):
        with suppress(NotFoundError):
            drafts.append(load(folder, purpose, file.stem.partition("-")[2]))
    return drafts


def _file(folder: Path, purpose: str, key: str) -> Path:
    return folder / "drafts" / f"{purpose}-{key}.json"
