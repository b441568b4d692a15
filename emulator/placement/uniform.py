"""The closed forms of the paper's three placements, whose x_s is the same for every file."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from emulator.layout.requests import Demand, requests
from emulator.placement.base import Placement
from emulator.theory import rates, subfile_shares

cached_shares = lru_cache(maxsize=64)(subfile_shares)


class UniformPlacement(Placement):
    """One that `theory` knows by its name."""

    # Its closed forms.

    def schemes_with_formulas(self) -> Sequence[str]:
        return tuple(rates.SCHEMES)

    def closed_form(self, scheme: str, demand: Demand) -> Fraction | None:
        files = self.files
        q = self.cache_fraction
        wanted = sorted((users, files.length(n)) for n, users in requests(demand).items())
        return _bits(scheme, self.name, q, tuple(wanted), demand.count(None))

    def subfile_shares(self) -> dict[int, Fraction] | None:
        if self.topology:
            return None
        return cached_shares(self.name, self.users, self.cache_fraction)


@lru_cache(maxsize=4096)
def _bits(
    scheme: str, placement: str, q: Fraction, wanted: tuple[tuple[int, int], ...], idle: int
) -> Fraction:
    pattern = [users for users, _ in wanted]
    lengths = [length for _, length in wanted]
    return rates.rate(scheme, placement, q, pattern, lengths, idle)
