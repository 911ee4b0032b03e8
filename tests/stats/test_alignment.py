import numpy as np
import pytest

from rilib.stats.alignment import align


def run(count=40, seed=0, offset=12.0, slope=0.02):
    ri = np.linspace(900, 1700, count)
    return ri, offset + slope * (ri - 1300) + np.random.default_rng(seed).normal(0, 1.5, count), np.full(count, 15.0)


@pytest.mark.parametrize("count", [40, 900])
def test_the_offset_and_slope_are_found_despite_wrong_peaks(count):
    ri, delta, tolerance = run(count, offset=100)
    delta[::5] += 80
    line = align(ri, delta, tolerance)
    assert line.at([1000, 1600]) == pytest.approx([94, 106], abs=1.2)


def test_a_row_has_no_say_in_its_own_correction_or_window():
    ri, delta, tolerance = run(8)
    before = align(ri, delta, tolerance)
    delta[0] += 9
    after = align(ri, delta, tolerance)
    assert (after.correction[0], after.tolerance[0]) == pytest.approx((before.correction[0], before.tolerance[0]))
    assert after.correction[1] != pytest.approx(before.correction[1], abs=1e-3)


def test_nor_has_its_replicate():
    ri, delta, tolerance = (np.tile(each, 2) for each in run(8))
    before = align(ri, delta, tolerance).correction[0]
    delta[8] += 9
    assert align(ri, delta, tolerance).correction[0] == pytest.approx(before)


def test_the_window_narrows_and_still_holds_95_per_cent():
    runs = [run(60, seed) for seed in range(40)]
    lines = [(delta, align(ri, delta, tolerance)) for ri, delta, tolerance in runs]
    assert 0.93 <= np.mean([abs(delta - line.correction) <= line.tolerance for delta, line in lines]) <= 0.97
    assert np.median([line.tolerance for _, line in lines]) < 5


def test_another_scale_gives_the_same_line_in_its_own_units():
    plain, scaled = align(*run()), align(*(387 * each for each in run()), unit=387)
    assert scaled.correction == pytest.approx(387 * plain.correction)


def test_four_compounds_are_too_few():
    assert align(*run(4)) is None
