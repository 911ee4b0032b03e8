"""Decide which of several RI columns were measured, and on which phase, from their headers, footnotes and values."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from rilib.chemistry.phases.catalogue import find_phase, phases_mentioned
from rilib.formats.cells import headers, terms, words
from rilib.formats.cells.headers import Meaning
from rilib.formats.tables import column_content

Provenance = Literal["measured", "library"]

_START = r"(?:^|[;.,:)\]] ?)\s*"
_GLUED_WORD = r"[A-Z%]|retention|linear|literature|relative|calculated|experimental|kov[aá]t"
_END = re.compile(
    rf"[;\n]|(?<=\w{{5}}|..[\]) ]\w\w|.{{4}}[\])])\. |\. (?=[a-z\d{headers.SYMBOLS}]+ ?[A-Z=:]|[LR]?RI|KI)"
    rf"|, (?=(?:[b-z\d]|[{headers.SYMBOLS}]+) ?[A-Z=:]|[LR]?RI|KI)"
)
_MEASURED = re.compile(r"(?i)experiment|calculat|measured|determined|observed|computed|(?:this|present) (?:study|work)")
_LIBRARY = re.compile(
    r"(?i)literatur|librar|adams|nist|wiley|data ?ba(?:se|nk)|web ?book|pherobase|flavornet|publish|reported|theoretic"
    r"|bibliograph|tabulated|taken from|(?<!in )(?<!as )(?<!with )\breferences?\b(?! (?:to|point|compound|standard))"
)
_COMPARED = re.compile(r"(?i)compar|agree|match|confirm")
_INDEX = re.compile(r"(?i)(?:retention|kov[aá]t\S*|arithmetic) ind|\b(?:L?RI|KI)\b")
_LONGEST = 20_000  # characters

_SAME_PHASE = 50  # RI units: two columns that lie further apart than this are on different phases
_CITED = re.compile(r"\d ?\[\d")

Rivals = Mapping[str, Meaning]  # by header


@dataclass(frozen=True)
class Footnotes:
    """The text below a table."""

    text: str = ""

    def of_mark(self, mark: str) -> str:
        """What stands after a mark such as b or †; "" if the mark has no note."""
        glued = _GLUED_WORD if mark.islower() else "[A-Z][a-z]|[LR]?RI|KI"
        gap = (
            r"(?![*†‡])"
            if mark[0] in headers.SYMBOLS
            else rf"(?:\)? ?[=:—–]|[.)]? (?=[^\W\d]|[%(]|\d-[A-Z])|(?={glued}))"
        )
        return self._after(rf"\(?{re.escape(mark)}{gap}")

    def of_header(self, header: str) -> str:
        """What the notes say of a column: under its marks, under the header itself, or under that without marks."""
        bare, its_marks = headers.split_marks(header)
        by_mark = " ".join(filter(None, map(self.of_mark, its_marks)))
        return by_mark or self._of_term(header) or self._of_term(bare)

    def _of_term(self, term: str) -> str:
        spelled = r"[ ._]?".join(map(re.escape, re.sub(r"[ ._]", "", headers.plain_superscripts(term)[:40])))
        return self._after(rf"{spelled}\.?(?: ?[=:,—–-]| (?=\w{{5}}))") if spelled else ""

    def _after(self, opening: str) -> str:
        text = headers.plain_superscripts(self.text[:_LONGEST])
        found = re.search(_START + opening, text, re.MULTILINE)
        return _END.split(text[found.end() :].lstrip(), 1)[0].strip() if found else ""


NO_NOTES = Footnotes()


def provenance_in_note(note: str) -> Provenance | None:
    """Whether a note says that values were measured or looked up; None if it says neither, or both."""
    measured, library = _MEASURED.search(note), _LIBRARY.search(note)
    if library and _COMPARED.search(note, 0, library.start()):
        library = None
    if measured and library:
        return "library" if library.start() < measured.start() else None
    return "measured" if measured else "library" if library else None


def defines_an_index(note: str) -> bool:
    return bool(_INDEX.search(note, 0, 50)) and not headers.says(note, "difference")


def defined_by_notes(cells: pd.DataFrame, notes: Footnotes) -> dict[str, Meaning]:
    """Find the columns whose headers are not understood, but which a footnote calls retention indices."""
    return {
        header: Meaning("ri", 2)
        for header in map(str, cells.columns if notes.text else [])
        if not headers.printed_meanings(header) and not headers.says(header, "other")
        if defines_an_index(notes.of_header(header)) and column_content.suits("ri", cells[header])
    }


def provenance(header: str, column: pd.Series, notes: Footnotes) -> Provenance | None:
    """Whether the column is said to be measured or looked up. Values that each cite a work were looked up."""
    if headers.says(headers.split_marks(header)[0], "measured"):
        return "measured"
    if column_content.mostly([_CITED.search(cell) for cell in column_content.first_cells(column)]):
        return "library"
    return provenance_in_note(notes.of_header(header))


def phase_columns(rivals: Rivals, notes: Footnotes) -> dict[str, str]:
    """Map RI columns to their phases; empty unless every header has more words and one names a known phase.

    An unknown phase among them is refused later. Footnotes stand in for headers only where they tell the columns apart.
    """
    typed = {header: each.qualifier for header, each in rivals.items() if each.rank != 2 or each.qualifier}
    noted = {header: text if find_phase(text) else _noted_phase(header, notes) for header, text in typed.items()}
    families = {phase.family for text in noted.values() if (phase := find_phase(text))}
    if len(families) == len(noted) > 1:
        return noted
    return typed if all(typed.values()) and any(map(find_phase, typed.values())) else {}


def names_phase(header: str) -> bool:
    return any(find_phase(each.qualifier) for each in headers.printed_meanings(header))


def comment_with_indices(cells: pd.DataFrame) -> str | None:
    """Find a column of comments that has NIST's values by class, as a library has that was saved as a table."""
    comments = (header for header in map(str, cells) if headers.is_listed(header, "comment"))
    texts = ((header, "\n".join(words.cells_of(cells[header]))) for header in comments)
    return next((header for header, text in texts if "=" in text and terms.classes_in_comment(text)), None)


def only_measured_column(cells: pd.DataFrame, said: Mapping[str, Provenance | None]) -> str | None:
    """Find the only column said to be measured. None if another lies so far from it as to be of another phase."""
    measured = [header for header in said if said[header] == "measured"]
    if len(measured) == 1 and all(
        column_content.distance(cells[measured[0]], cells[each]) <= _SAME_PHASE for each in said
    ):
        return measured[0]
    return None


def count_and_deviation(cells: pd.DataFrame, ri: str) -> dict[str, str]:
    """Find a compilation's columns `n` and `SD`, by field.

    After another column of numbers they may belong to that one, and do not count. Before the RI, they count only if
    there is no such column, and `n` only if it does not number the rows.
    """
    if "n_sources" in cells:  # those of rilib's own export are of its consensus
        return {}
    names = list(map(str, cells))
    after, before = names[names.index(ri) + 1 :], names[: names.index(ri)]
    found: dict[str, str] = {}
    for header in after + [each for each in before if not _numbers_the_rows(cells[each])]:
        if headers.is_listed(header, "count"):
            found.setdefault("compiled_n", header)
        elif headers.is_listed(header, "spread"):
            found.setdefault("compiled_sd", header)
        elif column_content.suits("area", cells[header]) and not any(
            headers.is_listed(header, k) for k in ("other", "min")
        ):
            return {field: each for field, each in found.items() if each in after}
    return found


def _numbers_the_rows(column: pd.Series) -> bool:
    numbers = column_content.leading_numbers(column_content.first_cells(column))
    return bool((numbers[:1] == 1).all() or column_content.mostly(list(numbers[1:] - numbers[:-1] == 1)))


def _noted_phase(header: str, notes: Footnotes) -> str:
    mentioned = phases_mentioned(notes.of_header(header))
    return mentioned[0].name if len({phase.family for phase in mentioned}) == 1 else ""
