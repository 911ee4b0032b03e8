import numpy as np
import pandas as pd
import pytest

from rilib.stats.peak_rows import group_peaks
from rilib.stats.study_peaks import StudyPeaks
from tests.studies_of_peaks import misplaced_and_mixed, simulated_study

BACKGROUND = [900, 935, 990, 1060, 1100, 1145, 1230, 1290]


def grouped(peaks, spectra=None):
    peaks = peaks.reindex(columns=["run", "ri", "area", "hit", "bleed"]).fillna({"hit": -1, "bleed": 0})
    numbers = (peaks[name].to_numpy(int) for name in ("hit", "bleed"))
    measures = (peaks[name].to_numpy(float) for name in ("ri", "area"))
    return group_peaks(StudyPeaks(pd.factorize(peaks["run"])[0], *measures, *numbers, spectra))


def among_others(*peaks):
    """A run for each of these peaks, which is its last."""
    return pd.DataFrame(
        [{"run": run} | each for run, peak in enumerate(peaks) for each in [*({"ri": ri} for ri in BACKGROUND), peak]]
    )


def last_rows(peaks, spectra=None):
    return pd.factorize(grouped(peaks, spectra).row[len(BACKGROUND) :: len(BACKGROUND) + 1])[0].tolist()


@pytest.mark.parametrize(("seed", "drift", "delay"), [(1, 0.3, 0), (2, 3, 15), (3, 10, 15), (4, 3, 30)])
def test_drifting_and_overloaded_runs_are_grouped(seed, drift, delay):
    peaks = simulated_study(24, 150, seed, drift=drift, delay=delay)
    assert max(misplaced_and_mixed(peaks["compound"], grouped(peaks).row)) < 0.015 * peaks["compound"].count()


@pytest.mark.parametrize("seed", range(40))
def test_any_runs_pass_through_the_rows_in_order_of_elution(seed):
    random = np.random.default_rng(seed)
    size, span = random.integers(1, 80), random.choice([1, 10, 300])
    peaks = pd.DataFrame(
        {
            "run": random.integers(0, random.integers(1, 9), size),
            "ri": 1000 + random.uniform(0, span, size).round(random.integers(0, 2)),
            "area": random.choice([np.nan, 0, 1, 50, 1e9], size),
            "hit": random.integers(-1, 3, size),
            "bleed": random.integers(-1, 2, size),
        }
    ).sort_values(["run", "ri"])
    row = pd.Series(grouped(peaks).row, peaks.index)
    assert (row.groupby(peaks["run"]).diff().dropna() > 0).all()
    assert set(row) == set(range(row.max() + 1))


@pytest.mark.parametrize("seed", range(4))
def test_runs_that_share_few_compounds_are_not_forced_together(seed):
    random = np.random.default_rng(seed)
    centre, size = 900 + np.cumsum(5 + random.exponential(8, 60)), random.normal(0, 1.5, 60)
    run, compound = np.nonzero(random.random((6, 60)) < 0.25)
    ri = centre[compound] + random.normal(0, 1, 6)[run] + random.normal(0, 0.4, len(run))
    peaks = pd.DataFrame({"run": run, "ri": ri, "area": random.lognormal(size[compound], 0.7)})
    assert max(misplaced_and_mixed(compound, grouped(peaks).row)) <= 4


def test_each_runs_drift_is_found():
    peaks = pd.DataFrame([{"run": run, "ri": ri + shift} for run, shift in enumerate([0, 0, 12]) for ri in BACKGROUND])
    found = grouped(peaks)
    assert found.row.tolist() == list(range(8)) * 3
    assert found.drift == pytest.approx([0] * 16 + [12] * 8, abs=1)


def test_two_compounds_of_which_no_run_has_both_get_two_rows():
    assert last_rows(among_others(*({"ri": 1400 + 6 * (run % 2) + run / 20} for run in range(10)))) == [0, 1] * 5
    assert last_rows(among_others(*({"ri": 1400 + 1 * (run % 2) + run / 20} for run in range(10)))) == [0] * 10


def test_hits_part_close_neighbours_but_not_one_peak_whose_hit_wavers():
    assert last_rows(among_others(*({"ri": 1400 + 2 * (run % 2), "hit": run % 2} for run in range(10)))) == [0, 1] * 5
    assert last_rows(among_others(*({"ri": 1400 + run / 20, "hit": run % 2} for run in range(10)))) == [0] * 10


def test_unlike_spectra_and_bleed_part_peaks_at_one_ri():
    peaks = among_others(*({"ri": 1400, "bleed": 1 - 2 * (run % 2)} for run in range(6)))
    assert last_rows(peaks) == [0, 1] * 3
    ion = np.where(peaks["ri"] == 1400, 8 + peaks["run"] % 2, np.arange(len(peaks)) % 9)
    assert last_rows(peaks.drop(columns="bleed"), np.eye(10, dtype=np.float32)[ion]) == [0, 1] * 3
