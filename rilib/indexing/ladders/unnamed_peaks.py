"""Markers from a list of unnamed peaks: picking out the series, numbering it, and saying what was uncertain.

Throughout, `members` says for each peak of the series how many members after the first it comes. `given` has the carbon
numbers that the user gives, by the peak's place in the series. `place` names the injection in messages.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from rilib.indexing.injections import Injection
from rilib.indexing.ladders.markers import Markers
from rilib.indexing.ladders.typed_markers import nearest_time, not_a_timed_marker, timed_marker
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.retention.formulas import Floats, linear
from rilib.retention.ladder import Marker
from rilib.retention.picking import may_be_even_only, pick_series
from rilib.retention.scales import FIEHN, SERIES, carbons_of, index_of
from rilib.retention.series import MOST_CARBONS, read_name

SMALLEST_KNOWN = 0.01  # of the size of a typical large peak: a typed time does not mean a speck beside the marker
RIVAL_SIZE = 0.5  # of the typical marker's size: a larger peak that was left out might have been one
SOLVENT_TIME = 0.5  # of the first marker's time: a large peak before this is no rival

Integers = NDArray[np.int_]

# In carbons.
REACH = 2.5  # how far beyond its ends the previous ladder can number a peak
AGREEMENT = 0.3  # how near to one whole number all the peaks must put the start of the series


class _Peaks(NamedTuple):
    """An injection's peaks that have a time. `sizes` are areas or heights."""

    times: Floats
    sizes: Floats | None
    lines: Integers


def picked_markers(
    run: Injection, scale: str, first_carbon: int | None, known_markers: Sequence[str], previous: Sequence[Marker]
) -> Markers:
    """Pick out and number the markers. If the user gives no number, the `previous` injection's markers may."""
    place = run.place
    if scale == "lee":
        raise InputError("Lee's markers are unevenly spaced, so they cannot be picked out. Name them.", file=place)
    peaks = _timed_peaks(run)
    known = _known_peaks(known_markers, peaks)
    series = pick_series(peaks.times, peaks.sizes, through=peaks.times[next(iter(known))] if known else None)
    if len(series) < 2:
        raise InputError("A ladder needs at least two markers, and no series was found among its peaks.", file=place)
    picked = [peak for peak, _ in series]
    members = np.array([member for _, member in series])

    given = _given_numbers(picked, known, first_carbon, place)
    is_mixture = SERIES.get(scale) == "fame" and len(given) == 1 and set(given.values()) <= set(FIEHN)
    if is_mixture:
        carbons = _numbered_as_fame_mixture(len(picked), given, place)
    elif given:
        carbons = _numbered_evenly(members, given, place)
    elif (following := _numbered_like_previous(peaks.times[picked], members, previous, scale)) is not None:
        carbons = following
    else:
        raise _unnumbered(place, has_known_markers=bool(known_markers))
    if carbons[0] < 1:
        raise InputError(f"Numbered so, the series would start at C{carbons[0]}. Check the number given.", file=place)

    markers = [
        Marker(f"C{number}", index, float(peaks.times[peak]), int(peaks.lines[peak]))
        for peak, number in zip(picked, carbons.tolist(), strict=True)
        if (index := index_of(scale, number))
    ]
    findings = _pick_findings(markers, peaks, picked, place)
    if is_mixture and scale == "fame":
        findings.append(_taken_for_mixture(place))
    elif len(given) == 1 and not is_mixture:
        [number] = given.values()
        findings.append(_counted_by_ones(number, int(carbons[0]), peaks.times[picked], members, scale, place))
    return Markers(scale, markers, findings)


def _timed_peaks(run: Injection) -> _Peaks:
    times = run.reading.column("rt_min")[run.rows.index].to_numpy(float)
    rows = run.rows[times > 0]
    size = next((field for field in ("area", "height") if field in rows and (rows[field] > 0).any()), None)
    return _Peaks(times[times > 0], rows[size].to_numpy(float) if size else None, rows["line"].to_numpy())


def _known_peaks(known_markers: Sequence[str], peaks: _Peaks) -> dict[int, int]:
    """The carbon number of each known marker that is among these peaks, by the peak's place."""
    large = np.arange(len(peaks.times))
    if peaks.sizes is not None:
        large = large[peaks.sizes >= SMALLEST_KNOWN * np.median(np.sort(peaks.sizes)[-5:])]
    known = {}
    for typed in known_markers:
        name, minutes = timed_marker(typed, "known_marker")
        number = int(name) if name.isdecimal() else read_name(name).number
        if number is None:
            raise not_a_timed_marker(typed, "known_marker")
        if (peak := nearest_time(peaks.times[large], minutes)) is not None:
            known[int(large[peak])] = number
    return known


def _given_numbers(picked: list[int], known: Mapping[int, int], first_carbon: int | None, place: str) -> dict[int, int]:
    """The carbon numbers that the user gives, by place in the series."""
    given = {picked.index(peak): number for peak, number in known.items() if peak in picked}
    if first_carbon is not None:
        given[0] = first_carbon
    if not all(1 <= number <= MOST_CARBONS for number in given.values()):
        raise InputError(f"A marker's carbon number must be from 1 to {MOST_CARBONS}.", file=place)
    if not all(peak in picked for peak in known):
        raise InputError("The known markers do not belong to one series of peaks. Check their times.", file=place)
    return given


def _numbered_as_fame_mixture(peaks: int, given: Mapping[int, int], place: str) -> Integers:
    """Number the peaks as the FAMEs of the Fiehn scale, given one of them."""
    [(which, carbons)] = given.items()
    start = list(FIEHN).index(carbons) - which
    if start < 0 or start + peaks > len(FIEHN):
        message = f"Its series of {peaks} peaks is not part of the usual FAME mixture, C8 to C30. Name the markers."
        raise InputError(message, code="unnamed_ladder", file=place)
    return np.array(list(FIEHN)[start : start + peaks])


def _numbered_evenly(members: Integers, given: Mapping[int, int], place: str) -> Integers:
    """One given number counts the series a carbon at a time; two can show that it has only every other carbon."""
    first, last = min(given), max(given)
    step = (given[last] - given[first]) // (members[last] - members[first]) if last > first else 1
    carbons: Integers = given[first] + step * (members - members[first])
    if step < 1 or any(carbons[which] != number for which, number in given.items()):
        raise InputError("The carbon numbers given do not fit one evenly numbered series of its peaks.", file=place)
    return carbons


def _numbered_like_previous(
    times: Floats, members: Integers, previous: Sequence[Marker], scale: str
) -> Integers | None:
    """Number a series that repeats the previous injection's, or carries on where that one ended; else None."""
    if len(previous) < 2:
        return None
    numbers = np.array([carbons_of(scale, marker.index) or np.nan for marker in previous], float)
    apparent = linear(times, np.array([marker.rt_min for marker in previous]), numbers)
    near = (apparent > numbers[0] - REACH) & (apparent < numbers[-1] + REACH)
    if not near.any():
        return None
    step = np.median(np.diff(numbers))
    starts = (apparent - step * members)[near]
    start = np.round(np.median(starts))
    return np.asarray(start + step * members, dtype=int) if np.abs(starts - start).max() < AGREEMENT else None


def _unnumbered(place: str, *, has_known_markers: bool) -> InputError:
    message = "Its peaks are not named as markers."
    if has_known_markers:
        message = "No large peak is at the time given with " + parameter("known_marker") + "."
    message += " Give the carbon number of its first marker with " + parameter("first_carbon", "N")
    message += advice(", or one marker and its time in minutes with ", parameter("known_marker", "C19=24.5"))
    return InputError(message + ".", code="unnamed_ladder", file=place)


def _taken_for_mixture(place: str) -> Finding:
    message = "The FAMEs were numbered as in the usual mixture (C8, C9, C10, C12, C14...)."
    message += advice(" For another mixture, give ", parameter("known_marker"), " twice, or name the peaks.")
    return Finding("info", "counted", message, place)


def _counted_by_ones(given: int, first: int, times: Floats, members: Integers, scale: str, place: str) -> Finding:
    """Say that the series was counted by single carbons. One number cannot show that, so it may be a doubt."""
    if given == first and scale == "alkane" and may_be_even_only(first, times):
        last = first + int(members[-1])
        evidence = (
            f"Its peaks were counted as C{first} to C{last}, but may be those of even carbons only. "
            f"If the last is C{2 * last - first}, RIs are up to {100 * (last - first)} too low."
        )
        ends = [f"C{first}={times[0]:.6g}", f"C{2 * last - first}={times[-1]:.6g}"]
        choice = Choice.of("It has even carbons only", known_marker=ends)
        return doubt("even_carbons", evidence, choice, as_read="It has every carbon", file=place)
    example = parameter("known_marker", "C12=9.2") + " " + parameter("known_marker", "C20=18.6")
    message = "The series was counted one carbon at a time."
    message += advice(" If it has even carbons only, give two of its markers and their times, as in ", example, ".")
    return Finding("info", "counted", message, place)


def _pick_findings(markers: list[Marker], peaks: _Peaks, picked: list[int], place: str) -> list[Finding]:
    """Show the choice, and raise a doubt where a different one was possible."""
    chosen = ", ".join(f"{marker.name} {marker.rt_min:.6g}" for marker in markers)
    findings = [Finding("info", "picked", f"Picked {len(markers)} of {len(peaks.times)} peaks (min): {chosen}.", place)]
    if reason := _why_unsure(peaks, picked):
        evidence = f"{reason} One peak too many or too few moves RIs by 100. Check the choice, or name the markers."
        findings.append(doubt("uncertain_pick", evidence, file=place))
    return findings


def _why_unsure(peaks: _Peaks, picked: list[int]) -> str | None:
    times, sizes, _ = peaks
    left = np.delete(np.arange(len(times)), picked)
    if sizes is None:
        return "It has no areas or heights, so the markers were picked by their spacing alone." if len(left) else None
    rivals = times[left[sizes[left] > RIVAL_SIZE * np.median(sizes[picked])]]
    rivals = rivals[rivals > SOLVENT_TIME * times[picked[0]]]
    listed = ", ".join(f"{each:.6g}" for each in np.sort(rivals)[:5])
    return f"Peaks as large as the markers were left out ({listed} min)." if len(rivals) else None
