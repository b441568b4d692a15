"""The time of `ccemu prove`, as a whole command, from N, K and M alone."""

import json
from collections.abc import Iterator
from fractions import Fraction
from statistics import median

from harness import ccemu, print_table

SEEDS = 5
CASES = [  # A case whose gap stays open stops at the rate given here.
    "-N 2 -K 3 -M 2/3",
    "-N 3 -K 3 -M 1/2",
    "-N 2 -K 5 -M 1/2",
    "-N 3 -K 4 -M 3/8",
    "-N 3 -K 4 -M 4/3",
    "-N 4 -K 4 -M 1",
    "-N 3 -K 3 -M 1 --pattern 2,1",
    "-N 4 -K 4 -M 1 --pattern 2,2",
    "-N 4 -K 4 -M 1 --pattern 2,1,1",
    "-N 3 -K 3 -M 3/5 --linear",
    "-N 4 -K 3 -M 5/6 --linear",
    "-N 4 -K 3 -M 5/6 --rate 29/18",
    "-N 4 -K 4 -M 3/2 --rate 50/47",
    "-N 5 -K 5 -M 1 --rate 1.9601",
]


def rows() -> Iterator[dict[str, object]]:
    for options in CASES:
        runs = [
            ccemu(f"prove {options} --seed {seed} --json", must_pass=False) for seed in range(SEEDS)
        ]
        found = [json.loads(run.output) for run in runs]
        _, _, rate = options.partition("--rate ")
        goal = Fraction(rate or found[0]["best_known_exact"])
        yield {
            "options": f"`{options}`",
            "R ≥": rate or goal,
            "seeds that prove it": sum(Fraction(one["rate_exact"]) >= goal for one in found),
            "median": f"{median(run.seconds for run in runs):.1f} s",
            "longest": f"{max(run.seconds for run in runs):.1f} s",
            "steps, median": median(one["lines"][0]["steps"] for one in found),
        }


if __name__ == "__main__":
    print_table("Proving converses", rows())
