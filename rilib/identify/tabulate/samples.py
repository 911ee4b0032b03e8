"""The samples of a study: which files hold them, with which ladders, and all their peaks with RIs."""

import re
import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from rilib import progress
from rilib.files import in_natural_order, paths
from rilib.formats import registry
from rilib.formats.own_tables import read_list
from rilib.formats.reading import IDENTITY_FIELDS, Reading
from rilib.identify.peaks import Peaks, peaks_of
from rilib.indexing.ladders.ladder_files import read_ladder_files
from rilib.indexing.raw_spectra import with_spectra
from rilib.model.doubts import doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.requests import TabulateRequest
from rilib.model.wording import first_few
from rilib.store.db import Db

_INSTRUMENT_FOLDER = re.compile(r"(?<=.)\.[dD]$")  # Agilent names a run after its folder, such as oil.D
_KEPT = [*IDENTITY_FIELDS, "derivative", "peak_label", "match", "spectrum", "mz", "area", "rt_min", "rt2_s", "ri"]
_KEPT += ["run_number", "peak_number", "is_marker", "flags", "line"]
YES, _NO = {"yes", "y", "true", "1", "x", "blank"}, {"", "no", "n", "false", "0", "-"}


class Listed(NamedTuple):
    """A file of peaks, and what the sample sheet says of it on one line."""

    file: Path
    ladders: tuple[Path, ...]
    sample: str = ""
    group: str = ""
    blank: bool = False
    line: int | None = None


@dataclass(frozen=True)
class Study:
    """The runs are numbered by their samples' names, so that nothing depends on the order in which they were given.

    `samples` has a row per `run_number`: `sample group blank file ladder`, and `line`, that of the sheet.
    `peaks.rows` have only the columns that a study needs. They are sorted by run and RI,
    and their `peak_number` counts in that order.
    """

    samples: pd.DataFrame
    peaks: Peaks


def read_study(db: Db, request: TabulateRequest) -> Study:
    """Read every file, and index its runs with its own ladders."""
    listed = _listed(request)
    readings, notes = {}, []
    for file, lines in progress.each(listed.items(), "Reading the peak tables"):
        try:
            readings[file] = registry.read(lines[0].file, request.read, request.index.scale)
        except InputError as refusal:
            if refusal.code != "empty" or not lines[0].blank:
                raise
            notes.append(Finding("info", "clean_blank", "This blank has no peaks.", file.name))
    listed = {file: listed[file] for file in readings}
    ladders = {
        files: read_ladder_files(files, request.read, request.index)
        for files in dict.fromkeys(lines[0].ladders for lines in listed.values())
    }
    raw = with_spectra(list(readings.values()), [each for own in ladders.values() for each in own], paths(request.raw))
    readings = dict(zip(readings, raw.readings, strict=True))

    parts, runs = [], list[tuple[Listed, str]]()
    for files, own_ladders in progress.each(ladders.items(), "Computing the indices, ladder by ladder"):
        own = [file for file, lines in listed.items() if lines[0].ladders == files]
        part = peaks_of(db, [readings[file] for file in own], own_ladders, request)
        parts.append(replace(part, rows=part.rows[_KEPT].assign(run_number=part.rows["run_number"] + len(runs))))
        file_of_row = pd.Series(own).repeat([len(readings[file].rows) for file in own]).to_numpy()
        firsts = part.rows["run_number"].drop_duplicates().sort_values().index
        names: dict[Path, list[str]] = {}
        for file, name in zip(file_of_row[firsts], part.rows["run"][firsts], strict=True):
            names.setdefault(file, []).append(_INSTRUMENT_FOLDER.sub("", name))
        runs += [run for file in own for run in _described(names[file], listed[file], request)]
    if len({part.comparison for part in parts}) > 1:
        message = "The runs' RIs are not all on one scale and of one kind of oven. Make a table of each kind."
        raise InputError(message, code="other_scale")

    samples = _samples(runs)
    rows = _in_order(pd.concat([part.rows for part in parts], ignore_index=True), samples.index.to_numpy().argsort())
    findings = [
        _doubt_if_bad_row(each)
        for part in parts
        for each in part.findings
        if each.code != "unused_option" or all(each in other.findings for other in parts)  # one ladder may need it
    ]
    findings += [*notes, *raw.findings, *_copies(list(readings.values()))]
    calibrations = [each for part in parts for each in part.calibrations]
    return Study(samples.reset_index(drop=True), Peaks(rows, parts[0].comparison, calibrations, findings))


def _listed(request: TabulateRequest) -> dict[Path, list[Listed]]:
    """The sheet's lines by file, and then the files that were named beside it."""
    ladders, listed = tuple(paths(request.ladder)), dict[Path, list[Listed]]()
    for each in _read_sheet(Path(request.samples), ladders) if request.samples else []:
        listed.setdefault(each.file.resolve(), []).append(each)
    for file in paths(request.peaks):
        listed.setdefault(file.resolve(), [Listed(file, ladders)])
    if not listed and request.samples:
        message = "It has a header but no rows. Write a row for each run."
        raise InputError(message, code="empty", file=Path(request.samples).name)
    if not listed:
        raise InputError(
            "Give the runs' peak tables" + advice(", or a sheet of them with ", parameter("samples")) + "."
        )
    return listed


def _read_sheet(sheet: Path, usual_ladders: tuple[Path, ...]) -> list[Listed]:
    listed, groups = [], dict[str, str]()  # each group as it is first spelled
    for line, cells in read_list(sheet, ["file"]).items():
        row = {header.removesuffix("s"): cell for header, cell in cells.items()} | cells  # "blanks" is `blank`
        blank = row.get("blank", "").lower()
        if blank not in YES | _NO:
            raise InputError(
                f"{row['blank']!r} does not say whether it is a blank. Write yes or no.", file=sheet.name, line=line
            )
        ladders = tuple(
            file for cell in row.get("ladder", "").split(";") if cell.strip() for file in _beside(sheet, line, cell)
        )
        sample, group = (unicodedata.normalize("NFC", row.get(name, "")) for name in ("sample", "group"))
        about = _INSTRUMENT_FOLDER.sub("", sample), groups.setdefault(group.casefold(), group), blank in YES, line
        listed += [Listed(file, ladders or usual_ladders, *about) for file in _beside(sheet, line, row["file"])]
    return listed


def _beside(sheet: Path, line: int, cell: str) -> list[Path]:
    """The files that a cell names, from the sheet's folder. A sheet that was made on Windows works anywhere."""
    found = paths(sheet.parent / cell.strip().replace("\\", "/"))
    if not cell or not found[0].exists():
        message = f"There is no file {cell.strip()!r}. Give its path from the folder that holds the sheet."
        raise InputError(message, code="no_file", file=sheet.name, line=line)
    return found


def _described(names: list[str], lines: list[Listed], request: TabulateRequest) -> list[tuple[Listed, str]]:
    """What the sheet says of each run of one file, with the run's name.

    `sample` renames a file's only run. Of several runs, it says which one the line is about.
    """
    first, sheet = lines[0], Path(request.samples or "").name
    by_sample: dict[str, Listed] = {}
    for each in lines:
        if each.sample in by_sample or (by_sample and len(names) == 1):
            problem = f"{each.file.name} is listed twice. Remove one of its lines."
        elif each.ladders != first.ladders:
            problem = f"The runs of {each.file.name} have different ladders. Save each ladder's runs as a file."
        elif len(names) > 1 and each.sample and each.sample not in names:
            problem = f"{each.file.name} has no run {each.sample!r}. Its runs are {first_few(names)}."
        else:
            by_sample[each.sample] = each
            continue
        raise InputError(problem, code="bad_row", file=sheet, line=each.line)
    if len(names) == 1:
        return [(first, first.sample or names[0])]
    return [(by_sample.get(name) or by_sample.get("") or Listed(first.file, first.ladders), name) for name in names]


def _samples(runs: list[tuple[Listed, str]]) -> pd.DataFrame:
    """A row per run, by name. Runs of one name are told apart by their files, their folders, or else a number."""
    names = [name for _, name in runs]
    files = [listed.file.absolute() for listed, _ in runs]
    by_path = sorted(range(len(runs)), key=files.__getitem__)
    for name in [name for name, count in Counter(names).items() if count > 1]:
        alike = [place for place in by_path if runs[place][1] == name]
        stems, folders = [files[each].stem for each in alike], [files[each].parent.name for each in alike]
        numbers = [str(number) for number in range(1, len(alike) + 1)]
        for place, mark in zip(
            alike, next(each for each in (stems, folders, numbers) if len(set(each)) == len(alike)), strict=True
        ):
            names[place] = f"{name} ({mark})"
    samples = pd.DataFrame(
        {
            "sample": name,
            "group": listed.group or None,
            "blank": listed.blank,
            "file": str(listed.file),
            "ladder": "; ".join(map(str, listed.ladders)) or None,
            "line": listed.line,
        }
        for name, (listed, _) in zip(names, runs, strict=True)
    )
    if all(listed.blank for listed, _ in runs):
        raise InputError("Every run is marked as a blank, which leaves no sample for the table.", code="no_samples")
    return samples.take(sorted(range(len(names)), key=lambda place: (in_natural_order(names[place]), names[place])))


def _in_order(rows: pd.DataFrame, new_numbers: np.ndarray) -> pd.DataFrame:
    """Number the runs anew, and sort the rows. The rival hits of one peak stay together, the best first."""
    rows = rows.assign(run_number=new_numbers[rows["run_number"]])
    keys = ["run_number", "ri", "rt_min", "rt2_s", "peak_number", "match"]
    rows = rows.sort_values(keys, ascending=[key != "match" for key in keys], ignore_index=True)
    is_next = rows[["run_number", "peak_number"]].diff().ne(0).any(axis="columns")
    return rows.assign(peak_number=is_next.cumsum() - 1)


def _doubt_if_bad_row(finding: Finding) -> Finding:
    """A peak that is read in part changes every percentage of its sample."""
    if finding.code != "bad_row":
        return finding
    return doubt(
        finding.code, finding.message, as_read="Go on without what cannot be read", file=finding.file, line=finding.line
    )


def _copies(readings: list[Reading]) -> list[Finding]:
    alike: dict[str, list[str]] = {}
    for reading in readings:
        alike.setdefault(reading.sha256, []).append(reading.file)
    return [
        Finding(
            "warning",
            "same_content",
            f"These are copies of one file, and each counts as a sample: {first_few(sorted(names))}.",
        )
        for names in alike.values()
        if len(names) > 1
    ]
