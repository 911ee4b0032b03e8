"""Ladders from raw runs: finding the n-alkanes or FAMEs, numbering them, and comparing them with a table of the run."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from rilib.formats.raw.runs import RawRun, read_run
from rilib.formats.reading import Reading
from rilib.indexing.injections import Injection
from rilib.indexing.ladders.markers import SERIES_NAMES, Markers, ladder_markers
from rilib.indexing.ladders.typed_markers import nearest_time, timed_marker
from rilib.indexing.ladders.unnamed_peaks import picked_markers
from rilib.model.doubts import doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command, parameter
from rilib.model.options import IndexOptions, PathLike
from rilib.model.wording import first_few
from rilib.retention import spacing
from rilib.retention.formulas import Floats
from rilib.retention.ladder import Ladder, Marker, matching
from rilib.retention.picking import looks_even_only
from rilib.retention.scales import SERIES, carbons_of
from rilib.signal import homologues
from rilib.signal.acquisition import modulation_period
from rilib.signal.homologues import ALKANES, FAMES, Chain, Homologue, Series, find_homologues, stand_out

BY_ION, BY_NEIGHBOURS, BY_USER = "molecular ion", "neighbours", "marker given"

SAME_PEAK = 0.05  # of the time from one marker to the next
SAME_TIME_MIN = 0.02  # a table has the integrator's time, which is within a scan or two of the apex


@dataclass(frozen=True, eq=False, kw_only=True)
class RawLadder(Reading):
    """A raw run read as a ladder.

    `rows` are its markers. If the molecular ions number too few, `chain` is empty and `rows` are all the series' peaks.
    """

    series: Series
    peaks: Sequence[Homologue]
    chain: Chain
    chromatogram: tuple[Floats, Floats]  # minutes, and the total ion current

    def numbered_by(self, rt_min: float) -> str:
        for carbons, peak in self.chain.items():
            if peak.rt_min == rt_min:
                return BY_ION if peak.carbons == carbons else BY_NEIGHBOURS
        return BY_USER


def read_raw_ladder(path: PathLike, scale: str | None) -> RawLadder:
    return replace(raw_ladder(read_run(path), scale), path=Path(path))


def raw_ladder(run: RawRun, scale: str | None) -> RawLadder:
    """Find the markers of a scale in a raw run; with no scale, n-alkanes or else FAMEs.

    Refuse a run that is no ladder.
    """
    if scale and SERIES.get(scale) not in (ALKANES.name, FAMES.name):
        message = f"In a raw run, rilib finds n-alkanes and FAMEs. For the {scale} scale, give a table of the markers."
        raise InputError(message, code="wrong_series", file=run.file)
    unnumbered = None
    for series in (FAMES, ALKANES) if scale and SERIES[scale] == FAMES.name else (ALKANES, FAMES):
        peaks = [replace(each, rt_min=round(each.rt_min, 5)) for each in find_homologues(run.scans, series)]
        chain, large = homologues.numbered(peaks), homologues.without_traces(peaks)
        markers = list(chain.values()) or large
        if len(markers) >= homologues.FEWEST_IONS:
            _refuse_gcxgc(run, series)
        if len(markers) >= homologues.FEWEST_IONS and stand_out(run.scans, markers):
            if chain:
                return _as_reading(run, series, peaks, chain)
            unnumbered = unnumbered or _as_reading(run, series, large, chain)
    if unnumbered:
        return unnumbered
    message = (
        "This run is no ladder: its main peaks are not three or more n-alkanes (m/z 57, 71, 85) or FAMEs (m/z 74, 87). "
        "Give the ladder's own run. For markers within a sample, or of another series, give a table of their times."
    )
    raise InputError(message, code="not_a_ladder", file=run.file)


def _refuse_gcxgc(run: RawRun, series: Series) -> None:
    """Refuse a modulated run: a slice's time includes that on the second column, which a peak table's does not."""
    if period := modulation_period(run.scans, series.ions):
        message = (
            f"This is a GCxGC run: its peaks come in slices, {period:.1f} s apart, and rilib does not join them. "
            "Give a table of the markers' first-dimension times, from the software that made the peak tables."
        )
        raise InputError(message, code="gcxgc", file=run.file)


def _as_reading(run: RawRun, series: Series, peaks: Sequence[Homologue], chain: Chain) -> RawLadder:
    listed = list(chain.values()) or peaks
    columns: dict[str, object] = {"line": 0, "rt_min": [p.rt_min for p in listed], "height": [p.height for p in listed]}
    if chain:
        columns |= {"name": [_name(series, carbons) for carbons in chain], "carbon": list(map(float, chain))}
    if run.acquired_at:
        columns["acquired_at"] = run.acquired_at
    rows, chromatogram = pd.DataFrame(columns), (run.scans.times, run.scans.total)
    return RawLadder(
        run.file, run.sha256, run.format, "ladder", rows, unit="min", findings=run.clock_notes,
        series=series, peaks=peaks, chain=chain, chromatogram=chromatogram,
    )  # fmt: skip


def _name(series: Series, carbons: int) -> str:
    return f"C{carbons}" if series is ALKANES else f"C{carbons} FAME"


def raw_markers(run: Injection, raw: RawLadder, index: IndexOptions, first_carbon: int | None) -> Markers:
    """The markers as their molecular ions number them, or else as counted from a marker that the user gives."""
    scale = index.scale or raw.series.name
    if SERIES[scale] != raw.series.name:
        series = raw.series.name
        message = f"Its markers are {SERIES_NAMES[series]}, whose scale is {series}, not {scale}. Check "
        raise InputError(message + parameter("scale") + ".", code="wrong_series", file=raw.file)
    if not raw.chain:
        return _counted_from_given_marker(run, raw, scale, index.known_markers, first_carbon)
    held = ladder_markers(run, index.scale or (scale if raw.series is ALKANES else None))
    findings = [_how_numbered(raw), *_unnumbered_peaks(raw), *_contradicted(raw, held, index, first_carbon)]
    return Markers(held.scale, [replace(each, line=None) for each in held.markers], findings + held.findings)


def _how_numbered(raw: RawLadder) -> Finding:
    others = [f"C{carbons}" for carbons, peak in raw.chain.items() if peak.carbons != carbons]
    how = "all numbered by their molecular ions"
    if others:
        how = f"{len(raw.chain) - len(others)} numbered by their molecular ions, and by their neighbours' spacing: "
        how += ", ".join(others)
    return Finding("info", "numbered", f"Found {len(raw.chain)} {SERIES_NAMES[raw.series.name]}, {how}.", raw.file)


def _unnumbered_peaks(raw: RawLadder) -> list[Finding]:
    times = [f"{peak.rt_min:.3f}" for peak in homologues.left_out(raw.chain, raw.peaks)]
    message = (
        f"Peaks that look like {SERIES_NAMES[raw.series.name]} could not be numbered for certain, and were left out "
        f"({first_few(times, 6)} min). If they are markers, give a table of the markers instead."
    )
    return [Finding("warning", "unnumbered_peaks", message, raw.file)] if times else []


def _contradicted(raw: RawLadder, held: Markers, index: IndexOptions, first_carbon: int | None) -> list[Finding]:
    """A doubt for each carbon number that the user gives and the molecular ions contradict."""
    first, times = next(iter(raw.chain)), raw.rows["rt_min"].to_numpy()
    wrong = [(f"The first marker was given as C{first_carbon}", first)] if first_carbon not in (None, first) else []
    for typed in index.known_markers:
        name, minutes = timed_marker(typed, "known_marker")
        at = nearest_time(times, minutes)
        if at is not None and times[at] not in [each.rt_min for each in matching(name, held.markers, held.scale)]:
            wrong.append((f"A marker was given as {typed}", list(raw.chain)[at]))
    evidence = [f"{said}, but by the molecular ions that peak is C{carbons}." for said, carbons in wrong]
    return [doubt("unused_option", each, as_read="Go by the ions", file=raw.file) for each in evidence]


def _counted_from_given_marker(
    run: Injection, raw: RawLadder, scale: str, known_markers: Sequence[str], first_carbon: int | None
) -> Markers:
    """Number the peaks by counting along the series. Any molecular ion must agree, and so must the spacing."""
    example = parameter("known_marker", "C12=9.2") + " " + parameter("known_marker", "C20=18.6")
    series = SERIES_NAMES[raw.series.name]
    two = advice(" Give two markers and their times in minutes, as in ", example, ".")
    if first_carbon is None and not known_markers:
        times = first_few([f"{peak.rt_min:.3f}" for peak in raw.peaks], 6)
        message = (
            f"It has {len(raw.peaks)} peaks like {series} ({times} min), but too few show a molecular "
            "ion to number them for certain: the scan may end too low, or the threshold be too high."
        )
        raise InputError(message + two, code="unnamed_ladder", file=raw.file)
    held = picked_markers(run, scale, first_carbon, known_markers, ())
    peak_at = {peak.rt_min: peak for peak in raw.peaks}
    markers, chain = [], {}
    for marker in held.markers:
        carbons = carbons_of(scale, marker.index) or 0
        chain[carbons] = peak = peak_at[marker.rt_min]
        if peak.sure and (shown := peak.carbons) != carbons:
            message = f"The peak at {marker.rt_min:.3f} min would be C{carbons}, but has the molecular ion of C{shown}."
            raise InputError(message + two, code="unnamed_ladder", file=raw.file)
        markers.append(replace(marker, name=_name(raw.series, carbons), line=None))
    ladder, one_given = Ladder(scale, tuple(markers), raw.file), len(known_markers) + (first_carbon is not None) == 1
    may_skip = one_given and raw.series is ALKANES and looks_even_only(min(chain), ladder.times)
    if may_skip or not homologues.is_evenly_resolved(chain) or any(each.renumber for each in spacing.suspects(ladder)):
        message = "Counted from the marker given, its peaks are not spaced as their numbers say."
        raise InputError(message + two + " Or give a table of the markers.", code="unnamed_ladder", file=raw.file)
    message = f"Found {len(markers)} {series}, numbered from the marker given: too few show a molecular ion."
    check = advice(" Check them with ", command(f"ladder {parameter('plot')}"), ".")
    return Markers(scale, markers, [Finding("info", "numbered", message + check, raw.file), *held.findings])


def is_table_of(table: Ladder, raw: Ladder) -> bool:
    """Whether both are of one injection: their dates do not differ, and most of the table's times are the run's."""
    dates = [each.acquired_at for each in (table, raw) if each.acquired_at]
    length = min(len("2026-03-31T14:05"), *map(len, dates)) if len(dates) == 2 else 0
    if len({date[:length] for date in dates}) > 1:
        return False
    same = sum(_same_peak(marker, raw) is not None for marker in table.markers)
    return same >= max(2, min(len(table.markers), len(raw.markers)) / 2)


def disagreements(table: Ladder, raw: Ladder) -> list[Finding]:
    """Say where a table of markers differs from the raw run that it was made from, whose markers are used."""
    pairs = {marker: _same_peak(marker, raw) for marker in table.markers}
    renumbered, moved, shifts = [], [], Counter[int]()
    for marker, peak in pairs.items():
        said, shown = carbons_of(table.scale, marker.index), peak and carbons_of(raw.scale, peak.index)
        if peak and said and shown and said != shown:
            renumbered.append(f"C{said} at {marker.rt_min:.6g} min is C{shown}")
            shifts[said - shown] += 1
        elif not peak or abs(peak.rt_min - marker.rt_min) > SAME_TIME_MIN:
            namesake = [each for each in raw.markers if said and carbons_of(raw.scale, each.index) == said]
            there = f"is at {namesake[0].rt_min:.3f} min" if namesake else "is no marker"
            moved.append(f"{table.label(marker)} at {marker.rt_min:.6g} min {there}")
    messages = []
    if renumbered:
        shift, count = shifts.most_common(1)[0]
        how = f"all {abs(shift)} too {'high' if shift > 0 else 'low'}" if count == len(pairs) else "otherwise"
        messages.append(f"Its markers are numbered {how}, going by {raw.name}: {first_few(renumbered, 6)}.")
    if moved:
        messages.append(f"Its times differ from those in {raw.name}, where {first_few(moved, 6)}.")
    used = f" The markers of {raw.name} were used."
    findings = [
        Finding("warning", "table_disagrees", each + used + " Correct the table.", table.name) for each in messages
    ]
    if not findings:
        findings.append(
            Finding("info", "table_agrees", f"Its {len(pairs)} markers agree with the run." + used, table.name)
        )
    listed = {carbons_of(table.scale, marker.index) for marker, peak in pairs.items() if not peak}
    extra = [
        each for each in raw.markers if each not in pairs.values() and carbons_of(raw.scale, each.index) not in listed
    ]
    if extra:
        message = f"It lacks {first_few([raw.label(each) for each in extra], 6)}, which {raw.name} has."
        findings.append(Finding("info", "table_lacks", message, table.name))
    return findings


def _same_peak(marker: Marker, raw: Ladder) -> Marker | None:
    """The raw run's marker at the time of this one, if there is any."""
    distances = np.abs(raw.times - marker.rt_min)
    nearest = int(distances.argmin())
    step = np.gradient(raw.times)[nearest]
    return raw.markers[nearest] if distances[nearest] <= max(SAME_PEAK * step, SAME_TIME_MIN) else None
