"""Raising flags. A flag tells a curator where to look. Only that of a gross shift keeps values from counting."""

import json
from collections import Counter
from collections.abc import Collection, Iterator, Mapping

import numpy as np
import pandas as pd

from rilib.curation.flags.evidence import fitted_values
from rilib.curation.flags.rules import (
    classes,
    method_changes,
    order,
    recorded,
    replicates,
    series,
    shifts,
    sources,
    structure,
)
from rilib.curation.flags.rules.fitted_values import FittedValues, Suspicion
from rilib.curation.flags.rules.names import CAUTIONS
from rilib.model.conditions import Conditions
from rilib.stats.groups import Ints
from rilib.stats.model import Fit
from rilib.store import flags
from rilib.store.db import Db
from rilib.store.flags import NewFlag

_NUMBERS = ("id", "source", "run")

# One cause gives one flag: a value that one of these accounts for is not shown to those after it.
_RULES_IN_ORDER = (
    recorded.identity_conflicts,
    shifts.shifted,
    shifts.tied,
    order.elution_order,
    series.markers,
    sources.disputes,
    replicates.outlying_replicates,
    replicates.outlying_batches,
    sources.erratic_sources,
    series.homologues,
    sources.source_outliers,
    classes.unlike_class,
    structure.implausible_structures,
    # These only raise doubts. They look at every value, and come last so that they hide none.
    recorded.suspect_markers,
    method_changes.method_changes,
    recorded.extrapolations,
    recorded.poor_peaks,
)


def replace_flags(
    db: Db, values: Mapping[Conditions, pd.DataFrame], fits: Mapping[Conditions, Fit], analytes: Collection[int] | None
) -> None:
    """All flags; or, given the analytes that were fitted, those that concern no other. The fits must be stored."""
    explained: set[int] = set()
    if analytes is None:
        flags.delete_all(db)
    else:
        explained = _delete_within(db, analytes)
    raised: list[NewFlag] = []
    for fitted in fitted_values(db, values, fits, analytes, explained):
        raised += _apply_rules(fitted)
    _tell_apart(raised)
    kept = flags.stored_keys(db, [flag.key for flag in raised])
    worst_first = sorted(raised, key=lambda flag: (-flag.score, flag.message))
    flags.add(db, [flag for flag in worst_first if flag.key not in kept])
    flags.mark_accepted(db)


def _tell_apart(raised: list[NewFlag]) -> None:
    """Number the keys that repeat, as when a source is shifted in two stretches."""
    seen: Counter[str] = Counter()
    for place, flag in enumerate(raised):
        seen[flag.key] += 1
        if seen[flag.key] > 1:
            raised[place] = flag._replace(key=f"{flag.key} ({seen[flag.key]})")


def _delete_within(db: Db, analytes: Collection[int]) -> set[int]:
    """Delete the flags that concern only these analytes and hold none back. Returns what the others account for."""
    members = flags.members_among(db, analytes)
    touched = {member.flag_id for member in members}
    remaining = flags.reaching_beyond(db, touched, analytes) | set(flags.held_back(db, analytes).values())
    flags.delete(db, touched - remaining)
    flags.remove_members(db, [member.measurement_id for member in members if member.status != "used"])
    return {each.measurement_id for each in members if each.flag_id in remaining and each.rule not in CAUTIONS}


def _apply_rules(fitted: FittedValues) -> Iterator[NewFlag]:
    is_held = fitted.fit.is_held
    of_all, of_kept = ([each[name].to_numpy() for name in _NUMBERS] for each in (fitted.every_value, fitted.values))
    for found in shifts.gross(fitted):
        fitted.explained[np.isin(of_kept[0], of_all[0][found.rows])] = True
        yield _new_flag(found, fitted.conditions, *of_all)._replace(
            held_back=set(of_all[0][found.rows[is_held[found.rows]]].tolist())
        )
    for rule in _RULES_IN_ORDER:
        for found in rule(fitted):
            fitted.explained[found.rows] = True
            yield _new_flag(found, fitted.conditions, *of_kept)


def _new_flag(found: Suspicion, conditions: Conditions, ids: Ints, source_ids: Ints, run_ids: Ints) -> NewFlag:
    run, *other_runs = set(run_ids[found.rows].tolist())
    return NewFlag(
        key=f"{found.rule} {found.subject} on {conditions}",
        rule=found.rule,
        score=round(found.score, 1),
        message=found.message,
        evidence=json.dumps(found.evidence),
        source_id=None if found.sides else int(source_ids[found.rows[0]]),
        run_id=run if run and not other_runs else None,
        measurements=ids[found.rows].tolist(),
        sides={each: side for side, rows in enumerate(found.sides, 1) for each in ids[rows].tolist()},
        held_back=(),
    )
