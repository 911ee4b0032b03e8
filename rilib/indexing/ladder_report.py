"""`ladder`: reading and checking a ladder, and tabulating it, drawing it or writing it for another program."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from rilib.files import paths
from rilib.formats import registry
from rilib.formats.raw.runs import is_raw
from rilib.formats.writers.ladders import write_ladder
from rilib.indexing.calibrating import calibrate, formula_findings
from rilib.indexing.injections import assumed_unit
from rilib.indexing.ladders.ladder_files import FoundLadder, find_ladders
from rilib.indexing.ladders.raw_runs import BY_ION, read_raw_ladder
from rilib.indexing.ladders.suspect_markers import SuspectMarker, Suspects, check_ladders, marker_doubt
from rilib.indexing.ladders.typed_markers import unused_drops
from rilib.indexing.peak_table import RI_DECIMALS
from rilib.model.declaring import function_takes
from rilib.model.doubts import described
from rilib.model.errors import InputError
from rilib.model.message import advice, parameter
from rilib.model.options import PathLike
from rilib.model.report import Report, Row
from rilib.model.requests import LadderRequest
from rilib.retention.calibration import Calibration
from rilib.retention.ladder import Ladder

if TYPE_CHECKING:
    from rilib.charts.ladder import Chromatogram

MOST_LOOKUP_ROWS = 1_000_000  # what a worksheet holds


@function_takes(LadderRequest)
def ladder(request: LadderRequest) -> Report:
    """A row for each marker; or, with `lookup_table`, the RI at every step of so many minutes.

    With `format` (amdis, msdial or gnps), the ladder is also written to `output` for that program.
    """
    if request.format and (request.output is None or request.lookup_table is not None):
        remedy = "give " + parameter("o", "FILE") + ", and no " + parameter("lookup_table") + "."
        raise InputError(parameter("format") + " writes the markers to a file: " + remedy)
    index = request.index
    read = replace(request.read, unit=index.ladder_unit or request.read.unit)
    readings = [
        read_raw_ladder(path, index.scale) if is_raw(path) else registry.read(path, read, index.scale)
        for path in paths(request.files)
    ]
    found, findings = find_ladders(readings, index)
    ladders = [each.ladder for each in found]
    suspects = check_ladders(ladders, ladders)
    findings += [marker_doubt(each, ladders) for marked in suspects.values() for each in marked]
    findings += unused_drops(ladders, index)
    findings += [note for reading in readings for note in assumed_unit(reading, "unit")]
    summary = _summary(ladders, suspects)
    rows = [row for each in ladders for row in _markers(each, suspects[each], len(ladders) > 1)]
    if any(each.raw_runs for each in found):
        for row, how in zip(rows, (how for each in found for how in _numbered_by(each)), strict=True):
            row["numbered_by"] = how
    if request.lookup_table is not None or index.formula:
        calibration = calibrate(_only(ladders), index)
        findings += formula_findings(calibration, index, (ladders[0].times[1:] + ladders[0].times[:-1]) / 2)
        summary |= {"formula": calibration.formula, "dead_time": calibration.dead_time}
        if request.lookup_table is not None:
            rows = _lookup_table(calibration, request.lookup_table)
    if request.plot is not None:
        _draw(found, suspects, request.plot)
    if request.format and request.output is not None:
        findings += write_ladder(_only(ladders), request.format, request.output)
        summary["output"] = str(request.output)
    return Report(summary, rows, described(findings))


def _only(ladders: Sequence[Ladder]) -> Ladder:
    if len(ladders) != 1:
        remedy = advice(" Choose one with ", parameter("ladder_run", "NAME"), ".")
        raise InputError(f"This takes one ladder, and there are {len(ladders)}." + remedy)
    return ladders[0]


def _summary(ladders: Sequence[Ladder], suspects: Suspects) -> dict[str, Any]:
    one = ladders[0] if len(ladders) == 1 else None
    return {
        "scale": ladders[0].scale if ladders else None,
        "ladders": None if one else len(ladders),
        "markers": sum(len(each.markers) for each in ladders),
        "span": one.span if one else None,
        "acquired_at": one.acquired_at if one else None,
        "suspect": sum(map(len, suspects.values())),
        "dropped": list(dict.fromkeys(each.label(marker) for each in ladders for marker in each.dropped)),
    }


def _markers(ladder: Ladder, suspects: Sequence[SuspectMarker], one_of_many: bool) -> list[Row]:
    doubtful = [each.suspect.marker for each in suspects]
    steps = [None, *np.diff(ladder.times).round(6).tolist()]
    whose = {"ladder": ladder.name, "acquired_at": ladder.acquired_at} if one_of_many else {}
    return [
        {
            "name": marker.name,
            "index": marker.index,
            "rt_min": round(marker.rt_min, 9),
            "step_min": step,
            "flags": "suspect marker" if marker in doubtful else "",
            **whose,
        }
        for marker, step in zip(ladder.markers, steps, strict=True)
    ]


def _numbered_by(found: FoundLadder) -> list[str | None]:
    """How each marker got its number, or None for one that is not from a raw run."""
    how = {time: raw.numbered_by(time) for raw in found.raw_runs for time in raw.rows["rt_min"]}
    return [how.get(marker.rt_min) for marker in found.ladder.markers]


def _chromatogram(found: FoundLadder) -> "Chromatogram | None":
    """The total ion current of a ladder's raw run. Of one that was run in halves, it is the higher of the two."""
    from rilib.charts.ladder import Chromatogram

    if not found.raw_runs:
        return None
    times = np.unique(np.concatenate([raw.chromatogram[0] for raw in found.raw_runs]))
    current = np.max([np.interp(times, *raw.chromatogram, left=0, right=0) for raw in found.raw_runs], axis=0)
    return Chromatogram(times, current, np.array([how == BY_ION for how in _numbered_by(found)]))


def _lookup_table(calibration: Calibration, step: float) -> list[Row]:
    """The RI at every multiple of the step that lies inside the ladder."""
    first, last = calibration.at_run.times[[0, -1]]
    if not (last - first) / MOST_LOOKUP_ROWS <= step <= last - first:
        message = parameter("lookup_table") + " takes a step in minutes, such as 0.01."
        raise InputError(message + f" A step of {step:g} does not suit.")
    multiples = np.arange(np.ceil(round(first / step, 6)), np.floor(round(last / step, 6)) + 1)
    decimals_of_step = -int(Decimal(str(step)).as_tuple().exponent)
    times = (multiples * step).round(decimals_of_step)
    indices = calibration.indices(times)[0].round(RI_DECIMALS)
    return [{"rt_min": t, "ri": ri} for t, ri in zip(times.tolist(), indices.tolist(), strict=True)]


def _draw(found: Sequence[FoundLadder], suspects: Suspects, plot: PathLike) -> None:
    import pandas as pd

    from rilib.charts import figure
    from rilib.charts.ladder import draw

    peaks = pd.concat([injection.rows for injection in found[0].injections]) if len(found) == 1 else pd.DataFrame()
    sized = peaks.reindex(columns=["rt_min", "area" if "area" in peaks else "height"]).dropna().to_numpy(float)
    marked = {ladder: [each.suspect for each in found] for ladder, found in suspects.items()}
    figure.save(draw(marked, sized[sized[:, 1] > 0], _chromatogram(found[0]) if len(found) == 1 else None), plot)
