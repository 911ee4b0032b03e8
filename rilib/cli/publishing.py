"""Commands that take the library elsewhere: exports, releases, and what differs between two."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, BadParameter, Option

from rilib.cli.command import command
from rilib.cli.options import (
    AnyRegime,
    AnyScale,
    Confirm,
    MaybePhase,
    MinSources,
    Reason,
)
from rilib.library import Library
from rilib.model.report import Report, Row
from rilib.model.requests import DESCRIBED, arguments

_FILES_OR_TEXTS = ["file", "bytes", "table", "column", "text", "n"]
_CHANGES = ["change", "name", "phase_family", "ri_before", "ri", "moved", "why"]
_MOST_CHANGES = 20  # that are printed
_FORMATS = (
    "csv, tsv, xlsx, sdf, msp, msp-nist, msp-msdial, msp-mzmine, msp-matchms, msl, mgf or gnps; for a ladder, amdis, "
    "msdial or gnps. By default what the suffix of -o says."
)


@command(
    "export",
    examples=[
        "rilib export -o library.xlsx",
        "rilib export --format csv --level measurements -o values.csv",
        "rilib export --format msp-msdial --phase DB-5 -o db5.msp",
        'rilib export --method "GC 1, column 2" -o targets.xlsx',
        "rilib export --into spectra.msp --phase DB-5 -o spectra-with-ri.msp",
    ],
)
def export(
    library: Library,
    output: Path | None,
    format: Annotated[str | None, Option(help=_FORMATS)] = None,
    level: Annotated[
        Literal["consensus", "measurements"], Option(help="A row per consensus, or (tables only) per value.")
    ] = "consensus",
    phase: MaybePhase = None,
    scale: AnyScale = None,
    regime: AnyRegime = None,
    min_sources: MinSources = 1,
    with_spectrum: Annotated[bool, Option("--with-spectrum", help="Only analytes that have a spectrum.")] = False,
    into: Annotated[
        Path | None, Option(metavar="FILE", help="Write only the RIs into a copy of this MSP, MSL or MGF file.")
    ] = None,
    ladder: Annotated[
        str | None,
        Option(metavar="ID|FILE", help="Write this stored ladder instead; with --method, give the times on this one."),
    ] = None,
    method: Annotated[
        str | None, Option(help="This method's own RIs and windows; in a table, with retention times on its ladder.")
    ] = None,
    temperature: Annotated[
        float | None, Option(metavar="C", help="Isothermal values at this temperature in °C, interpolated if need be.")
    ] = None,
    source: Annotated[
        str | None, Option(help="The lab whose own RIs go first; by default the library's. none gives the consensus.")
    ] = None,
    max_change: Annotated[
        float | None, Option(metavar="RI", min=0, help="With --into, leave records alone that would change by more.")
    ] = None,
    private: Annotated[
        Literal["with", "without"] | None, Option(help="Include private sources, or refit without them.")
    ] = None,
    confirm: Confirm = None,
) -> Report:
    """Write the library to the file that -o names: as a table, or for NIST, MS-DIAL, MZmine, matchms, AMDIS or GNPS."""
    if output is None:
        raise BadParameter("name the file to write, such as -o library.csv", param_hint="-o")
    given = arguments(locals(), confirm=confirm or ())
    return library.export(given.pop("output"), **given)


def _with_first_changes(report: Report) -> Report:
    """A release's files; or a dry run's texts that are new since the last release, and the first of its changes."""
    if "changes" not in report.summary:
        return Report(report.summary, [_only(row, _FILES_OR_TEXTS) for row in report.rows])
    summary, new = dict(report.summary), [_only(row, _FILES_OR_TEXTS) for row in report.rows if row["new"]]
    changes = [_only(row, _CHANGES) for row in summary.pop("changes")]
    title = "changes" if len(changes) <= _MOST_CHANGES else f"the first {_MOST_CHANGES} changes; --json has all"
    texts = f"{len(report.rows):,}, of which {len(new):,} are new; -o FILE lists them all"
    return Report({"new_texts": new, title: changes[:_MOST_CHANGES], **summary, "texts": texts})


def _only(row: Row, columns: Sequence[str]) -> Row:
    return {column: row[column] for column in columns if column in row}


@command(
    "publish",
    examples=["rilib publish releases/1.0 --version 1.0", "rilib publish releases/1.1 --dry-run -o texts.xlsx"],
    columns=_with_first_changes,
)
def publish(
    library: Library,
    folder: Annotated[Path, Argument(metavar="DIR", help="A new or empty folder.")],
    version: Annotated[str | None, Option(help="What the release is called. By default today's date.")] = None,
    with_text: Annotated[
        bool,
        Option("--with-text", help="Add reasons, properties, records' fields, and names of files and samples."),
    ] = False,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Write nothing; list the text that would go out, and what would change.")
    ] = False,
    since: Annotated[
        Path | None, Option(metavar="DIR", help="The release that a dry run compares with; by default the last.")
    ] = None,
    confirm: Confirm = None,
) -> Report:
    """Write a release: public sources' values, refitted, without the lab's own text, with downloads and checksums."""
    return library.publish(**arguments(locals(), confirm=confirm or ()))


@command("properties", examples=["rilib properties", "rilib properties odour --public"])
def properties(
    library: Library,
    name: Annotated[str | None, Argument(help="A kind of property, such as odour.")] = None,
    private: Annotated[
        bool | None, Option("--private/--public", help="Releases leave a private property out, as they do at first.")
    ] = None,
    reason: Reason = DESCRIBED,
) -> Report:
    """List the kinds of property that compounds have, or let one go into every release."""
    return library.properties(**arguments(locals()))


@command(
    "diff",
    examples=["rilib diff releases/1.0 releases/1.1", "rilib diff releases/1.1 -o changes.xlsx"],
    columns=_CHANGES,
)
def diff(
    library: Library,
    before: Annotated[str, Argument(metavar="A", help="A release's folder, or a library's file or URL.")],
    after: Annotated[str | None, Argument(metavar="[B]", help="Another; by default the library of --db.")] = None,
) -> Report:
    """Tell which consensus values were added, removed or moved from A to B, and why."""
    return library.diff(before, after)
