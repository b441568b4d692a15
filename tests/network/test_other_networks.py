"""Coded, unequal, shared and multi-access caches, and users who send to each other."""

from fractions import Fraction
from itertools import combinations_with_replacement
from math import comb
from pathlib import Path

import networkx as nx
import pytest
from helpers import OWN, SCHEMES, random_library, rank
from hypothesis import given, settings
from hypothesis import strategies as st

import emulator as em


@st.composite
def written_out(draw, most_in_an_entry):
    """A placement, a topology, a demand and messages, all at random."""
    files, packets, caches = (draw(st.integers(1, 3)) for _ in range(3))
    packet = st.tuples(st.integers(0, files - 1), st.integers(0, packets - 1))

    def sums(most, count):
        return st.lists(st.lists(packet, min_size=1, max_size=most, unique=True), max_size=count)

    held = [draw(sums(most_in_an_entry, 4)) for _ in range(caches)]
    reach = st.lists(st.integers(0, caches - 1), unique=True)
    access = draw(st.none() | st.lists(reach, min_size=1, max_size=4))
    demand = [draw(st.none() | st.integers(0, files - 1)) for _ in access or held]
    return files, packets, held, access, demand, draw(sums(3, 6))


@settings(max_examples=250)
@given(written_out(3), st.integers(0, 2))
def test_a_user_decodes_exactly_when_the_rank_says_that_it_can(case, leftover):
    files, packets, held, access, demand, messages = case
    library = em.Library.random(files, 67 * packets + leftover % packets)
    network = em.Network(library, em.Packets(packets, held), access=access)

    def scheme(layout, demand):
        return [[layout.packet(*packet) for packet in message] for message in messages]

    def vectors(sums):
        return [sum(1 << file * packets + number for file, number in entry) for entry in sums]

    report, unable = network.deliver(demand, scheme), []
    for user, file in enumerate(demand):
        known = vectors(
            [*messages, *(e for c in (access[user] if access else [user]) for e in held[c])]
        )
        if file is not None and rank(known + vectors([(file, n)] for n in range(packets))) > rank(
            known
        ):
            unable.append(user)
    assert [failure.user for failure in report.failures] == unable
    assert unable or report.bits >= report.lower_bound_bits
    assert [len(cache) for cache in network.caches] == [67 * len(set(vectors(c))) for c in held]


@settings(max_examples=60)
@given(written_out(1), st.lists(st.integers(0, 40), min_size=3, max_size=3), st.data())
def test_every_scheme_serves_any_topology(case, sizes, data):
    files, packets, held, access, demand, _ = case
    placements = [
        em.Packets(packets, held),
        em.Centralized(len(held), "0.4"),
        em.Decentralized(len(held), "0.4", 3),
    ]
    placement = data.draw(st.sampled_from(placements))
    network = em.Network(random_library(sizes[:files]), placement, access=access)
    for scheme in SCHEMES:
        report = network.deliver(demand, scheme)
        assert (report.failures, report.bits >= report.lower_bound_bits) == ((), True)


@pytest.mark.parametrize(
    ("options", "rate"),
    [
        ("-K 2 -N 2 -M 1/2 --placement xor", "1"),
        ("-K 4 -N 3 --placement xor", "9/4"),
        ("-K 3 -M 1/6 --placement xor", "5/2"),
        ("--cache-sizes 0.4,0.5,0.6", "11/15"),
        ("--cache-sizes 0.2,0.3,0.4,0.5", "7/5"),
        ("--access shared:3,2,2,1 -q 1/2", "11/6"),
        ("--access shared:8,5,2 -q 1/3", "7"),
        ("--access subsets:4,2 -q 1/4", "1"),
        ("--access subsets:7,3 -q 2/7", "1"),
        ("--demand 1,2,1,1 -q 1/2 --scheme d2d", "11/12"),
        ("-K 7 -q 3/7 --scheme d2d", "4/3"),
    ],
)
def test_published_rates_in_every_command(ccemu, options, rate):
    measured = options if "--scheme" in options else f"{options} --scheme auto"
    (result,) = ccemu(f"run {measured} --json").results.values()
    (row,) = ccemu(f"sweep {measured} --json").json["rows"]
    (lossy,) = ccemu(
        f"run {options} --scheme {result['chosen'] or 'd2d'} --loss 0.2 --json"
    ).results.values()
    formulas = [found["theory"] for found in ccemu(f"rates {options} --json").results.values()]
    assert {result["rate"], row["mean_rate"], lossy["rate"], min(formulas)} == {
        float(Fraction(rate))
    }


@pytest.mark.parametrize(
    "options",
    [
        "-K 4 --placement xor",
        "--cache-sizes 0.1,0.5,1",
        "--cache-sizes 0,0.5,1 --placement decentralized",
        "--access shared:2,1 -q 1/2",
        "--access subsets:3,2 -q 1/3",
        "--access ring:3,2 -q 1/3 --placement decentralized",
        "--access shared:2,1 -q 1/2 --placement popular --popularity zipf:1",
        "-K 3 -q 0.5 --scheme d2d",
        "--access shared:2,1,1 -q 2/3 --scheme d2d",
    ],
)
def test_unequal_files_and_idle_users_in_every_network(ccemu, files, options):
    options += " --library library --json"
    users = ccemu(f"verify {options} --max-demands 4").json["users"]
    finished = ccemu(f"run {options} --demand {','.join('2-14'[:users])}")
    assert {result["decoded"] for result in finished.results.values()} == {users - 1}


@pytest.mark.parametrize("tenths", list(combinations_with_replacement([0, 1, 4, 7, 10], 3))[::3])
def test_three_unequal_caches_meet_their_formula_within_their_sizes(tenths):
    a, b, c = sizes = [Fraction(n, 10) for n in tenths]
    placement = em.Unequal(sizes[::-1])
    network = em.Network(em.Library.random(3, placement.even_length()), placement)
    formula = max(3 - 3 * a - 2 * b - c, (5 - 3 * a - 2 * b - c) / 3, 2 - 2 * a - b, 1 - a)
    assert network.deliver(range(3), "auto").rate == formula
    total = sum(network.library.lengths)
    assert all(
        len(cache) <= q * total for cache, q in zip(network.caches, sizes[::-1], strict=True)
    )


def test_unequal_random_caches_tend_to_their_formula(ccemu):
    command = "run --cache-sizes 1/4,1/2,3/4 --placement decentralized --scheme coded -F 60000"
    result = ccemu(f"{command} --json").results["coded"]
    assert (result["theory_exact"], result["rate"]) == ("39/32", pytest.approx(39 / 32, rel=0.01))


def test_a_ring_has_no_formula_and_gets_the_program(ccemu):
    result = ccemu("run --access ring:6,2 -q 1/6 --scheme auto --json").results["auto"]
    assert (result["rate"], result["theory"]) == (2, None)


def test_many_users_share_a_few_cache_objects():
    network = em.Network(
        em.Library.random(120, 10), em.Centralized(5, "2/5"), access="shared:30,30,30,20,10"
    )
    assert (len(network.caches), network.users[0].caches[0]) == (5, network.users[29].caches[0])
    loads = zip((30, 30, 30, 20, 10), range(1, 6), strict=True)
    distinct, repeated = (network.deliver([k % n for k in range(120)], "auto") for n in (120, 7))
    assert distinct.rate == Fraction(sum(n * comb(5 - r, 2) for n, r in loads), comb(5, 2))
    assert (repeated.decoded, repeated.rate <= 7) == (120, True)


def test_a_user_reads_only_the_caches_that_it_reaches():
    graph = nx.Graph([("u1", "c1"), ("u2", "c1"), ("u3", "c2"), ("u4", "c2"), ("u4", "c3")])
    network = em.Network(em.Library.random(4, 30), em.Centralized(3, "1/3"), access=graph)
    assert nx.is_isomorphic(network.access, graph)
    network.caches[1].invert(0, len(network.caches[1]))
    assert [failure.user for failure in network.deliver(range(4), "auto").failures] == [2, 3]


def test_a_topology_from_a_file(ccemu):
    Path("links.csv").write_text("user,cache\nann,north\nbo,north\ncy,south\n")
    assert ccemu("run --access links.csv -q 1/2 --json").results["turns"]["rate"] == 1


def test_users_send_with_the_server_and_the_library_gone():
    library = em.Library.random(2, 120)
    network, files = em.Network(library, em.Centralized(4, "1/2")), [library[0], library[1]]
    plan = network.server.plan([0, 1, 0, 0], "d2d")
    library.bits.words.fill(0)
    del network.server, network.library
    assert network.channel.send(network.encode(plan)).bits == 110
    assert [user.decode() for user in network.users] == [files[n] for n in (0, 1, 0, 0)]


def test_each_users_share_of_the_sending_is_given(ccemu):
    result = ccemu("run --demand 1,2,1,1 -q 1/2 -F 12 --scheme d2d --json").results["d2d"]
    assert result["sent_bits"] == [3, 2, 3, 3]
    assert "d2d" not in ccemu("run -K 2 -q 1/2 --json").results


def test_a_sender_who_lacks_a_piece_is_named_with_it():
    network = em.Network(em.Library.random(2, 8), em.Centralized(2, "1/2"))

    def sending(sender):
        return lambda layout, demand: [em.Message([layout.subfile(0, {1})], sender)]

    assert network.deliver([0, None], sending(1)).sent_bits == (0, 4)
    with pytest.raises(em.InputError, match=r"user 1 .* cannot send A\{2\}"):
        network.deliver([0, None], sending(0))


def test_the_verdict_on_a_papers_example(ccemu):
    Path("own.py").write_text(OWN)
    options = "-K 2 --placement own.py:halves --scheme own.py:swap"
    assert "user 1: A1 ⊕ B1" in ccemu(f"run {options} --show").out
    found = ccemu(f"verify {options} --json").json
    assert (found["cache_files"], found["best_uncoded"], found["converse"]) == (0.5, 1.25, 1)
    assert (found["results"][0]["worst_rate"], found["results"][0]["mean_rate"]) == (1, 1)
    assert "(M, R) = (1/2, 1)" in ccemu(f"verify {options}").out


def test_patterns_stand_for_all_demands_only_where_they_can(ccemu):
    command = "verify -K 4 -N 3 -q 1/4 --scheme uncoded,leaders --json"
    every, patterns = (ccemu(f"{command} --max-demands {most}") for most in (81, 80))
    assert (patterns.json["demands"], patterns.json["sampled"]) == (4, False)
    for name, result in every.results.items():
        assert [result[k] for k in ("worst_rate", "mean_rate")] == [
            patterns.results[name][k] for k in ("worst_rate", "mean_rate")
        ]
    sampled = ccemu(f"{command} --max-demands 20 --placement decentralized")
    assert (sampled.json["sampled"], "a sample" in sampled.err) == (True, True)


@pytest.mark.parametrize(
    ("users", "memory", "bound"), [(2, "1/2", "1"), (4, "3/8", "21/8"), (8, "1/2", "19/4")]
)
def test_the_converse(ccemu, users, memory, bound):
    assert ccemu(f"rates -K {users} -M {memory} --json").json["converse_exact"] == bound


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("run -K 2 --placement own.py:halves -M 1/4", "in cache 1"),
        ("run -K 3 --placement own.py:halves", "own.py, line 4"),
        ("run -K 2 --placement xor --scheme leaders", "needs uncoded caches"),
        ("run -K 2 -N 3 --placement xor", "needs N ≤ K"),
        ("run -K 4 -q 0.1 --scheme d2d", "t = Kq of 1 or more"),
        ("run --cache-sizes 0.1,0.2 -q 0.1", "give only one"),
        ("run --cache-sizes 0.1,0.2 --placement prefix", "--cache-sizes is for"),
        ("run --access ring:4,2 -K 3 -q 0.1", "make them agree"),
        ("run -K 60 -q 0.5", "--placement compact"),
        ("place -K 2 --placement xor --out net", "cannot be stored"),
        ("place --access ring:4,2 -q 1/4 --out net", "every user has one cache"),
    ],
)
def test_refusals(refusal, command, cause):
    Path("own.py").write_text(OWN)
    assert cause in refusal(command)
    assert not Path("net").exists()


def test_eight_unequal_caches_get_the_programs_optimum(ccemu):
    sizes = "0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8"
    result = ccemu(f"run --cache-sizes {sizes} --scheme balanced --json").results["balanced"]
    assert (result["theory_exact"], result["rate"]) == ("57/28", 57 / 28)
