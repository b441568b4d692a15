"""Makes a code out of what an attempt found: one cache, and a delivery for each orbit."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from emulator.bits.field import field_of
from emulator.code_search.caches import Shape
from emulator.readers.codes.listing import Combination, Listing, Naming, Symmetry
from emulator.readers.codes.orbits import expanded
from emulator.schemes.delivery_search.delivery import Delivery
from emulator.schemes.delivery_search.spans import Packing, thin

Files = tuple[int, ...]
"""A demand in which no user is idle."""


def wanted(demand: Files, packets: int) -> list[range]:
    return [range(file * packets, (file + 1) * packets) for file in demand]


def combinations_of(packing: Packing, packets: int, vectors: Iterable[int]) -> list[Combination]:
    """As a paper would list them: the shortest first, and each with 1 as its first coefficient."""
    field = field_of(packing.size)
    found = []
    for terms in sorted(map(packing.terms, vectors), key=lambda terms: (len(terms), list(terms))):
        scaled = field.times[field.inverse[next(iter(terms.values()))]]
        places = (divmod(n, packets) for n in terms)
        found.append(dict(zip(places, scaled[list(terms.values())].tolist(), strict=True)))
    return found


def listing_from(
    packing: Packing,
    shape: Shape,
    caches: list[list[int]],
    deliveries: Mapping[Files, list[int]],
    symmetries: Sequence[Symmetry],
) -> Listing:
    """The symmetries carry the first cache to the other users, and a delivery to its orbit."""
    first = list(filter(None, caches[0]))
    thin(packing, first, len(first))
    sent = {}
    for demand, messages in sorted(deliveries.items()):
        pruned = Delivery(packing, caches, wanted(demand, shape.packets), messages).prune()
        sent[demand] = combinations_of(packing, shape.packets, pruned)
    listing = Listing(
        field_of(packing.size),
        Naming.usual(shape.files, shape.packets),
        [combinations_of(packing, shape.packets, first)] * shape.users,
        dict(sent.items()),
        symmetries=list(symmetries),
    )
    return in_order(expanded(listing, [0]))


def in_order(listing: Listing) -> Listing:
    """With its demands sorted. None of them has an idle user."""
    return replace(listing, deliveries=dict(sorted(listing.deliveries.items())))


def rotation(count: int) -> tuple[int, ...]:
    return (*range(1, count), 0)


def swap(count: int, one: int = 0, other: int = 1) -> tuple[int, ...]:
    return tuple({one: other, other: one}.get(number, number) for number in range(count))


def generators(count: int) -> list[tuple[int, ...]]:
    """A rotation and a swap, which make up every permutation."""
    return [rotation(count), swap(count)][: count - 1]


def hardest_first(demands: Iterable[Files]) -> list[Files]:
    return sorted(demands, key=lambda demand: (-len(set(demand)), demand))
