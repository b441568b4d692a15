"""The field tables against `galois`, and elimination against a plain rank."""

from fractions import Fraction

import numpy as np
import pytest
from helpers import rank_in

import emulator as em
from emulator.bits.elimination import Sparse, eliminate
from emulator.bits.field import field_of

SIZES = [2, 3, 4, 5, 8, 16, 32, 64, 128, 251, 256]


@pytest.mark.parametrize("size", SIZES)
def test_the_tables_are_those_of_galois(size):
    import galois

    theirs, ours = galois.GF(size, compile="python-calculate"), field_of(size)
    some = np.unique([*np.random.default_rng(0).integers(1, size, 12), size - 1])
    assert (ours.times[some, :size] == theirs(some)[:, None] * theirs.elements).all()
    assert (ours.inverse[some] == theirs(some) ** -1).all()


@pytest.mark.parametrize("size", [2, 4, 16])
def test_a_byte_is_a_vector_of_symbols(size):
    field, data = field_of(size), np.arange(256)
    for shift in range(0, 8, field.width):
        assert (field.times >> shift & size - 1 == field.times[:, data >> shift & size - 1]).all()


def test_coefficients():
    assert [field_of(7).element(n) for n in (-2, 9, Fraction(1, 2), 3.0)] == [5, 2, 4, 3]
    assert [field_of(256).element(n) for n in (-1, 255, Fraction(1, 2))] == [1, 255, 142]


@pytest.mark.parametrize(
    ("size", "number"), [(5, Fraction(1, 5)), (4, 4), (7, 0.5), (6, 1), (257, 1), (9, 1)]
)
def test_what_is_no_field_or_no_element(size, number):
    with pytest.raises(em.InputError):
        field_of(size).element(number)


@pytest.mark.parametrize("size", SIZES)
@pytest.mark.parametrize(
    ("shape", "density"), [((9, 14), 0.2), ((150, 40), 1), ((140, 150), 0.008)]
)
def test_the_pivots_are_as_many_as_the_rank(size, shape, density):
    random = np.random.default_rng(size)
    matrix = random.integers(0, size, shape) * (random.random(shape) < density)
    cells = Sparse(*matrix.nonzero(), matrix[matrix.nonzero()])
    is_pivot, _ = eliminate(field_of(size), cells, shape[1], shape[0], shape[0], shape[0])
    assert is_pivot.sum() == rank_in(size, matrix) == rank_in(size, matrix[is_pivot])
