import sqlite3
import struct
from contextlib import closing

import pytest

from rilib.library import Library
from rilib.model.options import Selection
from rilib.publishing.release.redaction import redactor

LADDER = "carbon,rt\n10,6.0\n11,8.0\n12,9.5\n13,10.9\n"
PUBLIC = [
    (lab, name, "DB-5", ri + shift)
    for lab, shift in (("North", 0), ("South", 1), ("West", 2))
    for name, ri in (("limonene", 1028), ("linalool", 1098), ("camphor", 1143))
]


def content(folder):
    return b"".join(path.read_bytes() for path in folder.rglob("*") if path.is_file()).lower()


def query(folder, sql):
    with closing(sqlite3.connect(folder / "rilib.db")) as connection:
        return connection.execute(sql).fetchall()


def consensus(folder):
    return query(folder, "SELECT name, phase_family, ri, tolerance, n, n_sources FROM candidate ORDER BY 1, 2")


def test_nothing_private_is_anywhere_in_a_release(where, load, write, tmp_path):
    library = Library(where, user="Quentin Xylander")
    private = [("Zorbcorp", "limonene", "DB-5", 1031.8765), ("Zorbcorp", "zorbitone", "DB-5 (zorbline)", 1777.4321)]
    load(library, private + PUBLIC, file="zorbfolder/zorbshared.csv")
    msp = "Name: linalool\nSynon: zorbynonym\nRI: 1099.6543\nNum Peaks: 2\n71 98765\n93 87654\n"
    library.import_values(write("zorbspectra.msp", msp), source="Zorbcorp", phase="DB-5")
    library.define_phase("Zorbwax", like="DB-Wax")
    library.import_run(
        write("zorbrun.csv", "compound,rt\nlinalool,7.54321\n"),
        ladder=write("zorbladder.csv", LADDER.replace("8.0", "8.01234")),
        source="Zorbcorp",
        phase="Zorbwax",
        method="zorbmethod",
        operator="Zorboperator",
    )
    library.import_run(
        write("run by Wilhelmina.csv", "compound,rt\nlimonene,6.58\n"),
        ladder=write("alkanes.csv", LADDER),
        source="North",
        phase="DB-5",
        operator="Wilhelmina",
    )
    undone = load(library, [("Zorbslip", "zorbundone", "DB-5", 1555.5678)], file="zorbwrong.csv")
    library.undo(import_id=undone.rows[0]["import_id"], reason="zorbmistake")
    library.source("Zorbcorp", private=True, citation="zorbcitation", reason="zorbcontract")
    library.correct_marker("C12", source="Zorbcorp", drop=True, reason="zorbmarker")
    library.exclude(Selection(compound="camphor", source="West"), reason="far from Zorbcorp's 1031.8765")
    mixed = library.exclude(Selection(compound="linalool"), reason="the zorbish one is 1099.6543")
    library.undo(mixed.summary["decision_id"], reason="zorbagain")
    library.exclude(
        Selection(compound="camphor", source="South"), reason=r"Quentin Xylander saw it in C:\zorb data\x\log.txt"
    )

    report = library.publish(tmp_path / "release")

    published = content(tmp_path / "release")
    numbers = ("1031.8765", "1777.4", "1099.6543", "98765", "7.54321", "8.01234", "1555.5")
    for secret in ("zorb", "quentin", "xylander", "wilhelmina", tmp_path.name.lower(), *numbers):
        assert secret.encode() not in published, secret
    for number in (1031.8765, 1777.4321, 1099.6543, 7.54321, 8.01234, 1555.5678):
        assert struct.pack(">d", number) not in (tmp_path / "release" / "rilib.db").read_bytes()
    assert (report.summary["measurements"], report.summary["private_values_left_out"]) == (10, 4)
    assert b"saw it in log.txt" in published
    assert Library(tmp_path / "release" / "rilib.db").verify().summary["ok"]


def test_private_values_do_not_shape_the_consensus(local, load, tmp_path):
    load(local, [("Secret", name, phase, ri + 9) for _, name, phase, ri in PUBLIC[:3]])
    load(local, PUBLIC)
    local.source("Secret", private=True)
    never = Library(tmp_path / "never.db")
    load(never, PUBLIC)

    local.publish(tmp_path / "a")
    never.publish(tmp_path / "b")

    assert consensus(tmp_path / "a") == consensus(tmp_path / "b")
    assert local.search(1030, "DB-5").rows[0]["n_sources"] == 4


def test_a_structure_that_only_a_private_source_gave_is_left_out(local, load, tmp_path):
    load(local, [("Secret", "frobnol", "DB-5", 1200, "CCCCCC(F)CCO")], "smiles")
    load(local, [("North", "frobnol", "DB-5", 1201)])
    local.source("Secret", private=True)
    local.publish(tmp_path / "release")
    assert query(tmp_path / "release", "SELECT name, smiles, formula FROM compound") == [("frobnol", None, None)]


@pytest.mark.parametrize(
    "merges", [[("frobnol", "zorbol"), ("zorbol", "quuxol")], [("frobnol", "zorbol"), ("quuxol", "zorbol")]]
)
def test_merges_through_a_private_name_still_hold(local, load, tmp_path, merges):
    load(local, [("Secret", "zorbol", "DB-5", 1200), ("Secret", "FROBNOL", "DB-5", 1200)])
    load(local, [("North", "frobnol", "DB-5", 1201), ("South", "quuxol", "DB-5", 1203)])
    for goes, stays in merges:
        local.merge(goes, stays, reason="one compound")
    local.source("Secret", private=True)
    local.publish(tmp_path / "release")
    assert query(tmp_path / "release", "SELECT n_sources FROM candidate") == [(2,)]
    assert b"zorb" not in content(tmp_path / "release")


def test_corrections_and_accepted_flags_outlast_the_private_labels(local, load, tmp_path):
    load(local, [("Secret", "Limonene", "DB-5", 1029.5)])
    load(local, [*PUBLIC, ("East", "limonene", "DB-5", 1130), ("East", "camphr", "DB-5", 1144)])
    local.correct_name(Selection(compound="camphr"), "camphorr", reason="typo")
    local.correct_name(Selection(compound="camphorr"), "camphor", reason="another typo")
    local.accept([row["flag_id"] for row in local.flags().rows], reason="as printed")
    local.source("Secret", private=True)

    assert local.publish(tmp_path / "release").summary["open_flags"] == 0
    assert query(tmp_path / "release", "SELECT status FROM flag") == [("accepted",)]
    assert query(tmp_path / "release", "SELECT name FROM compound WHERE name LIKE 'camph%' AND NOT withdrawn") == [
        ("camphor",)
    ]
    assert Library(tmp_path / "release" / "rilib.db").verify().summary["ok"]


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        (r"D:\GC data\Ann Lee\mix 1.qgd", "mix 1.qgd"),
        (r"see \\server\share\a.csv", "see a.csv"),
        ("see /home/ann/my runs/a.csv", "see a.csv"),
        ("~/a.csv", "a.csv"),
        ("mix_ann_lee_01", "mix_[withheld 1]_01"),
        ("Lab A, not Lab", "Lab A, not [withheld 2]"),
        ("annealed label 1", "annealed label 1"),
        ("40 °C, 3 °C /min to 240 °C /10 min", "40 °C, 3 °C /min to 240 °C /10 min"),
        ("https://doi.org/10.1021/x (+/-)-linalool E/Z/E", "https://doi.org/10.1021/x (+/-)-linalool E/Z/E"),
    ],
)
def test_free_text_loses_names_and_folders_only(text, shown):
    assert redactor(["Ann Lee", "Lab", "1"], ["Lab A"])(text) == shown
