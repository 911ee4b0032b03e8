"""What long work shows in a terminal, and in a log. The clock is the tests' own."""

import io
import re
from contextlib import contextmanager

import pytest
from rich.console import Console

from rilib import progress
from rilib.cli import bars, display
from tests.test_progress import Clock, advance, begun

HIDE_CURSOR, SHOW_CURSOR, ERASE_LINE = "\x1b[?25l", "\x1b[?25h", "\x1b[2K"


@contextmanager
def reading_files(seconds_each=0.1, *, encoding="utf-8", term="xterm", **console):
    """Yield a screen whose job has read 200 of 800 files, and a function that gives what was drawn since last time."""
    clock, stream = Clock(), io.TextIOWrapper(io.BytesIO(), encoding, newline="")
    options = {"force_terminal": True, "legacy_windows": False, "width": 80, "height": 25} | console
    screen = bars.Screen(Console(file=stream, get_time=clock, _environ={"TERM": term}, **options))

    def drawn():
        screen.draw()
        text = stream.buffer.getvalue().decode(encoding)
        stream.seek(0)
        stream.truncate()
        return text

    with progress.watched_by(screen):
        advance(loop := begun(progress.each(range(800), "Reading the files")), clock, 200, seconds_each)
        progress.step("Reading β-ocimene\x1b[31m [bold].csv")
        yield screen, drawn
        loop.close()


def lines(drawn):
    return re.sub(r"\x1b\[[?\d;]*[a-zA-Z]|\r", "", drawn).splitlines()


def test_a_terminal_gets_a_bar_with_the_count_and_the_time_left():
    with reading_files() as (_, drawn):
        bar, below = lines(drawn())
    assert re.fullmatch(r"Reading the files +━+[╸╺]?━* +200 of 800 +about 1 min left *", bar)
    assert below.strip() == "Reading β-ocimene [31m [bold].csv (20 s so far)"


@pytest.mark.parametrize("force_terminal", [True, False])
def test_quick_work_shows_nothing(force_terminal):
    with reading_files(0.009, force_terminal=force_terminal) as (_, drawn):
        assert drawn() == ""
    assert drawn() == ""


@pytest.mark.parametrize("width", [40, 60])
def test_a_narrow_terminal_keeps_the_count_and_the_time(width):
    with reading_files(width=width) as (_, drawn):
        bar, below = lines(drawn())
    assert "200 of 800" in bar and "about 1 min left" in bar and max(len(bar), len(below)) <= width


@pytest.mark.parametrize("encoding", ["cp437", "cp1252", "cp932"])
def test_a_legacy_code_page_gets_only_characters_that_it_has(encoding):
    with reading_files(encoding=encoding) as (_, drawn):
        assert re.search(r"Reading the files +-{5,}.* 200 of 800", lines(drawn())[0])


@pytest.mark.parametrize("console", [{"force_terminal": False}, {"term": "dumb"}])
def test_a_log_gets_a_plain_line_every_ten_seconds(console):
    with reading_files(**console) as (screen, drawn):
        assert drawn() == "Reading the files: 200 of 800, about 1 min left\n"
        screen.clock.now += 9
        assert drawn() == ""
        screen.clock.now += 1
        assert drawn().startswith("Reading the files: 200 of 800")
    assert drawn() == ""


def test_the_bars_are_gone_while_something_is_said_or_asked():
    with reading_files() as (screen, drawn):
        assert HIDE_CURSOR in drawn()
        display.say("Which side is wrong?")
        last = drawn()
        assert SHOW_CURSOR in last and last.endswith(ERASE_LINE)
        screen.clock.now += 60
        assert drawn() == ""


@pytest.mark.parametrize("ending", [KeyboardInterrupt, ValueError])
def test_ctrl_c_or_an_error_leaves_a_clean_terminal(ending):
    with pytest.raises(ending), reading_files() as (_, drawn):
        drawn()
        raise ending
    last = drawn()
    assert SHOW_CURSOR in last and last.endswith(ERASE_LINE)
