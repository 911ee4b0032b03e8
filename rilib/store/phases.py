"""Column names as this library understands them: its own phases first, then the shipped list."""

from collections.abc import Mapping

from rilib.chemistry.phases.catalogue import Phase, find_phase, phase_key, suggest_phases
from rilib.model.errors import NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.store.db import Db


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
    """What a column name means. An unknown one is refused, never guessed."""
    return known_phase(text, own_phases(db))


def known_phase(text: str, own: Mapping[str, Phase]) -> Phase:
    if phase := find_phase(text, own):
        return phase
    near = suggest_phases(text, own)
    guesses = f" Did you mean {', '.join(near)}?" if near else ""
    define = command(f'phase "{text}" --like KNOWN_PHASE', quoted=False)
    how = advice(" To define it, run: ", define, " (or ", parameter("family", "NEW_FAMILY"), ").")
    raise NotFoundError(f'The phase "{text}" is not known.{guesses}' + how, code="unknown_phase")


def phase_of_family(db: Db, family: str) -> Phase:
    """Any phase of this family. A family of the library's own naming is no column's name."""
    name = db.value("SELECT MIN(name) FROM phase WHERE family = :family", family=family)
    return resolve_phase(db, name or family)


def chiral_phases(db: Db) -> list[int]:
    return db.column("SELECT id FROM phase WHERE chiral")


def phase_names(db: Db) -> dict[int, str]:
    return dict(db.execute("SELECT id, name FROM phase").fetchall())


def store_phase(db: Db, phase: Phase, spelling: str) -> int:
    """The phase's id. It enters the library at its first use, and so does each spelling."""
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
