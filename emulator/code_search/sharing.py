"""Memory sharing: two codes side by side, each on its share of every file."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, chain, product
from math import lcm
from typing import NamedTuple

from emulator.bits.field import GF2, Field
from emulator.readers.codes.listing import Asked, Combination, Listing, Naming, Symmetry
from emulator.support.deadline import check_time

MOST_PACKETS = 512  # In all the files. Nothing is searched for in such a code, so it may be large.


class Start(NamedTuple):
    """A code that the search has, or can make if it turns out to be of use."""

    name: str
    cache_files: Fraction
    rate: Fraction
    packets: int
    field: Field | None
    """None if its sums are the same in any."""
    listing: Callable[[], Listing]


class Shares(NamedTuple):
    """One code or two, each with its number of copies."""

    parts: Sequence[tuple[Start, int]]
    field: Field

    @property
    def packets(self) -> int:
        return sum(start.packets * copies for start, copies in self.parts)

    @property
    def rate(self) -> Fraction:
        sent = sum(start.rate * start.packets * copies for start, copies in self.parts)
        return Fraction(sent, self.packets)

    @property
    def name(self) -> str:
        names = " and ".join(start.name for start, _ in self.parts)
        return f"memory sharing between {names}" if len(self.parts) > 1 else names


def best_shares(
    starts: Sequence[Start], memory: Fraction, files: int, packets: int | None, field: Field | None
) -> Shares | None:
    """The least rate at this memory, in so many `packets` and that `field` if they are given."""
    fitting = []
    for parts in _parts(starts, memory):
        common = _common_field([start.field for start, _ in parts], field)
        if common is None:
            continue
        shares = Shares(parts, common)
        if packets and not packets % shares.packets:
            times = packets // shares.packets
            fitting.append(Shares([(start, copies * times) for start, copies in parts], common))
        elif not packets and shares.packets * files <= MOST_PACKETS:
            fitting.append(shares)
    return min(fitting, key=lambda one: (one.rate, one.packets, one.field.size), default=None)


def _parts(starts: Sequence[Start], memory: Fraction) -> Iterator[list[tuple[Start, int]]]:
    yield from ([(start, 1)] for start in starts if start.cache_files == memory)
    for low, high in product(starts, repeat=2):
        if low.cache_files < memory < high.cache_files:
            share = (memory - low.cache_files) / (high.cache_files - low.cache_files)
            of_low = (1 - share) / low.packets
            of_high = share / high.packets
            packets = lcm(of_low.denominator, of_high.denominator)
            yield [(low, int(of_low * packets)), (high, int(of_high * packets))]


def _common_field(fields: Iterable[Field | None], wanted: Field | None) -> Field | None:
    """A code of XORs is also one over any larger field of even size."""
    named = {field for field in fields if field}
    common = wanted or max(named, key=lambda field: field.size, default=GF2)
    if all(field == common or (field == GF2 and common.adds_by_xor) for field in named):
        return common
    return None


def field_of_sums(listing: Listing) -> Field | None:
    """None for a code that adds nothing up."""
    sums = chain(*listing.caches, *listing.deliveries.values())
    if all(list(terms.values()) in ([], [1]) for terms in sums):
        return None
    return listing.field


def joined(shares: Shares, demands: Sequence[Asked]) -> Listing:
    copies = [listing for start, count in shares.parts for listing in [start.listing()] * count]
    first = copies[0]
    if len(copies) == 1:
        sent = {demand: first.deliveries[demand] for demand in demands}
        return replace(first, field=shares.field, deliveries=sent, notes=[], text="", skipped=[])
    offsets = [0, *accumulate(listing.packets for listing in copies)]

    def side_by_side(lists: Iterable[list[Combination]]) -> list[Combination]:
        check_time()
        return [
            {(file, offset + packet): factor for (file, packet), factor in terms.items()}
            for offset, sums in zip(offsets, lists, strict=False)
            for terms in sums
        ]

    return Listing(
        shares.field,
        Naming.usual(first.files, shares.packets),
        [side_by_side(caches) for caches in zip(*(one.caches for one in copies), strict=True)],
        {demand: side_by_side(one.deliveries[demand] for one in copies) for demand in demands},
        symmetries=list(_common_symmetries(copies, offsets)),
    )


def _common_symmetries(copies: Sequence[Listing], offsets: Sequence[int]) -> Iterator[Symmetry]:
    """Those that move the users and the files alike in every copy."""
    tables = [{one[:2]: one.packets for one in listing.symmetries} for listing in copies]
    for users, files in tables[0]:
        if all((users, files) in table for table in tables):
            placed = list(zip(offsets, (table[users, files] for table in tables), strict=False))
            rows = (
                tuple(at + new for at, moves in placed for new in moves[n])
                for n in range(len(files))
            )
            yield Symmetry(users, files, tuple(rows))
