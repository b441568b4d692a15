"""Code files that state their symmetries."""

from fractions import Fraction
from pathlib import Path

import pytest

import emulator as em
from emulator.theory.shipped import found_codes

BY_ORBITS = """
symmetry users (1 2), packets (1 2)
symmetry files (A B)
Z1 = A1+B1
X(A,A) = A1, A2
X(A,B) = A2, B1
"""
IN_FULL = """
Z1 = A1+B1
Z2 = A2+B2
X(A,A) = A1, A2
X(A,B) = A2, B1
X(B,A) = A1, B2
X(B,B) = B1, B2
"""


def test_the_symmetries_give_the_other_caches_and_deliveries():
    code = em.Code(BY_ORBITS)
    assert code == em.Code(IN_FULL)
    assert "Its symmetries gave 1 more cache, and the messages for 2 more demands." in code.notes


def test_packets_may_be_named_with_their_files():
    assert em.Code(BY_ORBITS.replace("packets (1 2)", "packets (A1 A2)(B1 B2)")) == em.Code(IN_FULL)


def test_without_a_statement_nothing_is_added():
    assert len(em.Code("Z1 = A1+B1, Z2 = A2+B2, X(A,B) = A2, B1").listing.deliveries) == 1


def test_a_false_statement_fails_in_bits(ccemu):
    Path("false.txt").write_text(IN_FULL.partition("X(B,A)")[0] + "symmetry users (1 2)")
    assert "B,A" in ccemu("verify --code false.txt", status=1).out


@pytest.mark.parametrize("found", found_codes()[::4], ids=lambda found: found.path.stem)
@pytest.mark.parametrize("form", [em.Code.text, em.Code.latex])
def test_what_is_written_by_orbits_reads_back_whole(found, form):
    code = em.Code.from_file(found.path)
    assert em.Code(form(code, orbits=True)) == code == em.Code(form(code))
    assert len(form(code, orbits=True)) < len(form(code))


@pytest.mark.parametrize("name", ["found.txt", "found.tex"])
def test_a_search_writes_one_delivery_for_each_orbit(ccemu, name):
    ccemu(f"search -N 3 -K 3 -M 3/2 --orbits --out {name}")
    assert Path(name).read_text().count("X") == 3
    found = ccemu(f"verify --code {name} --json").json
    assert (found["demands"], found["skipped"]) == (27, [])
    assert Fraction(found["results"][0]["worst_rate_exact"]) == Fraction(2, 3)


def test_a_code_with_no_known_symmetry_is_written_in_full(ccemu):
    Path("caches.txt").write_text("Z1 = A1+B1, Z2 = A2+B2")
    found = ccemu("search --code caches.txt --orbits --json").json
    assert found["code"].count("X(") == 4
    assert "written in full" in found["notes"][-1]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("(A B)", "(A C)", "line 3, column 1: 'C' is none of the code's files"),
        ("packets (1 2)", "packets (1 2 1)", "1 stands twice"),
        ("packets (1 2)", "packets (A1 B1)", "the packets of A must become those of A"),
        ("users (1 2)", "users (1 5)", "no Z2"),
        ("A1+B1", "A1+B1, K1", "with keys"),
    ],
)
def test_slips(old, new, cause):
    with pytest.raises(em.InputError, match=cause):
        em.Code(BY_ORBITS.replace(old, new))


def test_a_cache_that_nothing_gives_is_missed():
    with pytest.raises(em.InputError, match="no symmetry leads from a written cache to Z2"):
        em.Code("symmetry users (2 3)\nZ1 = A1+B1\nX(A,B,B) = A2, B1")
