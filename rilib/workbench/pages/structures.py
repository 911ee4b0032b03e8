"""The compounds that have no structure."""

from datasette import Response

from rilib.chemistry.identity.deriving import Compound
from rilib.store import records
from rilib.workbench.visit import Visit

_A_PAGE = 120


def show(visit: Visit) -> Response:
    compounds = sorted(missing(visit), key=lambda each: each.name.casefold())
    return visit.html("structures.html", page=visit.paged(compounds, _A_PAGE))


def missing(visit: Visit) -> list[Compound]:
    with visit.bench.reading() as db:
        return [each for each in records.every(db, Compound) if not each.withdrawn and not each.smiles]
