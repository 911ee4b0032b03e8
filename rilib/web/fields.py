"""The fields of a query or a form, for the site and the workbench: parsing them, and naming them in messages."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self
from urllib.parse import parse_qsl

from rilib.model.doubts import Choice, with_choices
from rilib.model.errors import InputError
from rilib.model.message import as_message, parameter

_NUMBER = re.compile(r"[+-]?(\d{1,9}([.,]\d*)?|[.,]\d+)", re.ASCII)
# What people type around a number, as in "±5" or "120 °C".
_AROUND_NUMBER = re.compile(r"^(±|\+/?[-−])\s*|\s*°\s*C?$")
# An RI with a separator of thousands. None is under 100 and given to three decimals, so 1,030 can only be 1030.
_GROUPED = re.compile(r"([1-9]\d?(?=[.,])|[1-9]\d{0,2}(?=[\s'’]))([.,\s'’])(\d{3}(?:(?!\2)[.,]\d+)?)")
_EITHER_WAY = re.compile(r"[1-9]\d\d,\d{3}")  # an RI with three decimals, or one on Fiehn's scale
_IRREGULAR_LABELS = {"ri": "RI", "ri_2": "Second RI", "phase_2": "Second phase", "q": "The name", "like": "The name"}
# The parameters of jobs for which the search page or the calculator has a field of the same name.
_FIELDS = (
    *("phase", "window", "source", "scale", "regime", "formula", "derivative", "min_sources", "method", "temperature"),
    *("unit", "ladder_unit", "decimal", "dead_time", "extrapolate", "first_carbon", "drop_marker"),
)


@dataclass(frozen=True)
class Fields:
    """The fields that are not blank, each with its values in the order sent.

    A field has the name of the parameter that it gives, so that a refusal can be shown beside it.
    """

    values: Mapping[str, Sequence[str]]
    MOST: ClassVar[int] = 5000  # fields in one request

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> Self:
        values: dict[str, list[str]] = {}
        for name, value in pairs:
            if (value := value.replace("\0", " ")).strip():
                values.setdefault(name, []).append(value)
        return cls(values)

    @classmethod
    def parse(cls, encoded: bytes) -> Self:
        """Read URL-encoded fields, such as ri=1030&phase=DB-5."""
        try:
            return cls.of(parse_qsl(encoded.decode(errors="replace"), max_num_fields=cls.MOST))
        except ValueError:
            raise InputError(f"A request may have {cls.MOST:,} parameters at most.") from None

    @property
    def answers(self) -> list[Choice]:
        """The user's answers to doubts. A doubt's button sends its choice in the field `chosen`."""
        return [Choice.decoded(each) for each in dict.fromkeys(self.all("chosen"))]

    def answered(self) -> Self:
        """These fields, with the options of each answer filled in as if they had been typed."""
        return type(self)(with_choices(self.values))

    def has(self, name: str) -> bool:
        return name in self.values

    def all(self, name: str) -> Sequence[str]:
        return self.values.get(name, ())

    def text(self, name: str) -> str | None:
        return self.values[name][0].strip() if self.has(name) else None

    def required(self, name: str) -> str:
        if not (text := self.text(name)):
            raise InputError(self._called(name) + " is empty. Fill it in.")
        return text

    def choice(self, name: str, choices: Collection[str]) -> Any:
        if (text := self.text(name)) is not None and text not in choices:
            raise self._unusable(name, text, f"Use one of: {', '.join(choices)}.")
        return text

    def number(self, name: str) -> float | None:
        """Read a number that has a decimal point or a decimal comma."""
        text = self.text(name)
        return self._number(name, _AROUND_NUMBER.sub("", text).replace("−", "-")) if text else None

    def ri(self, name: str) -> float | None:
        """Read a retention index, which may have a separator of thousands."""
        if not (text := self.text(name)):
            return None
        if _EITHER_WAY.fullmatch(text):
            raise self._unusable(name, text, f"Write {text.replace(',', '')} or {text.replace(',', '.')}.")
        grouped = _GROUPED.fullmatch(text)
        return self._number(name, grouped[1] + grouped[3] if grouped else text)

    def _number(self, name: str, bare: str) -> float:
        if not _NUMBER.fullmatch(bare):
            raise self._unusable(name, self.text(name) or "", "Write a number, such as 12.5.")
        return float(bare.replace(",", "."))

    def counts(self, name: str) -> list[int]:
        """Read each value of a field as a whole number, 1 or more."""
        for text in self.all(name):
            if not re.fullmatch(r"[1-9][0-9]{0,8}", text.strip()):
                raise self._unusable(name, text, "Write a whole number, 1 or more.")
        return [int(text) for text in self.all(name)]

    def count(self, name: str) -> int | None:
        return next(iter(self.counts(name)), None)

    def _called(self, name: str) -> str:
        return parameter(name)

    def _unusable(self, name: str, text: str, remedy: str) -> InputError:
        return InputError(self._called(name) + f' cannot be "{text}". {remedy}')


class SiteFields(Fields):
    """Fields under the stricter limits of the site, which anyone may send to. Refusals name a field by its label."""

    MOST = 50

    @classmethod
    def of(cls, pairs: Iterable[tuple[str, str]]) -> Self:
        """Only `chosen` may have several values. Pasted lines keep their places, so that a message can name one."""
        values = {}
        for name, sent in Fields.of(pairs).values.items():
            values[name] = list(dict.fromkeys(each if "\n" in each else each.strip() for each in sent))
            if len(values[name]) > 1 and name != "chosen":
                raise InputError(f"{label(name)} is given twice. Give it once.")
        return cls(values)

    def text(self, name: str, longest: int = 500) -> str | None:
        if len(text := " ".join(self.all(name))) > longest:
            raise InputError(f"{label(name)} is too long: it may have {longest:,} characters.")
        return text or None

    def _number(self, name: str, bare: str) -> float:
        if (number := super()._number(name, bare)) < 0:
            raise self._unusable(name, bare, "Write a number of 0 or more.")
        return number

    def _called(self, name: str) -> str:
        return label(name)


def label(field: str) -> str:
    """The label that the site gives a parameter, such as "Dead time" for dead_time."""
    return _IRREGULAR_LABELS.get(field) or field.replace("_", " ").replace("-", " ").capitalize()


def for_forms(message: str) -> str:
    """Word a message for the site: name fields instead of options, and drop advice that no field can follow."""
    return as_message(message).for_form({field: f"“{label(field)}”" for field in _FIELDS}).replace("`", "")
