"""The delivery phase on disk: the server encodes one demand into a stream."""

from collections.abc import Iterator
from typing import BinaryIO

from emulator.bits.windows import streamed
from emulator.network.cache import CacheIndex
from emulator.network.decoding.recipe import Recipe
from emulator.network.report import Failure
from emulator.network.server import Server
from emulator.network.user import DecodingError
from emulator.plans.demand import Demand
from emulator.schemes.base import Scheme
from emulator.storage.disk import SplitFiles
from emulator.storage.record import Record, check_at_rest
from emulator.storage.stream import write_stream
from emulator.support.progress import Progress


class Delivery:
    """A demand, planned against a record. Nothing is read from the files until it is written."""

    def __init__(self, record: Record, demand: Demand, scheme: Scheme) -> None:
        self._record, self._entries = record, record.entries()
        layout = record.manifest.layout(planning=True)
        self._server = Server(layout, SplitFiles(layout, [entry.path for entry in self._entries]))
        self.plan = self._server.plan(demand, scheme)

    def failures(self) -> list[Failure]:
        """The users who could not decode this plan."""
        layout, failures = self.plan.layout, []
        for user, file in enumerate(self.plan.demand):
            if missing := Recipe(self.plan, CacheIndex(layout, user)).missing:
                reason = str(DecodingError.lacking(layout, missing))
                failures.append(Failure(user, file, reason, tuple(missing)))
        return failures

    def write(self, file: BinaryIO, progress: Progress) -> int:
        """Checks that the library is as it was placed, writes the stream, and gives its bytes."""
        record, entries = self._record, self._entries
        doubtful = record.doubtful(entries, set(self.plan.demand))
        progress.expect(sum(entries[n].size for n in doubtful) + self.plan.bits // 8)
        for number in doubtful:
            record.check_content(number, entries[number], progress.advance)
        return write_stream(file, record.placement_id, self.plan, self._payload(), progress.advance)

    def _payload(self) -> Iterator[memoryview]:
        yield from streamed(self.plan.bits, self._server.encoding_steps(self.plan))
        check_at_rest(self._entries)  # Before the last digest, without which nobody decodes.
