"""Who can hear whom, where not every user hears every sender."""

from collections.abc import Mapping
from typing import Any, SupportsIndex

from emulator.support.errors import InputError

SERVER = -1  # As a sender.

Links = Mapping[int, frozenset[int]]
"""The users that each sender reaches."""


def read_links(graph: Any, users: int) -> Links:
    """From a networkx graph on "server" and the users' numbers. An undirected edge is two."""
    if not hasattr(graph, "adj"):
        raise InputError(
            f"links cannot be {graph!r:.60}; give a networkx DiGraph on 'server' and the users' "
            "numbers"
        )
    for node in graph:
        if node != "server" and not (isinstance(node, SupportsIndex) and 0 <= int(node) < users):
            raise InputError(
                f"links has the node {node!r:.40}; name 'server', and users from 0 to {users - 1}"
            )
    return {
        SERVER if sender == "server" else int(sender): frozenset(
            int(k) for k in heard if k not in ("server", sender)
        )
        for sender, heard in graph.adj.items()
    }


def node_of(sender: int) -> int | str:
    return "server" if sender == SERVER else sender
