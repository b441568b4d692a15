"""Sets plain caches and coded ones on the same rounds of the same demands."""

from collections.abc import Iterator, Mapping
from contextlib import closing
from fractions import Fraction
from typing import Any

import numpy as np

from emulator.comparison import counting
from emulator.comparison.cautions import cautions
from emulator.comparison.sampling import sample
from emulator.comparison.strategies import (
    CENTRALIZED,
    CODED,
    COMPACT,
    NONE,
    ONLINE,
    STRATEGIES,
    TOP,
    Strategies,
    files_for,
)
from emulator.comparison.verdict import Case, Result
from emulator.demands.model import Model, Recorded
from emulator.demands.traces import Trace
from emulator.layout.file_sizes import FileSizes
from emulator.placement.base import required_size
from emulator.placement.online.online import Online
from emulator.plans.demand import IDLE
from emulator.runs import options
from emulator.runs.differences import WELL_FILLED
from emulator.runs.setup import Setup, cache_fraction, library_bits
from emulator.runs.specs import RunSpec
from emulator.runs.workload import DEFAULT_TRAIN
from emulator.schemes.catalog import resolve
from emulator.support.arguments import argument
from emulator.support.arrays import Flags, Floats, Ints
from emulator.support.errors import InputError, TooLargeError
from emulator.support.notes import Notes
from emulator.support.progress import Progress, activity
from emulator.support.quantities import counted, read_integer
from emulator.sweeps.averages import Averages, batch_means
from emulator.sweeps.grid import Grid
from emulator.sweeps.history import History
from emulator.sweeps.measure import Job, round_cost
from emulator.sweeps.running import Run, SweepPoint, workers_for
from emulator.sweeps.totals import BATCHES, batches_of

DEFAULT_ROUNDS = 5000
MOST_REQUESTS = 20_000_000  # Of a model.
BUDGET = 9e6  # Of `round_cost`, for all the strategies of all the cases.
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
            todo = [pair for setting in self._settings for pair in self._prepare(*setting)]
        todo.sort(key=lambda pair: not pair[1].job.history)  # Those cannot be shared out.
        results = {id(point): result for result, point in todo}
        points = [p for _, p in todo]
        with closing(workers_for(points, workers, None, progress)) as pool:
            pool.foresee(sum(p.rounds * p.cost * len(p.job.schemes) for p in points) / 1e6)
            for done in Run(points, pool, progress, forecasts=False):
                if done.error:
                    self.notes.add(f"Not measured: {done.error}")
                else:
                    self._fill_in(results[id(done.point)], Averages(done.point, done.sums))

    @property
    def leading(self) -> Case:
        """The case that the verdict quotes: the one in which coding does best."""
        return max(self.cases, key=lambda case: (bool(case.contest), case.pays, case.gain or 0))

    @property
    def verdict(self) -> str:
        best = self.leading
        judged = [case for case in self.cases if case.contest]
        if len(self.cases) == 1 or not judged:
            return best.verdict
        among = f"the {counted(len(judged), 'case')}"
        if len(judged) < len(self.cases):
            among += " that could be measured"
        paying = sum(case.pays for case in judged)
        if paying:
            said = f"beats the best plain cache in {paying}"
        else:
            clearly = "clearly " if (best.gain or 0) > 0.001 else ""
            said = f"does not {clearly}beat the best plain cache in any"
        return f"Coding {said} of {among}. It does best at {best.label}: {best.grounds}"

    def _prepare(self, label: str, spec: RunSpec) -> Iterator[tuple[Result, SweepPoint]]:
        """Adds a case, and gives each of its results that is yet to be measured, with its point."""
        model = self.grid.model(spec)
        load = self.grid.workload
        self.notes.extend(load.notes(model, spec.having(rounds=None)))
        sizes = model.sizes if isinstance(model, Trace) else None
        q = required_size(cache_fraction(spec, model.files, model.users, sizes))
        popularity = load.popularity(model, spec)
        if popularity is None:
            raise InputError(
                f"compare learns from the first part of the log; raise {argument('train')} above 0"
            )
        read_integer(spec.network.copies or 1, argument("copies"), 1, model.users)
        earlier, demands = _rounds(model, spec, q)
        known = None if self.known_catalog else _seen(earlier, model.files)
        files = files_for(spec, model.files, sizes)
        cases = len(self._settings)
        strategies = Strategies(spec, model.users, q, files, popularity, known, earlier, cases)
        self.cases.append(case := self._case(label, spec, model, q, demands))
        return self._points(case, self._setups(label, case, strategies), files, earlier, demands)

    def _case(self, label: str, spec: RunSpec, model: Model, q: Fraction, demands: Ints) -> Case:
        sizes, timing = (model.sizes, model.timing) if isinstance(model, Trace) else (None, None)
        has_sizes = sizes is not None or spec.network.library is not None
        bits = library_bits(spec, model.files, sizes) if has_sizes else None
        return Case(
            label,
            spec,
            model,
            q,
            _assumptions(model, self.known_catalog, spec.network.file_size),
            all_rounds=len(demands),
            all_requests=int((demands != IDLE).sum()),
            file_bytes=None if bits is None else bits / 8 / model.files,
            timing=timing,
            cautions=list(cautions(self.grid.workload.log, timing, has_sizes)),
        )

    def _points(
        self, case: Case, setups: dict[str, Setup], files: FileSizes, earlier: Ints, demands: Ints
    ) -> Iterator[tuple[Result, SweepPoint]]:
        """Counts what can be counted, and gives a point for each of the others."""
        label = case.label
        model = case.model
        q = case.cache_fraction
        both = np.concatenate((earlier, demands))
        unit = float(files.mean or 1)
        online = setups[ONLINE].placement if ONLINE in setups else None
        counts = counting.rates_of(both, files, q, online if isinstance(online, Online) else None)
        rates = {
            name: [per_round[len(earlier) :] for per_round in pair] for name, pair in counts.items()
        }
        if not files.equal:
            setups.pop(ONLINE, None)
        taken = self._sample(case, demands, setups, [coded for coded, _ in rates.values()])
        measured = demands[taken]
        case.rounds = len(taken)
        case.requests = int((measured != IDLE).sum())
        asked = (files.lengths[measured] * (measured != IDLE)).sum(dtype=float) / unit
        if asked:
            case.multicast_saving = float(1 - rates[NONE][0][taken].sum() / asked)
        else:
            case.multicast_saving = 0

        for name in rates.keys() - setups.keys() - {NONE}:
            _count_in(case.results[name], *(per_round[taken] for per_round in rates[name]))
        for name, setup in setups.items():
            result = case.results[name]
            named = ", ".join(filter(None, (label, name)))
            schemes = tuple(map(resolve, dict.fromkeys((result.scheme or "", "uncoded"))))
            if name == ONLINE:
                history = History(both, len(earlier) + taken)
            else:
                history = None
            job = Job(
                named, setup, schemes, history=history, with_bound=False, with_theory=files.equal
            )
            yield result, SweepPoint(named, job, Recorded(measured, model.files), len(taken))

    def _sample(
        self, case: Case, demands: Ints, setups: dict[str, Setup], rates: list[Floats]
    ) -> Ints:
        """The rounds that all strategies can deliver within the case's share of the budget."""
        cost = sum(round_cost(setup) * (1 + (name in CODED)) for name, setup in setups.items())
        most = max(int(BUDGET / len(self._settings) / (cost or 1)) // BATCHES, 1) * BATCHES
        uncached = [counting.uncached(demands, setup.placement) for setup in setups.values()]
        taken = sample(case.spec.demands.rounds or most, rates + uncached)
        if len(taken) < len(demands):
            sampled = "All strategies ran on one sample of the rounds, to stay quick"
            self.notes.add(f"{sampled}; {argument('rounds')} sets its size.")
        return taken

    def _setups(self, label: str, case: Case, strategies: Strategies) -> dict[str, Setup]:
        """The networks that fit. `compact` stands in where `centralized` does not."""
        setups = {}
        for name in STRATEGIES:
            if name == COMPACT and CENTRALIZED in setups:
                continue
            case.results[name] = result = Result(name)
            if name not in (NONE, TOP, *CODED):
                continue
            try:
                setups[name] = setup = strategies.setup(name)
            except TooLargeError as error:
                named = ", ".join(filter(None, (label, name)))
                self.notes.add(f"Not measured: {named}: {error.cause}")
                continue
            if setup.placement.traits.shared_columns:
                result.scheme = "pda-adaptive"
            else:
                result.scheme = "balanced"
            result.scheme = result.scheme if name in CODED else "uncoded"
            result.choice = getattr(setup.placement, "choice", None)
            if not self.varied:
                self.notes.extend(setup.notes)
        return setups

    def _fill_in(self, result: Result, averages: Averages) -> None:
        assert result.scheme is not None
        columns = averages.columns(resolve(result.scheme))
        point = averages.point
        uncoded = averages.columns(resolve("uncoded"))
        result.failures = max(columns["failures"], uncoded["failures"])
        if not result.failures:
            unit = float(point.job.setup.files.mean or 1)
            result.rate = columns["mean_rate"]
            result.uncoded_rate = uncoded["mean_rate"]
            result.means, result.uncoded_means = (
                [mean / unit for mean in averages.means(averages.sums.schemes[scheme].bits)]
                for scheme in (result.scheme, "uncoded")
            )
            result.fill = averages.sums.filling_bits / unit
            result.measured = True
            result.is_full = columns["cache_fill"] >= WELL_FILLED
        if columns["cause"]:
            bits = counted(round(point.job.setup.files.mean), "bit")
            self.notes.add(f"{point.label}, with F = {bits}: {columns['cause']}")


def _rounds(model: Model, spec: RunSpec, q: Fraction) -> tuple[Ints, Ints]:
    """The rounds that the strategies learn from, and those that they may be measured on."""
    if isinstance(model, Trace):
        return model.earlier, model.demands
    most = MOST_REQUESTS // model.users
    rounds = read_integer(
        spec.demands.rounds or min(DEFAULT_ROUNDS, most), argument("rounds"), 1, most
    )
    warming = max(rounds, min(int(20 * q * model.files), most // 10))
    both = model.sample(warming + rounds)
    return both[:warming], both[warming:]


def _seen(earlier: Ints, files: int) -> Flags | None:
    seen = np.bincount(earlier[earlier != IDLE], minlength=files) > 0
    if seen.all():
        return None
    return seen


def _assumptions(model: Model, known_catalog: bool, file_bits: int | None) -> str:
    if known_catalog:
        known = "the objects are known beforehand"
    else:
        known = "no object is known before it is asked for"
    if isinstance(model, Trace):
        known = known
    else:
        known = "the popularity is known and steady"
    known += "" if file_bits is None else f", that files have {counted(file_bits, 'bit')}"
    return (
        f"This assumes that {known}, and that a round's requests are served together on one "
        "broadcast link."
    )


def _count_in(result: Result, rates: Floats, uncoded: Floats) -> None:
    batches = batches_of(0, len(rates), len(rates))
    result.means, result.uncoded_means = (
        batch_means(np.bincount(batches, per_round).tolist(), np.bincount(batches).tolist())
        for per_round in (rates, uncoded)
    )
    result.rate = float(rates.mean())
    result.uncoded_rate = float(uncoded.mean())
    result.fill = 0
