"""`import values`: ready-made retention indices, from tables and libraries."""

from collections.abc import Mapping

import pandas as pd

from rilib import progress
from rilib.files import paths
from rilib.formats.cells.dates import date_in_name
from rilib.formats.reading import Reading
from rilib.importing.file_rows import (
    IncomingFile,
    begin_table,
    join_runs,
    lines_to_skip,
    refuse_bad,
    screen,
    state_obtained_from,
    store_values,
)
from rilib.importing.import_report import Imported, reported
from rilib.importing.importing_again import Campaign, ImportAgain
from rilib.importing.methods import describe_method, replaced_method_doubts, usual_method
from rilib.importing.preparation import (
    USUAL_CONDITIONS,
    assign_conditions,
    fill_in,
    read_values,
    require_column,
    require_options,
    ri_doubts,
)
from rilib.importing.sources import sources_named
from rilib.memory import garbage_collection_paused
from rilib.model.options import as_list, given, scale_name, stated
from rilib.model.record_types import Source
from rilib.model.report import Report
from rilib.model.requests import ImportValuesRequest
from rilib.store import imports, records, settings
from rilib.store.db import Db
from rilib.store.imports import TableRow
from rilib.store.methods import known_phase, own_phases, store_phase
from rilib.store.records import source_key

_SAME_RUN = ["source_id", "method_id", "run", "batch", "acquired_at"]


@garbage_collection_paused()
def import_values(db: Db, request: ImportValuesRequest) -> Report:
    return reported(db, lambda: store_value_files(db, request), request.confirm)


@progress.stages("Importing the values", 1, 7)
def store_value_files(db: Db, request: ImportValuesRequest, manifest: Campaign | None = None) -> Imported:
    """Store the values of each file. The options stand in wherever a row does not say for itself."""
    require_options(db, request)
    options = stated(
        request.read,
        source=request.source,
        phase=request.phase,
        method=request.method,
        scale=scale_name(request.scale),
        regime=request.regime,
        obtained_from=request.obtained_from,
        skip_bad=request.skip_bad,
        skip_lines=request.skip_lines,
        replicate=request.replicate,
        confirm=as_list(request.confirm),
    ) | given(temperature=request.temperature)
    progress.stage("Reading")
    given_paths = progress.each(paths(request.files), "Reading the files")
    files = [read_values(db, path, request, options) for path in given_paths]
    skipped = lines_to_skip([each.reading for each in files], request.skip_lines)
    for incoming in files:
        _prepare(db, incoming, request, skipped[incoming.reading])
    refuse_bad(files, request.skip_bad)
    done, campaign = Imported(), manifest or Campaign({each.path for each in files})
    progress.stage("Storing")
    for incoming in progress.each(files, "Storing the files"):
        _assign_sources(db, incoming)
        again = ImportAgain(db, incoming, request, campaign)
        if len(incoming.rows):
            incoming.findings += ri_doubts(db, incoming, request)
            import_id = begin_table(db, incoming, again.continued)
            _store_runs(db, incoming, import_id, again.injections.runs)
            _take_others_as_literature(db, incoming)
            store_values(db, incoming, import_id, "given")
            incoming.findings += replaced_method_doubts(db, import_id, incoming.reading.file)
        again.finish()
        done.add_file(incoming)
    return done


def _prepare(db: Db, incoming: IncomingFile, request: ImportValuesRequest, skipped: list[int]) -> None:
    """Keep a file's sound rows, each with its source, phase, scale and regime."""
    if incoming.reading.column("acquired_at").isna().all() and not _is_spectral_library(incoming.reading):
        incoming.day = date_in_name(incoming.reading.file)
    screen(incoming, skipped)
    state_obtained_from(incoming, request.obtained_from)
    fill_in(incoming, "source", request.source)
    require_column(incoming, "source", "It names no source. Add a source column")
    assign_conditions(db, incoming, request)
    incoming.assign(**{name: incoming.rows[name].fillna(usual) for name, usual in USUAL_CONDITIONS.items()})
    own, phases = own_phases(db), incoming.rows["phase"]
    ids = {text: store_phase(db, known_phase(text, own), text) for text in phases.unique()}
    incoming.assign(phase_id=_numbered(phases, ids))


def _is_spectral_library(reading: Reading) -> bool:
    """Whether the file is a spectral library, whose values come from many runs and days."""
    return reading.kind == "values" and "spectrum" in reading.rows


def _assign_sources(db: Db, incoming: IncomingFile) -> None:
    """Give each row its `source_id`.

    A new source takes the citation and DOI that all its rows agree on, and all their licences.
    """
    rows = incoming.rows
    details: dict[str, dict[str, str]] = {name: {} for name in rows["source"].unique()}
    for column in {"citation", "doi", "licence"} & set(rows):
        for name, said in rows.groupby("source")[column].unique().items():
            texts = sorted(text for text in said if isinstance(text, str))
            if len(texts) == 1 or (texts and column == "licence"):
                details[str(name)][column] = "; ".join(texts)
    ids = {name: source.id for name, source in sources_named(db, details).items()}
    incoming.assign(source_id=_numbered(rows["source"], ids))


def _take_others_as_literature(db: Db, incoming: IncomingFile) -> None:
    """In a library that has a lab, ready-made RIs are the literature's unless they are that lab's, or a reference's."""
    if lab := settings.get(db, "lab"):
        sources, stated_kind = records.every(db, Source), incoming.column("obtained_from")
        own = [each.id for each in sources if each.kind == "reference" or source_key(each.name) == source_key(lab)]
        is_others = stated_kind.isna() & ~incoming.rows["source_id"].isin(own)
        incoming.assign(obtained_from=stated_kind.mask(is_others, "literature"))


def _numbered(names: pd.Series, ids: dict[str, int]) -> pd.Series:
    """Replace each name by its id. This is several times quicker than `names.map(ids)`."""
    places, distinct = pd.factorize(names)
    return pd.Series(pd.Index([ids[name] for name in distinct], dtype=int)[places], index=names.index)


def _store_runs(db: Db, incoming: IncomingFile, import_id: int, joining: Mapping[int, TableRow]) -> None:
    """Store a run for each group of rows that state one run, batch or day, or that are a peak table's.

    `joining` has, by the place of each row whose run is stored already, a value of that run.
    """
    about_runs = ("run", "batch", "acquired_at", "position", "operator")
    rows = incoming.rows.assign(**{name: incoming.column(name) for name in about_runs})
    if incoming.day:
        rows["acquired_at"] = incoming.day
    in_run = rows[["run", "batch", "acquired_at"]].notna().any(axis="columns")
    if not _is_spectral_library(incoming.reading):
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
    """The method of each row: the one that it names, or else its source's usual one on its phase."""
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
