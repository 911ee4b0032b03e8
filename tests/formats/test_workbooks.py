import io
import zipfile
from datetime import datetime
from pathlib import Path

import pytest
import xlsxwriter

from rilib.formats import registry, size_limits
from rilib.model.errors import InputError
from tests.formats import samples
from tests.formats.readings import values

PEAKS = [["compound", "rt"], ["α-Pinene", 5.312], ["Linalool", 9]]
EXPECTED = [("α-Pinene", 5.312), ("Linalool", 9)]


def xlsx(top=0, left=0, hidden=None, **sheets):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"default_date_format": "dd/mm/yy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(top + at, left, row)
            if name == hidden:
                sheet.hide()
    return content.getvalue()


def ods(rows_xml):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest></manifest:manifest>")
        archive.writestr(
            "content.xml",
            f'<office:spreadsheet><table:table table:name="a">{rows_xml}</table:table></office:spreadsheet>',
        )
    return content.getvalue()


def test_a_table_on_a_later_sheet_under_a_title(read):
    reading = read(xlsx(top=1, left=1, notes=[["Measured in", 2024]], empty=[], peaks=[["Oil 3"], [], *PEAKS]))
    assert values(reading, "name", "rt_min") == EXPECTED
    assert (reading.sheet, values(reading, "line")) == ("peaks", [5, 6])


def test_several_tables_need_the_sheet_named(read):
    book = xlsx(ladder=[["carbon", "rt"], [10, 6]], Peaks=PEAKS)
    with pytest.raises(InputError, match=r"'ladder', 'Peaks'.*--sheet"):
        read(book)
    assert values(read(book, sheet="peaks"), "name", "rt_min") == EXPECTED
    assert read(book, sheet="1").kind == "ladder"
    with pytest.raises(InputError, match="no sheet 'oil'"):
        read(book, sheet="oil")


def test_a_hidden_sheet_is_no_rival(read):
    assert read(xlsx(hidden="old", new=PEAKS, old=PEAKS)).sheet == "new"


def test_true_numbers_are_never_in_doubt_and_typed_ones_are_read(read):
    reading = read(xlsx(a=[["rt (s)", "date"], [960, datetime(2024, 2, 1, 9, 30)], [1.26, ""], ["7,5", ""]]))
    assert values(reading, "rt_min") == [16, 0.021, 0.125]
    assert (values(reading, "acquired_at")[0], reading.findings) == ("2024-02-01T09:30:00", ())


def test_a_formula_gives_its_saved_value(read):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Retention\ntime", "RI"])
        sheet.write(1, 0, 7)
        sheet.write_formula(1, 1, "=1000+50*(A2-6)", None, 1050)
        chart = book.add_chart({"type": "line"})
        chart.add_series({"values": "=Sheet1!$B$2:$B$2"})
        book.add_chartsheet().set_chart(chart)
    assert values(read(content.getvalue()), "rt_min", "ri") == [(7, 1050)]


@pytest.mark.parametrize("sample", ["LABSOLUTIONS", "CHROMELEON", "AMDIS_REPORT", "MSDIAL_ALIGNMENT", "DICTIONARY"])
def test_a_vendors_export_saved_as_a_workbook(read, sample):
    text = samples.ALL[sample]
    book = xlsx(a=[line.split("\t") for line in text.splitlines()])
    assert read(book).rows.equals(read(text).rows)


def test_xls():
    assert values(registry.read(Path(__file__).with_name("peaks.xls")), "name", "rt_min") == EXPECTED


def test_ods(read):
    def cell(value):
        kind = (
            'office:value-type="string"'
            if isinstance(value, str)
            else f'office:value-type="float" office:value="{value}"'
        )
        return f"<table:table-cell {kind}><text:p>{value}</text:p></table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in PEAKS)
    assert values(read(ods(rows)), "name", "rt_min") == EXPECTED


def test_a_workbook_that_unpacks_too_large(read, monkeypatch):
    monkeypatch.setattr(size_limits, "UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="unpacked, and the limit is 1,000"):
        read(xlsx(a=PEAKS))


def test_a_far_off_cell_is_refused_before_the_sheet_is_built(read):
    with pytest.raises(InputError, match="cells in one sheet"):
        read(xlsx(top=1_000_000, left=16_000, a=PEAKS))


def test_a_cell_repeated_billions_of_times(read):
    cell = '<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="16000"/>'
    with pytest.raises(InputError):
        read(ods(f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'))


def test_half_a_workbook(read):
    with pytest.raises(InputError, match="Cannot open it as a workbook"):
        read(xlsx(a=PEAKS)[:2000])
