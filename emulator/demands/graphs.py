"""The graph of users whose requests influence each other: a named family, or a file."""

import html
import math
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from emulator.readers.edge_list import read_edges
from emulator.readers.text import read_text
from emulator.support.errors import InputError, unknown
from emulator.support.quantities import counted, whole

MOST_NODES = 1024
MOST_BYTES = 50_000_000

Graph = Any  # A networkx graph. That package is slow to import, so it is loaded on use.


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


def load(graph: Graph) -> Graph:
    """A family's name as it is, and anything else as a networkx graph."""
    if not isinstance(graph, str | os.PathLike) or graph in _FAMILIES:
        return graph
    path = Path(graph)
    if not path.exists() and not path.suffix and path.name == str(graph):
        raise unknown("graph", str(graph), _FAMILIES)
    return _read(path)


def node_count(graph: Graph) -> int | None:
    """The users that a loaded graph fixes. A family fixes none."""
    return None if isinstance(graph, str) else len(graph)


def neighbours(graph: Graph, users: int | None, seed: int) -> list[list[int]]:
    """Each user's neighbours. Directions, parallel edges and loops are ignored."""
    import networkx as nx

    graph = load(graph)
    if isinstance(graph, str):
        if users is None:
            raise InputError(f"the {graph} graph does not say how many users; give -K")
        graph = _FAMILIES[graph](nx, whole(users, "the number of users", 1, MOST_NODES), seed)
    whole(len(graph), "the number of nodes in the graph", 1, MOST_NODES)
    if users not in (None, len(graph)):
        raise InputError(f"the graph has {counted(len(graph), 'node')}, not {users}; leave out -K")
    number = {node: user for user, node in enumerate(graph)}
    return [
        sorted({number[other] for other in nx.all_neighbors(graph, node) if other != node})
        for node in graph
    ]


def _read(path: Path) -> Graph:
    import networkx as nx

    text = read_text(path, "the graph", MOST_BYTES)
    opening = re.search(r"^\s*graph\s*\[", text, re.MULTILINE)
    if text.lstrip().startswith("<") or path.suffix.lower() == ".graphml":
        kind, parse = "GraphML", nx.parse_graphml
        text = re.sub(r"\A\s*(<\?xml.*?\?>)?", "", text)  # Its encoding is already dealt with.
    elif opening or path.suffix.lower() == ".gml":
        kind, parse = "GML", lambda gml: nx.parse_gml(gml, label=None)
        # Real topologies repeat edges without declaring it.
        text = re.sub(r"\bmultigraph\s+\d", "", text)
        text = re.sub(r"\bgraph\s*\[", "graph [ multigraph 1", text, count=1)
    else:
        nodes, edges = read_edges(path, text)
        graph = nx.empty_graph(nodes)
        graph.add_edges_from(edges)
        return graph
    try:
        return parse(text)
    except Exception as error:  # The parsers raise all kinds on a malformed file.
        cause = html.unescape(str(error)).partition("\n")[0]
        raise InputError(f"{path} is not valid {kind} ({cause}); export it again") from None
