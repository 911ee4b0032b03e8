"""Any table with a header: ladders, peak lists and RI values as people save them. Vendors' tables end up here too."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rilib.formats import fields, limits
from rilib.formats.cells import headers, spectra, words
from rilib.formats.document import Document
from rilib.formats.reading import Kind, Reading
from rilib.formats.tables import columns, grid
from rilib.model.message import advice, parameter
from rilib.model.options import ReadOptions, Unit


def recognises(document: Document) -> bool:
    return True


def read(document: Document, options: ReadOptions) -> Reading:
    return read_cells(document, find(document, options), options, format="table")


def find(document: Document, options: ReadOptions) -> grid.Table:
    """The table under the likeliest header."""
    header = grid.find_header(document, options)
    if not (header and header.understood) and (spaced := _set_out_with_spaces(document, options)):
        return spaced
    if not header:
        message = "No table or known format was found. A table needs a header, such as: compound, rt (or ri)."
        raise document.refusal("unknown_format", message)
    found = grid.read_table(document, header)
    others = grid.other_tables(document, header)
    if not others:
        return found
    end = min((line for line in others if line > header.line), default=np.inf)
    message = f"Another table begins here, and only that of line {header.line} was read. Give each a sheet or file."
    left = [document.finding("warning", "table_left", message, line) for line in others]
    return replace(found, cells=found.cells[found.cells.index < end], findings=(*found.findings, *left))


def _set_out_with_spaces(document: Document, options: ReadOptions) -> grid.Table | None:
    """Spaces cannot show an empty cell, so a short row may have its cells in the wrong columns."""
    if "\t" in document.text:
        return None
    for gap in (" {2,}", " +"):
        tabbed = replace(document, text=re.sub(rf"(?<=\S){gap}(?=\S)", "\t", document.text))
        header = grid.find_header(tabbed, options)
        if header and header.understood and header.separator == "\t" and len(header.names) > 1:
            found = grid.read_table(tabbed, header)
            message = "Spaces do not show which cell of this row is which. Separate the columns with tabs or commas."
            unclear = [*found.problems, *found.cells.index[found.cells.iloc[:, -1] == ""]]
            return replace(found, problems=dict.fromkeys(unclear, message)) if len(unclear) < len(found.cells) else None
    return None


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
    cells = table.cells
    limits.require_within(len(cells), limits.ROWS, "rows", document.file)
    chosen = columns.choose(document, cells, options, fixed or {})
    _require_numbers(document, cells, chosen.headers)
    typed = pd.DataFrame({field: cells[header] for field, header in chosen.headers.items()})
    for field, stated in (given or {}).items():
        if field not in {*typed, *columns.declined(options)} and any(stated):
            typed[field] = pd.Series(stated, index=typed.index, dtype="str")
    if table.problems:
        typed["problem"] = pd.Series(table.problems, dtype="str").reindex(typed.index)
        typed.loc[typed["problem"].notna(), typed.columns.intersection(["rt_min", "ri"])] = ""
    if "scale" not in typed and (scale := headers.scale_of(chosen.headers.get("ri", chosen.headers.get("carbon", "")))):
        typed["scale"] = scale
    if "spectrum" in typed:
        typed["spectrum"] = words.per_distinct(typed["spectrum"], spectra.from_text)
    used = dict(chosen.headers)
    if chosen.phases:
        cells, typed = _row_per_phase(cells, typed, chosen.phases)
        used["ri"] = ", ".join(chosen.phases)
    unit = headers.unit_of(used.get("rt_min", "")) or unit
    reading = fields.interpret(document, typed, options, format=format, kind=kind, unit=unit, columns=used)
    findings = (*table.findings, *chosen.findings, *reading.findings)
    unused = columns.unused(table.cells, [*chosen.headers.values(), *chosen.phases])
    return replace(reading, cells=cells.reset_index(drop=True), unused=unused, findings=findings)


def _require_numbers(document: Document, cells: pd.DataFrame, chosen: Mapping[str, str]) -> None:
    if {"rt_min", "ri"} & chosen.keys():
        return
    if library := chosen.get("library_ri"):
        message = f"{library!r} holds a library's RI, not a measured one."
        message += advice(" To read it anyway: ", parameter("column", f'"ri={library}"'), ".")
    else:
        time, index = parameter("column", "rt=HEADER"), parameter("column", "ri=HEADER")
        message = f"No retention time or index was found among {columns.listed(cells)}."
        message += advice(" Name its column with ", time, " or ", index, ".")
    raise document.refusal("no_column", message)


def _row_per_phase(
    cells: pd.DataFrame, typed: pd.DataFrame, phases: Mapping[str, str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """One RI column per phase gives a row per cell."""
    repeated = np.repeat(np.arange(len(cells)), len(phases))
    indices = cells[list(phases)]
    if "problem" in typed:
        indices = indices.mask(typed["problem"].notna(), "", axis=0)
    typed = typed.iloc[repeated].assign(ri=indices.to_numpy().ravel(), phase=np.tile(list(phases.values()), len(cells)))
    if len(phases) > 1:
        typed = typed.drop(columns=["rt_min", "library_ri"], errors="ignore")  # neither can belong to every phase
    return cells.iloc[repeated], typed
