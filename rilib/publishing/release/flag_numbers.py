"""A number means one flag, in the library and in every release.

The refit of a release keeps the number of each flag whose key the library knows. Of the others, one that is about the
same values as a flag of the library takes its number. The rest arise only without the hidden values, or because the
library's flags were stale. Publishing does not write to the library, so their numbers come from their keys, in a range
that the library never reaches.
"""

import hashlib
from collections.abc import Collection
from typing import NamedTuple

from rilib.model.records import Flag
from rilib.store import flags, records, settings
from rilib.store.db import Db
from rilib.store.release import flag_numbers, subjects

_ONLY_IN_RELEASES = range(1_000_000_000, 2_000_000_000)


class LibraryFlags(NamedTuple):
    last_number: int
    by_subject: dict[tuple[str, tuple[int, ...]], int]  # by rule and public values


def library_flags(db: Db) -> LibraryFlags:
    """Once the hidden values are gone, and before the refit."""
    every = records.every(db, Flag)
    members = flags.members(db, [flag.id for flag in every])
    public = {(flag.rule, tuple(subjects.remaining(db, "measurement", members[flag.id]))): flag.id for flag in every}
    return LibraryFlags(settings.get(db, "last_flag", 0), public)


def number_as_in_library(db: Db, library: LibraryFlags) -> None:
    """After the refit."""
    every = records.every(db, Flag)
    unknown = [flag for flag in every if flag.id > library.last_number]
    members = flags.members(db, [flag.id for flag in unknown])
    used, numbers = {flag.id for flag in every}, {}
    for flag in unknown:
        number = library.by_subject.get((flag.rule, tuple(members[flag.id])))
        numbers[flag.id] = number if number and number not in used else _from_key(flag.key, used)
        used.add(numbers[flag.id])
    flag_numbers.renumber(db, numbers)
    flag_numbers.forget_numbers(db)
    settings.put(db, "last_flag", library.last_number)


def _from_key(key: str, used: Collection[int]) -> int:
    number = _ONLY_IN_RELEASES[int(hashlib.sha256(key.encode()).hexdigest(), 16) % len(_ONLY_IN_RELEASES)]
    while number in used:
        number += 1
    return number
