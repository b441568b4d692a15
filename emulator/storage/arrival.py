"""A broadcast that is decoded while it still comes through a pipe.

The header has a digest of its own, so the plan can be trusted from the start. The body's digest
comes last, so what is made from the body must get no name until `finish` has passed.
"""

import hashlib
import os
from dataclasses import dataclass
from threading import Condition, Thread
from typing import BinaryIO, Self

from emulator.storage.container import BROADCAST, DIGEST_BYTES, PREAMBLE, Envelope, claimed_sizes
from emulator.storage.disk import Advance, DiskBits
from emulator.support.pipes import read_some

_READ_BYTES = 2**20


class Arriving(Envelope):
    """A thread copies the pipe to the file `copy`, so the sender never waits for the decoder."""

    def __init__(self, pipe: BinaryIO, copy: BinaryIO, name: str) -> None:
        # Python cannot exit while a thread is inside a buffered read.
        self._pipe: BinaryIO = getattr(pipe, "raw", pipe)
        self._copy = copy
        self._size = 0
        self._changed = Condition()
        self._has_ended = False
        self._digest = hashlib.sha256()
        self._error = list[Exception]()
        self._take(PREAMBLE.size)
        copy.seek(0)
        header_bytes, body_bytes = claimed_sizes(copy.read(), BROADCAST, name)
        is_whole = self._take(header_bytes + DIGEST_BYTES)
        size = self._size + (body_bytes + DIGEST_BYTES if is_whole else 0)
        super().__init__(copy, BROADCAST, name, size)
        self._thread = Thread(target=self._take_the_body, daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        """A damaged body is the true cause of any error that came from using it."""
        if error is None or isinstance(error, Exception):
            self.finish()

    def body(self, bits: int, advance: Advance) -> DiskBits:
        self._check_length(bits)
        return _ArrivingBits(self._copy, self._body.offset, arriving=self)

    def finish(self) -> None:
        self._thread.join()
        if self._error:
            raise self._error[0]
        self._check_size(self._size)
        self._check_digest(self._digest.digest())

    def read_into(self, start: int, into: memoryview) -> None:
        """Waits until those bytes of the envelope have come."""
        with self._changed:
            self._changed.wait_for(lambda: self._has_ended or self._size >= start + len(into))
            self._copy.seek(start)
            is_whole = self._copy.readinto(into) == len(into)  # type: ignore[attr-defined]
        if not is_whole:
            self.finish()

    def _take_the_body(self) -> None:
        """And one byte more than is claimed, if there is one."""
        try:
            if self._take(self.body_bytes, digested=True):
                self._take(DIGEST_BYTES + 1)
        except Exception as error:
            self._error.append(error)
        with self._changed:
            self._has_ended = True
            self._changed.notify()

    def _take(self, count: int, digested: bool = False) -> bool:
        """Copies so many bytes, and says whether they all came."""
        while count and (block := read_some(self._pipe, min(count, _READ_BYTES))):
            if digested:
                self._digest.update(block)
            with self._changed:
                self._copy.seek(0, os.SEEK_END)
                self._copy.write(block)
                self._size = self._size + len(block)
                count = count - len(block)
                self._changed.notify()
        return not count


@dataclass(frozen=True, kw_only=True)
class _ArrivingBits(DiskBits):
    arriving: Arriving

    def _read(self, start: int, into: memoryview) -> None:
        self.arriving.read_into(self.offset + start, into)
