"""One seed's walks for a code of one shape, as a task for a worker."""

from dataclasses import dataclass
from functools import cache
from itertools import chain, permutations
from typing import NamedTuple

from emulator.bits.field import field_of
from emulator.code_search.caches import Shape, walks
from emulator.code_search.vectors import Files, hardest_first, listing_from, rotation
from emulator.demands.patterns import Pattern, demands_with
from emulator.readers.codes.listing import Listing, Symmetry
from emulator.schemes.delivery_search.packed import ENOUGH_TO_COMPILE, PackedKernel
from emulator.schemes.delivery_search.spans import Packing

WORK = 40_000  # In candidates. An attempt then takes a few tenths of a second.
PLAIN_WORK = 400  # Where vectors are too long to be compiled.

_WALKS = PackedKernel(walks)


class Result(NamedTuple):
    candidates: int
    listing: Listing | None = None


@dataclass(frozen=True)
class Attempt:
    """Its codes are unchanged when the users are rotated, and most when the files are."""

    shape: Shape
    pattern: Pattern | None
    field: int
    seed: object

    def __call__(self) -> Result:
        return self._walk(WORK if self.packing.fit_a_word else PLAIN_WORK)

    def compile(self) -> None:
        """Before the workers get such attempts, so that they find the loop on disk."""
        self._walk(work=0)

    def _walk(self, work: int) -> Result:
        shape = self.shape
        packing = self.packing
        distinct = len(self.pattern) if self.pattern else min(shape.users, shape.files)
        every = _orbits(shape.users, shape.files, self.pattern, 1)
        if_rotating = _orbits(shape.users, shape.files, self.pattern, shape.files)
        tables = _chains(shape.users, shape.files, distinct), every, if_rotating
        copies = ([list(row) for row in table] for table in tables)
        candidates, count, caches, order, demands, sent = _WALKS(
            ENOUGH_TO_COMPILE, packing, shape, *copies, work, seed=self.seed
        )
        if not count:
            return Result(candidates)
        rows = zip(demands[:count], sent, strict=False)
        deliveries = {tuple(demand): row[: row[-1]] for demand, row in rows}
        symmetries = self._symmetries(tuple(order), rotates_files=count < len(every))
        return Result(candidates, listing_from(packing, shape, caches, deliveries, symmetries))

    @property
    def packing(self) -> Packing:
        return Packing.of(field_of(self.field), self.shape.files * self.shape.packets)

    def _symmetries(self, order: tuple[int, ...], rotates_files: bool) -> list[Symmetry]:
        users, files, packets, _, _ = self.shape
        found = [Symmetry(rotation(users), tuple(range(files)), (order,) * files)]
        if rotates_files:
            same = (tuple(range(packets)),) * files
            found.append(Symmetry(tuple(range(users)), rotation(files), same))
        return found


@cache
def _orbits(users: int, files: int, pattern: Pattern | None, rotations: int) -> list[Files]:
    """A demand of each orbit of the users' rotations and so many of the files'."""
    firsts = []
    reached = set[Files]()
    for demand in demands_with(pattern, users, files):
        if demand not in reached:
            firsts.append(demand)
            turned = (demand[turn:] + demand[:turn] for turn in range(users))
            reached.update(
                tuple((file + step) % files for file in one)
                for one in turned
                for step in range(rotations)
            )
    return hardest_first(firsts)


@cache
def _chains(users: int, files: int, length: int) -> list[Files]:
    """Each order of so many distinct users with distinct files, as user, file, user and so on.

    By the rotation of the users, those that start with the first are enough.
    """
    return [
        tuple(chain(*zip((0, *others), asked, strict=True)))
        for others in permutations(range(1, users), length - 1)
        for asked in permutations(range(files), length)
    ]
