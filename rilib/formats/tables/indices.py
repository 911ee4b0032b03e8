"""Of several columns of indices, which were measured, and on which phase: by their headers, footnotes and values."""

import re
from collections.abc import Mapping

import pandas as pd

from rilib.chemistry.phases.catalogue import find_phase, phases_mentioned
from rilib.formats.cells import headers, marks
from rilib.formats.cells.headers import Meaning
from rilib.formats.tables import footnotes, samples
from rilib.formats.tables.footnotes import Footnotes, Provenance

_SAME_PHASE = 50  # RI units: two columns that lie further apart than this are on different phases
_CITED = re.compile(r"\d ?\[\d")

Rivals = Mapping[str, Meaning]  # by header


def defined_by_notes(cells: pd.DataFrame, notes: Footnotes) -> dict[str, Meaning]:
    """The columns whose headers say nothing, but which a footnote calls indices."""
    return {
        header: Meaning("ri", 2)
        for header in map(str, cells.columns if notes.text else [])
        if not marks.meanings(header) and not headers.says(header, "other")
        if footnotes.defines_an_index(notes.of_header(header)) and samples.suits("ri", cells[header])
    }


def provenance(header: str, column: pd.Series, notes: Footnotes) -> Provenance | None:
    """Whether the column is said to be measured or looked up. Values that each cite a work were looked up."""
    if headers.says(marks.split(header)[0], "measured"):
        return "measured"
    if samples.mostly([_CITED.search(cell) for cell in samples.of(column)]):
        return "library"
    return footnotes.provenance(notes.of_header(header))


def phase_columns(rivals: Rivals, notes: Footnotes) -> dict[str, str]:
    """Each column's phase. If each header says something more, and one names a phase, all do: an unknown phase is
    refused later. Footnotes stand in for headers only where they tell the columns apart.
    """
    typed = {header: each.qualifier for header, each in rivals.items() if each.rank != 2 or each.qualifier}
    noted = {header: text if find_phase(text) else _noted_phase(header, notes) for header, text in typed.items()}
    families = {phase.family for text in noted.values() if (phase := find_phase(text))}
    if len(families) == len(noted) > 1:
        return noted
    return typed if all(typed.values()) and any(map(find_phase, typed.values())) else {}


def the_measured(cells: pd.DataFrame, said: Mapping[str, Provenance | None]) -> str | None:
    """The only column that is said to be measured, unless another is so far from it as to be of another phase."""
    measured = [header for header in said if said[header] == "measured"]
    if len(measured) == 1 and all(samples.distance(cells[measured[0]], cells[each]) <= _SAME_PHASE for each in said):
        return measured[0]
    return None


def count_and_deviation(cells: pd.DataFrame, ri: str) -> dict[str, str]:
    """The columns `n` and `SD` of a compilation, by field. After another column of numbers, they may be an amount's.

    Before the RI, they count only if there is no such column, and `n` only if it does not number the rows.
    """
    if "n_sources" in cells:  # those of rilib's own export are of its consensus
        return {}
    names = list(map(str, cells))
    after, before = names[names.index(ri) + 1 :], names[: names.index(ri)]
    found: dict[str, str] = {}
    for header in after + [each for each in before if not _numbers_the_rows(cells[each])]:
        if headers.is_listed(header, "count"):
            found.setdefault("compiled_n", header)
        elif headers.is_listed(header, "spread"):
            found.setdefault("compiled_sd", header)
        elif samples.suits("area", cells[header]) and not any(headers.is_listed(header, k) for k in ("other", "min")):
            return {field: each for field, each in found.items() if each in after}
    return found


def _numbers_the_rows(column: pd.Series) -> bool:
    numbers = samples.leading_numbers(samples.of(column))
    return bool((numbers[:1] == 1).all() or samples.mostly(list(numbers[1:] - numbers[:-1] == 1)))


def _noted_phase(header: str, notes: Footnotes) -> str:
    mentioned = phases_mentioned(notes.of_header(header))
    return mentioned[0].name if len({phase.family for phase in mentioned}) == 1 else ""
