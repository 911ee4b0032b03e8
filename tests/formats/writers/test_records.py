import csv
import io
import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from rilib.formats.output import write_rows
from rilib.formats.writers import gnps, mgf, msl, msp, sdf
from rilib.formats.writers.entry import Entry, in_ascii

ENTRY = Entry(7, "β-ionone", 1940.5, 12.0, 3, 2, "wax", "standard polar", "alkane", "programmed", cas="79-77-6")


@pytest.mark.parametrize(
    ("dialect", "start"),
    [
        (msp.plain, "Name: beta-ionone\nRetention_index: 1940.5\n"),
        (msp.nist, "Name: beta-ionone\nRetention_index: StdPolar=1940.5\nCAS#: 79-77-6\nComments: |RI:1940.5|"),
        (msp.msdial, "NAME: beta-ionone\nRETENTIONINDEX: 1940.5\n"),
        (msp.mzmine, "Name: β-ionone\nRetention_index: Polar=1940.5\nCAS: 79-77-6\n"),
        (msp.matchms, "Name: β-ionone\nRetention_index: 1940.5\n"),
        (mgf.record, "BEGIN IONS\nTITLE=beta-ionone\nNAME=beta-ionone\nPEPMASS=0\nSCANS=7\nRETENTION_INDEX=1940.5\n"),
        (msl.record, "NAME:beta-ionone\nCASNO:79-77-6\nRI:1940.5\n"),
    ],
)
def test_each_program_gets_the_spelling_that_it_reads(dialect, start):
    assert dialect(ENTRY).startswith(start)


@given(
    st.text(min_size=1),
    st.sampled_from([msp.plain, msp.nist, msp.msdial, msp.mzmine, msp.matchms, msl.record, mgf.record]),
)
def test_no_name_adds_a_line(name, dialect):
    assert len(dialect(ENTRY._replace(name=f"x{name}")).splitlines()) == len(dialect(ENTRY).splitlines())


def test_names_are_spelled_out_in_ascii():
    assert in_ascii("(±)-Δ³‐carène λ 5′ 薄") == "(+/-)-Delta3-carene lambda 5' U+8584"


def test_nist_gets_the_800_strongest_peaks():
    lines = msp.nist(ENTRY._replace(spectrum=" ".join(f"{mz}:{mz}" for mz in range(900)))).splitlines()
    assert lines[4:6] == ["Num Peaks: 800", "100\t100"]


def test_amdis_gets_whole_masses_and_an_id_for_a_derivative():
    record = msl.record(ENTRY._replace(spectrum="55.05:10 55.1:10 109:40 562.63:10", derivative="1 TMS"))
    assert "CASNO:RILIB-N0007\n" in record
    assert record.endswith("NUM PEAKS:   3\n( 55  500) (109  999) (562  250)\n\n")


@example([("\tx", "=1"), (None, "\rx")], ",")
@example([("\tx", None)], ",")
@given(
    st.lists(st.tuples(*[st.text('=+-@\t\r\n",1aα', max_size=3) | st.none() | st.just(-1.5)] * 2), max_size=3),
    st.sampled_from(",\t"),
)
def test_a_table_is_what_the_module_csv_writes_with_formulas_guarded(tmp_path, rows, delimiter):
    def guarded(cell):
        is_formula = isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r"))
        return f"'{cell}" if is_formula and not re.fullmatch(r"-|[+-](1+,?1*|,1+)", cell) else cell

    for width in (1, 2):
        table = [row[:width] for row in [("a", "b"), *rows]]
        csv.writer(expected := io.StringIO(), delimiter=delimiter).writerows(map(guarded, row) for row in table)
        assert write_rows(tmp_path / "table", table[0], table[1:], delimiter) == len(rows)
        text = expected.getvalue()
        assert (tmp_path / "table").read_bytes() == text.encode("ascii" if text.isascii() else "utf-8-sig")


def test_a_long_table_gets_its_byte_order_mark_from_its_last_row(tmp_path):
    write_rows(tmp_path / "table", ["name", "ri"], [("pinene", 935.0)] * 9000 + [("α", float("nan"))], ",")
    assert (tmp_path / "table").read_bytes() == ("name,ri\r\n" + "pinene,935.0\r\n" * 9000 + "α,\r\n").encode(
        "utf-8-sig"
    )


def test_a_name_cannot_end_an_sdf_record():
    lines = sdf.record(ENTRY._replace(name="$$$$\n$$$$")).splitlines()
    assert [number for number, line in enumerate(lines, 1) if line.startswith("$$$$")] == [len(lines)]


def test_nist_is_not_given_what_would_draw_a_derivative_as_its_parent():
    record = msp.nist(ENTRY._replace(derivative="1 TMS", inchikey="PSQYTAPXSHCGMF-BQYQJAHWSA-N", smiles="CC=O"))
    assert [line.partition(":")[0] for line in record.splitlines()[:4]] == [
        "Name",
        "Retention_index",
        "Comments",
        "Num Peaks",
    ]
    assert "79-77-6" not in record and '"inchikey=PSQYTAPXSHCGMF-BQYQJAHWSA-N"' in record


@pytest.mark.parametrize("dialect", [msp.plain, msp.nist, msp.msdial, msp.mzmine, msp.matchms, mgf.record, sdf.record])
def test_no_peak_has_an_exponent(dialect):
    words = dialect(ENTRY._replace(spectrum="6.8e1:1.2e+06 93:8.5E-05")).split()
    assert words[words.index("68") :][:4] == ["68", "1200000", "93", "0.000085"]


def test_no_name_adds_a_row_for_gnps(tmp_path):
    gnps.write_library(tmp_path / "out.csv", [ENTRY._replace(name="=x\nRI: 5", inchi="InChI=1S/CH4/h1H4")])
    assert [line[:10] for line in (tmp_path / "out.csv").read_text("ascii").splitlines()[1:]] == ["'=x RI: 5,"]
