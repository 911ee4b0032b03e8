"""What a curator can decide: a dataclass for each kind. Numbers are those of the library's records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Literal, TypeVar

from rilib.model.options import given
from rilib.model.record_types import Flag
from rilib.model.report import Row

_UNMOVED = 0.05  # RI units: half of the one decimal that is shown


@dataclass(frozen=True)
class Exclusion:
    """Some values are kept out of the consensus."""

    action: ClassVar = "exclude"
    measurements: Sequence[int]

    def of_only(self, ids: Mapping[int, int]) -> "Exclusion":
        """Repeat the decision for values that were imported again. `ids` maps their old numbers to their new ones."""
        return Exclusion(list(ids.values()))


@dataclass(frozen=True)
class AcceptedFlag:
    """A flag as it stood when it was accepted."""

    id: int
    key: str
    measurements: Sequence[int]
    ris: Sequence[float] | None  # of those measurements; format 0001 did not keep them
    has_sides: bool = False

    @classmethod
    def of(cls, flag: Flag, ris: Mapping[int, float]) -> "AcceptedFlag":
        return cls(flag.id, flag.key, list(ris), list(ris.values()), bool(flag.sides))

    @property
    def rule(self) -> str:
        return self.key.split()[0]

    def covers(self, values: Mapping[int, float]) -> bool:
        """Whether all these values were accepted and have not moved since. `values` has the RI of each measurement."""
        return len(self.unmoved(values)) == len(values)

    def unmoved(self, values: Mapping[int, float]) -> list[int]:
        """The measurements among `values` that were accepted, and still have the RI that they had then."""
        if self.ris is None:
            return [each for each in self.measurements if each in values]
        then = zip(self.measurements, self.ris, strict=True)
        return [each for each, ri in then if each in values and abs(values[each] - ri) <= _UNMOVED]


@dataclass(frozen=True)
class Acceptance:
    """Flags are closed, and their values stay."""

    action: ClassVar = "accept"
    flags: Sequence[AcceptedFlag]

    @property
    def measurements(self) -> Sequence[int]:
        return [each for flag in self.flags for each in flag.measurements]


@dataclass(frozen=True)
class Replacement:
    """A new version of a table withdraws the earlier values that it changes or lacks.

    Undoing it brings the `replaced` values back, and withdraws their `successors`.
    """

    action: ClassVar = "replace"
    replaced: Sequence[int]
    successors: Sequence[int]
    import_id: int | None  # None if the table brought no row

    @property
    def measurements(self) -> Sequence[int]:
        return [*self.replaced, *self.successors]


@dataclass(frozen=True)
class Merge:
    """Two compounds become one. Each is named by one of its labels, an identity as it was typed."""

    action: ClassVar = "merge"
    label: int
    into: int

    @property
    def labels(self) -> Sequence[int]:
        return [self.label, self.into]


@dataclass(frozen=True)
class Split:
    """Two sets of labels name different compounds. That holds for later labels with the same names, too."""

    action: ClassVar = "split"
    staying: Sequence[int]
    leaving: Sequence[int]

    @property
    def labels(self) -> Sequence[int]:
        return [*self.staying, *self.leaving]


@dataclass(frozen=True)
class StatedStructure:
    """A structure as it was read when it was stated, so that applying it needs no chemistry."""

    inchi: str
    inchikey: str
    smiles: str
    formula: str
    exact_mass: float
    skeletons: Sequence[str]  # this and the next: see Structure
    keys: Sequence[str]


StatementKind = Literal["name", "cas", "structure", "synonym", "property"]
Topic = tuple[StatementKind, str]


@dataclass(frozen=True)
class Statement:
    """One thing that a curator says of a compound. It replaces any earlier statement on the same topic."""

    kind: StatementKind
    key: str  # a property's name, or a synonym in lower case; empty for the others
    text: str | None  # None removes it; of a structure, the SMILES
    structure: StatedStructure | None = None

    @classmethod
    def synonym(cls, text: str) -> "Statement":
        return cls("synonym", text.casefold(), text)

    @property
    def topic(self) -> Topic:
        return self.kind, self.key


@dataclass(frozen=True)
class DescriptionEntry:
    """What is stated about the compound of a label."""

    label: int
    statements: Sequence[Statement]
    new_labels: Sequence[int] = ()  # these stay in use though no value carries them


@dataclass(frozen=True)
class Description:
    """Names, identifiers and properties of one compound, or of all those in a table."""

    action: ClassVar = "describe"
    entries: Sequence[DescriptionEntry]

    @property
    def labels(self) -> Sequence[int]:
        return [label for entry in self.entries for label in (entry.label, *entry.new_labels)]


@dataclass(frozen=True)
class NameCorrection:
    """Some values get another identity."""

    action: ClassVar = "correct"
    measurements: Sequence[int]
    labels: Sequence[int]  # the new one of each measurement

    def of_only(self, ids: Mapping[int, int]) -> "NameCorrection":
        label_of = dict(zip(self.measurements, self.labels, strict=True))
        return NameCorrection(list(ids.values()), [label_of[each] for each in ids])


@dataclass(frozen=True)
class PhaseCorrection:
    """Some values move to another phase."""

    action: ClassVar = "correct"
    measurements: Sequence[int]
    phase_id: int

    def of_only(self, ids: Mapping[int, int]) -> "PhaseCorrection":
        return PhaseCorrection(list(ids.values()), self.phase_id)


@dataclass(frozen=True)
class MethodCorrection:
    """Some values move to another method."""

    action: ClassVar = "correct"
    measurements: Sequence[int]
    method_id: int

    def of_only(self, ids: Mapping[int, int]) -> "MethodCorrection":
        return MethodCorrection(list(ids.values()), self.method_id)


@dataclass(frozen=True)
class MarkerChange:
    """The new values of one marker. None leaves a value as it is."""

    id: int
    ri: float | None = None
    rt_min: float | None = None
    dropped: bool | None = None

    @property
    def values(self) -> dict[str, Any]:
        """The values that it sets, by column."""
        return given(ri=self.ri, rt_min=self.rt_min, dropped=self.dropped)


@dataclass(frozen=True)
class MarkerCorrection:
    """Markers of some ladders are dropped, moved or renumbered."""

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


# The decisions that name measurements one by one.
AboutValues = Exclusion | Acceptance | NameCorrection | PhaseCorrection | MethodCorrection | Replacement
Change = (
    AboutValues
    | Merge
    | Split
    | Description
    | MarkerCorrection
    | DecisionUndo
    | ImportUndo
    | SourceChange
    | SettingChange
)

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
    carried_from: int | None = None  # the decision that it repeats, for values or a ladder that were imported again

    def as_row(self, *, in_force: bool) -> Row:
        return {
            "decision_id": self.id,
            "when": self.decided_at,
            "who": self.decided_by,
            "action": self.change.action,
            "what": self.description,
            "reason": self.reason,
            "undone": self.undone,
            "in_force": in_force,
        }
