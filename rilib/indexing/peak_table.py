"""The table that `calc` gives back: the input's rows and columns, with what was computed in front."""

import pandas as pd

from rilib.formats.reading import Reading
from rilib.model.errors import Finding

RI_DECIMALS = 3
_NOT_SHOWN = ("line", "problem", "spectrum", "synonyms", "name", "rt_min")


def peak_table(reading: Reading, computed: pd.DataFrame) -> pd.DataFrame:
    """Put the `computed` columns, such as `rt_min`, `ri` and `flags`, in front of the input's own.

    An input column that has a computed one's header, such as `RI`, becomes `input RI`.
    """
    front = computed.assign(rt_min=computed["rt_min"].round(9), ri=computed["ri"].round(RI_DECIMALS))
    front.insert(0, "name", reading.column("name"))
    if reading.cells is not None and "run" not in reading.columns and reading.column("run").nunique() > 1:
        front["run"] = reading.rows["run"]  # no column of the input tells its runs apart
    if reading.cells is None:
        own = reading.rows.drop(columns=list(_NOT_SHOWN), errors="ignore")
    else:
        own = reading.cells.drop(columns=_repeated(reading, reading.cells))
    taken = {*front, "origin", "scale"} - {"name"}
    own = own.rename(
        columns=lambda header: f"input {header}" if header == "name" or header.casefold() in taken else header
    )
    while own.columns.duplicated().any():  # the input is itself an output of calc
        own.columns = own.columns.where(~own.columns.duplicated(), "input " + own.columns)
    return pd.concat([front, own], axis="columns")


def bad_rows(reading: Reading) -> list[Finding]:
    """A warning for each line that could not be read in full, or that is a peak without a time."""
    problems = reading.column("problem")
    if reading.kind == "peaks" and "rt_min" in reading.rows:
        problems = problems.mask(problems.isna() & reading.rows["rt_min"].isna(), "It has no retention time.")
    problems = problems.dropna()
    lines = reading.rows["line"][problems.index].tolist()
    return [
        Finding("warning", "bad_row", problem, reading.file, line)
        for problem, line in zip(problems.tolist(), lines, strict=True)
    ]


def _repeated(reading: Reading, cells: pd.DataFrame) -> list[str]:
    """The input's name and time columns, if they would only repeat the computed ones."""
    return [
        field
        for field in ("name", "rt_min")
        if reading.columns.get(field) == field
        and field in cells
        and (field == "name" or reading.rows[field].notna().all())
    ]
