"""Finding a compound by name, CAS number, InChIKey or formula, and the list of all."""

from datasette import Response

from rilib.chemistry.names import read_name
from rilib.errors import InputError
from rilib.report import Row
from rilib.store.compounds import find_compounds, suggest_names
from rilib.store.db import Db
from rilib.store.lookup import one_compound
from rilib.web import rendering
from rilib.web.pages.compound import report_on
from rilib.web.visit import Visit

_PAGE = 48
_MOST = 1000
_SHOWN = "SELECT id, name, formula, cas, inchikey, smiles FROM compound WHERE NOT withdrawn"
_SOURCES = (
    "(SELECT MAX(n_sources) FROM analyte a JOIN candidate k ON k.analyte_id = a.pool_id WHERE a.compound_id = c.id)"
)


def lookup(visit: Visit) -> Response:
    """Only an exact match leads straight to a compound. A near miss is offered, never taken."""
    db, text, like = visit.db, visit.text("q"), visit.text("like")
    if visit.route["format"] == "json":
        if not text:
            raise InputError("Give a name, CAS number or InChIKey, such as q=limonene.")
        return rendering.as_json(report_on(db, one_compound(db, text)))
    exact = _in_order(db, find_compounds(db, text)) if text else []
    if len(exact) == 1:
        return Response.redirect(visit.datasette.urls.path(f"compound/{exact[0]['id']}"))
    if asked := text or like:
        page = visit.paged(exact or _in_order(db, _like(db, asked)), _PAGE)
    else:
        page = visit.paged_sql(f"{_SHOWN} AND id = pool_id", "name COLLATE NOCASE, id", _PAGE)
    values = db.rows(
        """SELECT a.compound_id AS of, k.* FROM candidate k
           JOIN (SELECT DISTINCT compound_id, pool_id FROM analyte WHERE compound_id IN :ids) a
           ON a.pool_id = k.analyte_id ORDER BY k.n_sources DESC, k.n DESC, k.phase_family""",
        ids=[row["id"] for row in page.rows],
    )
    return visit.html("compounds.html", page=page, values=values, asked=asked, exact=bool(exact))


def _like(db: Db, text: str) -> list[int]:
    """Compounds of that formula, or else those whose names hold the text or come close to it."""
    by_evidence = f"ORDER BY {_SOURCES} DESC, length(c.name), c.name LIMIT {_MOST}"
    if found := db.column(
        f"SELECT DISTINCT pool_id FROM compound c WHERE formula = :text COLLATE NOCASE {by_evidence}", text=text
    ):
        return found
    key = read_name(text).key
    holding = db.column(
        f"""SELECT id FROM compound c WHERE id IN (SELECT h.pool_id FROM synonym s JOIN compound h ON h.id = s.compound_id
            WHERE :key <> '' AND instr(s.key, :key) AND s.kind IN ('name', 'synonym') OR instr(lower(s.text), :text) = 1)
            {by_evidence}""",
        key=key,
        text=text.lower(),
    )
    names = suggest_names(db, text)
    near = db.rows("SELECT id, name FROM compound WHERE name IN :names AND id = pool_id", names=names)
    return list(
        dict.fromkeys([*holding, *(row["id"] for row in sorted(near, key=lambda row: names.index(row["name"])))])
    )


def _in_order(db: Db, ids: list[int]) -> list[Row]:
    found = {row["id"]: row for row in db.rows(f"{_SHOWN} AND id IN :ids", ids=ids)}
    return [found[each] for each in ids if each in found]
