"""The made-up files in small/, each of which stands for a way in which people's own tables are laid out."""

import shlex
from pathlib import Path

import pytest

from rilib import Library, calc, inspect
from rilib.chemistry.phases.catalogue import find_phase, suggest_phases
from rilib.formats import registry
from rilib.model.errors import InputError
from rilib.model.options import ReadOptions
from tests.formats.readings import values, warnings

SMALL = Path(__file__).with_name("small")
LADDER = "carbon,rt\n10,6.0\n11,8.0\n12,9.5\n13,10.9\n"
TWO = [("camphene", 951), ("myrcene", 990)]
THREE = [*TWO, ("limonene", 1030)]


def for_import(file, **columns):
    return registry.read(SMALL / file, ReadOptions(columns), needs="ri")


def advised(refusal):
    """The columns that a refusal advises, each as it would be given."""
    given = [shlex.split(each.value)[0] for each in refusal.value.findings[-1].message.parameters()]
    return [dict([each.split("=")]) for each in given]


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("two-blocks.csv", [*TWO, ("linalool", 1101), ("borneol", 1166)]),
        ("header-over-numbers.tsv", THREE),
        ("footnote-c.csv", [("limonene", 1029), ("linalool", 1098)]),
        ("footnote-on-name.csv", [("α-copaene", 1375), ("bornyl acetate", 1287)]),
        ("footnote-on-header.tsv", TWO),
        ("theoretical-and-experimental.tsv", TWO),
        ("two-header-rows.tsv", THREE),
        ("subheadings.tsv", [*TWO, ("linalool", 1100)]),
        ("traces.tsv", [*TWO, ("α-phellandrene", 1004), ("limonene", 1030), ("linalool", 1100)]),
        ("cas-without-name.csv", [("linalool", 1100), (None, 868)]),
    ],
)
def test_names_and_indices(file, expected):
    reading = for_import(file)
    assert values(reading, "name", "ri") == expected
    assert set(values(reading, "phase", "problem")) == {(None, None)}
    assert not warnings(reading)


@pytest.mark.parametrize(
    ("file", "field", "expected"),
    [("footnote-b-and-c.csv", "ri", [1031, 1101]), ("column-and-phase.csv", "phase", ["DB-1"])],
)
def test_two_columns_are_asked_about_and_the_advice_works(file, field, expected):
    with pytest.raises(InputError, match="Several columns") as refusal:
        for_import(file)
    assert values(for_import(file, **advised(refusal)[0]), field) == expected


def test_a_phase_is_not_known_by_a_fragment(tmp_path):
    assert find_phase("C") is find_phase("HR") is None
    assert find_phase("C20M").family == find_phase("HR-20M, 30 m").family == "wax"
    with pytest.raises(InputError) as refusal:
        Library(tmp_path / "x.db").import_values(SMALL / "column-c.csv")
    assert refusal.value.findings[0].code == "unknown_phase"


@pytest.mark.parametrize("word", ["apolar", "non-polar", "Nonpolar column"])
def test_a_non_polar_phase_is_one_of_two_classes(word):
    assert suggest_phases(word) == ["standard non-polar", "semi-standard non-polar"]


def test_scale_regime_phase_and_names_are_told_by_their_cells():
    assert values(for_import("scale-and-regime.csv"), "name", "ri", "scale", "regime", "phase") == [
        ("anthracene", 1789, "alkane", "programmed", "DB-5"),
        ("anthracene", 301.4, "lee", "programmed", "DB-5"),
        ("anthracene", 301.7, "lee", "programmed", "DB-5"),
        ("anthracene", 1760, "alkane", "isothermal", "DB-5"),
    ]


@pytest.mark.parametrize("columns", [{}, {"origin": "Basis"}])
def test_an_estimate_is_no_measurement(columns):
    assert values(for_import("estimate.csv", **columns), "origin") == [None, "estimated", "estimated"]


def test_an_origin_that_is_not_understood_is_reported(read):
    [finding] = read("name,ri,origin\nnerol,1228,measured\ncitral,1270,a hunch\n").findings
    assert (finding.severity, finding.line) == ("error", 3)
    assert "'a hunch'" in finding.message


def test_bad_times_cost_only_their_cells():
    reading = for_import("bad-times.csv")
    assert values(reading, "ri", "rt_min", "problem") == [(949, None, None), (1030, 8.21, None), (1100, None, None)]
    assert ["2 such cells" in each.message for each in reading.findings if each.severity == "warning"] == [True]


def test_the_only_sheet_that_serves_is_taken():
    assert values(for_import("two-sheets.xlsx"), "name", "ri") == [("α-pinene", 939), ("limonene", 1031)]


def test_a_librarys_id_is_no_cas_number():
    assert values(for_import("library-id-as-cas.csv"), "cas", "ri") == [(None, 1605.5)]


def test_a_thousands_mark_is_not_a_second_dimension():
    rows = calc(SMALL / "thousands-peaks.tsv", ladder=SMALL / "thousands-ladder.tsv").rows
    assert [row["ri"] for row in rows[1:]] == pytest.approx([1550, 1610])


def test_times_in_milliseconds(write):
    report = calc(SMALL / "milliseconds.csv", ladder=write("ladder.csv", LADDER))
    assert [row["ri"] for row in report.rows] == pytest.approx([1050, 1150])


def test_numbered_empty_rows_are_no_peaks():
    report = inspect(SMALL / "numbered-empty-rows.csv")
    assert [row["name"] for row in report.rows] == ["α-pinene", "limonene"]
    assert not warnings(report)


@pytest.mark.parametrize(
    ("file", "fields", "expected"),
    [
        ("gc-image.csv", "rt_min rt2_s match ri", [(6.62, 1.21, 930, 1030.2), (8.7, 1.55, 910, 1099)]),
        (
            "name-last.txt",
            "name rt_min",
            [("Acetic acid, butyl ester", 3.14), ("Camphene", 8.98), ("Bornyl acetate", 11.06)],
        ),
        ("r-write-table.txt", "ri rt_min", [(800, 3.1), (900, 4.7), (1000, 6.9), (1100, 9.3), (1200, 11.8)]),
        ("headless-ladder.csv", "name ri rt_min", [("Decane", 1000, 6), ("Undecane", 1100, 8)]),
    ],
)
def test_peaks_and_ladders(file, fields, expected):
    reading = registry.read(SMALL / file)
    assert values(reading, *fields.split()) == expected
    assert reading.kind == ("ladder" if fields.endswith("ri rt_min") else "peaks")
