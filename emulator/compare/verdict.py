"""One case's results, and what may be said of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil

from emulator.compare.strategies import CENTRALIZED, CODED, COMPACT, NONE, PLAIN
from emulator.demands.model import Model
from emulator.demands.traces import Trace
from emulator.runs.options import WINDOW
from emulator.support.options import Given
from emulator.support.quantities import counted
from emulator.sweeps.averages import margin

THE_SAME = 5e-4


@dataclass
class Result:
    """`rate` is None for a strategy that could not run, or that a user failed to decode."""

    strategy: str
    scheme: str | None = None
    rate: float | None = None
    means: Sequence[float] = ()
    """Of each batch of rounds."""
    uncoded_rate: float | None = None
    uncoded_means: Sequence[float] = ()
    fill: float | None = None
    """The files that must be broadcast to fill its caches."""
    measured: bool = False
    """Whether its bits were decoded, and not only counted."""
    is_full: bool = True
    """Whether rounding left its caches near their size."""
    failures: int = 0
    choice: str | None = None

    @property
    def margin(self) -> float | None:
        return margin(self.means)

    @property
    def interval(self) -> tuple[float | None, float | None]:
        rate, half = self.rate, self.margin
        return (None, None) if rate is None or half is None else (rate - half, rate + half)

    def without_coding(self) -> "Result":
        name = f"{self.strategy} without its XORs"
        return replace(self, strategy=name, rate=self.uncoded_rate, means=self.uncoded_means)


@dataclass
class Case:
    """One cache size and one window. Every strategy has the same `rounds`."""

    given: Given
    model: Model
    cache_fraction: Fraction
    assumes: str
    all_rounds: int
    all_requests: int
    rounds: int = 0
    requests: int = 0
    """In those rounds."""
    multicast_saving: float = 0
    """The share of the requested bits that `none` spares by sending a file once in a round."""
    results: dict[str, Result] = field(default_factory=dict)

    @property
    def window(self) -> Fraction | None:
        return self.given[WINDOW]

    def saving(self, result: Result) -> float | None:
        """The share of the traffic of `none` that a strategy spares."""
        uncached_rate = self.results[NONE].rate
        return None if result.rate is None or not uncached_rate else 1 - result.rate / uncached_rate

    def _ran(self, among: Sequence[str]) -> list[Result]:
        return [r for name in among if (r := self.results.get(name)) and r.rate is not None]

    @property
    def rivals(self) -> list[Result]:
        """The plain caches, and the coded ones when they send no XOR."""
        return self._ran(PLAIN[1:]) + [result.without_coding() for result in self._ran(CODED)]

    @property
    def contest(self) -> tuple[Result, Result] | None:
        """The best coded strategy and its best rival. A loser counts only with full caches."""
        coded, plain = _best(self._ran(CODED)), _best(self.rivals)
        if coded and plain and not _is_less(coded, plain):
            coded = _best([result for result in self._ran(CODED) if result.is_full])
        is_backed = any(result.measured for result in self._ran(CODED))
        return (coded, plain) if coded and plain and is_backed else None

    @property
    def gain(self) -> float | None:
        """The share of the best rival's traffic that the best coded strategy spares."""
        if not (contest := self.contest) or not contest[1].rate:
            return None
        return 1 - (contest[0].rate or 0) / contest[1].rate

    @property
    def pays(self) -> bool:
        """Whether that gain is more than its interval, batch against batch."""
        if not (contest := self.contest) or not _is_less(*contest):
            return False
        coded, plain = contest
        half = margin([a - b for a, b in zip(plain.means, coded.means, strict=True)])
        return half is not None and (plain.rate or 0) - (coded.rate or 0) > half

    @property
    def verdict(self) -> str:
        if not (contest := self.contest):
            return "No verdict: no coded strategy was measured with full caches."
        (coded, plain), gain = contest, self.gain or 0
        rival = f"the best plain cache ({plain.strategy})"
        name = coded.strategy + ", which is counted and not emulated," * (not coded.measured)
        if abs(gain) < THE_SAME:
            said = f"Coding does not beat {rival}: at best it sends the same."
        elif gain < 0:
            said = f"Coding does not beat {rival}: {name} sends {-gain:.1%} more."
        elif self.pays:
            said = f"Coding beats {rival}: {name} sends {gain:.1%} less."
        else:
            said = (
                f"Coding does not clearly beat {rival}: {name} sends {gain:.1%} less, "
                "which is within the noise."
            )
        return " ".join(filter(None, (said, self._untried, self.payback, self.assumes)))

    @property
    def _untried(self) -> str:
        """The coded strategies that a loss says nothing of."""
        stand_in = self.results.get(COMPACT)
        names = [
            name
            for name in CODED
            if (own := self.results.get(name)) and (own.rate is None or not own.is_full)
            if not (name == CENTRALIZED and stand_in)
        ]
        return f"That leaves out {' and '.join(names)}, for the cause in the notes." * (
            bool(names) and not self.pays
        )

    @property
    def payback(self) -> str:
        """When the winner, with its filling counted, is ahead of every plain cache for good."""
        if not self.contest or not (winner := self.contest[0 if self.pays else 1]).fill:
            return ""
        behind = (
            (winner.fill - (other.fill or 0)) / ((other.rate or 0) - (winner.rate or 0))
            for other in self._ran(PLAIN)
            if _is_less(winner, other)
        )
        if (rounds := ceil(max(behind, default=0))) <= 0:
            return ""
        is_late = isinstance(self.model, Trace) and rounds > self.all_rounds
        too_late = f", where the measured part of the log has only {self.all_rounds:,}" * is_late
        return (
            f"Filling the caches of {winner.strategy} takes "
            f"{counted(round(winner.fill) or 1, 'file')}, which is "
            f"paid back after {counted(rounds, 'round')}{too_late}."
        )


def _best(results: Sequence[Result]) -> Result | None:
    """Of those that send the same, the first."""
    least = min(results, key=lambda result: result.rate or 0, default=None)
    return next((result for result in results if least and not _is_less(least, result, 1e-9)), None)


def _is_less(one: Result, other: Result, by: float = THE_SAME) -> bool:
    return (one.rate or 0) < (1 - by) * (other.rate or 0)
