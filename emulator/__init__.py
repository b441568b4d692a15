"""A bit-level emulator for coded caching.

>>> import emulator as em
>>> library = em.Library.random(files=3, bits=3000, seed=0)
>>> network = em.Network(library, em.Centralized(users=3, cache_fraction="1/3"))
>>> report = network.deliver([0, 1, 2], scheme="coded")
>>> report.bits, report.rate == report.theory, report.decoded
(3000, True, 3)
"""

from importlib import import_module
from typing import TYPE_CHECKING

from emulator.support.display import DRAWN_BY

if TYPE_CHECKING:
    from emulator import theory
    from emulator.code_search.searching import search
    from emulator.comparison.api import compare
    from emulator.demands.gibbs import Gibbs
    from emulator.demands.independent_requests import Zipf
    from emulator.figures.plots import plot
    from emulator.layout.layout import Layout
    from emulator.layout.piece import Piece
    from emulator.layout.split import Split
    from emulator.network.broadcast import Broadcast
    from emulator.network.cache import Cache
    from emulator.network.channel import Channel
    from emulator.network.library import Library
    from emulator.network.loss.channel import LossyChannel
    from emulator.network.network import Network
    from emulator.network.report import Failure, Report
    from emulator.network.server import Server
    from emulator.network.user import User
    from emulator.placement.arrays.compact import Compact
    from emulator.placement.arrays.parity import Parity
    from emulator.placement.arrays.pda import PDA
    from emulator.placement.base import Placement
    from emulator.placement.centralized import Centralized
    from emulator.placement.code import Code
    from emulator.placement.decentralized import Decentralized
    from emulator.placement.entries import Key
    from emulator.placement.generic import Generic
    from emulator.placement.online.online import Online
    from emulator.placement.packets import Packets
    from emulator.placement.popular.popular import Popular
    from emulator.placement.popular.ranked import Top
    from emulator.placement.prefix import Prefix
    from emulator.placement.unequal import Unequal
    from emulator.placement.xor import Xor
    from emulator.plans.plan import Plan
    from emulator.proofs.proof import Proof
    from emulator.proofs.proving import prove, prove_curve
    from emulator.runs.tally import FailedDemand
    from emulator.runs.verified import Verified, verify
    from emulator.schemes.message_types import Beam, Message, Slot
    from emulator.support.errors import InputError
    from emulator.sweeps.api import sweep

__all__ = [
    "PDA",
    "Beam",
    "Broadcast",
    "Cache",
    "Centralized",
    "Channel",
    "Code",
    "Compact",
    "Decentralized",
    "FailedDemand",
    "Failure",
    "Generic",
    "Gibbs",
    "InputError",
    "Key",
    "Layout",
    "Library",
    "LossyChannel",
    "Message",
    "Network",
    "Online",
    "Packets",
    "Parity",
    "Piece",
    "Placement",
    "Plan",
    "Popular",
    "Prefix",
    "Proof",
    "Report",
    "Server",
    "Slot",
    "Split",
    "Top",
    "Unequal",
    "User",
    "Verified",
    "Xor",
    "Zipf",
    "compare",
    "plot",
    "prove",
    "prove_curve",
    "search",
    "sweep",
    "theory",
    "verify",
]

# Each name is imported on first use, so that `ccemu --help` loads nothing slow.
_HOMES = {
    "Beam": "schemes.message_types",
    "Broadcast": "network.broadcast",
    "Cache": "network.cache",
    "Centralized": "placement.centralized",
    "Channel": "network.channel",
    "Code": "placement.code",
    "Compact": "placement.arrays.compact",
    "Decentralized": "placement.decentralized",
    "FailedDemand": "runs.tally",
    "Failure": "network.report",
    "Generic": "placement.generic",
    "Gibbs": "demands.gibbs",
    "InputError": "support.errors",
    "Key": "placement.entries",
    "Layout": "layout.layout",
    "Library": "network.library",
    "LossyChannel": "network.loss.channel",
    "Message": "schemes.message_types",
    "Network": "network.network",
    "Online": "placement.online.online",
    "PDA": "placement.arrays.pda",
    "Packets": "placement.packets",
    "Parity": "placement.arrays.parity",
    "Piece": "layout.piece",
    "Placement": "placement.base",
    "Plan": "plans.plan",
    "Popular": "placement.popular.popular",
    "Prefix": "placement.prefix",
    "Proof": "proofs.proof",
    "Report": "network.report",
    "Server": "network.server",
    "Slot": "schemes.message_types",
    "Split": "layout.split",
    "Top": "placement.popular.ranked",
    "Unequal": "placement.unequal",
    "User": "network.user",
    "Verified": "runs.verified",
    "Xor": "placement.xor",
    "Zipf": "demands.independent_requests",
    "compare": "comparison.api",
    "plot": "figures.plots",
    "prove": "proofs.proving",
    "prove_curve": "proofs.proving",
    "search": "code_search.searching",
    "sweep": "sweeps.api",
    "verify": "runs.verified",
}


DRAWN_BY["Network"] = "emulator.figures.notebook:network_html"
DRAWN_BY["Report"] = "emulator.figures.notebook:report_html"


def __getattr__(name: str) -> object:
    if name == "theory":
        return import_module("emulator.theory")
    if name not in _HOMES:
        raise AttributeError(f"module 'emulator' has no attribute '{name}'")
    return getattr(import_module(f"emulator.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
