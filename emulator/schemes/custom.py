"""Users' own schemes: functions that yield the pieces of each message."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.layout.links import SERVER
from emulator.layout.piece import Piece
from emulator.placement import rules
from emulator.placement.generic import NEEDS_DRAWING, Generic
from emulator.placement.rules import Feature
from emulator.plans import beams
from emulator.plans.demand import Demand, requesters
from emulator.plans.notation import named_users
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.schemes.message_types import Beam, Message, Slot, Sum
from emulator.support.arrays import Ints, group_starts, ints
from emulator.support.errors import InputError, TooLargeError
from emulator.support.quantities import counted, read_integer
from emulator.support.user_code import Plugin, running_user_code, where

MOST_PIECES = 10_000_000
MOST_SCALED_PIECES = 2_000_000  # Those with coefficients, which users solve for.

SchemeFunction = Callable[[Layout, Demand], Iterable[Sum | Message | Slot]]


@dataclass(frozen=True)
class FromPlugin:
    plugin: Plugin

    def __call__(self, layout: Layout, demand: Demand) -> Plan:
        return plan_by(self.plugin.load(), layout, demand)


def plan_by(function: SchemeFunction, layout: Layout, demand: Demand) -> Plan:
    """The plan with a message for each sum, `Message` or `Slot` that `function` yields."""
    draft = _Draft(layout)
    with running_user_code():
        messages = function(layout, demand)
        if not isinstance(messages, Iterable):
            raise InputError(f"{where(function)} gave no messages; yield a list of pieces for each")
        for message in messages:
            try:
                draft.add(message)
            except _MessageError as error:
                raise InputError(f"{where(function, messages)} {error}") from None
            if draft.work > MOST_PIECES or draft.scaled > MOST_SCALED_PIECES:
                most = MOST_PIECES if draft.work > MOST_PIECES else MOST_SCALED_PIECES
                raise TooLargeError(
                    f"{where(function, messages)} yielded over {most:,} pieces; "
                    "look for an endless loop, or try fewer users"
                )
    return draft.plan(demand)


class _MessageError(Exception):
    """What is wrong with a message, in words that follow the author's line."""


class _Draft(dict[Piece, int]):
    """The messages so far. It numbers each distinct piece, and checks it once."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.work = 0
        self.scaled = 0
        self._pieces: list[int] = []
        self._factors: list[tuple[int, Ints]] = []  # Where some pieces start, and what they have.
        self._messages: list[
            tuple[int, int, frozenset[int] | None]
        ] = []  # Pieces, sender, hearers.
        self._beam = cache(lambda nulled: beams.beam(nulled, layout.antennas))

    def add(self, message: Any) -> None:
        before = len(self._pieces)
        sender = SERVER
        to = None
        if isinstance(message, Generic):
            raise _MessageError(f"yielded em.Generic, so {NEEDS_DRAWING}")
        if isinstance(message, Slot | Beam):
            for beam in self._beams(message):
                self._add_sum(beam.pieces, self._nulled(beam))
        elif isinstance(message, Message):
            sender, to = self._route(message)
            self._add_sum(message.pieces)
        else:
            self._add_sum(message)
        self.work += 1
        if len(self._pieces) > before:
            self._messages.append((len(self._pieces) - before, sender, to))

    def _add_sum(self, given: Any, nulled: frozenset[int] = frozenset()) -> None:
        field = self._layout.field
        factors = None
        pieces = list(given) if isinstance(given, Iterable) else [given]
        try:
            numbers = list(map(self.__getitem__, pieces))
            if isinstance(given, Mapping):
                factors = field.elements(list(given.values()))
        except TypeError:
            raise self._not_a_piece(given) from None
        except InputError as error:
            raise _MessageError(f"yielded a sum in which {error}") from None
        if (
            factors is not None
            and not self._layout.coding.packets
            and field.size == 2
            and any(abs(c) > 1 for c in given.values())
        ):
            raise _MessageError(
                "yielded a coefficient that GF(2) lacks; use em.Packets(…, field=5)"
            )
        self.work += len(numbers)
        if factors is None and not nulled:
            self._pieces += (number for number in numbers if number >= 0)
            return
        if factors is None:
            factors = np.ones(len(numbers), np.int64)
        kept = (factors > 0) & (ints(numbers) >= 0)
        weights: Any
        if nulled:
            weights = field.times[factors[kept, None], self._beam(nulled)]
        else:
            weights = factors[kept, None]
        self._factors.append((len(self._pieces), ints(weights)))
        self._pieces += ints(numbers)[kept].tolist()
        self.scaled += len(weights)

    def __missing__(self, piece: Any) -> int:
        if not isinstance(piece, Piece) or not self._layout.has(piece):
            raise self._not_a_piece(piece)
        if (piece.start | piece.length) % self._layout.field.cut_bits and piece:
            raise _MessageError(
                f"cut a piece inside a byte, which {self._layout.field} does not allow; use "
                "piece.split(n)"
            )
        if piece:
            return self.setdefault(piece, len(self))
        return -1

    @staticmethod
    def _not_a_piece(given: object) -> _MessageError:
        return _MessageError(
            f"yielded {given!r:.80}; yield lists of pieces from this layout's subfile() or packet()"
        )

    def _users(self, users: Any, what: str) -> frozenset[int]:
        try:
            listed = users if isinstance(users, Iterable) else [users]
            return frozenset(read_integer(k, what, 0, self._layout.users - 1) for k in listed)
        except InputError as error:
            raise _MessageError(str(error)) from None

    def _route(self, message: Message) -> tuple[int, frozenset[int] | None]:
        is_server = message.sender is None or message.sender == "server"
        (sender,) = [SERVER] if is_server else self._users([message.sender], "the sender")
        if message.to is None:
            return sender, None
        to = self._users(message.to, "a user in `to`")
        links = self._layout.medium.links
        if links is not None and (beyond := to - {sender, *links.get(sender, ())}):
            who = f"{named_users(self._layout, [sender])} (sender={sender})"
            who = "the server" if is_server else who
            users = named_users(self._layout, beyond)
            raise _MessageError(f"{who} has no link to {users} (to={sorted(beyond)})")
        return sender, to

    @staticmethod
    def _beams(slot: Slot | Beam) -> Iterator[Beam]:
        listed = slot if isinstance(slot, Beam) else slot.beams
        for beam in listed if isinstance(listed, Iterable) else [listed]:
            if not isinstance(beam, Beam):
                raise _MessageError(f"put {beam!r:.60} in a slot; list em.Beam(pieces, nulled=[…])")
            yield beam

    def _nulled(self, beam: Beam) -> frozenset[int]:
        nulled = self._users(beam.nulled, "a user in `nulled`")
        antennas = self._layout.antennas
        if len(nulled) >= antennas:
            raise _MessageError(
                f"nulls a beam at {named_users(self._layout, nulled)}, but "
                f"{counted(antennas, 'antenna')} can null at most {antennas - 1}; add antennas, or "
                "null fewer"
            )
        return nulled

    def plan(self, demand: Demand) -> Plan:
        layout = self._layout
        counts = ints([count for count, _, _ in self._messages])
        distinct = Xors.of_pieces(list(self))
        file, row, start, length = (column[self._pieces] for column in distinct.columns)
        xors = Xors(group_starts(counts), file, row, start, length, self._coefficients())
        plan = Plan.of(layout, demand, xors, _leftovers(layout, demand, xors))
        routes = [message[1:] for message in self._messages]
        routes += [(SERVER, None)] * (plan.messages - len(routes))
        plan = replace(plan, senders=ints([sender for sender, _ in routes]))
        if xors.are_slots and not plan.from_server:
            rules.check(None, Feature.SLOTS, Feature.USERS_SEND)
        if any(to is not None for _, to in routes):
            everyone = range(layout.users)
            hearers = [subsets.of(everyone if to is None else to, layout.users) for _, to in routes]
            plan = replace(plan, hearers=ints(hearers))
        if self.work and not self._messages:
            note = (
                "Every piece that the scheme yielded was empty: this layout has no such "
                "subfiles, or the files are too short for them."
            )
            plan = replace(plan, notes=(note,))
        return plan

    def _coefficients(self) -> Ints | None:
        streams = max((weights.shape[1] for _, weights in self._factors), default=1)
        table = np.zeros((len(self._pieces), streams), np.int64)
        table[:, 0] = 1
        for first, weights in self._factors:
            table[first : first + len(weights), : weights.shape[1]] = weights
        if streams > 1 and len(table):
            return table
        if not (table[:, 0] != 1).any():
            return None
        return ints(table[:, 0])


def _leftovers(layout: Layout, demand: Demand, xors: Xors) -> Xors:
    """The bits after a wanted file's last numbered packet, unless the scheme saw to them."""
    found = []
    for file in requesters(demand) if layout.coding.packets else ():
        row, start, length = layout.packet_places(file)[-1].tolist()
        touched = (xors.file == file) & (xors.row == row) & (xors.start + xors.length > start)
        if length and not touched.any():
            found.append(layout.piece(file, row)[start : start + length])
    return Xors.of_pieces(found)
