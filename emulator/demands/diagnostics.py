"""Statistics of a sequence of demands."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from emulator.demands.model import Model
from emulator.plans.demand import IDLE
from emulator.support.arrays import Ints


def distinct_files(demands: Ints) -> Ints:
    """L for each demand, which lies along the last axis."""
    distinct: Ints = (np.diff(np.sort(demands), prepend=IDLE) != 0).sum(axis=-1)
    return distinct


def scale_reduction(chains: Ints) -> float:
    """Gelman and Rubin's R-hat of (chain, round, quantity) values: the farthest from 1."""
    rounds = chains.shape[1]
    within = chains.var(axis=1, ddof=1).mean(axis=0)
    between = chains.mean(axis=1).var(axis=0, ddof=1)
    moving = within > 0
    if between[~moving].any():
        return float("inf")
    r_hats = np.sqrt((rounds - 1) / rounds + between[moving] / within[moving])
    return float(max(r_hats, key=lambda r_hat: abs(r_hat - 1), default=1))


@dataclass(frozen=True)
class Summary:
    """The correlations are Pearson's, of file numbers, over the pairs of users whose files vary.

    There are none if a user is ever idle.
    """

    rounds: int
    mean_distinct: float
    mean_correlation: float | None
    max_correlation: float | None


def summarize(model: Model, blocks: Iterable[Ints]) -> Summary:
    rounds = distinct = 0
    sums = np.zeros(model.users)
    products = np.zeros((model.users, model.users))
    origin = None
    gaps = False
    for block in blocks:
        rounds += len(block)
        distinct += int(distinct_files(block).sum())
        gaps = gaps or bool((block == IDLE).any())
        if gaps:
            continue
        numbers = model.as_numbers(block)
        origin = numbers[:1] if origin is None else origin  # Keeps the sums small.
        moved = (numbers - origin).astype(float)
        sums += moved.sum(axis=0)
        products += moved.T @ moved
    covariance = products - np.outer(sums, sums) / rounds
    varying = np.flatnonzero(covariance.diagonal() > 0)
    if gaps or len(varying) < 2:
        return Summary(rounds, distinct / rounds, None, None)
    spread = np.sqrt(covariance.diagonal()[varying])
    correlation = covariance[np.ix_(varying, varying)] / np.outer(spread, spread)
    pairs = correlation[np.triu_indices(len(varying), 1)].round(12)
    return Summary(rounds, distinct / rounds, float(pairs.mean()), float(pairs.max()))
