"""Options that narrow which of the library's values a command uses."""

from typing import Annotated

from typer import Option

from rilib.options import Regime, scale_name

AnyScale = Annotated[
    str | None,
    Option("--scale", help="Only this index scale: alkane, fame, fiehn, lee, or your own.", callback=scale_name),
]
AnyRegime = Annotated[Regime | None, Option("--regime", help="Only this kind of oven.")]
MinSources = Annotated[int, Option("--min-sources", min=1, metavar="N", help="Only analytes with at least N sources.")]
OwnSource = Annotated[
    str | None, Option("--source", help="The lab that ran the sample: use its own, narrower windows.")
]
