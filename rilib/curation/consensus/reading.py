"""What a fit starts from: the values in use, and the kind of each source."""

from collections.abc import Collection

import pandas as pd

from rilib.model.conditions import Conditions
from rilib.model.records import Source
from rilib.retention.defined_indices import defined_indices
from rilib.retention.scales import units_per_alkane_unit
from rilib.store import records, values_in_use
from rilib.store.analytes import pool_names
from rilib.store.db import Db


def values_to_fit(db: Db, analytes: Collection[int] | None = None) -> dict[Conditions, pd.DataFrame]:
    """`values_in_use.by_conditions`, with `ri` in alkane units, and `is_marker` for what defines the scale.

    The conditions with the most values come first.
    """
    found = values_in_use.by_conditions(db, analytes)
    names = pool_names(db, analytes)
    markers = {scale: defined_indices(names, scale) for scale in {conditions.scale for conditions in found}}
    for conditions, values in found.items():
        values["is_marker"] = values["analyte"].isin(markers[conditions.scale])
        values["ri"] /= units_per_alkane_unit(conditions.scale)
    most_first = sorted(found, key=lambda conditions: (-len(found[conditions]), str(conditions)))
    return {conditions: found[conditions] for conditions in most_first}


def source_kinds(db: Db) -> dict[int, str]:
    """By source, in the order of their names, which does not depend on the order of imports."""
    return {source.id: source.kind for source in sorted(records.every(db, Source), key=lambda source: source.name)}
