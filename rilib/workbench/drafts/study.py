"""A draft of many runs: sorting the dropped files, its sample sheet, and the analyst's edits.

The sheet and the edits are the very files that `tabulate` reads. They lie in the workbench's folder, under studies/.
"""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from rilib.files import in_natural_order
from rilib.formats import registry
from rilib.formats.output import write_table
from rilib.formats.own_tables import read_list
from rilib.identify.tabulate.edits import Edit, read_edits, write_edits
from rilib.identify.tabulate.samples import YES
from rilib.indexing.injections import split_injections
from rilib.model.errors import InputError, RilibError
from rilib.web.fields import Fields
from rilib.workbench.drafts.draft import Draft
from rilib.workbench.drafts.uploads import Upload

ALL_LADDERS = "all"
GRID_FIELDS = ("sample:", "group:", "ladder:", "blank:", "remove:", "lines")
_UP = "../../"  # from the sheet's folder to the workbench's
_BLANK = re.compile(r"blank|\bblk", re.IGNORECASE)


class Dropped(NamedTuple):
    """Files that came together, by what they hold."""

    tables: list[Upload]
    ladders: list[Upload]
    sheets: list[Path]
    edits: list[Path]


class Line(NamedTuple):
    """A run's line of the grid. Its file and its ladders are paths under the workbench's folder."""

    file: str
    sample: str
    ladder: str = ""  # several are parted by semicolons; empty until one is chosen
    group: str = ""
    blank: bool = False


def sort_files(folder: Path, files: Sequence[Upload]) -> Dropped:
    """Tell ladders, sample sheets and files of edits from peak tables."""
    found = Dropped([], [], [], [])
    for each in sorted(files, key=lambda each: in_natural_order(each.name)):
        path = folder / each.path
        if _has_columns(path, "action", "peak"):
            found.edits.append(path)
        elif _has_columns(path, "file") and not _runs_in(path):
            found.sheets.append(path)
        else:
            (found.ladders if _is_ladder(path) else found.tables).append(each)
    return found


def _has_columns(path: Path, *names: str) -> bool:
    with suppress(RilibError):
        return bool(read_list(path, names))
    return False


def _is_ladder(path: Path) -> bool:
    """Whether a table lists markers and no areas. A sample may be mostly alkanes, too."""
    with suppress(RilibError):  # the job will say why it cannot be read
        reading = registry.read(path)
        return reading.kind == "ladder" and "area" not in reading.rows
    return False


def _first_time(ladder: Path) -> str:
    with suppress(RilibError):
        return f", from {registry.read(ladder).column('rt_min').min():.3f} min"
    return ""


def _runs_in(path: Path) -> list[str]:
    """The names of the runs whose peaks a file has; none if it cannot be read as it is."""
    with suppress(RilibError):
        reading = registry.read(path)
        return (
            [run.name.removesuffix(".D") for run in split_injections(reading)]
            if {"rt_min", "ri"} & set(reading.rows)
            else []
        )
    return []


@dataclass(frozen=True)
class StudyFiles:
    """The sample sheet and the edits of a draft."""

    draft: Draft

    @property
    def sheet(self) -> Path:
        return self.draft.study_folder / "samples.csv"

    @property
    def edits_file(self) -> Path:
        return self.sheet.with_name("edits.csv")

    @property
    def state(self) -> tuple[object, ...]:
        """All that its table depends on, other than the library."""
        return self.draft.as_json(), *self.lines(), *self.edits()

    @property
    def ladder_choices(self) -> dict[str, str]:
        """What a line's `ladder` can be, in the grid's words. Namesakes are numbered, and show their first time."""
        ladders, seen, names = self.draft.ladders, Counter[str](), {}
        for each in ladders:
            seen[each.name] += 1
            names[each.path] = each.name
            if sum(other.name == each.name for other in ladders) > 1:
                names[each.path] += f" {seen[each.name]}{_first_time(self.draft.folder / each.path)}"
        several = {line.ladder for line in self.lines() if ";" in line.ladder}
        names |= {text: " and ".join(names.get(path, "") for path in text.split(";")) for text in sorted(several)}
        return names | {ALL_LADDERS: "all, by their dates"}

    def lines(self) -> list[Line]:
        """The grid as it was last saved."""
        if not self.sheet.exists():
            return []
        every = ";".join(each.path for each in self.draft.ladders)
        return [
            Line(
                row["file"].removeprefix(_UP),
                row["sample"],
                ALL_LADDERS if (ladder := row["ladder"].replace(_UP, "")) == every and ladder else ladder,
                row["group"],
                row["blank"] in YES,
            )
            for row in read_list(self.sheet, Line._fields).values()
        ]

    def save(self, lines: Iterable[Line]) -> None:
        """Write the sheet. An only ladder is left out of it, and given as an option, so that it can be corrected."""
        ladders = [each.path for each in self.draft.ladders]

        def cell(ladder: str) -> str:
            chosen = ladders if ladder == ALL_LADDERS else [each for each in ladder.split(";") if each in ladders]
            return ";".join(_UP + each for each in chosen) if len(ladders) > 1 else ""

        rows = [
            line._asdict() | {"file": _UP + line.file, "ladder": cell(line.ladder), "blank": "yes" * line.blank}
            for line in lines
        ]
        write_table(self.sheet, rows, columns=Line._fields)

    def edits(self) -> list[Edit]:
        return read_edits(self.edits_file) if self.edits_file.exists() else []

    def take_in(self, dropped: Dropped) -> None:
        """Give each new run a line, and take over what any sample sheet or file of edits that came with them says."""
        lines = self.lines()
        listed = {line.file for line in lines}
        for table in (each for each in self.draft.tables if each.path not in listed):
            runs = _runs_in(self.draft.folder / table.path) or [PurePosixPath(table.path).stem]
            lines += [Line(table.path, run, blank=bool(_BLANK.search(run))) for run in runs]
        for sheet in dropped.sheets:
            rows = read_list(sheet, ["file"]).values()
            lines = self._as_a_sheet_says(lines, ({key.removesuffix("s"): row[key] for key in row} for row in rows))
        known = [edit._replace(line=None) for edit in self.edits()]
        new = [edit for file in dropped.edits for edit in read_edits(file) if edit._replace(line=None) not in known]
        self.save(_told_apart(lines))
        if new:
            write_edits(self.edits_file, known + new)

    def _as_a_sheet_says(self, lines: list[Line], rows: Iterable[dict[str, str]]) -> list[Line]:
        """A browser sends no folders, so the sheet's files are found by their names, where those are unique."""

        def upload(cell: str, among: Sequence[Upload]) -> str | None:
            found = [each.path for each in among if each.name == re.split(r"[/\\]", cell.strip())[-1]]
            return found[0] if len(found) == 1 else None

        def named_alike(cell: str) -> bool:
            """Whether the sheet has this ladder's name in several folders, of which only one may have been sent."""
            return len({each for each in cells if PurePosixPath(each).name == PurePosixPath(cell).name}) > 1

        rows, lines = [row for row in rows if upload(row["file"], self.draft.tables)], list(lines)
        ladders_of = [[each.strip() for each in row.get("ladder", "").replace("\\", "/").split(";")] for row in rows]
        cells = {each for own in ladders_of for each in own}
        for row, own in zip(rows, ladders_of, strict=True):
            places = [at for at, line in enumerate(lines) if line.file == upload(row["file"], self.draft.tables)]
            ladders = [None if named_alike(each) else upload(each, self.draft.ladders) for each in own]
            sample = row.get("sample", "")
            for at in (at for at in places if len(places) == 1 or sample in ("", lines[at].sample)):
                ladder = ";".join(filter(None, ladders)) if all(ladders) else ""
                blank = row["blank"].lower() in YES if "blank" in row else lines[at].blank
                lines[at] = Line(lines[at].file, sample or lines[at].sample, ladder, row.get("group", ""), blank)
        return lines

    def as_sent(self, form: Fields) -> "StudyFiles":
        """Save the grid of a form. Edits follow a renamed sample, and a removed file leaves the draft."""
        before = self.lines()
        if form.text("lines") != str(len(before)):
            raise InputError("Its runs were changed in another tab, so nothing was saved.", code="stale_form")
        lines = [
            Line(
                line.file,
                form.text(f"sample:{at}") or line.sample,
                form.text(f"ladder:{at}") or "",
                form.text(f"group:{at}") or "",
                form.has(f"blank:{at}"),
            )
            for at, line in enumerate(before)
        ]
        removed = {line.file for at, line in enumerate(before) if form.has(f"remove:{at}")}
        kept = [line for line in lines if line.file not in removed]
        if not kept:
            raise InputError("That would remove every file. Keep one, or start again from Identify.")
        if twice := [name for name, count in Counter(line.sample for line in kept).items() if count > 1]:
            raise InputError(f'Two samples are called "{twice[0]}". Give each its own name.')
        names = {old.sample: new.sample for old, new in zip(before, lines, strict=True)}
        if edits := self.edits():
            renamed = [each._replace(peak=_renamed(each.peak, names), to=_renamed(each.to, names)) for each in edits]
            write_edits(self.edits_file, renamed)
        self.save(kept)
        return StudyFiles(replace(self.draft, tables=[each for each in self.draft.tables if each.path not in removed]))


def _renamed(peak: str, names: dict[str, str]) -> str:
    sample, at, place = peak.rpartition("@")
    return f"{names[sample.strip()]} {at}{place}" if sample.strip() in names else peak


def _told_apart(lines: Sequence[Line]) -> list[Line]:
    """Number the files' only runs that have the name of an earlier run, as all of Agilent's RESULTS.CSV do."""
    seen, runs_of, told = Counter[str](), Counter(line.file for line in lines), []
    for line in lines:
        seen[line.sample] += 1
        is_repeat = seen[line.sample] > 1 and runs_of[line.file] == 1
        told.append(line._replace(sample=f"{line.sample} ({seen[line.sample]})") if is_repeat else line)
    return told
