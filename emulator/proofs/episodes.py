"""One episode: a linear program on a few demands, with the inequalities of recent proofs."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from time import monotonic
from typing import NamedTuple

import numpy as np

from emulator.demands.patterns import Pattern, all_patterns, demand_of
from emulator.proofs.entropies import Entropies, Kind, Variable, entropies_of
from emulator.proofs.inequalities import Elemental, Inequality
from emulator.proofs.weights import NEGLIGIBLE, Derivation, WeightProgram


@dataclass(frozen=True)
class Problem:
    """The codes to bound: for all demands or one `pattern`, and any or only `linear` ones."""

    files: int
    users: int
    pattern: Pattern | None = None
    linear: bool = False

    @property
    def entropies(self) -> Entropies:
        return entropies_of(self.files, self.users)

    @cached_property
    def patterns(self) -> list[Pattern]:
        if self.pattern:
            return [self.pattern]
        return list(all_patterns(self.users, self.files))

    @cached_property
    def message_keys(self) -> list[int]:
        """Of the messages whose entropy is at most R."""
        demands = (demand_of(pattern) for pattern in self.patterns)
        groups = (frozenset([Variable(Kind.MESSAGE, demand)]) for demand in demands)
        return list(map(self.entropies.key, groups))

    def program(
        self, inequalities: Sequence[Inequality], more: Elemental | None = None
    ) -> WeightProgram:
        keys = np.array([one.keys for one in inequalities], np.uint64).reshape(-1, 4)
        if more:
            keys = np.concatenate((keys, more.keys))
        return WeightProgram(self.entropies, keys, self.message_keys)


class Cast(NamedTuple):
    """The variables of an episode, besides the files and the caches."""

    messages: tuple[Variable, ...]
    commons: tuple[Variable, ...] = ()

    def elemental(self, problem: Problem) -> Elemental:
        caches = [Variable(Kind.CACHE, user) for user in range(problem.users)]
        return Elemental(problem.entropies, [*caches, *self.messages, *self.commons])


class Outcome(NamedTuple):
    cast: Cast
    memory: Fraction
    size: int
    """The number of inequalities in its program."""
    rate: float = 0
    used: Sequence[Inequality] = ()
    derivation: Derivation | None = None
    """Only if it beat the rate that it was given."""


@dataclass(frozen=True)
class Episode:
    problem: Problem
    memory: Fraction
    cast: Cast
    recalled: Sequence[Inequality]
    rate_to_beat: float
    seconds: float

    def __call__(self) -> Outcome:
        deadline = monotonic() + self.seconds
        problem = self.problem
        definitions = [Inequality.defining(problem.entropies, one) for one in self.cast.commons]
        listed = [*self.recalled, *definitions]
        elemental = self.cast.elemental(problem)
        program = problem.program(listed, elemental)
        outcome = Outcome(self.cast, self.memory, len(listed) + len(elemental.keys))
        highest = program.highest(self.memory, deadline - monotonic())
        if highest is None:
            return outcome
        rate, weights = highest
        used = {
            row: listed[row] if row < len(listed) else elemental[row - len(listed)]
            for row in program.used(weights)
        }
        outcome = outcome._replace(rate=rate, used=list(used.values()))
        if rate > self.rate_to_beat + 10 * NEGLIGIBLE:
            return outcome._replace(derivation=program.exactly(weights, used))
        return outcome
