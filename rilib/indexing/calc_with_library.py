"""`calc` from anchors on a named phase. An anchor that states no RI takes the library's, unless that is disputed."""

import pandas as pd

from rilib.compounds.matching import match_rows
from rilib.indexing.calc import calculate
from rilib.model.errors import Finding, InputError
from rilib.model.report import Report
from rilib.model.requests import CalcRequest
from rilib.store import candidates, settings
from rilib.store.candidates import Candidate
from rilib.store.comparison import comparison_for
from rilib.store.db import Db


def calc_with_library(db: Db, request: CalcRequest) -> Report:
    comparison, findings = comparison_for(db, request.phase, request.index.scale, request.regime)
    used: list[Candidate] = []

    def lookup(rows: pd.DataFrame) -> pd.Series:
        analytes = match_rows(db, rows, chiral=comparison.chiral)["analyte_id"]
        known = candidates.among(db, comparison, analytes.dropna().unique())
        if len({each.temperature_c for each in known}) > 1:
            raise InputError(
                "The library has these anchors at several temperatures. Give their RIs in the anchors' file."
            )
        used.extend(each for each in known if not each.disputed)
        findings.extend(_not_used(each) for each in known if each.disputed)
        return analytes.map({each.analyte_id: each.ri for each in used}).astype(float)

    report = calculate(request, lookup)
    if whose := "; ".join(f"{each.name} {each.ri:g} ({each.basis})" for each in used if each.basis):
        findings.append(Finding("info", "anchors_looked_up", f"From the library: {whose}."))
    report.findings += findings + settings.staleness(db)
    return report


def _not_used(side: Candidate) -> Finding:
    message = f"{side.name} is disputed. If {side.ri:g} ({side.basis}) is right, give that RI in the anchors' file."
    return Finding("warning", "disputed", message)
