"""Says, in a line for each cause, what made a result other than the scheme."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from math import lcm

from emulator.network.report import Report
from emulator.placement.base import Placement
from emulator.placement.binding import even_size
from emulator.schemes.base import Scheme
from emulator.support.quantities import count, counted, short

NOTICEABLE = 0.01  # Of a closed form.
WELL_FILLED = Fraction(9, 10)
MOST_GAPS = 10


def fill(placement: Placement, cache_bits: Sequence[int]) -> Fraction:
    """What the caches hold, as a share of what they would hold without rounding."""
    meant = placement.ideal_fill() * placement.files.total * len(cache_bits)
    if meant:
        return sum(cache_bits) / meant
    return Fraction(1)


def cure(placement: Placement, schemes: Iterable[Scheme]) -> str:
    """What to do so that files divide evenly under all of these schemes."""
    cutting = [scheme.further_parts for scheme in schemes if scheme.further_parts]

    def further_parts(bound: Placement) -> int:
        return lcm(*(parts(bound) for parts in cutting))

    return placement.cure_for_differences(even_size(placement, further_parts))


def underfill(
    placement: Placement, filled: Fraction | float, schemes: Iterable[Scheme] = ()
) -> str | None:
    """Says that the caches are well under their size, if they are, and what to do."""
    if filled >= WELL_FILLED:
        return None
    memory = f"M = {short(placement.cache_fraction * placement.files.count)}"
    if filled:
        state = f"hold only {float(filled):.0%} of {memory}"
    else:
        state = f"are empty, not at {memory}"
    advice = cure(placement, schemes)
    bits = counted(round(placement.files.mean), "bit")
    return f"The caches {state}: files of {bits} are too short for this placement; {advice}."


def is_off(rate: float | None, theory: float | None) -> bool:
    return rate is not None and theory is not None and abs(rate - theory) > NOTICEABLE * theory


def cause(placement: Placement, scheme: Scheme) -> str:
    """Why a measured rate is noticeably off its closed form, and what would help."""
    return f"{placement.cause_of_differences()}; {cure(placement, [scheme])}."


def gap_closed(
    rate: Fraction | float | None, coded: Fraction | float | None, cutset: Fraction | None
) -> float | None:
    """The share of the gap from `coded` down to the cut-set bound that a rate closes.

    It is None where the gap is so narrow that the share would mean nothing.
    """
    if rate is None or coded is None or cutset is None or coded <= cutset:
        return None
    closed = float((coded - rate) / (coded - cutset))
    if abs(closed) <= MOST_GAPS:
        return closed
    return None


def explain(reports: Sequence[Report], placement: Placement, filled: Fraction) -> Iterator[str]:
    files = placement.files
    schemes = [report._scheme for report in reports]
    empty = underfill(placement, filled, schemes)
    if empty:
        yield empty
    if not files.equal:
        yield "Unequal files: a rate is in files of the mean length, and no cut-set bound holds."
    off = [(report.rate - report.theory, report) for report in reports if report.theory]
    excess, farthest = max(off, key=lambda pair: abs(pair[0]), default=(Fraction(0), reports[0]))
    if excess and farthest.theory and not empty:
        share = float(excess / farthest.theory)
        bits = counted(max(1, round(abs(excess) * files.mean)), "bit")
        amount = f"{abs(share):.1%}" if abs(share) >= NOTICEABLE / 10 else bits
        side = "over" if excess > 0 else "under"
        said = (
            f"{placement.cause_of_differences()}, so {farthest.scheme} is {amount} {side} its "
            f"closed form"
        )
        if abs(share) > NOTICEABLE:
            said += f"; {cure(placement, schemes)}"
        yield f"{said}."
    padded = max(reports, key=lambda report: report.padding_bits)
    if padded.padding_bits:
        yield (
            f"Zero padding: an XOR is as long as its longest piece, so {padded.scheme} pads with "
            f"{count(padded.padding_bits)} zeros."
        )
    yield from dict.fromkeys(note for report in reports for note in report.notes)
