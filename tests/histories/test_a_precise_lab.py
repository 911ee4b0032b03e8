"""A precise lab imports its standards day after day, and its days look much alike. All values are simulated."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from rilib import Library
from rilib.model.doubts import DoubtError
from tests.builders import doubted, table

US = {"source": "Us", "phase": "DB-5", "curate": False}


def days(count, compounds, sd, decimals):
    random = np.random.default_rng(19)
    true = random.uniform(900, 1500, compounds)
    names = [f"stuff {chr(97 + at // 26)}{chr(97 + at % 26)}" for at in range(compounds)]
    return [list(zip(names, random.normal(true, sd).round(decimals), strict=True)) for _ in range(count)]


@pytest.fixture
def library(tmp_path):
    return Library(tmp_path / "rilib.db")


def doubts_of_100_days(library, write, name, rows):
    """Imports each day, as a replicate if rilib asks. Returns how often it asked."""
    asked = 0
    for number, day in enumerate(rows):
        file = write(name(number), table("compound,ri", *day))
        try:
            report = library.import_values(file, **US)
        except DoubtError:
            asked += 1
            report = library.import_values(file, replicate=True, **US)
        assert report.summary["imported"] == len(day)
    assert library.status().summary["measurements"] == 100 * len(rows[0])
    return asked


def test_days_with_one_decimal_are_all_stored_without_a_question(library, write):
    assert doubts_of_100_days(library, write, "day{}.csv".format, days(100, 20, 0.3, 1)) == 0


@pytest.mark.parametrize(
    "name",
    [lambda number: f"{chr(97 + number // 10)}{chr(97 + number % 10)}.csv", lambda _: "today.csv"],
    ids=["new names", "one name"],
)
def test_days_of_whole_numbers_lose_no_value_though_some_are_just_the_same(library, write, name):
    rows = days(100, 8, 0.2, 0)
    assert sum(one == other for one, other in pairwise(rows)) >= 5
    doubts_of_100_days(library, write, name, rows)


def test_days_with_dates_in_their_names_raise_no_question(library, write):
    def name(number):
        return f"mix {np.datetime64('2026-01-01') + number}.csv"

    assert doubts_of_100_days(library, write, name, days(100, 8, 0.2, 0)) == 0


def test_numbered_files_with_the_same_bytes_are_a_doubt(library, write):
    text = table("compound,ri", *days(1, 8, 0.2, 0)[0])
    library.import_values(write("day1.csv", text), **US)
    assert doubted(library.import_values, write("day2.csv", text), **US) == ["same_numbers"]


def test_a_new_day_is_not_taken_for_a_long_table_that_has_each_of_its_values_somewhere(library, write):
    *earlier, today = days(31, 40, 0.3, 1)
    rows = [(*row, f"2026-01-{number:02}") for number, day in enumerate(earlier, 1) for row in day]
    assert len(set(today) & {row[:2] for row in rows}) > 30
    library.import_values(write("january.csv", table("compound,ri,date", *rows)), **US)
    assert library.import_values(write("today.csv", table("compound,ri", *today)), **US).summary["imported"] == 40
    copied = write("one day.csv", table("compound,ri", *earlier[20]))
    assert doubted(library.import_values, copied, **US) == ["missing_rows"]


def test_fresh_values_of_the_demos_lab_are_all_new(rilib):
    rilib("demo")
    library = Library("rilib-demo/rilib.db")
    library.export("own.csv", method="Lab A 5ms")
    own = pd.read_csv("own.csv").head(40)
    fresh = np.random.default_rng(19).normal(own["ri"], 0.3).round(1)
    own.assign(ri=fresh)[["name", "ri"]].to_csv("today.csv", index=False)
    summary = library.import_values("today.csv", source="Lab A", phase="HP-5MS", replace=True).summary
    assert (summary["imported"], summary["replaced"]) == (40, 0)
