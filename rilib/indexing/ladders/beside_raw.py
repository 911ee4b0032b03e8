"""A table of markers that is given beside the raw run that it was made from: where the two disagree."""

from collections import Counter

import numpy as np

from rilib.model.errors import Finding
from rilib.model.wording import first_few
from rilib.retention.ladder import Ladder, Marker
from rilib.retention.scales import carbons_of

SAME_PEAK = 0.05  # of the time from one marker to the next
SAME_TIME_MIN = 0.02  # a table has the integrator's time, which is within a scan or two of the apex


def is_table_of(table: Ladder, raw: Ladder) -> bool:
    """Whether both are of one injection: their dates do not differ, and most of the table's times are the run's."""
    dates = [each.acquired_at for each in (table, raw) if each.acquired_at]
    length = min(len("2026-03-31T14:05"), *map(len, dates)) if len(dates) == 2 else 0
    if len({date[:length] for date in dates}) > 1:
        return False
    same = sum(_same_peak(marker, raw) is not None for marker in table.markers)
    return same >= max(2, min(len(table.markers), len(raw.markers)) / 2)


def disagreements(table: Ladder, raw: Ladder) -> list[Finding]:
    """The raw run's markers are the ones that are used."""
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
    distances = np.abs(raw.times - marker.rt_min)
    nearest = int(distances.argmin())
    step = np.gradient(raw.times)[nearest]
    return raw.markers[nearest] if distances[nearest] <= max(SAME_PEAK * step, SAME_TIME_MIN) else None
