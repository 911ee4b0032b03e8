"""Step 1: reduce replicates to a batch's value, and batches to a method's or a source's, by vote. In alkane units.

Sorted values fall into *groups* wherever neighbours lie more than `GAP` apart. The group that has over half the votes
gives its median. If none has, each goes on to the next vote with its *share* of one vote, so no tie is ever settled by
which value is the lower.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib.stats.constants import GAP
from rilib.stats.groups import KEYS_PER_UNIT, Bools, Floats, Ints, number_pairs, renumbered, sort_keys, sums

_LAST_BITS = 1e-9  # of a sum of shares: they must not make a majority of a half


@dataclass(frozen=True)
class Vote:
    """The outcome of many votes, such as one for each analyte. Groups are numbered by subject, and then by RI."""

    group: Ints  # per voter: its own
    outcome: Ints  # per voter: the group that won its subject, or its own if none did
    median: Floats  # per group
    member: Ints  # per group: one of its voters
    is_decided: Bools  # per subject: whether a group won
    has_majority: Bools  # per subject: whether it did so without the deciders


def vote(subject: Ints, ri: Floats, share: Floats, deciders: Sequence[Bools] = ()) -> Vote:
    """Find the group with over half of each subject's shares. Failing that, each set of `deciders` votes alone."""
    keys = sort_keys(subject, ri)
    order = np.argsort(keys)
    begins = np.r_[True, np.diff(keys[order]) > GAP * KEYS_PER_UNIT]
    group = np.empty_like(order)
    group[order] = np.cumsum(begins) - 1
    start, size, ranked = np.flatnonzero(begins), np.bincount(group), ri[order]
    median = (ranked[start + (size - 1) // 2] + ranked[start + size // 2]) / 2

    subject_of = subject[order[start]]
    winner, decided = np.full(subject.max() + 1, -1), []
    for votes in (share, *(share * each for each in deciders)):
        wins = (sums(group, votes) > sums(subject, votes)[subject_of] / 2 + _LAST_BITS) & (winner[subject_of] < 0)
        winner[subject_of[wins]] = np.flatnonzero(wins)
        decided.append(winner >= 0)
    outcome = np.where(winner[subject] >= 0, winner[subject], group)
    return Vote(group, outcome, median, order[start], is_decided=decided[-1], has_majority=decided[0])


@dataclass(frozen=True)
class Levels:
    """The values, and what they come to for each batch, method and source. `..._row` points to a level above.

    values: `ri`, `batch_row`, `method_value_row`, `source_value_row`; in the order given.
    batches: `batch`, `method_value_row`, `source_value_row`; a row per analyte, source, method and batch.
    method_values: `analyte`, `source`, `method`, `n_batches`, `source_value_row`; a row per first three.
    source_values: `analyte`, `source`, `n_batches`; a row per analyte and source, in that order.

    The last three also have `ri`, `n` values and a `share`. That is 1, unless the batch, method or source is *divided*:
    its values have no majority. It then has a row for each of their groups.
    """

    values: pd.DataFrame
    batches: pd.DataFrame
    method_values: pd.DataFrame
    source_values: pd.DataFrame


def collapse(values: pd.DataFrame) -> Levels:
    """Reduce a frame of `ri` by its integers `analyte`, `source`, `batch` and any `method` (0 for none)."""
    analyte, source, batch, ri = (values[name].to_numpy() for name in ("analyte", "source", "batch", "ri"))
    method = values["method"].to_numpy() if "method" in values else np.zeros_like(source)
    of_source = number_pairs(analyte, source)[0]
    of_method = number_pairs(of_source, method)[0]
    ones = np.ones(len(ri))
    batch_row, first, batches = _level(number_pairs(of_method, batch)[0], ri, ones, ones)
    as_voters = [batches[name].to_numpy() for name in ("ri", "share", "n")]
    method_row, first_of_method, method_values = _level(of_method[first], *as_voters)
    source_row, first_of_source, source_values = _level(of_source[first], *as_voters)
    keys = pd.DataFrame({"analyte": analyte[first], "source": source[first], "method": method[first]})
    above = {"method_value_row": method_row, "source_value_row": source_row}
    return Levels(
        pd.DataFrame({"ri": ri, "batch_row": batch_row} | {name: rows[batch_row] for name, rows in above.items()}),
        batches.drop(columns="n_batches").assign(batch=batch[first], **above),
        method_values.join(keys.assign(source_value_row=source_row).take(first_of_method).reset_index(drop=True)),
        source_values.join(keys[["analyte", "source"]].take(first_of_source).reset_index(drop=True)),
    )


def _level(subject: Ints, ri: Floats, share: Floats, n: Floats) -> tuple[Ints, Ints, pd.DataFrame]:
    """Hold one vote. Return each voter's row in the level above, a voter that agrees with each row, and the rows."""
    result = vote(subject, ri, share)
    row, standing = renumbered(result.outcome), np.bincount(result.outcome, minlength=len(result.median)) > 0
    member, votes = result.member[standing], sums(row, share)
    rows = {
        "ri": result.median[standing],
        "n": sums(row, n).astype(int),
        "n_batches": np.ceil(votes - _LAST_BITS).astype(int),
        "share": (votes / sums(subject, share)[subject[member]]).round(12),
    }
    return row, member, pd.DataFrame(rows)
