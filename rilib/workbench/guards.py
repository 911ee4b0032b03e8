"""Who may ask, and how much they may send."""

import hmac
import secrets
from typing import NamedTuple

from datasette import Response

from rilib.web.guards import Message

LOOPBACK = "127.0.0.1"
UPLOAD_MB = 100
HEADERS = {
    "content-security-policy": "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


def refusal(scope: Message, root: str, port: int) -> Response | None:
    """Before anything is read. The secret is the first part of every path: a cookie would go to other ports too."""
    headers = {name.decode("latin-1"): value.decode("latin-1") for name, value in scope["headers"]}
    hosts = [name if port == 80 else f"{name}:{port}" for name in (LOOPBACK, "localhost")]
    host = headers.get("host")
    if host not in hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
        return Response.text("The workbench answers only its own pages.", status=403)
    if not _same(scope["path"][: len(root)], root):
        return Response.text("Use the whole link that was printed when the workbench started.", status=403)
    if scope["method"] not in ("GET", "HEAD", "POST"):
        return Response.text("The workbench takes only GET and POST.", status=405)
    if "transfer-encoding" in headers:
        return Response.text("A request must state its Content-Length.", status=411)
    if int(headers.get("content-length", 0)) > UPLOAD_MB * 1_000_000:
        remedy = "Go back and send fewer files at a time, or use the command line."
        return Response.text(f"That is more than {UPLOAD_MB} MB. {remedy}", status=413)
    return None


class Token(NamedTuple):
    """What a form carries. It shows that the form is ours, which form it is, and what the library held at the time."""

    number: str
    state: str


class Tokens:
    def __init__(self) -> None:
        self._key = secrets.token_bytes(32)

    def issue(self, state: str) -> str:
        said = f"{secrets.token_hex(8)}.{state}"
        return f"{said}.{self._signature(said)}"

    def read(self, text: str) -> Token | None:
        said, _, signature = text.rpartition(".")
        return Token(*said.split(".")) if _same(signature, self._signature(said)) else None

    def _signature(self, said: str) -> str:
        return hmac.new(self._key, said.encode(errors="replace"), "sha256").hexdigest()


def _same(given: str, secret: str) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret.encode())
