"""The best known curve and the best converse, and the commands that set a code between them."""

import csv
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

from emulator import theory
from emulator.demands.patterns import all_patterns
from emulator.runs.known_bounds import KnownBounds
from emulator.theory.envelopes import gaps_between
from emulator.theory.points import known_points_of
from emulator.theory.tradeoff import curves_of

TIAN_CHEN = Path(__file__).parents[2] / "scenarios/published/tian_chen.txt"
SIZES = list(product(range(1, 9), range(1, 13)))


@pytest.mark.parametrize(
    "row",
    [
        "2 3 2/3 1 5/6 1",
        "2 4 2/3 1 5/6 1",
        "3 3 1/2 5/3 5/3 5/3",
        "3 3 3/5 3/2 22/15 22/15",
        "3 4 4/3 5/6 2/3 5/6",
        "2 5 1/2 6/5 1 6/5",
        "4 4 1 3/2 4/3 3/2",
        "10 4 3 4/3 6/5 4/3",
        "10 10 3 7/4 6/5 29/20",
    ],
)
def test_reference_figures(row):
    files, users, memory, *rates = map(Fraction, row.split())
    curves = theory.best_known, theory.converse, theory.best_converse
    assert [curve(int(users), int(files), memory / files) for curve in curves] == rates


def test_no_line_is_above_a_point():
    cases = [(users, files, None) for users, files in SIZES]
    cases += [(k, n, one) for k, n in SIZES if k < 7 and n < 7 for one in all_patterns(k, n)]
    for users, files, pattern in cases:
        points = list(known_points_of(users, files, pattern))
        curves = curves_of(users, files, pattern)
        for converse in (*curves.lines, *curves.linear_lines):
            assert all(converse.line.at(memory) <= rate for memory, rate, _ in points)


def test_fewer_users_or_files_raise_no_bound():
    for users, files in SIZES:
        for smaller in {(max(1, users - 1), files), (users, max(1, files - 1))}:
            for memory, rate, _ in curves_of(users, files).converse:
                assert all(one.line.at(memory) <= rate for one in curves_of(*smaller).lines)


def is_closed(users, files):
    curves = curves_of(users, files)
    return not gaps_between(curves.known, curves.converse)


def test_where_the_curves_meet():
    closed = {(k, n) for k, n in SIZES if k > 1 and n > 1 and is_closed(k, n)}
    least_files = {2: 2, 3: 6, 4: 10}
    assert closed == {(3, 2), *((k, n) for k, low in least_files.items() for n in range(low, 13))}


@pytest.mark.parametrize(("users", "gap"), [(5, 0), (6, 2 / 9)])
def test_the_gap_with_many_files(users, gap):
    corners = curves_of(users, 10**6).converse
    widest = max(theory.best_known(users, 10**6, m / 10**6) - rate for m, rate, _ in corners)
    assert widest == pytest.approx(gap, abs=1e-4)


@pytest.mark.parametrize(
    ("memory", "rate", "words"),
    [
        ("4/5", "2", "above the best known curve"),
        ("4/5", "5/4", "optimal among linear codes"),
        ("1", "1", "That is optimal: no code goes below the best converse, 1. We hold a proof"),
        ("3/5", "3/2", "optimal among linear codes"),
        ("3/5", "149/100", "CONTRADICTION: that is below the bound for linear codes"),
        ("3/5", "7/5", "CONTRADICTION: that is below the best converse"),
    ],
)
def test_where_a_rate_stands(memory, rate, words):
    assert words in KnownBounds.at(3, 3, Fraction(memory) / 3).verdict(Fraction(rate))


def test_a_rate_on_the_known_curve_in_an_open_gap_is_not_called_optimal():
    verdict = KnownBounds.at(4, 4, Fraction(1, 8)).verdict(Fraction(7, 3))
    assert verdict.startswith("That is on the best known curve. No code goes below")


def test_a_verdict_says_when_it_rests_on_a_published_bound_or_beats_the_list():
    assert "we hold no proof" in KnownBounds.at(9, 9, Fraction(1, 81)).verdict(Fraction(8))
    assert "below every point that we list" in KnownBounds.at(5, 5, Fraction(1, 5)).verdict(
        Fraction(1999, 1000)
    )


def test_a_point_goes_to_whoever_reached_it_first():
    def sources(users, files):
        return {str(m): source for m, _, source in theory.known_points(users, files)}

    assert set(sources(2, 2).values()) == {"Maddah-Ali and Niesen"}
    assert sources(4, 2)["1/4"] == "Chen, Fan and Letaief"
    assert sources(4, 2)["2/3"] == "Tian and Chen"
    assert sources(6, 3)["3/2"] == "Maddah-Ali and Niesen"
    assert sources(8, 2)["1"] == "Yu, Maddah-Ali and Avestimehr"
    assert sources(3, 4)["5/6"] == "ccemu search"


def test_each_line_has_its_source_and_says_if_it_is_proved(ccemu):
    lines = ccemu("tradeoff -N 6 -K 7 --json").json["lines"]
    assert lines[0] == {"slope": "6", "intercept": "6", "source": "the cut set", "proved": False}
    assert any(one["proved"] and one["source"].startswith("ccemu prove") for one in lines)
    assert "10M + 6R ≥ 15" in ccemu("tradeoff -N 3 -K 3").out.partition("for linear codes only")[2]


def test_one_pattern_has_curves_of_its_own(ccemu):
    found = ccemu("tradeoff -N 2 --pattern 2,2 --json --code", TIAN_CHEN).json
    corners = [(one["cache_files_exact"], one["rate_exact"]) for one in found["converse"]]
    assert corners == [("0", "2"), ("1/3", "4/3"), ("4/3", "1/3"), ("2", "0")]
    assert "all 6 demands of the pattern" in found["notes"][0]


def test_a_range_as_a_table_and_for_pgfplots(ccemu, refusal):
    Path("=a_1.txt").write_text(TIAN_CHEN.read_text())
    found = ccemu("tradeoff --code =a_1.txt --range 0.25:0.7 --out t.csv --json").json
    assert [one["cache_files"] for one in found["converse"]][:: len(found["converse"]) - 1] == [
        0.25,
        0.7,
    ]
    rows = list(csv.DictReader(Path("t.csv").read_text("utf-8").splitlines()))
    assert [row["source"] for row in rows if row["curve"] == "code"] == ["'=a_1.txt"]
    ccemu("tradeoff --code =a_1.txt --out t.tex")
    assert r"verified: =a\_1.txt" in Path("t.tex").read_text()
    assert "the smaller first" in refusal("tradeoff -N 2 -K 2 --range 1:3")
    assert "--force" in refusal("tradeoff -N 2 -K 2 --out t.csv")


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
