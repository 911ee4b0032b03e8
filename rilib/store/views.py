"""The library as two flat tables. Exports write them, and a release holds them as views, with full-text search."""

from rilib.store.conditions import same_conditions, temperature_of
from rilib.store.db import Db
from rilib.store.measurements import PROVENANCE

# A disputed analyte has no one RI: the table disputed_value has its sides.
CONSENSUS = f"""
SELECT k.analyte_id, k.name, CASE WHEN NOT k.disputed THEN k.ri END AS ri,
       CASE WHEN NOT k.disputed THEN k.tolerance END AS tolerance, k.n, k.n_sources, k.grade, k.phase_family,
       (SELECT MIN(phase_class) FROM phase WHERE family = k.phase_family) AS phase_class, k.scale, k.regime,
       k.derivative, a.peak_label, k.cas, k.formula, k.exact_mass, k.inchikey, c.inchi, c.smiles,
       v.median, v.mad, v.mean, v.sd, v.minimum, v.maximum, v.uncertainty, v.sd_within, v.sd_between, k.compound_id,
       k.temperature_c, k.assumed, k.flagged, k.disputed
FROM candidate k
JOIN consensus v ON v.analyte_id = k.analyte_id AND {same_conditions("v", "k")}
JOIN analyte a ON a.id = k.analyte_id
JOIN compound c ON c.id = k.compound_id
"""
MEASUREMENTS = f"""
SELECT e.measurement_id, e.analyte_id, e.name, e.source, e.phase, e.phase_family, e.scale, e.ri, e.status, e.regime,
       e.origin, e.extrapolated, e.derivative, e.peak_label, c.cas, c.inchikey, e.name_as_typed, e.rt_min, e.rt2_s,
       e.method, e.run, e.acquired_at, e.ladder, e.ri_formula, e.file, e.line, {temperature_of("e")} AS temperature_c,
       e.compiled_n, e.compiled_sd
FROM ({PROVENANCE}) e JOIN compound c ON c.id = e.compound_id
WHERE e.status <> 'withdrawn'
"""
VIEWS = {"retention_indices": CONSENSUS, "measured_values": MEASUREMENTS}
_SEARCHED = {"candidate": "name, cas, inchikey, formula", "compound": "name, cas, inchikey, formula", "synonym": "text"}


def add_views(db: Db) -> None:
    """To a SQLite file that will not change again: nothing keeps the search index current."""
    for name, sql in VIEWS.items():
        db.execute(f"CREATE VIEW {name} AS {sql}")
    for table, columns in _SEARCHED.items():
        db.execute(f'CREATE VIRTUAL TABLE {table}_fts USING FTS5 ({columns}, content="{table}")')
        db.execute(f"INSERT INTO {table}_fts ({table}_fts) VALUES ('rebuild')")
