"""Correlated requests, by Gibbs sampling on a graph of users (Saberali et al.)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from operator import itemgetter
from typing import Any

import numpy as np

from emulator.demands.diagnostics import distinct_files, scale_reduction
from emulator.demands.graphs import neighbours
from emulator.demands.independent_requests import Independent, Zipf
from emulator.demands.model import Model
from emulator.placement.popularity import Popularity
from emulator.support.arguments import argument
from emulator.support.arrays import Ints, ints
from emulator.support.quantities import Number, counted, read_integer, share

CHAINS = 5
TOLERANCE = 0.01
STRIDE = 50  # Rounds. The search for a burn-in starts at two strides, and doubles.
MOST_BURN_IN = 25_600
REQUESTS_TO_LEARN_FROM = 100_000


@dataclass(frozen=True)
class _BurnIn:
    rounds: int
    r_hat: float


class Gibbs(Model):
    """A model of correlated demands, in which users tend to copy their neighbours' requests.

    Args:
        users: K, or None if the graph has its own nodes.
        files: N.
        correlation: The chance that a user picks uniformly from the set of files that its
            neighbours last asked for.
        zipf: Otherwise, or if it has no neighbour, it draws from Zipf's law with this exponent.
        graph: A networkx graph, a family's name or a file.
        burn_in: The rounds to drop first. By default, as many as five chains need to agree.
        seed: The same seed gives the same rounds.
        fresh: A model of independent requests to draw from, in place of `zipf`.

    >>> model = Gibbs(users=8, files=1000, correlation=0.9)
    >>> model.converged, model.sample(rounds=10).shape
    (True, (10, 8))
    """

    def __init__(
        self,
        users: int | None,
        files: int,
        correlation: Number,
        zipf: Number = 0,
        graph: Any = "complete",
        burn_in: int | None = None,
        seed: int = 0,
        *,
        fresh: Independent | None = None,
    ) -> None:
        self.neighbours = neighbours(graph, users, read_integer(seed, "the seed"))
        self.fresh = fresh or Zipf(len(self.neighbours), files, zipf, seed)
        """Where the requests come from that copy nobody."""
        self.users = self.fresh.users
        self.files = self.fresh.files
        self.correlation = share(correlation, "the correlation")
        if burn_in is None:
            self._given = None
        else:
            self._given = read_integer(burn_in, "the burn-in", 0, 10**7)

    def __repr__(self) -> str:
        return (
            f"<Gibbs: {counted(self.users, 'user')}, {counted(self.edges, 'edge')}, "
            f"{counted(self.files, 'file')}, correlation {float(self.correlation):g}, "
            f"popularity {self.fresh.popularity().label}>"
        )

    @property
    def edges(self) -> int:
        return sum(map(len, self.neighbours)) // 2

    def popularity(self) -> Popularity:
        """With rounds of another chain than the one that gives the demands."""
        return self._learnt

    @cached_property
    def _learnt(self) -> Popularity:
        strides = self.burn_in // STRIDE, REQUESTS_TO_LEARN_FROM // (STRIDE * self.users) + 1
        sample = np.concatenate(list(islice(self._chain(0, stream=3), strides[0], sum(strides))))
        return replace(self.fresh.popularity(), sample=sample)

    @property
    def burn_in(self) -> int:
        """The rounds that are dropped before the first demand."""
        if self._given is None:
            return self._search.rounds
        return self._given

    @property
    def r_hat(self) -> float:
        """The potential scale reduction of 5 chains after the burn-in. It may be infinite."""
        return self._search.r_hat

    @property
    def converged(self) -> bool:
        """Whether R-hat is within 0.01 of 1."""
        return abs(self.r_hat - 1) <= TOLERANCE

    @property
    def notes(self) -> list[str]:
        if self.converged:
            return self.fresh.notes
        if self._given is None:
            cure = f"lower {argument('correlation')}"
        else:
            cure = f"try a longer {argument('burn_in')}"
        r_hat = f"{self.r_hat:.3g}" if math.isfinite(self.r_hat) else "infinite"
        return [
            *self.fresh.notes,
            f"the chains did not converge in {counted(self.burn_in, 'round')} at correlation "
            f"{float(self.correlation):g} (R-hat is {r_hat}), so the demands may depend on where "
            f"they started; {cure}",
        ]

    @cached_property
    def _search(self) -> _BurnIn:
        """Runs chains from far-apart starts, and compares the second halves of their histories.

        They must agree on the number of distinct files, and on each user's file number.
        """
        if self._given is None:
            rounds = 2 * STRIDE
        else:
            rounds = min(max(self._given, 4), MOST_BURN_IN)
        chains = [self._chain(number) for number in range(CHAINS)]
        histories: list[list[Ints]] = [[] for _ in chains]
        while True:
            for chain, history in zip(chains, histories, strict=True):
                while len(history) * STRIDE < rounds:
                    history.append(next(chain))
            halves = ints([np.concatenate(history)[rounds // 2 : rounds] for history in histories])
            r_hat = scale_reduction(np.dstack((halves, distinct_files(halves))))
            if abs(r_hat - 1) <= TOLERANCE or self._given is not None or rounds >= MOST_BURN_IN:
                return _BurnIn(rounds, r_hat)
            rounds *= 2

    def _blocks(self) -> Iterator[Ints]:
        chain = self._chain(0)
        strides, rest = divmod(self.burn_in, STRIDE)
        for _ in range(strides):
            next(chain)
        yield next(chain)[rest:]
        while True:
            yield np.concatenate(list(islice(chain, 10)))

    def _chain(self, number: int, stream: int = 1) -> Iterator[Ints]:
        """Chain 0 starts from independent requests, and each other from one file for all."""
        seed = np.random.SeedSequence(self.fresh.seed, spawn_key=(stream, number))
        generator = np.random.default_rng(seed)
        state = [(self.files - 1) * (number - 1) // (CHAINS - 2)] * self.users
        if number == 0:
            state = self.fresh.draw(generator, 1)[0].tolist()
        seen = [itemgetter(*near, near[0]) if near else None for near in self.neighbours]
        while True:
            rounds = self.fresh.draw(generator, STRIDE).tolist()
            copies = generator.random((STRIDE, self.users)) < float(self.correlation)
            picks = generator.random((STRIDE, self.users))
            for demand, copying, pick in zip(rounds, copies.tolist(), picks.tolist(), strict=True):
                for user, near in enumerate(seen):
                    if near and copying[user]:
                        files = sorted(set(near(state)))
                        demand[user] = files[int(pick[user] * len(files))]
                    state[user] = demand[user]
            yield ints(rounds)
