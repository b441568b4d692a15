"""Reads `--access`: a topology by its name, or from a file, a graph or lists."""

import os
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from math import comb
from typing import Any, SupportsIndex

from emulator.layout.links import NetworkxGraph
from emulator.layout.topology import Topology
from emulator.placement.base import MOST_USERS, MOST_USERS_IN_A_RUN
from emulator.readers.access import in_order, read_access
from emulator.support.errors import InputError, TooLargeError, expect
from emulator.support.files import as_path
from emulator.support.options import Axis, Option, ResultColumn
from emulator.support.quantities import count, read_integer, several

Access = str | os.PathLike[str] | Iterable[Iterable[int]] | NetworkxGraph | Topology
"""A name like `ring:6,2`, a file, each user's caches, or a graph of users and caches."""

_Reach = tuple[Iterable[Any], int]
"""Each user's caches, and the number of caches."""


def read_topology(access: Any, caches: int | None = None) -> Topology:
    """From a name like `ring:6,2`, a file, a networkx graph, or a list of each user's caches."""
    if isinstance(access, Topology):
        return access
    if isinstance(access, str) and access.partition(":")[0] in _FAMILIES:
        name, _, numbers = access.partition(":")
        counts = [read_integer(n, f"a number in {name}:…", 0, MOST_USERS) for n in several(numbers)]
        return _checked(*_FAMILIES[name](counts), access)
    if isinstance(access, str | os.PathLike):
        path = as_path(access, "the access file")
        if not path.exists():
            raise InputError(
                f"access '{path}' is no file, nor like shared:3,2,1, ring:6,2 or subsets:4,2"
            )
        return _checked(*read_access(path), str(path))
    if hasattr(access, "adj"):
        return _checked(*_from_graph(access))
    expect(access, Iterable, "access", "a list of each user's caches, or a networkx graph")
    lists = [list(reached) if isinstance(reached, Iterable) else reached for reached in access]
    named = (c for reached in lists if isinstance(reached, list) for c in reached)
    highest = max((read_integer(cache, "a cache in access") for cache in named), default=0)
    return _checked(lists, caches or highest + 1)


def _checked(lists: Iterable[Any], caches: int, label: str = "") -> Topology:
    last = read_integer(caches, "the number of caches", 1) - 1
    caches_of = []
    for user, reached in enumerate(lists):
        expect(reached, Iterable, f"access[{user}]", "a list of that user's caches, like [0]")
        numbers = {read_integer(cache, f"a cache in access[{user}]", 0, last) for cache in reached}
        caches_of.append(tuple(sorted(numbers)))
    read_integer(len(caches_of), "the number of users", 1, MOST_USERS)
    return Topology(caches_of, caches, label)


def _shared(users: Sequence[int]) -> _Reach:
    read_integer(sum(users), "the number of users", 1, MOST_USERS)
    return ([cache] for cache, count in enumerate(users) for _ in range(count)), len(users)


def _ring(numbers: Sequence[int]) -> _Reach:
    caches, reached = _caches_and_reach(numbers)
    read_integer(caches * reached, "the number of links in the ring", most=10 * MOST_USERS)
    return ([(user + step) % caches for step in range(reached)] for user in range(caches)), caches


def _subsets(numbers: Sequence[int]) -> _Reach:
    caches, reached = _caches_and_reach(numbers)
    users = comb(caches, reached)
    if users > MOST_USERS:
        raise TooLargeError(
            f"subsets:{caches},{reached} has {count(users)} users; a run takes at most "
            f"{MOST_USERS_IN_A_RUN:,}, and `ccemu rates` at most {MOST_USERS:,}"
        )
    read_integer(users * reached, "the number of links to caches", most=10 * MOST_USERS)
    return combinations(range(caches), reached), caches


def _caches_and_reach(numbers: Sequence[int]) -> tuple[int, int]:
    if len(numbers) != 2 or not 1 <= numbers[1] <= numbers[0]:
        raise InputError("give the number of caches, and how many a user reaches, like ring:6,2")
    return numbers[0], numbers[1]


_FAMILIES = {"shared": _shared, "ring": _ring, "subsets": _subsets}


def _from_graph(graph: Any) -> _Reach:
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
    users = in_order([n for n in graph if bool(sides[n]) == 0])
    caches = in_order([n for n in graph if bool(sides[n]) == 1])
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
    lambda access, what: read_topology(access),
    axis=Axis(21, None, True, _is_one_topology),
    column=ResultColumn("Access", "", 0, text=True, titled=True),
)
