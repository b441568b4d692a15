"""The table and the JSON of `ccemu run`."""

from collections.abc import Sequence
from typing import Any

from emulator.cli import output
from emulator.cli.output import NONE, decimal
from emulator.network.loss.channel import LossyChannel
from emulator.network.network import Network
from emulator.network.report import Report, closed_rate
from emulator.placement import catalog
from emulator.plans.demand import requesters
from emulator.runs import checks, differences
from emulator.runs.code_notes import on_failure
from emulator.runs.setup import Setup
from emulator.schemes import coded
from emulator.support.quantities import count, counted, plain
from emulator.support.text import abridged

MOST_PROBLEMS = 40


class RunReport:
    def __init__(
        self, setup: Setup, network: Network, reports: Sequence[Report], leaks: bool
    ) -> None:
        self._leaks = leaks or bool(setup.placement.keys)
        self._setup = setup
        self._network = network
        self._reports = reports
        self._cache_bits = list(map(len, network.caches))
        filled = differences.fill(setup.placement, self._cache_bits)
        self._well_filled = filled >= differences.WELL_FILLED
        self._cutset = setup.cutset(len(requesters(setup.demand)))
        self._floor = self._cutset if self._well_filled else None
        self._bound = reports[0].lower_bound_bits
        self.notes = [
            *setup.notes_for_one_demand,
            *differences.explain(reports, setup.placement, filled),
        ]
        self.notes += [note for note in setup.schemes_left_out if note not in self.notes]
        self.problems = [checks.problems(report) for report in reports]
        self.notes += on_failure(setup.placement, [r.scheme for r in reports if r.failures])
        measured = (report.rate for report in reports if report.scheme == "coded")
        self._coded = next(measured, None) or closed_rate(
            coded.SCHEME, setup.placement, setup.demand
        )

    def to_json(self) -> dict[str, Any]:
        setup = self._setup
        channel = self._network.channel
        fields = setup.to_json() | {
            "file_bits": plain(setup.files.mean),
            **dict.fromkeys(option.name for option in catalog.PLACEMENT_OPTIONS if option.column),
            **catalog.columns(setup.placement),
            "subfiles": setup.subfiles(self._network.layout),
            "demand": setup.names(setup.demand),
            "cache_bits": self._cache_bits,
            **output.exact_fields("cutset", self._cutset),
            "lower_bound_bits": self._bound,
            "results": list(map(self._result, self._reports, self.problems)),
            "notes": self.notes,
        }
        return fields | (channel.to_json() if isinstance(channel, LossyChannel) else {})

    def print(self) -> None:
        rows = output.without_empty(
            list(map(self._row, self._reports)),
            "gap closed",
            *["over bound"] * (self._bound is None),
        )
        output.say()
        output.table(rows)
        output.say()
        if self._bound is None:
            output.paragraph(
                "No lower bound is shown, since those for one shared link do not hold."
            )
        else:
            optimal = any(row["over bound"] == "optimal" for row in rows)
            caveat = " 'optimal' is for these caches." if optimal else ""
            output.paragraph(
                f"Lower bound for these caches and this demand: {counted(self._bound, 'bit')}, "
                f"rate {decimal(self._setup.files.in_files(self._bound))}.{caveat}"
            )
        if self._floor is not None:
            gap = " 'gap closed' is the share of the way from coded down to it."
            output.paragraph(
                f"Cut-set bound: {decimal(self._floor)}." + gap * ("gap closed" in rows[0])
            )
        for report in self._reports:
            if report.sent_bits is not None:
                each = abridged(map(count, report.sent_bits), len(report.sent_bits), 12, "; ")
                output.paragraph(f"Bits sent by each user under {report.scheme}: {each}.")
            if self._has_links(report):
                each = output.links(report.link_bits)
                output.paragraph(f"Bits on each link under {report.scheme}: {each}.")
            if self._leaks:
                output.paragraph(
                    output.leaks(report.scheme, report.leaked_bits, report.leaked_to_users)
                )
        output.notes([*self.notes, *[output.SECRECY] * self._leaks])
        if isinstance(self._network.channel, LossyChannel):
            self._print_channel(self._network.channel)
        for report, found in zip(self._reports, self.problems, strict=True):
            if found:
                output.say()
                output.say(f"{report.scheme} FAILED")
                output.some_lines(found, len(found), MOST_PROBLEMS)

    @staticmethod
    def _has_links(report: Report) -> bool:
        return report._plan is not None and report._plan.hearers is not None

    def _gap_closed(self, report: Report) -> float | None:
        rate = None if report.failures else report.rate
        return differences.gap_closed(rate, self._coded, self._floor)

    def _result(self, report: Report, problems: list[str]) -> dict[str, Any]:
        copied = (
            *("scheme", "chosen", "bits", "messages", "terms", "padding_bits", "decoded"),
            *("channel_bits", "header_bits", "repair_bits", "packets", "sends", "expected_sends"),
            "sent_bits",
        )
        more = {
            name: getattr(report, name)
            for name in ("leaked_bits", "leaked_to_users")
            if self._leaks
        }
        if self._has_links(report):
            more["link_bits"] = output.links_json(report.link_bits)
        return (
            {name: getattr(report, name) for name in copied}
            | more
            | {
                "rate": float(report.rate),
                **output.exact_fields("theory", report.theory),
                "gap_closed": self._gap_closed(report),
                "optimal": not problems and report.bits == self._bound and self._well_filled,
                "failed_users": [
                    failure.user + self._network.layout.names.first_user
                    for failure in report.failures
                ],
                "problems": problems,
                "seconds": dict(report.seconds),
            }
        )

    def _row(self, report: Report) -> dict[str, str]:
        if report.failures or self._bound is None:
            distance = NONE
        elif report.bits == self._bound:
            distance = "optimal" if self._well_filled else "+0 bits"
        elif self._bound and (report.bits - self._bound) * 1000 >= self._bound:
            distance = f"+{report.bits / self._bound - 1:.1%}"
        else:
            distance = f"+{counted(report.bits - self._bound, 'bit')}"
        return {
            "scheme": report.title,
            "messages": count(report.messages),
            "bits": count(report.bits),
            "rate": decimal(report.rate),
            "closed form": decimal(report.theory),
            "gap closed": output.share(self._gap_closed(report)),
            "over bound": distance,
            "decoded": f"{report.decoded}/{report.asked}",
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
