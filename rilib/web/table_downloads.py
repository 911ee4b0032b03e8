"""The CSV of a table or an SQL query. Datasette's own ends after 1,000 rows without saying so.

Here a download has all the rows, or is refused. It is also safe to open in a spreadsheet, which would otherwise run a
name such as =1+1, and misread α.
"""

import codecs
import csv
import io
import re
import sqlite3
from collections import defaultdict
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import Any
from urllib.parse import parse_qsl, urlencode

from datasette import Response
from datasette.utils import InvalidSql, sqlite_timelimit, validate_sql_select

from rilib.formats.output import delimited
from rilib.model.errors import InputError
from rilib.web.guards import App, Message, Send
from rilib.web.rendering import attachment, file_name
from rilib.web.visit import DATABASE

SAVED_QUERY = "search"  # the one in Datasette's metadata
QUERY_CHARACTERS = 20_000_000  # a query's result is held in memory
_CHUNK = 1_000_000  # bytes
_CSV = "text/csv; charset=utf-8"
_TOO_MUCH = "That is too much for one download. Ask for fewer rows or columns, or take a file from the home page."


def _line(cells: Iterable[object]) -> str:
    return delimited([f"{len(each)} bytes" if isinstance(each, bytes) else each for each in cells], [])  # type: ignore[misc]


async def whole_query(datasette: Any, request: Any) -> Response:
    """Answer an SQL query, or the saved one, with all its rows."""
    saved = request.url_vars["saved"]
    permission = ("view-query", (DATABASE, saved)) if saved else ("execute-sql", DATABASE)
    await datasette.ensure_permissions(request.actor, [permission, ("view-database", DATABASE), "view-instance"])
    query = await datasette.get_canned_query(DATABASE, saved, request.actor) if saved else request.args
    sql = (query or {}).get("sql") or ""
    parameters = defaultdict(str, {name: request.args[name] for name in request.args})

    def run(connection: sqlite3.Connection) -> str:
        with sqlite_timelimit(connection, datasette.sql_time_limit_ms):
            rows, text = connection.execute(sql, parameters), io.StringIO()
            text.write(_line(column[0] for column in rows.description or ()))
            for row in rows:
                if text.tell() + text.write(_line(row)) > QUERY_CHARACTERS:
                    raise InputError(_TOO_MUCH)
            return text.getvalue()

    try:
        validate_sql_select(sql)
        content = await datasette.get_database(DATABASE).execute_fn(run)
    except (InvalidSql, sqlite3.DatabaseError) as error:
        is_slow = getattr(error, "sqlite_errorname", "") == "SQLITE_INTERRUPT"
        raise InputError(_TOO_MUCH if is_slow else f"The query cannot be run: {error}") from error
    headers = {"content-disposition": attachment(f"{saved or 'query'}-result.csv")}
    return Response(content.encode("ascii" if content.isascii() else "utf-8-sig"), headers=headers, content_type=_CSV)


def whole_tables(app: App, base_url: str) -> App:
    """Make Datasette give every row that passes a table's filters, whichever page of it the visitor was on."""

    async def answer(scope: Message, receive: Any, send: Send) -> None:
        path = scope.get("path", "").removeprefix(base_url).lstrip("/")
        table = re.fullmatch(rf"{DATABASE}/(.+)\.csv", path)
        if not table or table[1] == SAVED_QUERY:
            return await app(scope, receive, send)
        asked = parse_qsl(scope["query_string"].decode(errors="replace"), keep_blank_values=True)
        asked = [(name, value) for name, value in asked if name not in ("_next", "_size", "_stream", "_trace")]
        is_filtered = any(not name.startswith("_") or name in ("_where", "_search") for name, _ in asked)
        streamed = scope | {"query_string": urlencode([*asked, ("_stream", "on")]).encode()}
        with SpooledTemporaryFile(_CHUNK) as file:
            download = _Download(file, file_name(table[1], is_filtered and "selected rows") + ".csv", send)
            await app(streamed, receive, download.collect)
            return await download.finish()

    return answer


class _Download:
    """Collects Datasette's CSV, and sends it only once it is known to be complete. Any other answer is passed on."""

    def __init__(self, file: Any, name: str, send: Send) -> None:
        self._file, self._name, self._send = file, name, send
        self._is_csv, self._is_ascii, self._is_whole = False, True, True

    async def collect(self, message: Message) -> None:
        self._is_csv |= message.get("status") == 200
        if not self._is_csv:
            await self._send(message)
        elif body := message.get("body"):
            self._is_whole &= body.endswith(b"\r\n")  # Datasette sends a row at a time, or the text of an error
            self._is_ascii &= body.isascii()
            csv.field_size_limit(max(len(body), csv.field_size_limit()))
            self._file.write("".join(map(_line, csv.reader(io.StringIO(body.decode(), newline="")))).encode())

    async def finish(self) -> None:
        if not self._is_csv:
            return
        if not self._is_whole:
            await Response.text(_TOO_MUCH, status=400).asgi_send(self._send)
            return
        mark = b"" if self._is_ascii else codecs.BOM_UTF8
        said = {"type": _CSV, "disposition": attachment(self._name), "length": len(mark) + self._file.tell()}
        headers = [(f"content-{name}".encode(), str(value).encode()) for name, value in said.items()]
        await self._send({"type": "http.response.start", "status": 200, "headers": headers})
        self._file.seek(0)
        while chunk := self._file.read(_CHUNK):
            await self._send({"type": "http.response.body", "body": mark + chunk, "more_body": True})
            mark = b""
        await self._send({"type": "http.response.body", "body": b""})
