"""Who can hear whom, where not every user hears every sender."""

from collections.abc import Mapping
from typing import Any, Protocol, SupportsIndex

from emulator.support.errors import InputError

SERVER = -1  # As a sender.

Links = Mapping[int, frozenset[int]]
"""The users that each sender reaches."""


class NetworkxGraph(Protocol):
    """What is read of a networkx graph, which is imported only where it is used."""

    @property
    def adj(self) -> Mapping[Any, Any]: ...


def read_links(graph: Any, users: int) -> Links:
    """From a networkx graph on "server" and the users' numbers. An undirected edge is two."""
    if not hasattr(graph, "adj"):
        raise InputError(
            f"links cannot be {graph!r:.60}; give a networkx DiGraph on 'server' and the users' "
            "numbers"
        )
    for node in graph:
        if node == "server" or (isinstance(node, SupportsIndex) and 0 <= int(node) < users):
            continue
        path = graph.graph.get("read_from")
        if path:
            raise InputError(
                f"{path} names user {node + 1}, but the users are 1 to {users}; change it, or K"
            )
        raise InputError(
            f"links has the node {node!r:.40}; name 'server', and users from 0 to {users - 1}"
        )
    return {
        SERVER if sender == "server" else int(sender): frozenset(
            int(k) for k in heard if k not in ("server", sender)
        )
        for sender, heard in graph.adj.items()
    }


def relays_in(links: Links) -> set[int]:
    """The users who reach a user that is farther from the server than they are.

    >>> relays_in({SERVER: frozenset({0, 1}), 0: frozenset({1}), 1: frozenset({2})})
    {1}
    """
    relays = set[int]()
    reached = {SERVER}
    nearest = {SERVER}
    while nearest:
        onward = {sender: links.get(sender, frozenset()) - reached for sender in nearest}
        relays |= {sender for sender, users in onward.items() if users}
        nearest = set().union(*onward.values())
        reached |= nearest
    return relays - {SERVER}


def node_of(sender: int) -> int | str:
    if sender == SERVER:
        return "server"
    return sender
