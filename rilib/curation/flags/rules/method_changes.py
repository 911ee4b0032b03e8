"""A change of column or oven programme that was not given a method's name of its own."""

from collections.abc import Iterator

import pandas as pd

from rilib.curation.flags.rules.fitted_values import FittedValues, Suspicion, score
from rilib.model.message import command, parameter


def method_changes(fitted: FittedValues) -> Iterator[Suspicion]:
    """One flag for each, which covers the method's values from then until the next change."""
    for each in fitted.method_changes:
        rows = fitted.values.iloc[pd.Index(fitted.values["id"]).get_indexer(pd.Index(each.measurements))]
        steps, source = each.change.steps, fitted.sources[each.source]
        who = f'{source}, method "{each.method.name}"' if each.method else source
        since = each.day or fitted.batch_name(rows.iloc[0])
        moves = f"{steps.min() * fitted.unit:+.1f} to {steps.max() * fitted.unit:+.1f}"
        yield Suspicion(
            "method_change",
            f"{each.source}, method {each.method.id if each.method else 0}, since {since}",
            score(steps.abs().median(), len(steps), doubts_consensus=True),
            f"{who}: since {since}, {len(steps)} of {each.change.compared} compounds have moved, by {moves}, for good. "
            "If the column or the oven programme was changed, give those runs a method of their own: "
            + command("correct method " + parameter("flag", "N") + " " + parameter("to", "NAME"))
            + ", with this flag's number.",
            fitted.indices(shift=steps.median(), lowest=steps.min(), highest=steps.max())
            | {"since": each.day, "compounds": len(steps), "method": each.method and each.method.name},
            rows.index.to_numpy(),
        )
