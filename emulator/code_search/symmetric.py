"""Looks for a code that no permutation of the users changes, as most published codes are.

Its packets are named by users and files. The first cache is then a sum of *modules*: spans that the
permutations of the other users, and those of the files, carry into themselves. There are few such
caches, and few orbits of demands, so each can be given a long search for its deliveries.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from random import Random
from typing import cast

from emulator.code_search.attempts import Attempt, Result
from emulator.code_search.labellings import any_labelling
from emulator.code_search.vectors import (
    Files,
    generators,
    hardest_first,
    listing_from,
    swap,
    wanted,
)
from emulator.demands.patterns import demands_with
from emulator.readers.codes.listing import Listing
from emulator.readers.codes.orbits import first_demands
from emulator.schemes.delivery_search.delivery import Delivery, compile_improving
from emulator.schemes.delivery_search.spans import extend, plus, reduced, spans, times
from emulator.support.deadline import check_time

SEEDS = 120  # Vectors that modules are grown from.
CANDIDATES = 250
MOST_PASSES = 15_000  # For deliveries, in an attempt.
PASSES = 30, 300, 3000
"""A demand gets the next number only while it is at most 4, and then 2, messages over."""

Moves = Sequence[int]
"""The new lane of each packet."""


@dataclass(frozen=True)
class SymmetricAttempt(Attempt):
    def __call__(self) -> Result:
        return _Trial(self).run()

    def compile(self) -> None:
        compile_improving(self.packing)


class _Trial:
    def __init__(self, attempt: Attempt) -> None:
        self._shape = shape = attempt.shape
        self._packing = attempt.packing
        self._seed = attempt.seed
        self._draw = draw = Random(repr(attempt.seed))
        self._labelling = labelling = any_labelling(shape.users, shape.files, shape.packets, draw)
        same_users = tuple(range(shape.users))
        same_files = tuple(range(shape.files))
        self._permutes_files = draw.random() < 0.6
        """Or else it only rotates them."""
        of_files = generators(shape.files)[: 1 + self._permutes_files]
        of_others = [(0, *(1 + user for user in one)) for one in generators(shape.users - 1)]
        self._keeping_first = [labelling.moves(one, same_files) for one in of_others]
        self._keeping_first += (labelling.moves(same_users, one) for one in of_files)
        self._to_users = [labelling.moves(swap(shape.users, 0, k), same_files) for k in same_users]
        self._symmetries = [labelling.symmetry(one, same_files) for one in generators(shape.users)]
        self._symmetries += (labelling.symmetry(same_users, one) for one in of_files)
        every = hardest_first(demands_with(attempt.pattern, shape.users, shape.files))
        self._demands = cast(list[Files], first_demands(every, self._symmetries))
        self._passes_left = MOST_PASSES // (1 if self._packing.fit_a_word else 100)

    def run(self) -> Result:
        candidates = 0
        for cache in self._caches():
            candidates += 1
            listing = self._code_with(cache)
            if listing or self._passes_left < 0:
                return Result(candidates, listing)
        return Result(candidates)

    def _caches(self) -> Iterator[list[int]]:
        """Sums of modules that fill the cache, or nearly. None comes twice."""
        entries = self._shape.entries
        grown = (self._module(self._any_vector()) for _ in range(SEEDS))
        modules = list({self._identity(one): one for one in grown if one}.values())
        seen = set()
        for _ in range(CANDIDATES):
            check_time()
            cache = list[int]()
            for module in self._draw.sample(modules, min(len(modules), 12)):
                larger = self._basis([*cache, *module])
                if len(larger) <= entries:
                    cache = larger
                if len(cache) == entries:
                    break
            identity = self._identity(cache)
            if len(cache) == entries and identity not in seen:
                seen.add(identity)
                yield cache

    def _any_vector(self) -> int:
        """A few terms, each of which adds up a packet's orbit under a few permutations."""
        draw = self._draw
        packing = self._packing
        packets = self._labelling.packets
        lanes = [
            lane for lane, packet in enumerate(packets) if 0 in packet.users or not packet.users
        ]
        if draw.random() < 0.3:
            lanes = list(range(len(packets)))
        shuffles = [self._any_moves() for _ in range(draw.choice([0, 1, 1, 2, 3]))]
        vector = 0
        for _ in range(draw.choice([1, 1, 1, 2, 2, 3])):
            orbit = [draw.choice(lanes)]
            for lane in orbit:
                orbit += {moves[lane] for moves in shuffles} - set(orbit)
            term = packing.packed(dict.fromkeys(orbit, 1))
            vector = plus(packing, vector, times(packing, term, draw.randrange(1, packing.size)))
        return vector

    def _any_moves(self) -> Moves:
        """Of a permutation of the other users, or of the files, or of both."""
        draw = self._draw
        users = list(range(self._shape.users))
        files = list(range(self._shape.files))
        kind = draw.choice(["users", "files", "both", "users", "files"])
        if kind != "files":
            users[1:] = draw.sample(users[1:], len(users) - 1)
        if kind != "users":
            draw.shuffle(files)
        return self._labelling.moves(users, files)

    def _moved(self, vector: int, moves: Moves) -> int:
        terms = self._packing.terms(vector)
        return self._packing.packed({moves[lane]: factor for lane, factor in terms.items()})

    def _module(self, vector: int) -> list[int]:
        """A basis of the least one that has the vector. It is empty if that would not fit."""
        check_time()
        span = spans(self._packing, 1)[0]
        basis = [vector] if extend(self._packing, span, vector) else []
        for known in basis:
            if len(basis) > self._shape.entries:
                return []
            images = [self._moved(known, moves) for moves in self._keeping_first]
            basis += [image for image in images if extend(self._packing, span, image)]
        return basis

    def _basis(self, vectors: Sequence[int]) -> list[int]:
        span = spans(self._packing, 1)[0]
        return [vector for vector in vectors if extend(self._packing, span, vector)]

    def _identity(self, basis: Sequence[int]) -> tuple[int, ...]:
        """The same for every basis of a span: what is left of each packet outside it."""
        packing = self._packing
        span = spans(packing, 1)[0]
        for vector in basis:
            extend(packing, span, vector)
        lanes = range(packing.packets)
        return tuple(reduced(packing, span, 1 << packing.width * lane) for lane in lanes)

    def _code_with(self, cache: list[int]) -> Listing | None:
        shape = self._shape
        caches = [[self._moved(entry, moves) for entry in cache] for moves in self._to_users]
        deliveries = {
            demand: Delivery(self._packing, caches, wanted(demand, shape.packets))
            for demand in self._demands
        }
        if any(delivery.bound(orders=1) > shape.messages for delivery in deliveries.values()):
            return None
        for passes, slack in zip(PASSES, (4, 2, 0), strict=True):
            for delivery in deliveries.values():
                before = delivery.passes
                messages = delivery.improve(shape.messages, passes, self._seed)
                self._passes_left -= delivery.passes - before
                if len(messages) > shape.messages + slack:
                    return None
        found = {demand: delivery.messages or [] for demand, delivery in deliveries.items()}
        return listing_from(self._packing, shape, caches, found, self._symmetries)
