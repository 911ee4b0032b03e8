"""Chooses the values of an export: the answers that `search` would give, under the conditions asked for."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from operator import attrgetter
from typing import Any

from rilib import progress
from rilib.formats.writers.entry import Entry, entries_of
from rilib.identify.cautions import assumed_windows, cautions, disputed
from rilib.model.conditions import Conditions, ConditionsFilter
from rilib.model.errors import Finding, InputError, Severity
from rilib.model.message import advice, command, joined, parameter
from rilib.model.options import Regime, given, require_choice, scale_name
from rilib.model.record_types import Method
from rilib.model.report import Report, Row
from rilib.model.requests import ExportRequest
from rilib.model.wording import counted
from rilib.publishing.export.extra_fields import properties_by_analyte
from rilib.store import candidates, exports, measurements, methods, records
from rilib.store.candidates import Candidate
from rilib.store.comparison import Comparison, comparison_for, comparison_under, family_of
from rilib.store.db import Db
from rilib.store.exports import DESCRIPTION, STATISTICS, Choice, Table
from rilib.store.flags import held_back
from rilib.store.measurements import any_spectra, best_spectra
from rilib.store.methods import phase_of_family, resolve_phase

# The parameter that chooses each of the conditions.
_PARAMETERS = {"phase_family": "phase", "scale": "scale", "regime": "regime", "temperature_c": "temperature"}
_ANALYTES_AT_ONCE = 500
_COLUMNS = [  # of the consensus table
    *("analyte_id", "name", "ri", "tolerance", "n", "n_sources", "grade", "phase_family", "phase_class", "scale"),
    *("regime", "derivative", "peak_label", "cas", "formula", "exact_mass", "inchikey", "inchi", "smiles"),
    *(*STATISTICS, "compound_id", "temperature_c", "assumed", "flagged", "disputed", "ri_from", "basis"),
    *("compiled_n", "compiled_sd", "consensus_ri"),
]
_MEASURED = ("consensus", "source", "method")  # the `ri_from` of an answer that calls for no caution

Columns = dict[str, Sequence[Any]]


def choose(db: Db, request: ExportRequest, *, may_mix: bool, labels_temperatures: bool = False) -> Choice:
    """Work out the conditions and the answers that a request asks for. Its phase stands for the whole family.

    Unless the format `may_mix` unlike values, a request that fits several sets of conditions is refused. A format that
    `labels_temperatures` may hold several temperatures all the same.
    """
    require_choice(parameter("regime"), request.regime, Regime)
    consensus = request.level == "consensus"
    if request.source and not consensus:
        raise InputError(parameter("source") + " says whose RI a compound gets. The measurements are every source's.")
    held = candidates.held_conditions(db) if consensus else exports.conditions_with_values(db)
    held.sort(key=Conditions.sort_key)
    wanted = _wanted(db, request, held)
    found = [each for each in (_served_by_class(db, held, wanted) if consensus else held) if wanted.takes(each)]
    if not found:
        raise InputError(_nothing_on(wanted, held), code="empty")
    ovens = list(dict.fromkeys(each._replace(temperature_c=None) for each in found))
    if request.method or request.temperature is not None:
        _require_one(ovens)
        phase, scale = request.phase or found[0].phase_family, found[0].scale
        one, notes = comparison_for(
            db, phase, scale, request.regime, request.source, request.method, request.temperature
        )
        one = one._replace(as_measured=not request.method)
        wanted, comparisons = ConditionsFilter(*one.conditions), [one]
    else:
        one, notes, comparisons = None, [], [comparison_under(db, each, request.source) for each in ovens]
        if not wanted.phase_family:  # each class then has rows of its own
            comparisons = [each._replace(phase_class=None) for each in comparisons]
        if not may_mix:
            _require_one(ovens if labels_temperatures else found)
            wanted = ConditionsFilter(*(found[0] if len(set(found)) == 1 else ovens[0]))
    answers = [_answers(db, each, request.min_sources) for each in comparisons if consensus]
    return Choice(wanted, request.min_sources, request.with_spectrum, one, notes, comparisons, answers)


def _answers(db: Db, comparison: Comparison, min_sources: int) -> list[Candidate]:
    """List the answers by temperature, an unknown one last, and then in the order of elution."""
    found = [each for each in candidates.among(db, comparison) if each.n_sources >= min_sources]
    found.sort(key=attrgetter("ri", "name"))
    return sorted(found, key=lambda each: math.inf if each.temperature_c is None else each.temperature_c)


def stated_conditions(choice: Choice) -> Row:
    """Say under which conditions and for whom the values were chosen, for a report's summary."""
    lab = choice.comparisons[0].source
    whose = choice.comparison.whose() if choice.comparison else {"source": lab and lab.name}
    return given(**choice.conditions._asdict(), **whose)


def consensus_table(db: Db, choice: Choice) -> Table:
    """Tabulate the answers, in the order of elution.

    A disputed analyte has a row for each side. `consensus_ri` and the statistics are those of all sources' values.
    """
    return Table(_COLUMNS, chain.from_iterable(_table_in_pieces(db, choice)))


def _table_in_pieces(db: Db, choice: Choice) -> Iterator[Iterable[tuple[Any, ...]]]:
    for comparison, answers in zip(choice.comparisons, choice.answers, strict=True):
        stored, none = exports.statistics(db, comparison), (None,) * (1 + len(STATISTICS))
        for columns in _described(db, comparison, answers, choice.with_spectrum):
            keys = zip(columns["analyte_id"], columns["phase_family"], columns["temperature_c"], strict=True)
            sides = columns["disputed"]
            own = [none if is_side else stored.get(key, none) for key, is_side in zip(keys, sides, strict=True)]
            columns |= _by_column(("consensus_ri", *STATISTICS), own)
            yield zip(*(columns[name] for name in _COLUMNS), strict=True)


def entries(db: Db, choice: Choice, *, spectra: bool = True) -> Iterator[Entry]:
    """Yield one entry for each analyte, in the order of elution. A disputed analyte has none."""
    spectra = spectra and any_spectra(db)
    stated = properties_by_analyte(db)
    for comparison, answers in zip(choice.comparisons, choice.answers, strict=True):
        for columns in _described(
            db, comparison, [each for each in answers if not each.disputed], choice.with_spectrum
        ):
            best = best_spectra(db, columns["analyte_id"]) if spectra else {}
            columns["spectrum"] = [best[each].peaks if each in best else None for each in columns["analyte_id"]]
            yield from entries_of({**columns, "stated": map(stated.get, columns["analyte_id"])})


def _described(db: Db, comparison: Comparison, answers: Sequence[Candidate], with_spectrum: bool) -> Iterator[Columns]:
    """Yield the answers by column, some at a time, with all that both a table and an entry say of each."""
    known, classes = exports.descriptions(db, comparison, with_spectrum=with_spectrum), exports.classes_of_families(db)
    answers = [each for each in answers if each.analyte_id in known]
    compiled = candidates.compiled(db, answers)
    with progress.counting("Going through the analytes", len(answers)) as count:
        for start in range(0, len(answers), _ANALYTES_AT_ONCE):
            count.reach(start)
            some = slice(start, start + _ANALYTES_AT_ONCE)
            columns = _by_column(Candidate._fields, answers[some])
            del columns["own"]  # an entry means something else by that
            yield {
                **columns,
                **_by_column(DESCRIPTION, map(known.__getitem__, columns["analyte_id"])),
                **_by_column(("compiled_n", "compiled_sd"), compiled[some]),
                "phase_class": list(map(classes.get, columns["phase_family"])),
            }


def _by_column(names: Sequence[str], rows: Iterable[Sequence[Any]]) -> Columns:
    return dict(zip(names, zip(*rows, strict=True), strict=True))


def remarks(db: Db, choice: Choice, *, one_ri: bool) -> Report:
    """Report the cautions on an export's values, and what it leaves out. A format with `one_ri` lacks disputes."""
    findings, rows = list(choice.notes), list[Row]()
    for comparison, answers in zip(choice.comparisons, choice.answers, strict=True):
        marked = _worth_a_remark(answers)
        findings += cautions(comparison, marked)
        rows += marked
    unsaid = {"temperature_not_given", *([] if choice.comparison else ["borrowed_value"])}
    findings = [each for each in findings if each.code not in unsaid]
    if len({row["temperature_c"] for row in rows} - {None}) > 1:
        message = "Isothermal values of several temperatures are written, each labelled with its own."
        remedy = advice(" ", parameter("temperature"), " gives one.")
        findings.append(Finding("warning", "temperature_not_given", message + remedy))
    findings += disputed(rows, " They are left out, since this format has room for one RI." if one_ri else "")
    has_lab = choice.comparisons[0].source is not None
    summary = {
        "own_values": sum(each.own for answers in choice.answers for each in answers) if has_lab else None,
        "disputed_left_out": len({row["analyte_id"] for row in rows if row["disputed"] and one_ri}) or None,
        "windows": assumed_windows(rows),
    }
    return Report(summary, findings=findings + _left_out(db, choice))


def _worth_a_remark(answers: Sequence[Candidate]) -> list[Row]:
    """List as rows the answers that a caution names, and one of each kind of the others."""
    named = [each for each in answers if each.flagged or each.ri_from not in _MEASURED]
    kinds = {(each.ri_from, each.assumed, each.temperature_c): each for each in answers if not each.flagged}
    return [each._asdict() for each in (*named, *(each for each in kinds.values() if each.ri_from in _MEASURED))]


def _left_out(db: Db, choice: Choice) -> list[Finding]:
    findings = []
    families = {family for each in choice.comparisons for family in each.families}
    if held := sum(each.phase_family in families for each in measurements.with_ids(db, held_back(db))):
        message = f"Held back as grossly shifted, until a curator accepts them: {counted(held, 'value')}."
        findings.append(Finding("warning", "held_back", message + advice(" See ", command("flags"), ".")))
    if nameless := sum(candidates.count_nameless_of_others(db, each) for each in choice.comparisons):
        remedy = advice(
            " Name it with ", parameter("source"), ", or for good with ", command("init " + parameter("lab")), "."
        )
        message = f"Nameless peaks are written only for the library's own lab, so {nameless:,} are left out."
        severity: Severity = "info" if choice.comparisons[0].source else "warning"
        findings.append(Finding(severity, "nameless_left_out", message + remedy))
    return findings


def _served_by_class(db: Db, held: Sequence[Conditions], wanted: ConditionsFilter) -> Sequence[Conditions]:
    """Count the conditions on the wanted family's class, such as "standard polar", as that family's own."""
    if not (family := wanted.phase_family):
        return held
    its_class = phase_of_family(db, family).phase_class
    return [each._replace(phase_family=family) if each.phase_family == its_class else each for each in held]


def _wanted(db: Db, request: ExportRequest, held: Sequence[Conditions]) -> ConditionsFilter:
    """Read the wanted conditions, but for the temperature. A method gives its phase, regime and only scale."""
    family, scale, regime = request.phase or None, scale_name(request.scale), request.regime
    if family and family not in {each.phase_family for each in held}:
        family = resolve_phase(db, family).family
    if request.method:
        method = records.find_by_name(db, Method, request.method)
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
    """Refuse several sets of conditions, and name the parameters that would choose among them."""
    choices = []
    for field, name in _PARAMETERS.items():
        values = dict.fromkeys(getattr(each, field) for each in found)
        if len(values) > 1:
            choices.append(parameter(name) + f" ({', '.join(str(each) for each in values if each is not None)})")
    if choices:
        message = "This export has one RI per analyte, so unlike values must not mix. Choose "
        raise InputError(message + joined(" and ", choices) + ".", code="choose_phase")
