"""The variants of each vendor's format for which there is no real file."""

import pytest

from rilib.indexing.injections import split_injections
from rilib.model.errors import InputError
from tests.formats import samples
from tests.formats.readings import values, warnings


def test_shimadzu_keeps_measured_and_library_ri_apart(read):
    reading = read(samples.SHIMADZU)
    assert values(reading, "name", "cas", "ri", "library_ri", "match") == [
        ("alpha-Pinene", "80 - 56 - 8", 933, 948, 960),
        ("1,8-Cineole", "470 - 82 - 6", 1031, 1059, 910),
        (None, None, None, None, None),
    ]
    assert values(reading, "run", "operator", "acquired_at")[0] == ("oil.qgd", "Analyst", "2024-03-04T14:05:00")


def test_shimadzu_hits_numbered_otherwise_go_to_no_wrong_peak(read):
    assert values(read(samples.SHIMADZU.replace("\n2,1,91", "\n3,1,91")), "match") == [960, None, None]


def test_shimadzu_runs_of_one_name_stay_apart(read):
    assert values(read(samples.SHIMADZU * 2), "run") == ["oil.qgd"] * 3 + ["oil.qgd (2)"] * 3


def test_shimadzu_table_cut_short(read):
    assert warnings(read(samples.SHIMADZU.partition("3,9.100")[0])) == ["row_count"]


def test_shimadzu_with_commas_for_everything(read):
    text = samples.SHIMADZU.replace("5.312", "5,312").replace("7.250", "7,250").replace("9.100", "9,100")
    assert values(read(text), "rt_min") == [None] * 3


def test_shimadzu_hit_table_alone_is_no_peak_table(read):
    with pytest.raises(InputError, match="no peaks"):
        read(samples.SHIMADZU[samples.SHIMADZU.index("Spectrum#") :])


def test_labsolutions_channels_and_targets(read):
    assert values(read(samples.LABSOLUTIONS), "run", "rt_min") == [
        ("oil.gcd Peak Table(Ch1)", 5.312),
        ("oil.gcd Peak Table(Ch2)", 8.4),
    ]
    targets = read(samples.LABSOLUTIONS, sheet="Compound Results(Ch1)")
    assert values(targets, "name", "rt_min", "problem") == [("alpha-Pinene", 5.312, None), ("Linalool", None, None)]


def test_chemstation_hits_join_their_peaks_by_time(read):
    assert values(read(samples.CHEMSTATION_RESULTS), "rt_min", "area", "name", "cas", "match") == [
        (5.312, 1000, None, None, None),
        (7.25, 2000, "1,8-Cineole", "000470-82-6", 980),
        (9.1, 300, "An ester", None, 430),
    ]


def test_chemstation_hits_without_an_integration(read):
    text = samples.CHEMSTATION_RESULTS
    assert values(read(text[text.index("[PBM Apex]") :]), "rt_min", "name") == [
        (7.2491, "1,8-Cineole"),
        (9.1003, "An ester"),
    ]


def test_chemstation_calibrated_report_over_a_page_break(read):
    reading = read(samples.CHEMSTATION_REPORT.encode("utf-16"))
    assert values(reading, "name", "rt_min", "area") == [
        ("alpha-Pinene", 5.312, 1000),
        ("Camphene", None, None),
        ("1,8-Cineole (eucalyptol), pure", 7.25, 2000),
    ]
    assert set(values(reading, "run", "operator", "position", "acquired_at")) == {
        ("001F0101.D", "Analyst", 4, "2023-07-24T21:37:10")
    }


def test_chemstation_reports_one_after_another(read):
    text = samples.CHEMSTATION_REPORT + samples.CHEMSTATION_REPORT.replace("001F", "002F")
    assert values(read(text), "run") == ["001F0101.D"] * 3 + ["002F0101.D"] * 3


@pytest.mark.parametrize(
    ("sample", "format", "fields", "expected"),
    [
        ("RTERES", "ChemStation report", "rt_min area operator", [(5.312, 1000, None), (7.25, 2000, None)]),
        ("MASSHUNTER", "MassHunter", "run rt_min", [("a.D", 5.312), ("b.D", 7.25)]),
        ("UNKNOWNS", "MassHunter", "run ri library_ri match", [("a.D", 933, 948, 965), ("b.D", 934, 948, 950)]),
        ("CHROMATOF", "ChromaTOF", "rt_min rt2_s ri library_ri purity", [(9, 2.81, None, 962, None)]),
        ("CHROMELEON", "Chromeleon", "name rt_min match", [("Limonene", 7.41, 912), ("Linalool", None, None)]),
        ("CHROMELEON", "Chromeleon", "run acquired_at", [("Mix 1", "2024-03-15T10:31:00")] * 2),
        (
            "AMDIS_REPORT",
            "AMDIS report",
            "run cas ri mz",
            [("a.FIN", "80-56-8", 933, None), ("b.FIN", None, 1100, None)],
        ),
        (
            "ELU",
            "AMDIS ELU",
            "line rt_min ri spectrum",
            [(1, 5.312, 933.3, "41:203 43:999"), (7, 7.25, None, "93:999")],
        ),
        ("MSDIAL_ALIGNMENT", "MS-DIAL alignment", "name ri library_ri", [("alpha-Pinene", None, 948)]),
        ("MZMINE_FEATURES", "MZmine feature list", "rt_min area mz", [(7.41, 1200.5, None)]),
        ("GNPS_HITS", "GNPS", "scan rt_min match", [("7", 2, 910), ("7", 2, 800)]),
        ("CAL", "AMDIS CAL", "name ri rt_min", [("n Decane", 1000, 6), ("Undecane", 1100, 8)]),
        ("DICTIONARY", "MS-DIAL dictionary", "carbon rt_min", [(10, 6), (11, 8)]),
    ],
)
def test_format(read, sample, format, fields, expected):
    reading = read(samples.ALL[sample])
    assert (reading.format, values(reading, *fields.split())) == (format, expected)
    assert warnings(reading) == []
    assert reading.column("problem").isna().all()


def test_gnps_hits_whose_times_can_only_be_minutes(read):
    reading = read(samples.GNPS_HITS.replace("120", "12.5"))
    assert (values(reading, "rt_min"), reading.unit_assumed) == ([12.5, 12.5], True)


@pytest.mark.parametrize("text", ["6.000 1000.0\n8.000 1100.0\n", "6 1000 100 999 Decane\n8 1100 100 999 Undecane\n"])
def test_a_cal_file_of_two_columns_or_whole_minutes(read, text):
    assert values(read(text), "rt_min", "ri") == [(6, 1000), (8, 1100)]


@pytest.mark.parametrize(
    "header", ["Alkanes of March", "Num\tMinutes", "No.\tRT", "Carbon number\tRT (min)", "Carbon\tRT std"]
)
def test_a_dictionary_in_any_wording(read, header):
    assert values(read(f"{header}\n10\t6.0\n11\t8.0\n"), "carbon", "rt_min") == [(10, 6), (11, 8)]


def test_peak_numbers_are_not_carbon_numbers(read):
    assert values(read("Peak\tRT\n10\t6.0\n11\t8.0\n"), "carbon") == [None, None]


@pytest.mark.parametrize("name", ["alkanes_2024-03-15.csv", "20240315 alkanes.csv"])
def test_an_mzmine_ladder_is_dated_by_its_name(read, name):
    [ladder] = split_injections(read(samples.MZMINE_LADDER, name))
    assert (ladder.acquired_at, list(ladder.rows["carbon"])) == ("2024-03-15", [10, 11])


def test_a_wide_ladder_gives_a_run_for_each_row(read):
    assert values(read(samples.WIDE), "run", "carbon", "rt_min")[2:5] == [
        ("2024-03-15", 12, 9.5),
        ("2024-03-15 (2)", 10, 5.8),
        ("2024-03-15 (2)", 11, None),
    ]
    assert values(read("Decane,Undecane,Dodecane\n6,8,9.5\n"), "name", "rt_min")[1] == ("Undecane", 8)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (samples.CHEMSTATION_CSV, [(5.312, 1000, None), (7.25, 2000, None)]),
        (samples.CHEMSTATION_CSV.replace(",", ";").replace(".", ","), [(5.312, 1000, None), (7.25, 2000, None)]),
        ('1,5.3,"BB",0.04,1000,33.3,"Sabinene"\n2,7,"BB",0.04,20,1,"?"\n', [(5.3, 1000, "Sabinene"), (7, 20, None)]),
        (
            '5.3,"BB",1000,0.01,10,"","Sabinene"\n6.1,"",0,0,0,"","Myrcene"\n',
            [(5.3, 1000, "Sabinene"), (None, 0, "Myrcene")],
        ),
    ],
)
def test_chemstation_csv_reports_in_each_style(read, text, expected):
    assert values(read(text.encode("utf-16")), "rt_min", "area", "name") == expected


def test_chemstation_further_hits_belong_to_the_peak_above(read):
    assert values(read(samples.CHEMSTATION_HITS), "scan", "rt_min", "cas", "match") == [
        ("860", 5.312, "000080-56-8", 960),
        ("860", 5.312, "013466-78-9", 910),
        ("1572", 9.1, None, 430),
    ]


def test_chemstation_hits_join_their_peaks_with_decimal_commas(read):
    text = "[INT TIC]\nHeader=;Peak;R.T.\n1=;1;7,250\n[PBM Apex]\nHeader=;PK;RT;Library/ID\n1=;1;7,2491;Nerol\n"
    assert values(read(text), "rt_min", "name") == [(7.25, "Nerol")]


@pytest.mark.parametrize(
    ("text", "remedy"),
    [
        ('"Sample Name","oil",""\n"Number of Columns",7,""\n"Column 2","Retention Time","min"\n', "REPORT01.CSV"),
        ("Data File : oil.D\n\nPk#     RT  Area%      Library/ID     Ref#   CAS#   Qual\n", "CSV or xls"),
    ],
)
def test_other_chemstation_files_say_what_to_give_instead(read, text, remedy):
    with pytest.raises(InputError, match=remedy):
        read(text)


def test_rival_hits_survive_two_components_in_one_scan(read):
    hits = "".join(f"a.FIN\t\t{name}\t{rt}\t96\n" for name, rt in [("a", 5.312), ("b", 5.312), ("c", 5.314)])
    assert values(read(f"FileName\tCAS\tName\tRT\tScan\n{hits}"), "scan") == ["96", "96", "96 (2)"]


def test_unknowns_analysis_hits_at_one_time_are_rivals(read):
    reading = read("Component RT,Base Peak RT,Compound Name\n5.312,5.31,a\n5.312,5.31,b\n7.25,7.24,c\n")
    assert values(reading, "scan", "rt_min") == [("1", 5.312), ("1", 5.312), ("2", 7.25)]
    assert warnings(reading) == []


@pytest.mark.parametrize(
    "text",
    [
        'Name,R.T. (s),1st Dimension Time (s),2nd Dimension Time (s)\na,"540 , 3.0",540,3\n',
        "Name,1st Dimension Time (min),2nd Dimension Time (min)\na,9,0.05\n",
        'Name,R.T. (min)\na,"9.0, 0.05"\n',
    ],
)
def test_both_gcxgc_times_in_any_layout_and_unit(read, text):
    assert values(read(text), "rt_min", "rt2_s") == [(9, 3)]


def test_mzmines_full_feature_list(read):
    header = "id,spectral_db_matches:compound_name,area,rt,mz,rt_range:min,datafile:a.mzML:rt"
    reading = read(f"{header}\n1,Nerol,1.2E5,7.41,69.07,7.3,7.40\n")
    assert values(reading, "name", "rt_min", "area", "mz") == [("Nerol", 7.41, 120000, None)]
    assert (reading.format, reading.findings) == ("MZmine feature list", ())


def test_shimadzu_name_that_a_spreadsheet_split_is_reported(read):
    [(time, problem)] = values(
        read("[MC Peak Table];;;\nPeak#;Ret.Time;Name;\n1;7,25;Hexane; 2-methyl-\n"), "rt_min", "problem"
    )
    assert time is None
    assert "more cells" in problem


def test_an_afternoon_in_chinese(read):
    text = samples.SHIMADZU.replace("3/4/2024 2:05:00 PM", "2024/3/4 下午 02:05:00")
    assert values(read(text), "acquired_at")[0] == "2024-03-04T14:05:00"


def test_a_ladder_lying_on_its_side_takes_its_unit_from_the_row(read):
    reading = read("Alkane,C10,C11,C12\nRT (s),60,90,120\nRI,1000,1100,1200\n")
    assert values(reading, "carbon", "rt_min") == [(10, 1), (11, 1.5), (12, 2)]


@pytest.mark.parametrize(("times", "unit"), [((40, 61, 84), "s"), ((40, 45, 49), "min"), ((10, 35, 70), "min")])
def test_a_short_ladder_in_seconds_is_told_by_its_spacing(read, times, unit):
    assert read("carbon,rt\n" + "".join(f"{n},{t}\n" for n, t in enumerate(times, 8))).unit == unit


def test_a_dictionary_headed_fame_is_on_that_scale(read):
    assert values(read("FAME\tRT(min)\n8\t7.8\n9\t9.2\n"), "scale") == ["fame", "fame"]


def test_a_component_that_amdis_extracted_twice_is_its_best_model(read):
    second = "NAME: |SC106|CN1|PC1|RT7.2500|IS20|XN20|OR2\nNUM PEAKS: 1\n(31,999 )\n\n"
    for text in (second + samples.ELU, f"{samples.ELU}\n{second}"):
        found = sorted(values(read(text), "rt_min", "area", "spectrum"))
        assert found == [(5.312, 1000, "41:203 43:999"), (7.25, 2000, "93:999")]


def test_a_quantitation_report_has_the_targets_that_were_found(read):
    reading = read(samples.QUANTITATION)
    found = [each for each in values(reading, "name", "rt_min", "area") if each[1]]
    assert found == [("1,4 Dibromobenzene", 5.312, 1000), ("1,8-Cineole", 7.25, 2000)]
    assert (set(values(reading, "run", "acquired_at")), warnings(reading)) == ({("oil.D", "2006-11-11T19:38:00")}, [])


@pytest.mark.parametrize("cut", ["1,2-Dibromo-3-chloropropan", "Benzene, 1-methyl-4-(1..."])
def test_a_name_that_a_report_cut_short_is_doubted(read, cut):
    assert warnings(read(samples.QUANTITATION.replace("1,8-Cineole".ljust(26), cut))) == ["names_cut"]
    assert warnings(read(samples.QUANTITATION.replace("1,8-Cineole", "1,2-Dibromo-3-chloropropane"))) == []


def test_data_files_of_one_name_in_two_sequences_are_two_runs(read):
    text = samples.CHEMSTATION_REPORT + samples.CHEMSTATION_REPORT.replace("DATA", "LATER")
    assert values(read(text), "run")[2:4] == [r"C:\CHEM32\1\DATA\001F0101.D", r"C:\CHEM32\1\LATER\001F0101.D"]


def test_joined_results_keep_their_own_hits(read):
    later = samples.CHEMSTATION_RESULTS.replace("oil.D", "mint.D").replace("1,8-Cineole $$ Eucalyptol", "Limonene")
    reading = read(samples.CHEMSTATION_RESULTS + later.replace("An ester", "No matches found"))
    assert values(reading, "line", "run", "name", "area")[1::3] == [
        (10, "oil.D", "1,8-Cineole", 2000),
        (26, "mint.D", "Limonene", 2000),
    ]
    assert values(reading, "name")[5:] == [None]


@pytest.mark.parametrize(
    "text",
    [
        '1,5.3,1,"BB",1000,500,100\n2,7.2,2,"BB",20,9,100\n',
        '5.3,1,"BB",1000,0.01,10,"","Sabinene"\n7.2,2,"BB",20,0.01,0.2,"","Nerol"\n',
    ],
)
def test_a_csv_report_sorted_by_time_has_a_run_for_each_signal(read, text):
    assert values(read(text, "r.csv"), "run", "rt_min", "area") == [("r.csv 1", 5.3, 1000), ("r.csv 2", 7.2, 20)]


def test_a_csv_report_with_an_internal_standard(read):
    text = '5.3,"BB",1,1000,0.01,10,"","Sabinene"\n6.1,"",1,0,0,0,"","Myrcene"\n'
    assert values(read(text), "rt_min", "area", "name") == [(5.3, 1000, "Sabinene"), (None, 0, "Myrcene")]


@pytest.mark.parametrize("time", ["Center X", "RT"])
def test_qualitative_analysis_runs_keep_their_whole_names(read, time):
    text = samples.MASSHUNTER.replace("a.D", "oil - 1.D").replace("b.D", "mint (2) - 1.D").replace("Center X", time)
    assert values(read(text), "run", "name", "rt_min") == [("oil - 1.D", None, 5.312), ("mint (2) - 1.D", None, 7.25)]


@pytest.mark.parametrize("text", [samples.BATCH_BY_SAMPLE, samples.BATCH_BY_COMPOUND])
def test_a_batch_table_gives_measured_times_and_no_expected_ones(read, text):
    assert values(read(text), "run", "acquired_at", "name", "rt_min", "area") == [
        ("a.D", "2024-03-14T14:05:00", "Limonene", 7.412, 1000),
        ("a.D", "2024-03-14T14:05:00", "Nonanal", 9.202, 30),
        ("b.D", "2024-03-14T15:05:00", "Limonene", 7.415, 1100),
    ]
    assert values(read(text.replace("Data File", "Level")), "run") == ["Rose", "Rose", "Rose (2)"]


def test_a_batch_table_without_measured_times(read):
    with pytest.raises(InputError, match="no measured times"):
        read("Sample,Nerol Method,Nerol Results\nData File,RT,Area\na.D,7.4,100\n")
    assert read("Sample,Compound,RT,Test Results\nRose,nerol,7.4,good\n").format == "table"


def test_shimadzu_spectra_go_to_the_peaks_at_their_times(read):
    text = samples.SHIMADZU.replace(",alpha-Pinene,933", ",,933").replace(",1,8-Cineole,1031", ",,1031")
    text += "[Spectrum Process Table]\n# of Spectrum,3\nSpectrum#,Top,Start,End\n1,7.247,7.2,7.3\n2,9.103,9,9.2\n"
    assert values(read(text), "name", "match") == [(None, None), ("alpha-Pinene", 960), ("1,8-Cineole", 910)]


def test_a_shimadzu_target_with_a_remark_for_its_time_was_not_found(read):
    text = samples.LABSOLUTIONS.replace("0.000\t0", "No peak is found in the window.")
    assert values(read(text, sheet="Compound Results(Ch1)"), "rt_min", "problem")[1] == (None, None)


def test_chromeleon_injections_one_after_another(read):
    first = samples.CHROMELEON.replace("Mix 1", "Mix 1, neat").replace("No.\t", "No. \t")
    later = first.replace("Mix 1, neat\t", "Mix 2\n\nVial Number:\t\t3\t").replace("15/Mar", "16/Mar")
    assert values(read(first + later), "run", "acquired_at", "rt_min", "problem") == [
        ("Mix 1, neat", "2024-03-15T10:31:00", 7.41, None),
        ("Mix 1, neat", "2024-03-15T10:31:00", None, None),
        ("Mix 2", "2024-03-16T10:31:00", 7.41, None),
        ("Mix 2", "2024-03-16T10:31:00", None, None),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("No.\tName\tRet.Time\n\t\tmin\n\t\tNerol\n\t\tFID\n1\tRose\t7.41\n", "summary of a sequence"),
        ("Date\t02.02.2023\nTime\t16:12:23\n\nRaw Data:\nTime(min)\tStep(sec)\tValue(pA)\n0,1\t0,1\t5\n", "trace"),
        ('"Path","File","Date Acquired"\n"C:","a.D","11 Nov 2006"\n"Signal: a.D"\n3.000,1000\n', "trace"),
    ],
)
def test_exports_that_are_no_peak_table_are_named(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_an_internal_standard_beside_each_analyte_is_one_peak(read):
    titles = "Sample,Nerol Results,Decane (ISTD) Results,Citral Results,Decane (ISTD) Results"
    reading = read(f"{titles}\nData File,RT,RT,RT,RT\na.D,7.4,5.1,8.2,5.1\n")
    assert values(reading, "name", "rt_min") == [("Nerol", 7.4), ("Decane", 5.1), ("Citral", 8.2)]
