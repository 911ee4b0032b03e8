import numpy as np

from rilib.retention.picking import pick_series
from tests.retention.ovens import elute, random_ladder

TIMES = elute(range(9, 25), 50, 2, [(8, 300, 0)])


def picked(times, sizes=None):
    return [(times[place], member) for place, member in pick_series(np.array(times), sizes and np.array(sizes))]


def test_a_clean_list_is_taken_whole_even_without_areas():
    assert picked(TIMES[::-1]) == list(zip(TIMES, range(16), strict=True))


def test_a_solvent_peak_and_a_large_contaminant_are_left_out():
    times, sizes = [1.3, TIMES[8] + 0.6, *TIMES], [1e9, 3e6, *[1e6] * 16]
    assert picked(times, sizes) == list(zip(TIMES, range(16), strict=True))


def test_a_member_without_a_peak_keeps_its_number():
    assert [member for _, member in picked(np.delete(TIMES, 6), [1e6] * 15)] == [*range(6), *range(7, 16)]


def test_simulated_series_are_picked_from_among_impurities():
    rng, right = np.random.default_rng(11), 0
    for _ in range(100):
        carbons, times = random_ladder(rng)
        while len(set(np.diff(carbons))) > 1:
            carbons, times = random_ladder(rng)
        fading = 10 ** (6 + rng.normal(0, 0.08, len(times)) - 0.7 * np.linspace(0, 1, len(times)) ** 3)
        impurities = rng.uniform(1, times[-1] + 3, 40)
        sizes = [*fading, *10 ** rng.uniform(3, 4.5, 40)]
        right += picked([*times, *impurities], sizes) == list(zip(times, range(len(times)), strict=True))
    print(f"picked exactly: {right} of 100")
    assert right >= 95
