"""Who may use the workbench and how much they may send; and the tokens that prove a form to be its own."""

import hmac
import secrets
from typing import NamedTuple

from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response

LOOPBACK = "127.0.0.1"
UPLOAD_MB = 100
_HEADERS = {
    "content-security-policy": "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self' data:; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cache-control": "no-store",
}


def refusal(request: Request, root: str, port: int) -> Response | None:
    """Check a request before any of its body is read, and return the response that refuses it, if any.

    `root` is the secret with which every path begins. A cookie would not do, since it goes to other ports too.
    """
    headers = request.headers
    hosts = [name if port == 80 else f"{name}:{port}" for name in (LOOPBACK, "localhost")]
    host = headers.get("host")
    if host not in hosts or headers.get("origin", f"http://{host}") != f"http://{host}":
        return PlainTextResponse("The workbench answers only its own pages.", 403)
    if not _same(request.scope["path"][: len(root)], root):
        return PlainTextResponse("Use the whole link that was printed when the workbench started.", 403)
    if request.method not in ("GET", "HEAD", "POST"):
        return PlainTextResponse("The workbench takes only GET and POST.", 405)
    if "transfer-encoding" in headers:
        return PlainTextResponse("A request must state its Content-Length.", 411)
    if int(headers.get("content-length", 0)) > UPLOAD_MB * 1_000_000:
        remedy = "Go back and send fewer files at a time, or use the command line."
        return PlainTextResponse(f"That is more than {UPLOAD_MB} MB. {remedy}", 413)
    return None


def with_headers(response: Response) -> Response:
    """Add the security headers, except those that the response sets itself."""
    for name, value in _HEADERS.items():
        response.headers.setdefault(name, value)
    return response


class Token(NamedTuple):
    """What a form's token says: which form it is, and the library's state when its page was made."""

    number: str
    state: str


class Tokens:
    """Issues and verifies tokens, signed with a key that lasts until the workbench stops."""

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
