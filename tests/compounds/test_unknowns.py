"""Rows such as "C23:ene" name no compound. Within one source they pool by name and RI, and by spectrum."""

import csv
from collections import Counter
from itertools import permutations

import pytest

from rilib import InputError, Library, Selection
from tests.builders import ris, table, values
from tests.compounds.peaks import US, WHY, analytes, msp, stored_values

LADDER = "carbon,rt\n22,32.55\n23,34.25\n24,35.90\n"
TIMES = {"C23:ene": 33.77, "C23:1": 33.89, "C23": 34.24, "x-MeC23": 34.85, "C23:1 a": 33.6, "C23:ene (RI 2250)": 33.4}
TIMES |= {"tricosene": 33.7, "Unknown 7": 35.1, "unknown sesquiterpene": 35.4}
RUNS = [[2272.1, 2279.0], [2271.8], [2273.2, 2279.4]]


@pytest.fixture
def add_run(library, write):
    def add(name, indices, **options):
        rows = table("compound,ri,run", *(("C23:ene", ri, name) for ri in indices))
        return library.import_values(write(f"{name}.csv", rows), **US | options)

    return add


@pytest.fixture
def three_runs(library, add_run):
    for name, indices in zip("abc", RUNS, strict=True):
        add_run(name, indices)
    return library


def test_each_recurring_peak_of_some_runs_is_one_entry(library, write):
    runs = [
        write(f"run{late}.csv", table("compound,rt", *((name, rt + late / 1000) for name, rt in TIMES.items())))
        for late in (1, 2, 3)
    ]
    report = library.import_run(runs, ladder=write("ladder.csv", LADDER), **US)
    assert {name: len(own) for name, own in analytes(library).items()} == dict.fromkeys(TIMES, 3)
    assert report.summary["new_compounds"] == len(TIMES)


@pytest.mark.parametrize("order", list(permutations(range(3)))[::2])
def test_peaks_of_one_name_are_told_apart_by_their_ri_in_any_order(library, add_run, order):
    for place in order:
        add_run("abc"[place], RUNS[place])
    assert analytes(library) == {"C23:ene [RI 2272]": [2271.8, 2272.1, 2273.2], "C23:ene [RI 2279]": [2279.0, 2279.4]}
    assert sorted(ris(library, "C23:ene [RI 2279]")) == [2279.0, 2279.4]


def test_unknowns_never_pool_across_sources_or_phases(loaded):
    rows = [("A", "DB-5", 1200.4), ("A", "DB-5", 1201.6), ("A", "DB-5", 1500), ("B", "DB-5", 1201), ("A", "wax", 1201)]
    found = analytes(loaded(values(*((source, "Unknown 7", phase, ri) for source, phase, ri in rows))))
    assert sorted(found.values()) == [[1200.4, 1201.6], [1201], [1201], [1500]]


def test_unknowns_at_one_ri_pool_only_if_their_spectra_agree(library, write):
    for number, (ri, ion) in enumerate([(1450.0, 161), (1450.6, 161), (1450.3, 93)]):
        library.import_values(write(f"{number}.msp", msp(("unknown", ri, "", ion))), **US)
    assert sorted(analytes(library).values()) == [[1450.0, 1450.6], [1450.3]]


def test_an_entry_keeps_its_number_when_its_first_run_is_undone_and_others_come(three_runs, add_run):
    number = three_runs.show("C23:ene [RI 2279]").summary["compound_id"]
    three_runs.undo(import_id=1, **WHY)
    add_run("d", [2265.0, 2279.2])
    assert three_runs.show("C23:ene [RI 2279]").summary["compound_id"] == number
    assert three_runs.verify().findings == []


@pytest.mark.parametrize("how", ["name", "merge"])
def test_all_values_follow_when_a_curator_identifies_an_entry(three_runs, add_run, write, how):
    if how == "name":
        three_runs.compound("C23:ene [RI 2272]", name="(Z)-9-tricosene", **WHY)
    three_runs.import_values(write("paper.csv", values(("Paper", "(Z)-9-tricosene", "DB-5", 2271))))
    if how == "merge":
        three_runs.merge("C23:ene [RI 2272]", "(Z)-9-tricosene", **WHY)
    add_run("d", [2272.5])
    three_runs.undo(import_id=1, **WHY)
    assert sorted(ris(three_runs, "(Z)-9-tricosene")) == [2271, 2271.8, 2272.5, 2273.2]


def test_entries_that_were_identified_as_different_compounds_never_join(library, write, add_run):
    library.import_values(
        write("p.csv", values(("Paper", "linalool", "DB-5", 1099), ("Paper", "nonanal", "DB-5", 1104)))
    )
    add_run("a", [1098.0])
    library.merge("C23:ene", "linalool", **WHY)
    add_run("b", [1104.0])
    library.merge("C23:ene [RI 1104]", "nonanal", **WHY)
    add_run("c", [1101.0, 1300])
    assert 1098 in ris(library, "linalool") and 1104 in ris(library, "nonanal")
    assert 1098 not in ris(library, "nonanal")


def test_an_identification_outlasts_an_edit_of_the_only_row(library, write, add_run):
    add_run("a", [2272.1, 2400])
    library.compound("C23:ene [RI 2272]", name="(Z)-9-tricosene", **WHY)
    add_run("a", [2272.4, 2400], replace=True)
    assert ris(library, "(Z)-9-tricosene") == [2272.4]


def test_unknowns_pool_anew_when_their_phase_is_corrected(three_runs, add_run):
    add_run("d", [2272.5], phase="DB-1")
    three_runs.correct_phase(Selection(import_id=4), "DB-5", **WHY)
    assert sorted(map(len, analytes(three_runs).values())) == [2, 4]


def test_the_shorthand_of_real_runs_pools_as_the_lab_aligned_it(tmp_path, data):
    """The lab's rows hold within a group of runs; each should lie in one entry."""
    folder, library = data / "studies" / "honeybees", Library(tmp_path / "rilib.db")
    peaks = list(csv.DictReader((folder / "identified.csv").read_text(encoding="utf-8").splitlines()))
    for batch in ("06032023", "20022023"):
        rows = [(each["run"], f'"{each["compound"]}"', each["rt_min"]) for each in peaks if batch in each["row"]]
        (tmp_path / f"{batch}.csv").write_text(table("run,compound,rt_min", *rows), encoding="utf-8")
        library.import_run(tmp_path / f"{batch}.csv", ladder=folder / batch / "ladder.csv", **US)
    stored = {(each.run, each.rt_min): each.name for each in stored_values(library)}
    entries = {}
    for each in peaks:
        entries.setdefault(each["row"], Counter())[stored[each["run"], float(each["rt_min"])]] += 1
    misplaced = sum(own.total() - max(own.values()) for own in entries.values())
    assert len(set(stored.values())) <= 70 and misplaced <= 0.02 * len(peaks)


def test_names_such_as_compound_1_pool_as_codes_unless_they_are_a_programs_numbering(library, write):
    def add(source, *indices, **options):
        rows = [(source, f"Compound {number}", "DB-5", ri) for number, ri in enumerate(indices, 1)]
        library.import_values(write(f"{source}.csv", values(*rows)), **options)

    add("A", 935, 979, 1029, 1099, 1145)
    add("B", 965, 1010, 1058, 1130, 1275)  # 30 higher, and one wrong value
    assert ris(library, "Compound 1") == [935, 965]
    with pytest.raises(InputError) as refusal:
        add("C", 935, 1099, 1145, 1177, 1419)
    assert refusal.value.code == "serial_names"
    add("C", 935, 1099, 1145, 1177, 1419, confirm="serial_names")
    assert len(ris(library, "Compound 1")) == 3
