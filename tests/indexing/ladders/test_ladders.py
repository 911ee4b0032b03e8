import pandas as pd
import pytest

from rilib.indexing.ladder_report import ladder
from rilib.model.errors import InputError, NotFoundError
from rilib.model.options import IndexOptions
from tests.retention.ovens import FAME_SERIES, elute, ladder_of

RAMP = (50, 1, [(6, 320, 0)])
STANDARDS = "formats/agilent_masshunter/analyzeGC_STD{}2005.CSV"


def table(carbons, times, header="carbon,rt"):
    return header + "\n" + "".join(f"{n},{t:.3f}\n" for n, t in zip(carbons, times, strict=True))


def warnings(report, code=None):
    return [each for each in report.findings if each.severity == "warning" and code in (None, each.code)]


def markers(report):
    return {row["index"]: row["rt_min"] for row in report.rows}


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("10,6.0\n11,9.5\n12,8.0\n13,10.9", r"line 4: C12 \(8 min\) elutes before C11 \(9.5 min\)"),
        ("10,6.0\n11,8.0\n12,8.0", r"C11 \(8 min\) and C12 \(8 min\) have the same time"),
        ("10,6.0\n11,8.0\n11,8.4\n12,9.5", "C11 is listed twice"),
        ("10,6.0", "has only C10"),
        ("10,\n11,", "has none"),
    ],
)
def test_an_unusable_ladder_is_refused_naming_the_markers(write, rows, words):
    with pytest.raises(InputError, match=words):
        ladder(write("l.csv", f"carbon,rt\n{rows}\n"))


@pytest.mark.parametrize(
    ("typed", "left"),
    [("C11", [6, 9.5]), ("undecane", [6, 9.5]), ("11", [6, 9.5]), ("1100", [6, 9.5]), ("C11=9.9", [6, 8, 9.5])],
)
def test_dropping_a_marker_mends_a_refused_ladder(write, typed, left):
    file = write("l.csv", "carbon,rt\n10,6.0\n11,8.0\n11,9.9\n12,9.5\n")
    report = ladder(file, index=IndexOptions(drop_markers=[typed]))
    assert (list(markers(report).values()), warnings(report)) == (left, [])


def test_a_drop_that_names_nothing_is_a_warning(write):
    report = ladder(write("l.csv", "carbon,rt\n10,6\n11,8\n"), index=IndexOptions(drop_markers=["C9"]))
    assert [each.code for each in warnings(report)] == ["unused_option"]


def test_a_marker_is_found_by_what_a_user_types():
    known = ladder_of([9, 10], [4, 6])
    assert known.find(" nonane") is known.find("c9") is known.markers[0]
    with pytest.raises(NotFoundError, match="It has C9, C10"):
        known.find("C12")


def test_a_missed_marker_is_placed_and_its_effect_stated(write):
    times = elute([*range(8, 12), *range(13, 21)], *RAMP)
    [warning] = warnings(ladder(write("l.csv", table(range(8, 20), times))))
    assert (warning.code, warning.line) == ("suspect_marker", 6)
    assert all(words in warning.message for words in ("C12", "after C11", "100 too low"))


def test_a_name_that_contradicts_its_number_is_a_warning(write):
    [warning] = warnings(ladder(write("l.csv", "name,carbon,rt\nDecane,10,6\nDodecane,11,8\n")))
    assert (warning.code, warning.line) == ("suspect_marker", 3)


def test_a_ladder_of_other_compounds_is_not_taken_for_alkanes(write):
    with pytest.raises(InputError) as refusal:
        ladder(write("l.csv", "name,carbon,rt\n1-Octanol,8,6\n1-Nonanol,9,8\n"))
    assert "--scale" in refusal.value.findings[0].message


def test_one_misnumbered_ladder_among_several_is_the_only_one_blamed(write):
    times = elute(range(9, 21), *RAMP)
    days = {"2026-01-05": 9, "2026-01-12": 8, "2026-01-19": 9}
    rows = [
        f"{day},{first + n},{t + 0.002 * int(day[-2:]):.3f}" for day, first in days.items() for n, t in enumerate(times)
    ]
    [warning] = warnings(ladder(write("l.csv", "date,carbon,rt\n" + "\n".join(rows))))
    assert "2026-01-12" in warning.file
    assert "every RI is 100 too low" in warning.message


def test_c9_is_caught_wherever_it_appears_and_nothing_else(data):
    files = sorted((data / "fame-batches").glob("*/ladder.csv"))
    assert len(files) == 20
    for file in files:
        found = [(each.code, each.message.split()[0]) for each in warnings(ladder(file))]
        assert found == ([("suspect_marker", "C9")] if "[C9]" in file.read_text(encoding="utf-8") else []), file


@pytest.mark.parametrize(("file", "others"), [("gnpsdocs_gc_kovats_skin.csv", 0), ("zhz125_GC_kovats.csv", 2)])
def test_the_false_c26_of_the_gnps_ladders_is_caught(data, file, others):
    report = ladder(data / "formats/ladder_gnps" / file)
    [suspect] = warnings(report, "suspect_marker")
    assert suspect.message.startswith("C26")
    assert "looks like C25" in suspect.message
    assert len(warnings(report, "not_a_marker")) == others
    assert min(markers(report)) == 800


@pytest.mark.parametrize(
    ("file", "scale", "count", "first", "last"),
    [
        ("ladder_table/riassigner_Alkanes_20210325.csv", "alkane", 30, (1100, 2.08), (4000, 10.71)),
        ("ladder_table/riassigner_Alkanes_ri.csv", "alkane", 30, (1100, 2.08), (4000, 10.71)),
        ("ladder_table/mueli_Alkanmix-MS.csv", "alkane", 23, (1100, 6), (3300, 42.597)),
        ("ladder_msdial/msdialr_Alkane.txt", "alkane", 14, (1200, 9.189), (3800, 33.075)),
        ("ladder_fame/corems_FAMES_REF.MSL", "fame", 13, (800, 7.812), (3000, 28.723)),
        ("amdis_cal/nist_ONSITE.CAL", "alkane", 8, (1600, 10.214), (2600, 19.543)),
        ("amdis_cal/chemclipse_calibration2.cal", "alkane", 27, (800, 0.865733), (3400, 30.6233)),
        ("leco_chromatof/r2dgc_Alanine_150226_1.txt", "fame", 9, (800, 565 / 60), (2400, 2185 / 60)),
    ],
)
def test_sound_real_ladders_are_read_and_quiet(data, file, scale, count, first, last):
    report = ladder(data / "formats" / file)
    found = list(markers(report).items())
    assert (report.summary["scale"], len(found), warnings(report)) == (scale, count, [])
    assert [*found[0], *found[-1]] == pytest.approx([*first, *last])


def test_unnamed_markers_with_the_carbons_of_the_fame_mixture_get_a_note(data):
    report = ladder(data / "formats/ladder_fame/simat_RIStandards.csv")
    assert any("--scale fame" in each.message for each in report.findings)


def test_automatic_assignments_are_suspect_only_where_they_are_uneven(data):
    report = ladder(data / "formats/ladder_table/rmbl_alkanes_RT_wide.csv")
    suspect = [row["index"] for row in report.rows if row["flags"]]
    assert report.summary["ladders"] == 11
    assert len(suspect) >= 8
    assert min(suspect) >= 1600


def test_one_ladder_of_many_is_chosen_by_its_date(data):
    file = data / "formats/ladder_table/rmbl_alkanes_RT_wide.csv"
    assert markers(ladder(file, index=IndexOptions(ladder_runs=["2017-08-17"])))[700] == 3.317
    with pytest.raises(InputError, match="names none of its runs"):
        ladder(file, index=IndexOptions(ladder_runs=["2001-01-01"]))


class TestUnnamed:
    @pytest.mark.parametrize(
        "numbering",
        [{"first_carbon": [10, 21]}, {"first_carbon": [10]}, {"known_markers": ["C12=8.43", "C30=41.95"]}],
    )
    def test_two_injections_give_their_authors_ladder(self, data, numbering):
        report = ladder([data / STANDARDS.format(half) for half in "LH"], index=IndexOptions(**numbering))
        assert list(markers(report)) == list(range(1000, 4000, 100))
        listed = (data / "formats/README.md").read_text(encoding="utf-8")
        times = [f"{t:g}" for t in markers(report).values()]
        assert f"C10-C20 = {', '.join(times[:11])}." in listed
        assert f"C21-C39 = {', '.join(times[11:])}." in listed
        assert warnings(report) == []

    def test_a_spiked_marker_numbers_an_fid_ladder(self, data):
        file = data / "formats/shimadzu/chromConverter_ladder_FID.cut.txt"
        found = markers(ladder(file, index=IndexOptions(known_markers=["C19=10.3"])))
        assert [found[index] for index in (1800, 1900, 2000, 4000)] == [9.693, 10.335, 11.02, 38.136]

    def test_without_a_number_it_says_what_to_give(self, data):
        with pytest.raises(InputError, match="--first-carbon"):
            ladder(data / STANDARDS.format("L"))

    def test_two_known_markers_show_an_even_only_series(self, write):
        times = elute(range(10, 30, 2), *RAMP).round(3)
        file = write("l.csv", table([1000] * 10, times, "area,rt"))
        report = ladder(file, index=IndexOptions(known_markers=[f"C12={times[1]}", f"C20={times[5]}"]))
        assert markers(report) == dict(zip(range(1000, 3000, 200), times, strict=True))

    @pytest.mark.parametrize(
        ("file", "first", "warned"),
        [("ladder_msdial/msdialr_Alkane.txt", 12, True), ("amdis_cal/chemclipse_calibration2.cal", 8, False)],
    )
    def test_one_number_for_a_series_spaced_like_even_carbons_is_a_warning(self, data, write, file, first, warned):
        times = markers(ladder(data / "formats" / file)).values()
        report = ladder(
            write("l.csv", table([1000] * len(times), times, "area,rt")), index=IndexOptions(first_carbon=[first])
        )
        assert [each.code for each in warnings(report)] == ["even_carbons"] * warned

    def test_fames_are_numbered_as_the_usual_mixture(self, write):
        file = write("l.csv", table([1000] * 13, elute(FAME_SERIES, *RAMP), "area,rt"))
        found = markers(ladder(file, index=IndexOptions(scale="fiehn", first_carbon=[8])))
        assert (len(found), min(found), max(found)) == (13, 262320, 1113100)

    def test_a_large_peak_that_was_left_out_is_a_warning(self, write):
        times = elute(range(10, 20), *RAMP)
        file = write("l.csv", table([1000] * 11, [*times, times[4] + 0.7], "area,rt"))
        report = ladder(file, index=IndexOptions(first_carbon=[10]))
        assert (len(report.rows), [each.code for each in warnings(report)]) == (10, ["uncertain_pick"])


def test_the_look_up_table_of_the_worked_example(write):
    times = [1.85, 2.71, 3.69, 4.59, 5.37, 6.19, 7.17, 8.40, 9.99]
    rows = ladder(write("l.csv", table(range(8, 17), times)), lookup_table=0.01).to_frame()
    assert rows["ri"].head(6).round().tolist() == [800, 801, 802, 803, 805, 806]
    assert rows["rt_min"].tolist() == [hundredths / 100 for hundredths in range(185, 1000)]
    assert (len(rows), rows["ri"].iloc[-1]) == (815, 1600)


@pytest.mark.parametrize("step", [0, -1, 1e-9, 60, float("nan")])
def test_an_unsuitable_step_is_refused(write, step):
    with pytest.raises(InputError, match="step"):
        ladder(write("l.csv", "carbon,rt\n10,6\n11,8\n"), lookup_table=step)


@pytest.mark.parametrize("format", ["amdis", "msdial", "gnps"])
@pytest.mark.parametrize(
    "times", [[6.0, 8.0, 9.5, 10.912345], [0.9, 1.4, 2.5, 3.5], [0.5, 0.8, 1.2, 1.9], [100, 130, 160, 190]]
)
def test_exports_read_back(rilib, write, format, times):
    write("l.csv", pd.DataFrame({"carbon": [10, 11, 12, 14], "rt (min)": times}).to_csv(index=False))
    rilib("ladder", "l.csv", "--format", format, "-o", "out.txt")
    assert markers(ladder("out.txt")) == pytest.approx(dict(zip([1000, 1100, 1200, 1400], times, strict=True)))


def test_exports_are_laid_out_as_their_programs_expect(write, tmp_path):
    expected = {
        "amdis": "6.000 1000.0 100 999 Decane\r\n8.000 1100.0 100 999 Undecane\r\n",
        "msdial": "Num\tRT(min)\r\n10\t6.000\r\n11\t8.000\r\n",
        "gnps": "Compound_Name,Carbon_Number,RT\r\nDecane,10,360.0\r\nUndecane,11,480.0\r\n",
    }
    for format, text in expected.items():
        ladder(write("l.csv", "carbon,rt\n10,6\n11,8\n"), format=format, output=tmp_path / format)
        assert (tmp_path / format).read_bytes() == text.encode()


@pytest.mark.parametrize("scale", ["fame", "fiehn"])
def test_fames_stay_fames_when_exported(write, tmp_path, scale):
    file, out, index = write("l.csv", "name,rt\nC8:0,6\nC9:0,8\n"), tmp_path / "out.cal", IndexOptions(scale=scale)
    written = ladder(file, format="amdis", output=out, index=index)
    assert (ladder(out).summary["scale"], markers(ladder(out))) == (scale, markers(written))
    assert warnings(ladder(file, format="msdial", output=out, index=index), "fame_dictionary")
    with pytest.raises(InputError, match="n-alkane"):
        ladder(file, format="gnps", output=out, index=index)


def test_a_series_of_ones_own_may_have_small_indices(rilib, write):
    write("l.csv", "ri,rt\n16,10.0\n18,14.0\n")
    write("p.csv", "compound,rt\nmethyl palmitoleate,10.5\n")
    rilib("calc", "p.csv", "--ladder", "l.csv", "--scale", "ecl", "-o", "out.csv")
    write("v.csv", "compound,ri\nmethyl palmitoleate,16.25\n")
    rilib("import", "values", "out.csv", "v.csv", "--source", "A", "--phase", "DB-Wax", "--scale", "ecl", "--replicate")
    [found] = rilib("search", 16.25, "--phase", "DB-Wax", "--scale", "ecl", "--json").report["rows"]
    assert (found["ri"], found["n"]) == (pytest.approx(16.25), 2)


def test_a_real_fame_ladder_without_names_is_not_taken_for_alkanes_unasked(data):
    file = data / "formats/ladder_fame/simat_RIStandards.csv"
    assert "--scale fame" in warnings(ladder(file), "scale")[0].message
    report = ladder(file, index=IndexOptions(scale="fame"))
    assert (warnings(report), len(report.rows), markers(report)[3000]) == ([], 13, 28.74)
