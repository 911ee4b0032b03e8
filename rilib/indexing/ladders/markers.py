"""Telling which rows of an injection are markers, by their names, carbon numbers or indices, and on which scale."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rilib.formats.arrays import Arrays
from rilib.indexing.injections import Injection
from rilib.model.doubts import Choice, doubt
from rilib.model.errors import Finding, InputError
from rilib.model.message import parameter
from rilib.model.wording import first_few
from rilib.retention.ladder import Marker
from rilib.retention.scales import FIEHN, SERIES, carbons_of, index_of
from rilib.retention.series import MOST_CARBONS, Naming, read_name

MOST_INDEX = 100 * MOST_CARBONS  # on any scale but fiehn
_AT_A_MARKER = 0.15  # carbons

SERIES_NAMES = {"alkane": "n-alkanes", "fame": "FAMEs", "pah": "Lee's aromatic markers"}
_USUAL_SCALE = {"alkane": "alkane", "fame": "fame", "pah": "lee"}


@dataclass(frozen=True)
class NamedRow:
    """A row that may be a marker. `naming` is what its name says; `carbon` and `ri` are what its columns say."""

    name: str
    naming: Naming
    rt_min: float
    line: int
    carbon: float | None
    ri: float | None


@dataclass(frozen=True)
class Markers:
    """The markers of an injection, before they are known to make a usable ladder."""

    scale: str
    markers: list[Marker]
    findings: list[Finding]


def named_rows(rows: pd.DataFrame) -> list[NamedRow]:
    """The rows that have a time; of rival hits for one peak, the best."""
    if "rt_min" not in rows:
        return []
    if "scan" in rows and "match" in rows:
        ranked = rows.sort_values("match", ascending=False, kind="stable")
        rows = ranked[ranked["scan"].isna() | ~ranked.duplicated(["scan", "rt_min"])].sort_index()
    columns = map(Arrays.of(rows).with_none, ("name", "rt_min", "line", "carbon", "ri"))
    return [
        NamedRow(name or "", read_name(name or ""), rt_min, line, carbon, ri)
        for name, rt_min, line, carbon, ri in zip(*columns, strict=True)
        if (rt_min or 0) > 0
    ]


def ladder_markers(run: Injection, scale: str | None) -> Markers:
    """The markers of a file that was given as a ladder."""
    file, rows = run.reading.file, named_rows(run.rows)
    stated = run.rows["scale"].dropna() if "scale" in run.rows else ()
    scale, findings = _choose_scale(rows, scale or next(iter(stated), None), file)
    named = sum(row.naming.series == SERIES.get(scale, "") for row in rows) >= 2
    sized_as_fiehn = any((row.ri or 0) > MOST_INDEX for row in rows)
    if not named and scale in SERIES and sized_as_fiehn != (scale == "fiehn"):
        rows = [_on_other_scale(row, scale, file) for row in rows]
    markers, strangers, passed_over = [], [], []
    for row in rows:
        index = _index(row, scale, named)
        if index is not None:
            markers.append(Marker(row.name or _default_name(row, index), index, row.rt_min, row.line))
            findings += _contradiction(row, index, scale, file)
        elif _claims_to_be_one(row, scale, run.reading.kind == "ladder"):
            strangers.append(row)
        else:
            passed_over.append(row.name or f"{row.rt_min:.6g} min")
    findings += [_not_a_marker(row, markers, scale, file) for row in strangers]
    if markers and passed_over:
        some = first_few(passed_over, 4)
        message = f"{len(passed_over)} of its peaks are not markers, and were left out of the ladder: {some}."
        findings.append(Finding("info", "other_peaks", message, run.place))
    return Markers(scale, markers, findings + _without_time(run))


def markers_among_peaks(run: Injection, scale: str | None) -> Markers:
    """The markers that were injected with a sample. Only their names can tell them from its other peaks."""
    rows = [replace(row, carbon=None, ri=None) for row in named_rows(run.rows) if row.naming.number]
    scale, findings = _choose_scale(rows, scale, run.reading.file)
    indexed = [(row, _index(row, scale, named=True)) for row in rows]
    return Markers(scale, [Marker(row.name, index, row.rt_min, row.line) for row, index in indexed if index], findings)


def _on_other_scale(row: NamedRow, scale: str, file: str) -> NamedRow:
    """Turn a FAME's index on the fame or fiehn scale into its carbon number, which serves for the other scale."""
    if not row.ri:
        return row
    carbons = carbons_of("fame" if scale == "fiehn" else "fiehn", row.ri)
    if carbons is None or SERIES[scale] != "fame":
        message = f"The index {row.ri:.10g} cannot be on the {scale} scale. Check " + parameter("scale") + "."
        raise InputError(message, code="wrong_series", file=file, line=row.line)
    return replace(row, carbon=carbons, ri=None)


def _index(row: NamedRow, scale: str, named: bool) -> float | None:
    """A row's index, or None if it is no marker. `named` says that other rows are named as markers of this scale."""
    naming, series = row.naming, SERIES.get(scale)
    of_other_series = series is not None and (naming.other_compound or naming.series not in (None, series))
    defined = row.ri is not None and carbons_of(scale, row.ri) is not None
    if row.ri and (not named or (defined and not of_other_series)):  # beside named markers, other RIs are measured ones
        return float(row.ri)
    if of_other_series or (scale == "lee" and not naming.series):
        return None
    number = (None if scale == "lee" else row.carbon) or naming.number or naming.label
    if number is None or number != int(number):
        return None
    if number > MOST_CARBONS:  # indices, under the heading of carbon numbers
        return float(number) if number % 100 == 0 or number in FIEHN.values() else None
    return index_of(scale, int(number))


def _claims_to_be_one(row: NamedRow, scale: str, in_ladder: bool) -> bool:
    """Whether a row that gave no index was meant as a marker: it has a number, or stands in a list of markers."""
    if row.naming.series not in (None, SERIES.get(scale)):
        return bool(row.carbon)
    return bool(row.carbon or row.naming.label or row.naming.series or (row.name and in_ladder))


def _not_a_marker(row: NamedRow, markers: list[Marker], scale: str, file: str) -> Finding:
    """Tell of a row that was left out. One that elutes where the ladder lacks a marker may be misspelt: a doubt."""
    message = f"{row.name or f'Carbon number {row.carbon:g}'} is no marker of the {scale} scale, and was left out."
    carbons = {each.rt_min: number for each in markers if (number := carbons_of(scale, each.index))}
    if len(carbons) >= 2 and not row.naming.other_compound:
        times = sorted(carbons)
        apparent = float(np.interp(row.rt_min, times, [carbons[each] for each in times]))
        if abs(apparent - round(apparent)) < _AT_A_MARKER and round(apparent) not in carbons.values():
            evidence = f"{message} It elutes where C{round(apparent)} would: if it is that, correct its name."
            return doubt("not_a_marker", evidence, file=file, line=row.line)
    message += " (" + parameter("scale", "NAME") + " uses another series.)"
    return Finding("warning", "not_a_marker", message, file, row.line)


def _default_name(row: NamedRow, index: float) -> str:
    return f"C{row.carbon:g}" if row.carbon and row.carbon <= MOST_CARBONS else f"RI {index:.10g}"


def _contradiction(row: NamedRow, index: float, scale: str, file: str) -> list[Finding]:
    """A doubt if the row's name, carbon number and index do not all say the same."""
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
    return [doubt("suspect_marker", message, file=file, line=row.line)]


def _without_time(run: Injection) -> list[Finding]:
    """A doubt for each marker whose time could not be read. One with no time, or `#N/A`, is only named."""
    findings: list[Finding] = []
    names, file = [], run.reading.file
    columns = map(Arrays.of(run.rows).with_none, ("line", "problem", "name", "carbon", "ri", "rt_min"))
    for line, problem, name, carbon, ri, rt_min in zip(*columns, strict=True):
        if problem is not None:
            findings.append(doubt("bad_marker", str(problem), as_read="Leave this row out", file=file, line=line))
        elif rt_min is None and (name or carbon or ri):
            names.append(name or (f"C{carbon:g}" if carbon else f"RI {ri:.10g}"))
    if names:
        message = f"Left out of the ladder for having no time: {first_few(names, 8)}."
        findings.append(Finding("info", "marker_without_time", message, run.place))
    return findings


def _choose_scale(rows: list[NamedRow], stated: str | None, file: str) -> tuple[str, list[Finding]]:
    """The scale that is stated, if the markers allow it; or else the one that their indices or names show."""
    members = {(row.naming.series, row.naming.number or row.carbon) for row in rows}
    counts = Counter[str](series or "numbered" for series, number in members if number)
    commonest = max(SERIES_NAMES, key=lambda series: counts[series])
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
    """The scale that the names show. `counts` has the markers of each series; enough n-alkanes always win."""
    other = max(("fame", "pah"), key=lambda series: counts[series])
    instead = parameter("scale", _USUAL_SCALE[other]) + f" uses its {SERIES_NAMES[other]} instead."
    if commonest == "alkane" or counts["alkane"] >= max(3, counts[commonest] / 2):
        if counts[other] < 3:
            return "alkane", []
        return "alkane", [Finding("info", "scale", "Its n-alkanes were used; " + instead, file)]
    if counts["numbered"] > counts[commonest] == 1:
        return "alkane", []
    if counts["numbered"] > counts[commonest]:
        series = SERIES_NAMES[commonest]
        evidence = f"Some markers are {series}, but most have only a carbon number, and were taken for n-alkanes."
        choice = Choice.of(f"They are all {series}", scale=_USUAL_SCALE[commonest])
        return "alkane", [doubt("scale", evidence, choice, as_read="The others are n-alkanes", file=file)]
    scale = _USUAL_SCALE[commonest]
    message = f"Its markers are {SERIES_NAMES[commonest]}, so RIs are on the {scale} scale, not the alkane scale."
    return scale, [Finding("info", "scale", message, file)]


def _clash(stated: str, series: str, file: str) -> Finding:
    """Refuse a known scale that is stated for another's markers. An unknown scale may be a typo, and is a doubt."""
    message = f"Its markers are {SERIES_NAMES[series]}, whose scale is {_USUAL_SCALE[series]}, not {stated}."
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
