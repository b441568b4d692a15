"""How the symmetric placements divide a file among the subsets of users."""

from fractions import Fraction
from itertools import accumulate
from math import comb, lcm

from emulator.support.errors import unknown
from emulator.support.quantities import Number, read_integer, share

# Decentralized shares are K fractions of about K digits each, hence the lower limit.
MOST_USERS = {"centralized": 100_000, "decentralized": 2_000, "prefix": 100_000}


def subfile_shares(placement: str, users: int, cache_fraction: Number) -> dict[int, Fraction]:
    """x_s, the share of a file that exactly one given set of s users holds, where it is not 0.

    With t = Kq, centralized placement has (⌊t⌋+1−t)/C(K,⌊t⌋) at ⌊t⌋ and (t−⌊t⌋)/C(K,⌊t⌋+1) at
    ⌊t⌋+1. Decentralized placement tends to q^s (1−q)^(K−s). Prefix has 1−q at 0 and q at K.

    Args:
        placement: As for `rate`.
        users: K.
        cache_fraction: q.

    Returns:
        Each x_s, by s.

    >>> subfile_shares("centralized", users=5, cache_fraction="0.3")
    {1: Fraction(1, 10), 2: Fraction(1, 20)}
    """
    numerators, denominator = integer_shares(placement, users, cache_fraction)
    return {s: Fraction(x, denominator) for s, x in numerators.items()}


def integer_shares(
    placement: str, users: int, cache_fraction: Number
) -> tuple[dict[int, int], int]:
    """The shares x_s as numerators over one denominator.

    Sums of fractions with thousands of digits are slow."""
    if not isinstance(placement, str) or placement not in MOST_USERS:
        raise unknown("placement", str(placement), MOST_USERS)
    users = read_integer(users, "the number of users", 1, MOST_USERS[placement])
    q = share(cache_fraction, "the cache fraction")
    if placement == "decentralized" and 0 < q < 1:
        held = q.numerator
        lacked = q.denominator - q.numerator
        powers = accumulate(range(users), lambda x, _: x // lacked * held, initial=lacked**users)
        return dict(enumerate(powers)), q.denominator**users
    shares = {0: 1 - q, users: q}
    if placement == "centralized":
        low, part = divmod(users * q, 1)
        shares = {s: x / comb(users, s) for s, x in ((low, 1 - part), (low + 1, part)) if x}
    denominator = lcm(*(x.denominator for x in shares.values()))
    return {s: int(x * denominator) for s, x in shares.items() if x}, denominator
