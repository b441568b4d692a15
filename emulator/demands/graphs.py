"""The graph of users whose requests influence each other: a named family, or a file."""

import math
import os
from collections.abc import Callable
from typing import Any

from emulator.readers.graphs import MOST_NODES, Graph, read_graph
from emulator.support.arguments import argument
from emulator.support.errors import InputError, doubt, unknown
from emulator.support.files import as_path
from emulator.support.quantities import counted, read_integer
from emulator.support.text import abridged


def _grid(nx: Any, users: int, seed: int) -> Graph:
    side = math.isqrt(users - 1) + 1
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).subgraph(range(users))


_FAMILIES: dict[str, Callable[[Any, int, int], Graph]] = {
    "complete": lambda nx, users, seed: nx.complete_graph(users),
    "ring": lambda nx, users, seed: nx.cycle_graph(users),
    "path": lambda nx, users, seed: nx.path_graph(users),
    "star": lambda nx, users, seed: nx.star_graph(users - 1),
    "grid": _grid,
    "empty": lambda nx, users, seed: nx.empty_graph(users),
    "small-world": lambda nx, users, seed: nx.watts_strogatz_graph(users, min(4, users), 0.1, seed),
    "scale-free": lambda nx, users, seed: (
        nx.barabasi_albert_graph(users, 2, seed) if users > 2 else nx.complete_graph(users)
    ),
}


def load(graph: Graph) -> tuple[Graph, list[str]]:
    """A family's name as it is, and anything else as a networkx graph; and what was understood."""
    if not isinstance(graph, str | os.PathLike):
        if not hasattr(graph, "adj"):
            raise InputError(f"the graph cannot be {graph!r:.60}; give a networkx graph or a name")
        return graph, []
    if graph in _FAMILIES:
        return graph, []
    path = as_path(graph, "the graph")
    if not path.exists() and not path.suffix and path.name == str(graph):
        raise unknown("graph", str(graph), _FAMILIES)
    read, form = read_graph(path)
    nodes = f"{counted(len(read), 'node')} ({abridged(map(str, read), len(read), 4)})"
    edges = len({frozenset(edge) for edge in read.edges() if edge[0] != edge[1]})
    if not edges:
        doubt(
            f"the graph {path} has no edges, so no user copies another; write two nodes on "
            f"each line"
        )
    return read, [f"read {path} as {form}: {nodes}, and {counted(edges, 'edge')}"]


def node_count(graph: Graph) -> int | None:
    """The users that a loaded graph fixes. A family fixes none."""
    if isinstance(graph, str):
        return None
    return len(graph)


def neighbours(graph: Graph, users: int | None, seed: int) -> list[list[int]]:
    """Each user's neighbours. Directions, parallel edges and loops are ignored."""
    import networkx as nx

    graph, _ = load(graph)
    if isinstance(graph, str):
        if users is None:
            raise InputError(
                f"the {graph} graph does not say how many users; give {argument('users')}"
            )
        graph = _FAMILIES[graph](
            nx, read_integer(users, "the number of users", 1, MOST_NODES), seed
        )
    read_integer(len(graph), "the number of nodes in the graph", 1, MOST_NODES)
    if users not in (None, len(graph)):
        raise InputError(
            f"the graph has {counted(len(graph), 'node')}, not {users}; leave out "
            f"{argument('users')}"
        )
    number = {node: user for user, node in enumerate(graph)}
    return [
        sorted({number[other] for other in nx.all_neighbors(graph, node) if other != node})
        for node in graph
    ]
