"""Markers from a raw peak list: pick out the series, and number it from --first-carbon or from known markers."""

from collections.abc import Sequence

import numpy as np

from rilib.indexing.injections import Injection
from rilib.indexing.ladders.markers import Markers
from rilib.model.errors import Finding, InputError
from rilib.retention.formulas import Floats, linear
from rilib.retention.ladder import Marker
from rilib.retention.picking import looks_even_only, pick_series
from rilib.retention.scales import FIEHN, SERIES, carbons_of, index_of
from rilib.retention.series import MOST_CARBONS, read_name

NEAR = 0.01  # a typed time finds a peak within this share of itself, or within 0.05 min


def timed_marker(typed: str, option: str) -> tuple[str, float]:
    """`C19=24.5` as the marker and its time."""
    name, _, time = typed.rpartition("=")
    try:
        return name.strip(), float(time.replace(",", ".").removesuffix("min"))
    except ValueError:
        raise InputError(f"{option} takes a marker and its time in minutes, as in C19=24.5, not {typed!r}.") from None


def nearest_peak(times: Floats, minutes: float) -> int | None:
    """Which of the times a user means by this one."""
    distance = np.abs(times - minutes)
    return int(distance.argmin()) if len(times) and distance.min() <= max(0.05, NEAR * minutes) else None


def picked_markers(
    injection: Injection, scale: str, first_carbon: int | None, known: Sequence[str], before: Sequence[Marker]
) -> Markers:
    """`before` holds the markers of the previous injection, which number this one if nothing else does."""
    place, rows = injection.place, injection.rows
    if scale == "lee":
        raise InputError("Lee's markers are unevenly spaced, so they cannot be picked out. Name them.", file=place)
    times = injection.reading.column("rt_min")[rows.index].to_numpy(float)
    rows, times = rows[times > 0], times[times > 0]
    size = next((field for field in ("area", "height") if field in rows and (rows[field] > 0).any()), None)
    sizes = rows[size].to_numpy(float) if size else None
    pins = _pins(known, times, sizes)
    series = dict(pick_series(times, sizes, times[next(iter(pins))] if pins else None))
    if len(series) < 2:
        raise InputError("A ladder needs at least two markers, and no series was found among its peaks.", file=place)
    members = np.array(list(series.values()))
    told = {list(series).index(peak): number for peak, number in pins.items() if peak in series}
    told = told if first_carbon is None else {**told, 0: first_carbon}
    as_mixture = SERIES.get(scale) == "fame" and len(told) == 1 and all(number in FIEHN for number in told.values())
    if not all(1 <= number <= MOST_CARBONS for number in told.values()):
        raise InputError(f"A marker's carbon number must be from 1 to {MOST_CARBONS}.", file=place)
    if not pins.keys() <= series.keys():
        raise InputError("The known markers do not belong to one series of peaks. Check their times.", file=place)
    if as_mixture:
        carbons = _as_fame_mixture(len(series), told, place)
    elif told:
        carbons = _evenly(members, told, place)
    else:
        carbons = _following(times[list(series)], members, before, scale, place, bool(known))
    if carbons[0] < 1:
        raise InputError(f"Numbered so, the series would start at C{carbons[0]}. Check the number given.", file=place)
    lines = rows["line"].to_numpy()
    markers = [
        Marker(f"C{number}", index, float(times[peak]), int(lines[peak]))
        for peak, number in zip(series, carbons.tolist(), strict=True)
        if (index := index_of(scale, number))
    ]
    findings = _choice(markers, times, sizes, list(series), place)
    if as_mixture and scale == "fame":
        message = (
            "The FAMEs were numbered as in the usual mixture (C8, C9, C10, C12, C14...). "
            "For another mixture, give --known-marker twice, or name the peaks."
        )
        findings.append(Finding("warning", "uncertain_pick", message, place))
    elif len(told) == 1 and not as_mixture:
        findings.append(_counted_by_ones(next(iter(told.values())), int(carbons[0]), times[list(series)], place))
    return Markers(scale, markers, findings)


def _counted_by_ones(given: int, first: int, times: Floats, place: str) -> Finding:
    """One number cannot show that a series has even carbons only, though its spacing may hint at it."""
    message = (
        "The series was counted one carbon at a time. If it has even carbons only, give two of its markers and their "
        "times, as in --known-marker C12=9.2 --known-marker C20=18.6."
    )
    if given == first and looks_even_only(first, times):
        return Finding("warning", "uncertain_pick", f"Its markers are spaced like every other carbon. {message}", place)
    return Finding("info", "counted", message, place)


def _as_fame_mixture(peaks: int, told: dict[int, int], place: str) -> np.ndarray:
    """Number the peaks as the FAMEs of the Fiehn scale, given one of them."""
    [(which, carbons)] = told.items()
    start = list(FIEHN).index(carbons) - which
    if start < 0 or start + peaks > len(FIEHN):
        message = f"Its series of {peaks} peaks is not part of the usual FAME mixture, C8 to C30. Name the markers."
        raise InputError(message, code="unnamed_ladder", file=place)
    return np.array(list(FIEHN)[start : start + peaks])


def _pins(known: Sequence[str], times: Floats, sizes: Floats | None) -> dict[int, int]:
    """The known markers that are among these peaks: the peak's place, and its carbon number."""
    pins = {}
    for typed in known:
        name, minutes = timed_marker(typed, "--known-marker")
        number = int(name) if name.isdecimal() else read_name(name).number
        if number is None:
            raise InputError(f"--known-marker takes a marker and its time in minutes, as in C19=24.5, not {typed!r}.")
        large = np.flatnonzero(sizes >= 0.01 * np.median(np.sort(sizes)[-5:])) if sizes is not None else None
        among = np.arange(len(times)) if large is None else large
        if (peak := nearest_peak(times[among], minutes)) is not None:
            pins[int(among[peak])] = number
    return pins


def _evenly(members: np.ndarray, told: dict[int, int], place: str) -> np.ndarray:
    """One given number counts the series a carbon at a time; two can show that it has only every other carbon."""
    first, last = min(told), max(told)
    step = (told[last] - told[first]) // (members[last] - members[first]) if last > first else 1
    carbons: np.ndarray = told[first] + step * (members - members[first])
    if step < 1 or any(carbons[which] != number for which, number in told.items()):
        raise InputError("The carbon numbers given do not fit one evenly numbered series of its peaks.", file=place)
    return carbons


def _following(
    times: Floats, members: np.ndarray, before: Sequence[Marker], scale: str, place: str, known: bool
) -> np.ndarray:
    """Number a series that repeats the previous injection's, or carries on where that one ended."""
    if len(before) >= 2:
        numbers = np.array([carbons_of(scale, marker.index) or np.nan for marker in before], float)
        reached = linear(times, np.array([marker.rt_min for marker in before]), numbers)
        near = (reached > numbers[0] - 2.5) & (reached < numbers[-1] + 2.5)
        step = np.median(np.diff(numbers))
        starts = (reached - step * members)[near]
        if len(starts) and np.abs(starts - np.round(np.median(starts))).max() < 0.3:
            return np.asarray(np.round(np.median(starts)) + step * members, dtype=int)
    what = "No large peak is at the time given with --known-marker" if known else "Its peaks are not named as markers"
    raise InputError(
        f"{what}. Give the carbon number of its first marker with --first-carbon N, "
        "or one marker and its time in minutes with --known-marker C19=24.5.",
        code="unnamed_ladder",
        file=place,
    )


def _choice(markers: list[Marker], times: Floats, sizes: Floats | None, picked: list[int], place: str) -> list[Finding]:
    """Show the choice, and warn where a different one was possible."""
    chosen = ", ".join(f"{marker.name} {marker.rt_min:.6g}" for marker in markers)
    findings = [Finding("info", "picked", f"Picked {len(markers)} of {len(times)} peaks (min): {chosen}.", place)]
    left = np.delete(np.arange(len(times)), picked)
    if sizes is None:
        doubt = "It has no areas or heights, so the markers were picked by their spacing alone" if len(left) else ""
    else:
        rivals = times[left[sizes[left] > 0.5 * np.median(sizes[picked])]]
        rivals = rivals[rivals > 0.5 * times[picked[0]]]
        listed = ", ".join(f"{each:.6g}" for each in np.sort(rivals)[:5])
        doubt = f"Peaks as large as the markers were left out ({listed} min)" if len(rivals) else ""
    if doubt:
        message = (
            f"{doubt}. Check the choice with `rilib ladder --plot`: one peak too many or too few moves RIs by 100."
        )
        findings.append(Finding("warning", "uncertain_pick", message, place))
    return findings
