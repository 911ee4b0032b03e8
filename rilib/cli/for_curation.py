"""The commands that fit the consensus and flag values, and those by which curators decide."""

from rilib.cli import display, reviewing
from rilib.cli.command import command, group
from rilib.cli.reviewing import MOVED
from rilib.library import Library
from rilib.model import requests
from rilib.model.report import Report


def _review(library: Library, request: requests.ReviewRequest) -> Report:
    """Walk through the open flags, worst first, and decide on each with its evidence in view."""
    return reviewing.walk(library) if request.flag is None and display.attended() else library.review(request.flag)


command("curate", Library.curate, examples=["rilib curate"])
command(
    "flags",
    Library.flags,
    columns="flag_id rule n answers message",
    examples=["rilib flags --limit 10", "rilib flags --rule two_clusters --phase DB-5"],
)
command(
    "policy",
    Library.policy,
    examples=["rilib policy", 'rilib policy --centre median --window 10 --reason "SOP 12"', "rilib policy --reset"],
)
command("limits", Library.limits, examples=["rilib limits", "rilib limits marker_rsd=0.1 control=default"])
command(
    "review", _review, columns=f"{reviewing.EVIDENCE} flag_id rule message", examples=["rilib review", "rilib review 3"]
)
command(
    "exclude",
    Library.exclude,
    columns=MOVED,
    examples=[
        'rilib exclude 412 --reason "Co-elutes with limonene"',
        'rilib exclude --flag 3 --reason "Leak at the inlet"',
        'rilib exclude --flag 4 --side 1 --reason "Misnumbered ladder"',
    ],
)
command(
    "accept",
    Library.accept,
    columns="flag_id decided",
    examples=[
        'rilib accept 3 --reason "Checked against the standard"',
        'rilib accept --rule extrapolated --source "Our lab" --reason "Just outside the ladder"',
    ],
)
command("duplicates", Library.duplicates, examples=["rilib duplicates"])
command("merge", Library.merge, columns=MOVED, examples=['rilib merge linalol linalool --reason "French spelling"'])
command(
    "split", Library.split, columns=MOVED, examples=['rilib split eucalyptol cineole --reason "Theirs is 1,4-cineole"']
)
command(
    "undo",
    Library.undo,
    columns=MOVED,
    examples=[
        'rilib undo 2 --reason "Wrong value"',
        'rilib undo 2 --value 412 --reason "Run before the leak"',
        'rilib undo --import 5 --reason "Wrong file"',
    ],
)
command(
    "log",
    Library.log,
    columns="decision_id when who action what reason undone in_force",
    examples=["rilib log", "rilib log -o audit.xlsx"],
)

_correcting = group("correct", "Correct a ladder's marker, a name, a phase or a method; all that rests on it follows.")
command(
    "marker",
    Library.correct_marker,
    under=_correcting,
    columns=MOVED,
    examples=[
        'rilib correct marker C9 --drop --source "Our lab" --reason "It is a solvent peak"',
        'rilib correct marker C12 --to C13 --and-later --ladder 4 --reason "C12 was missed"',
    ],
)
command(
    "name",
    Library.correct_name,
    under=_correcting,
    columns=MOVED,
    examples=['rilib correct name 412 --to nerol --reason "Spectrum checked again"'],
)
command(
    "phase",
    Library.correct_phase,
    under=_correcting,
    columns=MOVED,
    examples=['rilib correct phase --run 7 --to DB-Wax --reason "The wax column was fitted"'],
)
command(
    "method",
    Library.correct_method,
    under=_correcting,
    columns=MOVED,
    examples=[
        'rilib correct method --flag 12 --to "GC 1, column 2" --reason "New column"',
        'rilib correct method --method "GC 1" --since 2026-03-09 --to "GC 1, column 2" --reason "New column"',
    ],
)
