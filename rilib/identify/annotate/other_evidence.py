"""What a peak has besides its RI: a vendor's hits, a spectrum, an accurate mass, a second-dimension time."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry import spectra
from rilib.chemistry.names.placeholders import is_identity
from rilib.chemistry.names.reading import read_name
from rilib.chemistry.structures.ions import mass_errors
from rilib.model.errors import Finding, InputError
from rilib.model.records import Method
from rilib.stats.groups import Bools
from rilib.store import named
from rilib.store.candidates import Shelf
from rilib.store.db import Db

RT2_LIMIT_S = 0.1

_MOST_SPECTRA = 10  # of an analyte: its latest
_SPECTRA = """
SELECT m.analyte_id, s.peaks FROM spectrum s JOIN measurement m ON m.id = s.measurement_id
WHERE m.analyte_id IN :ids AND m.status = 'used' ORDER BY m.id DESC
"""
_SECOND_TIMES = """
SELECT m.method_id, me.name AS method, m.source_id, m.analyte_id, m.rt2_s
FROM measurement m JOIN method me ON me.id = m.method_id JOIN phase p ON p.id = m.phase_id
WHERE m.rt2_s IS NOT NULL AND m.status = 'used' AND p.family = :family
"""


@dataclass(frozen=True)
class Clues:
    """`peaks` has a row per peak, and those of `spectrum`, `mz` and `rt2_s` that are of use."""

    db: Db
    peaks: pd.DataFrame
    second_times: pd.Series  # by analyte_id
    ppm: float

    @property
    def present(self) -> Bools:
        """Which peaks have any."""
        return np.asarray(self.peaks.notna().any(axis="columns"), bool)

    def compare(self, pairs: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
        """For rows of `peak` and `place`: `cosine ppm ion rt2_delta_s`, and how many `agree` and `disagree`.

        `ppm_off` and `rt2_delta_s_off` say which disagree.
        """
        found = pd.DataFrame({"agree": 0, "disagree": 0}, index=pairs.index)
        if self.peaks.columns.empty:
            return found
        peaks = self.peaks.iloc[pairs["peak"]].set_axis(pairs.index)
        analytes = known[["analyte_id", "exact_mass", "derivative"]].iloc[pairs["place"]].set_axis(pairs.index)
        if "spectrum" in peaks:
            found["cosine"] = _cosines(self.db, peaks["spectrum"], analytes["analyte_id"])
        if "mz" in peaks:
            found = found.join(mass_errors(peaks["mz"], analytes["exact_mass"], analytes["derivative"], self.ppm))
        if "rt2_s" in peaks:
            found["rt2_delta_s"] = peaks["rt2_s"] - analytes["analyte_id"].map(self.second_times).astype(float)
        for name, limit in (("ppm", self.ppm), ("rt2_delta_s", RT2_LIMIT_S)):
            if name in found:
                found[f"{name}_off"] = off = found[name].abs() > limit + 1e-9
                found["agree"] += found[name].notna() & ~off
                found["disagree"] += off
        return found


def hits_of(rows: pd.DataFrame) -> pd.DataFrame:
    """`peak place hit match matched_by line` of the rows that name a compound; of repeats on a peak, the best."""
    names = rows["name"].dropna().unique()
    real = rows["name"].isin([name for name in names if is_identity(read_name(name).text)])
    hits = rows[real | rows["matched_by"].notna()].rename(columns={"peak_number": "peak", "name": "hit"})
    hits["hit"] = hits["hit"].fillna(hits["cas"]).fillna(hits["inchikey"]).fillna(hits["inchi"]).fillna(hits["smiles"])
    hits = hits.sort_values("match", ascending=False, kind="stable")
    again = hits.duplicated(["peak", "place"]) & (hits["place"] >= 0)
    return hits.loc[~again, ["peak", "place", "hit", "match", "matched_by", "line"]]


def clues_of(
    db: Db, shelf: Shelf, peaks: pd.DataFrame, method: str | None, ppm: float, findings: list[Finding]
) -> Clues:
    """Says what the peaks have that cannot be used, and why."""
    usable = peaks[["spectrum", "mz", "rt2_s"]].dropna(axis="columns", how="all")
    second_times = _second_times(db, shelf, method) if method or "rt2_s" in usable else pd.Series(dtype=float)
    unused = {}
    if "spectrum" in usable and not db.value("SELECT 1 FROM spectrum LIMIT 1"):
        unused["spectrum"] = "The peaks' spectra were not used: the library has none to compare them with."
    if "mz" in usable and (usable["mz"].dropna().round(2) == usable["mz"].dropna()).all():
        unused["mz"] = "The m/z values were not used: with two decimals or fewer, they are no accurate masses."
    if "rt2_s" in usable and second_times.empty:
        why = (
            f'the library has none for "{method}"' if method else "they hold for one method only; name it with --method"
        )
        unused["rt2_s"] = f"Second-dimension times were not used: {why}."
    findings += [Finding("info", f"{name}_unused", message) for name, message in unused.items()]
    if method and "rt2_s" not in usable:
        message = (
            "--method was not used: it chooses second-dimension times, and the peaks have none. "
            "For a lab's own values, give --source."
        )
        findings.append(Finding("warning", "unused_option", message))
    return Clues(db, usable.drop(columns=list(unused)), second_times, ppm)


def doubts(table: pd.DataFrame, clues: Clues) -> list[Finding]:
    """A column of base peaks, taken for molecular ions, would reject every candidate."""
    tested = table[table["ppm"].notna()].groupby("peak_number")["ppm_off"].all() if "ppm" in table else pd.Series()
    if len(tested) < 4 or tested.mean() <= 0.75:
        return []
    message = (
        f"On {tested.sum():,} of {len(tested):,} peaks, no candidate's molecular ion lies within {clues.ppm:g} ppm. "
        "Check that the m/z column holds molecular ions, or raise --ppm."
    )
    return [Finding("warning", "masses_disagree", message)]


def _second_times(db: Db, shelf: Shelf, method: str | None) -> pd.Series:
    """Each analyte's median under the method; with none named, under the source's only two-dimensional one."""
    method_id = named.find(db, Method, method).id if method else None
    if not method_id and not shelf.source_id:
        return pd.Series(dtype=float)
    times = db.frame(_SECOND_TIMES, family=shelf.phase.family)
    times = times[times["method_id"] == method_id] if method else times[times["source_id"] == shelf.source_id]
    if times["method_id"].nunique() > 1:
        methods = "; ".join(sorted(times["method"].unique()))
        raise InputError(f"Second-dimension times hold for one method only. Choose with --method: {methods}.")
    return times.groupby("analyte_id")["rt2_s"].median().astype(float)


def _cosines(db: Db, seen: pd.Series, analytes: pd.Series) -> pd.Series:
    """The best match with any of the analyte's stored spectra."""
    progress.step("Comparing spectra")
    asked = seen.notna() & analytes.notna()
    stored: dict[int, list[spectra.Spectrum]] = defaultdict(list)
    for analyte, text in db.execute(_SPECTRA, ids=analytes[asked].unique()):
        if len(stored[analyte]) < _MOST_SPECTRA and len((spectrum := spectra.weighted(text))[0]):
            stored[analyte].append(spectrum)
    asked &= analytes.isin([analyte for analyte, found in stored.items() if found])
    observed = {text: spectra.weighted(text) for text in seen[asked].unique()}
    best = [
        max(spectra.cosine(observed[text], each) for each in stored[analyte])
        for text, analyte in zip(seen[asked], analytes[asked], strict=True)
    ]
    return pd.Series(best, index=seen.index[asked], dtype=float).round()
