"""The commands that turn times into indices, and ask which compounds fit a peak, a run or a table."""

from pathlib import Path

from typer import BadParameter

import rilib
from rilib.cli.command import command
from rilib.formats.output import table_suffix
from rilib.identify.annotate import overview
from rilib.identify.tabulate import workbook
from rilib.library import Library
from rilib.model import requests
from rilib.model.report import Report

_MARKS = "grade assumed flagged disputed"
_FITS = "ri tolerance delta basis ri_2 tolerance_2 delta_2 basis_2"
CANDIDATES = f"name temperature_c {_FITS} n n_sources compiled_n compiled_sd {_MARKS} formula cas"
_SHOWN = {
    "rows": "measurement_id name_as_typed derivative source phase temperature_c ri compiled_n compiled_sd status "
    "held_back obtained_from ladder file line",
    "answers": "name phase_family scale regime temperature_c ri tolerance basis assumed flagged disputed",
    "consensus": f"name phase_family scale regime temperature_c ri tolerance n n_sources median sd {_MARKS}",
    "methods": "name source method temperature_c ri tolerance assumed n_batches rt_min rt_from_min rt_to_min ladder",
}
_CHECKED = "source run name ri temperature_c consensus_ri correction delta tolerance basis n_sources verdict"
_FILTERED = {
    "rows": "run scan name match rt_min ri temperature_c library_ri delta window basis verdict",
    "fits": "run peaks degree s from_min to_min",
}
_INSPECTED = "line run name cas carbon rt_min ri library_ri match source phase scale base_peak numbered_by"


def _require_phase(request: requests.SearchRequest | requests.NamingRequest | requests.FilterRequest) -> None:
    if not request.phase and not request.method:
        raise BadParameter("name the column, or give --method", param_hint="--phase")


def _search(library: Library, request: requests.SearchRequest) -> Report:
    _require_phase(request)
    return library.search(**vars(request))


def _filter(library: Library, request: requests.FilterRequest) -> Report:
    _require_phase(request)
    return library.filter(**vars(request))


def _annotate(library: Library, request: requests.AnnotateRequest, output: Path | None) -> Report:
    """A workbook gets the table for a paper as its first sheet."""
    _require_phase(request)
    as_workbook = output and table_suffix(output) == ".xlsx"
    report = library.annotate(**vars(request))
    if output and as_workbook:
        overview.write_annotation(output, report)
        report.summary["output"] = str(output)
    return report


def _tabulate(library: Library, request: requests.TabulateRequest) -> Report:
    _require_phase(request)
    return library.tabulate(**vars(request))


def _ladder(request: requests.LadderRequest) -> Report:
    """Read a ladder and check its markers."""
    return rilib.ladder(**vars(request))


def _inspect(request: requests.InspectRequest) -> Report:
    """Show how a file is read: its format, encoding, columns and time unit, and its rows."""
    return rilib.inspect(**vars(request))


command(
    "calc",
    Library.calc,
    columns="peak_file name rt_min ri lower_95 upper_95 flags",
    examples=[
        "rilib calc peaks.csv --ladder alkanes.csv -o indexed.xlsx",
        "rilib calc peaks.csv --ladder alkanes.csv --formula kovats --dead-time 1.05",
        "rilib calc features.mgf --ladder alkanes.csv -o indexed.mgf",
        "rilib calc peaks.csv --anchors known.csv --phase DB-5",
    ],
)
command(
    "ladder",
    _ladder,
    examples=[
        "rilib ladder alkanes.csv --plot alkanes.png",
        "rilib ladder alkanes.D alkanes.csv",
        "rilib ladder low.csv high.csv --first-carbon 10",
        "rilib ladder alkanes.csv --lookup-table 0.01 -o table.xlsx",
        "rilib ladder alkanes.csv --format amdis -o alkanes.cal",
    ],
)
command(
    "inspect",
    _inspect,
    columns=_INSPECTED,
    examples=["rilib inspect export.txt", "rilib inspect peaks.xlsx --sheet Results --column rt=Apex"],
)
command(
    "search",
    Library.search,
    through=_search,
    columns=CANDIDATES,
    examples=[
        "rilib search 1030 --phase HP-5MS",
        'rilib search 1030 --phase HP-5MS --source "Our lab"',
        'rilib search 1030 --method "GC 1, column 2"',
        "rilib search 1200 --phase DB-1 --temperature 130",
        "rilib search 1030 1208 --phase DB-5 --phase DB-Wax",
    ],
)
command("show", Library.show, columns=_SHOWN, examples=["rilib show eucalyptol", "rilib show 470-82-6"])
command("separate", Library.separate, examples=["rilib separate limonene eucalyptol"])
command(
    "annotate",
    Library.annotate,
    through=_annotate,
    columns=overview.on_screen,
    examples=[
        "rilib annotate oil.csv --ladder alkanes.csv --phase HP-5MS --top 3",
        'rilib annotate oil.csv --ladder alkanes.csv --phase HP-5MS --source "Our lab" --plot oil.png',
        "rilib annotate indexed.xlsx --phase DB-Wax --align --top 1 -o supplement.xlsx",
    ],
)
command(
    "tabulate",
    Library.tabulate,
    through=_tabulate,
    columns=workbook.on_screen,
    examples=[
        "rilib tabulate runs/*.csv --ladder alkanes.csv --phase HP-5MS -o table.xlsx",
        "rilib tabulate --samples samples.csv --phase HP-5MS --edits edits.csv -o table.xlsx --plot runs.png",
        "rilib tabulate --samples samples.csv --phase HP-5MS --min-samples 3 -o matrix.csv",
    ],
)
command(
    "filter",
    Library.filter,
    through=_filter,
    columns=_FILTERED,
    examples=[
        "rilib filter hits.tsv --ladder alkanes.csv --phase DB-5 --out-dir filtered",
        "rilib filter hits.tsv --phase DB-5 --tolerance 10% --out-dir filtered --plot fit.png",
    ],
)
command(
    "check",
    Library.check,
    columns=_CHECKED,
    examples=["rilib check new.csv --phase DB-5", 'rilib check today.csv --phase DB-5 --source "Lab A" --align'],
)
