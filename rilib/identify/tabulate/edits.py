"""The analyst's word on a study's table, kept in a small CSV file and applied afresh each time, line by line.

    action,peak,to,name,note
    name,oil 3 @ 12.345 min,,limonene,co-injected
    fuse,oil 3 @ 14.1 min,oil 7 @ 14.16 min,,

A row has no lasting number, since more samples bring more rows. So an edit names a row by one of its peaks.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from rilib.formats.output import write_table
from rilib.formats.own_tables import read_list
from rilib.model.doubts import doubt
from rilib.model.errors import Finding, InputError
from rilib.model.options import PathLike
from rilib.model.report import Row
from rilib.stats.groups import Bools, Floats

ACTIONS = ("name", "confirm", "fuse", "move", "drop", "drop row")
_COLUMNS = ("action", "peak", "to", "name", "note")
_NUMBER = r"\d+(?:[.,]\d+)?"
_PEAK = re.compile(
    rf"(?P<sample>.+?) *@ *(?:RI *(?P<ri>{_NUMBER})|(?P<rt_min>{_NUMBER}) *(?:min)?)(?:,? +(?P<rt2_s>{_NUMBER}) *s)?",
    re.IGNORECASE,
)
_REACH = {"rt_min": 0.02, "ri": 1.0, "rt2_s": 0.1}  # so far may a peak move when its run is integrated again


class Edit(NamedTuple):
    """One line of the file. `peak` and `to` are such as `reference` gives."""

    action: str
    peak: str
    to: str = ""  # for fuse and move: a peak of the other row. A peak that is moved to none gets a row of its own
    name: str = ""  # for name and confirm
    note: str = ""
    line: int | None = None


@dataclass
class Edited:
    """The rows after the edits. A row's key is a number that sorts it among the others."""

    key: Floats  # by peak; NaN for one without an RI
    is_dropped: Bools
    is_placed: Bools  # by the analyst
    names: dict[float, str] = field(default_factory=dict)  # by key; empty for a row that is to have no name
    confirmed: set[float] = field(default_factory=set)
    dropped_rows: set[float] = field(default_factory=set)
    findings: list[Finding] = field(default_factory=list)


def reference(peak: Row) -> str:
    """How an edit refers to one of the rows of `tabulate`'s report, such as "oil 3 @ 12.345 min"."""
    place = f"RI {round(peak['ri'], 3):.10g}" if peak["rt_min"] is None else f"{round(peak['rt_min'], 4):.10g} min"
    return f"{peak['sample']} @ {place}" + (f" {peak['rt2_s']:g} s" if peak.get("rt2_s") is not None else "")


def read_edits(path: PathLike) -> list[Edit]:
    """Read the file, and refuse a line that cannot be understood."""
    edits = []
    for line, row in read_list(Path(path), _COLUMNS[:2]).items():
        action, peak, to, name, note = (row.get(column, "") for column in _COLUMNS)
        edit = Edit(action.lower(), peak, to, name, note, line)
        if problem := _problem(edit):
            raise InputError(problem, code="bad_edit", file=Path(path).name, line=line)
        edits.append(edit)
    return edits


def write_edits(path: PathLike, edits: Sequence[Edit]) -> None:
    write_table(path, [each._asdict() for each in edits], columns=_COLUMNS)


def add_edit(path: PathLike, edit: Edit) -> None:
    """Add a line to the file, which is made if there is none."""
    if problem := _problem(edit):
        raise InputError(problem, code="bad_edit")
    write_edits(path, [*(read_edits(path) if Path(path).exists() else []), edit])


def _problem(edit: Edit) -> str | None:
    if edit.action not in ACTIONS:
        return f"{edit.action!r} is no action. Use one of: {', '.join(ACTIONS)}."
    if edit.action == "fuse" and not edit.to:
        return "To fuse two rows, name a peak of the other row under `to`."
    for text in [edit.peak, *filter(None, [edit.to])]:
        if not _PEAK.fullmatch(text):
            return (
                f"{text!r} names no peak. Write its sample and its time or RI: oil 3 @ 12.345 min, or oil 3 @ RI 1029."
            )
    return None


def apply_edits(peaks: pd.DataFrame, edits: Sequence[Edit], file: str) -> Edited:
    """`peaks` has `sample run_number rt_min rt2_s ri`, and the `cluster` in which the grouping put each."""
    edited = Edited(peaks["cluster"].to_numpy(float, copy=True), *np.zeros((2, len(peaks)), bool))
    of_sample = peaks.groupby("sample").indices if edits else {}
    for edit in edits:
        found = {text: _find(peaks, of_sample, text) for text in filter(None, [edit.peak, edit.to])}
        if lost := [text for text, peak in found.items() if peak is None]:
            evidence = f"No peak with an RI is at {lost[0]!r}, so this edit cannot be made."
            edited.findings.append(doubt("edit_lost", evidence, as_read="Go on without it", file=file, line=edit.line))
        else:
            _apply(edited, edit, peaks, found[edit.peak] or 0, found.get(edit.to))
    return edited


def _find(peaks: pd.DataFrame, of_sample: dict[Any, Any], text: str) -> int | None:
    """The peak that a reference means: the nearest, if it is within reach."""
    parts = _PEAK.fullmatch(text)
    if not parts or parts["sample"] not in of_sample:
        return None
    own = peaks.take(of_sample[parts["sample"]]).dropna(subset="cluster")
    given = {name: float(parts[name].replace(",", ".")) for name in _REACH if parts[name]}
    distance = ((own[list(given)] - pd.Series(given)) / pd.Series(_REACH)[list(given)]).abs().max(axis="columns")
    return int(distance.index[int(distance.argmin())]) if (distance <= 1).any() else None


def _apply(edited: Edited, edit: Edit, peaks: pd.DataFrame, peak: int, to: int | None) -> None:
    key = edited.key[peak]
    if edit.action in ("name", "confirm"):
        edited.confirmed.add(key)
        edited.dropped_rows.discard(key)
        if edit.name or edit.action == "name":
            edited.names[key] = edit.name
    elif edit.action == "drop":
        edited.is_dropped[peak] = True
    elif edit.action == "drop row":
        edited.dropped_rows.add(key)
    elif edit.action == "fuse" and to is not None:
        into, going = edited.key[to], edited.key == key
        edited.key[going], edited.is_placed[going] = into, True
        if key in edited.names:
            edited.names.setdefault(into, edited.names.pop(key))
        edited.confirmed |= {into} if key in edited.confirmed else set()
    elif to is None:
        _set_apart(edited, peaks, peak)
    else:
        into, run = edited.key[to], peaks["run_number"].to_numpy()
        for other in np.flatnonzero((edited.key == into) & (run == run[peak]) & ~edited.is_dropped):
            if other != peak:  # the analyst has said which peak of this run belongs here
                _set_apart(edited, peaks, int(other))
        edited.key[peak], edited.is_placed[peak], edited.is_dropped[peak] = into, True, False


def _set_apart(edited: Edited, peaks: pd.DataFrame, peak: int) -> None:
    """Give a peak a row of its own, just before or after the one that it leaves."""
    key, ri = edited.key[peak], peaks["ri"].to_numpy()
    side = 1 if ri[peak] > np.median(ri[edited.key == key]) else -1
    taken = np.array([*np.unique(edited.key), *edited.confirmed, *edited.dropped_rows, key + side])
    edited.key[peak] = key + side * np.min((side * (taken - key))[side * (taken - key) > 0]) / 2
    edited.is_placed[peak], edited.is_dropped[peak] = True, False
