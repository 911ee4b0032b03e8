import csv

import openpyxl

from tests.builders import three_labs


def test_the_terminal_and_the_workbook_lead_with_one_line_a_peak_and_the_rest_keep_all_rows(rilib, write, tmp_path):
    rilib("import", "values", write("v.csv", three_labs(limonene=1029, eucalyptol=1032, linalool=1099)))
    rilib("policy", "--centre", "median", "--window", 10)
    annotate = ("annotate", write("p.csv", "ri\n1029\n1099\n"), "--phase", "DB-5")
    (line,) = [line for line in rilib(*annotate).stdout.splitlines() if "1029" in line]
    assert "limonene" in line and "1,8-cineole" in line

    rilib(*annotate, "-o", "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book.sheetnames[:2] == ["Table", "rilib"] and book["rilib"].max_row - 1 == 3
    assert [cell.value for cell in book["Table"]["A"][1:4]] == ["limonene", "linalool", None]
    rilib(*annotate, "-o", "out.csv")
    in_csv = list(csv.DictReader((tmp_path / "out.csv").read_text(encoding="utf-8").splitlines()))
    assert len(in_csv) == len(rilib(*annotate, "--json").report["rows"]) == 3
