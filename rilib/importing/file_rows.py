"""What every import does with a file's rows: keep the sound ones, count the others by reason, and store the values."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry.spectra import CONFIDENT, MS_ONLY, RI_ONLY
from rilib.compounds.refresh import store_labels
from rilib.formats.arrays import Arrays
from rilib.formats.reading import Reading
from rilib.model.errors import Finding, InputError, Severity
from rilib.model.message import advice, parameter
from rilib.model.options import ObtainedFrom, require_choice
from rilib.model.wording import counted, lines_in_words
from rilib.store import imports
from rilib.store.db import Db
from rilib.store.imports import TableRow, stored_path
from rilib.store.labels import analytes_of

# Every row of a file is counted under exactly one of these.
OUTCOMES = (
    "imported",
    "bad",
    "no_name",
    "no_ri",
    "markers",
    "lesser_hits",
    "marked_excluded",
    "guessed",
    "already_imported",
    "undone",
)
# These count stored values: those that a new version changed or no longer has, and all that it withdrew.
COUNTS = (*OUTCOMES, "changed", "vanished", "replaced")
_IDENTIFIERS = ("cas", "inchikey", "inchi", "smiles")

_STORED_AS_THEY_ARE = (
    *("line", "source_id", "phase_id", "scale", "regime", "ri", "method_id", "run_id"),
    *("rt_min", "rt2_s", "area", "asymmetry", "tailing", "resolution", "purity", "obtained_from", "compiled_sd"),
)
_RENAMED = {"phase_id": "imported_phase_id", "ri": "imported_ri", "file": "file_in_folder", "match": "match_factor"}


@dataclass
class IncomingFile:
    """One file that is being imported. `arrays` has the rows still to be stored, with the columns added so far."""

    reading: Reading
    arrays: Arrays
    options: Mapping[str, Any]  # for the import's record
    kind: Literal["values", "run"]
    findings: list[Finding] = field(default_factory=list)
    bad: dict[Hashable, Finding] = field(default_factory=dict)  # why each rejected row is, by its place
    counts: dict[str, int] = field(default_factory=lambda: dict.fromkeys(COUNTS, 0))
    import_id: int | None = None
    day: str | None = None  # the date in the file's name, if no row has its own

    def __post_init__(self) -> None:
        self.path = stored_path(self.reading.path) or ""
        saved = self.reading.path.stat().st_mtime if self.reading.path else None
        self.modified = datetime.fromtimestamp(saved, UTC).isoformat() if saved else None

    @property
    def rows(self) -> pd.DataFrame:
        """The remaining rows as a frame, only to be read."""
        return self.arrays.frame

    def column(self, name: str) -> pd.Series:
        """A column of the remaining rows. It is empty if the file does not have it."""
        return self.rows[name] if name in self.rows else self.reading.column(name).reindex(self.rows.index)

    def assign(self, **columns: "pd.Series | np.ndarray | str | int") -> None:
        self.arrays = self.arrays.assign(**columns)

    def note(self, severity: Severity, code: str, message: str, line: int | None = None) -> None:
        self.findings.append(Finding(severity, code, message, self.reading.file, line))

    def pass_over(self, which: "pd.Series | np.ndarray", outcome: str) -> None:
        """Leave rows out, and count them under one of the OUTCOMES."""
        if count := int(which.sum()):
            self.counts[outcome] += count
            self.arrays = self.arrays.where(~np.asarray(which))

    def reject(self, which: "pd.Series | np.ndarray", code: str, why: str | pd.Series) -> None:
        """Leave rows out as bad. `why` is one message for all of them, or a message for each row."""
        if not which.any():
            return
        rows = self.rows[which]
        messages = [why] * len(rows) if isinstance(why, str) else why[rows.index]
        files = rows["file"] if "file" in rows else [self.reading.file] * len(rows)
        for place, message, file, line in zip(rows.index, messages, files, rows["line"], strict=True):
            self.bad[place] = Finding("error", code, message, file, int(line))
        self.pass_over(which, "bad")


def lines_to_skip(readings: Sequence[Reading], typed: Sequence[str]) -> dict[Reading, list[int]]:
    """Find the rows that the user leaves out, each given as "12" or, among several files, as "oils.csv:12"."""
    lines: dict[Reading, list[int]] = {reading: [] for reading in readings}
    for place in map(str, [typed] if isinstance(typed, str) else typed):
        file, _, line = place.rpartition(":")
        named = [each for each in readings if file in ("", each.file)]
        if len(named) != 1 or not line.isdecimal() or not named[0].rows["line"].eq(int(line)).any():
            several = f" Among several files, name one, as in {readings[0].file}:12." if len(readings) > 1 else ""
            raise InputError(
                parameter("skip_line", place) + " names no row of one file." + several, code="no_such_line"
            )
        lines[named[0]].append(int(line))
    return lines


def screen(incoming: IncomingFile, skipped_lines: Sequence[int]) -> None:
    """Keep the rows that are sound and have a name and an RI. Of several hits for one peak, keep the best."""
    if not any(name in incoming.arrays for name in ("name", *_IDENTIFIERS)):
        how = advice(" If a column holds the names, say which with ", parameter("column", "compound=HEADER"), ".")
        raise InputError("It names no compounds." + how, code="no_names", file=incoming.reading.file)
    if "problem" in incoming.arrays:
        is_bad = incoming.arrays.filled("problem") & ~_among(incoming, "line", skipped_lines)
        incoming.reject(is_bad, "bad_row", incoming.rows["problem"])
    if "scan" in incoming.arrays:
        incoming.pass_over(_lesser_hits(incoming), "lesser_hits")
    is_marked = _among(incoming, "status", ["excluded", "withdrawn"])
    incoming.pass_over(is_marked | _among(incoming, "line", skipped_lines), "marked_excluded")
    _pass_over_guesses(incoming)
    name_by_identifiers(incoming)
    incoming.pass_over(~incoming.arrays.filled("name"), "no_name")
    lines, lacking = incoming.arrays["line"], ~incoming.arrays.filled("ri")
    unused = lines[lacking][~np.isin(lines[lacking], lines[~lacking])]  # a line may have an RI on another phase
    if 0 < len(unused) < len(lines):
        incoming.note("info", "no_ri", f"Passed over for having no RI: {lines_in_words(unused.tolist())}.")
    incoming.pass_over(lacking, "no_ri")


def _among(incoming: IncomingFile, name: str, values: Sequence[object]) -> np.ndarray:
    """Which rows have one of these values in a column."""
    rows = incoming.arrays
    return pd.Index(rows.columns[name]).isin(values) if values and name in rows else np.zeros(len(rows), bool)


def state_obtained_from(incoming: IncomingFile, option: str | None) -> None:
    """Give the rows what the option or their own cells say: standard, sample or literature."""
    require_choice(parameter("obtained_from"), option, ObtainedFrom)
    if option:
        incoming.assign(obtained_from=option)
    elif "obtained_from" in incoming.arrays:
        incoming.assign(obtained_from=incoming.rows["obtained_from"].astype("str").str.lower())
        unknown = incoming.arrays.filled("obtained_from") & ~_among(incoming, "obtained_from", get_args(ObtainedFrom))
        incoming.reject(unknown, "bad_row", "Under `obtained from`, write standard, sample or literature.")


def refuse_bad(files: list[IncomingFile], skip_bad: bool) -> None:
    """Refuse the import, listing the bad rows of all its files at once, unless they are to be skipped."""
    bad = [finding for file in files for finding in sorted(file.bad.values(), key=lambda each: (each.file, each.line))]
    if bad and not skip_bad:
        count = counted(len(bad), "bad row")
        skip = advice(", or use ", parameter("skip_bad"), " to import the rest")
        raise InputError(f"{count}, so nothing was imported. Mend the file" + skip + ".", code="bad_rows", findings=bad)


def name_by_identifiers(incoming: IncomingFile) -> None:
    """Name the rows that have no name by their CAS number or InChIKey. A row with only a structure gets ""."""
    if "name" not in incoming.arrays:
        incoming.assign(name=incoming.column("name"))
    for identifier in _IDENTIFIERS:
        if identifier in incoming.arrays and not incoming.arrays.filled("name").all():
            names, given = incoming.rows["name"], incoming.rows[identifier]
            incoming.assign(name=names.fillna(given if identifier in ("cas", "inchikey") else given.str[:0]))


def _pass_over_guesses(incoming: IncomingFile) -> None:
    """Of a table that rilib wrote, keep only the names that a spectrum supports. A name given by RI is no evidence."""
    cells = incoming.reading.cells
    if cells is None or (guessed := _guessed(cells)) is None:
        return
    guessed = guessed[incoming.rows.index] & incoming.column("name").notna()
    if guessed.any():
        lines = lines_in_words(incoming.rows["line"][guessed])
        message = f"Not stored, since rilib gave or rejected their names by RI, and no spectrum confirms them: {lines}."
        incoming.note("warning", "guessed", message)
    incoming.pass_over(guessed, "guessed")
    incoming.assign(obtained_from="sample")  # its peaks had to be identified


def _guessed(cells: pd.DataFrame) -> pd.Series | None:
    """Which rows are guesses, if this is a table that `annotate`, `tabulate`, `filter` or `search` wrote; else None."""
    if "confidence" in cells and ({"library_ri", "window"} <= set(cells) or cells["confidence"].eq(RI_ONLY).any()):
        is_best = cells["rank"].isin(["1", "1.0"]) if "rank" in cells else True
        return ~(cells["confidence"].isin([*CONFIDENT, MS_ONLY]) & is_best)
    for header, beside in (("identified_by", {"row"}), ("Identified by", {"RI library", "% of area", "Why"})):
        if header in cells and beside & set(cells):
            return cells[header].fillna("").isin(["RI", "RI (standard)", "marker", ""])
    if {"verdict", "library_ri", "window"} <= set(cells):
        return cells["verdict"] == "rejected"
    return pd.Series(True, index=cells.index) if {"tolerance", "delta", "score"} <= set(cells) else None


def _lesser_hits(incoming: IncomingFile) -> np.ndarray:
    """Which rows are not the best match among the hits for their peak."""
    if len(incoming.arrays.distinct("scan")) == incoming.arrays.filled("scan").sum():
        return np.zeros(len(incoming.arrays), bool)
    best_first = incoming.rows.loc[incoming.column("match").sort_values(ascending=False, kind="stable").index]
    peak = [name for name in ("run", "scan", "rt_min") if name in best_first]
    return (best_first.duplicated(peak) & best_first["scan"].notna()).reindex(incoming.rows.index).to_numpy()


def begin_import(db: Db, reading: Reading, kind: str, options: Mapping[str, Any], continues: int | None = None) -> int:
    """Record that a file is being imported, and return the import's id. It `continues` an earlier one's table."""
    return imports.begin(
        db,
        file_name=reading.file,
        path=reading.path,
        sha256=reading.sha256,
        format=reading.format,
        kind=kind,
        options={**options, "sheet": reading.sheet} if reading.sheet else options,
        continues=continues,
    )


def begin_table(db: Db, incoming: IncomingFile, continues: int | None) -> int:
    """Begin a table's import. Its file's time of saving is kept, to tell it from a later file with the same bytes."""
    options = {**incoming.options, "modified": incoming.modified}
    return begin_import(db, incoming.reading, incoming.kind, options, continues)


def join_runs(incoming: IncomingFile, stored: Mapping[int, TableRow]) -> None:
    """Put rows into stored runs. `stored` has, by each row's place, a value whose run and method it is to take."""
    ids = {place: (each.run_id, each.method_id) for place, each in stored.items() if place in incoming.arrays.index}
    if ids:
        joined = incoming.rows[["run_id", "method_id"]].copy()
        joined.loc[list(ids)] = list(ids.values())
        incoming.assign(run_id=joined["run_id"], method_id=joined["method_id"])


def store_values(db: Db, incoming: IncomingFile, import_id: int, origin: str) -> None:
    """Store the rows as measurements and finish the import. They need `source_id`, `phase_id`, `scale` and `regime`."""
    rows = incoming.arrays
    progress.step(f"Identifying the compounds of {incoming.reading.file}")
    labelled, findings = store_labels(db, rows if "file" in rows else rows.assign(file=incoming.reading.file))
    label_ids = labelled.to_numpy()
    incoming.findings += findings

    progress.step(f"Storing {len(rows):,} values")
    said_extrapolated = _among(incoming, "origin", ["extrapolated"])
    unmeasured = rows.filled("origin") & ~said_extrapolated
    columns: dict[str, Any] = {name: rows.columns[name] for name in _STORED_AS_THEY_ARE if name in rows}
    columns |= {stored: rows.columns[name] for name, stored in _RENAMED.items() if name in rows}
    if "compiled_n" in rows:
        columns["compiled_n"] = pd.array(rows["compiled_n"], "Int64")
    columns |= {
        "import_id": np.full(len(rows), import_id),
        "analyte_id": analytes_of(db, label_ids, rows["phase_id"]),
        "label_id": label_ids,
        "imported_label_id": label_ids,
        "origin": _texts_where(unmeasured, rows["origin"][unmeasured], origin),
        "status": _texts_where(unmeasured, "estimated", "used"),
        "extrapolated": rows.columns.get("extrapolated", said_extrapolated),
    }
    if count := unmeasured.sum():
        message = f"Marked as not measured, so kept but in no consensus: {count:,} of its values."
        incoming.note("info", "not_measured", message)
    stored = imports.add_measurements(db, columns, rows.columns.get("spectrum"))
    if origin == "given" and incoming.reading.record_fields is not None:
        imports.add_library_records(db, pd.Series(stored["id"], rows.index, int), incoming.reading.record_fields)
    imports.seal(db, import_id, stored)
    incoming.assign(measurement_id=stored["id"], label_id=label_ids, analyte_id=stored["analyte_id"])
    incoming.import_id, incoming.counts["imported"] = import_id, len(rows)


def _texts_where(which: np.ndarray, texts: np.ndarray | str, otherwise: str) -> np.ndarray:
    """A column that has `texts` in these rows, and one text in all others."""
    column = np.array([otherwise], object).repeat(len(which))
    column[which] = texts
    return column
