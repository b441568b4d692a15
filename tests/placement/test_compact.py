"""Many users within a subpacketization: the families, the search, and the schemes for arrays."""

from fractions import Fraction
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from helpers import ARRAY, random_library
from hypothesis import given, settings
from hypothesis import strategies as st

import emulator as em
from emulator.placement.arrays import search

PEAK_RATES = [
    (30, "1/5", 10_000, 4),
    (50, "1/5", 1000, 8),
    (60, "3/4", 1000, 0.7554),
    (100, "1/10", 100, 33.38),
    (100, "1/10", 1000, 26.1456),
    (100, "1/10", 10_000, 18),
    (100, "0.37", 1000, 6.68),
    (500, "1/10", 1000, 99.6302),
    (1000, "1/10", 1000, 155.6269),
    (1000, "1/2", 10_000, 17.4608),
]


@pytest.mark.parametrize("family", search.FAMILIES)
def test_every_member_is_an_array_with_the_integers_that_it_claims(family):
    for array in family.members(users=5, most_rows=30):
        cells = array.cells(array.columns)
        typed = em.PDA("\n".join(" ".join(map(str, row)) for row in cells).replace("-1", "*"))
        assert (typed.rows, typed.cache_fraction) == (array.rows, array.cache_fraction)
        for columns in range(array.columns + 1):
            assert array.integers_in(columns) == len(np.setdiff1d(cells[:, :columns], -1))


@pytest.mark.parametrize(("users", "q", "budget", "rate"), PEAK_RATES)
def test_the_peak_rates(ccemu, users, q, budget, rate):
    found = ccemu(f"rates -K {users} -q {q} --placement compact --max-subfiles {budget} --json")
    assert found.results["pda"]["theory"] == pytest.approx(rate, abs=1e-4)
    assert found.json["subfiles"] <= budget


@pytest.mark.parametrize(
    ("users", "q", "budget"), [(9, "0.3", 20), (14, "0.62", 31), (7, "0.05", 4)]
)
def test_no_pair_of_arrays_is_better(users, q, budget):
    q, rates = Fraction(q), []
    for pair in combinations(search._candidates(users, budget)[0], 2):
        low, high = sorted(pair, key=lambda array: array.cache_fraction)
        if low.cache_fraction < q < high.cache_fraction and low.rows + high.rows <= budget:
            rates.append(search.shared(users, q, [low, high]).peak_rate)
    assert em.Compact(users, q, budget).arrays.peak_rate == min(rates)


@st.composite
def networks(draw):
    users, q = draw(st.integers(1, 14)), draw(st.fractions(0, 1, max_denominator=7))
    placement = em.Compact(users, q, draw(st.integers(2, 30)))
    unit = draw(st.sampled_from([placement.even_length(), 1, 7]))
    sizes = [unit * draw(st.integers(0, 4)) for _ in range(draw(st.integers(1, 5)))]
    wanted = st.none() | st.integers(0, len(sizes) - 1)
    return em.Network(random_library(sizes), placement), [draw(wanted) for _ in range(users)]


@settings(max_examples=120)
@given(networks())
def test_idle_users_and_unequal_files(run):
    network, demand = run
    pda, adaptive, uncoded = (
        network.deliver(demand, s) for s in ("pda", "pda-adaptive", "uncoded")
    )
    assert not pda.failures + adaptive.failures
    assert pda.rate == pda.theory or not pda.must_equal_theory
    assert pda.lower_bound_bits <= adaptive.bits <= min(pda.bits, uncoded.bits)
    placement = network.placement
    assert max(map(len, network.caches)) <= placement.cache_fraction * placement.files.total


def test_it_is_centralized_placement_where_that_fits(ccemu):
    command = "run -K 7 -q 0.3 --pattern 3,2,2 -F 1001 --json --placement"
    compact, centralized = (ccemu(command, name) for name in ("compact", "centralized"))
    assert compact.json["cache_bits"] == centralized.json["cache_bits"]
    for scheme in ("coded", "balanced"):
        for key in ("bits", "theory"):
            assert compact.results[scheme][key] == centralized.results[scheme][key]
    assert compact.results["pda"]["bits"] == centralized.results["coded"]["bits"]


def test_repeated_requests():
    network = em.Network(em.Library.random(51, 100), em.Compact(100, "1/10", 100))
    demand = [0] * 50 + list(range(1, 51))
    adaptive, uncoded = (network.deliver(demand, s) for s in ("pda-adaptive", "uncoded"))
    assert (adaptive.rate <= 19, uncoded.rate, adaptive.decoded) == (True, 46, 100)


def test_pda_adaptive_on_a_typed_array():
    network = em.Network(em.Library.random(2, 60), em.PDA(ARRAY))
    assert network.deliver([0, 0, 0, None], "pda-adaptive").decoded == 3
    parity = em.Network(em.Library.random(1, 90), em.Parity(9, "1/3"))
    assert [parity.deliver([0] * 9, s).rate for s in ("pda", "pda-adaptive")] == [2, 1]


def test_slow_schemes_are_left_out_and_named(ccemu):
    found = ccemu("run -K 440 -N 9 -q 0.1 --placement compact --max-subfiles 300 --json")
    assert list(found.results) == ["unicast", "uncoded", "pda", "pda-adaptive", "auto"]
    assert sum("greedy" in note for note in found.json["notes"]) == 1


@pytest.mark.parametrize("options", ["-K 40 -q 1/4 -F 1MB -N 2", "-K 300 -q 1/2 -F 1000 -N 2"])
def test_the_advice_for_empty_caches(ccemu, options):
    (note,) = (
        n for n in ccemu(f"run {options} --scheme coded --json").json["notes"] if "empty" in n
    )
    assert "--placement compact" in note
    assert len(note) < 200


def test_the_advice_for_a_refused_run(refusal):
    assert "--placement compact" in refusal("run -K 100 -q 0.1")


@pytest.mark.parametrize("placement", ["compact", "popular --popularity zipf:0.1"])
@pytest.mark.parametrize("scheme", ["pda", "pda-adaptive"])
def test_on_disk(ccemu, placement, scheme):
    ccemu(f"place -K 24 -N 60 -F 301B -q 0.2 --max-subfiles 30 --out net --placement {placement}")
    assert "arrays" in Path("net/server.json").read_text()
    demand = ",".join(["1", "2", "-", "60", "2", "2"] * 4)
    served = ccemu(f"serve net --demand {demand} --scheme {scheme} --out b --json").json
    assert served["overhead_bits"] < 8 * 250
    for user, name in ((2, "02"), (22, "60")):
        ccemu(f"decode net/user-{user}.cache b --out got")
        assert Path("got", name).read_bytes() == Path("net/library", name).read_bytes()


def test_with_loss_and_shared_caches(ccemu):
    command = "run -q 0.2 --placement compact --max-subfiles 30 --json"
    assert ccemu(command, "-K", 20, "--loss", "0.2").results["pda"]["decoded"] == 20
    assert ccemu(command, "--access", "shared:" + "2," * 11 + "1").results["turns"]["decoded"] == 23


def test_the_subpacketization_is_an_axis(ccemu):
    command = "sweep -K 30 -q 1/5 --placement compact --max-subfiles 5,25,125 --scheme pda --json"
    rows = ccemu(command).json["rows"]
    assert [row["max_subfiles"] for row in rows] == [5, 25, 125]
    assert [row["mean_rate"] for row in rows] == sorted({r["mean_theory"] for r in rows})[::-1]


def test_popular_takes_arrays_in_place_of_corners_that_it_cannot_afford():
    library, demand = em.Library.random(60, 4000), em.Zipf(60, 60, "0.3").sample(1)[0]
    placements = em.Popular(60, "0.2", "zipf:0.3", max_subfiles=50), em.Top(60, "0.2", "zipf:0.3")
    coded, plain = (em.Network(library, placement) for placement in placements)
    assert coded.layout.most_subfiles <= 51
    assert coded.deliver(demand, "balanced").rate < 0.7 * plain.deliver(demand, "balanced").rate


def test_a_huge_subpacketization_is_no_number_in_json(ccemu):
    found = [
        ccemu(f"rates -K {k} -q 1/2 --scheme coded --json").json["subfiles"] for k in (4, 2000)
    ]
    assert found == [6, None]
