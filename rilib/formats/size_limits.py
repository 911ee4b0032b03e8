"""How large an input may be. Each limit is far above real use; past it, a file is refused before it is parsed."""

from rilib.model.errors import InputError

FILE_BYTES = 1_000_000_000
UNPACKED_BYTES = 500_000_000
ROWS = 5_000_000
CELLS = 100_000_000
COLUMNS = 20_000
LINE_CHARACTERS = 1_000_000


def require_within(amount: int, limit: int, what: str, file: str) -> None:
    """Refuse a file that has more of something, such as "rows", than rilib reads."""
    if amount > limit:
        raise InputError(
            f"It has {amount:,} {what}, and the limit is {limit:,}. Split it, or leave out what is not needed.",
            code="too_large",
            file=file,
        )


def require_short_lines(text: str, file: str) -> None:
    """Refuse text with an overlong line, looking at only a few of its line ends."""
    start = 0
    while len(text) - start > LINE_CHARACTERS:
        end = start + LINE_CHARACTERS + 1
        last_break = max(text.rfind("\n", start, end), text.rfind("\r", start, end))
        if last_break < 0:
            raise InputError(
                f"This line is over the limit of {LINE_CHARACTERS:,} characters. Check that it is the right file.",
                code="too_large",
                file=file,
                line=max(text.count("\n", 0, start), text.count("\r", 0, start)) + 1,
            )
        start = last_break + 1
