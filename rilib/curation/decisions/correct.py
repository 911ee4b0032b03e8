"""`correct name`, `phase`, `method` and `marker`. What was imported stays, and the correction is laid over it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from rilib.compounds.refresh import store_labels
from rilib.compounds.statements import cas_statement, structure_statement
from rilib.curation.decisions.decide import decided
from rilib.curation.decisions.selection import in_words, selected
from rilib.formats.arrays import Arrays
from rilib.importing.methods import describe_method
from rilib.model.decisions import MarkerChange, MarkerCorrection, MethodCorrection, NameCorrection, PhaseCorrection
from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.record_types import Measurement, Method, Source
from rilib.model.report import Report
from rilib.model.requests import CorrectMarkerRequest, CorrectMethodRequest, CorrectNameRequest, CorrectPhaseRequest
from rilib.model.wording import first_few
from rilib.retention.ladder import Ladder, Marker, matching
from rilib.retention.scales import carbons_of, index_of
from rilib.retention.series import read_name
from rilib.store import ladders, records
from rilib.store.comparison import family_of
from rilib.store.db import Db
from rilib.store.methods import resolve_phase, store_phase

_MOST_CARBONS = 199


def correct_name(db: Db, request: CorrectNameRequest) -> Report:
    """Give the chosen values another name. None of their old identifiers carries over."""
    values, conditions = selected(db, request.which)
    if not (name := request.to.strip()):
        raise InputError("Give the right name with " + parameter("to") + ".")
    if len(names := sorted({each.name for each in values})) > 1:
        narrow = advice(" Narrow them down with ", parameter("compound"), " or their numbers.")
        raise InputError(f"These values are of {len(names)} analytes ({first_few(names)})." + narrow)
    if request.cas:
        cas_statement(request.cas)  # refuses a wrong one, as does the next
    if request.smiles:
        structure_statement(request.smiles, None)
    places = pd.DataFrame(values)[["source_id", "file", "line", "ri"]].astype({"ri": float})
    renamed = places.assign(name=name, cas=request.cas or None, smiles=request.smiles or None)
    labels, findings = store_labels(db, Arrays.of(renamed))
    correction = NameCorrection([each.measurement_id for each in values], labels.tolist())
    report = decided(db, correction, f"Renamed {in_words(values, conditions)} to {name}", request.reason)
    return Report(report.summary, findings=[replace(each, file=None, line=None) for each in findings])


def correct_phase(db: Db, request: CorrectPhaseRequest) -> Report:
    """Move the chosen values to another phase."""
    values, conditions = selected(db, request.which)
    right = resolve_phase(db, request.to)
    if not (values := [each for each in values if each.phase != right.name]):
        raise InputError(f"These values are on {right.name} already.")
    correction = PhaseCorrection([each.measurement_id for each in values], store_phase(db, right, request.to))
    was = ", ".join(sorted({each.phase for each in values}))
    return decided(db, correction, f"Moved {in_words(values, conditions)} from {was} to {right.name}", request.reason)


def correct_method(db: Db, request: CorrectMethodRequest) -> Report:
    """Move the chosen values, with their runs and ladders, to another method, as after a change of column."""
    values, conditions = selected(db, request.which)
    if not request.to.strip():
        raise InputError("Name the method with " + parameter("to") + ".", code="no_method")
    if len(ovens := sorted({f"{each.phase_family}, {each.regime}" for each in values})) > 1:
        narrow = advice(" Narrow them down with ", parameter("method"), " or ", parameter("phase"), ".")
        raise InputError(f"One method cannot hold values on {' and on '.join(ovens)}." + narrow, code="method_differs")
    method, findings = records.by_name(db, Method).get(records.name_key(request.to)), []
    if method is None:
        method = _new_method(db, request.to, values)
        describe = advice(
            " Describe it with ", command("method"), ", and import its next runs with ", parameter("method"), "."
        )
        findings.append(Finding("info", "new_method", f'The method "{method.name}" is new.' + describe))
    elif (own := f"{family_of(db, method.name)}, {method.regime}") != ovens[0]:
        message = f'The method "{method.name}" is on {own}, and these values are on {ovens[0]}. Name another method.'
        raise InputError(message, code="method_differs")
    if not (values := [each for each in values if each.method_id != method.id]):
        raise InputError(f'These values have the method "{method.name}" already.')
    correction = MethodCorrection([each.measurement_id for each in values], method.id)
    report = decided(
        db, correction, f"Moved {in_words(values, conditions)} to the method {method.name}", request.reason
    )
    return Report(report.summary | {"method": method.name}, findings=findings)


def _new_method(db: Db, name: str, values: Sequence[Measurement]) -> Method:
    """Make a method with the values' phase, regime and temperature. Any other detail may be what has changed."""
    old = records.by_id(db, Method, {each.method_id for each in values if each.method_id})
    temperatures = {old[each.method_id].isothermal_c if each.method_id else None for each in values}
    if len(temperatures) > 1:
        narrow = advice(" Narrow them down with ", parameter("method"), ".")
        raise InputError(
            "These values are of several temperatures, and a method has one." + narrow, code="method_differs"
        )
    return describe_method(db, name, values[0].phase, values[0].regime, isothermal_c=temperatures.pop())


def correct_marker(db: Db, request: CorrectMarkerRequest) -> Report:
    """Drop a marker, move it in time or renumber it, in each of the chosen ladders that has it."""
    ways = [request.drop, request.rt_min is not None, bool(request.to)]
    if sum(ways) != 1 or (request.and_later and not request.to):
        choices = parameter("drop") + ", " + parameter("rt", "MINUTES") + ", or " + parameter("to", "MARKER")
        raise InputError("Say what is right: " + choices + " (with " + parameter("and_later") + " to renumber on).")
    if request.rt_min is not None and not 0 < request.rt_min < math.inf:
        raise InputError(parameter("rt") + f" must be a time above zero, in minutes; not {request.rt_min:g}.")
    changes: dict[int, list[MarkerChange]] = {}
    for ladder_id, ladder in _chosen_ladders(db, request).items():
        by_number = ladder_id in request.ladders  # then a missing marker is a mistake
        found = [ladder.find(request.marker)] if by_number else matching(request.marker, ladder.markers, ladder.scale)
        if found:
            changes[ladder_id] = _marker_changes(ladder, found[0], ladders.marker_ids(db, ladder_id), request)
    if not changes:
        see = advice(" ", command("list ladders"), " shows them.")
        raise NotFoundError(f"None of these ladders has a marker {request.marker}." + see)
    if request.rt_min is not None and len(changes) > 1:
        choose = advice(" Choose one with ", parameter("ladder"), ".")
        raise InputError(f"A time belongs to one ladder, and {len(changes)} have {request.marker}." + choose)
    correction = MarkerCorrection(list(changes), [change for each in changes.values() for change in each])
    numbers = ", ".join(map(str, changes))
    where = f"ladder {numbers}" if len(changes) == 1 else f"{len(changes)} ladders ({numbers})"
    return decided(db, correction, f"{_marker_correction_in_words(request)} in {where}", request.reason)


def _chosen_ladders(db: Db, request: CorrectMarkerRequest) -> dict[int, Ladder]:
    if not (request.ladders or request.source or request.method):
        by_number = parameter("ladder", "NUMBER") + advice(" (see ", command("list ladders"), ")")
        others = parameter("source") + " or " + parameter("method")
        raise InputError("Say in which ladders: " + by_number + ", " + others + ".")
    for each in request.ladders:
        records.require(db, "ladder", each)
    source_id = records.find_by_name(db, Source, request.source).id if request.source else None
    method_id = records.find_by_name(db, Method, request.method).id if request.method else None
    ids = ladders.ladder_ids(db, source_id, method_id)
    return ladders.load_ladders(db, [each for each in ids if each in request.ladders or not request.ladders])


def _marker_changes(
    ladder: Ladder, marker: Marker, ids: dict[float, int], request: CorrectMarkerRequest
) -> list[MarkerChange]:
    """List the changes to one ladder. `ids` gives its markers' ids by their index."""
    if request.to:
        renumbered = _renumbered(ladder, marker, request.to, request.and_later)
        return [MarkerChange(ids[old], ri=new) for old, new in renumbered.items()]
    if request.drop:
        return [MarkerChange(ids[marker.index], dropped=True)]
    return [MarkerChange(ids[marker.index], rt_min=request.rt_min)]


def _renumbered(ladder: Ladder, first: Marker, to: str, and_later: bool) -> dict[float, float]:
    """Map the old index of each marker that is renumbered to its new one."""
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


def _marker_correction_in_words(request: CorrectMarkerRequest) -> str:
    if request.drop:
        return f"Dropped {request.marker}"
    if request.to:
        later = " and later markers likewise" if request.and_later else ""
        return f"Renumbered {request.marker} to {request.to}{later}"
    return f"Moved {request.marker} to {request.rt_min:g} min"
