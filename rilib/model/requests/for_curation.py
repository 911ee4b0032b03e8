"""The requests by which curators look at flags, decide on values, and set the lab's rules."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY
from typing import Annotated

from rilib.model.declaring import Argument, Option, request_class
from rilib.model.options import Centre
from rilib.model.requests.shared import DryRun, MethodName, OptionalReason, PhaseName, Reason, SourceName, WhichValues


@request_class
class FlagsRequest:
    _: KW_ONLY
    rule: Annotated[str | None, Option("Only the flags of this rule, such as source_outlier.")] = None
    source: SourceName = None
    phase: PhaseName = None
    accepted: Annotated[bool, Option("Also list those that a curator has accepted.")] = False
    limit: Annotated[int | None, Option("Only the worst N.", metavar="N", min=1)] = None


@request_class
class ReviewRequest:
    flag: Annotated[int | None, Argument("Only show this flag's evidence.", "[FLAG_ID]")] = None


@request_class
class ExcludeRequest:
    which: WhichValues
    _: KW_ONLY
    reason: Reason
    dry_run: DryRun = False


@request_class
class AcceptRequest:
    flags: Annotated[Sequence[int], Argument("Flags, by their numbers.", "[FLAG_ID]...")] = ()
    _: KW_ONLY
    reason: Reason
    rule: Annotated[str | None, Option("The open flags of this rule.")] = None
    source: Annotated[str | None, Option("The open flags about this source.")] = None


@request_class
class MergeRequest:
    compound: Annotated[str, Argument("The compound that goes: name, CAS, InChIKey or #number.")]
    into: Annotated[str, Argument("The compound that stays, and gives the name.")]
    _: KW_ONLY
    reason: Reason
    dry_run: DryRun = False


@request_class
class SplitRequest:
    first: Annotated[str, Argument("A name, or a compound's #number.")]
    second: Annotated[str, Argument("The name that means another compound.")]
    _: KW_ONLY
    reason: Reason
    dry_run: DryRun = False


@request_class
class CorrectMarkerRequest:
    marker: Annotated[str, Argument("The marker that is wrong, such as C9.")]
    _: KW_ONLY
    reason: Reason
    ladders: Annotated[
        Sequence[int], Option("In this ladder; see `rilib list ladders`. Repeatable.", "--ladder", metavar="ID")
    ] = ()
    source: SourceName = None
    method: MethodName = None
    drop: Annotated[bool, Option("Leave the marker out.")] = False
    rt_min: Annotated[float | None, Option("Its right time, in minutes.", "--rt")] = None
    to: Annotated[str | None, Option("What it really is, such as C13.")] = None
    and_later: Annotated[bool, Option("With --to: renumber all later markers likewise.")] = False
    dry_run: DryRun = False


@request_class
class CorrectNameRequest:
    which: WhichValues
    to: Annotated[str, Option("The right name, with its derivative if it has one.")]
    _: KW_ONLY
    reason: Reason
    cas: Annotated[str | None, Option("Its CAS number.")] = None
    smiles: Annotated[str | None, Option("Its structure.")] = None
    dry_run: DryRun = False


@request_class
class CorrectPhaseRequest:
    which: WhichValues
    to: Annotated[str, Option("The right phase.")]
    _: KW_ONLY
    reason: Reason
    dry_run: DryRun = False


@request_class
class CorrectMethodRequest:
    which: WhichValues
    to: Annotated[str, Option("The right method; a new name makes one.")]
    _: KW_ONLY
    reason: Reason
    dry_run: DryRun = False


@request_class
class UndoRequest:
    decision: Annotated[int | None, Argument("A decision, by its number in the log.", "[DECISION_ID]")] = None
    _: KW_ONLY
    import_id: Annotated[int | None, Option("A whole import, by its number in the log.", "--import")] = None
    values: Annotated[
        Sequence[int], Option("Of an exclusion, restore only this value. Repeatable.", "--value", metavar="ID")
    ] = ()
    reason: Reason
    dry_run: DryRun = False


@request_class
class PolicyRequest:
    _: KW_ONLY
    centre: Annotated[
        Centre | None, Option("How the sources' values make the consensus; weighted by default.", "--centre --center")
    ] = None
    window: Annotated[float | None, Option("A fixed tolerance: the half-width in alkane units.")] = None
    sd: Annotated[float | None, Option("A tolerance of K standard deviations.", metavar="K")] = None
    reset: Annotated[bool, Option("Go back to the weighted, calibrated default.")] = False
    reason: OptionalReason = None


@request_class
class LimitsRequest:
    changes: Annotated[
        Mapping[str, float | None] | None, Argument("New values. LIMIT=default restores one.", "[LIMIT=VALUE]...")
    ] = None
    _: KW_ONLY
    reason: OptionalReason = None
