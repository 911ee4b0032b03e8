"""Selected ions make no spectrum, whether or not the file says that they are selected."""

import numpy as np
import pytest

from rilib import InputError
from rilib.formats import registry
from rilib.formats.raw.container import checked_scans
from rilib.formats.raw.runs import read_run
from rilib.indexing.raw_spectra import with_spectra
from rilib.signal import traces
from rilib.signal.scans import Scans
from rilib.signal.spectra import peak_near
from tests.raw_runs import WRITERS, Peak, agilent, alkane, andi, in_turns, made_up, mzml, selected, simulate

MANY = [57, 71, 85, 170, *range(201, 243, 2)]


@pytest.fixture(scope="module")
def full():
    return list(simulate([Peak(1.5, alkane(12)), Peak(2.5, made_up(1))], solvent=0).scans())


@pytest.fixture
def spectra(write):
    def spectra(content, name="run"):
        table = registry.read(write("run.csv", "name,rt_min\ndodecane,1.5\nother,2.5\n"))
        found = with_spectra([table], [], [write(name, content)])
        return found.readings[0].column("spectrum").fillna("").tolist(), [each.code for each in found.findings]

    return spectra


def without_silent_ions(scans):
    return [(second, mz[sizes > 20], sizes[sizes > 20]) for second, mz, sizes in scans]


@pytest.mark.parametrize("container", WRITERS)
@pytest.mark.parametrize("ions", [[57, 71, 85], MANY], ids=["3 ions", "25 ions"])
def test_a_run_of_selected_ions_is_refused(container, ions, full, spectra):
    with pytest.raises(InputError, match=r"only selected ions \(SIM\), which make no spectrum"):
        spectra(WRITERS[container](selected(full, ions)))


def test_so_is_one_whose_groups_of_ions_change_close_to_the_peak(full, spectra):
    groups = [selected(full[:142], [91, 92]), selected(full[142:158], MANY), selected(full[158:], [300, 302])]
    with pytest.raises(InputError, match="only selected ions"):
        spectra(andi(in_turns(*groups)))


@pytest.mark.parametrize("seed", range(3))
def test_so_is_one_that_leaves_out_an_ion_whenever_its_noise_is_low(seed, full, spectra):
    random, scans = np.random.default_rng(seed), []
    for second, mz, sizes in selected(full, MANY):
        noisy = sizes + random.normal(0, 60, len(sizes))
        scans.append((second, mz[noisy > 0], noisy[noisy > 0]))
    with pytest.raises(InputError, match="only selected ions"):
        spectra(andi(scans))


@pytest.mark.parametrize("container", WRITERS)
@pytest.mark.parametrize("ions", [[57, 71, 85], [57, 58], MANY], ids=["3 ions", "an isotope pair", "25 ions"])
def test_so_is_one_without_any_baseline(container, ions, full, write):
    scans = read_run(write("run", WRITERS[container](without_silent_ions(selected(full, ions))))).scans
    assert peak_near(scans, 1.5).selected


def test_a_long_list_without_isotopes_is_selected_only_if_every_peak_has_its_masses(spectra):
    def run(*compounds):
        seconds, masses = np.arange(60, 180, 0.4), np.arange(41, 141, 2)
        sizes = sum(
            np.outer(np.exp(-((seconds - at) ** 2) / 3), each) for at, each in zip((90, 150), compounds, strict=True)
        )
        return andi((second, masses[row > 100], row[row > 100]) for second, row in zip(seconds, sizes, strict=True))

    falling, none = np.geomspace(3e5, 500, 20), np.zeros(30)
    assert all(spectra(run(np.append(falling, none), np.append(none, falling)))[0])
    with pytest.raises(InputError, match="only selected ions"):
        spectra(run(np.append(falling, none), np.append(falling[::-1], none)))


def test_sparse_spectra_pass_though_a_run_of_many_compounds_has_each_of_their_masses_twice(spectra):
    seconds, masses = np.arange(60, 400, 0.4), np.arange(41, 241, 2)
    sizes = np.zeros((len(seconds), len(masses)))
    for number, at in enumerate(
        range(90, 390, 30)
    ):  # each shares ten masses with the next, and the last with the first
        own = np.roll(np.append(np.geomspace(3e5, 500, 20), np.zeros(80)), 10 * number)
        sizes += np.outer(np.exp(-((seconds - at) ** 2) / 3), own)
    found, codes = spectra(
        andi((at, masses[row > 100], row[row > 100]) for at, row in zip(seconds, sizes, strict=True))
    )
    assert all(found) and "selected_ions" not in codes


def test_a_run_from_chemical_ionisation_gives_no_spectra(full, spectra):
    def from_sources(*accessions):
        sources = "".join(f'<source><cvParam accession="{each}"/></source>' for each in accessions)
        return mzml(full).replace(b"<run ", sources.encode() + b"<run ")

    for content in (andi(full, test_ionization_mode="Chemical Ionization"), from_sources("MS:1000071")):
        with pytest.raises(InputError, match="only electron-ionisation spectra"):
            spectra(content)
    for content in (andi(full, test_ionization_mode="Electron Impact"), from_sources("MS:1000071", "MS:1000389")):
        assert all(spectra(content)[0])


def test_a_file_that_says_so_is_believed(full, spectra):
    for content, name in [
        (andi(full, test_scan_function="Selected Ion Detection"), "run.cdf"),
        (mzml(full, terms=lambda _: ["MS:1000582"]), "run.mzML"),
        (mzml(full, terms=lambda _: ["MS:1000583"]), "run.mzML"),
        (agilent(full), "run.D/dataSIM.ms"),
    ]:
        with pytest.raises(InputError, match="only selected ions"):
            spectra(content, name)


@pytest.mark.parametrize("container", WRITERS)
@pytest.mark.parametrize("groups", [[[57, 71, 85]], [MANY], [[57, 71], [91, 92, 300]]], ids=["few", "many", "two"])
def test_selected_ions_between_full_scans_leave_the_full_scans_spectra(container, groups, full, spectra):
    between = [selected(full, ions, 0.1 * number) for number, ions in enumerate(groups, 1)]
    assert spectra(WRITERS[container](in_turns(full, *between))) == spectra(WRITERS[container](full))


def test_so_do_those_that_leave_out_silent_ions(full, spectra):
    between = without_silent_ions(selected(full, [57, 71, 85, 73, 355], 0.2))
    assert spectra(andi(in_turns(full, between))) == spectra(andi(full))


@pytest.mark.parametrize("groups", [[[57, 71, 85]], [MANY], [[57, 71], [43, 121]]], ids=["few", "many", "two"])
def test_so_do_those_that_are_empty_between_the_peaks(groups, full, spectra):
    between = [without_silent_ions(selected(full, ions, 0.1 * number)) for number, ions in enumerate(groups, 1)]
    assert spectra(andi(in_turns(full, *between)))[0][0] == spectra(andi(full))[0][0]


@pytest.mark.parametrize("baseline", [0, 20, 80])
def test_noisy_ones_give_the_full_scans_spectrum_or_none(baseline, full, write):
    random, between = np.random.default_rng(0), []
    for second, mz, sizes in selected(full, MANY, 0.2):
        noisy = sizes + random.normal(baseline, 60, len(sizes))
        between.append((second, mz[noisy > 0], noisy[noisy > 0]))
    peak = peak_near(read_run(write("run", andi(in_turns(full, between)))).scans, 1.5)
    assert peak.selected or peak.intensities[peak.masses == 43] == pytest.approx([700], abs=10)


def test_a_peak_goes_without_if_too_few_stand_between_its_scans_to_be_removed(full, spectra):
    between = selected(full[146:154], [43, 57, 71, 85], 0.2)
    (dodecane, other), codes = spectra(andi(in_turns(full, between)))
    assert (dodecane, codes) == ("", ["selected_ions"]) and other


def test_so_do_those_that_mzml_marks_wherever_they_stand(full, spectra):
    scans = [*full, *selected(full[145:153], [57, 71, 85], 0.2)]
    marked = mzml(scans, terms=lambda number: ["MS:1000582"] * (number >= len(full)))
    assert spectra(marked) == spectra(mzml(full))


def test_only_the_peak_in_a_stretch_of_selected_ions_goes_without(full, spectra):
    (dodecane, other), codes = spectra(andi([*selected(full[:220], MANY), *full[220:]]))
    assert (dodecane, codes) == ("", ["selected_ions"]) and other.count(":") > 15


@pytest.mark.parametrize("threshold", [100, 3000])
def test_full_scans_with_few_ions_are_all_kept(threshold, write, spectra):
    content = andi(scans := list(simulate([Peak(1.5, alkane(12)), Peak(2.5, made_up(1))], threshold=threshold).scans()))
    assert len(read_run(write("run", content)).scans.times) == len(scans)
    assert all(spectra(content)[0])


def test_no_peak_of_a_real_full_scan_run_is_taken_for_selected_ions(data):
    scans = read_run(data / "raw" / "sample-andi" / "sample.cdf").scans
    found = [peak_near(scans, scans.times[peak.apex]) for peak in traces.peaks(scans.total, 0, 60)]
    assert {peak.selected for peak in found if peak} == {False}


@pytest.mark.parametrize("file", ["sample-andi/sample.cdf", "fames-agilent.D", "alkanes-mzml/ladder.mzML"])
def test_real_scans_pass_under_any_threshold_and_a_selection_from_them_does_not(data, file):
    scans = read_run(data / "raw" / file).scans
    apexes = [peak.apex for peak in traces.peaks(scans.total, 0, 6)]
    scan = np.repeat(np.arange(len(scans.times)), np.diff(scans.starts))
    base_peaks = np.zeros(len(scans.times))
    np.maximum.at(base_peaks, scan, scans.intensities)

    def verdicts(kept):
        starts = np.append(0, kept.cumsum())[scans.starts]
        left = Scans(scans.times, starts, scans.masses[kept], scans.intensities[kept])
        return {peak.selected for apex in apexes if (peak := peak_near(left, scans.times[apex]))}

    usual = np.median(base_peaks[apexes])
    for threshold in (usual / 30, usual / 300, usual / 3000, base_peaks[scan] / 20):
        assert verdicts(scans.intensities > threshold) == {False}
    strongest = np.bincount(scans.masses, scans.intensities * np.isin(scan, apexes)).argsort()[-4:]
    assert verdicts(np.isin(scans.masses, strongest) & (scans.intensities > usual / 300)) == {True}


@pytest.mark.parametrize("file", ["sample-andi/sample.cdf", "fames-agilent.D"])
def test_a_selection_between_real_scans_leaves_their_spectra(data, file):
    scans = read_run(data / "raw" / file).scans
    apexes = [peak.apex for peak in traces.peaks(scans.total, 0, 6)]
    scan = np.repeat(np.arange(len(scans.times)), np.diff(scans.starts))
    strongest = np.bincount(scans.masses, scans.intensities * np.isin(scan, apexes)).argsort()[-4:]
    kept = np.isin(scans.masses, strongest) & (scans.intensities > scans.highest_intensity / 1000)
    mixed = checked_scans(
        np.append(scans.times, scans.times + scans.interval / 2),
        np.append(np.diff(scans.starts), np.bincount(scan[kept], minlength=len(scans.times))),
        np.append(scans.masses, scans.masses[kept]),
        np.append(scans.intensities, scans.intensities[kept]),
        file,
    )
    for time in scans.times[apexes]:
        assert peak_near(mixed, time).text == peak_near(scans, time).text
