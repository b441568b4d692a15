"""What makes a delivery verified."""

from emulator.layout.layout import Layout
from emulator.network.report import Failure, Report, contradictions
from emulator.plans.notation import file_label, named_users


def failure_text(failure: Failure, layout: Layout) -> str:
    if layout.names.naming:
        file = file_label(layout, failure.file)
    else:
        file = layout.file_sizes.name(failure.file)
    return f"{named_users(layout, [failure.user])} did not get file {file}: {failure.reason}"


def problems_from_zero(report: Report) -> list[str]:
    """As `problems`, with users and files counted from 0, as Python's demands count them."""
    failed = [
        f"user {failure.user} did not get file {failure.file}: {failure.reason}"
        for failure in report.failures
    ]
    return failed or problems(report)


def problems(report: Report) -> list[str]:
    """Each user who did not decode, and each way in which the count contradicts the theory."""
    if report.failures:
        return [failure_text(failure, report._layout) for failure in report.failures]
    delivery = report._scheme, report._placement, report.demand
    return contradictions(*delivery, report.bits, report.theory, report.lower_bound_bits)
