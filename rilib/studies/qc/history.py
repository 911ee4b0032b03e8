"""What each method's ladders and runs have shown, in the order in which they were injected."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from rilib.model.errors import InputError
from rilib.model.records import Method, Source
from rilib.retention.scales import carbons_of
from rilib.store import named
from rilib.store.db import Db

SHAPE = ["asymmetry", "tailing", "resolution", "purity"]

_KEY = ["method", "source", "scale", "phase"]
_CHOSEN = "me.id = COALESCE(:method_id, me.id) AND s.id = COALESCE(:source_id, s.id)"
_FEWEST_BATCHES = 10  # to chart the batches' means rather than single runs
_MARKERS = f"""
SELECT me.name AS method, s.name AS source, l.scale, p.name AS phase, l.id AS injection, l.id AS ladder_id,
       l.name AS label, COALESCE(l.acquired_at, used.first) AS acquired_at, l.import_id AS sequence, l.position,
       k.ri AS subject, k.name, k.rt_min AS value
FROM marker k
JOIN ladder l ON l.id = k.ladder_id
JOIN import i ON i.id = l.import_id
JOIN method me ON me.id = l.method_id
JOIN phase p ON p.id = me.phase_id
JOIN source s ON s.id = l.source_id
LEFT JOIN (SELECT ladder_id, MIN(acquired_at) AS first FROM run GROUP BY ladder_id) used ON used.ladder_id = l.id
WHERE NOT k.dropped AND NOT i.withdrawn AND {_CHOSEN}
"""
_PEAKS = f"""
SELECT me.name AS method, s.name AS source, m.scale, p.name AS phase, r.id AS injection, r.ladder_id,
       r.sample AS label, COALESCE(r.acquired_at, l.acquired_at) AS acquired_at, r.batch,
       COALESCE(l.import_id, r.import_id) AS sequence, r.position, m.analyte_id AS subject,
       CASE WHEN p.chiral THEN a.name ELSE a.pool_name END AS name, m.ri AS value, m.extrapolated,
       CASE WHEN c.n > 1 THEN c.ri END AS library_ri, {", ".join(f"m.{name}" for name in SHAPE)}
FROM run r
JOIN measurement m ON m.run_id = r.id
JOIN method me ON me.id = r.method_id
JOIN phase p ON p.id = me.phase_id
JOIN phase own ON own.id = m.phase_id
JOIN source s ON s.id = r.source_id
JOIN analyte a ON a.id = m.analyte_id
LEFT JOIN ladder l ON l.id = r.ladder_id
LEFT JOIN candidate c
     ON c.analyte_id = m.analyte_id AND c.phase_family = p.family AND c.scale = m.scale AND c.regime = m.regime
WHERE m.status = 'used' AND own.family = p.family AND {_CHOSEN}
"""


@dataclass(frozen=True)
class History:
    """One lab's work under one method. Another lab's instrument has times of its own.

    `markers` and `peaks` have a row per value, in order, with the columns: injection, run (its name), ladder_id,
    subject (which marker or analyte), name, value (a time, or an RI), and the place on a chart: point (from 0), time
    (days since 1970 if `dated`, else the point's number from 1) and label. `peaks` also has day, extrapolated,
    library_ri and the SHAPE columns.
    """

    method: str
    source: str
    scale: str
    phase: str
    dated: bool
    markers: pd.DataFrame
    peaks: pd.DataFrame


def histories(
    db: Db, method: str | None, source: str | None, since: str | None = None, until: str | None = None
) -> list[History]:
    """The one with the most injections first."""
    chosen = {
        "method_id": named.find(db, Method, method).id if method else None,
        "source_id": named.find(db, Source, source).id if source else None,
    }
    markers, peaks = (_within(db.frame(sql, **chosen), since, until) for sql in (_MARKERS, _PEAKS))
    peaks = peaks.astype(dict.fromkeys(["library_ri", *SHAPE], float) | {"extrapolated": bool})
    of_markers, of_peaks = (dict(list(frame.groupby(_KEY))) for frame in (markers, peaks))
    found = [
        _history([str(part) for part in key], of_markers.get(key, markers[:0]), of_peaks.get(key, peaks[:0]))
        for key in sorted(of_markers.keys() | of_peaks.keys())
    ]
    return sorted(found, key=lambda each: -each.markers["injection"].nunique() - each.peaks["injection"].nunique())


def _within(rows: pd.DataFrame, since: str | None, until: str | None) -> pd.DataFrame:
    rows = rows.astype({"acquired_at": "str", "position": float, "value": float})
    for option, typed, keep in (("--since", since, pd.Series.ge), ("--until", until, pd.Series.le)):
        if typed:
            try:
                day = date.fromisoformat(typed).isoformat()
            except ValueError:
                raise InputError(f"{option} {typed} is not a date. Write it as 2025-03-31.") from None
            rows = rows[keep(rows["acquired_at"].str[:10], day)]
    return rows


def _history(key: Sequence[str], markers: pd.DataFrame, peaks: pd.DataFrame) -> History:
    method, source, scale, phase = key
    dated = bool(markers["acquired_at"].notna().all() and peaks["acquired_at"].notna().all())
    labels = {index: f"C{carbons}" for index in markers["subject"].unique() if (carbons := carbons_of(scale, index))}
    markers = markers.assign(name=markers["subject"].map(labels).astype("str").fillna(markers["name"]))
    day = peaks["acquired_at"].str[:10].fillna(peaks["batch"].astype("str") if peaks["batch"].notna().all() else "")
    peaks = peaks.assign(day=day.mask(day == "", peaks["sequence"].astype("str")))
    batch = peaks.groupby(["day", "ladder_id"], dropna=False).ngroup()  # its runs share the error of their ladder
    point = batch if batch.nunique() >= _FEWEST_BATCHES else peaks["injection"]
    return History(
        method, source, scale, phase, dated, _placed(markers, markers["injection"], dated), _placed(peaks, point, dated)
    )


def _placed(rows: pd.DataFrame, point: pd.Series, dated: bool) -> pd.DataFrame:
    """The rows in order, each at its point: by date if all have one, else by order of import; then by position."""
    order = ["acquired_at" if dated else "sequence", "position", "injection"]
    rows = rows.assign(point=point).sort_values(order, kind="stable")
    rows["point"] = rows["point"].factorize()[0]
    points = rows.drop_duplicates("point").set_index("point")
    time, label = pd.Series(points.index + 1.0, index=points.index), points["label"].astype("str")
    label = label.mask(rows.groupby("point")["injection"].nunique() > 1, "the batch of " + label)
    if dated:
        when = pd.to_datetime(points["acquired_at"].str[:19], format="ISO8601", utc=True)
        time = (when - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(days=1)
        same = time.groupby(time)  # as when dates have no hour: those points take turns over up to half a day
        room = (time.shift(-1) - time).groupby(time).transform("max").where(lambda gap: gap > 0, 0.5)
        time = time + room.clip(upper=0.5) * same.cumcount() / same.transform("size")
        label += " on " + points["acquired_at"].str[:10]
    elif label.duplicated().any():
        label += " (no. " + (points.index + 1).astype("str") + ")"
    return rows.assign(run=rows["label"], time=rows["point"].map(time), label=rows["point"].map(label))
