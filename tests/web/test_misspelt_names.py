"""A name with one wrong letter finds its compound in a real library, and is only ever suggested."""

import csv
import random
import string
from collections import Counter

import pytest

from rilib.chemistry.shipped import shipped_rows
from rilib.library import Library
from rilib.model.errors import NotFoundError
from rilib.store import session
from rilib.store.compounds import find_compounds, one_compound, suggest_names
from rilib.store.location import Location
from tests.web.conftest import asking


@pytest.fixture(scope="module")
def oils(data, tmp_path_factory):
    file = tmp_path_factory.mktemp("oils") / "rilib.db"
    Library(file).import_values(data / "essential-oils" / "values.csv", curate=False)
    return file


def mistyped(name, chance):
    """The name with one letter changed, left out, added, or swapped with the next."""
    at = chance.choice([at for at, letter in enumerate(name) if letter in string.ascii_letters])
    other = chance.choice(string.ascii_lowercase.replace(name[at].lower(), ""))
    before, letter, after = name[:at], name[at], name[at + 1 :]
    typos = [before + other + after, before + after, before + other + letter + after]
    if after[:1].isalpha() and after[0] != letter:
        typos.append(before + after[0] + letter + after[1:])
    return chance.choice(typos)


def test_the_commonest_names_and_their_synonyms_are_found_with_one_letter_wrong(data, oils):
    with (data / "essential-oils" / "values.csv").open(encoding="utf-8", newline="") as file:
        commonest = Counter(row["compound"].strip().casefold() for row in csv.DictReader(file)).most_common()
    chance = random.Random(0)
    with session.transaction(Location(oils)) as db:
        meant = {name: found[0] for name, _ in commonest[:220] if (found := find_compounds(db, name))}
        names = list(meant)[:200]
        shipped = (each for row in shipped_rows("names/synonyms.csv") for each in row["synonyms"].split("|") if each)
        theirs = {name: found[0] for name in shipped if (found := find_compounds(db, name))}
        synonyms = [name for name, compound in theirs.items() if compound in meant.values()]
        assert len(names) == 200 and len(synonyms) > 100
        for kind, asked in {"names": names, "synonyms": synonyms}.items():
            places = []
            for name in asked:
                typo, right = mistyped(name, chance), (meant | theirs)[name]
                offered = find_compounds(db, typo) or [find_compounds(db, each)[0] for each in suggest_names(db, typo)]
                places.append(offered.index(right) if right in offered else None)
            print(f"{len(asked)} {kind}: {len(asked) - places.count(None)} found, {places.count(0)} first")
            assert places.count(None) <= 0.05 * len(asked) and places.count(0) >= 0.9 * len(asked)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("eucaliptol", "1,8-cineole"),
        ("methyl chavikol", "estragole"),
        ("4-terpieol", "terpinen-4-ol"),
        ("bornil acetate", "bornyl acetate"),
    ],
)
def test_a_misspelt_synonym_is_offered_first_and_never_taken(oils, typed, meant):
    with asking(db=oils) as ask:
        assert f"Is it one of these? {meant}" in ask("/compound", q=typed, follow=False).page.text
    with session.transaction(Location(oils)) as db, pytest.raises(NotFoundError, match=f"Did you mean {meant}"):
        one_compound(db, typed)
