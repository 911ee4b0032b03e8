"""The home page, the choices that forms offer, and the site's files: structures, downloads and the stylesheet."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from urllib.parse import unquote

from datasette import Response
from datasette.utils.asgi import AsgiFileDownload

from rilib.chemistry.identity.deriving import Compound
from rilib.curation.curate import stored_policy
from rilib.model.errors import NotFoundError
from rilib.model.record_types import Method, Source
from rilib.model.report import Report
from rilib.store import methods, records, site, upkeep
from rilib.store.db import Db
from rilib.web.pages.compounds import to_survivor
from rilib.web.rendering import STYLESHEET
from rilib.web.visit import DATABASE, SiteVisit

_EVEN_LINES = "<style>path { vector-effect: non-scaling-stroke }</style>"  # as bold in a thumbnail as at full size
_ATOM_COLOURS = {6: (0.12, 0.16, 0.2), 7: (0.04, 0.39, 0.58), 8: (0.76, 0.2, 0.05), 16: (0.54, 0.39, 0)}  # C, N, O, S
_LASTING = {"cache-control": "max-age=86400"}  # the links to these change with their content


@dataclass(frozen=True)
class Choices:
    """What the library holds, for the lists of the search form and the calculator."""

    phases: list[site.TradeName]
    scales: list[str]  # the first is the usual one
    sources: list[str]
    methods: list[str]
    lab: Source | None  # whose windows apply unless another is named


def home(visit: SiteVisit) -> Response:
    policy = stored_policy(visit.db)
    return visit.html(
        "home.html",
        counts=visit.remembered(_status).summary,
        policy=policy if policy.window or policy.sd else None,
        holdings=visit.remembered(site.all_holdings),
        example=visit.remembered(site.best_attested),
        choices=visit.remembered(choices),
        downloads={name: file.stat().st_size for name, file in downloads(visit).items()},
    )


def choices(db: Db) -> Choices:
    return Choices(
        phases=list(site.trade_names(db).values()),
        scales=["alkane", *(scale for scale in site.held_scales(db) if scale != "alkane")],
        sources=sorted(source.name for source in records.every(db, Source)),
        methods=sorted(method.name for method in records.every(db, Method)),
        lab=methods.own_lab(db),
    )


def _status(db: Db) -> Report:
    return upkeep.status(db, "")


def stylesheet() -> Response:
    return Response(STYLESHEET, headers=_LASTING, content_type="text/css; charset=utf-8")


def structure(visit: SiteVisit) -> Response:
    if moved := to_survivor(visit, "svg"):
        return moved
    smiles = visit.record(Compound).smiles
    if not (svg := smiles and drawing(smiles)):
        raise NotFoundError("This compound has no known structure.", code="no_structure")
    return Response(svg, headers=_LASTING if visit.query.values else {}, content_type="image/svg+xml")


def downloads(visit: SiteVisit) -> dict[str, Path]:
    """The files that came with the release."""
    database = visit.datasette.get_database(DATABASE)
    found = [] if database.is_mutable else sorted(Path(database.path).with_name("downloads").glob("*"))
    return {file.name: file for file in found if file.is_file()}


def download(visit: SiteVisit) -> Response:
    if not (file := downloads(visit).get(unquote(visit.route["name"]))):
        raise NotFoundError("There is no such download. The home page lists them.", code="unknown_download")
    return AsgiFileDownload(file, headers={"content-disposition": "attachment"})


@lru_cache(maxsize=2048)
def drawing(smiles: str) -> str | None:
    """Draw a structure as SVG, at a fixed bond length and without its name. The page scales it to fit."""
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
