"""`import values`: ready-made retention indices, from tables and libraries."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from rilib.files import paths
from rilib.formats import registry
from rilib.formats.cells.dates import date_in_name
from rilib.formats.reading import Reading
from rilib.importing.file_rows import IncomingFile, begin_table, join_runs, refuse_bad, screen, store_values
from rilib.importing.import_report import Imported, reported
from rilib.importing.importing_again import Campaign, ImportAgain
from rilib.importing.methods import correction_notes, describe_method, usual_method
from rilib.importing.ri_column import column_doubts, scale_doubts
from rilib.importing.sources import sources_named
from rilib.importing.stated_options import apply_option, apply_phase_option, contradictions_of_sheet
from rilib.model.conditions import require_temperature
from rilib.model.doubts import listed
from rilib.model.errors import InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.options import Regime, given, require_choice, scale_name, stated
from rilib.model.records import Method
from rilib.model.report import Report
from rilib.model.requests import ImportValuesRequest
from rilib.store import imports, records
from rilib.store.db import Db
from rilib.store.imports import TableRow
from rilib.store.methods import known_phase, own_phases, phase_names, resolve_phase, store_phase

_SAME_RUN = ["source_id", "method_id", "run", "batch", "acquired_at"]
_LEAST_FIEHN = 20_000  # no other scale comes near it


def import_values(db: Db, request: ImportValuesRequest) -> Report:
    return reported(db, lambda: store_value_files(db, request), request.confirm)


def store_value_files(db: Db, request: ImportValuesRequest, manifest: Campaign | None = None) -> Imported:
    """The options stand in wherever a row does not say for itself."""
    require_choice("regime", request.regime, Regime)
    require_temperature(request.temperature)
    if request.phase:
        resolve_phase(db, request.phase)
    options = stated(
        request.read,
        source=request.source,
        phase=request.phase,
        method=request.method,
        scale=scale_name(request.scale),
        regime=request.regime,
        skip_bad=request.skip_bad,
        replicate=request.replicate,
        confirm=listed(request.confirm),
    ) | given(temperature=request.temperature)
    files = [_read(db, path, request, options) for path in paths(request.files)]
    refuse_bad(files, request.skip_bad)
    done, campaign = Imported(), manifest or Campaign({each.path for each in files})
    for incoming in files:
        _assign_sources(db, incoming)
        again = ImportAgain(db, incoming, request, campaign)
        if len(incoming.rows):
            incoming.findings += column_doubts(db, incoming.reading, incoming.rows, request.read)
            if not request.scale and "scale" not in incoming.reading.rows:
                incoming.findings += scale_doubts(db, incoming.reading, incoming.rows)
            import_id = begin_table(db, incoming, again.continued)
            _store_runs(db, incoming, import_id, again.injections.runs)
            store_values(db, incoming, import_id, "given")
        again.finish()
        done.add_file(incoming)
    return done


def _read(db: Db, path: Path, request: ImportValuesRequest, options: Mapping[str, Any]) -> IncomingFile:
    """The file's sound rows, each with its source, phase, scale and regime."""
    scale = scale_name(request.scale)
    reading = registry.read(path, request.read, scale, needs="ri")
    if "ri" not in reading.rows and reading.kind != "values":
        for_times = advice(" For retention times use ", command("import run"), " with a ladder;")
        for_ris = " if a column does hold RIs, name it with " + parameter("column", "ri=HEADER") + "."
        raise InputError("It has no RI column." + for_times + for_ris, code="no_ri_column", file=reading.file)
    findings = [*reading.findings, *contradictions_of_sheet(db, reading, request.source, request.phase)]
    incoming = IncomingFile(reading, reading.rows, options, "values", findings)
    if reading.column("acquired_at").isna().all() and not _is_library(reading):
        incoming.day = date_in_name(reading.file)
    screen(incoming)
    _fill(incoming, "source", request.source)
    _fill(incoming, "method", request.method)
    _require(incoming, "source", "It names no source. Add a source column")
    _fill_from_methods(db, incoming)
    _fill(incoming, "regime", request.regime)
    _assign_ovens(incoming, request.temperature)
    _assign_phases(db, incoming, request.phase)
    _follow_corrected_methods(db, incoming)
    _assign_scales(incoming, scale)
    return incoming


def _is_library(reading: Reading) -> bool:
    """A spectral library's values come from many runs and days."""
    return reading.kind == "values" and "spectrum" in reading.rows


def _fill(incoming: IncomingFile, name: str, option: str | None) -> None:
    filled, findings = apply_option(incoming.column(name), name, option, incoming.reading.file)
    incoming.assign(**{name: filled})
    incoming.findings += findings


def _require(incoming: IncomingFile, name: str, lacking: str) -> None:
    message = lacking + advice(", or give ", parameter(name)) + "."
    incoming.reject(incoming.column(name).isna(), f"no_{name}", message)


def _fill_from_methods(db: Db, incoming: IncomingFile) -> None:
    """A known method gives its rows their phase and regime."""
    typed = incoming.rows["method"]
    if typed.isna().all():
        return
    known, phases = records.by_name(db, Method), phase_names(db)
    used = {name: known[key] for name in typed.dropna().unique() if (key := records.name_key(name)) in known}
    phase = typed.map({name: phases[method.phase_id] for name, method in used.items()}).astype("str")
    regime = typed.map({name: method.regime for name, method in used.items()}).astype("str")
    incoming.assign(phase=incoming.column("phase").fillna(phase), regime=incoming.column("regime").fillna(regime))


def _assign_ovens(incoming: IncomingFile, option: float | None) -> None:
    """A row that states no regime is isothermal if it has a temperature. A programmed one has none."""
    regime, own = incoming.rows["regime"], incoming.column("temperature_c").astype(float)
    temperature = (own if option is None else own.fillna(option)).mask(regime == "programmed")
    if option is not None and len(regime) and temperature.isna().all():
        message = parameter("temperature") + " is that of an isothermal oven, and these values are programmed."
        raise InputError(message + " Leave it out.", code="method_differs", file=incoming.reading.file)
    if option is None and (regime.isna() & own.notna()).any():
        otherwise = advice(" If the oven was programmed, give ", parameter("regime", "programmed"), ".")
        incoming.note("warning", "isothermal_assumed", "Rows with a temperature were taken as isothermal." + otherwise)
    regime = regime.mask(temperature.notna(), "isothermal").fillna("programmed")
    incoming.assign(regime=regime, temperature_c=temperature)


def _assign_phases(db: Db, incoming: IncomingFile, option: str | None) -> None:
    typed = incoming.column("phase")
    if option:
        typed, findings = apply_phase_option(db, typed, option, incoming.reading.file)
        incoming.findings += findings
    incoming.assign(phase=typed)
    _require(incoming, "phase", "It names no column. Add a phase column")
    own, ids = own_phases(db), {}
    for text in incoming.rows["phase"].unique():
        try:
            ids[text] = store_phase(db, known_phase(text, own), text)
        except NotFoundError as unknown:
            incoming.reject(incoming.rows["phase"] == text, unknown.code, unknown.findings[-1].message)
    incoming.assign(phase_id=_numbered(incoming.rows["phase"], ids))


def _follow_corrected_methods(db: Db, incoming: IncomingFile) -> None:
    """Rows that state the phase that their method was wrongly described with go to the right one."""
    known, typed = records.by_name(db, Method), incoming.rows["method"]
    for name in typed.dropna().unique():
        method = known.get(records.name_key(name))
        if method and method.phase_id != method.imported_phase_id:
            rows = incoming.rows
            wrong = (typed == name) & (rows["phase_id"] == method.imported_phase_id)
            right = phase_names(db)[method.phase_id]
            incoming.assign(
                phase=rows["phase"].mask(wrong, right), phase_id=rows["phase_id"].mask(wrong, method.phase_id)
            )
            incoming.findings += correction_notes(db, method)


def _assign_scales(incoming: IncomingFile, option: str | None) -> None:
    def reject(which: pd.Series, before: str, after: str) -> None:
        """The message has each row's scale in its middle."""
        scales = incoming.column("scale")[which]
        why = pd.Series([before + scale + after for scale in scales], index=scales.index, dtype=object)
        incoming.reject(which, "other_scale", why)

    if option:
        own, remedy = incoming.column("scale"), "Leave out " + parameter("scale") + ", or correct the row."
        reject(own.notna() & (own != option), "Its RI is on the ", f" scale, not {option}. " + remedy)
    incoming.assign(scale=incoming.column("scale").fillna(option or "alkane"))
    scale, large = incoming.rows["scale"], incoming.rows["ri"] > _LEAST_FIEHN
    misfit = ((scale == "fiehn") & ~large) | (scale.isin(["alkane", "fame", "lee"]) & large)
    remedy = "Correct the value" + advice(", or give the right ", parameter("scale")) + "."
    reject(misfit, "Its RI is of the wrong size for the ", " scale. " + remedy)


def _assign_sources(db: Db, incoming: IncomingFile) -> None:
    """A new source takes the citation and DOI that all its rows agree on, and all their licences."""
    rows = incoming.rows
    details: dict[str, dict[str, str]] = {name: {} for name in rows["source"].unique()}
    for column in {"citation", "doi", "licence"} & set(rows):
        for name, said in rows.groupby("source")[column].unique().items():
            texts = sorted(text for text in said if isinstance(text, str))
            if len(texts) == 1 or (texts and column == "licence"):
                details[str(name)][column] = "; ".join(texts)
    ids = {name: source.id for name, source in sources_named(db, details).items()}
    incoming.assign(source_id=_numbered(rows["source"], ids))


def _numbered(names: pd.Series, ids: dict[str, int]) -> pd.Series:
    """Several times quicker than `names.map(ids)`."""
    places, distinct = pd.factorize(names)
    return pd.Series(pd.Index([ids[name] for name in distinct], dtype=int)[places], index=names.index)


def _store_runs(db: Db, incoming: IncomingFile, import_id: int, joining: Mapping[int, TableRow]) -> None:
    """Rows that say which run, batch or day they are from, or a peak table's rows, are kept together as runs.

    `joining` has, by the place of each row whose run is stored already, a value of that run.
    """
    about_runs = ("run", "batch", "acquired_at", "position", "operator")
    rows = incoming.rows.assign(**{name: incoming.column(name) for name in about_runs})
    if incoming.day:
        rows["acquired_at"] = incoming.day
    in_run = rows[["run", "batch", "acquired_at"]].notna().any(axis="columns")
    if not _is_library(incoming.reading):
        in_run |= incoming.column("rt_min").notna()
    with_method = in_run | rows["method"].notna() | rows["temperature_c"].notna()
    if not (with_method.any() or joining):
        return
    is_new = ~rows.index.isin(joining)
    rows["method_id"] = _method_ids(db, rows[with_method & is_new])
    number = rows[in_run & is_new].groupby(_SAME_RUN, dropna=False, sort=False).ngroup()
    first = rows.loc[number.drop_duplicates().index]
    runs = first[["source_id", "method_id", "acquired_at", "position", "operator"]].assign(
        import_id=import_id,
        sample=first["run"].fillna(incoming.reading.file),
        batch=first["batch"].fillna(first["acquired_at"].str[:10]),
        sample_stated=first["run"].notna(),
        batch_stated=first["batch"].notna(),
        dead_time_estimated=False,
        extrapolate=False,
    )
    run_ids = imports.add_runs(db, runs).reset_index(drop=True)
    incoming.assign(method_id=rows["method_id"], run_id=number.map(run_ids).astype("Int64"))
    join_runs(incoming, joining)


def _method_ids(db: Db, rows: pd.DataFrame) -> pd.Series:
    ids = pd.Series(index=rows.index, dtype="Int64")
    columns = ["source", "phase", "regime", "method", "temperature_c"]
    for _, group in rows.groupby(columns, dropna=False):
        source, phase, regime, name, stated_c = group.iloc[0][columns]
        temperature = None if pd.isna(stated_c) else float(stated_c)
        if pd.isna(name):
            method = usual_method(db, source, phase, regime, temperature)
        else:
            method = describe_method(db, name, phase, regime, isothermal_c=temperature)
        ids[group.index] = method.id
    return ids
