"""Decentralized placement: each cache draws its packets on its own."""

import hashlib
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from emulator.placement import subsets
from emulator.placement.base import Placement, Split
from emulator.support.arrays import runs
from emulator.support.fields import field, ratio
from emulator.support.machine import threads
from emulator.support.options import SEED, Axis, Column, Given, Option
from emulator.support.quantities import Number, counted, size, whole

USUAL_MOST_PACKETS = 2**16
DEFAULT_PACKETS = 5_000

_BYTES_FOR_A_PACKET = 8
_BYTES_FOR_A_PACKET_IN_WORK = 60

PACKET_SIZE = Option(
    "packet_size",
    "SIZE",
    "The unit of decentralized placement.",
    partial(size, least=1),
    axis=Axis(40, size),
    column=Column("Packet size (bits)", "packet bits", 42),
)


class Decentralized(Placement):
    """Each cache holds a share q of each file's packets, drawn uniformly and independently.

    x_s tends to q^s (1−q)^(K−s) as files grow (Maddah-Ali and Niesen). `packet_size` is in bits;
    by default it is 1, or as much as keeps the longest file to about 2^16 packets. A short last
    packet is cached only when q = 1.

    >>> split = Decentralized(users=2, cache_fraction="1/2", packet_size=1).split(0, 1000)
    >>> split.lengths.tolist()
    [257, 257, 243, 243]
    """

    name = "decentralized"
    options = (PACKET_SIZE,)
    random = True

    def __init__(
        self, users: int, cache_fraction: Number, packet_size: Number | None = None, seed: int = 0
    ) -> None:
        super().__init__(users, cache_fraction)
        self.packet_size = None if packet_size is None else size(packet_size, "the packet size", 1)
        self.seed = whole(seed, "the seed")
        whole(self._unit, "the packet size", most=2**48)

    @classmethod
    def from_options(cls, users: int, cache_fraction: Fraction, given: Given) -> Self:
        return cls(users, cache_fraction, given[PACKET_SIZE], given.get(SEED, 0))

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"packet_bits": self.packet_size, "seed": self.seed}

    @classmethod
    def from_json(cls, fields: object) -> Self:
        users, q = field(fields, "users", int), ratio(field(fields, "cache_fraction", list))
        return cls(users, q, field(fields, "packet_bits", int), field(fields, "seed", int))

    def columns(self) -> dict[str, Any]:
        return {PACKET_SIZE.name: self.packet_size}

    def working_bytes(self, lengths: Mapping[int, int]) -> int:
        packets = sum(length * files for length, files in lengths.items()) // self._unit
        in_work = _BYTES_FOR_A_PACKET_IN_WORK + 16 * subsets.words(self.users)
        return packets * _BYTES_FOR_A_PACKET + max(lengths) // self._unit * in_work * threads()

    def cause(self, length: Fraction) -> str:
        return (
            f"Finite random placement: with {counted(round(length / self._unit), 'packet')} in a "
            "file, subfiles stray from their ideal lengths. More packets bring them closer."
        )

    @property
    def _unit(self) -> int:
        return self.packet_size or 1

    def fitted(self, lengths: Sequence[int]) -> Self:
        if self.packet_size is not None:
            return self
        bits = max(1, -(-max(lengths) // USUAL_MOST_PACKETS))
        if bits > 8:
            bits += -bits % 8
        return type(self)(self.users, self.cache_fraction, min(bits, 2**48), self.seed)

    def split(self, file: int, length: int) -> Split:
        whole_packets, tail = divmod(length, self._unit)
        drawn = self.cache_fraction * length // self._unit
        holders = subsets.empty(whole_packets + bool(tail), self.users)
        if self.cache_fraction == 1:
            holders |= subsets.of(range(self.users), self.users)
        elif drawn:
            for user in range(self.users):
                keys = packet_keys(self.seed, file, user, whole_packets)
                chosen = keys <= np.partition(keys, drawn - 1)[drawn - 1]
                subsets.add(holders[:whole_packets], user, where=chosen)
        packets = subsets.order(holders)
        holders = holders[packets]
        first = runs(holders)[:-1]
        lengths = np.minimum(self._unit, length - packets * self._unit)
        return Split(holders[first], np.add.reduceat(lengths, first), packets)

    def subfile_count(self, length: int) -> int:
        """At most one for each packet and for each subset, and far fewer when q is near 0 or 1."""
        packets = -(-length // self._unit)
        rarer = min(self.cache_fraction, 1 - self.cache_fraction)
        return min(packets, 1 << self.users, int(2 + self.users * (rarer * packets + 1)))

    def even_length(self) -> int:
        return self._unit * self.cache_fraction.denominator

    def default_length(self) -> int:
        step = self.cache_fraction.denominator
        if step > DEFAULT_PACKETS:
            step = 1
        return self._unit * 8 * step * -(-DEFAULT_PACKETS // (8 * step))


def packet_keys(seed: int, file: int, user: int, packets: int) -> NDArray[np.uint64]:
    """A distinct random key for each packet. A cache holds the packets with the lowest keys.

    This is SplitMix64, started from a hash. Stored caches depend on it, so it can never change:
    docs/formats.md specifies it.
    """
    digest = hashlib.sha256(f"{seed},{file},{user}".encode()).digest()
    keys = np.arange(1, packets + 1, dtype=np.uint64)
    keys *= np.uint64(0x9E3779B97F4A7C15)
    keys += np.uint64(int.from_bytes(digest[:8], "little"))
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        keys ^= keys >> np.uint64(shift)
        keys *= np.uint64(factor)
    keys ^= keys >> np.uint64(31)
    return keys
