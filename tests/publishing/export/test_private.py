import pytest

from rilib.formats.registry import read
from rilib.model.doubts import DoubtError
from rilib.model.errors import InputError
from rilib.model.options import DETECT

OURS = "Name: linalool\nRI: 1099\nComment: our note\nNum Peaks: 1\n71 999\n"
THEIRS = """\
Name: Linalool
Synon: Hushol
RI: 1103
RT: 7.77
Comment: hush money
Num Peaks: 2
71 999
777 7

Name: Hushone
RI: 1777
Num Peaks: 1
777 999
"""


@pytest.fixture
def mixed(library, write):
    library.import_values(write("hush.msp", THEIRS), source="Zorbex Ltd", phase="DB-5")
    library.import_values(write("ours.msp", OURS), source="Us", phase="DB-5")
    library.source("Zorbex Ltd", private=True)
    return library


def test_only_a_choice_settles_whether_private_sources_go_out(mixed, rilib, where, tmp_path):
    refusal = rilib("export", "-o", "out.csv", "--confirm", "private_sources", "--db", where, code=1).stderr
    assert "--private with" in refusal and "--private without" in refusal
    with pytest.raises(InputError, match="--private"):
        mixed.export(tmp_path / "out.csv", private="no")
    assert not (tmp_path / "out.csv").exists()
    rilib("export", "-o", "out.csv", "--private", "with", "--db", where)
    assert read(tmp_path / "out.csv", DETECT).rows["ri"].tolist() == [1101, 1777]


@pytest.mark.parametrize(
    ("name", "level"), [("out.msp", "consensus"), ("out.csv", "consensus"), ("out.tsv", "measurements")]
)
def test_without_them_it_is_the_library_that_never_had_them(mixed, tmp_path, name, level):
    mixed.export(file := tmp_path / name, level=level, private="without")
    text = file.read_text("utf-8-sig").lower()
    assert read(file, DETECT).rows["ri"].tolist() == [1099]
    assert [word for word in ("hush", "zorbex", "777", "7.77", "1103") if word in text] == []
    assert ("our note" in text) == (level == "consensus")


def test_into_without_them_takes_no_ri_of_theirs(mixed, write, tmp_path):
    mixed.export(tmp_path / "out.msp", into=write("mine.msp", OURS), private="without")
    assert (tmp_path / "out.msp").read_text("ascii") == OURS


@pytest.mark.parametrize("name", ["out.msp", "out.xlsx"])
def test_the_labs_own_text_that_names_one_is_a_doubt(mixed, write, tmp_path, name):
    mixed.import_values(write("more.msp", "Name: nerol\nRI: 1228\nComment: for Zorbex\n"), source="Us", phase="DB-5")
    with pytest.raises(DoubtError, match="for Zorbex"):
        mixed.export(tmp_path / name, private="without")
    assert not (tmp_path / name).exists()
    assert mixed.export(tmp_path / name, private="without", confirm="private_name").summary["written"] == 2
