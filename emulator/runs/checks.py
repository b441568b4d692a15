"""What makes a delivery verified."""

from collections.abc import Sequence

from emulator.network.report import Failure, Report
from emulator.placement.layout import Layout


def divides_evenly(layout: Layout, files: Sequence[int]) -> bool:
    """Whether these files' subfiles have exactly the lengths that the closed forms assume."""
    unit = layout.placement.even_length()
    return not layout.placement.random and all(layout.file_lengths[n] % unit == 0 for n in files)


def failure_text(failure: Failure, names: Sequence[str]) -> str:
    return f"user {failure.user + 1} did not get file {names[failure.file]}: {failure.reason}"


def problems(report: Report, layout: Layout, names: Sequence[str]) -> list[str]:
    """Each user who did not decode, and each way in which the count contradicts the theory."""
    if report.failures:
        return [failure_text(failure, names) for failure in report.failures]
    found = []
    if divides_evenly(layout, report.demand) and report.theory not in (None, report.rate):
        found.append(f"the rate is {report.rate}, but its closed form is {report.theory}")
    if report.bits < report.lower_bound_bits:
        found.append(f"{report.bits} bits is below the lower bound of {report.lower_bound_bits}")
    return found
