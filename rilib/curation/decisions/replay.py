"""What the decisions in force make of what was imported. It is worked out afresh each time, so an undo is exact."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from rilib.compounds.refresh import refresh_identities
from rilib.importing.writing import analytes_of
from rilib.store.db import Db
from rilib.store.decisions import Decision, every, in_force
from rilib.store.ladders import calibration_of, load_ladders

MARKER_STATE = ["ri", "rt_min", "dropped"]
STATE = ["label_id", "phase_id", "ri", "extrapolated", "status", "decision_id"]
MEASUREMENTS = f"""
SELECT id, analyte_id, import_id, run_id, rt_min, origin, imported_label_id, imported_phase_id, imported_ri,
       {", ".join(STATE)} FROM measurement"""


def replay(db: Db) -> set[int]:
    """Bring markers, measurements and identities in line with the decisions. Returns the analytes that changed."""
    decisions = in_force(db)
    markers = db.frame("SELECT * FROM marker WHERE ladder_id IN :ids", ids=_corrected_ladders(db))
    db.update_frame("marker", differing(markers, expected_markers(markers, decisions)))
    db.execute("UPDATE import SET withdrawn = TRUE WHERE id IN :ids", ids=list(undone_imports(decisions)))

    stored = _within_reach(db, decisions)
    changed = differing(stored, expected_measurements(db, stored, decisions))
    before = stored.loc[changed.index]
    db.update_frame("measurement", changed)
    if ((changed["label_id"] != before["label_id"]) | (changed["status"] == "withdrawn")).any():
        _withdraw_labels(db)
        refresh_identities(db)
    if changed.empty:
        return set()
    analytes = analytes_of(db, changed["label_id"], changed["phase_id"])
    db.update_frame("measurement", pd.DataFrame({"id": changed["id"], "analyte_id": analytes}))
    return {*before["analyte_id"], *analytes}


def undone_imports(decisions: Iterable[Decision]) -> dict[int, int]:
    """The id of each undone import, with that of the decision."""
    return {
        each.target_id: each.id
        for each in decisions
        if each.action == "undo" and each.target_kind == "import" and each.target_id
    }


def expected_markers(markers: pd.DataFrame, decisions: Iterable[Decision]) -> pd.DataFrame:
    """`id` and MARKER_STATE, row for row."""
    expected = pd.DataFrame({"id": markers["id"]} | {name: markers[f"imported_{name}"] for name in MARKER_STATE})
    for decision in decisions:
        for change in decision.details.get("markers", []):
            for name in change.keys() & MARKER_STATE:
                expected.loc[expected["id"] == change["id"], name] = change[name]
    return expected


def expected_measurements(db: Db, stored: pd.DataFrame, decisions: list[Decision]) -> pd.DataFrame:
    """`id` and STATE for rows of MEASUREMENTS, with each calculated RI taken anew from its time and ladder."""
    expected = stored[["id", "extrapolated"]].assign(
        label_id=stored["imported_label_id"],
        phase_id=stored["imported_phase_id"],
        ri=stored["imported_ri"].astype(float),
        status=np.where(stored["origin"].isin(["given", "calculated"]), "used", "estimated"),
        decision_id=pd.Series(index=stored.index, dtype="Int64"),
    )
    _reindex(db, stored, expected)
    expected.loc[expected["ri"].isna(), "status"] = "outside"
    for decision in decisions:
        details = decision.details
        if "markers" in details:
            which = stored["run_id"].isin(_runs_on(db, details["ladders"]))
        elif decision.action in ("exclude", "correct"):
            which = stored["id"].isin(details["measurements"])
        else:
            continue
        expected.loc[which, "decision_id"] = decision.id
        if decision.action == "exclude":
            expected.loc[which, "status"] = "excluded"
        if "phase_id" in details:
            expected.loc[which, "phase_id"] = details["phase_id"]
        if "labels" in details:
            expected.loc[which, "label_id"] = stored["id"][which].map(
                dict(zip(details["measurements"], details["labels"], strict=True))
            )
    undone = stored["import_id"].map(undone_imports(decisions)).astype("Int64")
    return expected.assign(
        status=expected["status"].mask(undone.notna(), "withdrawn"), decision_id=undone.fillna(expected["decision_id"])
    )


def differing(stored: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
    """The expected rows that are not what is stored."""
    same = np.ones(len(stored), dtype=bool)
    for name, column in expected.items():
        if name == "status":
            same &= (column == stored[name]).to_numpy(dtype=bool)
        else:
            ours, theirs = (each.to_numpy(dtype=float, na_value=np.nan) for each in (column, stored[str(name)]))
            same &= np.isclose(ours, theirs, rtol=1e-12, atol=1e-7, equal_nan=True)
    return expected[~same]


def _reindex(db: Db, stored: pd.DataFrame, expected: pd.DataFrame) -> None:
    calculated = stored[stored["origin"] == "calculated"]
    runs = {
        run["id"]: run
        for run in db.rows("SELECT * FROM run WHERE id IN :ids", ids=map(int, calculated["run_id"].unique()))
    }
    ladders = load_ladders(db, {run[key] for run in runs.values() for key in ("ladder_id", "ladder_after_id")} - {None})
    for run_id, rows in calculated.groupby("run_id"):
        ri, outside = calibration_of(runs[run_id], ladders).indices(rows["rt_min"])
        expected.loc[rows.index, "ri"] = ri
        expected.loc[rows.index, "extrapolated"] = outside & ~np.isnan(ri)


def _within_reach(db: Db, decisions: list[Decision]) -> pd.DataFrame:
    """The measurements that a decision has touched or should touch."""
    return db.frame(
        f"{MEASUREMENTS} WHERE id IN :ids UNION {MEASUREMENTS} WHERE decision_id IS NOT NULL "
        f"UNION {MEASUREMENTS} WHERE run_id IN :runs UNION {MEASUREMENTS} WHERE import_id IN :imports",
        ids=[each for decision in decisions for each in decision.details.get("measurements", [])],
        runs=_runs_on(db, _corrected_ladders(db)),
        imports=list(undone_imports(decisions)),
    )


def _corrected_ladders(db: Db) -> list[int]:
    """Those of undone corrections too."""
    return [each for decision in every(db, "correct") for each in decision.details.get("ladders", [])]


def _runs_on(db: Db, ladders: list[int]) -> list[int]:
    return db.column("SELECT id FROM run WHERE ladder_id IN :ids OR ladder_after_id IN :ids", ids=ladders)


def _withdraw_labels(db: Db) -> None:
    """A label that no measurement in force carries must not lend its identifiers to others."""
    labels = db.frame("SELECT id, withdrawn FROM label")
    carried = db.column("SELECT DISTINCT label_id FROM measurement WHERE status <> 'withdrawn'")
    db.update_frame("label", differing(labels, labels.assign(withdrawn=~labels["id"].isin(carried))))
