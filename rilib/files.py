"""Where rilib's own files are, and how it writes others: whole or not at all."""

import os
import re
import secrets
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from rilib.model.errors import InputError, StoreError
from rilib.model.message import advice, parameter
from rilib.model.options import Files, PathLike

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
    scratch = target.with_name(f".{target.stem[:40]}-{secrets.token_hex(4)}.partial{target.suffix}")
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
        if scratch.is_dir():
            shutil.rmtree(scratch, ignore_errors=True)
        elif scratch.exists():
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
    """Called before a file is read: what is read must not be overwritten with the result."""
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
    """One path or several, as a list. `runs/*.csv` is expanded, run2 before run10: Windows' shells do not do it."""
    given = [Path(files)] if isinstance(files, str | os.PathLike) else map(Path, files)
    return [found for path in given for found in _matching(path) or [path]]


def _matching(path: Path) -> list[Path]:
    wild = next((place for place, part in enumerate(path.parts) if "*" in part), None)
    if wild is None:
        return []
    pattern = str(Path(*path.parts[wild:])).replace("[", "[[]")
    found = Path(*path.parts[:wild]).glob(re.sub(r"\*+", "*", pattern))
    return sorted(found, key=lambda each: re.sub(r"\d+", lambda number: number[0].zfill(20), str(each).casefold()))
