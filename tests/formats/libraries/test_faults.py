"""Small made-up libraries, each with a kind of fault that real ones have, and MGF."""

from pathlib import Path

import pytest

from rilib.formats import registry
from rilib.indexing.calc import calc
from rilib.library import Library
from rilib.model.errors import InputError
from rilib.model.options import IndexOptions, ReadOptions
from tests.builders import LADDER

FAULTS = Path(__file__).with_name("faults")
US = {"source": "Us", "phase": "DB-5"}


@pytest.fixture
def local(tmp_path):
    return Library(tmp_path / "local.db")


def stored(report, *keys):
    return [tuple(value[key] for key in keys) for value in report.summary["first_values"]]


def ions(*records):
    return "".join(f"BEGIN IONS\n{record}\n71 999\nEND IONS\n\n" for record in records)


def test_a_drawing_does_not_make_jcamp_an_sd_file():
    rows = registry.read(FAULTS / "molfile.jdx").rows
    assert rows[["name", "ri"]].values.tolist() == [["Toluene", 765], ["Methanol", 380]]


def test_a_key_may_follow_the_count_of_peaks():
    rows = registry.read(FAULTS / "key-after-num-peaks.msp").rows
    assert rows.drop(columns="line").to_dict("records") == [
        {"name": "linalool", "ri": 1100, "spectrum": "71:999 93:700"}
    ]


def test_msdial_is_given_no_exponents(local, tmp_path):
    local.import_values(FAULTS / "exponents.msp", **US)
    local.export(tmp_path / "out.msp", format="msp-msdial")
    assert (tmp_path / "out.msp").read_text("ascii").endswith("68\t1200000\n93\t850000\n\n")


def test_an_index_for_any_phase_keeps_its_spelling(local, write, tmp_path):
    local.import_values(write("values.csv", "compound,ri\nlimonene,1030\n"), **US)
    local.export(tmp_path / "out.msp", into=FAULTS / "any-class.msp")
    assert (tmp_path / "out.msp").read_bytes() == (FAULTS / "any-class.msp").read_bytes().replace(b"1020", b"1030")
    local.export(tmp_path / "out.mgf", into=write("mine.mgf", ions("NAME=limonene")))
    assert (tmp_path / "out.mgf").read_text("ascii") == ions("NAME=limonene\nRETENTION_INDEX=1030")


@pytest.mark.parametrize(
    ("name", "after", "added"),
    [
        ("feature.mgf", "RTINSECONDS=420", "RETENTION_INDEX=1050"),
        ("times-only.msp", "TIME:420", "Retention_index: 1050"),
    ],
)
def test_calc_writes_the_index_into_a_copy(rilib, write, name, after, added):
    copy = Path(f"out{Path(name).suffix}")
    report = rilib("calc", FAULTS / name, "--ladder", write("L.csv", LADDER), "-o", copy, "--json").report
    assert [row["ri"] for row in report["rows"]] == [1050]
    assert copy.read_text("ascii") == (FAULTS / name).read_text("ascii").replace(after, f"{after}\n{added}")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_copy_replaces_old_indices_and_says_which_it_kept(write, tmp_path, encoding):
    text = ions("NAME=café\nRTINMINUTES=7\nRI=999", "RTINMINUTES=20\nRI=2222", "RTINMINUTES=8{}").replace("\n", "\r\n")
    given = write("in.mgf", text.format("").encode(encoding))
    report = calc(given, ladder=write("L.csv", LADDER), output=tmp_path / "out.mgf")
    assert (tmp_path / "out.mgf").read_bytes() == text.format("\r\nRI=1100").replace("=999", "=1050").encode(encoding)
    assert [(each.code, each.line) for each in report.findings][-2:] == [("replaced", None), ("kept", 8)]


def test_a_copy_says_what_kind_of_index_it_holds_until_that_changes(write, tmp_path):
    def indexed(file, ladder, name, **options):
        calc(file, ladder=write("L.csv", ladder), index=IndexOptions(**options), output=tmp_path / name)
        return registry.read(tmp_path / name).rows.reindex(columns=["ri", "scale", "origin"]).fillna("").values.tolist()

    given = write("in.msp", "Name: x\nOrigin: leaf\nRT: 5 min\nNum Peaks: 1\n71 999\n")
    assert indexed(given, LADDER, "a.msp", scale="fame", extrapolate=True) == [[950, "fame", "extrapolated"]]
    assert indexed(tmp_path / "a.msp", "carbon,rt\n9,4\n10,6\n", "b.msp") == [[950, "alkane", ""]]


@pytest.mark.parametrize(
    ("peaks", "output", "said"),
    [
        (["in.mgf"], "out.msp", "stays MGF"),
        (["in.mgf"], "in.mgf", "one of the input files"),
        (["in.mgf"], "L.csv", "one of the input files"),
        (["in.mgf", "in.mgf"], "out.mgf", "one at a time"),
        (["in.csv"], "out.mgf", "in.csv is none of these"),
        (["in.csv"], "out.pdf", "A table is written as"),
    ],
)
def test_a_copy_that_cannot_be_made_is_refused(write, tmp_path, peaks, output, said):
    files = {write("in.mgf", ions("RTINMINUTES=7")), write("in.csv", "name,rt\nx,7\n"), write("L.csv", LADDER)}
    with pytest.raises(InputError, match=said):
        calc([tmp_path / name for name in peaks], ladder=tmp_path / "L.csv", output=tmp_path / output)
    assert set(tmp_path.iterdir()) == files


def test_an_mgf_title_is_a_name_unless_it_is_a_scans(write):
    titles = ["TITLE=linalool", "TITLE=x\nCOMPOUND_NAME=nerol", "TITLE=oil.12.12.1", "TITLE=scan=7", "TITLE=Feature 3"]
    file = write("in.mgf", "COM=an oil\n# a remark\n" + ions(*(f"{title}\nSCANS=1\nRI=1100" for title in titles)))
    rows = registry.read(file).rows
    assert rows["name"].fillna("").tolist() == ["linalool", "nerol", "", "", ""]
    assert "scan" not in rows  # or they would be rival hits for one peak
    assert registry.read(file, ReadOptions(columns={"name": "TITLE"})).rows["name"][3] == "scan=7"


def test_a_damaged_mgf_record_passes_nothing_on(write):
    text = "BEGIN IONS\nNAME=a\nRI=900\n" + ions("NAME=b\n50 10 1+", "NAME=c\nfifty ten") + "BEGIN IONS\nNAME=d\n71 9"
    rows = registry.read(write("in.mgf", text)).rows
    assert rows["problem"].notna().tolist() == [True, False, True, True]
    assert (rows["ri"].notna().tolist(), rows["spectrum"][1]) == ([True, False, False, False], "50:10 71:999")


def test_a_librarys_keys_can_be_declined_and_the_unused_are_named(write):
    file = write("in.msp", "Name: x\nRI: 900\nColumn: mine\nIon mode: +\nEmpty:\nNum Peaks: 1\n71 999\n")
    reading = registry.read(file, ReadOptions(columns={"phase": "none"}))
    assert (reading.columns, reading.unused) == ({"name": "Name", "ri": "RI"}, ("Column", "Ion mode"))
    assert "phase" not in reading.rows


def test_a_fame_dictionary_comes_with_advice_that_gives_its_scale(rilib, write):
    ladder = write("L.csv", LADDER)
    for scale, kind in (("fame", "Alkanes"), ("fiehn", "FAMEs")):
        fames = write("F.csv", "carbon,rt\n8,6.0\n9,8.0\n10,9.5\n") if scale == "fiehn" else ladder
        said = rilib("ladder", fames, "--scale", scale, "--format", "msdial", "-o", "out.txt").output
        assert f"load it with the index type {kind}" in said


@pytest.mark.parametrize(
    ("format", "options", "said"),
    [("msp-msdial", {"scale": "fame"}, "index type Alkanes"), ("msp-mzmine", {"phase": "DB-Wax"}, "type to polar")],
)
def test_an_export_says_what_to_set_in_its_program(local, write, tmp_path, format, options, said):
    local.import_values(FAULTS / "exponents.msp", **(US | options))
    [note] = local.export(tmp_path / "out.msp", format=format).findings
    assert said in note.message


def test_the_derivative_in_a_title_counts(local, write, tmp_path):
    local.import_values(write("free.csv", "compound,ri\nglycine,900\n"), **US)
    local.export(tmp_path / "out.msp", into=FAULTS / "derivative-in-title.msp")
    assert (tmp_path / "out.msp").read_bytes() == (FAULTS / "derivative-in-title.msp").read_bytes()

    report = local.import_values(FAULTS / "derivative-in-title.msp", **US)

    assert stored(report, "name")[0] == ("Glycine; GC-EI-TOF; MS; 3 TMS; BP:174",)
    found = sorted((row["ri"], row["derivative"]) for row in local.search(1100, "DB-5", window=300).rows)
    assert found == [(900, None), (1120, "2 TMS"), (1305, "3 TMS"), (1360, "n TMS")]


def test_amdis_default_names_are_no_identity_and_me_is_a_methyl_ester(local, write):
    known = "compound,ri\nmethyl tetradecanoate,1725\ntetradecanoic acid,1765\n"
    local.import_values(write("known.csv", known), **US)
    report = local.import_values(FAULTS / "amdis-default-names.msl", **US)
    assert stored(report, "compound")[:2] == [
        ("RI=1502.4, 11.2040 min, 01020304",),
        ("RI=1503.0, 11.2150 min, 01020305",),
    ]
    assert [row["ri"] for row in local.show("methyl tetradecanoate").rows] == [1725, 1726]
    again = local.import_values(FAULTS / "amdis-default-names.msl", source="Them", phase="DB-5", replicate=True)
    assert again.summary["new_compounds"] == 2
