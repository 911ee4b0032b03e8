"""ANDI-MS (AIA) netCDF, which nearly every instrument's software exports."""

import io
import re
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rilib.formats.cells.dates import lab_time
from rilib.formats.raw import container
from rilib.formats.raw.container import Content, Damaged
from rilib.signal.acquisition import profile_tops
from rilib.signal.scans import places_of

FORMAT = "andi-netcdf"
_TIMES, _MASSES, _INTENSITIES = "scan_acquisition_time", "mass_values", "intensity_values"
_STARTS, _COUNTS, _FLAGS = "scan_index", "point_count", "flag_count"
_TEXTS = ("experiment_date_time_stamp", "experiment_type", "test_scan_function", "test_ionization_mode")
Counts = NDArray[np.int64]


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
            stamp, experiment, function, ionisation = (_text(cdf, name) for name in _TEXTS)
    except Exception as error:  # SciPy does not check a header, and fails on a bad one in any way
        raise Damaged("its netCDF header does not fit its content") from error
    if "ordinate_values" in variables and _MASSES not in variables:
        raise container.no_spectra(file)
    if "library" in experiment:
        raise container.no_run("a library of spectra in ANDI's form, without times", file)
    needed = (_MASSES, _INTENSITIES, _TIMES, _COUNTS if _COUNTS in variables else _STARTS)
    if missing := [name for name in needed if name not in variables]:
        raise container.no_run(f"netCDF data without the {missing[0]} of an ANDI-MS run", file)
    times, mz, intensities = (_values(variables[name], name) for name in (_TIMES, _MASSES, _INTENSITIES))
    recorded, starts, counts = _layout(variables, len(times), min(len(mz), len(intensities)))
    is_packed = (starts == counts.cumsum() - counts)[counts > 0].all()
    ions = slice(0, int(counts.sum())) if is_packed else places_of(starts, counts)
    mz, intensities = mz[ions], intensities[ions]
    if "continuum" in experiment:
        intensities = profile_tops(mz, intensities)
    minutes = times[recorded].astype(float) / (1 if _text(variables[_TIMES], "units").startswith("min") else 60)
    scans = container.checked_scans(minutes, counts, container.checked_masses(mz, file), intensities, file)
    soft = container.SOFT_IONISATION if re.search("(chemical|field) ioni", ionisation) else None
    return Content(scans, _date(stamp), holds=container.SELECTED_IONS if "selected ion" in function else soft)


def _layout(variables: dict[str, Any], scans: int, room: int) -> tuple[NDArray[np.bool_], Counts, Counts]:
    """Find which scans were recorded, and for each of those where its ions start and how many it has.

    After its ions a scan has its flags, if any. Either its start or its count will do, and a missing scan starts at -1.
    """
    stated = {name: _values(variables[name], name) for name in (_STARTS, _COUNTS, _FLAGS) if name in variables}
    if any(len(values) != scans or (values % 1).any() for values in stated.values()):
        raise Damaged("its scans' starts and counts are not a whole number for each scan")
    whole = {name: values.astype(np.int64) for name, values in stated.items()}
    recorded = whole.get(_STARTS, np.zeros(scans)) >= 0
    whole = {name: values[recorded] for name, values in whole.items()}
    flags = whole[_FLAGS].clip(0) if _FLAGS in whole else 0
    counts = whole[_COUNTS] if _COUNTS in whole else np.diff(whole[_STARTS], append=room) - flags
    starts = whole[_STARTS] if _STARTS in whole else (counts + flags).cumsum() - counts - flags
    first, end = starts[counts > 0], (starts + counts)[counts > 0]
    if (counts < 0).any() or (counts > room).any() or (end > np.append(first[1:], room)).any():
        raise Damaged("its scans overlap, or have more ions than it holds")
    return recorded, starts, counts


def _text(owner: object, attribute: str) -> str:
    value = getattr(owner, attribute, None)
    return value.decode("latin-1").strip().lower() if isinstance(value, bytes) else ""


def _values(variable: Any, name: str) -> NDArray[Any]:
    """Read a variable's numbers as stored × scale_factor + add_offset."""
    stored, scale, offset = variable.data, getattr(variable, "scale_factor", 1), getattr(variable, "add_offset", 0)
    numbers = isinstance(stored, np.ndarray) and stored.ndim == 1 and stored.dtype.kind in "if"
    if not numbers or not all(isinstance(each, int | np.number) for each in (scale, offset)):
        raise Damaged(f"its {name} is not a list of numbers")
    values: NDArray[Any] = stored.astype(stored.dtype.newbyteorder("="))
    return values if scale in (0, 1) and offset == 0 else values * np.float32(scale or 1) + np.float32(offset)


def _date(stamp: str) -> str | None:
    """Read the run's date from a stamp such as 20070923040800+0200. It is the lab's time, whatever the offset says."""
    found = re.match(r"(\d{4})" + 5 * r"\D?(\d\d)", stamp)
    return lab_time("{}-{}-{}T{}:{}:{}".format(*found.groups()))[0] if found else None
