"""Ways to get packets across a lossy link: retransmission, a fountain code, or no repair."""

from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Protocol

import numpy as np

from emulator.support.arrays import Flags, Floats, Ints, ints
from emulator.support.errors import missing_extra

HEADER_BYTES = 4  # A packet's number, or RaptorQ's payload ID.
MOST_BLOCK_PACKETS = 20_000
MOST_BLOCK_BYTES = 2**25
REPAIR_BYTES = 2**23  # All the repair symbols of a block are in memory at once.


class Link:
    """Counts what is sent, and draws who hears it."""

    def __init__(self, losses: Floats, generator: np.random.Generator) -> None:
        self.losses = losses
        self._generator = generator
        self.sends = self.bytes_sent = 0

    def send(self, sizes: Ints) -> Flags:
        """Sends packets of these sizes. Row k of the result marks those that user k hears."""
        self.sends += len(sizes)
        self.bytes_sent += int(sizes.sum())
        return self.losses[:, None] <= self._generator.random((len(sizes), len(self.losses))).T


@dataclass(frozen=True)
class Reception:
    first_bytes: int
    """What the data took when it was sent for the first time."""
    heard: Callable[[int], tuple[memoryview, Ints]]
    """A user's copy of the data, with zeros for the packets that it lacks, and their numbers."""


class Repair(Protocol):
    def data_bytes(self, mtu: int) -> int:
        """How much data a packet carries."""

    def deliver(self, data: bytes, unit: int, needs: Flags, link: Link) -> Reception:
        """Sends the data in packets of `unit` bytes. Row k of `needs` marks those user k needs."""


@dataclass(frozen=True)
class _Numbered:
    """Plain numbered packets. With `resend`, each is repeated until all who need it have it."""

    resend: bool

    def data_bytes(self, mtu: int) -> int:
        return mtu - HEADER_BYTES

    def deliver(self, data: bytes, unit: int, needs: Flags, link: Link) -> Reception:
        sizes = np.minimum(unit, len(data) - unit * np.arange(needs.shape[1])) + HEADER_BYTES
        has = link.send(sizes)
        waiting = np.arange(len(sizes))
        while self.resend and len(waiting := waiting[(needs[:, waiting] > has[:, waiting]).any(0)]):
            has[:, waiting] |= link.send(sizes[waiting])
        packets = np.frombuffer(data.ljust(unit * len(sizes), b"\0"), np.uint8).reshape(-1, unit)

        def heard(user: int) -> tuple[memoryview, Ints]:
            copy = np.zeros_like(packets)
            copy[has[user]] = packets[has[user]]
            return copy.ravel()[: len(data)].data, np.flatnonzero(~has[user])

        return Reception(int(sizes.sum()), heard)


class _Fountain:
    """RaptorQ: each block's symbols flow until every user who needs the block has decoded it."""

    def data_bytes(self, mtu: int) -> int:
        _raptorq()
        return (mtu - HEADER_BYTES) // 8 * 8

    def deliver(self, data: bytes, unit: int, needs: Flags, link: Link) -> Reception:
        users, packets = needs.shape
        copies = [bytearray(len(data)) for _ in range(users)]
        has = np.zeros_like(needs)
        worst = link.losses.max()
        most_bytes = min(MOST_BLOCK_BYTES, int(REPAIR_BYTES * (1 - worst) / max(worst, 1e-3)))
        blocks = -(-packets // min(MOST_BLOCK_PACKETS, max(1, most_bytes // unit)))
        for block in np.array_split(np.arange(packets), blocks):
            span = slice(block[0] * unit, (block[-1] + 1) * unit)
            audience = np.flatnonzero(needs[:, block].any(axis=1)).tolist()
            for user, decoded in _pour(data[span], unit, audience, link).items():
                copies[user][span] = decoded
                has[user, block] = True
        return Reception(
            packets * (unit + HEADER_BYTES),
            lambda user: (memoryview(copies[user]), np.flatnonzero(~has[user])),
        )


def _pour(block: bytes, unit: int, audience: list[int], link: Link) -> dict[int, bytes]:
    """What each of the audience decodes from the symbols that it hears."""
    raptorq = _raptorq()
    encoder = raptorq.Encoder.with_defaults(block, unit)
    decoders = {user: raptorq.Decoder.with_defaults(len(block), unit) for user in audience}
    decoded: dict[int, bytes] = {}
    source_symbols = -(-len(block) // unit)
    symbols = encoder.get_encoded_packets(0)
    sent = 0
    while sent < source_symbols or decoders:
        if sent == len(symbols):
            del symbols
            expected = int(1.05 * source_symbols / (1 - link.losses.max()))
            symbols = encoder.get_encoded_packets(max(expected, 5 * sent // 4) - source_symbols + 8)
        hears = link.send(ints([len(symbols[sent])]))[:, 0]
        for user in [user for user in decoders if hears[user]]:
            result = decoders[user].decode(symbols[sent])
            if result is not None:
                decoded[user] = result
                del decoders[user]
        sent += 1
    return decoded


def _raptorq() -> ModuleType:
    try:
        import raptorq
    except ImportError:
        raise missing_extra("fountain repair", "fountain") from None
    module: ModuleType = raptorq
    return module


REPAIRS: dict[str, Repair] = {
    "retransmit": _Numbered(resend=True),
    "fountain": _Fountain(),
    "none": _Numbered(resend=False),
}
