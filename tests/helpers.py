"""What several test files share."""

import csv
import random
import sys
from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import strategies as st

import emulator as em

DATA = Path(__file__).with_name("data")
CCEMU = [sys.executable, "-m", "emulator"]
FORMULAS = ["unicast", "uncoded", "coded", "simplified", "adaptive", "leaders", "balanced"]
SCHEMES = [*FORMULAS, "greedy", "auto"]
PLACEMENTS = {"centralized": em.Centralized, "decentralized": em.Decentralized, "prefix": em.Prefix}

PAIRS = """\
from itertools import combinations

def pairs(layout, demand):
    for a, b in combinations(range(layout.users), 2):
        yield [layout.subfile(demand[a], {b}), layout.subfile(demand[b], {a})]
"""
OWN = """\
import emulator as em

def halves(users, files, cache_fraction):
    return em.Packets(2, [[[(0, k), (1, k)]] for k in range(users)])

def swap(layout, demand):
    for k in range(2):
        yield layout.packet(1 - demand[k] if demand[0] != demand[1] else demand[k], k)

def scattered(users, files, cache_fraction):
    held = [[(n, (k + n) % 5) for n in range(files)] + [(0, 4 - k)] for k in range(users)]
    return em.Packets(5, held)
"""
ARRAY = "* * 1 2\n* 1 * 3\n* 2 3 *\n1 * * 4\n2 * 4 *\n3 4 * *\n"

# The ways in which people's tools save text.
SAVED_AS = {
    "utf-8": lambda text: text.encode(),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 with no mark": lambda text: text.encode("utf-16-be"),
    "windows code page": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "empty rows": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
    "markdown block": lambda text: f"```text\n{text}```\n".encode(),
}


def reference_rates():
    with (DATA / "exact_rates.csv").open() as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        row["balanced"] = row["leaders"]  # The files are equal.
        row |= {scheme: Fraction(row[scheme]) for scheme in FORMULAS}
    return [row | {"pattern": tuple(map(int, row["pattern"].split()))} for row in rows]


def demand_of(pattern):
    return [file for file, users in enumerate(pattern) for _ in range(users)]


def subsets_of(users):
    return [frozenset(s) for size in range(users + 1) for s in combinations(range(users), size)]


def even_network(placement, files):
    return em.Network(em.Library.random(files, placement.even_length()), placement)


def random_library(sizes, seed=0):
    generator = random.Random(seed)
    return em.Library.from_bytes({str(n): generator.randbytes(s) for n, s in enumerate(sizes)})


@st.composite
def runs(draw, most_users=6):
    """A network and a demand, from the whole range of K, N, q, F and placement."""
    users, files = draw(st.integers(1, most_users)), draw(st.integers(1, 5))
    q = draw(st.fractions(Fraction(0), Fraction(1), max_denominator=12))
    seed = draw(st.integers(0, 100))
    if draw(st.booleans()):
        library = em.Library.random(files, draw(st.integers(0, 700)), seed)
    else:
        library = random_library([draw(st.integers(0, 90)) for _ in range(files)], seed)
    placement = draw(
        st.sampled_from(
            [
                em.Centralized(users, q),
                em.Decentralized(users, q, draw(st.sampled_from([1, 3, 8, 70])), seed),
                em.Prefix(users, q),
            ]
        )
    )
    demand = draw(st.lists(st.integers(0, files - 1), min_size=users, max_size=users))
    return em.Network(library, placement), demand


def rank(rows):
    """Over GF(2), and written apart from the package's own."""
    basis = []
    for row in rows:
        for pivot in basis:
            row = min(row, row ^ pivot)
        basis += [row] * bool(row)
    return len(basis)


def rank_in(size, rows):
    """Over GF(size), with arithmetic and pivoting of its own."""
    modulus = {4: 7, 8: 11, 16: 19, 32: 37, 64: 91, 128: 131, 256: 285}.get(size)

    def times(vector, factor):
        if not modulus:
            return vector * factor % size
        total = 0 * vector
        while factor:
            total, factor, vector = total ^ vector * (factor & 1), factor >> 1, vector << 1
            vector = np.where(vector >= size, vector ^ modulus, vector)
        return total

    rows, found = np.array(rows, int), 0
    while rows.any():
        row, column = np.argwhere(rows)[-1]
        scaled = times(rows, int(rows[row, column]))
        multiples = {f: times(rows[row], f) for f in set(rows[:, column].tolist())}
        other = np.array([multiples[f] for f in rows[:, column].tolist()])
        rows, found = scaled ^ other if modulus else (scaled - other) % size, found + 1
    return found


def slow(*values):
    """A large case of a test that also has small ones. Only `make test-all` runs it."""
    return pytest.param(*values, marks=pytest.mark.slow)
