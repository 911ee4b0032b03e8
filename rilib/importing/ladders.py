"""Storing the ladders of an import's runs. A ladder that is imported again gets the corrections that it had."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from rilib.formats.arrays import Arrays
from rilib.formats.reading import Reading
from rilib.importing.file_rows import begin_import
from rilib.indexing.ladders.corrected_ladders import CorrectedLadders, marker_set
from rilib.model.decisions import MarkerCorrection
from rilib.model.errors import Finding
from rilib.model.record_types import Run
from rilib.retention.ladder import Ladder
from rilib.store import decisions, imports, ladders, records
from rilib.store.db import Db


class KnownLadders:
    """The ids of the ladders of one source and method. A manifest's entries share this, and so read them once."""

    def __init__(self, db: Db, source_id: int, method_id: int) -> None:
        self.source_id, self.method_id = source_id, method_id
        self.as_corrected: dict[Ladder, int] = {}
        self.as_imported: dict[Hashable, int] = {}  # by their markers
        self.add(db, ladders.ladders_in_use(db, source_id, method_id))

    def add(self, db: Db, ids: Collection[int]) -> None:
        self.as_corrected |= {ladder: number for number, ladder in ladders.load_ladders(db, ids).items()}
        imported = ladders.load_ladders(db, ids, as_imported=True)
        self.as_imported |= {marker_set(ladder): number for number, ladder in imported.items()}


class LadderWriter:
    """Stores the ladders of an import's runs. One that is known under their method is not stored again."""

    def __init__(self, db: Db, known: KnownLadders, files: Sequence[Reading], day: str | None) -> None:
        self._db, self.known, self._day = db, known, day
        self._files = {file: place for place, file in enumerate(files)}
        self._corrected = CorrectedLadders(db)
        self._file_imports: dict[Reading, int] = {}  # those that are begun, and not yet sealed
        self._reported: set[int] = set()
        self.findings: list[Finding] = []

    def is_corrected(self, ladder: Ladder) -> bool:
        """Whether a ladder from a file will have a curator's corrections once it is stored."""
        return self._corrected.twin(ladder) is not None

    def given(self, files: Iterable[Reading]) -> list[Reading]:
        """Those of these files that were given as ladder files, each once and in the order given."""
        return sorted(self._files.keys() & set(files), key=self._files.__getitem__)

    def id_of(self, ladder: Ladder, files: Sequence[Reading], run_import: int) -> int:
        """Return a ladder's id, and store it if it is new.

        `files` are those that it came from. It belongs to the import of the first ladder file, or else to that of its
        run.
        """
        if not files:  # it is one of the library's
            return self.known.as_corrected[ladder]
        known = self.known.as_imported.get(marker_set(ladder))
        ladder_id = known or self._store(ladder, files, run_import)
        if ladder_id not in self._reported:
            self._reported.add(ladder_id)
            twin = None if known else self._repeat_corrections(ladder, ladder_id)
            if corrected := ladder_id if ladder_id in self._corrected.now else twin:
                message = f"This ladder has been corrected, for these runs too ({self._corrected.in_words(corrected)})."
                self.findings.append(Finding("info", "corrected_ladder", message, ladder.name or None))
            else:
                self.findings += self._corrected.doubts_if_uncorrected(ladder)
        return ladder_id

    def seal(self) -> None:
        """Finish the imports of the ladder files by recording their checksums."""
        for import_id in self._file_imports.values():
            imports.seal(self._db, import_id)
        self._file_imports.clear()

    def _store(self, ladder: Ladder, files: Sequence[Reading], run_import: int) -> int:
        import_ids = [self._import_of(each) for each in files if each in self._files]
        ladder_id = ladders.store_ladder(
            self._db,
            replace(ladder, acquired_at=ladder.acquired_at or self._day),
            import_id=import_ids[0] if import_ids else run_import,
            source_id=self.known.source_id,
            method_id=self.known.method_id,
        )
        self.known.add(self._db, [ladder_id])
        return ladder_id

    def _repeat_corrections(self, ladder: Ladder, ladder_id: int) -> int | None:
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
        if reading not in self._file_imports:
            self._file_imports[reading] = begin_import(self._db, reading, "ladder", {})
        return self._file_imports[reading]


def indexes_alike(db: Db, run_id: int, peaks: Arrays) -> bool:
    """Whether a stored run gives these peaks the RIs that they have, by its ladders as imported or as corrected."""
    runs = records.by_id(db, Run, [run_id]).values()
    ways = (ladders.calibrations(db, runs, as_imported=each).get(run_id) for each in (True, False))
    return any(way and np.allclose(way.indices(peaks["rt_min"])[0], peaks["ri"], rtol=0, atol=1e-6) for way in ways)
