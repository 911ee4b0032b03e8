"""What each job is asked to do. A request has the arguments of the `Library` method of its name."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from rilib.model.doubts import Codes
from rilib.model.options import DETECT, USUAL, Files, IndexOptions, PathLike, ReadOptions, Regime, Selection, SourceKind

DESCRIBED = "Described by a curator"  # the reason for a description, unless one is given


def arguments(local_variables: Mapping[str, Any], **changed: Any) -> dict[str, Any]:
    """A function's own arguments, to pass them all on: call it first thing, as `arguments(locals())`.

    An argument that the receiver lacks is a TypeError, so none can get lost on the way.
    """
    return {name: value for name, value in local_variables.items() if name not in ("self", "library")} | changed


@dataclass(frozen=True)
class ImportRunRequest:
    peaks: Files
    source: str
    ladder: Files = ()
    phase: str | None = None
    method: str | None = None
    date: str | dt.date | None = None
    operator: str | None = None
    skip_bad: bool = False
    replace: bool = False
    replicate: bool = False
    curate: bool = True
    dry_run: bool = False
    read: ReadOptions = DETECT
    index: IndexOptions = USUAL
    temperature: float | None = None
    raw: Files = ()
    confirm: Codes = ()
    replace_import: int | None = None


@dataclass(frozen=True)
class CompoundRequest:
    compound: str
    reason: str
    name: str | None = None
    cas: str | None = None
    smiles: str | None = None
    inchi: str | None = None
    synonyms: str | Sequence[str] = ()
    properties: Mapping[str, str] | None = None
    remove: str | Sequence[str] = ()
    dry_run: bool = False

    @property
    def changes_anything(self) -> bool:
        texts = (self.name, self.cas, self.smiles, self.inchi)
        return any(each is not None for each in texts) or bool(self.synonyms or self.properties or self.remove)


@dataclass(frozen=True)
class ImportCompoundsRequest:
    file: PathLike
    reason: str
    dry_run: bool = False
    read: ReadOptions = DETECT
    confirm: Codes = ()


@dataclass(frozen=True)
class ImportValuesRequest:
    files: Files
    source: str | None = None
    phase: str | None = None
    method: str | None = None
    scale: str | None = None
    regime: Regime | None = None
    skip_bad: bool = False
    replace: bool = False
    replicate: bool = False
    curate: bool = True
    dry_run: bool = False
    read: ReadOptions = DETECT
    temperature: float | None = None
    confirm: Codes = ()
    replace_import: int | None = None


@dataclass(frozen=True)
class DefinePhaseRequest:
    names: str | Sequence[str]
    like: str | None = None
    family: str | None = None
    phase_class: str | None = None
    chiral: bool = False


@dataclass(frozen=True)
class SourceRequest:
    name: str
    kind: SourceKind | None = None
    private: bool | None = None
    citation: str | None = None
    doi: str | None = None
    licence: str | None = None
    reason: str = DESCRIBED


@dataclass(frozen=True)
class MethodRequest:
    name: str
    phase: str | None = None
    regime: Regime | None = None
    temperature: float | None = None
    length_m: float | None = None
    diameter_mm: float | None = None
    film_um: float | None = None
    column_lot: str | None = None
    carrier_gas: str | None = None
    flow_ml_min: float | None = None
    programme: str | None = None
    dead_time: float | None = None
    instrument: str | None = None


@dataclass(frozen=True)
class CheckRequest:
    file: PathLike
    source: str | None = None
    phase: str | None = None
    scale: str | None = None
    regime: Regime | None = None
    align: bool = False
    read: ReadOptions = DETECT
    method: str | None = None
    temperature: float | None = None


@dataclass(frozen=True)
class FlagsRequest:
    rule: str | None = None
    source: str | None = None
    phase: str | None = None
    accepted: bool = False
    limit: int | None = None


@dataclass(frozen=True)
class ValidateRequest:
    phase: str | None = None
    folds: int = 5
    seed: int = 0


@dataclass(frozen=True)
class PolicyRequest:
    centre: str | None = None
    window: float | None = None
    sd: float | None = None
    reset: bool = False
    reason: str | None = None


@dataclass(frozen=True)
class CorrectMarkerRequest:
    marker: str
    reason: str
    ladders: Sequence[int] = ()
    source: str | None = None
    method: str | None = None
    drop: bool = False
    rt_min: float | None = None
    to: str | None = None
    and_later: bool = False
    dry_run: bool = False


@dataclass(frozen=True)
class CorrectNameRequest:
    which: Selection
    to: str
    reason: str
    cas: str | None = None
    smiles: str | None = None
    dry_run: bool = False


@dataclass(frozen=True)
class InterlabRequest:
    phase: str | None = None
    scale: str | None = None
    regime: Regime | None = None
    by: str = "analyte"
    sigma: float | None = None
    min_sources: int = 2
    anonymous: bool = False
    title: str | None = None
    plot: PathLike | None = None
    report: PathLike | None = None


@dataclass(frozen=True)
class QcRequest:
    method: str | None = None
    source: str | None = None
    controls: Sequence[str] = ()
    since: str | None = None
    until: str | None = None
    strict: bool = False
    plot: PathLike | None = None
    report: PathLike | None = None


@dataclass(frozen=True)
class TransferRequest:
    to: str | None = None
    from_: str | None = None
    both: PathLike | None = None
    phase: str | None = None
    scale: str | None = None
    degree: int | None = None
    plot: PathLike | None = None
    read: ReadOptions = DETECT
    confirm: Codes = ()


@dataclass(frozen=True)
class SearchRequest:
    ri: float | Sequence[float]
    phase: str | Sequence[str] = ()
    window: float | None = None
    source: str | None = None
    scale: str | None = None
    regime: Regime | None = None
    formula: str | None = None
    derivative: str | None = None
    min_sources: int = 1
    method: str | None = None
    temperature: float | None = None


@dataclass(frozen=True)
class CalcRequest:
    peaks: Files
    anchors: PathLike
    phase: str
    regime: Regime | None = None
    degree: int = 1
    plot: PathLike | None = None
    read: ReadOptions = DETECT
    index: IndexOptions = USUAL
    output: PathLike | None = None
    confirm: Codes = ()


@dataclass(frozen=True)
class AnnotateRequest:
    peaks: Files
    phase: str | None = None
    ladder: Files = ()
    source: str | None = None
    method: str | None = None
    regime: Regime | None = None
    window: float | None = None
    top: int | None = None
    align: bool | None = None  # None: the runs that are clearly shifted
    ppm: float = 5.0
    temperature: float | None = None
    plot: PathLike | None = None
    read: ReadOptions = DETECT
    index: IndexOptions = USUAL
    raw: Files = ()
    confirm: Codes = ()


@dataclass(frozen=True)
class FilterRequest:
    hits: PathLike
    phase: str | None = None
    out_dir: PathLike | None = None
    ladder: Files = ()
    tolerance: float | str | None = None
    source: str | None = None
    regime: Regime | None = None
    top: int | None = None
    degree: int | None = None
    min_match: float | None = None
    method: str | None = None
    temperature: float | None = None
    plot: PathLike | None = None
    read: ReadOptions = DETECT
    index: IndexOptions = USUAL
    confirm: Codes = ()


Private = Literal["with", "without"]  # private sources, in an export


@dataclass(frozen=True)
class ExportRequest:
    file: PathLike
    format: str | None = None
    level: str = "consensus"
    phase: str | None = None
    scale: str | None = None
    regime: Regime | None = None
    min_sources: int = 1
    with_spectrum: bool = False
    into: PathLike | None = None
    ladder: int | PathLike | None = None
    method: str | None = None
    temperature: float | None = None
    source: str | None = None
    max_change: float | None = None
    private: Private | None = None
    confirm: Codes = ()


@dataclass(frozen=True)
class PublishRequest:
    folder: PathLike
    version: str | None = None
    with_text: bool = False
    dry_run: bool = False
    since: PathLike | None = None
    confirm: Codes = ()
