"""From files to checked ladders."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count
from pathlib import PurePath

import numpy as np

from rilib.formats import registry
from rilib.formats.reading import Reading
from rilib.indexing.injections import Injection, injections
from rilib.indexing.ladders.checks import check_ladders
from rilib.indexing.ladders.markers import Markers, ladder_markers
from rilib.indexing.ladders.unnamed import nearest_peak, picked_markers, timed_marker
from rilib.model.errors import Finding, InputError
from rilib.model.options import IndexOptions, PathLike, ReadOptions
from rilib.retention.calibration import Calibration
from rilib.retention.ladder import Ladder, Marker, matching


@dataclass(frozen=True, eq=False)
class FoundLadder:
    """A ladder, and the injection (or two) that it was found in; none for one of the library's."""

    ladder: Ladder
    injections: tuple[Injection, ...] = ()

    @property
    def batch(self) -> str | None:
        return self.injections[0].batch if self.injections else None

    @property
    def files(self) -> tuple[Reading, ...]:
        return tuple(dict.fromkeys(each.reading for each in self.injections))


def read_ladder_files(paths: Iterable[PathLike], read: ReadOptions, index: IndexOptions) -> list[Reading]:
    """Read ladders that go with a peak table. Its unit is not theirs; its headers and sheet only if they need them."""
    return [_read_ladder(path, replace(read, unit=index.ladder_unit), index.scale) for path in paths]


def _read_ladder(path: PathLike, read: ReadOptions, scale: str | None) -> Reading:
    own = replace(read, sheet=None, columns={})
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
    return ladders, findings + check_ladders(ladders, ladders).findings + unused_drops(ladders, index)


def find_ladders(readings: Sequence[Reading], index: IndexOptions) -> tuple[list[FoundLadder], list[Finding]]:
    """The ladders as the files give them, not yet checked."""
    found: list[FoundLadder] = []
    findings = [finding for reading in readings for finding in reading.findings]
    first_carbons = list(index.first_carbon)
    one_each = len(first_carbons) == len(readings)
    for reading in readings:
        parts = [(each, ladder_markers(each, index.scale)) for each in _wanted_runs(reading, index.ladder_runs)]
        pick = _is_to_be_picked(reading, parts, told_to=one_each or bool(index.known_markers))
        first = first_carbons.pop(0) if first_carbons and (pick or one_each) else None
        if first is not None and not pick:
            message = "It numbers its own markers, so --first-carbon was not used."
            findings.append(Finding("warning", "unused_option", message, reading.file))
        refusals = []
        for injection, held in parts:
            try:
                if pick:
                    before = found[-1].ladder.markers if found else ()
                    held = picked_markers(injection, index.scale or "alkane", first, index.known_markers, before)
                found.append(FoundLadder(make_ladder(injection, held, index), (injection,)))
                findings += held.findings
            except InputError as refusal:
                refusal.findings[:0] = held.findings
                refusals.append(refusal)
        findings += _passed_over(refusals, len(parts))
    if first_carbons:
        raise InputError("--first-carbon was given more often than there are ladder files without names.")
    if len(scales := sorted({each.ladder.scale for each in found})) > 1:
        raise InputError(f"The ladders are on different scales ({', '.join(scales)}). Give one kind, or --scale.")
    return _join_halves(found, findings), findings


def _wanted_runs(reading: Reading, wanted: Sequence[str]) -> list[Injection]:
    """In a file of many ladders, those that --ladder-run names: by name, with or without its ending, or by date."""
    runs = injections(reading)
    if len(runs) == len(reading.rows) > 1:  # each marker was injected by itself
        return [Injection(reading, reading.rows, acquired_at=runs[0].acquired_at)]
    if len(runs) == 1 or not wanted:
        return runs

    def answers(run: Injection, typed: str) -> bool:
        names = (run.label, PurePath(run.label or "").stem, run.batch, run.acquired_at, (run.acquired_at or "")[:10])
        return typed.strip().casefold() in [name.casefold() for name in names if name]

    if chosen := [run for run in runs if any(answers(run, typed) for typed in wanted)]:
        return chosen
    names = "; ".join(run.name for run in runs[:20]) + ("; ..." if len(runs) > 20 else "")
    raise InputError(f"--ladder-run names none of its runs, which are: {names}.", code="no_ladder", file=reading.file)


def _is_to_be_picked(reading: Reading, parts: list[tuple[Injection, Markers]], told_to: bool) -> bool:
    """A list of peaks is, if the user says so or it names no markers. A list of markers, of whatever series, is not."""
    if reading.kind == "ladder" and ("carbon" in reading.rows or any(held.markers for _, held in parts)):
        return False
    named = any(len(held.markers) >= 2 for _, held in parts)
    strangers = any(finding.code == "not_a_marker" for _, held in parts for finding in held.findings)
    return told_to or not (named or strangers or all(len(each.rows) < 2 for each, _ in parts))


def _passed_over(refusals: list[InputError], runs: int) -> list[Finding]:
    """A run that makes no usable ladder is passed over, unless no run of its file is left."""
    if len(refusals) == runs:
        raise refusals[0]
    reasons = [refusal.findings[-1] for refusal in refusals]
    return [replace(each, severity="warning", message=f"{each.message} This run was not used.") for each in reasons]


def make_ladder(injection: Injection, held: Markers, index: IndexOptions) -> Ladder:
    """An injection's ladder, less the markers that --drop-marker names. A row given twice counts once."""
    markers = list({(marker.index, marker.rt_min): marker for marker in reversed(held.markers)}.values())[::-1]
    dropped = [marker for typed in index.drop_markers for marker in _to_drop(typed, markers, held.scale)]
    kept = tuple(marker for marker in markers if marker not in dropped)
    return Ladder(held.scale, kept, injection.place, injection.acquired_at, injection.position, tuple(dropped))


def calibrate(ladder: Ladder, index: IndexOptions, after: Ladder | None = None, weight: float = 0.0) -> Calibration:
    """The calibration that the options ask for."""
    formula = index.formula or "linear"
    dead_time = index.dead_time if formula == "kovats" else None
    return Calibration(ladder, after, weight, formula, dead_time, index.extrapolate)


def unused_drops(ladders: Sequence[Ladder], index: IndexOptions) -> list[Finding]:
    """A warning for each --drop-marker that dropped nothing."""
    return [
        Finding("warning", "unused_option", f"--drop-marker {typed} names no marker of the ladder: none was dropped.")
        for typed in index.drop_markers
        if not any(_to_drop(typed, ladder.dropped, ladder.scale) for ladder in ladders)
    ]


def _to_drop(typed: str, markers: Sequence[Marker], scale: str) -> list[Marker]:
    """`C9` is every marker of that name; `C9=8.6` is the one near that time."""
    if "=" not in typed:
        return matching(typed, markers, scale)
    name, minutes = timed_marker(typed, "--drop-marker")
    named = matching(name, markers, scale)
    nearest = nearest_peak(np.array([marker.rt_min for marker in named]), minutes)
    return [] if nearest is None else [named[nearest]]


def _join_halves(found: list[FoundLadder], findings: list[Finding]) -> list[FoundLadder]:
    """Neighbouring injections that cover different ranges, such as C8-C20 and C21-C40, make up one ladder."""
    joined: list[FoundLadder] = []
    for each in found:
        if not joined or not _are_halves(joined[-1], each):
            joined.append(each)
            continue
        first = joined.pop()
        low, high = sorted((first.ladder, each.ladder), key=lambda ladder: ladder.markers[0].index)
        markers = low.markers + tuple(marker for marker in high.markers if marker.index > low.markers[-1].index)
        name, dropped = f"{low.name} + {high.name}", low.dropped + high.dropped
        ladder = replace(first.ladder, markers=markers, name=name, dropped=dropped)
        joined.append(FoundLadder(ladder, first.injections + each.injections))
        findings.append(Finding("info", "joined", f"{low.span} and {high.span} make up one ladder.", name))
    return joined


def _are_halves(first: FoundLadder, second: FoundLadder) -> bool:
    low, high = sorted((first.ladder.indices, second.ladder.indices), key=lambda indices: indices[0])
    shared = int((high <= low[-1]).sum())
    days = {(each.ladder.acquired_at or "")[:10] for each in (first, second)} - {""}
    in_one_file = first.injections[0].reading is second.injections[0].reading
    together = first.batch == second.batch and not (in_one_file and len(days) > 1)
    return together and shared <= 2 and 2 * shared < min(len(low), len(high))
