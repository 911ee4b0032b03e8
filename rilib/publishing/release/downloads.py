"""Writes the files of a release's folder `downloads`.

The table of measurements and the imports' checksums take about as long as the refit, which changes neither. So they are
made beside it, from a snapshot.
"""

import re
import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from rilib import progress
from rilib.model.conditions import ConditionsFilter
from rilib.model.errors import InputError
from rilib.model.record_types import Import
from rilib.model.requests import ExportRequest
from rilib.parallel import meanwhile
from rilib.publishing.export.export import export
from rilib.store import candidates, checksums, measurements, records, session
from rilib.store.db import Db
from rilib.store.location import Location
from rilib.store.release import scratch

_MEASUREMENTS = "measurements.csv"
_MANY = 100_000  # values: fewer are written sooner than another process starts


class Observed(NamedTuple):
    """What a release makes of its measurements."""

    table: Path  # in the temporary folder
    digests: dict[int, str]  # by import


@contextmanager
def observed_meanwhile(db: Db) -> Iterator[Callable[[], Observed]]:
    """Begin with the measurements of a scratch copy that holds only what goes out. Yields a function that waits."""
    with meanwhile(_observed, scratch.snapshot(db), is_slow=measurements.count(db) > _MANY) as result:
        yield result


def _observed(snapshot: Path) -> Observed:
    table = snapshot.with_name(_MEASUREMENTS)
    with session.transaction(Location(snapshot)) as db:
        export(db, ExportRequest(table, level="measurements"))
        imports = progress.each(records.every(db, Import), "Sealing the imports")
        return Observed(table, {each.id: checksums.import_digest(db, each.id) for each in imports})


def write_downloads(db: Db, folder: Path, observed: Callable[[], Observed]) -> list[str]:
    """Write both tables, and an MSP for each phase family, scale and regime. Returns the files' names."""
    wanted = {"consensus.csv": ExportRequest("")}
    held = [ConditionsFilter(each.phase_family, each.scale, each.regime) for each in candidates.held_conditions(db)]
    for each in dict.fromkeys(held):  # the temperatures of isothermal values share a file
        stem = "-".join(re.findall("[a-z0-9]+", f"{each.phase_family} {each.scale} {each.regime}".lower()))
        name = f"{stem}-{len(wanted) + 1}.msp" if f"{stem}.msp" in wanted else f"{stem}.msp"
        wanted[name] = ExportRequest("", phase=each.phase_family, scale=each.scale, regime=each.regime)
    for name, request in progress.each(wanted.items(), "Writing the downloads"):
        try:
            export(db, replace(request, file=folder / name, confirm="several_temperatures"))
        except InputError as refusal:
            if refusal.code != "empty":  # as where all values are disputed, or of nameless peaks
                raise
    folder.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(observed().table, folder / _MEASUREMENTS)  # a moved file would keep the temporary folder's rights
    consensus, *libraries = wanted
    return [name for name in (consensus, _MEASUREMENTS, *libraries) if (folder / name).exists()]
