"""Findings, which tell the user something, and the errors that rilib raises when it refuses on purpose."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning", "info"]


@dataclass(frozen=True)
class Finding:
    """One thing worth telling the user. The message says what is wrong and what to do; file and line say where.

    A message that names a parameter or a command is built as message.py shows.
    """

    severity: Severity
    code: str
    message: str
    file: str | None = None
    line: int | None = None

    def __str__(self) -> str:
        return self.placed

    @property
    def placed(self) -> str:
        """The message, after its file and line."""
        place = " ".join(filter(None, [self.file, f"line {self.line}" if self.line else None]))
        return f"{place}: " + self.message if place else self.message


class RilibError(Exception):
    """A refusal: nothing was changed. `findings` holds the details, such as every bad row, and then the refusal."""

    code = "refused"

    def __init__(
        self,
        message: str,
        *,
        code: str | None = None,
        file: str | None = None,
        line: int | None = None,
        findings: Iterable[Finding] = (),
    ) -> None:
        self.code = code or self.code
        refusal = Finding("error", self.code, message, file, line)
        self.findings = [*findings, refusal]
        super().__init__(str(refusal))


class InputError(RilibError):
    """A file, or a value given, cannot be used."""

    code = "bad_input"


class NotFoundError(RilibError):
    """A compound, phase, source or record that was asked for is not known."""

    code = "not_found"


class StoreError(RilibError):
    """The library cannot be opened or written, or an output file cannot be written."""

    code = "store"
