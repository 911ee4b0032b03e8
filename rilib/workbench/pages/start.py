"""Start: what needs attention. Without a library, the offer to make one."""

from contextlib import suppress

from datasette import Response

from rilib.publishing.release.last_release import last_release
from rilib.workbench.bench import NO_LIBRARY
from rilib.workbench.calls import Call
from rilib.workbench.drafts import draft
from rilib.workbench.pages import duplicates, review, structures
from rilib.workbench.tasks import Outcome, StillWorking
from rilib.workbench.visit import Visit


def show(visit: Visit) -> Response:
    if visit.state == NO_LIBRARY:
        return visit.html("new_library.html")
    bench, pairs = visit.bench, None
    with suppress(StillWorking):
        pairs = len(duplicates.proposals(visit))
    last = last_release(bench.location)
    return visit.html(
        "start.html",
        held=bench.library.status().summary,
        by_rule=bench.library.flags(limit=1).summary["by_rule"],
        causes=review.CAUSES,
        pairs=pairs,
        without_structure=len(structures.missing(visit)),
        last=last,
        since=[row for row in bench.library.log().rows if not last or row["when"] > last.published_at],
        drafts=draft.unfinished(bench.folder, "import"),
    )


def _create(visit: Visit) -> Outcome:
    return visit.call(Call("init", name=visit.fields.required("name")))


def _curate(visit: Visit) -> Outcome:
    return visit.call(Call("curate"))


ACTIONS = {"create": _create, "curate": _curate}
