"""What the two searches share: the best code so far, and its verification."""

from abc import abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any

from emulator.demands.patterns import demands_with
from emulator.placement.code import Code
from emulator.readers.codes.listing import Asked, Listing
from emulator.runs.known_bounds import KnownBounds
from emulator.runs.plain_model import PlainModel
from emulator.runs.verification import MOST_DEMANDS
from emulator.runs.verified import verify
from emulator.schemes.delivery_search.scheme import MOST_USERS
from emulator.support.arguments import argument
from emulator.support.deadline import OutOfTimeError, check_time, in_time
from emulator.support.errors import InputError, TooLargeError
from emulator.support.quantities import counted, short, short_bound
from emulator.sweeps.timed import TimedWork

SECONDS_OF_GRACE = 0.5  # To verify a code that was found at the last moment.
TERMS_VERIFIED_AT_ONCE = 3000


class CodeSearch(TimedWork):
    """Looks for a code whose worst rate is `rate` or less, or without one as low as it can."""

    def __init__(self, model: PlainModel, rate: Fraction | None) -> None:
        super().__init__()
        files, users, pattern, memory = model
        if users > MOST_USERS or files > 26 or files**users > MOST_DEMANDS:
            raise TooLargeError(
                f"a code is verified on all its N^K demands, so a search takes up to "
                f"{MOST_DEMANDS:,} of them, {MOST_USERS} users and 26 files; lower N or K"
            )
        assert memory is not None
        self.users = users
        self.files = files
        self.pattern = pattern
        self.memory = memory
        self.rate = rate
        self.demands = demands_with(pattern, users, files)
        known_bounds = KnownBounds.at(users, files, memory / files, pattern)
        assert known_bounds is not None  # The curves take more users than a search does.
        self.known_bounds = known_bounds
        self.floor = known_bounds.linear_converse
        """No code that it could find has a lower rate."""
        if rate is not None and rate < known_bounds.best_converse:
            raise InputError(
                f"no code has R = {short(rate)} at M = {short(memory)}, since the best converse "
                f"is {short_bound(known_bounds.best_converse)}; raise {argument('rate')}"
            )
        self.is_hopeless = rate is not None and rate < self.floor
        """Whether only a code that is not linear could have the rate."""
        self.code: Code | None = None
        self.worst_rate: Fraction | None = None
        self.origin: str | None = None
        """The codes that it was made from, unless the search found it whole."""
        self.candidates = 0
        self.listeners: list[Callable[[Code], None]] = []
        """Each is told of every code that is the best so far."""

    @abstractmethod
    def _jobs(self) -> Iterator[Callable[[], Any]]:
        """Each is chosen by what is known when it is asked for. They end if nothing is left."""

    @abstractmethod
    def _hear(self, result: Any) -> None:
        """What a job gave, if it ended in time."""

    def _tasks(self) -> Iterator[Callable[[], Any]]:
        for job in self._jobs():
            yield partial(in_time, self._seconds_left, job)

    def _take(self, result: Any) -> None:
        if result is not None:
            self._with_grace(partial(self._hear, result))

    def _with_grace(self, job: Callable[[], None]) -> None:
        in_time(self._seconds_left + SECONDS_OF_GRACE, job)

    @property
    def _has_result(self) -> bool:
        return self.code is not None

    @property
    def _is_done(self) -> bool:
        goal = self.floor if self.rate is None else self.rate
        return self.is_hopeless or (self.worst_rate is not None and self.worst_rate <= goal)

    def _is_better(self, rate: Fraction) -> bool:
        is_enough = self.rate is None or rate <= self.rate
        return is_enough and (self.worst_rate is None or rate < self.worst_rate)

    def _offer(self, listing: Listing, origin: str | None = None) -> None:
        """Keeps a code if it is the best so far, once every demand has been delivered in bits."""
        claimed = claimed_rate(listing, self.demands)
        if not self._is_better(claimed):
            return
        notes = [f"It was made from {origin}."] if origin else []
        code = Code(replace(listing, notes=notes))
        try:
            self.worst_rate = measured_rate(code, self.demands)
        except OutOfTimeError:
            self.notes.append(
                f"The time ran out while a code that claims R = {short(claimed)} was being "
                f"delivered on its {counted(len(self.demands), 'demand')}, so it is not reported; "
                f"raise {argument('seconds')}."
            )
            raise
        self.code = code
        self.origin = origin
        for listener in self.listeners:
            listener(code)
        self._progress.note(
            f"best so far: R = {self.worst_rate}, with {counted(listing.packets, 'packet')} in a "
            f"file over {listing.field}, after {self._seconds_so_far:.1f} s"
        )


def claimed_rate(listing: Listing, demands: Sequence[Asked]) -> Fraction:
    """The worst of these demands, by the messages that are written."""
    return Fraction(max(len(listing.deliveries[demand]) for demand in demands), listing.packets)


def measured_rate(code: Code, demands: Sequence[Asked]) -> Fraction:
    """The worst of these demands, in bits. It takes a few at a time, so as to mind the time."""
    listing = code.listing
    terms = sum(map(len, chain(*listing.caches, listing.deliveries[demands[0]])))
    step = 1 + TERMS_VERIFIED_AT_ONCE // (1 + terms)
    worst = Fraction(0)
    for first in range(0, len(demands), step):
        check_time()
        found = verify(code, demands=demands[first : first + step])
        if found.worst_rate is None:
            demand = listing.naming.demand(found.failures[0].demand)
            raise InputError(
                f"{code.source} fails on demand {demand}; see why with `ccemu verify --code`"
            )
        worst = max(worst, found.worst_rate)
    return worst
