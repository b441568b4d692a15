"""What papers call "generic coefficients in a large field"."""

from collections.abc import Iterable, Iterator
from typing import Any

from emulator.support.errors import expect
from emulator.support.quantities import read_integer

MOST_COMBINATIONS = 4096
NEEDS_DRAWING = "its coefficients are yet to be drawn; make a code of it with em.Code.from_scheme"


class Generic:
    """Some generic combinations of `terms`, for a cache of `Packets` to hold or a scheme to yield.

    `Code.from_scheme` draws their coefficients, and draws again until every demand decodes.

    Args:
        terms: Each is what a cache's entry or a message could be: a packet, or a sum of packets.
        count: How many combinations there are.

    >>> import emulator as em
    >>> def scheme(layout, demand):
    ...     yield Generic([layout.packet(0, n) for n in range(3)], 2)
    >>> code = em.Code.from_scheme(em.Packets(3, [[(0, k)] for k in range(3)]), scheme, files=1)
    >>> em.verify(code).worst_rate
    Fraction(2, 3)
    """

    def __init__(self, terms: Iterable[Any], count: int = 1) -> None:
        expect(terms, Iterable, "the terms of Generic", "a list of packets")
        self.terms = list(terms)
        self.count = read_integer(count, "the number of combinations", 0, MOST_COMBINATIONS)

    def __repr__(self) -> str:
        return f"Generic({self.terms!r}, {self.count})"


def setting_aside(items: Iterable[Any], generic: list[Generic]) -> Iterator[Any]:
    """Yields the items one at a time, but for the generic ones, which go to that list."""
    for item in items:
        if isinstance(item, Generic):
            generic.append(item)
            read_integer(len(generic), "the number of em.Generic", most=MOST_COMBINATIONS)
        else:
            yield item
