"""Jobs say what they are doing and how far they are. The command line and the workbench show that as bars.

    @progress.stages("Importing", 1, 3)  # two stages, of which the second usually takes three times as long
    def import_files(paths):
        progress.stage("Reading")
        for path in progress.each(paths, "Reading the files"):
            progress.step(f"Reading {path.name}")
        progress.stage("Storing")

Loops and stages may lie within each other, and a loop that lasts gets a bar of its own. Where nobody watches, as in the
Python API, all of this does nothing.
"""

import time
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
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


def each(items: Collection[T], doing: str, size: Callable[[T], int] | None = None) -> Iterator[T]:
    """Count a loop over `items`. Where they differ much, `size` says for how many each counts, such as its rows."""
    if len(items) < 2 or not _watch.get():
        return iter(items)
    return each_of(sum(map(size, items)) if size else len(items), items, doing, size)


def each_of(total: int, items: Iterable[T], doing: str, size: Callable[[T], int] | None = None) -> Iterator[T]:
    """Count a loop over items that come one by one, such as pieces of a table. Their sizes add up to `total`."""
    if not _watch.get():
        yield from items
        return
    with counting(doing, total) as count:
        for item in items:
            count.begin(size(item) if size else 1)
            yield item


@contextmanager
def stages(doing: str, *shares: int) -> Iterator[None]:
    """Count the calls of `stage` in a function or block. `shares` are the stages' usual parts of its time.

    A stage that will be left out has a share of 0.
    """
    watch = _watch.get() or Watch()
    taken = tuple(filter(None, shares))
    with watch.counting(_Stages(doing, taken if len(taken) > 1 else (1,), watch.clock)):
        yield


def stage(doing: str, times: int = 1) -> None:
    """Begin the next of the innermost `stages`, which this time has so many `times` its usual work."""
    if watch := _watch.get():
        for count in [count for count in watch.counts if isinstance(count, _Stages)][-1:]:
            count.begin_next(times)
        watch.step(doing)


def counting(doing: str, total: int) -> AbstractContextManager["Count"]:
    """Give a count to a block that moves it on by itself."""
    watch = _watch.get() or Watch()
    return watch.counting(Count(doing, total, watch.clock))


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
    """How far one loop, or one series of stages, has come. Its items or stages are pieces, each of some size."""

    def __init__(self, title: str, total: int, clock: Callable[[], float]) -> None:
        self.title, self.total, self._clock = title, total, clock
        self.doing: str | None = None  # the latest step within it
        self.done = self._under_way = 0
        self.begun = self._moved = clock()
        self.counted_until = self.begun  # when the latest lasting count within it ended

    def begin(self, size: int) -> None:
        """Count the piece that was under way as done, and begin one of this size."""
        if self._under_way:
            self._moved = self._clock()
        self.done, self._under_way = self.done + self._under_way, size

    def reach(self, done: int) -> None:
        self.done, self._moved = done, self._clock()

    @property
    def has_lasted(self) -> bool:
        return self._clock() - self.begun >= _INNER_PATIENCE_S

    @property
    def in_words(self) -> str:
        return f"{min(self.done, self.total):,} of {self.total:,}"

    def fraction(self, within: float) -> float:
        """The part that is done, if the count within the piece under way has come so far."""
        return min(self.done / self.total, 1)

    def _pace(self) -> float | None:
        """The seconds that the finished pieces took for each unit of their size."""
        return (self._moved - self.begun) / self.done if self.done else None

    def seconds_left(self, within: float | None) -> float | None:
        """Carry the measured pace on to the end. Without one there is no answer, and once the end is overdue it is 0.

        `within` is the time left of the count within the piece under way. Until a piece has ended, that count gives the
        pace. A piece that is overdue, with no count to explain it, shows that the pace is slower than it seemed.
        """
        now, size, pace = self._clock(), self._under_way, self._pace()
        spent = now - self._moved
        if pace is None:
            if not size or (within is None and self.counted_until <= self._moved):
                return None
            pace = (spent + (within or 0)) / size
        due_in, overdue = pace * size - spent, now - max(self._moved, self.counted_until) - pace * size
        if not within and overdue > 0:
            pace += overdue / (self.done + size)
        return max(0, max(within or 0, due_in) + pace * (self.total - self.done - size))


class _Stages(Count):
    """A count whose pieces are unlike each other. Their sizes are only their usual shares of the time."""

    def __init__(self, title: str, shares: tuple[int, ...], clock: Callable[[], float]) -> None:
        super().__init__(title, sum(shares), clock)
        self._shares, self._number, self._furthest = shares, 0, 0.0
        self._paces: list[float] = []

    def begin_next(self, times: int) -> None:
        if self._under_way:
            self._paces.append((self._clock() - self._moved) / self._under_way)
        self._number = min(self._number + 1, len(self._shares))
        share = self._shares[self._number - 1]
        self.total += share * (times - 1)
        self.begin(share * times)

    @property
    def in_words(self) -> str:
        return f"step {self._number or 1} of {len(self._shares)}"

    def fraction(self, within: float) -> float:
        """A stage may hold several loops in turn, and the bar does not go back for the next."""
        self._furthest = max(self._furthest, min((self.done + within * self._under_way) / self.total, 1))
        return self._furthest

    def _pace(self) -> float | None:
        """The median, since one stage may have had far more to do than it usually has."""
        paces = sorted(self._paces)
        return paces[(len(paces) - 1) // 2] if paces else None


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

    @contextmanager
    def counting(self, count: Count) -> Iterator[Count]:
        self.resume()
        self.counts[0].doing = None
        self.counts.append(count)
        try:
            yield count
        finally:
            self.counts.remove(count)
            if count.has_lasted:
                self.counts[-1].counted_until = self.clock()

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
        """The latest step of the innermost count that has one."""
        return next((count.doing for count in self.counts[::-1] if count.doing), "Working")

    @property
    def so_far(self) -> str:
        return f"{_duration(round(self.clock() - self.begun))} so far"

    def bars(self) -> list[Bar]:
        """The outermost count, and those within it that last. Stages between two bars only pass their progress on.

        A count of one thing tells nothing, and has no bar.
        """
        counts = [count for count in self.counts[:] if count.total > 1]
        bars: list[Bar] = []
        fraction, left = 0.0, None
        for count in reversed(counts):
            if count is counts[0] or count.has_lasted:
                fraction, left = count.fraction(fraction), count.seconds_left(left)
                if count is counts[0] or not (bars and isinstance(count, _Stages)):
                    bars.append(Bar(count.title, fraction, count.in_words, _about(left)))
        return bars[::-1]


_watch: ContextVar[Watch | None] = ContextVar("watch", default=None)


def _about(seconds: float | None) -> str:
    """Word a time left no more exactly than it can be known."""
    if not seconds:
        return ""
    unit = 1 if seconds < 20 else 5 if seconds < 60 else 10 if seconds < 300 else 60
    return f"about {_duration(max(1, round(seconds / unit)) * unit)} left"


def _duration(seconds: int) -> str:
    parts = {"h": seconds // 3600, "min": seconds // 60 % 60, "s": seconds % 60}
    return " ".join(f"{number} {unit}" for unit, number in parts.items() if number) or "0 s"
