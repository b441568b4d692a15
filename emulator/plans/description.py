"""A plan as bytes: what a user must be told to make sense of the payload.

docs/formats.md specifies it. Reading trusts nothing, and checks each claim against the layout.
"""

import struct
import zlib

import numpy as np

from emulator.placement.layout import Layout
from emulator.plans.plan import Plan, Xors
from emulator.support.arrays import Ints, firsts, ints
from emulator.support.errors import InputError
from emulator.support.machine import require_memory

_COLUMN = struct.Struct("<QBQ")  # Values, bytes per value, compressed bytes.
_COLUMNS = 10
_WIDTHS = (1, 2, 4, 8)
_MOST_INFLATION = 1032  # Deflate cannot do better.
_BYTES_PER_VALUE = 40  # Our peak memory for each value read.


def describe(plan: Plan) -> bytes:
    layout, xors = plan.layout, plan.xors
    columns = (
        ints(plan.demand),
        np.diff(plan.first_xor),
        ints([]) if plan.addressees is None else plan.addressees,
        xors.counts,
        xors.file,
        xors.row - layout.first_row[xors.file],
        xors.start,
        layout.lengths[xors.row] - xors.start - xors.length,  # Mostly 0, unlike the length.
        np.diff(plan.first_source),
        plan.sources,
    )
    return b"".join(map(_pack, columns))


def read_description(data: bytes, layout: Layout) -> Plan:
    demand, sizes, addressees, counts, file, subfile, start, rest, fans, sources = _unpack(data)
    _require(len(demand) == layout.users and (demand < layout.files).all(), "the demand")
    _require(len(file) == len(subfile) == len(start) == len(rest), "the number of pieces")
    _require((file < layout.files).all(), "a piece's file")
    _require((subfile < layout.end_row[file] - layout.first_row[file]).all(), "a piece's subfile")
    row = layout.first_row[file] + subfile
    _require((start < layout.lengths[row] - np.minimum(rest, layout.lengths[row])).all(), "a piece")
    sent = len(counts) - len(fans)
    _require(counts.all() and _adds_up(counts, len(file)), "the size of an XOR")
    _require(sizes.all() and _adds_up(sizes, sent), "the size of a message")
    _require(_adds_up(fans, len(sources)) and (sources < sent).all(), "an implied XOR")
    _require(len(addressees) in (0, len(sizes)) and (addressees < layout.users).all(), "addressees")
    xors = Xors(firsts(counts), file, row, start, layout.lengths[row] - start - rest)
    _require(xors.longest.sum(dtype=float) < 2**62, "the payload's length")
    return Plan(
        layout,
        tuple(demand.tolist()),
        xors,
        firsts(sizes),
        firsts(fans),
        sources,
        addressees if len(addressees) else None,
    )


def _pack(values: Ints) -> bytes:
    width = np.min_scalar_type(values.max(initial=0)).itemsize
    packed = zlib.compress(values.astype(f"<u{width}").tobytes(), 6 if len(values) < 2**20 else 1)
    return _COLUMN.pack(len(values), width, len(packed)) + packed


def _unpack(data: bytes) -> list[Ints]:
    claims, at = [], 0
    for _ in range(_COLUMNS):
        _require(at + _COLUMN.size <= len(data), "its length")
        count, width, size = _COLUMN.unpack_from(data, at)
        at += _COLUMN.size + size
        _require(width in _WIDTHS and count * width <= size * _MOST_INFLATION, "a column's size")
        _require(at <= len(data), "its length")
        claims.append((count, width, data[at - size : at]))
    _require(at == len(data), "its length")
    values = sum(count for count, _, _ in claims)
    require_memory(values * _BYTES_PER_VALUE, "the list of messages", "use a larger machine")
    return [_inflate(*claim) for claim in claims]


def _inflate(count: int, width: int, packed: bytes) -> Ints:
    inflater = zlib.decompressobj()
    try:
        raw = inflater.decompress(packed, count * width + 1)
    except zlib.error:
        raw = b""
    _require(inflater.eof and len(raw) == count * width, "a column's data")
    values = np.frombuffer(raw, f"<u{width}").astype(np.int64)
    _require((values >= 0).all(), "a column's data")
    return values


def _adds_up(counts: Ints, total: int) -> bool:
    return bool((counts <= total).all() and counts.sum() == total)


def _require(holds: bool | np.bool_, what: str) -> None:
    if not holds:
        raise InputError(f"the list of messages is damaged ({what} is wrong); send it again")
