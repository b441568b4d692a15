"""Independent requests."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from emulator.demands.model import BLOCK_ROUNDS, Model
from emulator.layout.file_sizes import FileSizes
from emulator.network.library import MOST_FILES
from emulator.placement.popularity import Popularity
from emulator.support.arrays import Floats, Ints
from emulator.support.quantities import Number, fraction, plain, read_integer

MOST_USERS = 10_000


class Independent(Model):
    """Each user draws its file by one popularity."""

    def __init__(self, users: int, files: FileSizes, popularity: Popularity, seed: int) -> None:
        self.users = read_integer(users, "the number of users", 1, MOST_USERS)
        self.files = files.count
        self.seed = read_integer(seed, "the seed")
        self._file_sizes = files
        self._popularity = popularity

    def popularity(self) -> Popularity:
        return self._popularity

    @cached_property
    def weighed(self) -> Popularity:
        return self._popularity.over(self._file_sizes)

    @property
    def notes(self) -> list[str]:
        if self._popularity.zipf is None:
            return list(self.weighed.notes)
        return []

    @cached_property
    def _cumulative(self) -> Floats:
        weights = np.cumsum(np.array(self.weighed.weights, float))
        shares: Floats = weights / weights[-1]
        return shares

    def draw(self, generator: np.random.Generator, rounds: int) -> Ints:
        return self._cumulative.searchsorted(generator.random((rounds, self.users)), "right")

    def _blocks(self) -> Iterator[Ints]:
        # The library is drawn from the bare seed, so demands take a stream of their own.
        generator = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(0,)))
        while True:
            yield self.draw(generator, BLOCK_ROUNDS)


class Zipf(Independent):
    """A model of demands in which each user asks for a file on its own, by Zipf's law.

    Args:
        users: K.
        files: N.
        zipf: θ. File n is asked for with a chance in proportion to n^−θ, so 0 is uniform.
        seed: The same seed gives the same rounds.

    >>> Zipf(users=3, files=10, zipf=1).sample(rounds=500).shape
    (500, 3)
    """

    def __init__(self, users: int, files: int, zipf: Number = 0, seed: int = 0) -> None:
        sizes = FileSizes(read_integer(files, "the number of files", 1, MOST_FILES))
        super().__init__(users, sizes, Popularity.zipf_law(zipf), seed)
        self.zipf = fraction(zipf, "the Zipf exponent")

    def __repr__(self) -> str:
        zipf = plain(self.zipf)
        return f"Zipf(users={self.users}, files={self.files}, zipf={zipf}, seed={self.seed})"
