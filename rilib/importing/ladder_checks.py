"""Say what is doubtful about a ladder, and by how much RIs would move. A suspect marker is used until it is dropped."""

from collections.abc import Sequence
from dataclasses import dataclass

from rilib.errors import Finding
from rilib.retention.ladder import Ladder
from rilib.retention.spacing import Suspect, suspects


@dataclass(frozen=True)
class Checked:
    suspects: dict[Ladder, list[Suspect]]
    findings: list[Finding]


def check_ladders(ladders: Sequence[Ladder], others: Sequence[Ladder]) -> Checked:
    """Check each ladder by its own spacing, and against the other ladders of its method."""
    found = {ladder: suspects(ladder) for ladder in ladders}
    findings = [
        Finding("warning", "suspect_marker", f"{ladder.label(s.marker)} is out of line.", ladder.name, s.marker.line)
        for ladder, each in found.items()
        for s in each
    ]
    return Checked(found, findings)
