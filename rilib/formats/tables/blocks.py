"""Tables that stand side by side under one header row, as a long list is printed to save paper."""

from itertools import pairwise

import pandas as pd

from rilib.formats.cells import headers, marks
from rilib.formats.tables import samples


def side_by_side(cells: pd.DataFrame) -> list[pd.DataFrame]:
    """The blocks that each have their own names and numbers; the whole table, if there are not several."""
    names = [str(header) for header in cells]
    places = [at for at, name in enumerate(names) if _fields(name, rank=1) == {"name"}]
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
    """Where a header repeats, empty columns also part one table from the next."""
    if not any(str(name).endswith(" (2)") for name in cells):
        return [cells]
    gaps = pd.Series({name: str(name).startswith("column ") and not samples.of(each) for name, each in cells.items()})
    numbered = gaps.cumsum()
    blocks = [block for number in numbered.unique() if _has_numbers(block := cells.loc[:, numbered == number])]
    labelled = all(any({"name", "carbon"} & _fields(str(name)) for name in block) for block in blocks)
    return blocks if len(blocks) > 1 and labelled else [cells]


def _fields(header: str, rank: int = headers.QUALIFIED) -> set[str]:
    return {each.field for each in marks.meanings(header) if each.rank <= rank}


def _alike(one: str, other: str) -> bool:
    """Whether two headers say the same, but for marks and a plural."""
    first, second = (headers.key(marks.split(each)[0]).removesuffix("s") for each in (one, other))
    unnamed = one.startswith("column ") and other.startswith("column ")
    return first == second or unnamed or bool(_fields(one) & _fields(other) - {"name"})


def _has_numbers(block: pd.DataFrame) -> bool:
    return any({"ri", "rt_min"} & _fields(str(name)) for name in block)
