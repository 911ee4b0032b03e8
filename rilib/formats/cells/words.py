"""Clean text cells of the spellings of "no value", and of what programs add to names and identifiers."""

import html
import re
from collections.abc import Callable

import numpy as np
import numpy.typing as npt
import pandas as pd

NO_VALUE = frozenset(
    {"", "-", "--", "---", "–", "—", "?", "na", "n/a", "n.a.", "n.a", "nan", "none", "null", "nd", "n.d.", "n.d", "n/d"}
    | {"−", "‐", "‒", "―"}
    | {"not identified", "not found", "not detected", "not available", "no peak is detected.", "n.b.", "n.f.", "n/f"}
    | {"no matches found"}
    | {"#n/a", "#nv", "#n/d", "#num!", "#zahl!", "#nombre!", "#¡num!", "#núm!", "<na>", "\\n"}
    | {"#div/0!", "#¡div/0!", "#value!", "#wert!", "#valeur!", "#¡valor!", "#valor!"}
)
CARBON = re.compile(r"(?:n-?)?C?[ _-]?([0-9]{1,3})(?:[.,]0+|:0)?", re.IGNORECASE)
_PADDING = " \t\n\xa0\u202f\u3000\u200b\ufeff"
_NAME_DECORATION = re.compile(
    r"^\?{1,3} +|^>(?=\S)"  # AMDIS
    r"|^(?:w/o MS2|no MS2|low score): ?|__\d+\.\d+$"  # MS-DIAL
    r"|; ?(?:GC-)?[EC]I-[A-Z-]+; ?MS(?!.*(?i:TMS|TBDMS|TBS|MEOX|MOX|TFA|PF[PB]|HFB)).*"  # MassBank's, if underivatised
    r"|\$\$.*| \(CAS\).*",  # Shimadzu's and Wiley's synonyms
    re.DOTALL,
)
_MAY_BE_DECORATED = re.compile(r"[?>;_$:]|\(CAS")
_TYPEFACE = re.compile(r"</?(?:i|b|em|strong|sub|small)>", re.IGNORECASE)
_PSEUDO_CAS = re.compile(r"[0\s-]+|-1|.*-N\d+|RT ?[\d.]+|EPA-\d+", re.DOTALL)


def per_distinct(column: pd.Series, clean: Callable[[str], str | None]) -> pd.Series:
    """Apply a function to a text column, once for each distinct cell."""
    cells = cells_of(column)
    changed = {cell: new for cell in set(cells) if isinstance(cell, str) and (new := clean(cell)) != cell}
    if not changed:
        return column
    return pd.Series(map(changed.get, cells, cells), index=column.index, dtype="str")


def cells_of(column: pd.Series | list[str]) -> npt.NDArray[np.object_]:
    """A text column's own array, which is much quicker to work on than the column."""
    return np.asarray(column if isinstance(column, list) else column.array, dtype=object)


def plain(cell: str) -> str | None:
    """A cell without padding or a spreadsheet's guards; None if it says that there is no value."""
    cell = cell.strip(_PADDING)
    if cell[:2] in ("'=", "'+", "'-", "'@"):
        return cell[1:]
    if cell[:2] == '="' and cell.endswith('"'):
        cell = cell[2:-1]
    return None if len(cell) <= 20 and cell.lower() in NO_VALUE else cell


def without_celsius(cell: str) -> str:
    return re.sub(r"(?<=\d) ?(?:[°º]? ?C|℃|°)\s*$", "", cell)


def is_trace(cell: str) -> bool:
    """Whether it is how papers write an amount too small to measure."""
    return cell.removesuffix(".") in ("t", "tr", "Tr")


def name(cell: str) -> str | None:
    """A name without a doubtful hit's `? `, synonyms after `$$` or `(CAS)`, `; EI-B; MS` or an appended mass."""
    if "</" in cell:  # from a web page's table
        cell = html.unescape(_TYPEFACE.sub("", cell))
    return plain(_NAME_DECORATION.sub("", cell.strip()) if _MAY_BE_DECORATED.search(cell) else cell)


def synonyms(cell: str) -> str | None:
    """Names joined by ` ; `, `$$` or line ends, one a line."""
    return "\n".join(filter(None, map(plain, re.split(r" ; | __ |\$\$|\n", cell)))) or None


def cas(cell: str) -> str | None:
    """A CAS number as typed; None for the ids and zeros that programs write where they have none."""
    if tagged := re.search(r"\[CAS\]([^\[]*)", cell):
        cell = tagged[1]
    text = plain(cell)
    return None if text is None or _PSEUDO_CAS.fullmatch(text) else text


def file_name(path: str) -> str:
    """The last part of a path written on any system."""
    return re.split(r"[\\/]", path.strip().rstrip("\\/"))[-1]


def file_names(paths: pd.Series) -> pd.Series:
    """The files' names, or their whole paths if only those tell the files apart."""
    names = per_distinct(paths, file_name)
    return names if names.nunique() == paths.nunique() else paths


def identifier(cell: str) -> str | None:
    """An InChI or InChIKey without a link around it."""
    return plain(re.sub(r"</?a\b[^<>]*>|^InChIKey=", "", cell).strip('" '))
