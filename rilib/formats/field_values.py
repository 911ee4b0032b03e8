"""Turn fields as typed into a Reading: clean the text, parse numbers and dates, and mark bad rows.

This is the last step of every reader.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rilib.formats.cells import dates, headers, numbers, spectra, terms, words
from rilib.formats.cells.numbers import Fault, Numbers
from rilib.formats.document import Document
from rilib.formats.reading import NUMBER_FIELDS, TEXT_FIELDS, Kind, Reading
from rilib.model.errors import Finding
from rilib.model.message import parameter
from rilib.model.options import ReadOptions, Unit
from rilib.model.wording import first_few
from rilib.retention.scales import SERIES

_REGIMES = ("programmed", "isothermal")
_COLDEST_C, _HOTTEST_C = -100, 500
_LEAST_MILLISECONDS = 10_000  # the middle time of a run
_MOST_COMPILED = 1e9  # values behind one RI
_TIME = r"(?:\d+:)?\d+(?:[.,]\d+)?(?: ?(?:min|sec|s))?"
_TWO_TIMES = re.compile(rf"^\s*({_TIME})(?: ?, | ,|\s*;\s*|,(?=\d\d?\.))\s*({_TIME})\s*$")
_MARKER = re.compile(r"(?i)^\[?(n-?)?C ?\d+(\]|$)|\(C\d+\)$|^(n-)?[a-z]+(an|ane|ano)$")


def _scale(cell: str) -> str | None:
    return terms.stated("scale", cell) or words.plain(cell)


def _regime(cell: str) -> str | None:
    """Read the regime from a cell's first words, as in "isothermal, 120 °C"."""
    beginnings = (" ".join(re.findall(r"[^\W\d_]+", cell)[:count]) for count in (3, 2, 1))
    return next(filter(None, (terms.stated("regime", each) for each in beginnings)), words.plain(cell))


def _origin(cell: str) -> str | None:
    return None if (origin := terms.stated("origin", cell)) == terms.MEASURED else origin


_CLEANERS: dict[str, Callable[[str], str | None]] = {
    "name": words.name,
    "synonyms": words.synonyms,
    "cas": words.cas,
    "inchi": words.identifier,
    "inchikey": words.identifier,
    "spectrum": lambda cell: None if cell in ("", spectra.PLACEHOLDER) else cell,
    "scale": _scale,
    "regime": _regime,
    "status": lambda cell: words.plain(cell.lower()),
    "origin": _origin,
}


def interpret(
    document: Document,
    typed: pd.DataFrame,
    options: ReadOptions,
    *,
    format: str,
    kind: Kind | None = None,
    unit: Unit | None = None,
    columns: Mapping[str, str] | None = None,
) -> Reading:
    """Make a Reading from `typed`, which has a text column for each field and is indexed by line.

    `unit` is what the file or its format states, and `kind` what the format holds when it is not a ladder.
    """
    findings: list[Finding] = []
    texts: dict[str, Any] = {"line": typed.index.to_numpy(dtype=int)}
    typed = _with_plain_numbers(typed.reset_index(drop=True))
    for field in [each for each in typed if each in TEXT_FIELDS]:
        if field == "acquired_at":
            order = options.date_order or dates.shown_order("\n".join(document.head))
            column, unread = dates.iso_dates(typed[field], order, document.file)
            findings += unread
        else:
            column = words.per_distinct(typed[field], _CLEANERS.get(field, words.plain))
        texts[field] = column.array
    rows = pd.DataFrame(texts, index=typed.index)
    if "acquired_at" in rows and "batch" not in rows:
        _keep_days_apart(rows, typed["acquired_at"])
    if "problem" in rows:
        rows["problem"] = rows["problem"].astype(object)
    if "regime" in rows:
        odd = rows["regime"].notna() & ~rows["regime"].isin(_REGIMES)
        unknown = Fault(odd.to_numpy(), "The regime {} is unknown.", "Write programmed or isothermal.")
        _add_problems(rows, typed["regime"], [unknown])

    if "origin" in typed:
        findings += _unknown_origins(document, rows, typed["origin"])

    numeric = {field: typed[field] for field in NUMBER_FIELDS if field in typed}
    parsed = numbers.read_numbers(document, numeric, options, findings)
    for field, faults in _add_numbers(rows, parsed, document.scale).items():
        findings += _mark_faults(document, rows, typed[field], faults)
    kind = _kind(rows, kind, timed="rt_min" in parsed)
    if "ri" in rows:
        _mark_fiehn(document, rows, typed["ri"], findings)
    assumed = False
    if "rt_min" in parsed:
        if _in_milliseconds((columns or {}).get("rt_min", ""), parsed["rt_min"]) and not options.unit:
            parsed["rt_min"], unit = replace(parsed["rt_min"], values=parsed["rt_min"].values / 1000), "s"
        unit, assumed = _time_unit(document, parsed, unit, options, findings)
        times = numbers.minutes(parsed["rt_min"], unit, optional=kind == "values")
        rows["rt_min"] = times.values
        findings += _mark_faults(document, rows, typed["rt_min"], times.faults)
    if "rt2_s" in rows and headers.unit_of((columns or {}).get("rt2_s") or (columns or {}).get("rt_min", "")) == "min":
        rows["rt2_s"] *= np.where(parsed["rt2_s"].units == "", 60, 1)
    if "scan" in rows:
        _tell_peaks_apart(rows)
    return Reading(
        document.file,
        document.sha256,
        format,
        kind,
        rows,
        encoding=document.encoding,
        columns=columns or {},
        unit=unit if "rt_min" in parsed else None,
        unit_assumed=assumed,
        findings=tuple(findings),
        sheet=document.sheet,
    )


def _with_plain_numbers(typed: pd.DataFrame) -> pd.DataFrame:
    """Take apart the cells that hold more than a number: two GCxGC times, "C12", "962 ± 3(413)"."""
    if "rt_min" in typed and any(_TWO_TIMES.match(str(cell)) for cell in words.cells_of(typed["rt_min"])[:50]):
        both = typed["rt_min"].str.extract(_TWO_TIMES)
        typed = typed.assign(rt_min=both[0].fillna(typed["rt_min"]), rt2_s=both[1])
    if "ri" in typed:
        typed = _with_compilations(typed)
    if "carbon" in typed:
        typed["carbon"] = words.per_distinct(
            typed["carbon"], lambda cell: found[1] if (found := words.CARBON.fullmatch(cell.strip())) else cell
        )
    if "temperature_c" in typed:
        typed["temperature_c"] = words.per_distinct(typed["temperature_c"], words.without_celsius)
    if "library_ri" in typed:
        typed["library_ri"] = words.per_distinct(typed["library_ri"], lambda cell: re.split("[±:(/]", cell)[0])
    return typed


def _with_compilations(typed: pd.DataFrame) -> pd.DataFrame:
    """Split cells such as 1030/2/1004 into the RI, its deviation and its count."""
    cells = (cell for cell in typed["ri"].dropna().unique() if "/" in cell or "(" in cell)
    found = {cell: three for cell in cells if (three := terms.compiled(cell))}
    if not found:
        return typed
    parts = pd.DataFrame.from_dict(found, "index", columns=["ri", "compiled_sd", "compiled_n"]).reindex(typed["ri"])
    parts = parts.set_axis(typed.index)
    return typed.assign(**{name: parts[name].fillna(typed.get(name, "")).astype("str") for name in parts.columns})


def _keep_days_apart(rows: pd.DataFrame, typed_dates: pd.Series) -> None:
    """Use dates that could not be read, such as 01/02/2026, as batch names, so that days stay apart."""
    if not (is_unread := pd.isna(words.cells_of(rows["acquired_at"]))).any():
        return
    unread = typed_dates[is_unread].str.extract(r"(\d+\W\d+\W\d+)", expand=False)
    if unread.nunique() > 1:
        rows["batch"] = unread


def _unknown_origins(document: Document, rows: pd.DataFrame, cells: pd.Series) -> list[Finding]:
    unknown = [cell for cell in cells.dropna().unique() if words.plain(cell) and not terms.stated("origin", cell)]
    if not unknown:
        return []
    listed = first_few(map(repr, unknown), 5)
    message = f"These origins are not understood, so their RIs count as measured: {listed}."
    message += " Write estimated for an RI that was not measured."
    return [document.doubt("unknown_origin", message, line=int(rows["line"][cells == unknown[0]].iloc[0]))]


def _in_milliseconds(header: str, times: Numbers) -> bool:
    """Whether the times are in milliseconds. Over small numbers, "RT ms" means the mass spectrometer's times."""
    return headers.in_milliseconds(header) and bool((times.values > _LEAST_MILLISECONDS).mean() > 0.5)


def _mark_faults(document: Document, rows: pd.DataFrame, cells: pd.Series, faults: list[Fault]) -> list[Finding]:
    """Mark the rows of bad cells as bad or, if the job can do without that column, only warn of the cells."""
    if document.needs in (None, cells.name):
        _add_problems(rows, cells, faults)
        return []
    bad = np.flatnonzero(np.logical_or.reduce([fault.rows for fault in faults]))
    if not len(bad):
        return []
    first = next(fault for fault in faults if fault.rows[bad[0]]).cause.format(repr(cells.iloc[bad[0]].strip()[:60]))
    rest = f"{len(bad):,} such cells were left out, and their rows" if bad[1:].size else "It was left out, and its row"
    return [document.finding("warning", "cells_left", f"{first} {rest} kept.", int(rows["line"].iloc[bad[0]]))]


def _add_numbers(rows: pd.DataFrame, parsed: Mapping[str, Numbers], scale: str | None) -> dict[str, list[Fault]]:
    """Add the numeric columns, and return the faults of indices and carbon numbers. A wrong area is left empty."""
    faults = {}
    for field, found in parsed.items():
        if field == "ri":
            scales = rows["scale"].fillna(scale or "alkane") if "scale" in rows else pd.Series([scale or "alkane"])
            own = ~scales.isin(list(SERIES)).to_numpy()
            indices = numbers.indices(found, own_series=own)
            rows[field] = indices.values
            faults[field] = indices.faults
        elif field == "carbon":
            wrong = found.unreadable | (found.values < 1) | (found.values > 150) | (found.values % 1 > 0)
            rows[field] = np.where(wrong, np.nan, found.values)
            faults[field] = [Fault(wrong, "{} is not a carbon number.", "Write a whole number, such as 12.")]
        elif field == "temperature_c":
            possible = (found.values >= _COLDEST_C) & (found.values <= _HOTTEST_C) & (found.units == "")
            rows[field] = np.where(possible, found.values, np.nan)
        elif field == "match":
            rows[field] = numbers.match_factors(found.values)
        elif field == "compiled_n":
            is_count = (found.values >= 1) & (found.values < _MOST_COMPILED) & (found.values % 1 == 0)
            rows[field] = np.where(is_count, found.values, np.nan)
        elif field in ("area", "height", "position", "rt2_s", "compiled_sd"):
            rows[field] = np.where(found.values >= 0, found.values, np.nan)
        elif field != "rt_min":
            rows[field] = np.where(found.values > 0, found.values, np.nan)
    return faults


def _mark_fiehn(document: Document, rows: pd.DataFrame, cells: pd.Series, findings: list[Finding]) -> None:
    """Put indices of six figures on the Fiehn scale, the only one that reaches so high."""
    large = rows["ri"] >= numbers.LEAST_FIEHN
    if not large.any():
        return
    stated = rows.get("scale", pd.Series(index=rows.index, dtype="str"))
    wrong = large & stated.isin(["alkane", "fame", "lee"])
    rows["scale"] = stated.mask(large & stated.isna(), "fiehn")
    rows["ri"] = rows["ri"].mask(wrong)
    cause = "The RI {} has the size of a Fiehn index, unlike its scale."
    _add_problems(rows, cells, [Fault(wrong.to_numpy(), cause, "Correct one or the other.")])
    if len(lines := rows["line"][large & stated.isna()]) and (rows["scale"].isna() & rows["ri"].notna()).any():
        message = f"{len(lines)} of the indices have six figures or more, and were put on the Fiehn scale. Check them."
        findings.append(document.doubt("mixed_scales", message, line=int(lines.iloc[0])))


def _tell_peaks_apart(rows: pd.DataFrame) -> None:
    """Renumber rows that share a peak number but not a time, as "7 (2)", since they are not hits for one peak."""
    if len(set(words.cells_of(rows["scan"]))) == len(rows):
        return
    peak = [field for field in ("run", "scan") if field in rows]
    place = "rt_min" if "rt_min" in rows else "ri"
    repeats = rows[rows.duplicated(peak, keep=False)].dropna(subset=["scan", place])
    order = repeats.groupby(peak, dropna=False)[place].rank(method="dense")
    later = order[order > 1].astype(int).astype("str")
    rows.loc[later.index, "scan"] += " (" + later + ")"


def _add_problems(rows: pd.DataFrame, cells: pd.Series, faults: list[Fault]) -> None:
    """Give each faulty row its first problem."""
    for fault in faults:
        if fault.rows.any():
            faulty = cells[fault.rows]
            problems = pd.Series(map(fault.message, faulty), index=faulty.index, dtype=object).reindex(rows.index)
            rows["problem"] = rows["problem"].fillna(problems) if "problem" in rows else problems


def _kind(rows: pd.DataFrame, usual: Kind | None, *, timed: bool) -> Kind:
    """Judge whether the rows are a ladder, a peak table or a table of values."""
    if not timed:
        return "values"
    indices = rows["ri"].dropna().to_numpy() if "ri" in rows else np.empty(0)
    names = [each for each in words.cells_of(rows["name"])[:200] if isinstance(each, str)] if "name" in rows else []
    round_indices = len(indices) > 1 and (indices % 100 == 0).all()
    marker_names = len(names) > 1 and sum(bool(_MARKER.search(name)) for name in names) / len(names) > 0.8
    if len(indices) and not round_indices and (usual == "values" or {"source", "phase"} & set(rows)):
        return "values"
    return "ladder" if usual == "ladder" or "carbon" in rows or round_indices or marker_names else "peaks"


def _time_unit(
    document: Document,
    parsed: Mapping[str, Numbers],
    stated: Unit | None,
    options: ReadOptions,
    findings: list[Finding],
) -> tuple[Unit, bool]:
    """Return the unit of the times that carry none, and whether it was only judged from their size."""
    if options.unit and stated and options.unit != stated:
        message = f"The file gives its times in {stated}, but they were read in {options.unit}, as you asked."
        findings.append(document.finding("warning", "unit_overridden", message))
    if unit := options.unit or stated:
        return unit, False
    times = parsed["rt_min"]
    bare = (times.units == "") & (times.values > 0)
    own = next(filter(None, map(headers.unit_of_word, times.units[times.units != ""][:100])), None)
    if own and not bare.any():
        return own, False
    unit = numbers.likely_unit(times.values[bare], parsed["carbon"].values[bare] if "carbon" in parsed else None)
    if own:
        message = f"Only some times have a unit. The others were read in {unit}; "
        message += parameter("unit") + " changes that."
        findings.append(document.finding("info", "unit_assumed", message))
    return unit, own is None and bool(bare.any())
