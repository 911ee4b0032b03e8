"""Publish: what would change since the last release, the text that would go out, and making the release."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial
from itertools import count
from pathlib import Path
from typing import get_args

from starlette.responses import Response

from rilib.model.errors import InputError
from rilib.model.message import parameter
from rilib.model.options import SourceKind
from rilib.publishing.release.last_release import Release, last_release, releases
from rilib.store import settings
from rilib.workbench.bench import Bench, require_state
from rilib.workbench.calls import Call
from rilib.workbench.forms import changes
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page

_CHANGES_A_PAGE = 15
_ABOUT = ("name", "description", "licence", "citation")


def show_publish(visit: BenchVisit) -> Response:
    bench, with_text = visit.bench, visit.query.has("with_text")
    last = last_release(bench.location)
    trial = visit.dry_run_in_background(
        ("publish", last, with_text),
        lambda: bench.library.publish(bench.folder / "trial", with_text=with_text, dry_run=True),
    )
    with bench.reading() as db:
        about = settings.get(db, "about", {})
    return visit.html(
        "publish.html",
        about={name: about.get(name) for name in _ABOUT},
        trial=trial,
        last=last,
        with_text=with_text,
        version=_next_version(last),
        page=visit.paged(trial.summary.get("changes", []), _CHANGES_A_PAGE),
        sources=[row for row in bench.library.records("sources").rows if row["n"]],
        properties=bench.library.properties().rows,
    )


def _describe(visit: BenchVisit) -> Outcome:
    """Save what was changed of the library's name, description, licence and citation. An emptied field is removed."""
    if not (changed := {name: text or "" for name, text in changes(visit.fields).items() if name in _ABOUT}):
        raise InputError("No field was changed.")
    return visit.call(Call("init", **changed))


def _describe_source(visit: BenchVisit) -> Outcome:
    typed = visit.fields
    said = {name: typed.text(name) for name in ("citation", "doi", "licence")}
    kind = typed.choice("kind", get_args(SourceKind))
    if not (kind or any(said.values())):
        raise InputError("No field was filled in.")
    return visit.call(Call("source", typed.required("source"), kind=kind, **said))


def _set_source(visit: BenchVisit, private: bool) -> Outcome:
    name = visit.fields.required("source")
    return _saying(visit.call(Call("source", name, private=private)), name, private)


def _set_property(visit: BenchVisit, private: bool) -> Outcome:
    name = visit.fields.required("property")
    return _saying(visit.call(Call("properties", name, private=private)), f"The property {name}", private)


def _saying(outcome: Outcome, subject: str, private: bool) -> Outcome:
    state = "private, and stays out of" if private else "public, and goes into"
    outcome.report.summary["decided"] = f"{subject} is {state} the next release."
    return outcome


def _publish(visit: BenchVisit) -> Outcome:
    """Make the release, unless the library has changed since the page listed what would go out."""
    version = visit.fields.required("version")
    with visit.bench.reading() as db:
        require_state(db, visit.state)
    options = {"with_text": visit.query.has("with_text"), "confirm": list(visit.fields.all("confirm"))}
    return visit.call(Call("publish", _release_folder(visit.bench, version), version=version, **options))


def _release_folder(bench: Bench, version: str) -> Path:
    """A free folder for a new version, named with those of its characters that are safe in a path."""
    if any(each.version == version for each in releases(bench.location)):
        message = f"Version {version} is published already, and a release never changes. Give another in "
        raise InputError(message + parameter("version") + ".", code="exists")
    name = "v" + "-".join(re.findall(r"\w+(?:\.\w+)*", version))[:60]
    folders = (bench.folder.with_name("releases") / (f"{name}_{n}" if n > 1 else name) for n in count(1))
    return next(folder for folder in folders if not folder.exists())


def _next_version(last: Release | None) -> str:
    """Suggest a version: 1.0 at first, then 1.1 and so on. After a version of another form, today's date."""
    if not last:
        return "1.0"
    numbered = re.fullmatch(r"(.*\.)([0-9]{1,6})", last.version)
    return f"{numbered[1]}{int(numbered[2]) + 1}" if numbered else date.today().isoformat()


_BUTTONS: dict[str, Callable[[BenchVisit], Outcome]] = {
    "describe": _describe,
    "source": _describe_source,
    "private": partial(_set_source, private=True),
    "public": partial(_set_source, private=False),
    "private_property": partial(_set_property, private=True),
    "public_property": partial(_set_property, private=False),
    "publish": _publish,
}
PAGES = [Page("work/publish", show_publish, _BUTTONS)]
