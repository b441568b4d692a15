"""What the two searches share: a clock, the best code so far, and its verification."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from fractions import Fraction
from itertools import islice, product
from time import monotonic
from typing import Any

from emulator.placement.code import Code
from emulator.readers.codes.listing import Listing
from emulator.runs.known_bounds import KnownBounds
from emulator.runs.verification import MOST_DEMANDS
from emulator.runs.verified import verify
from emulator.schemes.delivery_search.scheme import MOST_USERS
from emulator.support.arguments import argument
from emulator.support.errors import InputError, TooLargeError
from emulator.support.progress import Progress
from emulator.support.quantities import counted, short
from emulator.sweeps.running import workers_of
from emulator.sweeps.workers import Workers

SECONDS_ALONE = 1.5  # Before it is worth starting other processes.


class CodeSearch(ABC):
    """Looks for a code whose worst rate is `rate` or less, or without one as low as it can."""

    def __init__(self, users: int, files: int, memory: Fraction, rate: Fraction | None) -> None:
        if users > MOST_USERS or files > 26 or files**users > MOST_DEMANDS:
            raise TooLargeError(
                f"a code is verified on all its N^K demands, so a search takes up to "
                f"{MOST_DEMANDS:,} of them, {MOST_USERS} users and 26 files; lower N or K"
            )
        self.users = users
        self.files = files
        self.memory = memory
        self.rate = rate
        known_bounds = KnownBounds.at(users, files, memory / files)
        assert known_bounds is not None  # The curves take more users than a search does.
        self.known_bounds = known_bounds
        self.floor = known_bounds.best_converse
        """No code that it could find has a lower rate."""
        if rate is not None and rate < self.floor:
            raise InputError(
                f"no code has R = {short(rate)} at M = {short(memory)}, since the best converse "
                f"is {short(self.floor)}; raise {argument('rate')}"
            )
        self.code: Code | None = None
        self.worst_rate: Fraction | None = None
        self.candidates = 0
        self.seconds = 0.0
        self.was_interrupted = False
        self.notes: list[str] = []

    def run(
        self, seconds: float, workers: int | None, scheduler: str | None, progress: Progress
    ) -> None:
        """Ctrl-C ends it with the best so far."""
        self._progress = progress
        self._began = monotonic()
        self._limit = seconds
        try:
            self._prepare()
            self._began = monotonic()
            progress.expect(round(1000 * seconds))
            with closing(workers_of(workers, scheduler, progress)) as pool:
                self._search(pool)
        except KeyboardInterrupt:
            self.was_interrupted = True
        self.seconds = monotonic() - self._began

    @abstractmethod
    def _prepare(self) -> None:
        """What comes before the clock starts and the workers do, such as compiling."""

    @abstractmethod
    def _tasks(self) -> Iterator[Callable[[], Any]]:
        """Each is chosen by what is known when it is asked for. They end if nothing is left."""

    @abstractmethod
    def _take(self, result: Any) -> None:
        """Hears what a task gave."""

    def _search(self, pool: Workers) -> None:
        tasks = self._tasks()
        pending = set[Future[Any]]()
        goal = self.floor if self.rate is None else self.rate
        while self.seconds < self._limit and (self.worst_rate is None or self.worst_rate > goal):
            pending |= set(map(pool.call, islice(tasks, max(0, pool.slots - len(pending)))))
            if not pending:
                return
            done, pending = wait(pending, 0.5, FIRST_COMPLETED)
            for future in done:
                error = future.exception()
                if error:
                    raise InputError(pool.cause(error))
                self._take(future.result())
            pool.watch()
            before = self.seconds
            self.seconds = monotonic() - self._began
            self._progress.advance(round(1000 * (self.seconds - before)))
            if self.seconds > SECONDS_ALONE:
                pool.foresee(self._limit - self.seconds)

    def _is_better(self, rate: Fraction) -> bool:
        is_enough = self.rate is None or rate <= self.rate
        return is_enough and (self.worst_rate is None or rate < self.worst_rate)

    def _offer(self, listing: Listing) -> None:
        """Keeps a code if it is the best so far, once every demand has been delivered in bits."""
        if not self._is_better(
            Fraction(max(map(len, listing.deliveries.values())), listing.packets)
        ):
            return
        every = product(range(self.files), repeat=self.users)
        code = Code(listing)
        found = verify(code, demands=every)
        if found.failures:
            demand, problems = found.failures[0]
            raise InputError(
                f"the code fails on demand {listing.naming.demand(demand)}: {problems[0]}"
            )
        self.code = code
        self.worst_rate = found.worst_rate
        self._progress.note(
            f"best so far: R = {found.worst_rate}, with {counted(listing.packets, 'packet')} in a "
            f"file over {listing.field}, after {monotonic() - self._began:.1f} s"
        )
