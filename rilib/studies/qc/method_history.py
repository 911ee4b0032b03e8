"""Reads what each method's ladders and runs have shown, in the order in which they were injected."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from rilib.model.options import iso_day
from rilib.model.record_types import Method, Source
from rilib.model.requests import QcRequest
from rilib.retention.scales import carbons_of
from rilib.store import records, values_in_use
from rilib.store.db import Db

_KEY = ["method", "source", "scale", "phase"]
_FEWEST_BATCHES = 10  # to chart the batches' means rather than single runs
_HALF_A_DAY = 0.5


@dataclass(frozen=True)
class History:
    """One lab's work under one method. Another lab's instrument has times of its own.

    `markers` and `peaks` have a row per value, in order, with the columns: injection, run (its name), ladder_id,
    subject (which marker or analyte), name, value (a time, or an RI), and the place on a chart: point (from 0), time
    (days since 1970 if `dated`, else the point's number from 1) and label. `peaks` also has day, extrapolated,
    library_ri and the measures of peak shape.
    """

    method: str
    source: str
    scale: str
    phase: str
    dated: bool
    markers: pd.DataFrame
    peaks: pd.DataFrame


def histories(db: Db, request: QcRequest) -> list[History]:
    """List the history of each method and lab, the one with the most injections first."""
    method_id = records.find_by_name(db, Method, request.method).id if request.method else None
    source_id = records.find_by_name(db, Source, request.source).id if request.source else None
    markers = _within_dates(values_in_use.marker_times(db, method_id, source_id), request)
    peaks = _within_dates(values_in_use.peak_indices(db, method_id, source_id), request)
    of_markers, of_peaks = (dict(list(frame.groupby(_KEY))) for frame in (markers, peaks))
    found = [
        _history([str(name) for name in key], of_markers.get(key, markers[:0]), of_peaks.get(key, peaks[:0]))
        for key in sorted(of_markers.keys() | of_peaks.keys())
    ]
    return sorted(found, key=lambda each: -each.markers["injection"].nunique() - each.peaks["injection"].nunique())


def _within_dates(rows: pd.DataFrame, request: QcRequest) -> pd.DataFrame:
    if request.since:
        rows = rows[_day(rows) >= iso_day("since", request.since)]
    if request.until:
        rows = rows[_day(rows) <= iso_day("until", request.until)]
    return rows


def _day(rows: pd.DataFrame) -> pd.Series:
    """Return each row's date without its time, such as 2025-03-31."""
    return rows["acquired_at"].str[:10]


def _history(key: Sequence[str], markers: pd.DataFrame, peaks: pd.DataFrame) -> History:
    method, source, scale, phase = key
    dated = bool(markers["acquired_at"].notna().all() and peaks["acquired_at"].notna().all())
    labels = {index: f"C{carbons}" for index in markers["subject"].unique() if (carbons := carbons_of(scale, index))}
    markers = markers.assign(name=markers["subject"].map(labels).astype("str").fillna(markers["name"]))
    # Without a date, a run's batch counts as its day if every run has one, and otherwise its import.
    day = _day(peaks).fillna(peaks["batch"].astype("str") if peaks["batch"].notna().all() else "")
    peaks = peaks.assign(day=day.mask(day == "", peaks["sequence"].astype("str")))
    batch = peaks.groupby(["day", "ladder_id"], dropna=False).ngroup()  # its runs share the error of their ladder
    point = batch if batch.nunique() >= _FEWEST_BATCHES else peaks["injection"]
    return History(
        method, source, scale, phase, dated, _placed(markers, markers["injection"], dated), _placed(peaks, point, dated)
    )


def _placed(rows: pd.DataFrame, point: pd.Series, dated: bool) -> pd.DataFrame:
    """Give each row its place on a chart: by date if all have one, or else by import, and then by position."""
    order = ["acquired_at" if dated else "sequence", "position", "injection"]
    rows = rows.assign(point=point).sort_values(order, kind="stable")
    rows["point"] = rows["point"].factorize()[0]
    points = rows.drop_duplicates("point").set_index("point")
    time, label = pd.Series(points.index + 1.0, index=points.index), points["label"].astype("str")
    label = label.mask(rows.groupby("point")["injection"].nunique() > 1, "the batch of " + label)
    if dated:
        time = _days_since_1970(points["acquired_at"])
        label += " on " + _day(points)
    elif label.duplicated().any():
        label += " (no. " + (points.index + 1).astype("str") + ")"
    return rows.assign(run=rows["label"], time=rows["point"].map(time), label=rows["point"].map(label))


def _days_since_1970(acquired_at: pd.Series) -> pd.Series:
    """Convert sorted times to days. Equal ones, as when dates have no hour, are spread over up to half a day."""
    when = pd.to_datetime(acquired_at.str[:19], format="ISO8601", utc=True)
    time: pd.Series = (when - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
    same = time.groupby(time)
    until_next = (time.shift(-1) - time).groupby(time).transform("max")
    room = until_next.where(until_next > 0, _HALF_A_DAY).clip(upper=_HALF_A_DAY)
    return time + room * same.cumcount() / same.transform("size")
