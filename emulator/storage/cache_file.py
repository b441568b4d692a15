"""A cache file: one user's number, the manifest, and that user's bits."""

import struct
from dataclasses import dataclass
from typing import BinaryIO

from emulator.bits.windows import streamed
from emulator.network.cache import Cache, CacheIndex
from emulator.network.sender import SubfileStore
from emulator.storage import container
from emulator.storage.disk import Advance
from emulator.storage.manifest import Manifest, decoded, placement_id
from emulator.support.errors import InputError

_USER = struct.Struct("<I")


def write_cache(
    file: BinaryIO,
    version: int,
    manifest: bytes,
    index: CacheIndex,
    server: SubfileStore,
    advance: Advance,
) -> None:
    body = streamed(index.length, index.fill_steps(server))
    header = _USER.pack(index.holder) + manifest
    container.write(file, container.CACHE, version, header, index.length, body, advance)


@dataclass(frozen=True)
class CacheFile:
    """A cache file whose header has been read. Its bits stay on disk."""

    envelope: container.Envelope
    manifest: Manifest
    placement_id: bytes
    user: int

    @classmethod
    def read(cls, file: BinaryIO, name: str) -> "CacheFile":
        envelope = container.Envelope(file, container.CACHE, name)
        text = envelope.header[_USER.size :]
        try:
            manifest = Manifest.from_json(decoded(text))
        except InputError as error:
            raise envelope.damaged(str(error)) from None
        (user,) = _USER.unpack_from(envelope.header)
        if user >= manifest.placement.users:
            raise envelope.damaged("its user is not one of the placement's")
        return cls(envelope, manifest, placement_id(text), user)

    def check_lengths(self, payload_bytes: int) -> None:
        """Refuses a library so large that no file in it could come from these bytes."""
        smallest = min(file.size for file in self.manifest.files)
        if smallest > self.envelope.body_bytes + payload_bytes:
            raise self.envelope.damaged("it claims files larger than it and the broadcast together")

    def cache(self, advance: Advance) -> Cache:
        index = CacheIndex(self.manifest.layout(), self.user)
        return Cache(index, self.envelope.body(index.length, advance))
