"""Assembles a long string a window at a time: to stream it, or to work in the CPU's cache."""

from collections.abc import Iterable, Iterator

import numpy as np

from emulator.bits.strings import Bits, Step, table_of
from emulator.support.arrays import Ints
from emulator.support.machine import each

STREAMED_BITS = 8 * 2**25
CACHED_BITS = 8 * 2**22
_SHORTEST_MEAN_RUN = 2**15  # With shorter runs, cutting the tables costs more than it saves.


def pay_off(length: int, runs: int) -> bool:
    """Whether a string made of about this many runs is made faster in cached windows."""
    return length > 2 * CACHED_BITS and length >= runs * _SHORTEST_MEAN_RUN


def windows(length: int, steps: Iterable[Step], size: int) -> Iterator[Bits]:
    """Each window of the string that the steps make. The next overwrites it."""
    steps = list(steps)
    buffer = Bits(min(size, length))
    for low in range(0, length, size):
        window = buffer.part(0, min(size, length - low))
        if low:
            window.words.fill(0)
        _fill(window, low, steps)
        yield window


def streamed(length: int, steps: Iterable[Step]) -> Iterator[memoryview]:
    """The string's bytes, in parts that must each be used before the next is asked for."""
    return (window.bytes() for window in windows(length, steps, STREAMED_BITS))


def assemble_in_threads(length: int, steps: Iterable[Step]) -> Bits:
    """The whole string. Windows share no word, so threads can fill them at once."""
    steps = list(steps)
    bits = Bits(length)
    each(
        lambda low: _fill(bits.part(low, min(low + CACHED_BITS, length)), low, steps),
        range(0, length, CACHED_BITS),
        threaded=True,
    )
    return bits


def _fill(window: Bits, low: int, steps: list[Step]) -> None:
    for source, table in steps:
        rows = _clip(table, low, low + window.length)
        if len(rows):
            source.xor_into(window, rows)


def _clip(table: Ints, low: int, high: int) -> Ints:
    """The parts of the rows that land in `low:high`, with destinations counted from `low`."""
    rows = table[(table[:, 0] < high) & (table[:, 0] + table[:, 2] > low)]
    to, source, length = rows.T[:3]
    start = np.maximum(to, low)
    rows[:, :3] = table_of(start - low, source + start - to, np.minimum(to + length, high) - start)
    return rows
