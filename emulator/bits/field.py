"""The finite fields of up to 256 elements, as tables that work on whole bytes.

An element of GF(p) is its residue. An element of GF(2^m) is the bits of its polynomial, modulo the
Conway polynomial. A byte is a vector of symbols in the fields of 2, 4, 16 and 256 elements, and
holds one symbol in any other.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from itertools import accumulate
from numbers import Rational
from typing import Any

import numpy as np
from numpy.typing import NDArray

from emulator.support.errors import InputError
from emulator.support.quantities import read_integer

Bytes = NDArray[np.uint8]

_CONWAY = {4: 0x7, 8: 0xB, 16: 0x13, 32: 0x25, 64: 0x5B, 128: 0x83, 256: 0x11D}
_MANY_ROWS = 64


@dataclass(frozen=True)
class Field:
    """GF(size). Make one with `field_of`.

    >>> from fractions import Fraction
    >>> field_of(5).element(Fraction(-1, 2)), int(field_of(256).times[2, 128])
    (2, 29)
    """

    size: int

    def __str__(self) -> str:
        return f"GF({self.size})"

    @property
    def adds_by_xor(self) -> bool:
        return self.size % 2 == 0

    @property
    def fills_bytes(self) -> bool:
        """Whether any byte is a vector of its symbols, so that it can carry real files."""
        return self.size in (2, 4, 16, 256)

    @property
    def width(self) -> int:
        """The bits that a symbol takes."""
        if self.fills_bytes:
            return self.size.bit_length() - 1
        return 8

    @property
    def cut_bits(self) -> int:
        """Pieces start and end at multiples of this."""
        if self.size == 2:
            return 1
        return 8

    @property
    def minus_one(self) -> int:
        if self.adds_by_xor:
            return 1
        return self.size - 1

    @cached_property
    def times(self) -> Bytes:
        """`times[c, b]` is the byte b with each of its symbols multiplied by the element c."""
        factors = np.arange(self.size)[:, None]
        data = np.arange(256)
        if self.size not in _CONWAY:
            return (factors * data % (256 if self.size == 2 else self.size)).astype(np.uint8)
        table = np.zeros((self.size, 256), np.int64)
        for shift in range(0, 8, self.width):
            power = data >> shift & self.size - 1
            for bit in range(self.size.bit_length() - 1):
                table ^= (factors >> bit & 1) * power << shift
                power = power << 1 ^ (2 * power >= self.size) * _CONWAY[self.size]
        return table.astype(np.uint8)

    @cached_property
    def inverse(self) -> Bytes:
        """Of each element but 0."""
        return np.array((self.times[:, : self.size] == 1).argmax(axis=1), np.uint8)

    def element(self, number: Any) -> int:
        """An integer or a fraction as an element."""
        if isinstance(number, float) and number.is_integer():
            number = int(number)
        if not isinstance(number, Rational):
            raise InputError(f"the coefficient {number!r:.40} is no integer or Fraction; give one")
        top = int(number.numerator)
        bottom = int(number.denominator)
        if self.size not in _CONWAY:
            top = top % self.size
            bottom = bottom % self.size
        elif (top := abs(top)) >= self.size or bottom >= self.size:
            raise InputError(f"{self} has no element {number}; give one from 0 to {self.size - 1}")
        if not bottom:
            raise InputError(f"the coefficient {number} divides by 0 in {self}; use another field")
        return int(self.times[self.inverse[bottom], top])

    def elements(self, numbers: list[Any]) -> NDArray[np.int64]:
        given = np.array(numbers)
        if (
            given.dtype == np.int64
            and given.ndim == 1
            and ((given >= 0) & (given < self.size)).all()
        ):
            return given
        known = {number: self.element(number) for number in set(numbers)}
        return np.fromiter(map(known.__getitem__, numbers), np.int64, len(numbers))

    @cached_property
    def powers(self) -> list[int]:
        """In GF(2^m), the powers of α, which is the element 2."""
        return list(
            accumulate([2] * (self.size - 2), lambda a, b: int(self.times[a, b]), initial=1)
        )

    def add(self, one: int, other: int) -> int:
        if self.adds_by_xor:
            return one ^ other
        return (one + other) % self.size

    def add_to(self, destination: Bytes, addend: Bytes) -> None:
        if self.adds_by_xor:
            destination ^= addend
        else:
            opposite = np.uint8(self.size) - addend
            wraps = (destination < opposite).view(np.uint8)
            destination -= opposite
            destination += wraps * np.uint8(self.size)

    def sums(self, rows: Bytes, first: NDArray[np.int64]) -> Bytes:
        """The sum of each run of rows, which start at `first`."""
        if self.adds_by_xor:
            return np.bitwise_xor.reduceat(rows, first)
        total: Bytes = (np.add.reduceat(rows, first, dtype=np.uint32) % self.size).astype(np.uint8)
        return total

    def multiples(self, factors: NDArray[Any], row: Bytes) -> Any:
        """The row times each of the factors."""
        if len(factors) < min(self.size, _MANY_ROWS):
            return self.times.take(factors, axis=0).take(row, axis=1)
        if not self.adds_by_xor:
            return self.times.take(row, axis=1)[factors]
        every = np.zeros((self.size, len(row)), np.uint8)
        for power in (1 << bit for bit in range(self.size.bit_length() - 1)):
            np.bitwise_xor(every[:power], self.times[power][row], out=every[power : 2 * power])
        return every[factors]


@cache
def _field(size: int) -> Field:
    return Field(size)


def field_of(size: Any) -> Field:
    """The field of this many elements: a prime up to 251, or a power of 2 up to 256."""
    size = read_integer(size, "the size of the field", 2)
    if size > 256 or not (size in _CONWAY or all(size % n for n in range(2, size))):
        raise InputError(
            f"there is no field of size {size} here; give a prime up to 251, or a power of 2 up "
            "to 256"
        )
    return _field(size)


GF2 = field_of(2)
