"""A demand: the file that each user asks for."""

import operator
from collections import Counter
from collections.abc import Sequence

from emulator.support.errors import InputError
from emulator.support.quantities import counted

Demand = tuple[int, ...]


def requesters(demand: Demand) -> dict[int, list[int]]:
    """The users who ask for each file. The first of them is that file's *leader*."""
    users: dict[int, list[int]] = {}
    for user, file in enumerate(demand):
        users.setdefault(file, []).append(user)
    return users


def pattern(demand: Demand) -> tuple[int, ...]:
    """How often each distinct file is asked for, most often first.

    >>> pattern((4, 0, 0))
    (2, 1)
    """
    return tuple(sorted(Counter(demand).values(), reverse=True))


def checked(demand: Sequence[int], users: int, files: int) -> Demand:
    """The demand as a tuple, if it names a file for each user."""
    if len(demand) != users:
        raise InputError(
            f"the demand names {counted(len(demand), 'file')} for {counted(users, 'user')}; "
            "name one for each user"
        )
    try:
        numbers = tuple(map(operator.index, demand))
    except TypeError:
        raise InputError(f"the demand {demand} must list file numbers, counted from 0") from None
    for file in numbers:
        if not 0 <= file < files:
            raise InputError(f"the library has no file {file}; ask for 0 to {files - 1}")
    return numbers
