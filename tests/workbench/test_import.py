"""From a dropped file to stored values."""

import io
import re

import openpyxl
import pytest

from rilib.files import shipped
from tests.workbench.conftest import LADDER, PEAKS

TWO_COLUMNS = "Compound\tRI a\tRI b\nmyrcene\t991\t988\nnerol\t1229\t1227\ncamphor\t1190\t1141\n"
WHENCE = {"source": "Lab E", "phase": "DB-5"}
FILES = [("a.csv", "myrcene,991", 1290), ("b.csv", "nerol,1229", 1390)]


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
    assert "Several sheets" in page.text
    page = page.press("sheet", "March")
    page.send("draft", "choose", **WHENCE, header_line="5").send("draft", "import")
    assert ris(held, "myrcene") == [992]
    assert tab.get("work/history").follow("Oils 2026.xlsx").content == saved.getvalue()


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


def workbook(**sheets):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    return saved.getvalue()


def test_a_chosen_column_outlasts_another_header_line_and_a_new_column_in_the_file(tab, held):
    def upload(text):
        return tab.upload(files={"file": ("ours.csv", text.encode())})

    page = upload("Standards\nCompound,RI,Ours\nmyrcene,988,992\n").send(
        "draft", "choose", **WHENCE, **{"meaning:3": "ri"}
    )
    page.send("draft", "choose", header_line="2").send("draft", "import")
    page = upload("Standards\nCompound,RI,Ours,Note\nmyrcene,988,992,\nnerol,1227,1231,new\n")
    assert "RI from the column Ours" in page.text
    page.send("draft", "import")
    assert ris(held, "myrcene", "nerol") == [992, 1231]
    renamed = upload("Standards\nCompound,RI,Found\nthymol,1289,1293\n")
    assert "no column 'Ours'" in renamed.text and "Import 1" not in renamed.text


@pytest.mark.parametrize(("name", "title"), [("second.xlsx", "Measured on DB-Wax"), ("on DB-Wax.xlsx", "Measured")])
def test_a_phase_is_not_carried_over_to_a_table_that_speaks_of_another(tab, name, title):
    first = workbook(One=[("Measured",), ("Compound", "RI"), ("myrcene", 991)])
    page = tab.upload(files={"file": ("first.xlsx", first)})
    page.send("draft", "choose", **WHENCE, method="GC 1").send("draft", "import")
    page = tab.upload(files={"file": (name, workbook(One=[(title,), ("Compound", "RI"), ("myrcene", 1160)]))})
    sends = page.filled("draft", "choose")[1]
    assert (sends["source"], sends["phase"], sends["method"]) == (["Lab E"], [""], [""])
    assert "Give the phase" in page.text


def test_a_list_above_a_column_overrules_an_earlier_answer(tab):
    page = tab.upload(pasted_file="Compound\tRI\tSource\nmyrcene\t991\tA paper\n").send("draft", "choose", **WHENCE)
    page = page.press("chosen", "Take Lab E for all rows")
    assert "From Lab E" in page.text
    assert "From A paper" in page.send("draft", "choose", source="", **{"meaning:3": "source"}).text


def test_the_other_sheets_are_offered_next_with_the_same_choices(tab, held):
    header = ("Compound", "RI", "Ours")
    book = workbook(One=[header, ("myrcene", 988, 992)], Empty=[], Two=[header, ("nerol", 1227, 1231)])
    page = tab.upload(files={"file": ("ours.xlsx", book)}).press("sheet", "One")
    page = page.send("draft", "choose", **WHENCE, **{"meaning:3": "ri"}).send("draft", "import")
    assert "1 more sheet" in page.text
    assert "more sheet" not in page.press("sheet", "Two", "next").send("draft", "import").text
    assert ris(held, "myrcene", "nerol") == [992, 1231]


def test_a_table_that_only_lost_rows_says_that_it_withdraws_them_and_can_be_undone(tab, held):
    def previewed(rows):
        page = tab.upload(files={"file": ("ours.csv", f"compound,ri\n{rows}".encode())})
        return page.send("draft", "choose", **WHENCE)

    previewed("myrcene,991\nnerol,1229\nthymol,1290\n").send("draft", "import")
    page = previewed("myrcene,991\nnerol,1229\n").press("chosen", "Replace that table")
    assert "Withdraw 1 value" in page.text
    done = page.send("draft", "import")
    assert "Withdrew 1 earlier value." in done.text and "Imported 0" not in done.text
    done.follow("Undo").send("undo", "undo", reason="A row was deleted by mistake")
    assert ris(held, "thymol") == [1290] and "has been undone" in tab.get(done.path).text
    assert "imported already" in page.send("draft", "import", token=tab.bench.tokens.issue("any")).text


@pytest.mark.parametrize(("header", "unit"), [("rt (min)", 1), ("rt (s)", 60)])
def test_a_markers_time_is_retyped(tab, held, header, unit):
    times = {9: 5, 10: 7, 11: 9.9, 12: 11, 13: 13, 14: 15}
    ladder = f"alkane,{header}\n" + "".join(f"C{number},{time * unit}\n" for number, time in times.items())
    page = tab.upload(pasted_file=PEAKS, pasted_ladder=ladder).send("draft", "choose", **WHENCE, **{"minutes:C11": "x"})
    assert '"x" cannot be the time of C11' in page.text
    page.send("draft", "choose", **{"minutes:C11": "9,0"}).send("draft", "import")
    assert ris(held, "limonene", "camphor") == pytest.approx([1030, 1145])


def test_an_unreadable_row_and_a_doubtful_one_are_left_out(tab, held):
    table = "Compound\tRI\nmyrcene\t991\nnerol\t12x9\ncamphor\t1190\n"
    page = tab.upload(files={"file": ("Öle 2026.txt", table.encode())}).send("draft", "choose", **WHENCE)
    assert "Öle 2026.txt, line 3: " in page.text and "Leave out: line 3" in page.text
    page = page.send("draft", "choose", skip_line="3").send("draft", "choose", skip_line=["3", "4"])
    assert "2 left out" in page.text and "--skip-line 3 --skip-line 4" in page.command
    page.send("draft", "import")
    assert ris(held, "myrcene", "camphor") == [991]


def test_a_row_is_left_out_of_one_of_several_files(tab, held):
    files = [("file", (name, f"compound,ri\n{row}\nthymol,{ri}\n".encode())) for name, row, ri in FILES]
    page = tab.upload(files=files).send("draft", "choose", **WHENCE)
    page.send("draft", "choose", skip_line="b.csv:3").send("draft", "import")
    assert ris(held, "myrcene", "nerol", "thymol") == [991, 1229, 1290]


@pytest.mark.parametrize("digits", ["0", "000"])
def test_a_table_with_decimal_commas_takes_a_ladder_with_points(tab, held, digits):
    peaks = "compound\trt (min)\nlimonene\t7,600\n"
    page = tab.upload(pasted_file=peaks, pasted_ladder=LADDER.replace(".0", f".{digits}"))
    page.send("draft", "choose", **WHENCE, decimal=",").send("draft", "import")
    assert ris(held, "limonene") == pytest.approx([1030])


@pytest.mark.parametrize("table", ["Compound\tRI\nthymol\t1292\n", PEAKS])
def test_a_fresh_paste_is_asked_for_what_it_lacks_and_not_blamed(tab, table):
    page = tab.upload(pasted_file=table)
    assert 'role="alert"' not in page.html and "Give the source and the phase" in page.text


def test_all_drafts_are_listed_and_cleared_with_the_uploads_that_nothing_else_needs(tab):
    pastes = [f"Compound\tRI\nthymol\t{1280 + number}\n" for number in range(12)]
    tab.upload(pasted_file=pastes[0]).send("draft", "choose", **WHENCE).send("draft", "import")
    tab.upload("identify", pasted_file=pastes[1])
    for paste in pastes:
        tab.upload(pasted_file=paste)
    page = tab.get("work/import")
    assert all(f"Pasted cells {number}.txt" in page.text for number in range(1, 13)) and page.html.count("<time") == 12
    assert "Not imported yet" not in page.send("clear", "discard").text
    assert {each.read_text(encoding="utf-8") for each in tab.bench.folder.glob("uploads/*/*")} == set(pastes[:2])


def test_a_table_of_compounds_is_imported(tab, held):
    table = "Compound\tCAS\tOdour\tShelf\nlinalool\t78-70-6\tfloral\tB\nsotolon\t28664-35-9\tcurry\tC\n"
    page = tab.upload(pasted_file=table).send("draft", "choose", **{"meaning:4": ""})
    assert "Import 2 compounds" in page.text
    done = page.send("draft", "import")
    assert "Imported 2 compounds, 1 of them new." in done.text and "Undo" in done.text
    sotolon = held.compound("sotolon").summary
    assert sotolon["cas"] == "28664-35-9" and list(sotolon["properties"].values()) == ["curry"]


def test_a_table_with_numbers_under_an_unknown_header_is_not_taken_for_one_of_compounds(tab):
    page = tab.upload(pasted_file="Compound\tCAS\tOurs\nlinalool\t78-70-6\t1099\n")
    assert page.filled("draft", "choose")[1]["kind"] == ["values"]


def test_a_raw_run_gives_the_standards_their_spectra(tab, held):
    sample = shipped("imports") / "example" / "simulated" / "sample"
    raw = (sample / "ladder.cdf").read_bytes()  # its alkanes stand in for standards
    table = ("mix.csv", b"compound,rt (min)\ndecane,10.23\n")
    ladder = "alkane,rt (min)\nC9,7.0\nC10,10.3\nC11,13.6\nC12,16.9\n"
    page = tab.upload(files=[("file", table), ("file", ("mix.cdf", raw))], pasted_ladder=ladder)
    page = page.send("draft", "choose", **WHENCE)
    assert "1 with a spectrum" in page.text
    (path,) = re.findall('name="without_raw" value="([^"]*)"', page.html)
    page = page.send("draft", "choose", without_raw=path)
    assert "with a spectrum" not in page.text
    page = page.send("draft", "choose", files={"raw": ("mix.cdf", raw)})
    assert "1 spectrum" in page.send("draft", "import").text


def test_a_retyped_marker_outlasts_a_page_without_the_ladder_and_serves_the_next_sheet(tab, held):
    header = ("compound", "rt (min)")
    book = workbook(One=[header, ("limonene", 7.6)], Two=[header, ("camphor", 9.9)])
    page = tab.upload(files={"file": ("mixes.xlsx", book)}, pasted_ladder=LADDER.replace("C11,9.0", "C11,9.02"))
    page = page.press("sheet", "One").send("draft", "choose", **WHENCE, **{"minutes:C11": "9.0"})
    page = page.send("draft", "choose", kind="values")
    assert "Not used" in page.text and "Pasted ladder 1.txt" in page.text
    page = page.send("draft", "choose", kind="run").send("draft", "import")
    page.press("sheet", "Two", "next").send("draft", "import")
    assert ris(held, "limonene", "camphor") == pytest.approx([1030, 1145], abs=0.01)
