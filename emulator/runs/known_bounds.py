"""Where a measured point (M, R) stands, between the best known curve and the best converse."""

from fractions import Fraction
from typing import NamedTuple

from emulator.support.quantities import short
from emulator.theory import tradeoff


class KnownBounds(NamedTuple):
    best_known: Fraction
    best_converse: Fraction

    @classmethod
    def at(cls, users: int, files: int, cache_fraction: Fraction) -> "KnownBounds | None":
        """None for more users than the curves are worked out for."""
        if users > tradeoff.MOST_USERS:
            return None
        point = users, files, min(cache_fraction, Fraction(1))
        return cls(tradeoff.best_known(*point), tradeoff.best_converse(*point))

    def verdict(self, rate: Fraction) -> str:
        """On the worst rate of all the demands."""
        known, converse = map(short, self)
        if rate < self.best_converse:
            return (
                f"CONTRADICTION: that is below the best converse, {converse}, which no code can "
                "be. A listed bound or the emulator is wrong; please report this code."
            )
        if rate == self.best_converse:
            if rate < self.best_known:
                beyond = " It is below every point that we list."
            else:
                beyond = ""
            return f"That is optimal: no code goes below the best converse, {converse}.{beyond}"
        place = f"above the best known curve, which has {known}"
        if rate <= self.best_known:
            below = f"below every point that we list, whose curve has {known}"
            place = below if rate < self.best_known else "on the best known curve"
        return f"That is {place}. No code goes below the best converse, {converse}."
