"""What the paper's scripts share: their options, a sweep that must decode, and tables."""

import argparse
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import emulator as em

Row = dict[str, Any]

warnings.filterwarnings("ignore", "Rates are off their closed forms")  # The figures say so.

ALGORITHMS = "coded,adaptive,simplified"
FILES = 1000


def options(description: str) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--out", type=Path, default=Path("out/paper"), help="a folder for results")
    parser.add_argument("--small", action="store_true", help="use fewer points, bits and rounds")
    return parser.parse_args()


def measured(**sweep: Any) -> list[Row]:
    """The rows of Algorithms 1 to 3, once every user has decoded every delivery."""
    rows = em.sweep(scheme=ALGORITHMS, **sweep)
    if any(row["failures"] for row in rows):
        sys.exit("a user did not decode its file")
    other_bounds = {"mean_lower_bound": None, "converse": None}  # The paper has only the cut-set.
    return [row | other_bounds for row in rows]


def under_both_placements(small: bool, **sweep: Any) -> list[Row]:
    """Rows for fixed demands.

    Their rates do not depend on N, so only as many files as there are users get random caches.
    The cut-set bound is still that of N = 1000.
    """
    bits = 2**12 if small else 2**19
    rows = measured(**sweep)
    rows += measured(placement="decentralized", packet_size=1, file_size=bits, **sweep)
    for row in rows:
        bound = em.theory.cutset(FILES, row["cache_fraction"], int(row["mean_distinct"]))
        row["mean_cutset"] = float(bound)
    return rows


def gap_closed(rows: Sequence[Row], scheme: str, column: str = "mean_rate", **point: Any) -> float:
    """The percentage of the gap from `coded` to the cut-set bound that a scheme closes."""
    here = {row["scheme"]: row for row in rows if point.items() <= row.items()}
    coded = here["coded"]
    return 100 * (coded[column] - here[scheme][column]) / (coded[column] - coded["mean_cutset"])


def write_figure(path: Path, rows: Sequence[Row], **settings: Any) -> None:
    em.plot(rows, path, **settings)
    print(f"{path}\n")


def write_table(path: Path, rows: Sequence[Row]) -> None:
    """Prints a Markdown table, and saves it."""
    lines = [rows[0], ["---"] * len(rows[0]), *(row.values() for row in rows)]
    text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    print(f"{path}\n{text}")
