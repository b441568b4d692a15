"""Reads the cache entries that users write out: packets, keys, and sums of those."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from operator import index
from typing import Any

import numpy as np

from emulator.bits.field import Field
from emulator.layout.labels import PacketNumbers
from emulator.readers.codes.listing import KEY
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError, TooLargeError
from emulator.support.quantities import counted, read_integer

MOST_TERMS = 2_000_000  # In the sums of one cache.


@dataclass(frozen=True)
class Key:
    """Key `number`, counted from 0, in a cache entry of `Packets`.

    A key is a random packet that belongs to no file. It takes room in a cache, and a scheme gets it
    from `layout.key(number)` to hide a message from those who lack it.

    Args:
        number: Which key it is.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(1, 8), em.Packets(1, [[Key(0)]], keys=1))
    >>> network.deliver([0], lambda layout, _: [[layout.packet(0, 0), layout.key(0)]]).leaked_bits
    0
    """

    number: int


class EntryReader(dict[Any, int]):
    """Keeps a number for each term that it meets: file × packets + packet, or below 0 a key."""

    def __init__(self, packets: PacketNumbers, field: Field, keys: int) -> None:
        self._packets = packets
        self._field = field
        self._keys = keys

    def cache(self, cache: Any, number: int) -> list[Ints]:
        """A table for each distinct entry, whose rows are its files, packets and coefficients."""
        entries = {}
        terms = 0
        for entry in cache:
            try:
                table = self._entry(entry)
            except InputError as error:
                raise InputError(f"caches[{number}] {error}") from None
            except (TypeError, ValueError):
                raise InputError(
                    f"caches[{number}] has the entry {entry!r:.60}; write (file, packet), or a "
                    "list of different ones for their XOR, or a dict from those to coefficients"
                ) from None
            terms = terms + table.shape[1] * (table.shape[1] > 1)
            if terms > MOST_TERMS:
                raise TooLargeError(
                    f"the sums in caches[{number}] have over {MOST_TERMS:,} terms, which is the "
                    "limit for solving; use fewer packets"
                )
            if table.size:
                entries[table.tobytes()] = table
        return list(entries.values())

    def _entry(self, entry: Any) -> Ints:
        if isinstance(entry, Mapping):
            try:
                terms = list(entry)
                factors = self._field.elements(list(entry.values()))
            except InputError as error:
                raise InputError(f"has an entry in which {error}") from None
        else:
            terms = [entry] if isinstance(entry, Key) else list(entry)
            if terms and not isinstance(terms[0], Iterable | Key):
                terms = [terms]
            terms = [term if isinstance(term, Key) else _pair(*term) for term in terms]
            factors = np.ones(len(terms), np.int64)
        numbers = ints(list(map(self.__getitem__, terms)))
        order = np.where(numbers < 0, 2**62 - numbers, numbers).argsort()
        if not terms or not np.diff(numbers[order]).all():
            raise ValueError(entry)
        order = order[factors[order] > 0]
        file, packet = np.divmod(numbers := numbers[order], self._packets.count)
        factors = factors[order] if len(order) > 1 else 1 + 0 * order
        return ints([file.clip(KEY), np.where(numbers < 0, -1 - numbers, packet), factors])

    def __missing__(self, term: Any) -> int:
        if isinstance(term, Key):
            if not 0 <= index(term.number) < self._keys:
                raise InputError(
                    f"names key {term.number}, but there are {counted(self._keys, 'key')}, "
                    "counted from 0; raise keys="
                )
            return -1 - index(term.number)
        file, label = term
        count = self._packets.count
        if index(file) < 0 or not (self._packets.labels or 0 <= index(label) < count):
            raise InputError(
                f"names packet {label} of file {file}; files count from 0, and packets from 0 to "
                f"{count - 1}"
            )
        try:
            self[term] = read_integer(file, "a file", most=2**32) * count + self._packets.of(label)
        except InputError as error:
            raise InputError(f"has an entry in which {error}") from None
        return self[term]


def _pair(file: Any, label: Any) -> tuple[Any, Any]:
    return file, tuple(label) if isinstance(label, list) else frozenset(label) if isinstance(
        label, set
    ) else label
