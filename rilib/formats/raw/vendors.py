"""Containers that rilib knows and does not read, each refused with the way to export it."""

import re
from pathlib import Path

from rilib.formats.raw.container import EXPORT, no_spectra
from rilib.model.errors import InputError

_MSCONVERT = "ProteoWizard's msconvert writes mzML from it"
_OLE = rb"\xd0\xcf\x11\xe0"  # which old Excel workbooks are, too
# How it begins, the endings that it must have (if the beginning does not tell), what it is, and the way.
_FILES = (
    (rb"\x01\xa1F\0i\0n\0n\0", (), "a Thermo RAW file", f"Xcalibur's File Converter writes ANDI, and {_MSCONVERT}"),
    (_OLE, (".qgd",), "a Shimadzu GCMSsolution file", "Postrun Analysis exports AIA (ANDI) files"),
    (rb"\x89HDF|CDF\x05", (), "an HDF5 or netCDF-4 file", "choose the classic netCDF format"),
    (rb"(?s)\s*<.*<(mzXML|mzData)\b", (), "an mzXML or mzData file", "OpenChrom and msconvert write mzML"),
    (rb"\x1f\x8b", (".mzml.gz", ".cdf.gz"), "a compressed run", "or unpack this one"),
    (rb"(?s).*\0", (".peg", ".smp"), "a LECO ChromaTOF file", "ChromaTOF exports ANDI MS"),
    (rb"(?s).*\0", (".sms", ".xms"), "a Varian or Bruker file", "OpenChrom converts it"),
    (rb"(?s).*\0", (".raw", ".wiff", ".qgd"), "an instrument's own file", "its software or OpenChrom does that"),
)
_TRACES = ((rb"(\x018|\x02(30|81)|\x03(130|179|181))\0", ()), (_OLE, (".gcd",)))  # Agilent's .ch, and Shimadzu's


def refuse_file(path: Path, head: bytes) -> None:
    def is_one(start: bytes, endings: tuple[str, ...]) -> bool:
        return path.name.lower().endswith(endings or "") and bool(re.match(start, head))

    for start, endings, what, way in _FILES:
        if is_one(start, endings):
            raise _unread(path, what, way)
    if any(is_one(*each) for each in _TRACES):
        raise no_spectra(path.name)


def refuse_folder(folder: Path, names: list[str]) -> None:
    """For one without a data.ms. `names` are those within it, in lower case."""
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
