"""Builds the report of one delivery, with its notes on units and on likely causes of failure."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from bitarray import bitarray

from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.network.channel import Traffic
from emulator.network.report import Failure, Report
from emulator.placement.base import Placement
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import resolve
from emulator.support.quantities import counted

MOST_KEPT_PIECES = 20_000  # A report keeps a plan up to this size, to draw it.

Decoded = Failure | bitarray | None
"""Of one user's decoding: why it failed, or else its file if that is to be kept."""


def report_of(
    placement: Placement,
    scheme: Scheme,
    plan: Plan,
    traffic: Traffic,
    outcomes: Mapping[int, Decoded],
    seconds: Mapping[str, float],
) -> Report:
    """`outcomes` has an item for each user who asked for a file."""
    failures = tuple(outcome for outcome in outcomes.values() if isinstance(outcome, Failure))
    files = {user: file for user, file in outcomes.items() if isinstance(file, bitarray)}
    users_send = scheme.users_send or not plan.from_server
    keeps_plan = plan.terms <= MOST_KEPT_PIECES or not placement.is_plain
    return Report(
        scheme=scheme.name,
        chosen=None if plan.chosen == scheme.name else plan.chosen,
        demand=plan.demand,
        bits=traffic.payload_bits,
        messages=plan.messages,
        terms=plan.terms,
        padding_bits=plan.padding_bits,
        failures=failures,
        header_bits=traffic.header_bits,
        repair_bits=traffic.repair_bits,
        packets=traffic.packets,
        sends=traffic.sends,
        expected_sends=traffic.expected_sends,
        files=files,
        seconds=seconds,
        sent_bits=_sent_bits(plan) if users_send else None,
        notes=(*plan.notes, *remarks(plan, failures, scheme.built_in)),
        _layout=plan.layout,
        _placement=placement,
        _scheme=resolve(plan.chosen) if plan.chosen else scheme,
        _plan=plan if keeps_plan else None,
    )


def remarks(plan: Plan, failures: Sequence[Failure], built_in: bool) -> Iterator[str]:
    layout = plan.layout
    if not layout.field.fills_bytes:
        yield (
            f"Over {layout.field} a file is random symbols, one in each byte of a file, a cache "
            "and the channel. So the bits count 8 for each symbol, and the rates are exact."
        )
    if layout.medium.links is not None:
        yield "With links, the rate adds up what all the senders send, whoever hears it."
    missing = [piece for failure in failures for piece in failure.missing]
    if built_in or not missing:
        return
    length = layout.file_lengths[missing[0].file]
    even = layout.cutting.even_length
    likely = f"The likely cause is that files of {counted(length, 'bit')} do not divide evenly"
    if length % even and all(_is_left_over(layout, piece) for piece in missing):
        yield f"{likely}, which leaves bits in no cache; try a multiple of {even:,} bits."
    elif all(_is_a_short_end(layout, piece) for piece in missing):
        yield f"{likely}, so slices drop the last bits of a piece; piece.split(n) drops none."


def _is_left_over(layout: Layout, piece: Piece) -> bool:
    return not piece.holders and piece.length < layout.cutting.even_length


def _is_a_short_end(layout: Layout, piece: Piece) -> bool:
    """Whether it is a few bits at the end of a subfile or a packet."""
    if layout.coding.packets:
        whole = layout.splits[layout.split_of[piece.file]].unit
    else:
        whole = 0
    whole = whole or int(layout.lengths[piece.row])
    is_short = piece.length < 64 * piece.cut_bits and 2 * piece.length < whole
    return is_short and (piece.start + piece.length) % whole == 0


def _sent_bits(plan: Plan) -> tuple[int, ...]:
    bits = np.zeros(plan.layout.users + 1, np.int64)  # The last is the server's.
    np.add.at(bits, plan.senders, np.diff(plan.offsets[plan.first_xor]))
    return tuple(bits[:-1].tolist())
