"""Finds a code from N, K and M alone, by sharing its attempts among sizes of packets and fields."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil, lcm

from emulator.bits.field import Field, field_of
from emulator.code_search.attempts import Attempt
from emulator.code_search.base import CodeSearch
from emulator.code_search.caches import Shape
from emulator.readers.codes.listing import Listing
from emulator.schemes.delivery_search.scheme import MOST_PACKETS
from emulator.schemes.delivery_search.spans import Packing
from emulator.support.arguments import argument
from emulator.support.errors import InputError, TooLargeError
from emulator.support.quantities import counted, short

FIELDS = {2: 1, 3: 1.5, 4: 4, 5: 4}
"""Those that are tried unasked, each with how much more rarely."""


class FromNothing(CodeSearch):
    def __init__(
        self,
        users: int,
        files: int,
        memory: Fraction,
        rate: Fraction | None,
        subfiles: int | None,
        field: Field | None,
        seed: int,
    ) -> None:
        super().__init__(users, files, memory, rate)
        self._seed = seed
        step = lcm(memory.denominator, 1 if rate is None else rate.denominator)
        if step * files > MOST_PACKETS:  # Then the rate is rounded down to whole packets.
            step = memory.denominator
        if (subfiles or step) * files > MOST_PACKETS:
            raise TooLargeError(
                f"{counted(files, 'file')} of {counted(subfiles or step, 'packet')} are over the "
                f"limit of {MOST_PACKETS} packets; lower {argument('subfiles')}, or give a "
                f"simpler M"
            )
        if subfiles and subfiles % memory.denominator:
            raise InputError(
                f"M = {memory} is no whole number of packets, with {subfiles} in a file; make "
                f"{argument('subfiles')} a multiple of {memory.denominator}"
            )
        counts: Sequence[int]
        if subfiles:
            counts = [subfiles]
        else:
            counts = range(step, MOST_PACKETS // files + 1, step)
        sizes = [(count, size) for count in counts for size in ([field.size] if field else FIELDS)]
        quick = [(n, q) for n, q in sizes if Packing.of(field_of(q), n * files).fit_a_word]
        self._sizes = quick or sizes[:1]
        if not quick:
            self.notes.append(
                "The vectors were too long for the compiled search, so it ran about a hundred "
                "times slower; fewer packets or a smaller field fit."
            )
        if not any(self._targets(count) for count, _ in self._sizes):
            raise InputError(
                f"with {counted(self._sizes[0][0], 'packet')} in a file, no rate lies between the "
                f"best converse, {short(self.floor)}, and {argument('rate')}; change "
                f"{argument('subfiles')}"
            )

    def _targets(self, packets: int) -> list[int]:
        """The numbers of messages to try for: one fewer than the best so far, and the curve's."""
        least = ceil(self.floor * packets)
        if self.rate is not None:
            most = min(int(self.rate * packets), min(self.files, self.users) * packets)
            if most >= least:
                return [most]
            return []
        if self.worst_rate is None:
            return [min(self.files, self.users) * packets]
        most = ceil(self.worst_rate * packets) - 1
        tried = dict.fromkeys([most, min(most, int(self.known_bounds.best_known * packets))])
        return [messages for messages in tried if messages >= least]

    def _attempt(self, packets: int, field: int, messages: int, number: int) -> Attempt:
        shape = Shape(self.users, self.files, packets, int(self.memory * packets), messages)
        return Attempt(shape, field, (self._seed, number))

    def _prepare(self) -> None:
        self._attempt(*self._sizes[0], 0, 0)(work=0)

    def _tasks(self) -> Iterator[Attempt]:
        """A size's share falls with the square of its packets, so the small ones come first."""
        tries = Counter[tuple[int, int, int]]()
        for number in itertools.count():
            aims = [(n, field, sent) for n, field in self._sizes for sent in self._targets(n)]
            if not aims:
                return
            aim = min(aims, key=lambda a: (tries[a] + 1) * a[0] ** 2 * FIELDS.get(a[1], 1))
            tries[aim] += 1
            yield self._attempt(*aim, number)

    def _take(self, result: tuple[int, Listing | None]) -> None:
        candidates, listing = result
        self.candidates += candidates
        if listing:
            self._offer(listing)
