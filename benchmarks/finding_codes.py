"""The time to find the corners of the best known curves from nothing, as whole commands."""

import json
from collections.abc import Iterator
from itertools import product
from statistics import median

from harness import ccemu, print_table

import emulator as em

SEEDS = 5
NETWORKS = [*product((2, 3, 4), repeat=2), (2, 5)]


def timed(files: int, users: int, memory: object, rate: object, seed: int) -> float:
    """It is infinite if a minute is not enough."""
    options = f"-N {files} -K {users} -M {memory} --rate {rate} --from-nothing --seed {seed}"
    run = ccemu(f"search {options} --json", must_pass=False)
    return run.seconds if json.loads(run.output)["found"] else float("inf")


def row(network: str, point: str, source: str, times: list[float]) -> dict[str, str]:
    return {
        "N, K": network,
        "(M, R)": point,
        "first reached by": source,
        "median": f"{median(times):.1f} s",
        "longest": f"{max(times):.1f} s",
    }


def rows() -> Iterator[dict[str, str]]:
    """The corners that uncoded caches reach get one seed each, and one row together."""
    uncoded = []
    for files, users in NETWORKS:
        for memory, rate, source in em.theory.known_points(users, files):
            if (memory * users / files).denominator == 1:
                uncoded.append(timed(files, users, memory, rate, seed=0))
            else:
                times = [timed(files, users, memory, rate, seed) for seed in range(SEEDS)]
                yield row(f"{files}, {users}", f"({memory}, {rate})", source, times)
    yield row("all these", f"the {len(uncoded)} others", "uncoded caches", uncoded)


if __name__ == "__main__":
    ccemu("search -N 3 -K 3 -M 2/3 --seconds 10")  # It fills numba's cache.
    print_table("Finding codes", rows())
