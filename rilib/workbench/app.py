"""The workbench's web application. Its pages lie under work/; every other address is the read-only site's.

They are not routes of the Datasette plugin, so no other server can come to have them.

`open`: the workbench, on this computer's loopback address.
"""

import asyncio
import re
import sys
import threading
import webbrowser
from collections.abc import Callable
from contextlib import ExitStack, closing, nullcontext
from dataclasses import replace
from functools import partial
from types import ModuleType
from typing import Any

import uvicorn
from datasette import Response

from rilib import progress
from rilib.model.doubts import with_choices
from rilib.model.errors import InputError, NotFoundError, RilibError
from rilib.model.options import PathLike
from rilib.model.report import Report
from rilib.web import serving
from rilib.web.guards import Message, Send
from rilib.web.serving import listening, until_stopped
from rilib.workbench import fields, guards
from rilib.workbench.bench import NO_LIBRARY, Bench
from rilib.workbench.guards import LOOPBACK
from rilib.workbench.pages import (
    compound,
    duplicates,
    export,
    files,
    flag,
    history,
    identify,
    importing,
    publish,
    qc,
    review,
    start,
    structures,
    undo,
    upload,
    waiting,
)
from rilib.workbench.tasks import StillWorking, unexpected
from rilib.workbench.visit import Visit

_ID = r"(?P<id>[0-9]{1,9})"
_KEY = r"(?P<key>[0-9a-f]{16})"
_PAGES: dict[str, ModuleType] = {
    r"work": start,
    r"work/(?P<purpose>import|identify)": upload,
    rf"work/import/{_KEY}": importing,
    rf"work/identify/{_KEY}": identify,
    r"work/review": review,
    rf"work/review/{_ID}": flag,
    r"work/duplicates": duplicates,
    r"work/structures": structures,
    rf"work/compound/{_ID}": compound,
    r"work/qc": qc,
    r"work/history": history,
    rf"work/history/(?P<kind>decision|import)/{_ID}": undo,
    r"work/export": export,
    r"work/publish": publish,
}
_FILES: dict[str, Callable[[Visit], Response]] = {
    rf"work/identify/{_KEY}/workbook": identify.workbook,
    rf"work/history/import/{_ID}/file": files.kept_upload,
}
# These do not wait for a library that a long change has locked.
_AT_ANY_TIME: dict[str, Callable[[Visit], Response]] = {
    rf"work/waiting/{_KEY}": waiting.show,
    rf"work/download/{_KEY}": files.output,
    r"work/(?P<name>workbench\.(css|js))": files.static,
    r"work/structure\.svg": files.structure,
    r"-/(?P<name>rilib\.css)": files.static,
}


class App:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self._site: Any = None
        self._site_state = NO_LIBRARY
        self._open_site = ExitStack()
        self._turn = nullcontext() if bench.location.path else asyncio.Lock()  # a snapshot in use is not replaced

    def close(self) -> None:
        self.bench.tasks.close()
        self._open_site.close()

    async def __call__(self, scope: Message, receive: Any, send: Send) -> None:
        if scope["type"] != "http":
            return
        response = guards.refusal(scope, self.bench.root, self.bench.port)
        path = scope["path"].removeprefix(self.bench.root)
        if not response and not re.fullmatch(r"work(/.*)?|-/rilib\.css", path, re.S):
            async with self._turn:
                if await asyncio.to_thread(self._has_site):
                    await self._site(scope, receive, send)
                    return
            response = Response.redirect(self.bench.root + "work", status=303)
        if not response:
            if (body := await _body(receive)) is None:
                return
            response = await asyncio.to_thread(_answer, self.bench, path, scope, body)
        response.headers = guards.HEADERS | response.headers
        await response.asgi_send(send)

    def _has_site(self) -> bool:
        """A SQLite file is read live. From PostgreSQL the site reads a snapshot, taken anew after each change."""
        if self._site and self.bench.location.path:
            return True
        try:
            if (state := self.bench.look()) != self._site_state:
                self._open_site.close()
                self._site, self._site_state = None, NO_LIBRARY
                site = serving.site(db=self.bench.db, base_url=self.bench.root, workbench=self.bench.site.workbench)
                self._site, self._site_state = self._open_site.enter_context(site).app(), state
        except RilibError:  # the start page tells why
            return False
        return self._site is not None


async def _body(receive: Any) -> bytes | None:
    """None if the browser went away before it had sent all."""
    parts = []
    while (message := await receive())["type"] == "http.request":
        parts.append(message.get("body", b""))
        if not message.get("more_body"):
            return b"".join(parts)
    return None


def _answer(bench: Bench, path: str, scope: Message, body: bytes) -> Response:
    visit = Visit(bench, path, {}, fields.Fields({}), NO_LIBRARY)
    try:
        visit = replace(visit, query=fields.in_query(scope["query_string"]))
        if scope["method"] == "POST":
            return _act(visit, body, dict(scope["headers"]).get(b"content-type", b"").decode("latin-1"))
        return _show(visit)
    except StillWorking as working:
        return visit.html("waiting.html", task=working.task)
    except RilibError as refusal:
        status = 404 if isinstance(refusal, NotFoundError) else 400
        return visit.html("refused.html", status, findings=refusal.findings)
    except Exception as error:
        return visit.html("refused.html", 500, findings=unexpected(error).findings)


def _show(visit: Visit) -> Response:
    if found := _find(_AT_ANY_TIME, visit):
        return found[0](found[1])
    if not (found := _find({path: page.show for path, page in _PAGES.items()} | _FILES, visit)):
        raise NotFoundError("There is no such page. Check the address.")
    if visit.path == "work" and (running := waiting.running(visit)):
        return visit.redirect(f"work/waiting/{running.number}")
    show, visit = found[0], replace(found[1], state=visit.bench.look())
    return visit.redirect("work") if visit.state == NO_LIBRARY and visit.path != "work" else show(visit)


def _act(visit: Visit, body: bytes, content_type: str) -> Response:
    """Every form goes this way: its work is begun, and the browser is sent to wait for it."""
    form, sent_files = fields.in_body(body, content_type)
    if not (token := visit.bench.tokens.read(form.text("token") or "")):
        return Response.text("This form was not made by this workbench. Open its page again.", status=403)
    form = _answered(form)
    page, visit = _find(_PAGES, visit) or (None, visit)
    action = getattr(page, "ACTIONS", {}).get(form.text("preview") or form.text("action"))
    if not action:
        raise InputError("This page has no such button.")
    visit = replace(visit, state=token.state, fields=form, files=sent_files)
    visit.bench.tasks.once(token.number, visit.address(), form, partial(action, visit))
    return visit.redirect(f"work/waiting/{token.number}")


def _answered(form: fields.Fields) -> fields.Fields:
    """The form with its answers to doubts filled in. A choice's button stands for the one that raised the doubt."""
    values = with_choices(form.values)
    if not form.has("action") and not form.has("preview") and (asked_by := form.text("asked_by")):
        kind, _, action = asked_by.partition(":")
        values[kind] = [action]
    return fields.Fields(values)


def _find(routes: dict[str, Any], visit: Visit) -> tuple[Any, Visit] | None:
    """What answers the visit's address, and the visit with the parts of that."""
    for pattern, answer in routes.items():
        if found := re.fullmatch(pattern, visit.path):
            return answer, replace(visit, route=found.groupdict())
    return None


def open_workbench(db: PathLike | None = None, *, port: int = 0, open_browser: bool = True) -> Report:
    """Runs until Ctrl-C. A change that has begun is finished first."""
    with listening(LOOPBACK, port) as listener, closing(App(Bench(db, listener.getsockname()[1]))) as app:
        bench = app.bench
        progress.step(None)
        print(f"The workbench of {bench.location} is at {bench.url} - press Ctrl-C to stop.", file=sys.stderr)
        print("Keep this link to yourself: it lets one change the library.", file=sys.stderr, flush=True)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[bench.url], daemon=True).start()
        config = uvicorn.Config(app, log_level="warning", lifespan="off", ws="none", timeout_graceful_shutdown=3)
        with until_stopped():
            uvicorn.Server(config).run(sockets=[listener])
    return Report({"library": str(bench.location), "url": bench.url})
