"""Methods and phases: which methods a source has used and what each expects, and what a column's name means."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from rilib.chemistry.phases.catalogue import Phase, find_phase, phase_key, suggest_phases
from rilib.model.conditions import Conditions
from rilib.model.errors import NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.record_types import Method, Run, Source
from rilib.store import records, settings
from rilib.store.conditions import at_any_temperature, columns_of, same_conditions
from rilib.store.db import Db

NO_LAB = "none"  # as a user asks for the consensus, in a library that has a lab of its own
_HAS_VALUES = "EXISTS (SELECT 1 FROM measurement WHERE run_id = r.id AND status = 'used')"
_DAY = "COALESCE(r.acquired_at, l.acquired_at)"


class MethodValue(NamedTuple):
    """A row of the table `method_value`, with names."""

    name: str
    source: str
    method: str
    ri: float
    tolerance: float
    assumed: bool
    n: int
    n_batches: int
    analyte_id: int
    source_id: int
    method_id: int
    phase_family: str
    scale: str
    regime: str
    temperature_c: float | None


class _Use(NamedTuple):
    """When a method or run was last used: its date, where that is known, and its place in the order of imports."""

    id: int
    day: str | None
    order: int


def own_lab(db: Db) -> Source | None:
    """The source that `init --lab` named, once it is in the library."""
    name = settings.get(db, "lab")
    return records.known_by_name(db, Source, name) if name else None


def used_by(db: Db, source_id: int, conditions: Conditions) -> dict[float | None, list[Method]]:
    """A source's methods under these conditions, grouped by temperature, with the latest first in each group."""
    sql = f"""SELECT temperature_c, method_id FROM method_effect
              WHERE source_id = :source AND {at_any_temperature("method_effect")}"""
    ids = db.groups(sql, source=source_id, **conditions.as_row())
    methods = records.by_id(db, Method, [each for some in ids.values() for each in some])
    return {at: [methods[each] for each in _latest_first(db, source_id, some)] for at, some in ids.items()}


def sources_of(db: Db, method_id: int) -> list[Source]:
    """The sources that have values under this method, as of the last fit."""
    table = "measurement" if db.is_format_0001 else "method_effect"
    ids = db.column(f"SELECT DISTINCT source_id FROM {table} WHERE method_id = :id", id=method_id)
    return list(records.by_id(db, Source, ids).values())


def scales_of(db: Db, method_id: int) -> list[str]:
    return db.column("SELECT DISTINCT scale FROM method_effect WHERE method_id = :id ORDER BY 1", id=method_id)


def sources_under(db: Db, conditions: Conditions) -> list[Source]:
    """The sources that have values under these conditions, at any temperature."""
    sql = f"SELECT source_id FROM source_effect WHERE {at_any_temperature('source_effect')}"
    ids = db.column(sql, **conditions.as_row())
    return list(records.by_id(db, Source, ids).values())


def values_by_method(db: Db, analytes: Iterable[int]) -> list[MethodValue]:
    """What each method gives for these analytes, sorted by name, conditions, source and method."""
    sql = f"""SELECT c.name, s.name, me.name, v.ri, v.tolerance, v.assumed, v.n, v.n_batches,
                     v.analyte_id, v.source_id, v.method_id, {columns_of("v")}
              FROM method_value v JOIN candidate c ON c.analyte_id = v.analyte_id AND {same_conditions("c", "v")}
              JOIN source s ON s.id = v.source_id JOIN method me ON me.id = v.method_id
              WHERE v.analyte_id IN :analytes ORDER BY c.name, {columns_of("v")}, s.name, me.id"""
    return db.records(MethodValue, sql, analytes=analytes)


def latest_indexed_run(db: Db, method_id: int, source_id: int | None, scale: str) -> Run | None:
    """A method's latest run that has values in use and a ladder on this scale."""
    sql = f"""SELECT r.id, {_DAY}, r.id FROM run r JOIN ladder l ON l.id = r.ladder_id
              WHERE r.method_id = :method AND r.source_id = COALESCE(:source, r.source_id) AND l.scale = :scale
                AND {_HAS_VALUES}"""
    runs = _in_order(db.records(_Use, sql, method=method_id, source=source_id, scale=scale))
    return records.numbered(db, Run, runs[0]) if runs else None


def _latest_first(db: Db, source_id: int, methods: list[int]) -> list[int]:
    if len(methods) == 1:
        return methods
    of_runs = f"""SELECT r.method_id, MAX({_DAY}), MAX(r.id) FROM run r LEFT JOIN ladder l ON l.id = r.ladder_id
                  WHERE r.source_id = :source AND r.method_id IN :methods AND {_HAS_VALUES} GROUP BY 1"""
    uses = db.records(_Use, of_runs, source=source_id, methods=methods)
    if len(uses) < len(methods):  # values without runs have no dates, and no index to find them by
        of_values = """SELECT method_id, NULL, MAX(id) FROM measurement
                       WHERE source_id = :source AND method_id IN :methods AND status = 'used' GROUP BY 1"""
        uses = db.records(_Use, of_values, source=source_id, methods=methods)
    return _in_order(uses) or methods


def _in_order(uses: list[_Use]) -> list[int]:
    """The ids, with the one that was used last first. Dates decide only if all have one."""
    dated = all(each.day for each in uses)
    return [each.id for each in sorted(uses, key=lambda each: (each.day if dated else "", each.order), reverse=True)]


def own_phases(db: Db) -> dict[str, Phase]:
    """The phases that the library has used or defined, by the key of each spelling."""
    rows = db.rows("SELECT s.spelling, p.* FROM phase_spelling s JOIN phase p ON p.id = s.phase_id")
    return {
        phase_key(row["spelling"]): Phase(
            row["name"],
            row["family"],
            row["phase_class"],
            row["usp_code"],
            tuple(map(float, row["mcreynolds"].split())) if row["mcreynolds"] else None,
            bool(row["chiral"]),
        )
        for row in rows
    }


def resolve_phase(db: Db, text: str) -> Phase:
    """The phase that a column's name means: one of the library's own, or else a shipped one."""
    return known_phase(text, own_phases(db))


def known_phase(text: str, own: Mapping[str, Phase]) -> Phase:
    """As `resolve_phase`, given the library's `own_phases`. An unknown name is refused, never guessed."""
    if phase := find_phase(text, own):
        return phase
    near = suggest_phases(text, own)
    guesses = f" Did you mean {', '.join(near)}?" if near else ""
    define = command(f'phase "{text}" --like KNOWN_PHASE', quoted=False)
    how = advice(" To define it, run: ", define, " (or ", parameter("family", "NEW_FAMILY"), ").")
    raise NotFoundError(f'The phase "{text}" is not known.{guesses}' + how, code="unknown_phase")


def phase_of_family(db: Db, family: str) -> Phase:
    """Any one phase of this family. A family that the lab has named itself is no column's name."""
    name = db.value("SELECT MIN(name) FROM phase WHERE family = :family", family=family)
    return resolve_phase(db, name or family)


def phase_names(db: Db) -> dict[int, str]:
    return db.mapping("SELECT id, name FROM phase")


def store_phase(db: Db, phase: Phase, spelling: str) -> int:
    """Add the phase and this spelling of it, unless the library has them, and return the phase's id."""
    phase_id: int = db.value("SELECT id FROM phase WHERE name = :name", name=phase.name) or db.insert(
        "phase",
        name=phase.name,
        family=phase.family,
        phase_class=phase.phase_class,
        usp_code=phase.usp_code,
        mcreynolds=phase.mcreynolds and " ".join(f"{constant:g}" for constant in phase.mcreynolds),
        chiral=phase.chiral,
    )
    for text in (phase.name, spelling):
        db.execute(
            "INSERT INTO phase_spelling (spelling, phase_id) VALUES (:text, :id) ON CONFLICT DO NOTHING",
            text=text,
            id=phase_id,
        )
    return phase_id
