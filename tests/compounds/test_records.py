"""Rows that one table lists under different names, or too far apart to be replicates, are different peaks."""

import csv
from collections import defaultdict
from itertools import permutations

import pandas as pd
import pytest

from rilib import InputError, Library, Selection
from rilib.compounds.matching import match_rows
from rilib.store import session
from tests.builders import codes, ris, table, values
from tests.compounds.peaks import US, WHY, analytes, msp, stored_values

GLUCOSE, ASPARAGINE = "WQZGKKKJIJFFOK-GASJEMHNSA-N", "DCXYFEDJOCDNAF-REOHCLBHSA-N"
LAB = msp(
    ("glucose 1", 1886, GLUCOSE, 319),
    ("glucose 2", 1906, GLUCOSE, 205),
    ("asparagine", 1666, ASPARAGINE, 116),
    ("asparagine dehydrated", 1490, ASPARAGINE, 100),
    ("column bleed", 1300, "", 341),
    ("column bleed", 2100, "", 355),
)
RECORDS = {"glucose 1": [1886], "glucose 2": [1906], "asparagine": [1666], "asparagine dehydrated": [1490]}
RECORDS |= {"column bleed": [1300], "column bleed [RI 2100]": [2100]}
SHARED_CAS = [
    ("L-glutamic acid", "56-86-0", 1615),
    ("beta-glutamic acid", "56-86-0", 1520),
    ("4-nitroquinoline", "56-57-5", 1560),
    ("4-nitroquinoline N-oxide", "56-57-5", 2000),
    ("myo-inositol", "87-89-8", 2080),
    ("allo-inositol", "87-89-8", 1900),
]


def test_a_librarys_records_keep_their_names_and_ris(library, write):
    report = library.import_values(write("lab.msp", LAB), **US)
    assert analytes(library) == RECORDS
    assert codes(report) == ["further_peaks"] and library.flags().rows == library.verify().findings == []
    assert library.show("glucose 2").summary["inchikey"] == GLUCOSE


@pytest.mark.parametrize("file", ["out.msp", "out.csv"])
def test_an_export_imports_again_as_the_same_peaks(library, write, tmp_path, file):
    library.import_values(write("lab.msp", LAB), **US)
    library.export(tmp_path / file, phase="DB-5")
    again = Library(tmp_path / "again.db")
    again.import_values(tmp_path / file, **US)
    assert analytes(again) == RECORDS


@pytest.mark.parametrize("source", ["Us", "Another lab"])
@pytest.mark.parametrize("run_first", [False, True])
def test_a_standard_run_lands_on_the_right_peaks_in_any_order(library, write, source, run_first):
    run = table("compound,ri,run", ("glucose 2", 1907, 1), ("asparagine", 1667, 1), ("column bleed", 2101, 1))
    imports = [(write("lab.msp", LAB), "Us"), (write("run.csv", run), source)]
    for file, by in imports[:: -1 if run_first else 1]:
        library.import_values(file, source=by, phase="DB-5")
    measured = {"glucose 2": [1906, 1907], "asparagine": [1666, 1667], "column bleed [RI 2100]": [2100, 2101]}
    assert analytes(library) == RECORDS | measured


@pytest.mark.parametrize("order", [1, -1])
def test_a_run_need_not_repeat_the_derivative_of_the_record_that_it_names(library, write, order):
    records = [("[753] glycerol [9.941]", 1280, 3), ("glycine", 1120, 2), ("glycine", 1310, 3), ("phenol", 1060, 1)]
    text = "".join(
        msp((name, ri, "", ri % 300)).replace("Comment: none", f"Derivative: {n} TMS") for name, ri, n in records
    )
    run = table("compound,ri,run", ("[753] glycerol [9.941]", 1300, 1), ("Glycine", 1312, 1), ("phenol", 980, 1))
    for file in [write("lab.msp", text), write("run.csv", run)][::order]:
        library.import_values(file, **US)
    assert analytes(library) == {
        "glycerol, 3 TMS": [1280, 1300],
        "glycine, 2 TMS": [1120],
        "glycine, 3 TMS": [1310, 1312],
        "phenol, 1 TMS": [1060],
        "phenol": [980],
    }
    assert library.verify().findings == []


def test_a_further_peak_keeps_its_number_and_goes_with_its_table(library, write):
    library.import_values(write("lab.msp", LAB), **US)
    numbers = {each.ri: each.analyte_id for each in stored_values(library)}
    library.import_values(write("run.csv", table("compound,ri,run", *(("column bleed", 2100, n) for n in "ab"))), **US)
    assert {each.ri: each.analyte_id for each in stored_values(library)} == numbers
    library.undo(import_id=1, **WHY)
    assert analytes(library) == {"column bleed": [2100, 2100]} and library.verify().findings == []


def test_a_row_is_matched_to_its_peak_by_name_or_else_by_ri(library, write):
    library.import_values(write("lab.msp", LAB), **US)
    ri_of = {each.analyte_id: each.ri for each in stored_values(library)}
    names = ["glucose 2", "column bleed", "column bleed", "column bleed [RI 2100]"]
    with session.transaction(library._location) as db:
        found = match_rows(db, pd.DataFrame({"name": names, "ri": [1880, 2090, None, None]}))
    assert [ri_of[each] for each in found["analyte_id"]] == [1906, 2100, 1300, 2100]


def test_a_mistyped_cas_number_joins_nothing_and_is_flagged(library, write):
    report = library.import_values(write("a.csv", table("name,cas,ri", *SHARED_CAS)), **US)
    assert analytes(library) == {name.replace("beta", "β"): [ri] for name, _, ri in SHARED_CAS}
    assert [(each.code, each.line) for each in report.findings] == [("identity_conflict", line) for line in (3, 4, 7)]
    assert [row["rule"] for row in library.flags().rows] == ["identity_conflict"] * 3
    right, wrong = (library.show(name).summary for name in ("4-nitroquinoline N-oxide", "4-nitroquinoline"))
    assert (right["cas"], wrong["cas"], wrong["formula"]) == ("56-57-5", None, None)


def test_other_tables_follow_the_one_that_tells_two_names_apart_in_any_order(tmp_path, write):
    tables = [SHARED_CAS[:2], [("Beta-Glutamic acid", "56-86-0", 1521)], [("L-Glutamic Acid", "56-86-0", 1616)]]
    for number, order in enumerate(list(permutations(range(3)))[::2]):
        library = Library(tmp_path / f"{number}.db")
        for each in order:
            library.import_values(write("t.csv", table("name,cas,ri", *tables[each])), source=f"L{each}", phase="DB-5")
        assert analytes(library) == {"L-glutamic acid": [1615, 1616], "β-glutamic acid": [1520, 1521]}


def test_a_derivatives_own_key_is_no_conflict_but_an_isomers_is(library, write):
    rows = [
        ("Neral", "WTEVQBCEXWBHNA-JXMROGBWSA-N", 1270),
        ('"Salicylic acid, 2TMS derivative"', "BNAGIDDOEKUJRZ-UHFFFAOYSA-N", 1520),
        ('"Salicylic acid, 2TBDMS derivative"', "SMQAHLKXZAXVTE-UHFFFAOYSA-N", 1960),
    ]
    [conflict] = library.import_values(write("b.csv", table("name,inchikey,ri", *rows)), **US).findings
    assert conflict.line == 2 and "that of geranial" in conflict.message
    assert sorted(ris(library, "salicylic acid")) == [1520, 1960]
    assert library.show("salicylic acid").summary["formula"] == "C7H6O3"


@pytest.mark.parametrize("runs", ["abcd", "abc", None])
def test_a_wrong_value_among_replicates_is_flagged_and_makes_no_peak(library, write, runs):
    true = {"limonene": 1029, "linalool": 1099, "camphor": 1145}
    rows = [(name, ri + step / 5, run) for name, ri in true.items() for step, run in enumerate(runs or "   ")]
    rows[0] = ("limonene", 1129, rows[0][2])
    library.import_values(write("t.csv", table("compound,ri,run", *rows)), **US)
    assert analytes(library).keys() == true.keys()
    assert [row["n"] for row in library.flags().rows] == [1]


def test_spellings_and_sources_in_one_table_pool(loaded):
    rows = [("A", "eucalyptol", 1031), ("A", "Eucalyptol", 1032), ("A", "cineole", 1031.5), ("B", "eucalyptol", 1050)]
    assert list(analytes(loaded(values(*((source, name, "DB-5", ri) for source, name, ri in rows))))) == ["1,8-cineole"]


def test_one_papers_second_row_does_not_divide_what_other_sources_agree_on(loaded):
    others = [(lab, "p-cymene", "DB-5", ri) for lab, ri in zip("ABCD", (1022, 1024, 1026, 1080), strict=True)]
    library = loaded(values(*others, ("E", "p-cymene", "DB-5", 990), ("E", "p-cymene", "DB-5", 1025)))
    assert analytes(library) == {"p-cymene": [1022, 1024, 1025, 1026, 1080], "p-cymene [RI 990]": [990]}
    [flag] = library.flags(rule="identity_conflict").rows
    assert "p-cymene [RI 990] is a second peak" in flag["message"]


def test_two_sources_pairs_of_peaks_line_up_in_their_order_of_elution(loaded):
    rows = [("A", 1756), ("A", 1770), ("B", 1745), ("B", 1760)]
    library = loaded(values(*((source, "fucose", "DB-5", ri) for source, ri in rows)))
    assert sorted(analytes(library).values()) == [[1745, 1756], [1760, 1770]]


def test_a_merge_pools_what_one_table_lists_apart(library, write):
    library.import_values(write("a.csv", table("name,cas,ri", *SHARED_CAS[:2])), **US)
    library.merge("beta-glutamic acid", "L-glutamic acid", **WHY)
    assert analytes(library) == {"L-glutamic acid": [1520, 1615]}


def test_a_peaks_name_chooses_its_values_alone(library, write):
    library.import_values(write("lab.msp", LAB), **US)
    for name in ("glucose 2", "column bleed [RI 2100]"):
        library.exclude(Selection(compound=name), **WHY)
        with pytest.raises(InputError, match="is one peak of"):
            library.merge(name, "asparagine", **WHY)
    assert [each.ri for each in stored_values(library) if each.status == "excluded"] == [1906, 2100]


def test_a_curator_can_give_a_further_peak_its_name_or_pool_it(library, write):
    library.import_values(write("t.csv", table("compound,ri", ("nerol", 1228), ("nerol", 1236), ("nerol", 1255))), **US)
    library.correct_name(Selection(compound="nerol [RI 1255]"), "geraniol", **WHY)
    library.correct_name(Selection(compound="nerol [RI 1236]"), "nerol", **WHY)
    assert analytes(library) == {"nerol": [1228, 1236], "geraniol": [1255]}


def test_a_private_librarys_further_peaks_are_not_in_a_release(library, write, tmp_path):
    library.import_values(write("lab.msp", LAB), **US)
    library.import_values(write("public.csv", values(("A", "fucose", "DB-5", 1756), ("A", "fucose", "DB-5", 1790))))
    library.source("Us", private=True, **WHY)
    library.publish(tmp_path / "release")
    assert analytes(Library(tmp_path / "release")) == {"fucose": [1756], "fucose [RI 1790]": [1790]}
    assert b"bleed" not in (tmp_path / "release" / "rilib.db").read_bytes()


def test_every_record_of_a_real_library_is_an_analyte_of_its_own(tmp_path, data):
    library = Library(tmp_path / "rilib.db")
    library.import_values(data / "libraries" / "PNNLMetV20191015.MSL", scale="fame", **US)
    assert len(analytes(library)) == 1284
    shown = {each.name_as_typed: each.name for each in stored_values(library)}
    assert shown["L-glutamic acid [major]"] == "L-glutamic acid, 3 TMS [major]"
    assert shown["homovanillic acid"].startswith("homovanillic acid")


def test_no_contributor_to_massbank_has_two_of_its_peaks_averaged(tmp_path, data):
    text = (data / "massbank" / "values.csv").read_text(encoding="utf-8")
    sound = [row for row in csv.DictReader(text.splitlines()) if float(row["ri"] or 0) > 0]
    pd.DataFrame(sound).assign(phase="DB-5").to_csv(tmp_path / "values.csv", index=False)
    library = Library(tmp_path / "rilib.db")
    library.import_values(tmp_path / "values.csv")
    own = defaultdict(list)
    for each in stored_values(library):
        own[each.analyte_id, each.source].append(each.ri)
    assert max(max(each) - min(each) for each in own.values()) <= 15
