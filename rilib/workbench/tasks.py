"""Background work, which goes on whether or not a browser waits for it."""

import threading
import traceback
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from rilib import progress
from rilib.model.errors import Finding, RilibError
from rilib.model.report import Report
from rilib.web.fields import Fields

T = TypeVar("T")

PATIENCE_S = progress.PATIENCE_S  # then a page shows progress instead
_KEPT_CHANGES = 200
_KEPT_READINGS = 12
_FAILED = "rilib failed here, and changed nothing. The window in which the workbench was started has the details."


class Task(Generic[T]):
    """A job that runs in a worker thread. `watch` has its progress."""

    def __init__(self, job: Callable[[], T], worker: ThreadPoolExecutor) -> None:
        self.watch = progress.Watch()
        self.watch.step("Waiting for earlier work to end")
        self._future: Future[T] = worker.submit(self._run, job)

    def _run(self, job: Callable[[], T]) -> T:
        self.watch.step("Working")
        try:
            with progress.watched_by(self.watch):
                return job()
        except RilibError:
            raise
        except Exception as error:
            raise unexpected(error) from error

    @property
    def is_done(self) -> bool:
        return self._future.done()

    @property
    def refusal(self) -> list[Finding]:
        error = self._future.exception() if self.is_done else None
        return error.findings if isinstance(error, RilibError) else []

    def result(self) -> T:
        """Wait briefly for the result. Raises the job's refusal, or StillWorking if it takes longer."""
        if not wait([self._future], PATIENCE_S).done:
            raise StillWorking(self)
        return self._future.result()


class StillWorking(Exception):
    """Raised by a page whose task has not ended. The browser then shows its progress, and asks again."""

    def __init__(self, task: Task[Any]) -> None:
        self.task = task


def unexpected(error: Exception) -> RilibError:
    """Log a bug's traceback, and return the refusal that the user is to see instead."""
    traceback.print_exception(error)
    return RilibError(_FAILED, code="failed")


@dataclass(frozen=True)
class Outcome:
    """What a button did, and the command that does the same. `then` is the next page, if it is another."""

    report: Report = field(default_factory=Report)
    command: str | None = None
    then: str | None = None


@dataclass
class Submission:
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
    """The workbench's two worker threads: one for changes, and one for slow reading such as finding duplicates."""

    def __init__(self) -> None:
        self.submissions: dict[str, Submission] = {}
        self._readings: dict[Hashable, Task[Any]] = {}
        self._writer, self._reader = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._lock = threading.Lock()

    def submit(self, number: str, back: str, fields: Fields, job: Callable[[], Outcome]) -> None:
        """Begin a form's work, once only. The form may come again after a refusal or a preview, which did nothing."""
        with self._lock:
            earlier = self.submissions.get(number)
            if earlier and not (earlier.task.is_done and (earlier.task.refusal or earlier.is_preview)):
                earlier.twice = True
            else:
                self.submissions[number] = Submission(number, back, fields, Task(job, self._writer))
                _trim(self.submissions, _KEPT_CHANGES)

    def read(self, key: Hashable, job: Callable[[], T]) -> T:
        """Return a job's result, which is kept under `key`. A refusal is not kept, so the job is tried again."""
        with self._lock:
            task = self._readings.pop(key) if key in self._readings else Task(job, self._reader)
            self._readings[key] = task  # as the newest
            _trim(self._readings, _KEPT_READINGS)
        try:
            result: T = task.result()
        except RilibError:
            self._readings.pop(key, None)
            raise
        return result

    def close(self) -> None:
        for worker in (self._writer, self._reader):
            worker.shutdown(cancel_futures=True)


def _trim(kept: dict[Any, Any], most: int) -> None:
    for oldest in list(kept)[:-most]:
        del kept[oldest]
