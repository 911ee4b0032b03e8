import copy
import json
import pickle
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest

from rilib.formats.registry import read_pasted
from rilib.identify.annotate.annotate import annotate_readings, library_version
from rilib.identify.annotate.overview import first_sheet, on_screen, write_annotation
from rilib.identify.annotate.ranking import in_windows
from rilib.library import Library
from rilib.model.errors import InputError
from rilib.model.options import DETECT, IndexOptions
from rilib.model.requests import AnnotateRequest
from rilib.stats.plausibility import plausibility
from rilib.store import settings

RIS = {"α-pinene": 935, "camphene": 950, "myrcene": 990, "limonene": 1029, "1,8-cineole": 1032, "γ-terpinene": 1059}
RIS |= {"linalool": 1099, "camphor": 1145, "terpinen-4-ol": 1178, "thymol": 1291}
SPECTRA = {"limonene": "68:999 93:600 67:450 136:220", "1,8-cineole": "43:999 81:420 71:380 108:300 154:250"}
LADDER = "carbon,rt\n9,4\n10,6\n11,8\n12,9.5\n13,10.9\n"


def fill(library, folder):
    """Three sources around RIS; the middle one has spectra, and second-dimension times under its method."""
    for source, offset in (("A", -2), ("B", 0), ("C", 2)):
        table = pd.DataFrame({"compound": list(RIS), "ri": np.array(list(RIS.values())) + offset})
        if source == "B":
            table["spectrum"], table["method"] = table["compound"].map(SPECTRA), "2D"
            table["rt2_s"] = table["compound"].map({"limonene": 1.2, "1,8-cineole": 1.6})
        table.to_csv(folder / f"{source}.csv", index=False)
        library.import_values(folder / f"{source}.csv", source=source, phase="DB-5")
    library.policy(centre="median", window=6, reason="known windows")
    return library


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("annotate")
    fill(Library(folder / "rilib.db"), folder)
    return folder / "rilib.db"


@pytest.fixture
def annotate(path, write):
    def annotate(text, ladder=None, **options):
        ladders = [write("ladder.csv", ladder)] if ladder else []
        return Library(path).annotate(write("peaks.csv", text), "HP-5MS", ladder=ladders, **options)

    return annotate


def cells(report, *names):
    return [tuple(row[name] for name in names) for row in report.rows]


def codes(report):
    return {finding.code for finding in report.findings}


def test_times_with_a_ladder_give_ranked_candidates_and_no_peak_vanishes(annotate):
    report = annotate("rt\n6.58\n3.0\n9.0\nlost\n", LADDER)
    assert cells(report, "line", "ri", "rank", "name", "delta", "window", "confidence") == [
        (2, 1029, 1, "limonene", 0, 6, "RI only"),
        (2, 1029, 2, "1,8-cineole", -3, 6, "RI only"),
        (3, None, None, None, None, None, None),
        (4, 1166.667, None, None, None, None, None),
        (5, None, None, None, None, None, None),
    ]
    assert report.rows[2]["reason"] == "no RI: before the ladder"
    assert "nearest is terpinen-4-ol, at 1178.0" in report.rows[3]["reason"]


def test_every_clue_works_on_both_databases(library, tmp_path, write):
    peaks = write(
        "peaks.csv",
        f"ri,name,match,spectrum,accurate mass,rt2_s\n1030,eucalyptol,910,{SPECTRA['1,8-cineole']},154.1352,1.55\n",
    )
    best = fill(library, tmp_path).annotate(peaks, "DB-5", source="B").rows[0]
    assert (best["name"], best["confidence"], best["cosine"], best["ion"]) == ("1,8-cineole", "very high", 1000, "M+")
    assert best["rt2_delta_s"] == -0.05


def test_window_top_and_source(annotate):
    assert cells(annotate("ri\n1029\n", window=30), "name") == [("limonene",), ("1,8-cineole",), ("γ-terpinene",)]
    assert cells(annotate("ri\n1029\n", window=0), "name") == [("limonene",)]
    assert cells(annotate("ri\n1031\n1099\n", top=1), "line", "name") == [(2, "1,8-cineole"), (3, "linalool")]
    assert cells(annotate("ri\n1101\n", source="C"), "library_ri", "delta") == [(1101, 0)]


def test_markers_in_the_table_index_it_and_confirm_nothing(annotate):
    report = annotate("name,rt,match\ndecane,6,950\n,7.98,\nundecane,8,950\ndodecane,9.5,950\n", top=1)
    assert cells(report, "name", "confidence")[:3] == [
        ("decane", "marker"),
        ("linalool", "RI only"),
        ("undecane", "marker"),
    ]
    assert report.summary["confident"] == 0


def test_alkanes_among_rival_hits_are_no_ladder(path, data):
    with pytest.raises(InputError, match="--ladder"):
        Library(path).annotate(data / "gnps" / "hits.tsv", "DB-5")


def test_each_run_of_a_file_takes_its_own_ladder(annotate):
    ladders = "batch,carbon,rt\n1,10,6\n1,11,8\n2,10,5.8\n2,11,7.8\n"
    report = annotate("batch,rt\n1,7.98\n2,7.78\n", ladders)
    assert cells(report, "run", "ri", "name") == [("1", 1099, "linalool"), ("2", 1099, "linalool")]


def test_a_hit_is_graded_by_the_confidence_table(annotate):
    report = annotate(
        "run,ri,name,match\na,1101,linalool,950\nb,1114,linalool,950\nc,1101,linalool,850\nd,1101,linalool,700"
    )
    assert cells(report, "rank", "confidence") == [(1, "very high"), (1, "high"), (1, "moderate"), (None, "reject")]


def test_a_hit_that_the_ri_contradicts_names_the_isomers_that_fit(annotate):
    report = annotate("ri,name,match\n1031,γ-terpinene,940\n")
    assert cells(report, "rank", "name") == [(1, "limonene"), (2, "1,8-cineole"), (None, "γ-terpinene")]
    assert report.rows[2]["confidence"] == "low: suspect an isomer"
    assert report.rows[2]["reason"].endswith("by -28; isomers that fit: limonene")


def test_rival_hits_make_one_peak_and_all_keep_a_row(annotate):
    hits = "scan,ri,name,match\n7,1029,camphor,960\n7,1029,eucalyptol,905\n7,1029,vanillin,900\n8,1029,unknown,\n"
    report = annotate(hits, top=1)
    assert cells(report, "peak", "rank", "name", "hit") == [
        ("7", 1, "1,8-cineole", "eucalyptol"),
        ("7", None, "camphor", "camphor"),
        ("7", None, None, "vanillin"),
        ("8", 1, "limonene", None),
    ]
    assert report.rows[2]["reason"] == "the hit is not in the library"


def test_a_spectrum_decides_between_neighbours_but_only_within_the_window(annotate):
    report = annotate(f"ri,spectrum\n1029,{SPECTRA['1,8-cineole']}\n1145,{SPECTRA['1,8-cineole']}\n")
    assert cells(report, "name", "cosine", "confidence") == [
        ("1,8-cineole", 1000, "very high"),
        ("limonene", 0, "reject"),
        ("camphor", None, "RI only"),
    ]


@pytest.mark.parametrize("top", [None, 1])
def test_a_rejected_candidate_keeps_its_row_without_a_rank_or_a_score(annotate, top):
    report = annotate(f"ri,spectrum\n1024,{SPECTRA['1,8-cineole']}\n1029,{SPECTRA['1,8-cineole']}\n", top=top)
    rejected = ("limonene", None, None, "reject")
    expected = [rejected, ("1,8-cineole", 1, 1, "very high"), rejected]
    assert cells(report, "name", "rank", "score", "confidence") == (expected[:2] if top else expected)
    assert report.summary["with_candidates"] == 1


def test_people_get_one_line_a_peak_with_the_rivals_that_cannot_be_told_from_the_best(annotate):
    peaks = ["1030,,,", "1030,limonene,950,", "1145,thymol,900,", f"1024,,,{SPECTRA['1,8-cineole']}", "1500,,,"]
    report = annotate(
        "\n".join(["run,ri,name,match,spectrum", *(f"s{n},{peak}" for n, peak in enumerate(peaks))]), top=1
    )
    lines = on_screen(report).rows
    assert [(line["name"], line["identified_by"], line["rivals"]) for line in lines] == [
        ("limonene", "RI", "1,8-cineole"),
        ("limonene", "RI, MS", None),
        ("camphor", "RI", None),
        (None, None, None),
        (None, None, None),
    ]
    assert [line["note"] for line in lines[:4]] == [
        None,
        None,
        "thymol: the peak's hit, match 900; the RI contradicts it, by -146",
        "limonene: RI within its tolerance; spectrum 0; rejected",
    ]
    assert lines[4]["note"].startswith("no candidate: the nearest is thymol")
    assert first_sheet(report).rows[0] == ["limonene", 1030, 1029, "RI", "or 1,8-cineole", "s0"]


def test_a_strong_hit_that_the_library_lacks_keeps_its_name(loaded, write):
    library = loaded("name,ri\nborneol,1167\nlinalool,1099\n", source="S", phase="DB-5")
    siloxane = "Cyclopentasiloxane, decamethyl-"

    def names(*peaks):
        report = library.annotate(write("p.csv", "\n".join(["name,ri,match", *peaks])), "DB-5")
        return [(row["ri"], row["name"], row["identified_by"]) for row in report.rows if row["rank"] == 1]

    assert names(f'"{siloxane}",1166,960', "Linalool,1100,950") == [
        (1166, siloxane, "MS"),
        (1100, "linalool", "RI, MS"),
    ]
    assert names(f'"{siloxane}",1166,900', f'"{siloxane}",1300,960') == [(1300, siloxane, "MS")]
    assert names(f'"{siloxane}",1166,650') == [(1166, "borneol", "RI")]
    assert names("vanillin,1166,") == [(1166, "vanillin", "as given")]


def test_a_compound_names_one_peak_of_a_run(loaded, write, annotate):
    library = loaded("name,ri\n11-MeC25,2533\n", source="S", phase="DB-5")
    report = library.annotate(write("p.csv", "ri,area\n2529,5000\n2533.2,800000\n"), "DB-5")
    assert cells(report, "ri", "rank", "identified_by") == [(2529, None, None), (2533.2, 1, "RI")]
    assert report.rows[0]["reason"].endswith("it names the peak at 2533.2")
    # The second peak is nearest to limonene, but then the first would have to be the later compound.
    assert cells(annotate("ri\n1027\n1030.4\n", top=1), "name") == [("limonene",), ("1,8-cineole",)]
    assert "fits it too" in on_screen(annotate("ri\n1097.8\n1100\n")).rows[1]["note"]
    # A small neighbour does not push a large peak on to a compound that fits it worse, nor take that one.
    (large, small) = on_screen(annotate("ri,area\n1029.5,900\n1027,2\n")).rows
    assert (large["name"], large["rivals"], small["name"]) == ("limonene", "1,8-cineole", None)
    assert cells(annotate("run,ri\na,1099\nb,1099\n"), "rank", "name") == [(1, "linalool")] * 2


@pytest.mark.parametrize("named", [True, False])
def test_a_run_that_lies_where_it_should_is_not_called_shifted(annotate, named):
    table = pd.DataFrame({"ri": np.array(list(RIS.values())) + 2} | ({"name": list(RIS)} if named else {}))
    assert not annotate(table.to_csv(index=False)).summary["alignments"]


def test_a_shift_within_wide_tolerances_is_still_noticed(write, tmp_path):
    def table(shift):
        return "compound,ri\n" + "".join(f'"{name}",{ri + shift}\n' for name, ri in RIS.items())

    library = Library(tmp_path / "rilib.db")
    library.import_values(write("v.csv", table(0)), source="A", phase="DB-5")
    report = library.annotate(write("p.csv", table(13)), "DB-5", top=1)
    assert all(row["tolerance"] > 13 for row in report.rows)
    assert [finding.code for finding in report.findings].count("aligned") == 1


def test_an_accurate_mass_decides_and_a_nominal_one_is_not_used(annotate):
    report = annotate("ri,accurate mass\n1029,154.1355\n")
    assert cells(report, "name", "confidence") == [("1,8-cineole", "RI only"), ("limonene", "reject")]
    assert report.rows[0]["ppm"] == pytest.approx(1.84, abs=0.01)  # C10H18O+ is 154.135217
    assert cells(annotate("ri,accurate mass\n1029,154.1355\n", ppm=1), "confidence") == [("reject",)] * 2
    nominal = annotate("ri,m/z\n1029,93\n")
    assert "mz_unused" in codes(nominal) and nominal.rows[0]["confidence"] == "RI only"


def test_the_second_time_counts_under_its_own_method_only(annotate):
    peaks = "ri,rt2_s\n1029,1.65\n"
    assert cells(annotate(peaks, method="2D"), "name", "window", "confidence") == [
        ("1,8-cineole", 20, "RI only"),
        ("limonene", 20, "reject"),
    ]
    elsewhere = annotate(peaks)
    assert elsewhere.rows[0]["name"] == "limonene" and "rt2_s_unused" in codes(elsewhere)


@pytest.mark.parametrize("named", [True, False])
def test_align_takes_out_a_runs_offset_and_slope(annotate, named):
    ris = np.array(list(RIS.values()))
    table = pd.DataFrame({"ri": ris + 12 + 0.008 * (ris - 1050)} | ({"name": list(RIS)} if named else {}))
    plain, aligned = (annotate(table.to_csv(index=False), top=1, align=align) for align in (False, True))
    (shifted,) = [finding.message for finding in plain.findings if finding.code == "shifted_run"]
    assert "about 12 above" in shifted and "correction" not in plain.rows[0]
    assert [row["name"] for row in aligned.rows] == list(RIS)
    assert max(abs(row["delta"]) for row in aligned.rows) < 1
    assert [row["ri"] for row in aligned.rows] == table["ri"].round(3).tolist()


def test_a_run_with_too_few_confident_peaks_is_left_as_it_is(annotate):
    report = annotate("ri\n1101\n1147\n", align=True)
    assert "not_aligned" in codes(report) and cells(report, "delta") == [(2,), (2,)]


def test_other_phases_and_scales_are_never_compared(annotate):
    report = annotate("compound,phase,ri\n,DB-5,1099\n,DB-Wax,1099\n")
    assert cells(report, "name") == [("linalool",), (None,)] and "other_phase" in codes(report)
    fame = annotate("ri\n1099\n", index=IndexOptions(scale="fame"))
    assert cells(fame, "name") == [(None,)] and "nothing_to_compare" in codes(fame)


def test_the_workbook_is_fit_for_a_supplement(rilib, path, write, tmp_path):
    peaks = write("peaks.csv", "ri,name,match,area\n1101,linalool,950,6\n1500,,,2\n1600,hexamethyldisiloxane,900,2\n")
    rilib("annotate", peaks, "--phase", "DB-5", "--db", path, "--top", 1, "-o", "out.xlsx", "--plot", "out.svg")
    *lines, (caption, *_) = filter(any, openpyxl.load_workbook(tmp_path / "out.xlsx").worksheets[0].values)
    assert lines == [
        ("Compound", "RI measured", "RI library", "Identified by", "Area, %"),
        ("linalool", 1101, 1099, "RI, MS", 75),
        ("Unknown", 1500, None, None, 25),
        ("Total identified", None, None, None, 75),
    ]
    assert "on DB-5" in caption and "unpublished, as of 20" in caption and "bleed" in caption
    assert "linalool" in (tmp_path / "out.svg").read_text(encoding="utf-8")


def test_a_release_is_cited_by_its_version(db):
    settings.put(db, "about", {"name": "Oils"})
    settings.put(db, "release", {"version": "2.1"})
    assert library_version(db) == "Oils 2.1"


def test_a_stale_consensus_is_cited_as_such(db):
    settings.mark_stale(db)
    assert library_version(db).endswith("with a stale consensus")


def test_an_empty_library_says_so(rilib, write):
    rilib("init")
    report = rilib(
        "annotate", write("p.csv", "ri\n1000\n"), "--phase", "DB-5", "--align", "--plot", "p.png", "--json"
    ).report
    assert [row["rank"] for row in report["rows"]] == [None]
    assert "nothing_to_compare" in [finding["code"] for finding in report["findings"]]


def test_the_windows_are_searched_as_by_trying_every_pair():
    random = np.random.default_rng(0)
    known = pd.DataFrame({"library_ri": random.uniform(800, 1400, 500), "tolerance": random.uniform(1, 40, 500)})
    known = known.assign(window=known["tolerance"], n_sources=random.integers(1, 9, 500))
    ris = np.r_[random.uniform(700, 1500, 300), np.nan]
    pairs, counts, _ = in_windows(ris, known, np.full(len(ris), 3))
    for peak, ri in enumerate(ris):
        fits = known[(known["library_ri"] - ri).abs() <= known["window"]]
        best = plausibility(ri - fits["library_ri"], fits["tolerance"], fits["n_sources"]).nlargest(3)
        assert (set(pairs["candidate"][pairs["peak"] == peak]), counts[peak]) == (set(best.index), len(fits))


def test_it_says_where_its_lists_are_not_those_of_search(write, tmp_path):
    rows = [f"{lab},limonene,DB-5,1030" for lab in "ABCDE"] + [f"A,frobnol {n}x,DB-5,{1200 + n / 6}" for n in range(30)]
    library = Library(tmp_path / "rilib.db")
    library.import_values(write("v.csv", "\n".join(["source,compound,phase,ri", *rows])))
    library.policy(centre="median", window=6, reason="known windows")
    assert library.search(1038, "DB-5").rows == [] and len(library.search(1200, "DB-5").rows) == 30

    report = library.annotate(peaks := write("p.csv", "ri\n1038\n1200\n"), "DB-5")
    said = {finding.code: finding.message for finding in report.findings}
    assert "1 of the candidates" in said["wider_windows"]
    assert f"{31 - len(report.rows)} in all, on 1 of the peaks. --top 30 lists all" in said["lists_shortened"]
    assert len(library.annotate(peaks, "DB-5", top=30).rows) == 31
    assert not codes(library.annotate(peaks, "DB-5", window=6)) & {"wider_windows", "lists_shortened"}


def test_a_method_gives_its_own_values_to_peaks_without_a_second_time(annotate):
    assert cells(annotate("ri\n1029\n", method="2D", top=1), "name", "ri_from") == [("limonene", "method")]


@pytest.mark.parametrize(("option", "value"), [("ppm", 0), ("ppm", np.nan), ("window", np.inf), ("top", 0)])
def test_an_odd_number_is_refused_by_its_option(annotate, option, value):
    with pytest.raises(InputError, match=f"^--{option} must be"):
        annotate("ri\n1029\n", **{option: value})


@pytest.mark.parametrize(("option", "said"), [("ppm", "above 0"), ("window", "0 or more"), ("top", "1 or more")])
def test_peaks_that_are_read_already_get_the_same_checks(db, option, said):
    peaks = read_pasted("ri\n1030\n", "Peaks", DETECT)
    with pytest.raises(InputError, match=said):
        annotate_readings(db, [peaks], [], AnnotateRequest((), "DB-5", **{option: -1}))


def test_a_ladder_that_was_corrected_in_the_library_is_used_as_corrected(library, write):
    ladder = write("l.csv", "carbon,rt\n8,4\n9,7\n10,10\n11,14.4\n12,16\n13,19\n14,22\n15,25\n")
    peaks = write("p.csv", "name,rt\ncamphor,14.35\n")
    library.import_run(peaks, ladder=ladder, source="Us", phase="DB-5", confirm="suspect_marker")
    library.correct_marker("C11", drop=True, ladders=[1], reason="A wrong peak")
    for report in (library.annotate(peaks, "DB-5", ladder=ladder), library.filter(peaks, "DB-5", ladder=ladder)):
        assert cells(report, "ri", "delta") == [(1145, 0)] and "corrected_ladder" in codes(report)


MINGLED = """run,ri,name,area
a,935.5,,10
b,1030,limonene,20
a,1029.5,,30
a,1030.5,,5
b,1700,,1
c,1031,,7
c,1099,zorbanol,8
d,2500,,9
e,1291,camphor,3
"""


@pytest.mark.parametrize("options", [{}, {"top": 1}, {"window": 50}])
def test_runs_get_the_same_names_a_few_at_a_time_as_all_at_once(annotate, monkeypatch, options):
    at_once = annotate(MINGLED, **options)
    monkeypatch.setattr("rilib.identify.annotate.ranking._PAIRS_AT_ONCE", 1)
    in_turn = annotate(MINGLED, **options)

    assert in_turn.to_json() == at_once.to_json()
    named = [(row["run"], row["name"]) for row in in_turn.rows if row["rank"] == 1]
    assert len(set(named)) == len(named) > 5
    assert list(dict.fromkeys(row["line"] for row in in_turn.rows)) == list(range(2, 11))


def test_the_rows_are_a_list_whose_changes_count(annotate):
    report = annotate(MINGLED)
    printed = json.loads(report.to_json())["rows"]
    assert type(report.rows) is list
    assert report.rows == printed == copy.deepcopy(report).rows
    del report.rows[1:]
    assert json.loads(report.to_json())["rows"] == printed[:1]
    assert len(report.to_frame()) == 1


def test_a_long_answer_takes_a_small_part_of_the_memory_of_its_rows(path, tmp_path):
    peaks = pd.DataFrame({"run": np.repeat(list("abcdefgh"), 100), "ri": np.tile(np.linspace(930, 1300, 100), 8)})
    peaks.to_csv(tmp_path / "peaks.csv", index=False)
    report = Library(path).annotate(tmp_path / "peaks.csv", "DB-5", window=400, align=False)
    on_screen(report)
    size = len(pickle.dumps(report))
    assert len(report.rows) == 800 * len(RIS)
    assert size < sum(map(sys.getsizeof, report.rows)) / 20


def test_too_many_rows_for_a_workbook_are_refused_before_any_is_written(annotate, tmp_path, monkeypatch):
    monkeypatch.setattr("rilib.identify.annotate.overview.SHEET_ROWS", 3)
    with pytest.raises(InputError, match="--top"):
        write_annotation(tmp_path / "all.xlsx", annotate(MINGLED))
    assert not (tmp_path / "all.xlsx").exists()
