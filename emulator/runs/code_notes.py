"""What can be said of a code beyond its rates: the demands that it leaves out, and its field."""

import operator
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import chain, islice
from typing import Any

from emulator.bits.field import field_of
from emulator.demands.patterns import all_patterns, demand_of
from emulator.network.library import Library
from emulator.network.network import Network
from emulator.placement.base import Placement
from emulator.placement.code import Code, rank_of
from emulator.plans.demand import pattern
from emulator.readers.codes.listing import KEY, Listing
from emulator.support.errors import InputError, TooLargeError
from emulator.support.quantities import count, counted
from emulator.support.text import abridged

SMALL_FIELDS = (2, 3, 4, 5, 7, 8, 11, 13)
MOST_TERMS_TO_RETRY = 50_000
MOST_NODES = 400  # In the graph of packets and entries, for a search for symmetries.
MOST_STEPS = 20_000


def left_out(code: Code) -> list[str]:
    """One demand stands for its pattern only where the caches are symmetric."""
    listing = code.listing
    users = code.caches
    files = code.listing.files
    lacking = files**users - sum(None not in demand for demand in listing.deliveries)
    if not lacking:
        return ["The code has the messages for every demand."]
    verb = "is" if lacking == 1 else "are"
    counts = f"{count(lacking)} of the {counted(files**users, 'demand')} {verb} left out"
    given = set(map(pattern, listing.deliveries))
    if users <= 500:
        patterns = [
            shape for shape in islice(all_patterns(users, files), 1000) if shape not in given
        ]
    else:
        patterns = []
    if patterns:
        named = (
            f"{','.join(map(str, shape))} (like {listing.naming.demand(demand_of(shape))})"
            for shape in patterns
        )
        listed = abridged(named, len(patterns), 10, "; ")
        return [
            f"The code leaves out the pattern{'s' if patterns[1:] else ''} {listed}. In all, "
            f"{counts}."
        ]
    if _ranks_differ(listing):
        return [
            f"{counts}, and the others do not stand for them, since the caches are not symmetric."
        ]
    if users > 500 or not _is_symmetric(listing):
        return [
            f"{counts}. No symmetry of the caches was found by which the others stand for them."
        ]
    return ["The code has a demand of every pattern, and its caches are symmetric."]


def _ranks_differ(listing: Listing) -> bool:
    """Whether it matters which cache and which file are taken together."""
    if len(listing.caches) * listing.files > MOST_NODES:
        return False
    ranks = {
        (
            rank_of(listing, cache),
            rank_of(listing, [{p: c for p, c in entry.items() if p[0] != file} for entry in cache]),
        )
        for cache in listing.caches
        for file in range(listing.files)
    }
    return len(ranks) > 1


def _is_symmetric(listing: Listing) -> bool:
    """Whether renaming packets undoes any renaming of users or files, entry for entry.

    A swap and a rotation make up every renaming. The search for each is limited by its steps.
    """
    from networkx.algorithms.isomorphism import GraphMatcher

    users = list(range(len(listing.caches)))
    files = list(range(listing.files))
    graph = _graph(listing, users, files)
    if len(graph) > MOST_NODES:
        return False
    steps = iter(range(MOST_STEPS, 0, -1))

    def match(one: Any, other: Any) -> bool:
        if one == other and not next(steps, 0):
            raise TooLargeError("the search for a symmetry is too long")
        return bool(one == other)

    renamings = [
        *((user_order, files) for user_order in (users[1::-1] + users[2:], users[1:] + users[:1])),
        *((users, file_order) for file_order in (files[1::-1] + files[2:], files[1:] + files[:1])),
    ]
    others = (_graph(listing, *renaming) for renaming in renamings)
    with suppress(TooLargeError):
        return all(
            GraphMatcher(graph, other, match, operator.eq).is_isomorphic() for other in others
        )
    return False


def _graph(listing: Listing, users: list[int], files: list[int]) -> Any:
    """Each entry joined to its packets, under these new numbers. Its first coefficient is 1."""
    import networkx as nx

    graph = nx.Graph()
    field = listing.field
    for user, cache in zip(users, listing.caches, strict=True):
        for number, entry in enumerate(cache):
            graph.add_node(node := ("entry", user, number), user=user)
            terms = sorted(((KEY if n == KEY else files[n], p), c) for (n, p), c in entry.items())
            for packet, coefficient in terms:
                graph.add_node(packet, file=packet[0])
                graph.add_edge(
                    node, packet, factor=int(field.times[field.inverse[terms[0][1]], coefficient])
                )
    return graph


def other_field(code: Code) -> list[str]:
    """Names the first small field in which the text of a code that failed is decoded."""
    listing = code.listing
    terms = sum(map(len, chain(*listing.caches))) * len(listing.deliveries)
    if terms + sum(map(len, chain(*listing.deliveries.values()))) > MOST_TERMS_TO_RETRY:
        return []
    for field in map(field_of, SMALL_FIELDS):
        with suppress(InputError):
            other = code.read_again(field)
            if other.field != code.field and _decodes(other):
                return [
                    f"The same text decodes in {field}; say so with the line: field {field.size}."
                ]
    return []


def _decodes(code: Code) -> bool:
    """On one plain link, whatever network the code is bound to."""
    code = Code(code.listing)
    network = Network(Library.random(code.listing.files, 64 * code.listing.packets), code)
    return not any(network.deliver(demand, "code").failures for demand in code.listing.deliveries)


def on_failure(placement: Placement, failed: Iterable[str]) -> list[str]:
    """`failed` names the schemes that failed. The field is blamed only if the code alone fails."""
    if isinstance(placement, Code) and "code" in failed and not _decodes(placement):
        return other_field(placement)
    return []


def delivered_by_others(placement: Placement, schemes: Sequence[str]) -> str | None:
    """What must be said first where the messages that were tried are not a code file's own."""
    if not isinstance(placement, Code) or "code" in schemes:
        return None
    names = ", ".join(schemes)
    if placement.listing.deliveries:
        return (
            f"The messages of {placement.source} were not tried: {names} delivered to its caches."
        )
    return f"{placement.source} has no messages, so {names} delivered to its caches."
