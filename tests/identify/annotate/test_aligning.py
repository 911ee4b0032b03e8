"""When `annotate` takes a run's shift out unasked, and when it must not."""

import numpy as np
import pandas as pd
import pytest

from benchmarks.candidates import simulated_library
from rilib.model.doubts import DoubtError
from tests.identify.annotate.test_annotate import RIS, cells, codes


def table(ris, shift=0):
    return "name,ri\n" + "".join(f'"{name}",{ri + shift}\n' for name, ri in ris.items())


@pytest.fixture
def book(loaded):
    return loaded(table(RIS), source="Book", phase="DB-5")


def first(count):
    return dict(list(RIS.items())[:count])


def test_five_shifted_hits_align_the_run_and_name_its_other_peaks(book, write):
    peaks = write("p.csv", table(first(5), 40) + ",1185\n")
    report = book.annotate(peaks, "DB-5", top=1)
    assert cells(report, "name", "ri")[-1] == ("camphor", 1185)
    assert [row["correction"] for row in report.rows] == pytest.approx([40] * 6, abs=0.5)
    assert "about 40 above" in next(each.message for each in report.findings if each.code == "aligned")
    assert cells(book.annotate(peaks, "DB-5", top=1, align=False), "name")[-1] == ("terpinen-4-ol",)


@pytest.mark.parametrize(
    "peaks",
    [
        table(first(4), 20),
        table(first(4), 20) + table(first(4), 20).removeprefix("name,ri\n"),
        table(RIS, 3),
        table({name: ri + 25 * (-1) ** n for n, (name, ri) in enumerate(RIS.items())}),
        table(RIS, 20).replace("name,ri", "name,ri,match").replace("\n", ",600\n").replace("match,600", "match"),
    ],
    ids=["four peaks", "four compounds twice", "no shift", "scatter", "poor matches"],
)
def test_these_are_not_moved(book, write, peaks):
    report = book.annotate(write("p.csv", peaks), "DB-5", top=1)
    assert not report.summary["alignments"] and "correction" not in report.rows[0]


def test_a_shift_of_over_50_is_a_doubt_with_both_ways_out(rilib, write, tmp_path):
    rilib("import", "values", write("v.csv", table(RIS)), "--source", "Book", "--phase", "DB-5")
    command = ["annotate", write("p.csv", table(RIS, 100)), "--phase", "DB-5", "--top", 1]
    said = rilib(*command, "--plot", "p.svg", "-o", "out.xlsx", code=1).output
    assert all(each in said for each in ("one carbon", "--no-align", "--confirm large_shift"))
    assert not (tmp_path / "p.svg").exists() and not (tmp_path / "out.xlsx").exists()
    taken_out = rilib(*command, "--confirm", "large_shift", "--json").report
    assert [row["name"] for row in taken_out["rows"]] == list(RIS)
    assert rilib(*command, "--no-align", "--json").report["summary"]["alignments"] == []


def test_values_of_another_phase_are_a_doubt(book, write):
    on_wax = dict(zip(RIS, [1025, 1068, 1161, 1198, 1211, 1245, 1543, 1515, 1601, 2164], strict=True))
    with pytest.raises(DoubtError, match="phase"):
        book.annotate(write("p.csv", table(on_wax)), "DB-5")


@pytest.mark.parametrize("own", [2, 5])
def test_a_lab_that_always_lies_beside_the_literature_is_not_shifted(book, write, own):
    book.import_values(write("ours.csv", table(first(own), 20)), source="Us", phase="DB-5")
    book.init(lab="Us")
    report = book.annotate(write("p.csv", table(RIS, 20)), "DB-5", top=1)
    assert not report.summary["alignments"] and cells(report, "delta")[:own] == [(0,)] * own


def test_spectra_show_a_shift_too(loaded, write):
    rows = [(name, ri, f"{50 + n}:999 {100 + n}:500") for n, (name, ri) in enumerate(RIS.items())][::2]
    known = pd.DataFrame(rows, columns=["name", "ri", "spectrum"])
    library = loaded(known.to_csv(index=False), source="Book", phase="DB-5")
    peaks = write("p.csv", known[["spectrum"]].assign(ri=known["ri"] - 14).to_csv(index=False))
    (line,) = library.annotate(peaks, "DB-5").summary["alignments"]
    assert (line["by"], line["offset"]) == ("spectra", pytest.approx(-14, abs=0.5))


def test_random_peaks_are_not_moved_to_where_they_happen_to_fit(tmp_path):
    random = np.random.default_rng(1)
    library, _ = simulated_library(tmp_path, random)
    peaks = pd.DataFrame({"run": np.repeat(range(40), 30), "ri": random.uniform(900, 2100, 1200).round(1)})
    peaks.to_csv(tmp_path / "p.csv", index=False)
    assert "aligned" not in codes(library.annotate(tmp_path / "p.csv", "DB-5", top=1))


def test_masses_that_fit_no_candidate_are_a_doubt(book, write):
    peaks = write("p.csv", "ri,accurate mass\n" + "".join(f"{ri},93.0699\n" for ri in RIS.values()))
    with pytest.raises(DoubtError, match="--column mz=none"):
        book.annotate(peaks, "DB-5")
