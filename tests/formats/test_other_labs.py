"""Made-up files, each of which stands for a way in which another lab's table, export or library is laid out."""

import shlex

import pytest

from rilib import Library, calc
from rilib.formats import registry
from rilib.formats.own_tables import read_list
from rilib.model.errors import InputError
from rilib.model.options import IndexOptions, ReadOptions
from tests.formats.readings import values, warnings
from tests.formats.test_workbooks import xlsx

LADDER = "carbon,rt_min\n10,2.0\n11,2.6\n12,3.15\n13,3.65\n14,4.1\n"
REPLICATES = "compound,RT 1,RT 2,RT 3\nhexanal,2.50,2.51,2.50\nnonanal,3.50,3.51,3.49\n"


@pytest.fixture
def imported(write, tmp_path):
    """Imports text as values, or with a ladder as a run, and gives the library."""

    def imported(text, ladder=None):
        library, file = Library(tmp_path / "lab.db"), write("file.txt", text)
        if ladder:
            return library.import_run(file, ladder=write("ladder.csv", ladder), source="Us", phase="DB-5")
        return library.import_values(file, source="Us", phase="DB-5")

    return imported


@pytest.mark.parametrize("title", ["Kovats indices 2026", "RI library,,", "Retention indices, 2026", "RI,J. Doe"])
def test_a_title_over_a_row_of_phases(read, title):
    reading = read(f"{title}\nCompound,DB-5,DB-Wax\nnerol,1228,1797\n")
    assert values(reading, "name", "phase", "ri") == [("nerol", "DB-5", 1228), ("nerol", "DB-Wax", 1797)]


def test_a_title_is_not_taken_for_a_header_that_is_not_understood(read):
    with pytest.raises(InputError, match="'Compound', 'Old', 'New'"):
        read("Kovats indices\nCompound,Old,New\nnerol,1228,1797\n")


def test_a_sheet_of_phases_under_a_title_is_offered(read):
    terpenes = [["Retention indices of terpene standards, 2026"], [], ["Compound", "DB-5", "DB-Wax"]]
    book = xlsx(Terpenes=[*terpenes, ["Camphene", 948, 1066]], Aldehydes=[["Compound", "RI"], ["Hexanal", 801]])
    with pytest.raises(InputError, match="Several sheets hold a table: 'Terpenes', 'Aldehydes'"):
        read(book)
    assert values(read(book, sheet="Terpenes"), "phase", "ri") == [("DB-5", 948), ("DB-Wax", 1066)]


def test_a_last_letter_stays_where_nothing_shows_it_to_be_a_mark(read):
    names = ["cadinol t", "sabinene hydrate t", "anethole t", "carveol c", "artemisinol g", "camphor"]
    reading = read("compound,ri\n" + "".join(f"{name},1500\n" for name in names))
    assert (values(reading, "name"), reading.findings) == (names, ())


def test_a_mark_that_is_taken_off_is_named(read):
    [finding] = read("compound,ri\nα-copaene h,1375\n").findings
    assert "'α-copaene h'" in finding.message


def test_an_empty_column_is_no_rival(read):
    header = "FileName\tCAS\tName\tRT\tRI\tRI-RI(lib)\tNet\tWeighted\tSimple\tReverse"
    reading = read(f"{header}\nS1.FIN\t78706\t>Linalool\t9.10\t1100.0\t\t\t95\t\t96\n")
    assert values(reading, "name", "match") == [("Linalool", 950)]
    assert values(read("Name,Compound,RT\n,nerol,5.1\n"), "name") == ["nerol"]


def test_a_column_whose_numbers_are_no_indices_is_no_rival(read):
    assert values(read("Name,MedRI,dRI\nlinalool,1101,0.98\nlimonene,1029,0.99\n"), "ri") == [1101, 1029]
    with pytest.raises(InputError, match="Several columns"):
        read("Name;RI a;RI b\nα-pinene;933;1.021\n")


def test_replicate_columns_are_runs(imported, write):
    rows = calc(write("peaks.csv", REPLICATES), ladder=write("l.csv", LADDER)).rows
    assert [row["ri"] for row in rows] == pytest.approx([1083.333, 1270, 1085, 1272, 1083.333, 1268])
    assert [row["run"] for row in rows] == ["RT 1", "RT 1", "RT 2", "RT 2", "RT 3", "RT 3"]
    summary = imported(REPLICATES, LADDER).summary
    assert (summary["runs"], summary["imported"]) == (3, 6)


@pytest.mark.parametrize(
    "header",
    [
        "compound,RT 1,RT 2,Area 1,Area 2",
        "compound,RT (min),,Area,\n,1,2,1,2",
        "compound,RT,RT.1,Area,Area.1",
        "compound,RT A,RT B,Area A,Area B",
    ],
)
def test_each_run_has_its_own_area_and_lacks_its_empty_cells(read, header):
    reading = read(f"{header}\nhexanal,2.5,2.51,10,11\nnonanal,,3.51,,21\n")
    assert values(reading, "name", "rt_min", "area") == [
        ("hexanal", 2.5, 10),
        ("hexanal", 2.51, 11),
        ("nonanal", 3.51, 21),
    ]
    assert reading.rows["run"].nunique() == 2


def test_a_column_for_each_sample(read):
    reading = read("compound,RT Rose,RT Mint,RT Sage,Area\nhexanal,2.5,2.51,2.49,100\nnonanal,3.5,3.49,3.51,90\n")
    assert values(reading, "run", "rt_min", "area")[::2] == [
        ("RT Rose", 2.5, None),
        ("RT Mint", 2.51, None),
        ("RT Sage", 2.49, None),
    ]


@pytest.mark.parametrize("header", ["Rose,Mint", "RT FID,RT MS"])
def test_columns_that_may_be_runs_are_asked_about(read, header):
    text = f"compound,{header}\nhexanal,2.5,2.51\n"
    with pytest.raises(InputError, match="one run's times") as refusal:
        read(text)
    [advised] = shlex.split(list(refusal.value.findings[-1].message.parameters())[-1].value)
    assert values(read(text, columns=dict([advised.split("=")])), "rt_min") == [2.5, 2.51]


@pytest.mark.parametrize("header", ["RT DB-5,RT HP-5,RT DB-1", "RTatTop,RTatRight,RTatLeft", "Exp RT,Actual RT,Area"])
def test_times_on_other_phases_and_expected_times_are_no_runs(read, header):
    with pytest.raises(InputError, match="Several columns"):
        read(f"compound,{header}\nhexanal,2.5,2.51,2.49\n")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("compound,RT1,RT2\nHexanal,2.5,1.21\n", ("Hexanal", 2.5, 1.21)),
        ("compound,RT begin,RT apex,RT stop\nHexanal,2.49,2.5,2.52\n", ("Hexanal", 2.5, None)),
        ("编号\t化合物\t一维保留时间(min)\t二维保留时间(s)\n1\tHexanal\t2.5\t1.21\n", ("Hexanal", 2.5, 1.21)),
        ("化合物名,保持時間（秒）\nHexanal,150\n", ("Hexanal", 2.5, None)),
        ("Peak,Component Name,Time,Area\n#,,[min],[uV*sec]\n1,Hexanal,2.5,100\n", ("Hexanal", 2.5, None)),
        ("AlignID,tmean,Name.1,MatchFactor.1,Name.2\n1,2.5,Hexanal,95.1,Hexanol\n", ("Hexanal", 2.5, None)),
        ('Name,R.T. (s)\nHexanal,"150.000 s, 1.210 s"\n', ("Hexanal", 2.5, 1.21)),
    ],
)
def test_one_peak(read, text, expected):
    assert values(read(text), "name", "rt_min", "rt2_s") == [expected]


def test_a_target_that_chromatof_did_not_find_is_no_peak(imported):
    rows = ['Hexanal,"150.0, 1.210",Unknown', 'Octanal,"180.000 s, 0.900 s",Not Found', 'Nonanal,"210.0, 1.4",Unknown']
    report = imported("\n".join(["Name,R.T. (s),Type", *rows]), LADDER)
    assert report.summary["imported"] == 2
    assert any("'Octanal'" in each.message for each in report.findings)


def test_chromatofs_first_hit_serves_the_peak_that_bears_its_name(read):
    header = "Name,R.T. (s),Match,Hit 1 Name,Hit 1 Similarity,Hit 1 CAS"
    reading = read(f"{header}\nnerol,300,,nerol,901,106-25-2\ngeraniol,400,,nerol,701,106-25-2\n")
    assert values(reading, "match", "cas") == [(901, "106-25-2"), (None, None)]


def test_mzmines_hits(read):
    hits = "compound_db_identity:compound_name,spectral_db_matches:compound_name,spectral_db_matches:similarity_score"
    reading = read(f"id,rt,datafile:a.cdf:area,{hits}\n1,5.1,100,,nerol,0.91\n")
    assert values(reading, "name", "match") == [("nerol", 910)]


@pytest.mark.parametrize(("header", "cell"), [("retention_index,", ","), ("", "")])
def test_nists_classes_in_a_comment(read, header, cell):
    reading = read(
        f'compound_name,{header}comment\nLinalool,{cell}"SemiStdNP=1099/2/50 StdPolar=1547/7/40 ; made up"\n'
    )
    assert values(reading, "phase", "ri", "compiled_n") == [
        ("semi-standard non-polar", 1099, 50),
        ("standard polar", 1547, 40),
    ]


def test_a_rows_own_index_outranks_its_comment(read):
    assert values(read("name,ri,comment\nnerol,1230,SemiStdNP=1228/3/90\n"), "ri", "phase") == [(1230, None)]


@pytest.mark.parametrize(("first", "again"), [("", ".1"), ("...2", "...4")])
def test_a_header_that_r_has_numbered(read, first, again):
    header = f"Name,RI.Standard.non.polar{first},RI.Standard.polar,RI.Standard.non.polar{again}"
    reading = read(f"{header}\nlinalool,1086,1547,NA\nlimonene,NA,1200,1023\n")
    assert [row for row in values(reading, "phase", "ri") if row[1]] == [
        ("Standard.non.polar", 1086),
        ("Standard.polar", 1547),
        ("Standard.polar", 1200),
        ("Standard.non.polar", 1023),
    ]


def test_a_number_that_is_part_of_a_header_stays_and_a_repeat_can_be_named(read):
    assert values(read("Name,RI.DB.1\nnerol,1213\n"), "phase") == ["DB.1"]
    assert values(read("Name,RI,RI.1\nnerol,1213,1228\n", columns={"ri": "RI.1"}), "ri") == [1228]


def test_an_msp_without_a_count_of_peaks(read):
    reading = read("NAME: camphor\nRETENTION_INDEX: 1144\n95\t999\n81\t700\n\nNAME: borneol\nRI: 1166\n95\t999\n")
    assert values(reading, "ri", "spectrum") == [(1144, "95:999 81:700"), (1166, "95:999")]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[{"compound":[{"names":[{"name":"linalool"}]}],"spectrum":"71:100 93:80"}]', "JSON is not read.*MSP"),
        ('[\n  {\n    "name": "linalool",\n    "ri": 1099\n  }\n]', "JSON is not read"),
        ('<?xml version="1.0"?>\n<CEF><Compound rt="5.1"/></CEF>', "XML"),
        ("carbon,rt_min\n", "a header but no rows"),
        ("carbon,rt_min\n10,#N/A\n11,#N/A\n", "under 'rt_min' are not numbers"),
    ],
)
def test_a_refusal_names_the_cause(read, text, said):
    with pytest.raises(InputError, match=said):
        read(text)


@pytest.mark.parametrize("label", ["XYDATA= (XY..XY)", "DATA TABLE= (XY..XY), PEAKS"])
def test_a_jcamp_run_of_scans_is_no_peak(write, label):
    scans = [f"##PAGE= T={time}\n##RETENTION_TIME= {time}\n##{label}\n57.0, 200\n" for time in (3.0, 3.5)]
    with pytest.raises(InputError, match="raw run"):
        calc(write("run.jdx", f"##TITLE= run\n{''.join(scans)}##END=\n"), ladder=write("l.csv", LADDER))


@pytest.mark.parametrize(
    ("body", "spectrum"),
    [
        ("##DATA TABLE= (XY..XY), PEAKS\n69, 999", "69:999"),
        ("##XFACTOR=0.1\n##PEAK TABLE=(XY..XY)\n690,999 931,20", "69:999 93.1:20"),
        ("##XYDATA=(X++(Y..Y))\n40 0 12 999", None),
        ("##DATA TYPE=INFRARED PEAK TABLE\n##PEAK TABLE=(XY..XY)\n1740,0.9", None),
    ],
)
def test_a_jcamp_spectrum_in_a_link_block(read, body, spectrum):
    reading = read(f"##TITLE=Library\n##BLOCKS=1\n##TITLE=nerol\n##$RETENTION INDEX=1228\n{body}\n##END=\n##END=\n")
    assert values(reading, "name", "ri", "spectrum") == [("nerol", 1228, spectrum)]


def test_massfinders_records_have_one_title(read):
    records = "".join(f"##NAME={name}\n##RI={ri}\n##XYDATA=(X,Y)\n69,999\n" for name, ri in [("a", 1228), ("b", 1270)])
    assert values(read(f"##TITLE=Our library\n{records}"), "name", "ri") == [("a", 1228), ("b", 1270)]


def test_a_peak_label_in_the_derivatives_place(imported):
    records = ["Name: Alanine\nDerivative: [major]\nRI: 1100", "Name: Alanine [major]\nRI: 1101"]
    assert imported("".join(f"{each}\nNum Peaks: 1\n116 999\n\n" for each in records)).summary["analytes"] == 1


def test_an_ester_of_a_substituted_acid(imported, tmp_path):
    report = imported('compound,cas,ri\n"Carbamic acid, methyl-, phenyl ester",1943-79-9,1300\n')
    assert not warnings(report)
    shown = Library(tmp_path / "lab.db").show("phenyl methylcarbamate").summary
    assert (shown["cas"], shown["smiles"]) == ("1943-79-9", "CN=C(O)Oc1ccccc1")


def test_a_name_without_locants_gets_no_other_compounds_structure(imported, tmp_path):
    imported("compound,ri\nisopropylmethylpyrazine,1050\n")
    library = Library(tmp_path / "lab.db")
    (tmp_path / "b.csv").write_text("compound,ri\n2-isopropyl-3-methoxypyrazine,1095\n", encoding="utf-8")
    assert library.import_values(tmp_path / "b.csv", source="Them", phase="DB-5").summary["new_compounds"] == 1


def test_a_marker_without_a_time_is_named(write):
    report = calc(write("p.csv", "name,rt\nhexanal,2.5\n"), ladder=write("l.csv", LADDER.replace("3.15", "#N/A")))
    assert any("no time: C12." in each.message for each in report.findings)


def test_a_first_row_without_a_number_is_not_taken_into_the_header(read):
    first, _ = values(read("compound,ri,source\nα-pinene,inf,A\nlinalool,1099,A\n"), "name", "problem")
    assert first[0] == "α-pinene"
    assert "not a number" in first[1]


def test_text_as_macos_and_web_pages_have_it(read):
    text = "compound,rt,source\n<i>trans</i>-anethole&nbsp;,9.5,Mu\u0308ller\n-,-,-\n"
    assert values(read(text), "name", "source") == [("trans-anethole", "Müller")]


def test_a_nul_in_a_table_is_shown_by_its_line(read):
    with pytest.raises(InputError, match=r"line 3: .*NUL"):
        read("compound,rt\nnerol,9.1\ncitral\0,9.5\n")


@pytest.mark.parametrize("above", ["", "sep=;\n", "Our study, 2026\n\n", "```\n"])
def test_a_sample_sheet_as_people_keep_it(write, above):
    sheet = write("sheet.csv", f"{above}File name;Sample Name;Ladder file;Blank?\na.csv;Rose\xa01;l.csv;no\n```\n")
    row = {"file": "a.csv", "sample": "Rose 1", "ladder": "l.csv", "blank": "no"}
    assert read_list(sheet, ["file"]) == {2 + above.count("\n"): row}


def test_an_option_that_may_be_repeated_takes_one_value(write):
    ladder, peaks = write("l.csv", "rt\n2.0\n2.6\n3.15\n3.65\n4.1\n"), write("p.csv", "name,rt\nhexanal,2.6\n")
    for index in (IndexOptions(first_carbon=10), IndexOptions(known_markers="C12=3.15")):
        assert calc(peaks, ladder=ladder, index=index).rows[0]["ri"] == 1100


def test_replicates_keep_their_rows_sample_and_date(read):
    reading = read("sample,date,compound,RT 1,RT 2\nRose,2026-01-05,hexanal,2.5,2.51\n")
    assert [(run, day[:10]) for run, day in values(reading, "run", "acquired_at")] == [
        ("Rose RT 1", "2026-01-05"),
        ("Rose RT 2", "2026-01-05"),
    ]


def test_a_sample_that_is_named_in_a_merged_cell(read):
    assert values(read("Sample,Name,RT\nA,a,5.1\n,b,5.5\nB,a,5.1\n,b,5.5\n"), "run") == ["A", "A", "B", "B"]


def test_a_bare_phase_beside_times_and_quoted_values(write):
    path = write("t.csv", "Compound,RT,DB-5 (lit),DB-5,DB-Wax\nnerol,5.1,1227,1228,1797\n")
    assert values(registry.read(path, needs="ri"), "phase", "ri") == [("DB-5", 1228), ("DB-Wax", 1797)]


def test_nists_index_units(read):
    assert values(read("Name: nerol\nRetention_index: 1228 iu\nNum Peaks: 1\n69 999\n"), "ri") == [1228]


def test_a_line_with_an_index_on_one_phase_is_not_said_to_have_none(imported):
    report = imported("Compound,DB-5,DB-Wax\nnerol,1228,\ncitral,,\n")
    assert [each.message for each in report.findings if each.code == "no_ri"] == [
        "Passed over for having no RI: line 3."
    ]


def test_times_by_run_do_not_hold_up_a_table_of_values(write):
    path = write("t.csv", "compound,RT 1,RT 2,RI\nhexanal,2.50,2.51,801\n")
    assert values(registry.read(path, ReadOptions(), needs="ri"), "ri", "rt_min") == [(801, None)]


@pytest.mark.parametrize(
    "header",
    [
        "Rose RT,Mint RT,Sage RT,Mint Area,Rose Area,Sage Area",
        "RT (Rose),RT (Mint),RT (Sage),Area (Mint),Area (Rose),Area (Sage)",
        "RT1 [min],RT2 [min],RT3 [min],Area2 [pA*s],Area1 [pA*s],Area3 [pA*s]",
        "Rose 1 RT,Rose 2 RT,Mint 1 RT,Rose 2 Peak Area,Rose 1 Peak Area,Mint 1 Peak Area",
    ],
)
def test_an_area_goes_to_the_run_that_its_header_names(read, header):
    reading = read(f"compound,{header}\nhexanal,2.5,2.51,2.49,20,10,30\nnonanal,3.5,3.49,3.51,21,11,31\n")
    assert values(reading, "rt_min", "area")[::2] == [(2.5, 10), (2.51, 20), (2.49, 30)]


def test_per_cent_is_no_runs_area(read):
    reading = read("compound,Rose,Mint,Rose Area %,Mint Area %\nhexanal,2.5,2.51,9,8\n", columns={"rt": "Rose, Mint"})
    assert values(reading, "area") == [None, None]


def test_replicate_indices_are_each_a_value(imported, write):
    text = "compound,RI 1,RI 2,RI 3\nhexanal,801,802,801\nnonanal,1104,1103,\n"
    reading = registry.read(write("t.csv", text), needs="ri")
    assert values(reading, "run", "ri") == [("RI 1", 801), ("RI 1", 1104), ("RI 2", 802), ("RI 2", 1103), ("RI 3", 801)]
    assert imported(text).summary["imported"] == 5


@pytest.mark.parametrize("header", ["RI{}", "KI_{}", "RI rep. {}", "Retention index {}", "LRI run {}"])
def test_replicate_indices_under_other_headers(write, header):
    path = write("t.csv", f"compound,{','.join(map(header.format, '123'))}\nhexanal,801,802,801\n")
    assert values(registry.read(path, needs="ri"), "ri") == [801, 802, 801]


@pytest.mark.parametrize(
    "header",
    [
        "RI 100 °C,RI 110 °C,RI 120 °C",
        "KI 100,KI 110,KI 120",
        "RI 1 K/min,RI 2 K/min,RI 3 K/min",
        "RI lab 1,RI lab 2,RI lab 3",
        "RI col 1,RI col 2,RI col 3",
        "RI [1],RI [2],RI [3]",
    ],
)
def test_indices_of_several_temperatures_labs_or_papers_are_no_replicates(write, header):
    with pytest.raises(InputError, match="Several columns could be the retention index"):
        registry.read(write("t.csv", f"compound,{header}\nhexanal,801,802,802\n"), needs="ri")


@pytest.mark.parametrize(
    "text",
    [
        "compound,RI 1,RI 2\nhexanal,801,802\n",
        "compound,RI 1,RI 2,RI 3\nhexanal,801,806,796\n",
        "compound,RI 1,RI 2,RI 3\nhexanal,801,802,801\n1 On our column; 2 On another one; 3 On a third one\n",
    ],
)
def test_numbered_indices_that_may_be_quoted_are_asked_about(write, text):
    path = write("t.csv", text)
    with pytest.raises(InputError, match="one run's RIs") as refusal:
        registry.read(path, needs="ri")
    [advised] = shlex.split(list(refusal.value.findings[-1].message.parameters())[-1].value)
    reading = registry.read(path, ReadOptions(columns=dict([advised.split("=")])), needs="ri")
    assert values(reading, "ri") == [int(cell) for cell in text.split("\n")[1].split(",")[1:]]


def test_a_short_word_is_not_an_abbreviation_with_a_footnote(read):
    assert values(read("Name,RT,Sig\nnerol,5.1,1\n"), "match") == [None]
    assert values(read("Name,RT,SIa\nnerol,5.1,91\n"), "match") == [910]


def test_a_table_of_several_phases_does_not_contradict_the_option(imported):
    header = "Name,RI.Standard.non.polar,RI.Standard.polar,RI.Standard.non.polar.1"
    assert imported(f"{header}\nlinalool,1086,1547,NA\nlimonene,NA,1200,1023\n").summary["imported"] == 4


def test_a_list_may_stand_on_a_later_sheet_and_may_not_be_empty(write):
    book = xlsx(Notes=[["Spring study"]], Samples=[["File", "Group"], ["a.csv", "roses"]])
    assert read_list(write("samples.xlsx", book), ["file"]) == {2: {"file": "a.csv", "group": "roses"}}
    with pytest.raises(InputError, match="is empty"):
        read_list(write("samples.csv", ""), ["file"])


def test_a_groups_accent_is_the_same_however_it_is_stored(write, tmp_path):
    library = Library(tmp_path / "lab.db")
    library.import_values(write("v.csv", "compound,ri\nnerol,1228\n"), source="Us", phase="DB-5")
    for name, area in (("a.csv", 10), ("b.csv", 20)):
        write(name, f"compound,ri,area\nnerol,1228,{area}\n")
    report = library.tabulate(samples=write("s.csv", "file,group\na.csv,Rose\u0301\nb.csv,Rosé\n"), phase="DB-5")
    assert [each["group"] for each in report.summary["samples"]] == ["Rosé", "Rosé"]


def test_a_repeated_header_with_spaces_after_its_names(read):
    assert values(read("Name ,RT \na,5.1\nName ,RT \nb,6.1\n"), "name", "rt_min") == [("a", 5.1), ("b", 6.1)]
