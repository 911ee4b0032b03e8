import time
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rilib import IndexOptions, InputError, calc, inspect, ladder
from rilib.formats import registry
from rilib.formats.raw.runs import read_run
from rilib.indexing.ladders.ladder_files import ladders_of
from rilib.indexing.ladders.raw_runs import raw_ladder
from rilib.indexing.raw_spectra import with_spectra
from rilib.signal.scans import Scans
from tests.builders import codes, doubts
from tests.raw_runs import WRITERS, Peak, alkane, andi, fame, ladder_peaks, made_up, mzml, simulate, time_of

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
    table = write("markers.csv", "carbon,rt_min\n" + "".join(f"{n},{rt_min:.3f}\n" for n, rt_min in rows.items()))
    report = ladder([table, write("alkanes.cdf", andi(run.scans()))])
    assert report.summary["span"] == "C8 to C14"
    assert [words in each.message for each in report.findings if each.code == code] == [True]


def test_a_table_of_another_day_is_a_ladder_of_its_own(run, write):
    table = write("later.csv", "date,carbon,rt_min\n" + "".join(f"2026-04-02,{n},{time_of(n)}\n" for n in range(8, 15)))
    assert ladder([table, write("alkanes.cdf", andi(run.scans()))]).summary["ladders"] == 2


@pytest.mark.parametrize("background", [0, 400], ids=["under the threshold", "above it"])
@pytest.mark.parametrize("seed", range(3))
def test_noise_is_no_ladder(background, seed):
    """Two phenols and no ester, but m/z 74 and 87 flicker."""
    run = simulate(
        [Peak(2.5, {81: 0.6, 109: 1, 124: 0.8}, 1e4), Peak(3.6, {135: 0.8, 150: 1}, 1e4)], bleed=0, solvent=0
    )
    noise = np.random.default_rng(seed).normal(background, 120, len(run.grid))
    run.grid[:, [74 - 35, 87 - 35]] = np.outer(np.where(noise > 150, noise, 0), [1, 0.7])
    with pytest.raises(InputError, match="is no ladder"):
        markers(run.as_read(), first_carbon=[8])


def sliced(peaks, period_s):
    """What a modulator makes of these peaks: each slice comes 1 s after its period has ended."""
    ends = np.arange(0, 200, period_s)
    shares = [
        (peak, np.exp(-(((ends - period_s / 2 - 60 * peak.rt_min) / (0.6 * period_s)) ** 2) / 2)) for peak in peaks
    ]
    return [
        Peak((end + 1) / 60, peak.spectrum, peak.height * share, sd_s=0.08)
        for peak, each in shares
        for end, share in zip(ends, each, strict=True)
        if share > 0.01
    ]


@pytest.mark.parametrize(("period_s", "without_ion"), [(4, ()), (2.5, range(8, 12))])
def test_a_gcxgc_run_is_refused_as_a_ladder_and_for_spectra(period_s, without_ion, write):
    peaks = [Peak(0.8 + 0.41 * (n - 8), alkane(n, 0 if n in without_ion else 0.03)) for n in range(8, 12)]
    file = write("run.cdf", andi(simulate(sliced(peaks, period_s), scan_s=0.04, minutes=2.2).scans()))
    with pytest.raises(InputError, match=f"GCxGC run: its peaks come in slices, {period_s:.1f} s apart"):
        ladder(file, index=IndexOptions(first_carbon=[8]))
    with pytest.raises(InputError, match="GCxGC run"):
        with_spectra([registry.read(write("run.csv", "name,rt_min\noctane,0.8\n"))], [], [file])


def test_fast_gc_with_narrow_and_evenly_spaced_peaks_is_no_gcxgc():
    times = {n: 0.8 + 0.1 * (n - 8) for n in range(8, 19) if n != 13}
    run = simulate([Peak(rt_min, alkane(n), sd_s=0.15) for n, rt_min in times.items()], scan_s=0.05, minutes=2)
    assert markers(run.as_read()) == pytest.approx(times, abs=0.002)


@pytest.fixture
def time_zone(monkeypatch):
    if not hasattr(time, "tzset"):
        pytest.skip("Windows cannot set the time zone of one process")

    def time_zone(name):
        monkeypatch.setenv("TZ", name)
        time.tzset()

    yield time_zone
    monkeypatch.undo()
    time.tzset()


@pytest.fixture
def between_ladders(run, write):
    """Index a peak at a time of day. The ladders ran at 09:00 and 17:00 in UTC+10, and the second is 3 s late."""
    late = [(second + 3, *ions) for second, *ions in run.scans()]
    ladders = [
        write("a.mzML", mzml(run.scans(), stamp="2026-03-30T23:00:00Z")),
        write("b.mzML", mzml(late, stamp="2026-03-31T07:00:00.000Z")),
    ]

    def between_ladders(date, **options):
        peaks = write("peaks.csv", f"name,date,rt_min\nx,{date},{time_of(10) + 0.75 / 60}\n")
        return calc(peaks, ladder=ladders, **options).rows[0]["ri"]

    return between_ladders


@pytest.mark.parametrize("date", ["2026-03-31 11:00", "2026-03-31T11:00:00+10:00", "2026-03-31T01:00:00Z"])
def test_ladders_stamped_in_utc_go_by_the_labs_clock(date, between_ladders, time_zone):
    """A quarter of the way from one to the other, C10 is 0.75 s late, and so is the peak."""
    time_zone("LAB-10")
    assert between_ladders(date) == pytest.approx(1000, abs=0.6)


def test_a_computer_on_utc_asks_before_it_mixes_two_clocks(between_ladders, time_zone):
    time_zone("UTC0")
    assert [each.code for each in doubts(between_ladders, "2026-03-31 11:00")] == ["two_clocks"]
    assert between_ladders("2026-03-31 01:00 UTC") == pytest.approx(1000, abs=0.6)
    assert between_ladders("2026-03-31 01:00", confirm="two_clocks") == pytest.approx(1000, abs=0.6)
