"""A placement that is written out: files are cut into packets, and each cache lists its own."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import index
from typing import Any, Self

from emulator.layout import subsets
from emulator.placement.base import Demand, Placement, Split
from emulator.support.arrays import ints
from emulator.support.errors import InputError, expect
from emulator.support.json_fields import field, numbers
from emulator.support.options import Given
from emulator.support.quantities import counted, read_integer

Packet = tuple[int, int]
Entry = tuple[Packet, ...]

MOST_PACKETS = 10_000_000


class Packets(Placement):
    """Cuts every file into `packets` equal packets. `caches` has a list of entries for each cache.

    An entry is (file, packet), or a list of those, of which the cache holds only the XOR. Bits
    left over at the end of a file are cached nowhere. M is measured from the fullest cache.

    >>> Packets(2, [[[(0, k), (1, k)]] for k in range(2)])
    <Packets: 2 in a file, 2 caches of up to 1 entry, with XORs>
    """

    name = "packets"
    formulas = ()
    uniform = files_alike = False
    reorders = True
    format_version = 2

    def __init__(self, packets: int, caches: Iterable[Iterable[Packet | Iterable[Packet]]]) -> None:
        self.numbered_packets = read_integer(packets, "the number of packets", 1, MOST_PACKETS)
        expect(caches, Iterable, "the caches", "a list of entries for each cache")
        self.entries = [self._read(cache, number) for number, cache in enumerate(caches)]
        super().__init__(len(self.entries), 0)
        self._share = None
        sums = [[entry for entry in cache if len(entry) > 1] for cache in self.entries]
        self.sums = sums if any(sums) else ()
        self._held: dict[int, list[tuple[int, int]]] = {}  # By file, as (packet, cache).
        for cache, entries in enumerate(self.entries):
            for ((file, packet),) in (entry for entry in entries if len(entry) == 1):
                self._held.setdefault(file, []).append((packet, cache))

    def _read(self, cache: Any, number: int) -> list[Entry]:
        expect(cache, Iterable, f"caches[{number}]", "a list of entries like (file, packet)")
        entries: dict[Entry, None] = {}
        for entry in cache:
            try:
                parts = list(entry)
                pairs = parts if not parts or isinstance(parts[0], Iterable) else [parts]
                packets = [(index(file), index(packet)) for file, packet in pairs]
            except (TypeError, ValueError):
                packets = []
            if not packets or len(set(packets)) < len(packets):
                raise InputError(
                    f"caches[{number}] has the entry {entry!r:.60}; write (file, packet), or a "
                    "list of different ones for their XOR"
                )
            for file, packet in packets:
                if file < 0 or not 0 <= packet < self.numbered_packets:
                    raise InputError(
                        f"caches[{number}] names packet {packet} of file {file}; files count "
                        f"from 0, and packets from 0 to {self.numbered_packets - 1}"
                    )
            entries[tuple(sorted(packets))] = None
        return list(entries)

    def __repr__(self) -> str:
        most = max(map(len, self.entries))
        return (
            f"<Packets: {self.numbered_packets} in a file, {counted(self.users, 'cache')} of up to "
            f"{most} {'entry' if most == 1 else 'entries'}{', with XORs' if self.sums else ''}>"
        )

    def _fit(self) -> None:
        for number, cache in enumerate(self.entries):
            if (last := max((entry[-1][0] for entry in cache), default=0)) >= self.files.count:
                raise InputError(
                    f"caches[{number}] names file {last}, but the library has "
                    f"{counted(self.files.count, 'file')}, counted from 0"
                )
        held = [
            sum(max(self.files.length(file) for file, _ in entry) for entry in cache)
            for cache in self.entries
        ]
        self._sizes = [
            Fraction(bits, self.numbered_packets * self.files.total or 1) for bits in held
        ]
        self._share = max(self._sizes)

    def kinds(self) -> Any:
        kinds, cached = self.files.lengths.copy(), ints(list(self._held))
        kinds[cached] = -1 - cached
        return kinds

    def split(self, file: int, length: int) -> Split:
        unit = length // self.numbered_packets
        if not unit:
            return Split.unheld(self.users, length)
        holders = subsets.empty(-(-length // unit), self.users)
        for packet, cache in self._held.get(file, ()):
            holders[packet, cache // subsets.WORD] |= 1 << cache % subsets.WORD
        return Split.of_packets(holders, unit, length)

    def subfile_count(self, length: int) -> int:
        return min(self.numbered_packets + 1, 1 << self.users)

    def row_count(self) -> int:
        return self.subfile_count(0) * (len(self._held) + len(self.files.histogram))

    def even_length(self) -> int:
        return self.numbered_packets

    def cache_shares(self) -> Sequence[Fraction]:
        return self._sizes

    def filled_share(self) -> Fraction:
        return sum(self._sizes, Fraction(0)) / self.users

    def closed_form(self, scheme: str, demand: Demand) -> None:
        return None

    @classmethod
    def from_options(cls, users: int, cache_fraction: Fraction | None, given: Given) -> Self:
        raise InputError("packets are listed by a function; give --placement file.py:function")

    def identity(self) -> dict[str, Any]:
        return {"packets": [self.numbered_packets, self.entries]}

    def to_json(self) -> dict[str, Any]:
        if self.sums:
            raise InputError(CODED_IS_NOT_STORED)
        caches: Sequence[Any] = [[list(packet) for (packet,) in cache] for cache in self.entries]
        return super().to_json() | {"packets": self.numbered_packets, "caches": caches}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Self:
        caches: Any = field(fields, "caches", list)
        for cache in caches:
            for entry in cache if isinstance(cache, list) else [None]:
                numbers(entry, "caches", width=2)
        return cls(field(fields, "packets", int), caches)


CODED_IS_NOT_STORED = "caches that hold XORs cannot be stored; use run, verify or sweep"
