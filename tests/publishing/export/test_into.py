import codecs

import pytest

from rilib.formats.registry import read
from rilib.library import Library
from rilib.model.errors import RilibError
from rilib.model.options import DETECT

PEAKS = "Num Peaks: 2\n68 999;  93 600;\n\n"
# Each record as the user has it, and as it must come back.
RECORDS = [
    ("Name: Limonene\nComments: 5 µL\n", "Name: Limonene\nComments: 5 µL\nRI: 1028.5\n"),
    ("NAME: eucalyptol\nRI:  999 \n", "NAME: eucalyptol\nRI:  1031 \n"),
    ("Name: mine\nCAS#: 138-86-3\nRI:\n", "Name: mine\nCAS#: 138-86-3\nRI:1028.5\n"),
    ("Name: limonene, 1 TMS\nRI: 5000\n",) * 2,
    ("Name: limonen oxide\n",) * 2,
    (
        "Name: limonene\nRetention_index: SemiStdNP=1030/2/9 StdPolar=1200/9/7\nComments: |RI:1030| n=3\n",
        "Name: limonene\nRetention_index: SemiStdNP=1028.5 StdPolar=1200/9/7\nComments: |RI:1028.5| n=3\n",
    ),
    (
        "Name: limonene\nRetention_index: StdPolar=1200\n",
        "Name: limonene\nRetention_index: StdPolar=1200 SemiStdNP=1028.5\n",
    ),
    ("Name: limonene\nRetention_index: a=1020\n", "Name: limonene\nRetention_index: a=1028.5\n"),
    ("Name: limonene\nRI: Any=1020 s=1021 p=1200\n", "Name: limonene\nRI: Any=1028.5 s=1028.5 p=1200\n"),
    ("Name: limonene\nSynon: RI: 986.12\n", "Name: limonene\nSynon: RI: 1028.5\nRI: 1028.5\n"),
]


@pytest.fixture(scope="module")
def oils(tmp_path_factory):
    folder = tmp_path_factory.mktemp("oils")
    (folder / "values.csv").write_text('compound,ri\nlimonene,1028.5\n"1,8-cineole",1031\n', encoding="utf-8")
    library = Library(folder / "rilib.db")
    library.import_values(folder / "values.csv", source="North", phase="DB-5")
    return library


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
    assert [row["action"] for row in report.rows][:5] == ["added", "replaced", "added", "kept", "not_in_library"]
    assert [finding.code for finding in report.findings] == ["kept"]


def test_a_file_without_indices_gets_the_dialects_key(oils, write, tmp_path):
    oils.export(tmp_path / "out.msp", into=write("mine.msp", f"Name: limonene\n{PEAKS}"), format="msp-nist")
    assert (tmp_path / "out.msp").read_text("ascii") == f"Name: limonene\nRetention_index: SemiStdNP=1028.5\n{PEAKS}"


def test_a_record_that_names_another_column_is_said(oils, write, tmp_path):
    report = oils.export(tmp_path / "out.msp", into=write("mine.msp", f"Name: limonene\nColumn: DB-Wax\n{PEAKS}"))
    assert [finding.code for finding in report.findings] == ["other_conditions"]


def test_the_users_own_file_and_other_formats_are_refused(oils, write, tmp_path):
    with pytest.raises(RilibError, match="never changed"):
        oils.export(mine := write("mine.msp", f"Name: limonene\n{PEAKS}"), into=mine)
    with pytest.raises(RilibError, match="MSP or MSL"):
        oils.export(tmp_path / "out.msp", into=write("mine.csv", "compound,ri\nlimonene,1028\n"))


@pytest.mark.parametrize(
    "name", ["msp/msdialr_MSP_demo.msp", "msp/recetox_gc-ei_ms_20201028.msp", "amdis_msl/nist_ONSITE.MSL"]
)
def test_real_files_come_back_with_the_librarys_values(data, local, write, tmp_path, name):
    before = read(path := data / "formats" / name, DETECT).rows
    values = before.head(1).filter(["name", "cas", "smiles", "derivative"]).assign(ri=1234.5)
    local.import_values(write("values.csv", values.to_csv(index=False)), source="North", phase="DB-5")

    local.export(copy := tmp_path / path.name, into=path)

    after = read(copy, DETECT).rows
    assert after["ri"][0] == 1234.5
    assert after[["name", "spectrum"]].equals(before[["name", "spectrum"]])
