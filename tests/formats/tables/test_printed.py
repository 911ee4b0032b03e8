"""Made-up tables, laid out as papers print them, and what their cells show against a reading."""

import numpy as np
import pytest

from rilib.chemistry.phases.catalogue import phases_mentioned
from rilib.formats import registry
from rilib.model.errors import InputError
from rilib.model.options import ReadOptions
from tests.formats.readings import values
from tests.formats.tables.test_small_files import advised


@pytest.fixture
def printed(write):
    """Reads lines as `import values` does. A bar stands for a tab."""

    def read(*lines, needs="ri", read_as=None, **columns):
        path = write("table.tsv", "\n".join(lines).replace("|", "\t") + "\n")
        return registry.read(path, ReadOptions(columns, read_as=read_as), needs=needs)

    return read


@pytest.mark.parametrize(
    "header",
    [
        ["Componentsa|RIexpb|RIlitc"],
        ["Compound ᵃ|aRI|Lit. RI*"],
        ["Identified volatiles|RI (acc. to Kovats)|RI from literature"],
        ["Name|AI Exp. 1|AI Lit. 2"],
        ["Compound|Retention index|", "|Exp. a|Lit. b"],
        ["|Experimental|Literature", "Compound|RI|RI"],
        ["Compound|Index|", "|Kovats|", "|calc.|lit."],
    ],
)
def test_the_measured_column_is_told_by_its_header(printed, header):
    assert values(printed(*header, "nerol|1230|1227", "citral|1271|1268"), "name", "ri", "problem") == [
        ("nerol", 1230, None),
        ("citral", 1271, None),
    ]


@pytest.mark.parametrize(
    ("header", "note"),
    [
        ("RI a|RI b", "a Taken from Adams [3]; b Relative to n-alkanes."),
        ("RIa|RIb", "aRetention index in the literature. bRetention index in reference to n-alkanes."),
        ("KI*|KI**", "* Kovats index on DB-5, ** Experimental index"),
        ("RI 1|RI 2", "1: NIST values; 2: calculated here"),
        ("RIL|RIC", "RIL, retention index from a library; RIC, calculated retention index"),
    ],
)
def test_the_measured_column_is_told_by_its_footnote(printed, header, note):
    assert values(printed(f"Compound|{header}", "nerol|1227|1230", f"{note}||"), "name", "ri") == [("nerol", 1230)]


def test_a_lone_column_from_the_literature_is_asked_about(printed):
    lines = "Compound|RI a", "nerol|1227", "a Retention index from the literature.|"
    with pytest.raises(InputError, match="footnote says") as refusal:
        printed(*lines)
    assert values(printed(*lines, **advised(refusal)[0]), "ri") == [1227]


def test_footnotes_give_two_columns_their_phases(printed):
    reading = printed("RI a|RI b|Compound", "1230|1797|nerol", "a On a DB-5 column; b On Supelcowax 10.||")
    assert values(reading, "phase", "ri") == [("DB-5", 1230), ("Supelcowax 10", 1797)]
    assert phases_mentioned("at 5 °C on DB-5 30 or Homebrew") == []


@pytest.mark.parametrize("header", ["RI exp|RI", "RI|RI polar"])
def test_a_column_that_may_be_another_phases_is_asked_about(printed, header):
    with pytest.raises(InputError, match="Several columns") as refusal:
        printed(f"Compound|{header}", "nerol|1230|1797")
    assert values(printed(f"Compound|{header}", "nerol|1230|1797", **advised(refusal)[0]), "ri") == [1230]


def test_headings_totals_and_notes_are_no_values_even_in_the_indices_column(printed):
    rows = ["Monoterpenes|61.5", "nerol|1230|61.5", "citral|1271|tr", "Oil yield (%)|100", "Total identified|99.1"]
    reading = printed("Compound|RI|%", *rows, "Amounts below 0.1 are given as tr.||")
    assert values(reading, "name", "ri", "problem") == [("nerol", 1230, None), ("citral", 1271, None)]
    assert [each.line or each.message[-14:] for each in reading.findings] == [6, "lines 2, 5, 7."]


def test_a_row_that_has_slipped_is_not_stored(printed):
    rows = values(printed("Compound|RI|%", "nerol|1230|1", "citral|1271|2", "geraniol|61.5"), "ri", "problem")
    assert rows[2][0] is None
    assert "percentage" in rows[2][1]


def test_a_sub_heading_that_names_a_phase_is_the_phase_of_its_rows(printed):
    reading = printed("Compound|RI", "DB-5 column|", "nerol|1230", "DB-Wax column|", "nerol|1797")
    assert values(reading, "phase", "ri") == [("DB-5 column", 1230), ("DB-Wax column", 1797)]


def test_phases_from_headings_and_footnotes_can_be_declined(printed):
    assert values(printed("Compound|RI", "DB-Wax column|", "nerol|1797", phase="none"), "phase", "ri") == [(None, 1797)]
    with pytest.raises(InputError, match="Several columns"):
        printed("Compound|RI DB-5|RI DB-Wax", "nerol|1230|1797", phase="none")


def test_marks_come_off_names_and_letters_stay(printed):
    kept = ["germacrene D", "germacrene b", "bisabolol oxide A", "PCB 3", "linalool R", "linalool S", "Unknown f"]
    marked = {
        "isoledene h, j": "isoledene",
        "ledol 3": "ledol",
        "methyl eugenold": "methyl eugenol",
        "nerol [4]": "nerol",
    }
    rows = [f"{name}|1500" for name in [*kept, *marked]]
    reading = printed("Compound|RI", *rows, "b In bold; d Main compound; 3 Confirmed by NMR.|")
    assert values(reading, "name") == [*kept, *marked.values()]


def test_a_mark_comes_off_an_index_unless_that_was_looked_up(printed):
    reading = printed("Compound|RI", "nerol|1230 a", "citral|1268 b", "a Mean of two runs; b Literature value.|")
    assert [(ri, bool(problem)) for ri, problem in values(reading, "ri", "problem")] == [(1230, False), (None, True)]


def test_a_header_that_spans_classes_and_compounds(printed):
    reading = printed("Compounds||RI", "Alcohols|nerol|1230", "|geraniol|1254", "Aldehydes|nonanal|1104")
    assert values(reading, "name") == ["nerol", "geraniol", "nonanal"]


def test_a_header_said_again_further_to_the_right(printed):
    reading = printed("No.|Compound||RI|", "1|nerol||1230|", "No.||Compound||RI", "2||citral||1271")
    assert values(reading, "name", "ri") == [("nerol", 1230), ("citral", 1271)]


def test_blocks_with_their_indices_first(printed):
    reading = printed("No.|RI|Compound||No.|RI|Compound", "1|951|camphene||3|1101|linalool", "2|990|myrcene||||")
    assert values(reading, "name", "ri") == [("camphene", 951), ("myrcene", 990), ("linalool", 1101)]


def test_blocks_of_the_same_compounds_must_name_their_phases(printed):
    rows = "nerol|1230|citral|1732", "citral|1271|nerol|1797"
    with pytest.raises(InputError, match="Several columns") as refusal:
        printed("Compound|RI|Compound|RI", *rows)
    assert values(printed("Compound|RI|Compound|RI", *rows, **advised(refusal)[0]), "ri") == [1230, 1271]
    assert values(printed("Compound|RI|Compound|RI", *rows, ri="4"), "name", "ri") == [
        ("citral", 1732),
        ("nerol", 1797),
    ]
    reading = printed("Compound|RI DB-5|Compound|RI DB-Wax", *rows)
    assert values(reading, "name", "ri", "phase")[1:3] == [("citral", 1271, "DB-5"), ("citral", 1732, "DB-Wax")]


def test_nists_classes_in_a_cell(printed):
    rows = "nerol|SemiStdNP=1228/3/90 StdPolar=1797/11/80|DB-5", "citral|StdNP=1247|", "nonanal|1104/2/500|HP-5"
    assert values(printed("name|RI|phase", *rows), "line", "ri", "phase") == [
        (2, 1228, "DB-5"),
        (2, 1797, "standard polar"),
        (3, 1247, "standard non-polar"),
        (4, 1104, "HP-5"),
    ]


def test_a_job_is_not_held_up_by_columns_that_it_does_not_need(printed):
    assert values(printed("name|RT A|RT B|RI", "nerol|9.5|9.6|1230"), "ri", "rt_min") == [(1230, None)]
    assert values(printed("name|RT|RI a|RI b", "nerol|9.5|1230|1227", needs="rt_min"), "rt_min") == [9.5]
    assert values(printed("name|RT|RI", "nerol|9.5|see", needs="rt_min"), "rt_min", "problem") == [(9.5, None)]


def test_names_that_are_all_numbers_are_asked_about(printed):
    lines = "Compound|RI", "28|1860", "52|1930"
    with pytest.raises(InputError, match="all numbers"):
        printed(*lines)
    assert values(printed(*lines, name="Compound"), "name") == ["28", "52"]


@pytest.mark.parametrize(
    ("field", "cells", "meant"),
    [("scale", ["FAME", "alkane"], ["fame", "alkane"]), ("origin", ["predicted", "in-house"], ["estimated", None])],
)
def test_an_unused_column_that_may_matter_is_asked_about(printed, field, cells, meant):
    lines = "name|RI|Kind", f"a|1230|{cells[0]}", f"b|1271|{cells[1]}"
    with pytest.raises(InputError, match="'Kind'") as refusal:
        printed(*lines)
    use, ignore = advised(refusal)
    assert values(printed(*lines, **use), field) == meant
    assert values(printed(*lines, **ignore), field) == [None, None]


def test_a_trace_is_no_peak_table(printed):
    trace = ["Time (min)|Intensity", *(f"{time:.3f}|500" for time in np.arange(5, 6, 1 / 300))]
    with pytest.raises(InputError, match=r"trace.*--read-as table"):
        printed(*trace, needs=None)
    assert len(printed(*trace, needs=None, read_as="table").rows) == 300
    times = np.sort(np.random.default_rng(1).uniform(5, 10, 300))
    assert len(printed("RT|Area", *(f"{time:.3f}|500" for time in times), needs=None).rows) == 300


def test_an_ovens_temperature(printed):
    rows = [f"nerol|1230|{cell}" for cell in ("120 °C", "-20", "40-250")]
    reading = printed("name|RI|Oven temperature (°C)", *rows)
    assert values(reading, "temperature_c", "problem") == [(120, None), (-20, None), (None, None)]
