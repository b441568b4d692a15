"""What makes a delivery verified."""

from collections.abc import Sequence

from emulator.network.report import Failure, Report, contradictions


def failure_text(failure: Failure, names: Sequence[str]) -> str:
    return f"user {failure.user + 1} did not get file {names[failure.file]}: {failure.reason}"


def problems(report: Report, names: Sequence[str]) -> list[str]:
    """Each user who did not decode, and each way in which the count contradicts the theory."""
    if report.failures:
        return [failure_text(failure, names) for failure in report.failures]
    delivery = report._scheme, report._placement, report.demand
    return contradictions(*delivery, report.bits, report.theory, report.lower_bound_bits)
