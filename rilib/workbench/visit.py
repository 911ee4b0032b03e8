"""One request: what it sends, the library that it is about, and how to answer it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar
from urllib.parse import urlencode

from datasette import Response

from rilib.model.errors import Finding
from rilib.model.report import Report
from rilib.store.db import Db
from rilib.web.visit import Paged
from rilib.workbench import rendering
from rilib.workbench.bench import Bench, Job, WatchedLibrary, require_state
from rilib.workbench.calls import Call
from rilib.workbench.fields import Fields, SentFile
from rilib.workbench.forms import Form
from rilib.workbench.tasks import Outcome, Sent

T = TypeVar("T")

ABOUT_THE_PAGE = ("stale_form", "failed")  # refusals that are told at the top, since their form may be gone


@dataclass(frozen=True)
class Visit:
    """`state` is the library's: as it is, for a page; as the page showed it, for a form that is sent."""

    bench: Bench
    path: str  # after the secret, such as work/review
    route: Mapping[str, str]
    query: Fields
    state: str
    fields: Fields = field(default_factory=lambda: Fields({}))
    files: Sequence[SentFile] = ()

    @property
    def number(self) -> int:
        """The one in the address."""
        return int(self.route["id"])

    def address(self, path: str | None = None, **changes: object) -> str:
        """This page or another, with this page's query; None leaves a field out."""
        query = {name: self.query.text(name) for name in self.query.values} | {"done": None} | changes
        encoded = urlencode({name: value for name, value in query.items() if value is not None})
        return (path or self.path) + (f"?{encoded}" if encoded else "")

    # Showing a page

    def slowly(self, key: Hashable, job: Callable[[], T]) -> T:
        """A result that is kept until the library changes. While it is being made, the page shows progress."""
        return self.bench.tasks.look((key, self.state), job)

    def paged(self, rows: Sequence[T], size: int) -> Paged[T]:
        """A page past the end is the last: decisions make lists shorter."""
        number = min(self.query.count("page") or 1, Paged(rows, len(rows), 1, size).last)
        return Paged(rows[(number - 1) * size : number * size], len(rows), number, size)

    @property
    def sent(self) -> Sent | None:
        """The form that led here."""
        return self.bench.tasks.sent.get(self.query.text("done") or "")

    @property
    def told_at_the_top(self) -> list[Finding]:
        return [each for each in self.sent.task.refusal if each.code in ABOUT_THE_PAGE] if self.sent else []

    def returned(self, form: str) -> Sent | None:
        """The form of this name, if it has come back refused or previewed."""
        sent = self.sent
        is_back = sent and sent.fields.text("form") == form and (sent.task.refusal or sent.is_preview)
        return sent if is_back else None

    def form(self, name: str, typed: Fields | None = None, findings: Sequence[Finding] = ()) -> Form:
        if sent := self.returned(name):
            typed = sent.fields
            findings = [each for each in sent.task.refusal if each.code not in ABOUT_THE_PAGE] or findings
        return Form(self.bench.tokens.issue(self.state), typed, findings)

    def html(self, template: str, status: int = 200, **context: Any) -> Response:
        def query(**changes: object) -> str:
            return self.bench.root + self.address(None, **changes)

        return rendering.html(template, self.bench.site, status, visit=self, query=query, **context)

    def redirect(self, address: str) -> Response:
        return Response.redirect(self.bench.root + address, status=303)

    # Acting on a form

    @property
    def reason(self) -> str:
        """A preview needs none."""
        return self.fields.text("reason") or (
            "Preview" if self.fields.has("preview") else self.fields.required("reason")
        )

    def call(self, call: Call, then: str | None = None) -> Outcome:
        """A change is refused, inside its own transaction, if the library is no longer as the page showed it."""

        def if_current(db: Db, job: Job) -> Report:
            require_state(db, self.state)
            return job(db)

        if self.fields.has("preview"):
            call, then = call.also(dry_run=True), None
        return Outcome(call.run(WatchedLibrary(self.bench.db, if_current)), call.command(self.bench.location), then)
