"""Counts what a plain server sends, request by request, on a log's own clock.

A round is what coding needs, and a plain server needs no such thing. It lets a request that misses
wait until its deadline. Then it sends the file once, which serves all who wait for it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from emulator.comparison.held_bits import held_by_all
from emulator.demands.timeline import Timeline
from emulator.layout.file_sizes import FileSizes
from emulator.placement.base import Placement
from emulator.placement.online.online import Online
from emulator.placement.online.policies import NEW, FileList
from emulator.support.arrays import Flags, Floats, Ints, groups, runs, sums_by
from emulator.support.jit import Kernel

NO_SEND = -1


@dataclass(frozen=True)
class Sends:
    """The times that a file is sent. They are numbered by their first requests."""

    timeline: Timeline
    of_request: Ints
    """The send that each request waits for, or `NO_SEND` if it needs none."""
    first_request: Ints
    """Of each send."""

    @classmethod
    def for_misses(cls, timeline: Timeline, misses: Flags, copy: Ints) -> "Sends":
        """`copy` numbers the place where each request's file is kept, or would be.

        A cache makes room for a file when it is asked for. So a later request may find its copy
        still on the way, and then waits for that send too.
        """
        of_request = np.empty(len(timeline), np.int64)
        columns = timeline.file, timeline.arrival, timeline.deadline
        first_request = _schedule(of_request, columns, misses, copy)
        return cls(timeline, of_request, first_request)

    @classmethod
    def for_all(cls, timeline: Timeline) -> "Sends":
        return cls.for_misses(timeline, np.ones(len(timeline), np.bool_), timeline.file)

    @property
    def file(self) -> Ints:
        return self.timeline.file[self.first_request]

    def waiting_caches(self) -> tuple[Ints, Ints]:
        """Where each send's caches start in a list, and that list, which has no repeats."""
        caches = int(self.timeline.cache.max()) + 1
        pairs = np.sort(self.of_request * caches + self.timeline.cache)
        send, cache = np.divmod(pairs[runs(pairs)[:-1]], caches)
        return runs(send), cache

    def by_window(self, amounts: Floats | Ints) -> Floats:
        """Adds up an amount for each send in the window of its first request."""
        window = self.timeline.window
        return sums_by(window[self.first_request], amounts, int(window.max()) + 1)


@Kernel
def _schedule(
    of_request: Ints, requests: tuple[Ints, Ints, Ints], misses: Flags, copy: Ints
) -> Ints:
    """Fills `of_request`, and gives the first request of each send."""
    file, arrival, deadline = requests
    due = np.empty(len(file), np.int64)  # For each send, the earliest deadline of those who wait.
    first_request = np.empty(len(file), np.int64)
    latest_of_file = np.full(file.max() + 1, NO_SEND)
    latest_of_copy = np.full(copy.max() + 1, NO_SEND)
    sends = 0
    for request in range(len(file)):
        if misses[request]:
            send = latest_of_file[file[request]]
        else:
            send = latest_of_copy[copy[request]]
        if send != NO_SEND and arrival[request] <= due[send]:
            due[send] = min(due[send], deadline[request])
        elif misses[request]:
            send = sends
            sends += 1
            due[send] = deadline[request]
            first_request[send] = request
            latest_of_file[file[request]] = send
        else:
            send = NO_SEND
        of_request[request] = send
        if misses[request]:
            latest_of_copy[copy[request]] = send
    return first_request[:sends]


class PlainServer:
    """Each method gives the files that one kind of cache makes it send, in each window."""

    def __init__(self, timeline: Timeline, files: FileSizes) -> None:
        self._timeline = timeline
        self._files = files
        self._uncached = Sends.for_all(timeline)

    def without_caches(self) -> Floats:
        return self._whole_files(self._uncached)

    def with_private_caches(self, capacity: int, policy: str) -> Floats:
        """Each cache keeps the whole files that its own users asked for."""
        timeline = self._timeline
        misses = np.empty(len(timeline), np.bool_)
        for _, requests in self._by_cache:
            kept = FileList(self._files.lengths, capacity, policy)
            misses[requests] = self._misses(kept, timeline.file[requests])
        return self._whole_files(Sends.for_misses(timeline, misses, self._private_copies))

    def with_listening_caches(self, capacity: int, policy: str) -> Floats:
        """All the caches keep the same whole files, whoever asked for them."""
        timeline = self._timeline
        misses = self._misses(FileList(self._files.lengths, capacity, policy), timeline.file)
        return self._whole_files(Sends.for_misses(timeline, misses, timeline.file))

    def with_placement(self, placement: Placement) -> Floats:
        """A send leaves out the bits that every cache which waits for it holds."""
        sends = self._uncached
        if isinstance(placement, Online):
            is_new = self._misses(placement.empty_list(), self._timeline.file)
            is_listed = sums_by(sends.of_request, is_new) == 0
            held = held_by_all(placement.of_listed, sends.file, *self._waiting) * is_listed
        else:
            held = held_by_all(placement, sends.file, *self._waiting)
        files = placement.files
        return sends.by_window(files.lengths[sends.file] - held) / float(files.mean or 1)

    def _whole_files(self, sends: Sends) -> Floats:
        return sends.by_window(self._files.lengths[sends.file]) / float(self._files.mean or 1)

    @staticmethod
    def _misses(kept: FileList, requested: Ints) -> Flags:
        misses: Flags = kept.serve(requested[:, None])[:, 0] == NEW
        return misses

    @cached_property
    def _by_cache(self) -> list[tuple[int, Ints]]:
        return list(groups(self._timeline.cache))

    @cached_property
    def _private_copies(self) -> Ints:
        """A number for each pair of a cache and a file that the log has."""
        copies = np.empty(len(self._timeline), np.int64)
        number = np.empty(self._files.count, np.int64)
        for _, requests in self._by_cache:
            files = self._timeline.file[requests]
            number[files] = requests
            copies[requests] = number[files]
        return copies

    @cached_property
    def _waiting(self) -> tuple[Ints, Ints]:
        return self._uncached.waiting_caches()
