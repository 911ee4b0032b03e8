"""What a fit starts from: the values in use, and what is known of their sources."""

from collections.abc import Collection

import pandas as pd

from rilib.curation.flags.rules.names import SHIFTS
from rilib.model.conditions import Conditions
from rilib.model.decisions import AcceptedFlag
from rilib.model.records import Source
from rilib.retention.defined_indices import defined_indices
from rilib.retention.scales import units_per_alkane_unit
from rilib.stats.model import Sources
from rilib.store import flags, records, values_in_use
from rilib.store.analytes import pool_names
from rilib.store.db import Db
from rilib.store.methods import own_lab


def values_to_fit(db: Db, analytes: Collection[int] | None = None) -> dict[Conditions, pd.DataFrame]:
    """`values_in_use.by_conditions` in alkane units, with all else that `fit` takes. The most values come first.

    In a fit of only some analytes, the values that the last full fit held back stay so.
    """
    found = values_in_use.by_conditions(db, analytes)
    names, compiled = pool_names(db, analytes), values_in_use.compilations(db, analytes)
    markers = {scale: defined_indices(names, scale) for scale in {conditions.scale for conditions in found}}
    accepted, held = accepted_shifts(db), [] if analytes is None else flags.held_back(db, analytes)
    for conditions, values in found.items():
        ris = dict(zip(values["id"].tolist(), values["ri"].tolist(), strict=True)) if accepted else {}
        values = values.join(compiled, on="id").assign(
            is_marker=values["analyte"].isin(markers[conditions.scale]),
            is_accepted=values["id"].isin([each for flag in accepted for each in flag.unmoved(ris)]),
            is_held=values["id"].isin(held),
        )
        values[["ri", "compiled_sd"]] /= units_per_alkane_unit(conditions.scale)
        found[conditions] = values
    most_first = sorted(found, key=lambda conditions: (-len(found[conditions]), str(conditions)))
    return {conditions: found[conditions] for conditions in most_first}


def accepted_shifts(db: Db) -> list[AcceptedFlag]:
    """The flags in which a curator accepted that a source, batch or run lies apart from the majority."""
    return [flag for flag in flags.accepted(db) if flag.rule in SHIFTS.values() and not flag.has_sides]


def sources_to_fit(db: Db) -> Sources:
    """The sources in the order of their names, which does not depend on the order of imports."""
    by_name, lab = sorted(records.every(db, Source), key=lambda source: source.name), own_lab(db)
    return Sources({source.id: source.kind for source in by_name}, lab.id if lab else None)
