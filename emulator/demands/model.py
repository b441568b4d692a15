"""What every source of demands provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import repeat

import numpy as np

from emulator.placement.popularity import Popularity
from emulator.plans.demand import Demand, as_array
from emulator.support.arrays import Ints
from emulator.support.quantities import read_integer

BLOCK_ROUNDS = 1000
MOST_ROUNDS = 100_000_000


class Model(ABC):
    """A sequence of demands. It starts afresh, and the same, each time that it is read."""

    users: int
    files: int

    @abstractmethod
    def _blocks(self) -> Iterator[Ints]:
        """The demands as arrays of some rounds each, with a column for each user. −1 is idle."""

    def blocks(self, rounds: int, size: int = BLOCK_ROUNDS) -> Iterator[Ints]:
        """The first `rounds` demands, up to `size` at a time."""
        rounds = read_integer(rounds, "the number of rounds", 1, MOST_ROUNDS)
        for block in self._blocks():
            for low in range(0, min(len(block), rounds), size):
                yield block[low : min(low + size, rounds)]
            rounds = rounds - len(block)
            if rounds <= 0:
                return

    def sample(self, rounds: int) -> Ints:
        """The first `rounds` demands: a row for each round, of file numbers from 0."""
        return np.concatenate(list(self.blocks(rounds)))

    def popularity(self) -> Popularity | None:
        """What a placement may know of these demands beforehand."""
        return None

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


class Recorded(Model):
    """These rounds, once."""

    def __init__(self, demands: Ints, files: int) -> None:
        self.demands = demands
        self.files = files
        self.rounds, self.users = demands.shape

    def _blocks(self) -> Iterator[Ints]:
        yield self.demands


class Fixed(Model):
    """The same demand in every round."""

    def __init__(self, demand: Demand, files: int) -> None:
        self.demand = demand
        self.users = len(demand)
        self.files = files

    def _blocks(self) -> Iterator[Ints]:
        return repeat(np.broadcast_to(as_array(self.demand), (BLOCK_ROUNDS, self.users)))
