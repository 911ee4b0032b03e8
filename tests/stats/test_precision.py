import numpy as np
import pandas as pd
import pytest
from pytest import approx

from rilib.stats.interlab import cochran_limit, mandel_k_limit, precision_study, scored, signal, z_score
from rilib.stats.robust import deviation_limit, grubbs_limit
from tests.stats.cases import case

SCREENING = {
    "cochran": 5e-4,
    "grubbs_low": 5e-3,
    "grubbs_high": 5e-3,
    "grubbs_double_low": 5e-4,
    "grubbs_double_high": 5e-4,
}


def study_of(table):
    return precision_study(table["level"], table["lab"], table["value"])


def marked(study, column):
    cells = study.cells[study.cells[column].isin(["straggler", "outlier"])]
    return set(zip(cells["level"], cells["lab"], cells[column], strict=True))


def test_glucose_matches_astm_e691(data):
    table, published, computed = case(data, "astm-e691-glucose")
    study = study_of(table)
    for material, expected in published["materials"].items():
        level, cells = study.levels.loc[material], study.cells.query("level == @material")
        assert level["mean"] == approx(expected["mean"], abs=5e-6)
        assert level["s_r"] == approx(expected["s_r"], abs=5e-7)
        assert level["sd_of_means"] == approx(expected["sd_of_cell_means"], abs=5e-8)
        assert level["s_R"] == approx(max(expected["s_R_unclamped"], expected["s_r"]), abs=5e-7)
        assert cells["h"].tolist() == approx(list(computed["data.csv"][material]["mandel_h"].values()))
        assert cells["k"].tolist() == approx(list(computed["data.csv"][material]["mandel_k"].values()))
    assert deviation_limit(8, 0.005) == approx(published["h_crit_0.005"], abs=5e-7)
    assert mandel_k_limit(8, 3, 0.005) == approx(published["k_crit_0.005"], abs=5e-6)
    past = study.cells[study.cells["k"] > published["k_crit_0.005"]]
    assert past[["lab", "level"]].to_dict("records") == published["k_exceeds"]


@pytest.mark.parametrize("name", ["iso5725-2-creosote", "iso5725-2-pitch"])
def test_precision_and_screening_match_iso_5725(data, name):
    table, published, _ = case(data, name)
    kept = study_of(table[table["excluded"] == 0]).levels
    screened = study_of(table).levels if "creosote" in name else kept  # the standard screens, then excludes
    if "pitch" in name:
        published["levels"]["4"]["s_R"] = published[
            "reml_s_R_level4"
        ]  # the printed 1.915 does not follow from the data
    for level, expected in published["levels"].items():
        found = kept.loc[int(level)]
        assert (found["p"], found["mean"]) == approx((expected["p"], expected["m"]), abs=5e-3)
        assert (found["s_r"], found["s_R"]) == approx((expected["s_r"], expected["s_R"]), abs=5e-4)
        for statistic in SCREENING.keys() & expected.keys():
            assert screened.loc[int(level), statistic] == approx(expected[statistic], abs=SCREENING[statistic])


def test_verdicts_match_iso_5725(data):
    creosote, pitch = (study_of(case(data, f"iso5725-2-{name}")[0]) for name in ("creosote", "pitch"))
    assert marked(creosote, "grubbs_verdict") == {(3, 1, "outlier"), (4, 1, "outlier")}
    assert marked(creosote, "cochran_verdict") == {(4, 7, "straggler")}
    assert marked(pitch, "grubbs_verdict") == marked(pitch, "cochran_verdict") == set()


@pytest.mark.parametrize(("name", "digits"), [("nist-strd-sirstv", 1e-9), ("nist-strd-smls07", 1e-4)])
def test_mean_squares_match_nists_certified_values(data, name, digits):
    table, published, computed = case(data, name)
    level = study_of(table.assign(level=1, lab=table["group"])).levels.iloc[0]
    expected = [published["ms_between"], published["ms_within"], published["residual_sd"], computed["s_R"]]
    assert level[["ms_between", "ms_within", "s_r", "s_R"]].tolist() == approx(expected, rel=digits)


def test_critical_values_match_the_tables(data):
    table, published, _ = case(data, "critical-values")
    limits = {
        "mandel_h": lambda p, n, alpha: deviation_limit(p, alpha),
        "mandel_k": mandel_k_limit,
        "cochran": cochran_limit,
        "grubbs_two_sided": lambda p, n, alpha: grubbs_limit(p, alpha),
    }
    for spot in published:
        assert limits[spot["statistic"]](spot["p"], spot["n"], spot["alpha"]) == approx(spot["value"], abs=5e-4)
    for name, limit in limits.items():
        assert limit(*(table[each].to_numpy() for each in ("p", "n", "alpha"))) == approx(table[name], abs=1e-8)


def test_scores_match_iso_13528_mercury(data):
    table, published, _ = case(data, "iso13528-e4-mercury")
    given, expected = published["inputs"], pd.DataFrame(published["scores"]).T.loc[table["lab"]]
    deviation, u = table["value"] - given["x_pt"], given["U_x_pt"] / given["k_x_pt"]
    assert z_score(deviation, given["sigma_pt"]) == approx(expected["z"].to_numpy(), abs=5e-3)
    assert z_score(deviation, given["sigma_pt"], u) == approx(expected["z_prime"].to_numpy(), abs=5e-3)
    assert z_score(deviation, table["U"] / table["k"], u) == approx(expected["zeta"].to_numpy(), abs=5e-3)
    assert z_score(deviation, table["U"], given["U_x_pt"]) == approx(expected["En"].to_numpy(), abs=5e-3)


@pytest.mark.parametrize("labs", [3, 4])
def test_the_sd_pooled_over_few_labs_is_the_true_one(labs):
    level, lab = np.divmod(np.arange(4000 * labs), labs)
    study = precision_study(level, lab, np.random.default_rng(0).normal(1000, 2, len(level)))
    one_system = pd.Series(0, index=study.levels.index)
    assert scored(study, one_system, one_system * np.nan).levels["sigma"].unique() == approx([2], rel=0.05)


def test_two_passes_and_three_calls_for_action():
    signals = signal(pd.Series([-2.0, 2.01, -3.0, np.nan]))
    assert signals[:3].tolist() == ["ok", "warning", "action"]
    assert pd.isna(signals[3])


def test_single_results_give_reproducibility_but_no_repeatability():
    level = precision_study([1] * 3, ["a", "b", "c"], [1028, 1030, 1032]).levels.iloc[0]
    assert level["s_R"] == approx(2)
    assert level[["s_r", "s_L", "cochran"]].isna().all()


def test_one_lab_gives_repeatability_but_no_reproducibility():
    level = precision_study([1] * 3, ["a"] * 3, [1028, 1030, 1032]).levels.iloc[0]
    assert level["s_r"] == approx(2)
    assert level[["s_L", "s_R", "cochran", "grubbs_high"]].isna().all()


def test_rounding_alone_marks_nothing():
    means = [1] * 3, ["a", "b", "c"], [1030, 1030, 1031]
    assert marked(precision_study(*means), "grubbs_verdict") == {(1, "c", "outlier")}
    assert marked(precision_study(*means, step=1), "grubbs_verdict") == set()
    spreads = [1] * 6, list("aabbcc"), [1030] * 5 + [1031]
    assert marked(precision_study(*spreads), "cochran_verdict") == {(1, "c", "outlier")}
    assert marked(precision_study(*spreads, step=1), "cochran_verdict") == set()
