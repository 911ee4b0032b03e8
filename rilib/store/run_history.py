"""What ladders and runs have shown, for following a method over time.

Both frames have a row per value, with these columns: method, source, scale and phase, by name; injection, label and
acquired_at, of the ladder or run; ladder_id; sequence (the import) and position, which order undated injections;
subject (a marker's index, or the analyte), its name, and the value (a time, or an RI).
"""

import pandas as pd

from rilib.store.db import Db
from rilib.store.flag_evidence import PEAK_SHAPE
from rilib.store.labels import shown_name

_CHOSEN = "me.id = COALESCE(:method_id, me.id) AND s.id = COALESCE(:source_id, s.id)"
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
       {shown_name("p.chiral")} AS name, m.ri AS value, m.extrapolated,
       CASE WHEN c.n > 1 AND NOT c.disputed THEN c.ri END AS library_ri, {", ".join(f"m.{name}" for name in PEAK_SHAPE)}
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
     AND (c.temperature_c = me.isothermal_c OR COALESCE(c.temperature_c, me.isothermal_c) IS NULL)
WHERE m.status = 'used' AND own.family = p.family AND {_CHOSEN}
"""
_TYPES = {"acquired_at": "str", "position": "float64", "value": "float64"}


def marker_times(db: Db, method_id: int | None, source_id: int | None) -> pd.DataFrame:
    """Of the markers in use. A ladder without a date has that of its first run. None takes any."""
    return db.frame(_MARKERS, method_id=method_id, source_id=source_id).astype(_TYPES)


def peak_indices(db: Db, method_id: int | None, source_id: int | None) -> pd.DataFrame:
    """Of the values in use. A run without a date has that of its ladder. None takes any.

    It also has batch, extrapolated, the PEAK_SHAPE columns, and library_ri: the consensus, unless of a single value.
    """
    types = _TYPES | dict.fromkeys(["library_ri", *PEAK_SHAPE], "float64") | {"extrapolated": "bool"}
    return db.frame(_PEAKS, method_id=method_id, source_id=source_id).astype(types)
