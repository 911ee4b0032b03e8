"""Flag rules for faults of a run or its table: identifiers, ladder, peak shape, elution order and a changed method."""

from bisect import bisect_right
from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from rilib.curation.flags.fitted_values import MANY, FittedValues, Suspicion, score
from rilib.model.wording import counted
from rilib.stats.groups import Floats, Ints

# Each is as bad as an error of so many alkane units.
_CONFLICT_SCORE = 100.0
_SUSPECT_MARKER_SCORE = 50.0
_EXTRAPOLATED_SCORE = 10.0
_POOR_PEAK_SCORE = 5.0

_Ranges = Mapping[str, tuple[float, float]]  # by measure of peak shape: its lowest and highest

_SLACK = 3.0  # alkane units: close peaks' indices may have been rounded, or averaged over runs
_MIXED_RUNS = 10  # if one in so many of a run's peaks is out of order, its table may mix several runs
_CLOSEST = 0.01  # minutes: peaks at one time count as this far apart


def identity_conflicts(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag each label whose name, CAS number and structure disagree, and each unlikely second peak of a name."""
    if fitted.conflicts.empty:
        return
    for subject, rows in fitted.unexplained(fitted.having(fitted.conflicts)).groupby("subject"):
        conflict = rows["conflict"].iloc[0]
        yield Suspicion(
            "identity_conflict",
            str(subject),
            _CONFLICT_SCORE,
            f"{conflict}. Correct the name, or exclude the {counted(len(rows), 'value')}.",
            {"conflict": conflict},
            rows.index.to_numpy(),
        )


def suspect_markers(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag each marker of a ladder that is out of line. The flag covers the values whose RIs it moves."""
    for ladder_id, found, measurements in fitted.suspect_markers:
        rows = fitted.values[fitted.values["id"].isin(measurements)]
        if len(rows):
            label = found.ladder.label(found.suspect.marker)
            yield Suspicion(
                "suspect_marker",
                f"ladder {ladder_id}, {label}",
                score(_SUSPECT_MARKER_SCORE, rows["analyte"].nunique()),
                f"{_first_and_others(fitted, rows)} from {fitted.sources[int(rows['source'].iloc[0])]}: in ladder "
                f"{ladder_id}, {found.evidence} Correct that marker, or accept this flag if the ladder is right.",
                {"ladder_id": ladder_id, "marker": label},
                rows.index.to_numpy(),
            )


def extrapolations(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag each batch that has peaks outside its ladder."""
    values = fitted.values[fitted.values["id"].isin(fitted.extrapolated)]
    for _, rows in values.groupby(["source", "batch"]):
        rows = rows.sort_values("ri", ascending=False)
        source, batch, count = int(rows["source"].iloc[0]), fitted.batch_name(rows.iloc[0]), rows["analyte"].nunique()
        yield Suspicion(
            "extrapolated",
            f"{source}, {batch}",
            score(_EXTRAPOLATED_SCORE, count),
            f"{fitted.sources[source]}, {batch}: {_first_and_others(fitted, rows)} eluted outside the ladder, so "
            f"{counted(len(rows), 'value')} had to be extrapolated. Run a longer ladder.",
            fitted.indices(lowest=rows["ri"].min(), highest=rows["ri"].max()) | {"compounds": count},
            rows.index.to_numpy(),
        )


def _first_and_others(fitted: FittedValues, rows: pd.DataFrame) -> str:
    first, *others = (fitted.names[analyte] for analyte in rows["analyte"].unique())
    return f"{first} and {counted(len(others), 'other compound')}" if others else first


def poor_peaks(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag peaks that fail the limits on shape: once for a batch if most of its peaks do, or else by compound."""
    limits = fitted.limits
    ranges = {
        "asymmetry": (limits.asymmetry_min, limits.asymmetry_max),
        "tailing": (limits.tailing_min, limits.tailing_max),
        "resolution": (limits.resolution_min, np.inf),
        "purity": (limits.purity_min, np.inf),
    }
    values = fitted.having(fitted.peak_shapes)
    poor = pd.Series(False, index=values.index)
    for measure, (lowest, highest) in ranges.items():
        poor |= (values[measure] < lowest) | (values[measure] > highest)
    batch = [values["source"], values["batch"]]
    poor_compounds = values["analyte"].where(poor).groupby(batch).transform("nunique")
    in_poor_batch = (poor.groupby(batch).transform("mean") > 0.5) & (poor_compounds >= MANY)
    for _, rows in values[poor & in_poor_batch].groupby(["source", "batch"]):
        source, name, faults = int(rows["source"].iloc[0]), fitted.batch_name(rows.iloc[0]), _faults(rows, ranges)
        yield Suspicion(
            "poor_peak",
            f"{source}, {name}",
            score(_POOR_PEAK_SCORE, rows["analyte"].nunique()),
            f"{fitted.sources[source]}, {name}: most peaks are poor ({faults}). Check the liner and the column.",
            {"worst": faults},
            rows.index.to_numpy(),
        )
    for _, rows in values[poor & ~in_poor_batch].groupby(["source", "analyte"]):
        faults = _faults(rows, ranges)
        yield Suspicion(
            "poor_peak",
            f"{rows['source'].iloc[0]}, analyte {rows['analyte'].iloc[0]}",
            _POOR_PEAK_SCORE,
            f"{fitted.about(rows.iloc[0])}: {counted(len(rows), 'poor peak')} ({faults}). "
            "Overload, activity or co-elution may have moved the apex.",
            {"worst": faults},
            rows.index.to_numpy(),
        )


def _faults(rows: pd.DataFrame, ranges: _Ranges) -> str:
    """Word the worst value of each measure that is out of range, such as "tailing 2.1, over 1.5"."""
    faults = []
    for measure, (lowest, highest) in ranges.items():
        low, high = rows[measure].min(), rows[measure].max()
        if low < lowest:
            faults.append(f"{measure} {low:g}, under {lowest:g}")
        if high > highest:
            faults.append(f"{measure} {high:g}, over {highest:g}")
    return "; ".join(faults)


def elution_order(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag given indices that do not rise with their retention times. Calculated ones always do."""
    if fitted.given_with_times.empty:
        return
    peaks = fitted.given_with_times.assign(ri=fitted.given_with_times["ri"] / fitted.unit)
    fall = peaks.groupby("run_id")["ri"].cummax() - peaks["ri"]
    for _, run in peaks[peaks["run_id"].isin(peaks["run_id"][fall > _SLACK])].groupby("run_id"):
        rows = fitted.unexplained(fitted.having(_out_of_order(run)))
        rows = rows.assign(delta=rows["ri"] - rows["expected"]).sort_values("delta", key=abs, ascending=False)
        if len(rows) >= max(MANY, len(run) / _MIXED_RUNS):
            yield _order_flag(fitted, rows, f"run {rows['run'].iloc[0]}")
        else:
            for row in rows.index:
                yield _order_flag(fitted, rows.loc[[row]], f"value {rows['id'][row]}")


def _out_of_order(run: pd.DataFrame) -> pd.DataFrame:
    """Find the fewest peaks without which the index rises. Each has its `rt_min` and the RI `expected` there."""
    rt, ri = run["rt_min"].to_numpy(), run["ri"].to_numpy()
    keeping_later = _rising(ri)
    keeping_earlier = len(ri) - 1 - _rising(-ri[::-1])[::-1]  # the same search, from the end of the run
    in_order = min(keeping_later, keeping_earlier, key=lambda kept: _roughness(rt[kept], ri[kept]))
    run = run.assign(expected=np.interp(rt, rt[in_order], ri[in_order])).set_index("id")
    wrong = run[(run["ri"] - run["expected"]).abs() > _SLACK].drop(run.index[in_order], errors="ignore")
    return wrong[["rt_min", "expected"]]


def _rising(values: Floats) -> Ints:
    """Find the positions of a longest subsequence that never falls. Of two rivals it keeps the later."""
    ends: list[int] = []  # for each length, where the subsequence of that length with the lowest last value ends
    before = []  # for each position, the one before it in its subsequence
    for place, value in enumerate(values):
        length = bisect_right(ends, value, key=values.__getitem__)
        before.append(ends[length - 1] if length else -1)
        ends[length : length + 1] = [place]
    chain = [ends[-1]]
    while before[chain[-1]] >= 0:
        chain.append(before[chain[-1]])
    return np.array(chain[::-1])


def _roughness(rt: Floats, ri: Floats) -> float:
    """Measure how unevenly the index rises with time. A steady rate gives the least."""
    return float((np.diff(ri) ** 2 / np.maximum(np.diff(rt), _CLOSEST)).sum() / max(np.ptp(ri), 1) ** 2 * np.ptp(rt))


def _order_flag(fitted: FittedValues, rows: pd.DataFrame, subject: str) -> Suspicion:
    worst = rows.iloc[0]
    advice = f"So are {len(rows) - 1} more: the table may mix several runs." if len(rows) > 1 else "Is it a misprint?"
    return Suspicion(
        "elution_order",
        subject,
        score(worst["delta"], len(rows)),
        f"{fitted.about(worst)}: {fitted.text(worst['ri'])} is out of elution order in {fitted.run_name(worst)}; at "
        f"{worst['rt_min']:g} min, its neighbours put it near {fitted.text(round(worst['expected']))}. {advice}",
        fitted.indices(expected=worst["expected"], delta=worst["delta"]) | {"rt_min": float(worst["rt_min"])},
        rows.index.to_numpy(),
    )


def method_changes(fitted: FittedValues) -> Iterator[Suspicion]:
    """Flag each change of column or oven programme that was given no method of its own.

    The flag covers the method's values from then until the next change.
    """
    for each in fitted.method_changes:
        rows = fitted.values.iloc[pd.Index(fitted.values["id"]).get_indexer(pd.Index(each.measurements))]
        steps, source = each.change.steps, fitted.sources[each.source]
        who = f'{source}, method "{each.method.name}"' if each.method else source
        since = each.day or fitted.batch_name(rows.iloc[0])
        moves = f"{steps.min() * fitted.unit:+.1f} to {steps.max() * fitted.unit:+.1f}"
        yield Suspicion(
            "method_change",
            f"{each.source}, method {each.method.id if each.method else 0}, since {since}",
            score(steps.abs().median(), len(steps), doubts_consensus=True),
            f"{who}: since {since}, {len(steps)} of {each.change.compared} compounds have moved, by {moves}, for good. "
            "If the column or the oven programme was changed, correct the method: give these runs one of their own.",
            fitted.indices(shift=steps.median(), lowest=steps.min(), highest=steps.max())
            | {"since": each.day, "compounds": len(steps), "method": each.method and each.method.name},
            rows.index.to_numpy(),
        )
