"""Applies the decisions in force to what was imported. It starts from that each time, so that an undo is exact."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from rilib.compounds.refresh import refresh_identities
from rilib.model.decisions import (
    AboutValues,
    Change,
    Decision,
    DecisionUndo,
    Exclusion,
    ImportUndo,
    MarkerCorrection,
    MethodCorrection,
    NameCorrection,
    PhaseCorrection,
    Replacement,
)
from rilib.model.record_types import Run
from rilib.stats.groups import Bools, Floats
from rilib.store import decision_effects, decisions, ladders, records
from rilib.store.db import Db
from rilib.store.decision_effects import MARKER_STATE
from rilib.store.labels import analytes_of

# The kinds of decision from which markers and measurements follow.
KINDS = (
    *(Exclusion, NameCorrection, PhaseCorrection, MethodCorrection, MarkerCorrection),
    *(Replacement, DecisionUndo, ImportUndo),
)


def replay(db: Db, after: int = 0, imports: Collection[int] = ()) -> set[int]:
    """Bring markers, measurements and identities in line with the decisions. Returns the analytes that changed.

    The decisions up to number `after` have been carried out. So only what the later ones name or undo is worked out,
    and the values that new `imports` have brought on a corrected ladder.
    """
    every = decisions.every(db, *KINDS)
    in_force = [decision for decision in every if not decision.undone]
    later = [each for each in every if each.id > after]
    taken_back = {each.change.decision_id for each in later if isinstance(each.change, DecisionUndo)}
    new = [each for each in every if each.id > after or each.id in taken_back]

    ladder_ids = _corrected_ladders(new) | _corrected_ladders(every) & decision_effects.ladders_of_imports(db, imports)
    markers = decision_effects.marker_rows(db, ladder_ids)
    decision_effects.update_markers(db, differing(markers, expected_markers(markers, in_force)))
    decision_effects.withdraw_imports(db, undone_imports(new))

    named = [value for each in new if isinstance(each.change, AboutValues) for value in each.change.measurements]
    stored = decision_effects.touched_measurements(db, named, ladders.runs_on(db, ladder_ids), undone_imports(new))
    changed = differing(stored, expected_measurements(db, stored, every))
    decision_effects.update_measurements(db, changed)
    changes = [decision.change for decision in every]
    moved = [value for each in changes if isinstance(each, PhaseCorrection) for value in each.measurements]
    decision_effects.update_methods(db, moved)
    moved = [value for each in changes if isinstance(each, MethodCorrection) for value in each.measurements]
    decision_effects.update_methods_of_runs(db, moved)
    if changed.empty:
        return set()
    before = stored.loc[changed.index]
    analytes = analytes_of(db, changed["label_id"], changed["phase_id"])
    decision_effects.update_measurements(db, changed[["id"]].assign(analyte_id=analytes))
    label_ids = {*changed["label_id"], *before["label_id"]}
    decision_effects.withdraw_unused_labels(db, label_ids)
    refresh_identities(db, label_ids)  # any change of a value may change which peak it is
    return {*before["analyte_id"], *analytes_of(db, changed["label_id"], changed["phase_id"]).tolist()}


def _corrected_ladders(made: Iterable[Decision[Change]]) -> set[int]:
    return {ladder for each in made if isinstance(each.change, MarkerCorrection) for ladder in each.change.ladders}


def undone_imports(in_force: Iterable[Decision[Change]]) -> dict[int, int]:
    """Map the id of each undone import to that of the decision which undid it."""
    return {each.change.import_id: each.id for each in in_force if isinstance(each.change, ImportUndo)}


def expected_markers(markers: pd.DataFrame, in_force: Iterable[Decision[Change]]) -> pd.DataFrame:
    """Work out what the markers should be: their `id` and MARKER_STATE, in the same order of rows."""
    changes = [
        change for each in in_force if isinstance(each.change, MarkerCorrection) for change in each.change.markers
    ]
    expected = markers[["id"]].copy()
    for name in MARKER_STATE:
        corrected = {change.id: change.values[name] for change in changes if name in change.values}
        expected[name] = list(map(corrected.get, markers["id"], markers[f"imported_{name}"]))
    return expected


@dataclass
class _Decided:
    """What the decisions in force say, by the id of the value or run. Of two that say one thing, the later counts."""

    label: dict[int, int] = field(default_factory=dict)
    phase: dict[int, int] = field(default_factory=dict)
    method: dict[int, int] = field(default_factory=dict)
    corrected_by: dict[int, int] = field(default_factory=dict)  # this and the next two give a decision's id
    excluded_by: dict[int, int] = field(default_factory=dict)
    run_corrected_by: dict[int, int] = field(default_factory=dict)


def _decided(db: Db, in_force: Iterable[Decision[Change]]) -> _Decided:
    decided = _Decided()
    for decision in in_force:
        match change := decision.change:
            case MarkerCorrection(ladder_ids):
                decided.run_corrected_by |= dict.fromkeys(ladders.runs_on(db, ladder_ids), decision.id)
            case Exclusion(ids):
                decided.excluded_by |= dict.fromkeys(ids, decision.id)
            case PhaseCorrection(ids, phase_id):
                decided.phase |= dict.fromkeys(ids, phase_id)
            case MethodCorrection(ids, method_id):
                decided.method |= dict.fromkeys(ids, method_id)
            case NameCorrection(ids, labels):
                decided.label.update(zip(ids, labels, strict=True))
        if isinstance(change, PhaseCorrection | MethodCorrection | NameCorrection):
            decided.corrected_by |= dict.fromkeys(change.measurements, decision.id)
    return decided


def expected_measurements(db: Db, stored: pd.DataFrame, every: Sequence[Decision[Change]]) -> pd.DataFrame:
    """Work out what the measurements should be: their `id` and the columns that decisions change.

    The rows are in the order of `stored`. Each calculated RI is taken anew from its time and its ladder. A value's
    `decision_id` is of the decision that put it out of use, or else of its latest correction.
    """
    in_force = [decision for decision in every if not decision.undone]
    decided = _decided(db, in_force)

    def looked_up(numbers: Mapping[int, int], by: str = "id") -> pd.Series:
        return stored[by].map(numbers).astype("Int64")

    ri, extrapolated = _recalculated(db, stored)
    withdrawn_by = looked_up(undone_imports(in_force), "import_id").fillna(looked_up(_replaced(every)))
    excluded_by, recalculated_by = looked_up(decided.excluded_by), looked_up(decided.run_corrected_by, "run_id")
    corrected_by = looked_up(decided.corrected_by)
    corrected_by = corrected_by.mask(recalculated_by.fillna(0) > corrected_by.fillna(0), recalculated_by)
    is_measured = stored["origin"].isin(["given", "calculated"])
    cases = [withdrawn_by.notna(), excluded_by.notna(), pd.Series(ri).isna(), is_measured]
    return stored[["id"]].assign(
        extrapolated=extrapolated,
        label_id=looked_up(decided.label).fillna(stored["imported_label_id"]).astype(int),
        phase_id=looked_up(decided.phase).fillna(stored["imported_phase_id"]).astype(int),
        method_id=looked_up(decided.method).fillna(stored["imported_method_id"].astype("Int64")),
        ri=ri,
        status=np.select(cases, np.array(["withdrawn", "excluded", "outside", "used"]), "estimated"),
        decision_id=withdrawn_by.fillna(excluded_by).fillna(recalculated_by[np.isnan(ri)]).fillna(corrected_by),
    )


def _replaced(every: Sequence[Decision[Change]]) -> dict[int, int]:
    """Map each value that a replacement, or the undoing of one, has withdrawn to the id of that decision."""
    undo_of = {each.change.decision_id: each.id for each in every if isinstance(each.change, DecisionUndo)}
    withdrawn: dict[int, int] = {}
    for each in every:
        if isinstance(each.change, Replacement) and each.undone:
            withdrawn |= dict.fromkeys(each.change.successors, undo_of[each.id])
        elif isinstance(each.change, Replacement):
            withdrawn |= dict.fromkeys(each.change.replaced, each.id)
    return withdrawn


def differing(stored: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
    """Return the expected rows that differ from the stored ones."""
    same = np.ones(len(stored), dtype=bool)
    for name, column in expected.items():
        if name == "status":
            same &= (column == stored[name]).to_numpy(dtype=bool)
        else:
            ours, theirs = (each.to_numpy(dtype=float, na_value=np.nan) for each in (column, stored[str(name)]))
            same &= np.isclose(ours, theirs, rtol=1e-12, atol=1e-7, equal_nan=True)
    return expected[~same]


def _recalculated(db: Db, stored: pd.DataFrame) -> tuple[Floats, Bools]:
    """Each value's RI, and whether it is extrapolated. One that was given with its RI stays as it was imported."""
    ri, extrapolated = (
        stored["imported_ri"].to_numpy(float, copy=True),
        stored["extrapolated"].to_numpy(bool, copy=True),
    )
    rt_min = stored["rt_min"].to_numpy(float)
    calculated_in = stored["run_id"].where(stored["origin"] == "calculated")
    runs, rows_of_run = list(map(int, calculated_in.dropna().unique())), stored.groupby(calculated_in).indices
    calibrations = ladders.calibrations(db, list(records.by_id(db, Run, runs).values()))
    for run in runs:
        rows = rows_of_run[run]
        ri[rows], outside = calibrations[run].indices(rt_min[rows])
        extrapolated[rows] = outside & ~np.isnan(ri[rows])
    return ri, extrapolated
