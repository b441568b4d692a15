"""Finds caches and deliveries for N, K and M, by sharing its attempts among sizes and fields."""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import ceil, lcm
from typing import NamedTuple

from emulator.bits.field import Field, field_of
from emulator.code_search.attempts import Attempt, Result
from emulator.code_search.base import CodeSearch, measured_rate
from emulator.code_search.caches import Shape
from emulator.code_search.labellings import cuttings
from emulator.code_search.sharing import Start, best_shares, joined
from emulator.code_search.starts import given_start, our_starts, start_from
from emulator.code_search.symmetric import SymmetricAttempt
from emulator.placement.code import Code
from emulator.runs.plain_model import PlainModel
from emulator.schemes.delivery_search.scheme import MOST_PACKETS
from emulator.schemes.delivery_search.spans import Packing
from emulator.support.arguments import argument
from emulator.support.errors import InputError, TooLargeError
from emulator.support.quantities import counted, short
from emulator.theory.envelopes import Point
from emulator.theory.tradeoff import curves_of

FIELDS = {2: 1, 3: 1.5, 4: 4, 5: 4}
"""Those that are tried unasked, each with how much more rarely."""
SYMMETRIC_FIRST = 4
"""So many attempts come before any walk. If they are enough, the walks are never compiled."""


class Choices(NamedTuple):
    """What the user has settled."""

    subfiles: int | None = None
    field: Field | None = None
    starts: Sequence[Code] = ()
    from_nothing: bool = False
    seed: int = 0


class _Aim(NamedTuple):
    shape: Shape
    field: int
    is_symmetric: bool

    @property
    def rarity(self) -> float:
        """Walks seldom succeed on many packets. Symmetric codes are few, however many those are."""
        packets = self.shape.packets
        return FIELDS.get(self.field, 1) * (2 * packets if self.is_symmetric else packets**2)


class WholeCodes(CodeSearch):
    """Between two corners of the best known curve it also looks for those, to share them."""

    def __init__(self, model: PlainModel, rate: Fraction | None, choices: Choices) -> None:
        super().__init__(model, rate)
        self._model = model
        self._choices = choices
        self._check_packets()
        self._starts = [given_start(code, model, self.demands) for code in choices.starts]
        self._finds = list[Start]()
        self._sizes = self._sizes_for(self.memory, rate)
        if not self._fits_a_word(*self._sizes[0]):
            self.notes.append(
                f"With {counted(self._sizes[0][0], 'packet')} in a file, the vectors are too long "
                "to be compiled, so the search for such a code is about a hundred times slower; "
                "fewer packets or a smaller field fit."
            )
        if choices.subfiles and not (self.is_hopeless or self._targets(choices.subfiles)):
            raise InputError(
                f"with {counted(choices.subfiles, 'packet')} in a file, no rate lies between the "
                f"best converse, {short(self.floor)}, and {argument('rate')}; change "
                f"{argument('subfiles')}"
            )

    def _check_packets(self) -> None:
        subfiles = self._choices.subfiles
        least = self.memory.denominator
        most = MOST_PACKETS // self.files
        if least > most:
            simpler = self.memory.limit_denominator(most)
            raise TooLargeError(
                f"M = {self.memory} needs {least:,} packets in each of {self.files} files, over "
                f"the limit of {MOST_PACKETS} packets; give a simple fraction, such as "
                f"{argument('cache_files', str(simpler))}"
            )
        if subfiles and subfiles > most:
            raise TooLargeError(
                f"{counted(self.files, 'file')} of {counted(subfiles, 'packet')} are over the "
                f"limit of {MOST_PACKETS} packets; lower {argument('subfiles')}"
            )
        if subfiles and subfiles % least:
            raise InputError(
                f"M = {self.memory} is no whole number of packets, with {subfiles} in a file; make "
                f"{argument('subfiles')} a multiple of {least}"
            )

    def _fits_a_word(self, packets: int, field: int) -> bool:
        return Packing.of(field_of(field), packets * self.files).fit_a_word

    def _sizes_for(self, memory: Fraction, rate: Fraction | None) -> list[tuple[int, int]]:
        """The packets in a file and the fields to try. Those that can be compiled, if any can."""
        subfiles, field, *_ = self._choices
        step = lcm(memory.denominator, 1 if rate is None else rate.denominator)
        if step * self.files > MOST_PACKETS:  # Then the rate is rounded down to whole packets.
            step = memory.denominator
        counts = [subfiles] if subfiles else range(step, MOST_PACKETS // self.files + 1, step)
        sizes = list(itertools.product(counts, [field.size] if field else FIELDS))
        return [size for size in sizes if self._fits_a_word(*size)] or sizes[:1]

    def _targets(self, packets: int) -> list[int]:
        """The numbers of messages to try for: one fewer than the best so far, and the curve's."""
        least = ceil(self.floor * packets)
        enough = min(self.files, self.users) * packets
        if self.rate is not None:
            tried = [min(int(self.rate * packets), enough)]
        elif self.worst_rate is None:
            tried = [enough]
        else:
            most = ceil(self.worst_rate * packets) - 1
            tried = [most, min(most, int(self.known_bounds.best_known * packets))]
        return [messages for messages in dict.fromkeys(tried) if messages >= least]

    def _corners_lacking(self) -> list[Point]:
        """The known corners on either side of M, unless it has codes for them or for their line."""
        known = curves_of(self.users, self.files, self.pattern).known
        if self._choices.subfiles or not self._is_better(self.known_bounds.best_known):
            return []
        below = [corner for corner in known if corner.cache_files <= self.memory][-1]
        above = next(corner for corner in known if corner.cache_files >= self.memory)
        held = {(one.cache_files, one.rate) for one in (*self._starts, *self._finds)}
        return [corner for corner in (below, above) if below != above and corner[:2] not in held]

    def _aims(self) -> Iterator[_Aim]:
        wanted = [(self.memory, n, q, sent) for n, q in self._sizes for sent in self._targets(n)]
        for memory, rate, _ in self._corners_lacking():
            wanted += ((memory, n, q, int(rate * n)) for n, q in self._sizes_for(memory, rate))
        for memory, packets, field, messages in wanted:
            shape = Shape(self.users, self.files, packets, int(memory * packets), messages)
            yield _Aim(shape, field, is_symmetric=False)
            if shape.entries and cuttings(self.users, self.files, packets):
                yield _Aim(shape, field, is_symmetric=True)

    def _prepare(self) -> None:
        self._with_grace(self._begin)

    def _begin(self) -> None:
        for code in self._choices.starts:
            measured_rate(code, self.demands)
        if not self._choices.from_nothing:
            self._starts += our_starts(self._model, self.demands)
        self._share()

    def _share(self) -> None:
        subfiles, field, *_ = self._choices
        shares = best_shares(
            [*self._starts, *self._finds], self.memory, self.files, subfiles, field
        )
        if shares and self._is_better(shares.rate):
            self._offer(joined(shares, self.demands), shares.name)

    def _jobs(self) -> Iterator[Attempt]:
        tries = Counter[_Aim]()
        compiled = set[type[Attempt]]()
        for number in itertools.count():
            aims = list(self._aims())
            if number < SYMMETRIC_FIRST:
                aims = [aim for aim in aims if aim.is_symmetric] or aims
            if not aims:
                self.notes.append(
                    "It stopped before its time, since no lower rate is a whole number of packets "
                    f"at the sizes that it tries; name another size with {argument('subfiles')}."
                )
                return
            aim = min(aims, key=lambda one: (tries[one] + 1) * one.rarity)
            tries[aim] += 1
            kind = SymmetricAttempt if aim.is_symmetric else Attempt
            attempt = kind(aim.shape, self.pattern, aim.field, (self._choices.seed, number))
            if kind not in compiled and attempt.packing.fit_a_word:
                attempt.compile()
                compiled.add(kind)
            yield attempt

    def _hear(self, result: Result) -> None:
        self.candidates += result.candidates
        if result.listing is None:
            return
        found = start_from(result.listing, "", self.demands)
        if found.cache_files <= self.memory:
            self._offer(result.listing)
        name = f"a code that it found for ({short(found.cache_files)}, {short(found.rate)})"
        self._finds.append(found._replace(name=name))
        self._share()
