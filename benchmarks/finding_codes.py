"""The time to find five published points, from N, K, M and the rate alone."""

import json
from collections.abc import Iterator
from statistics import median

from harness import ccemu, print_table

SEEDS = 5
POINTS = [
    (2, 2, "1/2", "1", "Maddah-Ali and Niesen"),
    (3, 3, "1/2", "5/3", "Gómez-Vilardebó"),
    (3, 3, "3/5", "3/2", "Cao and Xu"),
    (2, 4, "2/3", "1", "Tian and Chen"),
    (3, 4, "4/3", "5/6", "Zhang and Tian"),
]


def rows() -> Iterator[dict[str, object]]:
    for files, users, memory, rate, authors in POINTS:
        command = f"search -N {files} -K {users} -M {memory} --rate {rate} --seconds 600 --json"
        runs = [ccemu(f"{command} --seed {seed}") for seed in range(SEEDS)]
        found = [json.loads(run.output) for run in runs]
        times = [run.seconds for run in runs]
        pace = sum(own["candidates"] for own in found) / sum(own["seconds"] for own in found)
        yield {
            "N, K": f"{files}, {users}",
            "(M, R)": f"({memory}, {rate})",
            "published by": authors,
            "median": f"{median(times):.1f} s",
            "longest": f"{max(times):.1f} s",
            "candidates a second": f"{round(pace, -2):,.0f}",
        }


if __name__ == "__main__":
    ccemu("search -N 2 -K 2 -M 1/2")  # It fills numba's cache.
    print_table("Finding codes", rows())
