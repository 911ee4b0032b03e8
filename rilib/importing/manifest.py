"""`import manifest`: sources, methods and a whole campaign at once."""

import dataclasses
from pathlib import Path
from typing import Any

from rilib.files import paths
from rilib.importing import manifest_file as entries
from rilib.importing.methods import describe_method
from rilib.importing.phases import define_phases
from rilib.importing.report import Imported, reported
from rilib.importing.runs import store_runs
from rilib.importing.sources import MANIFEST_REASON, describe_in_manifest
from rilib.importing.values import store_value_files
from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.message import advice, command
from rilib.model.options import IndexOptions, ReadOptions
from rilib.model.report import Report
from rilib.model.requests import DefinePhaseRequest, ImportRunRequest, ImportValuesRequest, SourceRequest
from rilib.store import settings
from rilib.store.db import Db

_DESCRIPTIONS, _DATA = ("phase", "source", "method"), ("run", "values")


def import_manifest(db: Db, path: Path, *, skip_bad: bool = False, replace: bool = False) -> Report:
    return reported(db, lambda: _store_entries(db, path, skip_bad, replace))


def _store_entries(db: Db, path: Path, skip_bad: bool, replace: bool) -> Imported:
    """Every entry is tried, so that one refusal lists all that is wrong."""
    manifest, lines = entries.read_manifest(path)
    if not manifest.model_fields_set:
        see = advice(" ", command("demo"), " leaves a template in its folder templates.")
        raise InputError("It is empty." + see, file=path.name)
    settings.update(db, "about", manifest.library.model_dump(exclude_none=True))
    whole = Imported()
    for tables in (_DESCRIPTIONS, _DATA):
        faults: list[Finding] = []
        for table in tables:
            for nth, entry in enumerate(getattr(manifest, table)):
                try:
                    whole.extend(_import(db, entry, path, skip_bad, replace))
                except (InputError, NotFoundError) as refusal:
                    line = entries.line_of(lines, table, nth)
                    faults += [
                        each if each.file else dataclasses.replace(each, file=path.name, line=line)
                        for each in refusal.findings
                    ]
        if faults:
            raise InputError(
                "Nothing was imported. Mend these faults and run it again.", file=path.name, findings=faults
            )
    return dataclasses.replace(whole, findings=list(dict.fromkeys(whole.findings)))


def _import(db: Db, entry: entries.Entry, manifest: Path, skip_bad: bool, replace: bool) -> Imported:
    said = entry.model_dump()
    match entry:
        case entries.PhaseEntry():
            define_phases(db, DefinePhaseRequest(said.pop("name"), **said))
        case entries.SourceEntry():
            request = SourceRequest(reason=MANIFEST_REASON + manifest.name, **said)
            return Imported(findings=describe_in_manifest(db, request))
        case entries.MethodEntry():
            describe_method(db, **said)
        case entries.FilesEntry():
            files, read = _files(manifest, said.pop("files")), ReadOptions(**_pop_fields(said, ReadOptions))
            said["skip_bad"] |= skip_bad
            said["replace"] = replace
            if isinstance(entry, entries.ValuesEntry):
                return store_value_files(db, ImportValuesRequest(files, read=read, **said), from_manifest=True)
            ladders, index = _files(manifest, said.pop("ladder")), IndexOptions(**_pop_fields(said, IndexOptions))
            said["raw"] = _files(manifest, said["raw"])
            return store_runs(
                db, ImportRunRequest(files, ladder=ladders, read=read, index=index, **said), from_manifest=True
            )
    return Imported()


def _pop_fields(said: dict[str, Any], group: Any) -> dict[str, Any]:
    return {field.name: said.pop(field.name) for field in dataclasses.fields(group)}


def _files(manifest: Path, names: list[str]) -> list[Path]:
    """Paths are relative to the manifest."""
    return paths([manifest.parent / name.replace("\\", "/") for name in names])
