"""Work that goes on whether or not a browser waits for it."""

import threading
import time
import traceback
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from rilib import progress
from rilib.model.errors import Finding, RilibError
from rilib.model.report import Report
from rilib.workbench.fields import Fields

T = TypeVar("T")

PATIENCE_S = 2.0  # then a page shows progress instead
_KEPT_CHANGES = 200
_KEPT_LOOKS = 12
_FAILED = "rilib failed here, and changed nothing. The window in which the workbench was started has the details."


class Task(Generic[T]):
    """`doing` is the last thing that its job has said."""

    def __init__(self, job: Callable[[], T], worker: ThreadPoolExecutor) -> None:
        self.doing: str | None = "Waiting for earlier work to end"
        self._begun = time.monotonic()
        self._future: Future[T] = worker.submit(self._run, job)

    def _run(self, job: Callable[[], T]) -> T:
        self.doing = None
        progress.listener.set(lambda doing: setattr(self, "doing", doing))
        try:
            return job()
        except RilibError:
            raise
        except Exception as error:
            raise unexpected(error) from error

    @property
    def seconds(self) -> int:
        return round(time.monotonic() - self._begun)

    @property
    def is_done(self) -> bool:
        return self._future.done()

    @property
    def refusal(self) -> list[Finding]:
        error = self._future.exception() if self.is_done else None
        return error.findings if isinstance(error, RilibError) else []

    def result(self) -> T:
        """Raises the job's refusal, or StillWorking."""
        if not wait([self._future], PATIENCE_S).done:
            raise StillWorking(self)
        return self._future.result()


class StillWorking(Exception):
    def __init__(self, task: Task[Any]) -> None:
        self.task = task


def unexpected(error: Exception) -> RilibError:
    traceback.print_exception(error)
    return RilibError(_FAILED, code="failed")


@dataclass(frozen=True)
class Outcome:
    """What a button did. `then` is the page that comes next, if that is another."""

    report: Report = field(default_factory=Report)
    command: str | None = None
    then: str | None = None


@dataclass
class Sent:
    """A form that was sent from the page `back`, and what became of it."""

    number: str
    back: str
    fields: Fields
    task: Task[Outcome]
    twice: bool = False

    @property
    def outcome(self) -> Outcome | None:
        return self.task.result() if self.task.is_done and not self.task.refusal else None

    @property
    def is_preview(self) -> bool:
        return self.fields.has("preview")


class Tasks:
    """Changes take turns on one thread. Slow reading, such as a search for duplicates, has another."""

    def __init__(self) -> None:
        self.sent: dict[str, Sent] = {}
        self._looks: dict[Hashable, Task[Any]] = {}
        self._changing, self._looking = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._lock = threading.Lock()

    def once(self, number: str, back: str, fields: Fields, job: Callable[[], Outcome]) -> None:
        """A form acts once. It may come again after a refusal or a preview, since those did nothing."""
        with self._lock:
            earlier = self.sent.get(number)
            if earlier and not (earlier.task.is_done and (earlier.task.refusal or earlier.is_preview)):
                earlier.twice = True
            else:
                self.sent[number] = Sent(number, back, fields, Task(job, self._changing))
                _trim(self.sent, _KEPT_CHANGES)

    def look(self, key: Hashable, job: Callable[[], T]) -> T:
        """The job's result, which is kept under its key. A refusal is told once, and tried again the next time."""
        with self._lock:
            task = self._looks.pop(key) if key in self._looks else Task(job, self._looking)
            self._looks[key] = task  # as the newest
            _trim(self._looks, _KEPT_LOOKS)
        try:
            result: T = task.result()
        except RilibError:
            self._looks.pop(key, None)
            raise
        return result

    def close(self) -> None:
        for worker in (self._changing, self._looking):
            worker.shutdown(cancel_futures=True)


def _trim(kept: dict[Any, Any], most: int) -> None:
    for oldest in list(kept)[:-most]:
        del kept[oldest]
