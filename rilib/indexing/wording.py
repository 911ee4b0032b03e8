"""Lists in messages."""

from collections.abc import Sequence


def first_few(names: Sequence[str], most: int) -> str:
    """With semicolons between, since a compound's name may hold commas."""
    return "; ".join([*names[:most], "..."] if len(names) > most else names)
