"""`--show`, `--explain` and `--draw`: the caches and the messages, as a textbook has them."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from emulator.cli.output import say, some_lines
from emulator.figures.page.page import check_page, write_page
from emulator.network.decoding.solving import Derivation
from emulator.network.messages import Messages
from emulator.network.network import Network
from emulator.network.report import Report
from emulator.network.user import DecodingError
from emulator.plans.notation import file_legend, how_pieces_are_named, named_users
from emulator.plans.plan import Plan
from emulator.runs.setup import Setup
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import ALL
from emulator.support.quantities import counted, read_integer

MOST_LINES = 200
MOST_MARKED = 100_000  # Pieces that a user decodes.


@dataclass(frozen=True)
class _Seen:
    scheme: Scheme
    report: Report
    plan: Plan
    explanation: list[str]
    derivations: list[Derivation]


class Views:
    """Checks its options when it is made, and keeps what it needs of each delivery."""

    def __init__(
        self, setup: Setup, listed: bool, user: str | None, picture: Path | None, overwrite: bool
    ) -> None:
        self._listed = listed
        self._picture = picture
        naming = setup.placement.naming
        self._user = None
        if user is not None:
            first = naming.first_user if naming else 1
            last = first + setup.placement.users - 1
            self._user = read_integer(user, "the user to explain", first, last) - first
        self._of_all = ALL in setup.spec.scheme
        self._seen: list[_Seen] = []
        self._is_page = bool(picture and picture.suffix.lower() in (".html", ".htm"))
        if picture and self._is_page:
            check_page(picture, overwrite, setup.folder_path)
        elif picture:
            from emulator.figures.canvas import check_figure

            check_figure(picture, overwrite, setup.folder_path, ".html")

    def add(self, network: Network, scheme: Scheme, report: Report) -> None:
        plan = network.channel.last_plan
        if plan is not None and (self._listed or self._picture or self._user is not None):
            self._seen.append(_Seen(scheme, report, plan, *self._decoding(network, plan)))

    def _decoding(self, network: Network, plan: Plan) -> tuple[list[str], list[Derivation]]:
        if self._user is None:
            return [], []
        user = network.users[self._user]
        try:
            lines = list(islice(user.explain(), MOST_LINES + 1))
        except DecodingError as error:
            return [f"cannot decode: {error}"], []
        if self._picture and plan.demand[self._user] is not None:
            return lines, list(islice(user.attempt().derivations(), MOST_MARKED))
        return lines, []

    @property
    def _featured(self) -> list[_Seen]:
        if not self._of_all:
            return self._seen
        return [min(self._seen, key=lambda seen: (bool(seen.report.failures), seen.report.bits))]

    def draw(self, network: Network, fault: str | None) -> None:
        if self._picture and self._is_page:
            delivered = [(seen.scheme, seen.report) for seen in self._featured]
            write_page(self._picture, network, delivered, fault)
        elif self._picture:
            from emulator.figures.marks import Explained
            from emulator.figures.picture import picture

            steps = {seen.plan: seen.derivations for seen in self._featured}
            explained = None if self._user is None else Explained(self._user, steps)
            picture([(s.report, s.plan) for s in self._featured], explained).write(self._picture)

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
    say()
    say(f"Files. {how_pieces_are_named(network.layout)}")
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
