"""A placement that is written out: files are cut into packets, and each cache lists its own."""

from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from emulator.bits.field import field_of
from emulator.layout import subsets
from emulator.layout.labels import MOST_PACKETS, PacketNumbers
from emulator.layout.parts import CodedEntries, Coding
from emulator.layout.split import Split
from emulator.placement.base import Placement, Traits
from emulator.placement.entries import EntryReader, Key
from emulator.placement.generic import NEEDS_DRAWING, Generic, setting_aside
from emulator.readers.codes.listing import KEY
from emulator.support import json_fields
from emulator.support.arrays import Ints, ints
from emulator.support.errors import InputError, expect
from emulator.support.quantities import counted, read_integer


class Packets(Placement):
    """A placement that you write out: every file is cut into equal packets.

    Bits left over at the end of a file are cached nowhere. M is measured from the fullest cache. In
    the example, cache k holds A_k ⊕ B_k.

    Args:
        packets: How many packets a file has, or a list of their labels.
        caches: A list of entries for each cache. An entry is (file, packet) or a `Key`; or a list
            of those, of which the cache holds only the sum; or a dict from those to their
            coefficients; or `Generic` combinations.
        field: The size of the finite field: a prime up to 251, or a power of 2 up to 256.
        keys: How many keys there are.

    >>> Packets(2, [[[(0, k), (1, k)]] for k in range(2)])
    <Packets: 2 in a file, 2 caches of up to 1 entry, with XORs>
    """

    name = "packets"

    def __init__(
        self,
        packets: int | Iterable[Hashable],
        caches: Iterable[Iterable[Any]],
        field: int = 2,
        keys: int = 0,
    ) -> None:
        numbers = PacketNumbers(packets)
        self.numbered_packets = numbers.count
        self.labels = numbers.labels
        self.field = field_of(field)
        self.keys = read_integer(keys, "the number of keys", 0, MOST_PACKETS)
        expect(caches, Iterable, "the caches", "a list of entries for each cache")
        reader = EntryReader(numbers, self.field, self.keys)
        self.entries: list[list[Ints]] = []
        self.generic: list[list[tuple[int, list[Ints]]]] = []
        """For each cache, how many generic combinations it holds of which sums."""
        for number, cache in enumerate(caches):
            expect(cache, Iterable, f"caches[{number}]", "a list of entries like (file, packet)")
            generic = list[Generic]()
            self.entries.append(reader.cache(setting_aside(cache, generic), number))
            self.generic.append([(one.count, reader.cache(one.terms, number)) for one in generic])
        super().__init__(len(self.entries), 0)
        self._share = None
        coded = any(entry.shape[1] > 1 for cache in self.entries for entry in cache)
        self.own_traits = Traits(files_alike=False, reorders=True, coded=coded)
        self.uncoded: dict[int, list[tuple[int, int]]] = {}  # By file, as (packet, cache).
        for number, entries in enumerate(self.entries):
            for file, packet, _ in (e.ravel().tolist() for e in entries if e.shape[1] == 1):
                self.uncoded.setdefault(file, []).append((packet, number))

    def __repr__(self) -> str:
        most = max(map(len, self.entries))
        held = f"{most} {'entry' if most == 1 else 'entries'}"
        if self.own_traits.coded:
            held += ", with XORs" if self.field.size == 2 else ", with sums"
        if self.field.size > 2:
            held += f" over {self.field}"
        caches = counted(self.caches, "cache")
        return f"<Packets: {self.numbered_packets} in a file, {caches} of up to {held}>"

    def without_generic(self) -> "Packets":
        """The same caches, with only the entries whose coefficients are written."""
        labels = self.labels or range(self.numbered_packets)

        def written(entry: Ints) -> dict[Any, int]:
            return {Key(p) if n == KEY else (n, labels[p]): c for n, p, c in entry.T.tolist()}

        caches = [list(map(written, cache)) for cache in self.entries]
        return Packets(self.labels or self.numbered_packets, caches, self.field.size, self.keys)

    def fit(self) -> None:
        if any(self.generic):
            raise InputError(f"a cache holds em.Generic, so {NEEDS_DRAWING}")
        files = self.files
        for number, cache in enumerate(self.entries):
            last = max((entry[0].max() for entry in cache), default=0)
            if last >= files.count:
                raise InputError(
                    f"caches[{number}] names file {last}, but the library has "
                    f"{counted(files.count, 'file')}, counted from 0"
                )
        longest = max(files.histogram)

        def length(entry: Ints) -> int:
            if files.equal or entry[0, -1] == KEY:
                return longest
            return int(files.lengths[entry[0]].max())

        whole = self.numbered_packets * files.total or 1
        self._sizes = [Fraction(sum(map(length, cache)), whole) for cache in self.entries]
        self.stored_shares = self._sizes
        self._share = max(self._sizes)

    def kinds(self) -> Any:
        kinds = self.files.lengths.copy()
        cached = ints(list(self.uncoded.keys() - {KEY}))
        kinds[cached] = -1 - cached
        return kinds

    def split(self, file: int, length: int) -> Split:
        return self._cut(file, length, length // self.numbered_packets)

    def _split_of_keys(self) -> Split | None:
        """A key is as long as the longest packet."""
        unit = max(self.files.histogram) // self.even_bits()
        if not self.keys:
            return None
        return self._cut(KEY, unit * self.keys, unit)

    def _cut(self, file: int, length: int, unit: int) -> Split:
        if not unit:
            return Split.unheld(self.caches, length)
        holders = subsets.empty(-(-length // unit), self.caches)
        for packet, cache in self.uncoded.get(file, ()):
            holders[packet, cache // subsets.WORD] |= 1 << cache % subsets.WORD
        return Split.of_packets(holders, unit, length)

    def even_length(self) -> int:
        return self.numbered_packets * self.field.cut_bits

    def even_bits(self) -> int:
        return self.even_length()

    def cache_shares(self) -> Sequence[Fraction]:
        return self._sizes

    def _coding(self) -> Coding:
        sums = []
        for cache in self.entries if self.own_traits.coded else ():
            coded = CodedEntries.of([entry for entry in cache if entry.shape[1] > 1])
            coded.file[coded.file == KEY] = self.files.count
            sums.append(coded)
        return Coding(self.field, sums, self.numbered_packets, self.keys)

    # What it tells its user.

    def ideal_fill(self) -> Fraction:
        return sum(self.stored_shares, Fraction(0)) / self.caches

    # The size of its layout.

    def most_subfiles(self, length: int) -> int:
        return min(self.numbered_packets + 1, 1 << self.caches)

    def layout_rows(self) -> int:
        kinds = len(self.uncoded) + len(self.files.histogram)
        return self.most_subfiles(0) * kinds

    # Its options, and how results show them.

    def result_identity(self) -> dict[str, Any]:
        rows = 2 if self.field.size == 2 else 3  # With the coefficients, where there can be any.
        entries = [[entry[:rows].T.tolist() for entry in cache] for cache in self.entries]
        if self.labels or not self.is_plain:
            more = [self.field.size, self.keys, repr(self.labels)]
        else:
            more = []
        return {"packets": [self.numbered_packets, entries, *more]}

    # How it is stored on disk.

    def format_version(self) -> int:
        return 2

    def to_json(self) -> dict[str, Any]:
        fields = super().to_json()
        entries = self.entries
        caches = [[entry[:2, 0].tolist() for entry in cache] for cache in entries]
        return fields | {"packets": self.numbered_packets, "caches": caches}

    @classmethod
    def from_json(cls, fields: dict[str, Any]) -> Placement:
        caches: Any = json_fields.field(fields, "caches", list)
        for cache in caches:
            for entry in cache if isinstance(cache, list) else [None]:
                json_fields.numbers(entry, "caches", width=2)
        return Packets(json_fields.field(fields, "packets", int), caches)
