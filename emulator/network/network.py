"""The whole network: it fills the caches once, then delivers demands and checks every user."""

from collections import Counter
from collections.abc import Sequence
from time import perf_counter

from bitarray import bitarray

from emulator.network.cache import Cache, CacheIndex
from emulator.network.channel import Channel
from emulator.network.footprint import footprint
from emulator.network.library import Library
from emulator.network.report import Failure, Report
from emulator.network.server import Server
from emulator.network.user import DecodingError, User
from emulator.placement.base import Placement
from emulator.placement.layout import Layout
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import resolve
from emulator.schemes.custom import Author
from emulator.support import jit
from emulator.support.machine import each

# Below this much work for a user, in pieces or in words, threads cost more than they save.
_THREADED_WORK = 50_000


class Network:
    """A server with a library, a channel, and users whose caches are filled by a placement."""

    def __init__(
        self, library: Library, placement: Placement, channel: Channel | None = None
    ) -> None:
        size = footprint(placement, Counter(library.lengths))
        size.require(size.run_bytes())
        jit.foresee(size.subfiles * placement.users)
        self.library = library
        self.layout = layout = Layout(placement, library.lengths)
        self.server = server = Server.holding(library, layout)
        self._threaded = size.subfiles * layout.users + max(library.lengths) // 64 > _THREADED_WORK
        self.users = each(
            lambda user: User(Cache.filled(CacheIndex(layout, user), server.split_files)),
            range(layout.users),
            self._threaded,
        )
        self.channel = channel or Channel()
        self.channel.connect(self.users)

    def deliver(
        self,
        demand: Sequence[int],
        scheme: str | Author | Scheme = "coded",
        *,
        keep_files: bool = False,
    ) -> Report:
        """Plans, encodes and sends, then has every user decode, and compares with the library.

        `demand` is a file number for each user. With `keep_files`, the report holds the files that
        were decoded correctly.
        """
        scheme = resolve(scheme)
        self.channel.clear()
        began = perf_counter()
        plan = self.server.plan(demand, scheme)
        planned = perf_counter()
        traffic = self.channel.send(self.server.encode(plan))
        sent = perf_counter()
        outcomes = each(
            lambda user: self._check(user, plan.demand[user], keep_files),
            range(len(self.users)),
            self._threaded,
        )
        checked = perf_counter()
        return Report(
            scheme=scheme.name,
            chosen=plan.chosen,
            demand=plan.demand,
            bits=traffic.payload_bits,
            messages=plan.messages,
            terms=plan.terms,
            padding_bits=plan.padding_bits,
            failures=tuple(outcome for outcome in outcomes if isinstance(outcome, Failure)),
            header_bits=traffic.header_bits,
            repair_bits=traffic.repair_bits,
            packets=traffic.packets,
            sends=traffic.sends,
            expected_sends=traffic.expected_sends,
            files={user: file for user, file in enumerate(outcomes) if isinstance(file, bitarray)},
            seconds={"plan": planned - began, "encode": sent - planned, "decode": checked - sent},
            _layout=self.layout,
            _formula=(plan.chosen or scheme.name) if scheme.built_in else None,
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
