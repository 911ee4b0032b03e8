import numpy as np
import pandas as pd
import pytest

from rilib.stats import validation
from rilib.stats.summary import Policy
from tests.stats.simulated import labs, study


def without_batches(values, left_out):
    return validation.without_batches(values, left_out, labs(values), Policy())


def coverage(cases):
    return ((cases["ri"] - cases["expected"]).abs() <= cases["tolerance"]).mean()


@pytest.mark.parametrize("sd", [1, 6])
def test_the_window_holds_95_per_cent_of_new_sources_values(sd):
    values = study(sources=120, analytes=150, share=0.15, offset=sd, sd=sd)
    assert 0.93 <= coverage(validation.without_sources(values, range(40, 120), labs(values), Policy())) <= 0.97


@pytest.mark.parametrize("sd", [0.8, 4])
def test_a_lab_s_own_window_holds_95_per_cent_of_its_next_batches(sd):
    values = study(sources=1, batches=40, replicates=2, sd=sd)
    assert 0.93 <= coverage(without_batches(values, range(15, 40))) <= 0.97


def test_a_lab_that_scatters_within_its_only_batch_gets_a_window_to_match():
    values = study(sources=1, batches=2, replicates=10, sd=5)
    assert coverage(without_batches(values, [1])) > 0.92


def test_a_compound_that_scatters_more_gets_a_wider_window():
    values = study(sources=1, batches=12, sd=0.7)
    values["ri"] += (values["analyte"] % 2) * np.random.default_rng(1).normal(0, 5, len(values))
    cases = without_batches(values, [11])
    steady, restless = cases.groupby(cases["analyte"] % 2)["tolerance"].median()
    assert restless > 2 * steady


def test_scores_leave_misidentifications_out_of_coverage_and_cap_them_in_the_error():
    cases = pd.DataFrame({"ri": [1001.0, 1004, 1015, 1100], "tolerance": 5.0, "n": 1, "sd": np.nan})
    scores = validation.scores(cases.assign(expected=1000.0, median=1000.0, mean=1000.0))
    overall = scores[scores["group"] == "all"]
    assert overall["error"].tolist() == [(1 + 4 + 15 + 30) / 4] * 4
    assert overall["coverage"].tolist() == pytest.approx([200 / 3, 200 / 3, 100, 0])
    assert set(scores["group"]) == {"all", "1"}
