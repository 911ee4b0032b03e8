"""A method's window holds its next run, in simulated labs."""

import numpy as np
import pandas as pd
import pytest

from rilib.stats.flag_limits import changes
from rilib.stats.replicates import collapse
from rilib.stats.temperature import Point, at_temperature
from rilib.stats.tolerance import with_windows
from tests.stats.one_lab import next_runs
from tests.stats.simulated import study


@pytest.mark.parametrize("change", [False, True], ids=["one column", "after a change of column"])
@pytest.mark.parametrize(("days", "replicates"), [(3, 1), (3, 3), (5, 1), (5, 2), (10, 3), (30, 1)])
@pytest.mark.parametrize("noise", ["injections", "mixed"])
def test_the_next_run_is_held_and_the_window_is_soon_near_the_ideal(noise, days, replicates, change):
    coverage, width = next_runs(days, replicates, noise, change=change, labs=180 // days)
    assert 93 <= coverage <= 97
    assert days < 5 or width < 2


def windows(*methods):
    values = pd.concat(
        [each.assign(method=number, batch=each["batch"] + 100 * number) for number, each in enumerate(methods, 1)]
    )
    levels = collapse(values.reset_index(drop=True))
    return with_windows(levels, {})[0].groupby("method").agg({"tolerance": "median", "assumed": "all"})


def test_a_precise_method_and_a_coarse_one_keep_their_own_windows():
    found = windows(study(sources=1, batches=8, sd=0.5), study(1, sources=1, batches=8, sd=3))
    assert found["tolerance"].tolist() == pytest.approx([1.96 * 0.5 * 1.1, 1.96 * 3 * 1.1], rel=0.15)


def test_a_method_s_first_day_borrows_from_the_lab_s_others_and_says_so():
    first_day = study(1, sources=1, sd=0.5)
    alone, beside = windows(first_day).loc[1], windows(study(sources=1, batches=20, sd=0.5), first_day).loc[2]
    assert alone["tolerance"] == pytest.approx(1.96 * 1.8 * 2**0.5)
    assert beside["tolerance"] == pytest.approx(1.96 * 0.5 * 2**0.5, rel=0.2)
    assert alone["assumed"] and beside["assumed"]


def days_of(seed, days, *, sd=0.5, day_sd=0.0):
    random = np.random.default_rng(seed)
    return pd.DataFrame(1000 + random.normal(0, sd, (days, 12)) + random.normal(0, day_sd, (days, 1)))


def test_each_of_two_steps_is_found_where_it_is():
    table = days_of(0, 20)
    table[6:] += np.linspace(1, 15, 12)
    table[15:] += np.linspace(-8, 12, 12)
    table.loc[3] += 100  # a misnumbered ladder
    assert [each.first for each in changes(table)] == [6, 15]


def test_noise_drift_and_one_bad_day_are_no_step():
    assert not any(changes(days_of(seed, 4 + seed, day_sd=0.5)) for seed in range(20))
    assert not changes(days_of(0, 24).add(np.arange(24) * 1.0, axis="index"))
    assert not changes(days_of(0, 9).add([0] * 8 + [12], axis="index"))


def test_an_index_is_interpolated_and_never_taken_far_beyond_its_temperatures():
    points = [Point(100, 1178, 2), Point(160, 1216, 4)]
    in_reciprocal = 1178 + 38 * (1 / 403.15 - 1 / 373.15) / (1 / 433.15 - 1 / 373.15)
    assert at_temperature(points, 130)[:3] == (1197, pytest.approx(3 + in_reciprocal - 1197), "interpolated")
    assert at_temperature(points, 160)[:3] == (1216, 4, None)
    assert at_temperature(points, 166)[::2] == (pytest.approx(1219.8), "extrapolated")
    assert at_temperature(points[:1], 90)[:2] == (1178, 9)
    assert at_temperature(points, 171) is None and at_temperature(points, 89) is None
