"""Strings of bits, and the one operation that moves them.

Filling a cache, encoding and decoding are all the same job: start from zeros, and XOR in runs of
bits from some sources. A *table* lists the runs as rows of (destination, source, length), in bits.
Bit i of a string is bit i % 8 of byte i // 8, counting from the least significant.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Protocol

import numpy as np
from bitarray import bitarray

from emulator.bits import fast_engine, plain_engine
from emulator.bits.fast_engine import Words
from emulator.support.arrays import Ints, group_starts, groups, ints
from emulator.support.jit import Kernel

WORD_BITS = 64
_COMPARED_WORDS = 2**15  # Small enough that the comparison's result stays in the CPU's cache.


xor_runs = Kernel(fast_engine.xor_runs, plain=plain_engine.xor_runs)


class Source(Protocol):
    def xor_into(self, destination: "Bits", table: Ints) -> None:
        """For each row of the table, XORs that run of this source into `destination`."""


Step = tuple[Source, Ints]


class Bits:
    """A string of bits in memory, zeros at first."""

    def __init__(self, length: int, words: Words | None = None) -> None:
        self.length = length
        # The fast engine reads one word past the last that it needs.
        if words is None:
            self.words = np.zeros(length // WORD_BITS + 2, "<u8")
        else:
            self.words = words

    @classmethod
    def from_bytes(cls, data: bytes | memoryview, length: int) -> "Bits":
        bits = cls(length)
        bits.bytes()[:] = data
        return bits

    def bytes(self) -> memoryview:
        """A writable view, to the end of the last byte."""
        return self.words.view(np.uint8)[: -(-self.length // 8)].data

    def view(self) -> bitarray:
        """A writable view, with some zeros after the end."""
        return bitarray(buffer=self.words.data, endian="little")

    def to_bitarray(self) -> bitarray:
        return self.view()[: self.length]

    def copy(self) -> "Bits":
        return Bits.from_bytes(self.bytes(), self.length)

    def invert(self, start: int, end: int) -> None:
        view = self.view()
        view[start:end] = ~view[start:end]

    def xor_into(self, destination: "Bits", table: Ints) -> None:
        xor_runs(table, destination.words, self.words)

    def part(self, low: int, high: int) -> "Bits":
        """A writable view of `low:high`, where `low` is the start of a word."""
        return Bits(high - low, self.words[low // WORD_BITS : high // WORD_BITS + 2])

    def equals(self, other: "Bits", start: int = 0) -> bool:
        """Whether `other` has these bits from `start` on, which must be the start of a word."""
        ours = self.words[: -(-self.length // WORD_BITS)]
        theirs = other.words[start // WORD_BITS :][: len(ours)]
        if len(ours) <= _COMPARED_WORDS:
            return ours.tobytes() == theirs.tobytes()
        return all(
            np.array_equal(ours[at : at + _COMPARED_WORDS], theirs[at : at + _COMPARED_WORDS])
            for at in range(0, len(ours), _COMPARED_WORDS)
        )


def table_of(destination: Ints | int, source: Ints | int, length: Ints) -> Ints:
    table = np.empty((len(length), 3), np.int64)
    table[:, 0] = destination
    table[:, 1] = source
    table[:, 2] = length
    return table


def file_starts(lengths: Sequence[int] | Ints) -> Ints:
    """Where each file starts when they lie end to end on word boundaries, and where all end."""
    return group_starts(-(-ints(lengths) // WORD_BITS) * WORD_BITS)


def assemble(length: int, steps: Iterable[Step]) -> Bits:
    """The string that the steps make."""
    bits = Bits(length)
    for source, table in steps:
        source.xor_into(bits, table)
    return bits


class FileByFile(ABC):
    """A source of files that lie at `starts`, each of which is fetched when a table asks for it."""

    def __init__(self, starts: Ints) -> None:
        self._starts = starts

    def xor_into(self, destination: Bits, table: Ints) -> None:
        table = table[table[:, 2] > 0]
        for file, rows in groups(self._starts.searchsorted(table[:, 1], "right") - 1):
            self._xor_file(file, destination, table[rows] - ints([0, self._starts[file], 0]))

    @abstractmethod
    def _xor_file(self, file: int, destination: Bits, table: Ints) -> None:
        """As `xor_into`, with sources counted from the start of one file."""
