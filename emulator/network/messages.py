"""A plan's messages as a textbook lists them, each with its sender and the users that it serves."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from emulator.layout import subsets
from emulator.layout.links import SERVER
from emulator.network.cache import CacheIndex
from emulator.network.decoding.decoder import Decoder
from emulator.plans import beams
from emulator.plans.coded_caches import coded_entries_of
from emulator.plans.demand import asking
from emulator.plans.notation import (
    MOST_TERMS,
    named_messages,
    named_users,
    numbered,
    piece_label,
    xor_label,
)
from emulator.plans.plan import Plan
from emulator.support.quantities import counted
from emulator.support.text import abridged


class Messages:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan

    def lines(self) -> Iterator[str]:
        """A line for each message, and then one for each XOR that users rebuild."""
        plan = self._plan
        layout = self._plan.layout
        for message in range(plan.messages):
            start, end = plan.message_span(message)
            route = "" if plan.from_server else f"{self.sender(message)}: "
            users = named_users(layout, self.receivers(message))
            yield f"{route}{self.content(message)} → {users}  ({counted(end - start, 'bit')})"
        for xor in range(plan.sent, len(plan.xors)):
            yield (
                f"not sent: {xor_label(layout, plan.xors, xor)}, which "
                f"{named_users(layout, self._lacking_one(xor))} can rebuild from messages "
                f"{named_messages(plan, plan.messages_of(xor))}"
            )

    def content(self, message: int) -> str:
        plan = self._plan
        xors = range(*plan.first_xor[message : message + 2])
        if plan.xors.are_slots and len(xors) == 1:
            return self._beams(xors[0])
        return abridged((xor_label(plan.layout, plan.xors, xor) for xor in xors), len(xors))

    def _beams(self, xor: int) -> str:
        plan = self._plan
        xors = self._plan.xors
        weights = xors.coefficients[xors.first[xor] : xors.first[xor + 1]][:MOST_TERMS]
        is_nulled = np.array([beams.heard(weights, k) == 0 for k in range(plan.layout.users)]).T
        return " + ".join(
            piece_label(plan.layout, piece)
            + (f" (not at {numbered(plan.layout, at.nonzero()[0])})" if at.any() else "")
            for piece, at in zip(xors.pieces(plan.layout, xor), is_nulled, strict=False)
        )

    def sender(self, message: int) -> str:
        sender = int(self._plan.senders[message])
        if sender == SERVER:
            return "server"
        return named_users(self._plan.layout, [sender])

    def receivers(self, message: int) -> set[int]:
        plan = self._plan
        if plan.hearers is not None:
            return set(subsets.members(plan.hearers[message]))
        if plan.addressees is not None:
            return {int(plan.addressees[message])}
        if plan.layout.coding.entries or plan.layout.field.size > 2:
            return {user for user, used in self._used.items() if message in used}
        xors = range(*plan.first_xor[message : message + 2])
        return {user for xor in xors for user in self._lacking_one(xor)}

    @cached_property
    def _used(self) -> dict[int, set[int]]:
        """The messages that each user's decoding reads."""
        plan = self._plan
        used = {}
        for user, _ in asking(plan.demand):
            index = CacheIndex(plan.layout, user, coded_entries_of(plan.layout, [user]))
            starts, _ = Decoder(plan.seen_by(user), user, index).payload_runs()
            messages = plan.offsets[plan.first_xor].searchsorted(starts, "right") - 1
            used[user] = set(np.unique(messages).tolist())
        return used

    def _lacking_one(self, xor: int) -> list[int]:
        """The users who lack just one of the pieces, and want it."""
        pieces = self._plan.xors.pieces(self._plan.layout, xor)
        return [
            user
            for user, file in enumerate(self._plan.demand)
            if [piece.file for piece in pieces if user not in piece.holders] == [file]
        ]
