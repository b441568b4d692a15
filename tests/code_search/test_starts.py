"""A search starts from what it has, and shares the memory between two codes."""

from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import emulator as em
from emulator.theory.envelopes import Point, rate_at

SMALL = "Z1 = A1+B1\nZ2 = A2+B2\nX(A,A) = A1, A2\nX(B,B) = B1, B2\nX(A,B) = A2, B1\nX(B,A) = A1, B2"
WHOLE = "Z1 = A1, B1\nZ2 = A1, B1\n" + "\n".join(
    f"X({one},{other}) = nothing" for one, other in product("AB", repeat=2)
)


def leaders(users, files, memory):
    """By delivering the corners in bits."""
    placements = (em.Centralized(users, Fraction(t, users)) for t in range(users + 1))
    found = (em.verify(placement, "leaders", files) for placement in placements)
    return rate_at([Point(one.cache_files, one.worst_rate, "") for one in found], memory)


@pytest.mark.parametrize(
    ("files", "users", "memory"),
    [(1, 4, "1/3"), (2, 3, "3/2"), (3, 2, "2/5"), (2, 4, "5/4"), (3, 3, "7/4"), (3, 4, "2")],
)
def test_it_needs_no_attempt_to_match_uncoded_caches(ccemu, files, users, memory):
    rate = leaders(users, files, Fraction(memory))
    found = ccemu(f"search -N {files} -K {users} -M {memory} --rate {rate} --json").json
    assert (found["candidates"], found["worst_rate_exact"]) == (0, str(rate))
    assert "uncoded caches with leaders" in found["made_from"]
    assert found["made_from"] in found["verdict"]
    again = em.verify(em.Code(found["code"]))
    assert (again.cache_files, again.worst_rate) == (Fraction(memory), rate)


def test_sharing_reaches_a_rate_that_needs_more_packets_than_an_attempt_takes():
    code = em.search(4, 3, "5/3", "31/54", seconds=600)
    assert code.listing.packets > 128 / 3
    assert em.verify(code).worst_rate == Fraction(31, 54)


def test_it_shares_the_memory_between_given_codes(ccemu):
    Path("small.txt").write_text(SMALL)
    Path("whole.txt").write_text(WHOLE)
    starts = "--start small.txt --start whole.txt --from-nothing"
    found = ccemu(f"search -N 2 -K 2 -M 1 --rate 2/3 {starts} --json").json
    assert found["made_from"] == "memory sharing between small.txt and whole.txt"
    assert (found["worst_rate_exact"], found["subfiles"]) == ("2/3", 3)


def test_from_nothing_it_is_made_from_nothing(ccemu):
    found = ccemu("search -N 2 -K 2 -M 1 --from-nothing --seconds 600 --json").json
    assert (found["made_from"], found["worst_rate_exact"]) == (None, "1/2")
    assert found["candidates"]


def test_a_start_keeps_to_the_field_and_the_packets_that_are_asked_for():
    code = em.search(2, 2, "3/4", subfiles=8, field=4)
    assert (code.listing.packets, code.field.size) == (8, 4)
    assert em.verify(code).worst_rate == Fraction(3, 4)
    assert "memory sharing" in code.notes[-1]


def test_a_family_in_python_is_a_start():
    family = em.Code.from_scheme(em.Centralized(3, "1/3"), "coded")
    code = em.search(3, 3, 1, start=family, from_nothing=True)
    assert code.listing.caches == family.listing.caches


def test_the_packages_own_find_is_a_start(ccemu):
    found = ccemu("search -N 4 -K 3 -M 5/6 --json").json
    assert found["made_from"] == "the package's code for (5/6, 5/3)"
    assert "optimal among linear codes" in found["verdict"]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (SMALL, "-N 3 -K 2 -M 1", "is for N = 2 and K = 2"),
        (SMALL.rpartition("\n")[0], "-N 2 -K 2 -M 1", "has no messages for B,A"),
        (SMALL.replace("A2, B1", "A2"), "-N 2 -K 2 -M 1", "fails on demand A,B"),
        (SMALL, "-N 2 -K 2 -M 1 --out start.txt --force", "is an input"),
        (SMALL, "--code start.txt", "leave out --start"),
    ],
)
def test_a_start_that_cannot_serve_is_refused(refusal, text, options, cause):
    Path("start.txt").write_text(text)
    assert cause in refusal(f"search --start start.txt {options}")
