"""What the site serves that is not a page: structures, a release's downloads and the stylesheet."""

from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

from datasette import Response
from datasette.utils.asgi import AsgiFileDownload

from rilib.chemistry.identity.compounds import Compound
from rilib.model.errors import NotFoundError
from rilib.web.pages.compound import to_survivor
from rilib.web.rendering import STYLESHEET
from rilib.web.visit import DATABASE, Visit

_EVEN_LINES = "<style>path { vector-effect: non-scaling-stroke }</style>"  # as bold in a thumbnail as at full size
_ATOM_COLOURS = {6: (0.12, 0.16, 0.2), 7: (0.04, 0.39, 0.58), 8: (0.76, 0.2, 0.05), 16: (0.54, 0.39, 0)}  # C, N, O, S
_LASTING = {"cache-control": "max-age=86400"}  # the links to these change with their content


def stylesheet() -> Response:
    return Response(STYLESHEET, headers=_LASTING, content_type="text/css; charset=utf-8")


def structure(visit: Visit) -> Response:
    if moved := to_survivor(visit, "svg"):
        return moved
    smiles = visit.record(Compound).smiles
    if not (svg := smiles and drawing(smiles)):
        raise NotFoundError("This compound has no known structure.", code="no_structure")
    return Response(svg, headers=_LASTING if visit.given else {}, content_type="image/svg+xml")


def downloads(visit: Visit) -> dict[str, Path]:
    """The files that came with the release."""
    database = visit.datasette.get_database(DATABASE)
    found = [] if database.is_mutable else sorted(Path(database.path).with_name("downloads").glob("*"))
    return {file.name: file for file in found if file.is_file()}


def download(visit: Visit) -> Response:
    if not (file := downloads(visit).get(unquote(visit.route["name"] or ""))):
        raise NotFoundError("There is no such download. The home page lists them.", code="unknown_download")
    return AsgiFileDownload(file, headers={"content-disposition": "attachment"})


@lru_cache(maxsize=2048)
def drawing(smiles: str) -> str | None:
    """As large as its bonds make it; the page scales it to fit. No name goes into it."""
    from rdkit import Chem, rdBase
    from rdkit.Chem import rdDepictor
    from rdkit.Chem.Draw import rdMolDraw2D

    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(smiles)
        if molecule is None:
            return None
        rdDepictor.Compute2DCoords(molecule, useRingTemplates=True)  # or bridged terpenes come out tangled
        canvas = rdMolDraw2D.MolDraw2DSVG(-1, -1)
        options = canvas.drawOptions()
        options.clearBackground = False
        options.scalingFactor = 24
        options.bondLineWidth = 1.4
        options.padding = 0.06
        options.updateAtomPalette(_ATOM_COLOURS)
        rdMolDraw2D.PrepareAndDrawMolecule(canvas, molecule)
        canvas.FinishDrawing()
    return str(canvas.GetDrawingText()).replace("</svg>", f"{_EVEN_LINES}</svg>")
