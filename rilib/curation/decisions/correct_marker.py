"""`correct marker`: drop a marker, move it in time or renumber it, in each chosen ladder that has it."""

import math

from rilib.curation.decisions.decide import decided
from rilib.model.decisions import MarkerChange, MarkerCorrection
from rilib.model.errors import InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.records import Method, Source
from rilib.model.report import Report
from rilib.model.requests import CorrectMarkerRequest
from rilib.retention.ladder import Ladder, Marker, matching
from rilib.retention.scales import carbons_of, index_of
from rilib.retention.series import read_name
from rilib.store import ladders, named, records
from rilib.store.db import Db

_MOST_CARBONS = 199


def correct_marker(db: Db, request: CorrectMarkerRequest) -> Report:
    ways = [request.drop, request.rt_min is not None, bool(request.to)]
    if sum(ways) != 1 or (request.and_later and not request.to):
        choices = parameter("drop") + ", " + parameter("rt", "MINUTES") + ", or " + parameter("to", "MARKER")
        raise InputError("Say what is right: " + choices + " (with " + parameter("and_later") + " to renumber on).")
    if request.rt_min is not None and not 0 < request.rt_min < math.inf:
        raise InputError(parameter("rt") + f" must be a time above zero, in minutes; not {request.rt_min:g}.")
    changes: dict[int, list[MarkerChange]] = {}
    for ladder_id, ladder in _chosen(db, request).items():
        by_number = ladder_id in request.ladders  # then a missing marker is a mistake
        found = [ladder.find(request.marker)] if by_number else matching(request.marker, ladder.markers, ladder.scale)
        if found:
            changes[ladder_id] = _changes(ladder, found[0], ladders.marker_ids(db, ladder_id), request)
    if not changes:
        see = advice(" ", command("list ladders"), " shows them.")
        raise NotFoundError(f"None of these ladders has a marker {request.marker}." + see)
    if request.rt_min is not None and len(changes) > 1:
        choose = advice(" Choose one with ", parameter("ladder"), ".")
        raise InputError(f"A time belongs to one ladder, and {len(changes)} have {request.marker}." + choose)
    correction = MarkerCorrection(list(changes), [change for each in changes.values() for change in each])
    numbers = ", ".join(map(str, changes))
    where = f"ladder {numbers}" if len(changes) == 1 else f"{len(changes)} ladders ({numbers})"
    return decided(db, correction, f"{_in_words(request)} in {where}", request.reason)


def _chosen(db: Db, request: CorrectMarkerRequest) -> dict[int, Ladder]:
    if not (request.ladders or request.source or request.method):
        by_number = parameter("ladder", "NUMBER") + advice(" (see ", command("list ladders"), ")")
        others = parameter("source") + " or " + parameter("method")
        raise InputError("Say in which ladders: " + by_number + ", " + others + ".")
    for each in request.ladders:
        records.require(db, "ladder", each)
    source_id = named.find(db, Source, request.source).id if request.source else None
    method_id = named.find(db, Method, request.method).id if request.method else None
    ids = ladders.ladder_ids(db, source_id, method_id)
    return ladders.load_ladders(db, [each for each in ids if each in request.ladders or not request.ladders])


def _changes(
    ladder: Ladder, marker: Marker, ids: dict[float, int], request: CorrectMarkerRequest
) -> list[MarkerChange]:
    """`ids` are those of the ladder's markers, by index."""
    if request.to:
        renumbered = _renumbered(ladder, marker, request.to, request.and_later)
        return [MarkerChange(ids[old], ri=new) for old, new in renumbered.items()]
    if request.drop:
        return [MarkerChange(ids[marker.index], dropped=True)]
    return [MarkerChange(ids[marker.index], rt_min=request.rt_min)]


def _renumbered(ladder: Ladder, first: Marker, to: str, and_later: bool) -> dict[float, float]:
    """Old and new index of each marker that changes."""
    was, now = carbons_of(ladder.scale, first.index), int(to) if to.isdecimal() else read_name(to).number
    markers = [each for each in ladder.markers if each == first or (and_later and each.index > first.index)]
    changes = {}
    for each in markers:
        carbons = carbons_of(ladder.scale, each.index)
        index = (
            index_of(ladder.scale, carbons + now - was) if carbons and now and was and now <= _MOST_CARBONS else None
        )
        if not index or index == each.index:
            cannot = f"{ladder.label(each)} cannot be renumbered by " + parameter("to", to)
            raise InputError(cannot + ". Give another carbon number, such as C13.")
        changes[each.index] = index
    return changes


def _in_words(request: CorrectMarkerRequest) -> str:
    if request.drop:
        return f"Dropped {request.marker}"
    if request.to:
        return (
            f"Renumbered {request.marker} to {request.to}{' and later markers likewise' if request.and_later else ''}"
        )
    return f"Moved {request.marker} to {request.rt_min:g} min"
