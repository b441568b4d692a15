"""A user. It has its cache, the layout and what the channel gave it, and nothing else."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from bitarray import bitarray

from emulator.bits import windows
from emulator.bits.strings import Bits, Source, Step, assemble
from emulator.network.broadcast import Broadcast
from emulator.network.cache import Cache
from emulator.network.decoding.recipe import Recipe
from emulator.placement.layout import Layout, Piece
from emulator.plans.notation import abridged, piece_label
from emulator.support.arrays import ints

MOST_NAMED_PIECES = 8


class DecodingError(Exception):
    """What a user received does not determine its file. `missing` lists the pieces left out."""

    def __init__(self, reason: str, missing: Sequence[Piece] = ()) -> None:
        super().__init__(reason)
        self.missing = tuple(missing)

    @classmethod
    def lacking(cls, layout: Layout, missing: Sequence[Piece]) -> "DecodingError":
        labels = (piece_label(layout, piece) for piece in missing)
        return cls(f"missing {abridged(labels, len(missing), MOST_NAMED_PIECES)}", missing)


class User:
    def __init__(self, cache: Cache) -> None:
        self.cache = cache
        self.layout = cache.index.layout
        self.received: Broadcast | None = None

    def decode(self) -> bitarray:
        """The file that this user asked for, from its cache and the last broadcast."""
        return self._rebuild(self.recipe()).to_bitarray()

    def decode_in_parts(self) -> Iterable[Bits]:
        """The same file, as parts end to end. Each part may overwrite the one before."""
        recipe = self.recipe()
        if self.layout.placement.packet_size or not windows.pay_off(recipe.length, recipe.pieces):
            return [self._rebuild(recipe)]
        return windows.windows(recipe.length, self.decoding_steps(recipe), windows.CACHED_BITS)

    def _rebuild(self, recipe: Recipe) -> Bits:
        split_form = assemble(recipe.length, self.decoding_steps(recipe))
        if self.layout.placement.packet_size is None:
            return split_form
        return assemble(recipe.length, [self.reordering_step(recipe, split_form)])

    def recipe(self) -> Recipe:
        """How to decode the last broadcast, from the parts of it that arrived."""
        if self.received is None:
            raise DecodingError("the list of messages did not arrive")
        broadcast, plan = self.received, self.received.plan
        recipe = Recipe(plan, self.cache.index)
        if broadcast.holes and not broadcast.intact(*recipe.payload_runs()).all():
            arrived = broadcast.intact(plan.offsets[:-1], np.diff(plan.offsets))
            recipe = Recipe(plan, self.cache.index, arrived)
        if recipe.missing:
            raise DecodingError.lacking(self.layout, recipe.missing)
        return recipe

    def decoding_steps(self, recipe: Recipe) -> Iterator[Step]:
        """The steps that make the split form of the wanted file."""
        assert self.received is not None
        for from_payload, from_cache in recipe.tables():
            if len(from_payload):
                yield self.received.payload, from_payload
            yield self.cache.content, from_cache

    def reordering_step(self, recipe: Recipe, split_form: Source) -> Step:
        """The step that puts the packets of the split form back in the file's order."""
        return split_form, ints(self.layout.packet_table(recipe.file)[:, [1, 0, 2]])
