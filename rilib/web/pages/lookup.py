"""Finding a compound by name, CAS number, InChIKey or formula, and the list of all."""

from functools import partial

from datasette import Response

from rilib.chemistry.identity.compounds import Compound
from rilib.model.errors import InputError
from rilib.store import records
from rilib.store.compounds import find_compounds, one_compound, suggest_names
from rilib.store.db import Db
from rilib.store.site import compounds
from rilib.web import rendering
from rilib.web.pages.compound import report_on
from rilib.web.visit import Visit

_TILES_A_PAGE = 48


def lookup(visit: Visit) -> Response:
    """Only an exact match leads straight to a compound. A near miss is offered, never taken."""
    db, text, like = visit.db, visit.text("q"), visit.text("like")
    if visit.route["format"] == "json":
        if not text:
            raise InputError("Give a name, CAS number or InChIKey, such as q=limonene.")
        return rendering.as_json(report_on(db, one_compound(db, text)))
    exact = find_compounds(db, text) if text else []
    if asked := text or like:
        found = compounds.with_ids(db, _offered(db, asked, exact))
        if exact and len(found) == 1:
            return Response.redirect(visit.datasette.urls.path(f"compound/{found[0].id}"))
        page = visit.paged(found, _TILES_A_PAGE)
    else:
        page = visit.paged_query(compounds.count(db), partial(compounds.by_name, db), _TILES_A_PAGE)
    indices = compounds.indices(db, [compound.id for compound in page.rows])
    return visit.html("compounds.html", page=page, indices=indices, asked=asked, exact=bool(exact))


def _offered(db: Db, text: str, exact: list[int]) -> list[int]:
    """A name with no structure behind it, such as pinene, is offered along with the names that hold it."""
    if any(
        compound.inchikey or compound.smiles or compound.cas for compound in records.by_id(db, Compound, exact).values()
    ):
        return exact
    if exact:
        return [*exact, *compounds.with_name_holding(db, text, structure_known=True)]
    if isomers := compounds.with_formula(db, text):
        return isomers
    return [*compounds.with_name_holding(db, text), *compounds.named(db, suggest_names(db, text))]
