"""`code`: the messages that a code file gives for each of its demands."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, cast

from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.placement.base import Placement
from emulator.placement.code import CodeFile
from emulator.plans.demand import Demand
from emulator.plans.notation import demand_label
from emulator.plans.plan import Plan
from emulator.readers.codes import KEY, Code
from emulator.schemes.base import Scheme
from emulator.schemes.custom import plan_by
from emulator.support.errors import InputError
from emulator.support.text import abridged


def _messages(code: Code, layout: Layout, demand: Demand) -> Iterator[dict[Piece, int]]:
    if demand not in code.deliveries:
        listed = (f"({demand_label(own, layout.files)})" for own in code.deliveries)
        raise InputError(
            f"the code has no delivery for {demand_label(demand, layout.files)}; add one, or ask "
            f"for {abridged(listed, len(code.deliveries), 6)}"
        )
    for message in code.deliveries[demand]:
        yield {
            layout.key(n) if file == KEY else layout.packet(file, code.labels[n]): coefficient
            for (file, n), coefficient in message.items()
        }


def _fit(plan: Any, placement: Placement) -> Callable[[Layout, Demand], Plan]:
    return partial(plan_by, partial(_messages, cast(CodeFile, placement).code))


def _needs(placement: Placement) -> str | None:
    return None if isinstance(placement, CodeFile) else "give --code FILE"


SCHEME = Scheme("code", cast(Any, None), _needs, fit=_fit, in_all=False, coded_caches=True)
