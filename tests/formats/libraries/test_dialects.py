"""Small made-up libraries in the shapes that each format's specification allows, and that other programs write."""

import pytest

from rilib.formats import registry
from rilib.library import Library
from tests.formats import samples
from tests.formats.readings import values, warnings

# (E)-2-Butene as NIST's programs draw: no version after the counts, and no M  END.
BUTENE = """\
  made up

  4  3  0  0  0  0  0  0  0  0  0
    0.0000    0.0000    0.0000 C   0  0  0     0  0  0  0  0  0
    1.0000    0.5000    0.0000 C   0  0  0     0  0  0  0  0  0
    2.0000    0.0000    0.0000 C   0  0  0     0  0  0  0  0  0
    3.0000    0.5000    0.0000 C   0  0  0     0  0  0  0  0  0
  1  2  1  0  0  0  0
  2  3  2  0  0  0  0
  3  4  1  0  0  0  0
"""
TRANS = "C/C=C/C"


def sdf(title="2-Butene", drawing=BUTENE, **tags):
    data = "".join(f">  <{key.replace('_', ' ')}>\n{value}\n\n" for key, value in ({"RI": 412} | tags).items())
    return f"{title}\n{drawing}\n{data}$$$$\n"


def jcamp(title, *lines, data="##XYDATA= (XY..XY)\n41.00,100\n43.00,999"):
    return "\n".join([f"##TITLE= {title}", *lines, "##$RETENTION INDEX= 1723", data, "##END=\n"])


def mgf(*lines):
    return "\n".join(["BEGIN IONS", *lines, "71 999", "END IONS\n"])


def msp(*lines):
    return "\n".join(["Name: A", *lines, "Num Peaks: 1\n41 999\n\n"])


def massbank(*lines, title="MS; 2 TMS"):
    text = samples.MASSBANK.replace("MS; 2 TMS", title)
    return text.replace("PK$NUM_PEAK", "".join(f"{line}\n" for line in lines) + "PK$NUM_PEAK")


def test_nists_sd_files_have_no_version_and_no_end_of_the_drawing(read):
    peaks = "\n".join(f"{mass} 9" for mass in range(20, 270))
    reading = read(sdf(NUM_PEAKS=250, MASS_SPECTRAL_PEAKS=peaks))
    assert values(reading, "smiles", "ri", "spectrum") == [(TRANS, 412, peaks.replace(" ", ":").replace("\n", " "))]


def test_an_sd_file_may_hold_an_msp_record(read):
    text = f"x\n{BUTENE}>  <MASS SPECTRUM>\n{msp('RI: 412')}$$$$\n"
    assert values(read(text), "name", "smiles", "ri", "spectrum") == [("A", TRANS, 412, "41:999")]


def test_empty_lines_of_an_sd_file_may_be_missing_or_too_many(read):
    text = sdf(Column="DB-1").replace("412\n\n", "412\n") + "\n" + sdf() + sdf("")[1:]
    assert values(read(text), "name", "smiles", "ri", "phase") == [
        ("2-Butene", TRANS, 412, "DB-1"),
        ("2-Butene", TRANS, 412, None),
        (None, TRANS, 412, None),
    ]


@pytest.mark.parametrize(
    ("title", "tags", "name"),
    [
        ("62695", {"PUBCHEM_IUPAC_NAME": "(E)-but-2-ene"}, "(E)-but-2-ene"),
        ("trans-Butene", {"IUPAC_NAME": "(E)-but-2-ene"}, "trans-Butene"),
        ("HMDB1", {"GENERIC_NAME": "trans-Butene"}, "trans-Butene"),
        ("drawing.cdx", {}, None),
        ("Tricyclo[2.2.1.0(2,6)]heptane", {}, "Tricyclo[2.2.1.0(2,6)]heptane"),
        ("x", {"NAME": "Butene\nButylene"}, "Butene"),
        ("x", {"NAME": "a" * 80 + "\nene"}, "a" * 80 + "ene"),
    ],
)
def test_the_name_in_an_sd_file(read, title, tags, name):
    assert values(read(sdf(title, **tags)), "name") == [name]


@pytest.mark.parametrize(
    ("layer", "smiles"), [("ONEGZZNKSA", TRANS), ("UHFFFAOYSA", "CC=CC"), ("ARJAWSKDSA", None)], ids=["E", "any", "Z"]
)
def test_an_inchikey_says_whether_a_drawings_geometry_is_meant(read, layer, smiles):
    assert values(read(sdf(INCHIKEY=f"IAQRGUVFOMOMEM-{layer}-N")), "smiles") == [smiles]


def test_a_drawing_that_cannot_be_read_is_reported(read):
    reading = read(sdf() + sdf(drawing=BUTENE.replace("  1  2  1", "  1  2  3")))
    assert values(reading, "smiles", "ri") == [(TRANS, 412), (None, 412)]
    assert [(each.code, each.line) for each in reading.findings] == [("no_structure", 17)]


@pytest.mark.parametrize("title", ["1", r"Library Entry 1 in C:\DATABASE\oils.L", "run of Monday"])
def test_jcamps_cas_name_outranks_its_title(read, title):
    assert values(read(jcamp(title, "##CAS NAME= ribitol")), "name", "synonyms", "ri") == [("ribitol", None, 1723)]


def test_without_a_cas_name_the_title_or_another_name_serves(read):
    assert values(read(jcamp("ribitol") + jcamp("2", "##NAMES= xylitol\nxylite") + jcamp("3")), "name") == [
        "ribitol",
        "xylitol",
        None,
    ]


def test_a_link_block_names_the_compound_of_its_own_blocks(read):
    link = "##TITLE= A series\n##DATA TYPE= LINK\n##BLOCKS= 2\n##CAS NAME= ribitol\n##CAS REGISTRY NO= 488-81-3\n"
    text = link + jcamp("at 70 eV") + jcamp("at 20 eV") + "##END=\n" + jcamp("xylitol")
    assert values(read(text), "name", "cas") == [*[("ribitol", "488-81-3")] * 2, ("xylitol", None)]


@pytest.mark.parametrize(
    ("data", "spectrum"),
    [
        ("##PEAK TABLE= (XY..XY)\n41, 100 43, 3.5e+006", "41:100 43:3.5e+006"),
        ("##PEAK TABLE= (XY..XY) 41,100\n43,999", "41:100 43:999"),
        ("##XYDATA=(XY..XY) 1\n41 100\n43 999", "41:100 43:999"),
        ("##PEAK TABLE= (XYW..XYW)\n41,100,1 43,999,1", "41:100 43:999"),
        ("##NPOINTS= 0\n##XYDATA= (XY..XY)\n", None),
        ("##XYDATA= (X++(Y..Y))\n41 100 0 999", None),
    ],
)
def test_jcamps_layouts_of_peaks(read, data, spectrum):
    assert values(read(jcamp("a", data=data)), "spectrum", "problem") == [(spectrum, None)]


@pytest.mark.parametrize(
    ("text", "says"),
    [
        (sdf() + sdf().partition("412")[0] + "41", "no $$$$"),
        (sdf() + sdf(NUM_PEAKS=2, MASS_SPECTRAL_PEAKS="41 100"), "'2' peaks, and 1 follow"),
        (sdf() + sdf(MASS_SPECTRAL_PEAKS="41 many"), "not pairs"),
        (jcamp("a") + jcamp("b").partition("23")[0] + "2", "no ##END="),
        (jcamp("a") + jcamp("b", "##NPOINTS= 3"), "'3' peaks, and 2 follow"),
        (jcamp("a") + jcamp("b").replace("999", "many"), "not pairs"),
        (mgf("RI=1101") + mgf("RI=1201").replace("BEGIN IONS\n", ""), "no BEGIN IONS"),
        (massbank() + massbank().partition("8.5")[0], "no // at its end"),
    ],
    ids=lambda each: each[:30],
)
def test_a_damaged_record_is_bad_and_the_one_before_it_is_not(read, text, says):
    before, damaged = values(read(text), "problem")
    assert before is None and says in damaged


def test_conditions_above_an_mgf_files_records_hold_for_those_without_their_own(read):
    text = "TITLE=ours\nCOLUMN=DB-Wax\nSCALE=fame\n" + mgf("NAME=a", "RI=1101") + mgf("RI=1201", "Column=DB-5")
    assert values(read(text), "name", "phase", "scale") == [("a", "DB-Wax", "fame"), (None, "DB-5", "fame")]


def test_names_that_programs_put_into_mgf(read):
    gnps = [mgf(f"NAME={name}", "SPECTRUMID=CCMSLIB1") for name in ("Linalool M+", "Aflatoxin M [M+H]+")]
    titles = [mgf(f"TITLE={title}") for title in ("1234-7.5-1100.2-71", "PCB 153", "Tricyclo[5.2.1.0(2,6)]decane")]
    assert values(read("".join([*gnps, mgf("NAME=Aflatoxin M"), *titles])), "name") == [
        *["Linalool", "Aflatoxin M", "Aflatoxin M"],
        *[None, "PCB 153", "Tricyclo[5.2.1.0(2,6)]decane"],
    ]


def test_openms_spells_the_time_without_its_s(read):
    assert values(read(mgf("RTINSECOND=60")), "rt_min") == [1]


def test_massbanks_keys_in_other_formats(read, write, tmp_path):
    keys = ["CH$NAME=limonene", "AC$CHROMATOGRAPHY:RETENTION_INDEX=1020", "AC$CHROMATOGRAPHY:COLUMN_NAME=DB-5"]
    keys += ["CH$INCHIKEY=XMGQYMWWDOXHJM-UHFFFAOYSA-N"]
    as_msp = "\n".join(keys).replace("=", ": ") + "\nPK$NUM_PEAK: 1\n71 999\n"
    for text in (mgf(*keys), as_msp):
        assert values(read(text), "name", "ri", "phase", "inchikey", "spectrum") == [
            ("limonene", 1020, "DB-5", "XMGQYMWWDOXHJM-UHFFFAOYSA-N", "71:999")
        ]
    library = Library(tmp_path / "local.db")
    library.import_values(write("values.csv", "compound,ri\nlimonene,1030\n"), source="Us", phase="DB-5")
    library.export(tmp_path / "out.mgf", into=write("in.mgf", mgf(*keys)))
    assert values(registry.read(tmp_path / "out.mgf"), "ri", "problem") == [(1030, None)]


def test_a_deprecated_massbank_record_is_not_imported(write, tmp_path):
    deprecated = massbank().replace("\n", "\nDEPRECATED: 2019-05-03 wrong compound\n", 1).replace("1208.5", "1500")
    report = Library(tmp_path / "local.db").import_values(write("records.txt", massbank() + deprecated))
    assert [value["ri"] for value in report.summary["first_values"]] == [1208.5]


@pytest.mark.parametrize(
    ("title", "line", "derivative"),
    [
        ("MS; 5 TMS; 1 MEOX", "COMMENT: x", "1 MEOX 5 TMS"),
        ("MS; 11 TMS", "COMMENT: x", "11 TMS"),
        ("MS; 2 TFA", "COMMENT: x", "2 TFA"),
        ("MS; n TMS", "MS$FOCUSED_ION: DERIVATIVE_TYPE 2 TMS", "2 TMS"),
        ("MS", "MS$FOCUSED_ION: DERIVATIVE_FORM C11H27NO2Si2", "C11H27NO2Si2"),
        ("MS; 0 TMS", "COMMENT: x", None),
    ],
)
def test_a_massbank_records_derivative(read, title, line, derivative):
    assert values(read(massbank(line, title=title)), "derivative") == [derivative]


def test_massbanks_static_column_temperature_is_an_isothermal_oven(read):
    static, ramp = (f"AC$CHROMATOGRAPHY: COLUMN_TEMPERATURE{each}" for each in (" 120 C", "_GRADIENT 120 C at 0 min"))
    assert values(read(massbank(static) + massbank(static, ramp)), "regime", "temperature_c") == [
        ("isothermal", 120),
        (None, None),
    ]


@pytest.mark.parametrize(
    ("line", "regime"),
    [
        ("AC$CHROMATOGRAPHY: COLUMN_TEMPERATURE 330 C", None),
        ("AC$CHROMATOGRAPHY: COLUMN_TEMPERATURE then up to 330 C", None),
        ("AC$CHROMATOGRAPHY: TEMPERATURE_PROGRAM 80 to 330 C in 20 min", None),
        ("COMMENT: The oven then rose by 10 °C/min", None),
        ("AC$CHROMATOGRAPHY: INJECTION_TEMPERATURE 250 C", "isothermal"),
        ("AC$CHROMATOGRAPHY: FLOW_RATE 1 mL/min", "isothermal"),
    ],
)
def test_a_programmes_first_temperature_is_no_isothermal_oven(read, line, regime):
    assert values(read(massbank("AC$CHROMATOGRAPHY: COLUMN_TEMPERATURE 80 C", line)), "regime") == [regime]


@pytest.mark.parametrize(
    ("lines", "meant"),
    [
        (["Comment: predicted RI=300"], (300, None, None, "estimated")),
        (["Comment: RI=300 (estimated)"], (300, None, None, "estimated")),
        (["RI: 300", "RI_type: predicted"], (300, None, None, "estimated")),
        (["Comment: Lee RI=300"], (300, "lee", None, None)),
        (["Comment: retention index=300"], (300, None, None, None)),
        (["Comment: pure standard RI=300"], (300, None, None, None)),
        (["Comment: source=NIST RI=300"], (300, None, None, None)),
        (["Comment: RI=300, NIST RI=310, delta RI=10"], (300, None, None, None)),
        (["Comment: literature RI=310"], (None, None, None, None)),
        (["RI: 300", 'Comments: RIDataType="Lee" GradientProgramType="Isothermal"'], (300, "lee", "isothermal", None)),
        (["RI: 900", 'Comments: "retention index type=based on 13 FAMEs (C8-C30)"'], (900, "fame", None, None)),
        (["RI: 300", "RI type: our own"], (300, None, None, None)),
    ],
)
def test_words_that_say_what_kind_of_ri_it_is(read, lines, meant):
    assert values(read(msp(*lines)), "ri", "scale", "regime", "origin", "problem") == [(*meant, None)]


def test_a_spectrum_that_is_not_from_electron_ionisation_is_left_out(read):
    said = [
        "Ionization: CI",
        'Comments: "instrument type=GC-APCI-QTOF"',
        "Instrument_type: GC-EI-TOF",
        "Ionization: EI+",
        "Instrument_type: GC_EI/CI_QQQ",
        "Ionization: electron impact (switchable to CI)",
        "Instrument_type: GC_CI_TOF",
    ]
    reading = read("".join(msp("RI: 1101", line) for line in said))
    assert values(reading, "ri", "spectrum") == [(1101, None)] * 2 + [(1101, "41:999")] * 4 + [(1101, None)]
    assert warnings(reading) == ["not_ei"] and "3 records marked 'CI'" in reading.findings[0].message
    others = [jcamp("a", "##.IONIZATION MODE= CI+"), massbank("AC$INSTRUMENT_TYPE: GC-FI-TOF")]
    assert [values(read(each), "spectrum") for each in others] == [[None], [None]]
