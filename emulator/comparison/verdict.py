"""One case's results, and what may be said of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from math import ceil

from emulator.comparison.cautions import traffic
from emulator.comparison.strategies import CENTRALIZED, CODED, COMPACT, NONE, PLAIN
from emulator.demands.model import Model
from emulator.demands.traces import Timing, Trace
from emulator.runs.specs import RunSpec
from emulator.support.notes import Note
from emulator.support.quantities import counted, in_bytes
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
        rate = self.rate
        half = self.margin
        if rate is None or half is None:
            return None, None
        return rate - half, rate + half

    def without_coding(self) -> "Result":
        name = f"{self.strategy} without its XORs"
        return replace(self, strategy=name, rate=self.uncoded_rate, means=self.uncoded_means)


@dataclass
class Case:
    """One cache size and one window. Every strategy has the same `rounds`."""

    label: str
    spec: RunSpec
    model: Model
    cache_fraction: Fraction
    assumes: str
    all_rounds: int
    all_requests: int
    file_bytes: float | None
    """The real mean size of a file, where each has its own."""
    timing: Timing | None
    cautions: Sequence[Note]
    rounds: int = 0
    requests: int = 0
    """In those rounds."""
    multicast_saving: float = 0
    """The share of the requested bits that `none` spares by sending a file once in a round."""
    results: dict[str, Result] = field(default_factory=dict)

    @property
    def window(self) -> Fraction | None:
        return self.spec.demands.window

    def saving(self, result: Result) -> float | None:
        """The share of the traffic of `none` that a strategy spares."""
        uncached_rate = self.results[NONE].rate
        if result.rate is None or not uncached_rate:
            return None
        return 1 - result.rate / uncached_rate

    def _ran(self, among: Sequence[str]) -> list[Result]:
        return [r for name in among if (r := self.results.get(name)) and r.rate is not None]

    @property
    def rivals(self) -> list[Result]:
        """The plain caches, and the coded ones when they send no XOR."""
        return self._ran(PLAIN[1:]) + [result.without_coding() for result in self._ran(CODED)]

    @property
    def contest(self) -> tuple[Result, Result] | None:
        """The best coded strategy and its best rival. A loser counts only with full caches."""
        coded = _best(self._ran(CODED))
        plain = _best(self.rivals)
        if coded and plain and not _is_less(coded, plain):
            coded = _best([result for result in self._ran(CODED) if result.is_full])
        is_backed = any(result.measured for result in self._ran(CODED))
        if coded and plain and is_backed:
            return coded, plain
        return None

    @property
    def gain(self) -> float | None:
        """The share of the best rival's traffic that the best coded strategy spares."""
        contest = self.contest
        if not contest or not contest[1].rate:
            return None
        return 1 - (contest[0].rate or 0) / contest[1].rate

    @property
    def pays(self) -> bool:
        """Whether that gain is more than its interval, batch against batch."""
        contest = self.contest
        if not contest or not _is_less(*contest):
            return False
        coded, plain = contest
        half = margin([a - b for a, b in zip(plain.means, coded.means, strict=True)])
        return half is not None and (plain.rate or 0) - (coded.rate or 0) > half

    @property
    def verdict(self) -> str:
        contest = self.contest
        if not contest:
            return "No verdict: no coded strategy was measured with full caches."
        beats = "beats" if self.pays else "does not beat"
        if not self.pays and (self.gain or 0) >= THE_SAME:
            beats = "does not clearly beat"
        return f"Coding {beats} the best plain cache ({contest[1].strategy}): {self.grounds}"

    @property
    def grounds(self) -> str:
        """How much the best coded strategy sends, and all that this rests on."""
        assert self.contest is not None
        coded = self.contest[0]
        gain = self.gain or 0
        name = coded.strategy
        if not coded.measured:
            name += ", which is counted and not emulated,"
        if abs(gain) < THE_SAME:
            said = "at best it sends the same."
        elif gain < 0:
            said = f"{name} sends {-gain:.1%} more."
        else:
            said = (
                f"{name} sends {gain:.1%} less{'' if self.pays else ', which is within the noise'}."
            )
        return " ".join(
            filter(None, (said, *self.caveats, self._untried, self.payback, self.assumes))
        )

    @property
    def caveats(self) -> list[str]:
        """The unit, and whatever could overturn the verdict."""
        unit = "That counts requests, as if all objects were of one size."
        if self.file_bytes is not None and self.contest:
            coded, plain = (
                (result.rate or 0) * self.all_rounds * self.file_bytes for result in self.contest
            )
            unit = traffic(coded, plain, self.all_rounds, self.timing)
        return [unit, *self.cautions]

    @property
    def _untried(self) -> str:
        """The coded strategies that a loss says nothing of."""
        stand_in = self.results.get(COMPACT)
        names = [
            name
            for name in CODED
            if (result := self.results.get(name)) and (result.rate is None or not result.is_full)
            if not (name == CENTRALIZED and stand_in)
        ]
        if self.pays or not names:
            return ""
        return f"That leaves out {' and '.join(names)}, for the cause in the notes."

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
        rounds = ceil(max(behind, default=0))
        if rounds <= 0:
            return ""
        fill = counted(round(winner.fill) or 1, "file")
        if self.file_bytes is not None:
            fill = in_bytes(round(winner.fill * self.file_bytes))
        said = (
            f"Filling the caches of {winner.strategy} takes {fill}, which is paid back after "
            f"{counted(rounds, 'round')}"
        )
        if isinstance(self.model, Trace) and rounds > self.all_rounds:
            said += f", where the measured part of the log has only {self.all_rounds:,}"
        return f"{said}."


def _best(results: Sequence[Result]) -> Result | None:
    """Of those that send the same, the first."""
    least = min(results, key=lambda result: result.rate or 0, default=None)
    return next((result for result in results if least and not _is_less(least, result, 1e-9)), None)


def _is_less(one: Result, other: Result, by: float = THE_SAME) -> bool:
    return (one.rate or 0) < (1 - by) * (other.rate or 0)
