"""The demands that a scheme may be meant for: distinct, every-file, active:2, or a pattern."""

import random
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, islice, permutations
from math import comb

from emulator.demands.patterns import Pattern, all_patterns, demand_count, demand_of
from emulator.plans.demand import Demand, pattern
from emulator.support.arguments import argument
from emulator.support.errors import InputError, TooLargeError, unknown
from emulator.support.quantities import counted, read_integer, several

MOST_PATTERNS = 10_000
MOST_USERS = 500


@dataclass(frozen=True)
class DemandClass:
    """All the demands of `users` that have one of some patterns. Any other user is idle."""

    users: int
    files: int
    patterns: Sequence[Pattern]

    @classmethod
    def of(
        cls, users: int, files: int, only: object = None, counts: Pattern | None = None
    ) -> "DemandClass":
        """`only` lists conditions, like `active:2,distinct`, and `counts` is a pattern."""
        active = cls.active_in(only, users) or users
        words = _words(only)
        for word in words:
            if word not in ("distinct", "every-file") and not word.startswith("active:"):
                raise unknown("class of demands", word, ["distinct", "every-file", "active:2"])
        read_integer(active, "the number of users in a class of demands", most=MOST_USERS)
        patterns: Iterator[Pattern] = all_patterns(active, files)
        if counts or "distinct" in words:
            patterns = iter([tuple(sorted(counts or (1,) * active, reverse=True))])
        elif "every-file" in words:
            more = all_patterns(active - files, files) if active >= files else ()
            patterns = (
                tuple(n + 1 for n in (*partition, *[0] * (files - len(partition))))
                for partition in more
            )
        kept = [
            candidate
            for candidate in islice(patterns, MOST_PATTERNS + 1)
            if sum(candidate) == active and len(candidate) <= files
            if ("distinct" not in words or max(candidate) == 1)
            and ("every-file" not in words or len(candidate) == files)
        ]
        if not kept:
            asked = " and ".join([*words, *["of that pattern"] * bool(counts)])
            raise InputError(
                f"no demand of {counted(users, 'user')} for {counted(files, 'file')} is {asked}; "
                f"change {argument('files')} or {argument('users')}"
            )
        if len(kept) > MOST_PATTERNS:
            raise TooLargeError(
                f"that class has over {MOST_PATTERNS:,} patterns; give {argument('pattern')}"
            )
        return cls(users, files, kept)

    @staticmethod
    def active_in(only: object, users: int) -> int | None:
        """How many users ask, if the conditions say."""
        said = [word.removeprefix("active:") for word in _words(only) if word.startswith("active:")]
        if not said:
            return None
        return read_integer(said[-1], "the number of active users", 1, users)

    @property
    def counts(self) -> list[int]:
        """How many demands have each pattern."""
        return [
            comb(self.users, sum(shape)) * demand_count(shape, self.files)
            for shape in self.patterns
        ]

    def __contains__(self, demand: Demand) -> bool:
        return pattern(demand) in self.patterns

    def __iter__(self) -> Iterator[Demand]:
        for shape in self.patterns:
            for active in combinations(range(self.users), sum(shape)):
                for teams in _partitions(active, shape):
                    for files in permutations(range(self.files), len(shape)):
                        wanted = {
                            k: file for team, file in zip(teams, files, strict=True) for k in team
                        }
                        yield tuple(map(wanted.get, range(self.users)))

    def sample(self, count: int, seed: int) -> Iterator[Demand]:
        """Drawn uniformly."""
        chance = random.Random(seed)
        counts = self.counts
        for shape in chance.choices(self.patterns, [n / max(counts) for n in counts], k=count):
            files = chance.sample(range(self.files), len(shape))
            demand = [
                *(files[n or 0] for n in demand_of(shape)),
                *[None] * (self.users - sum(shape)),
            ]
            yield tuple(chance.sample(demand, self.users))


def _words(only: object) -> list[str]:
    if only:
        return [str(word).strip() for word in several(only)]
    return []


def _partitions(users: Sequence[int], sizes: Pattern) -> Iterator[list[tuple[int, ...]]]:
    """Each way to form teams of these sizes."""
    if not users:
        yield []
    for size in set(sizes):
        rest = list(sizes)
        rest.remove(size)
        for mates in combinations(users[1:], size - 1):
            others = [user for user in users[1:] if user not in mates]
            yield from ([(users[0], *mates), *more] for more in _partitions(others, tuple(rest)))
