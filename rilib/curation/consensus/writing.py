"""Writing a fit into the derived tables: consensus, candidate, source_value and source_effect."""

from collections.abc import Collection

import pandas as pd

from rilib.curation.consensus.pools import Pool
from rilib.stats.model import Fit
from rilib.stats.summary import Policy, own_windows, summarise
from rilib.store.db import Db

_CANDIDATES = """
INSERT INTO candidate (analyte_id, phase_family, scale, regime, name, ri, tolerance, n, n_sources, grade,
                       compound_id, derivative, formula, exact_mass, cas, inchikey)
SELECT v.analyte_id, v.phase_family, v.scale, v.regime,
       CASE WHEN v.phase_family IN (SELECT family FROM phase WHERE chiral) THEN a.name ELSE a.pool_name END,
       v.ri, v.tolerance, v.n, v.n_sources, v.grade,
       a.compound_id, a.derivative, c.formula, c.exact_mass, c.cas, c.inchikey
FROM consensus v JOIN analyte a ON a.id = v.analyte_id JOIN compound c ON c.id = a.compound_id
"""


def rewrite(db: Db, fits: list[tuple[Pool, Fit]], policy: Policy, analytes: Collection[int] | None) -> None:
    """Replace all that is derived; or, given the analytes that were fitted, just their rows."""
    only = "" if analytes is None else "WHERE analyte_id IN :analytes"
    for table in ("consensus", "candidate", "source_value"):
        db.execute(f"DELETE FROM {table} {only}", analytes=analytes)
    if analytes is None:
        db.execute("DELETE FROM source_effect")
    for pool, fit in fits:
        summary = summarise(fit, policy)
        _insert(db, "consensus", pool, summary)
        _insert(db, "source_value", pool, own_windows(fit, summary, policy).assign(expected_ri=fit.source_values["ri"]))
        known = db.column(f"SELECT source_id FROM source_effect WHERE {pool.SQL}", **pool.key)
        _insert(db, "source_effect", pool, _source_effects(fit).drop(known, errors="ignore").reset_index())
    db.execute(f"{_CANDIDATES} {only}", analytes=analytes)


def _source_effects(fit: Fit) -> pd.DataFrame:
    effects = fit.source_values.groupby("source").agg(bias=("offset", "median"), n_analytes=("offset", "size"))
    return effects.assign(sd=pd.Series(fit.model.effects.scatter, index=fit.model.effects.sources))


def _insert(db: Db, table: str, pool: Pool, rows: pd.DataFrame) -> None:
    """Every column of floats is an index, or a difference of indices."""
    # Rounding twice keeps the last bits of a sum, which depend on the order of imports, from deciding a half.
    scaled = {str(name): (rows[name] * pool.unit).round(6).round(2) + 0.0 for name in rows.select_dtypes(float)}
    db.insert_frame(
        table, rows.assign(**scaled, **pool.key).rename(columns={"analyte": "analyte_id", "source": "source_id"})
    )
