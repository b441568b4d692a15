"""Caches that change: after a delivery, each user stores its part of what it overheard."""

from collections.abc import Sequence

import numpy as np

from emulator.bits.strings import Source, Step, assemble, table_of
from emulator.layout.layout import Layout
from emulator.network.broadcast import Broadcast
from emulator.network.cache import Cache, CacheIndex
from emulator.network.sender import SubfileStore
from emulator.network.server import Server
from emulator.network.user import User
from emulator.placement.online.online import Online
from emulator.plans.demand import requesters
from emulator.plans.plan import Plan
from emulator.plans.xors import Xors
from emulator.support.arrays import Flags, Ints, ints
from emulator.support.errors import InputError

Heard = Sequence[Source | None]
"""Each user's copy of a payload, or None if it missed the part in question."""


class OnlineCaches:
    """The list that the caches follow, and the files that have gone by since they last changed."""

    def __init__(
        self, placement: Online, server: Server, caches: list[Cache], users: Sequence[User]
    ) -> None:
        """It replaces the server's layout and the items of `caches` whenever the list changes."""
        self._placement = placement
        self._server = server
        self._caches = caches
        self._users = users
        self.list = placement.empty_list()
        self.stored: Flags = self.list.listed
        """The list as the caches have it."""
        self._overheard: dict[int, tuple[int, Heard]] = {}

    def move_on(self, rounds: Ints, heard: bool = True) -> None:
        """Changes the caches after these rounds. If they were not `heard`, the server refills."""
        server = self._server
        if heard:
            self._check_heard(rounds, server.layout)
        self.list.serve(rounds)
        server.layout = self._placement.with_list(server.layout, self.list.listed)
        if heard:
            self._caches[:] = self._next_caches(server.layout, self._caches)
        else:
            self._caches[:] = map(server.fill_cache, range(len(self._caches)))
        self.stored = self.list.listed
        self._overheard = {}
        for user, cache in zip(self._users, self._caches, strict=True):
            user.cache = cache
            user.caches = [cache]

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

    def overhear(self, plan: Plan) -> None:
        """Remembers what each user has of the last broadcast."""
        lengths = plan.layout.file_sizes.lengths
        whole = self.note_payload(plan.layout, plan.xors, plan.offsets[:-1], ())
        for file in whole:
            place, _ = self._overheard[file]
            copies = [_payload_with(user.received, place, lengths[file]) for user in self._users]
            self._overheard[file] = place, copies
        for file in requesters(plan.demand):
            if lengths[file] and not self.stored[file] and file not in whole:
                raise InputError(
                    "online caches need a scheme that sends each unlisted file whole and alone"
                )

    def _check_heard(self, rounds: Ints, layout: Layout) -> None:
        """Refuses rounds that ask for a file which is neither stored nor overheard."""
        asked = rounds[rounds >= 0]
        new = asked[~self.stored[asked] & (layout.file_sizes.lengths[asked] > 0)]
        if not self._overheard.keys() >= set(new.tolist()):
            raise InputError("these demands were not delivered; serve them, or give heard=False")

    def _next_caches(self, layout: Layout, caches: Sequence[Cache]) -> list[Cache]:
        """Each is made of its old bits and of what its user heard, and of nothing else."""
        listed = self.list.listed
        kept = (listed & self.stored).nonzero()[0]
        joined = (listed & ~self.stored & (layout.file_sizes.lengths > 0)).nonzero()[0]
        starts = np.zeros(layout.files, np.int64)
        together = dict[int, tuple[Heard, list[int]]]()
        for file in joined.tolist():
            starts[file], heard = self._overheard[file]
            together.setdefault(id(heard), (heard, []))[1].append(file)
        made = []
        for user, old in enumerate(caches):
            index = CacheIndex(layout, user)
            missed = {n for n in old.missed if listed[n]}
            lengths = index.first[kept + 1] - index.first[kept]
            steps: list[Step] = [
                (old.content, table_of(index.first[kept], old.index.first[kept], lengths))
            ]
            for heard, files in together.values():
                payload = heard[user]
                if payload is None:
                    missed.update(files)
                else:
                    steps += index.copying_steps(
                        SubfileStore(payload, starts, layout.offsets, layout), ints(files)
                    )
            made.append(Cache(index, assemble(index.length, steps), missed))
        return made


def _payload_with(received: Broadcast | None, place: int, length: int) -> Source | None:
    """A user's copy of a payload, if this run of it arrived."""
    if received is None or not received.intact(ints([place]), ints([length]))[0]:
        return None
    return received.payload
