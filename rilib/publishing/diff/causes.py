"""Why a consensus differs between two libraries, from the values behind it on each side."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib.curation.curate import stored_policy
from rilib.model.decisions import Merge
from rilib.store import decisions
from rilib.store.db import Db

SHELF = ["phase_family", "scale", "regime"]
_ROWS = """SELECT k.analyte_id, k.compound_id, k.name, k.phase_family, k.scale, k.regime, k.ri, k.tolerance, k.n,
k.n_sources, k.inchikey, k.derivative, a.peak_label FROM candidate k JOIN analyte a ON a.id = k.analyte_id"""
_VALUES = """SELECT analyte_id, source_id, phase_id, scale, regime, ri, status, decision_id,
imported_label_id, imported_phase_id, imported_ri FROM measurement ORDER BY id"""
_NUMBERS = {"ri": float, "tolerance": float, "n": float, "n_sources": float, "analyte_id": int, "compound_id": int}
_FEW = 3


@dataclass(frozen=True)
class Side:
    """One library. `rows` is its consensus.

    `values` has `key` and `copy`, which stand for a value as imported in any library; `source`, by name; `ri`;
    `status`; `decision_id`; and `row`, the index of the consensus that it is in, or NaN.
    """

    rows: pd.DataFrame
    values: pd.DataFrame
    decisions: dict[int, str]  # in words, with the reason
    merges: dict[tuple[str, int], tuple[int, int]]  # by time and number: the decision's id, and its compound's
    private: set[str]
    kinds: dict[str, str]
    policy: str


def read_side(db: Db) -> Side:
    rows = (
        db.frame(_ROWS)
        .astype(_NUMBERS)
        .astype(dict.fromkeys(["name", *SHELF, "inchikey", "derivative", "peak_label"], "str"))
    )
    names = {
        table: pd.Series(dict(db.execute(f"SELECT id, name FROM {table}").fetchall()), dtype=object)
        for table in ("source", "label", "phase")
    }
    families = dict(db.execute("SELECT id, family FROM phase").fetchall())
    places = pd.MultiIndex.from_frame(rows[["analyte_id", *SHELF]])
    values = pd.concat([_values(each, names, families, places) for each in db.frames(_VALUES)], ignore_index=True)
    values["copy"] = (
        values.sort_values("status", key=lambda s: s == "withdrawn", kind="stable").groupby("key").cumcount()
    )
    compound_of = "SELECT a.compound_id FROM label l JOIN analyte a ON a.id = l.analyte_id WHERE l.id = :id"
    return Side(
        rows,
        values,
        {each.id: f'decision {each.id}, {each.description}: "{each.reason}"' for each in decisions.every(db)},
        {
            (each.decided_at, each.id): (each.id, db.value(compound_of, id=each.change.into))
            for each in decisions.in_force(db)
            if isinstance(each.change, Merge)
        },
        set(db.column("SELECT name FROM source WHERE private")),
        dict(db.execute("SELECT name, kind FROM source").fetchall()),
        str(stored_policy(db)),
    )


def paired_values(before: Side, after: Side) -> pd.DataFrame:
    """The values of both, a row for each that they share; the columns of the first end in `_before`."""
    return before.values.merge(after.values, "outer", on=["key", "copy"], suffixes=("_before", ""))


def causes(before: Side, after: Side, values: pd.DataFrame, changes: pd.DataFrame) -> list[str]:
    """For each pair of consensus rows. A value's `partner` is the `row` that it would be in if it had stayed."""
    said: dict[int, list[str]] = defaultdict(list)
    for row, text in _of_values(before, after, values):
        said[row].append(text)
    merged = [
        (f"compound_id{suffix}", compound, f"{how}{side.decisions[number]}")
        for suffix, how, side, other in (("", "", after, before), ("_before", "no longer ", before, after))
        for key, (number, compound) in side.merges.items()
        if key not in other.merges
    ]
    for column, compound, text in merged:
        for row in changes["row"][changes[column] == compound]:
            said[row].append(text)
    for row, was, now in changes[["row", "name_before", "name"]].dropna().itertuples(index=False):
        if was != now:
            said[row].append(f"was named {was}")
    policy = [f"the policy is now {after.policy}"] if before.policy != after.policy else []
    regraded = [f"{name} is now {kind}" for name, kind in after.kinds.items() if before.kinds.get(name, kind) != kind]
    refit = f"same values; source effects and windows were refitted{f' ({_few(regraded)})' if regraded else ''}"
    return ["; ".join(said[row] + policy) or refit for row in changes["row"]]


def _values(
    stored: pd.DataFrame, names: dict[str, pd.Series], families: dict[int, str], places: pd.MultiIndex
) -> pd.DataFrame:
    source = stored["source_id"].map(names["source"])
    imported = stored[["scale", "regime", "imported_ri"]].assign(
        source=source,
        label=stored["imported_label_id"].map(names["label"]),
        phase=stored["imported_phase_id"].map(names["phase"]),
    )
    place = [stored["analyte_id"], stored["phase_id"].map(families), stored["scale"], stored["regime"]]
    row = places.get_indexer(pd.MultiIndex.from_arrays(place))
    return pd.DataFrame(
        {
            "key": pd.util.hash_pandas_object(imported, index=False),
            "source": source.astype(object),
            "ri": stored["ri"].astype(float),
            "status": pd.Categorical(stored["status"], ["used", "excluded", "withdrawn", "estimated", "outside"]),
            "decision_id": stored["decision_id"].astype(float),
            "row": np.where((row >= 0) & (stored["status"] == "used"), row, np.nan),
        }
    )


def _of_values(before: Side, after: Side, values: pd.DataFrame) -> Iterator[tuple[int, str]]:
    """What happened to the values that came into, left or changed in each consensus."""
    stayed = values["partner"] == values["row"]
    values = values[~stayed | ((values["ri"] - values["ri_before"]).abs() > 1e-6)]
    values = values.assign(source=values["source"].fillna(values["source_before"]), detail="")
    private = values["source"].isin(before.private | after.private)
    stayed = values["partner"] == values["row"]
    came, went = values["row"].notna() & ~stayed, values["partner"].notna() & ~stayed
    new, gone = values["status_before"].isna(), values["status"].isna()
    was_in, is_in = values["row_before"].notna(), values["row"].notna()
    decision = values["decision_id"].map(after.decisions)
    undone = "no longer " + values["decision_id_before"].map(before.decisions).astype("str")
    decided = decision.astype("str").fillna(undone)
    origin, goal = _places(before, values["row_before"], decided), _places(after, values["row"], decided)
    for which, row, template, detail in (
        (came & new & ~private, "row", "{n} new {values} from {sources}", None),
        (came & new & private, "row", "{n} private {values} from {sources}, which releases leave out", None),
        (came & was_in, "row", "{n} {values} came from {detail}", origin),
        (came & ~new & ~was_in, "row", "{n} {values} from {sources} back in use: {detail}", decided.fillna("refitted")),
        (went & gone & ~private, "partner", "{n} {values} from {sources} no longer there", None),
        (went & gone & private, "partner", "{n} private {values} from {sources} left out", None),
        (went & is_in, "partner", "{n} {values} went to {detail}", goal),
        (went & ~gone & ~is_in, "partner", "{n} {values} out of use: {detail}", decided.fillna("not yet refitted")),
        (stayed, "row", "{n} {values} recomputed: {detail}", decided.fillna("a ladder differs")),
    ):
        groups: dict[tuple[int, str], list[str]] = defaultdict(list)
        details = (values["detail"] if detail is None else detail)[which].tolist()
        for key, text, source in zip(
            values[row][which].tolist(), details, values["source"][which].tolist(), strict=True
        ):
            groups[int(key), text].append(source)
        for (key, text), sources in groups.items():
            words = {"n": len(sources), "values": "value" + "s" * (len(sources) > 1), "detail": text}
            yield key, template.format(**words, sources=_few(sorted(set(sources))))


def _places(side: Side, rows: pd.Series, decided: pd.Series) -> pd.Series:
    """Each value's consensus on that side, in words, with the decision that moved it."""
    named = rows.map(side.rows["name"] + " on " + side.rows["phase_family"]).astype("str")
    return named + (": " + decided).fillna("")


def _few(names: list[str]) -> str:
    more = len(names) - _FEW
    return ", ".join(names[:_FEW]) + (f" and {more:,} more" if more > 0 else "")
