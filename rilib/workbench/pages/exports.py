"""Export: files for the lab's other programs, which are remembered and made again at one press."""

import io
import zipfile
from pathlib import Path
from typing import Any

from starlette.responses import Response

from rilib.model.errors import InputError, NotFoundError, RilibError
from rilib.model.message import parameter
from rilib.model.options import given
from rilib.model.report import Report
from rilib.model.wording import counted
from rilib.web.fields import Fields
from rilib.web.rendering import file_name
from rilib.workbench.targets import FORMAT_NAMES, Made, Target, Targets
from rilib.workbench.tasks import Outcome
from rilib.workbench.visit import BenchVisit, Page, download

_GONE = "That file is no longer here. Make it again."


def show_export(visit: BenchVisit) -> Response:
    library, targets = visit.bench.library, Targets(visit.bench.folder)
    held = library.status().rows
    choices = {name: list(dict.fromkeys(row[name] for row in held)) for name in ("phase_family", "scale", "regime")}
    choices["method"] = [row["name"] for row in library.records("methods").rows]
    outcome = visit.submission.outcome if visit.submission else None
    return visit.html(
        "export.html",
        formats=FORMAT_NAMES,
        dialects={name: words for name, words in FORMAT_NAMES.items() if name.startswith("msp-")},
        choices=choices,
        has_private=any(row["private"] for row in library.records("sources").rows),
        targets=targets.all(),
        own=targets.own_libraries(),
        folder=targets.folder,
        just_kept=Fields({"into": visit.query.all("into")}) if visit.query.has("into") else None,
        results=outcome.report.summary.get("targets", {}) if outcome else {},
        again=Fields({"action": ["again"]}),
    )


def _options(typed: Fields, targets: Targets) -> dict[str, Any]:
    """The options of `export` that a form gives. It can name a file only from among the lab's own libraries."""
    options = given(
        into=typed.choice("into", targets.own_libraries()),
        format=typed.choice("format", FORMAT_NAMES),
        level=typed.choice("level", ["measurements"]),
        phase=typed.text("phase"),
        method=typed.text("method"),
        scale=typed.text("scale"),
        regime=typed.text("regime"),
        temperature=typed.number("temperature"),
        min_sources=typed.count("min_sources"),
        with_spectrum=typed.has("with_spectrum") or None,
        max_change=typed.number("max_change"),
        private=typed.choice("private", ("with", "without")),
    )
    return {name: value for name, value in options.items() if (name, value) != ("min_sources", 1)}


def _make(visit: BenchVisit, target: Target) -> Made:
    bench = visit.bench
    about = bench.site.name, bench.read_state()
    return Targets(bench.folder).make(target, bench.library, about, list(visit.fields.all("confirm")))


def _outcome(visit: BenchVisit, made: Made) -> Outcome:
    said = f"{made.target.file} is ready. {made.target.news}"
    report = Report({"decided": said, "output": made.report.summary["output"]}, findings=made.report.findings)
    return Outcome(report, made.call.command(visit.bench.location))


def _export(visit: BenchVisit) -> Outcome:
    options = _options(visit.fields, Targets(visit.bench.folder))
    return _outcome(visit, _make(visit, Target(options if "into" in options else {"format": "xlsx"} | options)))


def _chosen(visit: BenchVisit) -> Target:
    if target := Targets(visit.bench.folder).find(visit.fields.text("target")):
        return target
    raise NotFoundError("That export is no longer remembered.", code="stale_form")


def _make_again(visit: BenchVisit) -> Outcome:
    """Make one target again. An answer to a doubt may add an option, and that target then takes its place."""
    targets, old = Targets(visit.bench.folder), _chosen(visit)
    made = _make(visit, old.with_options(_options(visit.fields, targets)))
    if made.target.key != old.key:
        targets.forget(old)
    return _outcome(visit, made)


def _make_all(visit: BenchVisit) -> Outcome:
    """Make every target. One that is refused keeps its last file, and stops no other."""
    made, findings = [], {}
    for target in Targets(visit.bench.folder).all():
        try:
            made.append(_make(visit, target))
            findings[target.key] = made[-1].report.findings
        except RilibError as refusal:
            findings[target.key] = refusal.findings
    changed, refused = sum(each.is_changed for each in made), len(findings) - len(made)
    said = f"Made {counted(len(made), 'file')} again, {f'{changed:,}' if changed else 'none'} with changed RIs."
    if refused:
        said += f" {counted(refused, 'file was', 'files were')} not made: see why below."
    commands = "\n".join(each.call.command(visit.bench.location) for each in made)
    return Outcome(Report({"decided": said, "targets": findings}), commands or None)


def _forget(visit: BenchVisit) -> Outcome:
    Targets(visit.bench.folder).forget(_chosen(visit))
    return Outcome()


def _keep_own(visit: BenchVisit) -> Outcome:
    if not visit.files:
        raise InputError(parameter("file") + " is empty. Choose a file.")
    name = Targets(visit.bench.folder).keep_own_library(visit.files[0].name, visit.files[0].content)
    return Outcome(then=visit.address(into=name))


def download_target(visit: BenchVisit) -> Response:
    targets = Targets(visit.bench.folder)
    target = targets.find(visit.route["key"])
    return _sent(targets.folder / target.file if target else None)


def download_all(visit: BenchVisit) -> Response:
    targets, content = Targets(visit.bench.folder), io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for target in targets.all():
            if not (file := targets.folder / target.file).is_file():
                raise NotFoundError(f"{target.file} is no longer here. Make it again.")
            archive.write(file, target.file)
    return download(f"{file_name(visit.bench.site.name, 'exports')}.zip", content.getvalue())


def download_output(visit: BenchVisit) -> Response:
    """Send the file that a form's work wrote."""
    sent = visit.bench.tasks.submissions.get(visit.route["key"])
    written = sent and sent.outcome and sent.outcome.report.summary.get("output")
    return _sent(Path(written) if written else None)


def _sent(file: Path | None) -> Response:
    if not file or not file.is_file():
        raise NotFoundError(_GONE)
    return download(file.name, file.read_bytes())


_BUTTONS = {"export": _export, "again": _make_again, "all": _make_all, "forget": _forget, "keep": _keep_own}
PAGES = [
    Page("work/export", show_export, _BUTTONS),
    Page("work/export/all", download_all),
    Page("work/export/{key:key}", download_target),
    Page("work/download/{key:key}", download_output, at_any_time=True),
]
