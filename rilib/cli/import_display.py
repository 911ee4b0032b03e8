"""Shortens an import's report for people: it leaves out zeros, and describes files that were read alike once."""

from collections import Counter
from collections.abc import Sequence

from rilib.model.report import Report, Row
from rilib.model.wording import first_few

_ALWAYS = ("import_id", "file", "format", "rows", "imported")
_FIELDS = {
    "ri": "RI",
    "rt_min": "retention time",
    "rt2_s": "second retention time",
    "acquired_at": "date",
    "scan": "peak number",
    "match": "match factor",
    "carbon": "carbon number",
    "temperature_c": "temperature",
    "cas": "CAS number",
    "inchi": "InChI",
    "inchikey": "InChIKey",
    "smiles": "SMILES",
}
_USUAL = {"regime": "programmed", "temperature_c": None, "status": "used"}
_MOST_VALUES = 15
_MOST_JOINS = 10
_MOST_HEADERS = 12


def for_people(report: Report) -> Report:
    if "readings" not in report.summary:  # a refusal
        return report
    facts = dict(report.summary)
    readings, values, joins = (facts.pop(key) for key in ("readings", "first_values", "joined_names"))
    several = len(report.rows) > 1
    tables = {
        "how_it_was_read": _layouts(readings) if len(readings) > 1 else _columns(readings),
        "first_values": _values(values, several),
        "names_joined_to_other_names": [_without(each, "file", several) for each in joins[:_MOST_JOINS]],
    }
    if len(joins) > _MOST_JOINS:
        facts = {"names_joined": f"{len(joins):,}, of which {_MOST_JOINS} are shown; --json lists them all"} | facts
    if len(readings) == 1:
        facts = {"encoding": readings[0]["encoding"]} | facts
    if facts["imported"]:
        facts["new_compounds"] = facts["new_compounds"] or "none"
    facts = {key: value for key, value in _without(facts, "files", several).items() if value}
    counts = [key for key in facts if several and key in report.rows[0]]
    shown = [key for key in dict.fromkeys([*_ALWAYS, *counts]) if key != "import_id" or "dry_run" not in facts]
    rows = [{key: row[key] if key in _ALWAYS else row[key] or None for key in shown} for row in report.rows]
    return Report(tables | facts, rows, report.findings)


def _without(row: Row, key: str, keep: bool) -> Row:
    return {name: value for name, value in row.items() if keep or name != key}


def _meanings(reading: Row) -> list[tuple[str, str]]:
    """Each header, and what it became."""
    words = _FIELDS | {"rt_min": f"retention time ({reading['unit']})"}
    return [(header, words.get(name, name.replace("_", " "))) for name, header in reading["columns"].items()]


def _columns(readings: Sequence[Row]) -> list[Row]:
    """Describe how one file was read, with a line for each column."""
    rows = []
    for reading in readings:
        rows += [{"read as": meaning, "column": header} for header, meaning in _meanings(reading)]
        if reading["other_columns"]:
            rows.append(
                {
                    "read as": "kept for exports" if reading["others_kept"] else "not used",
                    "column": first_few(reading["other_columns"], _MOST_HEADERS),
                }
            )
    return rows


def _layouts(readings: Sequence[Row]) -> list[Row]:
    """Describe how several files were read, with a line for each way of reading."""
    alike: dict[tuple[bool, str, str, str | None], list[str]] = {}
    for reading in readings:
        read = "; ".join(_as(header, meaning) for header, meaning in _meanings(reading))
        unused = "" if reading["others_kept"] else first_few(reading["other_columns"], _MOST_HEADERS)
        alike.setdefault((reading["is_ladder"], read, unused, reading["encoding"]), []).append(reading["file"])
    return [
        {
            "file": first_few(files, 1) + (" (ladder)" if is_ladder else ""),
            "columns": read,
            "not used": unused,
            "encoding": encoding,
        }
        for (is_ladder, read, unused, encoding), files in alike.items()
    ]


def _as(header: str, meaning: str) -> str:
    """Such as "Apex as retention time"; or the header alone, if it says the same."""
    return (
        header if meaning.casefold() in (header.casefold(), f"{header} number".casefold()) else f"{header} as {meaning}"
    )


def _values(values: Sequence[Row], several: bool) -> list[Row]:
    """Pick the first few values of each file, and the columns that say something unusual about them."""
    of_each = max(1, _MOST_VALUES // 2 // max(1, len({value["import_id"] for value in values})))
    seen: Counter[int] = Counter()
    shown: list[Row] = []
    for value in values:
        seen[value["import_id"]] += 1
        if seen[value["import_id"]] <= of_each and len(shown) < _MOST_VALUES:
            shown.append(value)
    unusual = [key for key, usual in _USUAL.items() if any(value[key] != usual for value in shown)]
    source = ["source"] if len({value["source"] for value in shown}) > 1 else []
    keys = ["file" if several else "line", *source, "name", "compound", "ri", "phase", "scale", *unusual]
    return [{key: value[key] for key in keys} for value in shown]
