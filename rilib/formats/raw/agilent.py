"""Agilent's data.ms, from ChemStation or from MassHunter's GC-MS acquisition. Numbers are big-endian."""

import re
import struct

import numpy as np

from rilib.formats.raw.container import Content, Damaged, checked_scans, moment
from rilib.signal.scans import HIGHEST_MASS

FORMAT = "agilent-ms"
# Places in the header. A pointer counts 16-bit words from 1.
_DATE, _DIRECTORY_POINTER, _SCANS_POINTER, _COUNT, _GC_COUNT, _HEADER_END = 0xB2, 0x104, 0x10A, 0x116, 0x142, 0x144
_SCAN = struct.Struct(">HI6xH4x")  # its length in words, its time in ms, its count of ions; then the ions
_ION_BYTES, _DIRECTORY_ENTRY_BYTES = 4, 12
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MOMENT = re.compile(r"(\d\d?)[ -]([a-z]{3})[ -](\d{4}|\d\d),? +(\d\d?):(\d\d)(?::(\d\d))? *([ap]m)?")


def recognises(head: bytes) -> bool:
    return head.startswith(b"\x012\0\0") and b"MS" in head[4:24]


def read(content: bytes, file: str) -> Content:
    if len(content) < _HEADER_END:
        raise Damaged("it ends within its header")
    count = _number(content, "<H", _GC_COUNT) if content[5:7] == b"GC" else 0
    count = count or _number(content, ">I", _COUNT)
    at, view = 2 * _number(content, ">H", _SCANS_POINTER) - 2, memoryview(content)
    times, counts, ions = [], [], bytearray()
    for number in range(1, count + 1):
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
    _require_whole(content, at, times)

    pairs = np.frombuffer(ions, ">u2")
    twentieths, packed = pairs[::2].astype(np.uint16), pairs[1::2].astype(np.uint16)
    if twentieths.max(initial=0) > 20 * HIGHEST_MASS:
        raise Damaged(f"it has masses above m/z {HIGHEST_MASS}")
    masses = (twentieths + 6) // 20  # ⌊m/z + 0.3⌋, in whole numbers
    intensities = (packed & 0x3FFF).astype(np.float32)
    intensities *= np.uint16(1) << 3 * (packed >> 14)  # 8 to the power of the top two bits
    return Content(checked_scans(np.array(times) / 60_000, counts, masses, intensities, file), _date(content))


def _number(content: bytes, layout: str, at: int) -> int:
    return int(struct.unpack_from(layout, content, at)[0])


def _require_whole(content: bytes, end: int, times: list[int]) -> None:
    """Refuse a file that ends within the directory after its scans, or has more scans than its header says."""
    directory = 2 * _number(content, ">I", _DIRECTORY_POINTER) - 2
    if directory == end and len(content) < end + _DIRECTORY_ENTRY_BYTES * len(times):
        raise Damaged("it ends within the directory of its scans")
    if directory != end and _HEADER_END <= end <= len(content) - _SCAN.size:
        words, ms, size = _SCAN.unpack_from(content, end)
        if 0 <= 2 * words - _SCAN.size - _ION_BYTES * size <= 10 and ms > max(times, default=0):
            raise Damaged("it has more scans than its header says, as when a run was not finished")


def _date(content: bytes) -> str | None:
    """Read the run's date, such as `17 Mar 20   4:46 pm`, which follows a byte that gives its length."""
    found = _MOMENT.search(content[_DATE + 1 : _DATE + 1 + content[_DATE]].decode("latin-1").lower())
    if not found or found[2] not in _MONTHS:
        return None
    day, month, year, hour, minute, second, half = found.groups()
    century = 0 if len(year) == 4 else 1900 if int(year) >= 80 else 2000
    hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
    return moment(century + int(year), _MONTHS.index(month) + 1, int(day), hours, int(minute), int(second or 0))
