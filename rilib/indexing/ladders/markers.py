"""Which rows of an injection are markers, by their names, carbon numbers or stated indices; and on which scale."""

from collections import Counter
from dataclasses import dataclass, replace

import pandas as pd

from rilib.indexing.injections import Injection
from rilib.model.errors import Finding, InputError, Severity
from rilib.retention.ladder import Marker
from rilib.retention.scales import FIEHN, SERIES, carbons_of, index_of
from rilib.retention.series import MOST_CARBONS, Naming, read_name

PLURAL = {"alkane": "n-alkanes", "fame": "FAMEs", "pah": "Lee's aromatic markers"}
MOST_INDEX = 100 * MOST_CARBONS  # on any scale but fiehn
_USUAL_SCALE = {"alkane": "alkane", "fame": "fame", "pah": "lee"}


@dataclass(frozen=True)
class Markers:
    """What an injection holds, before it is known to make a usable ladder."""

    scale: str
    markers: list[Marker]
    findings: list[Finding]


@dataclass(frozen=True)
class _Row:
    name: str
    naming: Naming
    rt_min: float
    line: int
    carbon: float | None
    ri: float | None


def ladder_markers(injection: Injection, scale: str | None) -> Markers:
    """The markers of a file that was given as a ladder."""
    file, rows = injection.reading.file, _rows(injection.rows)
    stated = injection.rows["scale"].dropna() if "scale" in injection.rows else ()
    scale, findings = _scale(rows, scale or next(iter(stated), None), file)
    named = sum(row.naming.series == SERIES.get(scale, "") for row in rows) >= 2
    if not named and scale in SERIES and any((row.ri or 0) > MOST_INDEX for row in rows) != (scale == "fiehn"):
        rows = [_on_other_scale(row, scale, file) for row in rows]
    markers, passed_over = [], []
    for row in rows:
        index = _index(row, scale, named)
        if index is not None:
            markers.append(Marker(row.name or _default_name(row, index), index, row.rt_min, row.line))
            findings += _contradiction(row, index, scale, file)
        elif _claims_to_be_one(row, scale, injection.reading.kind == "ladder"):
            what = row.name or f"Carbon number {row.carbon:g}"
            message = f"{what} is no marker of the {scale} scale, and was left out. (--scale NAME uses another series.)"
            findings.append(Finding("warning", "not_a_marker", message, file, row.line))
        else:
            passed_over.append(row.name or f"{row.rt_min:.6g} min")
    if markers and passed_over:
        some = "; ".join(passed_over[:4]) + ("; ..." if len(passed_over) > 4 else "")
        message = f"{len(passed_over)} of its peaks are not markers, and were left out of the ladder: {some}."
        findings.append(Finding("info", "other_peaks", message, injection.place))
    return Markers(scale, markers, findings + _without_time(injection))


def markers_among_peaks(injection: Injection, scale: str | None) -> Markers:
    """The markers that were injected with a sample. Only their names can tell them from its other peaks."""
    rows = [replace(row, carbon=None, ri=None) for row in _rows(injection.rows) if row.naming.number]
    scale, findings = _scale(rows, scale, injection.reading.file)
    indexed = [(row, _index(row, scale, named=True)) for row in rows]
    return Markers(scale, [Marker(row.name, index, row.rt_min, row.line) for row, index in indexed if index], findings)


def _rows(rows: pd.DataFrame) -> list[_Row]:
    """The rows that have a time; of rival hits for one peak, the best."""
    if "rt_min" not in rows:
        return []
    rows = rows[rows["rt_min"] > 0]
    if "scan" in rows and "match" in rows:
        ranked = rows.sort_values("match", ascending=False, kind="stable")
        rows = ranked[ranked["scan"].isna() | ~ranked.duplicated(["scan", "rt_min"])].sort_index()
    table = rows.reindex(columns=["name", "rt_min", "line", "carbon", "ri"]).astype(object)
    return [
        _Row(name or "", read_name(name or ""), rt_min, line, carbon, ri)
        for name, rt_min, line, carbon, ri in table.where(table.notna(), None).itertuples(index=False)
    ]


def _scale(rows: list[_Row], stated: str | None, file: str) -> tuple[str, list[Finding]]:
    """The stated scale, if the markers' names allow it; else the one that they show."""
    members = {(row.naming.series, row.naming.number or row.carbon) for row in rows}
    counts = Counter[str](series or "numbered" for series, number in members if number)
    shown = max(PLURAL, key=lambda series: counts[series])
    own_indices = any(_has_own_index(row) for row in rows if row.naming.series == (shown if counts[shown] else None))
    if stated:
        clash = counts[shown] >= 2 and counts[SERIES.get(stated, "")] < 2 and not own_indices
        return stated, _clash(stated, shown, file) if clash else []

    def said(scale: str, message: str, severity: Severity = "info") -> tuple[str, list[Finding]]:
        return scale, [Finding(severity, "scale", message, file)]

    if any(row.ri in FIEHN.values() for row in rows):
        return said("fiehn", "Its indices are those of the fiehn scale.")
    if own_indices and not counts["alkane"]:
        return said("alkane", "Its markers' own indices were taken to be on the alkane scale. --scale names another.")
    if not counts[shown]:
        return "alkane", _like_fames(rows, file)
    other = max(("fame", "pah"), key=lambda series: counts[series])
    instead = f"--scale {_USUAL_SCALE[other]} uses its {PLURAL[other]} instead."
    if shown == "alkane" or counts["alkane"] >= max(3, counts[shown] / 2):
        return said("alkane", f"Its n-alkanes were used; {instead}") if counts[other] >= 3 else ("alkane", [])
    if counts["numbered"] > counts[shown]:
        return said("alkane", f"Markers that have only a carbon number were taken for n-alkanes; {instead}", "warning")
    scale = _USUAL_SCALE[shown]
    return said(scale, f"Its markers are {PLURAL[shown]}, so RIs are on the {scale} scale, not the alkane scale.")


def _clash(stated: str, shown: str, file: str) -> list[Finding]:
    """Refuse one known scale for another's markers. A scale of the user's own may be a slip of the keys."""
    message = f"Its markers are {PLURAL[shown]}, whose scale is {_USUAL_SCALE[shown]}, not {stated}."
    if stated not in SERIES:
        return [Finding("warning", "scale", f"{message} RIs on a scale of another name are kept apart.", file)]
    remedy = f"Use --scale {_USUAL_SCALE[shown]}, or give each marker's index in a column named ri."
    raise InputError(f"{message} {remedy}", code="wrong_series", file=file)


def _like_fames(rows: list[_Row], file: str) -> list[Finding]:
    """A note if markers that name no series have the carbon numbers of the usual FAME mixture."""
    numbers = sorted(row.carbon or row.naming.number or (row.ri or 0) / 100 for row in rows)
    if len(numbers) < 6 or numbers != list(FIEHN)[: len(numbers)]:
        return []
    message = (
        "Its markers were taken for n-alkanes, but C8, C9, C10, C12, C14... is the usual mixture of FAMEs. "
        "If they are FAMEs, give --scale fame or --scale fiehn."
    )
    return [Finding("info", "scale", message, file)]


def _on_other_scale(row: _Row, scale: str, file: str) -> _Row:
    """A FAME's index on the one FAME scale stands for its carbon number, and so serves for the other."""
    if not row.ri:
        return row
    carbons = carbons_of("fame" if scale == "fiehn" else "fiehn", row.ri)
    if carbons is None or SERIES[scale] != "fame":
        message = f"The index {row.ri:.10g} cannot be on the {scale} scale. Check --scale."
        raise InputError(message, code="wrong_series", file=file, line=row.line)
    return replace(row, carbon=carbons, ri=None)


def _has_own_index(row: _Row) -> bool:
    """Whether its index is a measured one, such as 1926 for methyl palmitate, and not what a scale defines for it."""
    if not row.ri or row.ri in FIEHN.values():
        return False
    return abs(row.ri - 100 * row.naming.number) > 100 if row.naming.number else row.ri % 100 != 0


def _index(row: _Row, scale: str, named: bool) -> float | None:
    """A row's index, or None if it is no marker. `named`: other rows are named as members of the scale's series."""
    naming, series = row.naming, SERIES.get(scale)
    stranger = series is not None and (naming.other_compound or naming.series not in (None, series))
    defined = row.ri is not None and carbons_of(scale, row.ri) is not None
    if row.ri and (not named or (defined and not stranger)):  # beside named markers, other RIs are measured ones
        return float(row.ri)
    if stranger or (scale == "lee" and not naming.series):
        return None
    number = (None if scale == "lee" else row.carbon) or naming.number or naming.label
    if number is None or number != int(number):
        return None
    if number > MOST_CARBONS:  # indices, under the heading of carbon numbers
        return float(number) if number % 100 == 0 or number in FIEHN.values() else None
    return index_of(scale, int(number))


def _claims_to_be_one(row: _Row, scale: str, in_ladder: bool) -> bool:
    """A row with a carbon number, or an unknown name in a list of markers; not a member of a second series."""
    if row.naming.series not in (None, SERIES.get(scale)):
        return bool(row.carbon)
    return bool(row.carbon or row.naming.label or row.naming.series or (row.name and in_ladder))


def _default_name(row: _Row, index: float) -> str:
    return f"C{row.carbon:g}" if row.carbon and row.carbon <= MOST_CARBONS else f"RI {index:.10g}"


def _contradiction(row: _Row, index: float, scale: str, file: str) -> list[Finding]:
    """A warning if the row's name, carbon number and index do not all say the same."""
    if scale not in SERIES or row.naming.series not in (None, SERIES[scale]) or row.naming.other_compound:
        return []
    numbers = [row.naming.number] if scale == "lee" else [row.naming.number, row.naming.label, row.carbon]
    said = {index_of(scale, int(number)) for number in numbers if number and number <= MOST_CARBONS} - {index}
    other = next((each for each in said if each), None)
    if other is None:
        return []
    message = (
        f"{row.name or 'This row'} is given both the index {index:.10g}, which was used, and {other:.10g}. If "
        f"that is the wrong one, RIs near it are off by {abs(index - other):.10g}. Correct its name or its number."
    )
    return [Finding("warning", "suspect_marker", message, file, row.line)]


def _without_time(injection: Injection) -> list[Finding]:
    """A marker whose time could not be read is worth a warning; an empty cell only means that it was not measured."""
    if "problem" not in injection.rows:
        return []
    bad = injection.rows[injection.rows["problem"].notna()]
    return [
        Finding("warning", "bad_row", str(problem), injection.reading.file, int(line))
        for problem, line in zip(bad["problem"], bad["line"], strict=True)
    ]
