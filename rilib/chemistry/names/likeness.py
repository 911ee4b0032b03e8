"""Find names that look alike. They are only ever suggested: one letter separates geranial from geraniol."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from rilib import progress
from rilib.chemistry.names.isomers import stem

_MOST_TYPOS = 2  # letters added, dropped, changed or swapped
_LETTERS_PER_TYPO = 5  # in a shorter name, one letter makes another word
_AT_ONCE = 500  # names that are compared with all others in one go; this bounds the memory
# The few letters that change the formula: the ending, the bonds, and how many of each.
_FORMULA_SYLLABLES = [
    re.compile(r"(?:an|en|yn|ol|al|on|ate|acid|oxide|amin|ether)(?=i*$)"),
    re.compile(r"[aey]n(?=oic|oate|ol|al|on|yl)"),
    re.compile(
        r"m?eth(?=yl|an|oxy)|prop|but|pent|hex|hept|oct|non(?=[aye].)|undec|dodec|dec|cos|tetra|tri|di(?=en)|ii+$"
    ),
]


def alike(keys: Iterable[str]) -> Iterator[tuple[str, str, int]]:
    """Yield pairs of name keys that differ only by a typo or two in their letters, with the number of typos."""
    by_numbers = defaultdict(list)
    for key in sorted(set(keys)):
        by_numbers[tuple(re.findall(r"\d+", key))].append(key)
    for group in progress.each(by_numbers.values(), "Comparing the names", len):
        if len(group) > 1:
            stems = [stem(key) for key in group]
            for one, other, typos in _close_pairs(stems):
                if _may_be_mistyped(stems[one], stems[other], typos):
                    yield group[one], group[other], typos


def _close_pairs(stems: list[str]) -> Iterator[tuple[int, int, int]]:
    """Yield the positions of every two stems that are a typo or two apart, and their edit distance."""
    for start in range(0, len(stems), _AT_ONCE):
        some, rest = stems[start : start + _AT_ONCE], stems[start:]
        typos = process.cdist(some, rest, scorer=OSA.distance, score_cutoff=_MOST_TYPOS, dtype=np.uint8)
        for row, column in np.argwhere(np.triu(typos <= _MOST_TYPOS, 1)):
            yield start + row, start + column, int(typos[row, column])


def _may_be_mistyped(one: str, other: str, typos: int) -> bool:
    long_enough = max(len(one), len(other)) >= max(typos, 1) * _LETTERS_PER_TYPO
    return long_enough and not _other_formula(one, other)


def _other_formula(one: str, other: str) -> bool:
    """Whether the stems differ in a syllable that changes the formula, as -ol and -al, or hexyl and heptyl, do."""
    if one != other and one.replace("enon", "on") == other.replace("enon", "on"):
        return True
    syllables = [(pattern.findall(one), pattern.findall(other)) for pattern in _FORMULA_SYLLABLES]
    return any(mine and theirs and mine != theirs for mine, theirs in syllables)
