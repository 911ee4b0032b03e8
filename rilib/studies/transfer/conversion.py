"""`transfer --both`: FAME and Fiehn values on the alkane scale, through a run that holds both series."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from rilib.formats import registry
from rilib.formats.reading import Reading
from rilib.indexing.ladders.reading import ladders_of
from rilib.model.conditions import Conditions
from rilib.model.doubts import settle
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, parameter
from rilib.model.options import IndexOptions, PathLike, scale_name
from rilib.model.report import Report
from rilib.model.requests import TransferRequest
from rilib.retention.calibration import Calibration
from rilib.retention.formulas import bracket, linear
from rilib.retention.ladder import Ladder
from rilib.retention.series import read_name
from rilib.stats.mapping import FEWEST_PAIRS, interpolation_errors
from rilib.store import settings
from rilib.store.db import Db
from rilib.store.phases import resolve_phase
from rilib.studies.transfer.transferred import consensus_of, exported


def convert(db: Db, request: TransferRequest, both: PathLike, phase: str) -> Report:
    """Each index becomes a time by the run's FAMEs, and that time an index by its n-alkanes.

    `both` and `phase` are the request's, which must have them.
    """
    known = resolve_phase(db, phase)
    conditions, table = _to_convert(db, known.family, scale_name(request.scale))
    scale, reading = conditions.scale, registry.read(both, request.read)
    fames, about_fames = _ladder(reading, "fame", scale)
    alkanes, about_alkanes = _ladder(reading, "alkane", "alkane")
    markers = _markers(fames, alkanes)
    if len(markers) < FEWEST_PAIRS:
        message = f"A conversion needs {FEWEST_PAIRS} FAMEs that elute among the n-alkanes, and it has {len(markers)}."
        raise InputError(message, code="too_few_pairs", file=reading.file)
    error = float(np.sqrt((markers["miss"] ** 2).mean()))
    before, after = markers["before"].to_numpy(), markers["ri"].to_numpy()
    slope = (np.diff(after) / np.diff(before))[bracket(table["ri"].to_numpy(), before)]
    # Leaving a marker out doubles a gap and so overstates the error: once is enough for a 95% half-width.
    table = table.assign(
        before=table["ri"],
        ri=_on_alkane_scale(table["ri"], fames, alkanes),
        tolerance=np.hypot(slope * table["tolerance"], error),
    )
    findings = settle(settings.staleness(db) + about_fames + about_alkanes, request.confirm)
    for row in table[table["ri"].isna()].itertuples():
        message = f"{row.name} ({row.before:.1f}) lies outside the range that both series cover, and was not converted."
        findings.append(Finding("warning", "not_converted", message))
    if request.plot:
        from rilib.charts.transfer import plot_conversion

        plot_conversion(markers, scale, request.plot)
    source = f"converted from the {scale} scale by {Path(both).name}"
    rows = exported(table.dropna(subset="ri"), source, known.name, conditions._replace(scale="alkane"), "converted")
    summary = {
        "from": f"{scale} scale",
        "to": "alkane scale",
        "n_pairs": len(markers),
        "span": [float(before[0]), float(before[-1])],
        "loo_error": error,
        "loo_worst": float(markers["miss"].abs().max()),
        "n_transferred": len(rows),
    }
    return Report(summary, rows, list(dict.fromkeys(findings)))


def _on_alkane_scale(index: pd.Series, fames: Ladder, alkanes: Ladder) -> pd.Series:
    """NaN outside the range that both series cover."""
    times = np.interp(index, fames.indices, fames.times, left=np.nan, right=np.nan)
    return pd.Series(Calibration(alkanes).indices(times)[0], index=index.index)


def _markers(fames: Ladder, alkanes: Ladder) -> pd.DataFrame:
    """The FAMEs among the n-alkanes: `name`, own index `before`, alkane `ri`, and the `miss` when it is left out."""
    markers = pd.DataFrame({"name": map(fames.label, fames.markers), "before": fames.indices})
    times_by_others = fames.times - interpolation_errors(fames.indices, fames.times)
    markers["ri"] = _on_alkane_scale(markers["before"], fames, alkanes)
    markers["miss"] = markers["ri"] - linear(times_by_others, alkanes.times, alkanes.indices)
    return markers.dropna(subset="ri")


def _to_convert(db: Db, family: str, scale: str | None) -> tuple[Conditions, pd.DataFrame]:
    """The conditions to convert from, and their consensus values."""
    possible = [Conditions(family, each, "programmed") for each in ("fame", "fiehn") if scale in (None, each)]
    tables = {conditions: consensus_of(db, conditions).dropna(subset="ri") for conditions in possible}
    held = [(conditions, table) for conditions, table in tables.items() if len(table)]
    if not held:
        raise InputError(
            parameter("both")
            + f" converts programmed values on the fame and fiehn scales; on {family} the library has none"
            + (" that fit " + parameter("scale", scale) + "." if scale else ".")
            + advice(" Check ", parameter("phase"), ", or import some first."),
            code="nothing_to_convert",
        )
    if len(held) > 1:
        choose = advice(" Choose one with ", parameter("scale"), ".")
        raise InputError(f"On {family} the library has both fame and fiehn values." + choose)
    return held[0]


def _ladder(reading: Reading, series: str, scale: str) -> tuple[Ladder, list[Finding]]:
    """One series, known by its members' names, and checked as any ladder is."""
    own = reading.column("name").map(lambda name: read_name(name).series, na_action="ignore") == series
    if own.sum() < 2:
        example = "methyl decanoate or FAME C10" if series == "fame" else "decane or n-C10"
        message = f"It must hold both FAMEs and n-alkanes, and lacks peaks with names such as {example}."
        raise InputError(message, code="too_few_markers", file=reading.file)
    rows = reading.rows[own].drop(columns=["ri", "scale"], errors="ignore").reset_index(drop=True)
    ladders, findings = ladders_of([replace(reading, rows=rows, cells=None)], IndexOptions(scale=scale))
    if len(ladders) > 1:
        raise InputError("It holds several runs. Save the one to use as a file of its own.", file=reading.file)
    return ladders[0], findings
