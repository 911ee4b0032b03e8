"""Publish: what would change since the last release, the text that would go out, and the release.

The version and the folder of the next release.
"""

import re
from datetime import date
from pathlib import Path
from typing import get_args

from datasette import Response

from rilib.model.errors import InputError, RilibError
from rilib.model.options import SourceKind
from rilib.model.report import Report
from rilib.publishing.release.last_release import Release, last_release
from rilib.store import settings
from rilib.workbench.bench import Bench, require_state
from rilib.workbench.calls import Call
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit

_CHANGES_A_PAGE = 15
_ABOUT = ("name", "description", "licence", "citation")


def show(visit: Visit) -> Response:
    bench, with_text = visit.bench, visit.query.has("with_text")
    last = last_release(bench.location)
    try:
        trial = visit.slowly(
            ("publish", last, with_text),
            lambda: bench.library.publish(bench.folder / "trial", with_text=with_text, dry_run=True),
        )
    except RilibError as refusal:
        trial = Report(findings=refusal.findings)
    return visit.html(
        "publish.html",
        trial=trial,
        last=last,
        with_text=with_text,
        version=next_version(last),
        page=visit.paged(trial.summary.get("changes", []), _CHANGES_A_PAGE),
        sources=[row for row in bench.library.records("sources").rows if row["n"]],
        properties=bench.library.properties().rows,
    )


def _describe(visit: Visit) -> Outcome:
    """A field that was emptied takes its text away."""
    with visit.bench.reading() as db:
        said = settings.get(db, "about", {})
    typed = {name: visit.fields.text(name) or ("" if name in said else None) for name in _ABOUT}
    return visit.call(Call("init", **typed))


def _describe_source(visit: Visit) -> Outcome:
    typed = visit.fields
    said = {name: typed.text(name) for name in ("citation", "doi", "licence")}
    kind = typed.choice("kind", get_args(SourceKind))
    if not (kind or any(said.values())):
        raise InputError("No field was filled in.")
    return visit.call(Call("source", typed.required("source"), kind=kind, **said))


def _private(visit: Visit) -> Outcome:
    return visit.call(Call("source", visit.fields.required("source"), private=True))


def _public(visit: Visit) -> Outcome:
    return visit.call(Call("source", visit.fields.required("source"), private=False))


def _private_property(visit: Visit) -> Outcome:
    return visit.call(Call("properties", visit.fields.required("property"), private=True))


def _public_property(visit: Visit) -> Outcome:
    return visit.call(Call("properties", visit.fields.required("property"), private=False))


def _publish(visit: Visit) -> Outcome:
    """What goes out must be what the page listed."""
    version = visit.fields.required("version")
    with visit.bench.reading() as db:
        require_state(db, visit.state)
    options = {"with_text": visit.query.has("with_text"), "confirm": list(visit.fields.all("confirm"))}
    return visit.call(Call("publish", folder_for(visit.bench, version), version=version, **options))


ACTIONS = {
    "describe": _describe,
    "source": _describe_source,
    "private": _private,
    "public": _public,
    "private_property": _private_property,
    "public_property": _public_property,
    "publish": _publish,
}


def folder_for(bench: Bench, version: str) -> Path:
    """A version may be any text, and a folder's name may not."""
    return bench.folder.with_name("releases") / ("v" + "-".join(re.findall(r"\w+(?:\.\w+)*", version, re.A))[:60])


def next_version(last: Release | None) -> str:
    """1.0 to begin with, and 1.1 after that. After a version of another form, today's date."""
    if not last:
        return "1.0"
    numbered = re.fullmatch(r"(.*\.)([0-9]{1,6})", last.version)
    return f"{numbered[1]}{int(numbered[2]) + 1}" if numbered else date.today().isoformat()
