"""The labs' own identifications, in ../shared/data/studies, are the truth here."""

import pandas as pd
import pytest

from rilib import Library
from tests.studies_of_peaks import misplaced_and_mixed


def with_truth(report, folder):
    truth = pd.read_csv(folder / "identified.csv").rename(columns={"run": "sample", "row": "truth"})
    return truth.merge(report.to_frame(), on=["sample", "rt_min"], validate="one_to_one")


def test_the_bumblebees_have_half_of_gcalignrs_errors(empty, data):
    scores = []
    for species in ("bimaculatus", "flavifrons"):
        folder = data / "studies" / f"bombus-{species}"
        peaks = with_truth(empty.tabulate(folder / "peaks.csv", "DB-5"), folder)
        scores.append((len(peaks), *misplaced_and_mixed(peaks["truth"], peaks["row"])))
    print(scores)
    peaks, misplaced, mixed = map(sum, zip(*scores, strict=True))
    assert peaks == 717 + 457 and misplaced <= 14 and mixed <= 6


@pytest.fixture(scope="module")
def honeybees(data, tmp_path_factory):
    library, folder = Library(tmp_path_factory.mktemp("bees") / "rilib.db"), data / "studies" / "honeybees"
    library.init()
    peaks = with_truth(library.tabulate(phase="HP-5MS", samples=folder / "samples.csv"), folder)
    return peaks.assign(group=peaks["truth"].str.split().str[0])


def test_the_honeybees_have_at_most_one_in_a_hundred(honeybees):
    print(score := misplaced_and_mixed(honeybees["truth"], honeybees["row"], honeybees["group"]))
    assert len(honeybees) == 1907 and max(score) <= 19


@pytest.mark.parametrize("source", ["Bees", None])
@pytest.mark.parametrize(("known", "other"), [("Ca_01", "Ib_06"), ("Ib_06", "Ca_01"), ("Ib_06", "Ib_10")])
def test_one_hives_library_names_anothers_peaks(honeybees, empty, data, tmp_path, known, other, source):
    folder = data / "studies" / "honeybees"
    values = honeybees[honeybees["group"].str.startswith(known)]
    values[["sample", "compound", "ri"]].to_csv(tmp_path / "values.csv", index=False)
    empty.import_values(tmp_path / "values.csv", source="Bees", phase="HP-5MS", obtained_from="sample")
    sheet = pd.read_csv(folder / "samples.csv").query("group.str.startswith(@other)")
    sheet.assign(**{name: f"{folder}/" + sheet[name] for name in ("file", "ladder")}).to_csv(
        tmp_path / "s.csv", index=False
    )
    peaks = with_truth(empty.tabulate(phase="HP-5MS", samples=tmp_path / "s.csv", source=source), folder)

    # Several isomers go by one name, such as C23:ene. The library holds the one that it has within 3 units.
    held = values.groupby(["compound", "truth"])["ri"].median().reset_index()
    pairs = peaks.assign(centre=peaks.groupby("truth")["ri"].transform("median")).merge(held, on="compound")
    peaks = peaks[peaks["truth"].isin(pairs["truth_x"][(pairs["centre"] - pairs["ri_y"]).abs() < 3])]
    right = peaks["name"].str.replace(r" \[RI \d+\]", "", regex=True).str.casefold() == peaks["compound"].str.casefold()
    wrong = peaks["name"].notna() & ~right
    print(f"{known} to {other}: {len(peaks)} peaks, {right.mean():.1%} right, {wrong.mean():.1%} wrong")
    assert len(peaks) > 250 and right.mean() >= 0.95 and wrong.mean() <= 0.01
