"""What a reader is given: a file's text, or one sheet of a workbook as tab-separated text."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from rilib.model.doubts import Choice, Doubt, doubt
from rilib.model.errors import Finding, InputError, Severity

Need = Literal["ri", "rt_min"]

_HEAD_CHARACTERS = 300_000
_HEAD_LINES = 200
_LINE_START = 2000


@dataclass(frozen=True)
class Document:
    """Text whose lines end in a line feed, and where it came from."""

    file: str
    sha256: str
    text: str
    encoding: str | None = None
    sheet: str | None = None
    scale: str | None = None  # of its indices, if the user says; a series of their own may have any size
    needs: Need | None = None  # the number that the job is after, if it is only one
    first_line: int = 1  # those before it are empty

    @cached_property
    def head(self) -> list[str]:
        """The first lines, which are enough to tell the format."""
        lines = self.first_line - 1 + _HEAD_LINES
        return self.text[: self.first_line + _HEAD_CHARACTERS].split("\n", lines)[:lines]

    def from_line(self, line: int) -> "Document":
        """The same document with the lines above this one emptied, so that the others keep their numbers."""
        *above, rest = self.text.split("\n", line - 1)
        return replace(self, text="\n" * len(above) + rest, first_line=line)

    def line_with(self, pattern: str) -> int:
        """The number of the first line in the head that has the pattern near its start, in any case; 0 if none."""
        sign = re.compile(pattern, re.IGNORECASE)
        return next((at for at, line in enumerate(self.head, 1) if sign.search(line, 0, _LINE_START)), 0)

    def finding(self, severity: Severity, code: str, message: str, line: int | None = None) -> Finding:
        return Finding(severity, code, message, self.file, line)

    def doubt(self, code: str, evidence: str, *choices: Choice, line: int | None = None) -> Doubt:
        return doubt(code, evidence, *choices, file=self.file, line=line)

    def refusal(self, code: str, message: str, line: int | None = None) -> InputError:
        return InputError(message, code=code, file=self.file, line=line)


def with_line_feeds(text: str) -> str:
    """Text with one kind of line end, and without the padding that old programs put after the last."""
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\0\x1a")
