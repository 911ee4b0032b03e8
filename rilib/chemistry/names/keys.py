"""One key for all spellings of a name. Only rules of nomenclature apply here: nothing is matched by likeness."""

import hashlib
import re
import unicodedata
from functools import lru_cache

from rilib.chemistry.names.spelling import LOCANTS
from rilib.chemistry.names.stereo import split_configuration

_LONGEST_KEY = 200  # PostgreSQL cannot index long texts

_CHAIN = (
    r"(?:prop|but|pent|hex|hept|oct|non|(?:un|hen|do|tri|tetra|penta|hexa|hepta|octa|nona)?(?:dec|e?icos|cos|triacont))"
)
_SKELETON = rf"(?:(?:cyclo)?{_CHAIN}|menth|car|pin|thuj|cadin|muurol|selin|eudesm|guai|germacr|cedr|himachal|born)"
_MANY = "(?:di|tri|tetra|penta|hexa)?"

# The steps that are rarely needed run only on a name that has one of their words.
_CONFIGURATION_WORDS = {"d", "l", "r", "s", "dl", "rs", "rac", "ar", "as", "br", "bs", "+"}
_GEOMETRY_WORDS = {"e", "z", "cis", "trans"}
_GEOMETRY = re.compile(r"(?<![^\W\d])(\d*)(?:(cis|trans)|([ez])(?=[-,.)]| [a-z]{4}))(?![a-z])[-,. ]?")
_LEADING = re.compile(r"(?:(?:\d+(?:,\d+)*-)?(?:di-?)?epi[- ]?|[α-ω][- ]?){2,}")
_MOVED = re.compile(
    rf"({_SKELETON})(?:a?-({LOCANTS})-(?={_MANY}(?:en|yn))|(an)e?-({LOCANTS})-(?={_MANY}(?:ol|one?|yl|amine|thiol)\b))"
)
_INNER_LOCANT = re.compile(r"-\(?[\d,()a-cez]+-(?:[dtph][a-z]{1,4})??(?:en|yn|o[ln]|yl|al|amine|thiol|menth)")
_FIRST_CARBON = re.compile(r"(?<=[ey]n)e?-1-(?=(?:ol|al|yl)\b)")
_OF_NITROGEN = r".*(?:amid|anilin|pyrr|indol|azol|piper|morphol|[^m]ine\b)"
_REWRITES = [
    (word, re.compile(pattern), replacement)
    for word, pattern, replacement in [
        ("para", r"\bpara[- ]", "p-"),
        ("meta", r"\bmeta[- ]", "m-"),
        ("ortho", r"\bortho[- ]", "o-"),
        *(
            (latin, rf"(?<![^- ]){latin}-(?=[a-z]|\d-[a-z]{{4}})", f"{greek}-")
            for latin, greek in zip("abgy", "αβγγ", strict=True)
        ),
        ("d", r"^d-(?=\w+lactone|[23]-caren|cadin|elemen|selinen|amorphen|guaien|tocopherol|hch)", "δ-"),
        ("t", r"\bt-(?=but|pent|amyl)", "tert-"),
        ("t", r"^t-(?=cadinol|muurolol)", "τ-"),
        ("t", r"^t-(?=[a-zα-ω])", "trans-"),
        ("n", rf"\bn-(?={_CHAIN}(?:an|yl(?!{_OF_NITROGEN}))|capr|val)", ""),
        ("l", r"^(\w+(?:ol|ene|one))[- ]l$", r"l-\1"),
        ("f", r"\(f\)", " furanoid"),
        ("fur", r"\(fur\.?\)", " furanoid"),
        ("furan", r"\(furan\)$", " furanoid"),
        ("pyr", r"\(pyr\.?\)", " pyranoid"),
        ("pyran", r"\(pyran\)$", " pyranoid"),
    ]
]
_REWRITTEN = {word for word, _, _ in _REWRITES}
_GLUED = re.compile(r"^(?:(trans)(?=[bcfglnpv][a-z]{5})|la?evo-?(?=menth|verben|carv|born|camph|limon))")
# Words with two accepted names, or a second spelling that is in wide use.
_SAME = {
    "butyr": "butano",
    "propion": "propano",
    "valer": "pentano",
    "capro": "hexano",
    "capryl": "octano",
    "pelargon": "nonano",
    "capr": "decano",
    "laur": "dodecano",
    "myrist": "tetradecano",
    "palmit": "hexadecano",
    "stear": "octadecano",
    "arachid": "eicosano",
    "behen": "docosano",
    "lignocer": "tetracosano",
    "isobutyr": "2-methylpropano",
    "isobutano": "2-methylpropano",
    "isovaler": "3-methylbutano",
}
_ACID = re.compile(rf"(?:(?<=yl)|(?<![a-z])|(?<=oxy)|(?<=amino)|(?<=oxo))({'|'.join(_SAME)})(?=ate\b|ic acid)")
_VARIANTS = {
    "isoamyl": "3-methylbutyl",
    "isopentyl": "3-methylbutyl",
    "isobutyl": "2-methylpropyl",
    "2-phenethyl": "2-phenylethyl",
    "phenethyl": "2-phenylethyl",
    "epoxide": "oxide",
    "sulph": "sulf",
    "linalol": "linalool",
    "cariophyll": "caryophyll",
    "caryophyle": "caryophylle",
    "ocymen": "ocimen",
    "aromandendr": "aromadendr",
    "murol": "muurol",
    "terpenyl": "terpinyl",
    "phenylacetate": "benzeneacetate",  # not phenyl acetate
    "phenylpropanoate": "benzenepropanoate",
}
_VARIANT = re.compile("|".join(_VARIANTS))
_ALCOHOL_ESTER = re.compile(r"(?<!di)(?<!tri)(?<!glyc)(?:[ieo]?ol)[ -](?=\S*(?:acet|form|ano|benzo|tigl)ate$)")
_TOKEN = re.compile(r"[a-z]+|\d+|[^\W\d_]|['+/]")
_STEREO_WORDS = re.compile(r"(?:(?:[\d,]+,)?(?:di)?epi|neo|iso|allo|endo|exo),?")
_MARKS = re.compile(r"(?<![a-z])[a-z](?![a-z])|[^a-z]")


def name_key(tidied: str) -> tuple[str, str]:
    """The key of a tidied name, which both enantiomers share, and its configuration."""
    text = typed = tidied.lower()
    if not text.isascii():
        text = "".join(each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))
    if text.startswith(("trans", "levo", "laevo")):
        text = _GLUED.sub(lambda found: "trans-" if found[1] else "(-)-", text)
    words = _TOKEN.findall(text)
    if not _REWRITTEN.isdisjoint(words):
        for word, pattern, replacement in _REWRITES:
            text = pattern.sub(replacement, text) if word in words else text
        words = _TOKEN.findall(text)
    configuration = geometry = ""
    if not _CONFIGURATION_WORDS.isdisjoint(words) or "-)" in text or "-.)" in text or "±" in text:
        text, configuration = split_configuration(text)
    if "-" in text and _INNER_LOCANT.search(text):
        text = _locants_in_front(text)
    if not _GEOMETRY_WORDS.isdisjoint(words):
        text, geometry = _without_geometry(text)
    text = _usual_words(text)
    key = geometry + _joined(words if text == typed else _TOKEN.findall(text)) or tidied
    if len(key) > _LONGEST_KEY:
        key = key[: _LONGEST_KEY - 16] + hashlib.sha256(key.encode()).hexdigest()[:16]
    return key, configuration


def stem(key: str) -> str:
    """What is left of a key without locants and stereo prefixes: isomers such as α- and β-pinene share it."""
    return _MARKS.sub("", _STEREO_WORDS.sub("", key.rpartition(":")[2]))


def geometry_of(key: str) -> str:
    """The E/Z and cis/trans descriptors in a key."""
    return key.rpartition(":")[0]


def prefixes_of(key: str) -> str:
    """The Greek letters, endo and exo in a key."""
    return "".join(re.findall("[α-ω]|endo|exo", key))


def nerol_or_geraniol(key: str) -> str:
    """Which of the two an ester is made from: these E/Z isomers are told apart by the word alone."""
    return " ".join(re.findall("neryl|geranyl", key))


def stereo_words(key: str) -> str:
    """The prefixes in a key that name a diastereomer, such as epi and neo."""
    return "".join(word for word in _STEREO_WORDS.findall(key) if not word.startswith(("endo", "exo")))


def _locants_in_front(text: str) -> str:
    """hex-2-en-1-ol as 2-hexenol, and p-mentha-1,8-diene as 1,8-p-menthadiene."""
    text = re.sub(r"^(.*[a-z])-\((\d+)([ez])\)-(?=en)", r"(\3)-\1-\2-", text)
    text = re.sub(rf"\bp-+({LOCANTS})-(?=menth)", r"\1-p-", _MOVED.sub(_moved, text))
    return _FIRST_CARBON.sub("", text) if re.search(r"\d.*-1-", text) else text


def _moved(found: re.Match[str]) -> str:
    skeleton, locants = found[1], found[2] or found[4]
    following = found.string[found.end() :]
    if following.startswith("yl"):
        return f"-{locants}-{skeleton}"
    link = "a" if found[2] and following[:1] in "dtph" else "ane" if following[:1] in "dt" else found[3] or ""
    return f"-{locants}-{skeleton}{link}"


def _without_geometry(text: str) -> tuple[str, str]:
    """cis counts as Z, and trans as E, unless a name uses both kinds, as (Z)-α-trans-bergamotol does."""
    found = _GEOMETRY.findall(text)
    if not found:
        return text, ""
    text = re.sub(r"\(\)-?", "", _GEOMETRY.sub("", text))
    rings = "".join(word[0] for _, word, _ in found if word)
    bonds = sorted(((int(at), letter) for at, _, letter in found if at and letter), key=lambda bond: bond[0])
    letters = "".join(letter for _, letter in bonds) + "".join(letter for at, _, letter in found if not at)
    locants = ",".join([str(at) for at, _ in bonds] + [at for at, word, _ in found if at and word])
    if locants and not re.search(rf"(?<![\d,]){locants}-", text):
        text, placed = re.subn(rf"(?<!\d-)(?={_CHAIN}(?:a{_MANY})?en)", f"-{locants}-", text, count=1)
        text = _FIRST_CARBON.sub("", text)
        if not placed and "," not in locants:
            letters = locants + letters
    return text, (
        f"{rings}.{letters}" if rings and letters else letters or rings.replace("c", "z").replace("t", "e")
    ) + ":"


def _usual_words(text: str) -> str:
    if "ate" in text or "acid" in text:
        text = _ACID.sub(lambda found: _SAME[found[1]], text)
        text = re.sub(rf"({_CHAIN})anyl", r"\1yl", _ALCOHOL_ESTER.sub("yl ", text))
        text = re.sub(r"^(?=m?ethyl(?:malon|succin|male|fumar|citr))", "2-", text)  # not the ester, methyl malonate
        if text.endswith("ate") and not re.search("yl(?!ate)|ol(?!ate|eate)|hydrate|phosphate|sul[fp]", text):
            text = text[:-3] + "ic acid"
    if "yl" in text:
        text = re.sub(r"(?<![a-z])amyl|(?<=\d-)amyl", "pentyl", text)
        text = re.sub(r"^(?:β-)?phenyl ?ethyl(?= ?(?:alcohol|\w+ate))", "2-phenylethyl", text)
        text = re.sub(rf"^({_CHAIN})yl alcohol$", r"\1anol", text)
    if "1-" in text:
        text = re.sub(rf"(?<![\d,])1-(?={_CHAIN}an(?:ol|al)$)", "", text)
    if "epi" in text and (run := _LEADING.match(text := text.lstrip("-"))):  # α-epi- is epi-α-
        text = re.sub("[α-ω]", "", run[0]) + "-" + "".join(re.findall("[α-ω]", run[0])) + text[run.end() :]
    return _VARIANT.sub(_usual_spelling, text)


def _usual_spelling(found: re.Match[str]) -> str:
    return _VARIANTS[found[0]]


def _joined(words: list[str]) -> str:
    """Words run together, while numbers and single letters stay apart; a word's final e is dropped."""
    key = "".join(map(_piece, words))
    return key.replace(",,", ",").strip(",").replace("eneoxid", "enoxid").replace("enehydrat", "enhydrat")


@lru_cache(maxsize=10_000)
def _piece(token: str) -> str:
    if len(token) > 1 and token.isalpha():
        return token[:-1] if token.endswith(("ne", "le")) else token
    return f",{token},"
