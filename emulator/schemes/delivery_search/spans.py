"""Vectors over a small field, packed into one integer each, and the spaces that they span.

A vector has a *lane* of a few bits for each packet, so one operation on integers adds them all.
Python's integers have room for any number of lanes, and numba's for 63 bits. The decoder has an
elimination of its own, so what a search finds is checked by code that it does not share.
"""

import hashlib
from collections.abc import Mapping
from typing import Any, NamedTuple

from emulator.bits.field import Field
from emulator.support.jit import helper, zeros

COMPILED_BITS = 63

Row = Any
"""A list of integers in plain Python, and an array under numba."""
Span = Any
"""A row with the dimension, and then each basis vector with the place of its pivot, which is −1."""


class Lanes(NamedTuple):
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
    def of(cls, field: Field, packets: int) -> "Lanes":
        size = field.size
        width = size.bit_length() + (-1 if field.adds_by_xor else 1)
        lows = sum(1 << width * packet for packet in range(packets))
        fold = (
            int(field.times[2 % size, size // 2])
            if field.adds_by_xor
            else lows * (2 ** (width - 1) - size)
        )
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
def plus(f: Lanes, one: int, other: int) -> int:
    """The sum of two vectors.

    >>> from emulator.bits.field import field_of
    >>> f = Lanes.of(field_of(5), 3)
    >>> f.terms(plus(f, f.packed({0: 3, 1: 4}), times(f, f.packed({1: 2, 2: 1}), 3)))
    {0: 3, 2: 3}
    """
    if not f.size & 1:
        return one ^ other
    total = one + other
    return total - ((total + f.fold) >> f.width - 1 & f.lows) * f.size


@helper
def times(f: Lanes, vector: int, factor: int) -> int:
    """By doubling and adding, where to double in GF(2^m) is to multiply by α."""
    total = vector if factor & 1 else 0
    if f.size == 3:  # To double is to swap the two bits of each lane.
        return total | ((vector & f.lows) << 1 | vector >> 1 & f.lows) & -(factor >> 1)
    while factor > 1:
        factor >>= 1
        if f.size & 1:
            vector = plus(f, vector, vector)
        else:
            top = vector >> f.width - 1 & f.lows
            vector = (vector ^ top << f.width - 1) << 1 ^ top * f.fold
        if factor & 1:
            total = plus(f, total, vector)
    return total


@helper
def weight(f: Lanes, vector: int) -> int:
    """The number of its terms."""
    filled, count = 0, 0
    for bit in range(f.width):
        filled |= vector >> bit & f.lows
    while filled:
        filled, count = filled & filled - 1, count + 1
    return count


@helper
def pivot(f: Lanes, vector: int) -> tuple[int, int]:
    """The place of its first term, and the factor that makes that term −1."""
    place, factor = 0, 1
    while not vector >> place & f.lane:
        place += f.width
    power, exponent = vector >> place & f.lane, f.size - 2
    while exponent:
        if exponent & 1:
            factor = times(f, factor, power)
        power, exponent = times(f, power, power), exponent >> 1
    return place, f.size - factor if f.size & 1 else factor


@helper
def reduced(f: Lanes, span: Span, vector: int) -> int:
    """What is left of a vector outside a span. It is 0 for one that lies in it."""
    if f.size == 2:
        for at in range(1, 2 * span[0], 2):
            vector ^= span[at] & -(vector >> span[at + 1] & 1)
        return vector
    for at in range(1, 2 * span[0], 2):
        factor = vector >> span[at + 1] & f.lane
        if f.size == 3 or factor:  # There a wrong guess at the branch costs more than the sum.
            vector = plus(f, vector, times(f, span[at], factor))
    return vector


@helper
def extend(f: Lanes, span: Span, vector: int) -> bool:
    """Adds a vector to a span, and says whether that made it larger."""
    rest = reduced(f, span, vector)
    if not rest:
        return False
    at = 2 * span[0] + 1
    span[at + 1], factor = pivot(f, rest)
    span[at] = times(f, rest, factor)
    span[0] += 1
    return True


@helper
def spans(f: Lanes, count: int) -> Any:
    """So many empty spans."""
    return zeros(count, 2 * f.packets + 1)


@helper
def intersect(f: Lanes, space: Row, count: int, span: Span, found: Row, work: Any) -> int:
    """Puts a basis of what `count` independent vectors share with a span in `found`, and counts it.

    Each vector is reduced by the span, and then by what the earlier ones left. If nothing is left,
    the same steps on the vectors themselves give one that is in both.
    """
    rests, places, origins = work[0], work[1], work[2]
    outside = inside = 0
    for i in range(count):
        vector = space[i]
        rest = reduced(f, span, vector)
        for j in range(outside):
            factor = rest >> places[j] & f.lane
            if factor:
                rest = plus(f, rest, times(f, rests[j], factor))
                vector = plus(f, vector, times(f, origins[j], factor))
        if rest:
            places[outside], factor = pivot(f, rest)
            rests[outside], origins[outside] = times(f, rest, factor), times(f, vector, factor)
            outside += 1
        else:
            found[inside] = vector
            inside += 1
    return inside


@helper
def thin(f: Lanes, vectors: Row, count: int) -> int:
    """Makes independent vectors sparser within their span, two at a time, and counts the terms."""
    total, before = 0, -1
    while total != before:
        before, total = total, 0
        for i in range(count):
            least = weight(f, vectors[i])
            for j in range(count):
                for factor in range(1, min(f.size, 8) if i != j else 0):
                    other = plus(f, vectors[i], times(f, vectors[j], factor))
                    terms = weight(f, other)
                    if terms < least:
                        vectors[i], least = other, terms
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


def seeded(*parts: object) -> int:
    """A state for `draw`."""
    return int.from_bytes(hashlib.sha256(repr(parts).encode()).digest()[:8]) % 2147483646 + 1
