"""The home page, and what the forms of all pages offer."""

from dataclasses import dataclass

from datasette import Response

from rilib.curation.curate import stored_policy
from rilib.model.records import Method, Source
from rilib.model.report import Report
from rilib.store import inventory, methods, records
from rilib.store.db import Db
from rilib.store.site import holdings, origins
from rilib.web.pages.files import downloads
from rilib.web.visit import Visit


@dataclass(frozen=True)
class Choices:
    phases: list[origins.TradeName]
    scales: list[str]  # the first is the usual one
    sources: list[str]
    methods: list[str]
    lab: Source | None  # whose windows apply unless another is named


def home(visit: Visit) -> Response:
    policy = stored_policy(visit.db)
    return visit.html(
        "home.html",
        counts=visit.remembered(_status).summary,
        policy=policy if policy.window or policy.sd else None,
        holdings=visit.remembered(holdings.holdings),
        example=visit.remembered(holdings.best_attested),
        choices=visit.remembered(choices),
        downloads={name: file.stat().st_size for name, file in downloads(visit).items()},
    )


def choices(db: Db) -> Choices:
    return Choices(
        phases=list(origins.trade_names(db).values()),
        scales=["alkane", *(scale for scale in holdings.scales(db) if scale != "alkane")],
        sources=sorted(source.name for source in records.every(db, Source)),
        methods=sorted(method.name for method in records.every(db, Method)),
        lab=methods.own_lab(db),
    )


def _status(db: Db) -> Report:
    return inventory.status(db, "")
