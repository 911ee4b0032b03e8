"""The times at which a method elutes an RI and the two ends of its window, for target lists and SIM windows."""

from dataclasses import replace

import numpy as np

from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import DETECT, Formula, IndexOptions, PathLike
from rilib.model.record_types import Method
from rilib.model.report import Row
from rilib.retention.calibration import Calibration
from rilib.retention.ladder import Ladder
from rilib.store import ladders, methods
from rilib.store.db import Db

TIMES = ("rt_min", "rt_from_min", "rt_to_min")
_DECIMALS = 4


def with_times(
    db: Db, rows: list[Row], method: Method, source_id: int | None, scale: str, ladder: int | PathLike | None
) -> tuple[list[Row], list[Finding]]:
    """Add the TIMES to rows that have `ri` and `tolerance`. The `ladder` is by default the method's latest."""
    calibration, findings = _calibration(db, method, source_id, scale, ladder)
    if calibration is None:
        message = f'There are no expected times, as the method "{method.name}" has no ladder.'
        finding = Finding("info", "no_ladder", message + advice(" Give one with ", parameter("ladder"), "."))
        return [row | dict.fromkeys([*TIMES, "ladder"]) for row in rows], [finding]
    used = calibration.ladder
    first, last = used.indices[[0, -1]]
    timed = []
    for row in rows:
        times = calibration.times(row["ri"] + row["tolerance"] * np.array([0, -1, 1])).round(_DECIMALS).tolist()
        inside = first <= row["ri"] <= last
        timed.append(row | dict(zip(TIMES, times if inside else [None] * len(TIMES), strict=True), ladder=used.name))
    outside = sum(row["rt_min"] is None for row in timed)
    message = f"Outside the ladder ({first:g} to {last:g}), and so without a time: {outside:,} of the analytes."
    if outside:
        findings.append(Finding("info", "outside_ladder", message))
    return timed, findings


def _calibration(
    db: Db, method: Method, source_id: int | None, scale: str, given: int | PathLike | None
) -> tuple[Calibration | None, list[Finding]]:
    """The calibration for the ladder given, or else for the latest, with the formula of the method's latest run."""
    run = methods.latest_indexed_run(db, method.id, source_id, scale)
    latest = ladders.calibrations(db, [run]).get(run.id) if run else None
    if given is None:
        return latest and replace(latest, ladder=latest.after or latest.ladder, after=None, weight=0.0), []
    ladder, findings = (ladders.stored_ladder(db, given), []) if str(given).isdecimal() else _read(str(given), scale)
    if ladder.scale != scale:
        message = f"The ladder {ladder.name} is on the {ladder.scale} scale, and the method's RIs on the {scale} scale."
        raise InputError(message + " Give a ladder of that series.", code="other_scale")
    usual: Formula = "kovats" if method.regime == "isothermal" else "linear"
    dead_time = latest.dead_time if latest and not latest.dead_time_estimated else method.dead_time_min
    return Calibration(ladder, formula=latest.formula if latest else usual, dead_time=dead_time), findings


def _read(file: str, scale: str) -> tuple[Ladder, list[Finding]]:
    from rilib.indexing.ladders.ladder_files import ladders_of, read_ladder_files  # loads pandas

    index = IndexOptions(scale=None if scale == "alkane" else scale)
    found, findings = ladders_of(read_ladder_files([file], DETECT, index), index)
    if len(found) != 1:
        raise InputError(f"It has {len(found)} ladders. Give a file that has one.", code="no_ladder", file=file)
    return found[0], findings
