"""Make one key for all spellings of a name, by rules of nomenclature only: nothing is matched by likeness.

`name_key` has the steps. They choose one way to write prefixes (para-, p-), locants (hex-2-en-1-ol, 2-hexenol),
geometry (cis-, (Z)-) and words that have several forms (butyrate, butanoate; isoamyl, 3-methylbutyl).
"""

import hashlib
import re
import unicodedata
from functools import lru_cache

from rilib.chemistry.names.isomers import split_configuration
from rilib.chemistry.names.spelling import LOCANTS

# The stems that count a chain's carbons.
CHAIN = (
    r"(?:prop|but|pent|hex|hept|oct|non|(?:un|hen|do|tri|tetra|penta|hexa|hepta|octa|nona)?(?:dec|e?icos|cos|triacont))"
)

_SYSTEMATIC_ACIDS = {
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
_ACID = re.compile(
    rf"(?:(?<=yl)|(?<![a-z])|(?<=oxy)|(?<=amino)|(?<=oxo))({'|'.join(_SYSTEMATIC_ACIDS)})(?=ate\b|ic acid)"
)
# Words with two accepted names, or a second spelling that is in wide use.
_VARIANTS = {
    "isoamyl": "3-methylbutyl",
    "isopentyl": "3-methylbutyl",
    "isobutyl": "2-methylpropyl",
    "2-phenethyl": "2-phenylethyl",
    "phenethyl": "2-phenylethyl",
    "bis(1,1-dimethylethyl)": "di-tert-butyl",
    "1,1-dimethylethyl": "tert-butyl",
    "ylsulfanyl": "ylthio",
    "-sulfanyl": "-mercapto",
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
_VARIANT = re.compile("|".join(map(re.escape, _VARIANTS)))
_ALCOHOL_ESTER = re.compile(r"(?<!di)(?<!tri)(?<!glyc)(?:[ieo]?ol)[ -](?=\S*(?:acet|form|ano|benzo|tigl)ate$)")
# These acids bear a group without a locant, so only the space tells phenyl methylcarbamate from phenylmethyl carbamate.
_GROUP_ON_ACID = re.compile(r"(?<=[l)]) (?:[np](?:,n)?-)?(?=[a-z]+yl ?(?:carbam|phosphon)\w*ate$)")
_EPI_AND_GREEK = re.compile(r"(?:(?:\d+(?:,\d+)*-)?(?:di-?)?epi[- ]?|[α-ω][- ]?){2,}")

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
    rf"(?:(?:{_SUBSTITUENT}\)?-?)+(?:[\d,]+-)?(?:{_UNLIKE_POSITIONS})"
    rf"|(?:(?=di|tri|tetra)|{_SUBSTITUENT}-?){_SUBSTITUENT}(?:{_LIKE_POSITIONS}))"
)
_OF_SEVERAL_WORDS = ("ate", "ester", "ether", "ketone", "ide", "amine")  # here a space parts two groups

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
    """Return the key of a tidied name, which both enantiomers share, and its configuration.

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


def lacks_locant(key: str, text: str) -> bool:
    """Whether a name fits several positional isomers. By custom, hexanol is 1-hexanol and needs none."""
    text = re.sub(r"^([a-z]+yl)-?(?=\S+ate$)", r"\1 ", text.lower())  # an ester that is typed as one word
    if not text.endswith(_OF_SEVERAL_WORDS):
        text = text.replace(" ", "")
    return any(not found["placed"] for found in (*_NEEDS_ITS_OWN.finditer(key), *_SUBSTITUTED.finditer(text)))


def usual_words(text: str) -> str:
    """Replace words that have several forms by the usual one, in a tidied lower-case name."""
    if "ate" in text or "acid" in text:
        text = _usual_acids_and_esters(text)
    if "yl" in text:
        text = _usual_alkyl_groups(text)
    if "1-" in text:  # 1-hexanol is hexanol
        text = re.sub(rf"(?<![\d,])1-(?={CHAIN}an(?:ol|al|ethiol)$)", "", text)
    if "epi" in text:
        text = _epi_first(text.lstrip("-"))
    return _VARIANT.sub(lambda found: _VARIANTS[found[0]], text)


def _usual_acids_and_esters(text: str) -> str:
    """Write butanoate for butyrate, "neryl acetate" for "nerol acetate", and citric acid for citrate."""
    text = _ACID.sub(lambda found: _SYSTEMATIC_ACIDS[found[1]], text)
    text = re.sub(rf"({CHAIN})anyl", r"\1yl", _ALCOHOL_ESTER.sub("yl ", text))
    text = re.sub(r"^(?=m?ethyl(?:malon|succin|male|fumar|citr))", "2-", text)  # not the ester, methyl malonate
    if text.endswith("ate") and not re.search("yl(?!ate)|ol(?!ate|eate)|hydrate|phosphate|sul[fp]", text):
        return text.removesuffix("ate") + "ic acid"
    return text


def _usual_alkyl_groups(text: str) -> str:
    text = re.sub(r"(?<![a-z])amyl|(?<=\d-)amyl", "pentyl", text)
    text = _GROUP_ON_ACID.sub(" n-", text)
    text = re.sub(r"(?<![a-z])phenylmethyl(?![a-z])", "benzyl", text)
    text = re.sub(r"^(?:β-)?phenyl ?ethyl(?= ?(?:alcohol|\w+ate))", "2-phenylethyl", text)
    if text.endswith("mercaptan"):
        return re.sub(rf"^(m?eth|{CHAIN})yl ?mercaptan$", r"\1anethiol", text)
    return re.sub(rf"^({CHAIN})yl alcohol$", r"\1anol", text)


def _epi_first(text: str) -> str:
    """Put epi- before any Greek letter: α-epi- becomes epi-α-."""
    prefixes = _EPI_AND_GREEK.match(text)
    if not prefixes:
        return text
    epi, greek = re.sub("[α-ω]", "", prefixes[0]), "".join(re.findall("[α-ω]", prefixes[0]))
    return f"{epi}-{greek}{text[prefixes.end() :]}"


def numbered_positions(text: str) -> str:
    """Write p-ethylphenol as 4-ethylphenol, and α-naphthol as 1-naphthol, in a tidied lower-case name."""
    text = _ON_BENZENE.sub(lambda found: _NUMBERS[found[1] or found[3]] + ("'-" if found[2] else "-"), text)
    text = _TWO_ON_BENZENE.sub(lambda found: f"1,{_NUMBERS[found[1]]}-", text)
    text = _ON_NAPHTHALENE.sub(lambda found: f"{_NUMBERS[found[1]]}-", text)
    if text.endswith("acetophenone"):  # only 2 can also be on the side chain
        text = re.sub(r"(?<=[3-6])'", "", text)
    return re.sub(r"\bp-+(?=menth)", "", text)  # a menthane is para unless it says otherwise


def _without_accents(text: str) -> str:
    if text.isascii():
        return text
    return "".join(each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))


def _usual_prefixes(text: str) -> tuple[str, list[str]]:
    """Write p- for para-, α- for a- and so on. The words are returned too, so that most names are split only once."""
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
    """Write hex-2-en-1-ol as 2-hexenol, and p-mentha-1,8-diene as 1,8-p-menthadiene."""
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
    """Run the words together, without a word's final e. Commas keep numbers and single letters apart."""
    key = "".join(map(_key_word, words))
    return key.replace(",,", ",").strip(",").replace("eneoxid", "enoxid").replace("enehydrat", "enhydrat")


@lru_cache(maxsize=10_000)
def _key_word(token: str) -> str:
    if len(token) > 1 and token.isalpha():
        return token[:-1] if token.endswith(("ne", "le")) else token
    return f",{token},"
