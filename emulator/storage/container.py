"""The envelope of cache files and broadcasts: a preamble, a header and a body, with digests."""

import hashlib
import os
import struct
from collections.abc import Iterable
from dataclasses import dataclass
from typing import BinaryIO

from emulator.storage.disk import Advance, DiskBits
from emulator.support.errors import InputError
from emulator.support.machine import require_memory

VERSION = 3  # The newest. A file says the first that can hold it.
DIGEST_BYTES = 32
PREAMBLE = struct.Struct("<8sIQQ")  # Magic, version, header bytes, body bytes.


@dataclass(frozen=True)
class Kind:
    noun: str
    magic: bytes
    cure: str


CACHE = Kind("cache file", b"\x89CCC\r\n\x1a\n", "copy it again, or run `ccemu place` again")
BROADCAST = Kind("broadcast", b"\x89CCB\r\n\x1a\n", "send it again, or run `ccemu serve` again")


def newer_version(name: object, version: int) -> InputError:
    return InputError(
        f"{name} is in format version {version}, which is newer than this ccemu reads "
        f"({VERSION}); upgrade ccemu"
    )


def write(
    file: BinaryIO,
    kind: Kind,
    version: int,
    header: bytes,
    bits: int,
    body: Iterable[memoryview],
    advance: Advance,
) -> int:
    """Writes an envelope whose body has `bits` bits, and gives its size in bytes."""
    front = PREAMBLE.pack(kind.magic, version, len(header), -(-bits // 8)) + header
    written = file.write(front + hashlib.sha256(front).digest())
    digest = hashlib.sha256()
    for part in body:
        written += file.write(part)
        digest.update(part)
        advance(len(part))
    return written + file.write(digest.digest())


class Envelope:
    """An open envelope, whose size and header have been checked."""

    def __init__(self, file: BinaryIO, kind: Kind, name: str, size: int | None = None) -> None:
        """`size` is by default that of the file as it is now."""
        self._kind = kind
        self._name = name
        size = file.seek(0, os.SEEK_END) if size is None else size
        file.seek(0)
        preamble = file.read(PREAMBLE.size)
        header_bytes, self.body_bytes = claimed_sizes(preamble, kind, name)
        self.version: int = PREAMBLE.unpack(preamble)[1]
        self._body = DiskBits(file, PREAMBLE.size + header_bytes + DIGEST_BYTES)
        self._check_size(size)
        require_memory(4 * header_bytes, f"the header of {name}", "use a larger machine")
        self.header = file.read(header_bytes)
        if hashlib.sha256(preamble + self.header).digest() != file.read(DIGEST_BYTES):
            raise self.damaged("its header does not match its digest")

    def body(self, bits: int, advance: Advance) -> DiskBits:
        """The body, once it is known to have this length and to match its digest."""
        self._check_length(bits)
        self._check_digest(self._body.digest(self.body_bytes, advance))
        return self._body

    def finish(self) -> None:
        """Makes the checks that `body` had to put off. For a whole file there are none."""

    def _check_size(self, size: int) -> None:
        if size != (claimed := self._body.offset + self.body_bytes + DIGEST_BYTES):
            if size < claimed:
                state = "truncated or damaged"
            else:
                state = "damaged or has bytes after its end"
            raise InputError(
                f"{self._kind.noun} {self._name} is {state}: it has {size:,} bytes and claims "
                f"{claimed:,}; {self._kind.cure}"
            )

    def _check_length(self, bits: int) -> None:
        if self.body_bytes != -(-bits // 8):
            raise self.damaged("its body does not have the length that its header implies")

    def _check_digest(self, digest: bytes) -> None:
        self._body.file.seek(-DIGEST_BYTES, os.SEEK_END)
        if digest != self._body.file.read(DIGEST_BYTES):
            raise self.damaged("its content does not match its digest")

    def damaged(self, cause: str) -> InputError:
        return InputError(f"{self._kind.noun} {self._name} is damaged: {cause}; {self._kind.cure}")


def claimed_sizes(preamble: bytes, kind: Kind, name: str) -> tuple[int, int]:
    """The bytes of header and of body that a preamble claims."""
    other = CACHE if kind is BROADCAST else BROADCAST
    if preamble.startswith(other.magic):
        raise InputError(
            f"{name} is a {other.noun}, not a {kind.noun}; give the cache file first, "
            "then the broadcast"
        )
    if not kind.magic.startswith(preamble[: len(kind.magic)]):
        raise InputError(
            f"{name} is not a {kind.noun}, or is damaged at its start; check the name, "
            "and copy it as binary"
        )
    if len(preamble) < PREAMBLE.size:
        raise InputError(f"{kind.noun} {name} is truncated at {len(preamble)} bytes; {kind.cure}")
    _, version, header_bytes, body_bytes = PREAMBLE.unpack(preamble)
    if version > VERSION:
        raise newer_version(name, version)
    return header_bytes, body_bytes
