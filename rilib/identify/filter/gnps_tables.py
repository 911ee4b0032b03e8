"""The two tables that GNPS's own RI filter writes: the hits that were kept, and all of them."""

from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from rilib.files import paths, whole
from rilib.formats.output import delimited
from rilib.model.errors import InputError
from rilib.model.message import advice, parameter
from rilib.model.report import rows_of
from rilib.model.requests import FilterRequest

_KEPT_FILE, _ALL_FILE = "output.tsv", "nonfiltered.tsv"


def files_to_write(request: FilterRequest) -> list[Path]:
    """That of the kept hits and that of all; or none, if the request names no folder."""
    if request.out_dir is None:
        return []
    folder, option = Path(request.out_dir), parameter("out_dir")
    if folder.is_file():
        message = "This is a file." + advice(" Give ", option, " the name of a folder.")
        raise InputError(message, file=str(request.out_dir))
    files = [folder / _KEPT_FILE, folder / _ALL_FILE]
    inputs = {path.resolve() for path in (Path(request.hits), *paths(request.ladder))}
    if any(file.resolve() in inputs for file in files):
        message = "The result would overwrite an input file." + advice(" Give another ", option, ".")
        raise InputError(message, file=str(request.out_dir))
    return files


def write(hits: pd.DataFrame, kept: pd.Series, kept_file: Path, all_file: Path) -> None:
    """In GNPS's units: the cosine from 0 to 1, and seconds."""
    columns = {
        "#Scan#": hits["scan"],
        "CAS": hits["cas"],
        "Name": hits["name"],
        "Cosine": (hits["match"] / 1000).round(6),
        "INCHI": hits["inchi"],
        "ki_estimate": hits["ri"].round(2),
        "ki_average": hits["library_ri"].round(2),
        "TIC": hits["area"],
        "RT": (hits["rt_min"] * 60).round(4),
        "Error": hits["error"].round(6),
    }
    table = pd.DataFrame(columns)
    with ExitStack() as both:  # neither file appears before both are written
        for path, rows in ((kept_file, table[kept]), (all_file, table)):
            text = delimited(list(columns), rows_of(rows), "\t")
            both.enter_context(whole(path)).write_text(text, encoding="utf-8", newline="")
