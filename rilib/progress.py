"""Jobs say what they are doing and how far they are. The command line and the workbench show that as bars.

    @progress.stages("Importing", 1, 3)  # two stages, of which the second usually takes three times as long
    def import_files(paths):
        progress.stage("Reading")
        for path in progress.each(paths, "Reading the files"):
            progress.step(f"Reading {path.name}")
        progress.stage("Storing")

Loops and stages may lie within each other, and each that lasts gets a bar of its own. Where nobody watches, as in the
Python API, all of this does nothing.
"""

import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")

PATIENCE_S = 2.0  # quicker work shows nothing
_INNER_PATIENCE_S = 1.0  # a quicker loop within another gets no bar of its own


def step(doing: str) -> None:
    """Say what is being done now, such as "Reading values.csv". It counts nothing."""
    if watch := _watch.get():
        watch.step(doing)


def each(items: Collection[T], doing: str, size: Callable[[T], int] = lambda item: 1) -> Iterator[T]:
    """Count a loop over `items`. Where they differ much, `size` says for how many each counts, such as its rows."""
    return each_of(sum(map(size, items)), items, doing, size) if _watch.get() else iter(items)


def each_of(total: int, items: Iterable[T], doing: str, size: Callable[[T], int] = lambda item: 1) -> Iterator[T]:
    """Count a loop over items that come one by one, such as pieces of a table. Their sizes add up to `total`."""
    with counting(doing, total) as count:
        for item in items:
            count.begin(size(item))
            yield item
            count.begin(0)


@contextmanager
def stages(doing: str, *shares: int) -> Iterator[None]:
    """Count the calls of `stage` in a function or block. `shares` are the stages' usual parts of its time."""
    with counting(doing, sum(shares)) as count:
        count.shares = shares
        yield


def stage(doing: str) -> None:
    """Begin the next of the innermost `stages`."""
    if watch := _watch.get():
        count = next((count for count in reversed(watch.counts) if count.shares), None)
        if count and count.stage < len(count.shares):
            count.begin(count.shares[count.stage])
            count.stage += 1
        watch.step(doing)


@contextmanager
def counting(doing: str, total: int) -> Iterator["Count"]:
    """Give a count to a block that moves it on by itself."""
    watch = _watch.get() or Watch()
    count = Count(doing, total, watch.clock)
    watch.resume()
    watch.counts.append(count)
    try:
        yield count
    finally:
        watch.counts.remove(count)


def pause() -> None:
    """Take the bars away before something is printed or asked. They return once more work has lasted."""
    if watch := _watch.get():
        watch.pause()


@contextmanager
def watched_by(watch: "Watch | None") -> Iterator[None]:
    """Send the progress of the block's work to `watch`, or to nobody."""
    pause()
    token = _watch.set(watch)
    try:
        yield
    finally:
        pause()
        _watch.reset(token)


class Count:
    """How far one loop, or one series of stages, has come."""

    def __init__(self, title: str, total: int, clock: Callable[[], float]) -> None:
        self.title, self.total, self._clock = title, total, clock
        self.shares: tuple[int, ...] = ()
        self.stage = 0
        self.doing: str | None = None  # the latest step within it
        self.done = self._under_way = 0
        self.begun = self._moved = clock()

    def begin(self, size: int) -> None:
        """Count the piece that was under way as done, and begin one of this size."""
        if self._under_way:
            self._moved = self._clock()
        self.done, self._under_way = self.done + self._under_way, size

    def seconds_left(self, left_within: float | None) -> float | None:
        """Carry the pace so far on to the end. Without a measured pace, or once the end is overdue, there is no answer.

        The piece under way lasts at least until now, and for as long as the loop within it has left. Where that is
        slower than the finished pieces were, it sets the pace.
        """
        done, spent = self.done, self._clock() - self.begun
        reached = done + self._under_way
        if not reached or not (done or left_within):
            return None
        pace = max((self._moved - self.begun) / done if done else 0, (spent + (left_within or 0)) / reached)
        left = pace * self.total - spent
        return left if left > 1e-6 else None


@dataclass(frozen=True)
class Bar:
    """A count as it is shown: "Reading the files", 0.25, "200 of 800", "about 30 s left"."""

    title: str
    fraction: float
    count: str
    time_left: str


class Watch:
    """The progress of one job. The job's thread moves it on, and another thread may look at it at any time."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.clock, self.begun, self.is_paused = clock, clock(), False
        self.counts = [Count("", 0, clock)]  # the outermost first, after one for the steps outside any

    def step(self, doing: str) -> None:
        self.resume()
        self.counts[-1].doing = doing

    def pause(self) -> None:
        self.is_paused, self.counts[0].doing = True, None

    def resume(self) -> None:
        if self.is_paused:
            self.begun, self.is_paused = self.clock(), False

    @property
    def is_due(self) -> bool:
        """Whether the work has lasted long enough to be shown."""
        return not self.is_paused and self.clock() - self.begun >= PATIENCE_S

    @property
    def doing(self) -> str:
        """The latest step of the innermost count, or else what that counts."""
        count = self.counts[-1]
        return count.doing or count.title or "Working"

    @property
    def so_far(self) -> str:
        return f"{_duration(int(self.clock() - self.begun))} so far"

    def bars(self) -> list[Bar]:
        """The outermost count, and those within it that last. A count of one thing tells nothing, and has no bar."""
        counts = [count for count in self.counts[:] if count.total > 1]
        bars: list[Bar] = []
        left = None
        for count in reversed(counts):
            if count is counts[0] or self.clock() - count.begun >= _INNER_PATIENCE_S:
                left = count.seconds_left(left)
                done = min(count.done, count.total)
                words = f"step {count.stage or 1} of {len(count.shares)}" if count.shares else None
                bars.append(Bar(count.title, done / count.total, words or f"{done:,} of {count.total:,}", _about(left)))
        return bars[::-1]


_watch: ContextVar[Watch | None] = ContextVar("watch", default=None)


def _about(seconds: float | None) -> str:
    """Word a time left no more exactly than it can be known."""
    if seconds is None:
        return ""
    unit = 1 if seconds < 20 else 5 if seconds < 60 else 10 if seconds < 300 else 60
    return f"about {_duration(max(1, round(seconds / unit)) * unit)} left"


def _duration(seconds: int) -> str:
    parts = {"h": seconds // 3600, "min": seconds // 60 % 60, "s": seconds % 60}
    return " ".join(f"{number} {unit}" for unit, number in parts.items() if number) or "0 s"
