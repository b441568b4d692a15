"""`Code.from_scheme` and `Generic`."""

from fractions import Fraction
from pathlib import Path

import pytest

import emulator as em


@pytest.mark.parametrize(
    ("placement", "scheme", "files"),
    [
        (em.Centralized(3, "1/3"), "coded", 3),
        (em.Centralized(3, "1/2"), "coded", 2),
        (em.Centralized(4, "1/4"), "leaders", 2),
        (em.Centralized(2, 0), "uncoded", 2),
        (em.Xor(3), "xor", 3),
        (em.Packets(["x", "y"], [[{(0, "x"): 1, (1, "x"): 2}], [(0, "y")]], field=5), "search", 2),
    ],
)
def test_the_code_sends_what_its_scheme_does(placement, scheme, files):
    code = em.Code.from_scheme(placement, scheme, files)
    direct = em.verify(placement, scheme, files)
    for written in (code.text(), code.latex()):
        again = em.verify(em.Code(written))
        assert (again.failures, again.worst_rate) == ((), direct.worst_rate)
        assert (again.cache_files, again.mean_rate) == (direct.cache_files, direct.mean_rate)


def erasure_code(users, sent, field=2):
    """Each user holds 2 generic combinations of one file's 5 packets."""

    def scheme(layout, demand):
        yield em.Generic([layout.packet(0, n) for n in range(5)], sent)

    cache = [em.Generic([(0, n) for n in range(5)], 2)]
    return em.Packets(5, [cache] * users, field=field), scheme


def test_generic_coefficients_are_drawn_in_larger_fields_until_all_decode():
    few, many = (em.Code.from_scheme(*erasure_code(users, 3), files=1) for users in (1, 40))
    assert few.field.size < many.field.size
    assert f"drawn in {many.field}, from the seed 0" in many.notes[-1]
    assert em.verify(many).worst_rate == Fraction(3, 5)


def test_the_seed_fixes_the_draw_and_a_named_field_stays():
    family = erasure_code(3, 3, field=11)
    first, again, other = (em.Code.from_scheme(*family, files=1, seed=n) for n in (1, 1, 2))
    assert first == again != other
    assert first.field.size == 11


def test_a_scheme_that_sends_too_little_is_refused_with_its_demand():
    with pytest.raises(em.InputError, match=r"GF\(256\) let every user decode the demand A,A"):
        em.Code.from_scheme(*erasure_code(2, 2), files=1)


def test_generic_coefficients_cannot_be_delivered_before_they_are_drawn():
    placement, scheme = erasure_code(2, 3)
    for caches in (placement, em.Packets(5, [[(0, 0)], [(0, 1)]])):
        with pytest.raises(em.InputError, match="from_scheme"):
            em.verify(caches, scheme, files=1)


def test_a_family_can_be_plotted(ccemu):
    Path("family.txt").write_text(em.Code.from_scheme(em.Xor(3), "xor").text())
    assert "family.txt" in ccemu("tradeoff -N 3 -K 3 --code family.txt").out


@pytest.mark.parametrize(
    ("placement", "scheme", "cause"),
    [
        (em.Centralized(3, "1/3"), "d2d", "from the server"),
        (em.Centralized(9, "1/9"), "coded", "the number of demands"),
        ("centralized", "coded", "the placement"),
    ],
)
def test_what_is_no_code_is_refused(placement, scheme, cause):
    with pytest.raises(em.InputError, match=cause):
        em.Code.from_scheme(placement, scheme)
