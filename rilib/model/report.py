"""Report: what every command prints and every public function returns."""

import json
import math
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

from rilib.model.errors import Finding

if TYPE_CHECKING:
    import pandas as pd


Row = dict[str, Any]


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
        whole = {"summary": self.summary, "rows": self.rows, "findings": [asdict(each) for each in self.findings]}
        try:
            return json.dumps(whole, allow_nan=False)
        except (ValueError, TypeError):  # a NaN, a NumPy number, a path or a date: take the slower way
            return json.dumps(_plain(whole), default=str)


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
