"""What a page of the workbench is written with: the request that it gets, and the `Page` that declares it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self, TypeVar

from jinja2 import ChoiceLoader, FileSystemLoader
from starlette.responses import HTMLResponse, RedirectResponse, Response

from rilib.model.errors import Finding, RilibError
from rilib.model.report import Report
from rilib.store.db import Db
from rilib.web import rendering
from rilib.web.fields import Fields
from rilib.web.visit import Visit
from rilib.workbench.bench import NO_LIBRARY, Bench, Job, WatchedLibrary, require_state
from rilib.workbench.calls import Call
from rilib.workbench.forms import Form, SentFile, notices
from rilib.workbench.guards import UPLOAD_MB
from rilib.workbench.tasks import Outcome, Submission

T = TypeVar("T")

PAGE_REFUSALS = ("stale_form", "failed")  # shown at the top of the page, since their form may be gone

# The site's templates and filters, with the workbench's own templates added.
_loaders = [FileSystemLoader(Path(__file__).parent / "templates"), rendering.environment.loader]
_templates = rendering.environment.overlay(loader=ChoiceLoader([each for each in _loaders if each]))


@dataclass(frozen=True)
class BenchVisit(Visit):
    """A request to the workbench: to show a page, or to act on a form with these `fields` and `files`."""

    bench: Bench
    path: str  # after the secret, such as work/review
    state: str = NO_LIBRARY  # the library's: as it is now or, for a form that is sent, as its page showed it
    fields: Fields = field(default_factory=lambda: Fields({}))
    files: Sequence[SentFile] = ()

    def address(self, path: str | None = None, **changes: object) -> str:
        """The address of this page or another, with this page's query. None leaves a field out."""
        query = self.query_with(**{"done": None} | changes)
        return (path or self.path) + (f"?{query}" if query else "")

    # Showing a page

    def with_current_state(self) -> Self:
        return replace(self, state=self.bench.read_state())

    def run_in_background(self, key: Hashable, job: Callable[[], T]) -> T:
        """Run a slow job while the page shows progress. Its result is kept under `key` until the library changes."""
        return self.bench.tasks.read((key, self.state), job)

    def dry_run_in_background(self, key: Hashable, job: Callable[[], Report]) -> Report:
        """Like `run_in_background`, but a refusal becomes the report's findings, so that the page is still shown."""
        try:
            return self.run_in_background(key, job)
        except RilibError as refusal:
            return Report(findings=refusal.findings)

    def page_number(self, last: int) -> int:
        """Take a page past the end for the last one, since decisions make lists shorter."""
        return min(self.query.count("page") or 1, last)

    @property
    def submission(self) -> Submission | None:
        """The sent form that led to this page, if any."""
        return self.bench.tasks.submissions.get(self.query.text("done") or "")

    @property
    def page_refusals(self) -> list[Finding]:
        refusal = self.submission.task.refusal if self.submission else []
        return [each for each in refusal if each.code in PAGE_REFUSALS]

    def returned(self, form: str) -> Submission | None:
        """The form of this name, if it has come back refused or previewed."""
        sent = self.submission
        is_back = sent and sent.fields.text("form") == form and (sent.task.refusal or sent.is_preview)
        return sent if is_back else None

    def form(self, name: str, typed: Fields | None = None, findings: Sequence[Finding] = ()) -> Form:
        """Make the form of this name. If it has come back, it shows what was typed and why it was refused."""
        if sent := self.returned(name):
            typed = sent.fields
            findings = [each for each in sent.task.refusal if each.code not in PAGE_REFUSALS] or findings
        return Form(self.bench.tokens.issue(self.state), typed, findings)

    def html(self, template: str, status: int = 200, **context: Any) -> Response:
        """Render a template. It also gets `visit`, and `query(**changes)` to make links to this page with."""

        def query(**changes: object) -> str:
            return self.bench.root + self.address(None, **changes)

        context |= {"site": self.bench.site, "root": self.bench.root, "notices": notices, "upload_mb": UPLOAD_MB}
        return HTMLResponse(_templates.get_template(template).render(context, visit=self, query=query), status)

    def redirect(self, address: str) -> Response:
        return RedirectResponse(self.bench.root + address, 303)

    # Acting on a form

    @property
    def reason(self) -> str:
        """The reason typed for a decision. It is required, except in a preview."""
        if self.fields.has("preview"):
            return self.fields.text("reason") or "Preview"
        return self.fields.required("reason")

    def call(self, call: Call, then: str | None = None) -> Outcome:
        """Make a call of the library, as a dry run if the button was a preview's. `then` is the next page.

        A change is refused, inside its own transaction, if the library is no longer as the page showed it.
        """

        def if_current(db: Db, job: Job) -> Report:
            require_state(db, self.state)
            return job(db)

        if self.fields.has("preview"):
            call, then = call.also(dry_run=True), None
        return Outcome(call.run(WatchedLibrary(self.bench.db, if_current)), call.command(self.bench.location), then)


@dataclass(frozen=True)
class Page:
    """An address of the workbench. `show` answers a GET, and `buttons` has what each button does, by its action.

    To add a page, write those functions and its template, and put it in the `PAGES` of a module in pages/:

        Page("work/compound/{id:number}", show_compound, {"merge": _merge})

    `visit.route` gives the variable parts of the path, whose patterns are in app.py. A button's function runs in the
    background, and whatever it refuses is shown in its form. The menu is in bench.py.
    """

    path: str
    show: Callable[[BenchVisit], Response]
    buttons: Mapping[str, Callable[[BenchVisit], Outcome]] = field(default_factory=dict)
    at_any_time: bool = False  # it is shown even if there is no library, or a long change has it locked


def download(name: str, content: bytes) -> Response:
    """Send a file for the browser to save."""
    headers = {"content-disposition": rendering.attachment(name)}
    return Response(content, headers=headers, media_type="application/octet-stream")
