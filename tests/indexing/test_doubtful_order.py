"""A shell sorts names as text. Drift correction in that order is never left unsaid."""

import pytest

from tests.builders import LADDER

LATER = "carbon,rt\n10,6.2\n11,8.2\n12,9.7\n13,11.1\n"


@pytest.fixture
def doubts(rilib, write):
    def doubts(runs, ladders="l1 l2", dated=False):
        files = [
            write(f"{name}.csv", f"compound,rt,position\nx,7,{place if dated else ''}\n")
            for place, name in enumerate(runs.split(), 1)
        ]
        before, after = (
            write(f"{name}.csv", text) for name, text in zip(ladders.split(), (LADDER, LATER), strict=True)
        )
        findings = rilib("calc", *files, "--ladder", before, after, "--json").report["findings"]
        return [
            each["message"] for each in findings if (each["severity"], each["code"]) == ("warning", "doubtful_order")
        ]

    return doubts


@pytest.mark.parametrize(
    "runs", ["run1 run10 run2", "run10 run1 run2", "10_mint 2_sage 3_rose", "day10/a day10/b day9/a"]
)
def test_runs_sorted_as_text_get_one_warning(doubts, runs):
    (message,) = doubts(runs)
    assert '"runs/*.csv"' in message


@pytest.mark.parametrize("runs", ["run1 run2 run10", "run01 run02 run10", "run3 run2 run1", "sage mint rose"])
def test_an_order_that_no_sorting_explains_is_trusted(doubts, runs):
    assert doubts(runs) == []


def test_positions_settle_it(doubts):
    assert doubts("run1 run10 run2", dated=True) == []


@pytest.mark.parametrize("ladders", ["after before", "alk_end alk_start", "PostRun PreRun", "alkanes12 alkanes2"])
def test_ladders_whose_names_say_the_opposite_get_a_warning(doubts, ladders):
    (message,) = doubts("run1", ladders)
    assert "name the earlier one first" in message
    assert doubts("run1", " ".join(reversed(ladders.split()))) == []
