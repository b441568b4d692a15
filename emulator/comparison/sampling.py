"""Chooses the rounds that every strategy is measured on, where all would take too long."""

from collections.abc import Sequence

import numpy as np

from emulator.support.arrays import Floats, Ints, group_starts, spans

DRAWS = 64
PASSES = 3
FEWEST_BLOCKS = 5
MOST_BLOCKS = 40


def sample(most: int, counted: Sequence[Floats]) -> Ints:
    """Blocks of consecutive rounds from all over the time, `most` rounds in all.

    `counted` has figures that are known for every round without moving a bit. Each block takes the
    one of some seeded places that brings their means nearest to those of all the rounds.
    """
    rounds = len(counted[0])
    if rounds <= most:
        return np.arange(rounds)
    blocks = min(max(most // 10, FEWEST_BLOCKS), MOST_BLOCKS, most)
    lengths, gaps = (np.diff(np.arange(blocks + 1) * n // blocks) for n in (most, rounds - most))
    earliest = group_starts(lengths + gaps)[:-1]
    starts = earliest + np.random.default_rng(0).integers(0, gaps + 1, (DRAWS, blocks))
    before = np.pad(
        [candidate.cumsum() / (candidate.mean() or 1) for candidate in counted], ((0, 0), (1, 0))
    )
    shares = (before[:, starts + lengths] - before[:, starts]) / most  # By figure, draw and block.
    taken = np.zeros(blocks, np.int64)
    for block in [*range(blocks)] * PASSES:
        others = shares[:, taken, np.arange(blocks)].sum(axis=1) - shares[:, taken[block], block]
        taken[block] = ((others[:, None] + shares[:, :, block] - 1) ** 2).sum(axis=0).argmin()
    return spans(starts[taken, np.arange(blocks)], lengths)
