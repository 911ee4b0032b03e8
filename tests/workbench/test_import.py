"""From a dropped file to stored values."""

import io
import re

import openpyxl
import pytest

from rilib.files import shipped
from tests.workbench.conftest import LADDER, PEAKS

TWO_COLUMNS = "Compound\tRI a\tRI b\nmyrcene\t991\t988\nnerol\t1229\t1227\ncamphor\t1190\t1141\n"
WHENCE = {"source": "Lab E", "phase": "DB-5"}


def ris(library, *compounds):
    return [row["ri"] for name in compounds for row in library.show(name).rows if row["source"] == "Lab E"]


def test_each_refusal_stands_beside_the_field_that_settles_it(tab):
    page = tab.upload(pasted_file=TWO_COLUMNS)
    assert "Several columns could be" in page.beside("column") and "1190" in page.text
    page = page.send("draft", "choose", **{"meaning:2": "ri"})
    assert "names no source" in page.beside("source") and "Skip" not in page.beside("skip_bad")
    page = page.send("draft", "choose", source="Lab E", phase="Our 5")
    assert "is not known" in page.beside("phase") and "--" not in page.text
    assert "Import 3 values" in page.send("define", "define", phase="DB-5").text


def test_the_preview_puts_doubtful_rows_first_and_stores_nothing(tab, held, tmp_path):
    before = (tmp_path / "rilib.db").read_bytes()
    page = tab.upload(pasted_file=TWO_COLUMNS).send("draft", "choose", **WHENCE, **{"meaning:2": "ri"})
    rows = page.text.partition("What would be stored")[2]
    assert rows.index("camphor known") < rows.index("myrcene known") < rows.index("nerol new")
    assert re.search(r"1190\.0 114[4-6]\.\d ±", rows) and "1 of new compounds, 1 doubtful" in rows
    assert (tmp_path / "rilib.db").read_bytes() == before
    assert "Imported 3 values" in page.send("draft", "import").text
    assert ris(held, "myrcene", "camphor") == [991, 1190]


def test_only_what_was_previewed_is_imported(tab, held):
    page = tab.upload(pasted_file=TWO_COLUMNS).send("draft", "choose", **WHENCE, **{"meaning:2": "ri"})
    page = page.send("draft", "import", **{"meaning:3": "ri"})
    assert "Nothing was imported yet" in page.text and not ris(held, "myrcene")
    page.send("draft", "import")
    assert ris(held, "myrcene") == [988]


def test_a_column_can_be_left_out(tab):
    page = tab.upload(pasted_file="compound,ri,source\nmyrcene,991,leaves\n")
    page = page.send("draft", "choose", **WHENCE, **{"meaning:3": ""})
    assert "--column source=none" in page.command and "DB-5 Lab E" in page.text


def test_of_an_ri_column_for_each_phase_one_can_be_left_out(tab):
    page = tab.upload(pasted_file="compound,RI (DB-5),RI (DB-Wax)\nmyrcene,991,1160\n").send(
        "draft", "choose", source="E"
    )
    assert "Import 2 values" in page.text
    rows = page.send("draft", "choose", **{"meaning:2": ""}).text.partition("What would be stored")[2]
    assert "1160.0" in rows and "991.0" not in rows


def test_choices_are_remembered_for_the_same_headers_and_drafts_outlast_the_workbench(tab, open_tab):
    first = tab.upload(pasted_file=TWO_COLUMNS).send("draft", "choose", **WHENCE, **{"meaning:3": "ri"}, skip_bad="yes")
    first.send("draft", "import")
    tab.upload(pasted_file="Compound\tRI a\tRI b\nthymol\t1292\t1289\n")
    page = open_tab().get("work").follow("Pasted cells")
    assert "last file with the same headers" in page.text and "1289.0" in page.text
    assert '--source "Lab E"' in page.command and "--skip-bad" not in page.command
    assert "same headers" not in tab.upload(pasted_file="Compound\tRI\nthymol\t1292\n").text


def test_a_sheet_and_a_header_line_are_chosen_and_the_workbook_is_kept(tab, held):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [("compound", "ri"), ("myrcene", 900)]:
        book.active.append(row)
    sheet = book.create_sheet("March")
    for row in [("compound", "ri"), ("nerol", 1228), (), (), ("name", "ri", "cas"), ("myrcene", 992, "123-35-3")]:
        sheet.append(row)
    book.save(saved)
    page = tab.upload(files={"file": ("Oils 2026.xlsx", saved.getvalue())})
    assert "Several sheets" in page.beside("sheet")
    page.send("draft", "choose", **WHENCE, sheet="March", header_line="5").send("draft", "import")
    assert ris(held, "myrcene") == [992]
    assert tab.get("work/history").follow("Oils-2026").content == saved.getvalue()


def test_a_table_that_was_saved_again_replaces_itself(tab, held):
    def previewed(ri, name="ours.csv", **more):
        page = tab.upload(files={"file": (name, f"compound,ri\nmyrcene,{ri}\n".encode())})
        return page.send("draft", "choose", **WHENCE, **more)

    previewed(991).send("draft", "import")
    asked = previewed(993)
    assert "myrcene 993 was myrcene 991" in asked.text and "Replace that table" in asked.text
    page = previewed(993, replace="yes")
    assert "It withdraws 1 earlier value" in page.text
    page.send("draft", "import")
    previewed(993, replicate="yes").send("draft", "import")
    assert ris(held, "myrcene") == [993, 993]
    latest = held.records("imports").rows[-1]["import_id"]
    previewed(994, "other.csv", replace_import=str(latest)).send("draft", "import")
    assert sorted(ris(held, "myrcene")) == [993, 994]


def test_a_wrong_marker_is_dropped(tab, held):
    page = tab.upload(pasted_file=PEAKS, pasted_ladder=LADDER.replace("C11,9.0", "C11,11.5"))
    page = page.send("draft", "choose", **WHENCE)
    assert "“Drop”" in page.beside("drop_marker")
    page = page.send("draft", "choose", drop_marker="C11")
    assert "--drop-marker C11" in page.command and "The ladder's markers against time" in page.html
    page.send("draft", "import")
    assert ris(held, "myrcene", "limonene", "camphor") == pytest.approx([990, 1030, 1145])


@pytest.mark.parametrize(("header", "unit"), [("rt (min)", 1), ("rt (s)", 60)])
def test_markers_are_renumbered_from_one_that_was_missed(tab, held, header, unit):
    times = {9: 5, 10: 7, 11: 11, 12: 13, 13: 15}  # C11, at 9 min, was missed
    ladder = f"alkane,{header}\n" + "".join(f"C{number},{time * unit}\n" for number, time in times.items())
    page = tab.upload(pasted_file=PEAKS, pasted_ladder=ladder)
    page.send("draft", "choose", **WHENCE, **{"carbons:C11": "12"}, and_later="yes").send("draft", "import")
    assert ris(held, "limonene", "camphor") == pytest.approx([1030, 1145])
    assert held.records("ladders").rows[0]["last"] == 1400


@pytest.mark.parametrize("content", [b"", b"\x00\x01\xff" * 50, b"PK\x03\x04 broken", b"just some words\n"])
def test_a_file_that_cannot_be_read_is_explained(tab, content):
    page = tab.upload(files={"file": ("odd.csv", content)})
    assert page.status == 200 and 'role="alert"' in page.html and "rilib failed" not in page.text


def test_a_raw_run_serves_as_the_ladder(tab, held):
    sample = shipped("imports") / "example" / "simulated" / "sample"
    files = {"ladder": ("Alkanes.CDF", (sample / "ladder.cdf").read_bytes())}
    page = tab.upload(files=files, pasted_file="compound,rt (min)\nlimonene,11.2\n").send("draft", "choose", **WHENCE)
    assert 'aria-label="Drop C10"' in page.html and "The ladder's markers against time" in page.html
    page.send("draft", "import")
    assert ris(held, "limonene") == pytest.approx([1000 + 100 * (11.2 - 10.23) / (13.64 - 10.23)], abs=0.5)


def test_a_library_of_records_is_imported(tab, held):
    msp = b"Name: myrcene\nRI: 992\nNum Peaks: 1\n93 999\n"
    tab.upload(files={"file": ("ours.msp", msp)}).send("draft", "choose", **WHENCE).send("draft", "import")
    assert ris(held, "myrcene") == [992]


def test_blocks_side_by_side_are_shown_as_read_and_one_can_be_left_out_and_taken_back(tab):
    blocks = "Compound\tKI a\tCompound\tKI\nmyrcene\t991\tnerol\t1229\nlimonene\t1030\tthymol\t1290\n"
    page = tab.upload(pasted_file=blocks).send("draft", "choose", **WHENCE)
    _, sends = page.filled("draft", "choose")
    assert [sends[f"meaning:{place}"] for place in range(1, 5)] == [["name"], ["ri"], ["name"], ["ri"]]
    page = page.send("draft", "choose", **{"meaning:4": ""})
    assert "Import 2 values" in page.text
    assert "Import 4 values" in page.send("draft", "choose", **{"meaning:4": "ri"}).text


def test_advice_on_columns_names_the_list_above_them(tab):
    assert "Choose one: “RI” in the list above 'RI a'." in tab.upload(pasted_file=TWO_COLUMNS).beside("column")


def test_a_slipped_row_is_named_by_its_line_and_not_blamed_on_the_decimal_mark(tab):
    page = tab.upload(pasted_file="Compound\tRI\nmyrcene\t991\nnerol\t0.63\n").send("draft", "choose", **WHENCE)
    assert "line 3: The RI '0.63' is impossible" in page.text and not page.beside("decimal")


def test_pasted_cells_may_be_as_large_as_a_file(tab):
    table = "compound,ri,note\n" + f"limonene,1029,{'é' * 10_000}\n" * 60  # over a megabyte
    unused_file_field = {"file": ("", b"")}
    address, fields = tab.get("work/import").filled("upload", "upload", pasted_file=table)
    tab.request("POST", address, data=fields, files=unused_file_field, follow_redirects=False)
    tab.bench.tasks.close()
    (kept,) = tab.bench.folder.glob("uploads/*/*")
    assert kept.read_text(encoding="utf-8") == table


@pytest.mark.parametrize("content_type", ["multipart/form-data", "multipart/form-data; boundary=x"])
def test_a_damaged_form_is_explained(tab, content_type):
    response = tab.request("POST", "work/import", content=b"no parts here", headers={"content-type": content_type})
    assert response.status_code == 400 and "could not be read" in response.text
