"""Applies the decisions in force to what was imported. It starts afresh each time, so that an undo is exact."""

from collections.abc import Iterable, Sequence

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
from rilib.store import decision_effects, decisions, ladders, records
from rilib.store.db import Db
from rilib.store.decision_effects import MARKER_STATE
from rilib.store.labels import analytes_of


def replay(db: Db) -> set[int]:
    """Bring markers, measurements and identities in line with the decisions. Returns the analytes that changed."""
    every = decisions.every(db)
    in_force = [decision for decision in every if not decision.undone]
    # Undone decisions count here too, since their ladders and values must go back to what was imported.
    changes = [decision.change for decision in every]
    ladder_ids = [ladder for each in changes if isinstance(each, MarkerCorrection) for ladder in each.ladders]
    markers = decision_effects.marker_rows(db, ladder_ids)
    decision_effects.update_markers(db, differing(markers, expected_markers(markers, in_force)))
    decision_effects.withdraw_imports(db, undone_imports(in_force))

    named = [value for each in changes if isinstance(each, AboutValues) for value in each.measurements]
    stored = decision_effects.touched_measurements(db, named, ladders.runs_on(db, ladder_ids), undone_imports(in_force))
    changed = differing(stored, expected_measurements(db, stored, every))
    decision_effects.update_measurements(db, changed)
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
    return {*before["analyte_id"], *analytes_of(db, changed["label_id"], changed["phase_id"])}


def undone_imports(in_force: Iterable[Decision[Change]]) -> dict[int, int]:
    """Map the id of each undone import to that of the decision which undid it."""
    return {each.change.import_id: each.id for each in in_force if isinstance(each.change, ImportUndo)}


def expected_markers(markers: pd.DataFrame, in_force: Iterable[Decision[Change]]) -> pd.DataFrame:
    """Work out what the markers should be: their `id` and MARKER_STATE, in the same order of rows."""
    expected = pd.DataFrame({"id": markers["id"]} | {name: markers[f"imported_{name}"] for name in MARKER_STATE})
    changes = [
        change for each in in_force if isinstance(each.change, MarkerCorrection) for change in each.change.markers
    ]
    for change in changes:
        for name, value in change.values.items():
            expected.loc[expected["id"] == change.id, name] = value
    return expected


def expected_measurements(db: Db, stored: pd.DataFrame, every: Sequence[Decision[Change]]) -> pd.DataFrame:
    """Work out what the measurements should be: their `id` and the columns that decisions change.

    The rows are in the order of `stored`. Each calculated RI is taken anew from its time and its ladder.
    """
    expected = stored[["id", "extrapolated"]].assign(
        label_id=stored["imported_label_id"],
        phase_id=stored["imported_phase_id"],
        method_id=stored["imported_method_id"].astype("Int64"),
        ri=stored["imported_ri"].astype(float),
        status=np.where(stored["origin"].isin(["given", "calculated"]), "used", "estimated"),
        decision_id=pd.Series(index=stored.index, dtype="Int64"),
    )
    _recalculate(db, stored, expected)
    expected.loc[expected["ri"].isna(), "status"] = "outside"
    in_force = [decision for decision in every if not decision.undone]
    out_of_use_by = pd.Series(index=stored.index, dtype="Int64")
    for decision in in_force:
        match decision.change:
            case MarkerCorrection(ladder_ids):
                which = stored["run_id"].isin(ladders.runs_on(db, ladder_ids))
                out_of_use_by[which & (expected["status"] == "outside")] = decision.id
            case Exclusion(ids):
                which = stored["id"].isin(ids)
                expected.loc[which, "status"] = "excluded"
                out_of_use_by[which] = decision.id
            case PhaseCorrection(ids, phase_id):
                which = stored["id"].isin(ids)
                expected.loc[which, "phase_id"] = phase_id
            case MethodCorrection(ids, method_id):
                which = stored["id"].isin(ids)
                expected.loc[which, "method_id"] = method_id
            case NameCorrection(ids, labels):
                which = stored["id"].isin(ids)
                expected.loc[which, "label_id"] = stored["id"][which].map(dict(zip(ids, labels, strict=True)))
            case _:
                continue
        expected.loc[which, "decision_id"] = decision.id
    undone_by = stored["import_id"].map(undone_imports(in_force)).astype("Int64")
    withdrawn_by = undone_by.fillna(stored["id"].map(_replaced(every)).astype("Int64"))
    return expected.assign(
        status=expected["status"].mask(withdrawn_by.notna(), "withdrawn"),
        decision_id=withdrawn_by.fillna(out_of_use_by).fillna(expected["decision_id"]),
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


def _recalculate(db: Db, stored: pd.DataFrame, expected: pd.DataFrame) -> None:
    calculated = stored[stored["origin"] == "calculated"]
    runs = records.by_id(db, Run, map(int, calculated["run_id"].unique()))
    calibrations = ladders.calibrations(db, list(runs.values()))
    for _, rows in calculated.groupby("run_id"):
        ri, outside = calibrations[int(rows["run_id"].iloc[0])].indices(rows["rt_min"])
        expected.loc[rows.index, "ri"] = ri
        expected.loc[rows.index, "extrapolated"] = outside & ~np.isnan(ri)
