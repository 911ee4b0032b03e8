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
    studies = [study(seed, sources=120, analytes=150, share=0.15, offset=sd, sd=sd) for seed in range(4)]
    cases = [validation.without_sources(each, range(40, 120), labs(each), Policy()) for each in studies]
    assert 0.93 <= coverage(pd.concat(cases)) <= 0.97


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
    cases = pd.DataFrame({"ri": [1001.0, 1004, 1015, 1100], "tolerance": 5.0, "n": 1, "sd": np.nan, "source": 0})
    scores = validation.scores(cases.assign(expected=1000.0, median=1000.0, mean=1000.0))
    overall = scores[scores["group"] == "all"]
    assert overall["error"].tolist() == [(1 + 4 + 15 + 30) / 4] * 4
    assert overall["coverage"].tolist() == pytest.approx([200 / 3, 200 / 3, 100, 0])
    assert set(scores["group"]) == {"all", "1"}


def held_and_missed(*sources):
    """Cases from each source's (values held, values missed)."""
    rows = [(number, ri) for number, (held, missed) in enumerate(sources) for ri in [1001.0] * held + [1020.0] * missed]
    cases = pd.DataFrame(rows, columns=["source", "ri"])
    return cases.assign(expected=1000.0, median=1000.0, mean=1000.0, tolerance=5.0, n=1, sd=np.nan)


def test_by_source_a_large_careful_source_does_not_carry_a_small_shifted_one():
    ours = validation.scores(held_and_missed((90, 0), (0, 10))).iloc[0]
    assert (ours["coverage"], ours["coverage_by_source"]) == (90, 50)


def test_the_interval_counts_sources_and_not_values():
    cases = held_and_missed(*[(50, 0)] * 90, *[(0, 10)] * 10)
    assert validation.coverage_interval(cases, ["source"], by_source=True) == pytest.approx((84, 95), abs=1)  # binomial
    low, high = validation.coverage_interval(cases, ["source"], by_source=False)
    assert (low, high) == pytest.approx((100 * 4200 / 4360, 100 * 4750 / 4800), abs=0.3)  # the same 84 and 95 sources


def test_the_window_holds_new_sources_though_the_shifted_ones_are_small():
    values = study(sources=160, analytes=100, share=0.4, offset=0.5, sd=1)
    shifted = values["source"] % 8 == 0  # an eighth of the sources, with under 3% of the values
    values["ri"] += shifted * np.where(values["source"] % 16, 12, -12)
    values = values[~shifted | (values["analyte"] % 6 == 0)]
    cases = validation.without_sources(values, range(80, 160), labs(values), Policy())
    assert 93 <= validation.scores(cases)["coverage_by_source"][0] <= 98
