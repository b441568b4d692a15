"""Looks for a short derivation of a line that is already derived.

Two steps of which one goes on where the other ends are one step, by the chain rule:
I(a; b | c) + I(a; d | b, c) = I(a; b, d | c). Such steps join the candidates. The least total
weight then tends to need few of them, and fewer still once small weights are made dear.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from time import monotonic

import numpy as np

from emulator.proofs.entropies import Entropies, Group
from emulator.proofs.episodes import Cast, Problem
from emulator.proofs.inequalities import Inequality
from emulator.proofs.weights import Derivation

MOST_ROUNDS = 12
PATIENCE = 3  # Rounds with no gain.
REWEIGHTINGS = 3
MOST_ELEMENTAL = 6000
MOST_MERGED = 1500


def shortened(problem: Problem, derivation: Derivation, cast: Cast, deadline: float) -> Derivation:
    """`cast` is that of the episode which found it. It gives the best so far at the `deadline`."""
    generator = np.random.default_rng(0)
    best = derivation
    candidates = {one.keys: one for one in derivation.weights}
    elemental = cast.elemental(problem)
    if len(elemental.keys) <= MOST_ELEMENTAL:
        everything = [*candidates.values(), *map(elemental.__getitem__, range(len(elemental.keys)))]
        for found in _sparse(problem, best, everything, generator, deadline):
            candidates |= {one.keys: one for one in found.weights}
            best = min(best, found, key=_length)
    stale = 0
    for _ in range(MOST_ROUNDS):
        for merged in islice(_merged(problem.entropies, best, candidates), MOST_MERGED):
            candidates.setdefault(merged.keys, merged)
            if monotonic() > deadline:
                return best
        before = best
        found_now = _sparse(problem, best, list(candidates.values()), generator, deadline)
        best = min([best, *found_now], key=_length)
        stale = stale + 1 if best is before else 0
        if stale == PATIENCE:
            break
    return best


def _length(derivation: Derivation) -> tuple[int, int]:
    """Its steps, and then the variables in them."""
    steps = [one for one in derivation.weights if not one.defines]
    return len(steps), sum(map(_variables_in, steps))


def _variables_in(inequality: Inequality) -> int:
    return len(inequality.left | inequality.right)


def _sparse(
    problem: Problem,
    derivation: Derivation,
    candidates: Sequence[Inequality],
    generator: np.random.Generator,
    deadline: float,
) -> Iterator[Derivation]:
    program = problem.program(candidates)
    program.fix(derivation.line)
    sizes = np.array(list(map(_variables_in, candidates)))
    prices = 1 + sizes / 50 + generator.random(len(candidates)) / 5
    costs = prices
    for _ in range(REWEIGHTINGS):
        if monotonic() > deadline:
            return
        weights = program.cheapest(costs, deadline - monotonic())
        if weights is None:
            return
        used = program.used(weights)
        exact = program.exactly(weights, {row: candidates[row] for row in used})
        if exact:
            yield exact
        costs = prices / (weights[: len(candidates)] + weights[used].mean() / 2)


def _merged(
    entropies: Entropies, best: Derivation, candidates: Mapping[tuple[int, ...], Inequality]
) -> Iterator[Inequality]:
    """Each step of the best derivation, joined to each candidate that it leads to or follows."""
    steps = [one for one in best.weights if not one.defines]
    others = [one for one in candidates.values() if not one.defines]
    for firsts, seconds in ((steps, others), (others, steps)):
        starting_at = defaultdict[tuple[int, int], list[Inequality]](list)
        for second in _both_ways(seconds):
            starting_at[entropies.key(second.left), entropies.key(second.given)].append(second)
        for first in _both_ways(firsts):
            both = entropies.closure(first.left | first.right)
            for second in starting_at[entropies.key(both), entropies.key(first.right)]:
                yield from _joined(entropies, first, both, second)


def _both_ways(inequalities: Sequence[Inequality]) -> Iterator[Inequality]:
    for one in inequalities:
        yield one
        yield one._replace(left=one.right, right=one.left)


def _joined(
    entropies: Entropies, first: Inequality, both: Group, second: Inequality
) -> Iterator[Inequality]:
    """If some relabelling of the second step starts where the first one ends."""
    fits = entropies.sums(second.left) == entropies.sums(both)[0]
    fits &= entropies.sums(second.given) == entropies.sums(first.right)[0]
    if fits.any():
        right = entropies.relabelled(second.right, int(fits.argmax()))
        yield Inequality.of(entropies, first.left, right, first.given)
