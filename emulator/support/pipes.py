"""Reads from pipes, which may have nothing to give yet."""

import select
from typing import BinaryIO


def read_some(pipe: BinaryIO, most: int) -> bytes:
    """Up to so many bytes, and none only at the end.

    A pipe that does not block, as some programs leave theirs, gives None while it is empty.
    """
    while True:
        block: bytes | None = pipe.read(most)
        if block is not None:
            return block
        select.select([pipe], [], [])


def read_all(pipe: BinaryIO, most: int) -> bytes:
    blocks = []
    while most:
        block = read_some(pipe, min(most, 2**20))
        if not block:
            break
        blocks.append(block)
        most -= len(block)
    return b"".join(blocks)
