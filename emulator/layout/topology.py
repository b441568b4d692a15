"""Which caches each user reaches, where users do not simply have one each."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import comb
from typing import Any

import numpy as np

from emulator.layout import subsets
from emulator.layout.split import Split
from emulator.support.arrays import group_starts, spans
from emulator.support.quantities import counted


@dataclass(frozen=True, eq=False)
class Topology:
    """User k reads the caches `caches_of[k]`, which are numbered from 0 to `caches` − 1."""

    caches_of: list[tuple[int, ...]]
    caches: int
    label: str = ""

    def __str__(self) -> str:
        return self.label or f"{counted(self.users, 'user')} on {counted(self.caches, 'cache')}"

    @property
    def users(self) -> int:
        return len(self.caches_of)

    @cached_property
    def users_at(self) -> list[list[int]]:
        """The users who read each cache."""
        users: list[list[int]] = [[] for _ in range(self.caches)]
        for user, caches in enumerate(self.caches_of):
            for cache in caches:
                users[cache].append(user)
        return users

    @cached_property
    def is_shared(self) -> bool:
        """Whether every user reaches just one cache."""
        return all(len(caches) == 1 for caches in self.caches_of)

    @cached_property
    def subset_size(self) -> int | None:
        """The number r, if there is just one user for each set of r caches."""
        size = len(self.caches_of[0])
        complete = len(set(self.caches_of)) == self.users == comb(self.caches, size)
        if size and complete and set(map(len, self.caches_of)) == {size}:
            return size
        return None

    @cached_property
    def graph(self) -> Any:
        """A networkx graph with an edge from ("user", k) to each ("cache", c) that it reaches."""
        import networkx as nx

        graph = nx.Graph()
        graph.add_nodes_from((("cache", cache) for cache in range(self.caches)), bipartite=1)
        for user, caches in enumerate(self.caches_of):
            graph.add_node(("user", user), bipartite=0)
            graph.add_edges_from((("user", user), ("cache", cache)) for cache in caches)
        return graph

    def split_for_users(self, of_caches: Split) -> Split:
        """Turns a split among the caches into one among the users who reach them.

        Subfiles that the same users reach become one, and lie in the users' standard order.
        """
        holders = subsets.empty(len(of_caches.holders), self.users)
        for cache, users in enumerate(self.users_at):
            holders[subsets.contain(of_caches.holders, cache)] |= subsets.of(users, self.users)
        order = subsets.order(holders)
        offsets = np.empty_like(order)
        offsets[order] = group_starts(of_caches.lengths[order])[:-1]
        packets = of_caches.packets
        if packets is not None:
            counts = -(-of_caches.lengths // of_caches.unit)
            packets = packets[spans(group_starts(counts)[order], counts[order])]
        return replace(
            Split.merged(holders[order], of_caches.lengths[order]),
            unit=of_caches.unit,
            packets=packets,
            of_caches=replace(of_caches, offsets=offsets, packets=None),
        )
