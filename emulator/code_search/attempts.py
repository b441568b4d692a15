"""One seed's search for a code of one shape, as a task for a worker, and the code that it makes."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from itertools import chain, permutations, product

from emulator.bits.field import field_of
from emulator.code_search.caches import Shape, moved, rotated, walks
from emulator.readers.codes.listing import Combination, Listing, Naming
from emulator.schemes.delivery_search.delivery import Delivery
from emulator.schemes.delivery_search.packed import PackedKernel
from emulator.schemes.delivery_search.spans import Packing, seeded, thin

WORK = 40_000  # In candidates. An attempt then takes a few tenths of a second.
PLAIN_WORK = 400  # Where vectors are too long to be compiled.

_WALKS = PackedKernel(walks)

Files = tuple[int, ...]
"""A demand in which no user is idle."""


@dataclass(frozen=True)
class Attempt:
    shape: Shape
    field: int
    seed: object

    def __call__(self, work: int | None = None) -> tuple[int, Listing | None]:
        """The number of candidates, and the code if it found one."""
        shape = self.shape
        packing = self.packing
        if work is None:
            work = WORK if packing.fit_a_word else PLAIN_WORK
        problem = _chains(*shape[:2]), _orbits(*shape[:2], 1), _orbits(*shape[:2], shape.files)
        copies = ([list(row) for row in table] for table in problem)
        candidates, count, caches, order, demands, sent = _WALKS(
            10**9, packing, shape, *copies, work, seeded(self.seed)
        )
        if not count:
            return candidates, None
        deliveries = {
            tuple(d): row[: row[-1]] for d, row in zip(demands[:count], sent, strict=False)
        }
        return candidates, self._listing(caches[0], order, deliveries)

    @property
    def packing(self) -> Packing:
        return Packing.of(field_of(self.field), self.shape.files * self.shape.packets)

    def _listing(
        self, cache: list[int], order: list[int], found: dict[Files, list[int]]
    ) -> Listing:
        """The symmetries carry the first cache to the other users, and a delivery to its orbit."""
        packing = self.packing
        shape = self.shape
        caches = [list(filter(None, cache))]
        thin(packing, caches[0], len(caches[0]))
        while len(caches) < shape.users:
            caches.append([moved(packing, shape, entry, order) for entry in caches[-1]])
        for demand, messages in found.items():
            found[demand] = Delivery(
                packing, caches, wanted(demand, shape.packets), messages
            ).prune()
        rotates = len(found) < len(_orbits(shape.users, shape.files, 1))
        for demand, messages in list(found.items()):
            for _ in range(shape.files if rotates else 1):
                for _ in range(shape.users):
                    demand = demand[-1:] + demand[:-1]
                    messages = [moved(packing, shape, message, order) for message in messages]
                    found.setdefault(demand, messages)
                demand = tuple((file + 1) % shape.files for file in demand)
                messages = [rotated(packing, shape, message) for message in messages]
        return Listing(
            field_of(self.field),
            Naming.usual(shape.files, shape.packets),
            [
                combinations_of(packing, shape.packets, entries_of_user)
                for entries_of_user in caches
            ],
            {
                demand: combinations_of(packing, shape.packets, found[demand])
                for demand in sorted(found)
            },
        )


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


@cache
def _orbits(users: int, files: int, rotations: int) -> list[Files]:
    """A demand of each orbit of the users' rotations and so many of the files', hardest first."""
    least = {
        min(
            tuple((file + step) % files for file in demand[turn:] + demand[:turn])
            for turn in range(users)
            for step in range(rotations)
        )
        for demand in product(range(files), repeat=users)
    }
    return sorted(least, key=lambda demand: (-len(set(demand)), demand))


@cache
def _chains(users: int, files: int) -> list[Files]:
    """Each order of distinct users with distinct files, as user, file, user, file and so on.

    By the rotation of the users, those that start with the first are enough.
    """
    length = min(users, files)
    return [
        tuple(chain(*zip((0, *others), asked, strict=True)))
        for others in permutations(range(1, users), length - 1)
        for asked in permutations(range(files), length)
    ]
