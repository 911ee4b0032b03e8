"""Decide which of a table's columns gives which field, and refuse where two could."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats.cells import headers, numbers, words
from rilib.formats.document import Document
from rilib.formats.reading import NUMBER_FIELDS, TEXT_FIELDS
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import ReadOptions

NONE = "none"  # in place of a header: no column
_FIELDS = [field for field in (*TEXT_FIELDS, *NUMBER_FIELDS) if field != "problem"]
_SHORT_NAMES = {"rt_min": "rt", "rt2_s": "rt2", "acquired_at": "date"}
_IN_WORDS = {"rt_min": "retention time", "ri": "retention index"}
_SAMPLE = 200

Rivals = dict[str, headers.Meaning]  # by header


@dataclass(frozen=True)
class Columns:
    """The header of each field. `phases` has the RI columns whose headers name a phase."""

    headers: dict[str, str]
    phases: dict[str, str]  # header -> phase
    findings: tuple[Finding, ...]


def choose(document: Document, cells: pd.DataFrame, options: ReadOptions, fixed: Mapping[str, str]) -> Columns:
    """The user's choice comes first, then the format's (`fixed`, where "" means no column), then the aliases."""
    named = {field: _header_named(document, cells, header) for field, header in wanted(options).items()}
    fixed = {**fixed, **dict.fromkeys(declined(options), "")}
    known = {field: header for field, header in fixed.items() if header in cells and header not in named.values()}
    chosen = known | named
    findings: list[Finding] = []
    phases: dict[str, str] = {}
    for field, rivals in _candidates(_own_block(cells, named.get("rt_min") or named.get("ri"))).items():
        rivals = {header: meaning for header, meaning in rivals.items() if header not in chosen.values()}
        if field in chosen or field in fixed or not rivals:
            continue
        if field == "ri" and (phases := _phase_columns(rivals)):
            chosen[field] = next(iter(phases))
        elif field == "run":  # a sample may be injected twice, and then only the file's name tells the runs apart
            chosen[field] = max(rivals, key=lambda header: (-rivals[header].rank, cells[header].nunique()))
        else:
            chosen[field] = _best(document, cells, field, rivals, findings)
    if "name" not in {*chosen, *fixed} and "column 1" in cells and _holds_names(cells["column 1"]):
        chosen["name"] = "column 1"
    both = [chosen[field] for field in ("rt_min", "rt2_s") if field in chosen]
    if "rt_min" not in named and len(both) == 2 and _agree(cells, *both):  # replicates, not GCxGC's two dimensions
        raise _ambiguous(document, "rt_min", both)
    if "ri" in named:
        phases = _phase_columns({named["ri"]: _ri_meaning(named["ri"])})
    elif not {"ri", "rt_min"} & chosen.keys() and "ri" not in declined(options):
        spare = [header for header in cells if header not in chosen.values() and _suits("ri", cells[header])]
        phases = {str(header): str(header) for header in spare if find_phase(str(header))}
        if phases:
            chosen["ri"] = next(iter(phases))
        if phases and (unknown := [header for header in spare if header not in phases]):
            message = f"These are not known as phases, and were not read as RIs: {listed(unknown)}."
            findings.append(document.finding("info", "columns_left", message))
    return Columns(
        chosen, {} if "phase" in {*chosen, *declined(options)} and len(phases) == 1 else phases, tuple(findings)
    )


def wanted(options: ReadOptions) -> dict[str, str]:
    """The header that the user has named for each field."""
    return {field_named(name): header for name, header in options.columns.items() if header.strip().lower() != NONE}


def declined(options: ReadOptions) -> set[str]:
    """The fields that the user wants from no column."""
    return {field_named(name) for name, header in options.columns.items() if header.strip().lower() == NONE}


def unused(cells: pd.DataFrame, used: Iterable[str]) -> tuple[str, ...]:
    """The headers of the other columns that hold anything."""
    taken = set(used)
    return tuple(str(name) for name, column in cells.items() if name not in taken and any(words.cells_of(column)))


def field_named(name: str) -> str:
    """The field that a key of `ReadOptions.columns` means: its own name, or any sure spelling of it."""
    if name in _FIELDS:
        return name
    if found := [each.field for each in headers.meanings(name) if each.rank < headers.QUALIFIED]:
        return found[0]
    known = ", ".join(_SHORT_NAMES.get(field, field) for field in _FIELDS)
    message = parameter("column", f"{name}=...") + f" names no field. The fields are: {known}."
    raise InputError(message, code="unknown_field")


def time_among(cells: pd.DataFrame, *own: str) -> dict[str, str]:
    """The first of a format's own time headers that the table has, as a fixed field."""
    return next(({"rt_min": header} for header in own if header in cells), {})


def listed(names: Iterable[object]) -> str:
    """Headers for a message."""
    quoted = [repr(str(name)[:40]) for name in names]
    return ", ".join(quoted[:25]) + (" ..." if len(quoted) > 25 else "")


def _header_named(document: Document, cells: pd.DataFrame, wanted: str) -> str:
    if wanted in cells:
        return wanted
    alike = [str(header) for header in cells if headers.key(str(header)) == headers.key(wanted)]
    if not alike and wanted.isdecimal() and 0 < int(wanted) <= cells.shape[1]:
        return str(cells.columns[int(wanted) - 1])
    if len(alike) != 1:
        remedy = advice(" Give ", parameter("column"), f" one of: {listed(cells)}.")
        raise document.refusal("no_column", f"It has no column {wanted!r}." + remedy)
    return alike[0]


def _own_block(cells: pd.DataFrame, header: str | None) -> pd.DataFrame:
    """Of tables that stand side by side, with empty columns between them, the one that has the header."""
    if header is None or not any(re.search(r" \(2\)$", str(name)) for name in cells):
        return cells
    gaps = pd.Series({name: str(name).startswith("column ") and not _sample(column) for name, column in cells.items()})
    blocks = gaps.cumsum()
    return cells.loc[:, blocks == blocks[header]]


def _candidates(cells: pd.DataFrame) -> dict[str, Rivals]:
    candidates: dict[str, Rivals] = defaultdict(dict)
    for header in map(str, cells):
        for meaning in headers.meanings(re.sub(r" \(\d\)$", "", header)):
            if meaning.rank == 1 or _suits(meaning.field, cells[header]):
                candidates[meaning.field][header] = meaning
    for field in ("ri", "rt_min"):  # an empty column is no rival
        filled = {header: each for header, each in candidates[field].items() if _sample(cells[header])}
        candidates[field] = filled or candidates[field]
    return candidates


def _sample(column: pd.Series) -> list[str]:
    first = list(filter(None, map(words.plain, column.iloc[:_SAMPLE])))
    return first or list(filter(None, map(words.plain, column.unique())))[:_SAMPLE]


def _suits(field: str, column: pd.Series) -> bool:
    """Whether most cells are of the kind that the field holds."""
    sample = _sample(column)
    if field == "ri":
        suited = list(numbers.parse(pd.Series(sample, dtype="str"), ".").values >= 100)
    elif field == "carbon":
        carbons = [int(found[1]) if (found := words.CARBON.fullmatch(cell)) else None for cell in sample]
        suited = [] if {0, 1, 2, 3} & set(carbons) else list(map(bool, carbons))  # a count of rows starts lower
    elif field == "formula":
        suited = [cell[0].isupper() for cell in sample]
    elif field in ("name", "source"):
        suited = [not numbers.is_number(cell) for cell in sample]
    elif field == "acquired_at":
        suited = [bool(re.search(r"\d{4}|\d\W\w+\W\d\d", cell)) for cell in sample]
    elif field in NUMBER_FIELDS or field == "scan":
        suited = [numbers.is_number(cell) for cell in sample]
    else:
        return True
    return 2 * sum(suited) >= len(suited) > 0


def _holds_names(column: pd.Series) -> bool:
    """A first column without a header holds the rows' names, if it is text that does not repeat."""
    sample = _sample(column)
    return _suits("name", column) and len(set(sample)) > 0.8 * len(sample)


def _ri_meaning(header: str) -> headers.Meaning:
    found = [each for each in headers.meanings(header) if each.field == "ri"]
    return found[0] if found else headers.Meaning("ri", headers.QUALIFIED, header)


def _phase_columns(rivals: Rivals) -> dict[str, str]:
    """If each RI column says something more, and one names a phase, all do: an unknown phase is refused later."""
    phases = {header: each.qualifier for header, each in rivals.items() if each.rank != 2}
    return phases if all(phases.values()) and any(map(find_phase, phases.values())) else {}


def _agree(cells: pd.DataFrame, first: str, second: str) -> bool:
    """Whether two columns hold nearly the same times, each in its own unit."""
    one, other = (
        numbers.parse(cells[header].iloc[:_SAMPLE].str.replace(",", "."), ".").values
        / (60 if headers.unit_of(header) == "s" else 1)
        for header in (first, second)
    )
    return bool((abs(one - other) < 0.1 * one).sum() > (one > 0).sum() / 2)


def _best(document: Document, cells: pd.DataFrame, field: str, rivals: Rivals, findings: list[Finding]) -> str:
    rank = min(each.rank for each in rivals.values())
    best = [header for header, each in rivals.items() if each.rank == rank]
    if field not in _IN_WORDS:
        return best[0]
    in_two_units = len(best) == 2 and {headers.unit_of(header) for header in best} == {"min", "s"}
    if len(best) > 1 and not (in_two_units and _agree(cells, *best)):
        raise _ambiguous(document, field, best)
    others = [header for header, each in rivals.items() if header not in best and (each.qualifier or field == "ri")]
    if others or rank == headers.QUALIFIED:
        rather = f", not from {listed(others)}" if others else ""
        option = parameter("column", f"{_SHORT_NAMES.get(field, field)}=HEADER")
        message = f"The {_IN_WORDS[field]} was read from {best[0]!r}{rather}."
        message += advice(" To use another column, give ", option, ".")
        findings.append(document.finding("warning" if others or field == "ri" else "info", "column_assumed", message))
    return best[0]


def _ambiguous(document: Document, field: str, rivals: list[str]) -> InputError:
    option = parameter("column", f'"{_SHORT_NAMES.get(field, field)}={rivals[0]}"')
    message = f"Several columns could be the {_IN_WORDS[field]}: {listed(rivals)}."
    message += advice(" Choose one: ", option, ".")
    return document.refusal("ambiguous_column", message)
