"""`xor`, for the placement of that name (Chen, Fan and Letaief).

User k gets packet k of every file that it does not want, and so finds packet k of its own in its
cache. A chain of XORs then passes those packets among a file's requesters. The rate is N(1 − M)
when all files are asked for.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from itertools import pairwise

from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.placement.base import Placement
from emulator.placement.xor import Xor
from emulator.plans.demand import Demand, requesters
from emulator.schemes.base import Scheme
from emulator.schemes.custom import plan_by
from emulator.support.arguments import argument


def xor(layout: Layout, demand: Demand) -> Iterator[list[Piece]]:
    wanted = requesters(demand)
    if len(wanted) < layout.files:
        yield from (list(layout.subfiles(file)) for file in wanted)
        return
    for file, users in wanted.items():
        yield from ([layout.packet(file, k)] for k in range(layout.users) if demand[k] != file)
        for one, other in pairwise(users):
            yield [layout.packet(file, one), layout.packet(file, other)]


def _formula(placement: Placement, demand: Demand) -> Fraction | None:
    files = placement.files
    wanted = requesters(demand)
    if len(wanted) < files.count:
        return Fraction(sum(map(files.length, wanted)))
    if not files.equal:
        return None
    return files.total * (1 - placement.cache_fraction * files.count)


def _needs(placement: Placement) -> str | None:
    if isinstance(placement, Xor) and not placement.topology:
        return None
    return f"give {argument('placement', 'xor')}, and no {argument('access')}"


SCHEME: Scheme = Scheme(
    "xor",
    partial(plan_by, xor),
    _needs,
    _formula,
    tailored=True,
    coded_caches=True,
)
