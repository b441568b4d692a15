"""The linear model of a server with L antennas (Shariatpanahi, Motahari and Khalaj).

In a slot the server sends a vector x of L streams, and user k hears only h_k·x over GF(256), with
h_k = (1, k, k², …). So a beam is a polynomial of degree below L, and user k hears its value at k.
"""

from collections.abc import Iterable

import numpy as np

from emulator.bits.field import field_of
from emulator.support.arrays import Ints, ints

FIELD = field_of(256)


def gains(user: int, antennas: int) -> list[int]:
    """The user's channel, h_k."""
    powers = [1]
    while len(powers) < antennas:
        powers.append(int(FIELD.times[user, powers[-1]]))
    return powers


def beam(nulled: Iterable[int], antennas: int) -> Ints:
    """The weight on each antenna of a beam that these users do not hear, and all others do.

    >>> heard(beam([1, 2], antennas=3)[None], user=2).tolist()
    [0]
    """
    weights = ints([1] + [0] * (antennas - 1))
    for user in nulled:
        weights = np.roll(weights, 1) ^ FIELD.times[user, weights]
    return weights


def heard(weights: Ints, user: int) -> Ints:
    """The coefficient with which a user hears each of some beams."""
    return ints(np.bitwise_xor.reduce(FIELD.times[gains(user, weights.shape[1]), weights], axis=1))
