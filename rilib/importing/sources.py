"""Sources: made by an import that names them, or described by a curator."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from rilib.model.decisions import SourceChange
from rilib.model.errors import Finding, InputError
from rilib.model.message import advice, command, parameter, quoted
from rilib.model.options import SourceKind, given, require_choice
from rilib.model.record_types import Source
from rilib.model.report import Report
from rilib.model.requests import SourceRequest
from rilib.store import decisions, records, settings
from rilib.store.db import Db

MANIFEST_REASON = "Described in "  # and the manifest's name
_DOI = re.compile(r"10\.\d+/\S+")
_KINDS = {"lab": "a laboratory", "literature": "literature", "reference": "reference-grade"}


def source(db: Db, request: SourceRequest) -> Report:
    """Show or change a source that exists.

    It never makes one: a mistyped name would become a private source, and leave the real one public.
    """
    records.find_by_name(db, Source, request.name)
    if request.doi and not _DOI.search(request.doi):
        example = "A DOI looks like 10.1000/xyz123."
        raise InputError(parameter("doi") + f' cannot be "{request.doi}". {example}', code="bad_doi")
    described = _describe(db, request)._asdict()
    return Report(rows=[{"source_id": described.pop("id")} | described])


def describe_in_manifest(db: Db, request: SourceRequest) -> list[Finding]:
    """Describe a source as a manifest says.

    A manifest never makes a private source public, and never changes back what a curator has set by command.
    """
    known = records.known_by_name(db, Source, request.name)
    kept: dict[str, Any] = {}
    if known:
        by_command = {
            column
            for each in decisions.of_kind(db, SourceChange)
            if each.change.source_id == known.id and not each.reason.startswith(MANIFEST_REASON)
            for column in each.change.values
        }
        # Making a source private is safe, and so is always done.
        protected = by_command | {"private"} if known.private else by_command - {"private"}
        kept = {
            column: getattr(known, column)
            for column in sorted(protected)
            if getattr(request, column) not in (None, getattr(known, column))
        }
    _describe(db, replace(request, **kept))
    how = advice(" ", command("source"), " changes that.")
    return [
        Finding("warning", "source_kept", f"{request.name} {_kept(column, value)}, whatever the manifest says." + how)
        for column, value in kept.items()
    ]


def _kept(column: str, value: object) -> str:
    return "stays private" if column == "private" else f"keeps its {column}, {value}"


def _describe(db: Db, request: SourceRequest) -> Source:
    """Make a source, or change what is said of one. A change goes into the log, since it can move a consensus."""
    require_choice("kind", request.kind, SourceKind)
    stated = given(
        kind=request.kind, private=request.private, citation=request.citation, doi=request.doi, licence=request.licence
    )
    found = sources_named(db, {request.name: stated})[request.name]
    changes = {column: value for column, value in stated.items() if getattr(found, column) != value}
    if changes:
        said = ". ".join(_in_words(found.name, column, value) for column, value in changes.items())
        decisions.record(db, SourceChange(found.id, changes), said, request.reason)
    if "kind" in changes:
        settings.mark_stale(db)
    return records.update_named(db, found, changes)


def _in_words(name: str, column: str, value: object) -> str:
    """Word a change of a source for the log."""
    if column == "private":
        return f"Made {name} {'private' if value else 'public'}"
    if column == "kind":
        return f"Marked {name} as {_KINDS[str(value)]}"
    what = "DOI" if column == "doi" else column
    return f'Gave {name} the {what} "{value}"' if value else f"Removed the {what} of {name}"


def sources_named(db: Db, details: Mapping[str, Mapping[str, object]]) -> dict[str, Source]:
    """Find or make the source of each name. `details` has, by name, the columns to give a new one.

    Unless they say otherwise, a new source is private if any source is, since it may be a client under another name.
    """
    sources = records.every(db, Source)
    known = {records.source_key(each.name): each for each in sources}
    usual = {"kind": "lab", "private": any(each.private for each in sources)}
    for name, values in details.items():
        if not name.strip():
            how = advice(" Give the lab or publication with ", parameter("source"), ".")
            raise InputError("A source needs a name." + how, code="no_source")
        if records.source_key(name) not in known:
            known[records.source_key(name)] = records.add_named(db, Source, name, {**usual, **values})
    spelled = records.by_name(db, Source)  # an older format may have two spellings of a source, each with its tables
    return {name: spelled.get(records.name_key(name)) or known[records.source_key(name)] for name in details}


def new_private_sources(db: Db, before: Sequence[Source]) -> list[Finding]:
    """A note for each source that an import has made private because the library had a private one."""
    known, findings = {each.id for each in before}, []
    for new in [each for each in records.every(db, Source) if each.private][1:]:
        if new.id not in known:
            make_public = command(f"source {quoted(new.name)} " + parameter("public"), quoted=False)
            message = (
                f'The new source "{new.name}" is private, as the library has a private one: releases leave it out.'
            )
            findings.append(
                Finding("warning", "new_private_source", message + advice(" To change that: ", make_public))
            )
    return findings
