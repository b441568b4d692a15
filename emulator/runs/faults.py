"""Faults on purpose, to show that verification notices them."""

from collections.abc import Callable, Sequence

import numpy as np

from emulator.network.broadcast import Broadcast
from emulator.network.network import Network
from emulator.network.report import Report
from emulator.plans.demand import Demand, asking
from emulator.support.arguments import argument
from emulator.support.errors import InputError, unknown


def _flip(network: Network, demand: Demand) -> None:
    def flipped(broadcast: Broadcast) -> Broadcast:
        return broadcast.flipped(_fullest_message(broadcast))

    network.channel.tamper = flipped


def _drop(network: Network, demand: Demand) -> None:
    network.channel.tamper = lambda broadcast: broadcast.without(_fullest_message(broadcast))


def _cache(network: Network, demand: Demand) -> None:
    for user, file in asking(demand)[:1]:
        cache = network.users[user].cache
        held = next((piece for piece in cache.subfiles() if piece.file == file), None)
        if held:
            return cache.flip(held[:1])
        if cache.index.coded:
            return cache.invert(cache.index.plain, cache.index.plain + 1)
    raise InputError(
        f"the first user caches none of its file, so there is nothing to damage; raise "
        f"{argument('cache_fraction')}"
    )


def _fullest_message(broadcast: Broadcast) -> int:
    """The message whose first XOR has the most pieces."""
    if not len(broadcast):
        raise InputError(
            f"nothing is sent, so there is nothing to damage; lower {argument('cache_fraction')}"
        )
    return int(np.argmax(broadcast.plan.xors.counts[broadcast.plan.first_xor[:-1]]))


FAULTS: dict[str, Callable[[Network, Demand], None]] = {
    "flip": _flip,
    "drop": _drop,
    "cache": _cache,
}


def inject(fault: str, network: Network, demand: Demand) -> None:
    """Flips a bit of a message, drops a message, or flips a bit in the first user's cache."""
    if fault not in FAULTS:
        raise unknown("fault", fault, FAULTS)
    FAULTS[fault](network, demand)


def unnoticed(fault: str, reports: Sequence[Report]) -> list[str]:
    """A note for each scheme under which every user decoded in spite of the fault."""
    return [
        f"{argument('fault', fault)} did no harm under {report.scheme}: no user needs what it "
        f"damaged."
        for report in reports
        if not report.failures
    ]
