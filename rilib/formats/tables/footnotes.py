"""A table's footnotes, which often say which RI is the measured one, and on which phase."""

import re
from dataclasses import dataclass
from typing import Literal

from rilib.formats.cells import headers, marks

Provenance = Literal["measured", "library"]

_START = r"(?:^|[;.,:)\]] ?)\s*"
_GLUED_WORD = r"[A-Z%]|retention|linear|literature|relative|calculated|experimental|kov[aá]t"
_END = re.compile(
    rf"[;\n]|(?<=\w{{5}}|..[\]) ]\w\w|.{{4}}[\])])\. |\. (?=[a-z\d{marks.SYMBOLS}]+ ?[A-Z=:]|[LR]?RI|KI)"
    rf"|, (?=(?:[b-z\d]|[{marks.SYMBOLS}]+) ?[A-Z=:]|[LR]?RI|KI)"
)
_MEASURED = re.compile(r"(?i)experiment|calculat|measured|determined|observed|computed|(?:this|present) (?:study|work)")
_LIBRARY = re.compile(
    r"(?i)literatur|librar|adams|nist|wiley|data ?ba(?:se|nk)|web ?book|pherobase|flavornet|publish|reported|theoretic"
    r"|bibliograph|tabulated|taken from|(?<!in )(?<!as )(?<!with )\breferences?\b(?! (?:to|point|compound|standard))"
)
_COMPARED = re.compile(r"(?i)compar|agree|match|confirm")
_INDEX = re.compile(r"(?i)(?:retention|kov[aá]t\S*|arithmetic) ind|\b(?:L?RI|KI)\b")
_LONGEST = 20_000  # characters


@dataclass(frozen=True)
class Footnotes:
    """The text below a table."""

    text: str = ""

    def of_mark(self, mark: str) -> str:
        """What stands after a mark such as b or †; "" if the mark has no note."""
        glued = _GLUED_WORD if mark.islower() else "[A-Z][a-z]|[LR]?RI|KI"
        gap = r"(?![*†‡])" if mark[0] in marks.SYMBOLS else rf"(?:\)? ?[=:—–]|[.)]? (?=[^\W\d]|%)|(?={glued}))"
        return self._after(rf"\(?{re.escape(mark)}{gap}")

    def of_header(self, header: str) -> str:
        """What the notes say of a column: under its marks, under the header itself, or under that without marks."""
        bare, its_marks = marks.split(header)
        by_mark = " ".join(filter(None, map(self.of_mark, its_marks)))
        return by_mark or self._of_term(header) or self._of_term(bare)

    def _of_term(self, term: str) -> str:
        spelled = r"[ ._]?".join(map(re.escape, re.sub(r"[ ._]", "", marks.lowered(term)[:40])))
        return self._after(rf"{spelled}\.?(?: ?[=:,—–-]| (?=\w{{5}}))") if spelled else ""

    def _after(self, opening: str) -> str:
        text = marks.lowered(self.text[:_LONGEST])
        found = re.search(_START + opening, text, re.MULTILINE)
        return _END.split(text[found.end() :].lstrip(), 1)[0].strip() if found else ""


NO_NOTES = Footnotes()


def provenance(note: str) -> Provenance | None:
    """Whether a note says that values were measured or looked up; None if it says neither, or both."""
    measured, library = _MEASURED.search(note), _LIBRARY.search(note)
    if library and _COMPARED.search(note, 0, library.start()):
        library = None
    if measured and library:
        return "library" if library.start() < measured.start() else None
    return "measured" if measured else "library" if library else None


def defines_an_index(note: str) -> bool:
    return bool(_INDEX.search(note, 0, 50)) and not headers.says(note, "difference")
