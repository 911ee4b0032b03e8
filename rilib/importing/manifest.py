"""`import manifest`: a TOML file that lists phases, sources, methods and a whole campaign of files."""

import dataclasses
import datetime as dt
import json
import re
import tomllib
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PositiveFloat, PositiveInt, ValidationError

from rilib import progress
from rilib.files import paths
from rilib.formats.text import read_text
from rilib.importing.import_report import Imported, reported
from rilib.importing.importing_again import Campaign
from rilib.importing.methods import describe_method
from rilib.importing.phases import define_phases
from rilib.importing.runs import store_runs
from rilib.importing.sources import MANIFEST_REASON, describe_in_manifest
from rilib.importing.values import store_value_files
from rilib.model.declaring import field_spelled
from rilib.model.doubts import Choice, Doubt, confirming, doubts_among
from rilib.model.errors import Finding, InputError, NotFoundError
from rilib.model.message import advice, command, parameter
from rilib.model.options import (
    DateOrder,
    Decimal,
    Formula,
    IndexOptions,
    ObtainedFrom,
    ReadOptions,
    Regime,
    SourceKind,
    Unit,
    as_list,
)
from rilib.model.report import Report
from rilib.model.requests import (
    DefinePhaseRequest,
    ImportManifestRequest,
    ImportRunRequest,
    ImportValuesRequest,
    SourceRequest,
)
from rilib.store import settings
from rilib.store.db import Db
from rilib.store.imports import stored_path

_ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Texts = Annotated[list[str], _ONE_OR_MORE]

_DESCRIPTIONS, _DATA = ("phase", "source", "method"), ("run", "values")
_OF_THE_COMMAND = ("confirm", "replace", "skip_bad")  # options that `import manifest` itself takes


class Entry(BaseModel):
    """A table of the manifest. Each subclass lists the keys that one kind of table may have."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True, allow_inf_nan=False)


class About(Entry):
    name: str | None = None
    description: str | None = None
    licence: str | None = None
    citation: str | None = None


class PhaseEntry(Entry):
    name: str
    like: str | None = None
    family: str | None = None
    phase_class: str | None = Field(None, alias="class")
    chiral: bool = False


class SourceEntry(Entry):
    name: str
    kind: SourceKind | None = None
    citation: str | None = None
    doi: str | None = None
    licence: str | None = None
    private: bool | None = None


class MethodEntry(Entry):
    name: str
    phase: str
    regime: Regime | None = None
    length_m: PositiveFloat | None = None
    diameter_mm: PositiveFloat | None = None
    film_um: PositiveFloat | None = None
    column_lot: str | None = None
    carrier_gas: str | None = None
    flow_ml_min: PositiveFloat | None = None
    programme: str | None = None
    isothermal_c: float | None = None
    dead_time_min: PositiveFloat | None = None
    instrument: str | None = None


class FilesEntry(Entry):
    files: Annotated[Texts, Field(min_length=1)]
    phase: str | None = None
    method: str | None = None
    scale: str | None = None
    obtained_from: ObtainedFrom | None = None
    skip_bad: bool = False
    replicate: bool = False
    confirm: Texts = []
    columns: dict[str, str] = {}
    unit: Unit | None = None
    sheet: str | None = None
    encoding: str | None = None
    decimal: Decimal | None = None
    date_order: DateOrder | None = None
    header_line: PositiveInt | None = None
    read_as: str | None = None


class ValuesEntry(FilesEntry):
    source: str | None = None
    regime: Regime | None = None


class RunEntry(FilesEntry):
    source: str
    ladder: Texts = []
    raw: Texts = []
    date: str | dt.datetime | dt.date | None = None
    operator: str | None = None
    formula: Formula | None = None
    dead_time: float | None = None
    extrapolate: bool = False
    ladder_unit: Unit | None = None
    first_carbon: Annotated[list[int], _ONE_OR_MORE] = []
    known_markers: Texts = []
    drop_markers: Texts = []
    ladder_runs: Texts = []


class Manifest(Entry):
    library: About = About()
    phase: Annotated[list[PhaseEntry], _ONE_OR_MORE] = []
    source: Annotated[list[SourceEntry], _ONE_OR_MORE] = []
    method: Annotated[list[MethodEntry], _ONE_OR_MORE] = []
    run: Annotated[list[RunEntry], _ONE_OR_MORE] = []
    values: Annotated[list[ValuesEntry], _ONE_OR_MORE] = []


_ENTRIES: dict[Any, type[Entry]] = {
    "library": About,
    "phase": PhaseEntry,
    "source": SourceEntry,
    "method": MethodEntry,
    "run": RunEntry,
    "values": ValuesEntry,
}


def read_manifest(path: Path) -> tuple[Manifest, list[str]]:
    """Read and validate a manifest. Its lines are returned too, so that messages can point at one."""
    text = re.sub(r"\r\n?", "\n", read_text(path)[0]).replace("\N{NO-BREAK SPACE}", " ")
    lines = text.split("\n")
    try:
        return Manifest.model_validate(tomllib.loads(text)), lines
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"line (\d+)", str(error))
        raise InputError(
            f'It is not valid TOML: {error}. Text needs straight quotes ("..."), numbers a decimal point, '
            "and paths forward slashes.",
            code="bad_manifest",
            file=path.name,
            line=int(line[1]) if line else None,
        ) from None
    except ValidationError as error:
        faults = [
            Finding("error", "bad_manifest", _explain(each), path.name, _line_of(lines, *each["loc"]))
            for each in error.errors()
        ]
        raise InputError("Nothing was imported. Mend the manifest.", file=path.name, findings=faults) from None


def _line_of(lines: list[str], *where: str | int) -> int | None:
    """The line of a table, such as ("run", 2), or of a key in it, such as ("run", 2, "date")."""
    table, *rest = where
    nth = rest.pop(0) if rest and isinstance(rest[0], int) else 0
    ending = r"\]" if table in _ENTRIES else r"[\]=]"  # an unknown name may be a key outside any table
    heading = re.compile(rf"\s*\[*\s*{re.escape(str(table))}\s*{ending}")
    starts = [number for number, line in enumerate(lines, 1) if heading.match(line)]
    if not isinstance(nth, int) or nth >= len(starts):
        return None
    for number, line in enumerate(lines[starts[nth] :], starts[nth] + 1):
        if not rest or line.lstrip().startswith("["):
            break
        if re.match(rf"\s*{re.escape(str(rest[0]))}\s*=", line):
            return number
    return starts[nth]


def _explain(fault: Any) -> str:
    """Word one of pydantic's validation errors for the user."""
    table, *keys = [part for part in fault["loc"] if isinstance(part, str)]
    key = keys[0] if keys else table
    if fault["type"] == "missing":
        return f"[[{table}]] needs `{key}`. Add it."
    if fault["type"] != "extra_forbidden":
        return f"`{key}` cannot be {fault['input']!r}. {fault['msg']}."
    known = [field.alias or name for name, field in (_ENTRIES[table] if keys else Manifest).model_fields.items()]
    near = get_close_matches(key.lower(), known, n=1)
    return f"`{key}` is not known here. " + (f"Did you mean `{near[0]}`?" if near else f"Use: {', '.join(known)}.")


def import_manifest(db: Db, request: ImportManifestRequest) -> Report:
    return reported(db, lambda: _store_entries(db, request), request.confirm)


def _store_entries(db: Db, request: ImportManifestRequest) -> Imported:
    """Import the descriptions and then the data. Every entry is tried, so that one refusal lists all faults."""
    path = Path(request.file)
    manifest, lines = read_manifest(path)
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
            for nth, entry in enumerate(progress.each(getattr(manifest, table), f"Importing each [[{table}]]")):
                try:
                    done = _import_entry(db, entry, request, campaign)
                    done.findings = confirming(done.findings, getattr(entry, "confirm", ()))
                    if doubts_among(done.findings):
                        place = f"{path.name} line {_line_of(lines, table, nth)}"
                        done.findings = [_with_keys_to_add(each, place) for each in done.findings]
                    whole.extend(done)
                except (InputError, NotFoundError) as refusal:
                    line = _line_of(lines, table, nth)
                    faults += [
                        each if each.file else dataclasses.replace(each, file=path.name, line=line)
                        for each in refusal.findings
                    ]
        if faults:
            raise InputError(
                "Nothing was imported. Mend these faults and run it again.", file=path.name, findings=faults
            )
    return dataclasses.replace(whole, findings=list(dict.fromkeys(whole.findings)))


def _with_keys_to_add(finding: Finding, place: str) -> Finding:
    """Reword the choices of a doubt that the command cannot take, as keys to add to the entry at this place."""
    if not isinstance(finding, Doubt):
        return finding
    offered = [each for each in finding.choices if each.parameters[0].name in _OF_THE_COMMAND]
    keys = [f"{each.label}: {_as_keys(each)}." for each in finding.choices if each not in offered]
    told = f" In {place} you can add one of these. " + " ".join(keys) if keys else ""
    return finding.offering(offered, finding.evidence + told)


def _as_keys(choice: Choice) -> str:
    """A choice as the keys of an entry, such as `drop_markers = ["C11"]`."""
    values: dict[str, list[str]] = {}
    for each in choice.parameters:
        values.setdefault(each.name, []).append(each.value)
    keys = []
    for name, [first, *rest] in values.items():
        if name == "column":
            name, first = (f"columns.{first}").split("=", 1)
        field = field_spelled(IndexOptions, parameter(name))
        value = [first, *rest] if field and field.type == Sequence[str] else first or True
        keys.append(f"{field.name if field else name} = {json.dumps(value, ensure_ascii=False)}")
    return " and ".join(keys)


def _import_entry(db: Db, entry: Entry, request: ImportManifestRequest, campaign: Campaign) -> Imported:
    manifest, said = Path(request.file), entry.model_dump()
    match entry:
        case PhaseEntry():
            define_phases(db, DefinePhaseRequest(said.pop("name"), **said))
        case SourceEntry():
            source = SourceRequest(reason=MANIFEST_REASON + manifest.name, **said)
            return Imported(findings=describe_in_manifest(db, source))
        case MethodEntry():
            describe_method(db, **said)
        case FilesEntry():
            files, read = _files(manifest, said.pop("files")), ReadOptions(**_pop_fields(said, ReadOptions))
            said["skip_bad"] |= request.skip_bad
            said["replace"] = request.replace
            said["confirm"] += as_list(request.confirm)
            if isinstance(entry, ValuesEntry):
                return store_value_files(db, ImportValuesRequest(files, read=read, **said), campaign)
            ladders, index = _files(manifest, said.pop("ladder")), IndexOptions(**_pop_fields(said, IndexOptions))
            said["raw"] = _files(manifest, said["raw"])
            return store_runs(db, ImportRunRequest(files, ladder=ladders, read=read, index=index, **said), campaign)
    return Imported()


def _pop_fields(said: dict[str, Any], group: Any) -> dict[str, Any]:
    """Take the keys that belong to a group of options, such as ReadOptions, out of an entry's."""
    return {field.name: said.pop(field.name) for field in dataclasses.fields(group)}


def _files(manifest: Path, names: list[str]) -> list[Path]:
    """The files that an entry names. Its paths are relative to the manifest."""
    return paths([manifest.parent / name.replace("\\", "/") for name in names])
