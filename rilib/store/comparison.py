"""What an RI is compared with: under which conditions, and by whose values and windows."""

from typing import NamedTuple

from rilib.chemistry.phases.catalogue import standing_in_for
from rilib.model.conditions import Conditions, require_temperature
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command, parameter
from rilib.model.options import Regime, require_choice, scale_name
from rilib.model.record_types import Method, Source
from rilib.model.report import Row
from rilib.store import methods, records
from rilib.store.conditions import at_any_temperature
from rilib.store.db import Db
from rilib.store.methods import phase_names, phase_of_family, resolve_phase


class Comparison(NamedTuple):
    """Which values an RI is compared with. The temperature of its conditions is that of the run, if known."""

    conditions: Conditions
    chiral: bool  # whether the phase tells enantiomers apart
    phase_class: str | None = None  # whose values serve where the phase family has none
    source: Source | None = None  # the lab, whose own values go first; None for a lab that the library does not know
    method: Method | None = None  # the one that was named
    own_methods: tuple[Method, ...] = ()  # of the source, whose values apply: one for each temperature
    nameless_of: int | None = None  # the one source whose nameless peaks are candidates
    as_measured: bool = False  # else a value from the lab's other methods is shifted to where this one should give it

    @property
    def phase_family(self) -> str:
        return self.conditions.phase_family

    @property
    def families(self) -> list[str]:
        """The phase families whose values it takes: its own, and then its class."""
        return [self.phase_family, *filter(None, [self.phase_class])]

    @property
    def source_id(self) -> int | None:
        return self.source.id if self.source else None

    @property
    def at_every_temperature(self) -> bool:
        """Whether isothermal values of all temperatures are taken, so that an analyte may have several."""
        return self.conditions.regime == "isothermal" and self.conditions.temperature_c is None and not self.method

    def whose(self) -> Row:
        """The source and the methods whose values are taken, for a report's summary."""
        used = [self.method] if self.method else self.own_methods
        return {"source": self.source and self.source.name, "method": "; ".join(each.name for each in used) or None}


def comparison_for(
    db: Db,
    phase: str | None,
    scale: str | None = None,
    regime: Regime | None = None,
    source: str | None = None,
    method: str | None = None,
    temperature: float | None = None,
) -> tuple[Comparison, list[Finding]]:
    """The comparison that a user's options ask for, and what to tell them about it.

    Unless they or the method say otherwise, it takes the alkane scale, and programmed values unless the library has
    only isothermal ones.
    """
    require_choice("regime", regime, Regime)
    require_temperature(temperature)
    if temperature is not None and regime == "programmed":
        raise InputError(parameter("temperature") + " is that of an isothermal oven, and these RIs are programmed.")
    chosen = records.find_by_name(db, Method, method) if method else None
    known = resolve_phase(db, phase_or_that_of(db, phase, method))
    if chosen:
        _require_fitting(db, chosen, known.family, regime, temperature)
        regime, temperature = chosen.regime, chosen.isothermal_c
    elif temperature is not None:
        regime = "isothermal"
    conditions = Conditions(known.family, scale_name(scale) or "alkane", regime or "programmed", temperature)
    findings = []
    isothermal = conditions._replace(regime="isothermal")
    phase_class = standing_in_for(known.family, known.phase_class)
    if not regime and not any_under(db, conditions, phase_class) and any_under(db, isothermal, phase_class):
        conditions = isothermal
        message = f"The library has only isothermal values on {known.family}: these are they."
        findings.append(Finding("warning", "isothermal_only", message))
    if db.is_format_0001 and (chosen or temperature is not None):
        message = "This library's format keeps neither methods nor temperatures apart, until " + command("upgrade")
        findings.append(Finding("warning", "older_format", message + "."))
    comparison, notes = _as_seen_by(db, Comparison(conditions, known.chiral, phase_class, method=chosen), source)
    return comparison, findings + notes


def comparison_under(db: Db, conditions: Conditions, source: str | None = None) -> Comparison:
    """The comparison for listing what the library holds under some conditions, rather than for judging a run."""
    known = phase_of_family(db, conditions.phase_family)
    comparison = Comparison(
        conditions, known.chiral, standing_in_for(known.family, known.phase_class), as_measured=True
    )
    return _as_seen_by(db, comparison, source)[0]


def phase_or_that_of(db: Db, phase: str | None, method: str | None) -> str:
    if phase:
        return phase
    if not method:
        raise InputError("Say what the RIs are on: give " + parameter("phase") + ".", code="no_phase")
    return phase_names(db)[records.find_by_name(db, Method, method).phase_id]


def family_of(db: Db, method: str) -> str:
    return resolve_phase(db, phase_or_that_of(db, None, method)).family


def any_under(db: Db, conditions: Conditions, phase_class: str | None = None) -> bool:
    """Whether there is a consensus under these conditions at any temperature, on their family or on this class."""
    sql = f"SELECT 1 FROM candidate c WHERE {at_any_temperature('c')}"
    families = filter(None, [conditions.phase_family, phase_class])
    return any(db.exists(sql, **conditions._replace(phase_family=each).as_row()) for each in families)


def _asks_for_no_lab(db: Db, source: str | None) -> bool:
    key = records.name_key(source or "")
    return key == methods.NO_LAB and key not in records.by_name(db, Source)


def _require_fitting(db: Db, method: Method, family: str, regime: Regime | None, temperature: float | None) -> None:
    own = Conditions(family_of(db, method.name), "", method.regime, method.isothermal_c)
    if own.phase_family != family:
        difference, option = f"on {own.phase_family}, not on {family}", "phase"
    elif regime not in (None, own.regime):
        difference, option = f"{own.regime}, and these RIs are {regime}", "regime"
    elif temperature not in (None, own.temperature_c):
        difference, option = f"{own.oven}, not at {temperature:g} °C", "temperature"
    else:
        return
    remedy = " Check " + parameter("method") + " and " + parameter(option) + "."
    raise InputError(f'The method "{method.name}" is {difference}.' + remedy, code="method_differs")


def _as_seen_by(db: Db, comparison: Comparison, source: str | None) -> tuple[Comparison, list[Finding]]:
    """Add the lab and its methods: the source that is named, or else the method's, or else the library's own lab."""
    if _asks_for_no_lab(db, source):
        return comparison, []
    method, lab = comparison.method, methods.own_lab(db)
    users = methods.sources_of(db, method.id) if method else []
    if source:
        who = records.find_by_name(db, Source, source)
    elif len(users) == 1:
        who = users[0]
    elif lab and (lab in users or not users):
        who = lab
    else:
        comparison = comparison._replace(nameless_of=_evident_lab(db))
        return comparison, [_whose_method(method, users)] if method else []

    used = methods.used_by(db, who.id, comparison.conditions)
    latest = {temperature: own[0] for temperature, own in used.items()}
    findings = []
    if method:
        latest[method.isothermal_c] = method
    elif comparison.conditions.temperature_c in latest and not comparison.at_every_temperature:
        findings += _which_method(who, used[comparison.conditions.temperature_c])
    else:
        findings += [finding for own in used.values() for finding in _which_method(who, own)]
    if not source and not method:
        others = advice(" ", parameter("source", methods.NO_LAB), " gives the consensus, for any other lab.")
        message = f"Values are those of {who.name} where it has one, and otherwise the literature's."
        findings.append(Finding("info", "own_lab", message + others))
    return comparison._replace(source=who, own_methods=tuple(latest.values()), nameless_of=who.id), findings


def _evident_lab(db: Db) -> int | None:
    """The lab to assume where none is named: the only source, or else the only lab, or the only one with methods."""
    is_lab = "(SELECT kind FROM source WHERE source.id = source_id) = 'lab'"
    for rows in ("source_effect", f"source_effect WHERE {is_lab}", "method_effect"):
        if len(found := db.column(f"SELECT DISTINCT source_id FROM {rows} LIMIT 2")) == 1:
            return int(found[0])
    return None


def _which_method(source: Source, used: list[Method]) -> list[Finding]:
    """A note that says which method applies, if the source has used several."""
    latest, *earlier = (f'"{each.name}"' for each in used)
    others = advice(" ", parameter("method"), f" chooses another: {', '.join(earlier)}.")
    message = f"The latest method of {source.name} on this phase applies: {latest}." + others
    return [Finding("info", "latest_method", message)] if earlier else []


def _whose_method(method: Method, users: list[Source]) -> Finding:
    why = f"is used by {', '.join(each.name for each in users)}" if users else "has no values yet"
    message = f'The method "{method.name}" {why}, so the values and windows are those of the consensus.'
    return Finding("warning", "whose_method", message + advice(" Name the lab with ", parameter("source"), "."))
