import codecs
import random
import re

import pytest

from rilib.formats.registry import read
from rilib.library import Library
from rilib.model.doubts import DoubtError
from rilib.model.errors import RilibError
from rilib.model.options import DETECT, Selection

PEAKS = "Num Peaks: 2\n68 999;  93 600;\n\n"
# Each record as the user has it, and as it must come back.
RECORDS = [
    ("Name: Limonene\nComments: 5 µL\n", "Name: Limonene\nComments: 5 µL\nRI: 1028.5\n"),
    ("NAME: eucalyptol\nRI:  999 \n", "NAME: eucalyptol\nRI:  1031 \n"),
    ("Name: mine\nCAS#: 78-70-6\nRI:\n", "Name: mine\nCAS#: 78-70-6\nRI:1099\n"),
    ("Name: limonene, 1 TMS\nRI: 5000\n",) * 2,
    ("Name: limonen oxide\n",) * 2,
    ("Name: camphor\nRI: 1145.000\n",) * 2,
    (
        "Name: limonene\nRetention_index: SemiStdNP=1030/2/9 StdPolar=1200/9/7\nComments: |RI:1030| n=3\n",
        "Name: limonene\nRetention_index: SemiStdNP=1028.5 StdPolar=1200/9/7\nComments: |RI:1028.5| n=3\n",
    ),
    (
        "Name: limonene\nRetention_index: StdPolar=1200\n",
        "Name: limonene\nRetention_index: StdPolar=1200 SemiStdNP=1028.5\n",
    ),
    ("Name: limonene\nRetention_index: a=1026\n", "Name: limonene\nRetention_index: a=1028.5\n"),
    ("Name: limonene\nRI: Any=1026 s=1027 p=1200\n", "Name: limonene\nRI: Any=1028.5 s=1028.5 p=1200\n"),
    ("Name: limonene\nSynon: RI: 1026.12\n", "Name: limonene\nSynon: RI: 1028.5\nRI: 1028.5\n"),
]
# Made up: two peaks of one sugar, an amino acid and its product under one key, and two peaks of column bleed.
LAB = "".join(
    f"Name: {name}\n{key}RI: {ri}\nNum Peaks: 2\n73 999\n{mz} 400\n\n"
    for name, key, ri, mz in [
        ("glucose 1", "InChIKey: WQZGKKKJIJFFOK-GASJEMHNSA-N\n", 1886, 319),
        ("glucose 2", "InChIKey: WQZGKKKJIJFFOK-GASJEMHNSA-N\n", 1906, 205),
        ("asparagine", "InChIKey: DCXYFEDJOCDNAF-REOHCLBHSA-N\n", 1666, 231),
        ("asparagine dehydrated", "InChIKey: DCXYFEDJOCDNAF-REOHCLBHSA-N\n", 1490, 115),
        ("column bleed", "", 1300, 341),
        ("column bleed", "", 2100, 355),
    ]
)
OURS = {"source": "Us", "phase": "DB-5"}


def msp(*records):
    """Each record is a name, an RI or None, and any further lines."""
    return "".join(
        "\n".join([f"Name: {name}", *([f"RI: {ri}"] if ri else []), *more, PEAKS]) for name, ri, *more in records
    )


@pytest.fixture(scope="module")
def oils(tmp_path_factory):
    folder = tmp_path_factory.mktemp("oils")
    values = 'compound,ri\nlimonene,1028.5\n"1,8-cineole",1031\nlinalool,1099\ncamphor,1145\n'
    (folder / "values.csv").write_text(values, encoding="utf-8")
    library = Library(folder / "rilib.db")
    library.import_values(folder / "values.csv", source="North", phase="DB-5")
    return library


@pytest.fixture
def into(write, tmp_path):
    """into(library, text) returns the text of the copy, and the report."""

    def into(library, text, name="mine.msp", **options):
        report = library.export(copy := tmp_path / f"copy-of-{name}", into=write(name, text), **options)
        return copy.read_bytes().decode(), report

    return into


def actions(report):
    return [row["action"] for row in report.rows]


@pytest.mark.parametrize(
    ("mark", "encoding", "newline"),
    [
        (b"", "utf-8", "\n"),
        (codecs.BOM_UTF8, "utf-8", "\r\n"),
        (b"", "cp1252", "\r"),
        (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"),
        (codecs.BOM_UTF16_BE, "utf-16-be", "\n"),
    ],
)
def test_only_the_indices_change(oils, write, tmp_path, mark, encoding, newline):
    given, wanted = (
        mark + "".join(record + PEAKS for record in side).rstrip().replace("\n", newline).encode(encoding)
        for side in zip(*RECORDS, strict=True)
    )
    report = oils.export(tmp_path / "out.msp", into=write("mine.msp", given))
    assert (tmp_path / "out.msp").read_bytes() == wanted
    assert (tmp_path / "mine.msp").read_bytes() == given
    assert actions(report)[:6] == ["added", "replaced", "added", "kept", "not_in_library", "unchanged"]
    assert [finding.code for finding in report.findings] == ["kept"]


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ("RI: 1026,25", "RI: 1028,5"),
        ("Comment: RI=1026.2, 9.648 min|RI:1026.2", "Comment: RI=1028.5, 9.648 min|RI:1028.5"),
        ('Comments: "retention index=1026" "a=1026"', 'Comments: "retention index=1028.5" "a=1026"'),
        ("RI: 1026\nComment: Adams has\nRI=1024 |RI:1026|", "RI: 1028.5\nComment: Adams has\nRI=1024 |RI:1028.5|"),
        ("RI: 1026\nLib. RI: 1026", "RI: 1028.5\nLib. RI: 1026"),
        ("RI (DB-5): 1026\nRI (DB-Wax): 1200", "RI (DB-5): 1028.5\nRI (DB-Wax): 1200"),
        ("Column: DB-Wax\nRI: 1200\nRI (DB-5): 1026", "Column: DB-Wax\nRI: 1200\nRI (DB-5): 1028.5"),
        ("AC$CHROMATOGRAPHY: RETENTION_INDEX 1026", "AC$CHROMATOGRAPHY: RETENTION_INDEX 1028.5"),
    ],
)
def test_the_ri_changes_where_it_stands_and_no_other_number(oils, into, given, wanted):
    assert into(oils, msp(("limonene", None, given)))[0] == msp(("limonene", None, wanted))


def test_a_file_without_indices_gets_the_dialects_key(oils, into):
    copy, _ = into(oils, msp(("limonene", None)), format="msp-nist")
    assert copy == msp(("limonene", None, "Retention_index: SemiStdNP=1028.5"))


def test_an_mgf_is_edited_in_its_own_spelling(oils, into):
    record = "BEGIN IONS\nNAME={}\n{}68 999\nEND IONS\n".format
    copy, _ = into(oils, record("limonene", "RI=1026\n") + record("linalool", ""), name="mine.mgf")
    assert copy == record("limonene", "RI=1028.5\n") + record("linalool", "RI=1099\n")


def test_the_report_counts_the_changes_and_names_the_largest(oils, into):
    _, report = into(oils, msp(("limonene", 1026), ("linalool", 1110), ("camphor", 1145), ("eucalyptol", None)))
    assert (report.summary["changed"], report.summary["added"]) == (2, 1)
    assert [(row["name"], row["ri_before"], row["ri"], row["change"]) for row in report.summary["largest_changes"]] == [
        ("linalool", 1110, 1099, -11),
        ("limonene", 1026, 1028.5, 2.5),
    ]


@pytest.mark.parametrize(
    "record",
    [
        ("linalool", 1547, "Column: DB-Wax"),
        ("linalool", None, "Column: DB-Wax"),
        ("linalool", 1086, "Column: DB-1"),
        ("linalool", 1547, "Comments: StdPolar=1547/9/300"),
        ("linalool", None, "RI (DB-Wax): 1547"),
        ("linalool", 1050, "RI_scale: fame"),
        ("linalool", 255000),
        ("linalool", 1095, "Regime: isothermal"),
    ],
)
def test_a_record_under_other_conditions_keeps_its_own(oils, into, record):
    copy, report = into(oils, msp(record), phase="DB-5")
    assert copy == msp(record)
    assert actions(report) == ["other_conditions"]


def test_a_file_is_known_by_the_phase_that_it_was_imported_on(local, load, write, into):
    nonpolar = [("limonene", 1021), ("linalool", 1086)]
    local.import_values(write("db1.msp", msp(*nonpolar)), source="Us", phase="DB-1")
    load(local, [("Us", name, "DB-5", ri) for name, ri in [("limonene", 1029), ("linalool", 1099), ("nerol", 1228)]])
    grown = msp(*nonpolar, ("nerol", None))
    assert into(local, grown, phase="DB-5")[0] == grown
    copy, report = into(local, grown)
    assert (copy, report.summary["phase_family"]) == (grown, "dimethyl")


def test_a_column_that_is_not_known_is_a_doubt(oils, into, tmp_path):
    given = msp(("linalool", None, "Column: Frob-7"))
    with pytest.raises(DoubtError, match="Frob-7"):
        into(oils, given)
    assert not (tmp_path / "copy-of-mine.msp").exists()
    assert "Retention_index: 1099" in into(oils, given, confirm="unknown_column")[0]


def test_a_change_that_suggests_another_column_is_a_doubt(oils, into):
    given = msp(("linalool", 1547), ("limonene", 1026))
    with pytest.raises(DoubtError, match=r"linalool \(line 1\) from 1547 to 1099") as refusal:
        into(oils, given)
    assert [each.pasted for each in refusal.value.doubts[0].choices] == ["--max-change 100", "--confirm large_change"]
    assert into(oils, given, max_change=100)[0] == msp(("linalool", 1547), ("limonene", 1028.5))
    assert into(oils, given, confirm="large_change")[0] == msp(("linalool", 1099), ("limonene", 1028.5))


@pytest.mark.parametrize(
    ("given", "wanted"),
    [
        ([("linalool", 1097), ("linalool", 1098)], [1099, 1099]),  # replicates
        ([("linalool", 1097), ("linalool", 1150)], [1099, 1150]),
        ([("linalool", 1085), ("linalool", 1115)], [1085, 1115]),
        ([("linalool", 1100), ("its hydrate", 1140, "CAS#: 78-70-6")], [1099, 1140]),
        ([("linalool", None), ("its hydrate", None, "CAS#: 78-70-6")], [1099, 0]),
        ([("first", None, "CAS#: 78-70-6"), ("second", None, "CAS#: 78-70-6")], [0, 0]),
    ],
)
def test_only_replicates_of_one_peak_share_an_ri(oils, into, tmp_path, given, wanted):
    into(oils, msp(*given))
    assert read(tmp_path / "copy-of-mine.msp", DETECT).column("ri").fillna(0).tolist() == wanted


def test_a_labs_library_comes_back_as_it_went_in(rilib, write, tmp_path):
    write("lab.msp", LAB)
    rilib("import", "values", "lab.msp", "--source", "Us", "--phase", "DB-5")
    assert "changed" in rilib("export", "--into", "lab.msp", "-o", "out.msp").stdout
    assert (tmp_path / "out.msp").read_bytes() == LAB.encode()


def test_replicates_are_not_averaged_and_digits_not_rounded(library, write, into):
    given = msp(("linalool", "1098.0"), ("Linalool", 1101), ("linalool", "1099.1234"), ("limonene", "1029.00"))
    library.import_values(write("lab.msp", given), **OURS)
    assert into(library, given)[0] == given
    assert into(library, msp(("Linalool", 1101)))[0] == msp(("Linalool", 1101))


@pytest.mark.parametrize("seed", range(3))
def test_records_are_known_in_any_part_of_the_file_in_any_order(local, load, write, into, seed):
    local.import_values(write("lab.msp", LAB), **OURS)
    load(local, [("Us", "asparagine dehydrated", "DB-5", 1494)])
    records = random.Random(seed).sample([each + "\n\n" for each in LAB.strip().split("\n\n")], 5)
    copy, _ = into(local, given := "".join(records))
    assert copy == given.replace("RI: 1490", "RI: 1492")


def test_a_record_without_an_ri_gets_none_from_its_namesake(local, write, into):
    given = msp(("linalool", 1099), ("nerol", 1228)) + "Name: linalool\nNum Peaks: 1\n73 999\n"
    local.import_values(write("lab.msp", given), **OURS)
    copy, report = into(local, given)
    assert (copy, actions(report)[-1]) == (given, "other_peak")


def test_records_whose_ris_were_removed_or_edited_are_known_by_their_spectra(local, write, into):
    local.import_values(write("lab.msp", LAB), **OURS)
    assert into(local, re.sub(r"RI: \d+", "RI: -1", LAB))[0] == LAB
    assert into(local, LAB.replace("RI: 1886", "RI: 1905"))[0] == LAB
    other_spectra = msp(("column bleed", None))
    assert into(local, other_spectra)[0] == other_spectra


def test_the_literature_changes_no_ri_of_the_labs_own(local, load, write, into):
    given = [("limonene", 1029), ("linalool", 1099), ("linalool", 1100)]
    local.import_values(write("lab.msp", msp(*given)), **OURS)
    load(local, [("Paper", name, "DB-5", ri) for name, ri in [("limonene", 1025), ("linalool", 1095), ("nerol", 1227)]])
    assert into(local, msp(*given))[1].summary["changed"] == 3
    local.init(lab="Us")
    assert into(local, msp(*given, ("nerol", None)))[0] == msp(*given, ("nerol", 1227))


def test_a_disputed_record_is_left_alone(local, load, write, into):
    local.import_values(write("lab.msp", given := msp(("limonene", 1029))), **OURS)
    load(local, [("Paper", "limonene", "DB-5", 929)])
    copy, report = into(local, given)
    assert (copy, actions(report)) == (given, ["disputed"])


def test_a_curators_decisions_reach_the_file(local, load, write, into):
    local.import_values(write("lab.msp", given := msp(("limonene", 1100), ("nerol", 1500), ("camphor", 1145))), **OURS)
    local.correct_name(Selection(measurements=[1]), "linalool", reason="mislabelled")
    local.exclude(Selection(measurements=[2]), reason="another peak")
    load(local, [("Us", "limonene", "DB-5", 1029), ("Paper", "nerol", "DB-5", 1227)])
    assert into(local, given)[0] == msp(("limonene", 1100), ("nerol", 1227), ("camphor", 1145))


def test_the_users_own_file_and_other_formats_are_refused(oils, write, tmp_path):
    with pytest.raises(RilibError, match="never changed"):
        oils.export(mine := write("mine.msp", msp(("limonene", None))), into=mine)
    with pytest.raises(RilibError, match="MSP or MSL"):
        oils.export(tmp_path / "out.msp", into=write("mine.csv", "compound,ri\nlimonene,1028\n"))


@pytest.mark.parametrize(
    "name", ["msp/msdialr_MSP_demo.msp", "msp/recetox_gc-ei_ms_20201028.msp", "amdis_msl/nist_ONSITE.MSL"]
)
def test_real_files_come_back_with_the_librarys_values(data, local, write, tmp_path, name):
    before = read(path := data / "formats" / name, DETECT).rows
    values = before.head(1).filter(["name", "cas", "smiles", "derivative"]).assign(ri=1234.5)
    local.import_values(write("values.csv", values.to_csv(index=False)), source="North", phase="DB-5")

    local.export(copy := tmp_path / path.name, into=path, confirm="large_change")

    after = read(copy, DETECT).rows
    assert after["ri"][0] == 1234.5
    assert after[["name", "spectrum"]].equals(before[["name", "spectrum"]])
