"""Preparing a table of ready-made RIs: reading it, and working out the conditions of each row.

`import values` and `check` both do this, so they understand a file alike. Nothing here writes to the library.
"""

from collections.abc import Mapping
from typing import Any

from rilib.formats import registry
from rilib.importing.file_rows import IncomingFile
from rilib.importing.methods import correction_notes
from rilib.importing.ri_column import column_doubts, scale_doubts
from rilib.importing.stated_options import apply_option, apply_phase_option, contradictions_of_sheet
from rilib.model.conditions import require_temperature
from rilib.model.doubts import Doubt
from rilib.model.errors import InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.options import PathLike, Regime, require_choice, scale_name
from rilib.model.record_types import Method
from rilib.model.requests import CheckRequest, ImportValuesRequest
from rilib.retention.scales import SERIES
from rilib.store import records
from rilib.store.db import Db
from rilib.store.methods import known_phase, own_phases, phase_names, resolve_phase

ValuesRequest = ImportValuesRequest | CheckRequest

USUAL_CONDITIONS = {"scale": "alkane", "regime": "programmed"}  # where neither a row nor an option says
_LEAST_FIEHN = 20_000  # no other scale comes near it


def require_options(db: Db, request: ValuesRequest) -> None:
    require_choice("regime", request.regime, Regime)
    require_temperature(request.temperature)
    if request.phase:
        resolve_phase(db, request.phase)


def read_values(db: Db, path: PathLike, request: ValuesRequest, options: Mapping[str, Any]) -> IncomingFile:
    """Read a file for its RIs. `options` are those to record with its import."""
    reading = registry.read(path, request.read, scale_name(request.scale), needs="ri")
    if "ri" not in reading.rows and reading.kind != "values":
        for_times = advice(
            " For retention times use ", command("import run"), " or ", command("calc"), ", with a ladder;"
        )
        for_ris = " if a column does hold RIs, name it with " + parameter("column", "ri=HEADER") + "."
        raise InputError("It has no RI column." + for_times + for_ris, code="no_ri_column", file=reading.file)
    findings = [*reading.findings, *contradictions_of_sheet(db, reading, request.source, request.phase)]
    return IncomingFile(reading, reading.arrays, options, "values", findings)


def assign_conditions(db: Db, incoming: IncomingFile, request: ValuesRequest) -> None:
    """Give each row its method, regime, temperature, phase and scale: its own, or else its method's or the option's.

    A scale or regime that nothing states stays empty. A row without a known phase, or on a wrong scale, is rejected.
    """
    fill_in(incoming, "method", request.method)
    _fill_from_methods(db, incoming)
    fill_in(incoming, "regime", request.regime)
    _assign_ovens(incoming, request.temperature)
    _assign_phases(db, incoming, request.phase)
    _follow_corrected_methods(db, incoming)
    _assign_scales(incoming, scale_name(request.scale))


def ri_doubts(db: Db, incoming: IncomingFile, request: ValuesRequest) -> list[Doubt]:
    """The doubts about the RIs as a whole: they may come from the wrong column, or be on another scale."""
    doubts = column_doubts(db, incoming.reading, incoming.rows, request.read)
    if not request.scale and "scale" not in incoming.reading.rows:
        doubts += scale_doubts(db, incoming.reading, incoming.rows)
    return doubts


def fill_in(incoming: IncomingFile, name: str, option: str | None) -> None:
    """Put an option into the empty cells of the column of the same name."""
    filled, findings = apply_option(incoming.column(name), name, option, incoming.reading.file)
    incoming.assign(**{name: filled})
    incoming.findings += findings


def require_column(incoming: IncomingFile, name: str, lacking: str) -> None:
    """Reject the rows whose cell in this column is empty. `lacking` begins the message."""
    message = lacking + advice(", or give ", parameter(name)) + "."
    incoming.reject(incoming.column(name).isna(), f"no_{name}", message)


def _fill_from_methods(db: Db, incoming: IncomingFile) -> None:
    """Give the rows that name a known method its phase and regime, unless they state their own."""
    typed = incoming.rows["method"]
    if typed.isna().all():
        return
    known, phases = records.by_name(db, Method), phase_names(db)
    used = {name: known[key] for name in typed.dropna().unique() if (key := records.name_key(name)) in known}
    phase = typed.map({name: phases[method.phase_id] for name, method in used.items()}).astype("str")
    regime = typed.map({name: method.regime for name, method in used.items()}).astype("str")
    incoming.assign(phase=incoming.column("phase").fillna(phase), regime=incoming.column("regime").fillna(regime))


def _assign_ovens(incoming: IncomingFile, option: float | None) -> None:
    """Settle each row's temperature. A row that has one is isothermal, unless it says that it is programmed."""
    regime, own = incoming.rows["regime"], incoming.column("temperature_c").astype(float)
    temperature = (own if option is None else own.fillna(option)).mask(regime == "programmed")
    if option is not None and len(regime) and temperature.isna().all():
        message = parameter("temperature") + " is that of an isothermal oven, and these values are programmed."
        raise InputError(message + " Leave it out.", code="method_differs", file=incoming.reading.file)
    if option is None and (regime.isna() & own.notna()).any():
        otherwise = advice(" If the oven was programmed, give ", parameter("regime", "programmed"), ".")
        incoming.note("warning", "isothermal_assumed", "Rows with a temperature were taken as isothermal." + otherwise)
    incoming.assign(regime=regime.mask(temperature.notna(), "isothermal"), temperature_c=temperature)


def _assign_phases(db: Db, incoming: IncomingFile, option: str | None) -> None:
    typed = incoming.column("phase")
    if option:
        typed, findings = apply_phase_option(db, typed, option, incoming.reading.file)
        incoming.findings += findings
    incoming.assign(phase=typed)
    require_column(incoming, "phase", "It names no column. Add a phase column")
    own = own_phases(db)
    for text in incoming.rows["phase"].unique():
        try:
            known_phase(text, own)
        except NotFoundError as unknown:
            incoming.reject(incoming.rows["phase"] == text, unknown.code, unknown.findings[-1].message)


def _follow_corrected_methods(db: Db, incoming: IncomingFile) -> None:
    """Where a curator has corrected a method's phase, move the rows that still state the wrong one."""
    known, typed = records.by_name(db, Method), incoming.rows["method"]
    for name in typed.dropna().unique():
        method = known.get(records.name_key(name))
        if method and method.phase_id != method.imported_phase_id:
            names, own, phases = phase_names(db), own_phases(db), incoming.rows["phase"]
            wrong = [text for text in phases.unique() if known_phase(text, own).name == names[method.imported_phase_id]]
            incoming.assign(phase=phases.mask((typed == name) & phases.isin(wrong), names[method.phase_id]))
            incoming.findings += correction_notes(db, method)


def _assign_scales(incoming: IncomingFile, option: str | None) -> None:
    """Reject the rows that state another scale than the option, and those whose RI is the wrong size for theirs."""
    for scale in incoming.column("scale").dropna().unique():
        if option and scale != option:
            remedy = "Leave out " + parameter("scale") + ", or correct the row."
            message = f"Its RI is on the {scale} scale, not {option}. " + remedy
            incoming.reject(incoming.column("scale") == scale, "other_scale", message)
    own = incoming.column("scale")
    incoming.assign(scale=own.fillna(option) if option else own)
    remedy = "Correct the value" + advice(", or give the right ", parameter("scale")) + "."
    for scale in SERIES:
        on_scale, ri = incoming.rows["scale"].fillna(USUAL_CONDITIONS["scale"]) == scale, incoming.column("ri")
        wrong_size = ri <= _LEAST_FIEHN if scale == "fiehn" else ri > _LEAST_FIEHN
        message = f"Its RI is of the wrong size for the {scale} scale. " + remedy
        incoming.reject(on_scale & wrong_size, "other_scale", message)
