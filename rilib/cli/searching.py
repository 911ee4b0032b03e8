"""Commands that ask the library about one peak or one compound."""

from typing import Annotated

from typer import Argument, Option

from rilib.cli.command import ANALYSTS, command
from rilib.cli.options import MinSources, OvenRegime, OwnSource, Scale, Window
from rilib.library import Library
from rilib.model.report import Report

CANDIDATES = [
    "name",
    "ri",
    "tolerance",
    "delta",
    "ri_2",
    "tolerance_2",
    "delta_2",
    "n",
    "n_sources",
    "grade",
    "formula",
    "cas",
]
_VALUES = "measurement_id name_as_typed derivative source phase ri status ladder file line"
_CONSENSUS = "name phase_family scale regime ri tolerance n n_sources median sd grade"


@command(
    "search",
    ANALYSTS,
    columns=CANDIDATES,
    examples=[
        "rilib search 1030 --phase HP-5MS",
        'rilib search 1030 --phase HP-5MS --source "Our lab"',
        "rilib search 1030 1208 --phase DB-5 --phase DB-Wax",
    ],
)
def search(
    library: Library,
    ri: Annotated[list[float], Argument(help="The peak's RI, or its RI on each of two phases.")],
    phase: Annotated[list[str], Option(help="The column's trade name, or a phase family; once for each RI.")],
    window: Window = None,
    source: OwnSource = None,
    scale: Scale = None,
    regime: OvenRegime = None,
    formula: Annotated[str | None, Option(help="Only compounds of this molecular formula, such as C10H18O.")] = None,
    derivative: Annotated[str | None, Option(help="Only this derivative, such as 2TMS, or none.")] = None,
    min_sources: MinSources = 1,
) -> Report:
    """List the compounds that fit an RI, best first. RI alone gives candidates, never an identification."""
    return library.search(
        ri,
        phase,
        window=window,
        source=source,
        scale=scale,
        regime=regime,
        formula=formula,
        derivative=derivative,
        min_sources=min_sources,
    )


@command(
    "show",
    ANALYSTS,
    columns={"rows": _VALUES.split(), "consensus": _CONSENSUS.split()},
    examples=["rilib show eucalyptol", "rilib show 470-82-6"],
)
def show(library: Library, compound: Annotated[str, Argument(help="A name, CAS number or InChIKey.")]) -> Report:
    """Show a compound: its consensus, each value down to file and line, its flags and its history."""
    return library.show(compound)


@command("separate", ANALYSTS, examples=["rilib separate limonene eucalyptol"])
def separate(
    library: Library,
    first: Annotated[str, Argument(help="A name, CAS number or InChIKey.")],
    second: Annotated[str, Argument(help="Another.")],
) -> Report:
    """Show on which of the library's phases two compounds are best told apart."""
    return library.separate(first, second)
