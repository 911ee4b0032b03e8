"""Read a raw run, telling its container by its content."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rilib import progress
from rilib.formats import text
from rilib.formats.cells.dates import utc_note
from rilib.formats.raw import agilent, andi, mzml
from rilib.formats.raw.container import EXPORT, SELECTED_IONS, Damaged, refuse_file, refuse_folder
from rilib.model.errors import Finding, InputError
from rilib.model.options import PathLike
from rilib.signal.scans import Scans

_CONTAINERS = (andi, mzml, agilent)
_HEAD_BYTES = 4096
_AGILENT_SIM = "datasim.ms"  # beside data.ms, in a run of both kinds of scan


@dataclass(frozen=True, eq=False)
class RawRun:
    """A raw run as it was read. `sha256` is that of the file with the scans: in an Agilent folder, its data.ms."""

    file: str
    sha256: str
    format: str
    acquired_at: str | None
    scans: Scans
    stamped_in_utc: bool = False
    holds: str | None = None  # what it says that it has in place of electron-ionisation spectra

    @property
    def clock_notes(self) -> tuple[Finding, ...]:
        """A note if its time had to be brought to the lab's clock, by which tables and other raw runs go."""
        return (utc_note(self.file),) if self.stamped_in_utc else ()


def is_raw(path: PathLike) -> bool:
    """Whether it is a run that rilib reads. One in a container that it does not read is refused."""
    given, path = Path(path), _file_with_scans(Path(path))
    if path != given:
        return True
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
    """A run's name in messages: that of its file, or of the .D folder for Agilent's .ms file."""
    path = path.absolute()
    in_folder = path.suffix.lower() == ".ms" and path.parent.suffix.lower() == ".d"
    return path.parent.name if in_folder else path.name


def read_run(path: PathLike) -> RawRun:
    file = name_of(Path(path))
    progress.step(f"Reading {file}")
    source = _file_with_scans(Path(path))
    content = b"" if source.is_dir() else text.read_bytes(source)
    container = next((each for each in _CONTAINERS if each.recognises(content[:_HEAD_BYTES])), None)
    if source.name.lower() == "data.ms" and not content[:4].strip(b"\0"):
        container = agilent  # whose header is written last
    if container is None:
        refuse_file(source, content[:_HEAD_BYTES])
        message = f"This is no raw run that rilib reads. {EXPORT}, or name Agilent's .D folder."
        raise InputError(message, code="unknown_format", file=file)
    try:
        with np.errstate(all="ignore"):  # damaged numbers overflow, and are refused for it
            held = container.read(content, file)
    except Damaged as damage:
        message = f"It is damaged or cut off: {damage}. Copy or export it again, once the run has finished."
        raise InputError(message, code="damaged", file=file) from None
    holds = SELECTED_IONS if source.name.lower() == _AGILENT_SIM else held.holds
    sha256 = hashlib.sha256(content).hexdigest()
    return RawRun(file, sha256, container.FORMAT, held.acquired_at, held.scans, held.stamped_in_utc, holds)


def _file_with_scans(path: Path) -> Path:
    """The path itself, or in an Agilent folder its data.ms, or else the first other .ms file, such as MSD1.MS."""
    try:
        inside = {each.name.lower(): each for each in path.iterdir()}
    except (OSError, ValueError):
        return path
    others = [name for name in inside if name.endswith(".ms")] if path.absolute().suffix.lower() == ".d" else []
    if name := "data.ms" if "data.ms" in inside else min(others, default=None):
        return inside[name]
    refuse_folder(path, list(inside))
    return path
