"""Names that look alike. Likeness only ever suggests: one letter separates geranial from geraniol."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np
from rapidfuzz import fuzz, process

from rilib.chemistry.name_keys import geometry_of, prefixes_of, stem, stereo_words

_ALIKE = 84  # of 100
_BLOCK = 500  # names compared with all others at once
_ENDING = re.compile(r"(?:an|en|yn|ol|al|on|ate|acid|oxide|amin|ether)(?=i*$)")
_NUMERAL = re.compile(r"m?eth(?=[yao])|prop|but|pent|hex|hept|oct|non(?=[aye].)|undec|dodec|dec|cos|tetra|tri|ii+$")
_SERIES = re.compile(r"(?<![a-z])[a-z](?![a-z])")


def alike(keys: Iterable[str]) -> Iterator[tuple[str, str, int]]:
    """Pairs of name keys with the same numbers and nearly the same letters, and how alike those are, of 100."""
    blocks = defaultdict(list)
    for key in sorted(set(keys)):
        blocks[tuple(re.findall(r"\d+", key))].append(key)
    for block in (block for block in blocks.values() if len(block) > 1):
        stems = [stem(key) for key in block]
        for start in range(0, len(block), _BLOCK):
            scores = process.cdist(
                stems[start : start + _BLOCK], stems[start:], scorer=fuzz.ratio, score_cutoff=_ALIKE, dtype=np.uint8
            )
            for row, column in np.argwhere(np.triu(scores, 1)):
                one, other = block[start + row], block[start + column]
                if stems[start + row] and not _other_formula(stems[start + row], stems[start + column]):
                    yield one, other, int(scores[row, column])


def name_isomers(one: str, other: str) -> bool:
    """Whether two keys say outright that they are different isomers: (E)- and (Z)-, α- and β-, o- and p-, neo-."""
    if stereo_words(one) != stereo_words(other):
        return True
    answers = [(read(one), read(other)) for read in (geometry_of, prefixes_of, _series)]
    return any(mine and theirs and mine != theirs for mine, theirs in answers)


def less_specific(one: str, other: str) -> bool:
    """Whether just one of two keys has a descriptor, as (E)-nerolidol has beside nerolidol."""
    return any(bool(read(one)) != bool(read(other)) for read in (geometry_of, prefixes_of, _series))


def _series(key: str) -> str:
    return "".join(_SERIES.findall(key.rpartition(":")[2]))


def _other_formula(one: str, other: str) -> bool:
    """Whether the few letters that differ are those that count: -ol and -al, hexyl and heptyl."""
    answers = [(pattern.findall(one), pattern.findall(other)) for pattern in (_ENDING, _NUMERAL)]
    return any(mine and theirs and mine != theirs for mine, theirs in answers)
