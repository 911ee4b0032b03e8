"""What a user sees of the statistics, through the library."""

import numpy as np
import pytest

from rilib.library import Library
from rilib.store import session
from rilib.store.location import Location
from tests.builders import values
from tests.stats.simulated import as_table, study


def test_uncertainty_and_grade_follow_one_source_s_values(loaded):
    tight = 1099 + np.random.default_rng(0).normal(0, 0.18, 30).round(2)
    rows = [("camphor", 1145), *(("linalool", ri) for ri in tight), ("thymol", 1291)]
    library = loaded(
        values(*(("A", name, "DB-5", ri) for name, ri in rows)), values(("A", "thymol", "DB-5", 1391)), replicate=True
    )
    one, many, apart = (library.show(name).summary["consensus"][0] for name in ("camphor", "linalool", "thymol"))
    assert many["uncertainty"] < 1 < 4 < one["uncertainty"] < 50 < apart["uncertainty"]
    assert [each["grade"] for each in (one, many, apart)] == ["D", "C", "D"]


@pytest.mark.parametrize(("off", "flagged"), [(4, False), (8, True)])
def test_whole_numbers_are_not_flagged_so_near_to_rounding(loaded, off, flagged):
    papers = study(sources=5, analytes=30, offset=0, sd=0.6)
    papers["true"] = papers["true"].round()
    papers["ri"] = papers["ri"].round().clip(papers["true"] - 1, papers["true"] + 1)
    seventh = papers["analyte"] == 7
    papers.loc[seventh, "ri"] = papers["true"] + off * (papers["source"] == 2)
    assert [flag["rule"] for flag in loaded(as_table(papers)).flags().rows] == ["source_outlier"] * flagged


def test_no_published_compound_gets_a_number_that_nobody_measured(data, tmp_path):
    library = Library(tmp_path / "oils.db")
    library.import_values(data / "essential-oils" / "values.csv")
    with session.transaction(Location.of(tmp_path / "oils.db")) as db:
        sql = """SELECT MIN(ABS(m.ri - k.ri)) FROM {} k JOIN measurement m ON m.analyte_id = k.analyte_id
                 GROUP BY k.analyte_id, k.phase_family, k.ri"""
        nearest = db.column(sql.format("(SELECT * FROM consensus WHERE NOT disputed)"))
        nearest += db.column(sql.format("disputed_value"))
    assert len(nearest) > 1500 and max(nearest) <= 25 / 2
