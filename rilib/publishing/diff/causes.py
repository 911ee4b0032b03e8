"""Explains why a consensus differs between two libraries, from the values behind it on each side."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import pandas as pd

from rilib.model.wording import first_few
from rilib.publishing.diff.side import IDENTIFIERS, Side

_ROUNDING = 1e-6  # RI units; a value that differs by less was not recomputed
_NO_CONSENSUS = "disputed or held back"  # why values that no decision has set aside can be in no consensus


class _Cause(NamedTuple):
    row: int  # of the consensus
    text: str


def causes(before: Side, after: Side, values: pd.DataFrame, changes: pd.DataFrame) -> list[str]:
    """Word the causes of each of the `changes`, whose rows pair a consensus before with the one after.

    `values` pairs those of the two sides, and has `partner`: the `row` that a value would be in if it had stayed.
    In both frames, the columns of the first side end in `_before`.
    """
    by_row: dict[int, list[str]] = defaultdict(list)
    for cause in chain(_of_values(before, after, values), _merges(before, after, changes), _renamings(changes)):
        by_row[cause.row].append(cause.text)
    policy = [f"the policy is now {after.policy}"] if before.policy != after.policy else []
    refit = _refit(before, after)
    return ["; ".join(by_row[row] + policy) or refit for row in changes["row"]]


def _refit(before: Side, after: Side) -> str:
    """Word the cause that is left where there is no other: the refit itself."""
    kinds = {source.name: source.kind for source in before.sources}
    regraded = [
        f"{each.name} is now {each.kind}" for each in after.sources if kinds.get(each.name, each.kind) != each.kind
    ]
    return "same values; source effects and windows were refitted" + (f" ({first_few(regraded)})" if regraded else "")


def _merges(before: Side, after: Side, changes: pd.DataFrame) -> Iterator[_Cause]:
    """Yield the merges that only one side has in force. A decision is recognised by its number and its time."""
    for side, other, column, prefix in (
        (after, before, "compound_id", ""),
        (before, after, "compound_id_before", "no longer "),
    ):
        shared = {(merge.decision_id, merge.decided_at) for merge in other.merges}
        for merge in side.merges:
            if (merge.decision_id, merge.decided_at) not in shared:
                for row in changes["row"][changes[column] == merge.compound_id]:
                    yield _Cause(row, prefix + side.decisions[merge.decision_id])


def _renamings(changes: pd.DataFrame) -> Iterator[_Cause]:
    """Yield the changes of name and identifier."""
    for row, was, now in changes[["row", "name_before", "name"]].dropna().itertuples(index=False):
        if was != now:
            yield _Cause(row, f"was named {was}")
    on_both_sides = changes.dropna(subset=["name_before", "name"])
    for column, words in IDENTIFIERS.items():
        for row, was, now in on_both_sides[["row", f"{column}_before", column]].fillna("").itertuples(index=False):
            if was != now:
                yield _Cause(row, f"its {words} is now {now}" if now else f"its {words} {was} is gone")


def _of_values(before: Side, after: Side, values: pd.DataFrame) -> Iterator[_Cause]:
    """Yield what happened to the values that came into, left or changed in each consensus."""
    values = values[(values["partner"] != values["row"]) | ((values["ri"] - values["ri_before"]).abs() > _ROUNDING)]
    values = values.assign(source=values["source"].fillna(values["source_before"]))
    private = values["source"].isin({each.name for each in (*before.sources, *after.sources) if each.private})
    stayed = values["partner"] == values["row"]
    came, went = values["row"].notna() & ~stayed, values["partner"].notna() & ~stayed
    new, gone = values["status_before"].isna(), values["status"].isna()
    was_in_use, is_in_use = values["row_before"].notna(), values["row"].notna()

    def decided(column: str) -> pd.Series:
        """Word the decision that has come into force since, or else the one that has been taken back."""
        was, now = values[f"{column}_before"].map(before.decisions), values[column].map(after.decisions)
        taken_back = ("no longer " + was.astype("str")).where(values[f"{column}_before"] != values[column])
        is_new = values[column].notna() & ~(values[column] < values[f"{column}_before"])
        return now.astype("str").where(is_new).fillna(taken_back).fillna(now.astype("str"))

    def tell(which: pd.Series, row: str, template: str, detail: pd.Series | None = None) -> Iterator[_Cause]:
        chosen = values.assign(detail="" if detail is None else detail)[which]
        return _summarised(chosen[row], chosen["source"], chosen["detail"], template)

    yield from tell(came & new & ~private, "row", "{n} new {values} from {sources}")
    yield from tell(came & new & private, "row", "{n} private {values} from {sources}, which releases leave out")
    origin = _consensus_in_words(before, values["row_before"], decided("moved_by"))
    yield from tell(came & was_in_use, "row", "{n} {values} came from {detail}", origin)
    kept_out_by = values["decision_id_before"].map(before.decisions).astype("str")
    why = ("no longer " + kept_out_by).fillna(decided("decision_id")).fillna("refitted")
    why = why.mask(values["status_before"] == "used", f"no longer {_NO_CONSENSUS}")
    yield from tell(came & ~new & ~was_in_use, "row", "{n} {values} from {sources} back in use: {detail}", why)

    yield from tell(went & gone & ~private, "partner", "{n} {values} from {sources} no longer there")
    yield from tell(went & gone & private, "partner", "{n} private {values} from {sources} left out")
    destination = _consensus_in_words(after, values["row"], decided("moved_by"))
    yield from tell(went & is_in_use, "partner", "{n} {values} went to {detail}", destination)
    put_out_by = values["decision_id"].map(after.decisions).astype("str")
    why = put_out_by.fillna(decided("decision_id")).fillna("refitted")
    why = why.mask(values["status"] == "used", f"now {_NO_CONSENSUS}")
    yield from tell(went & ~gone & ~is_in_use, "partner", "{n} {values} out of use: {detail}", why)

    why = decided("recomputed_by").fillna("a ladder differs")
    yield from tell(stayed, "row", "{n} {values} recomputed: {detail}", why)


def _summarised(rows: pd.Series, sources: pd.Series, details: pd.Series, template: str) -> Iterator[_Cause]:
    """Yield one cause for all the values that share a consensus and a detail."""
    groups: dict[tuple[int, str], list[str]] = defaultdict(list)
    for row, detail, source in zip(rows.tolist(), details.tolist(), sources.tolist(), strict=True):
        groups[int(row), detail].append(source)
    for (row, detail), names in groups.items():
        noun = "values" if len(names) > 1 else "value"
        yield _Cause(
            row, template.format(n=len(names), values=noun, detail=detail, sources=first_few(sorted(set(names))))
        )


def _consensus_in_words(side: Side, rows: pd.Series, decided: pd.Series) -> pd.Series:
    """Name each value's consensus on that side, with the decision that moved it."""
    named = rows.map(side.consensus["name"] + " on " + side.consensus["phase_family"]).astype("str")
    return named + (": " + decided).fillna("")
