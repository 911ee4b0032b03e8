"""A Datasette under a path such as /ri/, whose links have that prefix once, whether or not the proxy strips it."""

from typing import Any

from datasette.app import Datasette
from datasette.url_builder import Urls
from datasette.utils import PrefixedUrlString

from rilib.web.guards import App, Message, Send


class PrefixedDatasette(Datasette):  # type: ignore[misc]
    """Datasette makes links from the request's path, and adds the prefix to some of them only.

    So here every request has the prefix, and it is not added to a path that has it.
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
