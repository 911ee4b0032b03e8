"""The commands that study the library's values: between labs, over time, and from one system to another."""

from collections.abc import Callable
from pathlib import Path

from typer import BadParameter

from rilib.cli.command import command
from rilib.formats.output import table_suffix
from rilib.library import Library
from rilib.model import requests
from rilib.model.errors import InputError
from rilib.model.report import Report

_PAGES = (".html", ".htm")
_VALIDATED = "phase_family scale left_out group method values error coverage coverage_by_source half_width"
_COMPARED = (
    "source name phase_family n_sources n_analytes n mean assigned s_r s_R bias z z_prime signal warnings actions "
    "outliers pass_rate"
)


def _with_page(
    study: Callable[..., Report], request: requests.InterlabRequest | requests.QcRequest, output: Path | None
) -> Report:
    """Run a study whose HTML report is named either by --report or by -o."""
    page = Path(request.report) if request.report else None
    if output and output.suffix.lower() in _PAGES:
        if page:
            raise BadParameter("name the report once, with --report or with -o", param_hint="-o")
        page = output
    elif output:
        table_suffix(output)
    if page and page.suffix.lower() not in _PAGES:
        raise InputError("A report's file name must end in .html.", file=str(page))
    result = study(**vars(request) | {"report": page})
    if page:
        result.summary["output" if page == output else "report"] = str(page)
    return result


def _interlab(library: Library, request: requests.InterlabRequest, output: Path | None) -> Report:
    return _with_page(library.interlab, request, output)


def _qc(library: Library, request: requests.QcRequest, output: Path | None) -> Report:
    return _with_page(library.qc, request, output)


command(
    "validate",
    Library.validate,
    columns=_VALIDATED,
    examples=["rilib validate", "rilib validate --phase DB-5 --folds 10"],
)
command(
    "interlab",
    Library.interlab,
    through=_interlab,
    columns=_COMPARED,
    examples=["rilib interlab --phase DB-5 --report study.html", "rilib interlab --by source"],
)
command(
    "qc",
    Library.qc,
    through=_qc,
    columns="method name n mean sd drift drift_unit pattern verdict failed",
    examples=[
        "rilib qc --report qc.html",
        'rilib qc --method "GC-2 wax" --control linalool --since 2025-01-01 --strict',
    ],
)
command(
    "transfer",
    Library.transfer,
    columns="name before ri tolerance miss note",
    examples=[
        'rilib transfer --from "GC-1 DB-5" --to "GC-2 HP-5MS" -o for_gc2.csv --plot fit.png',
        "rilib transfer --both fames_and_alkanes.csv --phase DB-5 -o on_alkane_scale.csv",
    ],
)
