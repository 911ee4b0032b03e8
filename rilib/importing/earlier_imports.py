"""Has this been seen before? One place answers that for files, rows and ladders."""

import pandas as pd

from rilib.importing.screening import IncomingFile
from rilib.model.message import command
from rilib.retention.ladder import Ladder
from rilib.store import imports, ladders
from rilib.store.db import Db

# A table repeats an import if it has at least so many, and this share, of that import's values.
_FEWEST_REPEATS, _REPEATED_SHARE = 5, 0.9
_LOOK_FOR_REPEATS_UP_TO = 50_000  # rows


class KnownLadders:
    """The ladders that a source's runs on one method rest on."""

    def __init__(self, db: Db, source_id: int, method_id: int) -> None:
        self.source_id, self.method_id = source_id, method_id
        ids = ladders.ladders_in_use(db, source_id, method_id)
        self.corrected = {ladder: ladder_id for ladder_id, ladder in ladders.load_ladders(db, ids).items()}
        imported = ladders.load_ladders(db, ids, as_imported=True)
        self._as_imported = {(ladder.scale, ladder.markers): ladder_id for ladder_id, ladder in imported.items()}

    def id_of(self, ladder: Ladder) -> int | None:
        """Of a ladder as its file gives it."""
        return self._as_imported.get((ladder.scale, ladder.markers))

    def add(self, ladder: Ladder, ladder_id: int) -> None:
        self._as_imported[ladder.scale, ladder.markers] = ladder_id


def pass_over_stored(db: Db, incoming: IncomingFile, observed: str) -> None:
    """Leave the rows that this same file has not given before, for this source and phase."""
    earlier = imports.of_same_file(db, incoming.reading.sha256, incoming.reading.sheet)
    if not earlier or incoming.rows.empty:
        return
    key = ["line", "source_id", "phase_id", observed]
    stored = imports.values_as_imported(db, [each.id for each in earlier])
    again = pd.MultiIndex.from_frame(incoming.rows[key]).isin(pd.MultiIndex.from_frame(stored[key]))
    first = earlier[0]
    before = f"This file was imported before (import {first.id}, {first.file_name}, {first.imported_at[:10]})"
    if again.all():
        message = f"{before}, so nothing was added. To import it differently, first " + _undo(first.id)
        incoming.note("warning", "already_imported", message)
    elif incoming.rows["line"][~again].isin(stored["line"]).any():
        message = f"{before}, with another source, phase or reading. Both count now; if that one was a mistake, "
        incoming.note("warning", "imported_differently", message + _undo(first.id))
    incoming.pass_over(pd.Series(again, index=incoming.rows.index), "already_imported")


def note_repeated_values(db: Db, incoming: IncomingFile, measurements: pd.DataFrame) -> None:
    """A spreadsheet that was saved again, or has grown, is another file with the same values."""
    if not _FEWEST_REPEATS <= len(measurements) <= _LOOK_FOR_REPEATS_UP_TO:
        return
    key = ["analyte_id", "source_id", "ri"]
    stored = imports.values_of_analytes(db, measurements["analyte_id"].unique().tolist())
    repeats = stored.drop_duplicates().merge(measurements[key].drop_duplicates())["import_id"].value_counts()
    if repeats.empty or repeats.iloc[0] < _FEWEST_REPEATS:
        return
    import_id, count = int(repeats.index[0]), repeats.iloc[0]
    if count >= _REPEATED_SHARE * len(imports.values_as_imported(db, [import_id])[key].drop_duplicates()):
        message = (
            f"{count:,} of its values are exactly those of import {import_id}, from the same source. "
            "If this is the same table saved again, they now count twice: "
        )
        incoming.note("warning", "repeated_values", message + _undo(import_id))


def _undo(import_id: int) -> str:
    return command(f"undo --import {import_id} --reason ...") + "."
