"""A placement that is written out: files are cut into packets, and each cache lists its own."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from operator import index
from typing import Any

from emulator.layout import subsets
from emulator.layout.split import Split
from emulator.placement.base import Placement, Traits
from emulator.placement.companions import Advice, Cost, Parameters, StoredForm
from emulator.support.arrays import ints
from emulator.support.errors import InputError, expect
from emulator.support.json_fields import field, numbers
from emulator.support.quantities import counted, read_integer

Packet = tuple[int, int]
Entry = tuple[Packet, ...]

MOST_PACKETS = 10_000_000


class Packets(Placement):
    """A placement that you write out: every file is cut into `packets` equal packets.

    `caches` has a list of entries for each cache. An entry is (file, packet), or a list of those,
    of which the cache holds only the XOR. Bits left over at the end of a file are cached nowhere.
    M is measured from the fullest cache. Here cache k holds A_k ⊕ B_k:

    >>> Packets(2, [[[(0, k), (1, k)]] for k in range(2)])
    <Packets: 2 in a file, 2 caches of up to 1 entry, with XORs>
    """

    name = "packets"

    def __init__(self, packets: int, caches: Iterable[Iterable[Packet | Iterable[Packet]]]) -> None:
        self.numbered_packets = read_integer(packets, "the number of packets", 1, MOST_PACKETS)
        expect(caches, Iterable, "the caches", "a list of entries for each cache")
        self.entries = [self._read(cache, number) for number, cache in enumerate(caches)]
        super().__init__(len(self.entries), 0)
        self._share = None
        sums = [[entry for entry in cache if len(entry) > 1] for cache in self.entries]
        self._coded = sums if any(sums) else ()
        self.own_traits = Traits(files_alike=False, reorders=True, coded=any(sums))
        self.uncoded: dict[int, list[tuple[int, int]]] = {}  # By file, as (packet, cache).
        for cache, entries in enumerate(self.entries):
            for ((file, packet),) in (entry for entry in entries if len(entry) == 1):
                self.uncoded.setdefault(file, []).append((packet, cache))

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
            f"<Packets: {self.numbered_packets} in a file, {counted(self.caches, 'cache')} of "
            "up to "
            f"{most} {'entry' if most == 1 else 'entries'}{', with XORs' * bool(self._coded)}>"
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
        kinds, cached = self.files.lengths.copy(), ints(list(self.uncoded))
        kinds[cached] = -1 - cached
        return kinds

    def split(self, file: int, length: int) -> Split:
        unit = length // self.numbered_packets
        if not unit:
            return Split.unheld(self.caches, length)
        holders = subsets.empty(-(-length // unit), self.caches)
        for packet, cache in self.uncoded.get(file, ()):
            holders[packet, cache // subsets.WORD] |= 1 << cache % subsets.WORD
        return Split.of_packets(holders, unit, length)

    def even_length(self) -> int:
        return self.numbered_packets

    def cache_shares(self) -> Sequence[Fraction]:
        return self._sizes

    def _layout_fields(self) -> dict[str, Any]:
        return {"numbered_packets": self.numbered_packets, "coded_entries": self._coded}


class _Advice(Advice, of=Packets):
    def ideal_fill(self) -> Fraction:
        return sum(self.placement.cache_shares(), Fraction(0)) / self.placement.caches


class _Cost(Cost, of=Packets):
    placement: Packets

    def subfiles(self, length: int) -> int:
        return min(self.placement.numbered_packets + 1, 1 << self.placement.caches)

    def rows(self) -> int:
        kinds = len(self.placement.uncoded) + len(self.placement.files.histogram)
        return self.subfiles(0) * kinds


class _Parameters(Parameters, of=Packets):
    placement: Packets

    def identity(self) -> dict[str, Any]:
        return {"packets": [self.placement.numbered_packets, self.placement.entries]}


class _StoredForm(StoredForm, of=Packets):
    placement: Packets

    def version(self) -> int:
        return 2

    def to_json(self) -> dict[str, Any]:
        fields, entries = super().to_json(), self.placement.entries
        caches = [[list(packet) for (packet,) in cache] for cache in entries]
        return fields | {"packets": self.placement.numbered_packets, "caches": caches}

    @classmethod
    def from_json(cls, kind: type[Any], fields: dict[str, Any]) -> Placement:
        caches: Any = field(fields, "caches", list)
        for cache in caches:
            for entry in cache if isinstance(cache, list) else [None]:
                numbers(entry, "caches", width=2)
        return Packets(field(fields, "packets", int), caches)
