"""Tidy a name as a chemist would print it, and recognise names that identify no compound.

Tidying gives plain typography, Greek letters, and prefixes in front. Names that are no identity are such as "unknown",
"Peak 12", "C15H24", "sesquiterpene alcohol" and "thymol isomer".
"""

import re
import unicodedata

GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "delta": "δ", "epsilon": "ε", "tau": "τ", "omega": "ω"}
LOCANTS = r"\d+(?:[a-z]?\(\d+\))?(?:,\d+(?:[a-z]?\(\d+\))?)*"  # 1,3,8 and 4(14),5

# What AMDIS calls a peak that it has no name for, in lower case: "ri=1502.4, 11.2040 min, sample 3".
PROGRAM_NAME = re.compile(r"(?:\?+ ?)?(?:ri ?= ?\d|(?:rt ?[=:]? ?)?\d+[.,]\d+ ?min\b).*")

_LOOKALIKES = str.maketrans(
    dict.fromkeys("‐‑‒–—―−﹣", "-")
    | dict.fromkeys("′’‘`´", "'")
    | dict.fromkeys("\u00ad\u200b\ufeff®™", "")
    | dict(zip("ɑ∝ßϐɣ∆ρΕΖасеорхС", "ααββγΔpEZaceopxC", strict=True))
    | dict(zip("\uf061\uf062\uf067\uf064\uf074", "αβγδτ", strict=True))  # Word's Symbol font
    | {"€": "(E)", "″": "''"}  # Word corrects (e) to the euro sign
)
_FOOTNOTE = re.compile(r"(?:[\s,]*[*†‡§¶#ªº¹²³\u02b0-\u02b8\u02e1-\u02e3\u1d2c-\u1dbf\u2070-\u207f])+\s*$")
_REMARK = re.compile(
    r"(?: ?\((?:CAS|tent\.?|tentative(?:ly identified)?|I\.?S\.?|ISTD|internal standard|std)\)"
    r"| [a-e](?:, ?[a-e])+| \+|[,;:])$",
    re.IGNORECASE,
)
_SPELLED_GREEK = re.compile(rf"\.?(?<![a-z])({'|'.join(GREEK)}|alfa)(?![a-z])\.?", re.IGNORECASE)
_MAY_BE_GREEK = re.compile("|".join([*GREEK, "alfa"]))  # for speed: these two spare most names the slower patterns
_MAY_BE_LOOSE = re.compile(r" [-,()\]>]|[-,(\[<] |,-|-\(\d")
_LOOSE = re.compile(r" (?=[-,)\]>])|(?<=[(\[<]) |(?<=-) |(?<=\d)(?:[ -](?=\(\d+\))|,(?=-))")
_LOOSE_LOCANTS = re.compile(r"(\d[a-cα-ωRSEZ']{0,2}\)?,|\b[EZRS],) (?=\d|[EZRS]\b)")
_DOTTED_LOCANTS = re.compile(r"(?<=[\d)])\.(?=\d[\d.,()]*[- ])(?![^\[]*\])")

_WORDS = "cis|trans|endo|exo|iso|neo|neoiso|allo|epi|ortho|meta|para|ar|all|dl|[α-ω]|[EZ]|[dlnomp](?=-)"
_PREFIX = rf"(?:{_WORDS}|\d+[EZRS]?|[(\[][-+/±.,\dEZRSDLα-ω()abcistrn]+[)\]])"
_PREFIXES = re.compile(rf"(?:{_PREFIX}[-,]?)+", re.IGNORECASE)
_LONGEST_PREFIXES = 60  # characters; on a longer text, that pattern could take very long to fail
_ANGLED = re.compile(r"([^<>]+?) ?<([^<>]+)>( [^<>]+)?")  # Adams's style
_TRAILING = re.compile(
    r"(.{4,}?) ?(?:\(((?:cis|trans|[α-ωEZ]|[EZ],[EZ]|\+|-|±|\+/-)-?|[-\w,]+-)\)|[ -](cis|trans|[α-ω]|allo)-?)",
    re.IGNORECASE,
)
_SUBSTITUENTS = re.compile(
    r".*(?:-|yl\)?|ylene|oxy|hydro|chloro|bromo|iodo|fluoro|nitro|amino|azido|cyano|oxo)", re.IGNORECASE
)
_ENDING = re.compile(r"[a-z]+ate|(?:\S+ )?(?:ether|ester|oxide|epoxide)", re.IGNORECASE)
_ESTER = re.compile(r"(.+)ic acid[ -](?!.*(?:silyl|TMS))(\S+yl\)?) ?ester", re.IGNORECASE)
_METHYL_ESTER = re.compile(r"(?<=(?i:acid))(?: ?\(C\d+:\d[^)]*\))?,? \(?(?:ME|Me ester)\)?$")
_CHEMICAL = re.compile(
    r"(?:[aeiyo]ne?|[oa]le?|ate|ide|ose|ic acid|yde|yl|urea|ether|ester|phor|cil)(?![a-z])(?<=[-\w ]{5})"
)
_SMALL_GEOMETRY = re.compile(r"\((?:\d*[ez],?)+\)")
_CAPITALISED = re.compile(r"[A-Z][a-z]{2,}|[A-Z]{5,}(?<!TBDMS)|\b(?:ACID|OL|AL|ONE|ENE?|YL|CIS|ISO|EPI|Di|Ar)\b")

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


def plain(text: str) -> str:
    """The name with ordinary dashes, letters and spacing, and without footnote marks."""
    if not text.isascii() or text[-1:] in "*# ":
        text = unicodedata.normalize("NFKC", (_FOOTNOTE.sub("", text) or text).translate(_LOOKALIKES))
    text = " ".join(text.split())
    while (text[-1:] in ")+,;:" or "," in text[-3:]) and (remark := _REMARK.search(text, max(1, len(text) - 25))):
        text = text[: remark.start()]
    return text


def tidy(name: str) -> str:
    """A plain name in reading order: "Pinene <alpha->" gives "α-Pinene"; "Decane, 2-methyl-" gives "2-methyldecane"."""
    if ("=" in name or "min" in name) and PROGRAM_NAME.fullmatch(name.lower()):
        return name
    if "ME" in name or "Me " in name:
        name = _METHYL_ESTER.sub(" methyl ester", name)
    if _MAY_BE_GREEK.search(name.lower()):
        name = _SPELLED_GREEK.sub(lambda found: GREEK.get(found[1].lower(), "α"), name)
    if _MAY_BE_LOOSE.search(name):
        name = _LOOSE_LOCANTS.sub(r"\1", _LOOSE.sub("", name))
    if "." in name:
        name = _DOTTED_LOCANTS.sub(",", name)
    if "<" in name and (found := _ANGLED.fullmatch(name)):
        name = _prefixed(found[2], found[1] + (found[3] or ""))
    if ", " in name or "-," in name:
        name = _uninverted(name)
    if name.endswith((")", "-", "s", "o", *GREEK.values())) and (found := _TRAILING.fullmatch(name)):
        name = _prefixed(found[2] or found[3], found[1])
    if name.endswith(("ester", "Ester", "ESTER")) and (found := _ESTER.fullmatch(name)):
        name = f"{found[2]} {found[1]}ate"
    return name


def shown(name: str, tidied: str) -> str:
    """The form to print: tidied and in lower case if it reads like a chemical name, else as it was typed."""
    fit_to_print = tidied == name and name.islower() and "(" not in name
    if fit_to_print or not _CHEMICAL.search(tidied.lower()) or PROGRAM_NAME.fullmatch(name.lower()):
        return name
    tidied = _SMALL_GEOMETRY.sub(lambda found: found[0].upper(), tidied)
    return _CAPITALISED.sub(lambda word: word[0].lower(), tidied)


def _prefixed(prefix: str, name: str) -> str:
    prefix = prefix.rstrip("-")
    if re.fullmatch(r"[-+/±]*|[EZ](?:,[EZ])*", prefix):
        prefix = f"({prefix or '-'})"
    if name.lower() in ("ether", "ketone", "sulfide", "disulfide", "trisulfide"):
        return f"{prefix} {name}"
    glued = _SUBSTITUENTS.fullmatch(prefix) and name[:3].isalpha()
    return prefix + name[0].lower() + name[1:] if glued else f"{prefix}-{name}"


def _uninverted(name: str) -> str:
    """Put an inverted name such as "Decane, 2-methyl-" in reading order, unless a part of it is not understood."""
    head, *parts = re.split(r", |(?<=-),", name)
    stereo, endings = [], []
    for part in parts:
        if len(part) < _LONGEST_PREFIXES and _PREFIXES.fullmatch(part):
            stereo.append(part)
        elif _ENDING.fullmatch(part):
            endings.append(part)
        elif _SUBSTITUENTS.fullmatch(part) and head:
            head = _prefixed(part, head)
        else:
            return name
    for prefix in stereo:
        head = _prefixed(prefix, head)
    return " ".join([head, *endings])


def is_identity(name: str) -> bool:
    """Whether another source could mean the same compound by this name."""
    text = name.lower()
    return not (_PLACEHOLDER.fullmatch(text) or (_MAY_HAVE_WORD.search(text) and _PLACEHOLDER_WORD.search(text)))


def is_serial(name: str) -> bool:
    """Whether a name is like "Compound 12": a code that labs may share, or just one program's numbering."""
    return bool(_SERIAL.fullmatch(name))
