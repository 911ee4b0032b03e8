"""Doubts that came with the values: contradictory identifiers, extrapolation, and poor peaks."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rilib.curation.limits import limits_of
from rilib.curation.rules.scene import MANY, Flag, Scene, counted


def identity_conflicts(scene: Scene) -> Iterator[Flag]:
    conflicts = dict(scene.db.execute("SELECT id, conflict FROM label WHERE conflict IS NOT NULL").fetchall())
    if not conflicts:
        return
    values = scene.stored("label_id", "label_id IN (SELECT id FROM label WHERE conflict IS NOT NULL)")
    for label, rows in scene.unexplained(values).groupby("label_id"):
        conflict = conflicts[label]
        message = (
            f"{conflict.rstrip('.')}. Settle it with `rilib correct`, or exclude the {counted(len(rows), 'value')}."
        )
        yield Flag("identity_conflict", str(label), 100, message, {"conflict": conflict}, rows.index.to_numpy())


def extrapolations(scene: Scene) -> Iterator[Flag]:
    """One flag for a batch: its ladder was too short."""
    for (source, _), rows in scene.stored("extrapolated", "extrapolated").groupby(["source", "batch"]):
        rows = rows.sort_values("ri", ascending=False)
        batch, count = scene.batch_name(rows.iloc[0]), rows["analyte"].nunique()
        yield Flag(
            "extrapolated",
            f"{source}/{batch}",
            10 * np.sqrt(count),
            f"{scene.sources[int(str(source))]}, {batch}: {_some(scene, rows)} eluted outside the ladder, so "
            f"{counted(len(rows), 'value')} had to be extrapolated. Run a longer ladder.",
            {"compounds": count, "from": scene.index(rows["ri"].min()), "to": scene.index(rows["ri"].max())},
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
    values = scene.stored(", ".join(ranges), f"COALESCE({', '.join(ranges)}) IS NOT NULL").astype(
        dict.fromkeys(ranges, float)
    )
    poor = pd.concat(
        [(values[name] < low) | (values[name] > high) for name, (low, high) in ranges.items()], axis="columns"
    ).any(axis="columns")
    batch = [values["source"], values["batch"]]
    general = (poor.groupby(batch).transform("mean") > 0.5) & (
        values["analyte"].where(poor).groupby(batch).transform("nunique") >= MANY
    )
    for key, chosen in (("batch", poor & general), ("analyte", poor & ~general)):
        for (source, part), rows in values[chosen].groupby(["source", key]):
            faults, name = _faults(rows, ranges), scene.sources[int(str(source))]
            if key == "batch":
                part = scene.batch_name(rows.iloc[0])
                message = f"{name}, {part}: most peaks are poor ({'; '.join(faults)}). Check the liner, the column and the load."
            else:
                peaks = "a poor peak" if len(rows) == 1 else f"{len(rows)} poor peaks"
                message = f"{_some(scene, rows)} from {name}: {peaks} ({'; '.join(faults)}). Overload or co-elution moves the apex."
            yield Flag(
                "poor_peak",
                f"{source}/{part}",
                5 * np.sqrt(rows["analyte"].nunique()),
                message,
                {"faults": faults},
                rows.index.to_numpy(),
            )


def _faults(rows: pd.DataFrame, ranges: dict[str, tuple[float, float]]) -> list[str]:
    """The worst of each measure that is out of range."""
    below = [
        f"{name} {rows[name].min():g}, under {low:g}" for name, (low, _) in ranges.items() if rows[name].min() < low
    ]
    return below + [
        f"{name} {rows[name].max():g}, over {high:g}" for name, (_, high) in ranges.items() if rows[name].max() > high
    ]


def _some(scene: Scene, rows: pd.DataFrame) -> str:
    names = [scene.names[analyte] for analyte in rows["analyte"].unique()]
    return names[0] if len(names) == 1 else f"{names[0]} and {counted(len(names) - 1, 'other compound')}"
