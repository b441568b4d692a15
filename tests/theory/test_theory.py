"""The closed forms, against figures and programs that share no code with them."""

from fractions import Fraction
from math import comb

import networkx as nx
import pytest
from helpers import FORMULAS, demand_of, reference_rates, slow, subsets_of

from emulator import InputError, theory
from emulator.demands.patterns import all_patterns
from emulator.theory.repair import expected_sends


@pytest.mark.parametrize("row", reference_rates())
def test_rates_equal_a_separate_calculation(row):
    q, pattern = row["cache_fraction"], row["pattern"]
    for scheme in FORMULAS:
        assert theory.rate(scheme, row["placement"], q, pattern) == row[scheme], scheme
    assert theory.cutset(int(row["files"]), q, len(pattern)) == Fraction(row["cutset"])


def minimum_cut(pattern, size):
    demand, graph = demand_of(pattern), nx.DiGraph()
    for subset in (s for s in subsets_of(len(demand)) if len(s) == size):
        for user in set(range(len(demand))) - subset:
            graph.add_edge("source", (demand[user], subset), capacity=1)
            graph.add_edge((demand[user], subset), subset | {user})
            graph.add_edge(subset | {user}, "sink", capacity=1)
    return nx.minimum_cut_value(graph, "source", "sink")


@pytest.mark.parametrize("users", [*range(2, 8), slow(8)])
def test_adaptive_is_the_minimum_cut(users):
    for pattern in all_patterns(users, users):
        for t in range(1, users):
            rate = theory.rate("adaptive", "centralized", Fraction(t, users), pattern)
            assert rate * comb(users, t) == minimum_cut(pattern, t), (pattern, t)


@pytest.mark.parametrize("users", [1, 2, 7, 30])
def test_peak_rates(users):
    for t in range(users + 1):
        q = Fraction(t, users)
        assert theory.peak_rate("centralized", users, q) == users * (1 - q) / (1 + t)
        decentralized = (1 - q) / q * (1 - (1 - q) ** users) if q else users
        assert theory.peak_rate("decentralized", users, q) == decentralized


@pytest.mark.parametrize("placement", ["centralized", "decentralized", "prefix"])
def test_shares_make_up_a_file_and_fill_a_cache(placement):
    shares = theory.subfile_shares(placement, 7, "0.3")
    assert sum(comb(7, s) * x for s, x in shares.items()) == 1
    assert sum(comb(6, s - 1) * x for s, x in shares.items() if s) == Fraction(3, 10)


def test_coded_on_unequal_files():
    shares = theory.subfile_shares("decentralized", 5, "1/4")
    by_length = [90, 50, 50, 50, 7]
    expected = shares[0] * (90 + 50 + 7) + sum(
        shares[s] * length * comb(5 - i, s)
        for s in range(1, 6)
        for i, length in enumerate(by_length, 1)
    )
    assert theory.rate("coded", "decentralized", "1/4", (3, 1, 1), (50, 7, 90)) == expected


def test_expected_sends():
    assert expected_sends([0.2]) == pytest.approx(1 / 0.8)
    assert expected_sends([0.2, 0.5]) == pytest.approx(1 / 0.8 + 1 / 0.5 - 1 / 0.9)
    assert expected_sends([]) == expected_sends([0, 0]) == 1


@pytest.mark.parametrize(
    "arguments",
    [
        ("greedy", "centralized", "0.1", (1, 1)),
        ("coded", "central", "0.1", (1, 1)),
        ("coded", "centralized", "1.1", (1, 1)),
        ("coded", "centralized", "0.1", (1, 0)),
        ("coded", "centralized", "0.1", ()),
        ("coded", "centralized", "0.1", (1, 1), (5,)),
    ],
)
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        theory.rate(*arguments)
