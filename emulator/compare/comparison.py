"""Does coding pay? Sets no cache, two plain caches and two coded placements on the same demands."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from emulator.compare import strategies
from emulator.compare.lru import Lru
from emulator.compare.strategies import CODED, LRU, NONE, PLAIN, STRATEGIES
from emulator.demands.model import Model, Recorded
from emulator.demands.traces import Trace
from emulator.layout.file_sizes import FileSizes
from emulator.placement import catalog
from emulator.placement.companions import required_size
from emulator.plans.demand import IDLE
from emulator.runs import options
from emulator.runs.setup import cache_fraction
from emulator.runs.workload import DEFAULT_TRAIN
from emulator.schemes.catalog import resolve
from emulator.support.arrays import Ints
from emulator.support.errors import InputError, TooLargeError
from emulator.support.options import Given
from emulator.support.progress import Progress, activity
from emulator.support.quantities import counted, read_integer
from emulator.sweeps.averages import Averages, batch_means, margin
from emulator.sweeps.grid import Grid
from emulator.sweeps.measure import BATCHES, Job, batches_of, round_cost
from emulator.sweeps.running import Point, Run, workers_for

DEFAULT_ROUNDS = 5000
MOST_REQUESTS = 20_000_000  # Of a model.
BUDGET = 5e6  # Of `round_cost`, for one strategy.
MOST_CASES = 200
_SAMPLED = (
    "Some strategies ran on a sample of the rounds, to stay quick; --rounds sets their number."
)
_RANGED = {options.CACHE_FRACTION.name, options.CACHE_FILES.name, options.WINDOW.name}


@dataclass
class Result:
    """`rate` is None for a strategy that could not run, or that a user failed to decode."""

    strategy: str
    scheme: str | None = None
    rate: float | None = None
    rounds: int = 0
    means: Sequence[float] = ()
    """Of each batch of rounds."""
    failures: int = 0
    choice: str | None = None

    @property
    def measured(self) -> bool:
        return self.strategy != LRU and self.rate is not None

    @property
    def margin(self) -> float | None:
        return margin(self.means)

    @property
    def interval(self) -> tuple[float | None, float | None]:
        rate, half = self.rate, self.margin
        return (None, None) if rate is None or half is None else (rate - half, rate + half)


@dataclass
class Case:
    """One cache size and one window."""

    given: Given
    model: Model
    cache_fraction: Fraction
    rounds: int
    requests: int
    """In those rounds."""
    results: dict[str, Result] = field(default_factory=lambda: {s: Result(s) for s in STRATEGIES})

    @property
    def window(self) -> Fraction | None:
        return self.given[options.WINDOW]

    def saving(self, result: Result) -> float | None:
        """The share of the traffic of `none` that a strategy spares."""
        uncached_rate = self.results[NONE].rate
        return None if result.rate is None or not uncached_rate else 1 - result.rate / uncached_rate

    def best(self, among: Sequence[str]) -> Result | None:
        ran = (self.results[name] for name in among if self.results[name].rate is not None)
        return min(ran, key=lambda result: result.rate or 0, default=None)

    @property
    def gain(self) -> float | None:
        """The share of the best plain cache's traffic that the best coded placement spares."""
        coded, plain = self.best(CODED), self.best(PLAIN)
        return 1 - (coded.rate or 0) / plain.rate if coded and plain and plain.rate else None

    @property
    def pays(self) -> bool:
        """Whether that gain is more than its interval, batch against batch."""
        coded, plain = self.best(CODED), self.best(PLAIN)
        if not coded or not plain or (self.gain or 0) <= 0:
            return False
        half = margin([a - b for a, b in zip(plain.means, coded.means, strict=False)])
        return half is not None and (plain.rate or 0) - (coded.rate or 0) > half

    @property
    def verdict(self) -> str:
        coded, plain, gain = self.best(CODED), self.best(PLAIN), self.gain
        if not coded or not plain:
            return "No verdict: a coded placement and a plain cache are needed, and not both ran."
        rival = f"the best plain cache ({plain.strategy})"
        if gain is None or abs(gain) < 5e-4:
            return f"Coding does not beat {rival}: at best it sends the same."
        if gain < 0:
            return f"Coding does not beat {rival}: {coded.strategy} sends {-gain:.1%} more."
        if not self.pays:
            return (
                f"Coding does not clearly beat {rival}: {coded.strategy} sends {gain:.1%} less, "
                "which is within the noise."
            )
        return f"Coding beats {rival}: {coded.strategy} sends {gain:.1%} less."


class Comparison:
    """Takes the options of `ccemu compare`. The cache size and the window may be ranges."""

    def __init__(self, typed: Mapping[str, Any]) -> None:
        if typed.get(options.TRACE.name) is not None:
            defaults = {options.SPREAD.name: True, options.TRAIN.name: DEFAULT_TRAIN}
            typed = defaults | {name: value for name, value in typed.items() if value is not None}
        self.grid = Grid(typed)
        if self.grid.workload.kind is None:
            raise InputError(
                "the demands are not given; add --zipf 0.8, --popularity or --trace FILE"
            )
        self.varied = [name for name, values in self.grid.axes.items() if len(values) > 1]
        for name in set(self.varied) - _RANGED:
            flag = options.OPTIONS[name].flag
            raise InputError(f"compare takes one value of {flag}; give one, or use `ccemu sweep`")
        self._settings = list(self.grid.settings())
        read_integer(len(self._settings), "the number of cases to compare", most=MOST_CASES)
        self.cases: list[Case] = []
        self.notes: dict[str, None] = {}

    def run(self, workers: int | None, progress: Progress) -> None:
        points: dict[str, Point] = {}
        owners: dict[str, list[Result]] = {}
        with activity("choosing the placements, and counting lru"):
            for label, given in self._settings:
                for result, point in self._prepare(label, given):
                    points.setdefault(point.job.identity, point)
                    owners.setdefault(point.job.identity, []).append(result)
        todo = list(points.values())
        with closing(workers_for(todo, workers, None, progress)) as pool:
            for done in Run(todo, pool, progress):
                if done.error:
                    self.notes[f"Not measured: {done.error}"] = None
                    continue
                for result in owners[done.point.job.identity]:
                    self._fill_in(result, Averages(done.point, done.sums))

    @property
    def verdict(self) -> str:
        if len(self.cases) == 1:
            return self.cases[0].verdict
        labels = (label for label, _ in self._settings)
        paying = [
            (c.gain or 0, label) for c, label in zip(self.cases, labels, strict=True) if c.pays
        ]
        if not paying:
            return (
                f"Coding does not beat the best plain cache in any of the {len(self.cases)} cases."
            )
        gain, label = max(paying)
        return (
            f"Coding beats the best plain cache in {len(paying)} of the {len(self.cases)} cases, "
            f"and sends at best {gain:.1%} less, at {label}."
        )

    def _prepare(self, label: str, given: Given) -> Iterator[tuple[Result, Point]]:
        model, load = self.grid.model(given), self.grid.workload
        self.notes |= dict.fromkeys(load.notes(model, given.having({options.ROUNDS.name: None})))
        q = required_size(cache_fraction(given, model.files))
        if (popularity := load.popularity(model, given)) is None:
            raise InputError("compare learns from the first part of the log; raise --train above 0")
        files = strategies.files_for(given, model.files, getattr(model, "sizes", None))
        earlier, demands = _rounds(model, given, q)
        case = Case(given, model, q, len(demands), int((demands != IDLE).sum()))
        self.cases.append(case)
        case.results[LRU] = _lru(earlier, demands, files, q)
        for name in (name for name in STRATEGIES if name != LRU):
            result, named = case.results[name], ", ".join(filter(None, (label, name)))
            try:
                placement = strategies.placement_of(name, model.users, q, popularity)
                setup = strategies.setup_of(given, placement, files)
                setup.check_memory()
            except TooLargeError as error:
                self.notes[f"Not measured: {named}: {str(error).partition('; use `')[0]}"] = None
                continue
            rounds = int(BUDGET / len(self._settings) ** 0.5 / round_cost(setup))
            rounds = given.get(options.ROUNDS, max(rounds, BATCHES))
            sample = _sample(demands, rounds, setup.placement.kinds())
            if len(sample) < len(demands):
                self.notes[_SAMPLED] = None
            result.scheme = "balanced" if name in CODED else "uncoded"
            result.choice = catalog.columns(setup.placement).get("choice")
            if not self.varied:
                self.notes |= dict.fromkeys(setup.notes)
            identity = f"{given[options.WINDOW]} {name} {setup.placement.cache_fraction}"
            job = Job(identity, setup, (resolve(result.scheme),))
            yield result, Point(named, job, Recorded(sample, model.files), len(sample))

    def _fill_in(self, result: Result, averages: Averages) -> None:
        assert result.scheme is not None
        columns, point = averages.columns(result.scheme), averages.point
        result.rounds, result.failures = point.rounds, columns["failures"]
        if not result.failures:
            unit = float(point.job.setup.files.mean or 1)
            result.rate = columns["mean_rate"]
            result.means = [mean / unit for mean in averages.means(result.scheme, "bits")]
        if columns["cause"]:
            bits = counted(round(point.job.setup.files.mean), "bit")
            self.notes[f"{point.label}, with F = {bits}: {columns['cause']}"] = None


def _rounds(model: Model, given: Given, q: Fraction) -> tuple[Ints, Ints]:
    """The rounds that warm `lru`, and those that every strategy is measured on."""
    if isinstance(model, Trace):
        return model.earlier, model.demands
    most = MOST_REQUESTS // model.users
    rounds = read_integer(given.get(options.ROUNDS, min(DEFAULT_ROUNDS, most)), "--rounds", 1, most)
    warming = max(rounds, min(int(20 * q * model.files), most // 10))
    both = model.sample(warming + rounds)
    return both[:warming], both[warming:]


def _sample(demands: Ints, most: int, kinds: Ints) -> Ints:
    """Rounds from all over the time and, within a batch, from the light to the heavy."""
    if len(demands) <= most:
        return demands
    most -= most % BATCHES if most > BATCHES else 0
    load = np.append(kinds, 0)[demands].sum(axis=1)
    order = np.lexsort((load, batches_of(0, len(demands), len(demands))))
    edges = np.arange(most + 1) * len(demands) // most
    return demands[order[np.random.default_rng(0).integers(edges[:-1], edges[1:])]]


def _lru(earlier: Ints, demands: Ints, files: FileSizes, q: Fraction) -> Result:
    caches = Lru(demands.shape[1], files.lengths, q)
    caches.serve(earlier)
    rates = caches.serve(demands) / float(files.mean or 1)
    batches = batches_of(0, len(rates), len(rates))
    means = batch_means(np.bincount(batches, rates).tolist(), np.bincount(batches).tolist())
    return Result(LRU, None, float(rates.mean()), len(rates), means)
