"""What makes a delivery verified."""

from collections.abc import Sequence

from emulator.network.report import Failure, Report


def failure_text(failure: Failure, names: Sequence[str]) -> str:
    return f"user {failure.user + 1} did not get file {names[failure.file]}: {failure.reason}"


def problems(report: Report, names: Sequence[str]) -> list[str]:
    """Each user who did not decode, and each way in which the count contradicts the theory."""
    if report.failures:
        return [failure_text(failure, names) for failure in report.failures]
    found = []
    if report.theory not in (None, report.rate) and report.must_equal_theory:
        found.append(f"the rate is {report.rate}, but its closed form is {report.theory}")
    if report.bits < (report.lower_bound_bits or 0):
        found.append(f"{report.bits} bits is below the lower bound of {report.lower_bound_bits}")
    return found
