"""The whole network: it fills the caches once, then delivers demands and checks every user."""

from collections.abc import Iterable, Iterator
from itertools import starmap
from time import perf_counter
from typing import Any, cast

import numpy as np
from bitarray import bitarray

from emulator.layout.links import SERVER, NetworkxGraph
from emulator.layout.topology import Topology
from emulator.network.broadcast import Broadcast
from emulator.network.cache import Cache, CacheIndex
from emulator.network.channel import Channel
from emulator.network.combined_caches import CombinedCaches
from emulator.network.footprint import footprint
from emulator.network.library import Library
from emulator.network.overhearing import Overhearing
from emulator.network.relaying import sent_by_all
from emulator.network.remarks import remarks
from emulator.network.report import Failure, Report
from emulator.network.server import Server
from emulator.network.user import DecodingError, User
from emulator.placement import rules
from emulator.placement.access import Access
from emulator.placement.base import Placement
from emulator.placement.binding import bind, setting_for
from emulator.placement.online.online import Online
from emulator.plans.coded_caches import held_xors
from emulator.plans.demand import as_array, asking, checked, from_array
from emulator.plans.notation import cache_entries, cache_name, sum_label
from emulator.plans.plan import Plan
from emulator.schemes.auto import counting_headers
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import resolve
from emulator.schemes.custom import SchemeFunction
from emulator.support.arrays import Ints, ints
from emulator.support.display import Displayed
from emulator.support.errors import expect
from emulator.support.machine import each
from emulator.support.quantities import counted
from emulator.support.text import abridged

# Below this much work for a user, in pieces or in words, threads cost more than they save.
_THREADED_WORK = 50_000
MOST_KEPT_PIECES = 20_000  # A report keeps a plan up to this size, to draw it.


class Network(Displayed):
    """A server with a library, a broadcast link, and users whose caches a placement fills.

    `library` is a `Library`, and `placement` is one such as `Centralized`. Making the network runs
    the placement phase, and each call of `deliver` is a delivery phase. `channel` may be a
    `LossyChannel`. With `access`, users read the caches that they reach, and need not have one
    each. It is a list of each user's caches, a networkx graph, or text like `"ring:6,2"`. `links`
    is a networkx graph on "server" and the users' numbers, which says who can hear whom. With
    `antennas`, the server sends so many streams at once.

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
        size = footprint(placement := bind(placement, setting))
        size.require(size.run_bytes())
        rules.check_run(placement, lossy=bool(channel and channel.describes))
        self.library, self.placement = library.over(placement.field), placement
        self.server = Server.holding(self.library, placement)
        self.layout = self.server.layout
        work = size.subfiles * placement.users + max(placement.files.histogram) // 64
        work += max((len(entries.file) for entries in self.layout.coding.entries), default=0)
        self._threaded = work > _THREADED_WORK
        self.caches = each(self._filled, range(placement.caches), self._threaded)
        self.users = list(self._users())
        self.channel = channel or Channel()
        self.channel.connect(self.users)
        self.overhearing = Overhearing(placement) if isinstance(placement, Online) else None

    def _filled(self, cache: int) -> Cache:
        layout, server = self.layout, self.server.store
        index = CacheIndex(layout.of_caches, cache, held_xors(layout, [cache]))
        return Cache.filled(index, server)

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
        own: list[tuple[int, ...]] = [(user,) for user in range(len(self.users))]
        return (self.layout.topology or Topology(own, len(own))).graph

    def __repr__(self) -> str:
        placement = self.placement
        shared = f" on {counted(placement.caches, 'cache')}" if placement.topology else ""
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

    def encode(self, plan: Plan) -> Broadcast:
        """Has each message made by its sender: the server, or a user from what it has."""
        if getattr(plan, "from_server", True):
            return self.server.encode(plan)
        server = self.server.store if SERVER in plan.senders else None
        return sent_by_all(plan, server, self.users, self.channel.so_far)

    def deliver(
        self,
        demand: Iterable[int | str | None],
        scheme: str | SchemeFunction | Scheme = "coded",
        *,
        keep_files: bool = False,
    ) -> Report:
        """Plans, encodes and sends, then has every user decode, and compares with the library.

        `demand` is a file's number or name for each user, or None for one who is idle. With
        `keep_files`, the report holds the files that were decoded correctly. Under `Online`, the
        caches then change.
        """
        report = self.serve(demand, scheme, keep_files)
        self.catch_up(as_array(report.demand)[None])
        return report

    def move_on(self, rounds: Iterable[Iterable[int | None]], heard: bool = True) -> None:
        """Lets `Online` caches change, after `serve` has delivered these demands.

        With `heard=False` they need not have been delivered, and the server fills the caches as
        they would have been. Other caches stay as they are.
        """
        users, files = self.layout.users, self.layout.files
        demands = [checked(from_array(list(own)), users, files) for own in cast(Any, rounds)]
        self.catch_up(ints(list(map(as_array, demands))).reshape(-1, users), heard)

    def catch_up(self, rounds: Ints, heard: bool = True) -> None:
        """`move_on` for an array of demands that are known to be valid."""
        if (overhearing := self.overhearing) is None:
            return
        if heard:
            overhearing.check_heard(rounds, self.layout)
        overhearing.list.serve(rounds)
        self.layout = self.server.layout = overhearing.next_layout(self.layout)
        if heard:
            self.caches = overhearing.next_caches(self.layout, self.caches)
        else:
            self.caches = each(self._filled, range(len(self.caches)), self._threaded)
            overhearing.settle()
        for user, cache in zip(self.users, self.caches, strict=True):
            user.cache, user.caches = cache, [cache]

    def serve(
        self,
        demand: Iterable[int | str | None],
        scheme: str | SchemeFunction | Scheme = "coded",
        keep_files: bool = False,
    ) -> Report:
        """As `deliver`, but `Online` caches stay as they are until `move_on`."""
        scheme = resolve(scheme)
        if self.channel.describes:
            scheme = counting_headers(scheme)
        self.channel.clear()
        began = perf_counter()
        plan = self.server.plan(demand, scheme)
        planned = perf_counter()
        traffic = self.channel.send(self.encode(plan))
        if self.overhearing:
            self.overhearing.note(plan, [user.received for user in self.users])
        sent = perf_counter()
        requests = asking(plan.demand)
        outcomes = each(lambda pair: self._check(*pair, keep_files), requests, self._threaded)
        kept = zip(requests, outcomes, strict=True)
        failures = tuple(outcome for outcome in outcomes if isinstance(outcome, Failure))
        compared = perf_counter()
        return Report(
            scheme=scheme.name,
            chosen=None if plan.chosen == scheme.name else plan.chosen,
            demand=plan.demand,
            bits=traffic.payload_bits,
            messages=plan.messages,
            terms=plan.terms,
            padding_bits=plan.padding_bits,
            failures=failures,
            header_bits=traffic.header_bits,
            repair_bits=traffic.repair_bits,
            packets=traffic.packets,
            sends=traffic.sends,
            expected_sends=traffic.expected_sends,
            files={user: file for (user, _), file in kept if isinstance(file, bitarray)},
            seconds={"plan": planned - began, "encode": sent - planned, "decode": compared - sent},
            _layout=self.layout,
            _placement=self.placement,
            sent_bits=_sent_bits(plan) if scheme.users_send or not plan.from_server else None,
            notes=(*plan.notes, *remarks(plan, failures, scheme.built_in)),
            _scheme=resolve(plan.chosen) if plan.chosen else scheme,
            _plan=plan if plan.terms <= MOST_KEPT_PIECES or not self.placement.is_plain else None,
        )

    def _check(self, user: int, file: int, keep: bool) -> Failure | bitarray | None:
        try:
            parts = self.users[user].decode_in_parts()
        except DecodingError as error:
            return Failure(user, file, str(error), error.missing)
        kept, length, right = bitarray(endian="little"), 0, True
        for part in parts:
            right = right and self.library.matches(file, length, part)
            length += part.length
            if keep:
                kept += part.view()
                del kept[length:]
        if not right or length != self.library.lengths[file]:
            return Failure(user, file, "the decoded bits differ from the file")
        return kept if keep else None


def _sent_bits(plan: Plan) -> tuple[int, ...]:
    bits = np.zeros(plan.layout.users + 1, np.int64)  # The last is the server's.
    np.add.at(bits, plan.senders, np.diff(plan.offsets[plan.first_xor]))
    return tuple(bits[:-1].tolist())
