"""The one form in which many rounds are measured, however they were delivered."""

from dataclasses import dataclass
from fractions import Fraction

from emulator.network.report import Report
from emulator.support.arrays import Ints, ints


@dataclass(frozen=True, kw_only=True)
class Deliveries:
    """Some rounds that one scheme delivered, all with the same figures.

    Rounds that went in a batch followed one plan, and every user decoded. Any other round stands
    alone, with its `report`.
    """

    scheme: int
    """Its place among the schemes that were run."""
    rounds: Ints
    """Their places among the demands."""
    bits: int
    """The payload of one round. The figures below are of one round too."""
    messages: int
    theory: Fraction | None
    lower_bound: int
    header_bits: int = 0
    repair_bits: int = 0
    failures: int = 0
    users_send: bool = False
    notes: tuple[str, ...] = ()
    seconds: float = 0
    """For all the rounds together."""
    report: Report | None = None

    @classmethod
    def alone(cls, scheme: int, round: int, report: Report, lower_bound: int) -> "Deliveries":
        return cls(
            scheme=scheme,
            rounds=ints([round]),
            bits=report.bits,
            messages=report.messages,
            theory=report.theory,
            lower_bound=lower_bound,
            header_bits=report.header_bits,
            repair_bits=report.repair_bits,
            failures=len(report.failures),
            users_send=report.sent_bits is not None,
            notes=report.notes,
            seconds=sum(report.seconds.values()),
            report=report,
        )
