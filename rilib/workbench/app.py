"""`rilib open`: the workbench's web application, which answers on this computer's loopback address only.

Its pages lie under work/, and every other address belongs to the read-only site. They are not routes of the Datasette
plugin, so no other server can come to have them.
"""

import asyncio
import sys
from contextlib import ExitStack, closing, nullcontext
from dataclasses import replace
from functools import partial
from typing import Any

from python_multipart.exceptions import FormParserError
from starlette.convertors import StringConvertor, register_url_convertor
from starlette.formparsers import MultiPartException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route, Router
from starlette.types import Receive, Scope, Send

from rilib import progress
from rilib.model.errors import InputError, NotFoundError, RilibError
from rilib.model.options import PathLike
from rilib.model.report import Report
from rilib.web import serving
from rilib.web.fields import Fields
from rilib.workbench import guards
from rilib.workbench.bench import NO_LIBRARY, Bench
from rilib.workbench.forms import SentFile
from rilib.workbench.pages import (
    curating,
    exports,
    history,
    identifying,
    importing,
    lab,
    publish,
    quality,
    review,
    start,
    study,
    uploading,
)
from rilib.workbench.tasks import StillWorking, unexpected
from rilib.workbench.visit import BenchVisit, Page

_MODULES = (start, uploading, importing, identifying, study, review, curating, history, exports, quality, publish, lab)
_PAGES = [page for module in _MODULES for page in module.PAGES]


class _Matching(StringConvertor):
    """A variable part of a path that must match a pattern."""

    def __init__(self, regex: str) -> None:
        self.regex = regex  # type: ignore[misc]


register_url_convertor("number", _Matching("[0-9]{1,9}"))
register_url_convertor("key", _Matching("[0-9a-f]{16}"))
register_url_convertor("purpose", _Matching("import|identify"))
register_url_convertor("entry", _Matching("decision|import"))


class App:
    """Checks each request, and routes it to a page of the workbench or to the site."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        pages = [*_PAGES, Page("work/{rest:path}", _no_such_page, at_any_time=True)]
        routes = [
            Route(bench.root + page.path, partial(_answer, bench, page), methods=["GET", "POST"]) for page in pages
        ]
        self._router = Router(routes, redirect_slashes=False, default=self._show_site)
        self._site: Any = None
        self._site_state = NO_LIBRARY
        self._open_site = ExitStack()
        self._turn = nullcontext() if bench.location.path else asyncio.Lock()  # a snapshot in use is not replaced

    def close(self) -> None:
        self.bench.tasks.close()
        self._open_site.close()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            refusal = guards.refusal(Request(scope), self.bench.root, self.bench.port)
            answer = guards.with_headers(refusal) if refusal else self._router
            await answer(scope, receive, send)

    async def _show_site(self, scope: Scope, receive: Receive, send: Send) -> None:
        """Hand a request to the read-only site or, while there is no library, lead to the start page."""
        async with self._turn:
            has_site = await asyncio.to_thread(self._has_site)
            answer = self._site if has_site else guards.with_headers(RedirectResponse(self.bench.root + "work", 303))
            await answer(scope, receive, send)

    def _has_site(self) -> bool:
        """Open the site if need be. It reads SQLite live, but needs a new snapshot of PostgreSQL after a change."""
        if self._site and self.bench.location.path:
            return True
        try:
            if (state := self.bench.read_state()) != self._site_state:
                self._open_site.close()
                self._site, self._site_state = None, NO_LIBRARY
                site = serving.site(db=self.bench.db, base_url=self.bench.root, workbench=self.bench.site.workbench)
                self._site, self._site_state = self._open_site.enter_context(site).app(), state
        except RilibError:  # the start page tells why
            return False
        return self._site is not None


async def _answer(bench: Bench, page: Page, request: Request) -> Response:
    """Show a page or act on its form. Whatever goes wrong is explained on a page too."""
    visit = BenchVisit(request.path_params, Fields({}), bench, request.scope["path"].removeprefix(bench.root))
    try:
        visit = replace(visit, query=Fields.parse(request.scope["query_string"]))
        if request.method == "POST":
            response = _submit(page, await _with_form(visit, request))
        else:
            response = await asyncio.to_thread(_show, page, visit)
    except StillWorking as working:
        response = visit.html("waiting.html", watch=working.task.watch)
    except RilibError as refusal:
        status = 404 if isinstance(refusal, NotFoundError) else 400
        response = visit.html("refused.html", status, findings=refusal.findings)
    except Exception as error:
        response = visit.html("refused.html", 500, findings=unexpected(error).findings)
    return guards.with_headers(response)


def _show(page: Page, visit: BenchVisit) -> Response:
    if page.at_any_time:
        return page.show(visit)
    visit = visit.with_current_state()
    return visit.redirect("work") if visit.state == NO_LIBRARY else page.show(visit)


def _no_such_page(visit: BenchVisit) -> Response:
    raise NotFoundError("There is no such page. Check the address.")


async def _with_form(visit: BenchVisit, request: Request) -> BenchVisit:
    """Read a form's fields and files. Pasted cells may be as large as an upload."""
    largest = guards.UPLOAD_MB * 1_000_000
    try:
        async with request.form(max_files=Fields.MOST, max_fields=Fields.MOST, max_part_size=largest) as form:
            texts, files = [], []
            for name, value in form.multi_items():
                if isinstance(value, str):
                    texts.append((name, value))
                elif value.filename:
                    files.append(SentFile(name, value.filename, await value.read()))
    except (MultiPartException, FormParserError, ClientDisconnect) as error:
        raise InputError(f"The form could not be read, so nothing was done. {error}") from error
    return replace(visit, fields=Fields.of(texts), files=files)


def _submit(page: Page, visit: BenchVisit) -> Response:
    """Begin the work of the button that was pressed, and send the browser to wait for it."""
    if not (token := visit.bench.tokens.read(visit.fields.text("token") or "")):
        return PlainTextResponse("This form was not made by this workbench. Open its page again.", 403)
    form = visit.fields.answered()
    if not form.has("action") and not form.has("preview") and (asked_by := form.text("asked_by")):
        kind, _, action = asked_by.partition(":")  # a doubt's button stands for the one that raised the doubt
        form = Fields({**form.values, kind: [action]})
    if not (button := page.buttons.get(form.text("preview") or form.text("action") or "")):
        raise InputError("This page has no such button.")
    visit = replace(visit, state=token.state, fields=form)
    visit.bench.tasks.submit(token.number, visit.address(), form, partial(button, visit))
    return visit.redirect(f"work/waiting/{token.number}")


def open_workbench(db: PathLike | None = None, *, port: int = 0, open_browser: bool = True) -> Report:
    """Run the workbench until Ctrl-C. A change that has begun is finished first."""
    with (
        serving.listening(guards.LOOPBACK, port) as listener,
        closing(App(Bench(db, listener.getsockname()[1]))) as app,
    ):
        bench = app.bench
        progress.pause()
        print(f"The workbench of {bench.location} is at {bench.url} - press Ctrl-C to stop.", file=sys.stderr)
        print("Keep this link to yourself: it lets one change the library.", file=sys.stderr, flush=True)
        serving.run_server(app, listener, bench.url if open_browser else None, lifespan="off", ws="none")
    return Report({"library": str(bench.location), "url": bench.url})
