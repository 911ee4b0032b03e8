"""Targets: the exports that the workbench remembers, so that one press makes them all again.

A target's file keeps its name, so another program can be pointed at it once. All of it lies in the folder exports/:

    targets/KEY.json    what was asked for, and what happened the last time
    own/                copies of the lab's own spectral libraries, into which RIs are written
"""

import hashlib
import json
import re
import textwrap
from collections import defaultdict
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from typing import Any

from rilib.files import whole
from rilib.formats import registry
from rilib.formats.writers.library_copy import EDITABLE
from rilib.library import Library
from rilib.model.doubts import DoubtError
from rilib.model.errors import InputError, RilibError
from rilib.model.message import parameter
from rilib.model.report import Report
from rilib.model.wording import counted
from rilib.publishing.export.export import FORMATS
from rilib.web.rendering import file_name
from rilib.workbench.calls import Call

FORMAT_NAMES = {
    "xlsx": "Excel workbook",
    "csv": "CSV",
    "tsv": "Tab-separated text",
    "msp": "MSP",
    "msp-nist": "MSP for NIST MS Search",
    "msp-msdial": "MSP for MS-DIAL",
    "msp-mzmine": "MSP for MZmine",
    "msp-matchms": "MSP for matchms",
    "msl": "MSL for AMDIS",
    "gnps": "Table for GNPS",
}
FORMAT_NAMES |= {name: name.upper() for name in FORMATS if name not in FORMAT_NAMES}
# How each of `export`'s options is worded in a target's description and in its file's name.
_WORDS = {
    "phase": "{}",
    "method": "method {}",
    "level": "every value",
    "scale": "{} scale",
    "regime": "{}",
    "temperature": "at {:g} °C",
    "min_sources": "{} sources or more",
    "with_spectrum": "with spectra only",
    "max_change": "changes up to {:g}",
    "private": "{} private sources",
}
_ASKED_EACH_TIME = "stale_consensus"  # its words stay the same, whatever has changed


@dataclass(frozen=True)
class Target:
    """An export that is kept current. `options` are those of `Library.export`; `into` is a name in own/."""

    options: dict[str, Any]
    file: str = ""  # its name in exports/
    digest: str = ""  # of the file as it was made
    made_at: str = ""
    state: str = ""  # the library's, at that time
    news: str = ""  # what that changed, in a sentence
    changes: list[str] = field(default_factory=list)  # and compound by compound
    confirmed: list[str] = field(default_factory=list)  # the evidence of the doubts that the user has answered

    @property
    def key(self) -> str:
        return hashlib.sha256(json.dumps(self.options, sort_keys=True).encode()).hexdigest()[:16]

    def with_options(self, more: dict[str, Any]) -> "Target":
        return replace(self, options=self.options | more)

    @property
    def title(self) -> str:
        into, format = self.options.get("into"), FORMAT_NAMES.get(self.options.get("format", ""))
        return f"RIs into {into}{f', as {format}' if format else ''}" if into else str(format)

    @property
    def details(self) -> list[str]:
        return [words.format(self.options[name]) for name, words in _WORDS.items() if name in self.options]


@dataclass(frozen=True)
class Made:
    target: Target
    call: Call
    report: Report
    is_changed: bool


class Targets:
    """The targets and the lab's own libraries in one workbench's folder."""

    def __init__(self, workbench: Path) -> None:
        self.folder = workbench / "exports"

    def all(self) -> list[Target]:
        files = (self.folder / "targets").glob("[0-9a-f]*.json")
        found = (Target(**json.loads(file.read_text(encoding="utf-8"))) for file in files)
        return sorted(found, key=lambda each: (each.title, each.details))

    def find(self, key: str | None) -> Target | None:
        return next((each for each in self.all() if each.key == key), None)

    def forget(self, target: Target) -> None:
        """Stop making it. Its file stays, since another program may read it."""
        self._record(target).unlink(missing_ok=True)

    def own_libraries(self) -> list[str]:
        return sorted(file.name for file in (self.folder / "own").glob("[!.]*"))

    def keep_own_library(self, sent_name: str, content: bytes) -> str:
        """Keep a copy of a spectral library, in place of an earlier one of that name, and return the name."""
        sent = Path(re.split(r"[/\\]", sent_name)[-1])
        name = f"{file_name(sent.stem)}.{file_name(sent.suffix).lower()}"
        refusal = InputError(parameter("file") + f" takes an MSP, MSL or MGF file, and {sent.name} is none.")
        with whole(self.folder / "own" / name) as scratch:
            scratch.write_bytes(content)
            try:
                format = registry.read(scratch).format
            except RilibError as error:
                raise refusal from error
            if format not in EDITABLE:
                raise refusal
        return name

    def make(self, target: Target, library: Library, about: tuple[str, str], confirm: list[str]) -> Made:
        """Write a target's file and remember it. `about` is the library's name and state.

        A doubt that the user has answered is not asked again while its evidence stays the same.
        """
        name, state = about
        target = self.find(target.key) or replace(target, file=target.file or self._new_name(target, name))
        file, into = self.folder / target.file, target.options.get("into")
        before, edited = (_indices(file), _set_aside_if_edited(file, target.digest)) if file.is_file() else (None, "")
        options = target.options | ({"into": self.folder / "own" / into} if into else {})
        call = Call("export", **options, confirm=confirm, file=file)
        try:
            report = call.run(library)
        except DoubtError as refusal:
            if any(f"Confirmed: {each.evidence}" not in target.confirmed for each in refusal.doubts):
                raise
            call = call.also(confirm=[*confirm, *(each.code for each in refusal.doubts)])
            report = call.run(library)
        after = _indices(file) if before is not None else None
        if before is None or after is None:
            news, changes = _first_news(report), list[str]()
        else:
            news, changes = _compared(before, after, is_same=not edited and target.digest == _digest(file))
        codes = set(call.options["confirm"]) - {_ASKED_EACH_TIME}
        confirmed = [str(each.message) for each in report.findings if each.code in codes]
        now = datetime.now(UTC).isoformat(timespec="seconds")
        target = replace(target, digest=_digest(file), made_at=now, state=state, confirmed=confirmed)
        target = replace(target, news=news + edited, changes=changes)
        with whole(self._record(target)) as scratch:
            scratch.write_text(json.dumps(asdict(target), indent=1), encoding="utf-8")
        return Made(target, call, report, is_changed=bool(changes) or after is None)

    def _record(self, target: Target) -> Path:
        return self.folder / "targets" / f"{target.key}.json"

    def _new_name(self, target: Target, library: str) -> str:
        """A name that says what the file holds, and that no other file or target has."""
        format, into = target.options.get("format", ""), Path(target.options.get("into", ""))
        suffix = into.suffix or "." + ("csv" if format == "gnps" else format.partition("-")[0])
        program = FORMAT_NAMES.get(format, "").partition(" for ")[2]
        first = f"{into.stem} with RIs" if into.name else textwrap.shorten(library, 30, placeholder="")
        stem = file_name(first, *target.details, program and f"for {program}")
        taken = {each.file.casefold() for each in self.all()}
        names = (f"{stem}{f'-{number}' if number > 1 else ''}{suffix}" for number in count(1))
        return next(name for name in names if name.casefold() not in taken and not (self.folder / name).exists())


def _set_aside_if_edited(file: Path, digest: str) -> str:
    """Keep a copy of a file that someone has changed since it was made, and return a sentence that says so."""
    if (now := _digest(file)) == digest:
        return ""
    copy = file.with_stem(f"{file.stem}-as-edited-{now[:6]}")
    with whole(copy) as scratch:
        scratch.write_bytes(file.read_bytes())
    return f" The file had been edited since it was last made, and that version is kept as {copy.name}."


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _indices(file: Path) -> dict[str, list[float]] | None:
    """Read back a file's RIs, by compound and what else tells its entries apart. None if it cannot be read."""
    try:
        rows = registry.read(file, needs="ri").rows
    except RilibError:
        return None
    if "ri" not in rows:
        return {}
    rows = rows[rows["ri"].notna()]
    apart = [name for name in ("phase", "scale", "source") if name in rows and rows[name].nunique() > 1]
    found = defaultdict(list)
    for ri, name, *others in rows[["ri", "name", *apart]].fillna("").itertuples(index=False):
        found[f"{name} ({', '.join(filter(None, others))})" if any(others) else name].append(round(ri, 1))
    return found


def _first_news(report: Report) -> str:
    summary = report.summary
    if "records" in summary:
        of = counted(summary["records"], "record")
        return f"Of its {of}, {summary['added']:,} got an RI, and {summary['changed']:,} got a new one."
    return f"It has {counted(summary['written'], 'entry', 'entries')}."


def _compared(before: dict[str, list[float]], after: dict[str, list[float]], *, is_same: bool) -> tuple[str, list[str]]:
    """Say what has changed: in a sentence, and then for each compound, the largest move first."""

    def listed(ris: list[float]) -> str:
        return " and ".join(f"{ri:.1f}" for ri in sorted(ris))

    def distance(name: str) -> float:
        return abs(sum(after[name]) / len(after[name]) - sum(before[name]) / len(before[name]))

    moved = [name for name in after if name in before and sorted(before[name]) != sorted(after[name])]
    moved.sort(key=distance, reverse=True)
    kinds = {
        "moved": [f"{name}: from {listed(before[name])} to {listed(after[name])}" for name in moved],
        "added": [f"{name}: added at {listed(ris)}" for name, ris in after.items() if name not in before],
        "removed": [f"{name}: removed, was {listed(ris)}" for name, ris in before.items() if name not in after],
    }
    counts = ", ".join(f"{counted(len(lines), 'RI')} {kind}" for kind, lines in kinds.items() if lines)
    news = f"{counts}." if counts else "Nothing changed." if is_same else "No RI changed by 0.1 or more."
    return news, [line for lines in kinds.values() for line in lines]
