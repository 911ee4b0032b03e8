"""Read a raw run, telling its container by its content."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rilib import progress
from rilib.formats import text
from rilib.formats.raw import agilent, andi, mzml
from rilib.formats.raw.container import EXPORT, Damaged, refuse_file, refuse_folder
from rilib.model.errors import InputError
from rilib.model.options import PathLike
from rilib.signal.scans import Scans

_CONTAINERS = (andi, mzml, agilent)
_HEAD_BYTES = 4096


@dataclass(frozen=True, eq=False)
class RawRun:
    """A raw run as it was read. `sha256` is that of the file with the scans: in an Agilent folder, its data.ms."""

    file: str
    sha256: str
    format: str
    acquired_at: str | None
    scans: Scans


def is_raw(path: PathLike) -> bool:
    """Whether it is a run that rilib reads. One in a container that it does not read is refused."""
    path = _file_with_scans(Path(path))
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as stream:
            head = stream.read(_HEAD_BYTES)
    except (OSError, ValueError):
        return False  # whoever goes on to read it says why it cannot be read
    if any(each.recognises(head) for each in _CONTAINERS):
        return True
    refuse_file(path, head)
    return False


def name_of(path: Path) -> str:
    """A run's name in messages: that of its file, or of the .D folder for Agilent's data.ms."""
    path = path.absolute()
    in_folder = path.name.lower() == "data.ms" and path.parent.suffix.lower() == ".d"
    return path.parent.name if in_folder else path.name


def read_run(path: PathLike) -> RawRun:
    file = name_of(Path(path))
    progress.step(f"Reading {file}")
    source = _file_with_scans(Path(path))
    content = b"" if source.is_dir() else text.read_bytes(source)
    container = next((each for each in _CONTAINERS if each.recognises(content[:_HEAD_BYTES])), None)
    if container is None:
        refuse_file(source, content[:_HEAD_BYTES])
        message = f"This is no raw run that rilib reads. {EXPORT}, or name Agilent's .D folder."
        raise InputError(message, code="unknown_format", file=file)
    try:
        with np.errstate(all="ignore"):  # damaged numbers overflow, and are refused for it
            scans, acquired_at = container.read(content, file)
    except Damaged as damage:
        message = f"It is damaged or cut off: {damage}. Copy or export it again, once the run has finished."
        raise InputError(message, code="damaged", file=file) from None
    return RawRun(file, hashlib.sha256(content).hexdigest(), container.FORMAT, acquired_at, scans)


def _file_with_scans(path: Path) -> Path:
    try:
        inside = {each.name.lower(): each for each in path.iterdir()}
    except (OSError, ValueError):
        return path
    if "data.ms" not in inside:
        refuse_folder(path, list(inside))
    return inside.get("data.ms", path)
