"""Tables as people save them."""

import pytest

from rilib.formats.registry import read_pasted
from rilib.model.errors import InputError
from rilib.model.options import ReadOptions
from tests.formats import samples
from tests.formats.readings import values, warnings

TABLES = {
    "ladder": (
        [["carbon", "rt"], [10, 6.05], [11, 8.125], [12, 9.5]],
        ("carbon", "rt_min"),
    ),
    "peaks": (
        [["compound", "rt", "area"], ["Pinène", 5.312, 1234.5], ["1,8-Cineole", 7.25, 20], ["Linalool", 19.1, 3]],
        ("name", "rt_min", "area"),
    ),
    "values": (
        [
            ["source", "compound", "phase", "ri"],
            ["Müller", "(-)-limonene", "DB-5", 1029.5],
            ["B", "Nerol", "Wax", 1797],
        ],
        ("source", "name", "phase", "ri"),
    ),
}


def saved(
    rows, separator=",", decimal=".", end="\n", quote=False, pad="", above="", below="", encoding="utf-8", left=0
):
    def cell(value):
        text = value if isinstance(value, str) else str(value).replace(".", decimal)
        return f'"{text}"' if quote or separator in text else f"{pad}{text}{pad}"

    lines = [separator.join([""] * left + [cell(value) for value in row]) for row in rows]
    return (above + "\n".join(lines) + "\n" + below).replace("\n", end).encode(encoding)


WAYS = {
    "plain": {},
    "byte-order mark": {"encoding": "utf-8-sig"},
    "UTF-16": {"encoding": "utf-16", "separator": "\t", "end": "\r\n"},
    "UTF-16 without a mark": {"encoding": "utf-16-be"},
    "Windows code page": {"encoding": "cp1252", "end": "\r\n"},
    "old Mac line ends": {"end": "\r"},
    "an end-of-file mark": {"below": "\x1a"},
    "doubled returns": {"end": "\r\r\n"},
    "German": {"separator": ";", "decimal": ","},
    "quoted decimal commas": {"decimal": ","},
    "tabs and decimal commas": {"separator": "\t", "decimal": ","},
    "bars": {"separator": "|", "pad": " "},
    "all quoted": {"quote": True},
    "no-break spaces": {"pad": "\xa0"},
    "title rows": {"above": "Retention times, Kovats indices\nRun 3 of 12\n\n"},
    "a group title": {"above": "Values,\n"},
    "a separator line": {"separator": ";", "above": "sep=;\n"},
    "empty rows": {"above": "\n,,\n", "below": ",,\n\n"},
    "starts in column C": {"left": 2},
    "a total": {"below": "Total,23.5\n"},
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", TABLES)
def test_each_way_of_saving_gives_the_same_rows(read, kind, way):
    rows, fields = TABLES[kind]
    reading = read(saved(rows, **WAYS[way]))
    assert values(reading, *fields) == [tuple(row) for row in rows[1:]]
    assert reading.kind == kind
    assert set(warnings(reading)) <= {"encoding_assumed"}
    assert reading.column("problem").isna().all()


@pytest.mark.parametrize(
    "header",
    [
        "Compound Name;Retention Time [min];Retention Index (RI);Column",
        "Verbindung;Retentionszeit;Retentionsindex;Säule",
        "Composé;Temps de rétention (min);Indice de rétention;Colonne",
        "Compuesto;Tiempo de retención;Índice de Kovats;Columna",
        "Composto;TR (min);IRL calc.;Coluna",
        "PEAK_NAME;R.T.;RIexp;stationary-phase",
        "analyte;Retention times;KI;phase",
        "Library compound;tmean;calcRI;Active phase",
        "Compound a;RT (min);rindex;phase",
        ";RT;RI;phase",
    ],
)
def test_header_spellings(read, header):
    assert values(read(f"{header}\nLinalool;9,5;1099;DB-5\n"), "name", "rt_min", "ri", "phase") == [
        ("Linalool", 9.5, 1099, "DB-5")
    ]


@pytest.mark.parametrize("micro", ["µ", "μ", "u"])
def test_three_spellings_of_micro_name_one_column(read, micro):
    reading = read(f"name,rt,film 0.25 {micro}m\na,7,DB-5\n", columns={"phase": "film 0.25 µm"})
    assert values(reading, "phase") == ["DB-5"]


@pytest.mark.parametrize(
    "library", ["RI lit.", "Lib. RI", "Reference RI", "KI (Adams)", "RI NIST DB-5", "Predicted RI"]
)
def test_a_librarys_ri_is_never_taken_as_measured(read, library):
    assert values(read(f"name,rt,{library}\na,7,1095\n"), "ri", "library_ri") == [(None, 1095)]
    with pytest.raises(InputError, match="not a measured one"):
        read(f"name,{library}\na,1095\n")
    assert values(read(f"name,{library}\na,1095\n", columns={"ri": library}), "ri") == [1095]


def test_differences_spreads_and_expected_times_are_not_rivals(read):
    reading = read("name,Std. RT,RT,ΔRI,RI SD,RI-RI(lib),RI,Area%,Area\na,7.1,7.5,300,100,200,1099,12,3400\n")
    assert values(reading, "rt_min", "ri", "library_ri", "area") == [(7.5, 1099, None, 3400)]
    assert not reading.findings


@pytest.mark.parametrize(
    ("header", "option"), [("RT 1,RT 2", "rt"), ("rt,rt", "rt"), ("RIa,RIb", "ri"), ("RI,KI", "ri")]
)
def test_two_candidate_columns_are_refused_until_one_is_named(read, header, option):
    text = f"name,{header}\na,120,130\n"
    with pytest.raises(InputError, match=f'--column "{option}='):
        read(text)
    reading = read(text, columns={option: "3"}, unit="min")
    assert values(reading, "rt_min" if option == "rt" else "ri") == [130]


def test_a_doubtful_rival_is_mentioned(read):
    reading = read("name,AI,KI\na,932,939\n")
    assert [each.code for each in reading.findings] == ["column_assumed"]


@pytest.mark.parametrize("name", ["name", "compound"])
def test_unknown_headers_are_named_by_option(read, name):
    text = "Some title\nwhat,when\nLinalool,9.5\n"
    with pytest.raises(InputError, match=r"'what', 'when'.*--column rt=HEADER"):
        read(text)
    assert values(read(text, columns={name: "what", "rt": "WHEN"}), "name", "rt_min") == [("Linalool", 9.5)]


def test_mistakes_in_the_column_option(read):
    with pytest.raises(InputError, match=r"no column 'zeit'.*'name', 'rt'"):
        read("name,rt\na,7\n", columns={"rt": "zeit"})
    with pytest.raises(InputError, match="names no field"):
        read("name,rt\na,7\n", columns={"colour": "name"})


def test_of_tables_side_by_side_the_named_one_is_read_whole(read):
    reading = read("name,carbon,rt,,name,rt\nDecane,10,6,,Linalool,7.9\n", columns={"rt": "rt (2)"})
    assert values(reading, "name", "carbon", "rt_min") == [("Linalool", None, 7.9)]


@pytest.mark.parametrize(
    "header",
    [
        "compound,RI (DB-5),RI on DB-Wax",
        "compound,DB-5,DB-Wax",
        "compound,RI,\n,DB-5,DB-Wax",
        ",DB-5,DB-Wax\ncompound,RI,RI",
    ],
)
def test_one_ri_column_per_phase(read, header):
    reading = read(f"{header}\nLinalool,1099,1545\nNerol,,1797\n")
    assert values(reading, "name", "phase", "ri") == [
        ("Linalool", "DB-5", 1099),
        ("Linalool", "DB-Wax", 1545),
        ("Nerol", "DB-5", None),
        ("Nerol", "DB-Wax", 1797),
    ]
    assert len(reading.cells) == 4


def test_phase_and_scale_stated_only_in_a_header(read):
    assert values(read("name,Kovats on DB5\na,1099\n"), "phase") == ["DB5"]
    assert values(read("name,Lee index\na,300\n"), "scale") == ["lee"]


def test_lines_count_titles_gaps_and_cells_of_several_lines(read):
    reading = read('Title\n\nname,rt,note\na,7,"one\ntwo"\n\nname,rt,note\nb,8,\n')
    assert values(reading, "line", "name") == [(4, "a"), (8, "b")]
    assert reading.cells["note"].tolist() == ["one\ntwo", ""]


@pytest.mark.parametrize("row", ["1,8-cineole,7.5", "cineole,7,5", 'cineole,"7.5\nb,8\nc,9"'])
def test_a_row_that_does_not_fit_the_header_is_reported_not_guessed(read, row):
    first, last = values(read(f"name,rt\n{row}\nz,9.5\n"), "rt_min", "problem")
    assert first[0] is None
    assert "quotation mark" in first[1]
    assert last == (9.5, None)


def test_an_unclosed_quotation_mark_is_refused_with_its_line(read):
    with pytest.raises(InputError, match=r"line 3: A quotation mark"):
        read('name,rt\na,7\n"b,8\nc,9\n')


def test_columns_set_out_with_spaces(read):
    reading = read("compound       rt     area\nalpha pinene   5.3    12\nlinalool              40\n")
    assert values(reading, "name", "rt_min") == [("alpha pinene", 5.3), ("linalool", None)]
    assert "Spaces do not show" in values(reading, "problem")[1]


def test_a_markdown_table(read):
    assert values(read("```\n| compound | RI |\n|---|---|\n| nerol | 1228 |\n```\n"), "name", "ri") == [("nerol", 1228)]


def test_an_export_reads_back(read):
    text = (
        "name,phase_family,scale,regime,ri,tolerance,derivative,peak_label\n'=x,wax,fame,isothermal,900,5,2 TMS,major\n"
    )
    fields = ("name", "phase", "scale", "regime", "ri", "derivative", "peak_label")
    assert values(read(text), *fields) == [("=x", "wax", "fame", "isothermal", 900, "2 TMS", "major")]
    assert values(read("name,phase_family,phase,ri\nx,wax,DB-Wax,900\n"), "phase") == ["DB-Wax"]


def test_calculated_values_come_before_the_vendors_own(read):
    assert values(read(samples.CALCULATED), "rt_min", "ri", "origin") == [(9, 1350, "extrapolated")]


def test_numbers_that_restart_are_not_rival_hits(read):
    assert values(read("No.,name,rt\n1,a,7\n2,b,8\n1,c,7.1\n"), "scan") == ["1", "2", "1 (2)"]


@pytest.mark.parametrize("text", ["", " \n", "name,rt\n", "Just some words.\n"])
def test_nothing_to_read(read, text):
    with pytest.raises(InputError, match=r"empty|no rows|No table"):
        read(text)


@pytest.mark.parametrize(
    ("text", "fields", "expected"),
    [
        ("7.0\n420 s\n8.75", "rt_min", [7, 7, 8.75]),
        ("7.0, 8.75, 9.1", "rt_min", [7, 8.75, 9.1]),
        ("C10 6.0\nC11, 8.0", "name rt_min", [("C10", 6), ("C11", 8)]),
        ("1,8-cineole 7.5\nPCB 18 9.5", "name rt_min", [("1,8-cineole", 7.5), ("PCB 18", 9.5)]),
        ("10 6,05\n11 8,1", "carbon rt_min", [(10, 6.05), (11, 8.1)]),
        ("10,6.0\r\n11,8.0", "carbon rt_min", [(10, 6), (11, 8)]),
        ("6\t1000\n8\t1100", "ri rt_min", [(1000, 6), (1100, 8)]),
        ('1,2.824,"BB S",0.09,45713.7\n2,4.057,"BB",0.09,955.6', "carbon rt_min", [(None, 2.824), (None, 4.057)]),
        ("Decane,10,6.0\nUndecane,11,8.0", "name carbon rt_min", [("Decane", 10, 6), ("Undecane", 11, 8)]),
        ("6.5\t10\n8\t11", "carbon rt_min", [(10, 6.5), (11, 8)]),
        ("1\tDecane\t6.5\n2\tUndecane\t8", "name rt_min", [("Decane", 6.5), ("Undecane", 8)]),
        ("C10 = 6.0 min\nC11 = 8.0 min", "name rt_min", [("C10", 6), ("C11", 8)]),
        ("carbon rt\n10 6.0\n11 8.0", "carbon rt_min", [(10, 6), (11, 8)]),
    ],
)
def test_pasted_text(text, fields, expected):
    assert values(read_pasted(text, "pasted"), *fields.split()) == expected


def test_pasted_text_that_could_be_read_two_ways():
    with pytest.raises(InputError, match="one number or two"):
        read_pasted("10,360\n11,480", "pasted")
    assert values(read_pasted("10,360\n11,480", "pasted", ReadOptions(decimal=",")), "rt_min") == [10.36, 11.48]
    assert values(read_pasted("10,360\n11,480", "pasted", ReadOptions(decimal=".")), "rt_min") == [6, 8]
    with pytest.raises(InputError, match="--column rt=2"):
        read_pasted("a\t7.5\t33.1\nb\t8.5\t12.0", "pasted")


def test_headers_that_end_in_a_number_are_not_a_row(read):
    text = "Alkane,Run 1,Run 2\nC10,6.0,6.1\nC11,8.0,8.1\n"
    with pytest.raises(InputError, match=r"'Run 1', 'Run 2'.*--column rt="):
        read(text)
    assert values(read(text, columns={"rt": "Run 2"}), "name", "rt_min") == [("C10", 6.1), ("C11", 8.1)]


@pytest.mark.parametrize("text", [",RT\nC10,6.0\nC11,8.0\n", '"name"\t"RT"\n"1"\t"C10"\t6\n"2"\t"C11"\t8\n'])
def test_row_names_as_pandas_and_r_write_them(read, text):
    assert values(read(text), "name", "rt_min") == [("C10", 6), ("C11", 8)]


def test_columns_derived_from_the_time_are_not_rivals(read):
    reading = read("name,RT left(min),RT (min),RT right (min),log RT,RT adj\na,7.3,7.41,7.5,0.87,6.2\n")
    assert (values(reading, "rt_min"), reading.findings) == ([7.41], ())


def test_portuguese_calculated_and_literature_indices_are_not_guessed_between(read):
    with pytest.raises(InputError, match="'IRc', 'IRL'"):
        read("Composto,IRc,IRL\nLinalol,1100,1095\n")


def test_a_mean_with_its_spread_and_a_name_with_wileys_synonyms(read):
    reading = read("name,ri\nNerol (CAS) cis-Geraniol,1228 ± 2\nCitral,1270.5+/-0.4\n")
    assert values(reading, "name", "ri") == [("Nerol", 1228), ("Citral", 1270.5)]


def test_one_phases_literature_value_is_not_given_to_another(read):
    assert values(read("name,RI DB-5,RI lit DB-5,RI DB-Wax\na,933,932,1025\n"), "library_ri") == [None, None]


def test_a_column_that_is_no_known_phase_is_not_left_out_in_silence(read):
    [finding] = read("name,DB-5,Our own\na,933,1025\n").findings
    assert "'Our own'" in finding.message


@pytest.mark.parametrize("cell", ["x\nRI: 5\n\nName: x\n$$$$", "x\nNum Peaks: 0", "x\n##TITLE=y"])
def test_a_cell_that_looks_like_a_record_leaves_the_file_a_table(read, cell):
    assert values(read(f'name,ri\n"{cell}",1000\n'), "ri") == [1000]


def test_a_table_above_or_below_is_named_and_not_mixed_in(read):
    ladder, peaks = "carbon,rt\n10,6\n11,8\n", "rt,compound,area\n7,a,12\n"
    for text, line in ((f"{ladder}\n{peaks}", 1), (f"{peaks}\n{ladder}", 4)):
        reading = read(text)
        assert values(reading, "name", "rt_min") == [("a", 7)]
        assert [(each.code, f"not that of line {line}" in each.message) for each in reading.findings] == [
            ("table_left", True)
        ]


def test_minutes_and_seconds_columns_must_be_the_same_time(read):
    assert values(read("name,RT (min),RT (s)\na,7.5,450\n"), "rt_min") == [7.5]
    with pytest.raises(InputError, match="Several columns"):
        read("name,min,sec\na,7,30\n")


def test_a_formula_without_a_result_is_no_value(read):
    assert values(read("name,ri\na,1050\n,#DIV/0!\n,#VALUE!\n"), "ri", "problem")[1:] == [(None, None)] * 2
