"""The table and the JSON of `ccemu run`."""

from collections.abc import Sequence
from typing import Any

from emulator.cli import output
from emulator.cli.output import NONE, decimal, percent
from emulator.network.loss.channel import LossyChannel
from emulator.network.network import Network
from emulator.network.report import Report, closed_form_bits
from emulator.placement import catalog
from emulator.runs import checks, differences
from emulator.runs.setup import Setup
from emulator.support.quantities import count, counted, plain

MOST_PROBLEMS = 40


class Result:
    def __init__(self, setup: Setup, network: Network, reports: Sequence[Report]) -> None:
        self._setup, self._network, self._reports = setup, network, reports
        self._layout = layout = network.layout
        self._cutset = setup.cutset(len(set(setup.demand)))
        self._bound = reports[0].lower_bound_bits
        self._notes = list(differences.explain(reports, layout))
        self.problems = [checks.problems(r, layout, network.library.names) for r in reports]
        ideal = closed_form_bits(layout, setup.demand, "coded")
        measured = (report.rate for report in reports if report.scheme == "coded")
        self._coded = next(measured, ideal and layout.in_files(ideal))

    def to_json(self) -> dict[str, Any]:
        setup, channel = self._setup, self._network.channel
        fields = setup.to_json() | {
            "file_bits": plain(self._layout.mean_file_length),
            **catalog.columns(self._layout.placement),
            "demand": [setup.name(file) for file in setup.demand],
            "cache_bits": [len(user.cache) for user in self._network.users],
            **output.exact_fields("cutset", self._cutset),
            "lower_bound_bits": self._bound,
            "results": list(map(self._result, self._reports, self.problems)),
            "notes": self._notes,
        }
        return fields | (channel.to_json() if isinstance(channel, LossyChannel) else {})

    def print(self) -> None:
        output.say()
        output.table([self._row(report) for report in self._reports])
        output.say()
        output.paragraph(
            f"Cut-set bound: {decimal(self._cutset)}. 'gap closed' is the share of the way from "
            "coded down to it."
        )
        output.paragraph(
            f"Lower bound for these caches and this demand: {counted(self._bound, 'bit')}, "
            f"rate {decimal(self._layout.in_files(self._bound))}."
        )
        for note in self._notes:
            output.say()
            output.paragraph(note)
        if isinstance(self._network.channel, LossyChannel):
            self._print_channel(self._network.channel)
        for report, found in zip(self._reports, self.problems, strict=True):
            if found:
                output.say()
                output.say(f"{report.scheme} FAILED")
                output.some_lines(found, len(found), MOST_PROBLEMS)

    def _gap_closed(self, report: Report) -> float | None:
        rate = None if report.failures else report.rate
        return differences.gap_closed(rate, self._coded, self._cutset)

    def _result(self, report: Report, problems: list[str]) -> dict[str, Any]:
        copied = (
            *("scheme", "chosen", "bits", "messages", "terms", "padding_bits", "decoded"),
            *("channel_bits", "header_bits", "repair_bits", "packets", "sends", "expected_sends"),
        )
        return {name: getattr(report, name) for name in copied} | {
            "rate": float(report.rate),
            **output.exact_fields("theory", report.theory),
            "gap_closed": self._gap_closed(report),
            "optimal": not problems and report.bits == self._bound,
            "failed_users": [failure.user + 1 for failure in report.failures],
            "problems": problems,
            "seconds": dict(report.seconds),
        }

    def _row(self, report: Report) -> dict[str, str]:
        if report.failures:
            distance = NONE
        elif report.bits == self._bound:
            distance = "optimal"
        elif self._bound and (report.bits - self._bound) * 1000 >= self._bound:
            distance = f"+{report.bits / self._bound - 1:.1%}"
        else:
            distance = f"+{counted(report.bits - self._bound, 'bit')}"
        return {
            "scheme": f"{report.scheme} ({report.chosen})" if report.chosen else report.scheme,
            "messages": count(report.messages),
            "bits": count(report.bits),
            "rate": decimal(report.rate),
            "closed form": decimal(report.theory),
            "gap closed": percent(self._gap_closed(report)),
            "over bound": distance,
            "decoded": f"{report.decoded}/{len(report.demand)}",
        }

    def _print_channel(self, channel: LossyChannel) -> None:
        output.say()
        output.paragraph(f"On the channel: {channel}")
        output.say()
        output.table(
            [
                {
                    "scheme": report.scheme,
                    "header bits": count(report.header_bits),
                    "repair bits": count(report.repair_bits),
                    "channel bits": count(report.channel_bits),
                    "packets": f"{report.packets:,}",
                    "sends": f"{report.sends:,}",
                    "expected": f"{report.expected_sends:,.1f}" if report.expected_sends else NONE,
                }
                for report in self._reports
            ]
        )
