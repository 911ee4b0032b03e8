import re

import pandas as pd
import pytest
from pytest import approx

from rilib.library import Library
from rilib.model.errors import InputError
from rilib.model.options import Selection
from tests.stats.cases import case

NAMES = ["limonene", "linalool", "camphor", "thymol", "carvone"]


@pytest.fixture
def load(tmp_path):
    """load(table) imports a table with the columns lab, value and perhaps level and phase.

    `plus` brings a published example's values to the size of an index.
    """

    def load(table, library=None, plus=0):
        levels = pd.factorize(table["level"])[0] if "level" in table else [0] * len(table)
        values = {"source": "Lab " + table["lab"].astype(str), "compound": [NAMES[at] for at in levels]}
        values |= {"phase": table.get("phase", "DB-5"), "ri": (table["value"] + plus).round(6)}
        pd.DataFrame(values).to_csv(tmp_path / "values.csv", index=False)
        library = library or Library(tmp_path / "rilib.db")
        library.import_values(tmp_path / "values.csv", curate=False)
        return library

    return load


def by_name(rows):
    return {row["name"].lower(): row for row in rows}


def three_labs(**odd):
    """Five analytes on which the labs lie 1 below, on and 1 above the middle; `odd` moves lab C's."""
    rows = [
        (lab, name, 1000 + 50 * at + offset + (odd.get(name, 0) if lab == "C" else 0) + replicate)
        for at, name in enumerate(NAMES)
        for lab, offset in zip("ABC", (-1, 0, 1), strict=True)
        for replicate in (-0.25, 0.25)
    ]
    return pd.DataFrame(rows, columns=["lab", "level", "value"])


@pytest.mark.parametrize("name", ["iso5725-2-creosote", "iso5725-2-pitch"])
def test_iso_5725_examples_come_out_of_the_commands(data, load, rilib, name):
    table, published, _ = case(data, name)
    load(table[table["excluded"] == 0].sort_values("level"), plus=1000)
    rows = by_name(rilib("interlab", "--json").report["rows"])
    for compound, (level, expected) in zip(NAMES, published["levels"].items(), strict=False):
        s_R = published["reml_s_R_level4"] if (name, level) == ("iso5725-2-pitch", "4") else expected["s_R"]
        assert (rows[compound]["n_sources"], rows[compound]["mean"]) == approx(
            (expected["p"], 1000 + expected["m"]), abs=5e-3
        )
        assert (rows[compound]["s_r"], rows[compound]["s_R"]) == approx((expected["s_r"], s_R), abs=5e-4)


def test_astm_glucose_comes_out_of_the_commands(data, load, rilib):
    table, published, _ = case(data, "astm-e691-glucose")
    load(table, plus=1000)
    rows = by_name(rilib("interlab", "--json").report["rows"])
    for compound, expected in zip(NAMES, published["materials"].values(), strict=True):
        wanted = [1000 + expected["mean"], expected["s_r"], max(expected["s_r"], expected["s_R_unclamped"])]
        assert [rows[compound][key] for key in ("mean", "s_r", "s_R")] == approx(wanted, abs=5e-6)


@pytest.mark.parametrize(("name", "less"), [("nist-strd-sirstv", 0), ("nist-strd-smls07", 10**12 - 1000)])
def test_nist_anova_comes_out_of_the_commands(data, load, rilib, name, less):
    table, published, computed = case(data, name)
    load(table.assign(lab=table["group"], value=(table["value"] - less).round(1 if less else 4)))
    (row,) = rilib("interlab", "--json").report["rows"]
    assert (row["s_r"], row["s_R"]) == approx((published["residual_sd"], computed["s_R"]))


def test_the_assigned_value_is_iso_13528s(data, load):
    table, published, _ = case(data, "iso13528-e3-atrazine")
    (row,) = load(table.assign(value=1000 + 100 * table["value"])).interlab().rows
    expected = [100 * published["algorithm_a"][key] for key in ("x_star", "s_star", "u")]
    assert [row["assigned"] - 1000, row["sigma"], row["u"]] == approx(expected, abs=5e-3)


def test_grubbs_outliers_are_named_and_stay_in(data, load):
    table, _, _ = case(data, "iso5725-2-creosote")
    report = load(table, plus=1000).interlab()
    found = [each.message for each in report.findings if each.code == "grubbs_outlier"]
    assert [message.split(":")[0] for message in found] == ["Lab 1", "Lab 1"]
    assert by_name(report.rows)["camphor"]["n_sources"] == 9


def test_three_labs_are_scored_against_the_median_and_the_typical_sd(load, library):
    load(three_labs(thymol=20), library)
    results = library.interlab(by="result").rows
    (odd,) = [row for row in results if row["signal"] != "ok"]
    assert (odd["source"], odd["assigned"], odd["delta"], odd["signal"]) == ("Lab C", 1150, 21, "action")
    assert [row["pass_rate"] for row in library.interlab(by="source").rows] == [100, 100, 80]


def test_one_lab_of_three_that_is_off_throughout_cannot_hide_in_its_own_scatter(load):
    report = load(three_labs(**dict.fromkeys(NAMES, 40))).interlab(by="source")
    assert [(row["bias"], row["pass_rate"]) for row in report.rows] == [(-1, 100), (0, 100), (41, 0)]


def test_a_prescribed_sigma_is_used(load):
    results = load(three_labs()).interlab(by="result", sigma=4).rows
    assert sorted({row["z"] for row in results}) == [-0.25, 0, 0.25]


def test_phase_families_never_mix(load):
    table = three_labs().assign(phase="DB-5")
    library = load(pd.concat([table, table.assign(phase="DB-WAX", value=table["value"] + 400)]))
    assert [row["s_R"] for row in library.interlab().rows] == approx([(1 + 0.125 / 2) ** 0.5] * 10)
    assert {row["phase_family"] for row in library.interlab(phase="HP-5MS").rows} == {"5% phenyl"}


def test_an_excluded_value_does_not_count(load):
    library = load(three_labs())
    library.exclude(Selection(measurements=[1]), reason="a bad injection")
    assert by_name(library.interlab().rows)["limonene"]["n"] == 5


def test_whole_numbers_one_apart_raise_nothing(load):
    report = load(pd.DataFrame({"lab": list("ABCDEF"), "value": [1030] * 5 + [1031]})).interlab()
    assert (report.summary["outliers"], report.summary["pass_rate"]) == (0, 100)


def test_one_source_is_refused_with_the_way_on(load):
    with pytest.raises(InputError, match="rilib qc"):
        load(three_labs().query("lab == 'A'")).interlab()


def test_the_report_is_one_file_in_which_names_stay_text(load, rilib, tmp_path):
    load(three_labs(thymol=20).replace({"lab": {"C": "<script>alert(1)</script>"}}))
    rilib("interlab", "--report", "study.html", "--plot", "study.svg", "-o", "study.csv")
    page = (tmp_path / "study.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;" in page
    assert "80%" in page
    assert not re.search(r'<script|<link|src=|href="[^#]', page)
    assert "<script" not in (tmp_path / "study.svg").read_text(encoding="utf-8")
    assert len(pd.read_csv(tmp_path / "study.csv")) == 5


def test_an_anonymous_report_names_nobody_and_the_key_is_printed(load, rilib, tmp_path):
    load(three_labs(thymol=20).replace({"lab": {"A": "Aarhus", "B": "Bern", "C": "Cork"}}))
    report = rilib("interlab", "--anonymous", "--by", "source", "-o", "study.html", "--json").report
    assert not re.search("Aarhus|Bern|Cork", (tmp_path / "study.html").read_text(encoding="utf-8"))
    assert not re.search("Aarhus|Bern|Cork", str([report["summary"], report["rows"]]))
    (code,) = [row["source"] for row in report["rows"] if row["actions"]]
    assert f"{code} is Lab Cork" in report["findings"][-1]["message"]


@pytest.mark.parametrize("option", [("--report", "study.pdf"), ("-o", "study.doc"), ("--sigma", "0")])
def test_a_bad_option_is_refused_before_anything_is_written(load, rilib, tmp_path, option):
    load(three_labs())
    rilib("interlab", "--plot", "study.png", *option, code=1)
    assert not list(tmp_path.glob("study.*"))
