"""What a curator can decide: a dataclass for each kind. Numbers are those of the library's records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from rilib.model.report import Row


@dataclass(frozen=True)
class Exclusion:
    action: ClassVar = "exclude"
    measurements: Sequence[int]


@dataclass(frozen=True)
class Acceptance:
    """A flag is closed, and its values stay."""

    action: ClassVar = "accept"
    flag_id: int
    flag_key: str
    measurements: Sequence[int]


@dataclass(frozen=True)
class Merge:
    """The compound of one label becomes that of another."""

    action: ClassVar = "merge"
    label: int
    into: int


@dataclass(frozen=True)
class NameCorrection:
    action: ClassVar = "correct"
    measurements: Sequence[int]
    labels: Sequence[int]  # the new one of each measurement


@dataclass(frozen=True)
class PhaseCorrection:
    action: ClassVar = "correct"
    measurements: Sequence[int]
    phase_id: int


@dataclass(frozen=True)
class MarkerChange:
    """None leaves a marker's value as it is."""

    id: int
    ri: float | None = None
    rt_min: float | None = None
    dropped: bool | None = None


@dataclass(frozen=True)
class MarkerCorrection:
    action: ClassVar = "correct"
    ladders: Sequence[int]
    markers: Sequence[MarkerChange]


@dataclass(frozen=True)
class DecisionUndo:
    action: ClassVar = "undo"
    decision_id: int


@dataclass(frozen=True)
class ImportUndo:
    action: ClassVar = "undo"
    import_id: int


@dataclass(frozen=True)
class SourceChange:
    action: ClassVar = "set"
    source_id: int
    values: Mapping[str, Any]  # by column


@dataclass(frozen=True)
class SettingChange:
    action: ClassVar = "set"
    setting: str  # policy or limits
    values: Mapping[str, Any]


# Those that name measurements one by one.
AboutValues = Exclusion | Acceptance | NameCorrection | PhaseCorrection
Change = AboutValues | Merge | MarkerCorrection | DecisionUndo | ImportUndo | SourceChange | SettingChange

Kind = TypeVar("Kind", bound=Change, covariant=True)


@dataclass(frozen=True)
class Decision(Generic[Kind]):
    """An entry of the log: a change, with who made it, when and why."""

    id: int
    decided_at: str
    decided_by: str | None
    change: Kind
    description: str
    reason: str
    undone: bool

    def as_row(self) -> Row:
        return {
            "decision_id": self.id,
            "when": self.decided_at,
            "who": self.decided_by,
            "action": self.change.action,
            "what": self.description,
            "reason": self.reason,
            "undone": self.undone,
        }
