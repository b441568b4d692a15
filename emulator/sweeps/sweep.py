"""Runs a sweep: every scheme on the same demands, at every point of a grid."""

import os
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from emulator.demands.model import Fixed
from emulator.support.errors import InputError
from emulator.support.files import check_target
from emulator.support.machine import memory_limit
from emulator.support.progress import Progress
from emulator.support.quantities import whole
from emulator.support.text import printable
from emulator.sweeps.grid import Grid, Point
from emulator.sweeps.measure import Averages, Sums, measure
from emulator.sweeps.results import Key, ResultsFile, Row, as_row, read_results
from emulator.sweeps.workers import pool

MOST_ROUNDS_IN_A_TASK = 250
MOST_WORKERS = 1024


@dataclass
class Outcome:
    rows: list[Row] = field(default_factory=list)
    resumed: int = 0
    """The points that the file already had."""
    skipped: list[str] = field(default_factory=list)
    """Why each point that could not run did not."""


@dataclass
class _Running:
    point: Point
    rounds_left: int
    sums: Sums = field(default_factory=Sums)
    error: BaseException | None = None


class _Warnings(Progress):
    def note(self, text: str) -> None:
        warnings.warn(text, stacklevel=4)


def sweep(
    *,
    scheme: Any = "all",
    out: str | os.PathLike[str] | None = None,
    theory_only: bool = False,
    workers: int = 1,
    scheduler: str | None = None,
    **options: Any,
) -> list[Row]:
    """`ccemu sweep` as a function. It gives the rows, as dictionaries.

    The `options` are the command's, with underscores, and take lists as well as its text. What the
    command would note, such as a point that cannot run, is a warning.

    >>> rows = sweep(pattern=(5, 2, 2), cache_fraction=[0.1, 0.2], scheme="adaptive")
    >>> [round(row["mean_rate"], 3) for row in rows]
    [2.8, 2.422]
    """
    grid = Grid(options | {"scheme": scheme}, theory_only)
    return run_sweep(grid, None if out is None else Path(out), workers, scheduler, _Warnings()).rows


def run_sweep(
    grid: Grid, out: Path | None, workers: int, scheduler: str | None, progress: Progress
) -> Outcome:
    workers = whole(workers, "--workers", 1, MOST_WORKERS)
    planned = list(grid.points())
    points = list({p.job.identity: p for p in planned if isinstance(p, Point)}.values())
    outcome = Outcome(skipped=[str(error) for error in planned if isinstance(error, InputError)])
    if not points:
        raise InputError(outcome.skipped[0])
    order = [row_key for point in points for row_key in _keys(point)]
    file = None if out is None else _open(out, order, points[0])
    rows = file.rows if file else {}
    todo = [point for point in points if not all(k in rows for k in _keys(point))]
    outcome.resumed = len(points) - len(todo)
    for note in dict.fromkeys(note for point in points for note in point.notes):
        progress.note(note)
    for reason in outcome.skipped:
        progress.note(f"skipped {reason}")

    fitting = memory_limit() // max([1, *(point.memory for point in todo)])
    workers = max(1, min(workers, fitting, sum(point.rounds for point in todo)))
    with pool(workers, scheduler if todo else None) as (executor, slots):
        if file:
            file.rewrite()
        for done in _run(todo, executor, slots, progress):
            if done.error:
                outcome.skipped.append(_reason(done))
                progress.note(f"skipped {outcome.skipped[-1]}")
                continue
            finished = dict(zip(_keys(done.point), _rows(done), strict=True))
            new = {row_key: row for row_key, row in finished.items() if row_key not in rows}
            if file:
                file.add(list(new.values()))
            rows |= new
    if file:
        file.rewrite()
    outcome.rows = read_results(out) if out else [rows[k] for k in order if k in rows]
    return outcome


def _keys(point: Point) -> list[Key]:
    return [(point.job.identity, printable(scheme.name)) for scheme in point.job.schemes]


def _open(out: Path, order: Sequence[Key], point: Point) -> ResultsFile:
    check_target(out, overwrite=True, library=point.job.setup.folder_path)
    return ResultsFile(out, order)


def _run(
    points: Sequence[Point], executor: Executor, slots: int, progress: Progress
) -> Iterator[_Running]:
    """Each point as it finishes. Rounds are drawn here, and only a few tasks ahead."""
    total = sum(point.rounds for point in points)
    progress.expect(total)
    step = max(1, min(MOST_ROUNDS_IN_A_TASK, total // (4 * slots)))
    pending: dict[Future[Sums], tuple[_Running, int]] = {}

    def collect(timeout: float | None) -> Iterator[_Running]:
        for future in wait(pending, timeout, FIRST_COMPLETED).done:
            running, rounds = pending.pop(future)
            if error := future.exception():
                running.error = running.error or error
            else:
                running.sums.merge(future.result())
            running.rounds_left -= rounds
            progress.advance(rounds)
            if not running.rounds_left:
                yield running

    for point in points:
        running, first = _Running(point, point.rounds), 0
        for demands in point.model.blocks(point.rounds, step):
            if running.error:
                future: Future[Sums] = Future()
                future.set_exception(running.error)
            else:
                future = executor.submit(measure, point.job, first, point.rounds, demands)
            pending[future] = running, len(demands)
            first += len(demands)
            yield from collect(0 if len(pending) < 2 * slots else None)
    while pending:
        yield from collect(None)


def _rows(done: _Running) -> list[Row]:
    point = done.point
    random = not isinstance(point.model, Fixed) or bool(point.columns.get("loss"))
    averages = Averages(point.job, done.sums, random)
    return [as_row(point.columns | averages.columns(scheme.name)) for scheme in point.job.schemes]


def _reason(done: _Running) -> str:
    if isinstance(done.error, BrokenExecutor | MemoryError):
        cause = "a worker died or ran out of memory; run the sweep again with fewer --workers"
    elif isinstance(done.error, InputError):
        cause = str(done.error)
    else:
        cause = f"{type(done.error).__name__}: {done.error}"
    return f"{done.point.label}: {cause}" if done.point.label else cause
