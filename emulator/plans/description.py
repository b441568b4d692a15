"""A plan as bytes: what a user must be told to make sense of the payload.

docs/formats.md specifies it. Reading trusts nothing, and checks each claim against the layout.
"""

import struct
import zlib
from dataclasses import replace

import numpy as np

from emulator.layout.layout import Layout
from emulator.plans.array_turns import by_arrays
from emulator.plans.demand import Demand, as_array, from_array
from emulator.plans.leader_messages import for_leaders
from emulator.plans.multicast_groups import subset_xors
from emulator.plans.plan import ArrayRule, Plan, WhichXors
from emulator.plans.subfiles import held_by_at_most
from emulator.plans.xors import Xors
from emulator.support.arrays import Ints, group_starts, ints
from emulator.support.errors import InputError
from emulator.support.machine import require_memory

_COLUMN = struct.Struct("<QBQ")  # Values, bytes per value, compressed bytes.
_LISTED = b"\0"
_BY_RULE = b"\1"
_BY_ARRAYS = b"\2"
_WITH_COEFFICIENTS = b"\3"
_WIDTHS = (1, 2, 4, 8)
_MOST_INFLATION = 1032  # Deflate cannot do better.
_BYTES_PER_VALUE = 40  # Our peak memory for each value read.


def first_version(plan: Plan) -> int:
    """The version of the broadcast that holds this plan."""
    if isinstance(plan.rule, ArrayRule):
        return 3
    return 2


def describe(plan: Plan) -> bytes:
    """In the newest version. A plan that follows a rule needs only that, and the demand."""
    layout = plan.layout
    xors = plan.xors
    if plan.hearers is not None or xors.are_slots:
        raise InputError(
            "a message with hearers or beams of its own cannot go with loss, or be stored"
        )
    if xors.coefficient is not None:
        factors = _pack(xors.coefficient)
        rest = replace(plan, xors=replace(xors, coefficient=None))
        return _WITH_COEFFICIENTS + describe(rest)[1:] + factors
    demand = as_array(plan.demand) + 1
    if isinstance(plan.rule, ArrayRule):
        return _BY_ARRAYS + _pack(demand) + _pack(ints(plan.rule.uncoded_files))
    head = _pack(ints([*(plan.rule or ()), *demand]))
    if plan.rule:
        return _BY_RULE + head
    by_file = xors.file.argsort(kind="stable")
    columns = (
        np.diff(plan.first_xor),
        ints([]) if plan.addressees is None else plan.addressees,
        xors.counts,
        xors.file,
        _steps((xors.row - layout.first_row[xors.file])[by_file]),
        xors.start,
        layout.lengths[xors.row] - xors.start - xors.length,  # Mostly 0, unlike the length.
        np.diff(plan.first_source),
        _steps(plan.sources[:, 0]),
        plan.sources[:, 1],
    )
    return _LISTED + head + b"".join(map(_pack, columns))


def read_description(data: bytes, layout: Layout, version: int = 2) -> Plan:
    if version == 1:
        return _read_version_1(data, layout)
    if data[:1] == _BY_RULE:
        (head,) = _unpack(data[1:], 1)
        return _by_rule(layout, _demand(head[2:] - 1, layout), int(head[0]), int(head[1]))
    if data[:1] == _BY_ARRAYS:
        demand, uncoded_files = _unpack(data[1:], 2)
        _require(len(uncoded_files) in (0, len(layout.arrays)), "its rule")
        _require_room(layout)
        return by_arrays(layout, _demand(demand - 1, layout), uncoded_files.tolist())
    scaled = data[:1] == _WITH_COEFFICIENTS and layout.field.size > 2
    _require(scaled or data[:1] == _LISTED, "its form")
    listed = _unpack(data[1:], 11 + scaled)
    demand, *columns, fans, starts, lengths = listed[:11]
    file, steps = columns[3:5]
    _require(len(file) == len(steps) and len(starts) == len(lengths), "the number of pieces")
    columns[4] = np.empty_like(steps)
    columns[4][file.argsort(kind="stable")] = _walked(steps)
    plan = _listed(layout, _demand(demand - 1, layout), columns, fans, len(starts))
    if scaled:
        _require(
            len(listed[11]) == len(file) and (listed[11] < layout.field.size).all(), "a coefficient"
        )
        plan = replace(plan, xors=replace(plan.xors, coefficient=listed[11]))
    starts = _walked(starts)
    _require(((starts >= 0) & (lengths > 0) & (lengths <= plan.bits - starts)).all(), "a source")
    return replace(plan, sources=ints(ints([starts, lengths]).T))


def is_idle(user: int, users: int, data: bytes, version: int) -> bool:
    """Needs no layout, since the demand is in the first column."""
    if version == 1:
        return False
    _require(len(data) > _COLUMN.size, "its length")
    *_, size = _COLUMN.unpack_from(data, 1)
    (head,) = _unpack(data[1 : 1 + _COLUMN.size + size], 1)
    demand = head[2:] if data[:1] == _BY_RULE else head
    _require(len(demand) == users, "the demand")
    return not demand[user]


def _read_version_1(data: bytes, layout: Layout) -> Plan:
    """No user is idle, nothing is given in steps, and a source is a whole sent XOR."""
    demand, *columns, fans, sources = _unpack(data, 10)
    plan = _listed(layout, _demand(demand, layout), columns, fans, len(sources))
    _require((sources < plan.sent).all(), "an implied XOR")
    return replace(plan, sources=ints(ints([plan.offsets[sources], plan.xors.longest[sources]]).T))


def _demand(files: Ints, layout: Layout) -> Demand:
    _require(len(files) == layout.users and (files < layout.files).all(), "the demand")
    return from_array(files.tolist())


def _by_rule(layout: Layout, demand: Demand, sent: int, uncoded_size: int) -> Plan:
    _require(
        sent in list(WhichXors) and uncoded_size <= layout.users * (sent == WhichXors.ALL),
        "its rule",
    )
    _require(sent != WhichXors.AS_FAR_AS_A_LEADER_WANTS or layout.even, "its rule")
    _require_room(layout)
    if sent != WhichXors.ALL:
        return for_leaders(layout, demand, WhichXors(sent))
    xors, _ = subset_xors(layout, demand, smallest=uncoded_size + 1)
    return Plan.of(layout, demand, xors, held_by_at_most(layout, demand, uncoded_size))


def _require_room(layout: Layout) -> None:
    pieces = layout.users * layout.most_subfiles
    require_memory(pieces * _BYTES_PER_VALUE, "the list of messages", "use a larger machine")


def _listed(layout: Layout, demand: Demand, columns: list[Ints], fans: Ints, sources: int) -> Plan:
    sizes, addressees, counts, file, subfile, start, rest = columns
    _require(len(file) == len(subfile) == len(start) == len(rest), "the number of pieces")
    _require((file < len(layout.split_of)).all(), "a piece's file")
    subfiles = layout.end_row[file] - layout.first_row[file]
    _require(((subfile >= 0) & (subfile < subfiles)).all(), "a piece's subfile")
    row = layout.first_row[file] + subfile
    _require((start < layout.lengths[row] - np.minimum(rest, layout.lengths[row])).all(), "a piece")
    _require(counts.all() and _adds_up(counts, len(file)), "the size of an XOR")
    _require(sizes.all() and _adds_up(sizes, len(counts) - len(fans)), "the size of a message")
    _require(_adds_up(fans, sources), "an implied XOR")
    _require(len(addressees) in (0, len(sizes)) and (addressees < layout.users).all(), "addressees")
    xors = Xors(group_starts(counts), file, row, start, layout.lengths[row] - start - rest)
    _require(xors.longest.sum(dtype=float) < 2**62, "the payload's length")
    plan = Plan(layout, demand, xors, group_starts(sizes), group_starts(fans))
    if len(addressees):
        return replace(plan, addressees=addressees)
    return plan


def _steps(values: Ints) -> Ints:
    """Each value less the one before: 2d for a rise of d, and 2d − 1 for a fall."""
    steps = np.diff(values, prepend=0)
    folded: Ints = 2 * abs(steps) - (steps < 0)
    return folded


def _walked(steps: Ints) -> Ints:
    return ints((steps >> 1 ^ -(steps & 1)).cumsum())


def _pack(values: Ints) -> bytes:
    width = np.min_scalar_type(values.max(initial=0)).itemsize
    packed = zlib.compress(values.astype(f"<u{width}").tobytes(), 6 if len(values) < 2**20 else 1)
    return _COLUMN.pack(len(values), width, len(packed)) + packed


def _unpack(data: bytes, columns: int) -> list[Ints]:
    claims = []
    at = 0
    for _ in range(columns):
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
