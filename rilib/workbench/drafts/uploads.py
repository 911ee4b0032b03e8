"""Keeping what is uploaded or pasted, so that an import's file can be looked at again."""

import hashlib
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from rilib.files import whole
from rilib.workbench.fields import Fields, SentFile

_SUFFIXES = ("csv", "tsv", "txt", "xlsx", "xls", "ods", "msp", "msl", "mgf", "sdf", "cal", "elu", "jdx")
_RAW_SUFFIXES = ("cdf", "mzml", "ms")
_LONGEST_STEM = 40


class Upload(NamedTuple):
    name: str  # as the browser gave it: only ever shown
    path: str  # under the workbench's folder


def received(folder: Path, field: str, typed: Fields, files: Sequence[SentFile]) -> list[Upload]:
    """The files of a field, and the cells that were pasted beside it."""
    found = [keep(folder, each.name, each.content) for each in files if each.field == field]
    for text in typed.all(f"pasted_{field}"):
        content = text.replace("\r\n", "\n").encode()
        found.append(Upload("Pasted cells", _stored(folder, f"pasted-{_digest(content, 6)}.txt", content)))
    return list(dict.fromkeys(found))


def keep(folder: Path, name: str, content: bytes) -> Upload:
    """Under a name of rilib's making: some letters and digits of the given one, for people, and a digest of it all.

    So a table that is saved again has the name that it had, and no other table has.
    """
    stem, _, suffix = name.rpartition(".") if "." in name else (name, "", "")
    letters = unicodedata.normalize("NFKD", stem).encode("ascii", "ignore").decode()
    words = "-".join(re.findall("[A-Za-z0-9]+", letters))[:_LONGEST_STEM] or "upload"
    ending = suffix.lower() if suffix.lower() in (*_SUFFIXES, *_RAW_SUFFIXES) else "dat"
    own_name = f"{words}-{_digest(name.encode(), 6)}.{ending}"
    return Upload(name[:200], _stored(folder, own_name, content))


def kept(folder: Path, path: str | None) -> Path | None:
    """The workbench's copy of an import's file, even if the library's folder has moved since. No other file."""
    found = re.search(r"[/\\]uploads[/\\]([0-9a-f]{16})[/\\]([\w-]+\.[a-z]+)\Z", path or "", re.ASCII)
    return file if found and (file := folder / "uploads" / found[1] / found[2]).is_file() else None


def _stored(folder: Path, name: str, content: bytes) -> str:
    path = f"uploads/{_digest(content, 16)}/{name}"
    if not (folder / path).exists():
        with whole(folder / path) as scratch:
            scratch.write_bytes(content)
    return path


def _digest(content: bytes, length: int) -> str:
    return hashlib.sha256(content).hexdigest()[:length]
