"""Phase families: their trade names, and their compounds in order of elution."""

from dataclasses import asdict
from typing import get_args
from urllib.parse import unquote

from datasette import Response
from datasette.utils import tilde_decode

from rilib.model.options import Regime, scale_name
from rilib.model.report import Row
from rilib.store import inventory
from rilib.store.db import Db
from rilib.store.phases import resolve_phase
from rilib.web.pages.home import shelves
from rilib.web.visit import Visit

_PAGE = 100
_ON_SHELF = "SELECT * FROM candidate WHERE phase_family = :phase_family AND scale = :scale AND regime = :regime"


def phases(visit: Visit) -> Response:
    return visit.html("phases.html", shelves=visit.remembered(shelves))


def phase(visit: Visit) -> Response:
    """The address names a family or any of its trade names."""
    db, name = visit.db, tilde_decode(unquote(visit.route["name"] or ""))[:200]
    family = db.value("SELECT family FROM phase WHERE family = :name", name=name) or resolve_phase(db, name).family
    held = [row for row in visit.remembered(shelves) if row["phase_family"] == family]
    scale, regime = scale_name(visit.text("scale")), visit.choice("regime", get_args(Regime))
    shelf = next((row for row in held if scale in (None, row["scale"]) and regime in (None, row["regime"])), None)
    names = [row for row in visit.remembered(_trade_names) if row["family"] == family]
    return visit.html(
        "phase.html",
        family=family,
        about=asdict(resolve_phase(db, names[0]["name"] if names else name)),
        names=[row for row in names if row["n"]],
        held=held,
        shelf=shelf,
        page=shelf and visit.paged_sql(_ON_SHELF, "ri", _PAGE, **shelf),
        methods=db.rows(
            "SELECT m.id, m.name FROM method m JOIN phase p ON p.id = m.phase_id WHERE p.family = :family ORDER BY 2",
            family=family,
        ),
    )


def _trade_names(db: Db) -> list[Row]:
    return sorted(inventory.records(db, "phases").rows, key=lambda row: -row["n"])
