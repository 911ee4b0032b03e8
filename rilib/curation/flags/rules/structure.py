"""A consensus that its compound's structure makes implausible."""

from collections.abc import Iterator

import numpy as np

from rilib.curation.flags.rules.fitted_values import FittedValues, Suspicion, grouped, score


def implausible_structures(fitted: FittedValues) -> Iterator[Suspicion]:
    """The flag covers the values that lie outside the expected range on the same side as their consensus."""
    ranges = fitted.structure_ranges
    outside = ranges[~ranges["stored_ri"].between(ranges["low"], ranges["high"])]
    if outside.empty:
        return
    values = fitted.unexplained(fitted.values.join(outside, on="analyte", how="inner"))
    ri = values["ri"] * fitted.unit
    same_side = np.where(values["stored_ri"] > values["high"], ri > values["high"], ri < values["low"])
    for rows in grouped(values[same_side].sort_values("ri"), ["analyte"]):
        first = rows[0]
        consensus, low, high = (each / fitted.unit for each in (first.stored_ri, first.low, first.high))
        expected = (low + high) / 2
        basis = f"its structure and its value on {first.helped_by} point" if first.helped_by else "its structure points"
        yield Suspicion(
            "implausible_structure",
            str(first.analyte),
            score(consensus - expected, doubts_consensus=True),
            f"{fitted.names[first.analyte]}: its consensus is {fitted.text(consensus)}, but {basis} to between "
            f"{fitted.text(low)} and {fitted.text(high)}. Most alike: {first.alike}. "
            "Check the identification, the structure and the phase.",
            fitted.indices(consensus=consensus, expected=expected, low=low, high=high, delta=consensus - expected)
            | {"alike": first.alike},
            np.array([row.Index for row in rows]),
        )
