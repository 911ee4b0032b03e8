import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rilib.model.errors import InputError
from rilib.retention.calibration import Calibration, between
from rilib.retention.scales import units_per_alkane_unit
from tests.retention.ovens import elute, ladder_of

L = ladder_of([10, 11, 12, 13], [6.0, 8.0, 9.5, 10.9])


def ri(calibration, t):
    return calibration.indices([t])[0][0]


def test_linear_worked_example():
    assert ri(Calibration(ladder_of([9, 10], [10.20, 12.50])), 11.15) == pytest.approx(941.30, abs=0.005)


def test_isothermal_worked_example():
    calibration = Calibration(ladder_of([12, 13], [10.50, 12.15]), formula="kovats", dead_time=0.05)
    assert ri(calibration, 11.22) == pytest.approx(1245.45, abs=0.005)


def test_the_two_formulas_differ_on_one_ladder():
    ladder = ladder_of([10, 11], [5, 9])
    assert ri(Calibration(ladder, formula="kovats", dead_time=1), 7) == pytest.approx(1058.50, abs=0.005)
    assert ri(Calibration(ladder), 7) == 1050


def test_drift_worked_example():
    before, after = ladder_of([11, 12], [8.0, 9.870]), ladder_of([11, 12], [8.0, 9.901])
    assert between(before, after, (12 - 1) / (24 - 1)).find("C12").rt_min == pytest.approx(9.8848, abs=0.00005)


def test_a_marker_that_one_ladder_lacks_drifts_as_its_neighbours_do():
    after = ladder_of([10, 12, 13, 14], [6.2, 9.7, 11.1, 12.4])
    assert between(L, after, 0.5).times == pytest.approx([6.1, 8.1, 9.6, 11.0, 12.3])


def test_outside_the_ladder_there_is_no_index_unless_asked_for():
    times = [5.0, 6.0, 654 / 60, 11.6, np.nan, 0]
    plain, outside = Calibration(L).indices(times)
    assert plain == pytest.approx([np.nan, 1000, 1300, np.nan, np.nan, np.nan], nan_ok=True)
    assert outside.tolist() == [True, False, False, True, False, False]
    assert Calibration(L, extrapolate=True).indices(times)[0][:4] == pytest.approx([950, 1000, 1300, 1350])


def test_a_peak_before_the_dead_time_has_no_kovats_index():
    assert np.isnan(ri(Calibration(L, formula="kovats", dead_time=1.0, extrapolate=True), 0.9))


@pytest.mark.parametrize("carbons", [[10, 11, 12], [9, 10, 11, 12, 13, 14], [8, 10, 13]])
def test_the_dead_time_is_recovered_from_an_isothermal_ladder(carbons):
    calibration = Calibration(ladder_of(carbons, elute(carbons, 120, 0, dead_time=1.4)), formula="kovats")
    assert calibration.dead_time == pytest.approx(1.4, abs=0.001)
    assert calibration.dead_time_estimated
    assert ri(calibration, elute([10.37], 120, 0, dead_time=1.4)[0]) == pytest.approx(1037, abs=0.05)


def test_an_estimated_dead_time_follows_a_corrected_ladder():
    ladder = ladder_of([10, 11, 12], [3, 5, 9])  # 1 + 2, 4, 8
    assert Calibration(ladder, formula="kovats", dead_time=2.5, dead_time_estimated=True).dead_time == pytest.approx(1)


@pytest.mark.parametrize(
    ("ladder", "dead_time", "words"),
    [(L, None, "not spaced as in an isothermal"), (ladder_of([10, 11], [5, 9]), None, "three"), (L, 60, "in minutes")],
)
def test_kovats_is_refused_without_a_usable_dead_time(ladder, dead_time, words):
    with pytest.raises(InputError, match=words):
        Calibration(ladder, formula="kovats", dead_time=dead_time)


def test_the_spline_follows_a_curved_programme_better_than_straight_lines():
    programme = (40, 4, [(10, 300, 0)])
    ladder = ladder_of(range(8, 22, 2), elute(range(8, 22, 2), *programme))
    carbons = np.arange(11, 18, 2)
    off = {
        formula: np.abs(Calibration(ladder, formula=formula).indices(elute(carbons, *programme))[0] - 100 * carbons)
        for formula in ("linear", "spline")
    }
    assert off["spline"].max() < 1 < off["linear"].min()


@given(st.lists(st.floats(0.05, 9), min_size=2, max_size=12), st.sampled_from(["linear", "kovats", "spline"]))
def test_every_formula_passes_through_the_markers_and_never_falls(steps, formula):
    ladder = ladder_of(range(8, 8 + len(steps)), 1 + np.cumsum(steps))
    calibration = Calibration(ladder, formula=formula, dead_time=0.5)
    assert calibration.indices(ladder.times)[0] == pytest.approx(ladder.indices)
    assert (np.diff(calibration.indices(np.linspace(*ladder.times[[0, -1]], 200))[0]) >= 0).all()


def test_limits_scale_with_the_size_of_an_index():
    assert units_per_alkane_unit("alkane") == units_per_alkane_unit("fame") == units_per_alkane_unit("ketones") == 1
    assert 300 < units_per_alkane_unit("fiehn") < 500
    assert 0.1 < units_per_alkane_unit("lee") < 0.2
