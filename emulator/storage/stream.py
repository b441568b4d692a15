"""A stored broadcast: the placement's id, the list of messages, and the payload."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import BinaryIO

from emulator.layout.layout import Layout
from emulator.network.broadcast import Broadcast
from emulator.plans.description import describe, first_version, is_idle, read_description
from emulator.plans.plan import Plan
from emulator.storage import container
from emulator.storage.disk import Advance
from emulator.support.errors import InputError


def write_stream(
    file: BinaryIO, placement_id: bytes, plan: Plan, payload: Iterable[memoryview], advance: Advance
) -> int:
    """Writes a broadcast, and gives its size in bytes."""
    header = placement_id + describe(plan)
    return container.write(
        file, container.BROADCAST, first_version(plan), header, plan.bits, payload, advance
    )


@dataclass(frozen=True)
class Stream:
    """A broadcast whose header has been read. Its payload stays on disk."""

    envelope: container.Envelope

    @classmethod
    def read(cls, envelope: container.Envelope, name: str, placement_id: bytes) -> "Stream":
        if not envelope.header.startswith(placement_id):
            raise InputError(
                f"broadcast {name} is from another placement than this cache; "
                "use a cache from the folder that it was served from"
            )
        return cls(envelope)

    @property
    def _description(self) -> bytes:
        return self.envelope.header[container.DIGEST_BYTES :]

    def is_idle(self, user: int, users: int) -> bool:
        return is_idle(user, users, self._description, self.envelope.version)

    def broadcast(self, layout: Layout, advance: Advance) -> Broadcast:
        plan = read_description(self._description, layout, self.envelope.version)
        return Broadcast(plan, self.envelope.body(plan.bits, advance))
