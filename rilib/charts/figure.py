"""The house style of every chart, and reports that hold charts in one HTML file.

Make a figure with `new_figure`, draw on its axes, then `save` it or take its `svg`. Series differ in marker and line
(MARKERS, LINES) as well as in colour. No text is parsed as mathematics.
"""

import io
import warnings
from datetime import date
from pathlib import Path
from typing import IO, Any

import matplotlib as mpl
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from rilib.files import whole
from rilib.model.errors import InputError
from rilib.model.options import PathLike
from rilib.model.wording import counted
from rilib.version import __version__

INK, MUTED, FAINT = "#1f2933", "#616e7c", "#e4e7eb"
ACCENT, ALERT, BAND = "#0b6394", "#c2410c", "#d6e8f2"
COLOURS = (ACCENT, ALERT, "#2f855a", "#7b4fa3", "#a87b00", MUTED)
MARKERS = ("o", "s", "^", "D", "v", "P")
LINES = ("-", "--", "-.", ":")

_NO_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "svg": {"Date": None, "Creator": None, "Format": None, "Type": None},
    "pdf": {"CreationDate": None},
}


def new_figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] = (7.5, 4.2), title: str = "", **grid: Any
) -> tuple[Figure, list[Axes]]:
    """A figure of `size` inches and its axes, row by row. `grid` goes to `Figure.subplots`: sharex, height_ratios."""
    # Matplotlib reads these two whenever it makes a label, long after this call, so they cannot be set per figure.
    mpl.rcParams.update({"text.parse_math": False, "font.size": 9})
    figure = Figure(figsize=size, layout="constrained", facecolor="white")
    axes = list(figure.subplots(rows, columns, squeeze=False, **grid).flat)
    for each in axes:
        each.set_prop_cycle(color=COLOURS)
        each.spines[["top", "right"]].set_visible(False)
        each.spines[["left", "bottom"]].set_color(MUTED)
        each.tick_params(color=MUTED, labelcolor=INK, length=3)
        each.ticklabel_format(useOffset=False, style="plain")
        each.grid(color=FAINT, linewidth=0.6)
        each.set_axisbelow(True)
    if title:
        figure.suptitle(title, x=0.01, ha="left", color=INK, fontsize=11, fontweight="bold")
    return figure, axes


def save(figure: Figure, path: PathLike) -> None:
    """Write a PNG, SVG or PDF, by the path's ending."""
    kind = Path(path).suffix.lower().removeprefix(".")
    if kind not in _NO_METADATA:
        raise InputError("A chart's file name must end in .png, .svg or .pdf.", file=str(path))
    with whole(path) as scratch, scratch.open("wb") as stream:
        _render(figure, stream, kind)


def svg(figure: Figure) -> str:
    """The `<svg>` element, to put inside an HTML page."""
    stream = io.BytesIO()
    _render(figure, stream, "svg")
    text = stream.getvalue().decode()
    return text[text.index("<svg") :]


def _render(figure: Figure, stream: IO[bytes], kind: str) -> None:
    with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "rilib"}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(stream, format=kind, dpi=160, metadata=_NO_METADATA[kind])


def write_page(path: PathLike, template: str, **context: Any) -> None:
    """Write a report as one HTML file, with no script, nothing fetched and every value escaped.

    The template extends page.html. Its filters are `chart`, for a figure, `number(decimals, sign)`, `percent` and
    `counted(noun)`.
    """
    pages = Environment(
        loader=PackageLoader("rilib.charts"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters.update(chart=_chart, number=_number, percent=_percent, counted=counted)
    page = pages.get_template(template).render(version=__version__, today=date.today().isoformat(), **context)
    with whole(path) as scratch:
        scratch.write_text(page, encoding="utf-8")


def shortened(text: str, length: int = 28) -> str:
    """Shorten a name so that it fits beside an axis."""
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


def legend_entries(axes: Axes) -> dict[str, Any]:
    """The handles for a legend by their labels, each label once."""
    handles, labels = axes.get_legend_handles_labels()
    return dict(zip(labels, handles, strict=True))
