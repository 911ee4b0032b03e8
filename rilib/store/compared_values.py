"""The values in use, for comparing sources and methods. Each index is on its own scale."""

from collections.abc import Iterable
from typing import Any

import pandas as pd

from rilib.model.conditions import CONDITION_COLUMNS, CONDITION_TYPES, ConditionsFilter
from rilib.store.conditions import taken_by_filter, temperature_of
from rilib.store.db import Db
from rilib.store.labels import shown_name

_IN_USE = f"""(
SELECT m.id, m.analyte_id, m.source_id, m.method_id, m.ri, p.name AS phase, p.family AS phase_family, m.scale, m.regime,
       {temperature_of("m")} AS temperature_c
FROM measurement m JOIN phase p ON p.id = m.phase_id WHERE m.status = 'used') v"""
_CONDITIONS = ", ".join(CONDITION_COLUMNS)


def under(db: Db, wanted: ConditionsFilter) -> pd.DataFrame:
    """`analyte_id`, the conditions, `source_id` and `ri`."""
    sql = f"SELECT analyte_id, {_CONDITIONS}, source_id, ri FROM {_IN_USE} WHERE {taken_by_filter('v')}"
    return db.frame(sql, **wanted._asdict()).astype(CONDITION_TYPES)


def of_method(db: Db, method_id: int) -> pd.DataFrame:
    """`id`, `analyte_id`, `source_id`, `ri`, `phase` and the conditions."""
    return _with_phase(db, "method_id = :id", id=method_id)


def of_source(db: Db, source_id: int) -> pd.DataFrame:
    """With the columns of `of_method`."""
    return _with_phase(db, "source_id = :id", id=source_id)


def on_families(db: Db, families: Iterable[str]) -> pd.DataFrame:
    """With the columns of `of_method`."""
    return _with_phase(db, "phase_family IN :families", families=families)


def analyte_names(db: Db, analyte_ids: "pd.Series[int]", families: "pd.Series[str]") -> "pd.Series[str]":
    """The name that is shown, for each pair of an analyte and a phase family."""
    sql = f"SELECT a.id, {shown_name('TRUE')} AS on_chiral, {shown_name('FALSE')} AS on_achiral FROM analyte a"
    names = db.frame(sql).set_index("id")
    chiral = families.isin(db.column("SELECT family FROM phase WHERE chiral"))
    return analyte_ids.map(names["on_chiral"]).where(chiral, analyte_ids.map(names["on_achiral"]))


def _with_phase(db: Db, test: str, **parameters: Any) -> pd.DataFrame:
    sql = f"SELECT id, analyte_id, source_id, ri, phase, {_CONDITIONS} FROM {_IN_USE} WHERE {test}"
    return db.frame(sql, **parameters).astype(CONDITION_TYPES)
