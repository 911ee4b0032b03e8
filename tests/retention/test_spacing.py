"""The checks on simulated ladders (see ovens.py). The bars were set on other seeds than these."""

from functools import cache

import numpy as np
import pytest

from rilib.retention.ladder_comparison import is_alike, suspects_against
from rilib.retention.spacing import suspects
from tests.retention.ovens import FAME_SERIES, elute, ladder_of, random_ladder

CARBONS = np.arange(8, 31)
RAMP = (50, 1, [(6, 320, 0)])
PROGRAMMES = {
    "one ramp": RAMP,
    "long initial hold": (40, 10, [(4, 320, 0)]),
    "final hold": (60, 1, [(10, 250, 0)]),
    "slow ramp, then fast": (60, 0, [(3, 180, 0), (20, 320, 0)]),
    "fast ramp, then slow": (40, 1, [(25, 150, 0), (3, 320, 0)]),
    "hold half way": (50, 2, [(8, 160, 8), (8, 320, 0)]),
    "bake-out": (60, 0, [(3, 270, 0), (25, 330, 0)]),
    "isothermal": (170, 0, []),
}


def simulated(programme, carbons=CARBONS):
    times = elute(carbons, *programme)
    seen = (times > 1.5) & (times < 120)
    return np.array(carbons)[seen], times[seen]


def named(found):
    return [(suspect.marker.name, suspect.renumber) for suspect in found]


@cache
def random_ladders():
    rng = np.random.default_rng(2024)
    return [random_ladder(rng) for _ in range(400)]


@pytest.mark.parametrize("step", [0.001, 0.01, 1 / 60])
@pytest.mark.parametrize("carbons", [CARBONS, CARBONS[::2], FAME_SERIES], ids=["all", "even", "FAMEs"])
@pytest.mark.parametrize("programme", PROGRAMMES)
def test_sound_ladders_are_quiet(programme, carbons, step):
    carbons, times = simulated(PROGRAMMES[programme], carbons)
    assert suspects(ladder_of(carbons, np.round(times / step) * step)) == []


def test_random_sound_ladders_are_nearly_all_quiet():
    alarms = sum(bool(suspects(ladder_of(*each))) for each in random_ladders())
    print(f"false alarms: {alarms} of 400")
    assert alarms <= 8


def missed(c, t, i):
    return c[:-1], np.delete(t, i)


def stray(c, t, i):
    return np.append(c, 2 * c[-1] - c[-2]), np.insert(t, i, 0.6 * t[i - 1] + 0.4 * t[i])


def wrong_peak(c, t, i, share=0.4):
    return c, t + (np.arange(len(t)) == i) * share * (t[i + 1] - t[i])


def slightly_wrong_peak(c, t, i):
    return wrong_peak(c, t, i, 0.2)


@pytest.mark.parametrize(
    ("fault", "least"), [(missed, 0.93), (stray, 0.93), (wrong_peak, 0.93), (slightly_wrong_peak, 0.75)]
)
def test_planted_faults_are_found_in_random_ladders(fault, least):
    rng, found = np.random.default_rng(7), 0
    for c, t in random_ladders():
        i = int(rng.integers(2, len(c) - 2))
        near = 100 * c[i - 1 : i + 2]
        found += any(suspect.marker.index in near for suspect in suspects(ladder_of(*fault(c, t, i))))
    print(f"{fault.__name__}: {found} of 400")
    assert found >= least * 400


@pytest.mark.parametrize("place", range(2, 21))
def test_on_a_plain_ramp_the_very_marker_is_named(place):
    c, t = simulated(RAMP)
    assert named(suspects(ladder_of(*missed(c, t, place)))) == [(f"C{c[place]}", 1)]
    assert named(suspects(ladder_of(*stray(c, t, place)))) == [(f"C{c[place]}", -1)]
    [suspect] = suspects(ladder_of(*wrong_peak(c, t, place)))
    assert (suspect.marker.name, suspect.renumber) == (f"C{c[place]}", 0)
    assert suspect.expected_rt == pytest.approx(t[place], abs=0.05)


@pytest.mark.parametrize("place", range(2, 7))
def test_a_missed_marker_is_found_in_a_short_uneven_ladder(place):
    c, t = np.arange(8, 17), np.array([1.85, 2.71, 3.69, 4.59, 5.37, 6.19, 7.17, 8.40, 9.99])  # MassFinder's guide
    assert suspects(ladder_of(c, t)) == []
    assert named(suspects(ladder_of(*missed(c, t, place)))) == [(f"C{c[place]}", 1)]


@pytest.mark.parametrize("early", [(3.1, 4.5), (2.0, 4.0), (2.9, 4.2), (1.2, 3.5)])
def test_a_missed_marker_is_found_among_uneven_steps(early):
    c, t = np.arange(8, 21), np.array([*early, 6, 8, 9.5, 10.9, 12.2, 13.4, 14.55, 15.65, 16.7, 17.7, 18.65])
    assert named(suspects(ladder_of(*missed(c, t, 4)))) == [("C12", 1)]


def test_two_faults_are_both_named():
    c, t = wrong_peak(*missed(*simulated(RAMP), 15), 5)
    assert named(suspects(ladder_of(c, t))) == [("C13", 0), ("C23", 1)]


def test_markers_that_are_not_homologues_are_not_judged_by_spacing():
    assert suspects(ladder_of([1, 2, 3, 4, 5], [2.1, 9.8, 21.0, 22.0, 36.3], scale="lee")) == []


class TestAgainstEarlierLadders:
    c, t = simulated(RAMP)
    earlier = ladder_of(c, t)

    def test_drift_and_a_trimmed_column_are_quiet(self):
        trimmed = ladder_of(self.c, elute(self.c, *RAMP, dead_time=1.1))
        assert is_alike(trimmed, self.earlier)
        assert suspects_against(trimmed, [self.earlier]) == []

    def test_another_programme_is_not_compared(self):
        assert not is_alike(ladder_of(*simulated((50, 1, [(8, 320, 0)]))), self.earlier)

    def test_a_ladder_numbered_one_too_high_throughout(self):
        assert named(suspects_against(ladder_of(self.c + 1, self.t + 0.03), [self.earlier])) == [("C9", -1)]

    @pytest.mark.parametrize(("place", "minutes"), [(0, -0.5), (7, 0.3), (22, -0.4)])
    def test_a_wrong_peak_even_at_either_end(self, place, minutes):
        times = self.t + 0.02 + minutes * (np.arange(len(self.t)) == place)
        [suspect] = suspects_against(ladder_of(self.c, times), [self.earlier])
        assert (suspect.marker.name, suspect.renumber) == (f"C{self.c[place]}", 0)
        assert suspect.expected_rt == pytest.approx(self.t[place] + 0.02, abs=0.02)

    def test_a_missed_second_marker(self):
        assert named(suspects_against(ladder_of(*missed(self.c, self.t, 1)), [self.earlier])) == [("C9", 1)]
