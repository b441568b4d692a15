"""`code`: the messages that a code file gives for each of its demands."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.placement.base import Placement
from emulator.placement.code import Code
from emulator.plans.demand import Demand
from emulator.plans.plan import Plan
from emulator.readers.codes.listing import KEY, Listing
from emulator.schemes.base import Scheme
from emulator.schemes.custom import plan_by
from emulator.support.arguments import argument
from emulator.support.errors import InputError
from emulator.support.text import abridged


def _plan(code: Listing, layout: Layout, demand: Demand) -> Plan:
    if demand not in code.deliveries:
        listed = (f"({code.naming.demand(asked)})" for asked in code.deliveries)
        raise InputError(
            f"the code has no delivery for {code.naming.demand(demand)}; add one, use "
            f"{argument('scheme')} search, or ask for {abridged(listed, len(code.deliveries), 6)}"
        )

    def piece(file: int, packet: int) -> Piece:
        if file == KEY:
            return layout.key(packet)
        return layout.packet(file, layout.names.labels[packet])

    sums = [{piece(*term): c for term, c in message.items()} for message in code.deliveries[demand]]
    names = zip(code.message_names.get(demand, ()), sums, strict=False)
    plan = plan_by(lambda *_: sums, layout, demand)
    return replace(plan, names=[name for name, message in names if any(message)])


def _fit(plan: Any, placement: Placement) -> Callable[[Layout, Demand], Plan]:
    return partial(_plan, cast(Code, placement).listing)


def _needs(placement: Placement) -> str | None:
    if not isinstance(placement, Code):
        return f"give {argument('code', 'FILE')}"
    if placement.listing.deliveries:
        return None
    return f"it has no messages, so use {argument('scheme', 'search')}"


SCHEME: Scheme = Scheme("code", cast(Any, None), _needs, fit=_fit, in_all=False, coded_caches=True)
