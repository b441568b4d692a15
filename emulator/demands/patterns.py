"""Single demands, as they are typed: a list of files, or a pattern of repeats."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product
from math import factorial, perm, prod

from emulator.plans.demand import Demand
from emulator.support.arguments import argument
from emulator.support.errors import InputError, unknown
from emulator.support.quantities import read_integer, several
from emulator.support.text import composed
from emulator.theory.shares import MOST_USERS

Pattern = tuple[int, ...]


def read_pattern(pattern: str | Sequence[int]) -> Pattern:
    """How many users ask for each file.

    >>> read_pattern("(5, 2, 2)")
    (5, 2, 2)
    """
    if isinstance(pattern, str):
        counts = re.split(r"\s*,\s*|\s+", pattern.strip("()[] "))
    else:
        counts = several(pattern)
    read = tuple(read_integer(count, "a count in the pattern", 1) for count in counts)
    read_integer(sum(read), "the number of users in the pattern", 1, max(MOST_USERS.values()))
    return read


def demand_of(pattern: Pattern) -> Demand:
    """The first users ask for the first file, the next for the second, and so on.

    >>> demand_of((2, 1))
    (0, 0, 1)
    """
    return tuple(file for file, users in enumerate(pattern) for _ in range(users))


def most_distinct(users: int, files: int) -> Demand:
    return tuple(user % files for user in range(users))


def all_patterns(users: int, files: int, largest: int | None = None) -> Iterator[Pattern]:
    """Every pattern of at most `files` files.

    >>> list(all_patterns(4, files=2))
    [(4,), (3, 1), (2, 2)]
    """
    if users == 0:
        yield ()
    elif largest == 1:
        yield (1,) * users
    else:
        for first in range(min(users, largest or users), -(-users // files) - 1, -1):
            for rest in all_patterns(users - first, files - 1, first):
                yield first, *rest


def demands_with(pattern: Pattern | None, users: int, files: int) -> list[tuple[int, ...]]:
    """Every demand of a pattern, which has its largest count first. With None, every demand."""
    every = product(range(files), repeat=users)
    if pattern is None:
        return list(every)
    return [one for one in every if sorted(Counter(one).values(), reverse=True) == list(pattern)]


def read_demand(text: str, names: Sequence[str] | None) -> Demand:
    """The files in a list of names, numbers from 1, or letters. A name comes before the others.

    `-` is an idle user.

    Without `names`, the files are named by their numbers, and there is no last one.

    >>> read_demand('b.txt, 1, C, "x, y"', names=["a.txt", "b.txt", "x, y"])
    (1, 0, 2, 2)
    """
    known = {composed(name): file for file, name in enumerate(names or ())}
    known.update({name: file for file, name in enumerate(names or ())})
    try:
        words = next(csv.reader([text], skipinitialspace=True))
    except csv.Error:
        words = text.split(",")
    demand: list[int | None] = []
    while words:
        # A name may have commas of its own, so the longest run of words that is a name wins.
        runs = ((count, mark) for count in range(min(len(words), 8), 0, -1) for mark in (",", ", "))
        count, name = next(
            ((n, name) for n, mark in runs if (name := _known(mark.join(words[:n]), known))),
            (1, None),
        )
        demand.append(known[name] if name else _by_position(words[0].strip(), names))
        del words[:count]
    if not demand:
        raise InputError("the demand is empty; name a file for each user, like 1,1,2")
    return tuple(demand)


def _known(word: str, known: dict[str, int]) -> str | None:
    return next((name for name in (word, composed(word.strip())) if name in known), None)


def _by_position(word: str, names: Sequence[str] | None) -> int | None:
    if word == "-":
        return None
    if re.fullmatch(r"[0-9]{1,18}", word):
        number = int(word)
    elif re.fullmatch(r"[A-Za-z]", word):
        number = ord(word.upper()) - ord("A") + 1
    elif names is None:
        raise InputError(
            f"unknown file '{word}' in the demand; use numbers like 1,1,2 or letters like A,A,B, "
            f"or give {argument('library')} for names"
        )
    else:
        raise unknown("file", word, names)
    if number == 0:
        raise InputError("unknown file '0' in the demand; files count from 1")
    if names is not None and number > len(names):
        raise InputError(f"unknown file '{word}' in the demand; ask for 1 to {len(names)}")
    return number - 1


def demand_count(pattern: Pattern, files: int) -> int:
    """How many of the N^K demands have this pattern."""
    ways = factorial(sum(pattern)) * perm(files, len(pattern))
    return ways // prod(map(factorial, (*pattern, *Counter(pattern).values())))
