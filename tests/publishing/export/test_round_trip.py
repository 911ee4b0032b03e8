"""A spectral library is imported and exported again. Expected values are taken from the files' own text."""

import csv
import re

import pytest

from rilib.formats.registry import read
from rilib.library import Library
from rilib.model.options import DETECT, IndexOptions, Selection

RECORD = """\
Name: linalool
Synon: licareol
RI: 1099
RT: 420 s
Quant ion: 71
KEGG ID: C03985
Column: HP-5MS, 30 m
Column name: the left one
Standard: lot 7
Standard: lot 8
Comment: 5 µL; RI=1099 |RI:1099|
Num Peaks: 2
71 999
93 700
"""
OURS = {"source": "Us", "phase": "DB-5"}
FORMATS = ["msp", "msp-nist", "msp-msdial", "msp-mzmine", "msp-matchms", "msl", "mgf", "sdf"]


@pytest.fixture
def exported(tmp_path):
    def exported(library, format="msp", **options):
        library.export(path := tmp_path / f"out.{format.partition('-')[0]}", format=format, **options)
        return path.read_text("utf-8-sig")

    return exported


@pytest.fixture
def one_record(local, write):
    local.import_values(write("lab.msp", RECORD), **OURS)
    return local


@pytest.mark.parametrize(
    ("format", "spellings"),
    [
        ("msp", ["\nRetentionTime: 7\n", "\nQuantMass: 71\n", "\nKEGG: C03985\n", "\nSynon: licareol\n"]),
        ("msp-msdial", ["\nRETENTIONTIME: 7\n", "\nQUANTMASS: 71\n", "\nColumn name : the left one\n", " 5 muL;"]),
        ("msp-mzmine", ["\nRT: 7\n", "\nStandard: lot 7\nStandard: lot 8\n", " 5 µL;"]),
        ("msp-matchms", ["\nRetentionTime: 7\n", "\nComments: 5 µL; RI=1099 |RI:1099|\n"]),
        ("msp-nist", ['"RetentionTime=7" "QuantMass=71" "KEGG=C03985"', "\nSynon: licareol\n"]),
        ("msl", ["\nRT:7\n", '"QI=71"', '"Standard=lot 7" "Standard=lot 8"']),
        ("mgf", ["\nRTINSECONDS=420\n", "\nQUANTMASS=71\n", "\nSTANDARD=lot 7 ; lot 8\n"]),
        ("sdf", ["> <RETENTION_TIME>\n7\n", "> <KEGG>\nC03985\n", "> <STANDARD>\nlot 7\nlot 8\n"]),
        ("csv", [",record_rt_min,quantifier,kegg,comment,other_fields", ",7.0,71,C03985,5 µL;"]),
    ],
)
def test_other_fields_come_back_in_each_formats_spelling(one_record, exported, format, spellings):
    text = exported(one_record, format)
    assert [each for each in spellings if each not in text] == []


@pytest.mark.parametrize("format", FORMATS)
def test_a_second_round_loses_nothing_and_repeats_nothing(one_record, exported, write, tmp_path, format):
    again = Library(tmp_path / "again.db")
    again.import_values(write("first.txt", exported(one_record, format)), source="Us")
    text = exported(again, format).lower()
    assert [text.count(each) for each in ("tolerance", "c03985", "licareol", "lot 7", "ri=1099")] == [1] * 5
    assert read(write("second.txt", exported(again, format)), DETECT).rows[["ri", "rt_min"]].values.tolist() == [
        [1099, 7]
    ]


def test_an_import_says_which_keys_it_keeps(rilib, write):
    printed = rilib("import", "values", write("lab.msp", RECORD), "--source", "Us").stdout
    assert re.search("kept for exports +Quant ion, KEGG ID", printed)


def test_no_old_ri_stays_in_the_comment(one_record, load, exported):
    load(one_record, [("Us", "linalool", "DB-5", 1101)])
    assert "RI=1100 |RI:1100|" in exported(one_record)


def test_another_phase_gets_only_what_holds_on_any_column(library, write, load, exported):
    library.import_values(write("lab.msp", RECORD), **OURS)
    load(library, [("Us", "linalool", "DB-Wax", 1547)])
    text = exported(library, phase="DB-Wax")
    assert [each in text for each in ("QuantMass: 71", "C03985", "Time", "1099", "HP-5MS")] == [True] * 2 + [False] * 3


def test_a_corrected_phase_is_not_contradicted(one_record, exported):
    one_record.correct_phase(Selection(source="Us"), "DB-1", reason="the other column")
    assert "HP-5MS" not in exported(one_record)


def test_the_labs_own_record_comes_first_and_only_its_times_are_times(one_record, write, exported):
    theirs = "Name: {}\nRI: {}\nRT: {}\nQuantMass: 93\nNum Peaks: 3\n41 100\n71 999\n93 700\n\n".format
    text = theirs("linalool", 1098, 21.5) + theirs("nerol", 1227, 26.5)
    one_record.import_values(write("paper.msp", text), source="Paper", phase="DB-5")
    one_record.init(lab="Us")
    linalool, nerol = exported(one_record).strip().split("\n\n")
    assert "RetentionTime: 7\nQuantMass: 71\n" in linalool and "Num Peaks: 2" in linalool
    assert "RetentionTime" not in nerol and "Minutes_as_recorded: 26.5" in nerol


def test_an_excluded_record_gives_no_fields(one_record, load, exported):
    one_record.exclude(Selection(source="Us"), reason="another compound")
    load(one_record, [("Paper", "linalool", "DB-5", 1098)])
    assert "C03985" not in exported(one_record)


@pytest.mark.parametrize("format", FORMATS)
def test_no_field_can_start_a_record_or_pass_for_its_ri(local, write, exported, format):
    tags = {
        "NAME": "linalool",
        "RI": 1099,
        "note=1: x": "a\nName: b\nRI: 5\nEND IONS",
        "1st": '"ri=7',
        "Accession": "A1",
    }
    tags |= {"RECORD_TITLE": "RT:5", "COMMENT": "Num Peaks: 9\nBEGIN IONS"}
    sdf = "\n\n\nM  END\n" + "".join(f"> <{key}>\n{value}\n\n" for key, value in tags.items()) + "$$$$\n"
    local.import_values(write("in.sdf", sdf), **OURS)
    rows = read(write("out.txt", exported(local, format)), DETECT).rows
    assert rows[["name", "ri"]].values.tolist() == [["linalool", 1099]]
    assert "problem" not in rows


def test_a_massbank_record_keeps_its_links_and_licence(data, local, exported):
    local.import_values(data / "formats" / "massbank" / "MSBNK-Osaka_Univ-OUF00001.txt")
    lines = exported(local, "msp-matchms").splitlines()
    assert {"KEGG: C00986", "LICENSE: CC BY-SA", "DB#: MSBNK-Osaka_Univ-OUF00001", "ION_MODE: POSITIVE"} < set(lines)


def test_a_jcamp_records_origin_is_no_remark_on_its_ri(local, write, exported):
    jcamp = "##TITLE=linalool\n##ORIGIN=Our bench\n##RI=1099\n##PEAK TABLE=(XY..XY)\n71 999\n##END=\n"
    assert local.import_values(write("in.jdx", jcamp), **OURS).findings == []
    assert "\nORIGIN: Our bench\n" in exported(local)


@pytest.mark.parametrize(
    "name",
    [
        *("msp/chemclipse_GolmDB-Test.MSP", "msp/matchms_golm.msp", "msp/msdial_Fiehn_GCMS_MSP.cut.txt"),
        *("msp/msdialr_MSP_demo.msp", "msp/mspcompiler_EI.msp", "msp/nist_pyrolysis.MSPEC"),
        *(
            "msp/recetox_gc-ei_ms_20201028.msp",
            "amdis_msl/chemclipse_GolmDB-Test.MSL",
            "amdis_msl/matchms_JL_2021_V2.msl",
        ),
    ],
)
def test_real_libraries_come_back_byte_for_byte(data, local, tmp_path, name):
    local.import_values(path := data / "formats" / name, **OURS)
    local.export(copy := tmp_path / "copy.msp", into=path)
    assert copy.read_bytes() == path.read_bytes()


class TestOneLabsWholeLibrary:
    @pytest.fixture
    def pnnl(self, data, local):
        local.import_values(path := data / "libraries" / "PNNLMetV20191015.MSL", scale="fame", **OURS)
        return path

    @staticmethod
    def numbers(text, *keys):
        """For each record, the number after each key, or 0."""
        records = re.split(r"(?im)^name:", text)[1:]
        found = [[re.search(rf"(?m)^{key}: *([\d.]+)", record) for key in keys] for record in records]
        return sorted(tuple(round(float(each[1]), 3) if each else 0 for each in record) for record in found)

    def test_it_comes_back_whole(self, pnnl, local, exported, tmp_path):
        local.export(copy := tmp_path / "copy.msl", into=pnnl)
        assert copy.read_bytes() == pnnl.read_bytes()
        wanted = self.numbers(pnnl.read_text("ascii"), "RI", "RT", "RSN")
        assert len(wanted) == 1284
        assert self.numbers(exported(local, "msl"), "RI", "RT", "RSN") == wanted
        assert self.numbers(exported(local, "msp"), "Retention_index", "RetentionTime", "QuantMass") == wanted
        rows = csv.DictReader(exported(local, "csv").splitlines())
        columns = ("ri", "record_rt_min", "quantifier")
        assert sorted(tuple(float(row[name] or 0) for name in columns) for row in rows) == wanted

    @pytest.mark.parametrize("lab", [None, "Us"])
    def test_a_standard_run_changes_just_its_compounds(self, pnnl, local, write, tmp_path, lab):
        ladder = write("fames.csv", "carbon,rt\n10,10\n14,14\n16,16\n18,18\n20,20\n24,24\n26,26\n")
        run = write("run.csv", "compound,rt\nmethyl ferulate,16.41\ncitric acid 4TMS,15.24\nsucrose,23.8\n")
        local.init(lab=lab)
        local.import_run(run, ladder=ladder, method="GC 2", index=IndexOptions(scale="fame"), **OURS)

        report = local.export(copy := tmp_path / "copy.msl", into=pnnl)

        before, after = (each.read_text("ascii").split("NAME:") for each in (pnnl, copy))
        changed = [old.partition("\n")[0] for old, new in zip(before, after, strict=True) if old != new]
        assert sorted(changed) == ["citric acid", "methyl ferulate", "sucrose"]
        assert report.summary["changed"] == 3
