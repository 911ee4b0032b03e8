"""Report: what every command prints and every public function returns."""

import json
import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, Any, Protocol

from rilib.model.errors import Finding

if TYPE_CHECKING:
    import pandas as pd


Row = dict[str, Any]

_ROWS_AT_ONCE = 2_000


class Rows(Protocol):
    """Rows that can be counted, and gone through any number of times."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Row]: ...


@dataclass
class Report:
    """A summary, a table and findings. Values are plain Python; missing is None."""

    summary: dict[str, Any] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def to_frame(self) -> "pd.DataFrame":
        """The rows as a pandas DataFrame."""
        import pandas as pd

        return pd.DataFrame(self.rows)

    def to_json(self) -> str:
        """The object that `--json` prints."""
        return "".join(json_pieces(self))


class LongReport(Report):
    """A report whose rows become a list only once `rows` is used. `rows_in_turn` does without that list."""

    def __init__(self, summary: dict[str, Any], rows: Rows, findings: list[Finding]) -> None:
        self.summary, self.unlisted, self.findings = summary, rows, findings

    @cached_property
    def rows(self) -> list[Row]:  # type: ignore[override]
        return list(self.unlisted)


def rows_in_turn(report: Report) -> Rows:
    """A report's rows, for whatever needs only one at a time."""
    return report.unlisted if isinstance(report, LongReport) and "rows" not in vars(report) else report.rows


def json_pieces(report: Report) -> Iterator[str]:
    """The report as JSON, some rows at a time."""
    yield f'{{"summary": {_json(report.summary)}, "rows": ['
    rows, comma = iter(rows_in_turn(report)), ""
    while some := list(islice(rows, _ROWS_AT_ONCE)):
        yield comma + _json(some)[1:-1]
        comma = ", "
    yield f'], "findings": {_json([asdict(each) for each in report.findings])}}}'


def _json(value: Any) -> str:
    try:
        return json.dumps(value, allow_nan=False)
    except (ValueError, TypeError):  # a NaN, a NumPy number, a path or a date: take the slower way
        return json.dumps(_plain(value), default=str)


def rows_of(frame: "pd.DataFrame") -> list[Row]:
    """A frame as report rows: plain Python values, with None for missing."""
    names = [str(name) for name in frame.columns]
    columns = [column.astype(object).where(column.notna(), None).tolist() for _, column in frame.items()]
    return [dict(zip(names, values, strict=True)) for values in zip(*columns, strict=True)]


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "tolist"):
        return _plain(value.tolist())
    return None if isinstance(value, float) and not math.isfinite(value) else value
