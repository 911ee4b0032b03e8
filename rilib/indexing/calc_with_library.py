"""`calc --anchors --phase`: anchors that state no index take the library's consensus."""

import pandas as pd

from rilib.compounds.matching import match_rows
from rilib.files import Files, PathLike
from rilib.indexing.calc import calc
from rilib.model.options import IndexOptions, ReadOptions, Regime
from rilib.model.report import Report
from rilib.store import candidates, settings
from rilib.store.db import Db


def calc_with_library(
    db: Db,
    peaks: Files,
    anchors: PathLike,
    phase: str,
    regime: Regime | None,
    degree: int,
    plot: PathLike | None,
    read: ReadOptions,
    index: IndexOptions,
) -> Report:
    shelf = candidates.shelf(db, phase, index.scale, regime)

    def lookup(rows: pd.DataFrame) -> pd.Series:
        analytes = match_rows(db, rows, chiral=shelf.phase.chiral)["analyte_id"]
        known = db.rows(f"{shelf.sql} AND analyte_id IN :ids", ids=analytes.dropna().unique(), **shelf.parameters)
        return analytes.map({row["analyte_id"]: row["ri"] for row in known}).astype(float)

    report = calc(peaks, anchors=anchors, degree=degree, plot=plot, read=read, index=index, lookup=lookup)
    report.findings += [*shelf.findings, *settings.staleness(db)]
    return report
