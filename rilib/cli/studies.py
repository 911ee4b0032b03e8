"""Commands that study the library's values: between labs, over time, and from one system to another."""

from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Option

from rilib.cli.command import command
from rilib.cli.options import (
    AnyRegime,
    AnyScale,
    Confirm,
    MaybePhase,
    Method,
    MinSources,
    Plot,
    Source,
)
from rilib.formats.output import table_suffix
from rilib.library import Library
from rilib.model.errors import InputError
from rilib.model.options import ReadOptions
from rilib.model.report import Report
from rilib.model.requests import arguments

_PAGES = (".html", ".htm")
_SCORES = """
source name phase_family n_sources n_analytes n mean assigned s_r s_R bias z z_prime signal warnings actions outliers
pass_rate
"""
Page = Annotated[
    Path | None, Option("--report", metavar="FILE", help="Write the report as one .html file; so does -o FILE.html.")
]


def _page(report: Path | None, output: Path | None) -> Path | None:
    """Where the HTML report goes."""
    if output and output.suffix.lower() in _PAGES:
        if report:
            raise typer.BadParameter("name the report once, with --report or with -o", param_hint="-o")
        return output
    if output:
        table_suffix(output)
    if report and report.suffix.lower() not in _PAGES:
        raise InputError("A report's file name must end in .html.", file=str(report))
    return report


def _noting(result: Report, page: Path | None, output: Path | None) -> Report:
    if page:
        result.summary["output" if page == output else "report"] = str(page)
    return result


_SCORES = "phase_family scale left_out group method values error coverage coverage_by_source half_width"


@command(
    "validate",
    examples=["rilib validate", "rilib validate --phase DB-5 --folds 10"],
    columns=_SCORES.split(),
)
def validate(
    library: Library,
    phase: MaybePhase = None,
    folds: Annotated[int, Option(min=2, help="Into how many parts the sources, and the batches, are dealt.")] = 5,
    seed: Annotated[int, Option(min=0, help="Another number deals them differently.")] = 0,
) -> Report:
    """Test the tolerances on sources and batches left out of the fit, beside the usual rules."""
    return library.validate(**arguments(locals()))


@command(
    "interlab",
    examples=["rilib interlab --phase DB-5 --report study.html", "rilib interlab --by source"],
    columns=_SCORES.split(),
)
def interlab(
    library: Library,
    phase: MaybePhase = None,
    scale: AnyScale = None,
    regime: AnyRegime = None,
    by: Annotated[
        Literal["analyte", "source", "result"],
        Option(help="A row for each analyte, each source, or each source's result for an analyte."),
    ] = "analyte",
    sigma: Annotated[
        float | None, Option(help="The SD for z-scores, in alkane units. By default, the sources' own robust SD.")
    ] = None,
    min_sources: MinSources = 2,
    anonymous: Annotated[bool, Option("--anonymous", help="Code the sources' names; the key is printed.")] = False,
    title: Annotated[str | None, Option(help="The report's title.")] = None,
    plot: Plot = None,
    report: Page = None,
    output: Path | None = None,
) -> Report:
    """Compare the sources: precision by ISO 5725-2, and z-scores by ISO 13528."""
    page = _page(report, output)
    result = library.interlab(
        phase=phase,
        scale=scale,
        regime=regime,
        by=by,
        sigma=sigma,
        min_sources=min_sources,
        anonymous=anonymous,
        title=title,
        plot=plot,
        report=page,
    )
    return _noting(result, page, output)


@command(
    "qc",
    examples=[
        "rilib qc --report qc.html",
        'rilib qc --method "GC-2 wax" --control linalool --since 2025-01-01 --strict',
    ],
    columns=["method", "name", "n", "mean", "sd", "drift", "drift_unit", "pattern", "verdict", "failed"],
)
def qc(
    library: Library,
    method: Method = None,
    source: Source = None,
    control: Annotated[
        list[str] | None,
        Option(metavar="COMPOUND", help="A control compound. Repeatable. By default, those in most runs."),
    ] = None,
    since: Annotated[str | None, Option(metavar="DATE", help="The first day, such as 2025-03-31.")] = None,
    until: Annotated[str | None, Option(metavar="DATE", help="The last day.")] = None,
    strict: Annotated[bool, Option("--strict", help="Exit with 1 if a limit is not met.")] = False,
    plot: Plot = None,
    report: Page = None,
    output: Path | None = None,
) -> Report:
    """Watch each method over time: control charts, drift, and the lab's limits."""
    page = _page(report, output)
    result = library.qc(
        method=method,
        source=source,
        controls=control or (),
        since=since,
        until=until,
        strict=strict,
        plot=plot,
        report=page,
    )
    return _noting(result, page, output)


@command(
    "transfer",
    examples=[
        'rilib transfer --from "GC-1 DB-5" --to "GC-2 HP-5MS" -o for_gc2.csv --plot fit.png',
        "rilib transfer --both fames_and_alkanes.csv --phase DB-5 -o on_alkane_scale.csv",
    ],
    columns=["name", "before", "ri", "tolerance", "miss", "note"],
)
def transfer(
    library: Library,
    read: ReadOptions,
    to: Annotated[str | None, Option("--to", metavar="NAME", help="The new system: a method or a source.")] = None,
    from_: Annotated[
        str | None,
        Option("--from", metavar="NAME", help="The old method or source. By default, the rest of the library."),
    ] = None,
    both: Annotated[
        Path | None,
        Option(
            metavar="FILE", help="Or a run with FAMEs and n-alkanes: puts FAME and Fiehn values on the alkane scale."
        ),
    ] = None,
    phase: MaybePhase = None,
    scale: AnyScale = None,
    degree: Annotated[
        int | None, Option(min=0, max=3, help="0: an offset; 1: a line; 2 or 3: a curve. By default, the best.")
    ] = None,
    plot: Plot = None,
    confirm: Confirm = None,
) -> Report:
    """Carry the library over to another method, or to the alkane scale."""
    return library.transfer(**arguments(locals(), confirm=confirm or ()))
