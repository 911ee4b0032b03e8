import numpy as np
import pandas as pd
import pytest

from benchmarks.candidates import OVENS, simulated_hits, simulated_library
from rilib.library import Library
from rilib.model.doubts import DoubtError
from rilib.model.errors import InputError

LADDER = "carbon,rt\n10,6\n11,8\n12,9.5\n13,10.9\n"
VALUES = """source,compound,phase,ri
A,limonene,DB-5,1030
A,linalool,DB-5,1100
A,camphor,DB-5,1145
A,"valine, 2TMS",DB-5,1208
A,"valine, 1TMS",DB-5,1086
A,thymol,DB-Wax,2180
"""
LIMONENE = "InChI=1S/C10H16/c1-8(2)10-6-4-9(3)5-7-10/h4,10H,1,5-7H2,2-3H3"
HEADER = "#Scan#\tCAS_Number\tCompound_Name\tMQScore\tINCHI\tTIC_Query\tRT_Query\n"


def gnps(*hits):
    """From scan, CAS, name, InChI and seconds; each hit scores a little lower than the one before."""
    lines = (
        f"{s}\t{cas}\t{name}\t{0.95 - n / 100:.2f}\t{inchi}\t5000\t{t}\n"
        for n, (s, cas, name, inchi, t) in enumerate(hits)
    )
    return HEADER + "".join(lines)


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("filter")
    (folder / "values.csv").write_text(VALUES, encoding="utf-8")
    library = Library(folder / "rilib.db")
    library.import_values(folder / "values.csv")
    library.policy(window=8, reason="known windows")
    return library


@pytest.fixture(scope="module")
def simulated(tmp_path_factory):
    return simulated_library(tmp_path_factory.mktemp("simulated"), np.random.default_rng(1))


@pytest.fixture
def judge(small, write):
    def judge(text, **options):
        return small.filter(write("hits.tsv", text), "DB-5", ladder=write("ladder.csv", LADDER), **options).rows

    return judge


def verdicts(rows):
    return [row["verdict"] for row in rows]


def test_the_gnps_example_in_an_empty_library(library, data, tmp_path):
    library.init()
    ladder = data / "formats" / "ladder_gnps" / "zhz125_GC_kovats.csv"
    report = library.filter(data / "gnps" / "hits.tsv", "DB-5", ladder=ladder, plot=tmp_path / "plot.png")
    found = {(row["name"], round(60 * row["rt_min"], 1)): row["verdict"] for row in report.rows}
    assert found["Undecane", 443.5] == found["Tetradecane", 614.8] == "kept"
    assert found["Decane", 443.5] == found["Hexadecane", 614.8] == "rejected"
    assert len(report.rows) == 442 and report.summary["kept"] == 2


def test_the_gnps_example_without_its_ladder_is_refused_and_writes_nothing(rilib, data, tmp_path):
    rilib("init")
    result = rilib("filter", data / "gnps" / "hits.tsv", "--phase", "DB-5", "--out-dir", "out", "--json", code=1)
    assert result.report["findings"][-1]["code"] == "unsupported_fit"
    assert not (tmp_path / "out").exists()


def test_every_hit_gets_a_verdict_and_gnps_tables_are_written(judge, tmp_path):
    hits = [(1, "N/A", name, "N/A", 480) for name in ("linalool", "camphor", "vanillin", "thymol")]
    rows = judge(gnps(*hits, (2, "N/A", "limonene", "N/A", 300)), out_dir=tmp_path / "out")
    assert verdicts(rows) == ["kept", "rejected", "not_in_library", "not_in_library", "outside_calibration"]
    assert rows[1]["error"] == pytest.approx(45 / 1145, abs=1e-6)
    assert "no programmed value on 5% phenyl" in rows[3]["reason"]
    kept, every = (pd.read_csv(tmp_path / "out" / name, sep="\t") for name in ("output.tsv", "nonfiltered.tsv"))
    columns = ["#Scan#", "CAS", "Name", "Cosine", "INCHI", "ki_estimate", "ki_average", "TIC", "RT", "Error"]
    assert list(kept) == list(every) == columns
    assert kept.dropna(axis="columns").to_numpy().tolist() == [[1, "linalool", 0.95, 1100, 1100, 5000, 480, 0]]
    assert len(every) == 5 and np.isnan(every["ki_estimate"][4])


def test_inchi_goes_before_cas_and_cas_before_the_name(judge):
    rows = judge(
        gnps(
            (1, "78-70-6", "camphor", LIMONENE, 396),
            (1, "78-70-6", "camphor", "N/A", 396),
            (1, "N/A", "camphor", "N/A", 396),
            (1, "72-18-4", "L-Valine, 2TMS derivative", "N/A", 396),
            (1, "1120-21-4", "decane", "InChI=1S/C12H26/c1-3-5-7-9-11-12-10-8-6-4-2/h3-12H2,1-2H3", 396),
            (1, "1120214", "decane", "N/A", 396),
            (1, "N/A", "n-Decane", "N/A", 396),
            (1, "N/A", "Decane, 2-methyl-", "InChI=1S/C11H24/c1-4-5-6-7-8-9-10-11(2)3/h11H,4-10H2,1-3H3", 396),
        )
    )
    assert [row["library_ri"] for row in rows] == [1030, 1100, 1145, 1208, 1200, 1100, 1000, None]
    assert [row["matched_by"] for row in rows[:3]] == ["InChI", "CAS", "name"]


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({}, 1),
        ({"tolerance": 45}, 2),
        ({"tolerance": "44"}, 1),
        ({"tolerance": "10%"}, 3),
        ({"tolerance": "10%", "top": 2}, 2),
    ],
)
def test_tolerances(judge, options, kept):
    hits = [(1, "", name, "", 480) for name in ("linalool", "camphor", "limonene")]
    assert verdicts(judge(gnps(*hits), **options)) == ["kept"] * kept + ["rejected"] * (3 - kept)


def test_a_percentage_keeps_only_what_is_under_it(judge):
    hits = gnps((1, "", "decane", "", 480), (1, "", "dodecane", "", 480))
    assert verdicts(judge(hits, tolerance="10%")) == ["rejected", "kept"]


@pytest.mark.parametrize("tolerance", ["0.1", "-5", "ten", "0%", float("nan")])
def test_an_unclear_tolerance_is_refused(judge, tolerance):
    with pytest.raises(InputError, match="--tolerance"):
        judge(gnps((1, "", "linalool", "", 480)), tolerance=tolerance)


def test_an_input_is_never_overwritten(small, write, tmp_path):
    with pytest.raises(InputError, match="overwrite"):
        small.filter(write("output.tsv", gnps((1, "", "linalool", "", 480))), "DB-5", out_dir=tmp_path)


def test_a_files_own_ris_or_unscored_markers_serve(small, write, tmp_path):
    stated = small.filter(write("a.csv", "name,ri\nlinalool,1102\ncamphor,1102\n"), "DB-5", plot=tmp_path / "a.png")
    assert verdicts(stated.rows) == ["kept", "rejected"]
    table = "name,rt,match\ndecane,6,\nlimonene,6.6,900\ndodecane,7,950\nundecane,8,\n"
    assert verdicts(small.filter(write("b.csv", table), "DB-5").rows) == ["kept", "kept", "rejected", "kept"]


@pytest.mark.parametrize("oven", OVENS)
def test_without_a_ladder_nine_in_ten_right_hits_are_kept_though_four_in_ten_are_wrong(simulated, tmp_path, oven):
    library, true = simulated
    right = simulated_hits(tmp_path / "hits.tsv", np.random.default_rng(2), true, OVENS[oven], 80, wrong=0.4)
    kept = np.array(verdicts(library.filter(tmp_path / "hits.tsv", "DB-5").rows)) == "kept"
    assert kept[right].mean() >= 0.9 and kept[~right].mean() <= 0.1


def test_each_run_has_its_own_fit_which_is_not_extrapolated_unasked(simulated, tmp_path):
    library, true = simulated
    true = true.sort_values().iloc[::15]
    runs = [
        pd.DataFrame({"run": run, "name": true.index, "rt": (true.to_numpy() - 700) / rate})
        for run, rate in (("a", 30), ("b", 50))
    ]
    odd = pd.DataFrame({"run": ["b", "c"], "name": true.index[:2], "rt": [45.0, 5.0]})
    pd.concat([*runs, odd]).to_csv(tmp_path / "hits.csv", index=False)
    with pytest.raises(DoubtError, match="c: The hits cannot support a fit"):
        library.filter(tmp_path / "hits.csv", "DB-5", degree=1, plot=tmp_path / "fit.svg", out_dir=tmp_path / "out")
    assert not (tmp_path / "fit.svg").exists() and not (tmp_path / "out").exists()
    report = library.filter(
        tmp_path / "hits.csv", "DB-5", degree=1, plot=tmp_path / "fit.svg", confirm="run_without_fit"
    )
    assert [fit["coefficients"][1] for fit in report.summary["fits"]] == pytest.approx([30, 50], rel=0.01)
    assert verdicts(report.rows) == ["kept"] * 40 + ["outside_calibration"] * 2
    assert "95% prediction band" in (tmp_path / "fit.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("every", "scatter", "wrong", "doubts"),
    [(8, 0, 3, []), (22, 0, 0, []), (22, 0, 3, ["few_hits"]), (8, 14, 0, ["loose_fit"])],
)
def test_a_thin_or_loose_fit_is_a_doubt(simulated, tmp_path, every, scatter, wrong, doubts):
    library, true = simulated
    true = true.sort_values().iloc[::every]
    eluting = true.to_numpy() + scatter * (-1) ** np.arange(len(true))
    eluting[1 : 1 + wrong] += np.array([900, 300, 600])[:wrong]
    pd.DataFrame({"name": true.index, "rt": (eluting - 700) / 35}).to_csv(tmp_path / "hits.csv", index=False)
    if doubts:
        with pytest.raises(DoubtError) as refusal:
            library.filter(tmp_path / "hits.csv", "DB-5")
        assert [each.code for each in refusal.value.doubts] == doubts
    assert library.filter(tmp_path / "hits.csv", "DB-5", confirm=doubts).summary["kept"] > 10


def test_hits_of_which_none_can_be_judged_get_a_warning(small, write):
    (finding,) = small.filter(write("a.csv", "name,ri\nlinalool,1102\n"), "DB-17").findings
    assert (finding.severity, finding.code) == ("warning", "not_in_library")


def test_a_file_is_no_out_dir(judge, write):
    with pytest.raises(InputError, match="name of a folder"):
        judge(gnps((1, "", "linalool", "", 480)), out_dir=write("out", ""))


def test_no_empty_table_of_kept_hits_is_written_unasked_where_none_could_be_judged(small, write, tmp_path):
    with pytest.raises(DoubtError, match="none was judged"):
        small.filter(write("a.csv", "name,ri\nlinalool,1102\n"), "DB-17", out_dir=tmp_path / "out")


@pytest.mark.parametrize(("shift", "said"), [(100, "one carbon"), (25, "--tolerance")])
def test_a_shift_that_would_reject_the_right_hits_is_a_doubt(simulated, tmp_path, shift, said):
    library, true = simulated
    pd.DataFrame({"name": true.index[:8], "ri": true[:8].round() + shift}).to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(DoubtError, match=said):
        library.filter(tmp_path / "a.csv", "DB-5")
    assert library.filter(tmp_path / "a.csv", "DB-5", confirm="shifted_run").summary["rejected"] == 8
    assert shift > 50 or library.filter(tmp_path / "a.csv", "DB-5", tolerance=35).summary["kept"] == 8


def test_an_isothermal_library_asks_for_the_oven(loaded, write):
    values = "name,ri,regime,temperature_c\nlinalool,1080,isothermal,80\nlinalool,1095,isothermal,140\n"
    library = loaded(values + "camphor,1150,isothermal,140\n", source="Us", phase="DB-1")
    hits = write("a.csv", "name,ri\nlinalool,1081\ncamphor,1150\n")
    with pytest.raises(DoubtError) as refusal:
        library.filter(hits, "DB-1")
    assert [each.code for each in refusal.value.doubts] == ["isothermal_only", "which_temperature"]
    assert verdicts(library.filter(hits, "DB-1", temperature=140, tolerance=5).rows) == ["rejected", "kept"]


def test_a_hit_is_judged_by_the_nearest_of_its_compounds_peaks(loaded, write):
    library = loaded("name,cas,ri\nglucose 1,50-99-7,1886\nglucose 2,50-99-7,1906\n", source="Us", phase="DB-5")
    hits = "name,cas,ri\n,50-99-7,1905\nglucose,,1887\nglucose 1,50-99-7,1905\nglucose 5TMS,50-99-7,1905\n"
    judged = library.filter(write("a.csv", hits), "DB-5", tolerance=5).rows
    assert [row["library_ri"] for row in judged] == [1906, 1886, 1886, None]
