"""Rate against cache size for four patterns of nine users and three files, and Table II."""

from _shared import FILES, Row, gap_closed, measured, options, write_figure, write_table

SIZES = (0.025, 0.1, 0.15, 0.2)
PRINTED = {
    ("simplified", "3 3 3"): (49, 52, 37, 13),
    ("adaptive", "3 3 3"): (49, 52, 37, 13),
    ("adaptive", "5 2 2"): (61, 61, 45, 17),
    ("adaptive", "4 4 1"): (66, 66, 51, 25),
    ("adaptive", "7 1 1"): (78, 76, 64, 43),
}

given = options(__doc__)
rows = measured(
    pattern=["3,3,3", "5,2,2", "4,4,1", "7,1,1"],
    files=FILES,
    cache_fraction=SIZES if given.small else "0:0.4:0.025",
)
write_figure(given.out / "patterns.png", rows)


def line(scheme: str, pattern: str) -> Row:
    cells = {"scheme": scheme, "pattern": pattern if scheme == "adaptive" else "any"}
    for q, printed in zip(SIZES, PRINTED[scheme, pattern], strict=True):
        ours = gap_closed(rows, scheme, "mean_rate", pattern=pattern, cache_fraction=q)
        formula = gap_closed(rows, scheme, "mean_theory", pattern=pattern, cache_fraction=q)
        cells[f"q = {q}"] = f"{ours:.1f} / {formula:.1f} / {printed}"
    return cells


write_table(given.out / "table-2.md", [line(*key) for key in PRINTED])
