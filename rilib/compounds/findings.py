"""What to tell the user about the names and identifiers in a file."""

from collections.abc import Collection, Iterable

import pandas as pd

from rilib.chemistry.identity.labels import Label
from rilib.chemistry.names.placeholders import is_serial
from rilib.model.errors import Finding
from rilib.model.message import command
from rilib.store import labels, peaks
from rilib.store.db import Db

_NAMED = 3  # examples in a message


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


def serial_name_note(new: Iterable[Label]) -> list[Finding]:
    """At most one, however many names are like "Compound 12"."""
    name = next((label.typed.name for label in new if is_serial(label.name.text)), None)
    if not name:
        return []
    message = (
        f'Names such as "{name}" are taken to mean the same compound in every source. '
        'If they are only one program\'s numbering, call them "Unknown 1" and so on.'
    )
    return [Finding("info", "serial_names", message)]
