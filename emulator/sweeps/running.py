"""Cuts points into tasks of about a second, hands them to workers, and gathers the results."""

from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass, field
from functools import cached_property
from time import monotonic
from typing import Any

import numpy as np

from emulator.demands.model import Model
from emulator.support.arguments import argument
from emulator.support.arrays import Ints
from emulator.support.machine import cores, memory_limit
from emulator.support.progress import Progress
from emulator.support.quantities import in_seconds, read_integer
from emulator.sweeps.cluster import Cluster
from emulator.sweeps.measure import Job, round_cost
from emulator.sweeps.tasks import PickledJob, Task
from emulator.sweeps.totals import Totals
from emulator.sweeps.workers import Processes, Workers

MOST_WORKERS = 1024
TASK_SECONDS = 1.5
MOST_ROUNDS_IN_A_TASK = 5000
GROWTH = 6  # How much larger a task may be than any that has finished.
LONG_SECONDS = 60
SECONDS_BEFORE_A_FORECAST = 5


@dataclass(frozen=True)
class SweepPoint:
    """One combination of the options. `columns` are its parameters, as the results show them."""

    label: str
    job: Job
    model: Model
    rounds: int
    columns: dict[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()

    @cached_property
    def cost(self) -> float:
        """Of a round, against those of other points."""
        if self.job.theory_only:
            return 1
        return round_cost(self.job.setup)


@dataclass
class Measured:
    point: SweepPoint
    rounds_left: int
    sums: Totals = field(default_factory=Totals)
    error: str | None = None


def workers_of(
    count: int | None,
    scheduler: str | None,
    progress: Progress,
    most: int = MOST_WORKERS,
    lazy: bool = True,
) -> Workers:
    """With no `count`, all cores are used: if `lazy`, once the work proves long enough."""
    if count is None:
        wanted = cores()
    else:
        wanted = read_integer(count, argument("workers"), 1, MOST_WORKERS)
    if scheduler is not None and most:
        return Cluster(scheduler, progress)
    wanted = min(wanted, most)
    if wanted > 1:
        return Processes(wanted, lazy=lazy and count is None)
    return Workers()


def workers_for(
    points: Sequence[SweepPoint], count: int | None, scheduler: str | None, progress: Progress
) -> Workers:
    """As many as the points' rounds and the memory allow."""
    largest = max([1, *(p.job.setup.run_bytes() for p in points if not p.job.theory_only)])
    most = min(max(1, memory_limit() // largest), sum(point.rounds for point in points))
    ours = all(scheme.built_in for point in points for scheme in point.job.schemes)
    return workers_of(count, scheduler, progress, most, lazy=ours)


class Run:
    """Yields each point as it finishes. Rounds are drawn here, and only a few tasks ahead."""

    def __init__(
        self,
        points: Sequence[SweepPoint],
        workers: Workers,
        progress: Progress,
        forecasts: bool = True,
    ) -> None:
        """Without `forecasts` it promises no time, as the points may be too unlike to judge by."""
        self._points = points
        self._workers = workers
        self._progress = progress
        self._pending: dict[Future[Totals], tuple[Measured, int]] = {}
        self._left = sum(point.rounds for point in points)
        self._work_left = sum(point.rounds * point.cost for point in points)
        self._step = 1
        self._began = monotonic()
        self._forecasts = forecasts
        self._told = not forecasts
        self._seconds: Counter[str] = Counter()
        self._recent: list[tuple[float, float]] = []  # The work and seconds of finished tasks.

    def __iter__(self) -> Iterator[Measured]:
        self._progress.expect(self._left)
        for point in self._points:
            measured = Measured(point, point.rounds)
            packed = PickledJob(point.job)
            first = 0
            for demands in self._blocks(point):
                if measured.error:
                    future: Future[Totals] = Future()
                    future.set_result(Totals())
                else:
                    future = self._workers.submit(Task(packed, first, point.rounds, demands))
                self._pending[future] = measured, len(demands)
                first += len(demands)
                yield from self._collect(self._workers.queued - 1)
        yield from self._collect(0)

    def _blocks(self, point: SweepPoint) -> Iterator[Ints]:
        if point.job.history:
            yield point.model.sample(point.rounds)
            return
        held: list[Ints] = []
        for block in point.model.blocks(point.rounds):
            held.append(block)
            while sum(map(len, held)) >= (step := self._step):
                rounds = np.concatenate(held) if len(held) > 1 else held[0]
                held = [rounds[step:]]
                yield rounds[:step]
        if sum(map(len, held)):
            yield np.concatenate(held)

    def _collect(self, most_pending: int) -> Iterator[Measured]:
        while True:
            crowded = len(self._pending) > most_pending
            for future in wait(self._pending, 0.5 * crowded, FIRST_COMPLETED).done:
                measured, rounds = self._pending.pop(future)
                self._take(future, measured, rounds)
                if not measured.rounds_left:
                    yield measured
            self._workers.watch()
            if not crowded or len(self._pending) <= most_pending:
                return

    def _take(self, future: Future[Totals], measured: Measured, rounds: int) -> None:
        measured.rounds_left -= rounds
        self._left -= rounds
        self._work_left -= (work := rounds * measured.point.cost)
        self._progress.advance(rounds)
        error: BaseException | None
        if future.cancelled():
            error = ConnectionError("cancelled")
        else:
            error = future.exception()
        if error:
            label = measured.point.label
            measured.error = (f"{label}: " if label else "") + self._workers.cause(error)
        elif not measured.error:
            measured.sums.merge(sums := future.result())
            spent = {name: of_scheme.seconds for name, of_scheme in sums.schemes.items()}
            seconds = sum(spent.values()) + 1e-4
            self._seconds.update(spent)
            self._pace(rounds, seconds)
            self._forecast(work, seconds)

    def _pace(self, rounds: int, seconds: float) -> None:
        """Sizes the next tasks by the last one."""
        fitting = max(1, int(TASK_SECONDS * rounds / seconds))
        if seconds * self._left > rounds * TASK_SECONDS:  # Enough is left for every worker.
            fitting = min(fitting, -(-self._left // self._workers.slots))
        grown = GROWTH * max(rounds, self._step // 2)
        self._step = max(1, min(fitting, grown, MOST_ROUNDS_IN_A_TASK))

    def _forecast(self, work: float, seconds: float) -> None:
        """Judges the rest by the later half of the recent tasks."""
        self._recent = [*self._recent[-20:], (work, seconds)]
        done, taken = map(sum, zip(*self._recent[len(self._recent) // 2 :], strict=True))
        left = self._work_left * taken / done
        spent = monotonic() - self._began
        if spent > TASK_SECONDS and self._forecasts:
            self._workers.foresee(left)
        left /= self._workers.slots
        long = spent + left > LONG_SECONDS and left > LONG_SECONDS / 3
        if long and spent > SECONDS_BEFORE_A_FORECAST and not self._told:
            self._told = True
            total = self._seconds.total()
            shares = (f"{name} {part / total:.0%}" for name, part in self._seconds.most_common(3))
            self._progress.note(
                f"this will take about {in_seconds(left)} more; so far the time went to "
                + ", ".join(shares)
            )
