"""Recognising a ladder that a curator has corrected, when its uncorrected file is given again."""

from collections import defaultdict

import numpy as np

from rilib.model.decisions import Decision, MarkerCorrection
from rilib.model.doubts import doubt
from rilib.model.errors import Finding
from rilib.model.message import advice, command
from rilib.retention.ladder import Ladder
from rilib.store import decisions, ladders
from rilib.store.db import Db

_HARMLESS = 2  # index units: a correction that moves no RI by more is not worth a doubt


def marker_set(ladder: Ladder) -> frozenset[tuple[str, float, float]]:
    """A ladder's identity: its markers' indices and times, however its file is named, sorted or spelled."""
    return frozenset((ladder.scale, marker.index, marker.rt_min) for marker in ladder.markers)


class CorrectedLadders:
    """The library's corrected ladders by id: under any source or method, and even if their import was undone."""

    def __init__(self, db: Db) -> None:
        self.corrections: dict[int, list[Decision[MarkerCorrection]]] = defaultdict(list)  # oldest first
        for decision in decisions.of_kind(db, MarkerCorrection):
            for ladder_id in decision.change.ladders:
                self.corrections[ladder_id].append(decision)
        self._imported = ladders.load_ladders(db, self.corrections, as_imported=True)
        self.now = ladders.load_ladders(db, self.corrections)

    def twin(self, ladder: Ladder) -> int | None:
        """The corrected ladder that had exactly these markers when it was imported, if there is one."""
        twins = (each for each in self._similar(ladder) if marker_set(self._imported[each]) == marker_set(ladder))
        return next(twins, None)

    def doubts_if_uncorrected(self, ladder: Ladder) -> list[Finding]:
        """A doubt if this ladder still has a fault that was corrected in its twin, or in one much like it."""
        twin = self.twin(ladder)
        earlier = twin or next(iter(self._similar(ladder)), None)
        if not earlier:
            return []
        right, shared = self.now[earlier], np.isin(ladder.times, self._imported[earlier].times)
        moves = np.interp(ladder.times, right.times, right.indices) - ladder.indices
        if np.abs(moves[shared]).max() <= _HARMLESS:
            return []
        same = "This is" if twin else "Most of its markers' times are those of"
        export = advice(" ", command(f"export --ladder {earlier} --format amdis -o ladder.cal"), " writes that.")
        message = f"{same} ladder {earlier} of the library, which has been corrected ({self.in_words(earlier)}). "
        message += "Its file lacks the correction, so use the corrected ladder." + export
        return [doubt("uncorrected_ladder", message, as_read="The file is right; use it", file=ladder.name or None)]

    def in_words(self, ladder_id: int) -> str:
        """List a ladder's corrections for a message."""
        return "; ".join(
            f'decision {each.id}, {each.description}: "{each.reason}"' for each in self.corrections[ladder_id]
        )

    def _similar(self, ladder: Ladder) -> list[int]:
        """The ladders that share most of its times and had a wrong marker that it still has, last corrected first."""
        times = {marker.rt_min for marker in ladder.markers}
        similar = [
            ladder_id
            for ladder_id, earlier in self._imported.items()
            if len(times & {marker.rt_min for marker in earlier.markers}) > len(times) / 2
            and (marker_set(earlier) - marker_set(self.now[ladder_id])) & marker_set(ladder)
        ]
        return sorted(similar, key=lambda each: -self.corrections[each][-1].id)
