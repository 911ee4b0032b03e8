"""What a reader says of its rows holds when they are imported."""

import pytest

LAB = ("--source", "A", "--phase", "DB-5")


@pytest.mark.parametrize("command", [("import", "values", "--confirm", "nothing_imported"), ("check",)])
def test_a_library_without_any_ri_gives_no_value(rilib, write, command):
    rilib("import", "values", write("v.csv", "compound,ri\nlinalool,1100\n"), *LAB)
    [row] = rilib(*command, write("l.msp", "Name: linalool\nNum Peaks: 1\n71 999\n"), *LAB, "--json").report["rows"]
    assert row.get("no_ri") == 1 or row["verdict"] == "no_ri"


def test_one_hit_of_each_amdis_component_is_imported(rilib, data):
    file = data / "formats/amdis_results/nist_Report.txt"
    summary = rilib("import", "values", file, *LAB, "--confirm", "doubtful_ri", "--json").report["summary"]
    assert (summary["imported"], summary["lesser_hits"]) == (34, 63 - 34)


def test_an_excluded_value_is_not_revived_by_export_and_import(rilib, write):
    rilib("import", "values", write("v.csv", "compound,ri\nlinalool,1100\nnerol,1228\n"), *LAB)
    rilib("exclude", "--compound", "nerol", "--reason", "wrong peak")
    rilib("export", "--level", "measurements", "-o", "all.csv")
    summary = rilib("import", "values", "all.csv", "--db", "other.db", "--json").report["summary"]
    assert (summary["imported"], summary["marked_excluded"]) == (1, 1)
