"""Which pieces of a picture one user wants, and which it cancels."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from emulator.figures.sheet import Mark
from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.network.decoding.solving import Derivation
from emulator.plans.demand import Demand
from emulator.plans.notation import Term, named_users, names_in
from emulator.plans.plan import Plan

Marker = Callable[[Piece, str], Mark | None]
"""It takes a piece, and the name of one of its parts."""


class Explained(NamedTuple):
    """A user, and how it decodes each plan."""

    user: int
    steps: Mapping[Plan, Sequence[Derivation]]


class Marks:
    """With nobody explained, it marks nothing."""

    def __init__(self, layout: Layout, demand: Demand, explained: Explained | None) -> None:
        self._layout = layout
        self.legend = ""
        self._user, steps = explained or (0, {})
        self._file = demand[self._user] if explained else None
        self._read = {
            (plan, heard.message)
            for plan in steps
            for derivation in steps[plan]
            for heard in derivation.messages
        }
        self._cancelled = {
            name
            for plan in steps
            for derivation in steps[plan]
            for terms in (
                *([term] for term in derivation.held),
                *(entry.terms for entry in derivation.entries),
            )
            for name in names_in(layout, terms)
        }
        if self._file is not None:
            self.legend = (
                f"For {named_users(layout, [self._user])}, {Mark.WANTED.value} marks a piece that "
                f"it wants, and {Mark.CANCELLED.value} one that it cancels."
            )

    def in_library(self, piece: Piece, name: str) -> Mark | None:
        if piece.file == self._file and self._user not in piece.holders:
            return Mark.WANTED
        return None

    def in_message(self, plan: Plan, message: int, piece: Piece, name: str) -> Mark | None:
        """With antennas, a beam that does not reach the user is left unmarked."""
        if (plan, message) not in self._read:
            return None
        is_cancelled = not plan.xors.are_slots or self._user in piece.holders
        return self.in_library(piece, name) or (Mark.CANCELLED if is_cancelled else None)

    def in_cache(self, cache: int, entry: Sequence[Term], piece: Piece, name: str) -> Mark | None:
        layout = self._layout
        reached: Sequence[int]
        if layout.topology:
            reached = layout.topology.caches_of[self._user]
        else:
            reached = [self._user]
        names = names_in(layout, entry) if len(entry) > 1 else [name]
        if cache in reached and self._cancelled.issuperset(names):
            return Mark.CANCELLED
        return None
