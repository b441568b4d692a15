"""What the package holds is true: each certificate is checked, and each code is delivered."""

from itertools import product

import pytest

import emulator as em
from emulator.demands.patterns import demands_with
from emulator.proofs.proof import read_proofs
from emulator.theory.bounds import converse_lines
from emulator.theory.converses import theorem_4
from emulator.theory.shipped import CERTIFICATES, found_codes, proved_lines
from emulator.theory.tradeoff import curves_of


@pytest.mark.parametrize("path", sorted(CERTIFICATES.glob("*.json")), ids=lambda path: path.stem)
def test_each_certificate_holds(path):
    assert [fault for proof in read_proofs(path) for fault in proof.faults()] == []


@pytest.mark.parametrize("found", found_codes(), ids=lambda found: found.path.stem)
def test_each_code_has_the_point_that_it_states_and_no_line_is_above_it(found):
    demands = demands_with(found.pattern, found.users, found.files)
    measured = em.verify(em.Code.from_file(found.path), demands=demands)
    assert (measured.cache_files, measured.worst_rate) == (found.cache_files, found.rate)
    curves = curves_of(found.users, found.files, found.pattern)
    for converse in (*curves.lines, *curves.linear_lines):
        assert converse.line.at(measured.cache_files) <= measured.worst_rate


@pytest.mark.parametrize(("files", "users"), [*product((2, 3, 4), repeat=2), (2, 5), (5, 3)])
def test_no_proved_line_is_above_a_delivery_in_bits(files, users):
    lines = [one for one in proved_lines() if (one.files, one.users) == (files, users)]
    codes = [(em.Centralized(users, f"{t}/{users}"), "leaders") for t in range(users)]
    codes += [(em.Xor(users), "xor")] * (files <= users)
    assert lines
    for placement, scheme in codes:
        measured = em.verify(placement, scheme, files)
        for proved in lines:
            rate = measured.patterns.get(proved.pattern, measured).worst_rate
            assert proved.line.at(measured.cache_files) <= rate


@pytest.mark.parametrize(
    ("files", "users"), [*product(range(1, 5), repeat=2), (2, 5), (2, 6), (3, 5), (5, 3)]
)
def test_small_networks_rest_on_no_line_that_we_have_not_proved(files, users):
    curves = curves_of(users, files)
    assert all(converse.proved for converse in curves.lines)
    for line in (*converse_lines(users, files), *theorem_4(users, files)):
        assert all(line.at(memory) <= rate for memory, rate, _ in curves.converse)


def test_for_five_files_and_users_only_two_lines_are_without_a_proof():
    unproved = [str(one.line) for one in curves_of(5, 5).lines if not one.proved]
    assert unproved == ["M + 2R ≥ 4", "3M + 10R ≥ 14"]


@pytest.mark.parametrize(
    ("files", "users", "lines"),
    [
        (3, 3, "3M + R ≥ 3, 6M + 3R ≥ 8, M + R ≥ 2, 2M + 3R ≥ 5, M + 3R ≥ 3"),
        (2, 4, "2M + R ≥ 2, 14M + 11R ≥ 20, 9M + 8R ≥ 14, 3M + 3R ≥ 5, 5M + 6R ≥ 9, M + 2R ≥ 2"),
    ],
)
def test_tians_lines_are_among_them(files, users, lines):
    assert ", ".join(str(one.line) for one in curves_of(users, files).lines) == lines
