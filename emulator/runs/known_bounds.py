"""Where a measured point (M, R) stands, between the best known curve and the best converse."""

from fractions import Fraction
from typing import NamedTuple

from emulator.demands.patterns import Pattern
from emulator.support.quantities import short, short_bound
from emulator.theory.envelopes import rate_at
from emulator.theory.tradeoff import MOST_USERS, curves_of


class KnownBounds(NamedTuple):
    best_known: Fraction
    best_converse: Fraction
    linear_converse: Fraction
    proved: bool
    """Whether we hold a certificate of the best converse."""
    pattern: Pattern | None = None

    @classmethod
    def at(
        cls, users: int, files: int, cache_fraction: Fraction, pattern: Pattern | None = None
    ) -> "KnownBounds | None":
        """None for more users than the curves are worked out for."""
        if users > MOST_USERS:
            return None
        curves = curves_of(users, files, pattern)
        memory = files * min(cache_fraction, Fraction(1))
        converse = rate_at(curves.converse, memory)
        return cls(
            best_known=rate_at(curves.known, memory),
            best_converse=converse,
            linear_converse=rate_at(curves.linear_converse, memory),
            proved=any(one.proved and one.line.at(memory) == converse for one in curves.lines),
            pattern=pattern,
        )

    def verdict(self, rate: Fraction) -> str:
        """On the worst rate of a linear code, over all the demands or all those of the pattern."""
        converse = f"the best converse, {short_bound(self.best_converse)}"
        if self.pattern:
            converse = f"the best converse for that pattern, {short_bound(self.best_converse)}"
        linear = short_bound(self.linear_converse)
        if rate < self.linear_converse:
            bound = (
                converse if rate < self.best_converse else f"the bound for linear codes, {linear}"
            )
            return (
                f"CONTRADICTION: that is below {bound}, which no such code can be. A listed bound "
                "or the emulator is wrong; please report this code."
            )
        beyond = " It is below every point that we list." if rate < self.best_known else ""
        if rate == self.best_converse:
            return f"That is optimal: no code goes below {converse}. {self._grounds}{beyond}"
        if rate == self.linear_converse:
            return (
                f"That is optimal among linear codes, and we hold a proof. No code of any kind "
                f"goes below {converse}.{beyond}"
            )
        verdict = f"That is {self._place(rate)}. No code goes below {converse}"
        if self.linear_converse > self.best_converse:
            return f"{verdict}, and no linear code below {linear}."
        return f"{verdict}."

    @property
    def _grounds(self) -> str:
        if self.proved:
            return "We hold a proof of it."
        if not self.best_converse:
            return "Nothing is sent."
        return "It is a published bound, of which we hold no proof."

    def _place(self, rate: Fraction) -> str:
        known = short(self.best_known)
        if rate > self.best_known:
            return f"above the best known curve, which has {known}"
        if rate < self.best_known:
            return f"below every point that we list, whose curve has {known}"
        return "on the best known curve"
