"""Commands that fit the consensus and flag values, and those by which curators decide."""

from typing import Annotated, Literal

import typer
from typer import Argument, Option

from rilib.cli import display, reviewing
from rilib.cli.command import command, group
from rilib.cli.options import DryRun, MaybePhase, Method, OvenRegime, Reason, Source
from rilib.library import Library
from rilib.model.options import Selection
from rilib.model.report import Report
from rilib.model.requests import arguments

MOVED = ["name", "phase_family", "ri_before", "ri", "moved", "tolerance_before", "tolerance", "n_before", "n"]
_EVIDENCE = [
    "flagged",
    "side",
    "measurement_id",
    "name_as_typed",
    "source",
    "ri",
    "consensus_ri",
    "delta",
    "status",
    "ladder_id",
    "file",
    "line",
]
correcting = group("correct", "Correct a ladder's marker, a name, a phase or a method; all that rests on it follows.")


@command("curate", examples=["rilib curate"])
def curate(library: Library) -> Report:
    """Refit the consensus, tolerances and flags."""
    return library.curate()


@command(
    "flags",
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
    return library.flags(**arguments(locals()))


@command(
    "policy",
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
    return library.policy(**arguments(locals()))


@command("limits", examples=["rilib limits", "rilib limits marker_rsd=0.1 control=default"])
def limits(
    library: Library,
    changes: Annotated[
        list[str] | None, Argument(metavar="[LIMIT=VALUE]...", help="New values. LIMIT=default restores one.")
    ] = None,
    reason: Annotated[str | None, Option(help="Why. It is kept in the log.")] = None,
) -> Report:
    """Show or set the quality limits that `qc` applies."""
    values = {}
    for change in changes or []:
        name, _, typed = change.partition("=")
        try:
            values[name] = None if typed.strip() == "default" else float(typed.replace(",", "."))
        except ValueError:
            raise typer.BadParameter(f"write {change!r} as LIMIT=NUMBER, such as marker_rsd=0.1") from None
    return library.limits(values, reason=reason)


@command("review", columns=[*_EVIDENCE, "flag_id", "rule", "message"], examples=["rilib review", "rilib review 3"])
def review(
    library: Library,
    flag: Annotated[int | None, Argument(metavar="[FLAG_ID]", help="Only show this flag's evidence.")] = None,
) -> Report:
    """Walk through the open flags, worst first, and decide on each with its evidence in view."""
    if flag is not None:
        return library.review(flag)
    return reviewing.walk(library, _EVIDENCE, MOVED) if display.attended() else library.flags()


@command(
    "exclude",
    columns=MOVED,
    examples=[
        'rilib exclude 412 --reason "Co-elutes with limonene"',
        'rilib exclude --flag 3 --reason "Leak at the inlet"',
        'rilib exclude --flag 4 --side 1 --reason "Misnumbered ladder"',
    ],
)
def exclude(library: Library, which: Selection, reason: Reason, dry_run: DryRun = False) -> Report:
    """Keep values out of the consensus. They stay in the library, marked."""
    return library.exclude(which, reason=reason, dry_run=dry_run)


@command(
    "accept",
    columns=["flag_id", "decided"],
    examples=[
        'rilib accept 3 --reason "Checked against the standard"',
        'rilib accept --rule extrapolated --source "Our lab" --reason "Just outside the ladder"',
    ],
)
def accept(
    library: Library,
    reason: Reason,
    flags: Annotated[list[int] | None, Argument(metavar="[FLAG_ID]...", help="Flags, by their numbers.")] = None,
    rule: Annotated[str | None, Option(help="The open flags of this rule.")] = None,
    source: Annotated[str | None, Option(help="The open flags about this source.")] = None,
) -> Report:
    """Close flags and keep their values; those held back then count. However many they are, it is one decision."""
    return library.accept(**arguments(locals(), flags=flags or ()))


@command("merge", columns=MOVED, examples=['rilib merge linalol linalool --reason "French spelling"'])
def merge(
    library: Library,
    compound: Annotated[str, Argument(help="The compound that goes: name, CAS, InChIKey or #number.")],
    into: Annotated[str, Argument(help="The compound that stays, and gives the name.")],
    reason: Reason,
    dry_run: DryRun = False,
) -> Report:
    """Make two compounds one."""
    return library.merge(compound, into, reason=reason, dry_run=dry_run)


@command(
    "marker",
    under=correcting,
    columns=MOVED,
    examples=[
        'rilib correct marker C9 --drop --source "Our lab" --reason "It is a solvent peak"',
        'rilib correct marker C12 --to C13 --and-later --ladder 4 --reason "C12 was missed"',
    ],
)
def correct_marker(
    library: Library,
    marker: Annotated[str, Argument(help="The marker that is wrong, such as C9.")],
    reason: Reason,
    ladders: Annotated[
        list[int] | None, Option("--ladder", metavar="ID", help="In this ladder; see `rilib list ladders`. Repeatable.")
    ] = None,
    source: Source = None,
    method: Method = None,
    drop: Annotated[bool, Option("--drop", help="Leave the marker out.")] = False,
    rt_min: Annotated[float | None, Option("--rt", help="Its right time, in minutes.")] = None,
    to: Annotated[str | None, Option(help="What it really is, such as C13.")] = None,
    and_later: Annotated[bool, Option("--and-later", help="With --to: renumber all later markers likewise.")] = False,
    dry_run: DryRun = False,
) -> Report:
    """Correct a marker in one ladder, or in all of a source's or method's, and recompute their RIs."""
    return library.correct_marker(**arguments(locals(), ladders=ladders or ()))


@command(
    "name",
    under=correcting,
    columns=MOVED,
    examples=['rilib correct name 412 --to nerol --reason "Spectrum checked again"'],
)
def correct_name(
    library: Library,
    which: Selection,
    to: Annotated[str, Option(help="The right name, with its derivative if it has one.")],
    reason: Reason,
    cas: Annotated[str | None, Option(help="Its CAS number.")] = None,
    smiles: Annotated[str | None, Option(help="Its structure.")] = None,
    dry_run: DryRun = False,
) -> Report:
    """Give values the right identity."""
    return library.correct_name(which, to, reason=reason, cas=cas, smiles=smiles, dry_run=dry_run)


@command(
    "phase",
    under=correcting,
    columns=MOVED,
    examples=['rilib correct phase --run 7 --to DB-Wax --reason "The wax column was fitted"'],
)
def correct_phase(
    library: Library,
    which: Selection,
    to: Annotated[str, Option(help="The right phase.")],
    reason: Reason,
    dry_run: DryRun = False,
) -> Report:
    """Move a run's values, or any others, to the phase that they were really measured on."""
    return library.correct_phase(which, to, reason=reason, dry_run=dry_run)


@command(
    "method",
    under=correcting,
    columns=MOVED,
    examples=[
        'rilib correct method --flag 12 --to "GC 1, column 2" --reason "New column"',
        'rilib correct method --method "GC 1" --since 2026-03-09 --to "GC 1, column 2" --reason "New column"',
    ],
)
def correct_method(
    library: Library,
    which: Selection,
    to: Annotated[str, Option(help="The right method; a new name makes one.")],
    reason: Reason,
    dry_run: DryRun = False,
) -> Report:
    """Move runs to a method of their own, such as those since a column was replaced."""
    return library.correct_method(which, to, reason=reason, dry_run=dry_run)


@command(
    "undo",
    columns=MOVED,
    examples=['rilib undo 2 --reason "Wrong value"', 'rilib undo --import 5 --reason "Wrong file"'],
)
def undo(
    library: Library,
    reason: Reason,
    decision: Annotated[
        int | None, Argument(metavar="[DECISION_ID]", help="A decision, by its number in the log.")
    ] = None,
    import_id: Annotated[int | None, Option("--import", help="A whole import, by its number in the log.")] = None,
    dry_run: DryRun = False,
) -> Report:
    """Take back a decision or a whole import. The log keeps both."""
    return library.undo(decision, import_id=import_id, reason=reason, dry_run=dry_run)


@command(
    "log",
    columns=["decision_id", "when", "who", "action", "what", "reason", "undone", "in_force"],
    examples=["rilib log", "rilib log -o audit.xlsx"],
)
def log(library: Library) -> Report:
    """List every import and decision: who, when, what and why."""
    return library.log()


@command("verify", examples=["rilib verify"])
def verify(library: Library) -> Report:
    """Check integrity, recompute every RI, and look for edits made outside rilib. Exits 1 on a fault."""
    return library.verify()


@command(
    "method",
    examples=[
        'rilib method "GC 1, column 2" --phase HP-5MS --length-m 30 --column-lot US2231',
        'rilib method "Iso 120" --phase DB-1 --temperature 120 --dead-time 1.05',
    ],
)
def method(
    library: Library,
    name: Annotated[str, Argument(help="Your own name for a column and the way in which it is run.")],
    phase: MaybePhase = None,
    regime: OvenRegime = None,
    temperature: Annotated[float | None, Option(metavar="C", help="That of an isothermal oven, in °C.")] = None,
    length_m: Annotated[float | None, Option(help="The column's length.")] = None,
    diameter_mm: Annotated[float | None, Option(help="Its inner diameter.")] = None,
    film_um: Annotated[float | None, Option(help="Its film thickness.")] = None,
    column_lot: Annotated[str | None, Option(help="Its lot or serial number.")] = None,
    carrier_gas: Annotated[str | None, Option(help="Such as helium.")] = None,
    flow_ml_min: Annotated[float | None, Option(help="The carrier's flow.")] = None,
    programme: Annotated[str | None, Option(help="The oven programme, in words.")] = None,
    dead_time: Annotated[float | None, Option(help="In minutes, for the Kovats formula.")] = None,
    instrument: Annotated[str | None, Option(help="Which instrument.")] = None,
) -> Report:
    """Show a method, describe a new one, or add to what is known of one."""
    return library.method(**arguments(locals()))
