import pytest

from rilib import Library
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


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("compound,RT 1,RT 2,RI\nlinalool,7.9,8.1,1101\n", {"phase": "DB-5"}),
        ("compound,ri,method\nlinalool,1101,GC 1\n", {}),
        ("cas,ri\n78-70-6,1101\n", {"phase": "DB-5"}),
    ],
    ids=["two times", "a known method without a phase", "a CAS number for a name"],
)
def test_a_table_that_the_import_takes_is_checked(loaded, write, text, options):
    library, file = loaded(three_labs(linalool=1099)), write("new.csv", text)
    library.method("GC 1", phase="DB-5")
    checked = library.check(file, **options)
    assert (column(checked, "verdict"), column(checked, "delta")) == (["ok"], [2])
    assert library.import_values(file, source="Z", **options).summary["imported"] == 1


def test_a_column_that_says_lee_stops_the_check_as_it_stops_the_import(loaded, write):
    library, file = loaded(three_labs(fluorene=1580)), write("new.csv", "compound,ri,type\nfluorene,270,Lee\n")
    for job in (library.check, library.import_values):
        with pytest.raises(InputError) as refusal:
            job(file, source="A", phase="DB-5")
        assert refusal.value.code == "unused_column"


def test_what_the_import_would_ask_or_reject_is_described(loaded, write):
    library = loaded(three_labs(naphthalene=1181, phenanthrene=1780))
    on_lee = write("lee.csv", "compound,ri\nnaphthalene,200\nphenanthrene,300\n")
    (finding,) = library.check(on_lee, phase="DB-5").findings
    assert (finding.severity, finding.code) == ("warning", "likely_lee_scale")
    stated = write("stated.csv", "compound,ri,scale\nnaphthalene,200,Lee\n")
    rejected = library.check(stated, phase="DB-5", scale="alkane")
    assert (column(rejected, "verdict"), codes(rejected)) == (["bad_row"], ["other_scale"])


def test_a_release_is_checked_on_a_phase_that_it_has_never_used_and_stays_as_it_is(loaded, write, tmp_path):
    loaded(three_labs(linalool=1099)).publish(tmp_path / "release")
    release = tmp_path / "release" / "rilib.db"
    before = release.read_bytes()
    report = Library(release).check(write("new.csv", values(("Z", "linalool", "Rtx-5", 1101))))
    assert column(report, "verdict") == ["ok"] and release.read_bytes() == before


def test_a_table_without_any_name_gets_its_verdicts(loaded, write):
    report = loaded(three_labs(linalool=1099)).check(write("new.csv", "ri,x\n1101,1\n"), phase="DB-5")
    assert column(report, "verdict") == ["no_name"]
