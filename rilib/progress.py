"""Jobs say what they are doing; whoever listens (the command line) shows it."""

from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[str | None], None] | None] = ContextVar("listener", default=None)


def step(doing: str | None) -> None:
    """Announce the start of a piece of work that may take a while, such as "Reading values.csv". None: it is over."""
    if listen := listener.get():
        listen(doing)
