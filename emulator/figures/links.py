"""The graph of who hears whom, with each link's load, on a sheet."""

from collections.abc import Mapping
from fractions import Fraction

import networkx as nx

from emulator.figures.sheet import Sheet
from emulator.support.quantities import short

MOST_LINKS = 60
_LEVEL = 1.0  # In inches, between a sender and its hearers.

Node = int | str


def draw_links(sheet: Sheet, top: float, loads: Mapping[tuple[Node, int], Fraction]) -> float:
    """Each node is a level below its nearest sender. It gives the y below the graph."""
    graph = nx.DiGraph(list(loads))
    roots = [node for node in graph if node == "server"] or list(graph)[:1]
    levels = list(nx.bfs_layers(graph, roots))
    levels += filter(None, [[node for node in graph if not any(node in level for level in levels)]])
    place = {
        node: (sheet.width * (number + 0.5) / len(level), top + 0.3 + _LEVEL * depth)
        for depth, level in enumerate(levels)
        for number, node in enumerate(level)
    }
    for (sender, user), load in loads.items():
        sheet.arrow(place[sender], place[user], short(load))
    for node, (x, y) in place.items():
        sheet.node(x, y, node if isinstance(node, str) else f"user {node + 1}")
    return top + 0.5 + _LEVEL * (len(levels) - 1)
