"""Turning results into responses, and numbers into text."""

import hashlib
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from datasette import Response
from datasette.utils import format_bytes, tilde_encode
from jinja2 import Environment, FileSystemLoader
from markupsafe import Markup, escape

from rilib.formats.output import delimited
from rilib.model.conditions import Conditions
from rilib.model.errors import Finding
from rilib.model.message import Message
from rilib.model.record_types import GRADE_MEANINGS
from rilib.model.report import Report
from rilib.model.wording import by_kind, counted, first_few
from rilib.version import __version__
from rilib.web.fields import for_forms, label

LAYOUT = Path(__file__).parent / "layout"  # what Datasette's own pages share
STYLESHEET = (LAYOUT / "site.css").read_text(encoding="utf-8")
SHARED = {"css_version": hashlib.sha256(STYLESHEET.encode()).hexdigest()[:8], "rilib_version": __version__}

_POLICY = "default-src 'none'; style-src 'self'; img-src 'self' data:; form-action 'self'; base-uri 'none'"
_LONGEST_NAME = 100  # characters of a download's name
_WHOLE_FROM = 10_000  # an RI this large is on a scale such as Fiehn's, where a decimal means nothing


@dataclass(frozen=True)
class Site:
    """What every page says about the library. Without a version it is a preview."""

    root: str
    name: str = "Retention index library"
    description: str | None = None
    licence: str | None = None
    citation: str | None = None
    version: str | None = None
    published: str = ""
    snapshot: bool = False  # it shows a copy of a PostgreSQL library
    staleness: Sequence[Finding] = ()
    workbench: Sequence[tuple[str, str]] = ()  # the paths and names in the workbench's menu, if it is running


def html(template: str, site: Site, status: int = 200, **context: Any) -> Response:
    page = environment.get_template(template).render(context, site=site, root=site.root)
    return Response.html(page, status=status, headers={"content-security-policy": _POLICY})


def as_json(report: Report, status: int = 200) -> Response:
    return Response(report.to_json(), status=status, content_type="application/json; charset=utf-8")


def as_csv(name: Sequence[str | None], report: Report, usual: Sequence[str] = ("ri",)) -> Response:
    """A report's rows as a download. `name` has the words of its name, and `usual` the header if there are no rows.

    The file outlives the page, so each row carries the page's warnings, such as that the consensus is stale. Text
    beyond ASCII gets the byte-order mark that Excel needs.
    """
    first_of_kind = {each.code: each for each in reversed(report.findings) if each.severity != "info"}
    warnings = " ".join(for_forms(each.placed) for each in first_of_kind.values())
    rows = [row | {"warning": warnings} for row in report.rows] if warnings else report.rows
    content = delimited(list(rows[0]) if rows else usual, rows)
    return Response(
        content.encode("ascii" if content.isascii() else "utf-8-sig"),
        headers={"content-disposition": attachment(file_name(*name) + ".csv")},
        content_type="text/csv; charset=utf-8",
    )


def file_name(*words: object) -> str:
    """A name for a download, without its suffix, that any system accepts: "DB-5", "5% phenyl" give DB-5-5-phenyl."""
    text = " ".join(str(each) for each in words if each)
    return "-".join(re.findall(r"\w+(?:[.,]\w+)*", text))[:_LONGEST_NAME].rstrip("-.,") or "rilib"


def attachment(name: str) -> str:
    """The header that makes a browser save a response under this name."""
    escaped = quote(name, safe="")
    return f'attachment; filename="{name}"' if escaped == name else f"attachment; filename*=UTF-8''{escaped}"


def plain_text(markup: str) -> str:
    return Markup(re.sub(r"<script>.*?</script>", "", markup, flags=re.S)).striptags()


def _index(value: float | None, beside: float = 0.0) -> str:
    """Format an RI, or a width with the decimals of the RI that it stands `beside`."""
    if value is None:
        return ""
    return f"{value:.0f}" if max(value, beside) >= _WHOLE_FROM else f"{value:.1f}"


def _signed(value: float | None) -> str:
    if value is None:
        return ""
    return f"{value:+.1f}".replace("-", "−") if round(value, 1) else "0.0"


def _number(value: float | None) -> str:
    """Format a number with no trailing zeros and no exponent."""
    return "" if value is None else f"{value:.6f}".rstrip("0").removesuffix(".")


def _formula(formula: str | None) -> Markup:
    """Set the counts of a molecular formula as subscripts."""
    pieces = re.split(r"(?<=[A-Za-z)\]])(\d+)", formula or "")
    return Markup().join(Markup("<sub>%s</sub>") % each if at % 2 else escape(each) for at, each in enumerate(pieces))


def _unusual(conditions: Conditions) -> str:
    """Name the scale and the oven, unless they are the usual ones: alkane and programmed."""
    words = []
    if conditions.scale != "alkane":
        words.append(f"{conditions.scale} scale")
    if conditions.regime == "isothermal":
        words.append(conditions.oven)
    return ", ".join(words)


def _printed(value: Any) -> Any:
    """What a template prints for a value. Every message is worded for pages, so that none can show an option."""
    return for_forms(value) if isinstance(value, Message) else "" if value is None else value


# Not Datasette's environment, which renders asynchronously: this one is faster, and runs in the page's own thread.
environment = Environment(
    loader=FileSystemLoader([Path(__file__).parent / "templates", LAYOUT]),
    autoescape=True,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=_printed,
    auto_reload=False,
)
environment.globals.update(SHARED, label=label, by_kind=by_kind, grades=GRADE_MEANINGS)
environment.filters.update(
    ri=_index,
    signed=_signed,
    number=_number,
    thousands="{:,}".format,
    counted=counted,
    first_few=first_few,
    formula=_formula,
    conditions=Conditions.of,
    unusual=_unusual,
    for_forms=for_forms,
    file_size=format_bytes,
    in_path=tilde_encode,
)
