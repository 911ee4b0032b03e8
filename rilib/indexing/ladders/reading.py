"""From files to checked ladders."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count

import pandas as pd

from rilib.formats import registry
from rilib.formats.raw.runs import is_raw
from rilib.formats.reading import Reading
from rilib.indexing.ladders.checks import check_ladders, marker_doubt
from rilib.indexing.ladders.dropping import unused_drops
from rilib.indexing.ladders.finding import find_ladders
from rilib.indexing.ladders.raw import read_raw_ladder
from rilib.model.doubts import Doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import Advice, Message, Parameter, Part, advice
from rilib.model.options import IndexOptions, PathLike, ReadOptions
from rilib.retention.ladder import Ladder


def read_ladder_files(paths: Iterable[PathLike], read: ReadOptions, index: IndexOptions) -> list[Reading]:
    """Read ladders that go with a peak table. Its unit is not theirs; its headers and sheet only if they need them."""
    return [for_ladder_unit(_read_ladder(path, replace(read, unit=index.ladder_unit), index.scale)) for path in paths]


def without_layout(read: ReadOptions) -> ReadOptions:
    """The options that also hold for a file other than the peak table."""
    return replace(read, sheet=None, columns={}, header_line=None, read_as=None)


def for_ladder_unit(reading: Reading) -> Reading:
    """Beside a peak table, a file's unit is stated with `ladder_unit`, so its messages must name that."""
    findings = tuple(map(_beside_peaks, (each for each in reading.findings if each.code != "sheet_left")))
    if "problem" not in reading.rows:
        return replace(reading, findings=findings)
    problems = pd.Series(map(_naming_ladder_unit, reading.rows["problem"]), index=reading.rows.index, dtype=object)
    return replace(reading, rows=reading.rows.assign(problem=problems), findings=findings)


def _beside_peaks(finding: Finding) -> Finding:
    """The options for a file's layout go to the peak table, so a doubt about this file cannot offer them."""
    if isinstance(finding, Doubt):
        return finding.offering(each for each in finding.choices if each.parameters[0].name != "header_line")
    return replace(finding, message=_naming_ladder_unit(finding.message))


def _naming_ladder_unit(message: str) -> str:
    def renamed(part: Part) -> Part:
        if isinstance(part, Advice):
            return advice(_naming_ladder_unit(part.message))
        return replace(part, name="ladder_unit") if isinstance(part, Parameter) and part.name == "unit" else part

    return Message(*map(renamed, message.parts)) if isinstance(message, Message) else message


def _read_ladder(path: PathLike, read: ReadOptions, scale: str | None) -> Reading:
    if is_raw(path):
        return read_raw_ladder(path, scale)
    own = without_layout(read)
    if read.columns:
        with suppress(InputError):  # the headers may be meant for the peak table alone
            return registry.read(path, replace(own, columns=read.columns), scale)
    try:
        return registry.read(path, own, scale)
    except InputError as refusal:
        if refusal.code != "ambiguous_sheet":
            raise
    sheets = _ladder_sheets(path, own, scale)
    return sheets[0] if len(sheets) == 1 else registry.read(path, replace(own, sheet=read.sheet), scale)


def _ladder_sheets(path: PathLike, read: ReadOptions, scale: str | None) -> list[Reading]:
    """The sheets of a workbook that hold a ladder."""
    sheets = []
    for number in count(1):
        try:
            sheets.append(registry.read(path, replace(read, sheet=str(number)), scale))
        except InputError as refusal:
            if refusal.code == "no_sheet":
                break
    return [sheet for sheet in sheets if sheet.kind == "ladder"]


def ladders_of(readings: Sequence[Reading], index: IndexOptions) -> tuple[list[Ladder], list[Finding]]:
    """Every ladder in these files, and what there is to say about them."""
    found, findings = find_ladders(readings, index)
    ladders = [each.ladder for each in found]
    doubts = [marker_doubt(each, ladders) for found in check_ladders(ladders, ladders).values() for each in found]
    return ladders, findings + doubts + unused_drops(ladders, index)
