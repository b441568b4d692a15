"""The server: it holds the files, split into subfiles, and carries out any plan."""

from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import replace

from emulator.bits import windows
from emulator.bits.strings import Source, Step, assemble, file_starts
from emulator.layout import subsets
from emulator.layout.layout import Layout
from emulator.layout.links import SERVER
from emulator.network.broadcast import Broadcast
from emulator.network.library import Library
from emulator.network.sender import SubfileStore
from emulator.placement.base import Placement
from emulator.plans.demand import checked
from emulator.plans.memo import sharing
from emulator.plans.plan import Plan
from emulator.schemes.base import Scheme
from emulator.schemes.catalog import resolve
from emulator.schemes.custom import SchemeFunction
from emulator.support.arrays import ints
from emulator.support.errors import InputError
from emulator.support.quantities import counted


class Server:
    """`split_files` holds the split form of each file, at the places that `file_starts` gives."""

    def __init__(self, placement: Placement, layout: Layout, split_files: Source) -> None:
        self._placement, self.layout = placement, layout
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

    def plan(
        self, demand: Iterable[int | str | None], scheme: str | SchemeFunction | Scheme = "coded"
    ) -> Plan:
        """What a scheme would send, for a demand as `Network.deliver` takes it."""
        chosen, layout = resolve(scheme).fitted(self._placement), self.layout
        if isinstance(demand, str | Mapping | Set) or not isinstance(demand, Iterable):
            raise InputError(f"the demand cannot be {demand!r:.60}; list a file for each user")
        number = layout.file_sizes.number
        numbers = [number(file) if isinstance(file, str) else file for file in demand]
        with sharing():
            return _along_links(
                chosen.planned(layout, checked(numbers, layout.users, layout.files))
            )

    def encode(self, plan: Plan) -> Broadcast:
        """XORs the plan's pieces into its messages."""
        make = windows.assemble_in_threads if windows.pay_off(plan.bits, plan.terms) else assemble
        if not plan.xors.are_slots:
            return Broadcast(plan, make(plan.bits, self.encoding_steps(plan)))
        each = (replace(plan.xors, coefficient=ints(own)) for own in plan.xors.coefficients.T)
        first, *more = (make(plan.bits, self.encoding_steps(replace(plan, xors=x))) for x in each)
        return Broadcast(plan, first, more_streams=more)

    def encoding_steps(self, plan: Plan) -> Iterator[Step]:
        if getattr(plan, "layout", None) is not self.layout:
            raise InputError("this is no plan for this network; make one with its server's plan()")
        if not plan.from_server:
            raise InputError(
                "users send this plan's messages, not the server; use network.encode()"
            )
        return self.store.encoding_steps(plan.xors, plan.offsets, plan.sent)


def _along_links(plan: Plan) -> Plan:
    """A message is heard only by users that its sender has a link to."""
    if (links := plan.layout.medium.links) is None:
        return plan
    senders = (*range(plan.layout.users), SERVER)
    hearers = ints([subsets.of(links.get(k, ()), plan.layout.users) for k in senders])[plan.senders]
    return replace(plan, hearers=hearers if plan.hearers is None else hearers & plan.hearers)
