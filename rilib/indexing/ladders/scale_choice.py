"""Which scale a ladder is on: the one that is stated, if its markers allow it, or else the one that they show."""

from collections import Counter

from rilib.indexing.ladders.rows import NamedRow
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import parameter
from rilib.retention.scales import FIEHN, SERIES

_PLURAL = {"alkane": "n-alkanes", "fame": "FAMEs", "pah": "Lee's aromatic markers"}
_USUAL_SCALE = {"alkane": "alkane", "fame": "fame", "pah": "lee"}


def choose_scale(rows: list[NamedRow], stated: str | None, file: str) -> tuple[str, list[Finding]]:
    members = {(row.naming.series, row.naming.number or row.carbon) for row in rows}
    counts = Counter[str](series or "numbered" for series, number in members if number)
    commonest = max(_PLURAL, key=lambda series: counts[series])
    shown = commonest if counts[commonest] else None  # None: no name tells a series
    own_indices = any(_has_own_index(row) for row in rows if row.naming.series == shown)
    if stated:
        clash = counts[commonest] >= 2 and counts[SERIES.get(stated, "")] < 2 and not own_indices
        return stated, [_clash(stated, commonest, file)] if clash else []
    if any(row.ri in FIEHN.values() for row in rows):
        return "fiehn", [Finding("info", "scale", "Its indices are those of the fiehn scale.", file)]
    if own_indices and not counts["alkane"]:
        message = "Its markers' own indices were taken to be on the alkane scale. "
        return "alkane", [Finding("info", "scale", message + parameter("scale") + " names another.", file)]
    if shown is None:
        return "alkane", _like_fames(rows, file)
    return _by_names(counts, shown, file)


def _by_names(counts: Counter[str], commonest: str, file: str) -> tuple[str, list[Finding]]:
    """`counts` has the markers of each series. Where there are enough n-alkanes, they come first."""
    other = max(("fame", "pah"), key=lambda series: counts[series])
    instead = parameter("scale", _USUAL_SCALE[other]) + f" uses its {_PLURAL[other]} instead."
    if commonest == "alkane" or counts["alkane"] >= max(3, counts[commonest] / 2):
        if counts[other] < 3:
            return "alkane", []
        return "alkane", [Finding("info", "scale", "Its n-alkanes were used; " + instead, file)]
    if counts["numbered"] > counts[commonest] == 1:
        return "alkane", []
    if counts["numbered"] > counts[commonest]:
        evidence = (
            f"Some markers are {_PLURAL[commonest]}, but most have only a carbon number, and were taken for n-alkanes."
        )
        choice = Choice.of(f"They are all {_PLURAL[commonest]}", scale=_USUAL_SCALE[commonest])
        return "alkane", [doubt("scale", evidence, choice, as_read="The others are n-alkanes", file=file)]
    scale = _USUAL_SCALE[commonest]
    message = f"Its markers are {_PLURAL[commonest]}, so RIs are on the {scale} scale, not the alkane scale."
    return scale, [Finding("info", "scale", message, file)]


def _clash(stated: str, series: str, file: str) -> Finding:
    """Refuse one known scale for another's markers. A scale of the user's own may be a slip of the keys."""
    message = f"Its markers are {_PLURAL[series]}, whose scale is {_USUAL_SCALE[series]}, not {stated}."
    if stated not in SERIES:
        choice = Choice.of(f"Use the {_USUAL_SCALE[series]} scale", scale=_USUAL_SCALE[series])
        return doubt("scale", f"{message} RIs on a scale of another name are kept apart.", choice, file=file)
    remedy = " Use " + parameter("scale", _USUAL_SCALE[series]) + ", or give each marker's index in a column named ri."
    raise InputError(message + remedy, code="wrong_series", file=file)


def _like_fames(rows: list[NamedRow], file: str) -> list[Finding]:
    """A doubt if markers that name no series have the carbon numbers of the usual FAME mixture."""
    numbers = sorted(row.carbon or row.naming.number or (row.ri or 0) / 100 for row in rows)
    if len(numbers) < 6 or numbers != list(FIEHN)[: len(numbers)]:
        return []
    evidence = "Its markers were taken for n-alkanes, but C8, C9, C10, C12, C14... is the usual mixture of FAMEs."
    choices = [Choice.of(f"They are FAMEs, for the {scale} scale", scale=scale) for scale in ("fame", "fiehn")]
    return [doubt("scale", evidence, *choices, as_read="They are n-alkanes", file=file)]


def _has_own_index(row: NamedRow) -> bool:
    """Whether its index is a measured one, such as 1926 for methyl palmitate, and not what a scale defines for it."""
    if not row.ri or row.ri in FIEHN.values():
        return False
    return abs(row.ri - 100 * row.naming.number) > 100 if row.naming.number else row.ri % 100 != 0
