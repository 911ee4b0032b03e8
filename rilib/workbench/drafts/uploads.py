"""Keeping uploaded files and pasted cells.

Each lies in the workbench's folder as uploads/DIGEST/NAME, where DIGEST is that of its content. NAME is the user's own,
so that messages, runs and the history call the file what the user calls it.
"""

import hashlib
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from rilib.files import whole
from rilib.web.fields import Fields
from rilib.workbench.forms import SentFile

# A file with any other ending gets .dat added, so that a double click never runs it.
_HARMLESS = (
    *("csv", "tsv", "txt", "tab", "dat", "rpt", "xlsx", "xlsm", "xls", "ods"),
    *("msp", "msl", "mgf", "sdf", "cal", "elu", "jdx", "dx", "cdf", "mzml", "ms"),
)
_UNFIT = re.compile(r"[^\w .,()\[\]+&'=@#%°–-]|^[ .-]|^(?=(?:con|prn|aux|nul|com\d|lpt\d) *(?:\.|$))", re.IGNORECASE)
_LONGEST_STEM = 56


class Upload(NamedTuple):
    name: str  # as the browser gave it: only ever shown
    path: str  # under the workbench's folder


def receive_uploads(folder: Path, field: str, typed: Fields, files: Sequence[SentFile]) -> list[Upload]:
    """Keep the files sent in a field, and the cells that were pasted beside it."""
    found = [keep_upload(folder, each.name, each.content) for each in files if each.field == field]
    for text in typed.all(f"pasted_{field}"):
        content = text.replace("\r\n", "\n").encode()
        found.append(keep_upload(folder, _pasted_name(folder, field, content), content))
    return list(dict.fromkeys(found))


def keep_upload(folder: Path, name: str, content: bytes) -> Upload:
    path = f"uploads/{digest(content)}/{_fit_for_a_file(name)}"
    if not (folder / path).exists():
        with whole(folder / path) as scratch:
            scratch.write_bytes(content)
    return Upload(name[:200], path)


def kept_upload(folder: Path, path: str | None) -> Path | None:
    """Find the workbench's copy of an import's file, even if the folder has moved. No other file is ever returned."""
    found = re.search(r"[/\\]uploads[/\\]([0-9a-f]{16})[/\\]([^/\\:]+)\Z", path or "")
    return file if found and (file := folder / "uploads" / found[1] / found[2]).is_file() else None


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


def _fit_for_a_file(name: str) -> str:
    """The name itself, if it is safe on every system. One that must be changed gets a suffix, which keeps it unique."""
    name = unicodedata.normalize("NFC", name)
    stem, _, ending = name.rpartition(".")
    if not stem or ending.lower() not in _HARMLESS:
        stem, ending = name, "dat"
    fit = _UNFIT.sub("_", stem)[:_LONGEST_STEM]
    return f"{stem}.{ending}" if fit == stem else f"{fit}-{digest(name.encode(errors='replace'))[:6]}.{ending}"


def _pasted_name(folder: Path, field: str, content: bytes) -> str:
    """Number each new paste, since two files of one name are taken for versions of one table."""
    stem = "Pasted ladder" if field == "ladder" else "Pasted cells"
    earlier = list(folder.glob(f"uploads/*/{stem} *.txt"))
    if same := [each for each in earlier if each.parent.name == digest(content)]:
        return same[0].name
    numbers = [int(number) for each in earlier if (number := each.stem.removeprefix(f"{stem} ")).isdecimal()]
    return f"{stem} {max(numbers, default=0) + 1}.txt"
