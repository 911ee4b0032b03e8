"""CSV and TSV of any length, written as the rows come."""

import codecs
import csv
import io
import re
import shutil
from collections.abc import Iterable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from rilib.files import scratch_file
from rilib.formats.output import delimited

_CHUNK = 5_000
_BLANK_STARTS = ('"\t', '"\r', ",\t", "\n\t")


def write_rows(path: Path, columns: Sequence[str], rows: Iterable[Sequence[Any]], delimiter: str) -> int:
    """The same bytes as `output.write_delimited` gives, without holding the table. Returns the number of rows."""
    rows, count, is_ascii = iter(rows), 0, True
    header = delimited(columns, [], delimiter)
    like_formula = re.compile(rf'[=+@-](?<=[{delimiter}\n"].)')
    with scratch_file(path) as body:
        while chunk := list(islice(rows, _CHUNK)):
            csv.writer(buffer := io.StringIO(), delimiter=delimiter).writerows(chunk)
            text = buffer.getvalue()
            # Only where a cell may begin like a formula is each one looked at.
            if like_formula.search(lines := f"\n{text}") or any(start in lines for start in _BLANK_STARTS):
                guarded = delimited(columns, [dict(zip(columns, row, strict=True)) for row in chunk], delimiter)
                text = guarded.removeprefix(header)
            body.write(text.encode())
            count, is_ascii = count + len(chunk), is_ascii and text.isascii()
        body.seek(0)
        with path.open("wb") as file:
            file.write((b"" if is_ascii else codecs.BOM_UTF8) + header.encode())
            shutil.copyfileobj(body, file)
    return count
