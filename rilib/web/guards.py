"""Wrappers around every request to the site, Datasette's own pages included: limits, headers and the path prefix."""

import ipaddress
import re
import sqlite3
from collections.abc import Awaitable, Callable
from typing import Any

from datasette import NotFound, Response
from datasette.app import Datasette
from datasette.url_builder import Urls
from datasette.utils import PrefixedUrlString

Message = dict[str, Any]
Send = Callable[[Message], Awaitable[None]]
App = Callable[[Message, Any, Send], Awaitable[None]]

REQUEST_BYTES = 1_000_000
_HEADERS = {
    b"x-content-type-options": b"nosniff",
    b"referrer-policy": b"same-origin",
    b"content-security-policy": b"default-src 'self' 'unsafe-inline' data:",  # Datasette's pages have inline scripts
}


def guarded(app: App) -> App:
    """Refuse large requests, and add the security headers."""

    async def guard(scope: Message, receive: Any, send: Send) -> None:
        if scope["type"] != "http":
            return await app(scope, receive, send)
        if refusal := _too_large(scope):
            await refusal.asgi_send(send)
            return None
        return await app(scope, receive, _with_headers(send))

    return guard


def for_this_computer(app: App) -> App:
    """Refuse a request that came through a proxy, or under another computer's name."""

    async def guard(scope: Message, receive: Any, send: Send) -> None:
        headers = dict(scope.get("headers", ()))
        host = re.sub(r":\d*$", "", headers.get(b"host", b"localhost").decode("latin-1")).strip("[]")
        if is_this_computer(host) and headers.keys().isdisjoint([b"forwarded", b"x-forwarded-for"]):
            return await app(scope, receive, send)
        message = "This is a preview of a working library, for its own computer only. Serve a release instead."
        await Response.text(message, status=403).asgi_send(send)
        return None

    return guard


def is_this_computer(host: str) -> bool:
    try:
        return host.lower() == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def hidden() -> Response:
    """Answer 404 in place of those of Datasette's pages that would reveal the server's folders."""
    raise NotFound("There is no such page.")


def without_path(action: int, table: str | None, *_: str | None) -> int:
    """An authorizer for SQLite, which keeps a visitor's SQL from asking where the file is."""
    asks = action == sqlite3.SQLITE_READ and (table or "").lower() == "pragma_database_list"
    return sqlite3.SQLITE_DENY if asks else sqlite3.SQLITE_OK


def _too_large(scope: Message) -> Response | None:
    """Refuse a request by its stated length, before any of it is read. The server holds it to that length."""
    headers = dict(scope["headers"])
    if b"transfer-encoding" in headers:
        return Response.text("A request must state its Content-Length.", status=411)
    if int(headers.get(b"content-length", 0)) > REQUEST_BYTES:
        message = f"That is more than {REQUEST_BYTES:,} bytes. Go back and paste less."
        return Response.text(message, status=413)
    return None


def _with_headers(send: Send) -> Send:
    async def sending(message: Message) -> None:
        if message["type"] == "http.response.start":
            message = message | {"headers": [*message.get("headers", ()), *_HEADERS.items()]}
        await send(message)

    return sending


class PrefixedDatasette(Datasette):  # type: ignore[misc]
    """A Datasette under a path such as /ri/, whose links have that prefix once, whether or not a proxy strips it.

    Datasette makes links from the request's path, and adds the prefix to only some of them. So here every request gets
    the prefix, and it is not added to a path that has it.
    """

    @property
    def urls(self) -> Urls:
        return _PrefixedOnce(self)

    def app(self) -> App:
        app, prefix = super().app(), self.setting("base_url")

        async def prefixing(scope: Message, receive: Any, send: Send) -> None:
            await app(_under(prefix, scope) if scope["type"] == "http" else scope, receive, send)

        return prefixing


class _PrefixedOnce(Urls):  # type: ignore[misc]
    def path(self, path: str, format: str | None = None) -> Any:
        return super().path(PrefixedUrlString(path) if path.startswith(self.ds.setting("base_url")) else path, format)


def _under(prefix: str, scope: Message) -> Message:
    path = scope["path"]
    if path.startswith(prefix):
        return scope
    if f"{path}/" == prefix:
        return scope | {"path": prefix, "raw_path": prefix.encode()}
    raw_path = scope.get("raw_path") or path.encode()
    return scope | {"path": prefix + path[1:], "raw_path": prefix.encode() + raw_path[1:]}
