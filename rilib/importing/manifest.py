"""`import manifest`: sources, methods and a whole campaign at once."""

import dataclasses
import json
from pathlib import Path
from typing import Any

from rilib.files import paths
from rilib.importing import manifest_file as entries
from rilib.importing.importing_again import Campaign
from rilib.importing.methods import describe_method
from rilib.importing.phases import define_phases
from rilib.importing.report import Imported, reported
from rilib.importing.runs import store_runs
from rilib.importing.sources import MANIFEST_REASON, describe_in_manifest
from rilib.importing.values import store_value_files
from rilib.model.doubts import Choice, Codes, Doubt, confirming, doubts_among, listed
from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.message import advice, command
from rilib.model.options import IndexOptions, ReadOptions
from rilib.model.report import Report
from rilib.model.requests import DefinePhaseRequest, ImportRunRequest, ImportValuesRequest, SourceRequest
from rilib.store import settings
from rilib.store.db import Db
from rilib.store.imports import stored_path

_DESCRIPTIONS, _DATA = ("phase", "source", "method"), ("run", "values")
# A choice's option, where an entry's key for it is another word. The others in an entry are the option's own.
_KEYS = {"drop_marker": "drop_markers", "known_marker": "known_markers", "ladder_run": "ladder_runs"}
_OF_THE_COMMAND = ("confirm", "replace", "skip_bad")


def import_manifest(
    db: Db, path: Path, *, skip_bad: bool = False, replace: bool = False, confirm: Codes = ()
) -> Report:
    return reported(db, lambda: _store_entries(db, path, skip_bad, replace, listed(confirm)), confirm)


def _store_entries(db: Db, path: Path, skip_bad: bool, replace: bool, confirm: list[str]) -> Imported:
    """Every entry is tried, so that one refusal lists all that is wrong."""
    manifest, lines = entries.read_manifest(path)
    if not manifest.model_fields_set:
        see = advice(" ", command("demo"), " leaves a template in its folder templates.")
        raise InputError("It is empty." + see, file=path.name)
    settings.update(db, "about", manifest.library.model_dump(exclude_none=True))
    listed_files = [each.files for each in (*manifest.run, *manifest.values)]
    campaign = Campaign({str(stored_path(file)) for each in listed_files for file in _files(path, each)}, True)
    whole = Imported()
    for tables in (_DESCRIPTIONS, _DATA):
        faults: list[Finding] = []
        for table in tables:
            for nth, entry in enumerate(getattr(manifest, table)):
                try:
                    done = _import(db, entry, path, campaign, skip_bad, replace, confirm)
                    done.findings = confirming(done.findings, getattr(entry, "confirm", ()))
                    if doubts_among(done.findings):
                        place = f"{path.name} line {entries.line_of(lines, table, nth)}"
                        done.findings = [_as_of_entry(each, place) for each in done.findings]
                    whole.extend(done)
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


def _as_of_entry(finding: Finding, place: str) -> Finding:
    """A doubt's choices that the command cannot take are told as keys to add to the entry at this place."""
    if not isinstance(finding, Doubt):
        return finding
    offered = [each for each in finding.choices if each.parameters[0].name in _OF_THE_COMMAND]
    keys = [f"{each.label}: {_as_keys(each)}." for each in finding.choices if each not in offered]
    told = f" In {place} you can add one of these. " + " ".join(keys) if keys else ""
    return finding.offering(offered, finding.evidence + told)


def _as_keys(choice: Choice) -> str:
    """Such as `drop_markers = ["C11"]`."""
    values: dict[str, list[str]] = {}
    for each in choice.parameters:
        values.setdefault(each.name, []).append(each.value)
    keys = []
    for name, [first, *rest] in values.items():
        if name == "column":
            name, first = (f"columns.{first}").split("=", 1)
        value = [first, *rest] if name in _KEYS else first or True
        keys.append(f"{_KEYS.get(name, name)} = {json.dumps(value, ensure_ascii=False)}")
    return " and ".join(keys)


def _import(
    db: Db, entry: entries.Entry, manifest: Path, campaign: Campaign, skip_bad: bool, replace: bool, confirm: list[str]
) -> Imported:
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
            said["confirm"] += confirm
            if isinstance(entry, entries.ValuesEntry):
                return store_value_files(db, ImportValuesRequest(files, read=read, **said), campaign)
            ladders, index = _files(manifest, said.pop("ladder")), IndexOptions(**_pop_fields(said, IndexOptions))
            said["raw"] = _files(manifest, said["raw"])
            return store_runs(db, ImportRunRequest(files, ladder=ladders, read=read, index=index, **said), campaign)
    return Imported()


def _pop_fields(said: dict[str, Any], group: Any) -> dict[str, Any]:
    return {field.name: said.pop(field.name) for field in dataclasses.fields(group)}


def _files(manifest: Path, names: list[str]) -> list[Path]:
    """Paths are relative to the manifest."""
    return paths([manifest.parent / name.replace("\\", "/") for name in names])
