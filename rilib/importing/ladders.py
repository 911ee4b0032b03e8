"""Storing the ladders of an import's runs. A ladder that comes back gets the corrections that it had."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rilib.formats.reading import Reading
from rilib.importing.file_rows import begin_import
from rilib.model.decisions import Decision, MarkerCorrection
from rilib.model.doubts import doubt
from rilib.model.errors import Finding
from rilib.model.message import advice, command
from rilib.model.records import Run
from rilib.retention.ladder import Ladder
from rilib.store import decisions, imports, ladders, records
from rilib.store.db import Db

_HARMLESS = 2  # index units


class CorrectedLadders:
    """The ladders that a curator has corrected: under any source or method, and whether undone or not."""

    def __init__(self, db: Db) -> None:
        self.corrections: dict[int, list[Decision[MarkerCorrection]]] = defaultdict(list)  # oldest first
        for decision in decisions.of_kind(db, MarkerCorrection):
            for ladder_id in decision.change.ladders:
                self.corrections[ladder_id].append(decision)
        self._imported = ladders.load_ladders(db, self.corrections, as_imported=True)
        self.now = ladders.load_ladders(db, self.corrections)

    def twin(self, ladder: Ladder) -> int | None:
        """The one that was imported just as this one is given."""
        return next((each for each in self._like(ladder) if _markers(self._imported[each]) == _markers(ladder)), None)

    def not_applied(self, ladder: Ladder) -> list[Finding]:
        """A doubt for a ladder that is used as its file gives it, though the library knows better."""
        earlier = self.twin(ladder) or next(iter(self._like(ladder)), None)
        if not earlier:
            return []
        right, known = self.now[earlier], {marker.rt_min for marker in self._imported[earlier].markers}
        moves = [
            np.interp(each.rt_min, right.times, right.indices) - each.index
            for each in ladder.markers
            if each.rt_min in known
        ]
        if np.abs(moves).max() <= _HARMLESS:
            return []
        same = "This is" if self.twin(ladder) else "Most of its markers' times are those of"
        export = advice(" ", command(f"export --ladder {earlier} --format amdis -o ladder.cal"), " writes that.")
        message = f"{same} ladder {earlier} of the library, which has been corrected ({self.in_words(earlier)}). "
        message += "Its file lacks the correction, so use the corrected ladder." + export
        return [doubt("uncorrected_ladder", message, as_read="The file is right; use it", file=ladder.name or None)]

    def in_words(self, ladder_id: int) -> str:
        return "; ".join(
            f'decision {each.id}, {each.description}: "{each.reason}"' for each in self.corrections[ladder_id]
        )

    def _like(self, ladder: Ladder) -> list[int]:
        """Those that have most of its times, and a marker corrected that it still has; the latest corrected first."""
        times = {marker.rt_min for marker in ladder.markers}
        alike = [
            ladder_id
            for ladder_id, earlier in self._imported.items()
            if len(times & {marker.rt_min for marker in earlier.markers}) > len(times) / 2
            and (_markers(earlier) - _markers(self.now[ladder_id])) & _markers(ladder)
        ]
        return sorted(alike, key=lambda each: -self.corrections[each][-1].id)


class KnownLadders:
    """The ladders that a source's runs on one method rest on. A manifest's entries share one, and so read them once."""

    def __init__(self, db: Db, source_id: int, method_id: int) -> None:
        self.source_id, self.method_id = source_id, method_id
        self.corrected: dict[Ladder, int] = {}
        self.by_markers: dict[Hashable, int] = {}  # as imported
        self.add(db, ladders.ladders_in_use(db, source_id, method_id))

    def add(self, db: Db, ids: Collection[int]) -> None:
        self.corrected |= {ladder: number for number, ladder in ladders.load_ladders(db, ids).items()}
        imported = ladders.load_ladders(db, ids, as_imported=True)
        self.by_markers |= {_markers(ladder): number for number, ladder in imported.items()}


class LadderWriter:
    """Stores the ladders of an import's runs. One that is known under their method is not stored again."""

    def __init__(self, db: Db, known: KnownLadders, files: Sequence[Reading], day: str | None) -> None:
        self._db, self._known, self._files, self._day = db, known, files, day
        self._corrected = CorrectedLadders(db)
        self._unsealed: dict[Reading, int] = {}  # the imports of ladder files
        self._seen: set[int] = set()
        self.findings: list[Finding] = []

    def is_corrected(self, ladder: Ladder) -> bool:
        """Whether a ladder from a file will have a curator's corrections once it is stored."""
        return self._corrected.twin(ladder) is not None

    def id_of(self, ladder: Ladder, files: Sequence[Reading], run_import: int) -> int:
        """`files` are those that it came from. It belongs to the import of the first, or else to that of its run."""
        known = self._known.by_markers.get(_markers(ladder)) if files else self._known.corrected[ladder]
        ladder_id = known or self._store(ladder, files, run_import)
        if files and ladder_id not in self._seen:
            self._seen.add(ladder_id)
            twin = None if known else self._correct(ladder, ladder_id)
            corrected = ladder_id if ladder_id in self._corrected.now else twin
            if corrected:
                message = f"This ladder has been corrected, for these runs too ({self._corrected.in_words(corrected)})."
                self.findings.append(Finding("info", "corrected_ladder", message, ladder.name or None))
            else:
                self.findings += self._corrected.not_applied(ladder)
        return ladder_id

    def seal(self) -> None:
        for import_id in self._unsealed.values():
            imports.seal(self._db, import_id)
        self._unsealed.clear()

    def _store(self, ladder: Ladder, files: Sequence[Reading], run_import: int) -> int:
        import_ids = [self._import_of(each) for each in files if each in self._files]
        ladder_id = ladders.store_ladder(
            self._db,
            replace(ladder, acquired_at=ladder.acquired_at or self._day),
            import_id=import_ids[0] if import_ids else run_import,
            source_id=self._known.source_id,
            method_id=self._known.method_id,
        )
        self._known.add(self._db, [ladder_id])
        return ladder_id

    def _correct(self, ladder: Ladder, ladder_id: int) -> int | None:
        """Repeat for a ladder that has just been stored the corrections of its twin, and return the twin's id."""
        if twin := self._corrected.twin(ladder):
            own = ladders.twin_markers(self._db, twin, ladder_id)
            for each in self._corrected.corrections[twin]:
                changes = [replace(change, id=own[change.id]) for change in each.change.markers if change.id in own]
                description = f"{each.description.rpartition(' in ')[0]} in ladder {ladder_id}"
                correction = MarkerCorrection([ladder_id], changes)
                decisions.record(self._db, correction, description, each.reason, carried_from=each.id)
        return twin

    def _import_of(self, reading: Reading) -> int:
        if reading not in self._unsealed:
            self._unsealed[reading] = begin_import(self._db, reading, "ladder", {})
        return self._unsealed[reading]


def indexes_alike(db: Db, run_id: int, peaks: pd.DataFrame) -> bool:
    """Whether a stored run gives these peaks the RIs that they have, by its ladders as imported or as corrected."""
    runs = records.by_id(db, Run, [run_id]).values()
    ways = (ladders.calibrations(db, runs, as_imported=each).get(run_id) for each in (True, False))
    return any(way and np.allclose(way.indices(peaks["rt_min"])[0], peaks["ri"], rtol=0, atol=1e-6) for way in ways)


def _markers(ladder: Ladder) -> frozenset[tuple[str, float, float]]:
    """What a ladder is, however its file is named, sorted or spelled."""
    return frozenset((ladder.scale, marker.index, marker.rt_min) for marker in ladder.markers)
