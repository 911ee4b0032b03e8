"""Decide which of a table's columns gives which field, and refuse where two could."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

import pandas as pd

from rilib.chemistry.phases.catalogue import find_phase
from rilib.formats.cells import headers, words
from rilib.formats.cells.headers import printed_meanings
from rilib.formats.document import Document
from rilib.formats.reading import NUMBER_FIELDS, TEXT_FIELDS
from rilib.formats.tables import cell_checks, column_content, ri_columns, time_columns
from rilib.formats.tables.ri_columns import NO_NOTES, Footnotes
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import ReadOptions
from rilib.model.wording import first_few

NONE = "none"  # in place of a header: no column
_FIELDS = [field for field in (*TEXT_FIELDS, *NUMBER_FIELDS) if field != "problem"]
_SHORT_NAMES = {"rt_min": "rt", "rt2_s": "rt2", "acquired_at": "date", "temperature_c": "temperature"}
_IN_WORDS = {"rt_min": "retention time", "ri": "retention index", "phase": "phase"}
_NUMBERS = ("ri", "rt_min")
_OF_ONE_RUN = ("rt_min", "rt2_s", "ri", "area", "height", "position")  # one column cannot give these to several runs
_TWO_DIMENSIONS = 0.05  # GCxGC's two times lie further than this share from their mean

Rivals = dict[str, headers.Meaning]  # by header


@dataclass(frozen=True)
class Columns:
    """The header of each field. A table may also have an RI column for each phase, or columns for each run."""

    headers: dict[str, str]
    phases: dict[str, str]  # header -> phase
    runs: dict[str, list[str]]  # field -> its header for each run; the first field is the time or the RI
    comment: str | None  # the header of comments that stand in for missing RIs
    findings: tuple[Finding, ...]
    declined: Collection[str]  # the fields that the user wants from nowhere in the table

    @property
    def by_field(self) -> dict[str, list[str]]:
        """All the headers that each field is read from."""
        several = self.runs | ({"ri": list(self.phases)} if self.phases else {})
        return {field: [header] for field, header in self.headers.items()} | several


def choose(
    document: Document,
    cells: pd.DataFrame,
    options: ReadOptions,
    fixed: Mapping[str, str],
    notes: Footnotes = NO_NOTES,
) -> Columns:
    """Choose the column of each field: by the user's word, else the format's, the headers and footnotes, the cells.

    `fixed` has the format's choices, in which "" means no column.
    """
    named = named_by_user(document, cells, options)
    fixed = {**fixed, **dict.fromkeys(declined(options), "")}
    known = {field: header for field, header in fixed.items() if header in cells and header not in named.values()}
    chosen = known | named
    findings: list[Finding] = []
    phases: dict[str, str] = {}
    by_phase = document.needs != "rt_min" and "phase" not in declined(options)
    candidates = _candidates(cells, notes)
    runs = _runs(document, cells, options, candidates, {*fixed} - {*named}, notes)
    if runs:
        chosen |= {field: each[0] for field, each in runs.items()}
        candidates = {field: rivals for field, rivals in candidates.items() if field not in _OF_ONE_RUN}
        message = f"Each of these columns was read as a run: {listed(next(iter(runs.values())))}."
        findings.append(document.finding("info", "runs_side_by_side", message))
    for field, rivals in candidates.items():
        rivals = {header: meaning for header, meaning in rivals.items() if header not in chosen.values()}
        if field in chosen or field in fixed or not rivals:
            continue
        if field == "ri" and by_phase and (phases := ri_columns.phase_columns(rivals, notes)):
            chosen[field] = next(iter(phases))
        elif field == "run" and len(rivals) > 1:
            # A sample may be injected twice, and then only the file's name tells the runs apart.
            chosen[field] = max(rivals, key=lambda header: (-rivals[header].rank, cells[header].nunique()))
        elif field == "phase":
            chosen[field] = _phase_column(document, cells, rivals)
        elif field not in _NUMBERS:
            chosen[field] = _surest(cells, field, rivals)
        elif header := _time_or_ri_column(document, cells, field, rivals, notes, findings):
            chosen[field] = header
    both = [chosen[field] for field in ("rt_min", "rt2_s") if field in chosen]
    if "rt_min" not in named and time_columns.agree(cells, both, _TWO_DIMENSIONS):
        if document.needs != "ri":
            raise ambiguous(document, "rt_min", both)
        del chosen["rt_min"], chosen["rt2_s"]
    if "ri" in runs:
        phases = {}
    elif "ri" in named:
        phases = ri_columns.phase_columns({named["ri"]: _ri_meaning(named["ri"])}, notes)
    elif "ri" not in {*chosen, *declined(options)} and ("rt_min" not in chosen or document.needs == "ri"):
        phases = _headed_by_phase(document, cells.drop(columns=list(chosen.values())), findings)
        if phases:
            chosen["ri"] = next(iter(phases))
    is_open = not (phases or runs or "ri" in fixed or document.needs == "rt_min")
    if comment := ri_columns.comment_with_indices(cells) if is_open else None:
        chosen.setdefault("ri", comment)
    if "ri" in chosen and "ri" not in runs and len(phases) < 2 and document.needs != "rt_min":
        spare = ri_columns.count_and_deviation(cells, chosen["ri"]).items()
        chosen |= {
            field: each for field, each in spare if field not in {*chosen, *fixed} and each not in chosen.values()
        }
    chosen |= cell_checks.fields_shown_by_cells(cells, chosen, {*named, *fixed})
    if len(phases) == 1 and "phase" in {*chosen, *declined(options)}:
        phases = {}
    return Columns(chosen, phases, runs, comment, tuple(findings), declined(options))


def named_by_user(document: Document, cells: pd.DataFrame, options: ReadOptions) -> dict[str, str]:
    """The table's own header for each field that the user has given a column."""
    return {field: _headers_named(document, cells, field, typed)[0] for field, typed in wanted(options).items()}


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
    """Fix the time's column as the first of a format's `own` time headers that the table has."""
    return next(({"rt_min": header} for header in own if header in cells), {})


def listed(names: Iterable[object]) -> str:
    """Quote headers or other names for a message."""
    return first_few((repr(str(name)[:40]) for name in names), 25)


def _headers_named(document: Document, cells: pd.DataFrame, field: str, typed: str) -> list[str]:
    """Find the column that the user means. For times or RIs, that may be a list with a column for each run."""
    is_list = field in _NUMBERS and headers.key(typed) not in map(headers.key, map(str, cells))
    return [_header_named(document, cells, each.strip()) for each in (typed.split(",") if is_list else [typed])]


def _runs(
    document: Document,
    cells: pd.DataFrame,
    options: ReadOptions,
    candidates: Mapping[str, Rivals],
    fixed: Collection[str],
    notes: Footnotes,
) -> dict[str, list[str]]:
    """In a table with a column of times or RIs for each run, find those, and the other fields that have one for each.

    Those are paired by their headers' words, or else by their order.
    """
    asked, indices = wanted(options), list(candidates["ri"])
    for field in ("rt_min", "ri"):
        if field in fixed or document.needs not in (None, field):
            continue
        if field in asked:
            runs = _headers_named(document, cells, field, asked[field])
        elif field == "rt_min":
            runs = time_columns.replicates(cells)
        else:
            runs = [] if any(map(notes.of_header, indices)) else time_columns.replicate_indices(cells, indices)
        if len(runs) > 1:
            others = {other: [each for each in rivals if each not in runs] for other, rivals in candidates.items()}
            in_order = {other: each for other, each in others.items() if len(each) == len(runs)}
            paired = in_order | time_columns.companions(cells, runs)
            open_fields = {*_OF_ONE_RUN, "acquired_at"} - {field, *asked, *declined(options)}
            return {field: runs} | {other: each for other, each in paired.items() if other in open_fields}
    return {}


def _header_named(document: Document, cells: pd.DataFrame, wanted: str) -> str:
    repeated = re.sub(r"\.(\d{1,4})$", lambda found: f" ({int(found[1]) + 1})", wanted)  # R's RI.1 is shown as RI (2)
    if exact := next((each for each in (wanted, repeated) if each in cells), None):
        return exact
    alike = [str(header) for header in cells if headers.key(str(header)) == headers.key(wanted)]
    if not alike and wanted.isdecimal() and 0 < int(wanted) <= cells.shape[1]:
        return str(cells.columns[int(wanted) - 1])
    if len(alike) != 1:
        remedy = advice(" Give ", parameter("column"), f" one of: {listed(cells)}.")
        raise document.refusal("no_column", f"It has no column {wanted!r}." + remedy)
    return alike[0]


def _candidates(cells: pd.DataFrame, notes: Footnotes) -> dict[str, Rivals]:
    """List the columns that could give each field. One whose cells cannot be of it is no rival to one whose can."""
    candidates: dict[str, Rivals] = defaultdict(dict)
    for header in map(str, cells):
        for meaning in printed_meanings(header):
            if meaning.rank == 1 or column_content.suits(meaning.field, cells[header]):
                candidates[meaning.field][header] = meaning
    candidates["ri"] |= ri_columns.defined_by_notes(cells, notes)
    for field, rivals in candidates.items():
        able = [each for each in rivals if len(rivals) > 1 and column_content.may_hold(field, cells[each])]
        candidates[field] = {header: rivals[header] for header in map(str, cells) if header in (able or rivals)}
    if len(candidates["ri"]) > 1 or not candidates["library_ri"]:
        for header in list(candidates["ri"]):
            if ri_columns.provenance(header, cells[header], notes) == "library":
                candidates["library_ri"][header] = candidates["ri"].pop(header)
    return candidates


def _surest(cells: pd.DataFrame, field: str, rivals: Rivals) -> str:
    """Choose the surest header, and the first among equals. For names, compounds come before compound classes."""
    rank = min(each.rank for each in rivals.values())
    best = [header for header in rivals if rivals[header].rank == rank]
    if field == "name" and len(best) > 1:
        best = [
            each
            for each in best
            if column_content.holds_labels(cells[each]) or column_content.holds_compounds(cells[each])
        ] or best
    return best[0]


def _ri_meaning(header: str) -> headers.Meaning:
    found = [each for each in printed_meanings(header) if each.field == "ri"]
    return found[0] if found else headers.Meaning("ri", headers.QUALIFIED, header)


def _headed_by_phase(document: Document, spare: pd.DataFrame, findings: list[Finding]) -> dict[str, str]:
    """Find the RI columns whose header is just a phase, such as "DB-5". "DB-5 (lit.)" is quoted, and is not one."""
    own = [header for header in map(str, spare) if not headers.says(header, "library")]
    large = [header for header in own if column_content.suits("ri", spare[header])]
    phases = {header: header for header in large if find_phase(header)}
    if phases and (unknown := [header for header in large if header not in phases]):
        message = f"These are not known as phases, and were not read as RIs: {listed(unknown)}."
        if any(column_content.like_indices(column_content.first_cells(spare[each])) for each in unknown):
            findings.append(
                document.doubt("columns_left", message + " If one is a column of yours, define it as a phase first.")
            )
        else:
            findings.append(document.finding("info", "columns_left", message))
    return phases


def _phase_column(document: Document, cells: pd.DataFrame, rivals: Rivals) -> str:
    """Choose the column that names phases, not one that says "capillary". Refuse two that name different phases."""
    ranked = sorted(rivals, key=lambda header: rivals[header].rank)
    if len(ranked) == 1:
        return ranked[0]
    families = pd.DataFrame({header: words.per_distinct(cells[header], _family) for header in ranked})
    naming = [header for header in ranked if families[header].notna().any()] or ranked
    best = [header for header in naming if rivals[header].rank == rivals[naming[0]].rank]
    for header in best[1:]:
        pair = families[[best[0], header]].dropna()
        if document.needs != "rt_min" and (pair[best[0]] != pair[header]).any():
            raise ambiguous(document, "phase", best)
    return max(best, key=lambda header: families[header].count())


def _family(cell: str) -> str | None:
    return phase.family if (phase := find_phase(cell)) else None


def _time_or_ri_column(
    document: Document, cells: pd.DataFrame, field: str, rivals: Rivals, notes: Footnotes, findings: list[Finding]
) -> str | None:
    """Choose the column of times or indices. If several could be it, refuse, or give None if the job needs none."""
    best = _likeliest(cells, field, rivals, notes, strict=document.needs == "ri")
    in_two_units = len(best) == 2 and {headers.unit_of(header) for header in best} == {"min", "s"}
    needed = document.needs in (None, field)
    if len(best) > 1 and not (in_two_units and time_columns.agree(cells, best)):
        if needed:
            labelled = all(rivals[header].qualifier or re.search(r"\d", header) for header in best)
            by_sample = labelled and time_columns.agree(cells, best)
            raise ambiguous(document, field, best, as_runs=by_sample)
        return None
    others = [header for header, each in rivals.items() if header not in best and (each.qualifier or field == "ri")]
    if needed and (others or rivals[best[0]].qualifier):
        rather = f", not from {listed(others)}" if others else ""
        option = parameter("column", f"{_SHORT_NAMES.get(field, field)}=HEADER")
        message = f"The {_IN_WORDS[field]} was read from {best[0]!r}{rather}."
        message += advice(" To use another column, give ", option, ".")
        findings.append(document.finding("info", "column_assumed", message))
    return best[0]


def _likeliest(cells: pd.DataFrame, field: str, rivals: Rivals, notes: Footnotes, *, strict: bool) -> list[str]:
    """List the likeliest headers. If RIs are to be stored (`strict`), `RI` does not beat `RI (DB-5)`; `ri` does."""
    rank = min(each.rank for each in rivals.values())
    best = [header for header, each in rivals.items() if each.rank == rank]
    if field != "ri" or len(rivals) == 1 or best == [field]:
        return best
    said = {header: ri_columns.provenance(header, cells[header], notes) for header in rivals}
    if measured := ri_columns.only_measured_column(cells, said):
        return [measured]
    return [header for header in rivals if header in best or (strict and headers.key(header) != "index")]


def runs_advice(names: list[str], field: str = "rt_min") -> str:
    option = parameter("column", f'"{_SHORT_NAMES.get(field, field)}={", ".join(names)}"')
    return advice(f" If each column has one run's {'RIs' if field == 'ri' else 'times'}, give ", option, ".")


def ambiguous(document: Document, field: str, rivals: list[str], *, as_runs: bool = False) -> InputError:
    option = parameter("column", f'"{_SHORT_NAMES.get(field, field)}={rivals[0]}"')
    message = f"Several columns could be the {_IN_WORDS[field]}: {listed(rivals)}."
    message += advice(" Choose one: ", option, ".")
    if as_runs:
        message += runs_advice(rivals, field)
    return document.refusal("ambiguous_column", message)
