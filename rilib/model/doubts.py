"""Doubts: findings that may mean a wrong or missing number. A command with an open doubt refuses.

A job puts its doubts among its findings and carries on, so that the user sees them all at once. Before anything is
stored or written, it calls `settle`.

    doubt("suspect_marker", "C11 lies 0.9 min off its neighbours.", Choice.of("Leave C11 out", drop_marker="C11"))
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from urllib.parse import parse_qsl, urlencode

from rilib.model.errors import Finding, InputError
from rilib.model.message import Parameter, joined, on_command_line, quoted
from rilib.model.options import as_list

Codes = str | Sequence[str]  # of the doubts that the user has checked
_REPEATABLE = ("column", "confirm", "drop_marker", "known_marker", "ladder_run")
_EVIDENCE_SHOWN = 3  # of the doubts that make up one question


@dataclass(frozen=True)
class Choice:
    """One way out of a doubt: what it does, in words fit for a button, and the options that do it."""

    label: str
    parameters: tuple[Parameter, ...]

    @classmethod
    def of(cls, label: str, **options: object) -> "Choice":
        """Make a choice. True stands for an option that takes no value, and a list for one that is repeated."""
        parameters = [
            Parameter(name, "" if value is True else str(value))
            for name, values in options.items()
            for value in (values if isinstance(values, list) else [values])
        ]
        return cls(label, tuple(parameters))

    @property
    def words(self) -> list[str]:
        """The options as the words of a command line."""
        return [word for each in self.parameters for word in (each.option, each.value) if word]

    @property
    def encoded(self) -> str:
        """The choice as the value of a button. `decoded` is the reverse."""
        return urlencode([("", self.label), *((each.name, each.value) for each in self.parameters)])

    @classmethod
    def decoded(cls, text: str) -> "Choice":
        pairs = parse_qsl(text, keep_blank_values=True)
        return cls(dict(pairs).get("", ""), tuple(Parameter(name, value) for name, value in pairs if name))

    @property
    def pasted(self) -> str:
        """The options as text to paste into a command."""
        return " ".join(map(quoted, self.words))


@dataclass(frozen=True)
class Doubt(Finding):
    """A finding that offers choices. Its `message` is the evidence, then a line for each choice with its options."""

    evidence: str = ""
    choices: tuple[Choice, ...] = ()

    def offering(self, choices: Iterable[Choice], evidence: str | None = None) -> "Doubt":
        """The same doubt with other choices, and perhaps other evidence."""
        return doubt(self.code, evidence or self.evidence, *choices, as_read=None, file=self.file, line=self.line)

    def as_warning(self) -> Finding:
        """The same finding where it stops nothing, and so there is nothing to confirm."""
        others = self.offering(each for each in self.choices if each.parameters[0].name != "confirm")
        return Finding("warning", self.code, others.message, self.file, self.line)

    def is_confirmed_by(self, codes: Codes) -> bool:
        offered = any(Parameter("confirm", self.code) in choice.parameters for choice in self.choices)
        return offered and self.code in as_list(codes)


class DoubtError(InputError):
    """A refusal whose errors are all open doubts. Its `code` is that of the first."""

    def __init__(self, findings: Iterable[Finding]) -> None:
        self.findings = asked_once(findings)
        self.doubts = doubts_among(self.findings)
        self.code = self.doubts[0].code
        Exception.__init__(self, "\n".join(map(str, self.doubts)))


def doubt(
    code: str,
    evidence: str,
    *choices: Choice,
    as_read: str | None = "I have checked; go on as read",
    file: str | None = None,
    line: int | None = None,
) -> Doubt:
    """Make a doubt. `as_read` labels its last choice, `--confirm CODE`; None leaves that choice out."""
    if as_read:
        choices = (*choices, Choice.of(as_read, confirm=code))
    message = evidence + on_command_line("".join(f"\n{each.label}: {each.pasted}" for each in choices))
    return Doubt("error", code, message, file, line, evidence, choices)


def contradiction(code: str, name: str, option: str, other: str, evidence: str, file: str) -> Doubt:
    """Make the doubt whether to take an option's source or phase, or the `other` that the file names."""
    evidence = f'The {name} was given as "{option}", but {evidence}.'
    return doubt(code, evidence, Choice.of(f"Take {other}", **{name: other}), as_read=f"Take {option}", file=file)


def with_choices(fields: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """A form's fields, with the options of each choice that is in its field `chosen` filled in."""
    filled = {name: list(values) for name, values in fields.items()}
    for each in (each for text in fields.get("chosen", ()) for each in Choice.decoded(text).parameters):
        others = filled.get(each.name, []) if each.name in _REPEATABLE else []
        filled[each.name] = list(dict.fromkeys([*others, each.value or "yes"]))
    return filled


def confirming(findings: Iterable[Finding], codes: Codes) -> list[Finding]:
    """The findings, with each doubt that the user has confirmed turned into a note."""
    return [
        Finding("info", each.code, "Confirmed: " + each.evidence, each.file, each.line)
        if isinstance(each, Doubt) and each.is_confirmed_by(codes)
        else each
        for each in findings
    ]


def settle(findings: Iterable[Finding], codes: Codes) -> list[Finding]:
    """Refuse if any doubt is not confirmed. Otherwise return the findings, with the confirmed doubts as notes."""
    remaining = confirming(findings, codes)
    if doubts_among(remaining):
        raise DoubtError(remaining)
    return remaining


def described(findings: Iterable[Finding]) -> list[Finding]:
    """The findings, with each doubt as a warning: for a command that only describes, and so never refuses."""
    return [each.as_warning() if isinstance(each, Doubt) else each for each in findings]


def asked_once(findings: Iterable[Finding]) -> list[Finding]:
    """The findings, with the doubts last. Doubts that ask the same question, of many files say, become one."""
    others: list[Finding] = []
    questions: dict[tuple[str, ...], list[Doubt]] = {}
    for each in dict.fromkeys(findings):
        if isinstance(each, Doubt):
            questions.setdefault((each.code, *(choice.label for choice in each.choices)), []).append(each)
        else:
            others.append(each)
    return others + [_as_one(alike) for alike in questions.values()]


def _as_one(alike: list[Doubt]) -> Doubt:
    """Join doubts into one, with the evidence of the first few. Each of its choices settles them all."""
    first, *rest = alike
    evidence = [first.evidence, *(replace(each, message=each.evidence).placed for each in rest[: _EVIDENCE_SHOWN - 1])]
    if more := len(alike) - len(evidence):
        evidence.append(f"The same goes for {more:,} more.")
    choices = [
        Choice(same[0].label, tuple(dict.fromkeys(each for choice in same for each in choice.parameters)))
        for same in zip(*(each.choices for each in alike), strict=True)
    ]
    return first.offering(choices, joined("\n", evidence))


def doubts_among(findings: Iterable[Finding]) -> list[Doubt]:
    return [each for each in findings if isinstance(each, Doubt)]
