import numpy as np
import pytest
from pytest import approx

from rilib.stats.control import control_chart

RUNS = np.arange(24.0)
PLANTED = {  # in SDs of the noise
    "stable": lambda random: 0 * RUNS,
    "trend": lambda random: 6 * RUNS / RUNS[-1],
    "step": lambda random: 4.0 * (random.integers(6, 19) <= RUNS),
    "cycle": lambda random: 3 * np.sin(2 * np.pi * RUNS / random.uniform(4, 12) + random.uniform(0, 2 * np.pi)),
}


def noisy(values, seed=0):
    return values + np.random.default_rng(seed).normal(size=len(values))


def kinds(chart):
    return [pattern.kind for pattern in chart.patterns]


@pytest.mark.parametrize(("planted", "least"), [("stable", 0.98), ("trend", 0.95), ("step", 0.95), ("cycle", 0.95)])
def test_planted_patterns_are_told_apart_and_stable_series_raise_nothing(planted, least):
    right = []
    for seed in range(300):
        random = np.random.default_rng(seed)
        chart = control_chart(RUNS, PLANTED[planted](random) + random.normal(size=len(RUNS)), floor=0.01)
        right.append((kinds(chart) or ["stable"]) == [planted] and not chart.outliers)
    assert np.mean(right) >= least


def test_a_step_has_its_place_and_height_and_no_drift():
    chart = control_chart(RUNS, noisy(100 - 30.0 * (RUNS >= 9)), floor=0.01)
    assert [(each.kind, each.at, each.size) for each in chart.patterns] == [("step", 9, approx(-30, abs=1.5))]
    assert (chart.centre, chart.slope) == (approx(100, abs=1), approx(0, abs=0.15))


def test_a_cycle_has_its_period_in_time_however_uneven_the_runs():
    days = np.sort(np.random.default_rng(1).uniform(0, 60, 40))
    (cycle,) = control_chart(days, noisy(10 * np.sin(2 * np.pi * days / 7)), floor=0.01).patterns
    assert (cycle.kind, cycle.period, cycle.size) == ("cycle", approx(7, abs=0.1), approx(20, abs=1.5))


def test_a_trend_that_a_step_undoes_is_both():
    chart = control_chart(RUNS, noisy(2 * RUNS - 28 * (RUNS >= 14)), floor=0.01)
    assert sorted(kinds(chart)) == ["step", "trend"]
    assert chart.slope == approx(2, abs=0.2)


def test_a_trend_that_levels_off_is_one_trend():
    assert kinds(control_chart(RUNS, noisy(60 * (1 - np.exp(-RUNS / 12))), floor=0.01)) == ["trend"]


@pytest.mark.parametrize("at", [0, 11, 23])
def test_one_wild_point_is_an_outlier_and_hides_no_trend(at):
    chart = control_chart(RUNS, noisy(0.5 * RUNS + 80 * (at == RUNS)), floor=0.01)
    assert (kinds(chart), chart.outliers) == (["trend"], (at,))


def test_a_change_too_small_to_matter_is_not_reported():
    assert control_chart(RUNS, 0.01 * RUNS, floor=1e-3, least=1).patterns == ()


@pytest.mark.parametrize("values", [[5.0], [5, 6], [1, 2, 3, 4, 5], [7] * 12, [1030] * 10 + [1031] * 2])
def test_short_flat_or_rounded_series_are_stable(values):
    chart = control_chart(np.arange(len(values)), values, floor=0.5)
    assert (chart.patterns, chart.outliers) == ((), ())


def test_a_short_cycle_is_found_in_a_long_series_at_uneven_times():
    random = np.random.default_rng(0)
    time = np.sort(random.uniform(0, 1000, 2000))
    values = np.sin(2 * np.pi * time / 2.9) + 3 * (time > 400) + random.normal(0, 1, len(time))
    found = {pattern.kind: pattern for pattern in control_chart(time, values, floor=0.01).patterns}
    assert found.keys() == {"step", "cycle"}
    assert (found["cycle"].period, found["cycle"].size) == (pytest.approx(2.9, abs=0.002), pytest.approx(2, abs=0.2))
