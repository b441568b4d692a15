"""One case on its way to results: it counts what can be counted, and lists what to deliver."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from operator import call
from typing import Any

import numpy as np

from emulator.comparison import counting
from emulator.comparison.case import Case, Load, Result
from emulator.comparison.cautions import cautions
from emulator.comparison.clock import PlainServer
from emulator.comparison.sampling import sample
from emulator.comparison.strategies import (
    CENTRALIZED,
    CODED,
    COMPACT,
    LISTENING,
    LISTENING_LRU,
    NONE,
    ONLINE,
    STRATEGIES,
    TOP,
    Strategies,
    files_for,
)
from emulator.comparison.windows import Wants, WindowRounds
from emulator.demands.model import Model, Recorded
from emulator.demands.timeline import Timeline
from emulator.demands.traces import Trace
from emulator.placement.base import Placement, required_size
from emulator.placement.online.online import Online
from emulator.placement.online.policies import POLICIES
from emulator.placement.symmetric import Symmetric
from emulator.plans.demand import IDLE
from emulator.runs.differences import WELL_FILLED
from emulator.runs.setup import Setup, cache_fraction, library_bits
from emulator.runs.specs import RunSpec
from emulator.schemes.catalog import resolve
from emulator.support.arguments import argument
from emulator.support.arrays import Flags, Floats, Ints, sums_by
from emulator.support.errors import InputError, TooLargeError
from emulator.support.machine import each
from emulator.support.notes import Notes
from emulator.support.quantities import counted, read_integer
from emulator.sweeps.averages import Averages
from emulator.sweeps.grid import Grid
from emulator.sweeps.history import History
from emulator.sweeps.measure import Job, round_cost
from emulator.sweeps.running import SweepPoint
from emulator.sweeps.totals import BATCHES, SchemeTotals, Totals

DEFAULT_ROUNDS = 5000
MOST_REQUESTS = 20_000_000  # Of a model.
BUDGET = 9e6  # Of `round_cost`, for all the strategies of all the cases.


@dataclass(frozen=True)
class Pending:
    """A strategy whose rounds are yet to be delivered."""

    strategy: str
    point: SweepPoint
    window: Ints
    """For each of its rounds, the place of its window among those that are measured."""


class Trial:
    """Figures go by *window*. A model has no clock, and each of its rounds is a window."""

    def __init__(
        self, label: str, spec: RunSpec, grid: Grid, known_catalog: bool, cases: int, notes: Notes
    ) -> None:
        self._label = label
        self._spec = spec
        self._cases = cases
        self._notes = notes
        self._known_catalog = known_catalog
        self._log = grid.workload.log
        self._model = model = grid.model(spec)
        notes.extend(grid.workload.notes(model, spec.having(rounds=None)))
        self._sizes = model.sizes if isinstance(model, Trace) else None
        self._q = required_size(cache_fraction(spec, model.files, model.users, self._sizes))
        popularity = grid.workload.popularity(model, spec)
        if popularity is None:
            raise InputError(
                f"compare learns from the first part of the log; raise {argument('train')} above 0"
            )
        read_integer(spec.network.copies or 1, argument("copies"), 1, model.users)
        self._files = files_for(spec, model.files, self._sizes)
        self._rounds, self._first_window = _rounds(model, spec, self._q)
        self._merged = self._rounds
        if spec.demands.window:
            self._merged = Wants(self._rounds, self._files).in_rounds()

        earlier = self._merged.demands[self._merged.window < self._first_window]
        known = None if known_catalog else _seen(earlier, model.files)
        strategies = Strategies(
            spec, model.users, self._q, self._files, popularity, known, earlier, cases
        )
        self._results: dict[str, Result] = {}
        self._setups = self._set_up(strategies)
        self._counted, self._counted_uncoded = self._count()
        self._emulated = {
            name: setup for name, setup in self._setups.items() if self._is_emulated(name)
        }
        self._rounds_in = np.bincount(self._rounds.window)
        self._taken = self._sample()
        """The windows that every strategy is measured on."""
        if self._log and ONLINE in self._emulated and self._has_no_xors(self._emulated[ONLINE]):
            del self._emulated[ONLINE]
        self._take_counts()

    @staticmethod
    def _has_no_xors(setup: Setup) -> bool:
        """A list that every cache holds whole is a plain cache, and a log's are counted."""
        placement = setup.placement
        return isinstance(placement, Online) and placement.copies == placement.users

    def _is_emulated(self, strategy: str) -> bool:
        if strategy == ONLINE:
            return self._files.equal
        return strategy in CODED or self._log is None

    def _named(self, strategy: str) -> str:
        return ", ".join(filter(None, (self._label, strategy)))

    def _set_up(self, strategies: Strategies) -> dict[str, Setup]:
        """The networks that fit. `compact` stands in where `centralized` does not."""
        setups: dict[str, Setup] = {}
        for name in STRATEGIES:
            if name == COMPACT and CENTRALIZED in setups:
                continue
            self._results[name] = Result(name)
            if name not in (NONE, TOP, *CODED):
                continue
            try:
                setup = strategies.setup(name, name in CODED or self._log is None)
            except TooLargeError as error:
                self._notes.add(f"Not measured: {self._named(name)}: {error.cause}")
                continue
            setups[name] = setup
            choice = getattr(setup.placement, "choice", None)
            self._results[name] = Result(name, _scheme_for(name, setup.placement), choice)
            if self._cases == 1:
                self._notes.extend(setup.notes)
        return setups

    def _count(self) -> tuple[dict[str, Floats], dict[str, Floats]]:
        """The files in each window: of the strategies that can be counted, and without XORs."""
        online = self._setups[ONLINE].placement if ONLINE in self._setups else None
        if isinstance(self._model, Trace):
            counted, uncoded = self._count_on_the_clock(self._model.timeline)
        else:
            counted = counting.plain_rates(self._rounds.demands, self._files, self._q)
            uncoded = {}
        if isinstance(online, Online):
            with_xors, without = (
                sums_by(self._merged.window, bits) / float(online.files.mean or 1)
                for bits in counting.online_bits(self._merged.demands, online)
            )
            counted[ONLINE] = with_xors
            # Its list may fare better in rounds than on the clock, and that is no gain of XORs.
            rivals = [uncoded.get(ONLINE, without), without]
            uncoded[ONLINE] = min(rivals, key=lambda files: files[self._first_window :].sum())
        return counted, uncoded

    def _count_on_the_clock(
        self, timeline: Timeline
    ) -> tuple[dict[str, Floats], dict[str, Floats]]:
        server = PlainServer(timeline, self._files)
        capacity = int(self._q * self._files.total)
        counts = {name: partial(server.with_private_caches, capacity, name) for name in POLICIES}
        counts[NONE] = partial(server.without_caches)
        counts[LISTENING] = partial(server.with_listening_caches, capacity, "s3fifo")
        counts[LISTENING_LRU] = partial(server.with_listening_caches, capacity, "lru")
        for name, setup in self._setups.items():
            if name != NONE:
                counts[name] = partial(server.with_placement, setup.placement)
        is_long = len(timeline) > counting.MANY_REQUESTS
        files = dict(zip(counts, each(call, list(counts.values()), is_long), strict=True))
        uncoded = {name: files.pop(name) for name in CODED if name in files}
        return files, uncoded

    def _sample(self) -> Ints:
        """The windows that all strategies can deliver within the case's share of the budget."""
        cost = sum(round_cost(one) * (1 + (name in CODED)) for name, one in self._emulated.items())
        affordable = max(int(BUDGET / self._cases / (cost or 1)) // BATCHES, 1) * BATCHES
        rounds_in = self._rounds_in[self._first_window :]
        most = (self._spec.demands.rounds or affordable) * len(rounds_in) // int(rounds_in.sum())
        figures = dict(self._counted)
        if self._log is None:  # It is too like `listening` to help, and would move the sample.
            del figures[LISTENING_LRU]
        guides = list(figures.values())
        for setup in self._emulated.values():
            uncached = counting.uncached(self._merged.demands, setup.placement)
            guides.append(sums_by(self._merged.window, uncached))
        taken = sample(max(most, 1), [guide[self._first_window :] for guide in guides])
        if len(taken) < len(rounds_in):
            self._notes.add(
                "All strategies ran on one sample of the rounds, to stay quick; "
                f"{argument('rounds')} sets its size."
            )
        return self._first_window + taken

    def _load(self, name: str, files: Floats, **facts: Any) -> Load:
        return Load(name, files, self._rounds_in[self._taken], **facts)

    def _take_counts(self) -> None:
        for name, files in self._counted.items():
            if name not in self._emulated and (name != NONE or self._log):
                load = self._load(name, files[self._taken], fill=self._fill(name))
                self._results[name] = replace(self._results[name], load=load, uncoded=load)
        for name, files in self._counted_uncoded.items():
            load = self._load(f"{name} without its XORs", files[self._taken])
            self._results[name] = replace(self._results[name], uncoded=load)

    def _fill(self, strategy: str) -> float:
        """Of a strategy that is counted. Only `top` needs any."""
        if strategy != TOP:
            return 0
        return float(self._setups[TOP].placement.ideal_fill() * self._files.count)

    def pending(self) -> Iterator[Pending]:
        for name, setup in self._emulated.items():
            rounds = self._measured_rounds(setup.placement)
            history = None
            if name == ONLINE:
                measured = np.flatnonzero(np.isin(self._merged.window, self._taken))
                history = History(self._merged.demands, measured)
            schemes = [_scheme_for(name, setup.placement)]
            if self._log is None and name in CODED:
                schemes.append("uncoded")
            job = Job(
                self._named(name),
                setup,
                tuple(map(resolve, schemes)),
                history=history,
                with_bound=False,
                with_theory=self._files.equal and not self._spec.demands.window,
                keeps_round_bits=True,
            )
            recorded = Recorded(rounds.demands, self._model.files)
            point = SweepPoint(job.identity, job, recorded, recorded.rounds)
            yield Pending(name, point, self._taken.searchsorted(rounds.window))

    def _measured_rounds(self, placement: Placement) -> WindowRounds:
        rounds = self._merged.where(np.isin(self._merged.window, self._taken))
        if self._spec.demands.window and isinstance(placement, Symmetric):
            return Wants(rounds, placement.files).in_cheapest_rounds(placement)
        return rounds

    def take(self, pending: Pending, sums: Totals) -> None:
        """Hears what a strategy's rounds measured."""
        name = pending.strategy
        job = pending.point.job
        result = self._results[name]
        columns = Averages(pending.point, sums).columns(job.schemes[0])
        if columns["cause"]:
            bits = counted(round(job.setup.files.mean), "bit")
            self._notes.add(f"{pending.point.label}, with F = {bits}: {columns['cause']}")
        failures = max(of_scheme.failures for of_scheme in sums.schemes.values())
        if failures:
            self._results[name] = replace(result, uncoded=None, failures=failures)
            return
        unit = float(job.setup.files.mean or 1)
        sent = [_by_window(sums.schemes[one.name], pending.window) / unit for one in job.schemes]
        fill = sums.filling_bits / unit
        is_full = columns["cache_fill"] >= WELL_FILLED
        load = self._load(name, sent[0], fill=fill, is_decoded=True, is_full=is_full)
        uncoded = result.uncoded
        if self._log is None:
            uncoded = self._load(f"{name} without its XORs", sent[-1])
        if uncoded:
            uncoded = replace(uncoded, fill=fill)
        self._results[name] = replace(result, load=load, uncoded=uncoded)

    def case(self) -> Case:
        model = self._model
        network = self._spec.network
        timing = model.timing if isinstance(model, Trace) else None
        has_sizes = self._sizes is not None or network.library is not None
        bits = library_bits(self._spec, model.files, self._sizes) if has_sizes else None
        everything = self._rounds.demands[self._rounds.window >= self._first_window]
        measured = self._rounds.demands[np.isin(self._rounds.window, self._taken)]
        asked_bits = self._files.lengths[measured[measured != IDLE]].sum(dtype=float)
        sent_bits = self._counted[NONE][self._taken].sum() * float(self._files.mean)
        return Case(
            label=self._label,
            spec=self._spec,
            model=model,
            cache_fraction=self._q,
            known_catalog=self._known_catalog,
            all_rounds=len(everything),
            all_requests=int((everything != IDLE).sum()),
            rounds=len(measured),
            requests=int((measured != IDLE).sum()),
            file_bytes=None if bits is None else bits / 8 / model.files,
            timing=timing,
            cautions=list(cautions(self._log, timing, self._spec.demands.window, has_sizes)),
            multicast_saving=float(1 - sent_bits / asked_bits) if asked_bits else 0,
            results=self._results,
        )


def _scheme_for(strategy: str, placement: Placement) -> str:
    if strategy not in CODED:
        return "uncoded"
    return "pda-adaptive" if placement.traits.shared_columns else "balanced"


def _by_window(totals: SchemeTotals, window: Ints) -> Floats:
    bits = np.zeros(len(window))
    for rounds, of_each in totals.round_bits:
        bits[rounds] = of_each
    return sums_by(window, bits)


def _rounds(model: Model, spec: RunSpec, q: Fraction) -> tuple[WindowRounds, int]:
    """All the rounds, and the first window that is measured. Those before it are learnt from."""
    if isinstance(model, Trace):
        earlier, measured = model.windows
        demands = np.concatenate((model.earlier, model.demands))
        return WindowRounds(demands, np.concatenate((earlier, measured))), int(measured[0])
    most = MOST_REQUESTS // model.users
    rounds = spec.demands.rounds or min(DEFAULT_ROUNDS, most)
    read_integer(rounds, argument("rounds"), 1, most)
    warming = max(rounds, min(int(20 * q * model.files), most // 10))
    return WindowRounds(model.sample(warming + rounds), np.arange(warming + rounds)), warming


def _seen(earlier: Ints, files: int) -> Flags | None:
    seen = np.bincount(earlier[earlier != IDLE], minlength=files) > 0
    if seen.all():
        return None
    return seen
