"""The best known curve and the best converse, and the commands that set a code between them."""

from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

from emulator import theory
from emulator.runs.known_bounds import KnownBounds
from emulator.theory import tradeoff

TIAN_CHEN = Path(__file__).parents[2] / "scenarios/published/tian_chen.txt"
SIZES = list(product(range(1, 9), range(1, 13)))


@pytest.mark.parametrize(
    "row",
    [
        "2 3 2/3 1 5/6 1",
        "2 4 2/3 1 5/6 1",
        "3 3 1/2 5/3 5/3 5/3",
        "3 3 3/5 3/2 22/15 22/15",
        "3 4 4/3 5/6 2/3 7/9",
        "2 5 1/2 6/5 1 19/16",
        "2 5 1 7/10 1/2 2/3",
        "4 4 1 3/2 4/3 4/3",
        "10 4 3 4/3 6/5 4/3",
        "10 10 3 7/4 6/5 29/20",
    ],
)
def test_reference_figures(row):
    files, users, memory, *rates = map(Fraction, row.split())
    curves = theory.best_known, theory.converse, theory.best_converse
    assert [curve(int(users), int(files), memory / files) for curve in curves] == rates


def test_no_line_is_above_a_point():
    for users, files in SIZES:
        points = list(tradeoff.published_points(users, files))
        for height, slope in tradeoff.lines(users, files):
            assert all(height - slope * memory <= rate for memory, rate, _ in points)


def test_fewer_users_or_files_raise_no_bound():
    for users, files in SIZES:
        for smaller in {(max(1, users - 1), files), (users, max(1, files - 1))}:
            for memory, rate, _ in tradeoff.converse_corners(users, files):
                assert all(top - slope * memory <= rate for top, slope in tradeoff.lines(*smaller))


def test_where_the_curves_meet():
    closed = {(k, n) for k, n in SIZES if k > 1 and n > 1 and not tradeoff.gaps(k, n)}
    least_files = {2: 2, 3: 6, 4: 10}
    assert closed == {(3, 2), *((k, n) for k, low in least_files.items() for n in range(low, 13))}


@pytest.mark.parametrize(("users", "gap"), [(5, 0), (6, 2 / 9)])
def test_the_gap_with_many_files(users, gap):
    corners = tradeoff.converse_corners(users, 10**6)
    widest = max(theory.best_known(users, 10**6, m / 10**6) - rate for m, rate, _ in corners)
    assert widest == pytest.approx(gap, abs=1e-4)


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        ("1", "above the best known curve"),
        ("5/6", "on the best known curve"),
        ("4/5", "below every point that we list"),
        ("7/9", "optimal"),
        ("3/4", "CONTRADICTION"),
    ],
)
def test_where_a_rate_stands(rate, words):
    assert words in KnownBounds.at(4, 3, Fraction(4, 9)).verdict(Fraction(rate))


def test_the_command_lists_authors_and_gaps(ccemu):
    found = ccemu("tradeoff -N 3 -K 3 --json").json
    assert found["gaps"] == [[0.5, 1]]
    assert ("3/5", "3/2", "Cao and Xu") in [
        (point["cache_files_exact"], point["rate_exact"], point["source"])
        for point in found["points"]
    ]
    assert "meet everywhere" in ccemu("tradeoff -N 2 -K 2").out


def test_a_code_is_a_point_only_on_all_its_demands(ccemu):
    Path("$a_1$.txt").write_text(TIAN_CHEN.read_text())
    found = ccemu("tradeoff --code $a_1$.txt --out t.svg --json").json
    assert [(own["cache_files_exact"], own["rate"]) for own in found["codes"]] == [("2/3", 1)]
    assert "search delivered the 14 that it lacks" in found["notes"][0]
    assert "$a_1$.txt" in Path("t.svg").read_text()


def test_what_tradeoff_refuses(refusal):
    Path("wrong.txt").write_text("Z1 = A1, B1\nZ2 = A2, B2\nX(A,B) = A1+B2")
    assert "fails on demand A,B" in refusal("tradeoff --code wrong.txt")
    assert "not N = 3" in refusal("tradeoff -N 3 --code", TIAN_CHEN)
    assert "add -N and -K" in refusal("tradeoff -K 3")
    assert "100" in refusal("tradeoff -N 3 -K 101")


def test_verify_calls_tian_and_chen_optimal(ccemu):
    Path("caches.txt").write_text(TIAN_CHEN.read_text().split("X(")[0])
    found = ccemu("verify --code caches.txt --scheme search --json").json
    assert (found["converse_exact"], found["best_converse"], found["best_known"]) == ("5/6", 1, 1)
    assert "That is optimal" in ccemu("verify --code caches.txt --scheme search").out
