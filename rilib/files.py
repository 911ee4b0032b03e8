"""Where rilib's own files are, which files a user means, and how it writes others: whole or not at all."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import BinaryIO

from rilib.model.errors import InputError, StoreError
from rilib.model.message import advice, parameter
from rilib.model.options import Files, PathLike

_STARS = re.compile(r"\*+")
_outputs: ContextVar[Sequence[Path]] = ContextVar("outputs", default=())


def shipped(name: str) -> Path:
    """`schema`, `imports` or `datasette-metadata.json`: inside the installed wheel, or at the top of a checkout."""
    package = Path(__file__).parent
    in_wheel = package / "_shipped"
    return (in_wheel if in_wheel.is_dir() else package.parent) / name


@contextmanager
def whole(target: PathLike) -> Iterator[Path]:
    """Yield a scratch path to make a file or folder at; it takes the target's place only once it is complete."""
    target = Path(target).absolute()
    _spare_releases(target)
    scratch = _scratch_beside(target)
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        for file in scratch.rglob("*") if scratch.is_dir() else [scratch]:
            if file.is_file():
                _flush(file)
        scratch.replace(target)
    except OSError as error:
        raise StoreError(
            f"Cannot write it: {error.strerror or error}. Close any program that has it open, "
            "and check that the folder is writable and has space.",
            code="cannot_write",
            file=str(target),
        ) from error
    finally:
        _remove(scratch)


@contextmanager
def scratch_file(beside: Path) -> Iterator[BinaryIO]:
    """A file that lasts as long as the block. Refused at once in a folder that may not be written to.

    On Windows, `tempfile` takes that refusal for a name in use, and tries two billion others.
    """
    scratch = _scratch_beside(beside)
    try:
        with scratch.open("xb+") as stream:
            yield stream
    finally:
        _remove(scratch)


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{target.stem[:40]}-{secrets.token_hex(4)}.partial{target.suffix}")


def _remove(scratch: Path) -> None:
    """Delete it if possible. A failure, as when a virus scanner has it open, must not hide how the work ended."""
    with suppress(OSError):
        if scratch.is_dir():
            shutil.rmtree(scratch, ignore_errors=True)
        else:
            scratch.unlink()


@contextmanager
def writing_to(outputs: Sequence[Path]) -> Iterator[None]:
    """While this lasts, `require_not_output` refuses these files, however a job comes to read them."""
    token = _outputs.set(outputs)
    try:
        yield
    finally:
        _outputs.reset(token)


def require_not_output(path: Path) -> None:
    """Refuse to read a file that the command's result would overwrite."""
    if path.is_file() and any(output.is_file() and output.samefile(path) for output in _outputs.get()):
        remedy = advice(" Give ", parameter("o"), " another name.")
        raise InputError("This is one of the input files." + remedy, code="output_is_input", file=str(path))


def _spare_releases(target: Path) -> None:
    folders = [folder for folder in target.parents[:2] if os.path.isfile(folder / "SHA256SUMS")]  # noqa: PTH113
    if any((folder / "rilib.db").exists() for folder in folders) and target.exists():
        raise StoreError("This file is part of a release, which never changes. Give another name.", file=str(target))


def _flush(file: Path) -> None:
    with file.open("rb+") as stream:
        os.fsync(stream.fileno())


def paths(files: Files) -> list[Path]:
    """One path or several, as a list. `runs/*.csv` is expanded, run2 before run10: Windows' shells do not do it.

    Excel's lock files are left out, even where a shell has already matched them, unless there is nothing else.
    """
    given = [Path(files)] if isinstance(files, str | os.PathLike) else map(Path, files)
    found = [each for path in map(with_home, given) for each in _matching(path) or [path]]
    return [path for path in found if not is_lock_file(path)] or found


def one_path(path: Path) -> Path:
    """The one file that a path or pattern means. A pattern that matches several is refused."""
    first, *others = paths(path)
    if others:
        message = f"This matches {1 + len(others)} files, such as {first.name} and {others[0].name}. Name one of them."
        raise InputError(message, file=str(path))
    return first


def with_home(path: Path) -> Path:
    """Expand a leading `~` to the user's own folder, which Windows' shells do not do."""
    return path.expanduser() if path.parts[:1] == ("~",) else path


def is_lock_file(path: Path) -> bool:
    """Whether it is like ~$peaks.xlsx, which Excel keeps beside peaks.xlsx while that is open."""
    return path.name.startswith("~$")


def _matching(path: Path) -> list[Path]:
    """The files that a pattern matches. `*`, `?` and `**/` are wildcards, but brackets are part of a name."""
    after_drive = range(1 if path.anchor else 0, len(path.parts))  # Windows' long paths begin with a ?
    wild = next((place for place in after_drive if re.search("[*?]", path.parts[place])), None)
    if wild is None or os.path.lexists(path):
        return []
    *folders, name = (part.replace("[", "[[]") for part in path.parts[wild:])
    pattern = [*(part if part == "**" else _STARS.sub("*", part) for part in folders), _STARS.sub("*", name)]
    found = Path(*path.parts[:wild]).glob("/".join(pattern))
    return sorted(
        (each for each in found if name.startswith(".") or not each.name.startswith(".")), key=in_natural_order
    )


def in_natural_order(name: PathLike) -> str:
    """A key for sorting that puts run2 before run10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), str(name).replace(os.sep, "/").casefold())
