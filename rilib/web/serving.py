"""`serve`: a release, or a preview of the working library, as a web site."""

import errno
import ipaddress
import json
import re
import signal
import socket
import sqlite3
import sys
import threading
import webbrowser
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from urllib.parse import quote

import uvicorn
from datasette.app import Datasette
from datasette.database import Database
from datasette.plugins import pm

from rilib import progress
from rilib.model.declaring import function_takes
from rilib.model.doubts import DoubtError, doubt
from rilib.model.errors import InputError
from rilib.model.message import Message, command, parameter
from rilib.model.options import PathLike, as_list
from rilib.model.report import Report
from rilib.model.requests import ServeRequest
from rilib.publishing.release.notices import datasette_metadata
from rilib.store import session, settings, upkeep
from rilib.store.location import FILE_NAME, Location
from rilib.web import guards, plugin
from rilib.web.guards import PrefixedDatasette
from rilib.web.visit import DATABASE

SQL_TIME_LIMIT_MS = 3000
_EXPOSED = "working_library"  # the code of the doubt
_EVIDENCE = Message(
    "This is the working library, with its private sources, people's names and file paths, and anyone who can reach "
    "this computer could read all of it. To share the library, run ",
    command("publish"),
    " and serve that folder.",
)


@function_takes(ServeRequest)
def serve(request: ServeRequest) -> Report:
    """Serve the release in `folder`, or else preview the library `db`, until Ctrl-C. Port 0 takes any free port.

    A preview is for this computer alone. To show it to others is a doubt.
    """
    is_private = not request.folder and _EXPOSED not in as_list(request.confirm)
    if is_private and request.host.strip() and not guards.is_this_computer(request.host):
        raise DoubtError([doubt(_EXPOSED, _EVIDENCE, as_read="They may all read it")])
    with (
        site(request.folder, db=request.db, base_url=request.base_url) as datasette,
        listening(request.host, request.port) as listener,
    ):
        address, port = listener.getsockname()[:2]
        shown = "localhost" if ipaddress.ip_address(address).is_unspecified else _in_url(request.host)
        url = f"http://{shown}:{port}{datasette.setting('base_url')}"
        served = (
            f"the release {request.folder}" if request.folder else f"a read-only preview of {Location.of(request.db)}"
        )
        progress.pause()
        print(f"Serving {served} at {url} - press Ctrl-C to stop.", file=sys.stderr, flush=True)
        app = guards.for_this_computer(datasette.app()) if is_private else datasette.app()
        run_server(app, listener, url if request.open_browser else None, lifespan="on")
    return Report({"served": served, "url": url})


@contextmanager
def site(
    folder: PathLike | None = None,
    *,
    db: PathLike | None = None,
    base_url: str = "/",
    workbench: Sequence[tuple[str, str]] = (),
) -> Iterator[Datasette]:
    """A Datasette that shows the site. The plugin is registered here, so installing rilib changes no other one."""
    if folder and db:
        raise InputError("Give either a release's folder or " + parameter("db") + ", not both.")
    options = {
        "base_url": _prefix(base_url),
        "sql_time_limit_ms": SQL_TIME_LIMIT_MS,
        "facet_suggest_time_limit_ms": 5,  # for each of a table's columns, of which there may be thirty
    }
    with ExitStack() as stack:
        file, metadata = _release(Path(folder)) if folder else _preview(Location.of(db), stack)
        if workbench:
            metadata.setdefault("plugins", {}).setdefault("rilib", {})["workbench"] = list(workbench)
        if not pm.is_registered(plugin):
            pm.register(plugin)
            pm.set_blocked("datasette.handle_exception")  # it prints a traceback for every mistyped address
        datasette = PrefixedDatasette(metadata=metadata, settings=options)
        datasette.remove_database("_memory")
        database = datasette.add_database(_ReadOnly(datasette, str(file), is_mutable=not folder), name=DATABASE)
        stack.callback(database.close)
        stack.callback(datasette.executor.shutdown)
        yield datasette


class _ReadOnly(Database):  # type: ignore[misc]
    """A database that is never opened for writing. Unlike Datasette's own, its path may hold #, ? or %."""

    def connect(self, write: bool = False) -> sqlite3.Connection:
        mode = "mode=ro" if self.is_mutable else "immutable=1"
        connection = sqlite3.connect(f"file:{quote(self.path, safe='')}?{mode}", uri=True, check_same_thread=False)
        self._all_file_connections.append(connection)
        return connection


def _release(folder: Path) -> tuple[Path, dict[str, Any]]:
    """Check that a folder holds a release, and return its library file and Datasette's metadata."""
    file = folder / FILE_NAME
    if not file.is_file():
        preview = command("serve " + parameter("db", "FILE"))
        remedy = Message("Make one with ", command("publish"), ", or preview a working library with ", preview, ".")
        raise InputError("This is not the folder of a release. " + remedy, code="not_a_release", file=str(folder))
    with session.transaction(Location(file)) as db:
        if not settings.get(db, "release"):
            preview = command("serve " + parameter("db", f'"{file}"'), quoted=False)
            message = "This holds a working library, not a release. To preview it, run: " + preview
            raise InputError(message, code="not_a_release", file=str(folder))
    try:
        return file, json.loads((folder / "metadata.json").read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        damaged = "The release's metadata.json is missing or damaged. Copy the whole folder again."
        raise InputError(damaged, code="not_a_release", file=str(folder)) from error


def _preview(location: Location, stack: ExitStack) -> tuple[Path, dict[str, Any]]:
    """Return the file to show and its metadata. Datasette cannot read PostgreSQL, so that is copied to a snapshot."""
    with session.transaction(location) as db:
        metadata = datasette_metadata(db)
    if location.path:
        return location.path, metadata
    snapshot = Path(stack.enter_context(TemporaryDirectory(prefix="rilib-")), FILE_NAME)
    upkeep.copy(location, Location(snapshot))
    return snapshot, metadata | {"plugins": {"rilib": {"snapshot": True}}}


def _prefix(base_url: str) -> str:
    if not re.fullmatch(r"/?([\w~-][\w.~-]*(/|$))*", base_url, re.ASCII):
        raise InputError(parameter("base_url") + f' must be a path, such as /ri/, and "{base_url}" is not.')
    return f"/{base_url.strip('/')}/".replace("//", "/")


def _in_url(host: str) -> str:
    """An IPv6 address goes in brackets."""
    return f"[{host}]" if ":" in host else host


def listening(host: str, port: int) -> socket.socket:
    """Open the server's socket, or refuse with a remedy."""
    if not 0 <= port <= 65535:
        raise InputError(parameter("port") + " must be a number from 0 to 65535.")
    if not host.strip():
        raise InputError(parameter("host") + " is empty. Leave it out to serve this computer only.")
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, UnicodeError, TypeError) as error:
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            message = f"Port {port} is in use. Stop the program that has it, or give another: "
            raise InputError(message + parameter("port", port + 1) + ".", code="port_in_use") from error
        remedy = Message("Check ", parameter("host"), " and ", parameter("port"), ".")
        raise InputError(f"Cannot listen on {host}, port {port}: {error}. " + remedy, code="cannot_listen") from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer waits 40 ms for an acknowledgement
    return listener


def run_server(app: Any, listener: socket.socket, link_to_open: str | None, **options: Any) -> None:
    """Serve until Ctrl-C or a service manager's SIGTERM. Both return normally, so that the caller can tidy up."""
    if link_to_open:
        threading.Thread(target=webbrowser.open, args=[link_to_open], daemon=True).start()
    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=3, **options)
    with ExitStack() as stack, suppress(KeyboardInterrupt), progress.watched_by(None):
        if threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, signal.default_int_handler))
        uvicorn.Server(config).run(sockets=[listener])
