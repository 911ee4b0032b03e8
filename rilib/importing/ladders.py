"""Storing the ladders of an import's runs."""

from collections.abc import Sequence
from dataclasses import replace

from rilib.formats.reading import Reading
from rilib.importing.earlier_imports import CorrectedLadder, KnownLadders, corrected_before
from rilib.importing.writing import begin_import
from rilib.model.decisions import Decision, MarkerCorrection
from rilib.model.errors import Finding
from rilib.model.message import advice, command
from rilib.retention.ladder import Ladder
from rilib.store import decisions, imports
from rilib.store.db import Db
from rilib.store.ladders import store_ladder, twin_markers


class LadderWriter:
    """A ladder that is in use under this method is not stored again. Any that comes back gets its corrections."""

    def __init__(self, db: Db, known: KnownLadders, ladder_files: Sequence[Reading], day: str | None) -> None:
        self._db, self._known, self._ladder_files, self._day = db, known, ladder_files, day
        self._unsealed: dict[Reading, int] = {}  # the imports of ladder files
        self._seen: set[int] = set()
        self.findings: list[Finding] = []

    def id_of(self, ladder: Ladder, files: Sequence[Reading], run_import: int) -> int:
        """`files` are those that it came from. It belongs to the import of the first, or else to that of its run."""
        known = self._known.id_of(ladder) if files else self._known.corrected[ladder]
        ladder_id = known or self._store(ladder, files, run_import)
        if files and ladder_id not in self._seen:
            self._seen.add(ladder_id)
            self._correct(ladder, ladder_id, is_new=not known)
        return ladder_id

    def _store(self, ladder: Ladder, files: Sequence[Reading], run_import: int) -> int:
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

    def _correct(self, ladder: Ladder, ladder_id: int, *, is_new: bool) -> None:
        own = [each for each in decisions.of_kind(self._db, MarkerCorrection) if ladder_id in each.change.ladders]
        earlier = None if own else corrected_before(self._db, ladder)
        if earlier and not (is_new and earlier.is_identical):
            self.findings.append(not_applied(ladder, earlier))
        elif earlier:
            twin = twin_markers(self._db, earlier.id, ladder_id)
            for each in earlier.corrections:
                changes = [replace(change, id=twin[change.id]) for change in each.change.markers if change.id in twin]
                description = f"{each.description.rpartition(' in ')[0]} in ladder {ladder_id}"
                decisions.record(
                    self._db, MarkerCorrection([ladder_id], changes), description, each.reason, carried_from=each.id
                )
            self.findings.append(_applied(ladder, earlier.corrections))
        elif own:
            self.findings.append(_applied(ladder, own))

    def seal(self) -> None:
        for import_id in self._unsealed.values():
            imports.seal(self._db, import_id)
        self._unsealed.clear()

    def _import_of(self, reading: Reading) -> int:
        if reading not in self._unsealed:
            self._unsealed[reading] = begin_import(self._db, reading, "ladder", {})
        return self._unsealed[reading]


def _applied(ladder: Ladder, corrections: Sequence[Decision[MarkerCorrection]]) -> Finding:
    message = "This ladder is in the library already, and has been corrected: the corrections apply to these runs too"
    return Finding("warning", "corrected_ladder", f"{message} ({_in_words(corrections)}).", ladder.name or None)


def not_applied(ladder: Ladder, earlier: CorrectedLadder) -> Finding:
    """For a ladder that is used as its file gives it, though the library knows better."""
    same = "This is" if earlier.is_identical else "Most of its markers' times are those of"
    message = (
        f"{same} ladder {earlier.id} of the library, which has been corrected ({_in_words(earlier.corrections)}). "
    )
    export = command(f"export --ladder {earlier.id} --format amdis -o ladder.cal")
    message += "The correction does not apply here." + advice(" ", export, " writes the corrected ladder.")
    return Finding("warning", "uncorrected_ladder", message, ladder.name or None)


def _in_words(corrections: Sequence[Decision[MarkerCorrection]]) -> str:
    return "; ".join(f'decision {each.id}, {each.description}: "{each.reason}"' for each in corrections)
