"""The commands about a library as a whole: making it, exporting, publishing, serving and copying it."""

from collections.abc import Sequence
from typing import Annotated

from typer import BadParameter

import rilib
from rilib.cli.command import command
from rilib.cli.for_identifying import CANDIDATES
from rilib.library import Library
from rilib.model import requests
from rilib.model.declaring import Argument, request_class
from rilib.model.report import Report, Row

_FILES_OR_TEXTS = "file bytes table column text n"
_CHANGES = "change name phase_family ri_before ri moved why"
_MOST_CHANGES = 20  # that are printed
_DEMO = {
    "open_flags": "flag_id rule message",
    "candidates_for_1030_on_DB-5": CANDIDATES,
    "peaks_of_an_oil": "rt_min ri name library_ri delta window reason",
}


def _with_first_changes(report: Report) -> Report:
    """Show a release's files. For a dry run, show the texts that are new, and the first of the changes."""
    if "changes" not in report.summary:
        return Report(report.summary, [_only(row, _FILES_OR_TEXTS) for row in report.rows])
    summary, new = dict(report.summary), [_only(row, _FILES_OR_TEXTS) for row in report.rows if row["new"]]
    changes = [_only(row, _CHANGES) for row in summary.pop("changes")]
    title = "changes" if len(changes) <= _MOST_CHANGES else f"the first {_MOST_CHANGES} changes; --json has all"
    texts = f"{len(report.rows):,}, of which {len(new):,} are new; -o FILE lists them all"
    return Report({"new_texts": new, title: changes[:_MOST_CHANGES], **summary, "texts": texts})


def _only(row: Row, columns: str) -> Row:
    return {column: row[column] for column in columns.split() if column in row}


def _demo(request: requests.DemoRequest) -> Report:
    """Build, curate and publish an example library, to try every command on."""
    return rilib.demo(request.folder)


def _open(request: requests.OpenRequest) -> Report:
    """Import, review and publish in the web browser. Only this computer can connect. Ctrl-C stops it."""
    from rilib.workbench.app import open_workbench

    return open_workbench(request.db, port=request.port, open_browser=request.open_browser)


def _serve(request: requests.ServeRequest) -> Report:
    """Show a release, or preview the working library, as a read-only web site. Ctrl-C stops it."""
    return rilib.serve(**vars(request))


def _export(library: Library, request: requests.ExportRequest) -> Report:
    """Write the library to the file that -o names: as a table, or for NIST, MS-DIAL, MZmine, matchms, AMDIS or GNPS."""
    if not request.file:
        raise BadParameter("name the file to write, such as -o library.csv", param_hint="-o")
    return library.export(**vars(request))


@request_class
class _CopyRequest:
    places: Annotated[
        Sequence[str],
        Argument("A new file, or the URL of an empty PostgreSQL database. FROM stands for --db.", "[FROM] TO"),
    ]


def _copy(library: Library, request: _CopyRequest) -> Report:
    """Copy the whole library, between SQLite and PostgreSQL or within either."""
    *origin, to = request.places
    if len(origin) > 1:
        raise BadParameter("give where to, or where from and where to")
    return (Library(*origin) if origin else library).copy(to)


command("demo", _demo, columns=_DEMO, examples=["rilib demo"])
command(
    "open", _open, examples=["rilib open", "rilib open --db rilib-demo/rilib.db", "rilib open --port 8002 --no-browser"]
)
command(
    "serve",
    _serve,
    examples=["rilib serve --open", "rilib serve releases/1.0", "rilib serve releases/1.0 --base-url /ri/"],
)
command(
    "export",
    _export,
    examples=[
        "rilib export -o library.xlsx",
        "rilib export --format csv --level measurements -o values.csv",
        "rilib export --format msp-msdial --phase DB-5 -o db5.msp",
        'rilib export --method "GC 1, column 2" -o targets.xlsx',
        "rilib export --into spectra.msp --phase DB-5 -o spectra-with-ri.msp",
    ],
)
command(
    "publish",
    Library.publish,
    columns=_with_first_changes,
    examples=["rilib publish releases/1.0 --version 1.0", "rilib publish releases/1.1 --dry-run -o texts.xlsx"],
)
command("properties", Library.properties, examples=["rilib properties", "rilib properties odour --public"])
command(
    "diff",
    Library.diff,
    columns=_CHANGES,
    examples=["rilib diff releases/1.0 releases/1.1", "rilib diff releases/1.1 -o changes.xlsx"],
)
command(
    "init",
    Library.init,
    examples=['rilib init --name "Flavour lab RI library" --licence "CC BY 4.0"', 'rilib init --lab "Our lab"'],
)
command("status", Library.status, examples=["rilib status"])
command("list", Library.records, examples=["rilib list runs", "rilib list imports -o imports.xlsx"])
command("verify", Library.verify, examples=["rilib verify"])
command("backup", Library.backup, examples=["rilib backup", "rilib backup before-review.db"])
command(
    "copy",
    _copy,
    examples=[
        "rilib copy postgresql://curator@labserver/rilib",
        "rilib copy local.db --db postgresql://curator@labserver/rilib",
    ],
)
command("upgrade", Library.upgrade, examples=["rilib upgrade"])
