"""The composition table that a paper prints, and its caption. `tabulate` and `annotate` both write it."""

import math
import re
import statistics
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from rilib.formats.own_tables import Worksheet
from rilib.model.report import Row
from rilib.model.wording import first_few

if TYPE_CHECKING:
    from rilib.retention.calibration import Calibration

TRACE = 0.05  # per cent
BLEED = re.compile(r"siloxane|silicone|\bbleed", re.IGNORECASE)  # in the name of a hit
HEADERS = ["Compound", "RI measured", "RI library", "Identified by"]

_UNKNOWN = re.compile(r"unk(?:nown)?\b|unidentified", re.IGNORECASE)
_MARKS = {"disputed": "its library RI is disputed", "flagged": "its library RI rests on flagged values"}
_FORMULAS = {
    "linear": "the linear formula of van den Dool and Kratz",
    "kovats": "the logarithmic formula of Kovats",
    "spline": "a spline through the markers",
}
_NOT_MEASURED = ("extrapolated", "estimated", "converted", "transferred")
_MOST_LADDERS = 6  # named in a caption
_EVIDENCE = {
    "RI": "retention index",
    "RI (standard)": "retention index of the lab's own standard",
    "MS": "mass spectrum",
    "analyst": "named or confirmed by the analyst",
    "as given": "the name in the peak table",
}

Amount = float | None  # per cent of a sample's area; None for no peak, and NaN for a peak without an area


class Column(NamedTuple):
    """A sample, or a group of samples, by their places among each row's amounts."""

    title: str
    samples: Sequence[int]


def is_identified(row: Row) -> bool:
    """Whether a row has a name, other than that of one of the library's unknowns."""
    return bool(row["name"]) and not _UNKNOWN.match(row["name"])


def marks(row: Row) -> list[str]:
    """What is amiss with the library's value for a row, in words."""
    return [words for column, words in _MARKS.items() if row.get(column)][:1]


def caption(about: Row, calibrations: Sequence["Calibration"]) -> str:
    """Say how the RIs came about. `about` is a report's summary."""
    oven = about["regime"] + (f" at {about['temperature_c']:g} °C" if about.get("temperature_c") is not None else "")
    family = "" if about["phase"] == about["phase_family"] else f"{about['phase_family']}; "
    measured = "as the peak tables give them"
    if calibrations:
        ladders = {each for used in calibrations for each in (used.ladder, used.after) if each}
        named = first_few(sorted({f"{each.name} ({each.span})".strip() for each in ladders}), _MOST_LADDERS)
        formulas = " and ".join(sorted({_FORMULAS[each.formula] for each in calibrations}))
        measured = f"by {formulas}, against {f'{len(ladders):,} ladders: ' * (len(ladders) > 1)}{named}"
    whose = f", with the values of {about['source']} first" if about["source"] else ""
    text = f"Retention indices (RI) on {about['phase']} ({family}{oven}), on the {about['scale']} scale, {measured}. "
    text += f"Library: {about['library_version']}{whose}."
    if about["alignments"]:
        text += " The RIs are printed as measured; their shift against the library was taken out for naming."
    return text


def composition(
    rows: Sequence[Row],
    amounts: Sequence[Sequence[Amount]],
    columns: Sequence[Column],
    summary: Row,
    others: Sequence[Amount] = (),
) -> Worksheet:
    """Lay out the table. `amounts` has each row's, by sample; `others` are those of peaks that count and have no row.

    A row has `name ri library_ri identified_by`, and may have `class` and what the remarks tell of.
    """
    trace = summary.get("trace", TRACE)
    decimals = max(1, math.ceil(-math.log10(2 * trace))) if trace else 2
    remarks = [_remarks(row, summary) for row in rows]
    headers = HEADERS + ["Remarks"] * any(remarks)

    def line(cells: list[Any], own: Sequence[Amount]) -> list[Any]:
        figures = [_figures([own[sample] for sample in each.samples], trace, decimals) for each in columns]
        return [*(cells + [None] * len(headers))[: len(headers)], *(cell for each in figures for cell in each)]

    def total(title: str, chosen: list[bool]) -> list[Any]:
        summed = [own for own, is_chosen in zip(amounts, chosen, strict=True) if is_chosen]
        return line([title], [_sum([own[sample] for own in summed]) for sample in range(len(amounts[0]))])

    body = [
        line([row["name"] or "Unknown", _whole(row["ri"]), _whole(row["library_ri"]), row["identified_by"], text], own)
        for row, text, own in zip(rows, remarks, amounts, strict=True)
    ]
    totals = []
    if any(amount is not None and amount > 0 for own in amounts for amount in own):
        for name in dict.fromkeys(filter(None, (row.get("class") for row in rows))):
            totals.append(total(f"Total {name}", [row.get("class") == name for row in rows]))
        totals.append(total("Total identified", [is_identified(row) for row in rows]))
        totals += [line(["Rare and trace peaks, not listed"], others)] if any(others) else []
    titles = [title for each in columns for title in _titles(each)]
    text = " ".join([summary["caption"], _legend(rows, body, columns, trace)])
    return Worksheet("Table", headers + titles, body, totals, text, len(headers), decimals)


def _remarks(row: Row, summary: Row) -> str | None:
    rivals = [f"or {row['rivals']}"] if row.get("rivals") else []
    whose = [f"library RI: {row['basis']}"] if row.get("basis") not in (None, summary["source"]) else []
    origin = [f"RI {how}" for how in _NOT_MEASURED if how in (row.get("origin") or row.get("flags") or "")]
    return "; ".join(rivals + origin + marks(row) + whose) or None


def _titles(column: Column) -> list[str]:
    if len(column.samples) == 1:
        return [f"{column.title}, %"]
    return [f"{column.title}, mean % (n = {len(column.samples)})", f"{column.title}, SD"]


def _figures(amounts: Sequence[Amount], trace: float, decimals: int) -> list[Any]:
    """A sample's cell, or a group's mean and SD. A sample that lacks the compound counts as 0."""
    values, no_sd = [each or 0.0 for each in amounts], [None] * (len(amounts) > 1)
    if all(each is None for each in amounts):
        return ["–", *no_sd]
    if math.isnan(mean := statistics.fmean(values)):
        return ["+", *no_sd]
    if mean < trace:
        return ["tr", *no_sd]
    return [round(each, decimals) for each in ([mean, statistics.stdev(values)] if no_sd else [mean])]


def _sum(amounts: Sequence[Amount]) -> Amount:
    present = [each for each in amounts if each is not None]
    known = [each for each in present if not math.isnan(each)]
    return math.fsum(known or present) if present else None


def _whole(ri: float | None) -> float | None:
    """An index of the alkane scale is printed as a whole number. Scales with small numbers keep a decimal."""
    return None if ri is None else round(ri) if ri >= 600 else round(ri, 1)


def _legend(rows: Sequence[Row], body: Sequence[Sequence[Any]], columns: Sequence[Column], trace: float) -> str:
    """Explain the signs that the table uses, and no others."""
    used = {part for row in rows for part in (row["identified_by"] or "").split(", ")}
    used |= {cell for line in body for cell in line[len(HEADERS) :] if isinstance(cell, str)}
    signs = _EVIDENCE | {"tr": f"under {trace:g}%", "–": "not found", "+": "found, with no area"}
    sentences = ["Amounts are per cent of each sample's total peak area."] if columns else []
    if any(len(each.samples) > 1 for each in columns):
        sentences.append("In a mean, a sample that lacks the compound counts as 0.")
    if explained := [f"{sign}: {words}" for sign, words in signs.items() if sign in used]:
        sentences.append("; ".join(explained) + ".")
    return " ".join(sentences)
