"""An import's report as people see it: no zeros, and files that were read alike told of once."""

from collections import Counter
from collections.abc import Sequence

from rilib.model.report import Report, Row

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


def _listed(headers: Sequence[str]) -> str:
    more = len(headers) - _MOST_HEADERS
    return "; ".join(headers[:_MOST_HEADERS]) + (f"; and {more:,} more" if more > 0 else "")


def _columns(readings: Sequence[Row]) -> list[Row]:
    """For one file, a line for each column."""
    rows = []
    for reading in readings:
        rows += [{"read as": meaning, "column": header} for header, meaning in _meanings(reading)]
        if reading["other_columns"]:
            rows.append(
                {
                    "read as": "kept for exports" if reading["others_kept"] else "not used",
                    "column": _listed(reading["other_columns"]),
                }
            )
    return rows


def _layouts(readings: Sequence[Row]) -> list[Row]:
    """For several, a line for each way of reading."""
    alike: dict[tuple[bool, str, str], list[str]] = {}
    for reading in readings:
        read = "; ".join(_as(header, meaning) for header, meaning in _meanings(reading))
        unused = "" if reading["others_kept"] else _listed(reading["other_columns"])
        alike.setdefault((reading["is_ladder"], read, unused), []).append(reading["file"])
    return [
        {"file": _files(files, is_ladder), "columns": read, "not used": unused}
        for (is_ladder, read, unused), files in alike.items()
    ]


def _as(header: str, meaning: str) -> str:
    return (
        header if meaning.casefold() in (header.casefold(), f"{header} number".casefold()) else f"{header} as {meaning}"
    )


def _files(names: list[str], is_ladder: bool) -> str:
    more = f" and {len(names) - 1:,} more" if len(names) > 1 else ""
    return names[0] + more + (" (ladder)" if is_ladder else "")


def _values(values: Sequence[Row], several: bool) -> list[Row]:
    """The more files, the fewer of each."""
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
