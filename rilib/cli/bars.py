"""Shows the progress of long work on standard error: as bars in a terminal, and elsewhere as a line now and then."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from rich.console import Console, Group
from rich.table import Table
from rich.text import Text

from rilib import progress
from rilib.cli.display import cell

if TYPE_CHECKING:
    from rich.live import Live

_REDRAW_S = 0.2
_LOG_S = 10  # between two lines of a log
_BAR_WIDTH, _TIME_WIDTH = 30, len("about 4 min 30 s left")


@contextmanager
def shown() -> Iterator[None]:
    """Show the progress of the block's work, and leave nothing of it on a terminal."""
    is_terminal = bool(sys.stderr and sys.stderr.isatty())  # Rich would take a pipe for one, given FORCE_COLOR
    screen, ended = Screen(Console(stderr=True, force_terminal=is_terminal)), threading.Event()

    def keep_drawing() -> None:
        while not ended.wait(_REDRAW_S):
            screen.draw()

    threading.Thread(target=keep_drawing, daemon=True).start()
    try:
        with progress.watched_by(screen):
            yield
    finally:
        ended.set()


class Screen(progress.Watch):
    """A job's progress on a console."""

    def __init__(self, console: Console) -> None:
        super().__init__(console.get_time)
        self._console, self._lock = console, threading.Lock()
        self._live: Live | None = None
        self._next_line = 0.0

    def draw(self) -> None:
        with self._lock:
            if not self.is_due:
                return
            if self._console.is_terminal and not self._console.is_dumb_terminal:
                self._draw_bars()
            elif self.clock() >= self._next_line:
                self._log()

    def pause(self) -> None:
        with self._lock:
            super().pause()
            if self._live:
                self._live.stop()
                self._live = None

    def _log(self) -> None:
        self._next_line = self.clock() + _LOG_S
        counts = [", ".join(filter(None, [f"{bar.title}: {bar.count}", bar.time_left])) for bar in self.bars()]
        with suppress(OSError):  # the work goes on, though nobody reads the log any more
            print(cell("; ".join(counts) or f"{self.doing}..."), file=self._console.file, flush=True)

    def _draw_bars(self) -> None:
        from rich.live import Live  # quick commands need neither
        from rich.progress_bar import ProgressBar

        if not self._live:
            self._live = Live(console=self._console, auto_refresh=False, transient=True, redirect_stdout=False)
            self._live.start()
        bars, table = self.bars(), Table.grid(padding=(0, 2, 0, 0))
        # The counts and times are kept whole. In a narrow window, the titles and bars share what they leave.
        room = max(0, self._console.width - max((len(bar.count) for bar in bars), default=0) - _TIME_WIDTH - 7)
        titles = min(max((len(bar.title) for bar in bars), default=0), room * 2 // 3)
        for bar in bars:
            drawn = ProgressBar(1, bar.fraction, width=max(1, min(room - titles, _BAR_WIDTH)))
            table.add_row(self._line(bar.title[:titles]), drawn, self._line(bar.count), self._line(bar.time_left))
        self._live.update(Group(table, self._line(f"{self.doing} ({self.so_far})", "dim")), refresh=True)

    def _line(self, words: str, style: str = "") -> Text:
        """Keep words to one line, and to the characters of the console's code page, so that their width is known."""
        encoding = self._console.encoding
        return Text(cell(words).encode(encoding, "replace").decode(encoding), style, no_wrap=True, overflow="crop")
