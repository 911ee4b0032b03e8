import numpy as np
import pytest

from rilib.chemistry.spectra import cosine, weighted
from rilib.signal.spectra import FRONTING, peak_near
from tests.raw_runs import Peak, made_up, simulate

each_seed = pytest.mark.parametrize("seed", range(8))


def match(found, spectrum):
    """rilib's own weighting, in which small and heavy ions count far more than in a plain cosine."""
    return cosine(weighted(found.text), weighted(" ".join(f"{mz}:{size}" for mz, size in spectrum.items()))) / 1000


@each_seed
def test_a_pure_peak_has_its_spectrum_on_a_solvents_tail_under_bleed_and_beside_an_impurity(seed):
    peaks = [Peak(time, made_up(10 * seed + n), 5e4) for n, time in enumerate([1.2, 2.0, 3.0])]
    impurities = [Peak(2.12, made_up(99), 5e5), Peak(3.005, made_up(98), 300)]
    scans = simulate(peaks + impurities, seed, bleed=5e4).as_read().scans
    for peak in peaks:
        found = peak_near(scans, peak.rt_min + 0.01)
        assert match(found, peak.spectrum) >= 0.95
        assert found.rt_min == pytest.approx(peak.rt_min, abs=0.4 / 60)
        assert found.purity >= 90 and not found.saturated and 0.8 <= found.asymmetry <= 1.3


@each_seed
def test_bleed_noise_and_a_solvents_tail_are_no_peak(seed):
    scans = simulate([Peak(3, made_up(seed))], seed, bleed=5e4).as_read().scans
    assert [time for time in [0.2, *np.arange(0.6, 2.85, 0.15), 9] if peak_near(scans, time)] == []


@each_seed
def test_a_saturated_peak_is_noticed_and_has_its_spectrum_from_its_flanks(seed):
    found = peak_near(simulate([Peak(2, made_up(seed), 4e7)], seed).as_read().scans, 2)
    assert found.saturated and match(found, made_up(seed)) >= 0.98


@each_seed
def test_a_compound_one_standard_deviation_away_lowers_the_purity(seed):
    peaks = [Peak(2, made_up(seed)), Peak(2.02, made_up(seed + 50), 1.5e5)]
    assert peak_near(simulate(peaks, seed).as_read().scans, 2).purity < 90


@pytest.mark.parametrize(("front", "asymmetry", "tailing"), [(3, 1 / 3, 2 / 3), (1, 1, 1), (0.5, 2, 1.5)])
def test_the_shape_is_that_of_the_two_half_gaussians(front, asymmetry, tailing):
    found = peak_near(simulate([Peak(2, made_up(1), 2e6, sd_s=2, front=front)]).as_read().scans, 2)
    assert (found.asymmetry, found.tailing) == pytest.approx((asymmetry, tailing), rel=0.2)
    assert (found.asymmetry < FRONTING) == (front == 3)
