"""Work that goes on in small tasks until it is done or its time is up, such as a search."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from time import monotonic
from typing import Any

from emulator.support.deadline import CLOCK
from emulator.support.errors import InputError
from emulator.support.progress import Progress
from emulator.sweeps.running import workers_of
from emulator.sweeps.workers import Workers

SECONDS_ALONE = 1.5  # Before it is worth starting other processes.
MOST_DEATHS = 8  # Of tasks whose worker was killed.


class TimedWork(ABC):
    """It keeps its best result through Ctrl-C, and through the loss of its workers."""

    def __init__(self) -> None:
        self.seconds = 0.0
        """The time that it took in all."""
        self.seconds_compiling = 0.0
        """The part of that which did not count against its limit."""
        self.was_interrupted = False
        self.notes: list[str] = []
        self._progress = Progress()
        self._began = monotonic()
        self._deadline = CLOCK.now()
        self._reserve = 0.0
        self._deaths = 0

    def run(
        self, seconds: float, workers: int | None, scheduler: str | None, progress: Progress
    ) -> None:
        self._progress = progress
        self._began = monotonic()
        self._deadline = CLOCK.now() + seconds
        compiling_before = CLOCK.seconds_stopped
        pool = workers_of(workers, scheduler, progress)
        try:
            self._prepare()
            progress.expect(round(1000 * seconds))
            self._reserve = self._seconds_to_finish(seconds)
            self._work(pool)
            pool.abandon()
            self._finish()
        except KeyboardInterrupt:
            self.was_interrupted = True
        except InputError as error:
            if not self._has_result:
                raise
            self.notes.append(f"It ended early, with the best so far: {error}.")
        finally:
            pool.abandon()
            pool.close()
        self.seconds = self._seconds_so_far
        self.seconds_compiling = CLOCK.seconds_stopped - compiling_before

    @abstractmethod
    def _prepare(self) -> None:
        """What comes before the first task, in this process."""

    @abstractmethod
    def _tasks(self) -> Iterator[Callable[[], Any]]:
        """Each is chosen by what is known when it is asked for. They end if nothing is left."""

    @abstractmethod
    def _take(self, result: Any) -> None:
        """Hears what a task gave."""

    @property
    @abstractmethod
    def _has_result(self) -> bool:
        """Whether there is anything to report."""

    @property
    @abstractmethod
    def _is_done(self) -> bool:
        """Whether more work could add nothing that was asked for."""

    def _seconds_to_finish(self, limit: float) -> float:
        """How much of the limit to leave for `_finish`."""
        return 0

    def _finish(self) -> None:  # noqa: B027
        """What comes after the last task, in this process."""

    @property
    def _seconds_so_far(self) -> float:
        return monotonic() - self._began

    @property
    def _seconds_left(self) -> float:
        return self._deadline - CLOCK.now()

    def _work(self, pool: Workers) -> None:
        tasks = self._tasks()
        pending = set[Future[Any]]()
        began = before = CLOCK.now()
        while self._seconds_left > self._reserve and not self._is_done:
            pending |= set(map(pool.call, islice(tasks, max(0, pool.slots - len(pending)))))
            if not pending:
                return
            done, pending = wait(pending, 0.2, FIRST_COMPLETED)
            for future in done:
                self._collect(pool, future)
            pool.watch()
            now = CLOCK.now()
            self._progress.advance(round(1000 * (now - before)))
            before = now
            if now - began > SECONDS_ALONE:
                pool.foresee(self._seconds_left)

    def _collect(self, pool: Workers, future: Future[Any]) -> None:
        error = future.exception()
        if error is None:
            self._take(future.result())
        elif isinstance(error, BrokenExecutor) and self._deaths < MOST_DEATHS:
            self._deaths += 1
        else:
            raise InputError(pool.cause(error))
