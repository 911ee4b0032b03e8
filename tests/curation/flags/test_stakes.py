"""How many answers a decision on a flag would change. All values are made up, except the essential oils."""

import shutil

import pytest

from rilib.curation.flags import stakes
from rilib.library import Library
from rilib.model.options import Selection
from rilib.store import consensus, session
from rilib.store.location import Location
from tests.builders import table

HEADER = "source,compound,phase,ri"
KNOWN = {"myrcene": 990, "limonene": 1029, "linalool": 1099, "camphor": 1145, "nerol": 1228, "thymol": 1290}
LABS = {"A": 0, "B": 1, "C": -1, "D": 0.5}
AGREEING = [(lab, name, "DB-5", ri + offset) for lab, offset in LABS.items() for name, ri in KNOWN.items()]
MISPRINT = [("E", name, "DB-5", 1199 if name == "linalool" else ri) for name, ri in KNOWN.items()]


def at_stake(library):
    return {row["rule"]: row["answers"] for row in library.flags().rows}


def test_an_outvoted_value_changes_no_answer(loaded):
    assert at_stake(loaded(table(HEADER, *AGREEING, *MISPRINT))) == {"source_outlier": 0}


def test_it_does_where_it_goes_into_a_mean_or_is_the_labs_own(loaded):
    averaging, own = (loaded(table(HEADER, *AGREEING, *MISPRINT)) for _ in range(2))
    averaging.policy(centre="mean")
    own.init(lab="E")
    assert at_stake(averaging) == at_stake(own) == {"source_outlier": 1}


def test_a_dispute_is_one_answer_however_many_sides_it_has(loaded):
    sides = [(lab, "geraniol", "DB-5", ri) for lab, ri in zip("ABC", (1155, 1255, 1355), strict=True)]
    assert at_stake(loaded(table(HEADER, *AGREEING, *sides))) == {"two_clusters": 1}


def test_values_held_back_count_the_answers_that_only_they_give(loaded, rilib):
    only_there = {"carvone": 1243, "eugenol": 1357, "vanillin": 1400}
    shifted = [("E", name, "DB-5", ri + 200) for name, ri in (KNOWN | only_there).items()]
    library = loaded(table(HEADER, *AGREEING, *shifted))
    assert at_stake(library) == {"shifted_source": 3}
    assert "1 shifted_source 9 3 E:" in " ".join(rilib("flags", "--db", "loaded-0.db").output.split())
    library.accept([1], reason="Checked")
    assert library.show("carvone").summary["consensus"][0]["ri"] == 1443


def test_one_value_that_is_a_whole_batch_weighs_as_much_as_a_batch_of_many(loaded):
    many = [("A", "limonene", "DB-5", 1029 + n % 3 / 10, "May", f"run {n}") for n in range(20)]
    library = loaded(table(HEADER + ",batch,run", *many, ("A", "limonene", "DB-5", 1049, "June", "run 21")))
    assert at_stake(library) == {"replicate_outlier": 1}


def test_an_only_value_is_an_answer(loaded):
    assert at_stake(loaded(table(HEADER, ("A", "dodecane", "DB-5", 1300)))) == {"marker_index": 1}


def papers(count, name, ri, first=0):
    """So many sources, which scatter evenly within 3 of the RI."""
    return [(f"Paper {n}", name, "DB-5", round(ri + 3 - 6 * (n * 0.618 % 1), 2)) for n in range(first, first + count)]


def test_one_source_among_hundreds_is_not_worth_a_trial(loaded, monkeypatch):
    fitted, fit = [], stakes.fit
    monkeypatch.setattr(
        stakes, "fit", lambda values, *rest, **more: fitted.append(values) or fit(values, *rest, **more)
    )
    library = loaded(table(HEADER, *papers(200, "linalool", 1099), ("E", "linalool", "DB-5", 1399)))
    assert (at_stake(library), fitted) == ({"source_outlier": 0}, [])
    library.policy(centre="mean")  # which the outlier raises by 300 / 201
    assert at_stake(library) == {"source_outlier": 1}
    library.policy(reset=True)
    library.init(lab="E")
    assert at_stake(library) == {"source_outlier": 1}


def test_one_source_among_hundreds_can_tip_a_vote(loaded):
    """Half the sources agree. Without the one that stands alone, they are the majority."""
    sides = [*papers(100, "linalool", 1099), *papers(99, "linalool", 1199, first=100), ("E", "linalool", "DB-5", 1399)]
    assert at_stake(loaded(table(HEADER, *sides))) == {"two_clusters": 1}


def test_the_count_is_the_same_however_the_trials_are_divided(loaded, monkeypatch):
    monkeypatch.setattr(stakes, "_VALUES_A_FIT", 2)
    only_there = {"carvone": 1243, "eugenol": 1357}
    shifted = [("E", name, "DB-5", ri + 200) for name, ri in (KNOWN | only_there).items()]
    assert at_stake(loaded(table(HEADER, *AGREEING, *shifted))) == {"shifted_source": 2}


def test_a_decision_lists_the_flags_that_it_closes_and_raises(loaded):
    library = loaded(table(HEADER, *AGREEING, *MISPRINT))
    excluded = library.exclude(Selection(flag=1), reason="A misprint").summary
    undone = library.undo(excluded["decision_id"], reason="It is not").summary
    assert [(each["closed_flags"], each["new_flags"]) for each in (excluded, undone)] == [([1], []), ([], [1])]


def _consensus(file):
    with session.transaction(Location.of(file)) as db:
        rows = consensus.statistics_of(db, db.column("SELECT analyte_id FROM consensus"))
    return {(row.analyte_id, row.conditions): row for row in rows}


def test_on_the_essential_oils_the_count_is_close_to_what_the_decision_does(data, tmp_path):
    """Each decision is really made, on a copy, so that the sources' offsets are refitted too."""
    Library(oils := tmp_path / "oils.db").import_values(data / "essential-oils" / "values.csv")
    before, flags = _consensus(oils), sorted(Library(oils).flags().rows, key=lambda flag: -flag["answers"])
    folded = [flag for flag in flags if not flag["answers"]]
    assert len(folded) > len(flags) / 2

    def changed_by(chosen):
        copy = Library(shutil.copy(oils, tmp_path / "copy.db"))
        if "until this flag is accepted" in chosen[0]["message"]:
            copy.accept([chosen[0]["flag_id"]], reason="A trial")
        else:
            copy.exclude(Selection(flag=[flag["flag_id"] for flag in chosen]), reason="A trial")
        after = _consensus(tmp_path / "copy.db")
        moved = [
            key
            for key, was in before.items()
            if key in after and (abs(after[key].ri - was.ri) > was.uncertainty or after[key].disputed != was.disputed)
        ]
        return len(before.keys() ^ after.keys()) + len(moved)

    counted, real = [flag["answers"] for flag in flags[:5]], [changed_by([flag]) for flag in flags[:5]]
    outliers = [flag for flag in folded if flag["rule"] == "source_outlier"]
    together = changed_by(outliers)
    print(f"{len(folded)} of {len(flags)} folded; {counted=}, {real=}; {len(outliers)} outliers change {together}")
    assert counted == pytest.approx(real, rel=0.2, abs=2)
    assert together <= len(before) / 100
