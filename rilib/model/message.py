"""Messages that name parameters as data, so that each face can word them in its own way.

    "The unit is not stated." + advice(" Give ", parameter("unit", "s"), ".")

As text this reads as on the command line: `The unit is not stated. Give --unit s.` A form with that field shows
`Give “Unit” s.`, and a form without it leaves the advice out. `+` keeps the parts; an f-string keeps only the text.

A page never shows an option or a command. Where one is not marked as advice, its whole sentence is left out.
"""

import os
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

_UNSAID = "\0"  # stands for a part that a page has no field or button for
_SENTENCE_END = re.compile(r"(?<=[.?])(?=\s)")
_QUOTED_COMMAND = re.compile(r"`rilib ([^`]+)`")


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

    @property
    def label(self) -> str:
        """What a page would call its field, such as “Ladder unit”."""
        return f"“{self.name.replace('_', ' ').capitalize()}”"

    def called(self, label: str) -> str:
        return f"{label} {self.value}" if self.value else label


@dataclass(frozen=True)
class Command:
    """A command line, without the program's name."""

    words: str
    quoted: bool = True

    @property
    def name(self) -> str:
        return self.words.partition(" ")[0]

    def __str__(self) -> str:
        return f"`rilib {self.words}`" if self.quoted else f"rilib {self.words}"


@dataclass(frozen=True)
class Advice:
    """A sentence or clause that a message can do without, where it cannot be followed."""

    message: "Message"
    for_pages: bool = True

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

    def for_form(
        self,
        labels: Mapping[str, str],
        called: Callable[[Parameter, str], str] = Parameter.called,
        pages: Mapping[str, str] | None = None,
    ) -> str:
        """Word the message for a page, and leave out each remedy that cannot be followed there.

        `labels` names the page's fields by parameter, and `called` words one of them. `pages` names the pages that do
        the work of commands. The first sentence tells what is wrong, so it always stays.
        """
        lacking: list[str] = []

        def worded(part: Part) -> str:
            if isinstance(part, Advice):
                before = len(lacking)
                text = "".join(map(worded, part.message.parts))
                del lacking[before:]
                return text if part.for_pages and _UNSAID not in text else ""
            if isinstance(part, str):
                return part.replace(_UNSAID, "")
            if isinstance(part, Parameter) and part.name in labels:
                return called(part, labels[part.name])
            if isinstance(part, Command) and pages and part.name in pages:
                return pages[part.name]
            lacking.append(part.called(part.label) if isinstance(part, Parameter) else f"“{part.name}”")
            return _UNSAID

        first, *others = map(_without_unsaid_clause, _SENTENCE_END.split("".join(map(worded, self.parts))))
        for words in lacking:
            first = first.replace(_UNSAID, words, 1)
        return "".join([first, *(each for each in others if _UNSAID not in each)])


def _without_unsaid_clause(sentence: str) -> str:
    """End a sentence at the semicolon before a part that cannot be said, as in "They are disputed; see ..."."""
    return re.sub(rf"^([^{_UNSAID}]*); [^{_UNSAID}]*{_UNSAID}.*", r"\1.", sentence, flags=re.S)


def as_message(text: str) -> Message:
    """A message as it is, or plain text with the commands that it quotes. A flag's stored message is plain text."""
    if isinstance(text, Message):
        return text
    return Message(*(Command(each) if at % 2 else each for at, each in enumerate(_QUOTED_COMMAND.split(text))))


def parameter(name: str, value: object = "") -> Message:
    return Message(Parameter(name, str(value)))


def command(words: str, *, quoted: bool = True) -> Message:
    return Message(Command(words, quoted))


def advice(*pieces: str) -> Message:
    """Mark advice that a form leaves out if it names a command, or an option that the form has no field for."""
    return Message(Advice(Message(*pieces)))


def on_command_line(text: str) -> Message:
    """Mark text that no page shows, such as options to paste, or a code name."""
    return Message(Advice(Message(text), for_pages=False))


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
