"""Counts subfiles, messages, XOR terms, bits and padding for each scheme, as K, t and pattern vary.

Every count is from a delivery that all users decoded. A formula stands beside it in brackets.
"""

import argparse
import csv
import sys
from collections.abc import Iterator
from math import comb, nan
from pathlib import Path
from typing import Any

from harness import print_table, verified
from matplotlib.figure import Figure

import emulator as em

Row = dict[str, Any]

MARKERS = {
    "unicast": "v",
    "uncoded": "D",
    "coded": "s",
    "simplified": "^",
    "adaptive": "o",
    "leaders": "x",
    "greedy": "+",
    "balanced": "1",
}
QUANTITIES = {
    "subfiles": "Subfiles in a file",
    "messages": "Messages",
    "terms": "XOR terms",
    "bits": "Bits",
    "padding_bits": "Padding (bits)",
}
FILE_BITS = 27_720  # A multiple of every C(K, t) below.
PATTERNS = [(9,), (7, 1, 1), (5, 2, 2), (3, 3, 3), (2, 2, 2, 2, 1)]

# Each series is a list of (position on the axis, placement, pattern).
SERIES = {
    "K, at t = 2 with files asked for twice": [
        (users, em.Centralized(users, f"2/{users}"), (2,) * (users // 2))
        for users in (4, 6, 8, 10, 12)
    ],
    "t, at pattern (4, 3, 3)": [
        (t, em.Centralized(10, f"{t}/10"), (4, 3, 3)) for t in range(1, 10)
    ],
    "Pattern, at K = 9 and t = 1": [
        (",".join(map(str, pattern)), em.Centralized(9, "1/9"), pattern) for pattern in PATTERNS
    ],
    "K, decentralized at q = 0.3": [
        (users, em.Decentralized(users, "0.3", 10), (2,) * (users // 2))
        for users in (4, 6, 8, 10, 12)
    ],
}


def formulas(scheme: str, t: int, pattern: tuple[int, ...]) -> dict[str, int]:
    """The counts under centralized placement, for a whole t from 1 to K − 1."""
    users = sum(pattern)
    files = len(pattern)
    subfiles = comb(users, t)
    every = comb(users, t + 1)
    served = every - comb(users - files, t + 1)
    held_by_all = sum(comb(users - k, t - k) for k in pattern if k <= t)
    messages_and_terms = {
        "unicast": (users, users * comb(users - 1, t)),
        "uncoded": (files, files * subfiles - held_by_all),
        "coded": (every, (t + 1) * every),
        "simplified": (files, files * subfiles)
        if t <= (users - files) // (files + 1)
        else (every, (t + 1) * every),
        "leaders": (served, (t + 1) * served),
    }
    messages_and_terms["balanced"] = messages_and_terms["leaders"]  # As the files are equal.
    counts = dict(zip(("messages", "terms"), messages_and_terms.get(scheme, ()), strict=False))
    return counts | {"subfiles": subfiles, "padding_bits": 0}


def measure(series: str) -> Iterator[Row]:
    for position, placement, pattern in SERIES[series]:
        network = em.Network(em.Library.random(len(pattern), FILE_BITS), placement)
        demand = [file for file, users in enumerate(pattern) for _ in range(users)]
        for scheme in MARKERS:
            report = verified(network, demand, scheme)
            expected: dict[str, Any] = {}
            if isinstance(placement, em.Centralized):
                expected = formulas(scheme, int(placement.cache_fraction * len(demand)), pattern)
            if report.theory is not None:
                expected["bits"] = round(report.theory * FILE_BITS)
            counts = {"subfiles": len(list(network.layout.subfiles(0)))}
            counts |= {name: getattr(report, name) for name in list(QUANTITIES)[1:]}
            if isinstance(placement, em.Centralized) and counts | expected != counts:
                sys.exit(f"{scheme} on {placement} counts {counts}, against {expected}")
            yield (
                {"series": series, "at": position, "scheme": scheme}
                | counts
                | {f"{name}_formula": expected.get(name) for name in QUANTITIES}
            )


def cells(row: Row) -> Row:
    def cell(name: str) -> str:
        formula = row[f"{name}_formula"]
        return f"{row[name]:,}" + ("" if formula is None else f" ({formula:,})")

    return {"at": row["at"], "scheme": row["scheme"]} | {name: cell(name) for name in QUANTITIES}


def draw(results: dict[str, list[Row]], path: Path) -> None:
    figure = Figure((13, 11), layout="constrained")
    grid = figure.subplots(len(QUANTITIES), len(results), sharex="col")
    for column, (series, rows) in zip(grid.T, results.items(), strict=True):
        for axes, (name, label) in zip(column, QUANTITIES.items(), strict=True):
            for number, (scheme, marker) in enumerate(MARKERS.items()):
                own = [row for row in rows if row["scheme"] == scheme]
                at = [row["at"] for row in own]
                colour = f"C{number}"
                expected = [nan if (n := row[f"{name}_formula"]) is None else n for row in own]
                axes.plot(at, expected, color=colour, linewidth=0.8)
                measured = [row[name] for row in own]
                axes.plot(at, measured, marker, color=colour, fillstyle="none", label=scheme)
            axes.set_ylabel(label)
            if name in ("messages", "terms"):
                axes.set_yscale("log")
                axes.tick_params(which="minor", labelleft=False)
            else:
                axes.set_ylim(0, max(1, axes.get_ylim()[1]))
        column[-1].set_xlabel(series)
        column[-1].set_xticks(at, map(str, at), fontsize=8, rotation=30 * isinstance(at[0], str))
    figure.suptitle(f"Files of {FILE_BITS:,} bits. Markers are measured, and lines are formulas.")
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=8)
    figure.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", type=Path, default=Path("out/bench"), help="a folder for results")
    out = parser.parse_args().out
    out.mkdir(parents=True, exist_ok=True)
    results = {series: list(measure(series)) for series in SERIES}
    for series, rows in results.items():
        print_table(series, map(cells, rows))
    every_row = [row for rows in results.values() for row in rows]
    with (out / "message_counts.csv").open("w", newline="") as file:
        writer = csv.DictWriter(file, every_row[0])
        writer.writeheader()
        writer.writerows(every_row)
    draw(results, out / "message_counts.png")


if __name__ == "__main__":
    main()
