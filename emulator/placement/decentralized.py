"""Decentralized placement: each cache draws its packets on its own."""

import hashlib
from collections.abc import Sequence
from fractions import Fraction
from functools import partial
from math import lcm, log2, prod, sqrt
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from emulator.layout import subsets
from emulator.layout.requests import Demand, requests
from emulator.layout.split import Split
from emulator.placement import cache_sizes as unequal
from emulator.placement.base import Placement, Traits, required_size, stored_size
from emulator.placement.cache_sizes import CACHE_SIZES
from emulator.placement.spec import PlacementSpec
from emulator.placement.uniform import UniformPlacement
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.json_fields import field
from emulator.support.machine import threads
from emulator.support.options import Axis, Option, ResultColumn
from emulator.support.quantities import Number, count, counted, read_integer, size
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
    column=ResultColumn("Packet size (bits)", "packet bits", 42, in_theory=False),
)


class Decentralized(UniformPlacement):
    """The decentralized placement of Maddah-Ali and Niesen: each cache draws packets on its own.

    Each cache draws its share of every file's packets uniformly, so x_s tends to q^s (1−q)^(K−s) as
    files grow. A short last packet is cached only when every q is 1.

    Args:
        users: K, the number of caches, which is the number of users unless they share.
        cache_fraction: q, the share of the library in each cache, like 0.1 or `"1/3"`.
        packet_size: In bits. By default it is 1, or as much as keeps the longest file to about 2^16
            packets.
        seed: It fixes the draws.
        cache_files: M, the size of each cache in files, in place of `cache_fraction`.
        cache_sizes: A share for each cache, in place of `cache_fraction`.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(2, 1000), em.Decentralized(2, "1/2", packet_size=1))
    >>> [len(subfile) for subfile in network.layout.subfiles(0)]
    [257, 257, 243, 243]
    """

    name = "decentralized"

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
        if cache_sizes is None:
            self.cache_sizes = None
        else:
            self.cache_sizes = unequal.read_sizes(cache_sizes)
        if self.cache_sizes:
            if (len(self.cache_sizes), cache_fraction, cache_files) != (users, None, None):
                raise InputError("cache_sizes takes a share for each user, and no other size")
            cache_fraction = unequal.mean(self.cache_sizes)
        equal = len(set(self.cache_sizes or ())) < 2
        self.own_traits = Traits(uniform=equal, random=True, reorders=True)
        super().__init__(users, cache_fraction, cache_files=cache_files)
        if packet_size is None:
            self.packet_size = None
        else:
            self.packet_size = size(packet_size, "the packet size", 1)
        self.seed = read_integer(seed, "the seed")
        read_integer(self.unit, "the packet size", most=2**48)

    def _arguments(self) -> dict[str, Any]:
        sizes = self.cache_sizes and {
            "users": self.caches,
            "cache_sizes": list(map(str, self.cache_sizes)),
        }
        return (sizes or super()._arguments()) | {
            "packet_size": self.packet_size,
            "seed": self.seed,
        }

    @property
    def unit(self) -> int:
        """The bits in a packet."""
        return self.packet_size or 1

    def cache_shares(self) -> Sequence[Fraction]:
        return self.cache_sizes or super().cache_shares()

    def fit(self) -> None:
        if self.packet_size is None and not self.files.ideal:
            bits = max(1, -(-max(self.files.histogram) // USUAL_MOST_PACKETS))
            self.packet_size = min(bits + (-bits % 8 if bits > 8 else 0), 2**48)

    def split(self, file: int, length: int) -> Split:
        whole_packets, tail = divmod(length, self.unit)
        holders = subsets.empty(whole_packets + bool(tail), self.caches)
        for user, q in enumerate(self.cache_shares()):
            if self.cache_fraction == 1:
                subsets.add(holders, user)
            elif drawn := q.numerator * length // (q.denominator * self.unit):
                keys = packet_keys(self.seed, file, user, whole_packets)
                chosen = keys <= np.partition(keys, drawn - 1)[drawn - 1]
                subsets.add(holders[:whole_packets], user, where=chosen)
        return Split.of_packets(holders, self.unit, length)

    def even_length(self) -> int:
        return self.unit * lcm(*(q.denominator for q in set(self.cache_shares())))

    # Its closed forms.

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        if self.traits.uniform:
            return super().closed_form(scheme, demand)
        files = self.files
        sizes = self.cache_shares()
        asking = [(q, n) for q, n in zip(sizes, demand, strict=True) if n is not None]
        if scheme == "unicast":
            return sum(((1 - q) * files.length(n) for q, n in asking), Fraction(0))
        repeats = len(asking) - len(requests(demand))
        alike: tuple[str, ...]
        if repeats:
            alike = ("coded",)
        else:
            alike = "coded", "adaptive", "leaders", "balanced"
        if scheme not in alike or not files.equal:
            return None
        unheld = prod(1 - q for q in sizes)  # It goes once for each file.
        return (unequal_decentralized([q for q, _ in asking]) - repeats * unheld) * files.mean

    def subfile_shares(self) -> dict[int, Fraction] | None:
        if not self.traits.uniform:
            return None
        return super().subfile_shares()

    # What it tells its user.

    def default_file_bits(self) -> int:
        step = self.even_length() // self.unit
        if step > DEFAULT_PACKETS:
            step = 1
        return self.unit * 8 * step * -(-DEFAULT_PACKETS // (8 * step))

    @property
    def _packets(self) -> int:
        return round(self.files.mean / self.unit)

    def cause_of_differences(self) -> str:
        packets = counted(self._packets, "packet")
        return f"Finite random placement: subfiles stray from their ideal lengths with {packets}"

    def cure_for_differences(self, even_size: str | None) -> str:
        # Padding grows as Σ_S √x_S, whose square is the number of subsets that matter.
        doublings = sum(2 * log2(sqrt(q) + sqrt(1 - q)) for q in self.cache_shares())
        enough = max(PACKETS_FOR_A_SUBSET << round(doublings), 4 * self._packets)
        if enough > MOST_PACKETS_TO_ADVISE:
            return f"the closed forms need about {count(enough)} packets in a file, so try greedy"
        return (
            f"about {count(enough)} packets in a file bring them close ({argument('file_size')}, "
            f"{argument('packet_size')})"
        )

    # The size of its layout.

    def most_subfiles(self, length: int) -> int:
        """At most one for each packet and for each subset, and far fewer when q is near 0 or 1."""
        caches = self.caches
        q = self.cache_fraction
        packets = -(-length // self.unit)
        return min(packets, 1 << caches, int(2 + caches * (min(q, 1 - q) * packets + 1)))

    def working_bytes(self) -> int:
        files = self.files
        words = subsets.words(self.caches)
        in_work = max(files.histogram) * (_BYTES_FOR_A_PACKET_IN_WORK + 16 * words) * threads()
        return (files.total * _BYTES_FOR_A_PACKET + in_work) // self.unit

    # Its options, and how results show them.

    options: ClassVar[tuple[Option[Any], ...]] = (PACKET_SIZE, CACHE_SIZES)

    @classmethod
    def caches_in(cls, spec: PlacementSpec) -> int | None:
        return len(spec.cache_sizes or ()) or None

    @classmethod
    def from_options(cls, caches: int, q: Fraction | None, spec: PlacementSpec) -> Placement:
        sizes = spec.cache_sizes
        q = None if sizes else required_size(q)
        return Decentralized(caches, q, spec.packet_size, spec.seed, cache_sizes=sizes)

    def result_columns(self) -> dict[str, Any]:
        sizes = self.cache_sizes
        unit = self.packet_size
        return (unequal.column(sizes) if sizes else {}) | {PACKET_SIZE.name: unit}

    # How it is stored on disk.

    def format_version(self) -> int:
        if self.cache_sizes:
            return 2
        return 1

    def to_json(self) -> dict[str, Any]:
        drawn = {"packet_bits": self.packet_size, "seed": self.seed}
        sizes = self.cache_sizes
        return super().to_json() | drawn | (unequal.to_json(sizes) if sizes else {})

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Placement:
        users, q = stored_size(fields)
        if CACHE_SIZES.name in fields:
            sizes = unequal.from_json(fields)
        else:
            sizes = None
        drawn = field(fields, "packet_bits", int), field(fields, "seed", int)
        return Decentralized(users, None if sizes else q, *drawn, cache_sizes=sizes)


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
