"""One cache size and one window: what each strategy sent, and who won."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from emulator.comparison.strategies import CENTRALIZED, CODED, COMPACT, NONE, PLAIN
from emulator.demands.model import Model
from emulator.demands.traces import Timing
from emulator.runs.specs import RunSpec
from emulator.support.arrays import Floats, Ints, sums_by
from emulator.support.notes import Note
from emulator.sweeps.averages import batch_means, margin
from emulator.sweeps.totals import batches_of

THE_SAME = 5e-4


@dataclass(frozen=True)
class Load:
    """What one strategy put on the link, in the windows that were measured."""

    name: str
    files: Floats
    """In each window."""
    rounds: Ints
    """How many of the workload's rounds each window has."""
    fill: float = 0
    """The files that must be broadcast to fill its caches."""
    is_decoded: bool = False
    """Whether its bits were decoded, and not only counted."""
    is_full: bool = True
    """Whether rounding left its caches near their size."""

    @property
    def rate(self) -> float:
        """The files sent for a round."""
        return float(self.files.sum() / self.rounds.sum())

    @property
    def means(self) -> list[float]:
        """The rate in each batch of windows."""
        batches = batches_of(0, len(self.files), len(self.files))
        files = sums_by(batches, self.files)
        rounds = sums_by(batches, self.rounds)
        return batch_means(files.tolist(), rounds.tolist())

    @property
    def margin(self) -> float | None:
        return margin(self.means)

    def is_below(self, other: "Load", by: float = THE_SAME) -> bool:
        return self.rate < (1 - by) * other.rate


@dataclass(frozen=True)
class Result:
    """`load` is None for a strategy that could not run, or that a user failed to decode."""

    strategy: str
    scheme: str | None = None
    choice: str | None = None
    load: Load | None = None
    uncoded: Load | None = None
    """The load of the same caches without XORs."""
    failures: int = 0


@dataclass(frozen=True)
class Contest:
    """The best coded strategy, and its best rival."""

    coded: Load
    plain: Load

    @property
    def gain(self) -> float | None:
        """The share of the rival's traffic that coding spares."""
        if not self.plain.rate:
            return None
        return 1 - self.coded.rate / self.plain.rate

    @property
    def pays(self) -> bool:
        """Whether that gain is more than its interval, batch against batch."""
        if not self.coded.is_below(self.plain):
            return False
        half = margin([a - b for a, b in zip(self.plain.means, self.coded.means, strict=True)])
        return half is not None and self.plain.rate - self.coded.rate > half


@dataclass(frozen=True, kw_only=True)
class Case:
    """Every strategy has the same `rounds`, of which the workload has `all_rounds`."""

    label: str
    spec: RunSpec
    model: Model
    cache_fraction: Fraction
    known_catalog: bool
    all_rounds: int
    all_requests: int
    rounds: int
    requests: int
    file_bytes: float | None
    """The real mean size of a file, where each has its own."""
    timing: Timing | None
    cautions: Sequence[Note]
    multicast_saving: float
    """The share of the requested bits that `none` spares by sending a file once to several."""
    results: dict[str, Result] = field(default_factory=dict)

    @property
    def window(self) -> Fraction | None:
        return self.spec.demands.window

    def saving(self, result: Result) -> float | None:
        """The share of the traffic of `none` that a strategy spares."""
        uncached = self.results[NONE].load
        if result.load is None or uncached is None or not uncached.rate:
            return None
        return 1 - result.load.rate / uncached.rate

    def loads(self, strategies: Sequence[str]) -> list[Load]:
        """Of those of these strategies that ran."""
        results = [self.results[name] for name in strategies if name in self.results]
        return [result.load for result in results if result.load]

    @property
    def rivals(self) -> list[Load]:
        """The plain caches, and the coded ones when they send no XOR."""
        coded = [self.results[load.name] for load in self.loads(CODED)]
        without_xors = [result.uncoded for result in coded if result.uncoded]
        return [*self.loads(PLAIN[1:]), *without_xors, *self.loads([NONE])]

    @property
    def contest(self) -> Contest | None:
        """There is none unless some coded strategy was decoded. A loser must have full caches."""
        coded = self.loads(CODED)
        if not any(load.is_decoded for load in coded):
            return None
        plain = _best(self.rivals)
        if not _best(coded).is_below(plain):
            coded = [load for load in coded if load.is_full]
        if not coded:
            return None
        return Contest(_best(coded), plain)

    @property
    def gain(self) -> float | None:
        return self.contest.gain if self.contest else None

    @property
    def pays(self) -> bool:
        return self.contest is not None and self.contest.pays

    @property
    def untried(self) -> list[str]:
        """The coded strategies that a loss says nothing of."""
        full = {load.name for load in self.loads(CODED) if load.is_full}
        if COMPACT in self.results:  # It stands in.
            full.add(CENTRALIZED)
        return [name for name in CODED if name in self.results and name not in full]


def _best(loads: Sequence[Load]) -> Load:
    """Of those that send the same, the first."""
    least = min(loads, key=lambda load: load.rate)
    return next(load for load in loads if not least.is_below(load, by=1e-9))
