"""Values that lie far from those under their NIST class. The two never pool, but each can check the other."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rilib.chemistry.phases.catalogue import class_allowance
from rilib.curation.flags.rules.fitted_values import MANY, FittedValues, Suspicion, counted, listed, score
from rilib.stats.constants import FEWEST, GROSS

_WINDOWS = 2  # a value strays beyond so many windows; beyond one, if that is a gross error already


def unlike_class(fitted: FittedValues) -> Iterator[Suspicion]:
    """The flag is on the column's values; but on the class's, where three sources or more bear the column's out.

    Many of one source that stray to one side have one cause, and one flag.
    """
    pairs = fitted.beside_class
    is_class = pairs["phase_class"] == fitted.conditions.phase_family
    pairs = pairs[is_class == (pairs["n_sources"] >= FEWEST)]
    if pairs.empty:
        return
    other = "family" if is_class.any() else "class"
    window = np.hypot(pairs["class_tolerance"] / fitted.unit, pairs["phase_family"].map(class_allowance))
    others = pd.DataFrame(
        {
            "other": pairs["phase_family" if other == "family" else "phase_class"],
            "expected": pairs[f"{other}_ri"] / fitted.unit,
            "limit": np.maximum(window, np.minimum(_WINDOWS * window, GROSS)),
        }
    ).set_axis(pairs["analyte"])
    values = fitted.unexplained(fitted.values.join(others[~others.index.duplicated()], on="analyte", how="inner"))
    values = values.assign(delta=values["ri"] - values["expected"])
    astray = values[values["delta"].abs() > values["limit"]].sort_values("delta", key=abs, ascending=False)
    for (source, is_above), rows in astray.groupby(["source", astray["delta"] > 0]):
        if rows["analyte"].nunique() >= MANY:
            yield _flag(fitted, rows, f"source {source} {'above' if is_above else 'below'}")
        else:
            for analyte, own in rows.groupby("analyte"):
                yield _flag(fitted, own, f"{analyte} from {source} {'above' if is_above else 'below'}")


def _flag(fitted: FittedValues, rows: pd.DataFrame, subject: str) -> Suspicion:
    worst = rows.iloc[0]
    more = [fitted.names[each] for each in rows["analyte"].unique()[1:]]
    also = f" So do {counted(len(more), 'more compound')}: {listed(more)}." if more else ""
    return Suspicion(
        "unlike_class",
        subject,
        score(worst["delta"], len(more) + 1),
        f"{fitted.about(worst)}: {fitted.text(worst['ri'])} lies {fitted.amount(worst['delta'])} the library's "
        f"{fitted.text(worst['expected'])} on {worst['other']} columns.{also} Check the identification and the phase.",
        fitted.indices(expected=worst["expected"], high=worst["expected"] + worst["limit"], delta=worst["delta"]),
        rows.index.to_numpy(),
    )
