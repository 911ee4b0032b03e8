"""Names that look alike. Likeness only ever suggests: one letter separates geranial from geraniol."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from rilib.chemistry.names.keys import geometry_of, nerol_or_geraniol, prefixes_of, stem, stereo_words

_MOST_SLIPS = 2
_LETTERS_PER_SLIP = 5
_AT_ONCE = 500  # names that are compared with all others in one go
_SERIES = re.compile(r"(?<![a-z])[a-z](?![a-z])")
# The few letters that change the formula: the ending, the bonds, and how many of each.
_TELLING = [
    re.compile(r"(?:an|en|yn|ol|al|on|ate|acid|oxide|amin|ether)(?=i*$)"),
    re.compile(r"[aey]n(?=oic|oate|ol|al|on|yl)"),
    re.compile(
        r"m?eth(?=yl|an|oxy)|prop|but|pent|hex|hept|oct|non(?=[aye].)|undec|dodec|dec|cos|tetra|tri|di(?=en)|ii+$"
    ),
]


def alike(keys: Iterable[str]) -> Iterator[tuple[str, str, int]]:
    """Pairs of name keys with the same numbers and, but for a slip or two, the same letters; and how many slips."""
    blocks = defaultdict(list)
    for key in sorted(set(keys)):
        blocks[tuple(re.findall(r"\d+", key))].append(key)
    for block in (block for block in blocks.values() if len(block) > 1):
        stems = [stem(key) for key in block]
        for start in range(0, len(block), _AT_ONCE):
            some, rest = stems[start : start + _AT_ONCE], stems[start:]
            slips = process.cdist(some, rest, scorer=OSA.distance, score_cutoff=_MOST_SLIPS, dtype=np.uint8)
            for row, column in np.argwhere(np.triu(slips <= _MOST_SLIPS, 1)):
                one, other, count = some[row], rest[column], int(slips[row, column])
                if max(count, 1) * _LETTERS_PER_SLIP <= max(len(one), len(other)) and not _other_formula(one, other):
                    yield block[start + row], block[start + column], count


def name_isomers(one: str, other: str) -> bool:
    """Whether two keys say outright that they are different isomers: (E)- and (Z)-, α- and β-, o- and p-, neo-."""
    if stereo_words(one) != stereo_words(other):
        return True
    answers = [(read(one), read(other)) for read in (geometry_of, prefixes_of, _series, nerol_or_geraniol)]
    return any(mine and theirs and mine != theirs for mine, theirs in answers)


def less_specific(one: str, other: str) -> bool:
    """Whether just one of two keys has a descriptor, as (E)-nerolidol has beside nerolidol."""
    return any(bool(read(one)) != bool(read(other)) for read in (geometry_of, prefixes_of, _series))


def _series(key: str) -> str:
    return "".join(_SERIES.findall(key.rpartition(":")[2]))


def _other_formula(one: str, other: str) -> bool:
    """As with -ol and -al, hexyl and heptyl, or piperitone and piperitenone."""
    if one != other and one.replace("enon", "on") == other.replace("enon", "on"):
        return True
    answers = [(pattern.findall(one), pattern.findall(other)) for pattern in _TELLING]
    return any(mine and theirs and mine != theirs for mine, theirs in answers)
