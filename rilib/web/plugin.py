"""Datasette's hooks: the routes, the shared look, and what a refusal looks like."""

import sqlite3
import traceback
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Any

from datasette import Response, hookimpl
from datasette.utils import sqlite_timelimit
from datasette.utils.asgi import Base400
from datasette.views.base import DatasetteError
from jinja2 import ChoiceLoader, FileSystemLoader

from rilib.model.errors import Finding, InputError, NotFoundError, RilibError
from rilib.model.report import Report
from rilib.store.db import Db
from rilib.store.site import borrowed
from rilib.web import guards, rendering, table_downloads
from rilib.web.fields import SiteFields, for_forms
from rilib.web.pages import calculator, catalogue, compounds, home, search
from rilib.web.visit import DATABASE, SiteVisit, about

Page = Callable[[SiteVisit], Response]

_ID = r"(?P<id>[0-9]{1,9})"
_PAGES: dict[str, Page] = {
    r"/": home.home,
    r"/search(\.(?P<format>json|csv))?": search.results,
    r"/compound(\.(?P<format>json))?": compounds.lookup,
    rf"/compound/{_ID}(\.(?P<format>json|csv))?": compounds.compound,
    rf"/compound/{_ID}\.svg": home.structure,
    r"/source": catalogue.sources,
    rf"/source/{_ID}": catalogue.source,
    r"/method": catalogue.methods,
    rf"/method/{_ID}": catalogue.method,
    r"/phase": catalogue.phases,
    r"/phase/(?P<name>[^/]+)": catalogue.phase,
    r"/calculator": calculator.calculator,
    r"/downloads/(?P<name>[^/]+)": home.download,
}
_PAGE_TIME_LIMIT_MS = 30_000
_BUSY = "The library is busy at the moment. Try again shortly."


@hookimpl  # type: ignore[untyped-decorator]
def register_routes() -> list[tuple[str, Callable[..., Any]]]:
    pages = [(f"{path}$", _view(page)) for path, page in _PAGES.items()]
    pages.append((rf"/{DATABASE}(/(?P<saved>{table_downloads.SAVED_QUERY}))?\.csv$", table_downloads.whole_query))
    return [(r"/-/rilib\.css$", home.stylesheet), (r"/-/(databases|threads)(\.json)?$", guards.hidden), *pages]


@hookimpl  # type: ignore[untyped-decorator]
def prepare_connection(conn: sqlite3.Connection, database: str) -> None:
    if database == DATABASE:
        conn.set_authorizer(guards.without_path)


@hookimpl  # type: ignore[untyped-decorator]
def prepare_jinja2_environment(env: Any, datasette: Any) -> None:
    """Give Datasette's own pages, which extend base.html, the site's frame."""
    env.loader = ChoiceLoader([FileSystemLoader(rendering.LAYOUT), env.loader])
    env.filters["for_forms"] = for_forms
    env.globals.update(rendering.SHARED, site_about=partial(_about, datasette))


@hookimpl  # type: ignore[untyped-decorator]
def asgi_wrapper(datasette: Any) -> Callable[[guards.App], guards.App]:
    return lambda app: guards.guarded(table_downloads.whole_tables(app, datasette.setting("base_url")))


@hookimpl  # type: ignore[untyped-decorator]
def skip_csrf(scope: guards.Message) -> bool:
    """The calculator changes nothing, so its form needs no token, and the site sets no cookie."""
    return bool(scope["path"].endswith("/calculator"))


@hookimpl  # type: ignore[untyped-decorator]
async def handle_exception(datasette: Any, request: Any, exception: Exception) -> Response:
    status, findings = _refusal(exception, request)
    if request.path.endswith(".json"):
        if request.scope.get("rilib_page"):
            return rendering.as_json(Report(findings=findings), status)
        body = {"ok": False, "error": findings[-1].message, "status": status, "title": None}
        return Response.json(body, status=status)
    try:
        site = await _about(datasette)
    except sqlite3.DatabaseError:
        return Response.text(findings[-1].message, status=status)
    return rendering.html("refusal.html", site, status, code=status, findings=findings)


def _view(page: Page) -> Callable[..., Awaitable[Response]]:
    """Wrap a page as the view function that Datasette calls."""

    async def view(datasette: Any, request: Any) -> Response:
        request.scope["rilib_page"] = True
        await datasette.ensure_permissions(request.actor, [("view-database", DATABASE), "view-instance"])
        query = SiteFields.parse(
            await request.post_body() if request.method == "POST" else request.scope["query_string"]
        )
        return await _reading(datasette, lambda db: page(SiteVisit(request.url_vars, query, datasette, db)))

    return view


async def _about(datasette: Any) -> Any:
    return await _reading(datasette, partial(about, datasette))


async def _reading(datasette: Any, job: Callable[[Db], Any]) -> Any:
    """Run a job in one of Datasette's threads, on one consistent state of the library."""

    def run(connection: sqlite3.Connection) -> Any:
        with borrowed(connection) as db, sqlite_timelimit(connection, _PAGE_TIME_LIMIT_MS):
            return job(db)

    return await datasette.get_database(DATABASE).execute_fn(run)


def _refusal(exception: Exception, request: Any) -> tuple[int, list[Finding]]:
    """The status and findings to show for an error. A bad parameter gets 400, even where Datasette gives 500."""
    if isinstance(exception, RilibError):
        return 404 if isinstance(exception, NotFoundError) else 400, exception.findings
    if isinstance(exception, Base400) and exception.status == 404:
        status, message = 404, "There is no such page. Check the address."
    elif isinstance(exception, Base400):
        status, message = exception.status, str(exception)
    elif isinstance(exception, DatasetteError):
        status = 400 if exception.status == 500 else exception.status
        message = rendering.plain_text(exception.message) if exception.message_is_html else str(exception.message)
    elif getattr(exception, "sqlite_errorname", "") in ("SQLITE_BUSY", "SQLITE_INTERRUPT"):
        status, message = 503, _BUSY
    elif not request.scope.get("rilib_page"):
        status, message = 400, f"Check each name and value in this address, for one cannot be used: {request.full_path}"
    else:
        traceback.print_exception(exception)
        status, message = 500, "The site failed to make this page. The server's log has the details."
    return status, InputError(message).findings
