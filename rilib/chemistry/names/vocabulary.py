"""One word for each thing that has several: butyrate and butanoate, isoamyl and 3-methylbutyl, sulphide and sulfide."""

import re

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
_EPI_AND_GREEK = re.compile(r"(?:(?:\d+(?:,\d+)*-)?(?:di-?)?epi[- ]?|[α-ω][- ]?){2,}")


def usual_words(text: str) -> str:
    """`text` is a tidied name in lower case. For speed, each step runs only on a name that it could change."""
    if "ate" in text or "acid" in text:
        text = _usual_acids_and_esters(text)
    if "yl" in text:
        text = _usual_alkyl_groups(text)
    if "1-" in text:  # 1-hexanol is hexanol
        text = re.sub(rf"(?<![\d,])1-(?={CHAIN}an(?:ol|al|ethiol)$)", "", text)
    if "epi" in text:
        text = _epi_first(text.lstrip("-"))
    return _VARIANT.sub(_usual_spelling, text)


def _usual_acids_and_esters(text: str) -> str:
    """Systematic stems, "neryl acetate" for "nerol acetate", and an anion such as citrate as its acid."""
    text = _ACID.sub(lambda found: _SYSTEMATIC_ACIDS[found[1]], text)
    text = re.sub(rf"({CHAIN})anyl", r"\1yl", _ALCOHOL_ESTER.sub("yl ", text))
    text = re.sub(r"^(?=m?ethyl(?:malon|succin|male|fumar|citr))", "2-", text)  # not the ester, methyl malonate
    if text.endswith("ate") and not re.search("yl(?!ate)|ol(?!ate|eate)|hydrate|phosphate|sul[fp]", text):
        return text.removesuffix("ate") + "ic acid"
    return text


def _usual_alkyl_groups(text: str) -> str:
    text = re.sub(r"(?<![a-z])amyl|(?<=\d-)amyl", "pentyl", text)
    text = re.sub(r"^(?:β-)?phenyl ?ethyl(?= ?(?:alcohol|\w+ate))", "2-phenylethyl", text)
    if text.endswith("mercaptan"):
        return re.sub(rf"^(m?eth|{CHAIN})yl ?mercaptan$", r"\1anethiol", text)
    return re.sub(rf"^({CHAIN})yl alcohol$", r"\1anol", text)


def _epi_first(text: str) -> str:
    """α-epi- is epi-α-."""
    prefixes = _EPI_AND_GREEK.match(text)
    if not prefixes:
        return text
    epi, greek = re.sub("[α-ω]", "", prefixes[0]), "".join(re.findall("[α-ω]", prefixes[0]))
    return f"{epi}-{greek}{text[prefixes.end() :]}"


def _usual_spelling(found: re.Match[str]) -> str:
    return _VARIANTS[found[0]]
