"""The delivery phase on disk: the server encodes one demand into a stream."""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from emulator.bits.windows import streamed
from emulator.network.cache import CacheIndex
from emulator.network.decoding.decoder import Decoder
from emulator.network.decoding.diagnosis import why_not
from emulator.network.report import Failure
from emulator.network.server import Server
from emulator.placement import rules
from emulator.placement.rules import Feature
from emulator.plans.demand import Demand, asking, requesters
from emulator.schemes.auto import counting_headers
from emulator.schemes.base import Scheme
from emulator.storage.disk import SplitFiles
from emulator.storage.record import Record, check_at_rest
from emulator.storage.stream import write_stream
from emulator.support.progress import Progress


class StoredDelivery:
    """A demand, planned against a record. Nothing is read from the files until it is written."""

    def __init__(self, record: Record, demand: Demand, scheme: Scheme) -> None:
        self._record = record
        layout = record.manifest.layout(planning=True)
        paths: dict[int, Path] = {}
        self._server = Server(record.manifest.placement, layout, SplitFiles(layout, paths))
        self.plan = self._server.plan(demand, counting_headers(scheme))
        if not self.plan.from_server:
            rules.check(None, Feature.STORED, Feature.USERS_SEND)
        needed = {*requesters(self.plan.demand), *np.unique(self.plan.xors.file).tolist()}
        self._entries = {file: record.entry(file) for file in sorted(needed)}
        paths |= {file: entry.path for file, entry in self._entries.items()}

    def failures(self) -> list[Failure]:
        """The users who could not decode this plan."""
        layout = self.plan.layout
        failures = []
        for user, file in asking(self.plan.demand):
            decoder = Decoder(self.plan, user, index := CacheIndex(layout, user))
            if decoder.missing:
                reason = why_not(self.plan, user, index, decoder)
                failures.append(Failure(user, file, reason, tuple(decoder.missing)))
        return failures

    def write(self, file: BinaryIO, progress: Progress) -> int:
        """Checks the files that this round needs, writes the stream, and gives its bytes."""
        record = self._record
        entries = self._entries
        progress.expect(sum(entry.size for entry in entries.values()) + self.plan.bits // 8)
        for number, entry in entries.items():
            record.check_content(number, entry, progress.advance)
        return write_stream(file, record.placement_id, self.plan, self._payload(), progress.advance)

    def _payload(self) -> Iterator[memoryview]:
        yield from streamed(self.plan.bits, self._server.encoding_steps(self.plan))
        check_at_rest([*self._entries.values()])  # Before the digest, without which nobody decodes.
