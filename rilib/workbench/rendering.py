"""Pages in the site's look, from the site's own templates and filters and the workbench's."""

import base64
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from datasette import Response
from jinja2 import ChoiceLoader, FileSystemLoader

from rilib.web import rendering as site
from rilib.workbench.forms import notices
from rilib.workbench.guards import UPLOAD_MB

_loaders = [FileSystemLoader(Path(__file__).parent / "templates"), site.environment.loader]
_environment = site.environment.overlay(loader=ChoiceLoader([each for each in _loaders if each]))


def html(template: str, about: site.Site, status: int = 200, **context: Any) -> Response:
    shared = {"site": about, "root": about.root, "notices": notices, "upload_mb": UPLOAD_MB}
    return Response.html(_environment.get_template(template).render(context | shared), status=status)


def download(name: str, content: bytes) -> Response:
    """`name` is of rilib's making."""
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    return Response(content, headers=headers, content_type="application/octet-stream")


@contextmanager
def scratch_file(name: str) -> Iterator[Path]:
    """For a job that writes to a file what a page needs to have in hand."""
    with TemporaryDirectory(prefix="rilib-") as folder:
        yield Path(folder, name)


def as_image(chart: Path) -> str | None:
    """An SVG file as the address of an image, in which nothing can run."""
    return "data:image/svg+xml;base64," + base64.b64encode(chart.read_bytes()).decode() if chart.exists() else None
