"""Messages that name parameters as data, so that each face can word them in its own way.

    "The unit is not stated." + advice(" Give ", parameter("unit", "s"), ".")

As text this reads as on the command line: `The unit is not stated. Give --unit s.` A form with that field shows
`Give “Unit” s.`, and a form without it leaves the advice out. `+` keeps the parts; an f-string keeps only the text.
"""

import os
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Parameter:
    """An option that a message names, perhaps with a value. `name` has underscores: ladder_unit for --ladder-unit."""

    name: str
    value: str = ""

    def __str__(self) -> str:
        return self.called(self.option)

    @property
    def option(self) -> str:
        return ("-" if len(self.name) == 1 else "--") + self.name.replace("_", "-")

    def called(self, label: str) -> str:
        return f"{label} {self.value}" if self.value else label


@dataclass(frozen=True)
class Command:
    """A command line, without the program's name."""

    words: str
    quoted: bool = True

    def __str__(self) -> str:
        return f"`rilib {self.words}`" if self.quoted else f"rilib {self.words}"


@dataclass(frozen=True)
class Advice:
    """A sentence or clause that a message can do without, where it cannot be followed."""

    message: "Message"

    def __str__(self) -> str:
        return str(self.message)


Part = str | Parameter | Command | Advice


class Message(str):
    """Text, worded for the command line, that remembers the parts that it was made of."""

    parts: tuple[Part, ...]

    def __new__(cls, *pieces: Part) -> "Message":
        message = super().__new__(cls, "".join(map(str, pieces)))
        message.parts = tuple(part for each in pieces for part in (each.parts if isinstance(each, Message) else [each]))
        return message

    def __add__(self, other: str) -> "Message":
        return Message(self, other) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> "Message":
        return Message(other, self) if isinstance(other, str) else NotImplemented

    def parameters(self) -> Iterator[Parameter]:
        """The options that the message names, in order, including those in its advice."""
        for part in self.parts:
            if isinstance(part, Parameter):
                yield part
            elif isinstance(part, Advice):
                yield from part.message.parameters()

    def for_form(self, labels: Mapping[str, str], called: Callable[[Parameter, str], str] = Parameter.called) -> str:
        """Word the message for a form. `labels` names its fields by parameter, and `called` words one of them."""
        words = []
        for part in self.parts:
            if isinstance(part, Advice):
                words.append(part.message.for_form(labels, called) if part.message._can_be_followed(labels) else "")
            elif isinstance(part, Parameter) and part.name in labels:
                words.append(called(part, labels[part.name]))
            else:
                words.append(str(part))
        return "".join(words)

    def _can_be_followed(self, labels: Mapping[str, str]) -> bool:
        return not any(
            isinstance(part, Command) or (isinstance(part, Parameter) and part.name not in labels)
            for part in self.parts
        )


def parameter(name: str, value: object = "") -> Message:
    return Message(Parameter(name, str(value)))


def command(words: str, *, quoted: bool = True) -> Message:
    return Message(Command(words, quoted))


def advice(*pieces: str) -> Message:
    """Mark advice that a form leaves out if it names a command, or an option that the form has no field for."""
    return Message(Advice(Message(*pieces)))


def joined(separator: str, messages: Iterable[str]) -> Message:
    """Join messages and keep their parts, which `separator.join` would lose."""
    pieces = [piece for message in messages for piece in (separator, message)]
    return Message(*pieces[1:])


def quoted(word: str) -> str:
    """Quote a word for a command line: in double quotes, unless the shell would expand something inside them."""
    if re.fullmatch(r"[\w./:=+-]+", word):
        return word
    if os.name == "nt":
        return '"' + word.replace('"', '""') + '"'
    return shlex.quote(word) if re.search(r'["$`\\!]', word) else f'"{word}"'
