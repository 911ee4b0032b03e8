"""`calc --anchors --phase`: anchors that state no index take the library's consensus."""

import pandas as pd

from rilib.compounds.matching import match_rows
from rilib.indexing.calc import calc
from rilib.model.report import Report
from rilib.model.requests import CalcRequest
from rilib.store import candidates, settings
from rilib.store.db import Db


def calc_with_library(db: Db, request: CalcRequest) -> Report:
    shelf = candidates.shelf(db, request.phase, request.index.scale, request.regime)

    def lookup(rows: pd.DataFrame) -> pd.Series:
        analytes = match_rows(db, rows, chiral=shelf.phase.chiral)["analyte_id"]
        known = db.rows(f"{shelf.sql} AND analyte_id IN :ids", ids=analytes.dropna().unique(), **shelf.parameters)
        return analytes.map({row["analyte_id"]: row["ri"] for row in known}).astype(float)

    report = calc(
        request.peaks,
        anchors=request.anchors,
        degree=request.degree,
        plot=request.plot,
        read=request.read,
        index=request.index,
        lookup=lookup,
    )
    report.findings += [*shelf.findings, *settings.staleness(db)]
    return report
