"""Guess which names a mistyped one stands for. A guess is only ever shown, never taken.

A typo can keep a synonym from getting its compound's key: "eucalyptol" has that of 1,8-cineole, and "eucaliptol" has
one of its own. So names are compared as they are spelled, as well as by their keys.
"""

from collections.abc import Mapping
from functools import cache

from rilib.chemistry.names.parsing import read_name, well_known
from rilib.chemistry.names.spelling import GREEK, plain, tidy
from rilib.chemistry.shipped import shipped_rows

_LEAST_LIKENESS = 0.7  # the share of the letters that need no change
_SHORTEST_FRAGMENT = 4  # letters; fewer are inside too many names
_MOST = 10  # keys of each kind
_SPELLED_OUT = str.maketrans({letter: word for word, letter in GREEK.items()})


def keys_like(text: str, key_of: Mapping[str, str]) -> list[str]:
    """The keys of the names that are most like the text, and then of the shortest that hold it.

    `key_of` has a library's names, each with its key.
    """
    from rapidfuzz import process, utils
    from rapidfuzz.distance import OSA

    keys, key = set(key_of.values()), read_name(text).key
    names = {name: each for name, each in _well_known_spellings().items() if each in keys} | dict(key_of)
    spellings = {text, tidy(plain(text)), text.translate(_SPELLED_OUT)}
    found = []
    for wanted, among in [*((each, names) for each in spellings), (key, {each: each for each in keys})]:
        like = process.extract(
            wanted,
            list(among),
            scorer=OSA.normalized_similarity,
            processor=utils.default_process,
            limit=None,
            score_cutoff=_LEAST_LIKENESS,
        )
        # Between two that are as close, a well-known compound is more likely meant.
        found += [(-likeness, among[name] not in well_known(), among[name]) for name, likeness, _ in like]
    near = list(dict.fromkeys(each for _, _, each in sorted(found)))[:_MOST]
    if len(key) >= _SHORTEST_FRAGMENT:
        near += sorted((each for each in keys if key in each), key=lambda each: (len(each), each))[:_MOST]
    return near


@cache
def _well_known_spellings() -> dict[str, str]:
    """Each shipped name and synonym with its compound's key, also with its Greek letters spelled out."""
    return {
        spelling: key
        for key, row in zip(well_known(), shipped_rows("names/synonyms.csv"), strict=True)
        for name in filter(None, [row["name"], *row["synonyms"].split("|")])
        for spelling in (name, name.translate(_SPELLED_OUT))
    }
