"""`correct`: a ladder's marker, a name, or a phase. What was imported stays; the correction lies over it."""

from collections.abc import Sequence

import pandas as pd

from rilib.compounds.refresh import store_labels
from rilib.curation.decisions.decide import decided
from rilib.curation.decisions.selection import in_words, require, selected
from rilib.model.errors import InputError, NotFoundError
from rilib.model.options import Selection
from rilib.model.report import Report, Row
from rilib.retention.ladder import Ladder, Marker, matching
from rilib.retention.scales import carbons_of, index_of
from rilib.retention.series import read_name
from rilib.store import named
from rilib.store.db import Db
from rilib.store.ladders import load_ladders
from rilib.store.phases import resolve_phase, store_phase


def correct_name(db: Db, which: Selection, name: str, reason: str, **identifiers: str | None) -> Report:
    """The values get a new identity; none of the old one's identifiers carries over."""
    rows, conditions = selected(db, which)
    if not name.strip():
        raise InputError("Give the right name with --to.")
    if len(names := sorted({row["name"] for row in rows})) > 1:
        raise InputError(
            f"These values are of {len(names)} analytes ({', '.join(names[:3])}...). "
            "Narrow them down with --compound or their numbers."
        )
    typed = pd.DataFrame(rows)[["source_id", "file", "line", "ri"]].assign(
        name=name.strip(), **{key: value for key, value in identifiers.items() if value}
    )
    labels, findings = store_labels(db, typed.astype({"ri": float}))
    details = {"measurements": [row["measurement_id"] for row in rows], "labels": labels.tolist()}
    said = f"Renamed {in_words(rows, conditions)} to {name.strip()}"
    return Report(decided(db, "correct", ("measurement", None), details, said, reason).summary, findings=findings)


def correct_phase(db: Db, which: Selection, phase: str, reason: str) -> Report:
    rows, conditions = selected(db, which)
    right = resolve_phase(db, phase)
    if not (rows := [row for row in rows if row["phase"] != right.name]):
        raise InputError(f"These values are on {right.name} already.")
    details = {"measurements": [row["measurement_id"] for row in rows], "phase_id": store_phase(db, right, phase)}
    was = ", ".join(sorted({row["phase"] for row in rows}))
    return decided(
        db,
        "correct",
        ("measurement", None),
        details,
        f"Moved {in_words(rows, conditions)} from {was} to {right.name}",
        reason,
    )


def correct_marker(
    db: Db,
    marker: str,
    reason: str,
    *,
    ladders: Sequence[int] = (),
    source: str | None = None,
    method: str | None = None,
    drop: bool = False,
    rt_min: float | None = None,
    to: str | None = None,
    and_later: bool = False,
) -> Report:
    """Drop a marker, move it in time or renumber it, in each chosen ladder that has it."""
    if drop + (rt_min is not None) + bool(to) != 1 or (and_later and not to):
        raise InputError("Say what is right: --drop, --rt MINUTES, or --to MARKER (with --and-later to renumber on).")
    changes, changed = [], []
    for ladder_id, ladder in _chosen(db, ladders, source, method).items():
        found = [ladder.find(marker)] if ladder_id in ladders else matching(marker, ladder.markers, ladder.scale)
        if not found:
            continue
        ids = {
            row["ri"]: row["id"]
            for row in db.rows("SELECT id, ri FROM marker WHERE ladder_id = :id AND NOT dropped", id=ladder_id)
        }
        if to:
            changes += [
                {"id": ids[old], "ri": new} for old, new in _renumbered(ladder, found[0], to, and_later).items()
            ]
        else:
            changes.append({"id": ids[found[0].index]} | ({"dropped": True} if drop else {"rt_min": rt_min}))
        changed.append(ladder_id)
    if not changed:
        raise NotFoundError(f"None of these ladders has a marker {marker}. `rilib list ladders` shows them.")
    if rt_min is not None and len(changed) > 1:
        raise InputError(f"A time belongs to one ladder, and {len(changed)} have {marker}. Choose one with --ladder.")
    what = (
        f"Dropped {marker}"
        if drop
        else f"Renumbered {marker} to {to}{' and later markers likewise' * and_later}"
        if to
        else f"Moved {marker} to {rt_min:g} min"
    )
    where = f"ladder {changed[0]}" if len(changed) == 1 else f"{len(changed)} ladders ({', '.join(map(str, changed))})"
    target = ("ladder", changed[0] if len(changed) == 1 else None)
    return decided(db, "correct", target, {"ladders": changed, "markers": changes}, f"{what} in {where}", reason)


def _chosen(db: Db, ids: Sequence[int], source: str | None, method: str | None) -> dict[int, Ladder]:
    if not (ids or source or method):
        raise InputError("Say in which ladders: --ladder NUMBER (see `rilib list ladders`), --source or --method.")
    rows: list[Row] = [require(db, "ladder", each) for each in ids] or db.rows("SELECT * FROM ladder")
    if source:
        source_id = named.find(db, "source", source)["id"]
        rows = [row for row in rows if row["source_id"] == source_id]
    if method:
        method_id = named.find(db, "method", method)["id"]
        rows = [row for row in rows if row["method_id"] == method_id]
    return load_ladders(db, [row["id"] for row in rows])


def _renumbered(ladder: Ladder, first: Marker, to: str, and_later: bool) -> dict[float, float]:
    """Old and new index of each marker that changes."""
    was, now = carbons_of(ladder.scale, first.index), int(to) if to.isdecimal() else read_name(to).number
    markers = [each for each in ladder.markers if each == first or (and_later and each.index > first.index)]
    changes = {}
    for each in markers:
        carbons = carbons_of(ladder.scale, each.index)
        index = index_of(ladder.scale, carbons + now - was) if carbons and now and was and now < 200 else None
        if not index or index == each.index:
            raise InputError(
                f"{ladder.label(each)} cannot be renumbered by --to {to}. Give another carbon number, such as C13."
            )
        changes[each.index] = index
    return changes
