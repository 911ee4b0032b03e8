"""Reading ladder files, and finding the ladders in them: one for each injection, or for two that are its halves."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import PurePath

import pandas as pd

from rilib import progress
from rilib.formats import registry
from rilib.formats.raw.runs import is_raw
from rilib.formats.reading import Reading
from rilib.indexing.injections import Injection, split_injections
from rilib.indexing.ladders.markers import Markers, ladder_markers
from rilib.indexing.ladders.raw_runs import RawLadder, disagreements, is_table_of, raw_markers, read_raw_ladder
from rilib.indexing.ladders.suspect_markers import check_ladders, marker_doubt
from rilib.indexing.ladders.typed_markers import to_drop, unused_drops
from rilib.indexing.ladders.unnamed_peaks import picked_markers
from rilib.model.doubts import Doubt, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import Advice, Message, Parameter, Part, advice, parameter
from rilib.model.options import IndexOptions, PathLike, ReadOptions
from rilib.model.wording import first_few
from rilib.retention.ladder import Ladder
from rilib.retention.scales import carbons_of

MOST_OVERLAP = 2  # markers that both halves of a ladder may have


@dataclass(frozen=True, eq=False)
class FoundLadder:
    """A ladder, with the one or two injections that it was found in. One of the library's has none."""

    ladder: Ladder
    injections: tuple[Injection, ...] = ()
    findings: tuple[Finding, ...] = ()  # about how its markers were told from the other rows

    @property
    def batch(self) -> str | None:
        return self.injections[0].batch if self.injections else None

    @property
    def files(self) -> tuple[Reading, ...]:
        return tuple(dict.fromkeys(each.reading for each in self.injections))

    @property
    def raw_runs(self) -> list[RawLadder]:
        return [each for each in self.files if isinstance(each, RawLadder)]


def read_ladder_files(paths: Iterable[PathLike], read: ReadOptions, index: IndexOptions) -> list[Reading]:
    """Read the ladder files that go with a peak table.

    They never take the peak table's time unit, and take its headers and sheet only if they need them.
    """
    read, given = replace(read, unit=index.ladder_unit), progress.each(list(paths), "Reading the ladders")
    return [for_ladder_unit(_read_ladder(path, read, index.scale)) for path in given]


def ladders_of(readings: Sequence[Reading], index: IndexOptions) -> tuple[list[Ladder], list[Finding]]:
    """Find and check every ladder in these files."""
    found, findings = find_ladders(readings, index)
    ladders = [each.ladder for each in found]
    doubts = [marker_doubt(each, given=()) for found in check_ladders(ladders, ladders).values() for each in found]
    return ladders, findings + doubts + unused_drops(ladders, index)


def find_ladders(readings: Sequence[Reading], index: IndexOptions) -> tuple[list[FoundLadder], list[Finding]]:
    """Find the ladders as the files give them, without checking for suspect markers."""
    found: list[FoundLadder] = []
    findings = [finding for reading in readings for finding in reading.findings]
    first_carbons = list(index.first_carbon)
    one_each = len(first_carbons) == len(readings)
    named = [each for each in readings if _names_file(each, index.ladder_runs)]
    for reading in readings:
        if isinstance(reading, RawLadder):
            [run] = split_injections(reading)
            first_carbon = first_carbons.pop(0) if first_carbons and (one_each or not reading.chain) else None
            held = raw_markers(run, reading, index, first_carbon)
            found.append(FoundLadder(make_ladder(run, held, index), (run,), tuple(held.findings)))
            findings += held.findings
            continue
        markers_of = {
            run: ladder_markers(run, index.scale) for run in _wanted_runs(reading, () if named else index.ladder_runs)
        }
        pick = _is_to_be_picked(reading, markers_of, asked=one_each or bool(index.known_markers))
        first_carbon = first_carbons.pop(0) if first_carbons and (pick or one_each) else None
        if first_carbon is not None and not pick:
            findings += _first_carbon_unused(reading, markers_of, first_carbon)
        refusals = []
        for run, held in markers_of.items():
            try:
                if pick:
                    previous = found[-1].ladder.markers if found else ()
                    held = picked_markers(run, index.scale or "alkane", first_carbon, index.known_markers, previous)
                found.append(FoundLadder(make_ladder(run, held, index), (run,), tuple(held.findings)))
                findings += held.findings
            except InputError as refusal:
                refusal.findings = [*held.findings, *refusal.findings]
                refusals.append(refusal)
        if len(refusals) == len(markers_of):
            raise refusals[0]
        findings += map(_run_not_used, refusals)
    if first_carbons:
        raise InputError(parameter("first_carbon") + " was given more often than there are ladder files without names.")
    found = [each for each in found if not named or each.files[0] in named]
    found, compared = _without_tables_of_raw_runs(found)
    _require_one_scale(found)
    joined, notes = _join_halves(found)
    halves = {run.place for each in joined if len(each.injections) > 1 for run in each.injections}
    # A mixture of even carbons does not come in halves.
    findings = [each for each in findings if not (each.code == "even_carbons" and each.file in halves)]
    return joined, findings + compared + notes


def make_ladder(run: Injection, held: Markers, index: IndexOptions) -> Ladder:
    """Make an injection's ladder, without the markers that are to be dropped. A row given twice counts once."""
    from_last = {(marker.index, marker.rt_min): marker for marker in reversed(held.markers)}  # so the first row wins
    markers = list(reversed(from_last.values()))
    dropped = [marker for typed in index.drop_markers for marker in to_drop(typed, markers, held.scale)]
    kept = tuple(marker for marker in markers if marker not in dropped)
    return Ladder(held.scale, kept, run.place, run.acquired_at, run.position, tuple(dropped))


def _wanted_runs(reading: Reading, wanted: Sequence[str]) -> list[Injection]:
    """In a file of many ladders, those that the user names; all, if none is named."""
    runs = split_injections(reading)
    if len(runs) == len(reading.rows) > 1:  # each marker was injected by itself
        return [Injection(reading, reading.rows, acquired_at=runs[0].acquired_at)]
    if len(runs) == 1 or not wanted:
        return runs
    if chosen := [run for run in runs if any(_answers_to(run, typed) for typed in wanted)]:
        return chosen
    names = first_few([run.name for run in runs], 20)
    message = parameter("ladder_run") + f" names none of its runs, which are: {names}."
    raise InputError(message, code="no_ladder", file=reading.file)


def _names_file(reading: Reading, wanted: Sequence[str]) -> bool:
    """Whether the user has chosen this file among those given, by its name."""
    return reading.file.casefold() in [typed.strip().casefold() for typed in wanted]


def _answers_to(run: Injection, typed: str) -> bool:
    """Whether the user's text means this run: its name, with or without the ending, its batch or its date."""
    names = (run.label, run.place, PurePath(run.label or "").stem, run.batch, run.acquired_at, run.date)
    return typed.strip().casefold() in [name.casefold() for name in names if name]


def _is_to_be_picked(reading: Reading, markers_of: Mapping[Injection, Markers], *, asked: bool) -> bool:
    """Whether the markers must be picked out from unnamed peaks.

    That is so for a list of peaks that names no markers, or if the user asks. It is never so for a list of markers.
    """
    if reading.kind == "ladder" and ("carbon" in reading.rows or any(held.markers for held in markers_of.values())):
        return False
    named = any(len(held.markers) >= 2 for held in markers_of.values())
    other_series = any(finding.code == "not_a_marker" for held in markers_of.values() for finding in held.findings)
    too_short = all(len(run.rows) < 2 for run in markers_of)
    return asked or not (named or other_series or too_short)


def _first_carbon_unused(reading: Reading, markers_of: Mapping[Injection, Markers], first_carbon: int) -> list[Finding]:
    """A doubt if a file that numbers its own markers does not begin with the carbon number given."""
    own = {
        carbons_of(held.scale, min(each.index for each in held.markers)) for held in markers_of.values() if held.markers
    }
    evidence = f"It numbers its own markers, and the first is not C{first_carbon}, as was given."
    as_read = "The file's numbers are right"
    return [] if first_carbon in own else [doubt("unused_option", evidence, as_read=as_read, file=reading.file)]


def _run_not_used(refusal: InputError) -> Finding:
    """Tell of a run that makes no ladder, in a file where another does. A faulty ladder is a doubt; a sample is not."""
    reason = refusal.findings[-1]
    if reason.code in ("bad_marker", "duplicate_marker", "marker_order"):
        evidence = (
            str(reason.message).partition(". ")[0] + ". So this ladder was not used, and another may take its place."
        )
        return doubt("ladder_left", evidence, file=reason.file, line=reason.line)
    return replace(reason, severity="info", message=reason.message + " This run was not used.")


def _without_tables_of_raw_runs(found: list[FoundLadder]) -> tuple[list[FoundLadder], list[Finding]]:
    """Leave out each table that lists a raw run's own markers, and say where the two disagree."""
    raw = [each.ladder for each in found if each.raw_runs]
    kept, findings = [], []
    for each in found:
        runs = [] if each.raw_runs else [run for run in raw if is_table_of(each.ladder, run)]
        findings += [finding for run in runs for finding in disagreements(each.ladder, run)]
        if not runs:
            kept.append(each)
    return kept, findings


def _require_one_scale(found: list[FoundLadder]) -> None:
    scales = sorted({each.ladder.scale for each in found})
    if len(scales) > 1:
        message = f"The ladders are on different scales ({', '.join(scales)})."
        raise InputError(message + " Give one kind, or " + parameter("scale") + ".")


def _join_halves(found: list[FoundLadder]) -> tuple[list[FoundLadder], list[Finding]]:
    """Join neighbouring injections that cover different ranges, such as C8-C20 and C21-C40, into one ladder."""
    joined: list[FoundLadder] = []
    findings = []
    for each in found:
        if not joined or not _are_halves(joined[-1], each):
            joined.append(each)
            continue
        first = joined.pop()
        low, high = sorted((first.ladder, each.ladder), key=lambda ladder: ladder.markers[0].index)
        markers = low.markers + tuple(marker for marker in high.markers if marker.index > low.markers[-1].index)
        name = f"{low.name} + {high.name}"
        ladder = replace(first.ladder, markers=markers, name=name, dropped=low.dropped + high.dropped)
        joined.append(FoundLadder(ladder, first.injections + each.injections, first.findings + each.findings))
        findings.append(Finding("info", "joined", f"{low.span} and {high.span} make up one ladder.", name))
    return joined, findings


def _are_halves(first: FoundLadder, second: FoundLadder) -> bool:
    one, other = first.injections[0], second.injections[0]
    on_different_days = one.date and other.date and one.date != other.date
    if one.batch != other.batch or (one.reading is other.reading and on_different_days):
        return False
    low, high = sorted((first.ladder.indices, second.ladder.indices), key=lambda indices: indices[0])
    overlap = int((high <= low[-1]).sum())
    return overlap <= MOST_OVERLAP and 2 * overlap < min(len(low), len(high))


def without_layout(read: ReadOptions) -> ReadOptions:
    """The options that also hold for a file other than the peak table."""
    return replace(read, sheet=None, columns={}, header_line=None, read_as=None)


def for_ladder_unit(reading: Reading) -> Reading:
    """Reword a ladder file's messages for use beside a peak table, where its unit is given with `ladder_unit`."""
    findings = tuple(map(_beside_peaks, (each for each in reading.findings if each.code != "sheet_left")))
    if "problem" not in reading.rows:
        return replace(reading, findings=findings)
    problems = pd.Series(map(_naming_ladder_unit, reading.rows["problem"]), index=reading.rows.index, dtype=object)
    return replace(reading, rows=reading.rows.assign(problem=problems), findings=findings)


def _beside_peaks(finding: Finding) -> Finding:
    """Reword one finding. A doubt loses the choice of a header line, which would go to the peak table."""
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
    """Read a ladder file. Of a workbook with several sheets, take the only one that holds a ladder."""
    if is_raw(path):
        return read_raw_ladder(path, scale)
    if read.decimal:  # it may be the peak table's alone, so it settles only what the ladder's own numbers leave open
        with suppress(InputError):
            by_itself = _read_ladder(path, replace(read, decimal=None), scale)
            if all(each.code != "decimal_assumed" for each in by_itself.findings):
                return by_itself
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
