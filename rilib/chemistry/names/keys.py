"""One key for all spellings of a name. Only rules of nomenclature apply here: nothing is matched by likeness."""

import hashlib
import re
import unicodedata
from functools import lru_cache

from rilib.chemistry.names.locants import numbered_positions
from rilib.chemistry.names.spelling import LOCANTS
from rilib.chemistry.names.stereo import split_configuration
from rilib.chemistry.names.vocabulary import CHAIN, usual_words

_LONGEST_KEY = 200  # characters; PostgreSQL cannot index long texts
_CHECKSUM_LENGTH = 16  # of those, what stands for the rest of a longer key

_SKELETON = rf"(?:(?:cyclo)?{CHAIN}|menth|car|pin|thuj|cadin|muurol|selin|eudesm|guai|germacr|cedr|himachal|born)"
_MULTIPLIER = "(?:di|tri|tetra|penta|hexa)?"

# For speed, a step that is rarely needed runs only on a name that has one of its words.
_CONFIGURATION_WORDS = {"d", "l", "r", "s", "dl", "rs", "rac", "ar", "as", "br", "bs", "+"}
_POSITION_WORDS = {"o", "m", "p", "α", "β", "'"}
_GEOMETRY_WORDS = {"e", "z", "cis", "trans"}
_GEOMETRY = re.compile(r"(?<![^\W\d])(\d*)(?:(cis|trans)|([ez])(?=[-,.)]| [a-z]{4}))(?![a-z])[-,. ]?")
_LOCANTS_AFTER_SKELETON = re.compile(
    rf"({_SKELETON})(?:a?-({LOCANTS})-(?={_MULTIPLIER}(?:en|yn))|(an)e?-({LOCANTS})-(?={_MULTIPLIER}(?:ol|one?|yl|amine|thiol)\b))"
)
_INNER_LOCANT = re.compile(r"-\(?[\d,()a-cez]+-(?:[dtph][a-z]{1,4})??(?:en|yn|o[ln]|yl|al|amine|thiol|menth)")
_NAMED_GEOMETRY = re.compile(r"(?:\([ez]\)-)?\b(?:(tigl)|angel)(?=ate$|ic acid$)")
_FIRST_CARBON = re.compile(r"(?<=[ey]n)e?-1-(?=(?:ol|al|yl)\b)")
_OF_NITROGEN = r".*(?:amid|anilin|pyrr|indol|azol|piper|morphol|[^m]ine\b)"
# Other ways to write a prefix: the word that a name must have, the pattern, and the usual way.
_PREFIX_SPELLINGS = [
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
        ("n", rf"\bn-(?={CHAIN}(?:an|yl(?!{_OF_NITROGEN}))|capr|val)", ""),
        ("l", r"^(\w+(?:ol|ene|one))[- ]l$", r"l-\1"),
        ("f", r"\(f\)", " furanoid"),
        ("fur", r"\(fur\.?\)", " furanoid"),
        ("furan", r"\(furan\)$", " furanoid"),
        ("pyr", r"\(pyr\.?\)", " pyranoid"),
        ("pyran", r"\(pyran\)$", " pyranoid"),
    ]
]
_PREFIX_WORDS = {word for word, _, _ in _PREFIX_SPELLINGS}
_PREFIX_WITHOUT_DASH = re.compile(r"^(?:(trans)(?=[bcfglnpv][a-z]{5})|la?evo-?(?=menth|verben|carv|born|camph|limon))")
_TOKEN = re.compile(r"[a-z]+|\d+|[^\W\d_]|['+/]")


def name_key(tidied: str) -> tuple[str, str]:
    """The key of a tidied name, which both enantiomers share, and its configuration.

    Libraries store keys. Any E/Z or cis/trans descriptors come first, before a colon: "z:3,hexenol".
    """
    text, words = _usual_prefixes(_without_accents(tidied.lower()))
    as_split = text
    configuration = geometry = ""
    if not _CONFIGURATION_WORDS.isdisjoint(words) or "-)" in text or "-.)" in text or "±" in text:
        text, configuration = split_configuration(text)
    if "-" in text and _INNER_LOCANT.search(text):
        text = _locants_in_front(text)
    if not _POSITION_WORDS.isdisjoint(words):
        text = numbered_positions(text)
    if not _GEOMETRY_WORDS.isdisjoint(words):
        text, geometry = _split_geometry(text)
    text = usual_words(text)
    if text != as_split:
        words = _TOKEN.findall(text)
    return _shortened(geometry + _joined(words) or tidied), configuration


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    return "".join(each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))


def _usual_prefixes(text: str) -> tuple[str, list[str]]:
    """The text with p- for para-, α- for a- and so on; and its words, so that most names are split only once."""
    if text.startswith(("trans", "levo", "laevo")):
        text = _PREFIX_WITHOUT_DASH.sub(lambda found: "trans-" if found[1] else "(-)-", text)
    if "tigl" in text or "angel" in text:
        text = _NAMED_GEOMETRY.sub(lambda found: f"({'e' if found[1] else 'z'})-2-methyl-2-buteno", text)
    words = _TOKEN.findall(text)
    if _PREFIX_WORDS.isdisjoint(words):
        return text, words
    for word, pattern, replacement in _PREFIX_SPELLINGS:
        if word in words:
            text = pattern.sub(replacement, text)
    return text, _TOKEN.findall(text)


def _shortened(key: str) -> str:
    if len(key) <= _LONGEST_KEY:
        return key
    return key[: _LONGEST_KEY - _CHECKSUM_LENGTH] + hashlib.sha256(key.encode()).hexdigest()[:_CHECKSUM_LENGTH]


def _locants_in_front(text: str) -> str:
    """hex-2-en-1-ol as 2-hexenol, and p-mentha-1,8-diene as 1,8-p-menthadiene."""
    text = re.sub(r"^(.*[a-z])-\((\d+)([ez])\)-(?=en)", r"(\3)-\1-\2-", text)
    text = re.sub(rf"\bp-+({LOCANTS})-(?=menth)", r"\1-p-", _LOCANTS_AFTER_SKELETON.sub(_locants_before_skeleton, text))
    return _FIRST_CARBON.sub("", text) if re.search(r"\d.*-1-", text) else text


def _locants_before_skeleton(found: re.Match[str]) -> str:
    skeleton, locants = found[1], found[2] or found[4]
    following = found.string[found.end() :]
    if following.startswith("yl"):
        return f"-{locants}-{skeleton}"
    if found[2] and following[:1] in "dtph":  # before the multiplier of -diene, -triene and so on
        link = "a"
    elif following[:1] in "dt":  # before that of -diol or -trione
        link = "ane"
    else:
        link = found[3] or ""
    return f"-{locants}-{skeleton}{link}"


def _split_geometry(text: str) -> tuple[str, str]:
    """The text without its E/Z and cis/trans descriptors, and those as the start of a key.

    cis counts as Z, and trans as E, unless a name uses both kinds, as (Z)-α-trans-bergamotol does.
    """
    found = _GEOMETRY.findall(text)
    if not found:
        return text, ""
    text = re.sub(r"\(\)-?", "", _GEOMETRY.sub("", text))
    cis_trans = "".join(word[0] for _, word, _ in found if word)
    bonds = sorted(((int(at), letter) for at, _, letter in found if at and letter), key=lambda bond: bond[0])
    letters = "".join(letter for _, letter in bonds) + "".join(letter for at, _, letter in found if not at)
    locants = ",".join([str(at) for at, _ in bonds] + [at for at, word, _ in found if at and word])
    if locants and not re.search(rf"(?<![\d,]){locants}-", text):
        text, placed = re.subn(rf"(?<!\d-)(?={CHAIN}(?:a{_MULTIPLIER})?en)", f"-{locants}-", text, count=1)
        text = _FIRST_CARBON.sub("", text)
        if not placed and "," not in locants:
            letters = locants + letters
    if cis_trans and letters:
        return text, f"{cis_trans}.{letters}:"
    return text, (letters or cis_trans.replace("c", "z").replace("t", "e")) + ":"


def _joined(words: list[str]) -> str:
    """Words run together, while numbers and single letters stay apart; a word's final e is dropped."""
    key = "".join(map(_key_word, words))
    return key.replace(",,", ",").strip(",").replace("eneoxid", "enoxid").replace("enehydrat", "enhydrat")


@lru_cache(maxsize=10_000)
def _key_word(token: str) -> str:
    if len(token) > 1 and token.isalpha():
        return token[:-1] if token.endswith(("ne", "le")) else token
    return f",{token},"
