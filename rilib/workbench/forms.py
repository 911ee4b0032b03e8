"""A form as a page shows it: what was typed, and each finding beside the field that settles it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from rilib.formats.reading import NUMBER_FIELDS, TEXT_FIELDS
from rilib.formats.tables.columns import NONE, field_named
from rilib.model.doubts import Choice, Doubt, doubts_among
from rilib.model.errors import Finding, Severity
from rilib.model.message import Message, Parameter, as_message, parameter
from rilib.model.wording import by_kind
from rilib.web.fields import Fields

_USUAL_MEANINGS = {
    "name": "Compound",
    "ri": "RI",
    "rt_min": "Retention time",
    "cas": "CAS number",
    "phase": "Phase",
    "source": "Source",
    "method": "Method",
    "run": "Run",
    "acquired_at": "Date",
    "library_ri": "Quoted RI",
    "smiles": "SMILES",
    "inchi": "InChI",
    "inchikey": "InChIKey",
    "doi": "DOI",
    "rt2_s": "Second time",
    "scan": "Peak number",
    "mz": "Accurate mass",
    "temperature_c": "Temperature",
}
# What a column can be read as, in the words and the order of the list above it.
MEANINGS = _USUAL_MEANINGS | {
    name: name.replace("_", " ").capitalize()
    for name in sorted({*TEXT_FIELDS, *NUMBER_FIELDS} - {*_USUAL_MEANINGS, "problem"})
}

# The page that does a command's work, as a message calls it.
_PAGES = {"flags": "“Review”", "review": "“Review”", "log": "“History”", "undo": "“Undo” under “History”"}
_SHOWN_OF_A_KIND = 4
_LISTED_OF_A_KIND = 5000  # with those that are folded away
_WAS = "was:"  # before a field's name: the hidden one with the text that the page showed in it
# The field that settles a finding, by its code, where its message names no parameter that a form has.
_SETTLED_BY = {
    "unknown_phase": "phase",
    "unknown_method": "method",
    "unknown_source": "source",
    "unknown_compound": "into",
    "ambiguous_compound": "into",
    "exists": "version",
    "bad_cas": "cas",
    "bad_structure": "smiles",
}


class SentFile(NamedTuple):
    field: str
    name: str
    content: bytes


class Notice(NamedTuple):
    """A finding that also stands for `more` of its kind. A page folds those `others` away under it."""

    finding: Finding
    others: Sequence[Finding] = ()
    more: int = 0


@dataclass
class Form:
    """A form being drawn. `typed` is None until it has been sent. The template fills in `labels` and `shown`."""

    token: str
    typed: Fields | None
    findings: Sequence[Finding]
    labels: dict[str, str] = field(default_factory=dict)
    shown: set[tuple[str, str]] = field(default_factory=set)  # each value that a field shows, with the field's name

    @property
    def doubts(self) -> list[Doubt]:
        return doubts_among(self.findings)

    @property
    def answers(self) -> list[Choice]:
        """The answers to earlier doubts that need a ticked box, because no field of the form shows them."""
        chosen = self.typed.answers if self.typed else []
        return [each for each in chosen if not {(p.name, p.value or "yes") for p in each.parameters} <= self.shown]

    def label(self, name: str, words: str) -> str:
        self.labels[name] = f"“{words}”"
        return words

    def value(self, name: str, usual: object = None) -> object:
        value = next(iter(self.typed.all(name)), None) if self.typed else usual
        self.shown.add((name, str(value)))
        return value

    def hold(self, name: str, held: str | None) -> None:
        """Let a form that has come back show what the library holds now, in a field that the user had left alone.

        Where both the user and someone else have changed it, the user's text stays, with a warning.
        """
        if not self.typed:
            return
        if name not in changes(self.typed):
            self.typed = Fields({**self.typed.values, name: [held or ""], _WAS + name: [held or ""]})
        elif _as_shown(held) != _as_shown(self.typed.text(_WAS + name)):
            now = f'made it "{held}"' if held else "emptied it"
            message = "Someone has changed " + parameter(name) + f" meanwhile, and {now}. Yours would replace that."
            if (warning := Finding("warning", f"changed_{name}", message)) not in self.findings:
                self.findings = [*self.findings, warning]

    def is_ticked(self, name: str, value: object = "yes", usual: bool = False) -> bool:
        self.shown.add((name, str(value)))
        return str(value) in self.typed.all(name) if self.typed else usual

    def beside(self, name: str | None) -> list[Notice]:
        """The notices to show beside a field or, for None, those that no field settles. Doubts are shown apart."""
        settled = [each for each in self.findings if each not in self.doubts and self._field_of(each) == name]
        return notices(settled, self.labels)

    def has_findings(self, names: Sequence[str]) -> bool:
        return any(self._field_of(each) in names for each in self.findings)

    def first_with(self, severity: Severity) -> str | None:
        """The first field that has a finding of this severity beside it."""
        marked = {self._field_of(each) for each in self.findings if each.severity == severity}
        return next((name for name in self.labels if name in marked), None)

    def _field_of(self, finding: Finding) -> str | None:
        named = [each.name for each in finding.message.parameters()] if isinstance(finding.message, Message) else []
        return next((name for name in [_SETTLED_BY.get(finding.code), *named] if name in self.labels), None)


def changes(sent: Fields) -> dict[str, str | None]:
    """The fields whose text differs from what the page showed in them. None stands for an emptied one."""
    names = dict.fromkeys(name.removeprefix(_WAS) for name in sent.values)
    return {name: sent.text(name) for name in names if _as_shown(sent.text(name)) != _as_shown(sent.text(_WAS + name))}


def _as_shown(text: str | None) -> str:
    """A browser drops the line breaks of a text that it shows in a field."""
    return (text or "").replace("\r", "").replace("\n", "").strip()


def notices(findings: Sequence[Finding], labels: dict[str, str] | None = None) -> list[Notice]:
    """Choose a few findings of each kind, the worst first, and word them for a form with these labels."""
    shown = []
    findings = [replace(each, message=each.evidence) if isinstance(each, Doubt) else each for each in findings]
    for of_kind, _ in by_kind(sorted(findings, key=lambda each: each.code), len(findings)):
        worded = [replace(each, message=_worded(each.message, labels or {})) for each in of_kind[:_LISTED_OF_A_KIND]]
        distinct: dict[str, Finding] = {}
        for each in worded:
            distinct.setdefault(each.message, each)
        *first, last = heads = list(distinct.values())[:_SHOWN_OF_A_KIND]
        others = [each for each in worded if each not in heads]
        shown += [*map(Notice, first), Notice(last, others, len(of_kind) - len(heads))]
    return shown


def _worded(message: str, labels: dict[str, str]) -> str:
    return as_message(message).for_form(labels, _called, _PAGES).replace("`", "")


def _called(parameter: Parameter, label: str) -> str:
    """Word a parameter for a page. Where a command says `--column ri=KI`, a page has a list above that column."""
    name, _, header = parameter.value.strip('"').partition("=")
    if parameter.name != "column" or not header:
        return parameter.called(label)
    if header == NONE:
        return "“not used” in the list above it"
    return f"“{MEANINGS[field_named(name)]}” in the list above {'it' if header == 'HEADER' else repr(header)}"
