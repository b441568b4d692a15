"""Caches of different sizes, which centralized and decentralized placement both take."""

from fractions import Fraction
from typing import Any

from emulator.support.json_fields import field, ratio
from emulator.support.options import Axis, Option, ResultColumn
from emulator.support.quantities import read_integer, several, share, spaced

Sizes = tuple[Fraction, ...]


def read_sizes(sizes: object, what: str = "cache_sizes") -> Sizes:
    read = tuple(share(size, f"a share in {what}") for size in several(sizes))
    read_integer(len(read), f"the number of shares in {what}", 1)
    return read


CACHE_SIZES = Option(
    "cache_sizes",
    "SHARES",
    "Each cache's share of the library, in place of -q: 0.4,0.5,0.6.",
    read_sizes,
    axis=Axis(92, None, True, lambda sizes: all(len(several(size)) == 1 for size in sizes)),
    column=ResultColumn("Cache sizes", "sizes", 0, text=True, titled=True),
)


def mean(sizes: Sizes) -> Fraction:
    return sum(sizes, Fraction(0)) / len(sizes)


def column(sizes: Sizes) -> dict[str, Any]:
    return {CACHE_SIZES.name: spaced(sizes)}


def to_json(sizes: Sizes) -> dict[str, Any]:
    return {CACHE_SIZES.name: [list(size.as_integer_ratio()) for size in sizes]}


def from_json(fields: object) -> Sizes:
    return read_sizes(list(map(ratio, field(fields, CACHE_SIZES.name, list))))
