from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rilib import IndexOptions, InputError, calc, inspect, ladder
from rilib.formats.raw.runs import read_run
from rilib.indexing.ladders.ladder_files import ladders_of
from rilib.indexing.ladders.raw_runs import raw_ladder
from rilib.signal.scans import Scans
from tests.builders import codes
from tests.raw_runs import WRITERS, Peak, alkane, andi, fame, ladder_peaks, made_up, simulate, time_of

REAL = {"alkanes-mzml/ladder.mzML": "alkanes-mzml/expected.csv", "fames-agilent.D": "fames-expected.csv"}


def markers(run, **options):
    [found], _ = ladders_of([raw_ladder(run, None)], IndexOptions(**options))
    return {round(marker.index / 100): marker.rt_min for marker in found.markers}


def simulated(peaks, **options):
    return markers(simulate(peaks).as_read(), **options)


def on_time(numbers):
    return pytest.approx({n: time_of(n) for n in numbers}, abs=0.4 / 60)


@pytest.fixture(scope="module", params=REAL)
def real(request, data):
    expected = pd.read_csv(data / "raw" / REAL[request.param])
    return read_run(data / "raw" / request.param), dict(zip(expected["carbon"], expected["rt_min"], strict=True))


def test_a_real_ladder_gives_every_marker_within_one_scan(real):
    run, expected = real
    assert markers(run) == pytest.approx(expected, abs=run.scans.interval)


@pytest.mark.parametrize("name", ["product-mzml/product.mzML", "sample-andi/sample.cdf"])
def test_a_real_sample_is_no_ladder_even_with_a_marker_given(name, data):
    with pytest.raises(InputError, match="is no ladder"):
        ladder(data / "raw" / name, index=IndexOptions(first_carbon=[7]))


def test_with_its_range_cut_or_its_threshold_raised_a_real_ladder_is_right_or_refused(real):
    (run, expected), outcomes = real, set()
    scans = run.scans
    ranges = [(0, high, 0) for high in range(90, 460, 17)] + [(low, 600, 0) for low in (58, 72, 80, 100)]
    thresholds = [(0, high, level) for level in np.geomspace(300, 3e6, 12) for high in (250, 600)]
    for low, high, level in ranges + thresholds:
        kept = np.flatnonzero((scans.masses >= low) & (scans.masses <= high) & (scans.intensities >= level))
        if len(kept):
            cut = Scans(scans.times, np.searchsorted(kept, scans.starts), scans.masses[kept], scans.intensities[kept])
            try:
                found = markers(replace(run, scans=cut))
                assert found == pytest.approx({n: expected.get(n) for n in found}, abs=0.02), (low, high, level)
                outcomes.add("whole" if len(found) == len(expected) else "part")
            except InputError:
                outcomes.add("refused")
    assert outcomes >= {"whole", "refused"}


@pytest.fixture(scope="module")
def run():
    return simulate(ladder_peaks(range(8, 15), without_ion=[11, 14]))


@pytest.mark.parametrize("container", WRITERS)
def test_a_raw_ladder_needs_no_option_and_says_how_it_is_numbered(container, run, write, tmp_path):
    file = write("alkanes", WRITERS[container](run.scans()))
    report = ladder(file)
    assert [row["name"] for row in report.rows if row["numbered_by"] == "neighbours"] == ["C11", "C14"]
    assert report.summary["acquired_at"] == "2026-03-31T14:05:00"
    peaks = write("peaks.csv", f"name,rt_min\nx,{(time_of(9) + time_of(10)) / 2}\n")
    assert calc(peaks, ladder=file).rows[0]["ri"] == pytest.approx(950, abs=0.5)
    assert inspect(file).summary.items() >= {"format": container, "kind": "raw ladder", "series": "alkane"}.items()


def test_the_plot_has_the_chromatogram(run, write, tmp_path):
    ladder(write("alkanes.cdf", andi(run.scans())), plot=tmp_path / "ladder.svg")
    assert "Total ion current" in (tmp_path / "ladder.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("numbers", "member", "without_ion"),
    [
        ([8, 9, 10, 12, 14, 16, 18], fame, [8, 16, 18]),
        ([8, 9, 10, 12, 14, 16], fame, [12, 14, 16]),
        ([10, 12, 14, 16, 18, 20], alkane, [10, 18, 20]),
        ([10, 12, 15, 19, 22, 28], alkane, []),
        ([9, 10, 11, 13, 14, 15, 16], alkane, [13, 14]),
    ],
)
def test_a_ladder_may_skip_members(numbers, member, without_ion):
    assert simulated(ladder_peaks(numbers, member, without_ion)) == on_time(numbers)


def test_a_solvent_branched_alkanes_and_impurities_are_no_markers():
    pristane = Peak(time_of(17.15), alkane(19) | {113: 0.3, 183: 0.2})
    others = [Peak(0.7, alkane(7, 0.15), 1e9), Peak(time_of(15.7), alkane(16), 1e5), Peak(time_of(14.5), made_up(1))]
    run = simulate([*ladder_peaks(range(13, 19)), pristane, *others], ceiling=1e10)
    assert markers(run.as_read()) == on_time(range(13, 19))


def test_a_peak_that_fits_no_number_is_left_out_with_a_warning():
    run = simulate([*ladder_peaks(range(8, 13)), Peak(time_of(13.5), alkane(14, 0))]).as_read()
    [found], findings = ladders_of([raw_ladder(run, None)], IndexOptions())
    assert found.span == "C8 to C12" and "unnumbered_peaks" in [each.code for each in findings]


def test_without_molecular_ions_a_marker_must_be_given_and_must_fit_any_ion_that_there_is():
    run = simulate(ladder_peaks(range(9, 16), without_ion=range(10, 16))).as_read()
    with pytest.raises(InputError, match=r"too few show a molecular ion.*--known-marker"):
        markers(run)
    assert markers(run, known_markers=[f"C12={time_of(12):.2f}"]) == on_time(range(9, 16))
    assert markers(run, first_carbon=[9]) == on_time(range(9, 16))
    with pytest.raises(InputError, match="would be C10, but has the molecular ion of C9"):
        markers(run, first_carbon=[10])


def test_one_marker_does_not_make_even_fames_the_usual_mixture():
    run = simulate(ladder_peaks(range(8, 21, 2), fame, without_ion=range(30))).as_read()
    with pytest.raises(InputError, match="Give two markers"):
        markers(run, first_carbon=[8])
    assert markers(run, known_markers=[f"C{n}={time_of(n):.2f}" for n in (10, 18)]) == on_time(range(8, 21, 2))


def test_a_faster_ramp_does_not_hide_a_missing_member():
    """C13 is missing, and C14 comes just where C13 would have without the change."""
    run = simulate([*ladder_peaks(range(8, 13)), Peak(time_of(13), alkane(14, 0), sd_s=0.6)])
    assert markers(run.as_read()) == on_time(range(8, 13))


def test_the_ions_outrank_a_marker_that_is_given(run, write):
    report = ladder(write("alkanes.cdf", andi(run.scans())), index=IndexOptions(first_carbon=[9]))
    assert report.summary["span"] == "C8 to C14" and "unused_option" in codes(report)


def test_a_run_of_other_compounds_is_no_ladder_though_they_are_evenly_spaced():
    with pytest.raises(InputError, match="is no ladder"):
        simulated([Peak(time_of(n), made_up(n)) for n in range(8, 15)])


@pytest.mark.parametrize(
    ("rows", "code", "words"),
    [
        ({n: time_of(n) for n in range(8, 15)}, "table_agrees", "7 markers agree"),
        ({n + 1: time_of(n) for n in range(8, 15)}, "table_disagrees", "all 1 too high"),
        ({n: time_of(n) + 0.2 * (n == 10) for n in range(8, 15)}, "table_disagrees", "C10 at 2.9"),
    ],
)
def test_a_table_beside_the_run_is_compared_with_it(rows, code, words, run, write):
    table = write("markers.csv", "carbon,rt_min\n" + "".join(f"{n},{time:.3f}\n" for n, time in rows.items()))
    report = ladder([table, write("alkanes.cdf", andi(run.scans()))])
    assert report.summary["span"] == "C8 to C14"
    assert [words in each.message for each in report.findings if each.code == code] == [True]


def test_a_table_of_another_day_is_a_ladder_of_its_own(run, write):
    table = write("later.csv", "date,carbon,rt_min\n" + "".join(f"2026-04-02,{n},{time_of(n)}\n" for n in range(8, 15)))
    assert ladder([table, write("alkanes.cdf", andi(run.scans()))]).summary["ladders"] == 2
