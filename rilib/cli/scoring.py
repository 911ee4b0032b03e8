"""Commands that fit the consensus and judge values by it."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

from rilib.cli.command import IMPORTING, REVIEWING, command
from rilib.cli.options import MaybePhase, OvenRegime, Scale, Source
from rilib.library import Library
from rilib.model.options import ReadOptions
from rilib.model.report import Report


@command(
    "check",
    IMPORTING,
    examples=["rilib check new.csv --phase DB-5", 'rilib check today.csv --phase DB-5 --source "Lab A" --align'],
    columns=["source", "run", "name", "ri", "consensus_ri", "correction", "delta", "tolerance", "n_sources", "verdict"],
)
def check(
    library: Library,
    file: Annotated[Path, Argument(metavar="FILE", help="A table or library with names and RIs.")],
    read: ReadOptions,
    source: Annotated[
        str | None, Option(help="A source in the library, to judge the values by its own earlier runs.")
    ] = None,
    phase: MaybePhase = None,
    scale: Scale = None,
    regime: OvenRegime = None,
    align: Annotated[bool, Option("--align", help="First take out each run's own offset and slope.")] = False,
) -> Report:
    """Score a table's values against the library, storing nothing."""
    return library.check(file, source=source, phase=phase, scale=scale, regime=regime, align=align, read=read)


@command("curate", REVIEWING, examples=["rilib curate"])
def curate(library: Library) -> Report:
    """Refit the consensus, tolerances and flags."""
    return library.curate()


@command(
    "flags",
    REVIEWING,
    examples=["rilib flags --limit 10", "rilib flags --rule two_clusters --phase DB-5"],
    columns=["flag_id", "rule", "n", "message"],
)
def flags(
    library: Library,
    rule: Annotated[str | None, Option(help="Only the flags of this rule, such as source_outlier.")] = None,
    source: Source = None,
    phase: MaybePhase = None,
    accepted: Annotated[bool, Option("--accepted", help="Also list those that a curator has accepted.")] = False,
    limit: Annotated[int | None, Option(min=1, metavar="N", help="Only the worst N.")] = None,
) -> Report:
    """List what a curator should look at, the worst first."""
    return library.flags(rule=rule, source=source, phase=phase, accepted=accepted, limit=limit)


@command(
    "validate",
    REVIEWING,
    examples=["rilib validate", "rilib validate --phase DB-5 --folds 10"],
    columns=["phase_family", "scale", "left_out", "group", "method", "values", "error", "coverage", "half_width"],
)
def validate(
    library: Library,
    phase: MaybePhase = None,
    folds: Annotated[int, Option(min=2, help="Into how many parts the sources, and the batches, are dealt.")] = 5,
    seed: Annotated[int, Option(min=0, help="Another number deals them differently.")] = 0,
) -> Report:
    """Test the tolerances on sources and batches left out of the fit, beside the usual rules."""
    return library.validate(phase=phase, folds=folds, seed=seed)


@command(
    "policy",
    REVIEWING,
    examples=["rilib policy", 'rilib policy --centre median --window 10 --reason "SOP 12"', "rilib policy --reset"],
)
def policy(
    library: Library,
    centre: Annotated[
        Literal["weighted", "median", "mean", "algorithm-a"] | None,
        Option("--centre", "--center", help="How the sources' values make the consensus; weighted by default."),
    ] = None,
    window: Annotated[float | None, Option(help="A fixed tolerance: the half-width in alkane units.")] = None,
    sd: Annotated[float | None, Option(metavar="K", help="A tolerance of K standard deviations.")] = None,
    reset: Annotated[bool, Option("--reset", help="Go back to the weighted, calibrated default.")] = False,
    reason: Annotated[str | None, Option(help="Why. It is kept in the log.")] = None,
) -> Report:
    """Show or set the rule for the consensus and its tolerance, where a procedure demands one."""
    return library.policy(centre=centre, window=window, sd=sd, reset=reset, reason=reason)
