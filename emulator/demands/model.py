"""What every source of demands provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import chain, islice, repeat

import numpy as np

from emulator.plans.demand import Demand
from emulator.support.arrays import Ints, ints
from emulator.support.quantities import whole

BLOCK_ROUNDS = 1000
MOST_ROUNDS = 100_000_000


class Model(ABC):
    """A sequence of demands. It starts afresh, and the same, each time that it is read."""

    users: int
    files: int

    @abstractmethod
    def _blocks(self) -> Iterator[Ints]:
        """The demands as arrays of some rounds each, with a column for each user."""

    def blocks(self, rounds: int, size: int = BLOCK_ROUNDS) -> Iterator[Ints]:
        """The first `rounds` demands, `size` at a time."""
        rounds = whole(rounds, "the number of rounds", 1, MOST_ROUNDS)
        demands = islice(chain.from_iterable(self._blocks()), rounds)
        while block := list(islice(demands, size)):
            yield ints(block)

    def sample(self, rounds: int) -> Ints:
        """The first `rounds` demands: a row for each round, of file numbers from 0."""
        return np.concatenate(list(self.blocks(rounds)))

    def label(self, file: int) -> str:
        """A file's name."""
        return str(file + 1)

    def as_numbers(self, demands: Ints) -> Ints:
        """The numbers that stand for these files when requests are correlated."""
        return demands

    @property
    def notes(self) -> list[str]:
        """What the user should know about these demands."""
        return []


class Fixed(Model):
    """The same demand in every round."""

    def __init__(self, demand: Demand, files: int) -> None:
        self.demand, self.users, self.files = demand, len(demand), files

    def _blocks(self) -> Iterator[Ints]:
        return repeat(ints([self.demand]))
