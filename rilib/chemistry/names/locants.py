"""Locants: other ways to write them, and names that lack one, such as methylbutanol."""

import re

from rilib.chemistry.names.vocabulary import CHAIN

_GROUP = r"(?:(?:tert|sec)-)?[a-z]*?(?:yl|oxy|chloro|bromo|fluoro|iodo|nitro|amino)"
_BENZENES = r"(?:phenol|anisole?|toluene?|aniline|styrene?|benzaldehyde|benzonitrile|benzoic acid|benzoate)$"
_ON_BENZENE = re.compile(
    rf"(?<![^ ])([omp])-(?={_GROUP}-?(?:{_BENZENES}|benzyl|phenyl|cinnam|(acetophenone)$))|^(p)-(?={_GROUP} ?guaiacol$)"
)
_TWO_ON_BENZENE = re.compile(rf"^([omp])-(?=di{_GROUP}benzene$)")
_ON_NAPHTHALENE = re.compile(rf"^([αβ])-(?={_GROUP}naphthalene$|naphth(?:ol|ylamine)$)")
_NUMBERS = {"o": "2", "m": "3", "p": "4", "α": "1", "β": "2"}

# In the next two, `placed` is a locant, or a prefix that leaves no choice.
_NEEDS_ITS_OWN = re.compile(  # in a key: a multiple bond, a ketone or a diol that could lie elsewhere on its chain
    rf"(?P<placed>[\dα-ω],|cyclo|iso)?(?:propenyl|(?!prop){CHAIN}(?:a(?:di|tri|tetra|penta|hexa))?[ey]n"
    rf"|(?!prop|but){CHAIN}an(?:edi)?on|{CHAIN}anediol)"
)
_SUBSTITUENT = (
    r"(?:di-?|tri-?|tetra-?)?(?:tert-|sec-|iso)?"
    rf"(?:(?:m?eth|{CHAIN}|phen|benz|vin|all|acet|form)yl|(?:hydr|m?eth)oxy|chloro|bromo|fluoro|iodo|nitro|amino|oxo)"
)
_UNLIKE_POSITIONS = (
    rf"{CHAIN}(?:an|en|yl)|butyr|propion|valer|capro|glutar|adip|cyclo(?:pent|hex)(?:an(?:ol|on)|en)"
    r"|phenol|anisol|guaiacol|catechol|cresol|toluen|xylen|styren|anilin|benz(?:aldehyd|o[ia]|onitril)|acetophenon"
    r"|naphth|phenanthren|anthracen|biphenyl|pyridin|furan|furfural|thiophen|pyrrol|indole?$|quinolin|coumarin"
    r"|thiazol|imidazol"
)
_LIKE_POSITIONS = "benzene?$|pyrazine?$|cyclo(?:pent|hex)ane?$"  # only a second group needs a locant
_SUBSTITUTED = re.compile(
    r"(?P<placed>(?:[\dα-ω']|\b[a-z]|ortho|meta|para)[-)]*-[(\[]*[a-z]*?|penta|hexa|hepta|octa|per)?"
    rf"(?:(?:{_SUBSTITUENT}\)?-?)+(?:[\d,]+-)?(?:{_UNLIKE_POSITIONS})|(?=di|tri|tetra){_SUBSTITUENT}(?:{_LIKE_POSITIONS}))"
)
_OF_SEVERAL_WORDS = ("ate", "ester", "ether", "ketone", "ide", "amine")  # here a space parts two groups


def numbered_positions(text: str) -> str:
    """p-ethylphenol as 4-ethylphenol, and α-naphthol as 1-naphthol. `text` is a tidied name in lower case."""
    text = _ON_BENZENE.sub(lambda found: _NUMBERS[found[1] or found[3]] + ("'-" if found[2] else "-"), text)
    text = _TWO_ON_BENZENE.sub(lambda found: f"1,{_NUMBERS[found[1]]}-", text)
    text = _ON_NAPHTHALENE.sub(lambda found: f"{_NUMBERS[found[1]]}-", text)
    if text.endswith("acetophenone"):  # only 2 can also be on the side chain
        text = re.sub(r"(?<=[3-6])'", "", text)
    return re.sub(r"\bp-+(?=menth)", "", text)  # a menthane is para unless it says otherwise


def lacks_locant(key: str, text: str) -> bool:
    """Whether a name fits several positional isomers. By custom, hexanol is 1-hexanol and needs none."""
    text = re.sub(r"^([a-z]+yl)-?(?=\S+ate$)", r"\1 ", text.lower())  # an ester that is typed as one word
    if not text.endswith(_OF_SEVERAL_WORDS):
        text = text.replace(" ", "")
    return any(not found["placed"] for found in (*_NEEDS_ITS_OWN.finditer(key), *_SUBSTITUTED.finditer(text)))
