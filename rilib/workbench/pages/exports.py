"""The pages that write a file to download: Export, and Quality with its report."""

from datetime import datetime
from itertools import count
from pathlib import Path

from starlette.responses import Response

from rilib.model.errors import NotFoundError, RilibError
from rilib.model.report import Report
from rilib.publishing.export.export import FORMATS
from rilib.workbench.calls import Call
from rilib.workbench.charts import with_chart
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page, download

_FORMAT_NAMES = {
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


def show_export(visit: BenchVisit) -> Response:
    held = visit.bench.library.status().rows
    choices = {name: list(dict.fromkeys(row[name] for row in held)) for name in ("phase_family", "scale", "regime")}
    formats = _FORMAT_NAMES | {name: name.upper() for name in FORMATS if name not in _FORMAT_NAMES}
    has_private = any(row["private"] for row in visit.bench.library.records("sources").rows)
    return visit.html("export.html", formats=formats, choices=choices, has_private=has_private)


def _new_file(visit: BenchVisit, stem: str, suffix: str) -> Path:
    """An unused name in the exports folder, such as library-20260331-1.xlsx."""
    names = (f"{stem}-{datetime.now():%Y%m%d}-{number}.{suffix}" for number in count(1))
    return next(file for name in names if not (file := visit.bench.folder / "exports" / name).exists())


def _export(visit: BenchVisit) -> Outcome:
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
        file=_new_file(visit, "library", "csv" if format == "gnps" else format.partition("-")[0]),
    )
    return visit.call(call)


def show_qc(visit: BenchVisit) -> Response:
    """Show each method's health, and the control charts of one."""
    try:
        methods = visit.run_in_background("qc", visit.bench.library.qc).summary["methods"]
    except RilibError as refusal:
        if refusal.code != "no_runs":
            raise
        return visit.html("qc.html", methods=[])
    asked = visit.query.text("method"), visit.query.text("source")
    chosen = next((each for each in methods if (each["method"], each["source"]) == asked), methods[0])
    call = Call("qc", method=chosen["method"], source=chosen["source"])
    report, chart = visit.run_in_background(
        ("qc", chosen["method"], chosen["source"]),
        lambda: with_chart(lambda file: call.also(plot=file).run(visit.bench.library)),
    )
    command = call.also(plot="qc.png").command(visit.bench.location)
    return visit.html("qc.html", methods=methods, chosen=chosen, report=report, chart=chart, command=command)


def _write_qc_report(visit: BenchVisit) -> Outcome:
    file = _new_file(visit, "qc", "html")
    return Outcome(Report({"output": str(file)}), visit.call(Call("qc", report=file)).command)


def download_output(visit: BenchVisit) -> Response:
    """Send the file that a form's work wrote."""
    sent = visit.bench.tasks.submissions.get(visit.route["key"])
    written = sent and sent.outcome and sent.outcome.report.summary.get("output")
    if not written or not Path(written).is_file():
        raise NotFoundError("That file is no longer here. Make it again.")
    return download(Path(written).name, Path(written).read_bytes())


PAGES = [
    Page("work/export", show_export, {"export": _export}),
    Page("work/qc", show_qc, {"report": _write_qc_report}),
    Page("work/download/{key:key}", download_output, at_any_time=True),
]
