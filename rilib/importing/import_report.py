"""An import's report: how each file was read, what became of its rows, and which of its names were joined to others."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

import pandas as pd

from rilib.chemistry.names.keys import name_key
from rilib.chemistry.names.parsing import Name, read_name
from rilib.chemistry.names.spelling import tidy
from rilib.compounds.refresh import tell_peaks_apart
from rilib.formats.reading import Reading
from rilib.formats.writers.entry import in_ascii
from rilib.importing.file_rows import COUNTS, IncomingFile
from rilib.model.doubts import Choice, Codes, doubt, settle
from rilib.model.errors import Finding
from rilib.model.message import advice, command, parameter
from rilib.model.options import Unit
from rilib.model.report import Report, Row
from rilib.model.wording import counted
from rilib.store import imports, labels, measurements
from rilib.store.db import Db
from rilib.store.identities import Brought
from rilib.store.imports import NameInUse

FIRST_VALUES = 5  # of each file
_NEVER_STORED = ("library_ri", "height", "mz", "carbon")

_GAVE_VALUES = ("imported", "already_imported", "undone")
_REASONS = {
    "no_name": "without a compound's name",
    "no_ri": "without an RI",
    "markers": "that served as markers",
    "marked_excluded": "marked as excluded",
    "guessed": "that rilib named by RI",
    "lesser_hits": "with a better hit for the same peak",
    "bad": "that cannot be used",
}


class HowRead(NamedTuple):
    """Which column of a file gave which field. For a spectral library, the columns are its keys."""

    file: str
    sheet: str | None
    encoding: str | None  # of a text file
    is_ladder: bool
    unit: Unit | None  # of its times
    columns: dict[str, str]  # field -> header
    other_columns: list[str]  # not used
    others_kept: bool  # a spectral library's other keys are stored, for exports

    @staticmethod
    def of(reading: Reading, ignored: Collection[str], unit: Unit | None, *, is_ladder: bool = False) -> "HowRead":
        """Describe a reading. `ignored` are the fields that the reader knows and this import has no use for."""
        blocks = (reading.columns, *reading.later_blocks)
        columns = {name: ", ".join(each[name] for each in blocks if name in each) for name in reading.columns}
        used = {name: header for name, header in columns.items() if name not in ignored}
        others = [header for header in columns.values() if header not in used.values()]
        kept = reading.record_fields is not None and reading.kind == "values"
        unused = [*others, *reading.unused]
        return HowRead(reading.file, reading.sheet, reading.encoding, is_ladder, unit, used, unused, kept)


class StoredValue(NamedTuple):
    """A row of a file, as the library has taken it."""

    import_id: int
    file: str
    line: int
    name: str  # as typed
    compound: str
    rt_min: float | None
    ri: float | None
    phase: str
    scale: str
    regime: str
    temperature_c: float | None
    source: str
    status: str


class JoinedName(NamedTuple):
    """A name that was taken to mean the same as another, at its first use."""

    file: str
    line: int
    name: str
    joined_to: str


@dataclass
class Imported:
    """What an import has done so far. It holds none of the files' rows, since a manifest may list many."""

    files: list[Row] = field(default_factory=list)  # the report's rows
    readings: list[HowRead] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    first_values: list[int] = field(default_factory=list)  # ids of measurements
    first_uses: list[int] = field(default_factory=list)  # the same, one for each name in each file
    brought: Brought = field(default_factory=Brought)
    summary: Row = field(default_factory=dict)  # what only this kind of import has to tell

    def add_file(self, file: IncomingFile, ignored: Collection[str] = (), unit: Unit | None = None) -> None:
        """Add a finished file. `unit` is that of its times, if the import settled on another than the reader."""
        about = {"import_id": file.import_id, "file": file.reading.file, "format": file.reading.format}
        self.files.append(about | {"rows": len(file.reading.rows)} | file.counts)
        self.readings.append(HowRead.of(file.reading, {*_NEVER_STORED, *ignored}, unit or file.reading.unit))
        self.findings += [*file.findings, *_why_nothing(file)]
        self.findings += [
            replace(each, severity="warning", message="Skipped. " + each.message) for each in file.bad.values()
        ]
        if file.import_id:
            rows = file.arrays
            is_first_use = ~pd.Index(rows["label_id"]).duplicated()
            self.first_values += rows["measurement_id"][:FIRST_VALUES].tolist()
            self.first_uses += rows["measurement_id"][is_first_use].tolist()
            recurs = pd.Index(rows.codes("analyte_id", "source_id", "run_id")).duplicated()
            label_ids, recurring = rows["label_id"][is_first_use], rows["analyte_id"][recurs]
            self.brought.update(Brought({file.import_id}, set(label_ids.tolist()), set(recurring.tolist())))

    def extend(self, other: "Imported") -> None:
        self.files += other.files
        self.readings += other.readings
        self.findings += other.findings
        self.first_values += other.first_values
        self.first_uses += other.first_uses
        self.brought.update(other.brought)


def reported(db: Db, job: Callable[[], Imported], confirm: Codes) -> Report:
    """Do an import, and report it with a row per file; or refuse, if it has a doubt that is not confirmed.

    Names are looked up last, since a later file may join two.
    """
    known, first_new_label = imports.compound_names(db), labels.next_id(db)
    done = job()
    done.findings += tell_peaks_apart(db, done.brought, first_new_label)
    findings = settle(done.findings, confirm)
    names = imports.names_in_use(db, done.first_uses)
    totals = {name: sum(row[name] for row in done.files) for name in ("rows", *COUNTS)}
    summary = {
        "files": len(done.files),
        **totals,
        **done.summary,
        "new_compounds": len({each.compound_id for each in names} - known.keys()),
        "readings": [each._asdict() for each in done.readings],
        "first_values": [each._asdict() for each in _stored_values(db, done.first_values)],
        "joined_names": [each._asdict() for each in _joined_names(names, known)],
    }
    return Report(summary, done.files, findings)


def _stored_values(db: Db, ids: Iterable[int]) -> list[StoredValue]:
    values = []
    for value in measurements.with_ids(db, ids):
        said = value._asdict() | {"name": value.name_as_typed, "compound": value.name}
        values.append(StoredValue._make(said[name] for name in StoredValue._fields))
    return values


def _joined_names(names: Iterable[NameInUse], known: Mapping[int, str]) -> list[JoinedName]:
    """The names that are now shown under another name, the most surprising first.

    If a new name has become its compound's preferred one, it was joined to the name that the compound was `known` by.
    """
    joined: dict[tuple[str, str], JoinedName] = {}
    for each in names:
        before = known.get(each.compound_id, each.compound_name)
        others = [each.shown] if before == each.compound_name else [each.shown, before]
        other = next((name for name in others if _differ(each.typed, name)), None)
        if other and not each.conflict:  # a conflict keeps a name apart
            joined.setdefault((_bare_letters(each.typed), other), JoinedName(each.file, each.line, each.typed, other))
    return sorted(joined.values(), key=_surprising_first)


def _surprising_first(joined: JoinedName) -> tuple[bool, bool]:
    """A sort key: names that only an identifier or the dictionary joins, then known synonyms, then spellings."""
    one, other = _without_peak_number(joined.name), _without_peak_number(joined.joined_to)
    return one.key == other.key, name_key(tidy(one.text))[0] == name_key(tidy(other.text))[0]


def _differ(one: str, other: str) -> bool:
    """Whether two names differ in more than their wording. The first test spares most names a slow parse."""
    return one.lower() != other.lower() and _bare_letters(one) != _bare_letters(other)


@lru_cache(maxsize=4096)
def _bare_letters(name: str) -> str:
    """A name without what does not matter: case, punctuation, α for alpha, and its derivative or peak."""
    return re.sub(r"[^a-z0-9]", "", in_ascii(_without_peak_number(name).text).lower())


def _without_peak_number(name: str) -> Name:
    """Read a name without the number of its peak, as in "L-histidine [1]"."""
    return read_name(re.sub(r" \[\d\]", "", name))


def _why_nothing(file: IncomingFile) -> list[Finding]:
    """Explain why a file gave no value, now or at an earlier import. That is a doubt if values may be lost."""
    if any(file.counts[outcome] for outcome in _GAVE_VALUES):
        return []
    counts = {outcome: file.counts[outcome] for outcome in _REASONS if file.counts[outcome]}
    reasons = [f"{counted(count, 'row')} {_REASONS[outcome]}" for outcome, count in counts.items()]
    message = f"Nothing was imported: it has only {', and '.join(reasons)}."
    if file.counts["no_ri"] and not file.counts["guessed"]:
        why, choices = _for_lack_of_ris(file)
        return [doubt("nothing_imported", message + why, *choices, as_read="Go on without it", file=file.reading.file)]
    message += _remedy(max(counts, key=counts.__getitem__, default=""))
    return [Finding("warning", "nothing_imported", message, file.reading.file)]


def _remedy(commonest: str) -> str:
    """Advice for the commonest of the reasons why rows were passed over."""
    if commonest == "no_name":
        return advice(" If another column holds the names, give ", parameter("column", "compound=HEADER"), ".")
    if commonest == "markers":
        return advice(" If it is the ladder, give it with ", parameter("ladder"), ", beside a run's peak table.")
    return advice(" ", command("inspect"), " shows how it is read.")


def _for_lack_of_ris(file: IncomingFile) -> tuple[str, list[Choice]]:
    """Why a file's named rows have no RI, and the choices that would give them one."""
    reading = file.reading
    has_times = reading.column("rt_min").notna().any()
    if "is_marker" in file.arrays:  # a run, whose RIs come from its times
        if not has_times:
            return " None has a retention time.", []
        why = " Its peaks lie outside the ladder. Check the ladder and the time units."
        return why, [Choice.of("Extrapolate", extrapolate=True)]
    if has_times:
        return " It has retention times: import it as a run, with a ladder.", []
    if reading.column("library_ri").notna().any() and (header := reading.columns.get("library_ri")):
        why = f" {header!r} holds a library's RI, not a measured one."
        return why, [Choice.of("Read it anyway", column=f"ri={header}")]
    return " If a column or key does hold RIs, say which.", []
