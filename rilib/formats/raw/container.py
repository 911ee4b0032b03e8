"""Check the scans that a reader of raw runs has found, and refuse the vendors' formats that rilib does not read.

Each refusal says how to export the run in a format that rilib does read.
"""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rilib.model.errors import InputError
from rilib.model.wording import counted
from rilib.signal.acquisition import selected_between
from rilib.signal.scans import HIGHEST_MASS, Masses, Scans, nominal

MOST_SCANS = 1_000_000
MOST_IONS = 100_000_000  # in all the scans together
EXPORT = "Export the GC-MS run as ANDI netCDF (also called AIA, .cdf) or mzML"
SELECTED_IONS = "only selected ions (SIM), which make no spectrum"
SOFT_IONISATION = "scans from chemical or field ionisation, and rilib uses only electron-ionisation spectra"
_FEWEST_SCANS = 5
_LONGEST_MIN = 10_000
_HIGHEST_INTENSITY = 1e30
_IMPOSSIBLE_MASS = 1e6

_MSCONVERT = "ProteoWizard's msconvert writes mzML from it"
_OLE = rb"\xd0\xcf\x11\xe0"  # which old Excel workbooks are, too
# How it begins, the endings that it must have (if the beginning does not tell), what it is, and the way.
_FILES = (
    (rb"\x01\xa1F\0i\0n\0n\0", (), "a Thermo RAW file", f"Xcalibur's File Converter writes ANDI, and {_MSCONVERT}"),
    (_OLE, (".qgd",), "a Shimadzu GCMSsolution file", "Postrun Analysis exports AIA (ANDI) files"),
    (rb"\x89HDF|CDF\x05", (), "an HDF5 or netCDF-4 file", "choose the classic netCDF format"),
    (rb"(?s)\s*<.*<(mzXML|mzData)\b", (), "an mzXML or mzData file", "OpenChrom and msconvert write mzML"),
    (rb"\x1f\x8b", (".mzml.gz", ".cdf.gz"), "a compressed run", "or unpack this one"),
    (rb"PK", (".dx",), "an Agilent OpenLab CDS file", "OpenLab exports AIA files"),
    (rb"(?s).*\0", (".peg", ".smp"), "a LECO ChromaTOF file", "ChromaTOF exports ANDI MS"),
    (rb"(?s).*\0", (".sms", ".xms"), "a Varian or Bruker file", "OpenChrom converts it"),
    (rb"(?s).*\0", (".raw", ".wiff", ".qgd"), "an instrument's own file", "its software or OpenChrom does that"),
)
_TRACES = ((rb"(\x018|\x02(30|81)|\x03(130|179|181))\0", ()), (_OLE, (".gcd",)))  # Agilent's .ch, and Shimadzu's


class Content(NamedTuple):
    scans: Scans
    acquired_at: str | None  # by the lab's clock
    stamped_in_utc: bool = False  # so that the lab's clock was taken to be this computer's
    holds: str | None = None  # SELECTED_IONS or SOFT_IONISATION, if the file says so


class Damaged(Exception):
    """A file that is damaged or cut off. The message is a clause that says what is wrong."""


def no_spectra(file: str) -> InputError:
    message = (
        "It holds a trace without mass spectra, which cannot show what its peaks are. Integrate it in the "
        f"instrument's software and give the peak table. If the run has spectra: {EXPORT}, with its scans."
    )
    return InputError(message, code="no_spectra", file=file)


def no_run(what: str, file: str) -> InputError:
    """Refuse a sound file that holds something else than the full scans of a GC-MS run."""
    return InputError(f"It holds {what}. {EXPORT}, with all its full scans.", code="no_spectra", file=file)


def require_within(scans: int, ions: int, file: str) -> None:
    for amount, limit, what in ((scans, MOST_SCANS, "scans"), (ions, MOST_IONS, "ions")):
        if amount > limit:
            message = (
                f"It has more than {limit:,} {what}, the limit. Export it centroided, or a part of its time range."
            )
            raise InputError(message, code="too_large", file=file)


def checked_masses(mz: NDArray[Any], file: str) -> Masses:
    if len(mz):
        require_gc_masses(mz.min(), mz.max(), file)
    return nominal(mz)


def require_gc_masses(lowest: float, highest: float, file: str) -> None:
    if not 0 <= lowest <= highest < _IMPOSSIBLE_MASS:
        raise Damaged("it has impossible masses")
    if highest > HIGHEST_MASS:
        raise no_run(f"ions of up to m/z {highest:,.0f}, and no GC-MS scans beyond {HIGHEST_MASS:,}", file)


def checked_scans(times: ArrayLike, counts: ArrayLike, masses: Masses, intensities: NDArray[Any], file: str) -> Scans:
    """Make Scans from `times` in minutes and each scan's count of ions, or refuse.

    They are sorted by time, selected-ion scans between full scans are left out, and negative intensities become 0.
    """
    minutes, sizes = np.asarray(times, float), np.asarray(counts, np.int64)
    require_within(len(minutes), len(masses), file)
    if len(minutes) != len(sizes) or (sizes < 0).any() or not sizes.sum() == len(masses) == len(intensities):
        raise Damaged("its scans do not add up to its ions")
    if not len(masses):
        raise no_spectra(file)
    if len(minutes) < _FEWEST_SCANS:
        raise no_run(f"only {counted(len(minutes), 'scan')}, and so is no chromatogram", file)
    lowest, highest = float(intensities.min()), float(intensities.max())
    if not (np.abs(minutes).max() < _LONGEST_MIN and -_HIGHEST_INTENSITY < lowest <= highest < _HIGHEST_INTENSITY):
        raise Damaged("it has impossible times or intensities")
    intensities = (intensities.clip(0) if lowest < 0 else intensities).astype(np.float32, copy=False)
    scans = Scans(minutes, np.append(0, sizes.cumsum()), masses, intensities)
    if (np.diff(minutes) < 0).any():
        scans = scans.only(np.argsort(minutes, kind="stable"))
    if (selected := selected_between(scans)).any():
        scans = scans.only(np.flatnonzero(~selected))
    if 2 * np.count_nonzero(np.diff(scans.times)) < len(scans.times):
        raise no_run("spectra of which most have no time of their own, and so is no chromatogram", file)
    return scans


def refuse_file(path: Path, head: bytes) -> None:
    def is_one(start: bytes, endings: tuple[str, ...]) -> bool:
        return path.name.lower().endswith(endings or "") and bool(re.match(start, head))

    for start, endings, what, way in _FILES:
        if is_one(start, endings):
            raise _unread(path, what, way)
    if any(is_one(*each) for each in _TRACES):
        raise no_spectra(path.name)


def refuse_folder(folder: Path, names: list[str]) -> None:
    """Refuse a vendor's folder that has no .ms file. `names` are those of its files, in lower case."""
    if "acqdata" in names:
        raise _unread(folder, "a MassHunter run without a data.ms", _MSCONVERT)
    if "_func001.dat" in names:
        raise _unread(folder, "a Waters run", f"MassLynx's Databridge writes netCDF, and {_MSCONVERT}")
    if any(name.endswith(".ch") for name in names):
        raise no_spectra(folder.name)


def _unread(path: Path, what: str, way: str) -> InputError:
    return InputError(
        f"This is {what}, which rilib does not read. {EXPORT}: {way}.", code="vendor_format", file=path.name
    )
