"""The commands that bring values into a library, and describe their compounds, phases, sources and methods."""

from rilib.cli.command import command, group
from rilib.cli.import_display import for_people
from rilib.library import Library
from rilib.model import requests
from rilib.model.report import Report

_MOST_CHANGES = 20  # that are printed


def _origins(report: Report) -> Report:
    """Leave out of a compound's summary what its rows say already."""
    told = ("compound_id", "decision_id", "decided", "dry_run", "output")
    return Report({key: report.summary[key] for key in told if key in report.summary}, report.rows)


def _changes(report: Report) -> Report:
    """Show how a table of compounds was read, and the first of its changes."""
    summary = dict(report.summary)
    read = [{"column": each["column"], "read as": each["read_as"] or "not used"} for each in summary.pop("columns", [])]
    if len(report.rows) > _MOST_CHANGES:
        summary["changed"] = f"{len(report.rows):,}, of which {_MOST_CHANGES} are shown; --json lists them all"
    return Report({"how_it_was_read": read} | summary, report.rows[:_MOST_CHANGES])


def _of_study(report: Report) -> Report:
    """Show the rows that were stored, and what they did to the library."""
    told = ("imported", "already_imported", "replaced", "new_compounds", "open_flags", "dry_run", "output")
    summary = {key: report.summary[key] for key in told if report.summary.get(key)}
    if report.rows and not report.summary.get("dry_run"):
        summary = {"import_id": report.rows[0]["import_id"]} | summary
    return Report(summary, report.summary.get("stored", []))


def _phase(library: Library, request: requests.DefinePhaseRequest) -> Report:
    """Say what a column name means, or define one of your own."""
    if request.like or request.family or request.phase_class or request.chiral:
        return library.define_phase(**vars(request))
    return library.phase(request.names)


_importing = group("import", "Bring runs, ready-made values, a study, compounds or a whole campaign into the library.")
command(
    "run",
    Library.import_run,
    under=_importing,
    columns=for_people,
    examples=[
        'rilib import run mix1.csv mix2.csv --ladder alkanes.csv --source "Our lab" --phase DB-5ms',
        'rilib import run mix.csv --ladder before.csv --ladder after.csv --source "Our lab" --method "GC 2"',
        'rilib import run mix.csv --raw mix.D --ladder alkanes.D --source "Our lab" --phase DB-5ms',
    ],
)
command(
    "values",
    Library.import_values,
    under=_importing,
    columns=for_people,
    examples=["rilib import values literature.xlsx", 'rilib import values old.msp --source "Our lab" --phase DB-5'],
)
command(
    "study",
    Library.import_study,
    under=_importing,
    columns=_of_study,
    examples=['rilib import study --samples samples.csv --phase HP-5MS --edits edits.csv --source "Our lab"'],
)
command(
    "manifest",
    Library.import_manifest,
    under=_importing,
    columns=for_people,
    examples=["rilib import manifest campaign.toml"],
)
command(
    "compounds",
    Library.import_compounds,
    under=_importing,
    columns=_changes,
    examples=["rilib import compounds standards.xlsx --dry-run"],
)
command(
    "compound",
    Library.compound,
    columns=_origins,
    examples=[
        "rilib compound eucalyptol",
        'rilib compound 1,8-cineole --name eucalyptol --property odour=camphor --property "supplier=Acme, lot 42"',
        "rilib compound eucalyptol --remove supplier",
    ],
)
command("lookup", Library.lookup, examples=["rilib lookup --dry-run", "rilib lookup -o proposals.csv"])
command("phase", _phase, examples=['rilib phase "HP-5 ms" Supelcowax-10', 'rilib phase "OurCol 5" --like DB-5'])
command(
    "source", Library.source, examples=['rilib source "Lab A" --kind reference', 'rilib source "Client X" --private']
)
command(
    "method",
    Library.method,
    examples=[
        'rilib method "GC 1, column 2" --phase HP-5MS --length-m 30 --column-lot US2231',
        'rilib method "Iso 120" --phase DB-1 --temperature 120 --dead-time 1.05',
    ],
)
