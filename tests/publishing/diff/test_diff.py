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
    local.publish(tmp_path / "second", with_text=True)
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


def test_a_stale_library_is_compared_as_a_refit_would_leave_it(local, load, first):
    load(local, [("West", "linalool", "DB-5", 1099)], curate=False)
    report = local.diff(first)
    assert ([(row["change"], row["name"]) for row in report.rows], report.findings) == ([("added", "linalool")], [])
    assert local.status().summary["consensus"] == "stale"


def test_a_column_with_a_neutral_name_is_the_librarys_own(local, load, tmp_path):
    local.define_phase("HomeCol 2", family="our ionic liquid")
    load(local, [*VALUES, ("North", "limonene", "HomeCol 2", 1301)])
    local.publish(tmp_path / "first")
    assert local.diff(tmp_path / "first").rows == []
    load(local, [("South", "camphor", "HomeCol 2", 1650)])
    (row,) = local.diff(tmp_path / "first").rows
    assert (row["change"], row["name"], row["phase_family"]) == ("added", "camphor", "our ionic liquid")


def changes(library, folder, **options):
    return {row["name"]: row for row in library.publish(folder, dry_run=True, **options).summary["changes"]}


def test_a_dry_run_compares_the_last_release_with_the_one_that_would_be_made(local, load, first, tmp_path):
    load(local, [("Secret", "limonene", "DB-5", 1040), ("Secret", "thymol", "DB-5", 1290)])
    local.source("Secret", private=True)
    assert changes(local, tmp_path / "next") == {}
    local.exclude(Selection(compound="camphor"), reason="wrong vial")
    local.correct_name(Selection(compound="quuxol"), "quuxal", reason="typo")
    local.compound("frobnol", cas="64-17-5")
    foreseen = changes(local, tmp_path / "next")
    assert {name: (row["change"], row["why"]) for name, row in foreseen.items()} == {
        "camphor": ("removed", "1 value out of use: decision 3, Excluded values"),
        "quuxal": ("changed", "was named quuxol"),
        "frobnol": ("changed", "its CAS number is now 64-17-5"),
    }
    local.publish(tmp_path / "next", version="2")
    assert by_name(local.diff(first, tmp_path / "next")) == foreseen
    assert changes(local, tmp_path / "third") == {}
    assert changes(local, tmp_path / "third", since=first) == foreseen


def test_a_dry_run_tells_what_making_a_source_private_would_move(local, first, tmp_path):
    local.source("South", private=True)
    rows = changes(local, tmp_path / "next")
    assert [(name, row["change"], row["moved"]) for name, row in rows.items()] == [
        ("quuxol", "removed", None),
        ("limonene", "moved", -2),
    ]
    assert rows["limonene"]["why"] == "1 private value from South left out"


def test_a_dry_run_marks_the_text_that_is_new_and_prints_only_that(local, load, first, rilib):
    load(local, [("North", "our new ester", "DB-5", 1400)])
    rows = local.publish(first.with_name("next"), dry_run=True).rows
    assert [row["text"] for row in rows if row["new"]] == ["our new ester"] and len(rows) > 1
    printed = rilib("publish", "next", "--dry-run", "--db", "local.db").output
    assert "1 new value from North" in printed and "frobnol" not in printed


def test_another_librarys_release_is_not_the_last_one(local, load, tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("rilib.store.decisions.now", lambda: "2020-01-01T00:00:00Z")
        load(other := Library(tmp_path / "other.db"), VALUES)
    other.publish(tmp_path / "theirs")
    load(local, VALUES)
    assert local.publish(tmp_path / "ours", dry_run=True).summary["last_release"] is None


def test_an_empty_library_differs_by_everything(local, first, tmp_path):
    Library(tmp_path / "empty.db").init()
    assert local.diff(tmp_path / "empty.db").summary["added"] == 4
    assert local.diff(first, tmp_path / "empty.db").summary["removed"] == 4


def test_a_side_that_is_no_library_is_named_without_advice_on_db(local, write, tmp_path):
    for side in (tmp_path / "nothing", write("table.csv", "a,b\n" * 100)):
        with pytest.raises(StoreError, match=f"{side.name}: There is no release or library here"):
            local.diff(side)
