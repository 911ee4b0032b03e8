"""The ladders that an import of runs finds in the library, and those that it adds."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from rilib.formats.reading import Reading
from rilib.importing import writing
from rilib.retention.ladder import Ladder
from rilib.store.db import Db
from rilib.store.ladders import load_ladders, store_ladder


@dataclass
class LadderStock:
    """A source's ladders on one method. One that is there already is not stored again, and keeps its corrections."""

    db: Db
    source_id: int
    method_id: int
    day: str | None
    ladder_files: Sequence[Reading]
    imports: dict[Reading, int] = field(default_factory=dict)  # still open

    def __post_init__(self) -> None:
        runs = self.db.rows(
            "SELECT DISTINCT r.ladder_id, r.ladder_after_id FROM run r JOIN import i ON i.id = r.import_id "
            "WHERE r.source_id = :source AND r.method_id = :method AND NOT i.withdrawn",
            source=self.source_id,
            method=self.method_id,
        )
        ids = {ladder_id for run in runs for ladder_id in run.values() if ladder_id}
        self.corrected = {ladder: key for key, ladder in load_ladders(self.db, ids).items()}
        imported = load_ladders(self.db, ids, as_imported=True)
        self.known = {(ladder.scale, ladder.markers): key for key, ladder in imported.items()}

    def id_of(self, ladder: Ladder, files: Sequence[Reading], run_import: int) -> int:
        """`files` are those that it came from. It is stored with the import of the first."""
        if not files:
            return self.corrected[ladder]
        if (ladder.scale, ladder.markers) not in self.known:
            import_ids = [self._import_of(each) for each in files if each in self.ladder_files]
            self.known[ladder.scale, ladder.markers] = store_ladder(
                self.db,
                replace(ladder, acquired_at=ladder.acquired_at or self.day),
                import_id=next(iter(import_ids), run_import),
                source_id=self.source_id,
                method_id=self.method_id,
            )
        return self.known[ladder.scale, ladder.markers]

    def finish(self) -> None:
        for import_id in self.imports.values():
            writing.finish_import(self.db, import_id)
        self.imports.clear()

    def _import_of(self, reading: Reading) -> int:
        if reading not in self.imports:
            assert reading.path is not None
            self.imports[reading] = writing.begin_import(self.db, reading.path, reading, "ladder", {})
        return self.imports[reading]
