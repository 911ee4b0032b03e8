"""The Croton sonderianus oil of Alencar, Craveiro, Matos and Machado, and other fits without a ladder."""

import numpy as np
import pytest

from rilib.indexing.calc import calc
from rilib.model.errors import InputError
from tests.builders import doubts

ANCHORS = "compound,rt,ri\nalpha-pinene,4.31,927\nalpha-humulene,20.59,1443\nguaiol,25.00,1587\n"
CROTON = {
    "alpha-pinene": (4.31, 927), "camphene": (4.57, 937), "beta-pinene": (5.28, 965), "ylangene": (17.27, 1341),
    "alpha-cubebene": (17.71, 1348), "alpha-copaene": (18.29, 1369), "cyperene": (18.87, 1300),
    "beta-caryophyllene": (19.57, 1414), "alpha-humulene": (20.59, 1443), "gamma-muurolene": (21.37, 1464),
    "gamma-cadinene": (21.47, 1473), "alpha-muurolene": (22.12, 1485), "delta-cadinene": (22.81, 1511),
    "guaiol": (25.01, 1591),
}  # fmt: skip


@pytest.fixture
def peaks(write):
    return write("croton.csv", "compound,rt\n" + "".join(f"{name},{rt}\n" for name, (rt, _) in CROTON.items()))


def warned(report):
    return [finding.code for finding in report.findings if finding.severity == "warning"]


def test_the_croton_example(peaks, write):
    report = calc(peaks, anchors=write("a.csv", ANCHORS))
    summary = report.summary
    assert (round(summary["slope"], 3), round(summary["intercept"], 2), round(summary["s"], 2)) == (
        31.844,
        789.33,
        2.58,
    )
    off = [row["name"] for row in report.rows if abs(row["ri"] / CROTON[row["name"]][1] - 1) > 0.01]
    assert (off, warned(report)) == (["cyperene"], [])
    assert [row["flags"] for row in report.rows] == ["estimated"] * 13 + ["estimated; outside the anchors"]


def test_the_prediction_interval_is_the_textbook_one(peaks, write):
    row = calc(peaks, anchors=write("a.csv", ANCHORS)).rows[3]
    t = np.array([4.31, 20.59, 25.00])
    half = 12.706 * 2.5759 * np.sqrt(1 + 1 / 3 + (17.27 - t.mean()) ** 2 / ((t - t.mean()) ** 2).sum())
    assert (row["lower_95"], row["upper_95"]) == pytest.approx((row["ri"] - half, row["ri"] + half), abs=0.02)


def test_a_wrong_anchor_raises_s_and_is_named(peaks, write):
    found = doubts(calc, peaks, anchors=write("a.csv", ANCHORS + "cyperene,18.87,1300\nalpha-copaene,18.29,1369\n"))
    assert [each.code for each in found] == ["anchor_order", "anchor_fit"]
    assert all("cyperene" in each.evidence for each in found)


def test_a_polynomial_gives_no_index_where_it_turns_back(write):
    anchors = "compound,rt,ri\n" + "".join(f"a{t},{t},{800 + 60 * t - t * t}\n" for t in (2, 5, 9, 14, 20))
    report = calc(write("p.csv", "compound,rt\nx,10\ny,40\n"), anchors=write("a.csv", anchors), degree=2)
    assert [row["ri"] for row in report.rows] == [1300, None]
    assert [report.summary[key] for key in ("intercept", "slope")] == pytest.approx([800, 60])
    assert report.summary["higher_terms"] == pytest.approx([-1])


def test_an_anchor_without_a_time_takes_its_peaks(peaks, write):
    report = calc(peaks, anchors=write("a.csv", "compound,ri\nCamphene,937\nguaiol,1591\nlinalool,1086\n"))
    assert [(each["name"], each["rt_min"]) for each in report.summary["anchors"]] == [
        ("Camphene", 4.57),
        ("guaiol", 25.01),
    ]
    assert (warned(report), report.summary["s"]) == (["anchor_unused", "anchor_fit"], None)


@pytest.mark.parametrize(
    ("anchors", "degree", "words"),
    [(ANCHORS, 3, "at least 4 anchors"), ("compound,rt,ri\na,5,1400\nb,20,1000\n", 1, "does not rise")],
)
def test_a_fit_that_the_anchors_cannot_support_is_refused(peaks, write, anchors, degree, words):
    with pytest.raises(InputError, match=words):
        calc(peaks, anchors=write("a.csv", anchors), degree=degree)


def test_missing_indices_are_looked_up_on_the_phase(library, peaks, write):
    values = "source,phase,compound,ri\nA,SE-30,α-Pinene,927\nA,SE-30,α-Humulene,1443\nA,DB-Wax,α-Pinene,1025\n"
    library.import_values(write("v.csv", values))
    anchors = write("a.csv", ANCHORS.replace("927", "").replace("1443", "") + "limonene,6.71,\n")
    report = library.calc(peaks, anchors=anchors, phase="DB-1")
    assert (round(report.summary["slope"], 3), warned(report)) == (31.844, ["anchor_unused"])


def test_estimates_stay_out_of_the_consensus(rilib, peaks, write):
    rilib("calc", peaks, "--anchors", write("a.csv", ANCHORS), "-o", "estimates.csv")
    rilib("import", "values", "estimates.csv", "--source", "Lab", "--phase", "DB-1")
    assert {row["origin"] for row in rilib("show", "camphene", "--json").report["rows"]} == {"estimated"}
    assert rilib("search", 935, "--phase", "DB-1", "--window", 20, "--json").report["rows"] == []
