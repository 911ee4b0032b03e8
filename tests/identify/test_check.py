import pytest

from rilib.model.errors import InputError, NotFoundError
from rilib.model.options import ReadOptions
from tests.builders import codes, table, three_labs, values
from tests.stats.simulated import as_table, study


def column(report, name):
    return [row[name] for row in report.rows]


def test_every_row_gets_a_verdict_in_order_and_nothing_is_stored(library, write):
    library.import_values(write("v.csv", three_labs(linalool=1099, eucalyptol=1031)))
    rows = {
        ("Z", "1,8-Cineole".join('""'), "HP-5MS", 1033): "ok",
        ("Z", "Linalool", "DB-5", 1060): "outside",
        ("Z", "Camphor", "DB-5", 1144): "not_in_library",
        ("Z", "Linalool", "DB-WAX", 1550): "not_in_library",
        ("Z", "Linalool", "XYZ-77", 1099): "no_phase",
        ("Z", "", "DB-5", 1200): "no_name",
        ("Z", "Linalool", "DB-5", ""): "no_ri",
        ("Z", "Linalool", "DB-5", "10x9"): "bad_row",
    }
    before = library.log().rows
    report = library.check(write("new.csv", values(*rows)))
    assert column(report, "verdict") == list(rows.values())
    assert column(report, "delta") == [2, -39, *[None] * 6]
    assert (report.rows[0]["consensus_ri"], report.rows[0]["n_sources"]) == (1031, 3)
    assert {"unknown_phase", "nothing_to_compare", "bad_row"} <= set(codes(report))
    assert library.log().rows == before


def test_a_named_source_is_judged_by_its_own_runs(loaded, write):
    library, new = loaded(three_labs(linalool=1099)), write("new.csv", table("compound,ri", ("linalool", 1104)))
    assert column(library.check(new, phase="DB-5"), "verdict") == ["ok"]
    own = library.check(new, phase="DB-5", source="a")
    assert (column(own, "delta"), column(own, "verdict")) == ([6], ["outside"])
    stranger = library.check(new, phase="DB-5", source="Z")
    assert (column(stranger, "delta"), codes(stranger)) == ([5], ["new_source"])


@pytest.mark.parametrize("typed", ["5% phenyl", "SemiStdNP", "our old column", "DB-WAX", "HP-5MS"])
def test_the_phase_option_means_what_it_means_to_an_import(loaded, write, typed):
    library, new = loaded(three_labs(linalool=1099)), write("new.csv", values(("Z", "linalool", typed, 1101)))
    checked, imported = library.check(new, phase="DB-5"), library.import_values(new, phase="DB-5", confirm="own_phase")
    assert column(checked, "verdict") == ["not_in_library" if typed == "DB-WAX" else "ok"]
    assert set(codes(checked)) - {"nothing_to_compare"} == set(codes(imported))


def test_align_takes_each_run_s_own_shift_out_and_shows_the_wrong_peak(loaded, write):
    simulated = study(sources=10, offset=1, sd=1)
    library, new = loaded(as_table(simulated.query("source < 8"))), simulated.query("source >= 8")
    new = new.assign(ri=new["ri"] + new["source"].map({8: 100, 9: -4}) + 12 * new.eval("source == 9 and analyte == 3"))
    file = write("new.csv", as_table(new))
    assert codes(library.check(file)) == ["shifted_run"]
    aligned = library.check(file, align=True).to_frame()
    assert aligned["delta"].abs().median() < 1
    assert aligned.loc[aligned["delta"].abs().idxmax(), ["line", "verdict"]].tolist() == [65, "outside"]
    assert (aligned["ri"] - aligned["consensus_ri"] - aligned["correction"]).tolist() == pytest.approx(
        aligned["delta"].tolist(), abs=0.02
    )


def test_a_run_too_short_to_align_says_so(loaded, write):
    report = loaded(three_labs(linalool=1099)).check(
        write("n.csv", values(("Z", "linalool", "DB-5", 1103))), align=True
    )
    assert (column(report, "delta"), codes(report)) == ([4], ["not_aligned"])


def test_the_library_s_only_scale_is_assumed_aloud(loaded, write):
    library, new = (
        loaded(three_labs(linalool=780), scale="fame"),
        write("n.csv", values(("Z", "linalool", "DB-5", 781))),
    )
    assert (column(library.check(new), "delta"), codes(library.check(new))) == ([1], ["scale_assumed"])
    assert column(library.check(new, scale="alkane"), "verdict") == ["not_in_library"]


def test_a_file_that_cannot_be_checked_is_refused_with_the_remedy(loaded, write):
    library = loaded(three_labs(linalool=1099))
    with pytest.raises(InputError, match="--phase"):
        library.check(write("a.csv", table("compound,ri", ("linalool", 1099))))
    with pytest.raises(InputError, match="rilib calc"):
        library.check(write("b.csv", table("compound,rt", ("linalool", 7.9))), phase="DB-5")
    with pytest.raises(NotFoundError):
        library.check(write("c.csv", three_labs(linalool=1099)), phase="XYZ-77")


def test_the_commands_print_their_fixed_keys(rilib, write):
    rilib("import", "values", write("v.csv", three_labs(linalool=1099) + "D,linalool,DB-5,1160\n"))
    checked = {"name", "ri", "analyte_id", "consensus_ri", "tolerance", "n_sources", "delta", "verdict"}
    assert checked <= rilib("check", "v.csv", "--align", "--json").report["rows"][0].keys()
    flagged = {"flag_id", "rule", "measurement_id", "name", "source", "ri", "message"}
    assert flagged <= rilib("flags", "--json").report["rows"][0].keys()
    assert "median ± 10" in rilib("policy", "--centre", "median", "--window", 10).stdout
    assert "mean ± 2.5 SD" in rilib("validate").stdout
    assert rilib("curate", "--json").report["summary"]["open_flags"] == 1


def test_an_ri_column_that_does_not_fit_is_questioned(loaded, write):
    library = loaded(three_labs(limonene=1030, linalool=1100, camphor=1145))
    file = write("b.csv", "compound,RI,other\nlimonene,1200,1031\nlinalool,1550,1101\ncamphor,1520,1144\n")
    assert "ri_column_far" in codes(library.check(file, phase="DB-5"))
    assert library.check(file, phase="DB-5", read=ReadOptions(columns={"ri": "other"})).summary["ok"] == 3
