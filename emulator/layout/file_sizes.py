"""The files that a placement is for, without their content."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from emulator.support.arrays import Ints, ints
from emulator.support.errors import unknown
from emulator.support.text import composed


@dataclass(frozen=True)
class FileSizes:
    """`bits` is one length for all, or each file's. Random files have no `names`.

    With no `bits`, the files are *ideal*: they have length 1, and can be cut without end.
    """

    count: int
    bits: int | tuple[int, ...] | None = None
    names: Sequence[str] = field(default=(), compare=False, repr=False)

    @classmethod
    def of(cls, lengths: Sequence[int], names: Sequence[str] = ()) -> "FileSizes":
        return cls(len(lengths), lengths[0] if len(set(lengths)) == 1 else tuple(lengths), names)

    @property
    def ideal(self) -> bool:
        return self.bits is None

    @property
    def equal(self) -> bool:
        return not isinstance(self.bits, tuple)

    def length(self, file: int) -> int:
        if isinstance(self.bits, tuple):
            return self.bits[file]
        if self.bits is None:
            return 1
        return self.bits

    def name(self, file: int) -> str:
        if self.names:
            return self.names[file]
        return str(file + 1)

    def number(self, name: str) -> int:
        """The file of this name, in whatever Unicode form."""
        file = self._numbers.get(name, self._numbers.get(composed(name)))
        if file is None:
            raise unknown("file", name, self.names)
        return file

    @cached_property
    def _numbers(self) -> dict[str, int]:
        names = [self.name(file) for file in range(self.count)]
        return {form(name): n for form in (composed, str) for n, name in enumerate(names)}

    @cached_property
    def lengths(self) -> Ints:
        if self.equal:
            return np.full(self.count, self.length(0))
        return ints(self.bits or ())

    @cached_property
    def histogram(self) -> Mapping[int, int]:
        """How many files have each length."""
        if isinstance(self.bits, tuple):
            return Counter(self.bits)
        return {self.length(0): self.count}

    @cached_property
    def total(self) -> int:
        return sum(length * files for length, files in self.histogram.items())

    @cached_property
    def mean(self) -> Fraction:
        """F, the unit of rate."""
        return Fraction(self.total, self.count)

    def in_files(self, bits: int | Fraction) -> Fraction:
        """A number of bits as a rate. It is 0 when every file is empty."""
        return bits / (self.mean or Fraction(1))
