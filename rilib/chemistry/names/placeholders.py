"""Names that are no identity: "unknown", "Peak 12", "C15H24", "sesquiterpene alcohol", "thymol isomer"."""

import re

from rilib.chemistry.names.spelling import PROGRAM_NAME

_KIND = r"(?:oxygenated|branched|aliphatic|aromatic|cyclic|fatty|(?:mono|sesqui|di|tri)?terpenic)\W+"
_CLASS = (
    r"(?:(?:mono|sesqui|di|tri)?terpen(?:e|oid|ol)|hydrocarbon|alk[ae]ne|alcohol|aldehyde|ketone|ester|acid|sugar"
    r"|carbohydrate|(?:mono|di|tri)saccharide|sterol|siloxane|phthalate|impurity|art[ei]fact|other)s?"
)
_CLASSES = rf"(?:{_KIND}){{0,2}}{_CLASS}(?:\W+(?:{_CLASS}|acetate|oxide)){{0,2}}"
_FORMULA = r"c\d+ ?h\d+(?: ?(?:[nosp]|cl|br|si)\d*)*"
# Chain length and bonds or branches, but not where those lie: C23:ene, C18:1, C25 diene, x-MeC27.
_SHORTHAND = (
    r"(?:[x?]-)?c\d+(?:[-: ]+(?:mono|di|tri|tetra|alk|alkadi)?ene|:[1-6])"
    r"|(?:[x?](?:,[xy?])*-)?(?:(?:di|tri)?me(?:thyl)?|branched)[- ]?c\d+(?![:\d])"
)
_ABBREVIATION = r"n\W?[ida]|u\.?i|nn|mw|m\+|m/z|ri|ki|rt|peak|pico?|feature|scan"
_TAIL = r"(?:[\W\d_]|\b(?:[a-z]|ii+|iv|mw|no|ri)\b)*+"
_PLACEHOLDER = re.compile(
    rf"(?:{_CLASSES}\W*)?(?:{_FORMULA}|{_ABBREVIATION}|{_CLASSES}){_TAIL}(?:{_CLASSES}\)?)?|[\W\d_]*"
    rf"|(?:{_SHORTHAND})(?: ?[(\[](?:ri|ki|rt)?[ =:]*[\d.]+[)\]]| [a-d]| i+| iv| \d)?|{PROGRAM_NAME.pattern}"
)
_PLACEHOLDER_WORD = re.compile(
    r"(?<![a-z])(?:unk(?:n|now|own|nowns?)?|un-?(?:identified|determined|assigned|named)|no[nt]?[- ]identifi\w+"
    r"|not (?:determined|known)|no (?:match|hit|id)\w*|unbekannt\w*|inconnue?|desconocido|desconhecido|n.o identificado"
    r"|isomers?|derivative|similar to)(?![a-z])"
)
# For speed: this spares most names the pattern above.
_MAY_HAVE_WORD = re.compile(r"un[-kia]|undet|unn|unb|no[nt]?[- ]|incon|descon|identif|isomer|deriv|similar")
_SERIAL = re.compile(r"(?i)(?:analyte|compound|component)\W*\d+")


def is_identity(name: str) -> bool:
    """Whether another source could mean the same compound by this name."""
    text = name.lower()
    return not (_PLACEHOLDER.fullmatch(text) or (_MAY_HAVE_WORD.search(text) and _PLACEHOLDER_WORD.search(text)))


def is_serial(name: str) -> bool:
    """Whether a name is like "Compound 12": a code that labs may share, or just one program's numbering."""
    return bool(_SERIAL.fullmatch(name))
