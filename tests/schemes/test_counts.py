"""Bits that were sent and decoded, against the closed forms."""

from fractions import Fraction
from math import comb

import pytest
from helpers import (
    FORMULAS,
    PLACEMENTS,
    demand_of,
    even_network,
    random_library,
    reference_rates,
    slow,
)

import emulator as em
from emulator.demands.patterns import all_patterns

EXACT = [row for row in reference_rates() if row["placement"] != "decentralized"]


@pytest.mark.parametrize("row", EXACT)
def test_bits_equal_the_reference_rates(row):
    placement = PLACEMENTS[row["placement"]](int(row["users"]), row["cache_fraction"])
    network = even_network(placement, len(row["pattern"]))
    for scheme in FORMULAS:
        report = network.deliver(demand_of(row["pattern"]), scheme)
        assert report.decoded == placement.users
        assert report.bits == row[scheme] * network.library.lengths[0], scheme


@pytest.mark.parametrize("kind", [em.Centralized, em.Prefix])
@pytest.mark.parametrize("users", [*range(1, 6), slow(6)])
def test_bits_equal_the_closed_forms_for_whole_and_half_t(kind, users):
    for halves in range(2 * users + 1):
        network = even_network(kind(users, Fraction(halves, 2 * users)), users)
        for pattern in all_patterns(users, users):
            for scheme in FORMULAS:
                report = network.deliver(demand_of(pattern)[::-1], scheme)
                assert (report.decoded, report.rate) == (users, report.theory)


@pytest.mark.parametrize("q", ["0", "1/10", "1/5", "1/2", "9/10"])
def test_bits_equal_the_closed_forms_on_unequal_files(q):
    placement = em.Centralized(5, q)
    library = random_library([n * placement.even_length() for n in (3, 1, 0, 7, 3)])
    network = em.Network(library, placement)
    for demand in ([0, 1, 2, 3, 4], [1, 1, 1, 3, 0], [3, 3, 3, 3, 1], [2, 2, 0, 0, 4]):
        for scheme in FORMULAS:
            report = network.deliver(demand, scheme)
            assert (report.decoded, report.rate) == (5, report.theory), (demand, scheme)


@pytest.mark.parametrize("q", ["1/5", "3/10", slow("1/2"), slow("9/10")])
@pytest.mark.parametrize("pattern", [(5,), (3, 2), (1, 1, 1, 1, 1)])
def test_rounding_costs_at_most_l_bits_a_subfile(q, pattern):
    subfiles = sum(comb(5, s) for s in em.theory.subfile_shares("centralized", 5, q))
    for bits in (*range(1, 45), 101, 997):
        network = em.Network(em.Library.random(len(pattern), bits), em.Centralized(5, q))
        for scheme in FORMULAS:
            report = network.deliver(demand_of(pattern), scheme)
            copies = 5 if scheme == "unicast" else len(pattern)  # Unicast repeats a leftover bit.
            assert report.decoded == 5
            assert report.bits - report.theory * bits <= copies * subfiles, (bits, scheme)


def test_decentralized_rates_approach_the_formula():
    excess = []
    for power in (12, 16, 20):
        placement = em.Decentralized(8, "0.3", packet_size=1)
        report = em.Network(em.Library.random(8, 2**power), placement).deliver(range(8))
        assert report.decoded == 8
        excess.append(abs(report.rate / report.theory - 1))
    assert excess == sorted(excess, reverse=True)
    assert excess[-1] < 0.01


def test_a_hundred_users():
    report = even_network(em.Centralized(100, "2/100"), 100).deliver(range(100))
    assert (report.decoded, report.messages, report.rate) == (100, comb(100, 3), Fraction(98, 3))


@pytest.mark.parametrize("scheme", ["coded", "adaptive", "leaders"])
@pytest.mark.slow
def test_forty_users_with_random_caches(scheme):
    network = em.Network(em.Library.random(20, 10_000), em.Decentralized(40, "0.3", 1))
    report = network.deliver([user // 2 for user in range(40)], scheme)
    assert report.decoded == 40
    assert report.messages <= 40 * 7000


def test_the_channel_adds_up_what_it_carries():
    network = even_network(em.Centralized(4, "1/4"), 4)
    reports = [network.deliver(demand) for demand in ([0, 1, 2, 3], [0, 0, 0, 1])]
    assert network.channel.bits == sum(report.bits for report in reports) == 12


def test_padding_is_counted():
    report = em.Network(random_library([10, 4]), em.Centralized(2, "1/2")).deliver([0, 1])
    assert (report.bits, report.messages, report.terms, report.padding_bits) == (40, 1, 2, 24)
