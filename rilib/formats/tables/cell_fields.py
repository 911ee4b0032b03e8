"""Turn a table's cells and chosen columns into a row for each peak or value, with its fields as typed.

A long list may be printed as *blocks* side by side under one header row. Those are read one after another.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from rilib.formats.cells import headers, spectra, terms, words
from rilib.formats.document import Document
from rilib.formats.tables import column_content, grid, printed
from rilib.formats.tables.columns import Columns
from rilib.formats.tables.ri_columns import Footnotes
from rilib.model.errors import Finding
from rilib.model.wording import first_few, lines_in_words

_SLIPPED = "Its RI looks like a percentage. Check that the row's cells are in the right columns."


def side_by_side(cells: pd.DataFrame) -> list[pd.DataFrame]:
    """Divide a table into blocks that each have their own names and numbers. Most tables are one block."""
    names = [str(header) for header in cells]
    places = [at for at, name in enumerate(names) if headers.fields_of(name, rank=1) == {"name"}]
    places = [at for at in places if _alike(names[at], names[places[0]])]
    if len(places) < 2:
        return _between_gaps(cells)
    lead = 0  # columns of a block that stand before its names
    while lead < min(places[0], places[1] - places[0] - 1) and _alike(
        names[places[0] - lead - 1], names[places[1] - lead - 1]
    ):
        lead += 1
    starts = [0, *(at - lead for at in places[1:]), len(names)]
    blocks = [cells.iloc[:, start:end] for start, end in pairwise(starts)]
    return blocks if all(map(_has_numbers, blocks)) else _between_gaps(cells)


def _between_gaps(cells: pd.DataFrame) -> list[pd.DataFrame]:
    """Divide a table at its empty columns, if a header occurs twice and each part has names and numbers."""
    if not any(str(name).endswith(" (2)") for name in cells):
        return [cells]
    gaps = pd.Series(
        {name: str(name).startswith("column ") and not column_content.first_cells(each) for name, each in cells.items()}
    )
    numbered = gaps.cumsum()
    blocks = [block for number in numbered.unique() if _has_numbers(block := cells.loc[:, numbered == number])]
    labelled = all(any({"name", "carbon"} & headers.fields_of(str(name)) for name in block) for block in blocks)
    return blocks if len(blocks) > 1 and labelled else [cells]


def _alike(one: str, other: str) -> bool:
    """Whether two headers say the same, but for marks and a plural."""
    first, second = (headers.key(headers.split_marks(each)[0]).removesuffix("s") for each in (one, other))
    unnamed = one.startswith("column ") and other.startswith("column ")
    return first == second or unnamed or bool(headers.fields_of(one) & headers.fields_of(other) - {"name"})


def _has_numbers(block: pd.DataFrame) -> bool:
    return any({"ri", "rt_min"} & headers.fields_of(str(name)) for name in block)


@dataclass(frozen=True)
class Rows:
    """The table's own cells, and beside them a text column for each field. Both are indexed by line."""

    cells: pd.DataFrame
    typed: pd.DataFrame
    findings: tuple[Finding, ...] = ()


def typed_rows(
    document: Document,
    table: grid.Table,
    chosen: Columns,
    given: Mapping[str, str | Sequence[str]],
    notes: Footnotes,
    *,
    as_printed: bool,
) -> Rows:
    """Make the rows of one block. `given` has the fields that stand outside the table.

    In a table that is `as_printed`, sub-headings, totals and footnote marks are removed.
    """
    cells = table.cells
    fields = pd.DataFrame({field: cells[header].array for field, header in chosen.headers.items()}, index=cells.index)
    if chosen.comment:
        commented = words.per_distinct(cells[chosen.comment], terms.classes_in_comment)
        is_own = words.per_distinct(fields["ri"], words.plain).notna() & (chosen.headers["ri"] != chosen.comment)
        fields["ri"] = fields["ri"].where(is_own, commented)
    for field, stated in given.items():
        if any(stated) and not (field in fields and any(fields[field])):
            fields[field] = pd.Series(stated, index=fields.index, dtype="str")
    if "run" in fields and 0 < len(runs := list(filter(None, words.cells_of(fields["run"])))) == len(set(runs)):
        # Each is named only in its first row, as by a merged cell.
        fields["run"] = fields["run"].mask(fields["run"] == "").ffill().fillna("")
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
    elif chosen.runs:
        rows = _row_per_run(rows, chosen.runs)
    if "problem" in rows.typed:
        rows.typed.loc[rows.typed["problem"].notna().to_numpy(), rows.typed.columns.intersection(["rt_min", "ri"])] = ""
    if "ri" in rows.typed and (
        chosen.comment or any(map(terms.indices_by_class, column_content.first_cells(rows.typed["ri"])))
    ):
        rows = _row_per_class(rows)
    return _without_marks(document, rows, notes) if as_printed else rows


def stacked(document: Document, blocks: Sequence[Rows], chosen: Sequence[Columns]) -> Rows:
    """Put the blocks one below another, under the headers of the first."""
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
    several = list(chosen.phases) or next(iter(chosen.runs.values()), [])
    numeric = [cells[each] for each in several] or [fields[each] for each in own]
    left = printed.not_data(cells, fields, numeric, indices=indexed and not document.scale)
    if "problem" in fields:  # a sentence with commas in it may be a footnote, but so may a row that does not fit
        left &= fields["problem"].isna().to_numpy()
    if not left.any():
        return rows
    worded = [line for line, *row in cells[left].itertuples() if any(map(str.isalpha, "".join(row)))]
    message = f"Passed over as headings, totals or notes: {lines_in_words(worded)}."
    return Rows(cells[~left], fields[~left], (document.finding("info", "not_data", message),) if worded else ())


def _without_marks(document: Document, rows: Rows, notes: Footnotes) -> Rows:
    fields, findings = rows.typed.copy(deep=False), rows.findings
    if "name" in fields:
        in_headers = {mark for header in rows.cells for mark in headers.split_marks(str(header))[1]}
        fields["name"] = printed.names_without_marks(fields["name"], notes, in_headers)
        pairs = dict.fromkeys(zip(rows.typed["name"].tolist(), fields["name"].tolist(), strict=True))
        if marked := [repr(typed) for typed, bare in pairs if typed != bare]:
            message = f"A footnote's mark was taken off the end of {first_few(marked, 5)}."
            findings += (document.finding("info", "name_marks", message),)
    if "ri" in fields:
        fields["ri"] = words.per_distinct(fields["ri"], lambda cell: printed.ri_without_mark(cell, notes))
        if "scale" not in fields and not document.scale and (slipped := printed.percentages(fields["ri"])).any():
            fields.loc[slipped, ["problem", "ri"]] = [_SLIPPED, ""]
    return Rows(rows.cells, fields, findings)


def _row_per_phase(rows: Rows, phases: Mapping[str, str]) -> Rows:
    """Give each cell its own row, in a table that has an RI column for each phase."""
    repeated = np.repeat(np.arange(len(rows.cells)), len(phases))
    indices = rows.cells[list(phases)].to_numpy().ravel()
    fields = rows.typed.iloc[repeated].assign(ri=indices, phase=np.tile(list(phases.values()), len(rows.cells)))
    if len(phases) > 1:  # none of these can belong to every phase
        fields = fields.drop(columns=["rt_min", "library_ri", "compiled_n", "compiled_sd"], errors="ignore")
    return Rows(rows.cells.iloc[repeated], fields, rows.findings)


def _row_per_run(rows: Rows, runs: Mapping[str, list[str]]) -> Rows:
    """Give each time or RI its own row, run after run. An empty cell only says that the run lacks the peak."""
    count, (first, names) = len(rows.cells), next(iter(runs.items()))
    repeated = np.tile(np.arange(count), len(names))
    own = {field: rows.cells[each].to_numpy().ravel("F") for field, each in runs.items()}
    fields = rows.typed.iloc[repeated].assign(**own)
    samples = fields["run"] if "run" in fields else [""] * len(fields)
    fields["run"] = [f"{sample} {name}".strip() for sample, name in zip(samples, np.repeat(names, count), strict=True)]
    found = words.per_distinct(fields[first], words.plain).notna().to_numpy()
    return Rows(rows.cells.iloc[repeated[found]], fields[found], rows.findings)


def _row_per_class(rows: Rows) -> Rows:
    """A row for each value in a cell such as `SemiStdNP=1030/2/900 StdPolar=1200/7/500`.

    A row's own phase stays with the value of its class.
    """
    own = rows.typed.get("phase", pd.Series("", index=rows.typed.index))
    found = [
        (at, index, terms.narrowest(phase, its_class))
        for at, (cell, phase) in enumerate(zip(rows.typed["ri"], own, strict=True))
        for its_class, index in terms.indices_by_class(cell.strip()) or [(None, cell)]
    ]
    places, indices, phases = map(list, zip(*found, strict=True))
    return Rows(rows.cells.iloc[places], rows.typed.iloc[places].assign(ri=indices, phase=phases), rows.findings)
