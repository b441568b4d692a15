"""Sets plain caches and coded ones on the same rounds of the same demands."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

from emulator.comparison.case import Case
from emulator.comparison.trial import Trial
from emulator.comparison.verdict import verdict_on
from emulator.runs import options
from emulator.runs.workload import DEFAULT_TRAIN
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.notes import Notes
from emulator.support.progress import Progress, activity
from emulator.support.quantities import read_integer
from emulator.sweeps.grid import Grid
from emulator.sweeps.running import Run, workers_for

MOST_CASES = 200

_RANGED = {o.name for o in (options.CACHE_FRACTION, options.CACHE_FILES, options.T, options.WINDOW)}


class Comparison:
    """Takes the options of `ccemu compare`. The cache size and the window may be ranges."""

    def __init__(self, typed: Mapping[str, Any], known_catalog: bool = False) -> None:
        if typed.get(options.TRACE.name) is not None:
            defaults = {options.SPREAD.name: True, options.TRAIN.name: DEFAULT_TRAIN}
            typed = defaults | {name: value for name, value in typed.items() if value is not None}
        self.grid = Grid(typed)
        if self.grid.workload.kind is None:
            raise InputError(
                f"the demands are not given; add {argument('zipf', '0.8')}, "
                f"{argument('popularity')} or {argument('trace', 'FILE')}"
            )
        self.varied = [name for name, values in self.grid.axes.items() if len(values) > 1]
        fixed = [name for name in self.varied if name not in _RANGED]
        if fixed:
            what = argument(fixed[0])
            raise InputError(f"compare takes one value of {what}; give one, or use `ccemu sweep`")
        self._settings = list(self.grid.settings())
        read_integer(len(self._settings), "the number of cases to compare", most=MOST_CASES)
        self.cases: list[Case] = []
        self.notes = Notes()
        is_log = self.grid.workload.log is not None
        self.known_catalog = (
            known_catalog or not is_log or self.grid.spec.network.library is not None
        )
        if known_catalog and not is_log:
            self.notes.add(
                f"{argument('known_catalog')} has no effect with a model, whose files are known"
            )

    def run(self, workers: int | None, progress: Progress) -> None:
        with activity("choosing the placements, and counting the plain caches"):
            trials = [
                Trial(label, spec, self.grid, self.known_catalog, len(self._settings), self.notes)
                for label, spec in self._settings
            ]
            todo = [(trial, pending) for trial in trials for pending in trial.pending()]
        todo.sort(key=lambda pair: not pair[1].point.job.history)  # Those cannot be shared out.
        waiting = {id(pending.point): (trial, pending) for trial, pending in todo}
        points = [pending.point for _, pending in todo]
        with closing(workers_for(points, workers, None, progress)) as pool:
            pool.foresee(sum(p.rounds * p.cost * len(p.job.schemes) for p in points) / 1e6)
            for done in Run(points, pool, progress, forecasts=False):
                if done.error:
                    self.notes.add(f"Not measured: {done.error}")
                else:
                    trial, pending = waiting[id(done.point)]
                    trial.take(pending, done.sums)
        self.cases = [trial.case() for trial in trials]

    @property
    def verdict(self) -> str:
        return verdict_on(self.cases)
