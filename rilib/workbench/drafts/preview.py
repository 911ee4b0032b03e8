"""Every row as an import would store it. The import is really made, looked at, and rolled back."""

from collections import defaultdict
from typing import NamedTuple

from rilib.chemistry.identity.deriving import Compound
from rilib.model.conditions import Conditions
from rilib.model.records import Measurement
from rilib.model.report import Report, rows_of
from rilib.store import consensus, flags, measurements, records
from rilib.store.db import Db
from rilib.web.plots import Window
from rilib.workbench.bench import Bench, Job, WatchedLibrary
from rilib.workbench.calls import Call


class Previewed(NamedTuple):
    value: Measurement
    smiles: str | None
    is_new: bool  # its compound
    known: Window | None  # the library's consensus before the import
    doubts: list[str]

    @property
    def delta(self) -> float | None:
        return self.value.ri - self.known.ri if self.known and self.value.ri else None

    @property
    def is_outside(self) -> bool:
        return bool(self.known and abs(self.delta or 0) > self.known.tolerance)

    @property
    def is_doubtful(self) -> bool:
        return self.is_outside or bool(self.doubts)


class Preview(NamedTuple):
    report: Report
    command: str
    values: list[Previewed]  # the doubtful ones first, the furthest off first among them; then as in the file


def of(bench: Bench, call: Call) -> Preview:
    values: list[Previewed] = []

    def looking(db: Db, job: Job) -> Report:
        compounds = {each.id for each in records.every(db, Compound) if not each.withdrawn}
        windows = {
            (row["analyte_id"], Conditions.of(row)): Window(row["ri"], row["tolerance"])
            for row in rows_of(consensus.undisputed_indices(db))
        }
        report = job(db)
        values.extend(_stored(db, report, compounds, windows))
        return report

    report = call.also(dry_run=True).run(WatchedLibrary(bench.db, looking))
    values.sort(key=lambda each: (not each.is_doubtful, -abs(each.delta or 0) if each.is_doubtful else 0))
    return Preview(report, call.command(bench.location), values)


def _stored(db: Db, report: Report, known: set[int], windows: dict[tuple[int, Conditions], Window]) -> list[Previewed]:
    imports = [row["import_id"] for row in report.rows if row["import_id"]]
    values = [value for each in imports for value in measurements.in_force(db, import_id=each)]
    compounds = records.by_id(db, Compound, {value.compound_id for value in values})
    doubts = _flagged(db, values)
    return [
        Previewed(
            value,
            compounds[value.compound_id].smiles,
            value.compound_id not in known,
            windows.get((value.analyte_id, value.conditions)),
            doubts[value.measurement_id],
        )
        for value in values
    ]


def _flagged(db: Db, values: list[Measurement]) -> dict[int, list[str]]:
    """The messages of the flags that the import would raise, by value."""
    raised = [flag for flag in flags.flags_on(db, [value.measurement_id for value in values]) if flag.status == "open"]
    members, doubts = flags.members(db, [flag.id for flag in raised]), defaultdict(list)
    for flag in raised:
        for measurement_id in members[flag.id]:
            doubts[measurement_id].append(flag.message)
    return doubts
