"""Cautions about the library's values in an answer: which of them are assumed, flagged, disputed or borrowed."""

from collections import defaultdict
from collections.abc import Iterable

from rilib.model.errors import Finding
from rilib.model.message import advice, command, parameter
from rilib.model.record_types import GRADE_MEANINGS
from rilib.model.report import Row
from rilib.model.wording import counted, first_few
from rilib.stats.temperature import FARTHEST
from rilib.store import candidates, methods
from rilib.store.comparison import Comparison
from rilib.store.db import Db

MARKS = ["temperature_c", "basis", "ri_from", "assumed", "flagged", "disputed"]  # these columns say it row by row
_MOST_NAMED = 5  # compounds in one message
_WHY_ASSUMED = {
    **dict.fromkeys(["consensus", "side", "class"], "too few labs share compounds"),
    **dict.fromkeys(["source", "method"], "the lab has too few batches under its method"),
    "other methods": "the method has not measured the compound",
    **dict.fromkeys(["interpolated", "extrapolated"], "the compound was not measured at this temperature"),
}
_BETWEEN_TEMPERATURES = {
    "interpolated": "Interpolated between the temperatures at which they were measured",
    "extrapolated": f"Extrapolated, by {FARTHEST:g} °C at most, from the temperatures at which they were measured",
}


def cautions(comparison: Comparison, rows: Iterable[Row]) -> list[Finding]:
    """Name the rows whose values are flagged, interpolated or borrowed. Each row has its `name` and the MARKS."""
    rows = [row for row in rows if row["ri_from"]]
    findings = flagged(rows) + _of_temperatures(comparison, rows)
    if borrowed := [row for row in rows if row["ri_from"] == "other methods"]:
        message = f"Not measured under this method, so taken from the lab's others: {_named(borrowed)}."
        findings.append(Finding("info", "borrowed_value", message))
    if of_class := [row for row in rows if row["ri_from"] == "class"]:
        message = (
            f"Not measured on {comparison.phase_family}, so taken from its class, {comparison.phase_class}, "
            f"in a wider window: {_named(of_class)}."
        )
        findings.append(Finding("info", "class_value", message))
    return findings


def disputes(db: Db, comparison: Comparison, rows: Iterable[Row]) -> list[Finding]:
    """Name every side of the rows that are disputed, since an answer may list only the one that fits."""
    analytes = {row["analyte_id"] for row in rows if row["disputed"]}
    return disputed([each._asdict() for each in candidates.among(db, comparison, analytes)]) if analytes else []


def disputed(sides: Iterable[Row], what_follows: str = "") -> list[Finding]:
    """Warn of the disputed ones among these rows, each of which has its `name`, `ri` and `basis`."""
    values = defaultdict(list)
    for row in sides:
        if row["disputed"]:
            values[row["name"]].append(f"{row['ri']:.1f}".removesuffix(".0") + f" ({row['basis']})")
    listed = first_few((f"{name}, {' or '.join(each)}" for name, each in values.items()), _MOST_NAMED)
    message = f"Disputed, since their values disagree and none has a majority: {listed}." + what_follows
    remedy = advice(" ", command("review"), " settles it.")
    return [Finding("warning", "disputed", message + remedy)] if values else []


def flagged(rows: Iterable[Row]) -> list[Finding]:
    """Warn of the rows that rest on flagged values."""
    doubted = [row for row in rows if row["flagged"] and not row["disputed"]]
    message = f"These rest on values that are flagged: {_named(doubted)}." + advice(" See ", command("flags"), ".")
    return [Finding("warning", "flagged_consensus", message)] if doubted else []


def assumed_windows(rows: Iterable[Row]) -> str | None:
    """Say why some of the rows' windows are assumed, if any are. A row without `ri_from` is a consensus."""
    reasons = {_WHY_ASSUMED[row.get("ri_from", "consensus")] for row in rows if row["assumed"]}
    return f"assumed, not learnt, where {'; and where '.join(sorted(reasons))}" if reasons else None


def grades_explained(rows: Iterable[Row]) -> str | None:
    """Say what each grade that occurs in the rows means."""
    return "; ".join(f"{grade}: {GRADE_MEANINGS[grade]}" for grade in sorted({row["grade"] for row in rows})) or None


def narrower_for_the_only_lab(db: Db, comparison: Comparison) -> list[Finding]:
    """If the windows are those for a new lab and the library holds only one, say how to get that lab's own."""
    sources = [] if comparison.source else methods.sources_under(db, comparison.conditions)
    if len(sources) != 1:
        return []
    name = f'"{sources[0].name}"'
    narrower = advice(" For its own runs, ", parameter("source", name), " gives a narrower one.")
    always = advice(" ", command("init " + parameter("lab", name)), " makes that the default.")
    message = f"Only {sources[0].name} has values here, so the window is assumed, for another lab."
    return [Finding("info", "assumed_window", message + narrower + always)]


def _of_temperatures(comparison: Comparison, rows: list[Row]) -> list[Finding]:
    """Name the isothermal values that were not measured at the temperature asked for, or warn that none was."""
    findings = [
        Finding("info", how, f"{words}: {_named(some)}.")
        for how, words in _BETWEEN_TEMPERATURES.items()
        if (some := [row for row in rows if row["ri_from"] == how])
    ]
    temperatures = {row["temperature_c"] for row in rows}
    if comparison.at_every_temperature and temperatures - {None}:
        listed = [f"{each:g} °C" for each in sorted(temperatures - {None})] + ["unknown"] * (None in temperatures)
        message = f"An isothermal RI holds at its own temperature only (here: {', '.join(listed)})."
        remedy = advice(" Give your oven's with ", parameter("temperature"), ".")
        findings.append(Finding("warning", "temperature_not_given", message + remedy))
    return findings


def _named(rows: list[Row]) -> str:
    return first_few(dict.fromkeys(row["name"] for row in rows), _MOST_NAMED)


def samples_giving_way(count: int) -> list[Finding]:
    """Say how many values from samples are kept without counting."""
    message = f"Kept, but in no consensus while there is a standard's value: {counted(count, 'value')} from samples."
    return [Finding("info", "samples_give_way", message)] if count else []
