"""A demand: the file that each user asks for, or None if it is idle."""

import operator
from collections.abc import Iterable, Sequence

from emulator.layout.requests import Demand, requests
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError
from emulator.support.quantities import counted

__all__ = ["IDLE", "Demand", "as_array", "asking", "checked", "from_array", "pattern", "requesters"]

IDLE = -1  # In an array.


def requesters(demand: Demand) -> dict[int, list[int]]:
    """The users who ask for each file. The first of them is that file's *leader*."""
    users: dict[int, list[int]] = {}
    for user, file in enumerate(demand):
        if file is not None:
            users.setdefault(file, []).append(user)
    return users


def asking(demand: Demand) -> list[tuple[int, int]]:
    """Each user who is not idle, with its file."""
    return [(user, file) for user, file in enumerate(demand) if file is not None]


def pattern(demand: Demand) -> tuple[int, ...]:
    """How often each distinct file is asked for, most often first.

    >>> pattern((4, 0, None, 0))
    (2, 1)
    """
    return tuple(sorted(requests(demand).values(), reverse=True))


def as_array(demand: Demand) -> Ints:
    return ints([IDLE if file is None else file for file in demand])


def from_array(files: Sequence[int]) -> Demand:
    return tuple(None if file == IDLE else file for file in files)


def checked(demand: Iterable[int | None], users: int, files: int) -> Demand:
    """The demand as a tuple, if it has a file or None for each user."""
    try:
        numbers = tuple(None if file is None else operator.index(file) for file in demand)
    except TypeError:
        raise InputError(
            f"the demand {demand!r:.80} must list file numbers, counted from 0"
        ) from None
    if len(numbers) != users:
        raise InputError(
            f"the demand names {counted(len(numbers), 'file')} for {counted(users, 'user')}; "
            "name one for each user"
        )
    for file in numbers:
        if file is not None and not 0 <= file < files:
            raise InputError(f"the library has no file {file}; ask for 0 to {files - 1}")
    return numbers
