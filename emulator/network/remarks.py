"""What a report says, beyond its figures, of its units and of a likely cause of failure."""

from collections.abc import Iterator, Sequence

from emulator.layout.layout import Layout
from emulator.layout.piece import Piece
from emulator.network.report import Failure
from emulator.plans.plan import Plan
from emulator.support.quantities import counted


def remarks(plan: Plan, failures: Sequence[Failure], built_in: bool) -> Iterator[str]:
    layout = plan.layout
    if not layout.field.fills_bytes:
        yield (
            f"Over {layout.field} a file is random symbols, one in each byte of a file, a cache "
            "and "
            "the channel. So the bits count 8 for each symbol, and the rates are exact."
        )
    if layout.medium.links is not None:
        yield "With links, the rate adds up what all the senders send, whoever hears it."
    missing = [piece for failure in failures for piece in failure.missing]
    if built_in or not missing:
        return
    length, even = layout.file_lengths[missing[0].file], layout.cutting.even_length
    likely = f"The likely cause is that files of {counted(length, 'bit')} do not divide evenly"
    if length % even and all(_is_left_over(layout, piece) for piece in missing):
        yield f"{likely}, which leaves bits in no cache; try a multiple of {even:,} bits."
    elif all(_is_a_short_end(layout, piece) for piece in missing):
        yield f"{likely}, so slices drop the last bits of a piece; piece.split(n) drops none."


def _is_left_over(layout: Layout, piece: Piece) -> bool:
    return not piece.holders and piece.length < layout.cutting.even_length


def _is_a_short_end(layout: Layout, piece: Piece) -> bool:
    """Whether it is a few bits at the end of a subfile or a packet."""
    whole = layout.splits[layout.split_of[piece.file]].unit if layout.coding.packets else 0
    whole = whole or int(layout.lengths[piece.row])
    is_short = piece.length < 64 * piece.cut_bits and 2 * piece.length < whole
    return is_short and (piece.start + piece.length) % whole == 0
