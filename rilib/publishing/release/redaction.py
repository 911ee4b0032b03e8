"""Taking names and folders out of free text."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator

WITHHELD = "[withheld]"
_SHORTEST_PART = 3  # letters of a first name or surname
_LONGEST_COLUMN = 24  # characters
_WORD = re.compile(r"[^\W_]+")
_FOLDERS = re.compile(
    r"""(?: (?<![A-Za-z0-9]) [A-Za-z]: (?: \\ | /(?!/) )          # a drive, but not the end of https://
          | \\\\                                                  # a network share
          | file://
          | (?<![\w:/)\].%]) ~?/ (?=[A-Za-z][\w.-]*/)             # a root folder, but not a unit such as mL/min
          | ~/
        )
        (?: [^\\/\n"]* [\\/] )*                                   # the folders that follow
    """,
    re.VERBOSE,
)


def mentions(names: Iterable[str]) -> re.Pattern[str]:
    """Finds any of the names as whole words, in any case and with any spacing, the longest first."""
    spelled = (r"[\s_.-]*".join(map(re.escape, name.split())) for name in sorted(names, key=len, reverse=True))
    return re.compile(rf"(?<![^\W\d_])(?:{'|'.join(filter(None, spelled)) or '(?!)'})(?![^\W\d_])", re.IGNORECASE)


def name_parts(people: Iterable[str]) -> set[str]:
    """First names and surnames: a file is often named after one alone."""
    return {part for name in people for part in re.findall(r"[^\W\d_]+", name) if len(part) >= _SHORTEST_PART}


def redactor(secret: Collection[str], public: Collection[str], columns: Collection[str] = ()) -> Callable[[str], str]:
    """Replaces the secret names, except inside a public one, and leaves of a path only the file's name.

    `columns` are keys of trade names, which stay whole though an operator's initials are MS or DB.
    Each name has its own number, so that texts that differed still do.
    """
    secret = [name for name in secret if sum(map(str.isalpha, name)) > 1]  # an operator "1" must not spoil each date
    shown = {_key(name) for name in public}
    numbers = {key: number for number, key in enumerate(sorted(set(map(_key, secret)) - shown), 1)}
    any_secret, any_name = mentions(secret), mentions({*secret, *public})

    def replace(found: re.Match[str]) -> str:
        if _key(found[0]) in shown or any(_key(each) in columns for each in _phrases_around(found)):
            return found[0]
        return f"[withheld {numbers.get(_key(found[0]), 0)}]"

    def redact(text: str) -> str:
        text = _FOLDERS.sub("", text)
        return (any_name.sub(replace, text) if any_secret.search(text) else text) or WITHHELD

    return redact


def _phrases_around(found: re.Match[str]) -> Iterator[str]:
    """The runs of whole words that hold the match and more, up to the length of a trade name."""
    text = found.string
    words = list(_WORD.finditer(text, max(found.start() - _LONGEST_COLUMN, 0), found.end() + _LONGEST_COLUMN))
    starts = [word.start() for word in words if word.start() <= found.start()]
    ends = [word.end() for word in words if word.end() >= found.end()]
    return (text[start:end] for start in starts for end in ends if (start, end) != found.span())


def _key(name: str) -> str:
    return re.sub(r"[\s_.-]+", "", name).casefold()
