"""`leaders`, `greedy`, `auto` and the lower bound for one run."""

from itertools import permutations
from statistics import mean

import pytest
from helpers import demand_of, even_network, runs, slow
from hypothesis import given

import emulator as em
from emulator.network.decoding import decoder
from emulator.schemes.greedy import recolour
from emulator.schemes.greedy import scheme as greedy


def bound_for(layout, demand, order):
    return sum(
        len(piece)
        for place, user in enumerate(order)
        for piece in layout.subfiles(demand[user])
        if not piece.holders & set(order[: place + 1])
    )


@given(runs(most_users=5))
def test_the_bound_is_that_of_the_best_order(run):
    network, demand = run
    orders = permutations(range(len(demand)), len(set(demand)))
    distinct = (order for order in orders if {demand[user] for user in order} == set(demand))
    best = max(bound_for(network.layout, demand, order) for order in distinct)
    assert network.deliver(demand).lower_bound_bits == best


def test_the_bound_takes_a_good_order_of_many_users():
    network = em.Network(em.Library.random(18, 300), em.Decentralized(18, "0.2"))
    report = network.deliver(range(18), "greedy")
    as_numbered = bound_for(network.layout, range(18), range(18))
    assert as_numbered < report.lower_bound_bits <= report.bits


@pytest.mark.parametrize(
    ("pattern", "q"), [((6, 5, 5), "4/16"), ((4, 2, 1), "0.3"), ((9,), "1/3"), ((10, 8, 2), "0.1")]
)
def test_leaders_meets_the_bound_and_rebuilds_the_unsent_messages(pattern, q, monkeypatch):
    monkeypatch.delattr(decoder, "Solver")
    network = even_network(em.Centralized(sum(pattern), q), len(pattern))
    leaders, coded = (network.deliver(demand_of(pattern), name) for name in ("leaders", "coded"))
    assert leaders.decoded == sum(pattern)
    assert leaders.messages < coded.messages
    assert (leaders.bits, leaders.rate) == (leaders.lower_bound_bits, leaders.theory)


def test_a_follower_needs_the_messages_that_its_own_is_rebuilt_from():
    network = even_network(em.Centralized(3, "1/3"), 1)
    network.channel.tamper = lambda broadcast: broadcast.flipped(0)  # It is for users 0 and 1.
    assert network.deliver([0, 0, 0], "leaders").decoded == 0
    assert network.deliver([0, 0, 0], "coded").decoded == 1


@pytest.mark.parametrize(
    ("users", "q", "packets", "most"),
    [
        (7, "2/7", 1143, 0.02),
        (8, "0.3", 1000, 0.02),
        slow(10, "0.3", 1000, 0.09),
        slow(10, "0.5", 1000, 0.17),
    ],
)
def test_greedy_comes_near_the_bound(users, q, packets, most, monkeypatch):
    monkeypatch.setattr(recolour, "PAIRS_IN_ALL_PASSES", 0)  # It could only help, and takes time.
    gaps = []
    for seed in range(5):
        library = em.Library.random(users, 8 * packets, seed)
        network = em.Network(library, em.Decentralized(users, q, 8, seed))
        report = network.deliver(range(users), "greedy")
        assert (report.decoded, report.padding_bits) == (users, 0)
        gaps.append(report.bits / report.lower_bound_bits - 1)
    assert 0 <= mean(gaps) <= most


def test_greedy_gains_from_repeated_requests():
    network = em.Network(em.Library.random(8, 1000), em.Decentralized(8, "0.2"))
    patterns = [(1,) * 8, (2, 2, 2, 2), (4, 4), (8,)]
    bits = [network.deliver(demand_of(pattern), "greedy").bits for pattern in patterns]
    assert bits[0] > bits[1] > bits[2] > bits[3]


@pytest.mark.parametrize("pattern", [(1,) * 8, (2, 2, 2, 2), (5, 2, 1)])
@pytest.mark.slow
def test_the_local_search_saves_whole_packets(pattern, monkeypatch):
    network = em.Network(em.Library.random(8, 3 * 500), em.Decentralized(8, "0.3", 3))
    searched = network.deliver(demand_of(pattern), "greedy")
    monkeypatch.setattr(greedy, "NEAR_ENOUGH", 99)
    saved = network.deliver(demand_of(pattern), "greedy").bits - searched.bits
    assert searched.decoded == 8
    assert saved > 0
    assert saved % 3 == 0


@pytest.mark.slow
def test_greedy_serves_more_users_than_a_word_has_bits():
    network = em.Network(em.Library.random(70, 40), em.Decentralized(70, "0.1"))
    greedy, coded = (network.deliver(range(70), name) for name in ("greedy", "coded"))
    assert greedy.decoded == 70
    assert greedy.bits < coded.bits


@pytest.mark.parametrize(
    ("placement", "demand", "cheapest"),
    [
        (em.Centralized(6, "1/3"), [0, 1, 2, 3, 4, 5], "coded"),
        (em.Centralized(6, "1/3"), [0, 0, 0, 1, 1, 1], "leaders"),
        (em.Decentralized(6, "1/3"), [0, 1, 2, 3, 4, 5], "balanced"),
    ],
)
def test_auto_says_what_it_chose(placement, demand, cheapest):
    network = em.Network(em.Library.random(6, 600), placement)
    report = network.deliver(demand, "auto")
    assert (report.chosen, report.bits) == (cheapest, network.deliver(demand, cheapest).bits)


@pytest.mark.parametrize(
    ("pattern", "packets", "q"), [((4,) * 4, 100, "0.3"), ((6,) * 11, 20, "0.3")]
)
def test_recolouring_gains_on_repeated_requests(pattern, packets, q, monkeypatch):
    library = em.Library.random(len(pattern), 8 * packets)
    network = em.Network(library, em.Decentralized(sum(pattern), q, 8))
    recoloured = network.deliver(demand_of(pattern), "greedy")
    monkeypatch.setattr(recolour, "PAIRS_IN_ALL_PASSES", 0)
    assert recoloured.decoded == sum(pattern)
    assert recoloured.bits < 0.95 * network.deliver(demand_of(pattern), "greedy").bits
