"""Whether a spectrum from a raw run can be that of the compound that it is named as."""

import math
import re

import numpy as np

from rilib.chemistry import spectra
from rilib.chemistry.structures.ions import added_mass
from rilib.importing.screening import IncomingFile
from rilib.model.doubts import doubt
from rilib.model.errors import Finding
from rilib.store import measurements as stored_spectra
from rilib.store.db import Db
from rilib.store.measurements import NamedSpectrum

UNLIKE = 700  # of 1000; two instruments' spectra of one compound seldom match less
_ISOTOPES = 4  # m/z above the molecular ion that 13C, 30Si and 34S reach; each Cl or Br adds two
_TELLING = 0.02  # of the base peak: a smaller ion may be the background's


def spectrum_findings(db: Db, incoming: IncomingFile) -> list[Finding]:
    """For a file that has just been stored. A spectrum need not have its molecular ion."""
    if "raw_file" not in incoming.rows or incoming.import_id is None:
        return []
    rows = incoming.rows[incoming.rows["raw_file"].notna()].set_index("measurement_id")
    typed = dict(zip(rows.index, rows[["name", "rt_min", "line"]].itertuples(index=False), strict=True))
    new = stored_spectra.spectra_with_formulas(db, list(typed))
    known = stored_spectra.best_spectra(db, {each.analyte_id for each in new}, but_import=incoming.import_id)
    findings: list[Finding] = []
    for each in new:
        (name, rt_min, line), best = typed[each.measurement_id], known.get(each.analyte_id)
        doubts = {"heavy_ions": _too_heavy(each), "unlike_library": best and _unlike(each, best)}
        what = f"{name} at {rt_min:.6g} min "
        findings += [
            doubt(code, what + text, file=incoming.reading.file, line=line) for code, text in doubts.items() if text
        ]
    return findings


def _too_heavy(spectrum: NamedSpectrum) -> str | None:
    mass = (spectrum.exact_mass or math.nan) + added_mass(spectrum.derivative or "")
    halogens = sum(int(count or 1) for count in re.findall(r"(?:Cl|Br)(\d*)", spectrum.formula or ""))
    mz, intensity = np.array(spectrum.peaks.replace(":", " ").split(), float).reshape(-1, 2).T
    heavy = (mz > mass + _ISOTOPES + 2 * halogens) & (intensity >= _TELLING * intensity.max())
    if not heavy.any():
        return None
    return (
        f"has ions too heavy for it, such as m/z {mz[heavy][intensity[heavy].argmax()]:.0f}: its molecule weighs "
        f"{mass:.0f}. Check the name and the time, and that any derivative is named."
    )


def _unlike(spectrum: NamedSpectrum, best: stored_spectra.BestSpectrum) -> str | None:
    match = spectra.cosine(spectra.weighted(spectrum.peaks), spectra.weighted(best.peaks))
    if not match < UNLIKE:
        return None
    return (
        f"has a spectrum unlike the library's for this compound (match {match:.0f} of 1000, with value "
        f"{best.measurement_id}). One of the two is another compound, or mixed: check the name and the time."
    )
