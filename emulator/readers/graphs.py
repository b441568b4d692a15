"""Reads a graph file. Its marks, or else the end of its name, say which format it is in."""

import html
import io
import json
import re
from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from emulator.readers.edge_list import read_edges
from emulator.readers.text import read_text
from emulator.support.errors import InputError
from emulator.support.quantities import read_integer

MOST_NODES = 1024
MOST_BYTES = 50_000_000

Graph = Any  # A networkx graph. That package is slow to import, so it is loaded on use.


class _Format(NamedTuple):
    name: str
    mark: str
    suffix: str
    parse: Callable[[Any, str], Graph] | None = None
    """Takes networkx and the text. A format with none is refused by name."""


class _UnreadFormError(Exception):
    """A form of a known format that networkx would read wrongly."""


def read_graph(path: Path) -> tuple[Graph, str]:
    """The graph, and what the file was taken for."""
    import networkx as nx

    text = read_text(path, "the graph", MOST_BYTES)
    suffixes = [suffix.lower() for suffix in path.suffixes]
    start = text[:100_000]
    marked = (f for f in _FORMATS if re.search(f.mark, start, re.MULTILINE | re.IGNORECASE))
    known = next(marked, None) or next((f for f in _FORMATS if f.suffix in suffixes), None)
    if known is None:
        nodes, edges, name, doubt = read_edges(path, text)
        graph = nx.empty_graph(nodes)
        graph.add_edges_from(edges)
        return graph, f"{name} ({doubt})" if doubt else name
    if known.parse is None:
        raise InputError(
            f"{path} is {known.name}, not an edge list; convert it to one, or to GraphML"
        )
    try:
        return known.parse(nx, text.strip()), known.name
    except _UnreadFormError as form:
        raise InputError(f"{path} is {form}; convert it to an edge list, or to GraphML") from None
    except InputError:
        raise
    except Exception as error:  # The parsers raise all kinds on a malformed file.
        cause = html.unescape(str(error)).partition("\n")[0]
        raise InputError(f"{path} is not valid {known.name} ({cause}); export it again") from None


def _xml(text: str) -> str:
    return re.sub(r"\A<\?xml.*?\?>\s*", "", text)  # Its encoding is already dealt with.


def _gml(nx: Any, text: str) -> Graph:
    text = re.sub(r"\bmultigraph\s+\d", "", text)  # Real topologies repeat edges without saying so.
    return nx.parse_gml(re.sub(r"\bgraph\s*\[", "graph [ multigraph 1", text, count=1), label=None)


def _json(nx: Any, text: str) -> Graph:
    data = json.loads(text)
    if "adjacency" in data:
        graph = nx.adjacency_graph(data)
        listed = data["nodes"]
    elif "elements" in data:
        graph = nx.cytoscape_graph(data)
        listed = data["elements"]["nodes"]
    elif "nodes" in data:
        graph = nx.node_link_graph(data, edges="links" if "links" in data else "edges")
        listed = data["nodes"]
    elif {"graph", "graphs", "edges", "links"} & data.keys() or not all(
        map(_is_flat, data.values())
    ):
        raise _UnreadFormError("JSON that has neither nodes and links, nor each node's neighbours")
    else:
        return nx.from_dict_of_lists({node: list(map(str, near)) for node, near in data.items()})
    if len(graph) != len(listed):
        raise _UnreadFormError(
            "JSON whose links do not go by the nodes' ids, like D3's by position"
        )
    return graph


def _is_flat(neighbours: object) -> bool:
    return isinstance(neighbours, list | dict) and all(isinstance(n, str | int) for n in neighbours)


def _pajek(nx: Any, text: str) -> Graph:
    lines = [line.strip() for line in _lines(text) if not line.lstrip().startswith("%")]
    starts = [n for n, line in enumerate(lines) if line.startswith("*")]
    sections = [
        (lines[start].lower().split(), end - start - 1)
        for start, end in pairwise([*starts, len(lines)])
    ]
    for (name, *numbers), rows in sections:
        if name not in ("*network", "*vertices", "*edges", "*arcs", "*matrix"):
            raise _UnreadFormError(f"Pajek with a section {name.title()}")
        if name == "*vertices" and numbers != [str(rows)]:
            raise _UnreadFormError("Pajek with two modes, or without a line for each vertex")
    graph = nx.parse_pajek(lines)
    if len(graph) != sum(rows for (name, *_), rows in sections if name == "*vertices"):
        raise _UnreadFormError("Pajek with labels that repeat, or edges to vertices that it lacks")
    return graph


def _counted_edges(nx: Any, text: str) -> Graph:
    """Matrix Market and DIMACS: a line that starts with the number of nodes, and then the edges."""
    lines = (re.sub(r"^(p\s+\w+|[ea])\s", "", line).split() for line in text.split("\n"))
    (nodes, *_), *edges = (words for words in lines if words and words[0].isdecimal())
    graph = nx.empty_graph(range(1, 1 + read_integer(nodes, "the number of nodes", 1, MOST_NODES)))
    graph.add_edges_from((int(one), int(other)) for one, other, *_ in edges)
    return graph


def _lines(text: str) -> list[str]:
    return [line for line in text.split("\n") if line.strip()]


_FORMATS = (
    _Format("GEXF", r"<gexf\b", ".gexf", lambda nx, text: nx.read_gexf(io.StringIO(_xml(text)))),
    _Format("GraphML", r"<graphml\b", ".graphml", lambda nx, text: nx.parse_graphml(_xml(text))),
    _Format("XML of an unknown kind", r"\A\s*<", ".xml"),
    _Format("GML", r"^\s*graph\s*\[", ".gml", _gml),
    _Format("a Graphviz DOT file", r"^\s*(strict\s+)?(di)?graph\b[^\n{]*\s*\{", ".dot"),
    _Format("JSON", r"\A\s*\{", ".json", _json),
    _Format("a JSON list", r"\A\s*\[", ".json"),
    _Format("Pajek", r"^\*vertices\b", ".pajek", _pajek),
    _Format("LEDA", r"^LEDA\.GRAPH", ".leda", lambda nx, text: nx.parse_leda(_lines(text))),
    _Format("Matrix Market", r"\A%%MatrixMarket matrix coordinate", ".mtx", _counted_edges),
    _Format("DIMACS", r"^p\s+(edges?|col|sp)\s+\d+\s+\d+", ".dimacs", _counted_edges),
    _Format("graph6", r"\A>>graph6<<", ".g6", lambda nx, text: nx.from_graph6_bytes(text.encode())),
    _Format("sparse6", r"\A>>sparse6<<", ".s6", lambda nx, t: nx.from_sparse6_bytes(t.encode())),
    _Format("a RocketFuel router map", r"^-?\d+ +@.*->", ".cch"),
    _Format("a BRITE topology", r"^Topology: *\(", ".brite"),
    _Format("an SNDlib network", r"^\?SNDlib", ".sndlib"),
    _Format("a GDF file", r"^nodedef>", ".gdf"),
    _Format("an adjacency list", r"(?!)", ".adjlist", lambda nx, t: nx.parse_adjlist(_lines(t))),
)
