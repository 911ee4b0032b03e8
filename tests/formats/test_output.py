import csv

import openpyxl
import pytest

from rilib.formats.output import write_table
from rilib.model.errors import InputError, StoreError

RISKY = ["=1+1", "+cmd", "-cmd|x", "@SUM(A1)", "{=1+1}"]
HARMLESS = ["(-)-limonene", "-1.5", -2.5, "α-pinene", "two\nlines"]
ROWS = [{"name": name} for name in RISKY + HARMLESS]


@pytest.mark.parametrize(("suffix", "delimiter"), [(".csv", ","), (".tsv", "\t")])
def test_text_that_looks_like_a_formula_is_guarded_and_nothing_else_is(tmp_path, suffix, delimiter):
    write_table(tmp_path / f"out{suffix}", ROWS)
    with (tmp_path / f"out{suffix}").open(encoding="utf-8-sig", newline="") as file:
        names = [row["name"] for row in csv.DictReader(file, delimiter=delimiter)]
    assert names == ["'=1+1", "'+cmd", "'-cmd|x", "'@SUM(A1)", "{=1+1}", *map(str, HARMLESS)]


def test_a_workbook_holds_text_as_text_and_numbers_as_numbers(tmp_path):
    write_table(tmp_path / "out.xlsx", ROWS, {"source": "=x"})
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = [*book.worksheets[0]["A"][1:], book["about"]["B1"]]
    assert [cell.value for cell in cells] == [*RISKY, *HARMLESS, "=x"]
    assert {cell.data_type for cell in cells} == {"s", "n"}


def test_only_a_file_that_excel_would_misread_gets_a_byte_order_mark(tmp_path):
    for name, start in (("pinene", b"name"), ("α-pinene", b"\xef\xbb\xbfname")):
        write_table(tmp_path / "out.csv", [{"name": name}])
        assert (tmp_path / "out.csv").read_bytes().startswith(start)


def test_what_cannot_be_written_is_refused_and_leaves_nothing(tmp_path):
    (tmp_path / "taken.csv" / "inner").mkdir(parents=True)
    with pytest.raises(StoreError):
        write_table(tmp_path / "taken.csv", ROWS)
    with pytest.raises(InputError):
        write_table(tmp_path / "out.doc", ROWS)
    assert [path.name for path in tmp_path.iterdir()] == ["taken.csv"]
