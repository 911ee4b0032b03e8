"""Agilent's data.ms, from ChemStation or from MassHunter's GC-MS acquisition. Numbers are big-endian."""

import re
import struct

import numpy as np
import pandas as pd

from rilib.formats.cells.dates import iso_dates, lab_time
from rilib.formats.raw.container import Content, Damaged, checked_scans, require_gc_masses

FORMAT = "agilent-ms"
# Places in the header. A pointer counts 16-bit words from 1.
_DATE, _DIRECTORY_POINTER, _SCANS_POINTER, _COUNT, _GC_COUNT, _HEADER_END = 0xB2, 0x104, 0x10A, 0x116, 0x142, 0x144
_SCAN = struct.Struct(">HI6xH4x")  # its length in words, its time in ms, its count of ions; then the ions
_ION_BYTES, _DIRECTORY_ENTRY_BYTES = 4, 12


def recognises(head: bytes) -> bool:
    return head.startswith(b"\x012\0\0")


def read(content: bytes, file: str) -> Content:
    if len(content) < _HEADER_END:
        raise Damaged("it ends within its header")
    if not _number(content, ">H", _SCANS_POINTER):
        raise Damaged("its header was never completed")
    count, directory = _count(content), 2 * _number(content, ">I", _DIRECTORY_POINTER) - 2
    at, view = 2 * _number(content, ">H", _SCANS_POINTER) - 2, memoryview(content)
    times, counts, ions = [], [], bytearray()
    for number in range(1, count + 1):
        if at == directory:  # the header of a run that was stopped early may count more scans
            break
        if not _HEADER_END <= at <= len(content) - _SCAN.size:
            raise Damaged(f"it ends before scan {number:,} of {count:,}")
        words, ms, size = _SCAN.unpack_from(content, at)
        end = at + _SCAN.size + _ION_BYTES * size
        if not end <= at + 2 * words <= len(content):
            raise Damaged(f"scan {number:,} of {count:,} is incomplete")
        times.append(ms)
        counts.append(size)
        ions += view[at + _SCAN.size : end]
        at += 2 * words
    _require_whole(content, at, directory, times)

    pairs = np.frombuffer(ions, ">u2")
    twentieths, packed = pairs[::2].astype(np.uint16), pairs[1::2].astype(np.uint16)
    require_gc_masses(0, twentieths.max(initial=0) / 20, file)
    masses = (twentieths + 6) // 20  # ⌊m/z + 0.3⌋, in whole numbers
    intensities = (packed & 0x3FFF).astype(np.float32)
    intensities *= np.uint16(1) << 3 * (packed >> 14)  # 8 to the power of the top two bits
    return Content(checked_scans(np.array(times) / 60_000, counts, masses, intensities, file), _date(content, file))


def _number(content: bytes, layout: str, at: int) -> int:
    return int(struct.unpack_from(layout, content, at)[0])


def _count(content: bytes) -> int:
    """Read the count of scans. GC-MS files have it in 16 bits, which a fast run overflows, and most in 32 bits too."""
    short, long = _number(content, "<H", _GC_COUNT), _number(content, ">I", _COUNT)
    return short if not long or (content[5:7] == b"GC" and short not in (0, long & 0xFFFF)) else long


def _require_whole(content: bytes, end: int, directory: int, times: list[int]) -> None:
    """Refuse a file that ends within the directory after its scans, or whose scans are too many or out of order."""
    if times != sorted(times):
        raise Damaged("its scans' times do not rise")
    if directory == end and len(content) < end + _DIRECTORY_ENTRY_BYTES * len(times):
        raise Damaged("it ends within the directory of its scans")
    if directory != end and _HEADER_END <= end <= len(content) - _SCAN.size:
        words, ms, size = _SCAN.unpack_from(content, end)
        if 0 <= 2 * words - _SCAN.size - _ION_BYTES * size <= 10 and ms > max(times, default=0):
            raise Damaged("it has more scans than its header says, as when a run was not finished")


def _date(content: bytes, file: str) -> str | None:
    """Read the run's date, such as `17 Mar 20   4:46 pm -0700`, which follows a byte that gives its length."""
    text = content[_DATE + 1 : _DATE + 1 + content[_DATE]].decode("latin-1")
    [date] = iso_dates(pd.Series([re.sub(r" [+-]\d*\s*$", "", text)], dtype="str"), None, file)[0]
    return lab_time(date)[0] if isinstance(date, str) else None
