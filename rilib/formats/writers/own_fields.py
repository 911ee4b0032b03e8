"""The fields that a compound's record had when it was imported, sorted into those that formats have a word for."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from rilib.formats.cells import headers

Pair = tuple[str, str]

# By `headers.key`: the one spelling under which a field is written, where programs have several.
_SPELLINGS = {
    **dict.fromkeys(["comment", "comments"], "Comments"),
    **dict.fromkeys(["quantmass", "quantmasses", "quantion", "quantions", "quantmz", "quantifier"], "QuantMass"),
    **dict.fromkeys(["quantifierion", "quantifiermz", "quantificationion", "quantitationion", "qi"], "QuantMass"),
    **dict.fromkeys(["kegg", "keggid", "metbkegg"], "KEGG"),
    "accession": "DB#",
    "recordtitle": "Title",
}
_QUANTIFIER_IN_COMMENT = re.compile(r"\b(?:QI|QuantMass)= *(\d+(?:\.\d+)?)")
_MASSBANK_GROUP = re.compile(r"^[A-Z]{2}\$")
_NOT_IN_A_KEY = re.compile(r"[^A-Za-z0-9 #./%+'_-]+")
_LONGEST_KEY = 60
_WRITTEN_BY_RILIB = re.compile(r'(?:\|RI:[\d.]+\| )?"phase=[^"]*" "scale=')
_folded = lru_cache(maxsize=4096)(headers.key)


class OwnFields(NamedTuple):
    """What a record says beyond its compound, its RI and its spectrum."""

    rt_min: float | None = None
    quantifier: str | None = None  # the m/z of the quantifier ion, as typed
    comment: str | None = None
    synonyms: Sequence[str] = ()
    formula: str | None = None  # as typed, which for a derivative may be its own
    others: Sequence[Pair] = ()

    @property
    def minutes(self) -> str | None:
        return f"{self.rt_min:.10g}" if self.rt_min else None

    @property
    def seconds(self) -> str | None:
        return f"{60 * self.rt_min:.10g}" if self.rt_min else None

    def beside(self, written: Mapping[str, object]) -> dict[str, list[str]]:
        """The other fields by key, but for those that a writer has a value of its own for."""
        taken = {_folded(key) for key, value in written.items() if value is not None} if self.others else ()
        fields: dict[str, list[str]] = {}
        for key, value in self.others:
            if _folded(key) not in taken:
                fields.setdefault(key, []).append(value)
        return fields


def sorted_out(pairs: Iterable[Pair], rilibs_keys: Collection[str]) -> OwnFields:
    """`pairs` are as typed. What an earlier export wrote under `rilibs_keys` is out of date, and is left out."""
    comments, quantifiers, others = [], [], []
    for typed, value in pairs:
        key = _spelled(typed)
        if key == "Comments":
            comments.append(_without_own_pairs(value, rilibs_keys))
        elif key == "QuantMass":
            quantifiers.append(value)
        elif key.lower() not in rilibs_keys:
            others.append((key, value))
    comment = "; ".join(filter(None, comments))
    quantifiers += _QUANTIFIER_IN_COMMENT.findall(comment)
    quantifier = next((each for each in quantifiers if each not in ("-1", "0")), None)
    return OwnFields(quantifier=quantifier, comment=comment or None, others=others)


@lru_cache(maxsize=4096)
def _spelled(typed: str) -> str:
    """The key in a spelling that every format can hold."""
    if usual := _SPELLINGS.get(_folded(typed)):
        return usual
    key = " ".join(_NOT_IN_A_KEY.sub(" ", _MASSBANK_GROUP.sub("", typed)).split())
    return (key if key[:1].isalpha() else f"Field {key}".strip())[:_LONGEST_KEY]


def _without_own_pairs(comment: str, keys: Collection[str]) -> str:
    if not _WRITTEN_BY_RILIB.match(comment):
        return comment
    own = rf'^\|RI:[\d.]+\| |"(?:{"|".join(map(re.escape, keys))})=[^"]*" ?'
    return re.sub(own, "", comment).strip()
