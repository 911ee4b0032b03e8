import pytest

from rilib.library import Library
from rilib.model.errors import StoreError
from rilib.model.options import Selection

VALUES = [
    ("North", "limonene", "DB-5", 1028),
    ("South", "limonene", "DB-5", 1032),
    ("North", "camphor", "DB-5", 1143),
    ("North", "frobnol", "DB-5", 1200),
    ("South", "quuxol", "DB-5", 1204),
]


@pytest.fixture
def first(local, load, tmp_path):
    local.init()
    local.policy(centre="median", window=10)
    load(local, VALUES)
    local.publish(tmp_path / "first", version="1")
    return tmp_path / "first"


def by_name(report):
    return {row["name"]: row for row in report.rows}


def test_the_same_values_in_another_order_do_not_differ(library, load, tmp_path):
    load(library, VALUES[::-1])
    load(Library(tmp_path / "other.db"), VALUES)
    report = library.diff(tmp_path / "other.db")
    assert (report.rows, report.summary["same"]) == ([], 4)


def test_new_values_are_named_by_their_source(local, load, first):
    load(local, [("West", "limonene", "DB-5", 1033), ("West", "linalool", "DB-5", 1099)])
    rows = by_name(local.diff(first))
    assert [(name, row["change"], row["moved"]) for name, row in rows.items()] == [
        ("linalool", "added", None),
        ("limonene", "moved", 2),
    ]
    assert rows["limonene"]["why"] == "1 new value from West"


def test_an_exclusion_and_its_undoing_give_their_reason(local, first, tmp_path):
    made = local.exclude(Selection(compound="camphor"), reason="wrong vial")
    local.publish(tmp_path / "second")
    local.undo(made.summary["decision_id"], reason="right vial")
    (removed,), (added,) = local.diff(first, tmp_path / "second").rows, local.diff(tmp_path / "second").rows
    assert (removed["change"], added["change"]) == ("removed", "added")
    assert "wrong vial" in removed["why"]
    assert "back in use" in added["why"]


def test_a_merge_says_where_the_values_went(local, first):
    local.merge("frobnol", "quuxol", reason="one compound")
    rows = by_name(local.diff(first))
    assert rows["frobnol"]["change"] == "removed"
    assert "went to quuxol" in rows["frobnol"]["why"]
    assert rows["quuxol"]["moved"] == -2
    assert "one compound" in rows["quuxol"]["why"]


def test_a_new_name_is_not_a_new_compound(local, first):
    local.correct_name(Selection(compound="frobnol"), "frobnal", reason="typo")
    (row,) = local.diff(first).rows
    assert (row["change"], row["name"], row["why"]) == ("changed", "frobnal", "was named frobnol")


def test_a_corrected_ladder_is_named(local, write, tmp_path):
    ladder = write("ladder.csv", "carbon,rt\n10,6.0\n11,8.0\n12,9.5\n13,11\n")
    local.import_run(write("run.csv", "compound,rt\nlinalool,7\n"), ladder=ladder, source="North", phase="DB-5")
    local.publish(tmp_path / "first")
    local.correct_marker("C11", source="North", rt_min=7.6, reason="shoulder")
    (row,) = local.diff(tmp_path / "first").rows
    assert (row["ri_before"], row["ri"]) == (1050, 1062.5)
    assert "recomputed" in row["why"]
    assert "shoulder" in row["why"]


def test_private_values_and_a_new_policy_are_said(local, load, first):
    load(local, [("Secret", "camphor", "DB-5", 1145)])
    local.source("Secret", private=True)
    assert "private value from Secret" in by_name(local.diff(first))["camphor"]["why"]
    local.policy(window=5)
    assert "policy" in by_name(local.diff(first))["limonene"]["why"]


def test_a_stale_side_is_said(local, load, first, rilib):
    load(local, [("West", "linalool", "DB-5", 1099)], curate=False)
    (finding,) = rilib("diff", first, "--db", "local.db", "--json").report["findings"]
    assert (finding["code"], finding["file"]) == ("stale_consensus", "local.db")


def test_an_empty_library_differs_by_everything(local, first, tmp_path):
    Library(tmp_path / "empty.db").init()
    assert local.diff(tmp_path / "empty.db").summary["added"] == 4
    assert local.diff(first, tmp_path / "empty.db").summary["removed"] == 4


def test_a_side_that_is_no_library_is_named_without_advice_on_db(local, write, tmp_path):
    for side in (tmp_path / "nothing", write("table.csv", "a,b\n" * 100)):
        with pytest.raises(StoreError, match=f"{side.name}: There is no release or library here"):
            local.diff(side)
