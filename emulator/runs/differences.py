"""Says why measured rates differ from the closed forms, and by how much."""

from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction

from emulator.network.report import Report
from emulator.placement.layout import Layout
from emulator.plans.demand import pattern
from emulator.support.quantities import count

COSTLY_ROUNDING = Fraction(1, 100)


def excess_bits(report: Report, layout: Layout) -> Fraction | None:
    """The measured bits less the closed form's."""
    return None if report.theory is None else report.bits - report.theory * layout.mean_file_length


def gap_closed(rate: Fraction | None, coded: Fraction | None, cutset: Fraction) -> float | None:
    """The share of the gap from `coded` down to the cut-set bound that a rate closes."""
    if rate is None or coded is None or coded <= cutset:
        return None
    return float((coded - rate) / (coded - cutset))


def explain(reports: Sequence[Report], layout: Layout) -> Iterator[str]:
    """A paragraph for each cause."""
    own = [report for report in reports if report.chosen is None or len(reports) == 1]
    if len(set(layout.file_lengths)) > 1:
        yield _unequal_files(own, layout)
    off = [(report, bits) for report in own if (bits := excess_bits(report, layout))]
    if off:
        amounts = _by_scheme((report, _amount(report, bits)) for report, bits in off)
        cause = layout.placement.cause(layout.mean_file_length) + _cure(off, layout)
        yield f"{cause} Measured less closed form, in bits: {amounts}."
    padded = [(report, count(report.padding_bits)) for report in own if report.padding_bits]
    if padded:
        yield (
            "Zero padding: an XOR is as long as its longest piece. "
            f"Zeros added to the shorter pieces, in bits: {_by_scheme(padded)}."
        )


def _unequal_files(reports: Sequence[Report], layout: Layout) -> str:
    changes = []
    for report in reports:
        counts = pattern(report.demand)
        if report.theory:
            scheme = report.chosen or report.scheme
            if equal := layout.placement.closed_form(scheme, counts, [1] * len(counts)):
                changes.append((report, f"{float(report.theory / equal - 1):+z.1%}"))
    return (
        "Unequal files: rates are in files of the mean length. The cut-set bound is for equal "
        "files, so it need not hold here."
    ) + (
        " The closed forms use the requested files' own lengths, which moves them from the forms "
        f"for equal files by: {_by_scheme(changes)}."
        if changes
        else ""
    )


def _cure(off: Sequence[tuple[Report, Fraction]], layout: Layout) -> str:
    slight = all(abs(bits) <= COSTLY_ROUNDING * (report.bits - bits) for report, bits in off)
    if slight or layout.placement.random:
        return ""
    unit = layout.placement.even_length()
    return f" -F {unit * max(1, -(-layout.mean_file_length // unit))} divides evenly."


def _amount(report: Report, excess: Fraction) -> str:
    bits = f"{float(excess):+,.1f}".removesuffix(".0") if abs(excess) >= 0.05 else "under 0.1"
    ideal = report.bits - excess
    if not ideal:
        return bits
    return f"{bits} ({float(excess / ideal):+.2%})" if abs(excess / ideal) >= 5e-5 else bits


def _by_scheme(figures: Iterable[tuple[Report, str]]) -> str:
    return "; ".join(f"{report.scheme} {figure}" for report, figure in figures)
