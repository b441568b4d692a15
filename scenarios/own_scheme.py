"""A scheme of one's own. It also runs as `ccemu run --scheme scenarios/own_scheme.py:star`."""

from collections.abc import Iterator

import emulator as em


def star(layout: em.Layout, demand: tuple[int, ...]) -> Iterator[list[em.Piece]]:
    """For t = 1: an XOR for each pair of users, unless neither is the first to want its file."""
    first = {demand.index(file) for file in demand}
    for a in range(layout.users):
        for b in range(a):
            if a in first or b in first:
                yield [layout.subfile(demand[a], {b}), layout.subfile(demand[b], {a})]


if __name__ == "__main__":
    network = em.Network(em.Library.random(files=2, bits=500), em.Centralized(5, "1/5"))
    demand = [0, 0, 0, 1, 1]
    print(network.server.encode(network.server.plan(demand, star)))
    for scheme in ("coded", star):
        report = network.deliver(demand, scheme)
        print(f"{report.scheme}: {report.bits} bits, and {report.decoded} of 5 users decoded")
    print(f"The lower bound is {report.lower_bound_bits} bits.")
