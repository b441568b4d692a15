"""Encodes a plan in which users send. Each makes its messages from its cache and what it heard."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from emulator.bits.scaled import step_in
from emulator.bits.strings import Bits, Step
from emulator.layout.links import SERVER
from emulator.network.broadcast import Broadcast
from emulator.network.cache import NOT_HELD
from emulator.network.decoding.solving import Solver
from emulator.network.sender import SubfileStore
from emulator.network.user import User
from emulator.placement import rules
from emulator.placement.rules import Feature
from emulator.plans.notation import listed_pieces, xor_label
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.support.arrays import Ints, ints, runs
from emulator.support.errors import InputError


def sent_by_all(
    plan: Plan,
    server: SubfileStore | None,
    users: Sequence[User],
    hear: Callable[[Broadcast, int], Broadcast | None],
) -> Broadcast:
    """`hear` gives what a user has of the messages so far, or None if relays cannot hear."""
    broadcast = Broadcast(plan, payload := Bits(plan.bits))
    for first, last in pairwise(runs(plan.senders).tolist()):
        sender = int(plan.senders[first])
        its_xors = np.arange(*plan.first_xor[[first, last]])
        xors = plan.xors.take(its_xors)
        places = plan.offsets[its_xors]
        steps: Iterable[Step]
        if server and sender == SERVER:
            steps = server.encoding_steps(xors, places, len(its_xors))
        elif (users[sender].cache.index.offset[xors.row] != NOT_HELD).all():
            steps = users[sender].cache.store.encoding_steps(xors, places, len(its_xors))
        else:
            steps = _solved_for(plan, its_xors, users[sender], hear(broadcast, sender))
        for source, table in steps:
            source.xor_into(payload, table)
    return broadcast


def _solved_for(plan: Plan, its_xors: Ints, user: User, heard: Broadcast | None) -> list[Step]:
    """A sender solves for its XORs `own` as a user does for a file."""
    earlier = plan.is_for(user.number).repeat(np.diff(plan.first_xor))[: its_xors[0]].nonzero()[0]
    index = user.cache.index
    targets = plan.xors.take(its_xors)
    solver = Solver(plan, earlier if heard else earlier[:0], index, targets)
    if not solver.solution.is_solved.all():
        if not heard and Solver(plan, earlier, index, targets).solution.is_solved.all():
            rules.check(None, Feature.LOSS, Feature.RELAYS)
        xor = int(its_xors[solver.solution.stretches.item[solver.solution.is_solved.argmin()]])
        lacked = Solver(
            plan, earlier, index, Xors.of_pieces(plan.xors.pieces(plan.layout, xor))
        ).unsolved
        raise InputError(
            f"user {user.number + 1} (sender={user.number}) cannot send "
            f"{xor_label(plan.layout, plan.xors, xor)} "
            f"as message {plan.messages_of(xor)[0] + 1}: its cache and the messages that it has "
            f"heard do not give {listed_pieces(plan.layout, lacked)}"
        )
    from_payload, from_cache = solver.tables(ints(plan.offsets[its_xors]))
    steps = [step_in(solver.solution.field, user.cache.content, from_cache)]
    if heard:
        return [*steps, step_in(solver.solution.field, heard.payload, from_payload)]
    return steps
