"""Reports as one HTML file: no script, nothing fetched, and every value escaped. Templates extend `page.html`."""

from datetime import date
from typing import Any

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.figure import Figure

from rilib.charts.figure import svg
from rilib.files import whole
from rilib.model.options import PathLike
from rilib.version import __version__


def write_page(path: PathLike, template: str, **context: Any) -> None:
    """Fill a template. Its filters: `chart` for a figure, `number(decimals, sign)`, `percent` and `count(noun)`."""
    pages = Environment(
        loader=PackageLoader("rilib.charts"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(chart=_chart, number=_number, percent=_percent, count=_count)
    page = pages.get_template(template).render(version=__version__, today=date.today().isoformat(), **context)
    with whole(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def shortened(text: str, length: int = 28) -> str:
    """A name that fits beside an axis."""
    text = " ".join(text.split())
    return text if len(text) <= length else f"{text[: length - 1]}…"


def _chart(figure: Figure, description: str) -> Markup:
    return Markup('<div class="chart" role="img" aria-label="{}">{}</div>').format(description, Markup(svg(figure)))


def _number(value: float | None, decimals: int = 1, sign: bool = False) -> str:
    if pd.isna(value):
        return "–"
    return f"{value:{'+' if sign else ''}z.{decimals}f}".replace("-", "−")


def _percent(value: float | None) -> str:
    return "–" if pd.isna(value) else f"{value:.0f}%"


def _count(number: int, noun: str) -> str:
    plural = f"{noun}es" if noun.endswith("ch") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"
