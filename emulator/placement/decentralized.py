"""Decentralized placement: each cache draws its packets on its own."""

import hashlib
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from math import lcm, log2, prod, sqrt
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from emulator.layout import subsets
from emulator.placement import cache_sizes as unequal
from emulator.placement.base import Demand, Placement, Split, requests, sized, stored_size
from emulator.placement.cache_sizes import CACHE_SIZES
from emulator.support.errors import InputError
from emulator.support.json_fields import field
from emulator.support.machine import threads
from emulator.support.options import SEED, Axis, Column, Given, Option
from emulator.support.quantities import Number, count, counted, read_integer, size
from emulator.theory import subfile_shares
from emulator.theory.networks import unequal_decentralized

USUAL_MOST_PACKETS = 2**16
DEFAULT_PACKETS = 5_000
PACKETS_FOR_A_SUBSET = 4096  # Padding then costs about 1%.
MOST_PACKETS_TO_ADVISE = 2**24  # More take too long to emulate.

_BYTES_FOR_A_PACKET = 8
_BYTES_FOR_A_PACKET_IN_WORK = 60

PACKET_SIZE = Option(
    "packet_size",
    "SIZE",
    "The unit of decentralized placement.",
    partial(size, least=1),
    axis=Axis(40, size),
    column=Column("Packet size (bits)", "packet bits", 42, in_theory=False),
)


class Decentralized(Placement):
    """Each cache holds a share q of each file's packets, drawn uniformly and independently.

    x_s tends to q^s (1−q)^(K−s) as files grow (Maddah-Ali and Niesen). `packet_size` is in bits;
    by default it is 1, or as much as keeps the longest file to about 2^16 packets. A short last
    packet is cached only when every q is 1. `cache_sizes` gives each cache a share of its own.

    >>> split = Decentralized(users=2, cache_fraction="1/2", packet_size=1).split(0, 1000)
    >>> split.lengths.tolist()
    [257, 257, 243, 243]
    """

    name = "decentralized"
    options = (PACKET_SIZE, CACHE_SIZES)
    random = reorders = True

    def __init__(
        self,
        users: int,
        cache_fraction: Number | None = None,
        packet_size: Number | None = None,
        seed: int = 0,
        *,
        cache_files: Number | None = None,
        cache_sizes: Sequence[Number] | None = None,
    ) -> None:
        self._sizes = None if cache_sizes is None else unequal.read_sizes(cache_sizes)
        if self._sizes:
            if (len(self._sizes), cache_fraction, cache_files) != (users, None, None):
                raise InputError("cache_sizes takes a share for each user, and no other size")
            cache_fraction, self.format_version = unequal.mean(self._sizes), 2
            self.uniform = self.equal_caches = len(set(self._sizes)) == 1
        super().__init__(users, cache_fraction, cache_files=cache_files)
        self.packet_size = None if packet_size is None else size(packet_size, "the packet size", 1)
        self.seed = read_integer(seed, "the seed")
        read_integer(self._unit, "the packet size", most=2**48)

    def _arguments(self) -> dict[str, Any]:
        sizes = self._sizes and {"users": self.users, "cache_sizes": list(map(str, self._sizes))}
        return (sizes or super()._arguments()) | {
            "packet_size": self.packet_size,
            "seed": self.seed,
        }

    @property
    def _unit(self) -> int:
        return self.packet_size or 1

    def cache_shares(self) -> Sequence[Fraction]:
        return self._sizes or super().cache_shares()

    def _fit(self) -> None:
        if self.packet_size is None and not self.files.ideal:
            bits = max(1, -(-max(self.files.histogram) // USUAL_MOST_PACKETS))
            self.packet_size = min(bits + (-bits % 8 if bits > 8 else 0), 2**48)

    def split(self, file: int, length: int) -> Split:
        whole_packets, tail = divmod(length, self._unit)
        holders = subsets.empty(whole_packets + bool(tail), self.users)
        for user, q in enumerate(self.cache_shares()):
            if self.cache_fraction == 1:
                subsets.add(holders, user)
            elif drawn := q.numerator * length // (q.denominator * self._unit):
                keys = packet_keys(self.seed, file, user, whole_packets)
                chosen = keys <= np.partition(keys, drawn - 1)[drawn - 1]
                subsets.add(holders[:whole_packets], user, where=chosen)
        return Split.of_packets(holders, self._unit, length)

    def subfile_count(self, length: int) -> int:
        """At most one for each packet and for each subset, and far fewer when q is near 0 or 1."""
        packets = -(-length // self._unit)
        rarer = min(self.cache_fraction, 1 - self.cache_fraction)
        return min(packets, 1 << self.users, int(2 + self.users * (rarer * packets + 1)))

    def working_bytes(self) -> int:
        in_work = (_BYTES_FOR_A_PACKET_IN_WORK + 16 * subsets.words(self.users)) * threads()
        longest = max(self.files.histogram)
        return (self.files.total * _BYTES_FOR_A_PACKET + longest * in_work) // self._unit

    def even_length(self) -> int:
        return self._unit * lcm(*(q.denominator for q in set(self.cache_shares())))

    def default_length(self) -> int:
        step = self.even_length() // self._unit
        if step > DEFAULT_PACKETS:
            step = 1
        return self._unit * 8 * step * -(-DEFAULT_PACKETS // (8 * step))

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        if self.uniform:
            return super().closed_form(scheme, demand)
        asking = [(q, n) for q, n in zip(self.cache_shares(), demand, strict=True) if n is not None]
        if scheme == "unicast":
            return sum(((1 - q) * self.files.length(n) for q, n in asking), Fraction(0))
        repeats = len(asking) - len(requests(demand))
        alike = ("coded",) if repeats else ("coded", "adaptive", "leaders", "balanced")
        if scheme not in alike or not self.files.equal:
            return None
        unheld = prod(1 - q for q in self.cache_shares())  # It goes once for each file.
        return (unequal_decentralized([q for q, _ in asking]) - repeats * unheld) * self.files.mean

    def ideal_shares(self) -> dict[int, Fraction] | None:
        return subfile_shares(self.name, self.users, self.cache_fraction) if self.uniform else None

    @property
    def _packets(self) -> int:
        return round(self.files.mean / self._unit)

    def cause(self) -> str:
        packets = counted(self._packets, "packet")
        return f"Finite random placement: subfiles stray from their ideal lengths with {packets}"

    def cure(self) -> str:
        # Padding grows as Σ_S √x_S, whose square is the number of subsets that matter.
        doublings = sum(2 * log2(sqrt(q) + sqrt(1 - q)) for q in self.cache_shares())
        enough = max(PACKETS_FOR_A_SUBSET << round(doublings), 4 * self._packets)
        if enough > MOST_PACKETS_TO_ADVISE:
            return f"the closed forms need about {count(enough)} packets in a file, so try greedy"
        return f"about {count(enough)} packets in a file bring them close (-F, --packet-size)"

    @classmethod
    def from_options(cls, users: int, cache_fraction: Fraction | None, given: Given) -> Self:
        sizes = given[CACHE_SIZES]
        q = None if sizes else sized(cache_fraction)
        return cls(users, q, given[PACKET_SIZE], given.get(SEED, 0), cache_sizes=sizes)

    @classmethod
    def users_in(cls, given: Given) -> int | None:
        return len(given[CACHE_SIZES] or ()) or None

    def columns(self) -> dict[str, Any]:
        sizes = unequal.column(self._sizes) if self._sizes else {}
        return sizes | {PACKET_SIZE.name: self.packet_size}

    def to_json(self) -> dict[str, Any]:
        fields = super().to_json() | {"packet_bits": self.packet_size, "seed": self.seed}
        return fields | (unequal.to_json(self._sizes) if self._sizes else {})

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        users, q = stored_size(fields)
        sizes = unequal.from_json(fields) if CACHE_SIZES.name in fields else None
        drawn = field(fields, "packet_bits", int), field(fields, "seed", int)
        return cls(users, None if sizes else q, *drawn, cache_sizes=sizes)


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
