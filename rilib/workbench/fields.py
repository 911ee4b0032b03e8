"""What a request sends: the fields of its query or form, and its files."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

from rilib.model.errors import InputError
from rilib.model.message import Message, parameter

_MOST_FIELDS = 5000
_NUMBER = re.compile(r"-?(\d{1,9}([.,]\d*)?|[.,]\d+)", re.ASCII)
_DISPOSITION = re.compile(r'(?im)^content-disposition: *form-data; *name="([^"]*)"(?:; *filename="([^"]*)")?')


class SentFile(NamedTuple):
    field: str
    name: str
    content: bytes


@dataclass(frozen=True)
class Fields:
    """Those that are not blank. A field is named as the parameter that it gives, so a refusal can point to it."""

    values: Mapping[str, Sequence[str]]

    @staticmethod
    def of(pairs: Iterable[tuple[str, str]]) -> "Fields":
        values: dict[str, list[str]] = {}
        for name, value in pairs:
            if value.strip():
                values.setdefault(name, []).append(value.replace("\0", " "))
        return Fields(values)

    def has(self, name: str) -> bool:
        return name in self.values

    def all(self, name: str) -> Sequence[str]:
        return self.values.get(name, ())

    def text(self, name: str) -> str | None:
        return self.values[name][0].strip() if self.has(name) else None

    def required(self, name: str) -> str:
        if not (text := self.text(name)):
            raise InputError(parameter(name) + " is empty. Fill it in.")
        return text

    def choice(self, name: str, choices: Collection[str]) -> Any:
        if (text := self.text(name)) is not None and text not in choices:
            raise _unusable(name, text, f"Use one of: {', '.join(choices)}.")
        return text

    def number(self, name: str) -> float | None:
        """With a decimal point or comma."""
        if (text := self.text(name)) and not _NUMBER.fullmatch(text):
            raise _unusable(name, text, "Write a number, such as 12.5.")
        return float(text.replace(",", ".")) if text else None

    def counts(self, name: str) -> list[int]:
        for text in self.all(name):
            if not re.fullmatch(r"[1-9][0-9]{0,8}", text.strip()):
                raise _unusable(name, text, "Write a whole number, 1 or more.")
        return [int(text) for text in self.all(name)]

    def count(self, name: str) -> int | None:
        return next(iter(self.counts(name)), None)


def _unusable(name: str, text: str, remedy: str) -> InputError:
    return InputError(Message(parameter(name), f' cannot be "{text}". {remedy}'))


def in_query(encoded: bytes) -> Fields:
    try:
        return Fields.of(parse_qsl(encoded.decode(errors="replace"), max_num_fields=_MOST_FIELDS))
    except ValueError:
        raise InputError(f"A request may have {_MOST_FIELDS:,} fields at most.") from None


def in_body(body: bytes, content_type: str) -> tuple[Fields, list[SentFile]]:
    """A form in either of the encodings that browsers use."""
    if not (boundary := re.match(r'multipart/form-data; *boundary="?([^";]+)', content_type)):
        return in_query(body), []
    texts, files = [], []
    for part in (b"\r\n" + body).split(b"\r\n--" + boundary[1].encode("latin-1"), _MOST_FIELDS)[1:-1]:
        head, _, content = part.partition(b"\r\n\r\n")
        if found := _DISPOSITION.search(head.decode(errors="replace")):
            if found[2] is None:
                texts.append((found[1], content.decode(errors="replace")))
            elif found[2]:
                files.append(SentFile(found[1], found[2], content))
    return Fields.of(texts), files
