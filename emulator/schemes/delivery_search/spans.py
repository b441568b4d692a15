"""Vectors over a small field, packed into one integer each, and the spaces that they span.

A vector has a *lane* of a few bits for each packet, so one operation on integers adds them all.
Python's integers have room for any number of lanes, and numba's for 63 bits. The decoder has an
elimination of its own, so what a search finds is checked by code that it does not share.
"""

import hashlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from emulator.bits.field import Field
from emulator.support.jit import helper, mind_the_time, zeros

COMPILED_BITS = 63
STOP = 1
"""The place in a row of chance that is set when the time is up. The generator's state is first."""

Row = Any
"""A list of integers in plain Python, and an array under numba."""
Span = Any
"""A row with the dimension, and then each basis vector with the place of its pivot, which is −1."""


class Packing(NamedTuple):
    size: int
    """Of the field."""
    packets: int
    width: int
    lane: int
    """The bits of the first lane."""
    lows: int
    """The lowest bit of every lane."""
    fold: int
    """In GF(2^m), what α^m is. In GF(p), what carries a lane of p or more into its top bit."""

    @classmethod
    def of(cls, field: Field, packets: int) -> "Packing":
        size = field.size
        width = size.bit_length() + (-1 if field.adds_by_xor else 1)
        lows = sum(1 << width * packet for packet in range(packets))
        if field.adds_by_xor:
            fold = int(field.times[2 % size, size // 2])
        else:
            fold = lows * (2 ** (width - 1) - size)
        return cls(size, packets, width, 2**width - 1, lows, fold)

    @property
    def fit_a_word(self) -> bool:
        return self.packets * self.width <= COMPILED_BITS

    def packed(self, terms: Mapping[int, int]) -> int:
        return sum(coefficient << self.width * packet for packet, coefficient in terms.items())

    def terms(self, vector: int) -> dict[int, int]:
        each = (vector >> self.width * packet & self.lane for packet in range(self.packets))
        return {packet: coefficient for packet, coefficient in enumerate(each) if coefficient}


@helper
def plus(packing: Packing, one: int, other: int) -> int:
    """The sum of two vectors.

    >>> from emulator.bits.field import field_of
    >>> packing = Packing.of(field_of(5), 3)
    >>> tripled = times(packing, packing.packed({1: 2, 2: 1}), 3)
    >>> packing.terms(plus(packing, packing.packed({0: 3, 1: 4}), tripled))
    {0: 3, 2: 3}
    """
    if not packing.size & 1:
        return one ^ other
    total = one + other
    return total - ((total + packing.fold) >> packing.width - 1 & packing.lows) * packing.size


@helper
def times(packing: Packing, vector: int, factor: int) -> int:
    """By doubling and adding, where to double in GF(2^m) is to multiply by α."""
    total = vector if factor & 1 else 0
    if packing.size == 3:  # To double is to swap the two bits of each lane.
        return total | ((vector & packing.lows) << 1 | vector >> 1 & packing.lows) & -(factor >> 1)
    while factor > 1:
        factor >>= 1
        if packing.size & 1:
            vector = plus(packing, vector, vector)
        else:
            top = vector >> packing.width - 1 & packing.lows
            vector = (vector ^ top << packing.width - 1) << 1 ^ top * packing.fold
        if factor & 1:
            total = plus(packing, total, vector)
    return total


@helper
def weight(packing: Packing, vector: int) -> int:
    """The number of its terms."""
    filled = 0
    count = 0
    for bit in range(packing.width):
        filled |= vector >> bit & packing.lows
    while filled:
        filled = filled & filled - 1
        count = count + 1
    return count


@helper
def pivot(packing: Packing, vector: int) -> tuple[int, int]:
    """The place of its first term, and the factor that makes that term −1."""
    place = 0
    factor = 1
    while not vector >> place & packing.lane:
        place += packing.width
    power = vector >> place & packing.lane
    exponent = packing.size - 2
    while exponent:
        if exponent & 1:
            factor = times(packing, factor, power)
        power = times(packing, power, power)
        exponent = exponent >> 1
    return place, packing.size - factor if packing.size & 1 else factor


@helper
def reduced(packing: Packing, span: Span, vector: int) -> int:
    """What is left of a vector outside a span. It is 0 for one that lies in it."""
    if packing.size == 2:
        for at in range(1, 2 * span[0], 2):
            vector ^= span[at] & -(vector >> span[at + 1] & 1)
        return vector
    for at in range(1, 2 * span[0], 2):
        factor = vector >> span[at + 1] & packing.lane
        if (
            packing.size == 3 or factor
        ):  # There a wrong guess at the branch costs more than the sum.
            vector = plus(packing, vector, times(packing, span[at], factor))
    return vector


@helper
def extend(packing: Packing, span: Span, vector: int) -> bool:
    """Adds a vector to a span, and says whether that made it larger."""
    rest = reduced(packing, span, vector)
    if not rest:
        return False
    at = 2 * span[0] + 1
    span[at + 1], factor = pivot(packing, rest)
    span[at] = times(packing, rest, factor)
    span[0] += 1
    return True


@helper
def spans(packing: Packing, count: int) -> Any:
    """So many empty spans."""
    return zeros(count, 2 * packing.packets + 1)


@helper
def intersect(packing: Packing, space: Row, count: int, span: Span, found: Row, work: Any) -> int:
    """Puts a basis of what `count` independent vectors share with a span in `found`, and counts it.

    Each vector is reduced by the span, and then by what the earlier ones left. If nothing is left,
    the same steps on the vectors themselves give one that is in both.
    """
    rests = work[0]
    places = work[1]
    origins = work[2]
    outside = inside = 0
    for i in range(count):
        vector = space[i]
        rest = reduced(packing, span, vector)
        for j in range(outside):
            factor = rest >> places[j] & packing.lane
            if factor:
                rest = plus(packing, rest, times(packing, rests[j], factor))
                vector = plus(packing, vector, times(packing, origins[j], factor))
        if rest:
            places[outside], factor = pivot(packing, rest)
            rests[outside] = times(packing, rest, factor)
            origins[outside] = times(packing, vector, factor)
            outside += 1
        else:
            found[inside] = vector
            inside += 1
    return inside


@helper
def thin(packing: Packing, vectors: Row, count: int) -> int:
    """Makes independent vectors sparser within their span, two at a time, and counts the terms."""
    total = 0
    before = -1
    while total != before:
        before = total
        total = 0
        for i in range(count):
            mind_the_time()
            least = weight(packing, vectors[i])
            for j in range(count):
                for factor in range(1, min(packing.size, 8) if i != j else 0):
                    other = plus(packing, vectors[i], times(packing, vectors[j], factor))
                    terms = weight(packing, other)
                    if terms < least:
                        vectors[i] = other
                        least = terms
            total += least
    return total


@helper
def draw(chance: Row, count: int) -> int:
    """A number below `count`, by Lehmer's generator, which is the same on every machine."""
    chance[0] = chance[0] * 48271 % 2147483647
    number: int = chance[0] * count >> 31
    return number


@helper
def shuffle(chance: Row, items: Row, count: int) -> None:
    for i in range(1, count):
        j = draw(chance, i + 1)
        items[i], items[j] = items[j], items[i]


@helper
def copy(source: Row, target: Row, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


def seeded(seed: object) -> int:
    """A state for `draw`."""
    return int.from_bytes(hashlib.sha256(repr(seed).encode()).digest()[:8]) % 2147483646 + 1
