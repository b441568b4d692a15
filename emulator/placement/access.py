"""Which caches each user reaches."""

import os
from collections.abc import Collection, Iterable, Sequence
from functools import cached_property
from itertools import combinations
from math import comb
from typing import Any, SupportsIndex

from emulator.layout import subsets
from emulator.readers.pairs import in_order, read_access
from emulator.support.arrays import Ints
from emulator.support.errors import InputError, expect
from emulator.support.files import as_path
from emulator.support.options import Axis, Column, Option
from emulator.support.quantities import counted, read_integer, several

MOST_USERS = 100_000
USER, CACHE = "user", "cache"


class Access:
    """A networkx `graph` with an edge from ("user", k) to each ("cache", c) that it reaches."""

    def __init__(self, reach: Iterable[Any], caches: int, label: str = "") -> None:
        import networkx as nx

        self.caches, self.label = read_integer(caches, "the number of caches", 1), label
        self.graph = nx.Graph()
        self.graph.add_nodes_from(((CACHE, cache) for cache in range(caches)), bipartite=1)
        for user, reached in enumerate(reach):
            expect(reached, Iterable, f"access[{user}]", "a list of that user's caches, like [0]")
            self.graph.add_node((USER, user), bipartite=0)
            for cache in reached:
                number = read_integer(cache, f"a cache in access[{user}]", 0, caches - 1)
                self.graph.add_edge((USER, user), (CACHE, number))
        self.users = read_integer(len(self.graph) - caches, "the number of users", 1, MOST_USERS)

    @classmethod
    def of(cls, access: Any, caches: int | None = None) -> "Access":
        """From a name like `ring:6,2`, a file, a networkx graph, or each user's caches."""
        if isinstance(access, Access):
            return access
        if isinstance(access, str) and access.partition(":")[0] in _FAMILIES:
            name, _, numbers = access.partition(":")
            counts = [
                read_integer(n, f"a number in {name}:…", 0, MOST_USERS) for n in several(numbers)
            ]
            return cls(*_FAMILIES[name](counts), access)
        if isinstance(access, str | os.PathLike):
            path = as_path(access, "the access file")
            if not path.exists():
                raise InputError(
                    f"access '{path}' is no file, nor like shared:3,2,1, ring:6,2 or subsets:4,2"
                )
            return cls(*read_access(path), str(path))
        if hasattr(access, "adj"):
            return cls(*_from_graph(access))
        expect(access, Iterable, "access", "a list of each user's caches, or a networkx graph")
        reach = [list(r) if isinstance(r, Iterable) else r for r in access]
        named = (
            read_integer(c, "a cache in access") for r in reach if isinstance(r, list) for c in r
        )
        return cls(reach, caches or max(named, default=0) + 1)

    def __repr__(self) -> str:
        return f"<Access: {counted(self.users, 'user')} on {counted(self.caches, 'cache')}>"

    def __str__(self) -> str:
        return self.label or f"{counted(self.users, 'user')} on {counted(self.caches, 'cache')}"

    @cached_property
    def reach(self) -> list[tuple[int, ...]]:
        """Each user's caches."""
        return [tuple(sorted(c for _, c in self.graph[USER, k])) for k in range(self.users)]

    @cached_property
    def readers(self) -> list[list[int]]:
        """Each cache's users."""
        return [sorted(k for _, k in self.graph[CACHE, c]) for c in range(self.caches)]

    @cached_property
    def is_shared(self) -> bool:
        """Whether every user reaches just one cache."""
        return all(len(caches) == 1 for caches in self.reach)

    @cached_property
    def subset_size(self) -> int | None:
        """r, if there is just one user for each set of r caches."""
        size = len(self.reach[0])
        complete = len(set(self.reach)) == self.users == comb(self.caches, size)
        return size if size and complete and {len(r) for r in self.reach} == {size} else None

    def users_of(self, caches: Ints) -> Ints:
        """For each set of caches, the users who reach any of them."""
        users = subsets.empty(len(caches), self.users)
        for cache, readers in enumerate(self.readers):
            users[subsets.contain(caches, cache)] |= subsets.of(readers, self.users)
        return users


Reach = tuple[Iterable[Iterable[int]], int]


def _shared(users: Sequence[int]) -> Reach:
    read_integer(sum(users), "the number of users", 1, MOST_USERS)
    return ([cache] for cache, count in enumerate(users) for _ in range(count)), len(users)


def _ring(numbers: Sequence[int]) -> Reach:
    caches, reached = _caches_and_reach(numbers)
    read_integer(caches * reached, "the number of links in the ring", most=10 * MOST_USERS)
    return ([(user + step) % caches for step in range(reached)] for user in range(caches)), caches


def _subsets(numbers: Sequence[int]) -> Reach:
    caches, reached = _caches_and_reach(numbers)
    read_integer(
        comb(caches, reached), "the number of users", 1, 10 * MOST_USERS // max(reached, 10)
    )
    return combinations(range(caches), reached), caches


def _caches_and_reach(numbers: Sequence[int]) -> tuple[int, int]:
    if len(numbers) != 2 or not 1 <= numbers[1] <= numbers[0]:
        raise InputError("give the number of caches, and how many a user reaches, like ring:6,2")
    return numbers[0], numbers[1]


_FAMILIES = {"shared": _shared, "ring": _ring, "subsets": _subsets}


def _from_graph(graph: Any) -> Reach:
    """Users and caches are numbered in the order of their nodes, where those can be sorted."""
    import networkx as nx

    sides = nx.get_node_attributes(graph, "bipartite")
    if len(sides) < len(graph) and graph.is_directed():
        sides = {node: graph.in_degree(node) > 0 for node in graph}
    elif len(sides) < len(graph):
        initials = {node: str(node).lstrip("('").lower()[:1] for node in graph}
        sides = {node: initial == "c" for node, initial in initials.items() if initial in "uc"}
    if len(sides) < len(graph) or any(sides[a] == sides[b] for a, b in graph.edges()):
        raise InputError(
            "the access graph must join users to caches, and say which is which; give its nodes "
            "the attribute bipartite, 0 for a user and 1 for a cache"
        )
    users, caches = (in_order([n for n in graph if bool(sides[n]) == side]) for side in (0, 1))
    number = {node: cache for cache, node in enumerate(caches)}
    return ([number[node] for node in nx.all_neighbors(graph, user)] for user in users), len(caches)


def _is_one_topology(listed: Any) -> bool:
    """A graph, or a list of lists of numbers."""
    lists = (
        isinstance(r, Collection) and all(isinstance(c, SupportsIndex) for c in r) for r in listed
    )
    return hasattr(listed, "adj") or all(lists)


ACCESS = Option(
    "access",
    "TOPOLOGY",
    "The caches that users reach: shared:3,2,1 (users at each), ring:6,2 or subsets:4,2 (caches, "
    "and how many a user reaches), or a file with a user and a cache on each line.",
    lambda access, flag: Access.of(access),
    axis=Axis(21, None, True, _is_one_topology),
    column=Column("Access", "", 0, text=True, titled=True),
)
