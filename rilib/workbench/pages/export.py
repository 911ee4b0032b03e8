"""Export: the library as a table, or for another program."""

from datetime import datetime
from itertools import count
from pathlib import Path

from datasette import Response

from rilib.publishing.export.export import FORMATS
from rilib.workbench.calls import Call
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import Visit

_IN_WORDS = {
    "xlsx": "Excel workbook",
    "csv": "CSV",
    "tsv": "Tab-separated text",
    "msp": "MSP",
    "msp-nist": "MSP for NIST MS Search",
    "msp-msdial": "MSP for MS-DIAL",
    "msp-mzmine": "MSP for MZmine",
    "msp-matchms": "MSP for matchms",
    "msl": "MSL for AMDIS",
    "gnps": "Table for GNPS",
}


def show(visit: Visit) -> Response:
    held = visit.bench.library.status().rows
    choices = {name: list(dict.fromkeys(row[name] for row in held)) for name in ("phase_family", "scale", "regime")}
    formats = _IN_WORDS | {name: name.upper() for name in FORMATS if name not in _IN_WORDS}
    has_private = any(row["private"] for row in visit.bench.library.records("sources").rows)
    return visit.html("export.html", formats=formats, choices=choices, has_private=has_private)


def new_file(visit: Visit, stem: str, suffix: str) -> Path:
    names = (f"{stem}-{datetime.now():%Y%m%d}-{number}.{suffix}" for number in count(1))
    return next(file for name in names if not (file := visit.bench.folder / "exports" / name).exists())


def _export(visit: Visit) -> Outcome:
    typed = visit.fields
    format = typed.choice("format", FORMATS) or "xlsx"
    call = Call(
        "export",
        format=format,
        level=typed.text("level"),
        phase=typed.text("phase"),
        scale=typed.text("scale"),
        regime=typed.text("regime"),
        temperature=typed.number("temperature"),
        min_sources=typed.count("min_sources"),
        with_spectrum=typed.has("with_spectrum"),
        private=typed.choice("private", ("with", "without")),
        confirm=list(typed.all("confirm")),
        file=new_file(visit, "library", "csv" if format == "gnps" else format.partition("-")[0]),
    )
    return visit.call(call)


ACTIONS = {"export": _export}
