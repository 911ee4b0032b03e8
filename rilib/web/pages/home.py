"""The home page, and what the forms of all pages offer."""

from dataclasses import dataclass

from datasette import Response

from rilib.curation.curate import stored_policy
from rilib.model.report import Row
from rilib.store import inventory
from rilib.store.db import Db
from rilib.web.pages.files import downloads
from rilib.web.visit import Visit


@dataclass(frozen=True)
class Choices:
    phases: list[Row]
    scales: list[str]
    sources: list[str]


def home(visit: Visit) -> Response:
    policy = stored_policy(visit.db)
    return visit.html(
        "home.html",
        counts=visit.remembered(_counts),
        policy=policy if policy.window or policy.sd else None,
        shelves=visit.remembered(shelves),
        example=visit.remembered(example),
        choices=visit.remembered(choices),
        downloads={name: file.stat().st_size for name, file in downloads(visit).items()},
    )


def choices(db: Db) -> Choices:
    return Choices(
        db.rows("SELECT name, family FROM phase ORDER BY family, name"),
        list(dict.fromkeys(["alkane", *db.column("SELECT DISTINCT scale FROM candidate")])),
        db.column("SELECT name FROM source ORDER BY name"),
    )


def shelves(db: Db) -> list[Row]:
    """Each phase family, scale and regime that has a consensus, the fullest first, with its trade names."""
    rows = db.rows(
        """SELECT phase_family, scale, regime, COUNT(*) AS analytes, SUM(n) AS n, MIN(ri) AS low, MAX(ri) AS high
           FROM candidate GROUP BY 1, 2, 3 ORDER BY 4 DESC, 5 DESC, 1, 2, 3"""
    )
    used = db.rows(
        """SELECT p.name, p.family, m.scale, m.regime FROM phase p JOIN (SELECT phase_id, scale, regime, COUNT(*) AS n
           FROM measurement WHERE status = 'used' GROUP BY 1, 2, 3) m ON m.phase_id = p.id ORDER BY m.n DESC, p.name"""
    )
    names: dict[tuple[str, ...], list[str]] = {}
    for phase in used:
        names.setdefault((phase["family"], phase["scale"], phase["regime"]), []).append(phase["name"])
    return [row | {"names": names.get((row["phase_family"], row["scale"], row["regime"]), [])} for row in rows]


def _counts(db: Db) -> Row:
    return inventory.status(db, "").summary


def example(db: Db) -> Row | None:
    """The best-attested compound, to try the forms on."""
    return db.row(
        """SELECT c.*, (SELECT p.name FROM measurement m JOIN phase p ON p.id = m.phase_id
                        WHERE m.analyte_id = c.analyte_id AND p.family = c.phase_family
                        GROUP BY 1 ORDER BY COUNT(*) DESC LIMIT 1) AS phase
           FROM (SELECT * FROM candidate WHERE scale = 'alkane' ORDER BY n_sources DESC, n DESC, name LIMIT 1) c"""
    )
