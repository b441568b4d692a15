"""`ccemu search` and `em.search`. Each search here ends at its goal, so no result needs a clock."""

from fractions import Fraction
from pathlib import Path

import pytest
from helpers import rank

import emulator as em
from emulator.code_search import base

TIAN_CHEN = Path(__file__).parents[2] / "scenarios/published/tian_chen.txt"


@pytest.mark.parametrize(
    ("files", "users", "memory", "rate", "terms"),
    [
        (2, 2, "1/2", "1", 2),
        (3, 3, "1/2", "5/3", 4),
        pytest.param(3, 3, "3/5", "3/2", 3, marks=pytest.mark.slow),
    ],
)
def test_it_finds_published_points_with_sparse_entries(files, users, memory, rate, terms):
    code = em.search(users, files, memory, rate, seconds=600, from_nothing=True)
    found = em.verify(em.Code(code.text()))
    assert (found.cache_files, found.worst_rate) == (Fraction(memory), Fraction(rate))
    assert len(code.listing.deliveries) == files**users
    assert max(len(entry) for cache in code.listing.caches for entry in cache) <= terms


def test_the_stored_find_is_on_the_best_known_curve():
    code = em.Code.from_file(TIAN_CHEN.parents[1] / "found/four_files_three_users.txt")
    found, listing = em.verify(code), code.listing
    assert (found.cache_files, found.worst_rate) == (Fraction(5, 6), Fraction(5, 3))
    assert (len(listing.deliveries), em.theory.best_known(3, 4, "5/24")) == (64, Fraction(5, 3))
    for demand, messages in listing.deliveries.items():  # By ranks that the package has no part in.
        for cache, file in zip(listing.caches, demand, strict=True):
            has = [sum(1 << 6 * n + p for n, p in own) for own in (*cache, *messages)]
            assert rank(has) == rank(has + [1 << 6 * file + p for p in range(6)])


def test_a_message_has_no_term_that_nobody_needs():
    deliveries = em.search(1, 3, "1/2", field=3, from_nothing=True).listing.deliveries
    assert {len(message) for messages in deliveries.values() for message in messages} == {1}


def test_a_seed_gives_the_same_code():
    first, again, other = (em.search(3, 3, "1/2", "5/3", seed=seed).text() for seed in (1, 1, 2))
    assert first == again != other


def test_without_a_rate_it_stops_at_the_converse_in_the_smallest_field(ccemu):
    found = ccemu("search -N 2 -K 2 -M 1/2 --seconds 600 --json").json
    assert (found["worst_rate"], found["subfiles"], found["field"]) == (1, 2, 2)
    assert "That is optimal" in found["verdict"]


@pytest.mark.parametrize(("memory", "rate"), [(0, 2), (2, 0)])
def test_empty_and_full_caches(memory, rate):
    assert em.verify(em.search(3, 2, memory)).worst_rate == rate


@pytest.mark.parametrize("name", ["found.txt", "found.tex"])
def test_what_it_writes_is_verified_again(ccemu, refusal, name):
    command = f"search -N 2 -K 3 -M 2/3 --rate 1 --subfiles 3 --field 3 --seconds 600 --out {name}"
    ccemu(command)
    assert ("\\begin" in Path(name).read_text()) == name.endswith(".tex")
    found = ccemu(f"verify --code {name} --json").json
    assert (found["demands"], found["results"][0]["worst_rate"]) == (8, 1)
    assert "--force" in refusal(command)


def test_it_fills_in_a_code_and_keeps_what_was_there():
    given, filled = em.Code.from_file(TIAN_CHEN), em.search(code=TIAN_CHEN, seconds=600)
    assert filled.listing.caches == given.listing.caches
    assert all(filled.listing.deliveries[d] == own for d, own in given.listing.deliveries.items())
    assert (len(filled.listing.deliveries), em.verify(filled).worst_rate) == (16, 1)


def test_it_does_not_fill_in_a_code_with_keys():
    with pytest.raises(em.InputError, match="would not hide the files"):
        em.search(code=em.Code("Z1 = A1, B1, K1\nZ2 = A2, B2, K1\nX(A,B) = A2+B1+K1"))


def test_finding_nothing_proves_nothing(ccemu):
    command = "search -N 3 -K 3 -M 4/5 --rate 1.24 --seconds 1ms --out none.txt"
    assert "proves nothing" in ccemu(command, status=1).out
    assert not Path("none.txt").exists()


def test_it_does_not_look_for_a_linear_code_that_cannot_exist(ccemu):
    found = ccemu("search -N 3 -K 3 -M 3/5 --rate 1.48 --seconds 600 --json", status=1).json
    assert found["verdict"].startswith("No linear code goes below 3/2")
    assert found["candidates"] == 0


def test_standard_output_can_take_the_code_alone(ccemu, refusal):
    finished = ccemu("search -N 2 -K 2 -M 1/2 --out -")
    assert finished.out == em.Code(finished.out).text()
    assert "That is optimal" in finished.err
    assert "give --out a path" in refusal("sweep -K 2 -q 1/2 --out -")
    assert not list(Path().iterdir())


@pytest.mark.parametrize("files", [23, 24, 25, 26])
@pytest.mark.parametrize("form", [em.Code.text, em.Code.latex])
def test_a_code_with_files_named_x_y_and_z_reads_back(files, form):
    code = em.search(1, files, "1/2", 1, from_nothing=True)
    assert em.Code(form(code)) == code


def test_one_pattern_is_searched_alone_and_judged_by_its_own_converse(ccemu):
    options = "-N 2 -K 4 -M 1/2 --pattern 3,1 --from-nothing --workers 1 --seconds 600"
    found = ccemu(f"search {options} --json").json
    assert found["worst_rate_exact"] == found["best_converse_exact"] == "7/6"
    assert "optimal: no code goes below the best converse for that pattern" in found["verdict"]
    assert {sum(demand) for demand in em.Code(found["code"]).listing.deliveries} == {1, 3}


def test_caches_are_filled_in_for_one_pattern():
    filled = em.search(code=em.Code("Z1 = A1+B1, Z2 = A2+B2"), pattern=(1, 1))
    assert set(filled.listing.deliveries) == {(0, 1), (1, 0)}


@pytest.mark.parametrize(
    ("files", "users", "rate"), [(2, 5, "6/5"), pytest.param(4, 4, "7/3", marks=pytest.mark.slow)]
)
def test_it_finds_the_points_that_need_every_permutation_of_the_users(files, users, rate):
    code = em.search(users, files, "1/2", rate, seconds=600)
    assert em.verify(code).worst_rate == Fraction(rate)


def test_a_wrong_code_is_never_reported(refusal, monkeypatch):
    offer = base.CodeSearch._offer

    def spoiled(self, listing, origin=None):
        listing.deliveries[0, 1].pop()
        offer(self, listing, origin)

    monkeypatch.setattr(base.CodeSearch, "_offer", spoiled)
    assert "fails on demand A,B" in refusal("search -N 2 -K 2 -M 1/2 --rate 1")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-N 2 -K 4 -M 2/3 --rate 0.9", "the best converse is 1"),
        ("-N 3 -K 3 -M 1/2 --subfiles 3", "a multiple of 2"),
        ("-N 3 -K 3 -M 0.333", "such as -M 1/3"),
        ("-N 3 -K 3 -M 1 --subfiles 60", "lower --subfiles"),
        ("-N 3 -K 3 -M 1 --pattern 2,2", "make them agree"),
        ("-N 3 -K 3 -M 1 --out - --json", "leave out --out"),
        ("-N 3 -K 3 -M 1MB", "give M in files"),
        ("-N 9 -K 9 -M 1", "5,000"),
        ("-K 3 -M 1", "add -N and -K"),
        (f"--code {TIAN_CHEN} --field 3", "the code sets"),
        (f"--code {TIAN_CHEN} --rate 0.9", "raise --rate"),
    ],
)
def test_refusals(refusal, options, cause):
    assert cause in refusal(f"search {options}")
