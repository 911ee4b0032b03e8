"""Quality draws the chart that shows each fault, with its limit and a legend."""

import base64
import re

import pytest

from rilib.model.requests import QcRequest
from rilib.studies.qc.qc import health_of_methods


@pytest.fixture
def tab(held, write, open_tab):
    """Two runs on each of four days. In one, linalool lies 16 too high; only the first has nerol."""
    wrong = ("linalool", 3, 2)
    rows = [
        f"{name},{ri + (day + run) % 3 / 10 + 16 * ((name, day, run) == wrong)},{day}.{run},2026-01-0{day}"
        for day in (1, 2, 3, 4)
        for run in (1, 2)
        for name, ri in {"myrcene": 990, "limonene": 1029, "linalool": 1099}.items()
    ]
    table = "\n".join(["compound,ri,run,date", *rows, "nerol,1228,1.1,2026-01-01"])
    held.import_values(write("runs.csv", table), source="Lab E", phase="DB-5", method="GC 1")
    return open_tab()


def charts(page):
    """The words in each chart, by its description."""
    found = re.findall(r'<img src="data:image/svg\+xml;base64,([^"]*)" alt="([^"]*)"', page.html)
    return {alt: re.findall(r">([^<]+)</text>", base64.b64decode(image).decode()) for image, alt in found}


def test_each_fault_has_its_chart_with_the_limit_that_the_text_names(tab):
    page = tab.get("work/qc")
    drawn = charts(page)
    assert "Out of line in 3.2" in page.text and "out of line" in drawn["Control chart: linalool"]
    for title, limit in {"Replicates within a day": 1, "Means across days": 2, "Distance from the library": 10}.items():
        assert f"{title}: 1 of 3 past the limit of {limit}. The worst is linalool" in page.text
        assert {f"limit: ± {limit} RI", "measured", "beyond it"} <= {*drawn[f"{title} against the limit: linalool"]}


def test_the_points_of_a_chart_are_those_held_against_the_limit(tab):
    with tab.bench.reading() as db:
        (health,) = health_of_methods(db, QcRequest())
    beyond = {each.check.name: sorted(each.check.series[each.check.past]) for each in health.faults if each.check}
    assert beyond["within_day"] == pytest.approx([-8, 8], abs=0.2)
    assert beyond["across_days"][-1] == pytest.approx(6, abs=0.2)
    assert beyond["control"] == pytest.approx([16], abs=1)


@pytest.mark.parametrize("name", ["myrcene", "nerol"])
def test_any_compound_can_be_charted(tab, name):
    page = tab.get(f"work/qc?chart={name}")
    assert {alt.rpartition(": ")[2] for alt in charts(page)} == {name}
    assert f"--control {name}" in page.command
    assert ("within the limit of 10" in page.text) == (name == "myrcene")  # nerol has no other value to be held against
