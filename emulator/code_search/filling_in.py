"""Finds the deliveries that a code lacks. Its caches and its own messages stay as they are."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from typing import Any

from emulator.code_search.attempts import Files, combinations_of, wanted
from emulator.code_search.base import CodeSearch
from emulator.placement.code import Code
from emulator.readers.codes.listing import Asked, Combination
from emulator.runs.verified import verify
from emulator.schemes.delivery_search.delivery import Delivery
from emulator.schemes.delivery_search.scheme import MOST_PACKETS
from emulator.schemes.delivery_search.spans import Packing
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.quantities import read_integer, short

OPERATIONS_IN_A_TASK = 3 * 10**6  # A few tenths of a second in plain Python.


class FillingIn(CodeSearch):
    """It works on the demands that are the worst, until they meet the rate or their own bound."""

    def __init__(self, code: Code, rate: Fraction | None, seed: int) -> None:
        self._listing = listing = code.listing
        super().__init__(code.caches, listing.files, code.cache_files, rate)
        packets = listing.files * listing.packets
        read_integer(packets, "the number of packets in the code", most=MOST_PACKETS)
        if code.keys:
            raise InputError(
                f"{code.source} has keys, and the messages that a search finds would not hide the "
                "files; write the other deliveries yourself"
            )
        if listing.deliveries and (failures := verify(code).failures):
            raise InputError(
                f"{code.source} fails on demand {listing.naming.demand(failures[0].demand)}, so "
                "its messages cannot be kept; see why with `ccemu verify --code`"
            )
        self._seed = seed
        self.notes = code.notes
        self._lanes = packing = Packing.of(code.field, packets)
        caches = [
            [
                packing.packed({n * listing.packets + p: c for (n, p), c in entry.items()})
                for entry in cache
            ]
            for cache in listing.caches
        ]
        every = product(range(self.files), repeat=self.users)
        self._found = {
            demand: Delivery(packing, caches, wanted(demand, listing.packets))
            for demand in every
            if demand not in listing.deliveries
        }
        self._bounds = {demand: delivery.bound() for demand, delivery in self._found.items()}
        least = max([*self._bounds.values(), *map(len, listing.deliveries.values())])
        self.floor = max(self.floor, Fraction(least, listing.packets))
        if rate is not None and rate < self.floor:
            raise InputError(
                f"these caches and messages allow no rate below {short(self.floor)}; raise "
                f"{argument('rate')}"
            )
        self._enough = int((self.floor if rate is None else rate) * listing.packets)

    def _prepare(self) -> None:
        """A few passes give every demand a delivery, so that there is a code from the start."""
        for demand, delivery in self._found.items():
            delivery.improve(self._bounds[demand], 20, self._seed)
            delivery.prune()
            self.candidates += delivery.passes
        self._offer_all()

    def _tasks(self) -> Iterator[Callable[[], Any]]:
        for number in itertools.count():
            most = max(map(len, self._messages().values()), default=0)
            if most <= self._enough:
                return
            worst = [
                demand for demand, messages in self._messages().items() if len(messages) == most
            ]
            demand = worst[number % len(worst)]
            yield partial(
                _improved, demand, self._found[demand], self._enough, (self._seed, number)
            )

    def _take(self, result: tuple[Files, Delivery]) -> None:
        demand, delivery = result
        self.candidates += delivery.passes
        if len(delivery.messages or ()) <= len(self._found[demand].messages or ()):
            self._found[demand] = delivery
            self._offer_all()

    def _messages(self) -> dict[Files, list[int]]:
        return {demand: delivery.messages or [] for demand, delivery in self._found.items()}

    def _offer_all(self) -> None:
        listing = self._listing
        found = self._messages()
        most = max([*map(len, found.values()), *map(len, listing.deliveries.values())])
        if self._is_better(Fraction(most, listing.packets)):
            more: dict[Asked, list[Combination]] = {
                d: combinations_of(self._lanes, listing.packets, messages)
                for d, messages in found.items()
            }
            self._offer(
                replace(listing, deliveries={**listing.deliveries, **more}, notes=[], text="")
            )


def _improved(
    demand: Files, delivery: Delivery, enough: int, seed: object
) -> tuple[Files, Delivery]:
    delivery = replace(delivery, passes=0)
    share = 30 if delivery.packing.fit_a_word else 1
    delivery.improve(enough, share * OPERATIONS_IN_A_TASK // delivery.pass_cost, seed)
    delivery.prune()
    return demand, delivery
