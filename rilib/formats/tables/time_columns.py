"""Tell whether several columns hold the same peaks, as do the runs of `compound, RT 1, RT 2, RT 3`."""

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
import pandas as pd

from rilib.formats.cells import headers, numbers
from rilib.formats.tables import column_content, ri_columns

_COUNTER = re.compile(r"\d+|\b[A-Z]\b")
_WORD = re.compile(r"[^\W\d_]+|\d+")
_REPLICATE = re.compile(r"(?i)([a-z]+(?: index)?(?:[ _](?:exp|rep|replicate|run|inj|injection|day))?)[ _.#-]*([0-9]+)")
_DRIFT = 0.02  # of a time, between injections on one method
_REPEATABILITY = 0.002  # of an RI: values from the literature seldom come so close
_SAME_PEAK_MIN = 0.02
_FEWEST_SAMPLES = 3  # two columns with words of their own may be two detectors, or a sample and a standard


def replicates(cells: pd.DataFrame) -> list[str]:
    """The columns that each hold one run's times; none if the table is not laid out so.

    Their times agree, and their headers differ only by a counter, or else each has its sample's name.
    """
    times = [name for name in map(str, cells) if headers.fields_of(name) & {"rt_min", "rt2_s"}]
    series = defaultdict(list)
    for name in times:
        series[headers.key(_COUNTER.sub("", name))].append(name)
    by_sample = len(times) >= _FEWEST_SAMPLES and all(headers.printed_meanings(name)[0].qualifier for name in times)
    found = times if by_sample and not _may_be_bounds(cells, times) else max(series.values(), key=len, default=[])
    found = [name for name in found if column_content.first_cells(cells[name])]
    one_unit = len(set(map(headers.unit_of, found))) == 1
    return found if one_unit and agree(cells, found) and not any(map(ri_columns.names_phase, found)) else []


def replicate_indices(cells: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """The RI columns, if they can only be replicates: three or more, numbered, and as close as one lab's injections.

    Papers also write `RI 1, RI 2`, where the numbers are footnotes and the second column is quoted. Numbers that do not
    count from 1, or that stand with other words, may be temperatures, labs or citations: `RI 120 °C`, `RI [3]`.
    """
    found = [(headers.key(each[1]), int(each[2])) for each in map(_REPLICATE.fullmatch, names) if each]
    numbered = len(found) > 2 and found == [(found[0][0], number) for number in range(1, len(names) + 1)]
    plain = numbered and not any(map(ri_columns.names_phase, names))
    return list(names) if plain and agree(cells, names, _REPEATABILITY) else []


def companions(cells: pd.DataFrame, runs: Sequence[str]) -> dict[str, list[str]]:
    """Find the fields that have a column for each run, by the words that tell the runs' own headers apart.

    `Rose Area` goes with `Rose RT`, and `RI 2` with `RT 2`, wherever they stand.
    """
    typed = {name: set(_WORD.findall(headers.folded(name))) for name in map(str, cells)}
    shared = set.intersection(*(typed[name] for name in runs))
    found = defaultdict(list)
    for run in runs:
        own = typed[run] - shared
        theirs = [name for name in typed if name not in runs and own <= typed[name]]
        meant = [(each.rank, each.field, name) for name in theirs for each in headers.meanings(_without(own, name))]
        for field, name in {field: name for rank, field, name in sorted(meant, reverse=True) if rank == 1}.items():
            found[field].append(name)
    return {field: names for field, names in found.items() if len(set(names)) == len(runs)}


def _without(own: set[str], header: str) -> str:
    """A header without a run's own words, and without a unit in brackets."""
    rest = _WORD.sub(lambda word: "" if word[0] in own else word[0], headers.folded(header))
    return re.sub(r"[(\[][^%()\[\]\d]*[*·][^%]*", "", rest)


def alike_columns(cells: pd.DataFrame) -> list[str]:
    """The columns of numbers, whatever their headers, if they agree as one peak's times do from run to run."""
    found = [
        name for name in map(str, cells) if not headers.fields_of(name) and column_content.suits("area", cells[name])
    ]
    return found if agree(cells, found) else []


def agree(cells: pd.DataFrame, names: Sequence[str], within: float = _DRIFT) -> bool:
    """Whether two or more columns hold nearly the same times in most rows, each in its own unit."""
    if len(names) < 2:
        return False
    times = pd.DataFrame({name: _minutes(cells[name], name) for name in names})
    shared = times[(times > 0).sum(axis=1) > 1]
    off = shared.div(shared.median(axis=1), axis=0).sub(1).abs()
    return len(shared) > 0 and not (off.median() > within).any()


def nearest_rows(times: pd.Series, others: pd.Series) -> dict[int, int]:
    """Pair the lines of two columns of minutes that are the same peak. Of several `others`, a peak gets the nearest."""
    own, theirs = (numbers.parse(each.str.replace(",", "."), ".").values for each in (times, others))
    gaps = np.nan_to_num(np.abs(own[:, None] - theirs), nan=np.inf)
    pairs: dict[int, int] = {}
    for other in np.argsort(gaps.min(axis=0, initial=np.inf), kind="stable").tolist():
        if gaps[:, other].min(initial=np.inf) <= _SAME_PEAK_MIN:
            pairs.setdefault(int(times.index[int(gaps[:, other].argmin())]), int(others.index[other]))
    return pairs


def _may_be_bounds(cells: pd.DataFrame, names: Sequence[str]) -> bool:
    """Whether these are three times that keep one order in every row, as a peak's start, apex and end do."""
    times = np.column_stack([_minutes(cells[name], name) for name in names])
    orders = np.argsort(times[np.isfinite(times).all(axis=1)], kind="stable")
    return len(names) == 3 and len(np.unique(orders, axis=0)) == 1


def _minutes(column: pd.Series, header: str) -> numbers.Floats:
    values = numbers.parse(column.iloc[: column_content.ROWS].str.replace(",", "."), ".").values
    return np.where(values > 0, values, np.nan) / (60 if headers.unit_of(header) == "s" else 1)
