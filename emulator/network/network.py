"""The whole network: it fills the caches once, then delivers demands and checks every user.

`Network.serve` is the place to start reading, and docs/contributing.md walks through it.
"""

from collections.abc import Iterable, Iterator
from itertools import starmap
from time import perf_counter
from typing import Any, cast

import numpy as np
from bitarray import bitarray

from emulator.layout.layout import Layout
from emulator.layout.links import SERVER, NetworkxGraph
from emulator.layout.topology import Topology
from emulator.network.broadcast import Broadcast
from emulator.network.channel import Channel
from emulator.network.combined_caches import CombinedCaches
from emulator.network.footprint import footprint
from emulator.network.library import Library
from emulator.network.online_caches import OnlineCaches
from emulator.network.relaying import sent_by_all
from emulator.network.report import Failure, Report
from emulator.network.reporting import Decoded, report_of
from emulator.network.server import Server
from emulator.network.user import DecodingError, User
from emulator.placement import rules
from emulator.placement.access import Access
from emulator.placement.base import Placement
from emulator.placement.binding import bind, setting_for
from emulator.placement.online.online import Online
from emulator.plans.demand import Demand, as_array, asking, checked, from_array
from emulator.plans.notation import cache_entries, cache_name, sum_label
from emulator.plans.plan import Plan
from emulator.schemes.auto import counting_headers
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import resolve
from emulator.schemes.custom import SchemeFunction
from emulator.support.arrays import ints
from emulator.support.display import Displayed
from emulator.support.errors import expect
from emulator.support.machine import each
from emulator.support.quantities import counted
from emulator.support.text import abridged

# Below this much work for a user, in pieces or in words, threads cost more than they save.
_THREADED_WORK = 50_000


class Network(Displayed):
    """A server with a library, a broadcast link, and users whose caches a placement fills.

    Making the network runs the placement phase, and each call of `deliver` is a delivery phase. In
    a notebook it shows its caches.

    Args:
        library: The files.
        placement: One such as `Centralized`.
        channel: A `LossyChannel`, in place of an ideal link.
        access: The caches that each user reaches, where users need not have one each: lists, a
            networkx graph, or text like `"ring:6,2"`.
        links: A networkx graph on `"server"` and the users' numbers, which says who can hear whom.
        antennas: How many streams the server sends at once.

    Attributes:
        server: The `Server`.
        users: Each `User`.
        caches: Each `Cache`.
        channel: The `Channel`.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(files=2, bits=1000), em.Centralized(2, "1/2"))
    >>> network.deliver([0, 1])
    <Report: coded, 500 bits, rate 1/2, closed form 1/2, 2 of 2 users decoded>
    """

    def __init__(
        self,
        library: Library,
        placement: Placement,
        channel: Channel | None = None,
        *,
        access: Access | None = None,
        links: NetworkxGraph | None = None,
        antennas: int | None = None,
    ) -> None:
        expect(library, Library, "the library", "an em.Library")
        expect(placement, Placement, "the placement", "one like em.Centralized(3, '1/3')")
        expect(channel, Channel | None, "the channel", "an em.LossyChannel, or None")
        setting = setting_for(placement, library.file_sizes, access, links, antennas)
        placement = bind(placement, setting)
        size = footprint(placement)
        size.require(size.run_bytes())
        rules.check_run(placement, lossy=bool(channel and channel.describes))

        self.library = library.over(placement.field)
        self.placement = placement
        self.server = Server.holding(self.library, placement)
        self._threaded = self._work_for_a_user(size.subfiles) > _THREADED_WORK
        self.caches = each(self.server.fill_cache, range(placement.caches), self._threaded)
        self.users = list(self._users())
        self.channel = channel or Channel()
        self.channel.connect(self.users)
        self.online_caches: OnlineCaches | None = None
        if isinstance(placement, Online):
            self.online_caches = OnlineCaches(placement, self.server, self.caches, self.users)

    @property
    def layout(self) -> Layout:
        """Which users hold which bits of each file."""
        return self.server.layout

    def _work_for_a_user(self, subfiles: int) -> int:
        pieces = subfiles * self.placement.users
        words = max(self.placement.files.histogram) // 64
        terms = max((len(entries.file) for entries in self.layout.coding.entries), default=0)
        return pieces + words + terms

    def deliver(
        self,
        demand: Iterable[int | str | None],
        scheme: str | SchemeFunction | Scheme = "coded",
        *,
        keep_files: bool = False,
    ) -> Report:
        """One delivery phase, after which `Online` caches change.

        Args:
            demand: Each user's file, by number or by name, or None for an idle user.
            scheme: The name of a scheme, or a function that yields the pieces of each message.
            keep_files: Whether the report holds the files that were decoded correctly.

        Returns:
            What crossed the channel, and who decoded.
        """
        report = self.serve(demand, scheme, keep_files)
        if self.online_caches:
            self.online_caches.move_on(as_array(report.demand)[None])
        return report

    def serve(
        self,
        demand: Iterable[int | str | None],
        scheme: str | SchemeFunction | Scheme = "coded",
        keep_files: bool = False,
    ) -> Report:
        """Plans, encodes and sends, then has every user decode, and reports.

        It takes and gives what `deliver` does, but `Online` caches stay as they are until
        `move_on`.
        """
        scheme = resolve(scheme)
        if self.channel.describes:
            scheme = counting_headers(scheme)
        self.channel.clear()

        began = perf_counter()
        plan = self.server.plan(demand, scheme)
        planned = perf_counter()

        broadcast = self.encode(plan)
        traffic = self.channel.send(broadcast)
        if self.online_caches:
            self.online_caches.overhear(plan)
        sent = perf_counter()

        outcomes = self._decode_all(plan.demand, keep_files)
        decoded = perf_counter()

        seconds = {"plan": planned - began, "encode": sent - planned, "decode": decoded - sent}
        return report_of(self.placement, scheme, plan, traffic, outcomes, seconds)

    def encode(self, plan: Plan) -> Broadcast:
        """Gives the `Broadcast` of a `plan`. Each message is made by whoever sends it."""
        expect(plan, Plan, "the plan", "one from this network's server.plan()")
        if plan.from_server:
            return self.server.encode(plan)
        server = self.server.store if SERVER in plan.senders else None
        return sent_by_all(plan, server, self.users, self.channel.so_far)

    def _decode_all(self, demand: Demand, keep_files: bool) -> dict[int, Decoded]:
        wanted = dict(asking(demand))

        def decode(user: int) -> Decoded:
            return self._decode_and_compare(user, wanted[user], keep_files)

        return dict(zip(wanted, each(decode, list(wanted), self._threaded), strict=True))

    def _decode_and_compare(self, user: int, file: int, keep: bool) -> Decoded:
        try:
            parts = self.users[user].decode_in_parts()
        except DecodingError as error:
            return Failure(user, file, str(error), error.missing)
        differs = Failure(user, file, "the decoded bits differ from the file")
        kept = bitarray(endian="little")
        length = 0
        for part in parts:
            if not self.library.matches(file, length, part):
                return differs
            length += part.length
            if keep:
                kept += part.view()
                del kept[length:]
        if length != self.library.lengths[file]:
            return differs
        if not keep:
            return None
        return kept

    def move_on(self, rounds: Iterable[Iterable[int | None]], heard: bool = True) -> None:
        """Lets `Online` caches change. Other caches stay as they are.

        Args:
            rounds: The demands that `serve` has delivered since the caches last changed.
            heard: If False, they need not have been delivered, and the server fills the caches as
                they would have been.
        """
        users = self.layout.users
        rows = []
        for demand in cast(Any, rounds):
            rows.append(as_array(checked(from_array(list(demand)), users, self.layout.files)))
        if self.online_caches:
            self.online_caches.move_on(ints(rows).reshape(-1, users), heard)

    def _users(self) -> Iterator[User]:
        topology = self.layout.topology
        if topology is None:
            yield from starmap(User, enumerate(self.caches))
            return
        views: dict[tuple[int, ...], CombinedCaches] = {}
        for user, reached in enumerate(topology.caches_of):
            caches = [self.caches[cache] for cache in reached]
            if reached not in views:
                views[reached] = CombinedCaches(self.layout, user, caches)
            yield User(user, views[reached], caches)

    @property
    def access(self) -> Any:
        """A networkx graph with an edge from ("user", k) to each ("cache", c) that it reaches."""
        one_each: list[tuple[int, ...]] = [(user,) for user in range(len(self.users))]
        return (self.layout.topology or Topology(one_each, len(one_each))).graph

    def __repr__(self) -> str:
        placement = self.placement
        if placement.topology:
            shared = f" on {counted(placement.caches, 'cache')}"
        else:
            shared = ""
        return (
            f"<Network: {counted(placement.users, 'user')}{shared}, "
            f"{counted(len(self.library), 'file')}, {placement.name} placement, "
            f"q = {placement.cache_fraction}>"
        )

    def cache_lines(self) -> Iterator[tuple[str, str, str]]:
        """Each cache's name, what it holds in a textbook's notation, and its size."""
        layout = self.layout
        for number, cache in enumerate(self.caches):
            entries = cache_entries(
                layout, number, np.diff(cache.index.first).nonzero()[0].tolist()
            )
            count = cache.subfile_count() + len(cache.index.coded)
            held = abridged((sum_label(layout, pieces) for pieces in entries), count)
            name, users = cache_name(layout, number)
            yield (
                f"{name} ({users})" if users else name,
                held or "empty",
                counted(len(cache), "bit"),
            )
