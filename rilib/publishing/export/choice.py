"""Which part of a library an export takes. A shelf is one phase family, scale and regime."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from rilib.formats.writers.entry import Entry
from rilib.model.conditions import Conditions
from rilib.model.errors import InputError
from rilib.model.options import Regime, require_choice
from rilib.model.report import Row
from rilib.store.db import Db
from rilib.store.phases import resolve_phase
from rilib.store.views import CONSENSUS

_OPTIONS = {"phase_family": "--phase", "scale": "--scale", "regime": "--regime"}
_SHELVES = {
    "candidate": "SELECT DISTINCT phase_family, scale, regime FROM candidate",
    "measurement": """SELECT DISTINCT p.family, m.scale, m.regime FROM phase p JOIN
        (SELECT DISTINCT phase_id, scale, regime FROM measurement WHERE status <> 'withdrawn') m
        ON m.phase_id = p.id""",
}
_SPECTRA = "FROM measurement m JOIN spectrum sp ON sp.measurement_id = m.id WHERE m.status = 'used'"
# A flagged value may be another compound; a purity or match that is not stated counts as middling.
_BEST_LAST = """NOT EXISTS (SELECT 1 FROM flag_member fm JOIN flag f ON f.id = fm.flag_id
            WHERE fm.measurement_id = m.id AND f.status = 'open'),
(SELECT kind = 'reference' FROM source WHERE id = m.source_id), COALESCE(m.purity, 90), COALESCE(m.match_factor, 800),
length(sp.peaks) - length(replace(sp.peaks, ':', '')), m.id DESC"""
_CHUNK = 2_000


@dataclass(frozen=True)
class Filter:
    """None takes all. `phase` is a trade name or a family, and stands for its whole family."""

    phase: str | None = None
    scale: str | None = None
    regime: str | None = None
    min_sources: int = 1
    with_spectrum: bool = False


@dataclass(frozen=True)
class Part:
    """A condition on the rows `x` of either view, its parameters, and those of them that name the shelf."""

    condition: str
    parameters: Row
    shelf: Row


def shelves(db: Db, table: str) -> list[Conditions]:
    """Those that the table candidate or measurement has."""
    return sorted(db.records(Conditions, _SHELVES[table]))


def part_of(db: Db, table: str, only: Filter, *, single: bool) -> Part:
    """With `single`, it is refused if it would be of several shelves."""
    require_choice("--regime", only.regime, Regime)
    held = shelves(db, table)
    family = only.phase
    if family and family not in {shelf[0] for shelf in held}:
        family = resolve_phase(db, family).family
    wanted = (family, only.scale, only.regime)
    found = [shelf for shelf in held if all(not one or one == its for one, its in zip(wanted, shelf, strict=True))]
    if not found:
        has = f"It has: {'; '.join(map(', '.join, held))}." if held else "Import values, and run `rilib curate`."
        asked = ", ".join(filter(None, wanted)) or "any phase"
        raise InputError(f"The library has nothing to export on {asked}. {has}", code="empty")
    if single and len(found) > 1:
        choices = zip(_OPTIONS.values(), map(dict.fromkeys, zip(*found, strict=True)), strict=True)
        asks = " and ".join(f"{option} ({', '.join(its)})" for option, its in choices if len(its) > 1)
        message = f"This format has one RI per analyte, so unlike values must not mix. Choose {asks}."
        raise InputError(message, code="choose_phase")
    shelf = {name: value for name, value in zip(_OPTIONS, found[0] if single else wanted, strict=True) if value}
    conditions = [f"x.{name} = :{name}" for name in shelf]
    if only.min_sources > 1:
        same = " AND ".join(f"{name} = x.{name}" for name in ("analyte_id", *_OPTIONS))
        conditions.append(f"(SELECT n_sources FROM consensus WHERE {same}) >= :least")
    if only.with_spectrum:
        conditions.append(f"x.analyte_id IN (SELECT m.analyte_id {_SPECTRA})")
    return Part(" AND ".join(conditions) or "TRUE", shelf | {"least": min(only.min_sources, 2**31 - 1)}, shelf)


def entries(db: Db, part: Part, *, spectra: bool = True) -> Iterator[Entry]:
    """The consensus in the order of elution."""
    spectra = spectra and db.value("SELECT 1 FROM spectrum LIMIT 1")
    sql = f"SELECT {', '.join(Entry._fields[:-1])} FROM ({CONSENSUS}) x WHERE {part.condition} ORDER BY ri, name"
    cursor = db.execute(sql, **part.parameters)
    while rows := cursor.fetchmany(_CHUNK):
        best = best_spectra(db, [row[0] for row in rows]) if spectra else {}
        peaks = dict(db.execute("SELECT * FROM spectrum WHERE measurement_id IN :ids", ids=best.values()).fetchall())
        yield from (Entry._make((*row, peaks.get(best.get(row[0])))) for row in rows)


def best_spectra(db: Db, analytes: Collection[int]) -> dict[int, int]:
    """For each of the analytes that has a spectrum on any phase, the id of the measurement with the best."""
    sql = f"SELECT m.analyte_id, m.id {_SPECTRA} AND m.analyte_id IN :analytes ORDER BY {_BEST_LAST}"
    return dict(db.execute(sql, analytes=analytes).fetchall())
