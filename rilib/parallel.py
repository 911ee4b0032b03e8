"""Spreading slow work, such as reading many structures, over the computer's cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from itertools import starmap
from typing import Any, TypeVar

from rilib.model.errors import RilibError

Result = TypeVar("Result")

_FEWEST_EACH = 1500  # items: a process takes as long to start as reading some hundred structures does
_MOST_PROCESSES = 8  # each has its own RDKit and dictionary, of some 200 MB


def on_all_cores(function: Callable[..., Result], arguments: Sequence[tuple[Any, ...]]) -> Iterator[Result]:
    """Call a function with each tuple of arguments, and yield the results in their order.

    The function may run in other processes, so it must change nothing. Unlike Python's own pools, joblib's do not run
    a user's script again in each of them.
    """
    if (processes := len(arguments) // _FEWEST_EACH) < 2:
        yield from starmap(function, arguments)
        return
    with _in_other_processes():
        from joblib import Parallel, cpu_count, delayed

        pool = Parallel(min(processes, cpu_count(), _MOST_PROCESSES), return_as="generator", max_nbytes=None)
        yield from pool(starmap(delayed(function), arguments))


@contextmanager
def meanwhile(function: Callable[..., Result], *arguments: Any, is_slow: bool) -> Iterator[Callable[[], Result]]:
    """Call a slow function in another process while the block runs, and yield a function that waits for its result.

    A quick one is called only when its result is wanted. The process ends with the block, finished or not.
    """
    if not is_slow:
        yield cache(partial(function, *arguments))
        return
    with _in_other_processes():
        from joblib.externals.loky import ProcessPoolExecutor

        worker = ProcessPoolExecutor(1, timeout=5)  # idle seconds: so it also ends if this process is killed
        future = worker.submit(function, *arguments)
        try:
            yield future.result
        finally:
            worker.shutdown(kill_workers=not future.done())


@contextmanager
def _in_other_processes() -> Iterator[None]:
    """Refuse the work if a process that starts in this block is killed.

    PYTHONSAFEPATH keeps such a process from taking a user's file, such as signal.py, for Python's own module.
    """
    from concurrent.futures import BrokenExecutor

    was_set = "PYTHONSAFEPATH" in os.environ
    os.environ.setdefault("PYTHONSAFEPATH", "1")
    try:
        yield
    except BrokenExecutor as error:
        message = "A process that shared the work was ended, perhaps for lack of memory, and nothing was changed. "
        raise RilibError(message + "Close other programs, and try again.", code="process_ended") from error
    finally:
        if not was_set:
            os.environ.pop("PYTHONSAFEPATH", None)
