"""`--show`, `--explain` and `--draw`: the caches and the messages, as a textbook has them."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from emulator.cli.output import say, some_lines
from emulator.network.messages import Messages
from emulator.network.network import Network
from emulator.network.report import Report
from emulator.network.user import DecodingError
from emulator.plans.notation import file_legend, named_users
from emulator.plans.plan import Plan
from emulator.runs.setup import Setup
from emulator.schemes.catalog import ALL, SCHEMES
from emulator.support.quantities import counted, read_integer

MOST_LINES = 200


@dataclass(frozen=True)
class _Seen:
    report: Report
    plan: Plan
    explanation: list[str]


class Views:
    """Checks its options when it is made, and keeps what it needs of each delivery."""

    def __init__(
        self, setup: Setup, listed: bool, user: str | None, picture: Path | None, overwrite: bool
    ) -> None:
        self._listed, self._picture = listed, picture
        naming, self._user = setup.placement.naming, None
        if user is not None:
            first = naming.first_user if naming else 1
            last = first + setup.placement.users - 1
            self._user = read_integer(user, "the user to explain", first, last) - first
        self._of_all = ALL in setup.given.get(SCHEMES, [ALL])
        self._seen: list[_Seen] = []
        if picture:
            from emulator.figures.canvas import check_figure

            check_figure(picture, overwrite, setup.folder_path)

    def add(self, network: Network, report: Report) -> None:
        plan = network.channel.last_plan
        if plan is not None and (self._listed or self._picture or self._user is not None):
            self._seen.append(_Seen(report, plan, self._explanation(network)))

    def _explanation(self, network: Network) -> list[str]:
        if self._user is None:
            return []
        try:
            return list(islice(network.users[self._user].explain(), MOST_LINES + 1))
        except DecodingError as error:
            return [f"cannot decode: {error}"]

    @property
    def _featured(self) -> list[_Seen]:
        if not self._of_all:
            return self._seen
        return [min(self._seen, key=lambda seen: (bool(seen.report.failures), seen.report.bits))]

    def draw(self) -> None:
        if self._picture:
            from emulator.figures.picture import picture

            picture([(seen.report, seen.plan) for seen in self._featured]).write(self._picture)

    def print(self, network: Network) -> None:
        if self._listed:
            _caches(network)
            for seen in self._seen:
                _messages(seen.report.scheme, seen.plan)
        for seen in self._featured if self._user is not None else ():
            if not self._listed:
                _messages(seen.report.title, seen.plan)
            first, *steps = seen.explanation
            say()
            user = named_users(seen.plan.layout, [self._user or 0])
            say(f"Under {seen.report.title}, {user} {first}")
            for step in steps[: MOST_LINES - 1] + ["…"] * (len(steps) >= MOST_LINES):
                say(f"  {step}")


def _caches(network: Network) -> None:
    layout = network.layout
    holders = "caches" if layout.topology else "users"
    say()
    if layout.numbered_packets:
        say(
            "Files, whose packets go by their labels."
            if layout.labels
            else "Files. A1 is the first packet of file A."
        )
    else:
        say(f"Files. A{{1,3}} is the part of file A that exactly {holders} 1 and 3 hold.")
    say(f"  {file_legend(network.layout)}")
    say()
    say("Caches")
    for name, held, size in network.cache_lines():
        say(f"  {name}: {held}  ({size})")


def _messages(scheme: str, plan: Plan) -> None:
    say()
    say(f"{scheme}: {counted(plan.messages, 'message')}")
    lines = enumerate(Messages(plan).lines())
    numbered = (f"{plan.name_of(n)}. {line}" if n < plan.messages else line for n, line in lines)
    some_lines(numbered, plan.messages + len(plan.xors) - plan.sent, MOST_LINES)
