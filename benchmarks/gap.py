"""How far each scheme is above the lower bound, under decentralized placement.

Files have 1,000 one-byte packets. Unequal ones have from 400 to 1,600, drawn with the seed.
"""

from collections.abc import Iterator
from statistics import mean, median

import numpy as np
from harness import print_table, verified

import emulator as em

SEEDS = 10
SCHEMES = ("coded", "leaders", "greedy", "balanced", "auto")
# A pattern, the cache fraction, and whether the files are unequal.
CASES = [
    ((4, 4), "0.3", False),
    ((5, 2, 2), "0.3", False),
    ((2, 2, 2, 2), "0.3", False),
    ((2, 2, 2, 2, 2), "0.3", False),
    ((1,) * 8, "0.3", False),
    ((1,) * 10, "0.3", False),
    ((1,) * 10, "0.5", False),
    ((4, 4), "0.3", True),
    ((5, 2, 2), "0.3", True),
    ((2, 2, 2, 2), "0.3", True),
    ((4, 4, 4, 4), "0.3", False),
]
FEW_PACKETS = [
    ((4,) * 4, 100, "0.3"),
    ((4,) * 10, 50, "0.2"),
    ((10,) * 3, 100, "0.5"),
    ((1,) * 20, 100, "0.5"),
]


def reports(pattern: tuple[int, ...], q: str, unequal: bool, seed: int) -> list[em.Report]:
    random = np.random.default_rng(seed)
    if unequal:
        sizes = random.integers(400, 1601, len(pattern))
    else:
        sizes = [1000] * len(pattern)
    library = em.Library.from_bytes({str(n): random.bytes(size) for n, size in enumerate(sizes)})
    network = em.Network(library, em.Decentralized(sum(pattern), q, 8, seed))
    demand = [file for file, users in enumerate(pattern) for _ in range(users)]
    return [verified(network, demand, scheme) for scheme in SCHEMES]


def rows() -> Iterator[dict[str, object]]:
    for pattern, q, unequal in CASES:
        seeds = [reports(pattern, q, unequal, seed) for seed in range(SEEDS)]
        runs = dict(zip(SCHEMES, zip(*seeds, strict=True), strict=True))
        if max(pattern) == 1:
            name = f"{len(pattern)} distinct"
        else:
            name = ",".join(map(str, pattern))
        row: dict[str, object] = {"pattern": name + ", unequal files" * unequal, "q": q}
        for scheme, own in runs.items():
            row[f"`{scheme}`"] = f"{mean(run.bits / run.lower_bound_bits - 1 for run in own):+.1%}"
        planning = median(run.seconds["plan"] for run in runs["balanced"])
        yield row | {"`balanced` plans in": f"{planning:.2f} s"}


def few_packets() -> Iterator[dict[str, object]]:
    for pattern, packets, q in FEW_PACKETS:
        demand = [file for file, users in enumerate(pattern) for _ in range(users)]
        library = em.Library.random(len(pattern), 8 * packets)
        placements = (em.Decentralized(sum(pattern), q, 8, seed) for seed in range(SEEDS))
        runs = [verified(em.Network(library, p), demand, "auto") for p in placements]
        yield {
            "files × users of each": f"{len(pattern)} × {pattern[0]}",
            "packets, q": f"{packets}, {q}",
            "bound": f"{mean(run.lower_bound_bits / 8 for run in runs):.0f}",
            "`auto`": f"{mean(run.bits / 8 for run in runs):.0f}",
            "plans in": f"{median(run.seconds['plan'] for run in runs):.2f} s",
        }


if __name__ == "__main__":
    print_table(f"Bits above the lower bound, mean of {SEEDS} seeds", rows())
    print_table(f"Packets sent with few packets in a file, mean of {SEEDS} seeds", few_packets())
