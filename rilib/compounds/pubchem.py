"""Asking PubChem's PUG REST service what a name means. Nothing else in rilib uses a network."""

import json
import time
from collections.abc import Callable
from http import HTTPStatus
from http.client import HTTPException
from typing import Any, NamedTuple
from urllib.error import HTTPError
from urllib.parse import urlencode, urlsplit
from urllib.request import Request, urlopen

from rilib.chemistry.structures.registry_numbers import parse_cas
from rilib.model.errors import InputError, RilibError
from rilib.version import __version__

PUBCHEM = "https://pubchem.ncbi.nlm.nih.gov/rest/pug"
ADDRESS_VARIABLE = "RILIB_PUBCHEM_URL"  # names another address, such as a mirror's

# In seconds.
_PAUSE = 0.2  # from a reply to the next request: PubChem allows five requests a second
_TIME_OUT = 40.0  # PubChem itself gives up on a request after 30
_BACK_OFF = (2.0, 5.0, 15.0, 60.0)  # before each further try
_LONGEST_WAIT = 300.0  # whatever a reply asks for

_TEMPORARY = {429, 500, 502, 503, 504}  # too many requests, a server's fault, busy, or timed out
_NO_MATCH = {"PUGREST.NotFound", "PUGREST.BadRequest"}  # the second is said of a name that it cannot read
_PROPERTIES = ("Title", "MolecularFormula", "SMILES", "InChI", "InChIKey")


class Entry(NamedTuple):
    """A compound, as PubChem has it."""

    cid: int
    title: str | None
    formula: str | None
    smiles: str | None
    inchi: str | None
    inchikey: str | None


class _Reply(NamedTuple):
    status: int
    body: bytes
    retry_after: str = ""


class PubChem:
    def __init__(self, url: str, *, time_out: float = _TIME_OUT, sleep: Callable[[float], None] = time.sleep) -> None:
        if not url.startswith(("http://", "https://")):
            raise InputError(f'"{url}" is not a web address. It must start with https:// or http://.')
        self.host = urlsplit(url).netloc
        self._url, self._time_out, self._sleep = url.rstrip("/"), time_out, sleep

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
        try:
            content = json.loads(reply.body)
            if reply.status == HTTPStatus.OK:
                return [dict(record) for record in content[outer][inner]]
            if content["Fault"]["Code"] in _NO_MATCH:
                return []
        except (ValueError, LookupError, TypeError):
            pass  # such as a proxy's own page, which must not pass for "not found"
        raise self._failure(f"gave a reply that is not one of PubChem's answers (HTTP {reply.status})")

    def _post_with_retries(self, path: str, form: dict[str, str]) -> _Reply:
        """Try again, after ever longer waits, while the service is busy or cannot be reached."""
        asked_to_wait = 0.0
        for wait in (_PAUSE, *_BACK_OFF):
            self._sleep(max(wait, asked_to_wait))
            try:
                reply = self._post(path, form)
            except (OSError, HTTPException) as error:
                trouble = f"could not be reached ({getattr(error, 'reason', error)})"
                continue
            if reply.status not in _TEMPORARY:
                return reply
            trouble = f"stayed busy or out of order (HTTP {reply.status})"
            asked_to_wait = min(float(reply.retry_after), _LONGEST_WAIT) if reply.retry_after.isdecimal() else 0.0
        raise self._failure(trouble)

    def _post(self, path: str, form: dict[str, str]) -> _Reply:
        """Send one request. The form goes in the body, since a name with a slash cannot be part of the address."""
        request = Request(f"{self._url}/{path}", urlencode(form).encode(), {"User-Agent": f"rilib/{__version__}"})
        try:
            with urlopen(request, timeout=self._time_out) as response:
                return _Reply(response.status, response.read())
        except HTTPError as refusal:
            with refusal:
                return _Reply(refusal.code, refusal.read(), refusal.headers.get("Retry-After", ""))

    def _failure(self, what: str) -> RilibError:
        message = f"{self.host} {what}. Check the connection, or try again later: the answers so far are kept."
        return RilibError(message, code="lookup_interrupted")
