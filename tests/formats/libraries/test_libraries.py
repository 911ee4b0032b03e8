import pytest

from rilib.formats import registry
from rilib.formats.libraries import msp
from rilib.model.doubts import doubts_among
from rilib.model.errors import InputError
from tests.formats import samples
from tests.formats.readings import values


def record(*lines, name="A", peaks="Num Peaks: 1\n41 100"):
    return "\n".join([f"Name: {name}", *lines, peaks]) + "\n\n"


@pytest.mark.parametrize(
    "line",
    [
        "RI: 1120.9",
        "RI:1120,9",
        "RETENTIONINDEX: 1120.9",
        "Retention_index: a=1120.9",
        "Synon: RI: 1120,9",
        "AC$CHROMATOGRAPHY: RETENTION_INDEX 1120.9",
        "AC$CHROMATOGRAPHY: KOVATS_RTI 1120.9",
        "Comment: from a standard |RI:1120.9|",
        "COMMENT: RI=1120.9,   9.6481 min",
        'Comments: "retention index type=alkanes" "retention index=1120.9"',
        "RI: -1\nComment: Any=1120.9",
        "RI: 1120.9\nComment: |RI:999|",
    ],
)
def test_where_an_ri_may_be(read, line):
    assert values(read(record(line)), "ri", "phase", "problem") == [(1120.9, None, None)]


@pytest.mark.parametrize(
    "line",
    [
        "AC$CHROMATOGRAPHY: NAPS_RTI 512",
        "AC$CHROMATOGRAPHY: UOA_RTI 512",
        "RI VAR5 ALK: TRUE",
        "Comment: RI=STD",
        "INDEX: 512",
    ],
)
def test_what_is_not_an_ri(read, line):
    assert values(read(record(line)), "ri", "problem") == [(None, None)]


def test_an_ri_among_synonyms_leaves_the_others(read):
    reading = read(record("Synon: First", "Synon: RI: 986,12", "Synon: 6:2 FTBr", "Synon: $:00in-source"))
    assert values(reading, "ri", "synonyms") == [(986.12, "First\n6:2 FTBr")]


@pytest.mark.parametrize(
    "line",
    [
        "Retention_index: SemiStdNP=1404/7/125 StdPolar=1750/12/40",
        "RI: s=1404 p=1750",
        "RI: 1404\nComments: SemiStdNP=1404/7/125 StdPolar=1750",
    ],
)
def test_a_value_for_each_class(read, line):
    assert values(read(record(line)), "line", "phase", "ri") == [
        (1, "semi-standard non-polar", 1404),
        (1, "standard polar", 1750),
    ]


@pytest.mark.parametrize(
    "stated",
    [
        "phase: 5% phenyl\nscale: fame\nregime: isothermal\nderivative: 1 MEOX 5 TMS",
        "Comment: phase=5% phenyl scale=fame regime=isothermal derivative=1 MEOX 5 TMS",
        "Comment: phase=5% phenyl; scale=fame; regime=isothermal; derivative=1 MEOX 5 TMS; n=3 |RI:1404|",
        'Comments: "phase=5% phenyl" "scale=fame" regime="isothermal" derivative="1 MEOX 5 TMS"',
    ],
)
def test_a_records_own_phase_is_narrower_than_its_class(read, stated):
    reading = read(record("Retention_index: SemiStdNP=1404", stated))
    assert values(reading, "ri", "phase", "scale", "regime", "derivative") == [
        (1404, "5% phenyl", "fame", "isothermal", "1 MEOX 5 TMS")
    ]


def test_keys_that_name_a_scale_a_phase_or_a_prediction(read):
    text = record("AC$CHROMATOGRAPHY: LEE_RTI 300") + record("RI DB-Wax: 1545") + record("Predicted RI: 1082")
    assert values(read(text), "ri", "scale", "phase", "origin") == [
        (300, "lee", None, None),
        (1545, None, "DB-Wax", None),
        (1082, None, None, "estimated"),
    ]


def test_a_key_can_be_named(read):
    text = record("RI: 1000", "Ours: 1234")
    assert values(read(text, columns={"ri": "ours"}), "ri") == [1234]
    with pytest.raises(InputError, match="No record has the key 'theirs'"):
        read(text, columns={"ri": "theirs"})


@pytest.mark.parametrize(
    "peaks",
    [
        "41 100\n43 50",
        "41\t100; 43\t50;",
        "41:100 43:50",
        "41,100 43,50",
        "( 41  100) ( 43   50)",
        "(41,100 N0.3)(43,50 )",
        '41 100 "a 1"\n43 50 "b"',
        "41 100 p\n43 50 7",
        "\n41 100\n43 50",
    ],
)
def test_notations_of_a_spectrum(read, peaks):
    assert values(read(record(peaks=f"Num Peaks: 2\n{peaks}")), "spectrum", "problem") == [("41:100 43:50", None)]


def test_the_placeholder_peak_is_no_spectrum(read):
    assert values(read(record("CASNO:RILIB-N3", peaks="Num Peaks: 1\n1 999")), "spectrum", "cas") == [(None, None)]


def test_a_spectrum_with_decimal_commas(read):
    assert values(read(record(peaks="Num Peaks: 2\n41,5\t100\n43,5\t2,5")), "spectrum") == ["41.5:100 43.5:2.5"]


@pytest.mark.parametrize("gap", ["\n\n", "\n"])
@pytest.mark.parametrize(
    ("damaged", "says"),
    [
        (record("CAS#: 78-70-6", name="2,4-di\nmethylphenol"), "Line 6"),
        (record("CAS#: 78-70-6", name="Benzene,\n1-methyl-"), "Line 6"),
        (record("CAS#: 78-70-6", peaks="Num Peaks: 3\n41 100"), "Line 7"),
        (record("CAS#: 78-70-6", peaks="Num Peaks: 1\n41 100\n43 50"), "Line 7"),
        (record("CAS#: 78-70-6", peaks="Num Peaks: 1\n41 x"), "not pairs"),
        (record("RI: 1000", "RETENTIONINDEX: 1100"), "two RIs"),
    ],
)
def test_a_damaged_record_is_reported_and_its_neighbours_are_whole(read, damaged, says, gap):
    text = "Name: Before\nRI: 900\nNum Peaks: 1\n41 100\n" + damaged.rstrip() + gap + record(name="After")
    before, middle, after = values(read(text), "name", "cas", "ri", "spectrum", "problem")
    assert before == ("Before", None, 900, "41:100", None)
    assert says in middle[-1]
    assert after == ("After", None, None, "41:100", None)


def test_a_record_without_a_spectrum_is_noted_and_passes_nothing_on(read):
    reading = read("Name: A\nCAS#: 78-70-6\nRI: 900\nNum Peaks: 0\nRI: 1000\nCOMPOUND_NAME: B\nNum Peaks: 1\n41 100\n")
    assert values(reading, "name", "cas", "ri", "problem") == [("A", "78-70-6", 900, None), ("B", None, 1000, None)]
    assert [(each.code, each.line) for each in reading.findings] == [("no_spectrum", 4)]


def test_records_with_no_peak_count_at_all(read):
    assert values(read("Name: A\nRI: 900\n\nName: B\nRI: 1000\n"), "name", "ri") == [("A", 900), ("B", 1000)]


def test_the_splitter_gives_line_spans():
    first, second = msp.split(samples.MSP)
    assert (first.line, first.last_line, second.line, second.last_line) == (1, 6, 8, 13)
    assert second.fields[1] == ("RETENTIONTIME", "7.41", 9)


def test_msl(read):
    reading = read(samples.MSL)
    assert values(reading, "formula", "cas", "ri", "rt_min", "spectrum") == [
        ("C8H10N4O2", "58082", 1820, 12.345, "109:700 194:1000")
    ]
    assert (reading.format, reading.unit_assumed) == ("AMDIS MSL", False)


def test_massbank_records_in_one_file(read):
    text = samples.MASSBANK + samples.MASSBANK.replace("RETENTION_INDEX", "NAPS_RTI")
    assert values(read(text), "line", "source", "name", "synonyms", "derivative", "ri", "rt_min", "spectrum") == [
        (1, "Some_Lab", "Valine", "Val", "2 TMS", 1208.5, 7, "73:800 144:1000"),
        (15, "Some_Lab", "Valine", "Val", "2 TMS", None, 7, "73:800 144:1000"),
    ]


def test_a_folder_names_the_files_that_it_left(write):
    folder = write("records/README.md", "About").parent
    with pytest.raises(InputError, match="no MassBank records"):
        registry.read(folder)
    write("records/lab/one.txt", samples.MASSBANK)
    reading = registry.read(folder)
    assert values(reading, "file", "ri") == [("lab/one.txt", 1208.5)]
    assert "README.md" in reading.findings[0].message
    write("records/lab/one.txt", samples.MASSBANK.replace("1208.5", "1209.5"))
    assert registry.read(folder).sha256 != reading.sha256


def test_a_folders_files_that_may_hold_values_are_a_doubt(write):
    folder = write("records/one.txt", samples.MASSBANK).parent
    write("records/LICENSE.txt", "CC BY")
    assert [each.severity for each in registry.read(folder).findings] == ["info"]
    write("records/MSBNK-Lab-00002.txt", samples.MASSBANK.replace("ACCESSION", "ACESSION"))
    (asked,) = doubts_among(registry.read(folder).findings)
    assert "00002" in asked.evidence and "LICENSE" not in asked.evidence


def test_sdf(read):
    assert values(read(samples.SDF), "line", "name", "smiles", "phase", "ri", "synonyms", "spectrum") == [
        (1, "Ethanol", "CCO", "DB-Wax", 932, None, "31:999 45:510"),
        (22, "Linalool", None, "semi-standard non-polar", 1099, "Linalol\nLinalyl alcohol", None),
        (22, "Linalool", None, "standard polar", 1547, "Linalol\nLinalyl alcohol", None),
    ]


def test_jcamp(read):
    assert values(read(samples.JCAMP), "name", "cas", "formula", "ri", "spectrum") == [
        ("Linalyl acetate", "115-95-7", "C12H20O2", 1254, "43:700 93:999")
    ]


@pytest.mark.parametrize(
    "line",
    [
        "Retention_index: 1404/7/125",
        "Retention_index: User=1404",
        "Comments: Retention index: 1404",
        "Comment: standard; RI:1404 RT:7.2",
    ],
)
def test_further_spellings_of_a_records_ri(read, line):
    assert values(read(f"Name: a\n{line}\nNum Peaks: 1\n41 999\n"), "ri", "problem") == [(1404, None)]


def test_a_remark_in_jcamp_is_not_part_of_the_value(read):
    assert values(read("##TITLE=a\n##RI= 1254 $$ on DB-5\n##END=\n"), "ri") == [1254]


def test_an_old_massbank_record_keeps_its_ri_among_the_conditions(read):
    assert values(read(samples.MASSBANK.replace("AC$CHROMATOGRAPHY", "AC$ANALYTICAL_CONDITION")), "ri") == [1208.5]
