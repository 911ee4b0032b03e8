import numpy as np
import pytest

from rilib.model.errors import InputError
from rilib.stats.hit_curve import agreeing_hits


def run(count, seed=0):
    random = np.random.default_rng(seed)
    times = np.sort(random.uniform(4, 30, count))
    return random, times, 750 + 28 * times + 0.5 * times**2


def test_it_finds_the_one_right_hit_among_each_peaks_five():
    random, times, true = run(30)
    indices = np.c_[true + random.normal(0, 2, 30), random.uniform(800, 2100, (30, 4))].ravel()
    curve = agreeing_hits(np.repeat(times, 5), indices, np.repeat(np.arange(30), 5))
    assert (curve.degree, curve.used.sum()) == (2, 30)
    assert abs(indices - curve.residuals - np.repeat(true, 5)).max() < 5


def test_a_straight_line_is_not_given_more_terms():
    random, times, _ = run(40)
    assert agreeing_hits(times, 700 + 40 * times + random.normal(0, 3, 40), np.arange(40)).degree == 1


@pytest.mark.parametrize("hits_a_peak", [1, 10])
@pytest.mark.parametrize("seed", range(3))
def test_hits_at_random_are_refused(seed, hits_a_peak):
    random, times, _ = run(30, seed)
    peaks = np.repeat(np.arange(30), hits_a_peak)
    with pytest.raises(InputError, match="cannot support"):
        agreeing_hits(times[peaks], random.uniform(800, 2100, len(peaks)), peaks)


def test_homologues_that_fit_two_curves_are_refused():
    _, times, true = run(20)
    peaks = np.repeat(np.arange(20), 2)
    with pytest.raises(InputError, match="two curves about 100"):
        agreeing_hits(times[peaks], np.c_[true, true + 100].ravel(), peaks)


def test_too_few_peaks_are_refused():
    _, times, true = run(5)
    with pytest.raises(InputError, match="it takes 6 peaks"):
        agreeing_hits(times, true, np.arange(5))


def test_a_wrong_hit_far_beyond_the_others_does_not_stretch_the_curve():
    """The oven curves: at 30 min the RI is 2040. The last hit lies on the straight line through the early peaks."""
    times = np.array([4, 4.5, 5, 5.5, 6, 6.5, 7, 7.5, 8, 9, 12, 16, 20, 25, 30])
    indices = 750 + 28 * times + 0.5 * times**2
    indices[10:] = [1900, 850, 1000, 1200, np.polyval(np.polyfit(times[:10], indices[:10], 1), 30)]
    assert times[agreeing_hits(times, indices, np.arange(15)).used].tolist() == times[:10].tolist()


def test_a_far_hit_is_trusted_where_no_hit_is_wrong():
    times = np.array([4, 5, 6, 7, 8, 9, 10, 30])
    assert agreeing_hits(times, 700 + 40.0 * times, np.arange(8)).used.all()
