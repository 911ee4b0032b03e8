"""Counts the answers that a decision on each flag would change, so that a curator can take the weightiest first.

An *answer* is an analyte's consensus under one set of conditions, and the library's own lab's value beside it. It
changes if it appears, disappears, is disputed, or moves by more than the consensus's standard uncertainty.

Each decision is tried on a copy of the analytes that it touches. Many copies go through one fit, in which the sources
keep the offsets and scatters that they have.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from rilib.curation.flags.fitted_values import Suspicion
from rilib.stats.groups import Bools, Ints
from rilib.stats.model import Fit, Sources, fit
from rilib.stats.summary import Policy, summarise

# A source's value is the median of its batches' medians, which a smaller share of the votes hardly moves. Leaving such
# cases untried keeps the work in proportion where a lab has thousands of replicates, and hundreds of flags on them.
_TELLING_SHARE = 0.1
# So it is where hundreds of papers give one compound. One of n sources pulls a weighted consensus by some 2/n of their
# scatter at most, and its uncertainty is 1/√n of that scatter. In a crowd of so many, the pull is a third of that.
_CROWD = 40
_AGREEING_SHARE, _AGREEING_SCATTERS = 2 / 3, 2  # so many of a crowd lie so near that no one source tips a vote
_VALUES_A_FIT = 300_000  # of copies, to bound the memory


def answers_at_stake(
    found: Sequence[Suspicion], values: pd.DataFrame, fitted: Fit, sources: Sources, policy: Policy
) -> list[int]:
    """For each suspicion, count the answers changed by the decision that changes most. Its rows are of `values`."""
    trials = [(place, rows) for place, each in enumerate(found) for rows in _decisions(each, fitted)]
    if not trials:
        return []
    values = values.reset_index(drop=True).assign(is_held=fitted.is_held, row=np.arange(len(values)))
    decided = pd.DataFrame(
        {
            "trial": np.repeat(np.arange(len(trials)), [len(rows) for _, rows in trials]),
            "row": np.concatenate([rows for _, rows in trials]),
        }
    )
    cases = _cases(decided, values)
    if policy.centre == "weighted":
        cases = cases[~_is_lost_in_crowd(cases, decided, values, fitted, sources)]
    if cases.empty:
        return [0] * len(found)
    before = _answers(fitted, sources, policy).reindex(cases["analyte"]).set_axis(cases["case"])
    after = [before[:0]]
    for _, some in cases.groupby(cases["analyte"].map(values["analyte"].value_counts()).cumsum() // _VALUES_A_FIT):
        copies = some.merge(values, on="analyte").merge(decided.assign(is_decided=True), "left", on=["trial", "row"])
        counting = copies[copies["is_held"] == copies["is_decided"].notna()]  # the held back return, the others leave
        if len(counting):
            tried = counting.assign(analyte=counting["case"], is_held=False)
            after.append(_answers(fit(tried, sources, fitted.model, seek_shifts=False), sources, policy))
    is_changed = _differ(before, pd.concat(after).reindex(before.index)).to_numpy()
    changed = np.bincount(cases["trial"][is_changed], minlength=len(trials))
    return pd.Series(changed).groupby([place for place, _ in trials]).max().tolist()


def _decisions(found: Suspicion, fitted: Fit) -> Iterator[Ints]:
    """Yield the rows that each decision would let count, or stop counting: accepting, or excluding one side or all."""
    is_held = fitted.is_held[found.rows]
    if is_held.any():
        yield found.rows[is_held]
    else:
        yield from found.sides or [found.rows]


def _cases(decided: pd.DataFrame, values: pd.DataFrame) -> pd.DataFrame:
    """List each `trial` with each `analyte` whose answer it might change, and number these pairs as `case`."""
    in_batch = values.groupby(["analyte", "source", "batch"])["row"].transform("size")
    n_batches = values.groupby(["analyte", "source"])["batch"].transform("nunique")
    touched = decided.join(values[["analyte", "source"]].assign(share=1 / (in_batch * n_batches)), on="row")
    shares = touched.groupby(["trial", "analyte", "source"], as_index=False)[["share"]].sum()
    cases = shares.loc[shares["share"] >= _TELLING_SHARE, ["trial", "analyte"]].drop_duplicates()
    return cases.assign(case=np.arange(len(cases)))


def _is_lost_in_crowd(
    cases: pd.DataFrame, decided: pd.DataFrame, values: pd.DataFrame, fitted: Fit, sources: Sources
) -> Bools:
    """Tell for each case whether the sources that agree on its analyte far outweigh those that it is about.

    A source weighs as 1 / scatter², and at least as much as the average of the crowd. The lab's own is never lost in
    a crowd, since its value is an answer too.
    """
    voters = fitted.source_values[fitted.source_values["original"] == fitted.source_values.index]
    agrees = voters["is_chosen"] & (voters["residual"].abs() <= _AGREEING_SCATTERS * voters["scatter"])
    crowds = voters.assign(n=agrees * voters["share"], weight=agrees * voters["share"] / voters["scatter"] ** 2)
    crowds = crowds.groupby("analyte")[["n", "weight", "share"]].sum()
    crowds = crowds[crowds["n"] > _AGREEING_SHARE * crowds["share"]]

    weights = {source: scatter**-2 for source, (_, scatter, _) in fitted.model.effects.items()} | {sources.lab: np.inf}
    touched = decided.join(values[["analyte", "source"]], on="row").drop_duplicates(["trial", "analyte", "source"])
    touched = touched.assign(own=touched["source"].map(weights).fillna(np.inf)).join(crowds, on="analyte")
    shares = (touched["own"] / touched["weight"]).clip(lower=1 / touched["n"])
    share = shares.fillna(1).groupby([touched["trial"], touched["analyte"]]).sum()
    return np.asarray(share.reindex(pd.MultiIndex.from_frame(cases[["trial", "analyte"]])) <= 1 / _CROWD)


def _answers(fitted: Fit, sources: Sources, policy: Policy) -> pd.DataFrame:
    """By analyte: the consensus `ri`, `uncertainty` and `disputed`, and the lab's `own` RI, or else `ri` again."""
    answers = summarise(fitted, policy).set_index("analyte")[["ri", "uncertainty", "disputed"]].astype(float)
    own = fitted.source_values[fitted.source_values["source"] == sources.lab].groupby("analyte")["ri"].median()
    return answers.assign(own=own.reindex(answers.index).fillna(answers["ri"]))


def _differ(before: pd.DataFrame, after: pd.DataFrame) -> pd.Series:
    """Tell for each row whether the answer changes. A missing answer is NaN, which is within no uncertainty."""
    moved = (after[["ri", "own"]] - before[["ri", "own"]]).abs().max(axis="columns").round(6)
    return ~((moved <= before["uncertainty"].round(6)) & (before["disputed"] + after["disputed"] == 0))
