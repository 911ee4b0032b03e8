"""Which values an export takes."""

from collections.abc import Iterator, Sequence
from itertools import islice

from rilib.formats.writers.entry import Entry
from rilib.model.conditions import Conditions, ConditionsFilter
from rilib.model.errors import InputError
from rilib.model.message import Message, command, joined, parameter
from rilib.model.options import Regime, require_choice, scale_name
from rilib.model.report import Row
from rilib.model.requests import ExportRequest
from rilib.store import candidates, exports
from rilib.store.db import Db
from rilib.store.exports import Choice
from rilib.store.phases import resolve_phase
from rilib.store.spectra import any_stored, best_spectra

_PARAMETERS = {"phase_family": "phase", "scale": "scale", "regime": "regime"}  # that choose each of the conditions
_ANALYTES_AT_ONCE = 2_000  # whose spectra are held in memory


def choose(db: Db, request: ExportRequest, *, may_mix: bool) -> Choice:
    """The request's phase is a trade name or a family, and stands for its whole family.

    Unless values `may_mix`, the choice has all its conditions filled in, and is refused if there could be several.
    """
    require_choice(parameter("regime"), request.regime, Regime)
    held = sorted(
        candidates.held_conditions(db) if request.level == "consensus" else exports.conditions_with_values(db)
    )
    family = request.phase or None
    if family and family not in {each.phase_family for each in held}:
        family = resolve_phase(db, family).family
    wanted = ConditionsFilter(family, scale_name(request.scale), request.regime)
    found = [each for each in held if wanted.takes(each)]
    if not found:
        raise InputError(_nothing_on(wanted, held), code="empty")
    if not may_mix:
        if len(found) > 1:
            raise InputError(_choose_among(found), code="choose_phase")
        wanted = ConditionsFilter(*found[0])
    return Choice(wanted, request.min_sources, request.with_spectrum)


def stated_conditions(choice: Choice) -> Row:
    """For a report's summary."""
    return {name: value for name, value in choice.conditions._asdict().items() if value}


def entries(db: Db, choice: Choice, *, spectra: bool = True) -> Iterator[Entry]:
    """The consensus in the order of elution."""
    spectra = spectra and any_stored(db)
    rows = iter(exports.consensus(db, choice, [name for name in Entry._fields if name != "spectrum"]).rows)
    while some := [Entry(*row) for row in islice(rows, _ANALYTES_AT_ONCE)]:
        best = best_spectra(db, [entry.analyte_id for entry in some]) if spectra else {}
        for entry in some:
            yield entry._replace(spectrum=best[entry.analyte_id].peaks) if entry.analyte_id in best else entry


def _nothing_on(wanted: ConditionsFilter, held: Sequence[Conditions]) -> str:
    refusal = f"The library has nothing to export on {', '.join(filter(None, wanted)) or 'any phase'}."
    if held:
        return f"{refusal} It has: {'; '.join(', '.join(each) for each in held)}."
    return f"{refusal} Import values, and run " + command("curate") + "."


def _choose_among(found: Sequence[Conditions]) -> Message:
    open_choices = []
    for field, name in _PARAMETERS.items():
        values = dict.fromkeys(getattr(each, field) for each in found)
        if len(values) > 1:
            open_choices.append(parameter(name) + f" ({', '.join(values)})")
    return (
        "This format has one RI per analyte, so unlike values must not mix. Choose "
        + joined(" and ", open_choices)
        + "."
    )
