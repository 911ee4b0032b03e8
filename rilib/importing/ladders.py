"""Storing the ladders of an import's runs."""

from collections.abc import Sequence
from dataclasses import replace

from rilib.formats.reading import Reading
from rilib.importing.earlier_imports import KnownLadders
from rilib.importing.writing import begin_import
from rilib.retention.ladder import Ladder
from rilib.store import imports
from rilib.store.db import Db
from rilib.store.ladders import store_ladder


class LadderWriter:
    """A ladder that is in the library already is not stored again, and so keeps its corrections."""

    def __init__(self, db: Db, known: KnownLadders, ladder_files: Sequence[Reading], day: str | None) -> None:
        self._db, self._known, self._ladder_files, self._day = db, known, ladder_files, day
        self._unsealed: dict[Reading, int] = {}  # the imports of ladder files

    def id_of(self, ladder: Ladder, files: Sequence[Reading], run_import: int) -> int:
        """`files` are those that it came from. It belongs to the import of the first, or else to that of its run."""
        if not files:
            return self._known.corrected[ladder]
        if ladder_id := self._known.id_of(ladder):
            return ladder_id
        import_ids = [self._import_of(each) for each in files if each in self._ladder_files]
        ladder_id = store_ladder(
            self._db,
            replace(ladder, acquired_at=ladder.acquired_at or self._day),
            import_id=import_ids[0] if import_ids else run_import,
            source_id=self._known.source_id,
            method_id=self._known.method_id,
        )
        self._known.add(ladder, ladder_id)
        return ladder_id

    def seal(self) -> None:
        for import_id in self._unsealed.values():
            imports.seal(self._db, import_id)
        self._unsealed.clear()

    def _import_of(self, reading: Reading) -> int:
        if reading not in self._unsealed:
            self._unsealed[reading] = begin_import(self._db, reading, "ladder", {})
        return self._unsealed[reading]
