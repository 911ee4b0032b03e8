"""Counts, and the time left. The clock is the tests' own."""

import pytest

from rilib import progress


class Clock:
    now = 100.0

    def __call__(self):
        return self.now


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
def watch(clock):
    with progress.watched_by(watch := progress.Watch(clock)):
        yield watch


def said(watch):
    return [(bar.title, bar.count, bar.time_left) for bar in watch.bars()]


def advance(loop, clock, items, seconds):
    """Spend so long on each of so many items of a loop that has begun."""
    for _ in range(items):
        clock.now += seconds
        next(loop)


def begun(loop):
    next(loop)
    return loop


def test_the_time_left_is_the_pace_so_far_and_counts_down_within_an_item(watch, clock):
    loop = begun(progress.each(range(10), "Reading"))
    advance(loop, clock, 6, seconds=4)
    assert watch.bars() == [progress.Bar("Reading", 0.6, "6 of 10", "about 16 s left")]
    clock.now += 3
    assert said(watch) == [("Reading", "6 of 10", "about 13 s left")]


def test_there_is_no_time_left_before_a_pace_is_measured_nor_when_the_last_item_is_overdue(watch, clock):
    loop = begun(progress.each("ab", "Reading"))
    clock.now += 5
    assert said(watch) == [("Reading", "0 of 2", "")]
    next(loop)
    clock.now += 6
    assert said(watch) == [("Reading", "1 of 2", "")]


def test_an_item_that_stalls_lengthens_the_time_left(watch, clock):
    loop = begun(progress.each(range(4), "Reading"))
    advance(loop, clock, 1, seconds=1)
    clock.now += 15
    assert said(watch) == [("Reading", "1 of 4", "about 16 s left")]  # two items have taken 16 s, and two are to come


def test_items_count_by_their_sizes(watch, clock):
    loop = begun(progress.each(["x" * 9000, "x" * 1000], "Fitting", len))
    advance(loop, clock, 1, seconds=18)
    assert said(watch) == [("Fitting", "9,000 of 10,000", "about 2 s left")]


@pytest.mark.parametrize(
    ("items", "words"),
    [(19, "19 s"), (43, "45 s"), (59, "1 min"), (147, "2 min 30 s"), (400, "7 min"), (3900, "1 h 5 min")],
)
def test_a_long_time_is_rounded(watch, clock, items, words):
    loop = begun(progress.each(range(items + 1), "Asking"))
    advance(loop, clock, 1, seconds=1)
    assert watch.bars()[0].time_left == f"about {words} left"


def test_a_files_own_steps_and_quick_loops_do_not_hide_the_loop_over_files(watch, clock):
    files = begun(progress.each(range(800), "Reading the files"))
    advance(files, clock, 700, seconds=0.1)
    rows = begun(progress.each(range(50), "Reading the rows"))
    progress.step("Reading a.csv")
    assert (said(watch), watch.doing) == ([("Reading the files", "700 of 800", "about 10 s left")], "Reading a.csv")
    advance(rows, clock, 25, seconds=0.2)
    assert [bar.count for bar in watch.bars()] == ["700 of 800", "25 of 50"]


def test_a_loop_over_one_file_gives_way_to_the_loop_within(watch):
    for _ in progress.each(["a.csv"], "Reading the files", len):
        for _ in progress.each(range(2), "Reading the rows"):
            assert [bar.title for bar in watch.bars()] == ["Reading the rows"]


def test_stages_take_their_pace_from_the_loop_within_and_then_from_those_that_have_ended(watch, clock):
    with progress.stages("Importing", 2, 0, 1, 1):
        progress.stage("Reading")
        loop = begun(progress.each(range(8), "Reading the files"))
        advance(loop, clock, 4, seconds=1)
        assert watch.bars()[0] == progress.Bar("Importing", 0.25, "step 1 of 3", "about 12 s left")
        clock.now += 4
        loop.close()
        assert watch.bars() == [progress.Bar("Importing", 0.25, "step 1 of 3", "about 8 s left")]  # it does not go back
        progress.stage("Storing")
        assert watch.bars() == [progress.Bar("Importing", 0.5, "step 2 of 3", "about 8 s left")]


def test_a_stage_that_has_more_work_than_usual_counts_for_more(watch, clock):
    with progress.stages("Annotating", 1, 2):
        progress.stage("Reading raw runs", times=8)
        advance(begun(loop := progress.each(range(8), "Reading")), clock, 4, seconds=1)
        assert watch.bars()[0] == progress.Bar("Annotating", 0.4, "step 1 of 2", "about 6 s left")
        loop.close()


def test_one_unusually_long_stage_does_not_set_the_pace(watch, clock):
    with progress.stages("Curating", 1, 1, 1, 1):
        for seconds in (2, 2, 90, 0):
            progress.stage("Fitting")
            clock.now += seconds
        assert said(watch) == [("Curating", "step 4 of 4", "about 2 s left")]


def test_a_long_loop_within_a_stage_does_not_make_the_later_stages_seem_slow(watch, clock):
    with progress.stages("Curating", 1, 1, 1):
        progress.stage("Reading")
        clock.now += 2
        progress.stage("Storing")
        for _ in progress.each(range(60), "Describing"):
            clock.now += 1
        assert said(watch) == [("Curating", "step 2 of 3", "about 2 s left")]


def test_a_loop_that_is_left_early_leaves_no_count(watch):
    for _ in progress.each(range(5), "Reading"):
        break
    with pytest.raises(ZeroDivisionError), progress.stages("Dividing", 1, 1):
        for number in progress.each(range(5), "Reading"):
            print(1 / number)
    assert (watch.bars(), watch.doing) == ([], "Working")


def test_work_is_due_after_two_seconds_and_a_pause_for_a_question_does_not_count(watch, clock):
    clock.now += 1.9
    assert not watch.is_due
    clock.now += 0.2
    assert watch.is_due
    progress.pause()
    clock.now += 60
    assert not watch.is_due
    progress.step("Deciding")
    assert not watch.is_due
    clock.now += 2
    assert (watch.is_due, watch.so_far) == (True, "2 s so far")


def test_unwatched_work_is_silent(capsys):
    with progress.stages("Importing", 1, 1), progress.counting("Copying", 2) as count:
        progress.stage("Reading")
        count.reach(1)
        assert list(progress.each("abc", "Reading")) == ["a", "b", "c"]
    assert capsys.readouterr() == ("", "")
