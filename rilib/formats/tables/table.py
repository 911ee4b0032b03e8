"""Read any table with a header: a ladder, a peak list or RI values. The readers of vendors' tables end here too."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rilib.formats import field_values, size_limits
from rilib.formats.cells import headers
from rilib.formats.document import Document
from rilib.formats.reading import Kind, Reading
from rilib.formats.tables import cell_fields, column_content, columns, grid, header, printed, spaced, time_columns
from rilib.formats.tables.ri_columns import Footnotes
from rilib.model.doubts import Choice, Doubt
from rilib.model.message import advice, parameter
from rilib.model.options import ReadOptions, Unit
from rilib.model.wording import lines_in_words

FORMAT = "table"
_TABLES_OFFERED = 4


def recognises(document: Document) -> bool:
    return True


def read(document: Document, options: ReadOptions) -> Reading:
    return read_cells(document, find(document, options), options, format=FORMAT)


def find(document: Document, options: ReadOptions) -> grid.Table:
    """The table under the likeliest header."""
    top = header.find(document, options)
    if not (top and top.understood) and (with_spaces := spaced.find(document, options)):
        return with_spaces
    if not top:
        message = "No table or known format was found. A table needs a header, such as: compound, rt (or ri)."
        raise document.refusal("unknown_format", message)
    found = grid.read_table(document, top)
    others = header.other_tables(document, top)
    if not others:
        return found
    end = min((line for line in others if line > top.line), default=np.inf)
    left = () if options.header_line else (_tables_left(document, top.line, others),)
    return replace(found, cells=found.cells[found.cells.index < end], findings=(*found.findings, *left))


def _tables_left(document: Document, read: int, others: list[int]) -> Doubt:
    """The doubt about a file with tables above one another. The numbers are the lines of their headers."""
    evidence = (
        f"It holds several tables. Only that of line {read} was read, and not that of {lines_in_words(others)}. "
        "Take them one at a time."
    )
    lines = sorted([read, *others[:_TABLES_OFFERED]])
    choices = [Choice.of(f"Read the table of line {line}", header_line=line) for line in lines]
    return document.doubt("table_left", evidence, *choices)


def read_cells(
    document: Document,
    table: grid.Table,
    options: ReadOptions,
    *,
    format: str,
    kind: Kind | None = None,
    unit: Unit | None = None,
    fixed: Mapping[str, str] | None = None,
    given: Mapping[str, str | Sequence[str]] | None = None,
) -> Reading:
    """Read a table by its headers.

    `fixed` has the headers whose meaning the format settles, `unit` its usual time unit, and `given` the fields that it
    states outside the table, for all rows or row for row.
    """
    size_limits.require_within(len(table.cells), size_limits.ROWS, "rows", document.file)
    if table.cells.empty:
        raise document.refusal("empty", "It has a header but no rows. Check that it is the right file.")
    notes = printed.notes_of(table.cells)
    parts, used, findings = [], [], list(table.findings)
    for cells, chosen in _blocks(document, table.cells, options, fixed or {}, notes):
        _require_numbers(document, cells, chosen.headers, notes)
        stated = {field: each for field, each in (given or {}).items() if field not in chosen.declined}
        part = cell_fields.typed_rows(
            document, replace(table, cells=cells), chosen, stated, notes, as_printed=format == FORMAT
        )
        parts.append(part)
        used.append(chosen)
        findings += [*chosen.findings, *part.findings]
    whole = cell_fields.stacked(document, parts, used)
    read_from, *later_blocks = ({field: ", ".join(names) for field, names in each.by_field.items()} for each in used)
    unit = headers.unit_of(used[0].headers.get("rt_min", "")) or unit
    taken = [name for each in used for names in (*each.by_field.values(), [each.comment or ""]) for name in names]
    reading = field_values.interpret(
        document, whole.typed, options, format=format, kind=kind, unit=unit, columns=read_from
    )
    return replace(
        reading,
        cells=whole.cells.reset_index(drop=True),
        later_blocks=tuple(later_blocks),
        unused=columns.unused(table.cells, taken),
        findings=(*findings, *whole.findings, *reading.findings),
    )


def _blocks(
    document: Document, cells: pd.DataFrame, options: ReadOptions, fixed: Mapping[str, str], notes: Footnotes
) -> list[tuple[pd.DataFrame, columns.Columns]]:
    """Choose the blocks to read, with their columns: the one that the user named, or all if they are one list."""
    side_by_side = [cells] if fixed else cell_fields.side_by_side(cells)
    if len(side_by_side) == 1:
        return [(cells, columns.choose(document, cells, options, fixed, notes))]
    named = columns.named_by_user(document, cells, options)
    asked = {named[field] for field in ("rt_min", "ri") if field in named}
    found = []
    for block in [each for each in side_by_side if asked & set(each)] or side_by_side:
        own = {field: name for field, name in named.items() if name in block or asked}
        own |= dict.fromkeys(columns.declined(options), columns.NONE)
        block = cells[[name for name in cells if name in block or name in own.values()]]
        found.append((block, columns.choose(document, block, replace(options, columns=own), fixed, notes)))
    if len(found) > 1 and asked:
        return [(cells, columns.choose(document, cells, options, fixed, notes))]
    found = [each for each in found if document.needs in each[1].headers] or found
    if len(found) > 1 and (document.needs == "rt_min" or not _are_one_list(found)):
        field = document.needs or ("ri" if all("ri" in chosen.headers for _, chosen in found) else "rt_min")
        if rivals := [chosen.headers[field] for _, chosen in found if field in chosen.headers]:
            raise columns.ambiguous(document, field, rivals)
    return found


def _are_one_list(found: list[tuple[pd.DataFrame, columns.Columns]]) -> bool:
    """Whether the blocks continue one list. If they repeat the same compounds, each must name its phase."""
    if not all({"name", "ri"} <= chosen.headers.keys() for _, chosen in found):
        return False
    first, *others = (set(column_content.first_cells(cells[chosen.headers["name"]])) for cells, chosen in found)
    return all(chosen.phases for _, chosen in found) or all(len(first & each) <= len(each) / 2 for each in others)


def _require_numbers(document: Document, cells: pd.DataFrame, chosen: Mapping[str, str], notes: Footnotes) -> None:
    if "ri" in chosen or ("rt_min" in chosen and not (document.needs == "ri" and "library_ri" in chosen)):
        return
    named = [name for name in map(str, cells) if headers.fields_of(name) & {"rt_min", "ri"}]
    if library := chosen.get("library_ri"):
        message = f"{library!r} holds a library's RI, not a measured one."
        if note := notes.of_header(library):
            message += f" Its footnote says: {note[:200]!r}."
        message += advice(" To read it anyway: ", parameter("column", f'"ri={library}"'), ".")
    elif unfit := [name for name in named if not column_content.may_hold("rt_min", cells[name])]:
        message = f"No retention time or index was found: the cells under {columns.listed(unfit)} are not numbers."
        message += advice(" Correct them, or name another column with ", parameter("column"), ".")
    else:
        time, index = parameter("column", "rt=HEADER"), parameter("column", "ri=HEADER")
        message = f"No retention time or index was found among {columns.listed(cells)}."
        message += advice(" Name its column with ", time, " or ", index, ".")
        if document.needs != "ri" and (alike := time_columns.alike_columns(cells)):
            message += columns.runs_advice(alike)
    raise document.refusal("no_column", message)
