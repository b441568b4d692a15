"""Caches that change: after a delivery, each user stores its part of what it overheard."""

from collections.abc import Sequence

import numpy as np

from emulator.bits.strings import Source, Step, assemble, table_of
from emulator.layout.layout import Layout
from emulator.network.broadcast import Broadcast
from emulator.network.cache import Cache, CacheIndex
from emulator.network.sender import SubfileStore
from emulator.placement.online.online import Online
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.support.arrays import Flags, Ints, ints
from emulator.support.errors import InputError

Heard = Sequence[Source | None]
"""Each user's copy of a payload, or None if it missed the part in question."""


class Overhearing:
    """The list that the caches follow, and the files that have gone by since they last changed."""

    def __init__(self, placement: Online) -> None:
        self._placement, self.list = placement, placement.empty_list()
        self.stored: Flags = self.list.listed
        """The list as the caches have it."""
        self._overheard: dict[int, tuple[int, Heard]] = {}

    def note_payload(self, layout: Layout, xors: Xors, places: Ints, heard: Heard) -> list[int]:
        """Finds the unlisted files that the XORs at these places send whole, and gives them."""
        first = xors.first[: len(places)]
        file = xors.file[first]
        whole = (xors.counts[: len(places)] == 1) & (
            xors.length[first] == layout.file_sizes.lengths[file]
        )
        whole &= ~self.stored[file]
        for number, place in zip(file[whole].tolist(), places[whole].tolist(), strict=True):
            self._overheard[number] = place, heard
        return list(file[whole].tolist())

    def note(self, plan: Plan, received: Sequence[Broadcast | None]) -> None:
        """Remembers what each user has of one broadcast."""
        lengths = plan.layout.file_sizes.lengths
        whole = self.note_payload(plan.layout, plan.xors, plan.offsets[:-1], ())
        for file in whole:
            place, span = self._overheard[file][0], lengths[file : file + 1]
            arrived = (
                own if own and own.intact(ints([place]), span)[0] else None for own in received
            )
            self._overheard[file] = place, [own.payload if own else None for own in arrived]
        if any(
            n is not None and lengths[n] and not self.stored[n] and n not in whole
            for n in plan.demand
        ):
            raise InputError(
                "online caches need a scheme that sends each unlisted file whole and alone"
            )

    def check_heard(self, rounds: Ints, layout: Layout) -> None:
        """Refuses rounds that ask for a file which is neither stored nor overheard."""
        asked = rounds[rounds >= 0]
        new = asked[~self.stored[asked] & (layout.file_sizes.lengths[asked] > 0)]
        if not self._overheard.keys() >= set(new.tolist()):
            raise InputError("these demands were not delivered; serve them, or give heard=False")

    def next_layout(self, layout: Layout) -> Layout:
        return self._placement.with_list(layout, self.list.listed)

    def next_caches(self, layout: Layout, caches: Sequence[Cache]) -> list[Cache]:
        """Each is made of its old bits and of what its user heard, and of nothing else."""
        listed = self.list.listed
        kept = (listed & self.stored).nonzero()[0]
        joined = (listed & ~self.stored & (layout.file_sizes.lengths > 0)).nonzero()[0]
        starts, together = np.zeros(layout.files, np.int64), dict[int, tuple[Heard, list[int]]]()
        for file in joined.tolist():
            starts[file], heard = self._overheard[file]
            together.setdefault(id(heard), (heard, []))[1].append(file)
        made = []
        for user, old in enumerate(caches):
            index, missed = CacheIndex(layout, user), {n for n in old.missed if listed[n]}
            lengths = index.first[kept + 1] - index.first[kept]
            steps: list[Step] = [
                (old.content, table_of(index.first[kept], old.index.first[kept], lengths))
            ]
            for heard, files in together.values():
                if (payload := heard[user]) is None:
                    missed.update(files)
                else:
                    steps += index.copying_steps(
                        SubfileStore(payload, starts, layout.offsets, layout), ints(files)
                    )
            made.append(Cache(index, assemble(index.length, steps), missed))
        self.settle()
        return made

    def settle(self) -> None:
        self.stored, self._overheard = self.list.listed, {}
