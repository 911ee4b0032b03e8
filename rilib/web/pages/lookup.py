"""Finding a compound by name, CAS number, InChIKey or formula, and the list of all."""

from datasette import Response

from rilib.chemistry.names.reading import read_name
from rilib.model.errors import InputError
from rilib.model.report import Row
from rilib.store.compounds import find_compounds, one_compound, suggest_names
from rilib.store.db import Db
from rilib.web import rendering
from rilib.web.pages.compound import report_on
from rilib.web.visit import Visit

_PAGE = 48
_MOST = 1000
_SHOWN = "SELECT id, name, formula, cas, inchikey, smiles FROM compound WHERE NOT withdrawn"
_HOLDING = """id IN (SELECT compound_id FROM synonym
WHERE kind IN ('name', 'synonym') AND instr(key, :key) OR instr(lower(text), :text) = 1)"""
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
    exact = find_compounds(db, text) if text else []
    asked = text or like
    found = _in_order(db, _offered(db, asked, exact)) if asked else []
    if exact and len(found) == 1:
        return Response.redirect(visit.datasette.urls.path(f"compound/{found[0]['id']}"))
    if asked:
        page = visit.paged(found, _PAGE)
    else:
        page = visit.paged_sql(f"{_SHOWN} AND id = pool_id", "name COLLATE NOCASE, id", _PAGE)
    values = db.rows(
        """SELECT a.compound_id AS of, k.* FROM candidate k
           JOIN (SELECT DISTINCT compound_id, pool_id FROM analyte WHERE compound_id IN :ids) a
           ON a.pool_id = k.analyte_id ORDER BY k.n_sources DESC, k.n DESC, k.phase_family""",
        ids=[row["id"] for row in page.rows],
    )
    return visit.html("compounds.html", page=page, values=values, asked=asked, exact=bool(exact))


def _offered(db: Db, text: str, exact: list[int]) -> list[int]:
    """A name with no structure behind it, such as pinene, is offered along with the names that hold it."""
    if db.value("SELECT 1 FROM compound WHERE id IN :ids AND COALESCE(inchikey, cas) IS NOT NULL", ids=exact):
        return exact
    if exact:
        return [*exact, *_best_known(db, f"inchikey IS NOT NULL AND {_HOLDING}", text)]
    return _best_known(db, "formula = :text COLLATE NOCASE", text) or [
        *_best_known(db, _HOLDING, text),
        *_near(db, text),
    ]


def _best_known(db: Db, condition: str, text: str) -> list[int]:
    sql = f"SELECT pool_id FROM compound c WHERE {condition} ORDER BY {_SOURCES} DESC, length(name), name LIMIT {_MOST}"
    return db.column(sql, text=text.lower(), key=read_name(text).key or None)


def _near(db: Db, text: str) -> list[int]:
    names = suggest_names(db, text)
    found = db.rows("SELECT id, name FROM compound WHERE name IN :names AND id = pool_id", names=names)
    return [row["id"] for row in sorted(found, key=lambda row: names.index(row["name"]))]


def _in_order(db: Db, ids: list[int]) -> list[Row]:
    found = {row["id"]: row for row in db.rows(f"{_SHOWN} AND id IN :ids", ids=ids)}
    return [found[each] for each in dict.fromkeys(ids) if each in found]
