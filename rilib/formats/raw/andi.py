"""ANDI-MS (AIA) netCDF, which nearly every instrument's software exports."""

import io
import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rilib.formats.raw.container import Content, Damaged, checked_masses, checked_scans, moment, no_spectra

FORMAT = "andi-netcdf"
_NEEDED = ("scan_acquisition_time", "point_count", "mass_values", "intensity_values")


def recognises(head: bytes) -> bool:
    return head.startswith((b"CDF\x01", b"CDF\x02"))


class _ReadOnce(io.BytesIO):
    """A stream that gives out little more than the file holds, whatever sizes and places its header claims."""

    def __init__(self, content: bytes) -> None:
        super().__init__(content)
        self._left = 2 * len(content)

    def read(self, size: int | None = -1, /) -> bytes:
        part = super().read(size)
        self._left -= max(len(part), 1)
        if self._left < 0:
            raise ValueError("its variables overlap")
        return part


def read(content: bytes, file: str) -> Content:
    from scipy.io import netcdf_file

    try:
        with warnings.catch_warnings(action="ignore"), netcdf_file(_ReadOnce(content), mmap=False) as cdf:
            variables: dict[str, Any] = dict(cdf.variables)
            stamp = getattr(cdf, "experiment_date_time_stamp", b"")
    except Exception as error:  # SciPy does not check a header, and fails on a bad one in any way
        raise Damaged("its netCDF header does not fit its content") from error
    if "ordinate_values" in variables and "mass_values" not in variables:
        raise no_spectra(file)
    if missing := [name for name in _NEEDED if name not in variables]:
        raise Damaged(f"it is netCDF, but lacks ANDI-MS's {missing[0]}")
    times, counts, mz, intensities = (_values(variables[name], name) for name in _NEEDED)
    if counts.dtype.kind != "i":
        raise Damaged("its point_count is not in whole numbers")
    starts = counts.cumsum(dtype=np.int64) - counts
    if "scan_index" in variables:
        stated = _values(variables["scan_index"], "scan_index")
        if len(stated) != len(starts) or ((stated != starts) & (counts > 0)).any():
            raise Damaged("its scan_index does not fit its point_count")
    used = slice(0, int(counts.sum(dtype=np.int64)))  # some programs leave room for more
    in_minutes = str(getattr(variables[_NEEDED[0]], "units", "")).lower().startswith("b'min")
    minutes = times.astype(float) / (1 if in_minutes else 60)
    return Content(checked_scans(minutes, counts, checked_masses(mz[used]), intensities[used], file), _date(stamp))


def _values(variable: Any, name: str) -> NDArray[Any]:
    """Read a variable's numbers as stored × scale_factor + add_offset."""
    stored, scale, offset = variable.data, getattr(variable, "scale_factor", 1), getattr(variable, "add_offset", 0)
    numbers = isinstance(stored, np.ndarray) and stored.ndim == 1 and stored.dtype.kind in "if"
    if not numbers or not all(isinstance(each, int | np.number) for each in (scale, offset)):
        raise Damaged(f"its {name} is not a list of numbers")
    values: NDArray[Any] = stored.astype(stored.dtype.newbyteorder("="))
    return values if scale in (0, 1) and offset == 0 else values * np.float32(scale or 1) + np.float32(offset)


def _date(stamp: object) -> str | None:
    """Read the run's date from a stamp such as 20070923040800+0200."""
    found = re.match(rb"(\d{4})" + 5 * rb"\D?(\d\d)", stamp) if isinstance(stamp, bytes) else None
    return moment(*map(int, found.groups())) if found else None
