"""The structure check. Simulated values follow the rule that a CH2 adds 100 and a functional group a fixed amount."""

import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from rilib.curation import curate
from rilib.library import Library
from tests.builders import table
from tests.web.conftest import asking

# SMILES before the chain; what the group adds on DB-5; and what wax adds to that.
SERIES = {
    "alcohol": ("O", 270, 490),
    "aldehyde": ("O=", 205, 290),
    "ketone": ("CC(=O)", 390, 300),
    "acetate": ("CC(=O)O", 410, 265),
    "chloride": ("Cl", 260, 190),
}
HEADER = "source,compound,smiles,phase,ri"


def name(series, carbons):
    return f"simulated {series} of {carbons} carbons"


def row(series, carbons, *, source="Lab A", phase="DB-5", off=0, unit=1):
    head, adds, on_wax = SERIES[series]
    ri = 100 * carbons + adds + (on_wax if phase == "DB-Wax" else 0) + off
    return source, name(series, carbons), head + "C" * carbons, phase, round(ri * unit, 1)


def rows(*, but=(), **options):
    return [row(series, n, **options) for series in SERIES for n in range(5, 16) if (series, n) not in but]


def with_error(off=300, **options):
    return [*rows(but=[("ketone", 9)], **options), row("ketone", 9, off=off, **options)]


def flagged(library):
    return library.flags(rule="implausible_structure").rows


def estimates(library, compound):
    return library.show(compound).summary["estimated_from_structure"]


def stored(path, sql):
    with closing(sqlite3.connect(path)) as connection:
        return pd.read_sql(sql, connection)


def test_the_flag_gives_the_value_the_range_and_the_most_alike_compounds(library, write):
    library.import_values(write("values.csv", table(HEADER, *with_error())))
    (flag,) = flagged(library)
    low, high = flag["evidence"]["low"], flag["evidence"]["high"]
    assert flag["ri"] == 1590 and 1190 < low < 1290 < high < 1390
    assert f"its consensus is 1590, but its structure points to between {low:.0f} and {high:.0f}" in flag["message"]
    assert f"{name('ketone', 10)} (1390)" in flag["message"] and f"{name('ketone', 8)} (1190)" in flag["message"]


def test_few_compounds_or_scattered_values_keep_it_silent(loaded):
    random = np.random.default_rng(0)
    scattered = [(*each[:4], each[4] + random.normal(0, 90)) for each in with_error(900)]
    assert flagged(loaded(table(HEADER, *with_error(900)[-39:]))) == []
    assert flagged(loaded(table(HEADER, *scattered))) == []


def test_a_structure_unlike_the_others_is_not_judged(loaded):
    strangers = [("Lab A", "a nitrile", "N#CCCCCCCC", "DB-5", 2500), ("Lab A", "a salt", "CCC[N+](C)(C)C", "DB-5", 400)]
    assert flagged(loaded(table(HEADER, *rows(), *strangers))) == []


def test_a_derivative_is_not_judged_by_free_compounds(loaded):
    silylated = ("Lab A", name("alcohol", 9) + " 1TMS", "O" + "C" * 9, "DB-5", 2000)
    assert flagged(loaded(table(HEADER, *rows(), silylated))) == []


@pytest.mark.parametrize(("scale", "unit"), [("fiehn", 386.7), ("lee", 0.155), ("fame", 1)])
def test_other_scales_are_judged_in_their_own_units(loaded, scale, unit):
    (flag,) = flagged(loaded(table(HEADER + ",scale", *((*each, scale) for each in with_error(unit=unit)))))
    assert 1190 < flag["evidence"]["low"] / unit < 1290 < flag["evidence"]["high"] / unit < 1390


def test_isothermal_values_are_not_judged_by_programmed_ones(loaded):
    programmed = [(*each, "programmed") for each in rows()]
    assert flagged(loaded(table(HEADER + ",regime", *programmed, (*row("ketone", 9, off=300), "isothermal")))) == []


@pytest.fixture
def two_phases(loaded):
    return loaded(table(HEADER, *rows(), *rows(phase="DB-Wax", but=[("ketone", 9)])))


def test_show_estimates_only_where_there_is_no_value_and_a_search_does_not_see_it(two_phases):
    (estimate,) = estimates(two_phases, name("ketone", 9))
    assert estimate["phase_family"] == "wax" and 1490 < estimate["low"] < 1590 < estimate["high"] < 1690
    assert estimates(two_phases, name("ketone", 8)) == []
    assert [each["phase_family"] for each in two_phases.show(name("ketone", 9)).summary["consensus"]] == ["5% phenyl"]
    found = {each["name"] for each in two_phases.search(1590, phase="DB-Wax", window=150).rows}
    assert name("ketone", 8) in found and name("ketone", 9) not in found


def test_the_site_shows_the_range_as_an_estimate(two_phases, tmp_path):
    shown = two_phases.show(name("ketone", 9)).summary
    (estimate,) = shown["estimated_from_structure"]
    with asking(db=next(tmp_path.glob("*.db"))) as ask:
        text = ask(f"/compound/{shown['compound_id']}").page.text
    assert "Not measured: estimated from the structure" in text
    assert f"wax {estimate['low']:.0f} and {estimate['high']:.0f} structure" in text


def test_a_wrong_non_polar_value_does_not_discredit_a_right_one_on_wax(loaded):
    library = loaded(table(HEADER, *with_error(), *rows(phase="DB-Wax")))
    assert [flag["phase_family"] for flag in flagged(library)] == ["5% phenyl"]


def test_order_and_undone_imports_leave_no_trace(tmp_path, write):
    values = [*with_error(), *rows(phase="DB-Wax", but=[("acetate", 7)])]
    one, other = Library(tmp_path / "one.db"), Library(tmp_path / "other.db")
    one.import_values(write("all.csv", table(HEADER, *values)))
    other.import_values(write("reversed.csv", table(HEADER, *values[::-1])))
    extra = other.import_values(write("extra.csv", table(HEADER, row("ketone", 17, source="Lab B"))))
    other.undo(import_id=extra.rows[0]["import_id"], reason="a trial")
    ranges = "SELECT smiles, phase_family, low, high, alike, helped_by FROM structure_range ORDER BY 1, 2"
    for sql, count in [(ranges, 110), ("SELECT smiles, descriptors FROM structure_descriptors ORDER BY 1", 55)]:
        assert len(stored(tmp_path / "one.db", sql)) == count
        assert stored(tmp_path / "one.db", sql).equals(stored(tmp_path / "other.db", sql))


def test_a_large_library_judges_a_small_change_by_the_stored_ranges(monkeypatch, loaded, write):
    monkeypatch.setattr(curate, "LARGE", 10)
    library = loaded(table(HEADER, *rows(), *rows(phase="DB-Wax", but=[("ketone", 9)])))
    library.import_values(write("more.csv", table(HEADER, row("ketone", 9, phase="DB-Wax", off=300))))
    report = library.flags(rule="implausible_structure")
    assert [each.code for each in report.findings] == ["partial_consensus"]
    assert [flag["ri"] for flag in report.rows] == [1890]


@pytest.mark.parametrize(("large", "notes"), [(300, ["partial_consensus"]), (1000, [])])
def test_structures_make_a_library_large_sooner_than_its_values_would(large, notes, monkeypatch, loaded, write):
    monkeypatch.setattr(curate, "LARGE", large)
    library = loaded(table(HEADER, *rows()))
    library.import_values(write("more.csv", table(HEADER, row("ketone", 9, source="Lab B"))))
    assert [each.code for each in library.flags().findings] == notes


def test_a_release_holds_no_trace_of_a_private_structure(tmp_path, loaded):
    library = loaded(table(HEADER, *rows(but=[("ketone", 9)]), row("ketone", 9, source="Client")))
    library.source("Client", private=True)
    library.publish(tmp_path / "release", version="1")
    (path,) = (tmp_path / "release").rglob("rilib.db")
    assert len(stored(path, "SELECT DISTINCT smiles FROM structure_range")) == 54
    assert name("ketone", 9).encode() not in path.read_bytes()


def test_on_the_essential_oils(data, tmp_path):
    library = Library(tmp_path / "oils.db")
    library.import_values(data / "essential-oils" / "values.csv")
    wrong = {("propanol", 1335), ("acetovanillone", 2291), ("isovaleric acid", 1234), ("2-penten-1-ol", 1504)}
    assert wrong <= {(flag["name"], flag["ri"]) for flag in flagged(library)}
    agreed = stored(
        tmp_path / "oils.db",
        """SELECT ri, low, high FROM candidate k LEFT JOIN structure_range USING (analyte_id, phase_family)
           WHERE phase_family = '5% phenyl' AND n_sources > 1 AND grade <> 'D'
             AND compound_id IN (SELECT id FROM compound WHERE smiles IS NOT NULL)""",
    )

    def outside(ri):
        return ((ri < agreed["low"]) | (ri > agreed["high"])).mean()

    assert len(agreed) > 250
    assert (agreed["ri"] - (agreed["low"] + agreed["high"]) / 2).abs().median() <= 15
    assert outside(agreed["ri"]) <= 0.02
    assert min(outside(agreed["ri"] + 200), outside(agreed["ri"] - 200)) >= 0.9


@pytest.mark.parametrize(
    ("offs", "compiled_n", "is_flagged"),
    [([300, 301], "", True), ([300, 301, 302], "", False), ([300], 1, True), ([300], 2, False)],
)
def test_it_is_silent_about_what_three_measurements_or_a_compilation_support(loaded, offs, compiled_n, is_flagged):
    others = [(*each, "") for each in rows(but=[("ketone", 9)])]
    strange = [(*row("ketone", 9, source=f"Paper {off}", off=off), compiled_n) for off in offs]
    assert bool(flagged(loaded(table(HEADER + ",compiled_n", *others, *strange)))) == is_flagged


def test_it_is_silent_about_a_value_that_agrees_with_its_class(loaded):
    of_class = row("ketone", 9, source="Book", phase="semi-standard non-polar", off=303)
    assert flagged(loaded(table(HEADER, *with_error(), of_class))) == []
