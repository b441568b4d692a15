"""The server: it holds the files, split into subfiles, and carries out any plan."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace

from emulator.bits import windows
from emulator.bits.strings import Bits, Source, Step, assemble, file_starts
from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.layout.links import SERVER, Links
from emulator.network.broadcast import Broadcast
from emulator.network.cache import Cache, CacheIndex
from emulator.network.library import Library
from emulator.network.sender import SubfileStore
from emulator.placement.base import Placement
from emulator.plans.coded_caches import held_xors
from emulator.plans.demand import Demand, checked
from emulator.plans.memo import sharing
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import resolve
from emulator.schemes.custom import SchemeFunction
from emulator.support.arrays import ints
from emulator.support.errors import InputError
from emulator.support.quantities import counted


class Server:
    """The holder of the files, which carries out any plan. A network has it as `network.server`.

    >>> import emulator as em
    >>> network = em.Network(em.Library.random(2, 8), em.Centralized(2, "1/2"))
    >>> network.server.encode(network.server.plan([0, 1], "coded"))
    <Broadcast: 1 message, 4 bits>
    """

    def __init__(self, placement: Placement, layout: Layout, split_files: Source) -> None:
        self._placement = placement
        self.layout = layout
        self.split_files = split_files
        self.store = SubfileStore(
            split_files, file_starts(layout.lengths_with_keys), layout.offsets, layout
        )

    @classmethod
    def holding(cls, library: Library, placement: Placement) -> "Server":
        """The server of a library, under a placement that is bound to it."""
        layout = placement.layout()
        if not layout.reorders:
            return cls(placement, layout, library.source(placement.touched_bits()))
        starts = file_starts(layout.lengths_with_keys)
        steps = (
            (library.bits, layout.packet_table(file) + ints([start, start, 0]))
            for file, start in enumerate(library.starts[:-1])
        )
        split_files = assemble(int(starts[-1]), steps)
        if layout.keys:
            keys = library.keys(layout.lengths_with_keys[-1], layout.field)
            keys.xor_into(split_files, ints([[starts[-2], 0, keys.length]]))
        return cls(placement, layout, split_files)

    def __repr__(self) -> str:
        return f"<Server: {counted(self.layout.files, 'file')}, split for {self._placement!r}>"

    def fill_cache(self, number: int) -> Cache:
        """The placement phase for one cache, which gets a copy of its bits."""
        index = CacheIndex(self.layout.of_caches, number, held_xors(self.layout, [number]))
        return Cache.filled(index, self.store)

    def plan(
        self, demand: Iterable[int | str | None], scheme: str | SchemeFunction | Scheme = "coded"
    ) -> Plan:
        """What a scheme would send, with no content in it yet.

        Args:
            demand: Each user's file, by number or by name, or None for an idle user.
            scheme: The name of a scheme, or a function.
        """
        fitted = resolve(scheme).fitted(self._placement)
        with sharing():
            plan = fitted.planned(self.layout, self._file_numbers(demand))
        links = self.layout.medium.links
        if links is not None:
            return _along_links(plan, links)
        return plan

    def _file_numbers(self, demand: Iterable[int | str | None]) -> Demand:
        if isinstance(demand, str | Mapping | Set) or not isinstance(demand, Iterable):
            raise InputError(f"the demand cannot be {demand!r:.60}; list a file for each user")
        number = self.layout.file_sizes.number
        numbers = [number(file) if isinstance(file, str) else file for file in demand]
        return checked(numbers, self.layout.users, self.layout.files)

    def encode(self, plan: Plan) -> Broadcast:
        """XORs the pieces of a `plan` into its messages, and gives the `Broadcast` of those."""
        if self.layout.medium.antennas > 1 and plan.xors.are_slots:
            return self._encode_for_antennas(plan)
        return Broadcast(plan, self._payload(plan))

    def _payload(self, plan: Plan) -> Bits:
        steps = self.encoding_steps(plan)
        if windows.pay_off(plan.bits, plan.terms):
            return windows.assemble_in_threads(plan.bits, steps)
        return assemble(plan.bits, steps)

    def _encode_for_antennas(self, plan: Plan) -> Broadcast:
        """Each antenna sends a stream of its own, with its weights as the coefficients."""
        streams = []
        for weights in plan.xors.coefficients.T:
            weighted = replace(plan.xors, coefficient=ints(weights))
            streams.append(self._payload(replace(plan, xors=weighted)))
        return Broadcast(plan, streams[0], more_streams=streams[1:])

    def encoding_steps(self, plan: Plan) -> Iterator[Step]:
        if getattr(plan, "layout", None) is not self.layout:
            raise InputError("this is no plan for this network; make one with its server's plan()")
        if not plan.from_server:
            raise InputError(
                "users send this plan's messages, not the server; use network.encode()"
            )
        return self.store.encoding_steps(plan.xors, plan.offsets, plan.sent)


def _along_links(plan: Plan, links: Links) -> Plan:
    """A message is heard only by users that its sender has a link to."""
    senders = (*range(plan.layout.users), SERVER)
    hearers = ints([subsets.of(links.get(k, ()), plan.layout.users) for k in senders])[plan.senders]
    return replace(plan, hearers=hearers if plan.hearers is None else hearers & plan.hearers)
