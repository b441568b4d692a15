"""`popular` and `top`, and means over a popularity."""

from fractions import Fraction
from itertools import product
from math import prod
from pathlib import Path

import pytest
from helpers import FORMULAS, random_library
from hypothesis import given, settings
from hypothesis import strategies as st

import emulator as em


def exact(ccemu, options, placement):
    return ccemu(f"rates {options} --placement {placement} --json").results["balanced"]


@pytest.mark.parametrize(
    ("weights", "users", "rate"),
    [(".5,.3,.2", 2, "21/25"), (".7,.2,.1", 3, "759/1000"), (".48,.24,.16,.12", 4, "1.34633664")],
)
def test_decoded_bits_give_the_exact_mean(ccemu, weights, users, rate):
    options = f"-K {users} -M 1 --popularity {weights}"
    measured = ccemu(f"verify {options} --placement popular --scheme balanced --json").results
    assert measured["balanced"]["mean_rate_exact"] == str(Fraction(rate))
    assert exact(ccemu, options, "popular")["theory_exact"] == str(Fraction(rate))


@pytest.mark.parametrize(
    ("options", "rates"),
    [
        ("-K 8 -N 100 -M 10 --popularity zipf:0.8", (4.214, 4.369, 3.940)),
        ("-K 8 -N 1000 -M 50 --popularity zipf:1.2", (5.272, 1.889, 1.889)),
        ("-K 16 -N 1000 -M 100 --popularity zipf:1", (5.722, 4.893, 4.245)),
    ],
)
def test_means_under_zipf(ccemu, options, rates):
    found = [exact(ccemu, options, name)["theory"] for name in ("centralized", "top", "popular")]
    assert found == pytest.approx(rates, abs=6e-4)


@pytest.mark.parametrize("placement", ["centralized", "top", "popular"])
@pytest.mark.parametrize("sizes", [(1, 1, 1), (3, 1, 2)])
def test_every_schemes_mean_is_that_of_all_its_deliveries(ccemu, placement, sizes):
    Path("library").mkdir()
    for name, size in zip("abc", sizes, strict=True):
        Path("library", name).write_bytes(bytes(45 * size))
    Path("weights.csv").write_text("file,views\nc,1\nb,2\na,6\n")
    options = (
        f"-K 3 -q 0.4 --library library --popularity weights.csv --placement {placement} --json"
    )
    measured = ccemu(f"verify {options} --scheme {','.join(FORMULAS)}").results
    for scheme, result in ccemu(f"rates {options}").results.items():
        rounding = 0.005 if (placement, sizes) == ("popular", (3, 1, 2)) else 0
        assert abs(result["theory"] - measured[scheme]["mean_rate"]) <= rounding, scheme


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(1, 30), st.integers(1, 4)), min_size=2, max_size=3),
    st.fractions(0, 1, max_denominator=6),
)
def test_popular_fits_its_caches_and_is_never_above_top_or_centralized(files, q):
    weights, library = [w for w, _ in files], random_library([90 * size for _, size in files])
    means = []
    for placement in (em.Popular(3, q, weights), em.Top(3, q, weights), em.Centralized(3, q)):
        network = em.Network(library, placement)
        assert max(map(len, network.caches)) <= q * sum(library.lengths)
        demands = product(range(len(files)), repeat=3)
        means.append(
            sum(prod(weights[n] for n in d) * network.deliver(d, "balanced").bits for d in demands)
        )
    assert means[0] <= min(means)


def test_it_says_what_it_chose_and_what_held_it_back(ccemu):
    command = "run -K 10 -N 200 -M 40 --popularity zipf:0.5 --placement popular --scheme balanced"
    assert "caches the top 200 files at t = 2.\n" in ccemu(command).out
    assert (
        "45 subfiles would do better, but are too many for files this short"
        in ccemu(command, "-F", 20).out
    )


def test_it_allows_for_correlation():
    model = em.Gibbs(6, 50, correlation=0.97, zipf=0.9, burn_in=50)
    choices = [
        em.Network(em.Library.random(50, 600), em.Popular(6, "0.2", known)).layout.placement.corners
        for known in (model, "zipf:0.9")
    ]
    assert choices[0][0].holders > choices[1][0].holders


def test_files_that_nobody_caches_take_no_memory(ccemu, monkeypatch):
    monkeypatch.setenv("CCEMU_MEMORY", "500MB")
    command = "run -K 4 -N 100000 -F 100kB -M 10 --popularity zipf:1.5 --placement top --json"
    result = ccemu(f"{command} --demand 1,2,99999,99999 --scheme balanced").results["balanced"]
    assert (result["rate"], result["decoded"]) == (1, 4)


def test_popularity_must_be_given_and_must_fit(refusal):
    assert "needs --popularity" in refusal("run -K 2 -M 1 --placement top")
    assert "2 weights for 3 files" in refusal("run -K 2 -N 3 -M 1 --placement top --popularity 1,2")


@pytest.mark.parametrize(("q", "rate"), [("1", 0), ("1/2", 0.25)])
def test_large_caches_of_a_large_library(ccemu, q, rate):
    options = f"-K 2 -N 5000 -q {q} --popularity zipf:0"
    assert exact(ccemu, options, "popular")["theory"] == pytest.approx(2 * rate)


def test_short_files_get_one_t_where_a_mix_of_two_would_not_divide():
    network = em.Network(em.Library.random(100, 56), em.Popular(8, "0.203", "zipf:0.6"))
    assert network.layout.placement.choice == "the top 81 files at t = 2"
