"""From a table's cells and chosen columns to a row for each peak or value, with its fields as typed."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from rilib.formats.cells import classes, headers, marks, spectra, words
from rilib.formats.document import Document
from rilib.formats.tables import grid, printed, samples
from rilib.formats.tables.columns import Columns
from rilib.formats.tables.footnotes import Footnotes
from rilib.model.errors import Finding
from rilib.model.wording import lines_in_words

_SLIPPED = "Its RI looks like a percentage. Check that the row's cells are in the right columns."


@dataclass(frozen=True)
class Rows:
    """The table's own cells, and beside them a text column for each field. Both are indexed by line."""

    cells: pd.DataFrame
    typed: pd.DataFrame
    findings: tuple[Finding, ...] = ()


def typed(
    document: Document,
    table: grid.Table,
    chosen: Columns,
    given: Mapping[str, str | Sequence[str]],
    notes: Footnotes,
    *,
    as_printed: bool,
) -> Rows:
    """`given` has the fields that stand outside the table. One that is `as_printed` may have more than data in it."""
    cells = table.cells
    fields = pd.DataFrame({field: cells[header] for field, header in chosen.headers.items()})
    for field, stated in given.items():
        if field not in fields and any(stated):
            fields[field] = pd.Series(stated, index=fields.index, dtype="str")
    if table.problems:
        fields["problem"] = pd.Series(table.problems, dtype="str").reindex(fields.index)
    if "scale" not in fields and (
        scale := headers.scale_of(chosen.headers.get("ri", chosen.headers.get("carbon", "")))
    ):
        fields["scale"] = scale
    if "spectrum" in fields:
        fields["spectrum"] = words.per_distinct(fields["spectrum"], spectra.from_text)
    as_printed &= 0 < len(cells) <= grid.MOST_PRINTED_ROWS
    rows = _data_only(document, Rows(cells, fields), chosen) if as_printed else Rows(cells, fields)
    if chosen.phases:
        rows = _row_per_phase(rows, chosen.phases)
    if "problem" in rows.typed:
        rows.typed.loc[rows.typed["problem"].notna().to_numpy(), rows.typed.columns.intersection(["rt_min", "ri"])] = ""
    if "ri" in rows.typed and any(map(classes.indices_by_class, samples.of(rows.typed["ri"]))):
        rows = _row_per_class(rows)
    return _without_marks(document, rows, notes) if as_printed else rows


def stacked(document: Document, blocks: Sequence[Rows], chosen: Sequence[Columns]) -> Rows:
    """Blocks one below another, under the headers of the first."""
    if len(blocks) == 1:
        return Rows(blocks[0].cells, blocks[0].typed)
    first = chosen[0].headers
    renamed = [
        block.cells.rename(columns={header: first.get(field, header) for field, header in own.headers.items()})
        for block, own in zip(blocks, chosen, strict=True)
    ]
    fields = pd.concat([block.typed for block in blocks])
    message = f"Its {len(blocks)} blocks side by side were read one after another."
    note = document.finding("info", "blocks", message)
    return Rows(
        pd.concat(renamed).fillna(""), fields.fillna(dict.fromkeys(fields.columns.difference(["problem"]), "")), (note,)
    )


def _data_only(document: Document, rows: Rows, chosen: Columns) -> Rows:
    cells, fields = rows.cells, rows.typed
    unstated = "ri" in fields and "phase" not in {*fields, *chosen.declined} and not chosen.phases
    if unstated and (phases := printed.phases_of_headings(cells)).any():
        fields = fields.assign(phase=phases)
    indexed = "ri" in fields and (document.needs == "ri" or "rt_min" not in fields)
    own = ["ri"] if indexed else [field for field in ("rt_min", "ri") if field in fields]
    numeric = cells[list(chosen.phases) or [chosen.headers[field] for field in own]]
    left = printed.not_data(cells, fields, numeric, indices=indexed and not document.scale)
    if "problem" in fields:  # a sentence with commas in it may be a footnote, but so may a row that does not fit
        left &= fields["problem"].isna().to_numpy()
    worded = [line for line, *row in cells[left].itertuples() if any(map(str.isalpha, "".join(row)))]
    message = f"Passed over as headings, totals or notes: {lines_in_words(worded)}."
    return Rows(cells[~left], fields[~left], (document.finding("info", "not_data", message),) if worded else ())


def _without_marks(document: Document, rows: Rows, notes: Footnotes) -> Rows:
    fields = rows.typed.copy()
    if "name" in fields:
        in_headers = {mark for header in rows.cells for mark in marks.split(str(header))[1]}
        fields["name"] = printed.names(fields["name"], notes, in_headers)
    if "ri" in fields:
        fields["ri"] = words.per_distinct(fields["ri"], lambda cell: printed.index(cell, notes))
        if "scale" not in fields and not document.scale and (slipped := printed.percentages(fields["ri"])).any():
            fields.loc[slipped, ["problem", "ri"]] = [_SLIPPED, ""]
    return Rows(rows.cells, fields, rows.findings)


def _row_per_phase(rows: Rows, phases: Mapping[str, str]) -> Rows:
    """One RI column per phase gives a row per cell."""
    repeated = np.repeat(np.arange(len(rows.cells)), len(phases))
    indices = rows.cells[list(phases)].to_numpy().ravel()
    fields = rows.typed.iloc[repeated].assign(ri=indices, phase=np.tile(list(phases.values()), len(rows.cells)))
    if len(phases) > 1:  # none of these can belong to every phase
        fields = fields.drop(columns=["rt_min", "library_ri", "compiled_n", "compiled_sd"], errors="ignore")
    return Rows(rows.cells.iloc[repeated], fields, rows.findings)


def _row_per_class(rows: Rows) -> Rows:
    """A row for each value in a cell such as `SemiStdNP=1030/2/900 StdPolar=1200/7/500`.

    A row's own phase stays with the value of its class.
    """
    own = rows.typed.get("phase", pd.Series("", index=rows.typed.index))
    found = [
        (at, index, classes.narrowest(phase, its_class))
        for at, (cell, phase) in enumerate(zip(rows.typed["ri"], own, strict=True))
        for its_class, index in classes.indices_by_class(cell.strip()) or [(None, cell)]
    ]
    places, indices, phases = map(list, zip(*found, strict=True))
    return Rows(rows.cells.iloc[places], rows.typed.iloc[places].assign(ri=indices, phase=phases), rows.findings)
