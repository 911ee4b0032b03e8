"""`import values`: ready-made retention indices, from tables and libraries."""

from pathlib import Path

import pandas as pd

from rilib.chemistry.phases.catalogue import find_phase
from rilib.files import paths
from rilib.formats.registry import read as read_file
from rilib.importing import setup, writing
from rilib.importing.screening import Intake, refuse_bad, report_of
from rilib.model.errors import InputError, NotFoundError
from rilib.model.options import ReadOptions, Regime, require_choice, scale_name, stated
from rilib.model.report import Report, Row
from rilib.model.requests import ImportValuesRequest
from rilib.store import named
from rilib.store.db import Db
from rilib.store.phases import covered_by, known_phase, own_phases, resolve_phase, store_phase

_RUN = ["source_id", "method_id", "run", "batch", "acquired_at"]
_LEAST_FIEHN = 20_000  # no other scale comes near it


def import_values(db: Db, request: ImportValuesRequest) -> Report:
    """The options stand in wherever a row does not say for itself."""
    files = paths(request.files)
    require_choice("regime", request.regime, Regime)
    given = {
        "source": request.source,
        "phase": request.phase,
        "method": request.method,
        "scale": scale_name(request.scale),
        "regime": request.regime,
        "skip_bad": request.skip_bad,
    }
    options = {key: value for key, value in given.items() if value} | stated(request.read)
    if request.phase:
        resolve_phase(db, request.phase)
    intakes = [_take(db, path, request.read, options) for path in files]
    refuse_bad(intakes, request.skip_bad)
    for intake in intakes:
        _number_sources(db, intake)
        intake.pass_over_stored(db, "ri")
        if len(intake.rows):
            intake.import_id = writing.begin_import(db, intake.path, intake.reading, "values", options)
            _store_runs(db, intake)
            writing.store(db, intake, "given")
    return report_of(intakes)


def _take(db: Db, path: Path, read: ReadOptions, options: Row) -> Intake:
    reading = read_file(path, read, options.get("scale"))
    if "ri" not in reading.rows and reading.kind != "values":
        raise InputError(
            "It has no RI column. For retention times use `rilib import run` with a ladder; "
            "if a column does hold RIs, name it with --column ri=HEADER.",
            code="no_ri_column",
            file=reading.file,
        )
    settled = "likely_fame_scale" if "scale" in options else None
    intake = Intake(path, reading, reading.rows, options, [each for each in reading.findings if each.code != settled])
    intake.screen()
    for name in ("source", "method"):
        _fill(intake, name)
    intake.reject(
        intake.rows["source"].isna(), "no_source", "It names no source. Add a source column, or give --source."
    )
    _settle_methods(db, intake)
    _settle_phases(db, intake)
    _settle_scales(intake)
    return intake


def _fill(intake: Intake, name: str, own: pd.Series | None = None) -> None:
    """The option of that name goes into the rows that have nothing of their own."""
    own, option = intake.column(name) if own is None else own, intake.options.get(name)
    if option and (
        others := [text for text in own.dropna().unique() if named.name_key(text) != named.name_key(option)]
    ):
        message = f"Rows that name their own {name} (such as {others[0]}) keep it; --{name} applies only to the others."
        intake.note("warning", f"own_{name}", message)
    intake.rows = intake.rows.assign(**{name: own.fillna(option) if option else own})


def _settle_methods(db: Db, intake: Intake) -> None:
    """A known method gives its rows their phase and regime."""
    if intake.rows["method"].notna().any():
        sql = "SELECT m.name, m.regime, p.name AS phase FROM method m JOIN phase p ON p.id = m.phase_id"
        known = {named.name_key(row["name"]): row for row in db.rows(sql)}
        used = {name: known.get(named.name_key(name), {}) for name in intake.rows["method"].dropna().unique()}
        for field in ("phase", "regime"):
            implied = intake.rows["method"].map({name: row.get(field) for name, row in used.items()}).astype("str")
            intake.rows = intake.rows.assign(**{field: intake.column(field).fillna(implied)})
    _fill(intake, "regime")
    intake.rows = intake.rows.assign(regime=intake.rows["regime"].fillna("programmed"))


def _settle_phases(db: Db, intake: Intake) -> None:
    own, option, typed = own_phases(db), intake.options.get("phase"), intake.column("phase")
    if option:
        meant = known_phase(option, own)
        covered = covered_by(meant, typed.dropna().unique().tolist(), own)
        if unknown := [text for text in covered if not find_phase(text, own)]:
            intake.note(
                "warning",
                "phase_overridden",
                f'Its phase "{unknown[0]}" is not known, and was taken as {meant.name}, as --phase says.',
            )
        typed = typed.mask(typed.isin(covered))
    _fill(intake, "phase", typed)
    intake.reject(intake.rows["phase"].isna(), "no_phase", "It names no column. Add a phase column, or give --phase.")
    ids = {}
    for text in intake.rows["phase"].unique():
        try:
            ids[text] = store_phase(db, known_phase(text, own), text)
        except NotFoundError as unknown_phase:
            intake.reject(intake.rows["phase"] == text, unknown_phase.code, str(unknown_phase))
    intake.rows = intake.rows.assign(phase_id=_numbered(intake.rows["phase"], ids))


def _settle_scales(intake: Intake) -> None:
    if option := intake.options.get("scale"):
        own = intake.column("scale")
        why = "Its RI is on the " + own + f" scale, not {option}. Leave out --scale, or correct the row."
        intake.reject(own.notna() & (own != option), "other_scale", why)
    intake.rows = intake.rows.assign(scale=intake.column("scale").fillna(option or "alkane"))
    scale, large = intake.rows["scale"], intake.rows["ri"] > _LEAST_FIEHN
    misfit = ((scale == "fiehn") & ~large) | (scale.isin(["alkane", "fame", "lee"]) & large)
    why = (
        "Its RI is of the wrong size for the " + scale[misfit] + " scale. Correct the value, or give the right --scale."
    )
    intake.reject(misfit, "other_scale", why)


def _number_sources(db: Db, intake: Intake) -> None:
    """A new source takes the citation, DOI and licence that all its rows agree on."""
    rows = intake.rows
    details: dict[str, dict[str, str]] = {name: {} for name in rows["source"].unique()}
    for field in {"citation", "doi", "licence"} & set(rows):
        for name, said in rows.groupby("source")[field].unique().items():
            if texts := sorted(text for text in said if isinstance(text, str)):
                details[str(name)] |= {field: "; ".join(texts)} if field == "licence" or len(texts) == 1 else {}
    intake.rows = rows.assign(source_id=_numbered(rows["source"], setup.source_ids(db, details)))


def _numbered(names: pd.Series, ids: dict[str, int]) -> pd.Series:
    """Several times quicker than `names.map(ids)`."""
    places, distinct = pd.factorize(names)
    return pd.Series(pd.Index([ids[name] for name in distinct], dtype=int)[places], index=names.index)


def _store_runs(db: Db, intake: Intake) -> None:
    """Rows that say which run, batch or day they are from, or a peak table's rows, are kept together as runs."""
    rows = intake.rows.assign(
        **{name: intake.column(name) for name in ("run", "batch", "acquired_at", "position", "operator")}
    )
    in_run = rows[["run", "batch", "acquired_at"]].notna().any(axis="columns")
    if intake.reading.kind != "values" or "spectrum" not in rows:  # a library's times come from many runs
        in_run |= intake.column("rt_min").notna()
    described = rows[in_run | rows["method"].notna()]
    if described.empty:
        return
    method_ids = pd.Series(index=rows.index, dtype="Int64")
    for _, group in described.groupby(["source", "phase", "regime", "method"], dropna=False):
        source, phase, regime, name = group.iloc[0][["source", "phase", "regime", "method"]]
        method = (
            setup.usual_method(db, source, phase, regime)
            if pd.isna(name)
            else setup.describe_method(db, name, phase, regime)
        )
        method_ids[group.index] = method.id
    rows = rows.assign(method_id=method_ids)
    run_ids = rows[in_run].groupby(_RUN, dropna=False, sort=False).ngroup() + db.next_id("run")
    runs = rows[in_run].assign(id=run_ids).drop_duplicates("id")
    runs = runs[["id", "source_id", "method_id", "acquired_at", "position", "operator"]].assign(
        import_id=intake.import_id,
        sample=runs["run"].fillna(intake.reading.file),
        batch=runs["batch"].fillna(runs["acquired_at"].str[:10]),
        dead_time_estimated=False,
        extrapolate=False,
    )
    db.insert_frame("run", runs)
    intake.rows = intake.rows.assign(method_id=method_ids, run_id=run_ids.astype("Int64"))
