"""What the workbench serves that is not a page."""

from pathlib import Path

from datasette import Response

from rilib.model.errors import NotFoundError
from rilib.model.records import Import
from rilib.store import records
from rilib.web.pages.home import drawing, stylesheet
from rilib.workbench import rendering
from rilib.workbench.drafts import uploads
from rilib.workbench.visit import Visit

_STATIC = Path(__file__).parents[1] / "static"
_TYPES = {"workbench.css": "text/css", "workbench.js": "text/javascript"}
_LONGEST_SMILES = 2000


def static(visit: Visit) -> Response:
    """The site's own stylesheet too, for there is no site until there is a library."""
    if (name := visit.route["name"]) not in _TYPES:
        return stylesheet()
    return Response((_STATIC / name).read_bytes(), content_type=f"{_TYPES[name]}; charset=utf-8")


def structure(visit: Visit) -> Response:
    """By its SMILES, since a compound in a preview has no number yet."""
    smiles = visit.query.required("smiles")
    if len(smiles) > _LONGEST_SMILES or not (svg := drawing(smiles)):
        raise NotFoundError("This structure cannot be drawn.")
    headers = {
        "cache-control": "max-age=86400",
        "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'",
    }
    return Response(svg, headers=headers, content_type="image/svg+xml")


def output(visit: Visit) -> Response:
    """The file that a form's work wrote."""
    sent = visit.bench.tasks.sent.get(visit.route["key"])
    written = sent and sent.outcome and sent.outcome.report.summary.get("output")
    if not written or not Path(written).is_file():
        raise NotFoundError("That file is no longer here. Make it again.")
    return rendering.download(Path(written).name, Path(written).read_bytes())


def kept_upload(visit: Visit) -> Response:
    with visit.bench.reading() as db:
        imported = records.numbered(db, Import, visit.number)
    if not (file := uploads.kept(visit.bench.folder, imported.path)):
        raise NotFoundError("The workbench has no copy of that import's file.")
    return rendering.download(file.name, file.read_bytes())
