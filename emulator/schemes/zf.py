"""`zf`: coded caching with zero forcing, for L antennas (Shariatpanahi, Motahari and Khalaj).

A subfile with t holders is cut into C(K−t−1, L−1) parts. Each set S of t + L users gets
C(t+L−1, t) slots. In the j-th, each k in S gets a fresh part of the subfile that the j-th t-set T
of S∖k holds, nulled at the other users of S outside T. Every user of S then holds or does not hear
all the pieces but its own. With L cut down to K − t where it is more, the rate is (K − t)/(t + L).
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations
from math import comb, gcd, lcm

import numpy as np

from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.placement.base import Placement
from emulator.plans.demand import Demand, requesters
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.schemes.custom import MOST_SCALED_PIECES, plan_by
from emulator.schemes.message_types import Beam, Slot
from emulator.support.arguments import argument
from emulator.support.errors import TooLargeError
from emulator.theory.networks import zero_forcing


def zf(layout: Layout, demand: Demand) -> Iterator[Slot]:
    users = layout.users
    sizes = sorted(
        {t for file in requesters(demand) for t in layout.lengths_by_size(file)} - {users}
    )
    parts = {t: _parts(users, t, layout.antennas) for t in sizes}
    pieces = sum(users * comb(users - 1, t) * parts[t] for t in sizes)
    if pieces > MOST_SCALED_PIECES:
        raise TooLargeError(
            f"scheme zf would send {pieces:,} pieces, over the limit of {MOST_SCALED_PIECES:,}; "
            "use fewer users, or `ccemu rates`"
        )

    @cache
    def unsent(user: int, file: int, holders: tuple[int, ...]) -> Iterator[Piece]:
        return iter(layout.subfile(file, holders).split(parts[len(holders)]))

    for t in sizes:
        for group in combinations(range(users), min(t + layout.antennas, users)):
            wanting = [(k, file) for k in group if (file := demand[k]) is not None]
            t_sets = (combinations([j for j in group if j != k], t) for k, _ in wanting)
            for holders in zip(*t_sets, strict=True):
                yield Slot(
                    [
                        Beam(next(unsent(k, file, t_set)), nulled={*group} - {k, *t_set})
                        for (k, file), t_set in zip(wanting, holders, strict=True)
                    ]
                )


def _plan(layout: Layout, demand: Demand) -> Plan:
    sizes = [t for t in np.unique(layout.sizes).tolist() if t < layout.users]
    more = sum(comb(layout.users, t) * _parts(layout.users, t, layout.antennas) for t in sizes)
    note = f"Zf cuts the subfiles further, so its subpacketization is up to {more:,}."
    plan = plan_by(zf, layout, demand)
    if more > layout.subpacketization:
        return replace(plan, notes=(note,))
    return plan


def _parts(users: int, holders: int, antennas: int) -> int:
    return comb(users - holders - 1, min(antennas, users - holders) - 1)


def _formula(placement: Placement, demand: Demand) -> Fraction | None:
    shares = placement.subfile_shares()
    if shares is None:
        return None
    lengths = [placement.files.length(file) for file in demand if file is not None]
    return zero_forcing(placement.users, placement.antennas or 1, shares, lengths)


def _further_parts(placement: Placement) -> int:
    even = placement.even_length()
    shares = placement.subfile_shares() or {}
    users = placement.users
    antennas = placement.antennas or 1
    parts = ((_parts(users, t, antennas), x) for t, x in shares.items() if t < users)
    return lcm(*(count // gcd(count, int(x * even)) for count, x in parts))


def _needs(placement: Placement) -> str | None:
    if not placement.antennas:
        return f"give the server's antennas, like {argument('antennas', '2')}"
    if placement.topology:
        return f"it needs a cache for each user; leave out {argument('access')}"
    if not placement.traits.symmetric:
        return "it needs equal subfiles, as centralized placement has"
    return None


SCHEME: Scheme = Scheme("zf", _plan, _needs, _formula, _further_parts, tailored=True)
