"""Finds the deliveries that a code lacks. Its caches and its own messages stay as they are."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from emulator.code_search.base import CodeSearch, measured_rate
from emulator.code_search.vectors import Files, combinations_of, wanted
from emulator.demands.patterns import Pattern
from emulator.placement.code import Code
from emulator.readers.codes.listing import Asked, Combination
from emulator.runs.plain_model import PlainModel
from emulator.schemes.delivery_search.delivery import Delivery, compile_improving
from emulator.schemes.delivery_search.scheme import MOST_PACKETS
from emulator.schemes.delivery_search.spans import Packing
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.quantities import counted, read_integer, short

OPERATIONS_IN_A_TASK = 3 * 10**6  # A few tenths of a second in plain Python.
FIRST_PASSES = 20
WORTH_COMPILING = 10**8  # Operations.


class _Found(NamedTuple):
    demand: Files
    delivery: Delivery
    bound: int
    """No delivery has fewer messages."""


class FillingIn(CodeSearch):
    """It gives each demand a delivery, and then works on the worst until they meet their bound."""

    def __init__(
        self, code: Code, pattern: Pattern | None, rate: Fraction | None, seed: int
    ) -> None:
        self._given = code
        listing = code.listing
        super().__init__(PlainModel(listing.files, code.caches, pattern, code.cache_files), rate)
        packets = listing.files * listing.packets
        read_integer(packets, "the number of packets in the code", most=MOST_PACKETS)
        if code.keys:
            raise InputError(
                f"{code.source} has keys, and the messages that a search finds would not hide the "
                "files; write the other deliveries yourself"
            )
        self._seed = seed
        self.notes = list(code.notes)
        self._packing = packing = Packing.of(code.field, packets)
        self._caches = [
            [
                packing.packed({n * listing.packets + p: c for (n, p), c in entry.items()})
                for entry in cache
            ]
            for cache in listing.caches
        ]
        self._lacking = [demand for demand in self.demands if demand not in listing.deliveries]
        self._found = dict[Files, _Found]()
        self._longest_given = max(len(listing.deliveries.get(one, ())) for one in self.demands)
        self._raise_floor(self._longest_given)

    def _raise_floor(self, messages: int) -> None:
        self.floor = max(self.floor, Fraction(messages, self._given.listing.packets))
        if self.rate is not None and self.rate < self.floor:
            raise InputError(
                f"these caches and messages allow no rate below {short(self.floor)}; raise "
                f"{argument('rate')}"
            )

    def _blank(self, demand: Files) -> Delivery:
        return Delivery(self._packing, self._caches, wanted(demand, self._given.listing.packets))

    @property
    def _first_cost(self) -> int:
        """Of a demand's first delivery."""
        return FIRST_PASSES * self._blank(self.demands[0]).pass_cost

    def _prepare(self) -> None:
        self._with_grace(self._check_given)
        if self._packing.fit_a_word and len(self._lacking) * self._first_cost > WORTH_COMPILING:
            compile_improving(self._packing)

    def _check_given(self) -> None:
        if not self._lacking:
            self._offer(self._given.listing)
        elif self._given.listing.deliveries:
            measured_rate(self._given, list(self._given.listing.deliveries))

    def _jobs(self) -> Iterator[Callable[[], Any]]:
        step = 1 + OPERATIONS_IN_A_TASK // self._first_cost
        for first in range(0, len(self._lacking), step):
            demands = self._lacking[first : first + step]
            yield partial(_first, demands, list(map(self._blank, demands)), self._seed)
        for number in itertools.count():
            enough = int(
                (self.floor if self.rate is None else self.rate) * self._given.listing.packets
            )
            most = max(map(_length, self._found.values()), default=0)
            worst = [found for found in self._found.values() if _length(found) == most > enough]
            lost = [demand for demand in self._lacking if demand not in self._found]
            if worst:
                yield partial(_improved, worst[number % len(worst)], enough, (self._seed, number))
            if lost:  # Their task is still under way, or its worker died.
                yield partial(_first, lost[-1:], [self._blank(lost[-1])], self._seed)
            if not (worst or lost):
                return

    def _hear(self, results: Sequence[_Found]) -> None:
        for found in results:
            self.candidates += found.delivery.passes
            if _length(found) <= _length(self._found.get(found.demand, found)):
                self._found[found.demand] = found
            self._raise_floor(found.bound)
        if len(self._found) == len(self._lacking):
            self._offer_all()

    def _offer_all(self) -> None:
        listing = self._given.listing
        most = max(self._longest_given, *map(_length, self._found.values()))
        if not self._is_better(Fraction(most, listing.packets)):
            return
        deliveries: dict[Asked, list[Combination]] = dict(listing.deliveries)
        for demand in self._lacking:
            messages = self._found[demand].delivery.messages or []
            deliveries[demand] = combinations_of(self._packing, listing.packets, messages)
        self._offer(replace(listing, deliveries=deliveries, notes=[], text="", symmetries=[]))

    def _finish(self) -> None:
        left = len(self._lacking) - len(self._found)
        if left:
            self.notes.append(
                f"The time ran out with {left:,} of the {counted(len(self.demands), 'demand')} "
                "still without a delivery."
            )


def _length(found: _Found) -> int:
    return len(found.delivery.messages or ())


def _first(demands: Sequence[Files], deliveries: Sequence[Delivery], seed: int) -> list[_Found]:
    results = []
    for demand, delivery in zip(demands, deliveries, strict=True):
        bound = delivery.bound()
        delivery.improve(bound, FIRST_PASSES, seed)
        delivery.prune()
        results.append(_Found(demand, delivery, bound))
    return results


def _improved(found: _Found, enough: int, seed: object) -> list[_Found]:
    delivery = replace(found.delivery, passes=0)
    share = 30 if delivery.packing.fit_a_word else 1
    delivery.improve(enough, 1 + share * OPERATIONS_IN_A_TASK // delivery.pass_cost, seed)
    delivery.prune()
    return [found._replace(delivery=delivery)]
