"""The start page, and what every page relies on: waiting for a form's work, structures, styles and the script."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from starlette.responses import Response

from rilib.curation.flags.rule_names import CAUSES
from rilib.model.errors import NotFoundError, RilibError
from rilib.publishing.release.last_release import last_release
from rilib.web.pages.home import drawing
from rilib.web.rendering import LAYOUT
from rilib.workbench.bench import COMMON_PHASES, NO_LIBRARY
from rilib.workbench.calls import Call
from rilib.workbench.drafts.draft import unfinished_drafts
from rilib.workbench.pages import curating
from rilib.workbench.tasks import Outcome, StillWorking
from rilib.workbench.visit import PAGE_REFUSALS, BenchVisit, Page

_STATIC = Path(__file__).parents[1] / "static"
_LONGEST_SMILES = 2000


def show_start(visit: BenchVisit) -> Response:
    """Show what needs attention or, if there is no library, offer to make one."""
    for sent in list(visit.bench.tasks.submissions.values()):
        if not sent.task.is_done:  # its tab may be closed by now
            return visit.redirect(f"work/waiting/{sent.number}")
    visit = visit.with_current_state()
    if visit.state == NO_LIBRARY:
        return visit.html("new_library.html", phases=COMMON_PHASES)
    bench, pairs = visit.bench, None
    with suppress(StillWorking):
        pairs = len(curating.possible_duplicates(visit))
    last = last_release(bench.location)
    return visit.html(
        "start.html",
        held=bench.library.status().summary,
        by_rule=bench.library.flags(limit=1).summary["by_rule"],
        causes=CAUSES,
        pairs=pairs,
        without_structure=len(curating.without_structure(visit)),
        last=last,
        since=[row for row in bench.library.log().rows if not last or row["when"] > last.published_at],
        drafts=unfinished_drafts(bench.folder, "import"),
    )


def _create(visit: BenchVisit) -> Outcome:
    typed = visit.fields
    return visit.call(Call("init", name=typed.required("name"), lab=typed.text("lab"), phase=typed.text("phase")))


def _curate(visit: BenchVisit) -> Outcome:
    return visit.call(Call("curate"))


def wait_for_work(visit: BenchVisit) -> Response:
    """Wait for a form's work, then lead to the next page, or back to the form if it was refused or previewed."""
    if not (sent := visit.bench.tasks.submissions.get(visit.route["key"])):
        raise NotFoundError("That work ended long ago. The history lists all that was done.")
    address = sent.back
    with suppress(RilibError):  # its form will tell
        address = sent.task.result().then or address
    is_refused_in_form = any(each.code not in PAGE_REFUSALS for each in sent.task.refusal)
    anchor = "#" + quote(sent.fields.text("form") or "") if sent.is_preview or is_refused_in_form else ""
    return visit.redirect(f"{address}{'&' if '?' in address else '?'}done={sent.number}{anchor}")


def _static(file: Path, media_type: str, caching: str = "no-store") -> Callable[[BenchVisit], Response]:
    return lambda visit: Response(file.read_bytes(), headers={"cache-control": caching}, media_type=media_type)


def draw_structure(visit: BenchVisit) -> Response:
    """Draw a structure from its SMILES, since a compound in a preview has no number yet."""
    smiles = visit.query.required("smiles")
    if len(smiles) > _LONGEST_SMILES or not (svg := drawing(smiles)):
        raise NotFoundError("This structure cannot be drawn.")
    headers = {
        "cache-control": "max-age=86400",
        "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'",
    }
    return Response(svg, headers=headers, media_type="image/svg+xml")


PAGES = [
    Page("work", show_start, {"create": _create, "curate": _curate}, at_any_time=True),
    Page("work/waiting/{key:key}", wait_for_work, at_any_time=True),
    Page("work/structure.svg", draw_structure, at_any_time=True),
    Page("work/workbench.css", _static(_STATIC / "workbench.css", "text/css"), at_any_time=True),
    Page("work/workbench.js", _static(_STATIC / "workbench.js", "text/javascript"), at_any_time=True),
    # The site's own stylesheet is served here too, for there is no site until there is a library.
    Page("-/rilib.css", _static(LAYOUT / "site.css", "text/css", "max-age=86400"), at_any_time=True),
]
