"""Reports for people: results on standard output, findings and progress on standard error."""

import re
import sys
import time
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rilib.errors import Finding
from rilib.progress import listener
from rilib.report import Report, Row

Columns = Sequence[str] | Mapping[str, Sequence[str]]  # of the table; or of "rows" and of tables in the summary

_FEW = {"error": 20, "warning": 5, "info": 3}  # findings of one kind that are printed
_COLOURS = {"error": "bold red", "warning": "yellow", "info": "dim"}
_RICH_ROWS = 500  # Rich lays out about a thousand rows a second; longer tables are only aligned
_UNBROKEN = 24  # characters; a column no wider than this is never wrapped
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def say(text: str | Text) -> None:
    Console(stderr=True, markup=False, highlight=False, emoji=False).print(text, soft_wrap=True)


@contextmanager
def progress() -> Iterator[None]:
    """A spinner with the current step in a terminal; in a log, the steps of work that has taken a while."""
    console, quiet_since = Console(stderr=True), time.monotonic()
    status = console.status("") if console.is_terminal else None

    def announce(doing: str | None) -> None:
        nonlocal quiet_since
        if status and doing:
            status.update(Text(cell(doing)))
            status.start()
        elif status:
            status.stop()
        elif doing and time.monotonic() - quiet_since > 2:
            quiet_since = time.monotonic()
            say(f"{cell(doing)}...")

    token = listener.set(announce)
    try:
        yield
    finally:
        announce(None)
        listener.reset(token)


def show_findings(findings: Sequence[Finding]) -> None:
    """Many findings of one kind print as the first few and a count."""
    kinds = defaultdict(list)
    for finding in findings:
        kinds[finding.severity, finding.code].append(finding)
    for (severity, code), group in sorted(kinds.items(), key=lambda kind: -list(_FEW).index(kind[0][0])):
        shown = group if len(group) <= _FEW[severity] + 1 else group[: _FEW[severity]]
        lines = [str(finding) for finding in shown]
        if rest := group[len(shown) :]:
            lines.append(f"... and {len(rest):,} more of this kind ({code}). --json lists them all.")
        for line in lines:
            say(Text.assemble((f"{severity}: ", _COLOURS[severity]), cell(line)))


def show(report: Report, columns: Columns = ()) -> None:
    """The table (unless it went to a file), then the summary. Lists of rows in the summary are tables of their own."""
    console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 160)
    wanted = columns if isinstance(columns, Mapping) else {"rows": columns}
    if "output" not in report.summary:
        _show_table(console, report.rows, wanted.get("rows", ()))
    facts = {key.replace("_", " "): value for key, value in report.summary.items() if value not in (None, [], {})}
    tables = {key: value for key, value in facts.items() if isinstance(value, list) and isinstance(value[0], dict)}
    for title, rows in tables.items():
        console.print(Text(title[0].upper() + title[1:], style="bold"))
        _show_table(console, rows, wanted.get(title.replace(" ", "_"), ()))
    width = max(map(len, facts.keys() - tables.keys()), default=0)
    for key, value in facts.items():
        if key not in tables:
            console.print(Text.assemble((f"{key:<{width}}  ", "dim"), cell(value)), soft_wrap=True)


def _show_table(console: Console, rows: Sequence[Row], wanted: Sequence[str]) -> None:
    if not rows:
        return
    filled = [name for name in rows[0] if any(row.get(name) not in (None, "") for row in rows)]
    names = [name for name in wanted if name in filled] or filled
    columns = [[cell(name), *_cells([row.get(name) for row in rows])] for name in names]
    numeric = [any(type(row.get(name)) in (int, float) for row in rows) for name in names]
    widths = [max(map(len, column)) for column in columns]
    narrowest = sum(min(width, _UNBROKEN) + 2 for width in widths)
    if len(rows) > _RICH_ROWS or narrowest > console.width:
        padded = [
            [text.rjust(width) if right else text.ljust(width) for text in column]
            for column, width, right in zip(columns, widths, numeric, strict=True)
        ]
        print(*("  ".join(line).rstrip() for line in zip(*padded, strict=True)), "", sep="\n")
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for column, width, right in zip(columns, widths, numeric, strict=True):
        table.add_column(
            Text(column[0]), justify="right" if right else "left", overflow="fold", no_wrap=width <= _UNBROKEN
        )
    for line in list(zip(*columns, strict=True))[1:]:
        table.add_row(*map(Text, line))
    console.print(table)
    console.print()


def _cells(values: Sequence[Any]) -> list[str]:
    """A column's numbers share their decimals: as many as they have, up to four, or two where they are large."""
    numbers = [value for value in values if isinstance(value, float)][:_RICH_ROWS]
    most = 2 if any(abs(number) >= 200 for number in numbers) else 4
    decimals = next((n for n in range(most) if all(round(number, n) == number for number in numbers)), most)
    return [f"{value:.{decimals}f}" if isinstance(value, float) else cell(value) for value in values]


def cell(value: Any) -> str:
    """Any value as one line, without the control characters that a terminal would obey."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.6g}" if abs(value) < 1e5 else f"{value:.0f}"
    if isinstance(value, dict):
        return ", ".join(f"{key} {cell(item)}" for key, item in value.items() if item is not None)
    if isinstance(value, list | tuple):
        return "; ".join(map(cell, value))
    return "" if value is None else _CONTROL.sub(" ", str(value))
