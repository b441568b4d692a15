"""`balanced`, idle users, and headers that count."""

from fractions import Fraction
from math import comb
from statistics import mean

import pytest
from helpers import FORMULAS, SCHEMES, demand_of, random_library, runs
from hypothesis import given, settings
from hypothesis import strategies as st

import emulator as em
from emulator.network.decoding import decoder
from emulator.plans.description import describe


@st.composite
def even_runs(draw):
    users = draw(st.integers(1, 7))
    q = draw(st.fractions(Fraction(0), Fraction(1), max_denominator=10))
    library = random_library(draw(st.lists(st.integers(0, 300), min_size=1, max_size=5)))
    files = st.none() | st.integers(0, len(library) - 1)
    return library, users, q, draw(st.lists(files, min_size=users, max_size=users))


@given(even_runs(), st.sampled_from(["centralized", "prefix", "popular"]))
def test_on_even_layouts_it_sends_its_formula_and_needs_no_elimination(monkeypatch, run, name):
    library, users, q, demand = run
    placement = {"centralized": em.Centralized, "prefix": em.Prefix}.get(name)
    placement = placement(users, q) if placement else em.Popular(users, q, "zipf:1")
    network = em.Network(library, placement)
    monkeypatch.setattr(decoder, "Solver", None)
    report, wanted = network.deliver(demand, "balanced"), set(demand) - {None}
    expected = 0
    for s in range(users):
        lengths = sorted((len(network.layout.subfile(n, range(s))) for n in wanted), reverse=True)
        expected += sum(a * comb(users - i, s) for i, a in enumerate(lengths, 1))
    assert (report.bits, report.decoded) == (expected, users - demand.count(None))
    assert name == "popular" or report.bits == report.lower_bound_bits


@settings(max_examples=40)
@given(runs(), st.data())
def test_idle_users_under_every_scheme(run, data):
    network, demand = run
    demand = [data.draw(st.sampled_from([file, None])) for file in demand]
    reports = {scheme: network.deliver(demand, scheme) for scheme in SCHEMES}
    for report in reports.values():
        assert report.decoded == len(demand) - demand.count(None)
        assert report.bits >= reports["auto"].bits >= report.lower_bound_bits
    assert reports["balanced"].bits <= reports["leaders"].bits


@pytest.mark.parametrize("demand", [[0, None, 1, 1, None], [None] * 5, [2, 0, None, 0, 0]])
@pytest.mark.parametrize("q", ["1/10", "2/5"])
def test_the_closed_forms_know_of_idle_users(demand, q):
    placement = em.Centralized(5, q)
    network = em.Network(
        random_library([n * placement.even_length() for n in (3, 1, 2)]), placement
    )
    for scheme in FORMULAS:
        report = network.deliver(demand, scheme)
        assert report.rate == report.theory, scheme


def test_an_idle_user_on_the_command_line_and_on_disk(ccemu):
    finished = ccemu("run --demand 1,-,2 -q 1/3 --out received --json")
    assert finished.json["demand"] == ["1", None, "2"]
    assert {result["decoded"] for result in finished.results.values()} == {2}
    ccemu("place -K 3 -q 1/3 --out net")
    ccemu("serve net --demand 1,-,2 --out sent")
    assert "asked for nothing" in ccemu("decode net/user-2.cache sent --out here").out
    assert ccemu("decode net/user-3.cache sent --out here --json").json["file"] == "2"


@pytest.mark.parametrize(("pattern", "most"), [((4, 4), 0.045), ((2, 2, 2, 2), 0.035)])
def test_the_program_comes_near_the_bound(pattern, most):
    gaps = []
    for seed in range(3):
        placement = em.Decentralized(sum(pattern), "0.3", packet_size=8, seed=seed)
        network = em.Network(em.Library.random(len(pattern), 8000, seed), placement)
        report = network.deliver(demand_of(pattern), "balanced")
        assert (report.decoded, report.notes) == (sum(pattern), ())
        gaps.append(report.bits / report.lower_bound_bits - 1)
    assert mean(gaps) < most


def test_past_its_limit_it_reassigns_by_a_cheaper_rule_and_says_so():
    network = em.Network(em.Library.random(4, 8000), em.Decentralized(13, "0.3", packet_size=8))
    balanced, leaders = (
        network.deliver(demand_of((4, 3, 3, 3)), s) for s in ("balanced", "leaders")
    )
    assert (balanced.decoded, "left its program out" in balanced.notes[0]) == (13, True)
    assert balanced.bits < 0.8 * leaders.bits


def test_auto_counts_the_list_of_messages_where_it_is_sent(ccemu):
    ccemu("place -K 7 -q 0.3 -F 300B --placement decentralized --out net")
    sent = {s: ccemu(f"serve net --scheme {s} --out {s} --json").json for s in SCHEMES}
    totals = {scheme: found["bits"] + found["overhead_bits"] for scheme, found in sent.items()}
    assert totals["auto"] == min(totals.values())
    assert sent["auto"]["bits"] > sent["balanced"]["bits"]
    command = "run -K 7 -q 0.3 -F 300B --placement decentralized --loss 0 --json"
    on_air = {scheme: found["channel_bits"] for scheme, found in ccemu(command).results.items()}
    assert on_air["auto"] == min(on_air.values())


def test_whole_subfiles_take_a_few_numbers_to_describe():
    network = em.Network(em.Library.random(10, "1kB"), em.Decentralized(10, "0.3"))
    assert len(describe(network.server.plan(range(10), "coded"))) < 50
