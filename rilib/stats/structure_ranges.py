"""The range in which an analyte's RI is expected, from its structure and from any value on a non-polar phase.

All is in alkane units. docs/structure-check.md has the equations.
"""

import numpy as np
import pandas as pd

from rilib.stats.structure_model import ALIKE, Structures, expectations


def ranges(structures: Structures, analytes: pd.DataFrame) -> pd.DataFrame:
    """For one set of conditions. The order of the analytes settles ties.

    `analytes` has `structure`, a row of `structures`; `ri` and `n_sources`; and `non_polar_ri` and `non_polar_sources`.
    An RI may be NaN. The result has those that can be judged, under the same index: `expected`, `half_width`,
    `from_non_polar`, and in the columns ALIKE the index of the most alike analytes.
    """
    alkane_ri = pd.Series(structures.alkane_ri[analytes["structure"]], analytes.index)
    from_structure = _around(alkane_ri, structures, analytes)
    if analytes["non_polar_ri"].isna().all():
        return from_structure.assign(from_non_polar=False)
    from_non_polar = _around(analytes["non_polar_ri"], structures, analytes)
    # Of two values that do not go together, the better supported one is not to be blamed.
    outweighs = analytes["n_sources"] > analytes["non_polar_sources"]
    from_non_polar = from_non_polar.drop(analytes.index[outweighs], errors="ignore")
    both = pd.concat([from_structure.assign(from_non_polar=False), from_non_polar.assign(from_non_polar=True)])
    narrowest_first = both.sort_values("half_width", kind="stable")
    return narrowest_first[~narrowest_first.index.duplicated()]


def _around(baseline: "pd.Series[float]", structures: Structures, analytes: pd.DataFrame) -> pd.DataFrame:
    """(1). Stereoisomers have one structure, for which the best supported one stands, so they are left out together."""
    analytes = analytes.assign(baseline=baseline, y=analytes["ri"] - baseline).dropna(subset="baseline")
    best_first = analytes.sort_values("n_sources", ascending=False, kind="stable")
    standing = best_first.drop_duplicates("structure").sort_values("structure")
    found = expectations(
        structures[standing["structure"].to_numpy()],
        standing["y"].to_numpy(float),
        standing["n_sources"].to_numpy(np.int64),
    )
    found = found.assign(**{column: standing.index[found[column]] for column in ALIKE})
    found.index = pd.Index(standing["structure"].to_numpy()[found.index.to_numpy(np.int64)])
    judged = analytes[["structure", "baseline"]].join(found, on="structure", how="inner")
    return judged.assign(expected=judged["baseline"] + judged["expected"])[found.columns]
