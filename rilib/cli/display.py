"""Prints reports for people: results on standard output, findings on standard error."""

import re
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from rilib import progress
from rilib.model.doubts import Doubt, doubts_among
from rilib.model.errors import Finding
from rilib.model.report import Report, Row
from rilib.model.wording import by_kind

# What people see of a report: the names of its columns, parted by spaces; or such names for "rows" and for each table
# in the summary; or a function that makes a report for people.
Columns = str | Mapping[str, str] | Callable[[Report], Report]

_FEW = {"info": 3, "warning": 5, "error": 20}  # findings of one kind that are printed; the worst come last
_COLOURS = {"error": "bold red", "warning": "yellow", "info": "dim"}
# Rich lays out about a thousand rows a second, so longer tables are only aligned.
_RICH_ROWS, _WRAPPED_ROWS = 60, 400  # where no text needs wrapping, and where some does
_SAMPLED = 500  # numbers of a column that decide its decimals
_UNBROKEN = 24  # characters; a column no wider than this is never wrapped
_LEAST_COLUMNS = 4
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def say(text: str | Text, *, wrap: bool = True) -> None:
    """Print on standard error. What is to be pasted must not `wrap`."""
    progress.pause()
    console = Console(stderr=True, markup=False, highlight=False, emoji=False)
    console.print(text, soft_wrap=not (wrap and console.is_terminal))


def attended() -> bool:
    """Whether a person is there to answer a question."""
    return sys.stdin.isatty() and sys.stdout.isatty() and "--json" not in sys.argv


def show_findings(findings: Sequence[Finding]) -> None:
    """Many findings of one kind print as the first few and a count. Doubts come last, each with its ways out."""
    for severity, few in _FEW.items():
        alike = [each for each in findings if each.severity == severity and not isinstance(each, Doubt)]
        for shown, more in by_kind(alike, few + 1):
            lines = list(map(str, shown))
            if more:  # the count takes the last one's line
                lines[-1] = f"... and {more + 1:,} more of this kind ({shown[0].code}). --json lists them all."
            for line in lines:
                say(Text.assemble((f"{severity}: ", _COLOURS[severity]), cell(line)))
    for doubt in doubts_among(findings):
        show_doubt(doubt)


def show_doubt(doubt: Doubt, *, numbered: bool = False) -> None:
    """Print a doubt's evidence, and below it each choice with the options that make it."""
    evidence = "\n".join(map(cell, str(replace(doubt, message=doubt.evidence)).split("\n")))
    say(Text.assemble(("doubt: ", _COLOURS[doubt.severity]), evidence))
    for number, choice in enumerate(doubt.choices, 1):
        mark = f"{number})" if numbered else "-"
        say(Text.assemble(f"  {mark} {cell(choice.label)}: ", (cell(choice.pasted), "bold")), wrap=False)


def show(report: Report, columns: Columns = "") -> None:
    """Print the table, unless it went to a file, then the summary. A list of rows in the summary is a table too."""
    console = Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 160)
    if callable(columns):
        report, columns = columns(report), ""
    wanted = columns if isinstance(columns, Mapping) else {"rows": columns}
    if "output" not in report.summary:
        _show_table(console, report.rows, wanted.get("rows", "").split())
    facts = {key.replace("_", " "): value for key, value in report.summary.items() if value not in (None, [], {})}
    tables = {key: value for key, value in facts.items() if isinstance(value, list) and isinstance(value[0], dict)}
    for title, rows in tables.items():
        console.print(Text(title[0].upper() + title[1:], style="bold"))
        _show_table(console, rows, wanted.get(title.replace(" ", "_"), "").split())
    width = max(map(len, facts.keys() - tables.keys()), default=0)
    for key, value in facts.items():
        if key not in tables:
            console.print(Text.assemble((f"{key:<{width}}  ", "dim"), cell(value)), soft_wrap=True)


def _show_table(console: Console, rows: Sequence[Row], wanted: Sequence[str]) -> None:
    """Print a table. To fit a terminal, say shared values once, break headings, wrap texts, and then drop columns."""
    if not rows:
        return
    filled = [name for name in rows[0] if any(row.get(name) not in (None, "") for row in rows)]
    columns = {name: _cells([row.get(name) for row in rows]) for name in [n for n in wanted if n in filled] or filled}
    numeric = {name for name in columns if any(type(row.get(name)) in (int, float) for row in rows)}
    headings = {name: [cell(name)] for name in columns}

    def width(name: str) -> int:
        return max(map(len, headings[name] + columns[name]))

    def fits(text_width: int) -> bool:
        return sum(2 + (width(n) if n in numeric else min(width(n), text_width)) for n in columns) <= console.width + 2

    if console.is_terminal and not fits(_UNBROKEN):
        shared = {name: texts[0] for name, texts in columns.items() if len(set(texts)) == 1 < len(rows)}
        if 0 < len(shared) < len(columns):
            console.print(Text(f"In every row: {cell(shared)}", style="dim"))
            columns = {name: texts for name, texts in columns.items() if name not in shared}
        headings = headings if fits(_UNBROKEN) else {name: cell(name).split("_", 1) for name in columns}
    hidden: list[str] = []
    while console.is_terminal and not fits(_UNBROKEN // 2) and len(columns) > _LEAST_COLUMNS:
        hidden.insert(0, list(columns)[-1])
        del columns[hidden[0]]
    if hidden:
        console.print(Text(f"No room for {', '.join(hidden)}: widen the window, or use -o FILE.", style="yellow"))
    unbroken = next((each for each in (_UNBROKEN, _UNBROKEN // 2) if fits(each)), None)
    needs_no_wrapping = fits(console.width)
    if unbroken is None or len(rows) > (_RICH_ROWS if needs_no_wrapping else _WRAPPED_ROWS):
        padded = [_padded([cell(name), *texts], name in numeric) for name, texts in columns.items()]
        print(*("  ".join(line).rstrip() for line in zip(*padded, strict=True)), "", sep="\n")
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name in columns:
        heading, whole = Text("\n".join(headings[name])), name in numeric or width(name) <= unbroken
        table.add_column(heading, justify="right" if name in numeric else "left", overflow="fold", no_wrap=whole)
    for line in zip(*columns.values(), strict=True):
        table.add_row(*map(Text, line))
    console.print(table)
    console.print()


def _padded(texts: list[str], right: bool) -> list[str]:
    width = max(map(len, texts))
    return [text.rjust(width) if right else text.ljust(width) for text in texts]


def _cells(values: Sequence[Any]) -> list[str]:
    """A column's numbers share their decimals: as many as they have, up to four, or two where they are large."""
    numbers = [value for value in values if isinstance(value, float)][:_SAMPLED]
    most = 2 if any(abs(number) >= 100 for number in numbers) else 4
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
