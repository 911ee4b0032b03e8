"""Which values an export takes."""

from collections.abc import Iterator, Sequence
from itertools import islice
from operator import itemgetter

from rilib.formats.writers.entry import Entry
from rilib.model.conditions import Conditions, ConditionsFilter
from rilib.model.errors import InputError
from rilib.model.message import Message, command, joined, parameter
from rilib.model.options import Regime, given, require_choice, scale_name
from rilib.model.records import Method
from rilib.model.report import Row
from rilib.model.requests import ExportRequest
from rilib.publishing.export import properties
from rilib.store import candidates, exports, methods, named
from rilib.store.comparison import comparison_for, family_of
from rilib.store.db import Db
from rilib.store.exports import Choice
from rilib.store.phases import resolve_phase
from rilib.store.spectra import any_stored, best_spectra

# Those that choose each of the conditions.
_PARAMETERS = {"phase_family": "phase", "scale": "scale", "regime": "regime", "temperature_c": "temperature"}
_ANALYTES_AT_ONCE = 2_000  # whose spectra are held in memory


def choose(db: Db, request: ExportRequest, *, may_mix: bool, labels_temperatures: bool = False) -> Choice:
    """The request's phase is a trade name or a family, and stands for its whole family.

    Unless values `may_mix`, the choice has all its conditions filled in, and is refused if there could be several.
    A format that `labels_temperatures` may hold several of those.
    """
    require_choice(parameter("regime"), request.regime, Regime)
    consensus = request.level == "consensus"
    held = candidates.held_conditions(db) if consensus else exports.conditions_with_values(db)
    held.sort(key=Conditions.sort_key)
    wanted = _wanted(db, request, held)
    found = [each for each in held if wanted.takes(each)]
    if not found:
        raise InputError(_nothing_on(wanted, held), code="empty")
    if not request.method and request.temperature is None:
        if not may_mix:
            _require_one([each._replace(temperature_c=None) for each in found] if labels_temperatures else found)
            wanted = ConditionsFilter(*found[0]) if len(found) == 1 else ConditionsFilter(*found[0][:3])
        return Choice(wanted, request.min_sources, request.with_spectrum)

    _require_one([each._replace(temperature_c=None) for each in found])
    source = None if request.method else methods.NO_LAB
    comparison, notes = comparison_for(
        db,
        request.phase or found[0].phase_family,
        found[0].scale,
        request.regime,
        source,
        request.method,
        request.temperature,
    )
    return Choice(
        ConditionsFilter(*comparison.conditions), request.min_sources, request.with_spectrum, comparison, notes
    )


def stated_conditions(choice: Choice) -> Row:
    """For a report's summary."""
    return given(**choice.conditions._asdict(), **(choice.comparison.whose() if choice.comparison else {}))


def consensus_rows(db: Db, choice: Choice, columns: Sequence[str]) -> Iterator[Row]:
    """Those columns of the flat table, in the order of elution; or as the comparison has them."""
    if not choice.comparison:
        yield from (dict(zip(columns, row, strict=True)) for row in exports.consensus(db, choice, columns).rows)
        return
    at_any_temperature = choice._replace(conditions=choice.conditions._replace(temperature_c=None), comparison=None)
    described = {row["analyte_id"]: row for row in consensus_rows(db, at_any_temperature, columns)}
    for each in sorted(candidates.among(db, choice.comparison), key=lambda each: (each.ri, each.name)):
        if each.analyte_id in described and each.n_sources >= choice.min_sources:
            yield described[each.analyte_id] | each._asdict()


def entries(db: Db, choice: Choice, *, spectra: bool = True) -> Iterator[Entry]:
    """The consensus in the order of elution."""
    spectra = spectra and any_stored(db)
    columns = [name for name in Entry._fields if name not in ("spectrum", "stated", "own")]
    stated = properties.by_analyte(db)
    rows = map(itemgetter(*columns), consensus_rows(db, choice, columns))
    while some := [
        Entry(*row)._replace(stated=stated[row[0]]) if row[0] in stated else Entry(*row)
        for row in islice(rows, _ANALYTES_AT_ONCE)
    ]:
        best = best_spectra(db, [entry.analyte_id for entry in some]) if spectra else {}
        for entry in some:
            yield entry._replace(spectrum=best[entry.analyte_id].peaks) if entry.analyte_id in best else entry


def _wanted(db: Db, request: ExportRequest, held: Sequence[Conditions]) -> ConditionsFilter:
    """At any temperature. A method gives its phase and regime, and its scale if it has only one."""
    family, scale, regime = request.phase or None, scale_name(request.scale), request.regime
    if family and family not in {each.phase_family for each in held}:
        family = resolve_phase(db, family).family
    if request.method:
        method = named.find(db, Method, request.method)
        scales = methods.scales_of(db, method.id)
        own_scale = scales[0] if len(scales) == 1 else None
        return ConditionsFilter(family_of(db, method.name), scale or own_scale, method.regime)
    return ConditionsFilter(family, scale, regime if request.temperature is None else "isothermal")


def _nothing_on(wanted: ConditionsFilter, held: Sequence[Conditions]) -> str:
    refusal = f"The library has nothing to export on {', '.join(filter(None, wanted[:3])) or 'any phase'}."
    if held:
        return f"{refusal} It has: {'; '.join(f'{each.phase_family}, {each.scale}, {each.oven}' for each in held)}."
    return f"{refusal} Import values, and run " + command("curate") + "."


def _require_one(found: Sequence[Conditions]) -> None:
    if len(set(found)) > 1:
        raise InputError(_choose_among(found), code="choose_phase")


def _choose_among(found: Sequence[Conditions]) -> Message:
    open_choices = []
    for field, name in _PARAMETERS.items():
        values = dict.fromkeys(getattr(each, field) for each in found)
        if len(values) > 1:
            open_choices.append(parameter(name) + f" ({', '.join(str(each) for each in values if each is not None)})")
    return (
        "This export has one RI per analyte, so unlike values must not mix. Choose "
        + joined(" and ", open_choices)
        + "."
    )
