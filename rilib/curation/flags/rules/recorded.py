"""Doubts that came with the values: contradictory identifiers, extrapolation, and poor peaks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rilib.curation.flags.rules.fitted_values import MANY, Flag, Scene, counted, score
from rilib.curation.limits import limits_of

_CONFLICT, _EXTRAPOLATED, _POOR = 100.0, 10.0, 5.0  # as bad as an error of so many units


def identity_conflicts(scene: Scene) -> Iterator[Flag]:
    conflicts = dict(scene.db.execute("SELECT id, conflict FROM label WHERE conflict IS NOT NULL").fetchall())
    if not conflicts:
        return
    values = scene.stored("label_id", "label_id IN (SELECT id FROM label WHERE conflict IS NOT NULL)")
    for label, rows in scene.unexplained(values).groupby("label_id"):
        conflict = conflicts[label]
        message = f"{conflict} Settle it with `rilib correct name`, or exclude the {counted(len(rows), 'value')}."
        yield Flag("identity_conflict", str(label), _CONFLICT, message, {"conflict": conflict}, rows.index.to_numpy())


def extrapolations(scene: Scene) -> Iterator[Flag]:
    """One flag for a batch: its ladder was too short."""
    for (source, _), rows in scene.stored("extrapolated", "extrapolated").groupby(["source", "batch"]):
        rows = rows.sort_values("ri", ascending=False)
        batch, count = scene.batch_name(rows.iloc[0]), rows["analyte"].nunique()
        yield Flag(
            "extrapolated",
            f"{source}, {batch}",
            score(_EXTRAPOLATED, count),
            f"{scene.sources[int(str(source))]}, {batch}: {_some(scene, rows)} eluted outside the ladder, so "
            f"{counted(len(rows), 'value')} had to be extrapolated. Run a longer ladder.",
            scene.indices(lowest=rows["ri"].min(), highest=rows["ri"].max()) | {"compounds": count},
            rows.index.to_numpy(),
        )


def poor_peaks(scene: Scene) -> Iterator[Flag]:
    """One flag for a batch in which most peaks are poor, and otherwise one for each compound of a source."""
    limits = limits_of(scene.db)
    ranges = {
        "asymmetry": (limits.asymmetry_min, limits.asymmetry_max),
        "tailing": (limits.tailing_min, limits.tailing_max),
        "resolution": (limits.resolution_min, np.inf),
        "purity": (limits.purity_min, np.inf),
    }
    measures = ", ".join(ranges)
    values = scene.stored(measures, f"COALESCE({measures}) IS NOT NULL").astype(dict.fromkeys(ranges, float))
    lowest, highest = map(list, zip(*ranges.values(), strict=True))
    poor = (values[list(ranges)].lt(lowest) | values[list(ranges)].gt(highest)).any(axis="columns")
    batch = [values["source"], values["batch"]]
    compounds = values["analyte"].where(poor).groupby(batch).transform("nunique")
    general = (poor.groupby(batch).transform("mean") > 0.5) & (compounds >= MANY)
    for _, rows in values[poor & general].groupby(["source", "batch"]):
        source, name, faults = int(rows["source"].iloc[0]), scene.batch_name(rows.iloc[0]), _faults(rows, ranges)
        message = f"{scene.sources[source]}, {name}: most peaks are poor ({faults}). Check the liner and the column."
        badness = score(_POOR, rows["analyte"].nunique())
        yield Flag("poor_peak", f"{source}, {name}", badness, message, {"worst": faults}, rows.index.to_numpy())
    for pair, rows in values[poor & ~general].groupby(["source", "analyte"]):
        faults = _faults(rows, ranges)
        message = (
            f"{scene.about(rows.iloc[0])}: {counted(len(rows), 'poor peak')} ({faults}). "
            "Overload, activity or co-elution may have moved the apex."
        )
        subject = f"{pair[0]}, analyte {pair[1]}"
        yield Flag("poor_peak", subject, _POOR, message, {"worst": faults}, rows.index.to_numpy())


def _faults(rows: pd.DataFrame, ranges: dict[str, tuple[float, float]]) -> str:
    """The worst of each measure that is out of range."""
    faults = []
    for name, (lowest, highest) in ranges.items():
        low, high = rows[name].min(), rows[name].max()
        faults += [f"{name} {low:g}, under {lowest:g}"] * int(low < lowest)
        faults += [f"{name} {high:g}, over {highest:g}"] * int(high > highest)
    return "; ".join(faults)


def _some(scene: Scene, rows: pd.DataFrame) -> str:
    names = [scene.names[analyte] for analyte in rows["analyte"].unique()]
    return names[0] if len(names) == 1 else f"{names[0]} and {counted(len(names) - 1, 'other compound')}"
