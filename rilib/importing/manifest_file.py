"""What a manifest may say, and reading one."""

import datetime as dt
import re
import tomllib
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PositiveFloat, PositiveInt, ValidationError

from rilib.formats.text import read_text
from rilib.model.errors import Finding, InputError
from rilib.model.options import DateOrder, Decimal, Formula, Regime, SourceKind, Unit

_ONE_OR_MORE = BeforeValidator(lambda value: value if isinstance(value, list) else [value])
Texts = Annotated[list[str], _ONE_OR_MORE]


class Entry(BaseModel):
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
    """The manifest, and its lines for pointing at."""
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
            Finding("error", "bad_manifest", _explain(each), path.name, line_of(lines, *each["loc"]))
            for each in error.errors()
        ]
        raise InputError("Nothing was imported. Mend the manifest.", file=path.name, findings=faults) from None


def line_of(lines: list[str], *where: str | int) -> int | None:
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
    table, *keys = [part for part in fault["loc"] if isinstance(part, str)]
    key = keys[0] if keys else table
    if fault["type"] == "missing":
        return f"[[{table}]] needs `{key}`. Add it."
    if fault["type"] != "extra_forbidden":
        return f"`{key}` cannot be {fault['input']!r}. {fault['msg']}."
    known = [field.alias or name for name, field in (_ENTRIES[table] if keys else Manifest).model_fields.items()]
    near = get_close_matches(key.lower(), known, n=1)
    return f"`{key}` is not known here. " + (f"Did you mean `{near[0]}`?" if near else f"Use: {', '.join(known)}.")
