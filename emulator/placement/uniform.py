"""The closed forms of the paper's three placements, whose x_s is the same for every file."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from emulator.placement.companions import Demand, Formulas, requests
from emulator.theory import rates, subfile_shares

cached_shares = lru_cache(maxsize=64)(subfile_shares)


class UniformFormulas(Formulas):
    """They come from `theory`, which knows these placements by name."""

    def schemes(self) -> Sequence[str]:
        return tuple(rates.SCHEMES)

    def bits(self, scheme: str, demand: Demand) -> Fraction | None:
        files, q = self.placement.files, self.placement.cache_fraction
        wanted = sorted((users, files.length(n)) for n, users in requests(demand).items())
        return _bits(scheme, self.placement.name, q, tuple(wanted), demand.count(None))

    def shares(self) -> dict[int, Fraction] | None:
        placement = self.placement
        return cached_shares(placement.name, placement.users, placement.cache_fraction)


@lru_cache(maxsize=4096)
def _bits(
    scheme: str, placement: str, q: Fraction, wanted: tuple[tuple[int, int], ...], idle: int
) -> Fraction:
    pattern, lengths = [users for users, _ in wanted], [length for _, length in wanted]
    return rates.rate(scheme, placement, q, pattern, lengths, idle)
