"""Runs episodes, keeps the highest lines that the checker passes, and shortens their proofs."""

from collections import Counter, OrderedDict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from time import monotonic
from typing import NamedTuple

from emulator.proofs.casting import Casting
from emulator.proofs.certifying import certificate_of
from emulator.proofs.episodes import Cast, Episode, Outcome, Problem
from emulator.proofs.inequalities import Inequality
from emulator.proofs.proof import Proof
from emulator.proofs.shortening import shortened
from emulator.proofs.weights import Derivation
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.quantities import counted, short, short_bound
from emulator.sweeps.timed import TimedWork
from emulator.theory.bounds import Line
from emulator.theory.envelopes import corners_of, highest_lines, rate_at
from emulator.theory.tradeoff import curves_of

MOST_RECALLED = 3000  # Inequalities that recent proofs used.
SHARE_FOR_SHORTENING = 0.1  # Of the time.
SECONDS_BETWEEN_NOTES = 2


class _Proved(NamedTuple):
    proof: Proof
    derivation: Derivation
    cast: Cast


class Prover(TimedWork):
    """It bounds the rate at one `memory`, or without one at each corner of its curve so far.

    It knows the best codes, to tell when it can stop. It knows no line and no proof.
    """

    def __init__(
        self, problem: Problem, memory: Fraction | None, rate: Fraction | None, seed: int
    ) -> None:
        super().__init__()
        self.problem = problem
        self.memory = memory
        self.rate = rate
        self.episodes = 0
        self.known = curves_of(problem.users, problem.files, problem.pattern).known
        if memory is not None and rate is not None and rate > rate_at(self.known, memory):
            raise InputError(
                f"a known code has R = {short(rate_at(self.known, memory))} at M = "
                f"{short(memory)}, so R ≥ {short(rate)} is false; lower {argument('rate')}"
            )
        self._casting = Casting(problem, seed)
        self._proved = dict[Line, _Proved]()
        self._recent = OrderedDict[tuple[int, ...], Inequality]()
        self._visits = Counter[Fraction]()
        self._noted = 0.0

    @property
    def proofs(self) -> list[Proof]:
        """The steepest is first. At one memory there is only the best."""
        return [proved.proof for proved in self._wanted()]

    def _wanted(self) -> list[_Proved]:
        if self.memory is None:
            return list(self._proved.values())
        return sorted(self._highest_at(self.memory), key=lambda one: one.proof.steps)[:1]

    def _highest_at(self, memory: Fraction) -> list[_Proved]:
        highest = max((line.at(memory) for line in self._proved), default=0)
        return [proved for line, proved in self._proved.items() if line.at(memory) == highest]

    def bound_at(self, memory: Fraction) -> Fraction:
        return max([Fraction(0), *(line.at(memory) for line in self._proved)])

    @property
    def _has_result(self) -> bool:
        return bool(self._proved)

    @property
    def _is_done(self) -> bool:
        return not self._open_memories()

    def _open_memories(self) -> list[Fraction]:
        """Those at which a higher line would be news."""
        if self.memory is not None:
            goal = rate_at(self.known, self.memory) if self.rate is None else self.rate
            return [self.memory] if self.bound_at(self.memory) < goal else []
        corners = corners_of(self._proved, self.problem.files)
        return [memory for memory, rate, _ in corners if rate < rate_at(self.known, memory)]

    def _prepare(self) -> None:
        """The first episode is small, and has no deadline, so that there is always a line."""
        self._take(self._episode(self.memory or Fraction(0), float("inf"))())

    def _tasks(self) -> Iterator[Episode]:
        while memories := self._open_memories():
            memory = min(memories, key=self._visits.__getitem__)
            self._visits[memory] += 1
            yield self._episode(memory, self._seconds_left - self._reserve)

    def _episode(self, memory: Fraction, seconds: float) -> Episode:
        best = self._highest_at(memory)
        highest = self.bound_at(memory) if best else -1
        recalled = {one.keys: one for proved in best for one in proved.derivation.weights}
        recalled |= self._recent
        cast = self._casting.next([(proved.cast, proved.derivation.shares) for proved in best])
        return Episode(self.problem, memory, cast, [*recalled.values()], float(highest), seconds)

    def _take(self, outcome: Outcome) -> None:
        self.episodes += 1
        self._casting.hear(outcome)
        self._remember(outcome.used)
        derivation = outcome.derivation
        if derivation is None:
            return
        kept = highest_lines([*self._proved, derivation.line], self.problem.files)
        kept = kept or [derivation.line]  # R ≥ 0, which is all that holds at M = N.
        is_news = derivation.line in kept and derivation.line not in self._proved
        if is_news and self._keep(derivation, outcome.cast):
            self._proved = {line: self._proved[line] for line in kept}
            self._tell()

    def _remember(self, used: Sequence[Inequality]) -> None:
        for inequality in used:
            self._recent[inequality.keys] = inequality
            self._recent.move_to_end(inequality.keys)
        while len(self._recent) > MOST_RECALLED:
            self._recent.popitem(last=False)

    def _keep(self, derivation: Derivation, cast: Cast) -> bool:
        """Only what the checker passes."""
        proof = Proof(certificate_of(self.problem, derivation))
        if not proof.check():
            return False
        self._proved[derivation.line] = _Proved(proof, derivation, cast)
        return True

    def _tell(self) -> None:
        seconds = self._seconds_so_far
        if seconds < self._noted + SECONDS_BETWEEN_NOTES:
            return
        self._noted = seconds
        if self.memory is None:
            best = counted(len(self._proved), "line")
        else:
            best = f"R ≥ {short_bound(self.bound_at(self.memory))}"
        scope = ", for linear codes only" if self.problem.linear else ""
        self._progress.note(f"best so far: {best}{scope}, after {seconds:.1f} s")

    def _seconds_to_finish(self, limit: float) -> float:
        return SHARE_FOR_SHORTENING * limit

    def _finish(self) -> None:
        """The shortest proofs go first, and leave the time that they do not need to the others."""
        waiting = sorted(self._wanted(), key=lambda proved: -proved.proof.steps)
        while waiting and self._seconds_left > 0:
            deadline = monotonic() + self._seconds_left / len(waiting)
            _, derivation, cast = waiting.pop()
            self._keep(shortened(self.problem, derivation, cast, deadline), cast)
