"""Asking PubChem's PUG REST service what a name means. Nothing else in rilib uses a network."""

import json
import re
import ssl
import time
from collections.abc import Callable
from email.message import Message
from http import HTTPStatus
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit
from urllib.request import HTTPRedirectHandler, HTTPSHandler, Request, build_opener

import truststore

from rilib.chemistry.structures.registry_numbers import parse_cas
from rilib.model.errors import InputError, RilibError
from rilib.version import __version__

PUBCHEM = "https://pubchem.ncbi.nlm.nih.gov/rest/pug"
ADDRESS_VARIABLE = "RILIB_PUBCHEM_URL"  # names another address, such as a mirror's

# In seconds.
_PAUSE = 0.2  # from a reply to the next request: PubChem allows five requests a second
_THROTTLED = {"yellow": 1.0, "red": 5.0, "black": 60.0}  # the pause while X-Throttling-Control shows this colour
_TIME_OUT = 40.0  # PubChem itself gives up on a request after 30
_BACK_OFF = (2.0, 5.0, 15.0, 60.0)  # before each further try
_LONGEST_WAIT = 300.0  # whatever a reply asks for

_TEMPORARY = {429, 500, 502, 503, 504}  # too many requests, a server's fault, busy, or timed out
_PROPERTIES = ("Title", "MolecularFormula", "SMILES", "InChI", "InChIKey")


class Entry(NamedTuple):
    """A compound, as PubChem has it."""

    cid: int
    title: str | None
    formula: str | None
    smiles: str | None
    inchi: str | None
    inchikey: str | None


class BadRequest(RilibError):
    """PubChem could not read one request. That says nothing of the compound, and other requests may succeed."""


class _Reply(NamedTuple):
    status: int
    body: bytes
    headers: Message


class _NoRedirects(HTTPRedirectHandler):
    """Follows no redirect: that would lose the name, or send it to a host of which the user was not told."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


class PubChem:
    def __init__(self, url: str, *, time_out: float = _TIME_OUT, sleep: Callable[[float], None] = time.sleep) -> None:
        if not url.startswith(("http://", "https://")):
            raise InputError(f'"{url}" is not a web address. It must start with https:// or http://.')
        self.host = urlsplit(url).netloc
        self._url, self._time_out, self._sleep = url.rstrip("/"), time_out, sleep
        trusting_system = HTTPSHandler(context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))
        self._opener, self._pause = build_opener(_NoRedirects, trusting_system), _PAUSE

    def entries(self, name: str) -> list[Entry]:
        """The compounds that have this name or CAS number: none, one or several."""
        path = f"compound/name/property/{','.join(_PROPERTIES)}/JSON"
        found = self._ask(path, {"name": name}, "PropertyTable", "Properties")
        entries = (Entry(each["CID"], *map(each.get, _PROPERTIES)) for each in found if each.get("CID"))
        return list(dict.fromkeys(entries))

    def cas_numbers(self, cid: int) -> list[str]:
        """The CAS numbers among a compound's synonyms. Anyone can deposit one, so there are often several."""
        found = self._ask("compound/cid/synonyms/JSON", {"cid": str(cid)}, "InformationList", "Information")
        synonyms = dict.fromkeys(synonym for each in found for synonym in each.get("Synonym", ()))
        return [synonym for synonym in synonyms if parse_cas(synonym).numbers == [synonym]]

    def _ask(self, path: str, form: dict[str, str], outer: str, inner: str) -> list[dict[str, Any]]:
        """Send a request, and return the records that the reply holds under these two keys."""
        reply = self._post_with_retries(path, form)
        if 300 <= reply.status < 400:
            moved = f"sends requests on to {reply.headers.get('Location', 'another address')[:200]}"
            raise self._failure(moved, f"If that is PubChem or your mirror, name it in {ADDRESS_VARIABLE}")
        try:
            content = json.loads(reply.body)
            if reply.status == HTTPStatus.OK and "Fault" not in content:
                return [dict(record) for record in content[outer][inner]]
            if content["Fault"]["Code"] == "PUGREST.NotFound":
                return []
            if content["Fault"]["Code"] == "PUGREST.BadRequest":
                raise BadRequest(str(content["Fault"].get("Message", "a bad request"))[:200], code="lookup_interrupted")
        except (ValueError, LookupError, TypeError):
            pass  # such as a proxy's own page, which must not pass for "not found"
        raise self._failure(f"gave a reply that is not one of PubChem's answers (HTTP {reply.status})")

    def _post_with_retries(self, path: str, form: dict[str, str]) -> _Reply:
        """Try again, after ever longer waits, while the service is busy or cannot be reached."""
        for wait in (_PAUSE, *_BACK_OFF):
            self._sleep(max(wait, self._pause))
            try:
                reply = self._post(path, form)
            except (OSError, HTTPException) as error:
                cause = getattr(error, "reason", error)
                if isinstance(cause, ssl.SSLCertVerificationError):
                    untrusted = f"has a certificate that this computer does not trust ({cause})"
                    raise self._failure(
                        untrusted, "If a proxy stands between, have its certificate installed"
                    ) from None
                trouble = f"could not be reached ({cause})"
                continue
            self._pause = _pause_asked(reply.headers)
            if reply.status not in _TEMPORARY:
                return reply
            trouble = f"stayed busy or out of order (HTTP {reply.status})"
        raise self._failure(trouble)

    def _post(self, path: str, form: dict[str, str]) -> _Reply:
        """Send one request. The form goes in the body, since a name with a slash cannot be part of the address."""
        request = Request(f"{self._url}/{path}", urlencode(form).encode(), {"User-Agent": f"rilib/{__version__}"})
        try:
            with self._opener.open(request, timeout=self._time_out) as response:
                return _Reply(response.status, response.read(), response.headers)
        except HTTPError as refusal:
            with refusal:
                return _Reply(refusal.code, refusal.read(), refusal.headers)

    def _failure(self, what: str, remedy: str = "Check the connection, or try again later") -> RilibError:
        return RilibError(f"{self.host} {what}. {remedy}: the answers so far are kept.", code="lookup_interrupted")


def _pause_asked(headers: Message) -> float:
    """The seconds to wait before the next request: by Retry-After, or by the worst colour of PubChem's three gauges."""
    colours = re.findall(r"status: *(\w+)", headers.get("X-Throttling-Control", "").lower())
    retry_after = headers.get("Retry-After", "")
    asked = min(float(retry_after), _LONGEST_WAIT) if retry_after.isdecimal() else _PAUSE
    return max([asked, *(_THROTTLED.get(colour, _PAUSE) for colour in colours)])
