"""Doubts that came with the values: contradictory identifiers, extrapolation, and poor peaks."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import MANY, FittedValues, Suspicion, counted, score
from rilib.model.message import command, parameter

# Each is as bad as an error of so many alkane units.
_CONFLICT_SCORE = 100.0
_SUSPECT_MARKER_SCORE = 50.0
_EXTRAPOLATED_SCORE = 10.0
_POOR_PEAK_SCORE = 5.0

_Ranges = Mapping[str, tuple[float, float]]  # by measure of peak shape: its lowest and highest


def identity_conflicts(fitted: FittedValues) -> Iterator[Suspicion]:
    """One flag for each label whose name, CAS number and structure do not agree, and for each unlikely second peak."""
    if fitted.conflicts.empty:
        return
    for subject, rows in fitted.unexplained(fitted.having(fitted.conflicts)).groupby("subject"):
        conflict = rows["conflict"].iloc[0]
        yield Suspicion(
            "identity_conflict",
            str(subject),
            _CONFLICT_SCORE,
            f"{conflict}. Settle it with {command('correct name')}, or exclude the {counted(len(rows), 'value')}.",
            {"conflict": conflict},
            rows.index.to_numpy(),
        )


def suspect_markers(fitted: FittedValues) -> Iterator[Suspicion]:
    """One flag for each marker of a ladder that is out of line, on the values whose RIs it moves."""
    for ladder_id, found, measurements in fitted.suspect_markers:
        rows = fitted.values[fitted.values["id"].isin(measurements)]
        if len(rows):
            label = found.ladder.label(found.suspect.marker)
            mend = command(f"correct marker {label} " + parameter("ladder", ladder_id))
            yield Suspicion(
                "suspect_marker",
                f"ladder {ladder_id}, {label}",
                score(_SUSPECT_MARKER_SCORE, rows["analyte"].nunique()),
                f"{_first_and_others(fitted, rows)} from {fitted.sources[int(rows['source'].iloc[0])]}: in ladder "
                f"{ladder_id}, {found.evidence} Mend it with {mend}, or accept this flag if the ladder is right.",
                {"ladder_id": ladder_id, "marker": label},
                rows.index.to_numpy(),
            )


def extrapolations(fitted: FittedValues) -> Iterator[Suspicion]:
    """One flag for a batch: its ladder was too short."""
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
    """One flag for a batch in which most peaks are poor, and otherwise one for each compound of a source."""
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
        yield _poor_batch(fitted, rows, _faults(rows, ranges))
    for _, rows in values[poor & ~in_poor_batch].groupby(["source", "analyte"]):
        yield _poor_compound(fitted, rows, _faults(rows, ranges))


def _poor_batch(fitted: FittedValues, rows: pd.DataFrame, faults: str) -> Suspicion:
    source, batch = int(rows["source"].iloc[0]), fitted.batch_name(rows.iloc[0])
    return Suspicion(
        "poor_peak",
        f"{source}, {batch}",
        score(_POOR_PEAK_SCORE, rows["analyte"].nunique()),
        f"{fitted.sources[source]}, {batch}: most peaks are poor ({faults}). Check the liner and the column.",
        {"worst": faults},
        rows.index.to_numpy(),
    )


def _poor_compound(fitted: FittedValues, rows: pd.DataFrame, faults: str) -> Suspicion:
    return Suspicion(
        "poor_peak",
        f"{rows['source'].iloc[0]}, analyte {rows['analyte'].iloc[0]}",
        _POOR_PEAK_SCORE,
        f"{fitted.about(rows.iloc[0])}: {counted(len(rows), 'poor peak')} ({faults}). "
        "Overload, activity or co-elution may have moved the apex.",
        {"worst": faults},
        rows.index.to_numpy(),
    )


def _faults(rows: pd.DataFrame, ranges: _Ranges) -> str:
    """The worst of each measure that is out of range."""
    faults = []
    for measure, (lowest, highest) in ranges.items():
        low, high = rows[measure].min(), rows[measure].max()
        if low < lowest:
            faults.append(f"{measure} {low:g}, under {lowest:g}")
        if high > highest:
            faults.append(f"{measure} {high:g}, over {highest:g}")
    return "; ".join(faults)
