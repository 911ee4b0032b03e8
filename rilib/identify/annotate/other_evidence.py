"""What a peak has besides its RI and its hits: a spectrum, an accurate mass, a second-dimension time."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np
import pandas as pd

from rilib import progress
from rilib.chemistry import spectra
from rilib.chemistry.structures.ions import mass_errors
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.record_types import Method
from rilib.model.requests import NamingRequest
from rilib.stats.groups import Bools
from rilib.stats.plausibility import EDGE
from rilib.store import measurements, records, values_in_use
from rilib.store.comparison import Comparison
from rilib.store.db import Db

_RT2_LIMIT_S = 0.1  # within this, two second-dimension times of one method agree
_MOST_SPECTRA = 10  # of an analyte: its latest
_SPECTRA_KEPT = 20_000  # of the library's, as read, for the next batch of runs
_FEWEST_MASSES = 4  # peaks; fewer say nothing about the m/z column as a whole
_MOST_DISAGREEING = 0.75  # of the peaks; beyond this share, the column is more suspect than the candidates

_Weighted = Callable[[str], spectra.Spectrum]


@dataclass(frozen=True)
class OtherEvidence:
    """The peaks' other evidence. `peaks` has those of the columns `spectrum`, `mz` and `rt2_s` that can be used."""

    db: Db
    peaks: pd.DataFrame
    second_times: pd.Series  # seconds, by analyte_id
    ppm: float
    weighted: _Weighted = field(default_factory=lambda: lru_cache(_SPECTRA_KEPT)(spectra.weighted))

    @property
    def present(self) -> Bools:
        """Which peaks have any other evidence."""
        return np.asarray(self.peaks.notna().any(axis="columns"), bool)

    def compare(self, pairs: pd.DataFrame, expected: pd.DataFrame) -> pd.DataFrame:
        """Compare pairs of `peak` and `candidate`, giving `cosine`, `ppm`, `ion` and `rt2_delta_s` where possible.

        `ppm_off` and `rt2_delta_s_off` say whether these are beyond their limits; `agree` and `disagree` count them.
        """
        found = pd.DataFrame({"agree": 0, "disagree": 0}, index=pairs.index)
        if self.peaks.columns.empty:
            return found
        peaks = self.peaks.iloc[pairs["peak"]].set_axis(pairs.index)
        analytes = expected[["analyte_id", "exact_mass", "derivative"]].iloc[pairs["candidate"]].set_axis(pairs.index)
        if "spectrum" in peaks:
            found["cosine"] = _cosines(self, peaks["spectrum"], analytes["analyte_id"])
        if "mz" in peaks:
            found = found.join(mass_errors(peaks["mz"], analytes["exact_mass"], analytes["derivative"], self.ppm))
        if "rt2_s" in peaks:
            found["rt2_delta_s"] = peaks["rt2_s"] - analytes["analyte_id"].map(self.second_times).astype(float)
        for name, limit in (("ppm", self.ppm), ("rt2_delta_s", _RT2_LIMIT_S)):
            if name in found:
                found[f"{name}_off"] = off = found[name].abs() > limit + EDGE
                found["agree"] += found[name].notna() & ~off
                found["disagree"] += off
        return found


def other_evidence(
    db: Db, comparison: Comparison, peaks: pd.DataFrame, request: NamingRequest
) -> tuple[OtherEvidence, list[Finding]]:
    """Gather the peaks' other evidence. The findings say what cannot be used, and why."""
    given, method = peaks[["spectrum", "mz", "rt2_s"]].dropna(axis="columns", how="all"), request.method
    second_times = _second_times(db, comparison, method) if method or "rt2_s" in given else pd.Series(dtype=float)
    unused = {}
    if "spectrum" in given and not measurements.any_spectra(db):
        unused["spectrum"] = "The peaks' spectra were not used: the library has none to compare them with."
    if "mz" in given and (given["mz"].dropna().round(2) == given["mz"].dropna()).all():
        unused["mz"] = "The m/z values were not used: with two decimals or fewer, they are no accurate masses."
    if "rt2_s" in given and second_times.empty:
        unnamed = "they hold for one method only; name it with " + parameter("method")
        why = f'the library has none for "{method}"' if method else unnamed
        unused["rt2_s"] = "Second-dimension times were not used: " + why + "."
    findings = [Finding("info", f"{name}_unused", message) for name, message in unused.items()]
    return OtherEvidence(db, given.drop(columns=list(unused)), second_times, request.ppm), findings


def masses_off(table: pd.DataFrame) -> pd.Series:
    """For each peak of a ranking whose mass was compared, whether it fits none of its candidates."""
    if "ppm" not in table:
        return pd.Series(dtype=bool)
    return table[table["ppm"].notna()].groupby("peak_number")["ppm_off"].all()


def masses_disagree(off: pd.Series, ppm: float) -> list[Finding]:
    """A doubt if most of `masses_off` are true, as they are for a column of base peaks."""
    all_off = off.dropna().astype(bool)
    if len(all_off) < _FEWEST_MASSES or all_off.mean() <= _MOST_DISAGREEING:
        return []
    message = f"On {all_off.sum():,} of {len(all_off):,} peaks, no candidate's molecular ion lies within {ppm:g} ppm."
    message += " So their candidates would be rejected. The column may hold base peaks, or the limit be too strict."
    return [doubt("masses_disagree", message, Choice.of("Leave the masses aside", column="mz=none"))]


def _second_times(db: Db, comparison: Comparison, method: str | None) -> pd.Series:
    """Each analyte's median second-dimension time under the method, or else under the source's only such method."""
    if method:
        column, wanted = "method_id", records.find_by_name(db, Method, method).id
    elif comparison.source_id:
        column, wanted = "source_id", comparison.source_id
    else:
        return pd.Series(dtype=float)
    times = values_in_use.second_dimension_times(db, comparison.phase_family)
    times = times[times[column] == wanted]
    if times["method_id"].nunique() > 1:
        methods = "; ".join(sorted(times["method"].unique()))
        remedy = advice(" Choose with ", parameter("method"), f": {methods}.")
        raise InputError("Second-dimension times hold for one method only." + remedy)
    return times.groupby("analyte_id")["rt2_s"].median().astype(float)


def _cosines(other: OtherEvidence, observed: pd.Series, analytes: pd.Series) -> pd.Series:
    """Row for row, the best match of the observed spectrum with any of the analyte's stored ones."""
    progress.step("Comparing spectra")
    comparable = observed.notna() & analytes.notna()
    stored = _stored_spectra(other.db, analytes[comparable], other.weighted)
    comparable &= analytes.isin(list(stored))
    weighted = {text: spectra.weighted(text) for text in observed[comparable].unique()}
    best = [
        max(spectra.cosine(weighted[text], spectrum) for spectrum in stored[analyte])
        for text, analyte in zip(observed[comparable], analytes[comparable], strict=True)
    ]
    return pd.Series(best, index=observed.index[comparable], dtype=float).round()


def _stored_spectra(db: Db, analytes: pd.Series, weighted: _Weighted) -> dict[int, list[spectra.Spectrum]]:
    """The latest spectra of each analyte that has any. A spectrum without ions does not count."""
    stored: dict[int, list[spectra.Spectrum]] = defaultdict(list)
    for analyte, text in measurements.spectra_of_analytes(db, analytes.unique()):
        if len(stored.get(analyte, ())) < _MOST_SPECTRA:
            masses, weights = weighted(text)
            if len(masses):
                stored[analyte].append((masses, weights))
    return stored
