"""What to tell the user about the names and identifiers in a file."""

from collections.abc import Collection
from statistics import median

import pandas as pd

from rilib.chemistry.identity.peak_groups import grouped
from rilib.chemistry.names.spelling import is_serial
from rilib.model.doubts import doubt
from rilib.model.errors import Finding
from rilib.model.message import command
from rilib.store import labels, peaks
from rilib.store.db import Db

_NAMED = 3  # examples in a message
_COMPARED = 30  # names such as "Compound 12"; that many show what they are
_OTHER_PEAK = 20  # alkane units


def identifier_warnings(db: Db, rows: pd.DataFrame, label_ids: "pd.Series[int]") -> list[Finding]:
    """One for each fault of each label, at the first row that carries it. `rows` may have `file` and `line`."""
    first_uses = label_ids.reset_index(drop=True).drop_duplicates()
    first_position = pd.Series(first_uses.index, index=first_uses.to_numpy())
    faulty = labels.faulty(db, first_uses.tolist())
    faulty_ids = [label.id for label in faulty]
    conflicts = labels.conflicts(db, faulty_ids)
    places = rows.iloc[first_position.loc[faulty_ids].to_numpy()].reindex(columns=["file", "line"])
    findings = []
    for label, (file, line) in zip(faulty, places.itertuples(index=False), strict=True):
        place = (None if pd.isna(file) else str(file), None if pd.isna(line) else int(line))
        for code, message in label.evidence.faults:
            findings.append(Finding("warning", code, f"{label.typed.name}: {message}".removeprefix(": "), *place))
        if label.id in conflicts:
            findings.append(conflict_warning(conflicts[label.id], *place))
    return sorted(findings, key=lambda each: (each.file or "", each.line or 0))


def conflict_warning(conflict: str, file: str | None = None, line: int | None = None) -> Finding:
    remedy = "Correct the file, or settle it with " + command("correct") + " or " + command("merge") + "."
    return Finding("warning", "identity_conflict", f"{conflict}. It is kept apart. " + remedy, file, line)


def further_peaks_note(db: Db, imports: Collection[int]) -> list[Finding]:
    """One note for all the further peaks that these imports have values of."""
    if not (names := peaks.further_peak_names(db, imports)):
        return []
    message = (
        "A table lists some compounds as more than one peak. Each further peak has a consensus of its own: "
        f"{'; '.join(names[:_NAMED])}{f'; and {len(names) - _NAMED:,} more' if len(names) > _NAMED else ''}."
    )
    return [Finding("info", "further_peaks", message)]


def serial_names_doubt(db: Db, imports: Collection[int]) -> list[Finding]:
    """A doubt if names such as "Compound 12" stand for other peaks in these imports than elsewhere.

    They may be codes that labs share, and then pool. But programs number each run's peaks afresh in just that way.
    """
    serial = {number: name for number, name in labels.numbered_names(db, imports) if is_serial(name)}
    values = [value for value in peaks.values_of_labels(db, list(serial)[:_COMPARED]) if value.listed] if serial else []
    namesakes = grouped(values, lambda value: (value.label_id, value.table.conditions))
    for table, own in grouped(values, lambda value: value.table).items():
        gaps = {}
        for value in own if table.import_id in imports else ():
            if others := [each.position for each in namesakes[value.label_id, table.conditions] if each.table != table]:
                gaps[value] = value.position - median(others)
        shift = median(gaps.values() or [0])
        far = [value for value, gap in gaps.items() if abs(gap - shift) > _OTHER_PEAK]
        if len(far) >= max(2, len(gaps) / 2):
            worst = max(far, key=lambda value: abs(gaps[value]))
            elsewhere = worst.ri - gaps[worst] * worst.unit
            evidence = (
                f'"{serial[worst.label_id]}" lies at {worst.ri:.0f} here and at {elsewhere:.0f} elsewhere, and other '
                "such names differ too. They look like a program's numbering of peaks, but would be averaged by name. "
                'Call them "Unknown 1" and so on, and they pool by their RIs.'
            )
            return [doubt("serial_names", evidence, as_read="They are shared codes; pool them by name")]
    return []
